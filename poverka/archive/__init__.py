"""Keeping finished runs: their seals, their numbers, and the index that finds them."""
