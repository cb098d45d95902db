"""A link through pymodbus. Its API shifts between minor releases, so only this file uses it."""

import logging
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from poverka.errors import LinkError
from poverka.links.link import silence, unexpected, unreachable
from poverka.links.wiring import Wiring, split_address

if TYPE_CHECKING:
    from pymodbus.client.base import ModbusBaseSyncClient
    from pymodbus.pdu import ModbusPDU

Exchange = Callable[[bytes], bytes]


class ModbusLink:
    """The 16-bit registers of one device. Addresses are those on the wire, counted from 0."""

    def __init__(self, wiring: Wiring, exchange: Exchange | None = None) -> None:
        """Connect as wired or, given `exchange`, to a function from request to reply frames."""
        # A failure is reported once, as a LinkError.
        logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
        self._target = wiring.target
        self._address = wiring.address or 1
        # RTU frames carry no transaction number by which to know a late reply.
        late_replies = exchange is None and wiring.kind == "modbus_rtu"
        self._pause = wiring.timeout.to("s") if late_replies else 0.0
        self._out_of_step = False
        self._client = _client(wiring) if exchange is None else _direct_client(wiring, exchange)
        if not self._client.connect():
            raise unreachable(self._target, "Modbus")

    def read(self, address: int, count: int, *, input_registers: bool = False) -> list[int]:
        """Function 3, or 4 for input registers."""
        client = self._client
        read = client.read_input_registers if input_registers else client.read_holding_registers
        reply = self._execute(lambda: read(address, count=count, device_id=self._address), address)
        if reply.function_code != (4 if input_registers else 3) or len(reply.registers) != count:
            raise unexpected(str(reply.registers))
        return list(reply.registers)

    def write(self, address: int, values: Sequence[int]) -> None:
        """Function 16. It is sent once, and never repeated."""
        reply = self._execute(
            lambda: self._client.write_registers(address, list(values), device_id=self._address),
            address,
        )
        if (reply.function_code, reply.address, reply.count) != (16, address, len(values)):
            raise unexpected(str(reply))

    def close(self) -> None:
        self._client.close()  # type: ignore[no-untyped-call]

    def _execute(self, request: Callable[[], "ModbusPDU"], address: int) -> "ModbusPDU":
        from pymodbus.exceptions import ModbusException, ModbusIOException

        if self._out_of_step:
            # Let a late reply arrive, and lose it with the connection; pymodbus opens a new one.
            time.sleep(self._pause)
            self.close()
        self._out_of_step = True
        try:
            reply = request()
        except ModbusIOException as error:
            raise silence() from error
        except (ModbusException, OSError) as error:
            raise unreachable(self._target, error) from error
        self._out_of_step = False
        if reply.isError():
            raise LinkError(
                "прибор отклонил обращение к адресу {address} (исключение Modbus {code}); "
                "проверьте карту регистров",
                "the instrument refused address {address} (Modbus exception {code}); "
                "check the register map",
                address=address,
                code=reply.exception_code,
            )
        return reply


def _client(wiring: Wiring) -> "ModbusBaseSyncClient":
    from pymodbus import FramerType
    from pymodbus.client import ModbusSerialClient, ModbusTcpClient

    timeout = wiring.timeout.to("s")
    if wiring.is_serial_port:
        line = wiring.serial_line
        return ModbusSerialClient(
            wiring.target,
            baudrate=line.baud,
            bytesize=line.data_bits,
            parity=line.parity,
            stopbits=line.stop_bits,
            timeout=timeout,
            retries=0,
        )
    host, port = split_address(wiring.target.removeprefix("socket://"))
    framer = FramerType.SOCKET if wiring.kind == "modbus_tcp" else FramerType.RTU
    return ModbusTcpClient(host, port=port, framer=framer, timeout=timeout, retries=0)


def _direct_client(wiring: Wiring, exchange: Exchange) -> "ModbusBaseSyncClient":
    from pymodbus import FramerType
    from pymodbus.client.base import ModbusBaseSyncClient
    from pymodbus.transport import CommParams

    class DirectClient(ModbusBaseSyncClient):
        _reply = b""

        def connect(self) -> bool:
            return True

        def send(self, request: bytes, addr: object = None) -> int:
            self._reply = exchange(request)
            return len(request)

        def recv(self, size: int | None) -> bytes:
            reply, self._reply = self._reply, b""
            return reply

    framer = FramerType.SOCKET if wiring.kind == "modbus_tcp" else FramerType.RTU
    return DirectClient(framer, 0, CommParams(timeout_connect=1), None, None, None)
