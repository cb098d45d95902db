"""Errors against their limits, as SVG that reads the same from a black and white printer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from typing_extensions import TypedDict

from poverka.documents.phrases import UnitNames, unit_name
from poverka.documents.tables import is_number
from poverka.documents.typography import printable
from poverka.numbers import decimals_of, format_number
from poverka.record_format import Check
from poverka.text import Language, Text

# In points: the width of the protocol's text.
_WIDTH, _RIGHT, _TOP, _BOTTOM = 496, 484, 16, 106
_LETTER = 4.9
_ALARM = "#b00020"
_SHAPES = (
    "m-2.3 0a2.3 2.3 0 1 0 4.6 0a2.3 2.3 0 1 0 -4.6 0z",
    "m-2.2 -2.2h4.4v4.4h-4.4z",
    "m0 -3l2.8 5h-5.6z",
    "m0 -3l3 3l-3 3l-3 -3z",
    "m0 3l2.8 -5h-5.6z",
)
_DASHES = ("none", "4 2", "1 1.6", "6 2 1 2")
_LIMIT = 'fill="none" stroke="#000" stroke-width="1.3" stroke-dasharray="8 3"'
_LIMITS = Text("пределы", "limits")
_OUTSIDE = Text("вне пределов", "out of limits")
# An instrument's "overload" code is no point on a plot, and its square would overflow.
_FARTHEST = 1e30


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


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float
    ticks: list[float]
    logarithmic: bool = False

    def share(self, value: float) -> float:
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def labels(self, language: Language) -> list[str]:
        decimals = None if self.logarithmic else max(decimals_of(t, 12) for t in self.ticks)
        return [format_number(tick, language, decimals) for tick in self.ticks]


def error_plots(checks: Sequence[Check], language: Language, names: UnitNames) -> list[Plot]:
    """One plot for each symbol whose checks say where they stand."""
    groups: dict[tuple[str, str, str], list[_Point]] = {}
    titles: dict[str, str] = {}
    for check in checks:
        at, value = check["at"], check["value"]
        if at and is_number(value) and max(abs(value), abs(at["value"])) < _FARTHEST:
            across = _titled(at["label"][language], unit_name(at["unit"], language, names))
            up = _titled(check["symbol"], unit_name(check["unit"], language, names))
            series = check["series"][language] if check["series"] else ""
            point = _Point(at["value"], value, check["low"], check["high"], check["passed"], series)
            groups.setdefault((check["symbol"], across, up), []).append(point)
            titles.setdefault(check["symbol"], check["title"][language])
    return [
        {"title": titles[symbol], "symbol": symbol, "svg": _svg(points, across, up, language)}
        for (symbol, across, up), points in groups.items()
    ]


def _titled(label: str, unit: str) -> str:
    return f"{label}, {unit}" if unit else label


def _linear(values: Sequence[float], margin: float, most: int, finest: float = 0) -> _Axis:
    low, high = min(values), max(values)
    alike = high - low <= max(abs(high), 1e-9) * 1e-9
    room = (abs(high) * 0.1 or 1) if alike else (high - low) * margin
    low, high = low - room, high + room
    least = max((high - low) / most, finest)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    numbers = range(math.ceil(low / step), math.floor(high / step) + 1)
    return _Axis(low, high, [number * step for number in numbers] or [values[0]])


def _abscissa(values: Sequence[float]) -> _Axis:
    low, high = min(values), max(values)
    if low <= 0 or high < 50 * low:
        return _linear(values, 0.05, 10, finest=all(value == int(value) for value in values))
    # Flow rates span decades, and would crowd at the left of an even scale.
    factors = (1, 2, 5) if high < 1e4 * low else (1,)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    low, high = low / 1.3, high * 1.3
    ticks = [factor * 10.0**power for power in powers for factor in factors]
    return _Axis(low, high, [tick for tick in ticks if low <= tick <= high], logarithmic=True)


def _text(x: float, y: float, text: str, anchor: str = "start") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(printable(text))}</text>'


def _line(points: Sequence[tuple[float, float]], style: str) -> str:
    return f'<path d="M{"L".join(f"{x:.1f} {y:.1f}" for x, y in points)}" {style}/>'


def _stroke(series: int) -> str:
    dashes = _DASHES[series % len(_DASHES)]
    return f'fill="none" stroke="#000" stroke-width="0.6" stroke-dasharray="{dashes}"'


def _marker(x: float, y: float, series: int) -> str:
    shape, fill = _SHAPES[series % len(_SHAPES)], "#fff" if series % 2 else "#000"
    return f'<path d="M{x:.1f} {y:.1f}{shape}" fill="{fill}" stroke="#000" stroke-width="0.7"/>'


def _cross(x: float, y: float) -> str:
    return (
        f'<path class="failed" d="M{x:.1f} {y:.1f}m-5 -5l10 10m0 -10l-10 10" '
        f'stroke="{_ALARM}" stroke-width="1.6"/>'
    )


def _svg(points: list[_Point], across: str, up: str, language: Language) -> str:
    points = sorted(points, key=lambda point: point.x)
    xs = _abscissa([point.x for point in points])
    ys = _linear([y for p in points for y in (p.y, p.low, p.high) if y is not None], 0.12, 8)
    left = max(36, 8 + _LETTER * max(map(len, ys.labels(language))))

    def x(value: float) -> float:
        return left + xs.share(value) * (_RIGHT - left)

    def y(value: float) -> float:
        return _BOTTOM - ys.share(value) * (_BOTTOM - _TOP)

    grid = 'stroke="#ccc" stroke-width="0.4"'
    parts = [_text(left, _TOP - 5, up), _text(_RIGHT, _BOTTOM + 23, across, "end")]
    for tick, label in zip(xs.ticks, xs.labels(language), strict=True):
        parts.append(_line([(x(tick), _TOP), (x(tick), _BOTTOM)], grid))
        parts.append(_text(x(tick), _BOTTOM + 11, label, "middle"))
    for tick, label in zip(ys.ticks, ys.labels(language), strict=True):
        style = grid if tick else 'stroke="#777" stroke-width="0.5"'
        parts.append(_line([(left, y(tick)), (_RIGHT, y(tick))], style))
        parts.append(_text(left - 4, y(tick) + 3, label, "end"))
    parts.append(
        f'<path d="M{left:.1f} {_TOP}H{_RIGHT}V{_BOTTOM}H{left:.1f}z" '
        'fill="none" stroke="#000" stroke-width="0.5"/>'
    )
    for limits in ([(p.x, p.low) for p in points], [(p.x, p.high) for p in points]):
        known = list(dict.fromkeys((at, limit) for at, limit in limits if limit is not None))
        if len({limit for _, limit in known}) == 1:
            parts.append(_line([(left, y(known[0][1])), (_RIGHT, y(known[0][1]))], _LIMIT))
        else:
            # The record gives a limit at its point only, so nothing is drawn in between.
            parts += [_line([(x(at) - 9.5, y(v)), (x(at) + 9.5, y(v))], _LIMIT) for at, v in known]
    names = list(dict.fromkeys(point.series for point in points))
    for number, name in enumerate(names):
        curve = [(x(point.x), y(point.y)) for point in points if point.series == name]
        parts += [_line(curve, _stroke(number)), *(_marker(*spot, number) for spot in curve)]
    failed = [_cross(x(point.x), y(point.y)) for point in points if not point.passed]
    legend, height = _legend(names, bool(failed), left, _RIGHT - _LETTER * len(across), language)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" '
        f'width="{_WIDTH * 1.5:g}" height="{height * 1.5:g}" '
        'font-family="Libertinus Serif, serif" font-size="9">'
        f'<rect width="{_WIDTH}" height="{height}" fill="#fff"/>'
        f"{''.join(parts + failed + legend)}</svg>"
    )


def _legend(
    names: list[str], failed: bool, left: float, right: float, language: Language
) -> tuple[list[str], int]:
    """Its elements, and the height of the picture with it."""
    sample = [(0.0, 0.0), (19.0, 0.0)]
    entries = [
        (_line(sample, _stroke(number)) + _marker(9.5, 0, number), name)
        for number, name in enumerate(names)
        if name
    ]
    entries.append((_line(sample, _LIMIT), _LIMITS[language]))
    if failed:
        entries.append((_cross(12, 0), _OUTSIDE[language]))
    parts, x, y = [], left, _BOTTOM + 22
    for picture, name in entries:
        width = 34 + _LETTER * len(name)
        if x > left and x + width > right:
            x, y = left, y + 12
        parts.append(f'<g transform="translate({x:.1f} {y})">{picture}{_text(23, 3, name)}</g>')
        x += width
    return parts, y + 7
