"""A link through pymodbus. Its API shifts between minor releases, so only this file uses it."""

import logging
import struct
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from poverka.errors import LinkError
from poverka.links.link import silence, unexpected, unreachable
from poverka.links.wire_log import Tap
from poverka.links.wiring import Wiring, split_address
from poverka.text import Text

if TYPE_CHECKING:
    from pymodbus.client.base import ModbusBaseSyncClient
    from pymodbus.pdu import ModbusPDU

Exchange = Callable[[bytes], bytes]

_CHECK_MAP = Text("проверьте карту регистров", "check the register map")
_CHECK_WIDTH = _CHECK_MAP + Text(" и настройку enron", " and the enron setting")
# Illegal address and illegal value: how a strict device meets a request of the other width.
_REFUSALS_OF_WIDTH = (2, 3)


class ModbusLink:
    """The registers and coils of one device. Addresses are those on the wire, counted from 0.

    Data are 16-bit words. With `enron` a register holds two of them. A driver that has no such
    setting leaves it `None`, and then no message points to it. No request is ever repeated.
    """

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
        self._has_transactions = wiring.kind == "modbus_tcp"
        self._echoes = 0
        self._client = _client(wiring) if exchange is None else _direct_client(wiring, exchange)
        if not self._client.connect():
            raise unreachable(self._target, "Modbus")

    def read(
        self, address: int, count: int, *, input_registers: bool = False, enron: bool | None = None
    ) -> list[int]:
        """The words of `count` registers, by function 3, or 4 for input registers."""
        client = self._client
        read = client.read_input_registers if input_registers else client.read_holding_registers
        reply = self._execute(
            lambda: read(address, count=count, device_id=self._address), address, enron
        )
        words = list(reply.registers)
        if reply.function_code != (4 if input_registers else 3):
            raise unexpected(str(words))
        if len(words) == (2 * count if enron else count):
            return words
        if enron is not None and len(words) in (count, 2 * count):
            raise _other_width(address, enron)
        raise unexpected(str(words))

    def write(self, address: int, values: Sequence[int], *, enron: bool | None = None) -> None:
        """Function 16."""
        count = len(values) // 2 if enron else len(values)
        request = _write_request(self._address, address, count, values)
        reply = self._execute(lambda: self._client.execute(False, request), address, enron)
        if (reply.function_code, reply.address) != (16, address):
            raise unexpected(str(reply))
        if reply.count != count:
            if enron is not None and len(values) in (reply.count, 2 * reply.count):
                raise _other_width(address, enron)
            raise unexpected(str(reply))

    def read_coil(self, address: int) -> bool:
        """Function 1."""
        reply = self._execute(
            lambda: self._client.read_coils(address, count=1, device_id=self._address), address
        )
        if (reply.function_code, len(reply.bits)) != (1, 8):
            raise unexpected(str(reply))
        return reply.bits[0]

    def write_coil(self, address: int, *, on: bool) -> None:
        """Function 5."""
        reply = self._execute(
            lambda: self._client.write_coil(address, on, device_id=self._address), address
        )
        if (reply.function_code, reply.address, list(reply.bits)) != (5, address, [on]):
            raise unexpected(str(reply))

    def watch(self, tap: Tap) -> None:
        def trace(sending: bool, data: bytes) -> bytes:
            if sending:
                tap.sent(data)
            else:
                tap.replace_received(data)  # pymodbus passes all that has come so far
            return data

        self._client.transaction.trace_packet = trace

    def resynchronise(self) -> None:
        """Prove that no earlier reply is still to come: one RTU reading looks like any other.

        Function 8 has its data echoed. A device that lacks it refuses, which serves as well.
        """
        if self._has_transactions:
            return
        self._echoes += 1
        token = struct.pack(">H", self._echoes % 0x10000)
        reply = self._transact(lambda: self._client.diag_query_data(token, device_id=self._address))
        echoed = reply.function_code == 8 and getattr(reply, "message", None) == token
        if not echoed and reply.function_code != 0x88:
            self._out_of_step = True
            raise unexpected(str(reply))

    def await_quiet(self) -> None:
        """Nothing to wait for: the transaction number or `resynchronise` has proved the order."""

    def close(self) -> None:
        """The next request, if there is one, opens it again."""
        self._client.close()  # type: ignore[no-untyped-call]

    def _transact(self, request: Callable[[], "ModbusPDU"]) -> "ModbusPDU":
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
        return reply

    def _execute(
        self, request: Callable[[], "ModbusPDU"], address: int, enron: bool | None = None
    ) -> "ModbusPDU":
        reply = self._transact(request)
        if reply.isError():
            of_width = enron is not None and reply.exception_code in _REFUSALS_OF_WIDTH
            raise LinkError(
                "прибор отклонил обращение к адресу {address} (исключение Modbus {code}); {advice}",
                "the instrument refused address {address} (Modbus exception {code}); {advice}",
                address=address,
                code=reply.exception_code,
                advice=_CHECK_WIDTH if of_width else _CHECK_MAP,
            )
        return reply


def _other_width(address: int, enron: bool) -> LinkError:
    return LinkError(
        "по адресу {address} прибор отвечает {found}-битными регистрами, а не {wanted}-битными; "
        "проверьте type и укажите enron = {setting} в файле стенда",
        "at address {address} the instrument answers in {found}-bit registers, not {wanted}-bit; "
        "check type and set enron = {setting} in the station file",
        address=address,
        found=16 if enron else 32,
        wanted=32 if enron else 16,
        setting="false" if enron else "true",
    )


def _write_request(device: int, address: int, count: int, words: Sequence[int]) -> "ModbusPDU":
    from pymodbus.pdu.register_message import WriteMultipleRegistersRequest

    class Request(WriteMultipleRegistersRequest):
        """pymodbus's own takes the byte count for twice the register count; Enron's is not."""

        def x_encode(self) -> bytes:
            return struct.pack(f">HHB{len(words)}H", address, count, 2 * len(words), *words)

    return Request(dev_id=device, address=address)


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
