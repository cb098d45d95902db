"""Pure calculation: no input or output, and nothing of pytest."""
