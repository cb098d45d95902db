"""The stock answers of a simulated verifier."""

from collections.abc import Callable, Collection
from typing import Any, ClassVar

# Each question that a fault makes the answer to "no".
_SPOILT_BY = {
    "documents": "missing-documents",
    "appearance": "wrong-appearance",
    "marking": "wrong-marking",
    "undamaged": "damaged",
    "keypad": "dead-keypad",
    "indication": "dead-display",
    "configuration": "wrong-passport",
    "connected": "loose-hose",
}


class Person:
    #: The questions that they answer yes to, and the instructions that change nothing in the model.
    confirms: ClassVar[Collection[str]] = ()
    idle_steps: ClassVar[Collection[str]] = ()

    def __init__(self, faults: Collection[str]) -> None:
        self._faults = faults

    def __getattr__(self, name: str) -> Callable[..., Any]:
        verb, _, key = name.partition("_")
        if verb == "read" and (key in self.confirms or key in _SPOILT_BY):
            return lambda: _SPOILT_BY.get(key) not in self._faults
        if verb == "do" and key in self.idle_steps:
            return lambda: None
        raise AttributeError(name)
