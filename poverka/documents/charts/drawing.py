"""The elements of every chart, as SVG that reads the same from a black and white printer."""

from collections.abc import Iterable, Sequence
from html import escape

from poverka.documents.typography import printable

#: In points: the width of the protocol's text.
WIDTH = 496
_SHAPES = (
    "m-2.3 0a2.3 2.3 0 1 0 4.6 0a2.3 2.3 0 1 0 -4.6 0z",
    "m-2.2 -2.2h4.4v4.4h-4.4z",
    "m0 -3l2.8 5h-5.6z",
    "m0 -3l3 3l-3 3l-3 -3z",
    "m0 3l2.8 -5h-5.6z",
)
_DASHES = ("none", "4 2", "1 1.6", "6 2 1 2")
_LIMIT_DASHES = ("8 3", "3 3", "8 2 2 2")


def picture(parts: Iterable[str], height: float) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height:g}" '
        f'width="{WIDTH * 1.5:g}" height="{height * 1.5:g}" '
        'font-family="Libertinus Serif, Times New Roman, Liberation Serif, serif" font-size="9">'
        f'<rect width="{WIDTH}" height="{height:g}" fill="#fff"/>{"".join(parts)}</svg>'
    )


def text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(printable(words))}</text>'


def text_width(words: str) -> float:
    """A generous guess, since the font is the viewer's."""
    return sum(7 if letter.isupper() else 4.9 for letter in printable(words))


def line(points: Iterable[tuple[float, float]], style: str) -> str:
    return f'<path d="M{"L".join(f"{x:.1f} {y:.1f}" for x, y in points)}" {style}/>'


def pen(width: float, colour: str = "#000", dashes: str = "none") -> str:
    return f'fill="none" stroke="{colour}" stroke-width="{width}" stroke-dasharray="{dashes}"'


def series_pen(series: int) -> str:
    return pen(0.6, dashes=_DASHES[series % len(_DASHES)])


def limit_pen(number: int = 0) -> str:
    return pen(1.3, dashes=_LIMIT_DASHES[number % len(_LIMIT_DASHES)])


def marker(x: float, y: float, series: int, *, small: bool = False) -> str:
    shape, fill = _SHAPES[series % len(_SHAPES)], "#fff" if series % 2 else "#000"
    # Halved about its own centre.
    scale = f' transform="matrix(.5 0 0 .5 {x / 2:.2f} {y / 2:.2f})"' if small else ""
    return (
        f'<path d="M{x:.1f} {y:.1f}{shape}" fill="{fill}" stroke="#000" stroke-width="0.7"{scale}/>'
    )


def cross(x: float, y: float) -> str:
    return (
        f'<path class="failed" d="M{x:.1f} {y:.1f}m-5 -5l10 10m0 -10l-10 10" '
        'stroke="#b00020" stroke-width="1.6"/>'
    )


def sample(style: str | None = None, series: int | None = None) -> str:
    """How a curve looks in the legend: its line, its marker, or both."""
    stroke = line([(0, 0), (19, 0)], style) if style else ""
    return stroke + ("" if series is None else marker(9.5, 0, series))


def legend(
    entries: Sequence[tuple[str, str]], left: float, right: float, y: float
) -> tuple[list[str], float]:
    """From samples and their names: its elements, and the height of the picture with it."""
    parts, x = [], left
    for drawn, name in entries:
        width = 34 + text_width(name)
        # The first line is shared with the title of the axis, and the rest are not.
        if x + width > right and (x > left or right < WIDTH):
            x, y, right = left, y + 12, WIDTH
        parts.append(f'<g transform="translate({x:.1f} {y:g})">{drawn}{text(23, 3, name)}</g>')
        x += width
    return parts, y + 7
