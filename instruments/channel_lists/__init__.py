"""What a procedure can read, set and do, whichever driver or person does it."""
