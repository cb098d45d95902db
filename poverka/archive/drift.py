"""A unit's errors across its verifications, so that drift is seen."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from poverka.archive.listing import day
from poverka.documents.charts.curves import curves_svg
from poverka.documents.tables import is_number
from poverka.phrases import check_value, titled, unit_name
from poverka.record_format import Check, Curve, Plot, Record
from poverka.text import Language, Text, Words

# More curves than this could not be told apart.
_NEWEST = 4
_LIMITS = Text("пределы", "limits").words()


@dataclass
class Drift:
    """One checked quantity of one operation."""

    title: str
    #: By verification, the oldest first: its place among them all from 1, its date, its checks.
    history: list[tuple[int, Text, list[Check]]] = field(default_factory=list)
    svgs: list[str] = field(default_factory=list)

    def rows(self, language: Language) -> list[tuple[int, Text, list[tuple[str, bool]]]]:
        """By verification: its place, its date, its lowest and highest value and if they passed."""
        return [
            (place, date, [(check_value(c, language), c["passed"]) for c in _extremes(checks)])
            for place, date, checks in self.history
        ]


def drifts(records: Sequence[Record], language: Language) -> list[Drift]:
    """`records` are of one unit, the oldest first."""
    found: dict[tuple[str, ...], Drift] = {}
    names = {key: name for record in records for key, name in record["unit_names"].items()}
    for place, record in enumerate(records, start=1):
        for operation in record["operations"]:
            for check in filter(_is_measured, operation["checks"]):
                symbol, clause, title = check["symbol"], operation["clause"], check["title"]
                key = (record["procedure"], clause, symbol, title["en"], check["unit"])
                quantity = titled(symbol, unit_name(check["unit"], language, names))
                drift = found.setdefault(key, Drift(f"{clause} {title[language]}: {quantity}"))
                if not drift.history or drift.history[-1][0] != place:
                    drift.history.append((place, day(record["finished"]), []))
                drift.history[-1][2].append(check)
    for drift in found.values():
        plots = filter(None, (_over_time(drift), _over_range(drift)))
        drift.svgs = [curves_svg(plot, language, names) for plot in plots]
    return list(found.values())


def _extremes(checks: Sequence[Check]) -> tuple[Check, Check]:
    return min(checks, key=_value), max(checks, key=_value)


def _is_measured(check: Check) -> bool:
    """Not a setting that has to equal a figure, which cannot drift."""
    return (
        check["subject"] == "unit" and is_number(check["value"]) and check["low"] != check["high"]
    )


def _value(check: Check) -> float:
    return float(check["value"])


def _line(name: Words, points: list[list[float]]) -> list[Curve]:
    return [
        {"name": name, "style": "line", "points": points},
        {"name": name, "style": "points", "points": points},
    ]


def _limits(spots: list[tuple[float, Check]]) -> list[Curve]:
    """A limit that is the same throughout runs across the plot; any other is shown at its point."""
    curves: list[Curve] = []
    for side in ([(x, c["low"]) for x, c in spots], [(x, c["high"]) for x, c in spots]):
        points = [[x, limit] for x, limit in dict.fromkeys(side) if limit is not None]
        if len({limit for _, limit in points}) == 1:
            curves.append({"name": _LIMITS, "style": "limit", "points": points[:1]})
        elif points:
            curves.append({"name": _LIMITS, "style": "points", "points": points})
    return curves


def _plot(check: Check, across: Words, unit: str, curves: list[Curve]) -> Plot:
    return {
        "kind": "plot",
        "title": check["title"],
        "after_checks": 0,
        "x": {"label": across, "unit": unit},
        "y": {"label": Text.of(check["symbol"]).words(), "unit": check["unit"]},
        "curves": curves,
    }


def _over_time(drift: Drift) -> Plot:
    ends = [(place, *_extremes(checks)) for place, _, checks in drift.history]
    lowest = [[place, _value(check)] for place, check, _ in ends]
    highest = [[place, _value(check)] for place, _, check in ends]
    if lowest == highest:
        curves = _line(Text("значение", "value").words(), highest)
    else:
        curves = _line(Text("наибольшее", "highest").words(), highest)
        curves += _line(Text("наименьшее", "lowest").words(), lowest)
    curves += _limits([(place, check) for place, *pair in ends for check in pair])
    return _plot(ends[0][1], Text("Поверка по порядку", "Verification").words(), "", curves)


def _over_range(drift: Drift) -> Plot | None:
    """The error against the point of the range, a curve to a verification."""
    newest = drift.history[-1][2][0]
    if not (axis := newest["at"]):
        return None
    curves: list[Curve] = []
    every: list[tuple[float, Check]] = []
    for place, date, checks in drift.history[-_NEWEST:]:
        spots = [(at["value"], c) for c in checks if (at := c["at"]) and at["unit"] == axis["unit"]]
        every += spots
        for series in dict.fromkeys(str(check["series"]) for _, check in spots):
            points = sorted([x, _value(c)] for x, c in spots if str(c["series"]) == series)
            curves += _line((Text.of(f"{place}: ") + date).words(), points)
    return _plot(newest, axis["label"], axis["unit"], curves + _limits(every))
