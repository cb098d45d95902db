"""Fluke (Hart) 7341 calibration bath.

It takes −40 to 150 °C in steps of 0.01 °C.
"""

from instruments.protocols.hart import HartInstrument
from instruments.protocols.replies import not_accepted
from poverka import BenchError, Identity, Temperature, Text

_LOWEST, _HIGHEST = Temperature(-40, "°C"), Temperature(150, "°C")


class Fluke7341(HartInstrument):
    line = "2400 8N1"

    def identify(self) -> Identity:
        match = self._introduce("*ver", r"ver\.7341,(\S+)", "Fluke 7341")
        self._confirm_celsius()
        return Identity("7341", firmware=match[1])

    def set_temperature(self, value: Temperature) -> None:
        if not _LOWEST <= value <= _HIGHEST:
            raise BenchError(
                "{value} вне диапазона термостата, от {low} до {high}; нужен другой термостат",
                "{value} is outside the bath's range, {low} to {high}; use another bath",
                value=value,
                low=_LOWEST,
                high=_HIGHEST,
            )
        # The set point is a bare number, taken in whatever unit the panel is in by now.
        self._confirm_celsius()
        digits = f"{value.to('°C'):z.2f}"
        self._set(f"s={digits}")
        shown = self._celsius("s", "set")
        if shown.value != float(digits):
            raise not_accepted(Text("уставка", "set point"), value, shown)

    def _confirm_celsius(self) -> None:
        self._check_unit(self._labelled("u", "u", "([A-Za-z])")[1].upper())
