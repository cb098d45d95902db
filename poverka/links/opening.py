"""From a station's wiring to an open link."""

from poverka.links.link import Link
from poverka.links.modbus import ModbusLink
from poverka.links.wiring import Wiring


def open_link(wiring: Wiring) -> Link | ModbusLink:
    if wiring.kind == "visa":
        from poverka.links.visa import VisaLink

        return VisaLink(wiring)
    if wiring.kind == "serial":
        from poverka.links.serial_port import SerialLink

        return SerialLink(wiring)
    return ModbusLink(wiring)
