"""Reading the options of a calculation, with refusals that name the option."""

import argparse
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from poverka.errors import InputError, refusal
from poverka.quantity import Quantity
from poverka.text import Text

Q = TypeVar("Q", bound=Quantity)


def single_values(
    arguments: argparse.Namespace, names: Iterable[str], problems: dict[str, Text]
) -> dict[str, str]:
    """The options as typed. Repeats are refused together with the caller's `problems`."""
    typed = {name: getattr(arguments, name) or [] for name in names}
    repeated = Text("указан несколько раз", "is given more than once")
    found = [
        Text.of(f"--{name} ") + problems.get(name, repeated)
        for name, values in typed.items()
        if name in problems or len(values) > 1
    ]
    if found:
        raise refusal(found)
    return {name: values[0] for name, values in typed.items() if values}


def quantity(given: dict[str, str], option: str, kind: type[Q], default_unit: str = "") -> Q:
    with naming(f"--{option}"):
        return kind.parse(given[option], default_unit)


@contextmanager
def naming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise refusal([Text.of(f"{place}: ") + error.message]) from None
