"""The operator's panel in a browser: one more operator beside the terminal."""

from poverka.panel.interface import UserInterface, attach

__all__ = ["UserInterface", "attach"]
