"""The operator's panel in a browser: one more operator beside the terminal."""

from poverka.panel.seat import Seat, attach

__all__ = ["Seat", "attach"]
