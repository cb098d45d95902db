"""Keeping finished runs: their seals and numbers, their index, their lists and their site."""
