"""Seeded campaigns. Run one with `python -m benchmarks.NAME`."""
