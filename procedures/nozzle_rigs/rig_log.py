"""The series of a rig that were measured beforehand and come with `--readings`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, TypeVar

from instruments.channel_lists import bench as channels
from poverka import (
    BenchError,
    Channel,
    Duration,
    InputError,
    Number,
    Operator,
    Quantity,
    RoomLimit,
    Text,
    Verification,
)
from poverka.logged import Field, Logbook, LoggedRow

V = TypeVar("V", bound=Quantity | str)
_MOST_DOUBTS_SHOWN = 20
ALL_OR_NOTHING = Text(
    "Серию заполняют целиком или оставляют пустой: тогда её измерят при поверке.",
    "Fill a series in whole, or leave it empty to have it measured in the run.",
)


def column(channel: Channel[V], ru: str, en: str, *, required: bool = True) -> Field[V]:
    """A plain table may head it in one language."""
    return Field(replace(channel, label=Text(ru, en)), [ru, en], required=required)


def counter(name: str, ru: str, en: str) -> Field[Number]:
    return column(Channel(name, Number, Text(ru, en)), ru, en)


def recorded_time(name: str, ru: str, en: str) -> Field[Duration]:
    return column(Channel(name, Duration, Text(ru, en), "s"), ru, en, required=False)


NOZZLE = column(Channel("nozzle", str, Text.of("")), "сопло", "nozzle")
HOLD = recorded_time("hold", "выдержка", "hold")
TIMES_ARE_OPTIONAL = Text(
    "Время выдержки вносят, если оно записано.", "Enter the time of a hold where it was recorded."
)
BAROMETER = column(channels.ATMOSPHERIC_PRESSURE, "барометр", "barometer", required=False)


def require_held(row: LoggedRow, time: Field[Duration], least: Duration) -> None:
    if (held := row.get(time)) is not None and held < least:
        cause = Text(
            "{held}, а нужно не меньше {least}", "{held}, where at least {least} is needed"
        )
        raise row.error(time, cause.format(held=held, least=least))


def require_value(row: LoggedRow, label: Field[Any], wanted: Quantity | str) -> None:
    """Of a column that says which row this is."""
    if row[label] != wanted:
        cause = Text(
            "здесь ожидается {wanted}; строки идут в порядке шаблона, без пропусков",
            "{wanted} is expected here; the rows go in the template's order, with none left out",
        )
        named = label.channel.choices.get(wanted, wanted) if isinstance(wanted, str) else wanted
        raise row.error(label, cause.format(wanted=named))


def take_vented(logbook: Logbook, row: LoggedRow, vented: Field[Any], role: str) -> None:
    """What `sweep.check_vented` does at the bench."""
    if vented.channel.kind is channels.ABSOLUTE_PRESSURE.kind:
        logbook.compare_vented(row, vented, role, BAROMETER, "room_pressure")
    else:
        logbook.take_zero(row, vented, role)


@contextmanager
def blaming(row: LoggedRow, cell: Field[Any] | None = None) -> Iterator[None]:
    """A rule of the bench that a row breaks is a fault of the file."""
    try:
        yield
    except (BenchError, InputError) as error:
        raise row.error(cell, error.message) from None


@dataclass(frozen=True)
class LoggedSeries:
    name: Text
    rows: Sequence[LoggedRow]
    #: What the bench would have seen to, and no file can show.
    unseen: Text
    #: Works it through as the run will, given the station's options.
    check: Callable[[Logbook, Any], object]
    #: Figures that would have been asked back, had they been typed.
    doubts: Sequence[InputError] = ()
    #: The columns that record the room.
    room: Sequence[Field[Any]] = ()


@dataclass(frozen=True)
class RigLog:
    """What it lacks is measured in the run."""

    series: Mapping[str, LoggedSeries] = field(default_factory=dict)

    def __contains__(self, key: str) -> bool:
        return key in self.series

    def rows(self, key: str) -> Sequence[LoggedRow]:
        return self.series[key].rows

    def cite(self, key: str, verification: Verification) -> None:
        series = self.series[key]
        text = Text(
            "{name}: показания взяты из файла, строки {first}–{last}.",
            "{name}: the readings come from the file, rows {first} to {last}.",
        )
        first, last = series.rows[0].number, series.rows[-1].number
        verification.note(text.format(name=series.name.capitalised(), first=first, last=last))

    def confirm(self, operator: Operator) -> None:
        """One question for the whole file, before any work."""
        if not self.series:
            return
        every = self.series.values()
        lines = [
            Text("Из файла взяты: ", "The file gives: ") + Text.join("; ", (s.name for s in every)),
            Text(
                "всё снято при этой поверке, в её условиях, эталонами этого стенда",
                "all was taken in this verification, in its conditions, by these standards",
            ),
            *dict.fromkeys(series.unseen for series in every),
        ]
        if doubts := [doubt.message for series in every for doubt in series.doubts]:
            odd = Text(
                "необычные значения ({n}) сверены с исходными записями:",
                "the unusual values ({n}) agree with the original records:",
            )
            lines += [odd.format(n=len(doubts)), *doubts[:_MOST_DOUBTS_SHOWN]]
        question = Text.join("\n    ", lines) + Text("\n  Всё это так?", "\n  Is all of this so?")
        operator.require("log_is_right", question)


def check_log(room: Sequence[RoomLimit], log: RigLog, options: object, logbook: Logbook) -> None:
    limits = {limit.channel.name: limit for limit in room}
    for series in log.series.values():
        series.check(logbook, options)
        for row, each in product(series.rows, series.room):
            _require_the_room(logbook, row, each, limits[each.channel.name])


def _require_the_room(logbook: Logbook, row: LoggedRow, cell: Field[Any], limit: RoomLimit) -> None:
    """The run reads the room as it is now, which says nothing of when the file was filled."""
    if row.get(cell) is None:
        return
    if not limit.low <= (value := logbook.take(row, cell, limit.role)) <= limit.high:
        cause = Text(
            "{value}, а по условиям поверки нужно от {low} до {high}",
            "{value}, and the room must be at {low} to {high}",
        )
        raise row.error(cell, cause.format(value=value, low=limit.low, high=limit.high))
