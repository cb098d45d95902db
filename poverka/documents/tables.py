"""An operation's checks as tables of printed figures, for the protocol and for Allure alike."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Literal, TypeGuard

from typing_extensions import TypedDict

from poverka.documents.phrases import check_requirement, check_value, unit_name, with_unit
from poverka.numbers import decimals_of, format_error, format_number, honest_decimals
from poverka.record_format import Check, Column, Record
from poverka.text import Language

Role = Literal["title", "series", "figure", "value", "limit", "formula", "readings"]

ABSENT = "—"


class Cell(TypedDict):
    text: str
    #: A bare number, as against words.
    number: bool
    typed: bool


class TableColumn(TypedDict):
    role: Role
    #: Empty where the role says it all; each document has its own word for that.
    label: str
    unit: str
    cells: list[Cell]


class Table(TypedDict):
    #: Empty for a list of separate checks, in which each row has its own.
    title: str
    symbol: str
    formula: str
    subject: str
    columns: list[TableColumn]
    #: The outcome of each row.
    passed: list[bool]


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


def cell(text: str, *, number: bool = False, typed: bool = False) -> Cell:
    return {"text": text, "number": number, "typed": typed}


def shared_decimals(values: Sequence[float]) -> int:
    """A reading keeps all its digits; a calculated figure gets seven, or fewer if it is small."""
    decimals = 0
    largest = max(map(abs, values), default=0.0)
    for value in values:
        if (whole := decimals_of(value, 12)) == decimals_of(value, 15):
            decimals = max(decimals, whole)
        else:
            enough = min(decimals_of(value, 7), 8 - _digits_before_point(largest))
            decimals = max(decimals, enough, min(decimals_of(value, 3), 9))
    return decimals


def _digits_before_point(value: float) -> int:
    return int(f"{value:e}".partition("e")[2]) + 1


def honest_for_all(values: Sequence[tuple[float, float | None, float | None]], least: int) -> int:
    """Decimals at which no value seems to be on the other side of its low and high limits."""
    while (more := max((honest_decimals(*v, least) for v in values), default=least)) != least:
        least = more
    return least


def _spans(numbers: Iterable[int]) -> str:
    """ "4, 5, 9–12"."""
    spans = []
    for _, pairs in itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        spans += [f"{run[0]}–{run[-1]}"] if len(run) > 2 else run
    return ", ".join(spans) or ABSENT


def _column(role: Role, cells: Iterable[Cell], label: str = "", unit: str = "") -> TableColumn:
    return {"role": role, "label": label, "unit": unit, "cells": list(cells)}


class Tabulator:
    """Makes the tables of one record in one language."""

    def __init__(self, record: Record, language: Language) -> None:
        self._language: Language = language
        self._names = record["unit_names"]
        self._typed = {reading["id"] for reading in record["readings"] if reading["typed"]}

    def tables(self, checks: Sequence[Check]) -> list[Table]:
        """Every check is one row, and they stay in their order."""
        groups = itertools.groupby(
            checks, lambda c: (c["symbol"] if c["columns"] else None, c["subject"])
        )
        return [
            self._separate(list(group)) if symbol is None else self._points(list(group))
            for (symbol, _), group in groups
        ]

    def _unit(self, unit: str) -> str:
        return unit_name(unit, self._language, self._names)

    def _rests_on_typed(self, check: Check) -> bool:
        return not self._typed.isdisjoint(check["readings"])

    def _separate(self, checks: list[Check]) -> Table:
        titles, values, limits = [], [], []
        for check in checks:
            unit, title = self._unit(check["unit"]), check["title"][self._language]
            # The symbol of a yes or no, or of a comparison, is only a key.
            titles.append(
                cell(f"{title} {check['symbol']}" if check["low"] != check["high"] else title)
            )
            value = check_value(check, self._language)
            value = with_unit(value, unit) if is_number(check["value"]) else value
            values.append(cell(value, typed=self._rests_on_typed(check)))
            limits.append(cell(with_unit(check_requirement(check, self._language), unit)))
        columns = [_column("title", titles), _column("value", values), _column("limit", limits)]
        return self._table(checks, columns, title="", symbol="", formula="")

    def _points(self, checks: list[Check]) -> Table:
        language, first = self._language, checks[0]
        columns = []
        if any(check["title"] != first["title"] for check in checks):
            columns.append(_column("title", (cell(c["title"][language]) for c in checks)))
        title = "" if columns else first["title"][language]
        if any(check["series"] for check in checks):
            names = (c["series"][language] if c["series"] else ABSENT for c in checks)
            columns.append(_column("series", map(cell, names)))
        rows = [{(c["label"]["ru"], c["label"]["en"]): c for c in k["columns"]} for k in checks]
        for ru, en in dict.fromkeys(label for row in rows for label in row):
            figures = [row.get((ru, en)) for row in rows]
            columns.append(self._figures(ru if language == "ru" else en, figures))
        columns += self._values_and_limits(checks)
        formula = first["formula"] if len({check["formula"] for check in checks}) == 1 else None
        return self._table(checks, columns, title, first["symbol"], formula or "")

    def _table(
        self, checks: list[Check], columns: list[TableColumn], title: str, symbol: str, formula: str
    ) -> Table:
        if not formula and any(check["formula"] for check in checks):
            numbers = (f"({c['formula']})" if c["formula"] else ABSENT for c in checks)
            columns.append(_column("formula", map(cell, numbers)))
        if any(check["readings"] for check in checks):
            columns.append(_column("readings", (cell(_spans(c["readings"])) for c in checks)))
        return {
            "title": title,
            "symbol": symbol,
            "formula": formula,
            "subject": checks[0]["subject"],
            "columns": columns,
            "passed": [check["passed"] for check in checks],
        }

    def _figures(self, label: str, figures: list[Column | None]) -> TableColumn:
        numbers = [(f["value"], f["unit"]) for f in figures if f and is_number(f["value"])]
        decimals = {
            unit: shared_decimals([value for value, its in numbers if its == unit])
            for unit in {unit for _, unit in numbers}
        }
        one_unit = len(decimals) == 1
        cells = []
        for figure in figures:
            if figure is None:
                cells.append(cell(ABSENT))
            elif isinstance(value := figure["value"], dict):
                cells.append(cell(value[self._language], typed=figure["typed"]))
            else:
                text = format_number(value, self._language, decimals[figure["unit"]])
                text = text if one_unit else with_unit(text, self._unit(figure["unit"]))
                cells.append(cell(text, number=one_unit, typed=figure["typed"]))
        return _column("figure", cells, label, self._unit(numbers[0][1]) if one_unit else "")

    def _values_and_limits(self, checks: list[Check]) -> list[TableColumn]:
        one_unit = len({check["unit"] for check in checks}) == 1
        numbers = [(c["value"], c["low"], c["high"]) for c in checks if is_number(c["value"])]
        alone = (format_error(*number, "en").partition(".")[2] for number in numbers)
        decimals = honest_for_all(numbers, max(map(len, alone), default=0))
        values, limits = [], []
        for check in checks:
            unit = "" if one_unit else self._unit(check["unit"])
            # The mark stands where the typing was, if the table shows that figure.
            typed = self._rests_on_typed(check) and not any(c["typed"] for c in check["columns"])
            if is_number(value := check["value"]):
                signed = (check["low"] or 0) < 0 < (check["high"] or 0)
                text = format_number(value, self._language, decimals, signed=signed)
                values.append(cell(with_unit(text, unit), number=one_unit, typed=typed))
            else:
                values.append(cell(check_value(check, self._language), typed=typed))
            limits.append(cell(with_unit(check_requirement(check, self._language), unit)))
        unit = self._unit(checks[0]["unit"]) if one_unit else ""
        return [
            _column("value", values, checks[0]["symbol"], unit),
            _column("limit", limits, "", unit),
        ]
