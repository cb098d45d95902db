"""Modbus over a link. pymodbus's API shifts between minor releases, so only this file uses it.

pymodbus builds and decodes the frames. Its clients are not used: they cannot share a port, and
they lose a reply that has a stray byte before it.
"""

import itertools
import logging
import struct
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from poverka.clock import Clock
from poverka.errors import BenchError, LinkError
from poverka.links.failures import echoed, unexpected
from poverka.links.link import Link
from poverka.links.wire_log import Tap
from poverka.text import Text

if TYPE_CHECKING:
    from pymodbus.pdu import ModbusPDU

_ILLEGAL_FUNCTION = 1
_CHECK_MAP = Text("проверьте карту регистров", "check the register map")
_CHECK_WIDTH = _CHECK_MAP + Text(" и настройку enron", " and the enron setting")
# Illegal address and illegal value: how a strict device meets a request of the other width.
_REFUSALS_OF_WIDTH = (2, 3)
# The exception codes of the Modbus application protocol specification V1.1b3, section 7.
_EXCEPTIONS = {
    _ILLEGAL_FUNCTION: Text(
        "он не знает этой функции; проверьте table и не запрещена ли запись",
        "it does not know this function; check table, and that writing is not locked",
    ),
    4: Text("в приборе сбой; см. его экран", "the device has failed; see its display"),
    5: Text("он принял запрос и ещё занят им", "it has taken the request and is still busy"),
    6: Text("он занят; дайте ему закончить", "the device is busy; let it finish"),
    8: Text("в его памяти ошибка чётности", "its memory has a parity error"),
    10: Text(
        "у шлюза нет пути к этому адресу; проверьте address и настройку шлюза",
        "the gateway has no path to this address; check address and the gateway's settings",
    ),
    11: Text(
        "шлюз на связи, а прибор за ним молчит; проверьте его питание, кабель и address",
        "the gateway answers, but the device behind it is silent; check its power, cable, address",
    ),
}
# Their confirmation is the request itself.
_SELF_CONFIRMING = (5, 6, 8)
# On Modbus TCP these mean "whoever is at this IP address", who may answer under its own number.
_ANY_UNIT = (0, 255)
_MOST_BYTES = 2048


