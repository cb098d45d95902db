"""A nozzle's strokes on the piston calibrator, from `--readings`: a row for each."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from instruments.channel_lists import bench as channels
from poverka import Flow, GaugePressure, InputError, Number, Text
from poverka.logged import Blank, Field, Logbook, LoggedRow
from poverka.metrology.humidity import HumidityTable
from procedures.nozzle_rigs import piston, rig_log
from procedures.nozzle_rigs.options import CalibrationOptions
from procedures.nozzle_rigs.passport import Nozzle
from procedures.nozzle_rigs.piston import Stroke, Strokes
from procedures.nozzle_rigs.rig_log import BAROMETER, NOZZLE, LoggedSeries, blaming, column, counter
from procedures.nozzle_rigs.standards import place_for

_SERIES, _STROKE = counter("series", "серия", "series"), counter("stroke", "ход", "stroke")
_CELL = column(channels.CELL, "ячейка", "cell", required=False)
_ZERO = column(channels.GAUGE_PRESSURE, "нуль за соплом", "zero after the nozzle", required=False)
_VENTED = column(
    channels.ABSOLUTE_PRESSURE,
    "перед соплом при сбросе",
    "before the nozzle, vented",
    required=False,
)
_VACUUM = column(
    channels.GAUGE_PRESSURE, "избыточное за соплом", "gauge after the nozzle", required=False
)
_HUMIDITY = column(channels.HUMIDITY, "влажность", "humidity", required=False)
_FLOW = column(channels.FLOW, "расход", "flow")
_AIR = column(channels.TEMPERATURE, "температура калибратора", "calibrator's temperature")
_PRESSURE = column(channels.ABSOLUTE_PRESSURE, "давление калибратора", "calibrator's pressure")
_AT_NOZZLE = column(channels.ABSOLUTE_PRESSURE, "давление перед соплом", "before the nozzle")
_ONCE: list[Field[Any]] = [_CELL, _ZERO, _VENTED, BAROMETER, _HUMIDITY]
_EACH: list[Field[Any]] = [_FLOW, _AIR, _PRESSURE, _AT_NOZZLE]
FIELDS: list[Field[Any]] = [NOZZLE, _SERIES, _STROKE, *_ONCE, _VACUUM, *_EACH]

_UNSEEN = Text(
    "на ЭУ-5 каждую серию начинали при установившихся показаниях, и ни один ход не опущен",
    "on ЭУ-5 each series began once the readings had settled, and no stroke is left out",
)
_NOTES = (
    Text(
        "Сопла на поршневом калибраторе ЭУ-5. Нуль, давление при сбросе и барометр снимают до "
        "включения насоса. Давление за соплом, не выше {most}, снимают до серии и после неё.",
        "Nozzles on the piston calibrator ЭУ-5. The zero, the vented pressure and the barometer "
        "are read before the pump starts. The gauge, at most {most}, is read before a series and "
        "after it.",
    ),
    Text(
        "Если температура за серию ушла больше чем на 0,1 °C, оставьте её и допишите серию 2.",
        "If the air moved by more than 0.1 °C in a series, keep it and add series 2.",
    ),
    rig_log.ALL_OR_NOTHING,
)


def blank(
    name: str, nozzles: Sequence[Nozzle], options: CalibrationOptions, least_vacuum: GaugePressure
) -> Blank:
    at_the_ends: dict[int, list[Field[Any]]] = {1: [*_ONCE, _VACUUM], options.strokes: [_VACUUM]}
    rows: list[dict[Field[Any], Any]] = [
        {
            NOZZLE: nozzle.serial,
            _SERIES: Number(1),
            _STROKE: Number(stroke),
            **dict.fromkeys([*_EACH, *at_the_ends.get(stroke, ())]),
        }
        for nozzle in nozzles
        for stroke in range(1, options.strokes + 1)
    ]
    return Blank(name, FIELDS, rows, [note.format(most=-least_vacuum) for note in _NOTES])


def series(nozzle: Nozzle, rows: Sequence[LoggedRow], least_vacuum: GaugePressure) -> LoggedSeries:
    def check(logbook: Logbook, options: CalibrationOptions) -> None:
        strokes = Strokes(nozzle, options, HumidityTable().factor)
        take(logbook, rows, strokes, least_vacuum)

    name = Text("сопло ", "nozzle ") + nozzle.text()
    return LoggedSeries(
        name, rows, _UNSEEN, check, list(_doubts(nozzle, rows)), [BAROMETER, _HUMIDITY]
    )


def _doubts(nozzle: Nozzle, rows: Sequence[LoggedRow]) -> Iterator[InputError]:
    far = Text("{flow} при номинальном {nominal}", "{flow}, and nominally {nominal}")
    for row in (row for row in rows if not piston.is_likely(row[_FLOW], nozzle)):
        yield row.error(_FLOW, far.format(flow=row[_FLOW], nominal=nozzle.flow))
    # A value that was dragged down its column would show no scatter.
    if len({row[_FLOW] for row in rows}) == 1:
        yield rows[0].error(_FLOW, Text("во всех ходах одно значение", "all strokes are the same"))


def take(
    logbook: Logbook, rows: Sequence[LoggedRow], strokes: Strokes, least_vacuum: GaugePressure
) -> list[Flow]:
    """The flow by each stroke of the series that counts, which must be the last."""
    wanted = strokes.options.strokes
    for number, (_, group) in enumerate(groupby(rows, lambda row: row[_SERIES]), 1):
        own = list(group)
        if strokes.flows:
            cause = Text(
                "серия выше уже зачтена; повторяют только аннулированную",
                "the series above counts; only an annulled one is repeated",
            )
            raise own[0].error(_SERIES, cause)
        rig_log.require_value(own[0], _SERIES, Number(number))
        for stroke, row in enumerate(own, 1):
            rig_log.require_value(row, _STROKE, Number(stroke))
        if len(own) < wanted:
            cause = Text("ходов {n}, а нужно {wanted}. ", "{n} strokes, and {wanted} are needed. ")
            raise own[-1].error(
                None, cause.format(n=len(own), wanted=wanted) + rig_log.ALL_OR_NOTHING
            )
        taken = list(_strokes(logbook, own, strokes.nozzle, least_vacuum, is_first=number == 1))
        with blaming(own[-1], _AIR):
            reason = strokes.add(taken)
    if reason:
        advice = Text("; допишите повторную серию", "; add the series that repeats it")
        raise rows[-1].error(_AIR, reason + advice)
    return strokes.flows


def _strokes(
    logbook: Logbook,
    rows: Sequence[LoggedRow],
    nozzle: Nozzle,
    least_vacuum: GaugePressure,
    *,
    is_first: bool,
) -> Iterator[Stroke]:
    place = place_for(nozzle.flow)
    for row in rows:
        opens = row is rows[0]
        filled = [field for field in FIELDS if row.get(field) is not None]
        sets_up = opens and is_first
        if sets_up or _CELL in filled:
            used = logbook.take(row, _CELL)
            with blaming(row, _CELL):
                piston.require_cell(used, place.cell)
        for vented in (_ZERO, _VENTED):
            if sets_up or vented in filled:
                rig_log.take_vented(logbook, row, vented, "eu5_line")
        if sets_up or row is rows[-1] or _VACUUM in filled:
            gauge = logbook.take(row, _VACUUM, "eu5_line")
            with blaming(row, _VACUUM):
                piston.require_vacuum(gauge, least_vacuum)
        if opens or _HUMIDITY in filled:
            humidity = logbook.take(row, _HUMIDITY, "room_humidity")
        stroke = Stroke(
            logbook.take(row, _FLOW, place.role),
            logbook.take(row, _AIR, place.role),
            logbook.take(row, _PRESSURE, place.role),
            logbook.take(row, _AT_NOZZLE, "eu5_line"),
            humidity,
        )
        with blaming(row):
            HumidityTable().weights(stroke.temperature, humidity)
        yield stroke
