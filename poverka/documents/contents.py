"""What an operation shows, in order: its checks, with the exhibits in their places among them."""

from typing import Literal

from typing_extensions import TypedDict

from poverka.documents.charts.bars import bars_svg
from poverka.documents.charts.curves import curves_svg
from poverka.documents.tables import Table, Tabulator
from poverka.phrases import UnitNames
from poverka.record_format import Operation
from poverka.text import Language


class Chart(TypedDict):
    kind: Literal["chart"]
    title: str
    svg: str


def contents(
    operation: Operation, tabulator: Tabulator, language: Language, names: UnitNames
) -> list[Table | Chart]:
    parts: list[Table | Chart] = []
    checks, done = operation["checks"], 0
    for exhibit in sorted(operation["exhibits"], key=lambda exhibit: exhibit["after_checks"]):
        parts += tabulator.tables(checks[done : exhibit["after_checks"]])
        done = exhibit["after_checks"]
        if exhibit["kind"] == "table":
            parts.append(tabulator.exhibit(exhibit))
            continue
        if exhibit["kind"] == "bars":
            svg = bars_svg(exhibit, language, names)
        else:
            svg = curves_svg(exhibit, language, names)
        parts.append({"kind": "chart", "title": exhibit["title"][language], "svg": svg})
    return [*parts, *tabulator.tables(checks[done:])]
