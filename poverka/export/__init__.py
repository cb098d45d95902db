"""What is made from a record on request: the certificate, and other systems' formats."""
