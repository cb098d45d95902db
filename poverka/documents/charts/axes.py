"""The frame of a plot: its scales, grid and titles."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from poverka.documents.charts import drawing
from poverka.figures import exponent_of, significant, times_ten_to
from poverka.numbers import decimals_of, format_number
from poverka.text import Language

_RIGHT, _TOP = drawing.WIDTH - 12, 16


def can_be_plotted(*values: float) -> bool:
    """An instrument's "overload" code is no point on a plot, and its square would overflow."""
    return all(abs(value) < 1e30 for value in values)


@dataclass(frozen=True)
class _Scale:
    low: float
    high: float
    ticks: list[float]
    logarithmic: bool = False

    def share(self, value: float) -> float:
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def labels(self, language: Language) -> list[str]:
        if self.logarithmic:
            return [significant(float(f"{tick:.1g}"), language) for tick in self.ticks]
        exponent = exponent_of(float(f"{max(map(abs, self.ticks)):.12g}"))
        exponent = 0 if -4 <= exponent < 9 else exponent
        ticks = [tick / 10.0**exponent for tick in self.ticks]
        decimals = max(decimals_of(tick, 12) for tick in ticks)
        if not exponent:
            return [format_number(tick, language, decimals) for tick in ticks]
        power = times_ten_to(exponent, language)
        return [format_number(tick, language, decimals) + power if tick else "0" for tick in ticks]


def _linear(values: Sequence[float], margin: float, most: int, finest: float = 0) -> _Scale:
    low, high = min(values), max(values)
    alike = high - low <= max(abs(high), 1e-9) * 1e-9
    room = (abs(high) * 0.1 or 1) if alike else (high - low) * margin
    low, high = low - room, high + room
    least = max((high - low) / most, finest)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    numbers = range(math.ceil(low / step), math.floor(high / step) + 1)
    return _Scale(low, high, [number * step for number in numbers] or [values[0]])


def _abscissa(values: Sequence[float]) -> _Scale:
    low, high = min(values), max(values)
    # Flow rates span decades, and would crowd at the left of an even scale. Times do not.
    crowded = statistics.median_low(set(values)) < low + (high - low) / 3
    if low <= 0 or high < 50 * low or not crowded:
        return _linear(values, 0.05, 10, finest=all(value == int(value) for value in values))
    factors = (1, 2, 5) if high < 1e4 * low else (1,)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    low, high = low / 1.3, high * 1.3
    ticks = [factor * 10.0**power for power in powers for factor in factors]
    return _Scale(low, high, [tick for tick in ticks if low <= tick <= high], logarithmic=True)


class Axes:
    """Scales that hold all those values, on a field `height` points high."""

    def __init__(
        self, xs: Sequence[float], ys: Sequence[float], height: int, language: Language
    ) -> None:
        self._xs, self._ys = _abscissa(xs or [0]), _linear(ys or [0], 0.12, 8)
        self._language: Language = language
        self._bottom = _TOP + height
        self._left = max(36, 8 + max(map(drawing.text_width, self._ys.labels(language))))

    def spot(self, x: float, y: float) -> tuple[float, float]:
        return self._x(x), self._y(y)

    def level(self, y: float, style: str) -> str:
        """A line from side to side."""
        return drawing.line([(self._left, self._y(y)), (_RIGHT, self._y(y))], style)

    def svg(
        self, across: str, up: str, curves: Sequence[str], legend: Sequence[tuple[str, str]]
    ) -> str:
        left, bottom, grid = self._left, self._bottom, drawing.pen(0.4, "#ccc")
        parts = [drawing.text(left, _TOP - 5, up), drawing.text(_RIGHT, bottom + 23, across, "end")]
        for tick, label in zip(self._xs.ticks, self._xs.labels(self._language), strict=True):
            parts.append(drawing.line([(self._x(tick), _TOP), (self._x(tick), bottom)], grid))
            parts.append(drawing.text(self._x(tick), bottom + 11, label, "middle"))
        for tick, label in zip(self._ys.ticks, self._ys.labels(self._language), strict=True):
            parts.append(self.level(tick, grid if tick else drawing.pen(0.5, "#777")))
            parts.append(drawing.text(left - 4, self._y(tick) + 3, label, "end"))
        parts.append(
            f'<path d="M{left:.1f} {_TOP}H{_RIGHT}V{bottom}H{left:.1f}z" {drawing.pen(0.5)}/>'
        )
        key, height = drawing.legend(legend, left, _RIGHT - drawing.text_width(across), bottom + 22)
        return drawing.picture([*parts, *curves, *key], height)

    def _x(self, value: float) -> float:
        return self._left + self._xs.share(value) * (_RIGHT - self._left)

    def _y(self, value: float) -> float:
        return self._bottom - self._ys.share(value) * (self._bottom - _TOP)
