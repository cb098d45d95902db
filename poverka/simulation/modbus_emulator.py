"""The device side of Modbus RTU and TCP."""

import struct

from poverka.simulation.emulator import Emulator, S

_ILLEGAL_FUNCTION, _ILLEGAL_ADDRESS, _ILLEGAL_VALUE, _BUSY = 1, 2, 3, 6
_COIL_STATES = {0x0000: False, 0xFF00: True}


class ModbusEmulator(Emulator[S]):
    """Functions 1, 3, 4, 5, 6 and 16. Raise `KeyError` for an address, `ValueError` for a value.

    Data are 16-bit words: one for an ordinary register, two for an Enron register.
    """

    #: Set by the fault `busy`.
    is_busy = False
    _pending = b""
    _as_nan = b""

    @property
    def has_checksum(self) -> bool:
        return self.wiring.kind == "modbus_rtu"

    def holds_float(self, address: int) -> bool:
        """Only there can the fault `nan` strike."""
        return False

    def with_nan(self, reply: bytes, spelling: bytes) -> bytes:
        return self._as_nan or reply

    def read_registers(self, address: int, count: int) -> list[int]:
        raise KeyError(address)

    def read_input_registers(self, address: int, count: int) -> list[int]:
        """Function 4; unless overridden, the same registers as function 3."""
        return self.read_registers(address, count)

    def write_registers(self, address: int, values: list[int]) -> None:
        raise KeyError(address)

    def write_enron_registers(self, address: int, values: list[int]) -> None:
        """Function 16 with four bytes to a register, which an ordinary device finds malformed."""
        raise ValueError(values)

    def read_coil(self, address: int) -> bool:
        raise KeyError(address)

    def write_coil(self, address: int, *, on: bool) -> None:
        raise KeyError(address)

    def receive(self, data: bytes) -> bytes:
        from pymodbus.framer import FramerRTU, FramerSocket
        from pymodbus.pdu import DecodePDU

        framing = FramerSocket if self.wiring.kind == "modbus_tcp" else FramerRTU
        framer = framing(DecodePDU(is_server=True))
        self._pending += data
        used, address, transaction, request = framer.decode(self._pending)
        self._pending = self._pending[used:]
        if not request or address != (1 if self.wiring.address is None else self.wiring.address):
            return b""
        reply, self._as_nan = self._reply(request), b""
        if reply[0] in (3, 4) and self.holds_float(int.from_bytes(request[1:3], "big")):
            # All ones are NaN in any width and word order.
            self._as_nan = framer.encode(reply[:2].ljust(len(reply), b"\xff"), address, transaction)
        return framer.encode(reply, address, transaction)

    def _reply(self, request: bytes) -> bytes:
        function = request[0]
        if self.is_busy:
            return bytes([function | 0x80, _BUSY])
        if function not in (1, 3, 4, 5, 6, 16):
            return bytes([function | 0x80, _ILLEGAL_FUNCTION])
        try:
            address, operand = struct.unpack(">HH", request[1:5])
            if function in (1, 3, 4):
                data = self._data_at(function, address, operand)
                return bytes([function, len(data)]) + data
            self._take(function, address, operand, request[6:])
        except KeyError:
            return bytes([function | 0x80, _ILLEGAL_ADDRESS])
        except (ValueError, struct.error):
            return bytes([function | 0x80, _ILLEGAL_VALUE])
        return request[:5]

    def _data_at(self, function: int, address: int, count: int) -> bytes:
        if count == 0:
            raise ValueError(count)
        if function == 1:
            bits = sum(self.read_coil(address + i) << i for i in range(count))
            return bits.to_bytes((count + 7) // 8, "little")
        read = self.read_registers if function == 3 else self.read_input_registers
        words = read(address, count)
        if len(words) not in (count, 2 * count):
            raise ValueError(count)
        return struct.pack(f">{len(words)}H", *words)

    def _take(self, function: int, address: int, operand: int, data: bytes) -> None:
        """`operand` is the value for functions 5 and 6, and the count of registers for 16."""
        if function == 5:
            if operand not in _COIL_STATES:
                raise ValueError(operand)
            self.write_coil(address, on=_COIL_STATES[operand])
        elif function == 6:
            self.write_registers(address, [operand])
        elif len(data) == 4 * operand:
            self.write_enron_registers(address, list(struct.unpack(f">{2 * operand}H", data)))
        else:
            self.write_registers(address, list(struct.unpack(f">{operand}H", data)))
