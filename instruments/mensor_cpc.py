"""Mensor CPC6000 and CPC6050 pressure controllers, in the Mensor command set."""

import re
from functools import cached_property
from typing import Literal

from instruments.dialogue import Dialogue
from instruments.pressure_controller import ControllerSettings, PressureController
from instruments.replies import NUMBER, measured, not_accepted, plain, reported, wrong_model
from poverka import Identity

_KILOPASCALS = 22
_ERROR_QUEUE_LENGTH = 10
# An emulated gauge pressure is counted from the barometer, so it cannot serve as a differential.
_PRESSURE_TYPES = {
    "absolute": ("ABSOLUTE", "ABSOLUTE EMULATION"),
    "gauge": ("GAUGE", "GAUGE EMULATION"),
    "differential": ("GAUGE",),
}


class MensorCpcSettings(ControllerSettings):
    channel: Literal["A", "B"] = "A"


class MensorCpc(PressureController[MensorCpcSettings]):
    settings_model = MensorCpcSettings

    @cached_property
    def _talk(self) -> Dialogue:
        return Dialogue(self.link, b"\r", b"\n")

    def identify(self) -> Identity:
        self.link.drain()
        reply = self._talk.ask("Id?")
        match = re.fullmatch(r"[ E] *MENSOR, *((?:CPC ?)?60[05]0?),([^,]+),(.+)", reply, re.I)
        if match is None:
            raise wrong_model(reply, "Mensor CPC")
        if reply.startswith("E"):
            self._take_errors()  # they are from before this session
        self._select_channel_and_unit()
        accepted = _PRESSURE_TYPES[self.settings.reference]
        if self._ask("Ptype?").upper() not in accepted:
            # Under control, the same set point of another type would move the pressure.
            self._talk.send("Measure")
            self._talk.send(f"Ptype {accepted[0].capitalize()}")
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
        return self._number(f"{self.settings.channel}?")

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

    def _check_type(self) -> None:
        if (shown := self._ask("Ptype?")).upper() not in _PRESSURE_TYPES[self.settings.reference]:
            raise self._wrong_reference(shown)

    def _select_channel_and_unit(self) -> None:
        for name, value, wanted in (
            ("Chan", self.settings.channel, self.settings.channel),
            ("Units", _KILOPASCALS, "kPa"),
        ):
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

    def _number(self, query: str) -> float:
        if not re.fullmatch(NUMBER, reply := self._ask(query)):
            raise self.link.reject(reply)
        return measured(reply)

    def _take_errors(self) -> list[str]:
        errors = []
        for _ in range(_ERROR_QUEUE_LENGTH + 1):
            error = self._talk.ask("Error?")[1:].strip()
            if error.upper() == "NO ERRORS":
                break
            errors.append(error)
        return errors
