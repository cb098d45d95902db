"""What SCPI instruments have in common: their identity, and settings that a query reads back."""

import re

from instruments.protocols.dialogue import Dialogue
from instruments.protocols.replies import agrees, not_accepted, plain, wrong_model
from poverka import Identity


def ask_identity(talk: Dialogue, model: str, name: str) -> Identity:
    """The first group of the pattern `model` is the model; `name` is for the message."""
    reply = talk.ask("*IDN?")
    match = re.fullmatch(f"[^,]+, *{model} *,([^,]+),(.+)", reply)
    if match is None:
        raise wrong_model(reply, name)
    return Identity(*(field.strip() for field in match.groups()))


def set_word(talk: Dialogue, header: str, word: str) -> None:
    talk.send(f"{header} {word}")
    if (shown := talk.match(f"{header}?", r"\w+")[0]) != word:
        raise not_accepted(header, word, shown)


def set_number(talk: Dialogue, header: str, value: float, resolution: float = 0.0) -> None:
    talk.send(f"{header} {plain(value)}")
    if not agrees(shown := talk.number(f"{header}?"), value, resolution):
        raise not_accepted(header, value, shown)
