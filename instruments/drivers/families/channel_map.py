"""What the generic drivers share: from a channel's table in the station file to its values."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field

from instruments.protocols.replies import agrees, not_accepted
from poverka import BenchError, Channel, InputError, Number, Quantity, Settings, Text, unexpected


class MappedChannel(Settings):
    """On the instrument's side a quantity is a number in `unit`, and a choice is its code."""

    unit: str = ""
    #: How far, in `unit`, a setting may read back from what was written.
    tolerance: float = Field(default=0.0, ge=0)
    choices: dict[str, int | str] = Field(default_factory=dict)
    #: False where a reading or a setting does something that must not be done twice.
    repeatable: bool = True

    def to_value(self, channel: Channel[Any], shown: float | str) -> Quantity | str:
        """From what the instrument shows: a number for a quantity, else text."""
        if channel.kind is not str:
            if isinstance(shown, str):
                raise _misfit(channel, Text("нужно число, а не текст", "it needs a number"))
            value: Quantity = channel.kind(shown, self._unit_of(channel))
            return value
        text = str(shown)
        if self.choices:
            names = {str(code): name for name, code in self.choices.items()}
            if text not in names:
                raise unexpected(text)
            text = names[text]
        if not text or (channel.choices and text not in channel.choices):
            raise unexpected(text)
        return text

    def from_value(self, channel: Channel[Any], value: Quantity | str) -> float | str:
        """What the instrument is to be given."""
        if type(value) is not channel.kind:
            raise TypeError(f"{value!r} is not a value of {channel.name}")
        if isinstance(value, Quantity):
            return value.to(self._unit_of(channel))
        codes: Mapping[str, int | str] = self.choices or {value: value}
        if value not in codes:
            cause = Text("в choices нет «{value}»", "choices has no '{value}'")
            raise _misfit(channel, cause.format(value=value))
        return str(codes[value])

    def agrees(self, channel: Channel[Any], written: float | str, shown: float | str) -> bool:
        if isinstance(written, str) or isinstance(shown, str):
            return shown == written
        if channel.kind is Number and written.is_integer():
            return abs(shown - written) <= self.tolerance  # a count is right to its last digit
        return agrees(shown, written, self.tolerance)

    def confirm(self, channel: Channel[Any], written: float | str, shown: float | str) -> None:
        if not self.agrees(channel, written, shown):
            raise not_accepted(channel.label, written, shown)

    def _unit_of(self, channel: Channel[Any]) -> str:
        try:
            return str(channel.kind.find_unit(self.unit).symbol)
        except InputError as error:
            raise _misfit(channel, error.text()) from None


def cannot_write(channel: Channel[Any], value: object) -> BenchError:
    cause = Text("нельзя записать «{value}»", "'{value}' cannot be written")
    return _misfit(channel, cause.format(value=value))


def _misfit(channel: Channel[Any], cause: Text) -> BenchError:
    return BenchError(
        "settings.channels.{name} в файле стенда: {cause}",
        "settings.channels.{name} in the station file: {cause}",
        name=channel.name,
        cause=cause,
    )
