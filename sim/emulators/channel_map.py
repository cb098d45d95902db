"""What the generic emulators share: a device's channels as the station file maps them."""

from instruments.channel_lists import bench as channels
from instruments.drivers.families.channel_map import MappedChannel
from instruments.protocols.replies import plain
from poverka import Channel, Number, Quantity
from poverka.simulation import Device

_BENCH_KINDS = {c.name: c.kind for c in vars(channels).values() if isinstance(c, Channel)}


class MappedDevice:
    """Values are as on the wire: a number in the mapped unit, or text, or a choice's code."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._written: dict[str, float | str] = {}

    def shown(self, name: str, mapped: MappedChannel) -> float | str:
        if not self._device.can("read", name):
            return self.setting(name)
        value = self._device.read(name)
        if isinstance(value, Quantity):
            return value.to(mapped.unit)
        if isinstance(value, int | float):  # a bare count, or a flag
            return plain(value) if float(value).is_integer() else value
        return str(mapped.choices.get(value, value))

    def setting(self, name: str, unset: float | str = 0.0) -> float | str:
        return self._written.get(name, unset)

    def write(self, name: str, mapped: MappedChannel, text: str, *, is_text: bool = False) -> None:
        """`is_text` is for a wire that tells text from numbers."""
        kind: type[Quantity] | type[str]
        kind = str if is_text and not mapped.unit else self._kind(name, mapped)
        if issubclass(kind, Quantity):
            self._device.set(name, kind(float(text), mapped.unit))
            self._written[name] = float(text)
        else:
            names = {str(code): choice for choice, code in mapped.choices.items()}
            self._device.set(name, names.get(text, text))
            self._written[name] = text

    def _kind(self, name: str, mapped: MappedChannel) -> type[Quantity] | type[str]:
        """The wire does not say which kind of quantity a number is, so it is inferred."""
        if mapped.choices:
            return str
        if name in _BENCH_KINDS:
            return _BENCH_KINDS[name]
        if self._device.can("read", name):
            value = self._device.read(name)
            return Number if isinstance(value, int | float) else type(value)
        kinds = [k for k in Quantity.__subclasses__() if mapped.unit in (u.symbol for u in k.units)]
        if len(kinds) != 1:
            raise LookupError(f"the bench model needs read_{name} to show which kind {name} is")
        return kinds[0]