class ModbusLink:
    """The registers and coils of one device. Addresses are those on the wire, counted from 0.

    Data are 16-bit words. With `enron` a register holds two of them. A driver that has no such
    setting leaves it `None`, and then no message points to it. No request is ever repeated.
    """

    def __init__(self, line: Link) -> None:
        from pymodbus.framer import FramerRTU, FramerSocket
        from pymodbus.pdu import DecodePDU

        # A failure is reported once, as a LinkError.
        logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
        self._line, wiring = line, line.wiring
        self._address = 1 if wiring.address is None else wiring.address
        self._is_tcp = wiring.kind == "modbus_tcp"
        self._framer = (FramerSocket if self._is_tcp else FramerRTU)(DecodePDU(is_server=False))
        self._echo_is_known = wiring.echo
        self._transactions, self._tokens = itertools.count(), itertools.count(1)

    def read(
        self, address: int, count: int, *, input_registers: bool = False, enron: bool | None = None
    ) -> list[int]:
        """The words of `count` registers, by function 3, or 4 for input registers."""
        from pymodbus.pdu.register_message import (
            ReadHoldingRegistersRequest,
            ReadInputRegistersRequest,
        )

        kind = ReadInputRegistersRequest if input_registers else ReadHoldingRegistersRequest
        reply = _accepted(self._transact(kind(address=address, count=count)), address, enron)
        words = list(reply.registers)
        if len(words) == (2 * count if enron else count):
            return words
        if enron is not None and len(words) in (count, 2 * count):
            raise _other_width(address, enron)
        raise unexpected(str(words))

    def write(self, address: int, values: Sequence[int], *, enron: bool | None = None) -> None:
        """Function 16; or 6, for one register of a device that refuses 16 as illegal."""
        count = len(values) // 2 if enron else len(values)
        reply = self._transact(_write_request(address, count, values))
        if reply.isError() and reply.exception_code == _ILLEGAL_FUNCTION:
            self._write_one(address, list(values))
        elif _accepted(reply, address, enron).address != address:
            raise unexpected(str(reply))
        elif reply.count != count:
            if enron is not None and len(values) in (reply.count, 2 * reply.count):
                raise _other_width(address, enron)
            raise unexpected(str(reply))

    def _write_one(self, address: int, words: list[int]) -> None:
        from pymodbus.pdu.register_message import WriteSingleRegisterRequest

        if len(words) > 1:
            raise BenchError(
                "прибор не знает функции 16, а по одному регистру значение с адреса {address} не "
                "пишется: между записями оно было бы ложным; задавайте его вручную (typed)",
                "the device refuses function 16, and the value at {address} is not written a "
                "register at a time: between the writes it would be false; set it by hand (typed)",
                address=address,
            )
        request = WriteSingleRegisterRequest(address=address, registers=words)
        reply = _accepted(self._transact(request), address)
        if (reply.address, list(reply.registers)) != (address, words):
            raise unexpected(str(reply))

    def read_coil(self, address: int) -> bool:
        """Function 1."""
        from pymodbus.pdu.bit_message import ReadCoilsRequest

        reply = _accepted(self._transact(ReadCoilsRequest(address=address, count=1)), address)
        if len(reply.bits) != 8:
            raise unexpected(str(reply))
        return reply.bits[0]

    def write_coil(self, address: int, *, on: bool) -> None:
        """Function 5."""
        from pymodbus.pdu.bit_message import WriteSingleCoilRequest

        request = WriteSingleCoilRequest(address=address, bits=[on])
        reply = _accepted(self._transact(request), address)
        if (reply.address, list(reply.bits)) != (address, [on]):
            raise unexpected(str(reply))

    # The rest is for the framework, as on a `Link`.

    def watch(self, tap: Tap, clock: Clock, on_leave: Callable[[], None]) -> None:
        self._line.watch(tap, clock, on_leave)

    def begin_call(self) -> None:
        """Nothing to do: each request is a call of its own."""

    def is_lost(self) -> bool:
        return self._line.is_lost()

    def has_echoed(self) -> bool:
        """Never without a word: an echo has an error of its own here."""
        return False

    def rule_out_echo(self) -> None:
        """An echo looks like the confirmation of a write, so some other request must go first."""
        from pymodbus.pdu.other_message import ReportDeviceIdRequest

        if not self._echo_is_known:
            with suppress(LinkError):  # a device need not know this function
                self._transact(ReportDeviceIdRequest())
            if self._line.has_echoed():
                raise echoed()

    def resynchronise(self) -> None:
        """Prove that no earlier reply is still to come: one RTU reading looks like any other.

        Function 8 has its data sent back. A device that lacks it refuses, which serves as well.
        """
        from pymodbus.pdu.diag_message import ReturnQueryDataRequest

        if self._is_tcp:
            return
        token = struct.pack(">H", next(self._tokens) % 0x10000)
        reply = self._transact(ReturnQueryDataRequest(message=token))
        if not reply.isError() and getattr(reply, "message", None) != token:
            raise self._line.reject(str(reply))

    def await_quiet(self) -> None:
        """Nothing to wait for: the transaction number or `resynchronise` has proved the order."""

    def close(self) -> None:
        """The next request, if there is one, opens it again."""
        self._line.close()

    def _transact(self, request: "ModbusPDU") -> "ModbusPDU":
        """The device's reply to this request, or its refusal."""
        line, function = self._line, request.function_code
        request.dev_id = self._address
        request.transaction_id = next(self._transactions) % 0xFFFF + 1
        sent = self._framer.buildFrame(request)
        line.begin_call()
        line.write(sent)
        data, end = b"", time.monotonic() + 2 * line.wiring.timeout.to("s")
        while True:
            try:
                data += line.read_exactly(1)
            except LinkError:
                if data:
                    raise self._no_frame(data) from None
                raise
            data += line.read_exactly(len(line.waiting()))
            if function not in _SELF_CONFIRMING and not line.wiring.echo and sent in data:
                line.reject(data)
                raise echoed()
            if frames := list(self._frames(data, sent)):
                break
            if len(data) > _MOST_BYTES or time.monotonic() > end:
                line.reject(data)
                raise self._no_frame(data)
        if not self._is_tcp:
            others = self._frames(data + line.behind(sent), sent)
            if other := next((frame for frame in others if frame != frames[0]), None):
                doubt = line.doubt(frames[0], other)
                raise echoed() if line.has_echoed() else doubt
        self._echo_is_known |= function not in _SELF_CONFIRMING
        return self._decoded(frames[0])

    def _frames(self, data: bytes, sent: bytes) -> Iterator[bytes]:
        """Each whole reply in `data` that could answer `sent`, from its function code on."""
        from pymodbus.framer import FramerRTU

        function = sent[7 if self._is_tcp else 1]
        head = sent[:4] if self._is_tcp else sent[:1]
        for start in range(len(data)):
            if not data.startswith(head, start):
                continue
            rest = data[start:]
            if self._is_tcp:
                _, unit, _, body = self._framer.decode(rest[: 6 + int.from_bytes(rest[4:6])])
                ours = unit == self._address or self._address in _ANY_UNIT
                if body and ours and body[0] & 0x7F == function:
                    yield body
            elif len(rest) > 4 and rest[1] & 0x7F == function:
                size = self._framer.decoder.calculateRtuFrameSize(rest)
                frame, crc = rest[: size - 2], rest[size - 2 : size]
                if size and len(crc) == 2 and FramerRTU.check_CRC(frame, int.from_bytes(crc)):
                    yield frame[1:]

    def _no_frame(self, data: bytes) -> LinkError:
        return LinkError(
            "нет ответа от адреса {address}, пришли лишь непонятные байты {data}; "
            "проверьте address, скорость, формат и помехи",
            "no reply from address {address}, only the unexpected bytes {data}; "
            "check address, the rate, the format and interference",
            address=self._address,
            data=data[:40].hex(" "),
        )

    def _decoded(self, frame: bytes) -> "ModbusPDU":
        from pymodbus.exceptions import ModbusException

        try:
            return self._framer.decoder.decode(frame)
        except ModbusException:
            raise self._line.reject(frame) from None


def _accepted(reply: "ModbusPDU", address: int, enron: bool | None = None) -> "ModbusPDU":
    if not reply.isError():
        return reply
    of_width = enron is not None and reply.exception_code in _REFUSALS_OF_WIDTH
    raise LinkError(
        "прибор отклонил обращение к адресу {address} (исключение Modbus {code}); {advice}",
        "the instrument refused address {address} (Modbus exception {code}); {advice}",
        address=address,
        code=reply.exception_code,
        advice=_EXCEPTIONS.get(reply.exception_code, _CHECK_WIDTH if of_width else _CHECK_MAP),
    )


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


def _write_request(address: int, count: int, words: Sequence[int]) -> "ModbusPDU":
    from pymodbus.pdu.register_message import WriteMultipleRegistersRequest

    class Request(WriteMultipleRegistersRequest):
        """pymodbus's own takes the byte count for twice the register count; Enron's is not."""

        def x_encode(self) -> bytes:
            return struct.pack(f">HHB{len(words)}H", address, count, 2 * len(words), *words)

    return Request(address=address)
