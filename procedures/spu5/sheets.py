"""The workbook of `--readings`: the channels of 10.1 to 10.3, and the nozzles of 10.4.2."""

from typing import Any

from instruments.channel_lists import bench as bench_channels
from instruments.channel_lists import rig as channels
from poverka import Channel, Text
from poverka.logged import Blank, Field, LoggedFile
from procedures.nozzle_rigs.nozzle_sheets import nozzle_blanks, read_nozzles
from procedures.nozzle_rigs.options import CalibrationOptions
from procedures.nozzle_rigs.point_sheet import Point, PointSheet, read_sheets
from procedures.nozzle_rigs.rig_log import RigLog, column
from procedures.spu5 import limits
from procedures.spu5.passport import Spu5Passport
from procedures.spu5.pressure_lines import DOWN, UP, Line, lines

_STROKE = column(
    Channel("stroke", str, Text.of(""), choices={"up": UP, "down": DOWN}), "ход", "stroke"
)
VACUUM_SHEET = "10.1 pv"
#: By a line's stem: its sheet, and how its standard's column is headed.
_PRESSURES = {
    "absolute": ("10.1 pa", "эталон абсолютного давления", "standard of absolute pressure"),
    "vacuum": (VACUUM_SHEET, "эталон избыточного давления", "standard of gauge pressure"),
    "dp": ("10.1 Δp", "эталон перепада", "standard of the drop"),
}
_STROKES = Text(
    "Строки идут в порядке измерений. Перед обратным ходом выдерживают {hold} на верхнем пределе.",
    "The rows are in the order of work. Before the down stroke, hold {hold} at the top.",
).format(hold=limits.HOLD_AT_TOP)
_NEGATIVE = Text(
    "Эталон показывает разрежение со знаком минус, установка — без него.",
    "The standard shows a vacuum with a minus sign, and the rig without.",
)
_PRESSURE_UNSEEN = Text(
    "к точкам давления подходили снизу на прямом ходе и сверху на обратном, после выдержки {hold} "
    "на верхнем пределе; показания были установившимися",
    "each pressure was approached from below on the up stroke and from above on the down stroke, "
    "after {hold} at the top; the readings were steady",
).format(hold=limits.HOLD_AT_TOP)


def _of_the_rig(channel: Channel[Any]) -> Field[Any]:
    return column(channel, f"установка: {channel.label.ru}", f"rig: {channel.label.en}")


def pressure_sheet(line: Line) -> PointSheet:
    name, *heading = _PRESSURES[line.stem]
    point = column(line.kind, "точка", "point")
    within = abs(line.as_standard((line.high - line.low) * limits.PRESSURE_TOLERANCE))
    return PointSheet(
        name,
        line.kind.label,
        [
            Point(
                {point: at, _STROKE: "up" if stroke == UP else "down"},
                (line.as_standard(at), within),
                hold if hold == limits.HOLD_AT_TOP else None,
            )
            for stroke, at, hold in line.strokes
        ],
        (f"{line.stem}_standard", column(line.standard, *heading)),
        list(map(_of_the_rig, line.transducers)),
        _PRESSURE_UNSEEN,
        vented=column(line.standard, "эталон при сбросе", "standard, vented", required=False),
        notes=[_STROKES, *[_NEGATIVE] * (line.sign < 0)],
    )


def temperature_sheet(passport: Spu5Passport) -> PointSheet:
    point = column(channels.TEMPERATURE, "точка", "point")
    transducers = channels.numbered(channels.TEMPERATURE, passport.temperature_transducers)
    standard = column(bench_channels.TEMPERATURE, "эталон температуры", "reference thermometer")
    bounds = [Text.join(" … ", [at - by, at + by]) for at, by in limits.TEMPERATURE_POINTS]
    return PointSheet(
        "10.2 t",
        channels.TEMPERATURE.label,
        [Point({point: at}, (at, within)) for at, within in limits.TEMPERATURE_POINTS],
        ("thermometer", standard),
        list(map(_of_the_rig, transducers)),
        Text(
            "преобразователи температуры стояли в термостате рядом с эталоном до стабилизации",
            "the temperature transducers stood in the bath beside the standard until steady",
        ),
        notes=[Text("Точки: ", "The points: ") + Text.join("; ", bounds) + "."],
    )


_INTERVAL = column(channels.INTERVAL, "интервал", "interval")
TIME_SHEET = PointSheet(
    "10.3 τ",
    Text("время", "time"),
    [Point({_INTERVAL: at}, (at, at * limits.INTERVAL_TOLERANCE)) for at in limits.INTERVALS],
    ("interval_timer", column(bench_channels.ELAPSED, "секундомер", "timer")),
    [_of_the_rig(channels.INTERVAL)],
    Text(
        "секундомер и установку запускал один блок синхронизации",
        "one synchronising unit started both the timer and the rig",
    ),
)


def _channel_sheets(passport: Spu5Passport) -> list[PointSheet]:
    return [*map(pressure_sheet, lines(passport)), temperature_sheet(passport), TIME_SHEET]


def template(passport: Spu5Passport, options: CalibrationOptions) -> list[Blank]:
    nozzles = nozzle_blanks(passport.to_calibrate, options, limits.CALIBRATOR_VACUUM)
    return [*(sheet.blank for sheet in _channel_sheets(passport)), *nozzles]


def read_log(passport: Spu5Passport, file: LoggedFile) -> RigLog:
    parts = file.parts(template(passport, CalibrationOptions()), passport.serial)
    nozzles = read_nozzles(passport.to_calibrate, parts, limits.CALIBRATOR_VACUUM)
    return RigLog(read_sheets(_channel_sheets(passport), parts) | nozzles)
