"""A Vaisala PTU300 with echo on, left in non-metric units."""

import re

from poverka import Settings
from poverka.simulation import LineEmulator

_HECTOPASCALS_IN = {"hPa": 1.0, "kPa": 10.0, "inHg": 33.8639}
_DEFAULT_FORM = '6.1 "P=" P " " U6 3.1 "T=" T " " U3 3.1 "RH=" RH " " U4'
_CHANNELS = {"P": "atmospheric_pressure", "T": "air_temperature", "RH": "humidity"}


class VaisalaPtu300Emulator(LineEmulator[Settings]):
    reply_ending = "\r\n>"

    def power_on(self) -> None:
        self._metric = False
        self._pressure_unit = "inHg"
        self._form = '4.1 P " " U6 3.1 T " " U3 3.1 RH " " U4'

    def answer(self, command: str) -> str:
        return f"{command}\r\n{self._reply(command)}"

    def _reply(self, command: str) -> str:
        name, _, argument = command.partition(" ")
        name = name.upper()
        if name == "?":
            return (
                f"PTU300 / 5.16\r\nSerial number  : {self.serial}\r\nSerial mode    : STOP\r\n"
                "Module 1       : BARO-1\r\nModule 2       : not installed"
            )
        if name == "UNIT" and argument.upper() in ("M", "N"):
            self._metric = argument.upper() == "M"
            return f"Output units   : {'metric' if self._metric else 'non metric'}"
        if name == "UNIT" and argument.removeprefix("P ") in _HECTOPASCALS_IN:
            self._pressure_unit = argument.removeprefix("P ")
            return f"P              : {self._pressure_unit}"
        if name == "FORM":
            self._form = _DEFAULT_FORM if argument == "/" else argument
            return "OK"
        if name == "SEND":
            return self._reading()
        return "No errors" if name == "ERRS" else "Unknown command"

    def _reading(self) -> str:
        text, unit, digits, decimals = "", "", 3, 1
        for word in re.findall(r'"[^"]*"|\S+', self._form):
            token = word.upper()
            if token.startswith('"'):
                text += word[1:-1]
            elif token == "#T":
                text += "\t"
            elif token[0].isdigit():
                digits, decimals = map(int, token.split("."))
            elif token.startswith("U"):
                text += unit.ljust(int(token[1:] or 0))
            elif token in _CHANNELS:
                value, unit = self._measure(token)
                width = digits + 1 + decimals
                text += "*" * width if value is None else f"{value:{width}.{decimals}f}"
        return text

    def _measure(self, quantity: str) -> tuple[float | None, str]:
        """`None` for a sensor that the bench model does not fit."""
        name = _CHANNELS[quantity]
        unit = {"P": self._pressure_unit, "T": "'C" if self._metric else "'F"}.get(quantity, "%RH")
        if not self.device.can("read", name):
            return None, unit
        value = self.device.read(name)
        if quantity == "P":
            return value.to("hPa") / _HECTOPASCALS_IN[unit], unit
        if quantity == "T":
            return value.to("°C") if self._metric else value.to("°C") * 1.8 + 32, unit
        return value.to("%"), unit
