"""Making sense of what the operator types."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from poverka.driver import Channel
from poverka.errors import InputError
from poverka.quantity import Quantity
from poverka.text import Text

# No single letters that mean the opposite on the other keyboard layout: "y" and "н" share a key.
_YES = {"да", "д", "yes", "1", "+"}
_NO = {"нет", "no", "n", "0", "-"}
_LONGEST_TEXT = 128
_BETWEEN_VALUES = "\t\n;"


def yes_or_no(answer: str) -> bool:
    word = answer.strip().lower()
    if word not in _YES | _NO:
        raise InputError("ответьте «да» (1) или «нет» (0)", "answer yes (1) or no (0)")
    return word in _YES


def choice(answer: str, choices: Mapping[str, Text]) -> str:
    """By its number in the list, its key or its name."""
    word = answer.strip().lower()
    for number, (key, name) in enumerate(choices.items(), start=1):
        if word in (str(number), key.lower(), name.ru.lower(), name.en.lower()):
            return key
    raise InputError("введите номер от 1 до {n}", "type a number from 1 to {n}", n=len(choices))


def line_of_text(answer: str) -> str:
    text = " ".join(answer.split())
    if not text or len(text) > _LONGEST_TEXT or not text.isprintable():
        raise InputError(
            "введите от 1 до {n} печатных знаков",
            "type 1 to {n} printable characters",
            n=_LONGEST_TEXT,
        )
    return text


def is_a_row(answer: str) -> bool:
    return any(mark in answer.strip() for mark in _BETWEEN_VALUES)


def values(answer: str, channels: Sequence[Channel[Any]]) -> list[Quantity | str]:
    """The first one alone, or all of them. A space parts nothing: it may stand inside a value."""
    if len(channels) == 1 or not is_a_row(answer):
        return [_value(answer, channels[0])]
    mark = next(mark for mark in _BETWEEN_VALUES if mark in answer.strip())
    cells = answer.strip("\r\n").split(mark)
    if len(cells) != len(channels) or any("\n" in cell for cell in cells):
        raise InputError(
            "нужно значений: {wanted}, одной строкой; введено: {given}",
            "{wanted} values are wanted, in one row; {given} were given",
            wanted=len(channels),
            given=len(re.split(f"[\n{mark}]", answer.strip("\r\n"))),
        )
    row = []
    for cell, channel in zip(cells, channels, strict=True):
        try:
            row.append(_value(cell, channel))
        except InputError as error:
            raise InputError(
                "значение {n}, {what}: {why}",
                "value {n}, {what}: {why}",
                n=len(row) + 1,
                what=channel.label,
                why=error.message,
            ) from None
    return row


def _value(answer: str, channel: Channel[Any]) -> Quantity | str:
    if issubclass(channel.kind, Quantity):
        return channel.kind.parse(answer, channel.kind.find_unit(channel.unit).symbol)
    return choice(answer, channel.choices) if channel.choices else line_of_text(answer)


def past_time(answer: str, now: datetime) -> datetime:
    """ "09:30" is today's. An earlier day is never guessed: it must be typed."""
    text = " ".join(answer.split())
    if re.fullmatch(r"\d{1,2}:\d\d", text):
        text = f"{now:%d.%m.%Y} {text}"
    for layout in ("%d.%m.%Y %H:%M", "%Y-%m-%d %H:%M"):
        try:
            moment = datetime.strptime(text, layout).replace(tzinfo=now.tzinfo)
        except ValueError:
            continue
        if moment > now:
            raise InputError(
                "это время ещё не наступило (сейчас {now}); для прошлого дня укажите и дату",
                "that time has not come yet (it is {now}); for an earlier day add the date",
                now=now,
            )
        return moment
    raise InputError(
        "введите время как 09:30 или 31.12.2027 09:30",
        "type the time as 09:30 or 2027-12-31 09:30",
    )
