"""From the sheets of a file to its measurements, and the list of rows that are none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path
from typing import Any

from poverka.logged import limits
from poverka.logged.field import Devices, Field
from poverka.logged.headings import Headings
from poverka.logged.kinds import TEXT, Sorted, Sorter, is_numbering, remark
from poverka.logged.layout import Layout, missing
from poverka.logged.parts import Gathered, by_device, joined
from poverka.logged.problems import Problems
from poverka.logged.remarks import is_signature
from poverka.logged.row import LoggedRow
from poverka.logged.screening import looks_measured, screen
from poverka.logged.sections import Section, cut, find, other_tables
from poverka.logged.series import Placed, place
from poverka.logged.sheet import Line, Place, Sheet
from poverka.logged.values import Entry, read_values
from poverka.text import Text

_NO_DATA = Text("под заголовком нет строк с данными", "there are no data rows under the header")
_ABOVE_HEADER = Text(
    "похоже на измерение, но стоит выше заголовка (он в строке {row})",
    "this looks like a measurement but stands above the header, which is in row {row}",
)
_OTHER_TABLE = Text("другая таблица", "another table")
_WITH_ITS_PARTNER = Text(
    "то же измерение, что в строке {row}, которая не учтена",
    "the same measurement as in row {row}, which is left out",
)
_TOO_MANY = Text(
    "больше {n} строк — не измерения; оставьте в файле только измерения",
    "more than {n} rows are no measurements; leave only the measurements in the file",
)
_LEFT_OUT = Text(
    "Строка {row} файла не учтена: {why}. В ней: {words}",
    "Row {row} of the file is left out: {why}. It reads: {words}",
)
_SEVERAL_LEFT_OUT = Text(
    "Строки {row}–{last} файла не учтены: {why}. В первой: {words}",
    "Rows {row} to {last} of the file are left out: {why}. The first reads: {words}",
)


@dataclass
class _Part:
    """Sections in a row that have the same columns."""

    fields: set[Field[Any]]
    sections: list[Section]
    rows: list[Placed] = field(default_factory=list)


def read_table(
    path: Path,
    sheets: list[Sheet],
    fields: Sequence[Field[Any]],
    by: Field[Any] | None = None,
    devices: Devices | None = None,
) -> list[LoggedRow]:
    headings = Headings(fields, by)
    sheet, starts = find(path, sheets, headings)
    problems = Problems(Place(path, sheet.name))
    above, sections = cut(sheet, starts, headings, problems)
    tables = _tables(sections, by)
    if by is not None:
        _require_columns(tables, headings, problems)
    # Under a wrong header every row would be reported too, to no use.
    problems.raise_any()
    first = sections[0].layout
    rows = [Placed(row, first) for row in _above(above, first, headings)]
    for part in (part for table in tables for part in table):
        for section in part.sections:
            part.rows += _sorted(section, headings, sheet.delimiter)
        rows += part.rows
    if by is not None:
        place(rows, by)
    entries = {id(p): _entry(p, by) for p in rows if p.row.kind == "measurement"}
    for each in rows:
        if each.row.kind == "fault":
            problems.add(each.row.reason, each.row.line.number, each.row.column)
    read_values(list(entries.values()), sheet.delimiter, problems)
    problems.raise_any()
    found = [row for table in tables for row in _gathered(table, entries, devices, problems)]
    problems.raise_any()
    if not found:
        raise problems.place.error(_NO_DATA, first.header.number)
    notes = tuple(_notes([each.row for each in rows]))
    if len(notes) > limits.LEFT_OUT:
        raise problems.place.error(_TOO_MANY.format(n=limits.LEFT_OUT))
    absent = dict.fromkeys(fields)
    return [
        LoggedRow(
            g.placed.row.line.number,
            {**absent, **g.values},
            g.cells,
            problems.place,
            notes,
            g.placed.run,
        )
        for g in found
    ]


def _tables(sections: list[Section], by: Field[Any] | None) -> list[list[_Part]]:
    """A header with none of the columns before it goes on with the same table, sideways."""
    tables: list[list[_Part]] = []
    for section in sections:
        own = section.layout.columns.keys() - {by}
        if tables and own == tables[-1][-1].fields:
            tables[-1][-1].sections.append(section)
        elif tables and by and all(own.isdisjoint(part.fields) for part in tables[-1]):
            tables[-1].append(_Part({each for each in own if each}, [section]))
        else:
            tables.append([_Part({each for each in own if each}, [section])])
    return tables


def _require_columns(tables: list[list[_Part]], headings: Headings, problems: Problems) -> None:
    # A column in a wrong unit is not a missing one.
    problems.raise_any()
    for table in tables:
        for wanted in headings.fields:
            absent = all(wanted not in part.fields for part in table)
            if absent and wanted.required and wanted != headings.by:
                problems.add(missing(wanted), table[0].sections[0].layout.header.number)


def _above(lines: list[Line], layout: Layout, headings: Headings) -> Iterator[Sorted]:
    others = other_tables(lines, headings) if headings.by else len(lines)
    for at, line in enumerate(lines):
        if at >= others:
            yield _of_another_table(line)
        elif looks_measured(line, layout) and not is_numbering(line):
            yield Sorted(line, "fault", _ABOVE_HEADER.format(row=layout.header.number))
        else:
            yield remark(line) if headings.by else Sorted(line, "text")


def _of_another_table(line: Line) -> Sorted:
    outside = len(line.cells) < 3 or is_signature(line.words)
    return remark(line) if outside else Sorted(line, "text", _OTHER_TABLE)


def _sorted(section: Section, headings: Headings, delimiter: str) -> list[Placed]:
    layout, by = section.layout, headings.by
    end = other_tables(section.lines, headings) if by else len(section.lines)
    rows = list(Sorter(section.lines[:end], layout, by))
    for line in section.lines[end:]:
        rows.append(_of_another_table(line))
    measured = [row.line for row in rows if row.kind == "measurement"]
    faults = {line.number: fault for line, fault in screen(measured, layout, delimiter) if fault}
    return [
        Placed(
            Sorted(row.line, "fault", why) if (why := faults.get(row.line.number)) else row, layout
        )
        for row in rows
    ]


def _entry(each: Placed, by: Field[Any] | None) -> Entry:
    entry = Entry(each.row.line, each.layout)
    if by is not None and each.series is not None:
        if by.quantity:
            entry.values[by] = by.quantity(int(each.series), "")
        else:
            entry.carried[by] = each.series
    return entry


def _gathered(
    table: list[_Part], entries: dict[int, Entry], devices: Devices | None, problems: Problems
) -> Iterator[Gathered]:
    parts = []
    for part in table:
        rows = []
        for each in part.rows:
            # A mean with a run's number has its partner in the other part.
            if each.row.kind in ("measurement", "rejected") or each.run is not None:
                cells = {f: (each.row.line.number, c) for f, c in each.layout.columns.items()}
                values = entries[id(each)].values if id(each) in entries else {}
                rows.append(Gathered(each, values, cells))
        title = " ".join(each.sections[0].title for each in (part, table[0]))
        parts.append(by_device(rows, devices, title, problems) if devices else rows)
    for row in joined(parts, problems):
        if row.counts:
            yield row
            continue
        own = [row.placed, *row.partners]
        cause = next(each.row.line.number for each in own if each.row.kind != "measurement")
        for each in own:
            if each.row.kind == "measurement":
                why = _WITH_ITS_PARTNER.format(row=cause)
                each.row = replace(each.row, kind="rejected", reason=why)


def _notes(rows: list[Sorted]) -> Iterator[Text]:
    """Words and other tables go by stretches. A row with figures of ours has a note of its own."""

    def stretch(row: Sorted) -> object:
        return row.reason if row.kind == "text" and row.reason in (TEXT, _OTHER_TABLE) else id(row)

    for _, group in groupby(rows, stretch):
        first, *others = group
        if first.kind == "measurement":
            continue
        words = "; ".join(cell.text for cell in first.line.cells.values() if not cell.total)
        yield (_SEVERAL_LEFT_OUT if others else _LEFT_OUT).format(
            row=first.line.number,
            last=others[-1].line.number if others else None,
            why=first.reason,
            words=(words if len(words) <= 200 else words[:199] + "…") or "—",
        )
