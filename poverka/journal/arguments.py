"""What a procedure asked of the bench in a call: set points, holds, bands, and how to read."""

import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, cast

from poverka.errors import InputError
from poverka.quantity import Quantity
from poverka.text import Text

Arguments = Mapping[str, object]
Call = dict[str, Any]

# Another platform's logarithms and powers may differ in their last bits.
_RELATIVE, _ABSOLUTE = 1e-9, 1e-12
# A journal's times are rounded to milliseconds.
_ROUNDING_SECONDS = 0.002
_DURATIONS = {"wait": "duration", "settle": "hold"}


def same_figure(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_RELATIVE, abs_tol=_ABSOLUTE)


def changed(old: object, new: object) -> Text:
    text = Text("в архиве {old}, сейчас {new}", "archived {old}, now {new}")
    return text.format(old=old, new=new)


def used_by(live: Callable[[], object]) -> Arguments:
    """The variables that a method's inner function takes from it: its parameters, by name."""
    if not inspect.isfunction(live):
        return {}
    cells = zip(live.__code__.co_freevars, live.__closure__ or (), strict=True)
    return {name: cell.cell_contents for name, cell in cells}


def stored(arguments: Arguments) -> dict[str, Any]:
    """Quantities, numbers and words. `None` and `False` are what an absent one means."""
    return {
        name: [value.value, value.unit] if isinstance(value, Quantity) else value
        for name, value in arguments.items()
        if isinstance(value, Quantity | str | int | float) and value is not False
    }


def differences(call: Call, arguments: Arguments) -> Iterator[Text]:
    """Between a journalled call and the same one as it is made now."""
    then, now = call.get("with", {}), stored(arguments)
    for name in then if call.get("inferred") else then | now:
        if not _same(then.get(name), now.get(name), arguments.get(name)):
            yield Text.of(f"{name}: ") + changed(_shown(then.get(name)), _shown(now.get(name)))
    if "took" in call:
        asked = cast(Quantity, arguments[name := _DURATIONS[call["call"]]])
        if asked.to("s") > call["took"] + _ROUNDING_SECONDS:
            at_most = Text("не более {n} с", "at most {n} s").format(n=repr(call["took"]))
            yield Text.of(f"{name}: ") + changed(at_most, str(asked))


def inferred(call: Call, commands: Mapping[str, Mapping[str, Any]], seconds: float) -> Call:
    """For a journal whose calls have no arguments: what its other events tell of them.

    `commands` are those since the call before, by channel, and `seconds` is the time since.
    """
    call = call | {"inferred": True}
    match call["call"].split(" ", 2):
        case [_, "set" | "borrow", channel] if channel in commands:
            value, unit = commands[channel]["value"], commands[channel]["unit"]
            call["with"] = {"value": value if isinstance(value, str) else [value, unit]}
        case ["wait" | "settle"] if "error" not in call:
            call["took"] = round(seconds, 3)
    return call


def _same(then: Any, now: Any, argument: object) -> bool:
    if isinstance(argument, Quantity) and isinstance(then, list):
        with suppress(InputError):  # a unit of another kind
            return same_figure(then[0], argument.to(then[1]))
    if isinstance(then, float) and isinstance(now, float):
        return same_figure(then, now)
    return bool(then == now)


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return f"{value[0]!r} {value[1]}".rstrip()
    return "—" if value is None else str(value)[:200]
