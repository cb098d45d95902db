"""Shares as horizontal bars. Each has its figure, since a small one has no visible length."""

import textwrap

from poverka.documents.charts import drawing
from poverka.documents.tables import is_number
from poverka.documents.typography import printable
from poverka.figures import significant
from poverka.numbers import format_number
from poverka.phrases import TYPED_LEGEND, UnitNames, unit_name, with_unit
from poverka.record_format import Bars, Column
from poverka.text import Language

_LINE, _GAP, _THICKNESS = 10, 4, 9
_WIDEST_LABEL = 270


def bars_svg(chart: Bars, language: Language, names: UnitNames) -> str:
    """A bar's length is the size of its value; the figure has the sign."""
    bars = chart["bars"]
    labels = [_wrapped(bar["label"][language]) for bar in bars]
    figures = [_figure(bar, language, names) for bar in bars]
    sizes = [abs(bar["value"]) if is_number(bar["value"]) else 0 for bar in bars]
    left = 8 + max((drawing.text_width(line) for label in labels for line in label), default=0)
    room = drawing.WIDTH - left - 10 - max(map(drawing.text_width, figures), default=0)
    parts, top = [], float(_GAP)
    for label, figure, size in zip(labels, figures, sizes, strict=True):
        height = _LINE * len(label) + _GAP
        middle, length = top + height / 2, size and room * size / max(sizes)
        for number, line in enumerate(label):
            parts.append(drawing.text(left - 5, top + _LINE * (number + 1), line, "end"))
        parts.append(
            f'<rect class="bar" x="{left:.1f}" y="{middle - _THICKNESS / 2:.1f}" '
            f'width="{length:.1f}" height="{_THICKNESS}" fill="#555"/>'
        )
        parts.append(drawing.text(left + length + 4, middle + 3, figure))
        top += height
    parts.append(drawing.line([(left, _GAP), (left, top)], drawing.pen(0.5)))
    if any(bar["typed"] for bar in bars):
        top += _LINE + _GAP
        parts.append(drawing.text(0, top - 2, TYPED_LEGEND[language]))
    return drawing.picture(parts, top + _GAP)


def _wrapped(label: str) -> list[str]:
    label = printable(label)
    letters = len(label) * _WIDEST_LABEL / max(drawing.text_width(label), 1)
    return textwrap.wrap(label, max(int(letters), 1)) or [""]


def _figure(bar: Column, language: Language, names: UnitNames) -> str:
    value, decimals = bar["value"], bar["decimals"]
    if isinstance(value, dict):
        text = value[language]
    elif decimals is None:
        text = significant(value, language)
    else:
        text = format_number(value, language, decimals)
    return with_unit(text, unit_name(bar["unit"], language, names)) + "*" * bar["typed"]
