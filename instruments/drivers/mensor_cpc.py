"""Mensor CPC6000 and CPC6050 pressure controllers, in the Mensor command set.

The rate and the overshoot stay as set on the panel, and `terminator` must be the ending chosen
there. A differential is never emulated with the barometer. No source gives a CPC6000's channel D a
query: the driver selects it, and reads the active channel with `?`.
"""

import re
from functools import cached_property
from typing import Literal, Self

from pydantic import model_validator

from instruments.drivers.families.pressure_controller import ControllerSettings, PressureController
from instruments.protocols.dialogue import ENDINGS, Dialogue, Terminator
from instruments.protocols.replies import (
    NUMBER,
    measured,
    not_accepted,
    plain,
    reported,
    wrong_model,
)
from poverka import Identity, InputError

_KILOPASCALS = 22
_ERROR_QUEUE_LENGTH = 10
# An emulated gauge pressure is counted from the barometer, so it cannot serve as a differential.
_PRESSURE_TYPES = {
    "absolute": ("ABSOLUTE", "ABSOLUTE EMULATION"),
    "gauge": ("GAUGE", "GAUGE EMULATION"),
    "differential": ("GAUGE",),
}


class MensorCpcSettings(ControllerSettings):
    #: D is the differential channel of a CPC6000.
    channel: Literal["A", "B", "D"] = "A"
    #: What ends a reply, as chosen on the panel. Commands end with CR whatever it is.
    terminator: Terminator = "CRLF"

    @model_validator(mode="after")
    def _d_is_differential(self) -> Self:
        if self.channel == "D" and self.reference != "differential":
            raise InputError(
                'канал D измеряет перепад: нужно reference = "differential"',
                'channel D measures a difference: it needs reference = "differential"',
            )
        return self


class MensorCpc(PressureController[MensorCpcSettings]):
    settings_model = MensorCpcSettings

    @cached_property
    def _talk(self) -> Dialogue:
        return Dialogue(self.link, b"\r", ENDINGS[self.settings.terminator][-1:])

    def identify(self) -> Identity:
        self.link.drain()
        reply = self._talk.ask("Id?")
        match = re.fullmatch(r"[ E] *MENSOR, *((?:CPC ?)?60[05]0?),([^,]+),(.+)", reply, re.I)
        if match is None:
            raise wrong_model(reply, "Mensor CPC")
        if reply.startswith("E"):
            self._take_errors()  # they are from before this session
        self._select_channel_and_unit()
        if self._other_type() is not None:
            # Under control, the same set point of another type would move the pressure.
            self._talk.send("Measure")
            self._talk.send(f"Ptype {_PRESSURE_TYPES[self.settings.reference][0].capitalize()}")
            self._check_type()
        return Identity(match[1], match[2].strip(), match[3].strip())

    def do_vent(self) -> None:
        """The protocol does not tell when venting has ended, only that it is the mode."""
        self.link.drain()  # an abort may have left a reply unread
        self._talk.send(f"Chan {self.settings.channel}")
        self._talk.send("Vent")
        # The flag of a pending error is ignored: a fault is the usual reason for venting.
        self._check_mode("Vent", self._talk.ask("Vent?")[1:].strip())

    def _measure(self) -> float:
        if self.settings.channel != "D":
            return self._number(f"{self.settings.channel}?")
        # No source gives D a query of its own. "?" reads the active channel, in any of the
        # output formats, each of which begins with the pressure.
        self._select("Chan", "D", "D")
        return self._number("?", after="(?:,.*)?")

    def _write_set_point(self, kilopascals: float) -> float:
        # A controller that is in control acts on a set point at once, so all else comes before.
        self._select_channel_and_unit()
        self._check_type()
        self._talk.send(f"Setpt {plain(kilopascals)}")
        return self._number("Setpt?")

    def _control(self) -> None:
        self._talk.send("Control")
        self._check_mode("Control", self._ask("Control?"))

    def _check_mode(self, mode: str, shown: str) -> None:
        if shown.upper() not in ("YES", mode.upper()):
            raise not_accepted(mode, "YES", shown)

    def _other_type(self) -> str | None:
        """The pressure type, if it is not the station's. Choosing channel D is choosing a type."""
        if self.settings.channel == "D":
            return None
        shown = self._ask("Ptype?")
        return None if shown.upper() in _PRESSURE_TYPES[self.settings.reference] else shown

    def _check_type(self) -> None:
        if (shown := self._other_type()) is not None:
            raise self._wrong_reference(shown)

    def _select_channel_and_unit(self) -> None:
        self._select("Chan", self.settings.channel, self.settings.channel)
        self._select("Units", _KILOPASCALS, "kPa")

    def _select(self, name: str, value: object, wanted: str) -> None:
        self._talk.send(f"{name} {value}")
        if (shown := self._ask(f"{name}?")).upper() != wanted.upper():
            raise not_accepted(name, wanted, shown)

    def _ask(self, query: str) -> str:
        reply = self._talk.ask(query)
        if reply.startswith("E"):
            raise reported("; ".join(self._take_errors()))
        if not reply.startswith(" "):
            raise self.link.reject(reply)
        return reply.strip()

    def _number(self, query: str, after: str = "") -> float:
        reply = self._ask(query)
        if (match := re.fullmatch(f"({NUMBER}){after}", reply)) is None:
            raise self.link.reject(reply)
        return measured(match[1])

    def _take_errors(self) -> list[str]:
        errors = []
        for _ in range(_ERROR_QUEUE_LENGTH + 1):
            error = self._talk.ask("Error?")[1:].strip()
            if error.upper() == "NO ERRORS":
                break
            errors.append(error)
        return errors
