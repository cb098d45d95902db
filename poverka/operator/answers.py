"""Making sense of what the operator types."""

import re
from collections.abc import Mapping
from datetime import datetime

from poverka.errors import InputError
from poverka.text import Text

# No single letters that mean the opposite on the other keyboard layout: "y" and "н" share a key.
_YES = {"да", "д", "yes", "1", "+"}
_NO = {"нет", "no", "n", "0", "-"}
_LONGEST_TEXT = 128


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
