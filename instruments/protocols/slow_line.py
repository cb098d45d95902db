"""Waiting for an instrument that may be silent for much longer than the link's time-out."""

from poverka import Clock, Link, LinkError, silence

_PAUSE_SECONDS = 0.1


def await_byte(link: Link, clock: Clock, deadline: float) -> bytes:
    """The next byte, or none at the deadline. One at a time, a time-out loses nothing."""
    while clock.seconds() < deadline:
        try:
            return link.read_exactly(1)
        except LinkError as error:
            if error.text() != silence().text():  # a lost port is not worth waiting for
                raise
            clock.sleep(_PAUSE_SECONDS)
    return b""
