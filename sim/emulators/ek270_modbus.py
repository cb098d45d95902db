"""An EK270 with its port in Modbus mode. The packing is its own, to check the driver's."""

import re
import struct

from instruments.channel_lists.ek270 import CHANNELS
from instruments.protocols.ek270.registers import Ek270ModbusSettings, Register
from poverka import Quantity, from_float32
from poverka.simulation import ModbusEmulator

_FACTORY = {
    "battery_months": Register(number=1, format="int16"),
    "base_pressure": Register(number=301, unit="bar"),
    "base_temperature": Register(number=303, unit="°C"),
    "pressure": Register(number=305, unit="bar"),
    "temperature": Register(number=309, unit="°C"),
    "conversion_factor": Register(number=311),
    "compressibility": Register(number=313),
    "nitrogen": Register(number=319, unit="%"),
    "hydrogen": Register(number=321, unit="%"),
    "carbon_dioxide": Register(number=323, unit="%"),
    "base_density": Register(number=325, unit="kg/m³"),
    "conversion_pressure": Register(number=337, unit="bar"),
    "conversion_temperature": Register(number=339, unit="°C"),
    "working_volume": Register(number=501, format="counter", unit="m³"),
    "clock": Register(number=813, format="bcd4"),
    "serial_number": Register(number=817, format="bcd3"),
}
_MEANINGLESS_CODE = 255


class Ek270ModbusEmulator(ModbusEmulator[Ek270ModbusSettings]):
    def power_on(self) -> None:
        own = self.settings.registers
        kept = [item for item in _FACTORY.items() if item[0] not in (*own, *self.settings.without)]
        self._slots = {
            register.number - 1 + offset: (name, register, offset)
            for name, register in (*kept, *own.items())
            for offset in range(register.size)
        }
        self._codes = {
            "input_mode": {"off": 0, "lf": 1, "encoder": 5, **self.settings.input_modes},
            "k_method": self.settings.k_methods,
        }

    def read_registers(self, address: int, count: int) -> list[int]:
        slots = [self._slots[at] for at in range(address, address + count)]
        # Each value is taken once, or its words would come from different noisy readings.
        needed = {name: register for name, register, _ in slots}
        words = {name: self._words(name, register) for name, register in needed.items()}
        return [words[name][offset] for name, _, offset in slots]

    def write_registers(self, address: int, values: list[int]) -> None:
        name, register, offset = self._slots[address]
        whole = offset == 0 and len(values) == register.size
        if not (whole and name in CHANNELS and self.device.can("set", name)):
            raise KeyError(address)
        if self.device.read("supplier_lock") != "open":
            raise ValueError("the supplier's lock is closed")
        self.device.set(name, self._entered(name, register, self._ordered(values)))

    def _ordered(self, words: list[int]) -> list[int]:
        return words[::-1] if self.settings.word_order == "low_first" else words

    def _shown(self, name: str, register: Register) -> float:
        if name == "clock":
            return int(f"{self.clock.now():%Y%m%d%H%M%S}00")
        if name != "serial_number" and not self.device.can("read", name):
            raise KeyError(name)
        value = self.serial if name == "serial_number" else self.device.read(name)
        if name in self._codes:
            return self._codes[name].get(value, _MEANINGLESS_CODE)
        if isinstance(value, Quantity):
            return value.to(register.unit or "")
        return int(re.sub(r"\D", "", value) or 0)

    def _words(self, name: str, register: Register) -> list[int]:
        number = self._shown(name, register)
        match register.format:
            case "float32":
                return self._ordered(list(struct.unpack(">HH", struct.pack(">f", number))))
            case "counter":
                whole, fraction = divmod(round(number * 10_000), 10_000)
                return self._ordered([*divmod(whole, 0x10000), fraction])
            case "uint32" | "int32":
                return self._ordered(list(divmod(round(number) % 2**32, 0x10000)))
            case "uint16" | "int16":
                return [round(number) % 2**16]
            case _:
                places = reversed(range(register.size))
                return [int(str(int(number) // 10_000**n % 10_000), 16) for n in places]

    def _entered(self, name: str, register: Register, words: list[int]) -> Quantity | str:
        data = struct.pack(f">{len(words)}H", *words)
        number: float = int.from_bytes(data, signed=register.format.startswith("int"))
        if register.format == "float32":
            number = from_float32(struct.unpack(">f", data)[0])
        if name in self._codes:
            for choice, code in self._codes[name].items():
                if code == number:
                    return choice
            raise ValueError(f"{name} has no code {number}")
        kind = CHANNELS[name].kind
        value: Quantity | str = str(number) if kind is str else kind(number, register.unit or "")
        return value
