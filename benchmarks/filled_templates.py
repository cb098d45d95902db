"""Filling a template as a verifier would, with the raw readings of a simulated run's record."""

import io
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from statistics import fmean
from typing import Any

from openpyxl import load_workbook

from benchmarks.harness import ROOT
from poverka import Flow, Number
from poverka.lab.laboratory import find_laboratory
from poverka.lab.passport_file import read_passport
from poverka.lab.readings_template import workbook
from poverka.logged import Blank, Field

Entry = Mapping[str, Any]
#: A row's values by the English label of their column.
Values = dict[str, Any]


def filled(record: Entry, unit: Path) -> Any:
    """An openpyxl workbook: the template for that passport, with every sheet filled in."""
    laboratory = find_laboratory(ROOT)
    procedure = laboratory.procedure_in(ROOT / "procedures" / unit.parent.name)
    assert procedure and procedure.template
    passport = read_passport(laboratory, procedure, unit).passport
    options = procedure.options.model_validate(record["options"])
    book = load_workbook(io.BytesIO(workbook(procedure, passport, options, "ru")))
    for blank in procedure.template(passport, options):
        sheet = book[blank.name]
        top = sheet.max_row - len(blank.rows) + 1
        for number, values in enumerate(_Run(record).rows(blank), top):
            for column, field in enumerate(blank.fields, 1):
                if (value := values.get(field.channel.label.en)) is not None:
                    sheet.cell(number, column, _figure(value, field))
    return book


def _figure(value: Any, field: Field[Any]) -> Any:
    if not isinstance(value, Mapping):
        return value
    if field.quantity is None:
        return value["value"]
    return field.quantity(value["value"], value["unit"]).to(field.channel.unit)


def _on(readings: Sequence[Entry], channel: str) -> list[Entry]:
    return [reading for reading in readings if reading["channel"] == channel]


class _Run:
    def __init__(self, record: Entry) -> None:
        self._readings: Sequence[Entry] = record["readings"]
        self._operations = {each["clause"]: each for each in record["operations"]}

    def rows(self, blank: Blank) -> Iterator[Values]:
        match blank.name.split()[0]:
            case "Daniel":
                return self._runs(blank)
            case "ЭУ-5":
                return self._strokes()
            case "ЭУ-2,":
                return self._stages()
            case "7.3":
                return self._leaks()
        return self._points(blank)

    def _behind(self, cited: Entry) -> list[Entry]:
        return [self._readings[number - 1] for number in cited["readings"]]

    def _last(self, before: Entry, channel: str, label: str = "") -> Entry:
        earlier = _on(self._readings[: before["id"] - 1], channel)
        return [r for r in earlier if label in r["label"]["en"] and not r["rejected"]][-1]

    def _tables(self, words: str) -> Iterator[list[Entry]]:
        for operation in self._operations.values():
            for exhibit in operation["exhibits"]:
                if exhibit["kind"] == "table" and words in exhibit["title"]["en"]:
                    yield [row for row in exhibit["rows"] if not row["rejected"]]

    def _vented(self, reading: Entry) -> Values:
        vented = self._last(reading, reading["channel"], "line vented")
        return {"vented": vented, "barometer": self._last(vented, "atmospheric_pressure")}

    def _points(self, blank: Blank) -> Iterator[Values]:
        columns = [f for f in blank.fields if f.required and f not in blank.given]
        names = {field.channel.name for field in columns}
        every = map(self._behind, self._operations[blank.name.split()[0]]["checks"])
        checks = [behind for behind in every if names >= {r["channel"] for r in behind}]
        each = len(checks) // len(blank.rows)
        for index, given in enumerate(blank.rows):
            cited = {r["id"]: r for c in checks[index * each : (index + 1) * each] for r in c}
            left, values = [cited[number] for number in sorted(cited)], Values()
            first = left[0]
            for field in columns:
                name, label = field.channel.name, field.channel.label.en
                if label == "calibrator's current":
                    values[label] = next(iter(given.values())).value  # type: ignore[union-attr]
                elif own := _on(left, name):
                    values[label] = own[0]
                    left.remove(own[0])
                else:
                    values[label] = self._last(first, name)
            if index == 0 and "pressure" in first["channel"]:
                values |= self._vented(first)
                values["standard, vented"] = values["vented"]
            yield values

    def _strokes(self) -> Iterator[Values]:
        labels = ("flow", "calibrator's temperature", "calibrator's pressure", "before the nozzle")
        for rows in self._tables("SL-800"):
            for row in rows:
                humidity, *stroke = self._behind(row)
                values: Values = dict(zip(labels, stroke, strict=True))
                if row is rows[0]:
                    gauge = self._last(humidity, "gauge_pressure")
                    vented = self._vented(stroke[-1])
                    values |= {
                        "cell": f"SL-800-{10 if _is_small(stroke[0]) else 44}",
                        "zero after the nozzle": self._vented(gauge)["vented"],
                        "before the nozzle, vented": vented["vented"],
                        "barometer": vented["barometer"],
                        "humidity": humidity,
                        "gauge after the nozzle": gauge,
                    }
                if row is rows[-1]:
                    later = self._readings[stroke[-1]["id"] :]
                    values["gauge after the nozzle"] = _on(later, "gauge_pressure")[0]
                yield values

    def _stages(self) -> Iterator[Values]:
        for rows in self._tables("comparator"):
            for row in rows:
                before, *drops, after = self._behind(row)
                lower, upper = row["cells"][1]["value"]["en"].split("; ")
                stages: list[Values] = [
                    {"temperature": before},
                    {"references": lower},
                    {"references": upper, "temperature": after},
                ]
                if row is rows[0]:
                    stages[0]["zero"] = self._readings[drops[0]["zero"] - 1]
                for stage, values in enumerate(stages):
                    yield values | {f"ΔP {n + 1}": drops[stage * 11 + n] for n in range(11)}

    def _leaks(self) -> Iterator[Values]:
        for check in self._operations["7.3"]["checks"]:
            behind = self._behind(check)
            for pressure, air in zip(behind[::2], behind[1::2], strict=True):
                yield {pressure["label"]["en"]: pressure, air["label"]["en"]: air}

    def _runs(self, blank: Blank) -> Iterator[Values]:
        """A flow computer logs the mean of what the run read before and after."""
        runs: dict[tuple[int, int], dict[int, Entry]] = {}
        for row in chain(*self._tables("Results of measurement and calculation")):
            behind, point = self._behind(row), int(row["cells"][0]["value"]["en"].split("/")[0])
            if len(times := _on(behind, "run_time")) == 1:
                runs.setdefault((point, times[0]["id"]), {}).update({r["id"]: r for r in behind})
        places, earlier = iter(blank.rows), set[int]()
        for (point, _), cited in sorted(runs.items()):
            # A run against master meters also cites the runs that gave their factors.
            new = [reading for number, reading in cited.items() if number not in earlier]
            earlier.update(cited)
            own = {f: _on(new, f.channel.name.lower()) for f in blank.fields}
            own = {field: readings for field, readings in own.items() if readings}
            counts = {field for field in own if field.channel.name.endswith("pulses")}
            for place in places:
                if place[blank.fields[0]] == Number(point) and place.keys() >= counts:
                    break
                yield {}  # for a master meter that did not serve at this point
            yield {
                field.channel.label.en: {**seen[0], "value": fmean(r["value"] for r in seen)}
                for field, seen in own.items()
                if field in place
            }


def _is_small(flow: Entry) -> bool:
    return Flow(flow["value"], flow["unit"]) <= Flow(0.03, "m³/h")
