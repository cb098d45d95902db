"""Druck PACE5000 pressure controller, and the first module of a PACE6000."""

import re
from functools import cached_property

from pydantic import field_validator

from instruments.dialogue import Dialogue, Terminator
from instruments.pressure_controller import ControllerSettings, PressureController
from instruments.replies import agrees, not_accepted, plain, wrong_model
from poverka import BenchError, DifferentialPressure, Duration, Identity, InputError, Quantity

_SET_POINT = ":SOUR:PRES:LEV:IMM:AMPL"
_VENT = f"{_SET_POINT}:VENT"
_VENT_FINISHED = 2
_VENT_POLL_SECONDS = 1.0


class DruckPaceSettings(ControllerSettings):
    #: The change of pressure in one second. Without it the controller keeps its own rate.
    slew: DifferentialPressure | None = None
    terminator: Terminator = "LF"
    vent_timeout: Duration = Duration(5, "min")

    @field_validator("slew", "vent_timeout")
    @classmethod
    def _positive(cls, value: Quantity | None) -> Quantity | None:
        if value is not None and value.value <= 0:
            raise InputError("должно быть больше нуля", "must be greater than zero")
        return value


class DruckPace(PressureController[DruckPaceSettings]):
    settings_model = DruckPaceSettings

    @cached_property
    def _talk(self) -> Dialogue:
        return Dialogue.ended_by(self.link, self.settings.terminator)

    def identify(self) -> Identity:
        self.link.drain()
        reply = self._talk.ask("*IDN?")
        match = re.fullmatch(r"\*IDN [^,]*,\s*(PACE ?[56]000)[^,]*,([^,]+),(.+)", reply, re.I)
        if match is None:
            raise wrong_model(reply, "Druck PACE")
        self._select(":UNIT:PRES", "KPA")
        self._check_range(":SENS:PRES:RANG")
        return Identity(match[1].upper(), match[2].strip(), match[3].strip())

    def close(self) -> None:
        self._talk.send(":GTL")

    def do_vent(self) -> None:
        # An abort may have left a reply unread. No query may stand between a fault and the vent.
        self.link.drain()
        self._talk.send(f"{_VENT} 1")
        deadline = self.clock.seconds() + self.settings.vent_timeout.to("s")
        while self._number(_VENT) != _VENT_FINISHED:
            if self.clock.seconds() >= deadline:
                raise BenchError(
                    "сброс давления не закончился за {limit}; линия может быть под давлением",
                    "venting did not end in {limit}; the line may still be under pressure",
                    limit=self.settings.vent_timeout,
                )
            self.clock.sleep(_VENT_POLL_SECONDS)

    def _measure(self) -> float:
        return self._number(":SENS:PRES")

    def _write_set_point(self, kilopascals: float) -> float:
        # A controller that is in control acts on a set point at once, so all else comes before.
        self._select(":UNIT:PRES", "KPA")
        self._check_range(":SOUR:PRES:RANG")
        self._select(":SOUR:PRES:SLEW:OVER", "0")
        if self.settings.slew is not None:
            self._limit_slew(self.settings.slew.to("kPa"))
        self._talk.send(f"{_SET_POINT} {plain(kilopascals)}")
        return self._number(_SET_POINT)

    def _control(self) -> None:
        self._select(":OUTP:STAT", "1")

    def _limit_slew(self, rate: float) -> None:
        self._select(":SOUR:PRES:SLEW:MODE", "LIN")
        self._talk.send(f":SOUR:PRES:SLEW {plain(rate)}")
        if not agrees(shown := self._number(":SOUR:PRES:SLEW"), rate):
            raise not_accepted(":SOUR:PRES:SLEW", rate, shown)

    def _check_range(self, header: str) -> None:
        """A range is named like "3.50barg"; a differential is a gauge range with both ports."""
        name = self._talk.match(f"{header}?", f'{header} +"(.+)"')[1]
        letter = "a" if self.settings.reference == "absolute" else "[gd]"
        if not re.fullmatch(f".*(?:bar|Pa|psi){letter}", name, re.I):
            raise self._wrong_reference(name)

    def _select(self, header: str, word: str) -> None:
        self._talk.send(f"{header} {word}")
        if (shown := self._talk.match(f"{header}?", rf"{header} +(\S+)")[1]) != word:
            raise not_accepted(header, word, shown)

    def _number(self, header: str) -> float:
        return self._talk.number(f"{header}?", f"{header} +")
