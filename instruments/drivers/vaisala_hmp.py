"""Vaisala HMP humidity and temperature probes, over Modbus."""

from instruments.protocols.modbus_registers import decode_number
from poverka import MODBUS_LINKS, Driver, Identity, ModbusLink, Percent, Settings, Temperature

_HUMIDITY, _TEMPERATURE = 0x0000, 0x0002


class VaisalaHmp(Driver[ModbusLink, Settings]):
    links = MODBUS_LINKS
    line = "19200 8N2"
    address = 240

    def identify(self) -> Identity:
        self.read_air_temperature()
        return Identity()

    def read_air_temperature(self) -> Temperature:
        return Temperature(self._float(_TEMPERATURE), "°C")

    def read_humidity(self) -> Percent:
        return Percent(self._float(_HUMIDITY), "%")

    def _float(self, address: int) -> float:
        return decode_number(self.link.read(address, 2), "float32", "low_first")
