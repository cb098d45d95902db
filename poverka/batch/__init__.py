"""Several units taking turns at one bench."""
