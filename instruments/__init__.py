"""Drivers, one file per model, and the register of the laboratory's standards."""
