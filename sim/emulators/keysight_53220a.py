"""A Keysight 53220A, left with AC coupling, auto-level, binary readings and a time-out of 1 s."""

import struct

from instruments.drivers.keysight_53220a import Keysight53220ASettings
from poverka.simulation import LineEmulator

_NOT_A_NUMBER = 9.91e37
_SLOWEST_AUTO_LEVEL_HERTZ = 50
_GATE, _TIMEOUT = "SENS:FREQ:GATE:TIME", "SYST:TIM"
_FIRMWARE = "03.02-1924.2831-3.15-4.16-127-159-35"


def _spelled(value: float, decimals: int) -> str:
    """The counter's exponent has three digits."""
    mantissa, exponent = f"{value:+.{decimals}E}".split("E")
    return f"{mantissa}E{int(exponent):+04d}"


class Keysight53220AEmulator(LineEmulator[Keysight53220ASettings]):
    """Only the station's channel is wired to the bench."""

    reply_ending = "\n"

    def power_on(self) -> None:
        self._port = port = f"INP{self.settings.channel}"
        self._numbers = {f"{port}:IMP": 1e6, f"{port}:RANG": 5.0, f"{port}:LEV": 0.0}
        self._numbers |= {_GATE: 0.1, _TIMEOUT: 1.0}
        self._coupling, self._auto_level, self._wired = "AC", True, False
        self._reading, self._ends = _NOT_A_NUMBER, 0.0
        self._reports_the_end = False
        self._is_binary = True

    def answer(self, command: str) -> str | None:
        header, _, argument = command.partition(" ")
        if not header.endswith("?"):
            self._obey(header, argument)
            return None
        if header == "*ESR?":
            ended = self._reports_the_end and self.clock.seconds() >= self._ends
            self._reports_the_end &= not ended
            return f"{ended:+d}"
        return {
            "*IDN": f"Agilent Technologies,53220A,{self.serial},{_FIRMWARE}",
            "FETC": self._fetched(),
            "FORM:DATA": "REAL,64" if self._is_binary else "ASC,15",
            f"{self._port}:COUP": self._coupling,
            **{name: _spelled(value, 8) for name, value in self._numbers.items()},
        }.get(header[:-1])

    def _fetched(self) -> str:
        if self._is_binary:
            return "#0" + struct.pack(">d", self._reading).decode("latin-1")
        return _spelled(self._reading, 15)

    def _obey(self, header: str, argument: str) -> None:
        if header in self._numbers:
            self._numbers[header] = float(argument)
            self._auto_level &= header != f"{self._port}:LEV"
        elif header == f"{self._port}:COUP":
            self._coupling = argument
        elif header == "FORM:DATA":
            self._is_binary = argument.startswith("REAL")
        elif header == "CONF:FREQ":
            self._wired = argument.endswith(f"(@{self.settings.channel})")
            self._auto_level, self._numbers[_GATE] = True, 0.1
        elif header in ("*CLS", "*OPC"):
            self._reports_the_end = header == "*OPC"
        elif header == "INIT:IMM":
            self._measure()

    def _measure(self) -> None:
        hertz, seconds = self._signal(), self._numbers[_TIMEOUT]
        self._reading = _NOT_A_NUMBER
        if hertz > 0 and (needed := self._numbers[_GATE] + 1 / hertz) <= seconds:
            self._reading, seconds = hertz, needed
        self._ends = self.clock.seconds() + seconds

    def _signal(self) -> float:
        """The frequency that gets through the input; zero for none."""
        try:
            hertz: float = self.device.read("frequency").to("Hz") if self._wired else 0.0
        except LookupError:
            return 0.0
        misses_slow_pulses = self._auto_level or self._coupling != "DC"
        return 0.0 if misses_slow_pulses and hertz < _SLOWEST_AUTO_LEVEL_HERTZ else hertz
