"""Which series each measurement belongs to, and which rows only repeat their series' mean."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from poverka.logged import means, remarks
from poverka.logged.field import Field
from poverka.logged.kinds import Sorted, run_column
from poverka.logged.layout import Layout, missing
from poverka.logged.row import NO_VALUE
from poverka.logged.sheet import Column, Line
from poverka.text import Text

_LABEL = re.compile(r"'?([0-9]{1,6})(?:[.,]0+)?(?: ?[/\\] ?([0-9]{1,6}))?")
_MEAN = Text(
    "среднее других строк серии, а не измерение",
    "the mean of the other rows of its series, not a measurement",
)
_MAY_BE_A_MEAN = Text(
    "строка равна среднему других; напишите в примечании к ней «среднее» или «измерено»",
    "the row equals the mean of the others; write 'mean' or 'measured' in a note beside it",
)
_OTHER_TITLE = Text(
    "здесь {own}, а в заголовке выше {title}", "this says {own}, and the title above says {title}"
)
# A mean is far likelier than a measurement to lack a number where its neighbours have one.
_WITHOUT_A_NUMBER = 1e-3
# Up to this chance, the rows that end every series are too like means to count unasked.
_SUSPECT = 0.02


@dataclass
class Placed:
    """A row under its header. `series` and `run` are its j and i, where the file tells them."""

    row: Sorted
    layout: Layout
    series: str | None = None
    run: int | None = None
    #: Whether the row states its series itself.
    own: bool = False
    #: Whether one cell gives both, as "2/3".
    paired: bool = False

    def refuse(self, cause: Text, column: Column | None = None) -> None:
        self.row = Sorted(self.row.line, "fault", cause, column)


def number_in_title(text: str, field: Field[Any]) -> str | None:
    """The 2 of "Точка расхода № 2, Q = 300 м³/ч" or "2-я точка", but not a flow."""
    names = {re.sub(r"^(№|номер) ", "", name) for name, _ in field.names()}
    name = "|".join(re.escape(each) for each in sorted(names) if len(each) > 2) or "$^"
    if not field.quantity:
        found = re.fullmatch(rf"(?:{name})[ :№]+[«\"]?(.+?)[»\":]?", text, re.IGNORECASE)
        return found[1] if found else None
    number = r"([0-9]{1,3})(?![0-9]|[.,][0-9]| ?(?:%|[мm][3³]|/))"
    found = re.search(
        rf"\b(?:{name})(?: расхода| поверки)?[ :]*(?:№|no\.?|#|j ?=)? ?{number}"
        rf"|^([0-9]{{1,3}})(?:-?я|st|nd|rd|th)? (?:{name})\b",
        text[:500],
        re.IGNORECASE,
    )
    return str(int(found[1] or found[2])) if found else None


def place(rows: list[Placed], by: Field[Any]) -> None:
    """Fill in each row's series, and mark the rows that are means or have no series."""
    for each in rows:
        if each.row.kind in ("measurement", "rejected", "fault"):
            _read_label(each, by)
    lost = list(_carry_down(rows, by))
    _find_means(rows, by)
    for each in lost:
        if each.row.kind == "measurement" and (by.required or by.quantity):
            column = each.layout.columns.get(by)
            each.refuse(NO_VALUE if column else missing(by), column)


def _cell(each: Placed, by: Field[Any]) -> str:
    line, column = each.row.line, each.layout.columns.get(by)
    cell = column and (line.cells.get(column.index) or line.merged.get(column.index))
    return cell.text if cell else ""


def _read_label(each: Placed, by: Field[Any]) -> None:
    line, column = each.row.line, each.layout.columns.get(by)
    each.own = column is not None and column.index in line.cells
    if not by.quantity:
        cell = column and (line.cells.get(column.index) or line.merged.get(column.index))
        each.series = cell.text if cell and not cell.flaw else None
    elif found := _LABEL.fullmatch(_cell(each, by)):
        each.series, each.paired = str(int(found[1])), found[2] is not None
        each.run = int(found[2]) if found[2] else None
    index = run_column(each.layout)
    if each.run is None and index is not None and (run := _LABEL.match(line.text(index))):
        each.run = int(run[2] or run[1])


