"""A Druck PACE5000, left in bar and with overshoot allowed."""

from instruments.drivers.druck_pace import DruckPaceSettings
from instruments.protocols.dialogue import ENDINGS
from poverka.simulation import LineEmulator
from sim.emulators.pressure_controller import Regulator

_KILOPASCALS_IN = {"PA": 0.001, "MBAR": 0.1, "KPA": 1.0, "BAR": 100.0, "MPA": 1000.0}
_SET_POINT = ":SOUR:PRES:LEV:IMM:AMPL"
_VENT = f"{_SET_POINT}:VENT"
_SLEW = ":SOUR:PRES:SLEW"
_OVERSHOOT = f"{_SLEW}:OVER:STAT"
# A command may leave out optional nodes. A reply has them all.
_FULL_HEADERS = {
    ":SOUR": _SET_POINT,
    ":SOUR:PRES": _SET_POINT,
    ":SOUR:VENT": _VENT,
    f"{_SLEW}:OVER": _OVERSHOOT,
    ":OUTP": ":OUTP:STAT",
    ":SENS": ":SENS:PRES",
    ":UNIT": ":UNIT:PRES",
}
_SHORT_WORDS = {"ON": "1", "OFF": "0", "LINEAR": "LIN", "MAXIMUM": "MAX"}
_IDLE, _VENTING, _VENTED = 0, 1, 2
# The emulator does not know the atmosphere: venting is over when the pressure stops falling.
_STILL_KPA = 0.1


class DruckPaceEmulator(LineEmulator[DruckPaceSettings]):
    def power_on(self) -> None:
        self._regulator = Regulator(self.device, self.settings)
        span = '"135.00bara"' if self.settings.reference == "absolute" else '"135.00barg"'
        self._words = {
            ":UNIT:PRES": "BAR",
            f"{_SLEW}:MODE": "MAX",
            _OVERSHOOT: "1",
            ":SENS:PRES:RANG": span,
            ":SOUR:PRES:RANG": span,
        }
        self._slew = 100.0
        self._vent = _IDLE
        self._last_seen: float | None = None

    def receive(self, data: bytes) -> bytes:
        return super().receive(data).replace(b"\r\n", ENDINGS[self.settings.terminator])

    def answer(self, command: str) -> str | None:
        written, _, argument = command.partition(" ")
        header = written.upper().removesuffix("?")
        header = _FULL_HEADERS.get(header, header)
        if written.endswith("?"):
            value = self._value(header)
            return None if value is None else f"{header} {value}"
        if not argument.startswith('"'):  # the name of a range keeps its case
            argument = _SHORT_WORDS.get(argument.upper(), argument.upper())
        self._obey(header, argument)
        return None

    @property
    def _unit(self) -> float:
        return _KILOPASCALS_IN[self._words[":UNIT:PRES"]]

    def _value(self, header: str) -> str | None:
        if header == ":SENS:PRES":
            return f"{round(self._regulator.pressure(), 4) / self._unit:.7f}"
        if header == _VENT:
            return str(self._vent_status())
        return {
            "*IDN": f"GE Druck,Pace5000 User Interface,{self.serial},02.00.07",
            _SET_POINT: f"{self._regulator.set_point / self._unit:.7f}",
            _SLEW: f"{self._slew / self._unit:.7f}",
            ":OUTP:STAT": str(int(self._regulator.controlling)),
            **self._words,
        }.get(header)

    def _obey(self, header: str, argument: str) -> None:
        if header == _SET_POINT:
            self._regulator.aim_at(float(argument) * self._unit)
        elif header == _SLEW:
            self._slew = float(argument) * self._unit
        elif (header, argument) == (":OUTP:STAT", "1"):
            self._vent = _IDLE
            self._regulator.control()
        elif (header, argument) == (":OUTP:STAT", "0"):
            self._regulator.controlling = False
        elif (header, argument) == (_VENT, "1"):
            self._vent, self._last_seen = _VENTING, None
            self._regulator.vent()
        elif header in self._words:
            self._words[header] = argument

    def _vent_status(self) -> int:
        if self._vent == _VENTING and not self.device.can("do", "vent"):
            self._vent = _VENTED
        if self._vent == _VENTING:
            pressure = self._regulator.pressure()
            if self._last_seen is not None and abs(pressure - self._last_seen) < _STILL_KPA:
                self._vent = _VENTED
            self._last_seen = pressure
        return self._vent
