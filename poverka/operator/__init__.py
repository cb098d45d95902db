"""The dialogue with the person at the bench."""
