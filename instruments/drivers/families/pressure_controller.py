"""What pressure controllers share: one channel, chosen by the station, and a vent.

The unit and the kind of pressure are confirmed on connecting and before each set point, but not at
each reading.
"""

from typing import Any, ClassVar, Literal, TypeVar

from instruments.channel_lists.bench import (
    ABSOLUTE_PRESSURE,
    DIFFERENTIAL_PRESSURE,
    GAUGE_PRESSURE,
    VENT,
)
from instruments.protocols.replies import agrees, not_accepted
from poverka import BYTE_LINKS, BenchError, Channel, Driver, Link, Quantity, Settings, Verb

_CHANNELS: dict[str, Channel[Any]] = {
    "absolute": ABSOLUTE_PRESSURE,
    "gauge": GAUGE_PRESSURE,
    "differential": DIFFERENTIAL_PRESSURE,
}
_SET_POINT_RESOLUTION_KPA = 0.0005


class ControllerSettings(Settings):
    reference: Literal["absolute", "gauge", "differential"]

    @property
    def pressure(self) -> Channel[Any]:
        return _CHANNELS[self.reference]


S = TypeVar("S", bound=ControllerSettings)


class PressureController(Driver[Link, S]):
    """A model supplies the exchanges, all in kPa."""

    links = BYTE_LINKS
    settings_model: ClassVar[type[Settings]] = ControllerSettings

    def _measure(self) -> float:
        raise NotImplementedError

    def _write_set_point(self, kilopascals: float) -> float:
        """Write it, and return what is read back."""
        raise NotImplementedError

    def _control(self) -> None:
        raise NotImplementedError

    def can(self, verb: Verb, name: str) -> bool:
        return name == (VENT.name if verb == "do" else self.settings.pressure.name)

    def read(self, channel: Channel[Any]) -> Quantity:
        if not self.can("read", channel.name):
            raise TypeError(f"the controller does not measure {channel.name}")
        return self._pressure(self._measure())

    def set(self, channel: Channel[Any], value: Quantity | str) -> None:
        own = self.settings.pressure
        if channel.name != own.name or type(value) is not own.kind:
            raise TypeError(f"the controller sets {own.name}, not {channel.name} to {value!r}")
        assert isinstance(value, Quantity)
        shown = self._write_set_point(value.to("kPa"))
        if not agrees(shown, value.to("kPa"), _SET_POINT_RESOLUTION_KPA):
            raise not_accepted(own.label, value, self._pressure(shown))
        self._control()

    def _pressure(self, kilopascals: float) -> Quantity:
        kind: type[Quantity] = self.settings.pressure.kind
        return kind(kilopascals, "kPa")

    def _wrong_reference(self, shown: str) -> BenchError:
        return BenchError(
            "по файлу стенда нужно {wanted}, а контроллер показывает {shown}; "
            "выберите на нём другой диапазон или исправьте reference",
            "the station asks for {wanted}, but the controller shows {shown}; "
            "select another range on it, or correct `reference`",
            wanted=self.settings.pressure.label,
            shown=repr(shown),
        )
