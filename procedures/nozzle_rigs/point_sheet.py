"""A channel's points as a sheet of `--readings`: a row for each, in the order of work."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import median_low
from typing import Any

from poverka import AbsolutePressure, Duration, InputError, Quantity, Text
from poverka.logged import Blank, Field, Logbook, LoggedFile, LoggedRow
from procedures.nozzle_rigs import rig_log
from procedures.nozzle_rigs.rig_log import BAROMETER, HOLD, LoggedSeries

_OFF_THE_POINT = Text("{value}, а нужно {aim} ± {within}", "{value}, and must be {aim} ± {within}")
_ROWS = Text(
    "заполнено точек: {n}, а нужно {wanted}. ",
    "{n} points are filled in, and {wanted} are needed. ",
)
_APART = Text("{value} далеко от {usual}", "{value} is far from {usual}")


@dataclass(frozen=True)
class Point:
    #: The cells that name it.
    labels: Mapping[Field[Any], Quantity | str]
    #: What the standard must show, and to within how much.
    aim: tuple[Quantity, Quantity] | None = None
    hold: Duration | None = None
    #: One of the repeated readings that is further than this from the others is asked back.
    spread: Quantity | None = None


@dataclass(frozen=True)
class PointSheet:
    name: str
    title: Text
    points: Sequence[Point]
    #: The role of the standard, and its column.
    standard: tuple[str, Field[Any]] | None
    #: The rig's readings. The last `repeats` of them are of one value.
    shown: Sequence[Field[Any]]
    unseen: Text
    repeats: int = 0
    #: A pressure standard's reading on the vented line.
    vented: Field[Any] | None = None
    notes: Sequence[Text] = ()
    #: Raises a `BenchError` for readings that the bench would not have gone on with.
    require: Callable[[int, Sequence[Any]], None] | None = None

    @property
    def blank(self) -> Blank:
        first = [self.vented] if self.vented else []
        if self.vented and self.vented.channel.kind is AbsolutePressure:
            first.append(BAROMETER)
        each = [*([self.standard[1]] if self.standard else []), *self.shown]
        holds = [HOLD] if any(point.hold for point in self.points) else []
        rows = [
            {
                **point.labels,
                **dict.fromkeys([*each, *(holds if point.hold else ()), *(() if index else first)]),
            }
            for index, point in enumerate(self.points)
        ]
        notes = [self.title.capitalised() + ".", *self.notes, rig_log.ALL_OR_NOTHING]
        notes += [rig_log.TIMES_ARE_OPTIONAL] if holds else []
        return Blank(self.name, [*self.points[0].labels, *first, *each, *holds], rows, notes)

    def read(self, file: LoggedFile) -> LoggedSeries:
        rows = file.table(self.blank.fields)
        for row, point in zip(rows, self.points, strict=False):
            for label, wanted in point.labels.items():
                rig_log.require_value(row, label, wanted)
            if point.hold:
                rig_log.require_held(row, HOLD, point.hold)
        if len(rows) != len(self.points):
            cause = _ROWS.format(n=len(rows), wanted=len(self.points))
            raise rows[-1].error(None, cause + rig_log.ALL_OR_NOTHING)

        def check(logbook: Logbook, options: object) -> None:
            for index in range(len(rows)):
                self.take(logbook, rows, index)

        room = [field for field in self.blank.fields if field is BAROMETER]
        return LoggedSeries(self.title, rows, self.unseen, check, list(self._doubts(rows)), room)

    def take(self, logbook: Logbook, rows: Sequence[LoggedRow], index: int) -> list[Any]:
        """At one point: the standard's value, if the sheet has one, and then the rig's readings."""
        row, aim, values = rows[index], self.points[index].aim, []
        if self.standard and aim:
            role, field = self.standard
            if self.vented and (index == 0 or row.get(self.vented) is not None):
                rig_log.take_vented(logbook, row, self.vented, role)
            value = logbook.take(row, field, role).in_unit(aim[0].unit)
            if value.distance(aim[0]) > aim[1]:
                within = aim[1].in_unit(aim[0].unit)
                raise row.error(
                    field, _OFF_THE_POINT.format(value=value, aim=aim[0], within=within)
                )
            values.append(value)
        values += [logbook.take(row, each).in_unit(each.channel.unit) for each in self.shown]
        if self.require:
            with rig_log.blaming(row):
                self.require(index, values)
        return values

    def _doubts(self, rows: Sequence[LoggedRow]) -> Iterator[InputError]:
        for row, point in zip(rows, self.points, strict=True):
            if point.spread is not None:
                yield from strays(row, self.shown[-self.repeats :], point.spread)


def strays(row: LoggedRow, repeats: Sequence[Field[Any]], spread: Quantity) -> Iterator[InputError]:
    """A slip in one of them may hide in their mean."""
    usual = median_low(row[field] for field in repeats)
    for field in repeats:
        if row[field].distance(usual) > spread:
            yield row.error(field, _APART.format(value=row[field], usual=usual))


def read_sheets(
    sheets: Sequence[PointSheet], parts: Mapping[str, LoggedFile]
) -> dict[str, LoggedSeries]:
    return {sheet.name: sheet.read(parts[sheet.name]) for sheet in sheets if sheet.name in parts}
