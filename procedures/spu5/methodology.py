"""Sections 3 and 5: the room, and what each instrument of the bench must be."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from pydantic import Field

from instruments.channel_lists import bench as channels
from instruments.channel_lists import rig as rig_channels
from poverka import (
    Channel,
    Duration,
    Exercise,
    GaugePressure,
    Need,
    Positive,
    Procedure,
    Quantity,
    Role,
    Temperature,
    Text,
)
from procedures import exercises
from procedures.nozzle_rigs.options import CalibrationOptions
from procedures.nozzle_rigs.rig_log import check_log
from procedures.nozzle_rigs.room import room
from procedures.nozzle_rigs.standards import calibration_roles, rig_role
from procedures.nozzle_rigs.sweep import pressure_roles
from procedures.spu5 import limits, sheets
from procedures.spu5.passport import Spu5Passport

# Table 3
_PRESSURE_RANK, _TEMPERATURE_RANK, _TIME_RANK = 3, 3, 5
#: 10.1: where the up stroke of absolute pressure starts, below its first point.
RUN_UP = limits.ABSOLUTE_RANGE[0] * 0.98
#: 10.1: a full vacuum cannot be drawn, so the top point is aimed at from inside its tolerance.
DEEPEST_VACUUM = limits.VACUUM_SPAN * (1 - limits.PRESSURE_TOLERANCE * 0.9)


class Spu5Options(CalibrationOptions):
    #: How many times finer than the rig's limit a standard must be. Table 3 gives only ranks.
    accuracy_ratio: float = Field(default=3, ge=1, le=100)
    #: A reading is steady while it moves by no more than this share of the rig's limit.
    steadiness: float = Field(default=0.1, gt=0, le=0.5)
    bath_timeout: Positive[Duration] = Duration(2, "h")
    leak_settling: Positive[Duration] = limits.LEAK_TIME
    leak_measuring: Positive[Duration] = limits.LEAK_TIME


def _roles(passport: Spu5Passport, options: Spu5Options) -> list[Role]:
    shown: list[Channel[Any]] = [
        rig_channels.FLOW,
        rig_channels.HUMIDITY,
        rig_channels.ABSOLUTE_PRESSURE,
        rig_channels.VACUUM,
        rig_channels.INTERVAL,
        *rig_channels.numbered(rig_channels.DP, passport.dp_transducers),
        *rig_channels.numbered(rig_channels.TEMPERATURE, passport.temperature_transducers),
    ]

    def line(
        stem: str, channel: Channel[Any], at: Sequence[Quantity], limit: Quantity
    ) -> list[Role]:
        error = channel.kind(limit.to("kPa"), "kPa").divided(options.accuracy_ratio)
        return pressure_roles(stem, Need(channel, at, error, _PRESSURE_RANK))

    vacuum = (GaugePressure(0, "kPa"), GaugePressure(-DEEPEST_VACUUM.to("kPa"), "kPa"))
    drops = (limits.DP_SPAN * 0, limits.DP_SPAN)
    thermometer = Need(
        channels.TEMPERATURE,
        (Temperature(0, "°C"), Temperature(40, "°C")),
        limits.TEMPERATURE_LIMIT.divided(options.accuracy_ratio),
        _TEMPERATURE_RANK,
    )
    bath = Need(channels.TEMPERATURE, (Temperature(0, "°C"), Temperature(50, "°C")))
    timer = Need(
        channels.ELAPSED,
        limits.INTERVALS,
        lambda time: (time * limits.TIME_LIMIT.value * 0.01).divided(options.accuracy_ratio),
        _TIME_RANK,
    )
    return [
        rig_role("spu5", shown),
        *line(
            "absolute",
            channels.ABSOLUTE_PRESSURE,
            (RUN_UP, limits.ABSOLUTE_RANGE[1]),
            limits.ABSOLUTE_LIMIT,
        ),
        *line("vacuum", channels.GAUGE_PRESSURE, vacuum, limits.VACUUM_LIMIT),
        *(
            line("dp", channels.DIFFERENTIAL_PRESSURE, drops, limits.DP_LIMIT)
            if passport.dp_transducers
            else []
        ),
        Role("bath", Text("термостат", "bath"), sets=[bath]),
        Role(
            "thermometer", Text("эталон температуры", "reference thermometer"), reads=[thermometer]
        ),
        Role("interval_timer", Text("секундомер", "timer"), reads=[timer], reads_at_rest=False),
        *calibration_roles(passport.to_calibrate),
    ]


def _exercises(passport: Spu5Passport, options: Spu5Options) -> list[Exercise]:
    return [*exercises.pressure_sources(_roles(passport, options)), exercises.bath("bath")]


_ROOM = room((84, 104.6))
SPU5 = Procedure(
    name="spu5",
    title=Text("Установка поверочная", "Verification rig"),
    methodology="МП 1734-13-2025",
    version="3",
    passport=Spu5Passport,
    options=Spu5Options,
    room=_ROOM,
    roles=_roles,
    exercises=_exercises,
    rehearse=True,
    readings=sheets.read_log,
    check_readings=partial(check_log, _ROOM),
    template=sheets.template,
)
