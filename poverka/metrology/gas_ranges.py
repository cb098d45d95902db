"""The refusal of a gas calculation's input: of the wrong kind, or outside a method's range."""

from typing import TypeVar

from poverka.errors import InputError
from poverka.quantity import Quantity
from poverka.text import Text

Q = TypeVar("Q", bound=Quantity)


def require_kind(value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"expected {kind.__name__}, got {value!r}")


def require_within(subject: Text, value: Q, low: Q, high: Q, note: Text | str = "") -> None:
    """Both ends belong to the range. `note` ends the message."""
    require_kind(value, type(low))
    if low <= value <= high:
        return
    shown = value.text()
    if value.unit != low.unit:
        shown = shown + " (" + value.in_unit(low.unit).text() + ")"
    raise InputError(
        "{subject} {value} — вне диапазона от {low} до {high}{note}",
        "{subject} {value} is outside the range {low} to {high}{note}",
        subject=subject,
        value=shown,
        low=low,
        high=high,
        note=note,
    )
