"""What was typed into files for a run, laid out for the verifier to compare with the paper."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from poverka.errors import InputError
from poverka.lab.approved_types import TYPES
from poverka.quantity import Quantity
from poverka.record_format import FILE, Origins
from poverka.text import Text

# They go on the paperwork, and decide no check.
_CLERICAL = ("example", "owner", "interval_months", "mark_place", "as_standard")
_MOST_ROWS = 60
_ROW = re.compile(r"(.*), (?:строка|row) (\d+)", re.DOTALL)


@dataclass
class Papers:
    """Which of a passport's fields set a limit or a point is known to the procedure alone.

    So all of them are shown, unless the check is for equality with one of them.
    """

    passport_name: str = ""
    #: As it was written, with what its type gave.
    passport: Mapping[str, Any] = field(default_factory=dict)
    #: For each standard, the figures of its certificate that enter a result.
    standards: Mapping[Text, Mapping[str, Any]] = field(default_factory=dict)
    readings_name: str | None = None
    origins: Origins | None = None
    _taken: dict[int, Mapping[str, Any]] = field(default_factory=dict)

    def note(self, reading: Mapping[str, Any]) -> None:
        if reading["instrument"] == FILE:
            self._taken[reading["id"]] = reading

    def not_from_the_file(self, numbers: Iterable[int]) -> list[int]:
        return [number for number in numbers if number not in self._taken]

    def behind(
        self, numbers: Sequence[int], expected: Quantity | str | None, *, calculated: bool
    ) -> list[Text]:
        """A heading and its lines for each file. `expected` is what a value had to equal."""
        stated = [(k, v) for k, v in _fields(self.passport) if k.split(".")[0] not in _CLERICAL]
        if expected is not None:
            stated = [(key, value) for key, value in stated if _gives(value, expected)] or stated
        sections = [self._of_the_unit(stated), self._of_the_type(stated)]
        if calculated:
            heading = Text(
                "Реестр, {name} — со свидетельством:", "The register, {name}, with the certificate:"
            )
            for name, figures in self.standards.items():
                sections.append(_section(heading.format(name=name), _lines(_fields(figures))))
        taken = [self._taken[number] for number in numbers if number in self._taken]
        if self.readings_name and (taken or calculated):
            heading = Text(
                "Файл {name} — с исходными записями:", "The file {name}, with the original log:"
            )
            # A procedure may use rows without journalling them, or lose track of them in a formula.
            rows = _rows(taken) or [Text("все строки, на которых основан расчёт", "every row used")]
            sections.append(_section(heading.format(name=self.readings_name), rows))
        return [line for section in sections for line in section]

    def _of_the_unit(self, stated: Sequence[tuple[str, Any]]) -> list[Text]:
        name = Text.of(self.passport_name)
        if self.origins and (run := self.origins["started_from"]):
            name += Text(
                " (взят из прошлой поверки {run})", " (carried over from the verification {run})"
            ).format(run=run)
        heading = Text(
            "Файл {name} — с паспортом прибора и описанием типа:",
            "The file {name}, with the unit's passport and the type description:",
        )
        drawn = self.origins["from_type"] if self.origins else ()
        return _section(heading.format(name=name), _lines(f for f in stated if f[0] not in drawn))

    def _of_the_type(self, stated: Sequence[tuple[str, Any]]) -> list[Text]:
        if self.origins is None:
            return []
        lines = _lines(field for field in stated if field[0] in self.origins["from_type"])
        others = self.origins["other_versions"]
        if others and all(key.startswith("software") for key, _ in stated):
            lines.append(
                Text(
                    "утверждены и версии {others}; если у прибора одна из них, ответьте «нет»",
                    "also approved: {others}; if the unit has one of these, answer 'no'",
                ).format(others="; ".join(others))
            )
        heading = Text(
            "Файл {name}, тип {number} — с описанием типа:",
            "The file {name}, type {number}, with the type description:",
        )
        return _section(heading.format(name=TYPES, number=self.passport["type_approval"]), lines)


def _section(heading: Text, lines: Sequence[Text]) -> list[Text]:
    return [heading, *(Text.of("  ") + line for line in lines)] if lines else []


def _fields(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A table in a list, such as a nozzle, stays in one piece unless it holds a list itself."""
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _fields(value, f"{prefix}{key}.")
        elif isinstance(value, list) and any(isinstance(item, Mapping) for item in value):
            for number, item in enumerate(value, start=1):
                name = f"{prefix}{key}[{number}]"
                if isinstance(item, Mapping) and any(isinstance(v, list) for v in item.values()):
                    yield from _fields(item, f"{name}.")
                else:
                    yield name, item
        else:
            yield f"{prefix}{key}", value


def _lines(fields: Iterable[tuple[str, Any]]) -> list[Text]:
    return [Text.of(f"{key} = ") + _written(value) for key, value in fields]


def _written(value: object) -> Text:
    if isinstance(value, Mapping):
        return Text.join("; ", (Text.of(f"{k} ") + _written(v) for k, v in value.items()))
    if isinstance(value, list | tuple):
        return Text.join("; ", map(_written, value))
    return Text.of(str(value).lower() if isinstance(value, bool) else value)


def _gives(written: object, expected: Quantity | str) -> bool:
    if isinstance(written, Mapping):
        return any(_gives(each, expected) for each in written.values())
    if isinstance(written, list):
        return any(_gives(each, expected) for each in written)
    if isinstance(expected, str):
        return str(written).strip().casefold() == expected.casefold()
    try:
        return type(expected).parse(str(written)) == expected
    except InputError:
        return False


def _rows(readings: Sequence[Mapping[str, Any]]) -> list[Text]:
    """Row by row, under a line of headings wherever those change."""
    rows: dict[int, dict[Text, Text]] = {}
    for reading in readings:
        ru, en = (_ROW.fullmatch(reading["label"][language]) for language in ("ru", "en"))
        label = Text(ru[1], en[1]) if ru and en else Text(**reading["label"])
        label += f" ({reading['unit']})" if reading["unit"] else ""
        rows.setdefault(int(en[2]) if en else 0, {})[label] = Text.of(reading["value"])
    numbers, lines = sorted(rows), []
    for labels, run in groupby(numbers[:_MOST_ROWS], lambda number: list(rows[number])):
        lines.append(Text.join("; ", labels))
        lines += [
            Text(f"строка {n}: ", f"row {n}: ") + Text.join("; ", rows[n].values()) for n in run
        ]
    if len(numbers) > _MOST_ROWS:
        more = Text("и далее, до строки {last}", "and so on, up to row {last}")
        lines.append(more.format(last=numbers[-1]))
    return lines
