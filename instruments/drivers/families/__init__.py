"""What the drivers of one kind of instrument share. No station file names these."""
