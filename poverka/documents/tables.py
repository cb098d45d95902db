"""Checks and exhibits as tables of printed figures, for the protocol and for Allure alike."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeGuard

from typing_extensions import TypedDict

from poverka import record_format
from poverka.documents.citation import cited
from poverka.figures import (
    are_alike,
    checked,
    checked_decimals,
    on_its_own,
    shared_decimals,
)
from poverka.numbers import format_number
from poverka.phrases import (
    check_requirement,
    check_value,
    is_marginal,
    ratio_value,
    uncertainty_value,
    unit_name,
    with_unit,
)
from poverka.record_format import Check, Column, Record
from poverka.text import Language

Role = Literal[
    "title",
    "series",
    "figure",
    "value",
    "limit",
    "uncertainty",
    "ratio",
    "formula",
    "readings",
    "rejected",
]
Align = Literal["left", "center", "digits"]

ABSENT = "—"
# Text longer than this is a phrase, and reads better from the left.
_LONG = 24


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
    #: "digits" where the numbers stand under one another.
    align: Align
    cells: Iterable[Cell]


class Table(TypedDict):
    kind: Literal["checks", "table"]
    #: Empty for a list of separate checks, in which each row has its own.
    title: str
    symbol: str
    formula: str
    subject: str
    columns: list[TableColumn]
    #: The outcome of each row. Empty for an exhibit, which passes no judgement.
    passed: list[bool]
    #: Whether each row passed closer to its limit than its uncertainty. Empty for an exhibit.
    marginal: list[bool]
    #: Whether each row is set aside.
    rejected: list[bool]


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


def cell(text: str, *, number: bool = False, typed: bool = False) -> Cell:
    return {"text": text, "number": number, "typed": typed}


@dataclass(frozen=True)
class _OfEach:
    """A cell for each check, made as it is read: a long table is never in memory whole."""

    make: Callable[[Check], Cell]
    checks: Sequence[Check]

    def __iter__(self) -> Iterator[Cell]:
        return map(self.make, self.checks)


def _column(
    role: Role, cells: Iterable[Cell], label: str = "", unit: str = "", align: Align = "center"
) -> TableColumn:
    return {"role": role, "label": label, "unit": unit, "align": align, "cells": cells}


def _alignment(cells: Sequence[Cell]) -> Align:
    if any(entry["number"] for entry in cells):
        return "digits"
    return "left" if any(len(entry["text"]) > _LONG for entry in cells) else "center"


def _merged(rows: Iterable[Iterable[tuple[str, str]]]) -> list[tuple[str, str]]:
    """The labels of all rows. One that earlier rows lack keeps its place among its neighbours."""
    labels: list[tuple[str, str]] = []
    for row in rows:
        place = len(labels)
        for label in reversed(list(row)):
            if label in labels:
                place = labels.index(label)
            else:
                labels.insert(place, label)
    return labels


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

    def exhibit(self, table: record_format.Table) -> Table:
        rows = table["rows"]
        columns = self._figure_columns([row["cells"] for row in rows])
        if any(row["readings"] for row in rows):
            columns.append(_column("readings", [self._citation(row) for row in rows]))
        if any(row["rejected"] for row in rows):
            reasons = (row["rejected"][self._language] if row["rejected"] else "" for row in rows)
            cells = list(map(cell, reasons))
            columns.append(_column("rejected", cells, align=_alignment(cells)))
        return {
            "kind": "table",
            "title": table["title"][self._language],
            "symbol": "",
            "formula": "",
            "subject": "",
            "columns": columns,
            "passed": [],
            "marginal": [],
            "rejected": [row["rejected"] is not None for row in rows],
        }

    def _unit(self, unit: str) -> str:
        return unit_name(unit, self._language, self._names)

    def _rests_on_typed(self, check: Check) -> bool:
        return not self._typed.isdisjoint(check["readings"])

    def _separate(self, checks: list[Check]) -> Table:
        language = self._language

        def title(check: Check) -> Cell:
            # The symbol of a yes or no, or of a comparison, is only a key.
            text = check["title"][language]
            return cell(f"{text} {check['symbol']}" if check["low"] != check["high"] else text)

        def value(check: Check) -> Cell:
            text = check_value(check, language)
            text = with_unit(text, self._unit(check["unit"])) if is_number(check["value"]) else text
            return cell(text, typed=self._rests_on_typed(check))

        columns = [
            _column("title", _OfEach(title, checks), align="left"),
            _column("value", _OfEach(value, checks)),
            _column("limit", _OfEach(partial(self._limit, True), checks)),
        ]
        return self._table(checks, columns, title="", symbol="", formula="")

    def _limit(self, with_its_unit: bool, check: Check) -> Cell:
        unit = self._unit(check["unit"]) if with_its_unit else ""
        return cell(with_unit(check_requirement(check, self._language), unit))

    def _points(self, checks: list[Check]) -> Table:
        language, first = self._language, checks[0]
        columns = []
        if any(check["title"] != first["title"] for check in checks):
            titles = _OfEach(lambda c: cell(c["title"][language]), checks)
            columns.append(_column("title", titles, align="left"))
        title = "" if columns else first["title"][language]
        if any(check["series"] for check in checks):
            names = _OfEach(
                lambda c: cell(c["series"][language] if c["series"] else ABSENT), checks
            )
            columns.append(_column("series", names))
        columns += self._figure_columns([check["columns"] for check in checks])
        columns += self._values_and_limits(checks)
        formula = first["formula"] if len({check["formula"] for check in checks}) == 1 else None
        return self._table(checks, columns, title, first["symbol"], formula or "")

    def _table(
        self, checks: list[Check], columns: list[TableColumn], title: str, symbol: str, formula: str
    ) -> Table:
        columns += self._uncertainties(checks)
        if not formula and any(check["formula"] for check in checks):
            numbers = _OfEach(
                lambda c: cell(f"({c['formula']})" if c["formula"] else ABSENT), checks
            )
            columns.append(_column("formula", numbers))
        if any(check["readings"] for check in checks):
            columns.append(_column("readings", _OfEach(self._citation, checks)))
        return {
            "kind": "checks",
            "title": title,
            "symbol": symbol,
            "formula": formula,
            "subject": checks[0]["subject"],
            "columns": columns,
            "passed": [check["passed"] for check in checks],
            "marginal": [is_marginal(check) for check in checks],
            "rejected": [False] * len(checks),
        }

    def _uncertainties(self, checks: list[Check]) -> list[TableColumn]:
        units = {self._unit(check["unit"]) for check in checks if check.get("uncertainty")}
        if not units:
            return []
        one_unit = len(units) == 1

        def value(check: Check) -> Cell:
            if not (sure := check.get("uncertainty")):
                return cell(ABSENT)
            unit = "" if one_unit else self._unit(check["unit"])
            return cell(with_unit(uncertainty_value(sure, self._language), unit), number=one_unit)

        def ratio(check: Check) -> Cell:
            sure = check.get("uncertainty")
            return cell(ratio_value(sure, self._language), number=True) if sure else cell(ABSENT)

        return [
            # Centred, as its decimals differ from row to row.
            _column("uncertainty", _OfEach(value, checks), "U", units.pop() if one_unit else ""),
            _column("ratio", _OfEach(ratio, checks), "TUR", align="digits"),
        ]

    def _citation(self, row: Check | record_format.Row) -> Cell:
        return cell(cited(row["readings"], self._language) or ABSENT)

    def _figure_columns(self, rows: Sequence[Sequence[Column]]) -> list[TableColumn]:
        found = [{(c["label"]["ru"], c["label"]["en"]): c for c in row} for row in rows]
        return [
            self._figures(ru if self._language == "ru" else en, [r.get((ru, en)) for r in found])
            for ru, en in _merged(found)
        ]

    def _figures(self, label: str, figures: list[Column | None]) -> TableColumn:
        free: dict[str, list[float]] = {}
        for figure in figures:
            if figure and is_number(figure["value"]):
                values = free.setdefault(figure["unit"], [])
                values += [figure["value"]] if figure["decimals"] is None else []
        shared = {unit: shared_decimals(its) for unit, its in free.items() if are_alike(its)}
        one_unit = len(free) == 1
        cells = []
        for figure in figures:
            if figure is None:
                cells.append(cell(ABSENT))
            elif isinstance(value := figure["value"], dict):
                cells.append(cell(value[self._language], typed=figure["typed"]))
            else:
                decimals = figure["decimals"]
                decimals = shared.get(figure["unit"]) if decimals is None else decimals
                if decimals is None:
                    text = on_its_own(value, self._language)
                else:
                    text = format_number(value, self._language, decimals)
                text = text if one_unit else with_unit(text, self._unit(figure["unit"]))
                cells.append(cell(text, number=one_unit, typed=figure["typed"]))
        unit = self._unit(next(iter(free))) if one_unit else ""
        align = "center" if len(shared) < len(free) else _alignment(cells)
        return _column("figure", cells, label, unit, align)

    def _values_and_limits(self, checks: list[Check]) -> list[TableColumn]:
        one_unit = len({check["unit"] for check in checks}) == 1
        numbers = [(c["value"], c["low"], c["high"]) for c in checks if is_number(c["value"])]
        decimals = checked_decimals(numbers, checks[0]["decimals"])

        def value(check: Check) -> Cell:
            # The mark stands where the typing was, if the table shows that figure.
            typed = self._rests_on_typed(check) and not any(c["typed"] for c in check["columns"])
            if not is_number(number := check["value"]):
                return cell(check_value(check, self._language), typed=typed)
            limited, prescribed = (number, check["low"], check["high"]), check["decimals"]
            text = checked(limited, decimals, self._language, prescribed=prescribed is not None)
            unit = "" if one_unit else self._unit(check["unit"])
            return cell(with_unit(text, unit), number=one_unit, typed=typed)

        unit = self._unit(checks[0]["unit"]) if one_unit else ""
        align: Align = "digits" if one_unit and numbers else "center"
        return [
            _column("value", _OfEach(value, checks), checks[0]["symbol"], unit, align),
            _column("limit", _OfEach(partial(self._limit, not one_unit), checks), "", unit),
        ]
