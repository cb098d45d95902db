"""Faults gathered over a whole table, so that they can be mended in one go."""

from poverka.errors import refusal
from poverka.logged import limits
from poverka.logged.sheet import Column, Place
from poverka.text import Text

_MORE = Text("… и ещё ошибок: {count}", "… and {count} more")


class Problems:
    def __init__(self, place: Place) -> None:
        self.place = place
        self._found: list[tuple[Text, int | None, Column | None]] = []

    def add(self, cause: Text, row: int | None = None, column: Column | None = None) -> None:
        self._found.append((cause, row, column))

    def raise_any(self) -> None:
        if not self._found:
            return
        found = sorted(self._found, key=lambda p: (p[1] or 0, p[2].index if p[2] else -1))
        shown = [self.place.problem(*problem) for problem in found[: limits.PROBLEMS_SHOWN]]
        if len(found) > len(shown):
            shown.append(_MORE.format(count=len(found) - len(shown)))
        raise refusal(shown)
