"""Druck PACE5000 pressure controller, and the first module of a PACE6000.

Pages are those of the SCPI manual K0472, issue 1.

Overshoot is switched off, and the panel is given back at the end. A vent waits for the status 0 or
2. After trapped pressure (3), an aborted vent (4) or `vent_timeout` the line may still be under
pressure.
"""

import re
from functools import cached_property

from pydantic import field_validator

from instruments.drivers.families.pressure_controller import ControllerSettings, PressureController
from instruments.protocols.dialogue import ENDINGS, Dialogue, Terminator
from instruments.protocols.replies import agrees, not_accepted, plain, wrong_model
from poverka import BenchError, DifferentialPressure, Duration, Identity, InputError, Quantity, Text

_SET_POINT = ":SOUR:PRES:LEV:IMM:AMPL"
_VENT = f"{_SET_POINT}:VENT"
_NO_VENT, _VENTING = "0", "1"
# The manual has 0, 1 and 2 (p. 4-38). Firmware 02.00.07 adds these, and may go from 1 to 0.
_VENT_FAULTS = {
    "3": Text("в линии осталось запертое давление", "pressure is trapped in the line"),
    "4": Text("сброс прерван", "the vent was aborted"),
}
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
        ending = ENDINGS[self.settings.terminator]
        # Service requests come unasked, if another program has left them on (p. 4-50).
        return Dialogue(self.link, ending, ending[-1:], lambda line, _: line.startswith(":SRQ "))

    def identify(self) -> Identity:
        self.link.drain()
        reply = self._talk.ask("*IDN?")
        model = r"(PACE ?[56]000|PACE(?=,))[^,]*"  # p. 4-71 has the name without a number
        match = re.fullmatch(rf"[^,]*,\s*{model},([^,]+),(.+)", reply, re.I)
        if match is None:
            raise wrong_model(reply, "Druck PACE")
        self._select(":UNIT:PRES", "KPA")
        self._check_range(":SENS:PRES:RANG")
        return Identity(match[1].upper(), match[2].strip(), match[3].strip())

    def close(self) -> None:
        self._talk.send(":GTL")  # lifts a lock-out, but stays in remote mode
        self._talk.send(":LOC")

    def do_vent(self) -> None:
        # An abort may have left a reply unread. No query may stand between a fault and the vent.
        self.link.drain()
        deadline = self.clock.seconds() + self.settings.vent_timeout.to("s")
        if (status := self._start_vent()) == _NO_VENT:
            # Either it is over already, or the command was lost. A second vent does no harm.
            self.clock.sleep(_VENT_POLL_SECONDS)
            status = self._start_vent()
        while status == _VENTING:
            if self.clock.seconds() >= deadline:
                raise BenchError(
                    "сброс давления не закончился за {limit}; линия может быть под давлением",
                    "venting did not end in {limit}; the line may still be under pressure",
                    limit=self.settings.vent_timeout,
                )
            self.clock.sleep(_VENT_POLL_SECONDS)
            status = self._vent_status()
        if status in _VENT_FAULTS:
            raise BenchError(
                "{cause} (состояние сброса {status}); линия может быть под давлением, "
                "сбросьте его с панели контроллера",
                "{cause} (vent status {status}); the line may still be under pressure, "
                "so vent it from the controller's panel",
                cause=_VENT_FAULTS[status],
                status=status,
            )

    def _start_vent(self) -> str:
        self._talk.send(f"{_VENT} 1")
        return self._vent_status()

    def _vent_status(self) -> str:
        return self._talk.match(f"{_VENT}?", f"{_VENT} +([0-4])")[1]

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
        # A reply spells out the optional last node of its header (p. 4-43).
        if (shown := self._talk.match(f"{header}?", rf"{header}(?::STAT)? +(\S+)")[1]) != word:
            raise not_accepted(header, word, shown)

    def _number(self, header: str) -> float:
        return self._talk.number(f"{header}?", f"{header} +")
