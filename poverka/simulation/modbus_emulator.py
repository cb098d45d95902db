"""The device side of Modbus RTU and TCP."""

import struct

from poverka.simulation.emulator import Emulator, S

_ILLEGAL_FUNCTION, _ILLEGAL_ADDRESS, _ILLEGAL_VALUE = 1, 2, 3


class ModbusEmulator(Emulator[S]):
    """Functions 3, 4, 6 and 16. Raise `KeyError` for an address or `ValueError` for a value."""

    _pending = b""

    def read_registers(self, address: int, count: int) -> list[int]:
        raise KeyError(address)

    def read_input_registers(self, address: int, count: int) -> list[int]:
        """Function 4; unless overridden, the same registers as function 3."""
        return self.read_registers(address, count)

    def write_registers(self, address: int, values: list[int]) -> None:
        raise KeyError(address)

    def receive(self, data: bytes) -> bytes:
        from pymodbus.framer import FramerRTU, FramerSocket
        from pymodbus.pdu import DecodePDU

        framing = FramerSocket if self.wiring.kind == "modbus_tcp" else FramerRTU
        framer = framing(DecodePDU(is_server=True))
        self._pending += data
        used, address, transaction, request = framer.decode(self._pending)
        self._pending = self._pending[used:]
        if not request or address != (self.wiring.address or 1):
            return b""
        return framer.encode(self._reply(request), address, transaction)

    def _reply(self, request: bytes) -> bytes:
        function = request[0]
        if function not in (3, 4, 6, 16):
            return bytes([function | 0x80, _ILLEGAL_FUNCTION])
        try:
            address, count = struct.unpack(">HH", request[1:5])
            if function in (3, 4):
                read = self.read_registers if function == 3 else self.read_input_registers
                values = read(address, count)
                return struct.pack(f">BB{count}H", function, 2 * count, *values)
            written = [count] if function == 6 else struct.unpack(f">{count}H", request[6:])
            self.write_registers(address, list(written))
        except KeyError:
            return bytes([function | 0x80, _ILLEGAL_ADDRESS])
        except (ValueError, struct.error):
            return bytes([function | 0x80, _ILLEGAL_VALUE])
        return request[:5]
