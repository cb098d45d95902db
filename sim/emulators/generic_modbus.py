"""An instrument that has just the registers in its station file, each value read whole."""

from instruments.generic_modbus import GenericModbusSettings, Registers
from poverka.simulation import ModbusEmulator
from sim.emulators.channel_map import MappedDevice


class GenericModbusEmulator(ModbusEmulator[GenericModbusSettings]):
    def power_on(self) -> None:
        self._channels = MappedDevice(self.device)

    def read_registers(self, address: int, count: int) -> list[int]:
        for name, mapped in self.settings.channels.items():
            if (mapped.set_register, mapped.count) == (address, count):
                return mapped.encode(self._channels.setting(name))
        return self._read("holding", address, count)

    def read_input_registers(self, address: int, count: int) -> list[int]:
        return self._read("input", address, count)

    def write_registers(self, address: int, values: list[int]) -> None:
        for name, action in self.settings.actions.items():
            if (action.address, [action.value]) == (address, values):
                self.device.do(name)
                return
        for name, mapped in self.settings.channels.items():
            if mapped.writable and (mapped.set_address, mapped.count) == (address, len(values)):
                self._channels.write(name, mapped, str(mapped.decode(values, as_text=True)))
                return
        raise KeyError(address)

    def _read(self, table: str, address: int, count: int) -> list[int]:
        def is_asked(place: Registers) -> bool:
            return (place.table, place.address, place.count) == (table, address, count)

        for name, mapped in self.settings.channels.items():
            if is_asked(mapped):
                return mapped.encode(self._channels.shown(name, mapped))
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
