"""From a station's wiring to an open link."""

from collections.abc import Callable
from functools import partial

from poverka.links.link import Link
from poverka.links.modbus import ModbusLink
from poverka.links.port import Port
from poverka.links.sharing import SharedPort
from poverka.links.socket_port import SocketPort
from poverka.links.wiring import MODBUS_LINKS, Wiring


def open_link(wiring: Wiring, *, shared: bool = False) -> Link | ModbusLink:
    """`shared` is for an instrument that has an address on its line."""
    opener = partial(SharedPort, wiring, open_port) if shared else partial(open_port, wiring)
    return link_over(wiring, opener)


def link_over(wiring: Wiring, opener: Callable[[], Port]) -> Link | ModbusLink:
    link = Link(wiring, opener)
    return ModbusLink(link) if wiring.kind in MODBUS_LINKS else link


def open_port(wiring: Wiring) -> Port:
    if wiring.kind == "visa":
        from poverka.links.visa import VisaPort

        return VisaPort(wiring)
    if wiring.kind in MODBUS_LINKS and not wiring.is_serial_port:
        return SocketPort(wiring)
    from poverka.links.serial_port import SerialPort

    return SerialPort(wiring)
