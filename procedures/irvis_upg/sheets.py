"""The workbook of `--readings`: 7.3, 7.5.3.1, 7.5.6, 7.5.7 and 7.5.10."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from instruments.channel_lists import bench as bench_channels
from instruments.channel_lists import rig as channels
from poverka import Channel, Duration, ErrorLimit, Quantity, Text
from poverka.logged import Blank, Field, LoggedFile, LoggedRow
from poverka.metrology.statistics import mean
from procedures.irvis_upg import flowing, leak_log, limits
from procedures.irvis_upg.passport import IrvisPassport
from procedures.nozzle_rigs.passport import total_flow
from procedures.nozzle_rigs.point_sheet import Point, PointSheet, read_sheets
from procedures.nozzle_rigs.rig import require_flow
from procedures.nozzle_rigs.rig_log import RigLog, column

# 7.5.7 gives its currents no tolerance. Beyond this share it is another point.
_CURRENT_TOLERANCE = 0.01


@dataclass(frozen=True)
class IrvisLog(RigLog):
    leaks: Mapping[str, Sequence[LoggedRow]] = field(default_factory=dict)


def _readings(channel: Channel[Any], symbol: str, count: int) -> list[Field[Any]]:
    return [column(channel, f"{symbol} {n}", f"{symbol} {n}") for n in range(1, count + 1)]


def _averaged(
    channel: Channel[Any], at: Quantity, aim: tuple[Quantity, Quantity], limit: ErrorLimit
) -> Point:
    return Point({column(channel, "точка", "point"): at}, aim, spread=limit.at(at) * 0.5)


def drop_sheet(passport: IrvisPassport) -> PointSheet:
    top, standard = (
        passport.dp_sensor.upper_limit.in_unit("kPa"),
        bench_channels.DIFFERENTIAL_PRESSURE,
    )
    limit = ErrorLimit.reduced(limits.DP_LIMIT, top)
    points = (top * share for share in limits.DP_SHARES)
    return PointSheet(
        "7.5.3.1 ΔP",
        channels.DP.label,
        [_averaged(channels.DP, at, (at, limit.at(top)), limit) for at in points],
        ("dp_standard", column(standard, "эталон перепада", "standard of the drop")),
        _readings(channels.DP, "ΔP", limits.READINGS),
        Text(
            "перепад снимали при установившемся давлении, с открытым входом «минус»",
            "each drop was read at a steady pressure, with the minus port open",
        ),
        repeats=limits.READINGS,
        vented=column(standard, "эталон при сбросе", "standard, vented", required=False),
    )


def _frequency_point(at: Quantity) -> Point:
    period, limit = Duration(1 / at.to("Hz"), "s"), ErrorLimit.relative(limits.FREQUENCY_LIMIT)
    return _averaged(channels.FREQUENCY, at, (period, period * limits.GENERATOR_ERROR), limit)


FREQUENCY_SHEET = PointSheet(
    "7.5.6 F",
    Text("частота", "frequency"),
    list(map(_frequency_point, limits.FREQUENCIES)),
    ("counter", column(bench_channels.PERIOD, "период по частотомеру", "counter's period")),
    _readings(channels.FREQUENCY, "F", limits.READINGS),
    Text(
        "частоту установка считала по 10·F импульсам, заново для каждого отсчёта",
        "the rig counted 10·F pulses anew for each reading of frequency",
    ),
    repeats=limits.READINGS,
)
CURRENT_SHEET = PointSheet(
    "7.5.7 I",
    Text("ток", "current"),
    [
        _averaged(
            channels.CURRENT,
            at,
            (at, at * _CURRENT_TOLERANCE),
            ErrorLimit.relative(limits.CURRENT_LIMIT),
        )
        for at in limits.CURRENTS
    ],
    ("current_source", column(bench_channels.CURRENT, "ток калибратора", "calibrator's current")),
    _readings(channels.CURRENT, "I", limits.READINGS),
    Text(
        "между отсчётами тока экран обновлялся", "the screen refreshed between readings of current"
    ),
    repeats=limits.READINGS,
)


def repeatability_sheet(passport: IrvisPassport) -> PointSheet:
    point, points = column(channels.FLOW, "точка", "point"), passport.flow_points
    opened = column(Channel("nozzles", str, Text.of("")), "открытые сопла", "open nozzles")

    def require(index: int, values: Sequence[Any]) -> None:
        pressure, air, *flows = values
        flowing.require_usual_air(pressure, air)
        require_flow(min(flows))
        flowing.require_the_point(*points[index], mean(flows))

    return PointSheet(
        "7.5.10 Q",
        Text("повторяемость расхода", "repeatability of flow"),
        [
            Point(
                {point: at, opened: " + ".join(nozzle.serial for nozzle in nozzles)},
                spread=total_flow(nozzles) * flowing.LIKELY_SPREAD,
            )
            for at, nozzles in points
        ],
        None,
        [
            column(channels.INLET_PRESSURE, "давление в ресивере", "receiver's pressure"),
            column(channels.TEMPERATURE, "температура в ресивере", "receiver's temperature"),
            *_readings(channels.FLOW, "Q", limits.REPEATS),
        ],
        Text(
            "расход снимали на наибольшей магистрали с указанными соплами, через минуту после "
            "их открытия, и между отсчётами экран обновлялся",
            "the flows were read on the widest line with the nozzles named, a minute after they "
            "opened, and the screen refreshed between readings",
        ),
        repeats=limits.REPEATS,
        require=require,
    )


def _point_sheets(passport: IrvisPassport) -> list[PointSheet]:
    drop = [drop_sheet(passport)] if passport.dp_sensor.irvis_idd else []
    return [*drop, FREQUENCY_SHEET, CURRENT_SHEET, repeatability_sheet(passport)]


def template(passport: IrvisPassport, options: object = None) -> list[Blank]:
    return [leak_log.blank(passport), *(sheet.blank for sheet in _point_sheets(passport))]


def read_log(passport: IrvisPassport, file: LoggedFile) -> IrvisLog:
    parts = file.parts(template(passport), passport.serial)
    leaks = (
        leak_log.read_leak_log(passport, parts[leak_log.SHEET]) if leak_log.SHEET in parts else {}
    )
    return IrvisLog(read_sheets(_point_sheets(passport), parts), leaks)
