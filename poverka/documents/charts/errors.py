"""The errors of an operation's checks, plotted against their limits."""

from collections.abc import Sequence
from dataclasses import dataclass

from typing_extensions import TypedDict

from poverka.documents.charts import drawing
from poverka.documents.charts.axes import Axes, can_be_plotted
from poverka.documents.tables import is_number
from poverka.phrases import UnitNames, titled, unit_name
from poverka.record_format import Check
from poverka.text import Language, Text

_HEIGHT = 90
_LIMITS = Text("пределы", "limits")
_OUTSIDE = Text("вне пределов", "out of limits")


class Plot(TypedDict):
    title: str
    symbol: str
    svg: str


@dataclass(frozen=True)
class _Point:
    x: float
    y: float
    low: float | None
    high: float | None
    passed: bool
    series: str


def error_plots(checks: Sequence[Check], language: Language, names: UnitNames) -> list[Plot]:
    """One plot for each symbol whose checks say where they stand."""
    groups: dict[tuple[str, str, str], list[_Point]] = {}
    titles: dict[str, str] = {}
    for check in checks:
        at, value = check["at"], check["value"]
        if at and is_number(value) and can_be_plotted(value, at["value"]):
            across = titled(at["label"][language], unit_name(at["unit"], language, names))
            up = titled(check["symbol"], unit_name(check["unit"], language, names))
            series = check["series"][language] if check["series"] else ""
            point = _Point(at["value"], value, check["low"], check["high"], check["passed"], series)
            groups.setdefault((check["symbol"], across, up), []).append(point)
            titles.setdefault(check["symbol"], check["title"][language])
    return [
        {"title": titles[symbol], "symbol": symbol, "svg": _svg(points, across, up, language)}
        for (symbol, across, up), points in groups.items()
    ]


def _svg(points: list[_Point], across: str, up: str, language: Language) -> str:
    points = sorted(points, key=lambda point: point.x)
    ys = [y for point in points for y in (point.y, point.low, point.high) if y is not None]
    axes = Axes([point.x for point in points], ys, _HEIGHT, language)
    parts, legend, dashed = [], [], drawing.limit_pen()
    for limits in ([(p.x, p.low) for p in points], [(p.x, p.high) for p in points]):
        known = list(dict.fromkeys((at, limit) for at, limit in limits if limit is not None))
        if len({limit for _, limit in known}) == 1:
            parts.append(axes.level(known[0][1], dashed))
        else:
            # The record gives a limit at its point only, so nothing is drawn in between.
            spots = (axes.spot(*point) for point in known)
            parts += [drawing.line([(x - 9.5, y), (x + 9.5, y)], dashed) for x, y in spots]
    for number, name in enumerate(dict.fromkeys(point.series for point in points)):
        curve = [axes.spot(point.x, point.y) for point in points if point.series == name]
        parts.append(drawing.line(curve, drawing.series_pen(number)))
        parts += [drawing.marker(*spot, number) for spot in curve]
        if name:
            legend.append((drawing.sample(drawing.series_pen(number), number), name))
    legend.append((drawing.sample(dashed), _LIMITS[language]))
    if failed := [drawing.cross(*axes.spot(p.x, p.y)) for p in points if not p.passed]:
        legend.append((drawing.cross(12, 0), _OUTSIDE[language]))
    return axes.svg(across, up, parts + failed, legend)
