"""The EK270's addresses, registers and units, and what may be written to it."""
