"""A Vaisala HMP probe."""

import struct

from poverka import Settings
from poverka.simulation import ModbusEmulator

_CHANNELS = {0: ("humidity", "%"), 2: ("air_temperature", "°C")}


class VaisalaHmpEmulator(ModbusEmulator[Settings]):
    def holds_float(self, address: int) -> bool:
        return True

    def read_registers(self, address: int, count: int) -> list[int]:
        registers: list[int] = []
        for start in range(address, address + count, 2):
            name, unit = _CHANNELS[start]
            value = round(self.device.read(name).to(unit), 2)
            registers += struct.unpack("<2H", struct.pack("<f", value))
        return registers[:count]
