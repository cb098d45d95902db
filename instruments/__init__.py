"""Drivers, their protocols, the lists of channels, and the register of standards."""

from poverka import keep_released_imports

keep_released_imports()
