"""The numbers of the readings behind a figure, short enough for a table's cell."""

from collections.abc import Iterator, Sequence

from poverka.text import Language, Text

_MOST_PARTS = 8
_AMONG = Text("{count} из {first}–{last}", "{count} of {first}–{last}")


def cited(numbers: Sequence[int], language: Language) -> str:
    """ "4, 5, 9–12"; "1, 3, …, 359" at even steps; "240 of 1–359" if they follow no rule."""
    numbers = sorted(set(numbers))
    parts = list(_parts(numbers))
    if len(parts) > _MOST_PARTS:
        return _AMONG.format(count=len(numbers), first=numbers[0], last=numbers[-1])[language]
    return ", ".join(parts)


def _parts(numbers: Sequence[int]) -> Iterator[str]:
    start = 0
    while start < len(numbers):
        first, end = numbers[start], start + 1
        step = numbers[end] - first if end < len(numbers) else 0
        while end < len(numbers) and numbers[end] - numbers[end - 1] == step:
            end += 1
        if step == 1 and end - start > 2:
            yield f"{first}–{numbers[end - 1]}"
        elif end - start > 4:
            yield f"{first}, {first + step}, …, {numbers[end - 1]}"
        else:
            yield str(first)
            end = start + 1
        start = end
