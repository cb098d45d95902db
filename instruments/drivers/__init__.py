"""One file per model. A station file names these."""
