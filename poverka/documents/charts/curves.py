"""A plot that a procedure gives as curves."""

from poverka.documents.charts import drawing
from poverka.documents.charts.axes import Axes, can_be_plotted
from poverka.phrases import UnitNames, titled, unit_name
from poverka.record_format import Plot
from poverka.text import Language

_HEIGHT = 130
# With more points than this, markers of full size would merge.
_CROWD = 60


def curves_svg(plot: Plot, language: Language, names: UnitNames) -> str:
    """Curves of one name, such as the two sides of a band, look alike and have one legend entry."""
    points = [[(x, y) for x, y in c["points"] if can_be_plotted(x, y)] for c in plot["curves"]]
    every = [point for curve in points for point in curve]
    axes = Axes([x for x, _ in every], [y for _, y in every], _HEIGHT, language)
    lines, markers = [], []
    looks: dict[str, dict[str, int]] = {}
    samples: dict[str, dict[str, str]] = {}
    for curve, its in zip(plot["curves"], points, strict=True):
        if not its:
            continue
        name, spots = curve["name"][language], [axes.spot(*point) for point in its]
        # A line of one point would not be seen.
        style = "points" if curve["style"] == "line" and len(its) == 1 else curve["style"]
        taken = looks.setdefault(style, {})
        look = taken.setdefault(name, len(taken))
        if style == "points":
            markers += [drawing.marker(*spot, look, small=len(its) > _CROWD) for spot in spots]
            sample = drawing.sample(series=look)
        else:
            pen = drawing.limit_pen(look) if style == "limit" else drawing.series_pen(look)
            lines.append(drawing.line(spots, pen) if len(its) > 1 else axes.level(its[0][1], pen))
            sample = drawing.sample(pen)
        samples.setdefault(name, {})[style] = sample
    across, up = (
        titled(axis["label"][language], unit_name(axis["unit"], language, names))
        for axis in (plot["x"], plot["y"])
    )
    legend = [("".join(drawn.values()), name) for name, drawn in samples.items() if name]
    return axes.svg(across, up, lines + markers, legend)
