"""Sections 3 and 5: the room, and what each instrument of the bench must be."""

from functools import partial
from typing import Any

from pydantic import Field

from instruments.channel_lists import rig as channels
from poverka import Channel, DifferentialPressure, Positive, Procedure, Role, Text
from procedures.nozzle_rigs.options import CalibrationOptions
from procedures.nozzle_rigs.rig_log import check_log
from procedures.nozzle_rigs.room import HOURLY_DRIFT, room
from procedures.nozzle_rigs.standards import calibration_roles, rig_role
from procedures.upra import sheets
from procedures.upra.passport import UpraPassport


class UpraOptions(CalibrationOptions):
    #: 8.1.1 gives only the largest drop. With none at all, no leak could show.
    least_leak_drop: Positive[DifferentialPressure] = DifferentialPressure(3, "kPa")
    #: 8.1.2 gives no tolerance. The pressure may end this share away from 750 kPa.
    leak_pressure_tolerance: float = Field(default=0.05, gt=0, le=0.5)


def _roles(passport: UpraPassport, options: UpraOptions) -> list[Role]:
    shown: list[Channel[Any]] = [
        channels.FLOW,
        channels.TEMPERATURE,
        channels.HUMIDITY,
        channels.DP,
    ]
    shown += [channels.ABSOLUTE_PRESSURE, channels.INLET_PRESSURE]
    shown += [channels.OUTLET_PRESSURE] if passport.vacuum else []
    return [rig_role("upra", shown), *calibration_roles(passport.nozzles)]


_ROOM = room((96, 104), drift=HOURLY_DRIFT)
UPRA = Procedure(
    name="upra",
    title=Text("Установка поверочная", "Verification rig"),
    methodology="МП 1721-13-2024",
    version="3",
    passport=UpraPassport,
    options=UpraOptions,
    room=_ROOM,
    roles=_roles,
    rehearse=True,
    readings=sheets.read_log,
    check_readings=partial(check_log, _ROOM),
    template=sheets.template,
)


def without_vacuum(passport: UpraPassport) -> Text | None:
    return None if passport.vacuum else Text("нет магистрали разрежения", "no vacuum line")


def without_overpressure(passport: UpraPassport) -> Text | None:
    absent = Text("нет магистрали избыточного давления", "no overpressure line")
    return None if passport.overpressure else absent
