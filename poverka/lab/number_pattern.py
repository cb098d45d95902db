"""The pattern by which a laboratory numbers its protocols."""

import re

from poverka.errors import InputError

DEFAULT_PATTERN = "{year}-{n:04}"
_COUNTER = re.compile(r"\{n(?::0([1-9]))?\}")
_LONGEST = 40


def valid_pattern(pattern: str) -> str:
    rest, counters = _COUNTER.subn("", pattern)
    rest = rest.replace("{year}", "").replace("{yy}", "")
    if counters != 1 or {"{", "}"} & set(rest) or not rest.isprintable() or len(pattern) > _LONGEST:
        raise InputError(
            "нужен образец до {most} знаков с одним счётчиком {{n}} или {{n:04}}; "
            'год — {{year}} или {{yy}}. Например: "{example}"',
            "expected a pattern of up to {most} characters with one counter, {{n}} or {{n:04}}; "
            'the year is {{year}} or {{yy}}. For example: "{example}"',
            most=_LONGEST,
            example=DEFAULT_PATTERN,
        )
    return pattern


def pattern_parts(pattern: str, year: int) -> tuple[str, int, str]:
    """What stands before the counter in that year, the counter's width, and what follows it."""
    dated = pattern.replace("{year}", str(year)).replace("{yy}", f"{year % 100:02}")
    before, width, after = _COUNTER.split(dated)
    return before, int(width or 1), after
