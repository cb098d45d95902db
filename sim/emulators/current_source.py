"""A SCPI current source, left in voltage mode with its output off."""

from typing import ClassVar

from instruments.drivers.families.current_source import CurrentSourceSettings, SourceModel
from instruments.protocols.dialogue import ENDINGS
from poverka import Current
from poverka.simulation import LineEmulator


class CurrentSourceEmulator(LineEmulator[CurrentSourceSettings]):
    """The load never reaches the voltage limit."""

    model: ClassVar[SourceModel]
    #: The reply to `*IDN?`, with `{serial}`.
    identity: ClassVar[str]
    #: A range's full scale, over its name.
    full_scale: ClassVar[float] = 1.0

    def power_on(self) -> None:
        model = self.model
        self._words = {model.function: "VOLT", model.output: "0"}
        self._numbers = {model.level: 0.0, model.voltage_limit: 21.0}
        self._numbers[model.range] = model.ranges[0] * self.full_scale

    def receive(self, data: bytes) -> bytes:
        return super().receive(data).replace(b"\r\n", ENDINGS[self.settings.terminator])

    def spelled(self, value: float) -> str:
        return f"{value:+.6E}"

    def answer(self, command: str) -> str | None:
        if command == self.model.in_compliance:
            return "0"
        header, _, argument = command.partition(" ")
        if header[1:].removesuffix("?") in (*self._words, *self._numbers):
            header = header.removeprefix(":")  # a leading colon is optional
        if not header.endswith("?"):
            self._obey(header, argument)
            return None
        return {
            "*IDN": self.identity.format(serial=self.serial),
            **self._words,
            **{name: self.spelled(value) for name, value in self._numbers.items()},
        }.get(header[:-1])

    def _obey(self, header: str, argument: str) -> None:
        model, numbers = self.model, self._numbers
        if header in self._words:
            self._words[header] = argument
            if header == model.output:
                self.device.do("output_on" if argument == "1" else "output_off")
        elif header == model.voltage_limit:
            numbers[header] = float(argument)
        elif header == model.range:
            scale = float(argument) * self.full_scale
            if float(argument) in model.ranges and abs(numbers[model.level]) <= scale:
                numbers[header] = scale
        elif header == model.level and abs(float(argument)) <= numbers[model.range]:
            numbers[header] = float(argument)
            self.device.set("current", Current(float(argument), "A"))
