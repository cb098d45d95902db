"""One verification, from its preparation to its record. Nothing here needs pytest."""
