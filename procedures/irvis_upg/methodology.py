"""Sections 3 and 5: the room, and what each instrument of the bench must be."""

from functools import partial
from typing import Any

from pydantic import Field

from instruments.channel_lists import bench as channels
from instruments.channel_lists import rig as rig_channels
from poverka import Channel, Duration, Exercise, Need, Positive, Procedure, Role, Settings, Text
from procedures import exercises
from procedures.irvis_upg import limits, sheets
from procedures.irvis_upg.passport import IrvisPassport
from procedures.nozzle_rigs.rig_log import check_log
from procedures.nozzle_rigs.room import HOURLY_DRIFT, room
from procedures.nozzle_rigs.standards import rig_role
from procedures.nozzle_rigs.sweep import pressure_roles


class IrvisOptions(Settings):
    #: How many times finer than the limit of 7.5.3.1 the pressure calibrator must be.
    accuracy_ratio: float = Field(default=3, ge=1, le=100)
    #: A pressure is steady while it moves by no more than this share of that limit.
    steadiness: float = Field(default=0.1, gt=0, le=0.5)
    #: At least the time that the screen takes to refresh. The methodology names no interval.
    between_readings: Positive[Duration] = Duration(3, "s")


def _roles(passport: IrvisPassport, options: IrvisOptions) -> list[Role]:
    shown: list[Channel[Any]] = [rig_channels.FLOW, rig_channels.TEMPERATURE, rig_channels.DP]
    shown += [rig_channels.INLET_PRESSURE, rig_channels.OUTLET_PRESSURE]
    shown += [rig_channels.FREQUENCY, rig_channels.CURRENT]
    periods = [Duration(1 / frequency.to("Hz"), "s") for frequency in limits.FREQUENCIES]
    switches = [channels.OUTPUT_ON, channels.OUTPUT_OFF]
    roles = [
        rig_role("irvis_upg", shown),
        Role(
            "signal_generator",
            Text("генератор сигналов", "signal generator"),
            sets=[
                Need(channels.FREQUENCY, limits.FREQUENCIES, lambda f: f * limits.GENERATOR_ERROR)
            ],
            does=switches,
        ),
        Role(
            "counter",
            Text("частотомер", "counter"),
            reads=[Need(channels.PERIOD, periods, lambda period: period * limits.COUNTER_ERROR)],
            reads_at_rest=False,
        ),
        Role(
            "current_source",
            Text("калибратор тока", "current calibrator"),
            sets=[Need(channels.CURRENT, limits.CURRENTS, limits.calibrator_error)],
            does=switches,
        ),
    ]
    if passport.dp_sensor.irvis_idd:
        top = passport.dp_sensor.upper_limit
        ends, error = (
            (top * 0, top),
            (top * limits.DP_LIMIT.value * 0.01).divided(options.accuracy_ratio),
        )
        roles += pressure_roles("dp", Need(channels.DIFFERENTIAL_PRESSURE, ends, error))
    return roles


def _exercises(passport: IrvisPassport, options: IrvisOptions) -> list[Exercise]:
    frequency = limits.FREQUENCIES[1]
    return [
        *exercises.pressure_sources(_roles(passport, options)),
        *exercises.signal_source("current_source", channels.CURRENT, min(limits.CURRENTS)),
        *exercises.signal_source("signal_generator", channels.FREQUENCY, frequency),
        exercises.counter("counter", "signal_generator", frequency),
    ]


_ROOM = room((84, 106.7), driest=5, drift=HOURLY_DRIFT, errors_stated=False)
IRVIS_UPG = Procedure(
    name="irvis_upg",
    title=Text("Установка поверочная газодинамическая", "Gas-dynamic verification rig"),
    methodology="МП 0445-13-2016",
    version="3",
    passport=IrvisPassport,
    options=IrvisOptions,
    room=_ROOM,
    roles=_roles,
    exercises=_exercises,
    rehearse=True,
    readings=sheets.read_log,
    check_readings=partial(check_log, _ROOM),
    template=sheets.template,
)
