"""An instrument that has just the registers in its station file, each value read whole.

What the map names and the bench model lacks is an illegal address, as on a real device.
"""

from instruments.drivers.generic_modbus import GenericModbusSettings, ModbusChannel
from instruments.protocols.modbus_registers import Registers
from instruments.protocols.replies import plain
from poverka import LinkError
from poverka.simulation import ModbusEmulator
from sim.emulators.channel_map import MappedDevice


class GenericModbusEmulator(ModbusEmulator[GenericModbusSettings]):
    def power_on(self) -> None:
        self._channels = MappedDevice(self.device)

    def read_registers(self, address: int, count: int) -> list[int]:
        return self._read("holding", address, count)

    def read_input_registers(self, address: int, count: int) -> list[int]:
        return self._read("input", address, count)

    def holds_float(self, address: int) -> bool:
        types = [m.type for m in self.settings.channels.values() if m.address == address]
        return bool(types) and all(name in ("float32", "float64") for name in types)

    def read_coil(self, address: int) -> bool:
        return self._read("coil", address, 1) == [1]

    def write_registers(self, address: int, values: list[int]) -> None:
        self._write("holding", address, values, enron=False)

    def write_enron_registers(self, address: int, values: list[int]) -> None:
        self._write("holding", address, values, enron=True)

    def write_coil(self, address: int, *, on: bool) -> None:
        self._write("coil", address, [int(on)], enron=False)

    def _read(self, table: str, address: int, count: int) -> list[int]:
        def is_asked(place: Registers) -> bool:
            return (place.table, place.address, place.count) == (table, address, count)

        channels = self.settings.channels.items()
        for name, mapped in channels:
            if mapped.set_register is not None and is_asked(mapped.set_point):
                return self._setting(name, mapped)
        for name, mapped in channels:
            if is_asked(mapped) and self.device.can("read", name):
                return mapped.encode(self._channels.shown(name, mapped))
        for name, mapped in channels:
            if is_asked(mapped) and mapped.writable:
                return self._setting(name, mapped)
        identify = self.settings.identify
        model = str(identify.model.expect) if identify.model else ""
        for place, text in (
            (identify.model, model),
            (identify.serial, self.serial),
            (identify.firmware, "1"),
        ):
            if place is not None and is_asked(place):
                return place.encode(text)
        raise KeyError(address)

    def _setting(self, name: str, mapped: ModbusChannel) -> list[int]:
        if not self.device.can("set", name):
            raise KeyError(name)
        return mapped.encode(self._channels.setting(name, "" if mapped.type == "text" else 0.0))

    def _write(self, table: str, address: int, words: list[int], *, enron: bool) -> None:
        def is_meant(place: Registers) -> bool:
            size = place.count * (2 if enron else 1)
            found = (place.table, place.address, place.enron, size)
            return found == (table, address, enron, len(words))

        for name, action in self.settings.actions.items():
            if is_meant(action.place) and action.words == words and self.device.can("do", name):
                self.device.do(name)
                return
        for name, mapped in self.settings.channels.items():
            if mapped.writable and is_meant(mapped.set_point) and self.device.can("set", name):
                is_text = mapped.type == "text"
                self._channels.write(name, mapped, _written(mapped, words), is_text=is_text)
                return
        raise KeyError(address)


def _written(mapped: ModbusChannel, words: list[int]) -> str:
    """A `ValueError` for what no device would take: NaN, or a code that is no choice."""
    try:
        value = mapped.decode(words)
    except LinkError as error:
        raise ValueError(words) from error
    # `plain` suits a code, but would cut a double to nine decimals.
    text = plain(value) if isinstance(value, float) and value.is_integer() else str(value)
    if mapped.choices and text not in map(str, mapped.choices.values()):
        raise ValueError(text)
    return text