def _carry_down(rows: list[Placed], by: Field[Any]) -> Iterator[Placed]:
    """An empty cell takes the series above it. Yields the rows where it looks forgotten instead."""
    data = [each for each in rows if each.row.kind in ("measurement", "rejected")]
    given_once = not any(
        a.own and b.own and a.series == b.series and not a.paired for a, b in pairwise(data)
    )
    # Form Е.5 gives a run one row for each master meter, and its j/i once.
    several_rows = 3 * sum(not each.own for each in data) >= len(data) or any(
        a.own and not b.own and c.own and not d.own
        for a, b, c, d in zip(data, data[1:], data[2:], data[3:], strict=False)
    )
    title: str | None = None
    above: Placed | None = None
    titled = broken = False
    for each in rows:
        if each.row.kind in ("text", "summary"):
            if each.row.kind == "text" and not _is_furniture(each.row.line):
                title = number_in_title(each.row.line.words, by) or title
            broken = broken or each.row.kind == "summary" or not _is_furniture(each.row.line)
            continue
        if _cell(each, by):
            titled = False
            if title and by.quantity and each.series not in (None, title):
                cause = _OTHER_TITLE.format(own=each.series, title=title)
                each.refuse(cause, each.layout.columns[by])
        elif title:
            each.series, titled = title, True
        elif above is None:
            yield each
        else:
            each.series = above.series
            restarts = each.run is not None and above.run is not None and each.run < above.run
            usual = several_rows if above.paired else given_once or titled
            if above.paired and each.run is None:
                each.run, each.paired = above.run, True
            if by.quantity and (broken or restarts or not usual):
                yield each
        above, title, broken = each, None, False


def _is_furniture(line: Line) -> bool:
    """Column numbers and "Table 2 (continued)" stand inside a series where a page ends."""
    return line.words.replace(" ", "").lstrip("I").isdigit() or (
        remarks.is_caption(line.words) and line.words.endswith(")")
    )


def _find_means(rows: list[Placed], by: Field[Any]) -> None:
    groups: dict[tuple[str | None, frozenset[Any]], list[Placed]] = {}
    for each in rows:
        if each.row.kind in ("measurement", "rejected"):
            key = frozenset((field, column.index) for field, column in each.layout.columns.items())
            groups.setdefault((each.series, key), []).append(each)
    ends: dict[int, list[tuple[Placed, float]]] = {0: [], -1: []}
    for group in groups.values():
        rated = _rated(group, by)
        numbered = 2 * sum(_has_a_number(each) for each in group) > len(group)
        for each, chance in rated:
            unnumbered = numbered and not _has_a_number(each)
            if chance * (_WITHOUT_A_NUMBER if unnumbered else 1) <= means.CHANCE:
                each.row = replace(each.row, kind="summary", reason=_MEAN)
            elif unnumbered and chance < 1:
                each.refuse(_MAY_BE_A_MEAN)
        for end, found in ends.items():
            found += [rated[end]] if rated else []
    # Coarse figures prove little in one series, but much where every series ends the same way.
    for found in ends.values():
        odds = [chance for _, chance in found]
        if len(found) > 1 and max(odds) < 1 and math.prod(odds) <= _SUSPECT:
            for each in (each for each, _ in found if each.row.kind == "measurement"):
                if math.prod(odds) <= means.CHANCE:
                    each.row = replace(each.row, kind="summary", reason=_MEAN)
                else:
                    each.refuse(_MAY_BE_A_MEAN)


def _has_a_number(each: Placed) -> bool:
    return each.run is not None and (each.own or not each.paired)


def _rated(group: list[Placed], by: Field[Any]) -> list[tuple[Placed, float]]:
    """The mean may have been taken with the rejected rows or without them."""
    columns = [c.index for f, c in group[0].layout.columns.items() if f.quantity and f != by]
    counted = [each for each in group if each.row.kind == "measurement"]
    odds = list(means.chances([each.row.line for each in counted], columns))
    if len(counted) < len(group):
        of_all = zip(group, means.chances([each.row.line for each in group], columns), strict=True)
        odds = list(map(min, odds, (c for each, c in of_all if each.row.kind == "measurement")))
    return [
        (each, 1.0 if _is_vouched_for(each.row.line) else chance)
        for each, chance in zip(counted, odds, strict=True)
    ]


def _is_vouched_for(line: Line) -> bool:
    return any(remarks.says_measured(cell.text) for cell in line.cells.values())
