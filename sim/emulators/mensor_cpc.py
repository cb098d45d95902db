"""A Mensor CPC6050, left in bar, on its other channel and in the other pressure type."""

from instruments.drivers.mensor_cpc import MensorCpcSettings
from instruments.protocols.dialogue import ENDINGS
from poverka.simulation import LineEmulator
from sim.emulators.pressure_controller import Regulator

_UNITS = {"14": ("bar", 100.0), "15": ("mbar", 0.1), "22": ("kPa", 1.0), "23": ("Pa", 0.001)}
_MODES = ("CONTROL", "MEASURE", "VENT")


class MensorCpcEmulator(LineEmulator[MensorCpcSettings]):
    """Only the station's channel is piped to the bench; the other refuses its commands."""

    def power_on(self) -> None:
        self._regulator = Regulator(self.device, self.settings)
        self._channel = "B" if self.settings.channel == "A" else "A"
        self._unit, self._kilopascals = _UNITS["14"]
        self._type = "GAUGE" if self.settings.reference == "absolute" else "ABSOLUTE"
        self._mode = "MEASURE"
        self._errors: list[str] = []

    def receive(self, data: bytes) -> bytes:
        return super().receive(data).replace(b"\r\n", ENDINGS[self.settings.terminator])

    def answer(self, command: str) -> str | None:
        name, _, argument = command.strip().upper().partition(" ")
        if not name.endswith("?"):
            self._obey(name, argument)
            return None
        value = self._value(name[:-1])
        return ("E" if self._errors else " ") + value

    def _value(self, name: str) -> str:
        read = name if name in ("A", "B") else self._channel if not name else None
        if read == self.settings.channel:
            return f"{self._regulator.pressure() / self._kilopascals:+.5E}"
        if name == "ERROR":
            return self._errors.pop(0) if self._errors else "NO ERRORS"
        if name in _MODES:
            return "YES" if name == self._mode else "NO"
        values = {
            "ID": f"MENSOR,CPC6050,{self.serial},1.0.0",
            "CHAN": self._channel,
            "UNITS": self._unit,
            "PTYPE": self._type,
            "SETPT": f"{self._regulator.set_point / self._kilopascals:+.5E}",
        }
        if name not in values:
            self._errors.append("Syntax error")
        return values.get(name, "")

    def _obey(self, name: str, argument: str) -> None:
        if name == "CHAN":
            self._channel = argument
        elif self._channel != self.settings.channel:
            self._errors.append("Channel not present")
        elif name == "UNITS" and argument in _UNITS:
            self._unit, self._kilopascals = _UNITS[argument]
        elif name == "PTYPE":
            self._type = argument
        elif name == "SETPT":
            self._regulator.aim_at(float(argument) * self._kilopascals)
        elif name in _MODES:
            self._enter(name)
        else:
            self._errors.append("Syntax error")

    def _enter(self, mode: str) -> None:
        self._mode = mode
        if mode == "CONTROL":
            self._regulator.control()
        elif mode == "VENT":
            self._regulator.vent()
        else:
            self._regulator.controlling = False
