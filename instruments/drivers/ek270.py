"""The EK270 volume corrector over IEC 62056-21, through its optical or wired port.

A reply that equals the one before may be a copy of it, so the driver reads the serial number and
asks again. After a pause of 45 s or a failed exchange it signs on anew. An unanswered write is sent
again only if a read shows that it did not take.

The customer's lock is opened when a read is refused. Between `open_lock` and `close_lock`, a
supplier's lock that has closed by itself is reopened. `close_lock` always closes it; the end of the
run closes only the locks that the driver opened.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, TypeVar

from pydantic import SecretStr

from instruments.channel_lists.ek270 import CLOSE_LOCK, OPEN_LOCK
from instruments.protocols import lis200
from instruments.protocols.ek270.settings import ADDRESSES, IMPLIED_UNITS, Ek270Settings
from instruments.protocols.ek270.units import WireUnit, unit_in
from instruments.protocols.ek270.writing import (
    ALARM_LIMITS,
    BY_OPERATOR,
    WRITABLE,
    ReadBack,
    require_able,
    require_kind,
)
from instruments.protocols.iec62056 import Session
from instruments.protocols.lis200 import SERIAL_NUMBER, Refusal
from poverka import (
    BYTE_LINKS,
    Action,
    BenchError,
    Channel,
    Clock,
    Driver,
    Identity,
    Link,
    LinkError,
    Quantity,
    Text,
    Verb,
    unexpected,
)

T = TypeVar("T")

_MODEL = "EK270"
_NUMBER = re.compile(r"([-+]?\d{1,15}(?:\.\d{1,15})?) *(?:\*(.*))?", re.ASCII | re.DOTALL)


@dataclass
class _Lock:
    name: Text
    state_address: str
    code_address: str
    code: SecretStr = field(repr=False)
    opened_by_us: bool = False


class Ek270(Driver[Link, Ek270Settings]):
    settings_model = Ek270Settings
    links = BYTE_LINKS
    line = "300 7E1"
    by_operator = BY_OPERATOR

    def __init__(self, link: Link, settings: Ek270Settings, clock: Clock) -> None:
        super().__init__(link, settings, clock)
        self._session = Session(
            link,
            clock,
            _MODEL,
            device_address=settings.device_address or "",
            wake_up=settings.wake_up,
            software_parity=settings.software_parity,
        )
        self._addresses = ADDRESSES | settings.addresses
        self._units: dict[str, WireUnit] = {}
        self._supplier = _Lock(
            Text("замок поставщика", "the supplier's lock"),
            "3:170",
            "3:171",
            settings.supplier_code,
        )
        self._customer = _Lock(
            Text("замок потребителя", "the customer's lock"),
            "4:170",
            "4:171",
            settings.customer_code,
        )
        self._writing_allowed = False
        self._serial: str | None = None
        self._read_back = ReadBack()
        # By alarm limit: what the unit shows for the value last set, and that value.
        self._stands_for: dict[str, dict[Quantity | str, Quantity | str]] = {}

    @classmethod
    def bus_address(cls, settings: Ek270Settings) -> str | None:
        """Leading zeros do not count: "007" and "7" are one device."""
        address = settings.device_address
        return address and (address.lstrip("0") or "0")

    def leave_line(self) -> None:
        """The locks outlast a session, so they stay as they are until `close`."""
        self._session.end()

    def identify(self) -> Identity:
        firmware = self._in_session(lambda: self._fetch(self._addresses["software_version"]))
        return Identity(_MODEL, self._serial, firmware)

    def close(self) -> None:
        self._writing_allowed = False
        try:
            # The customer's goes last: a new sign-on on the way may have to open it.
            for lock in (self._supplier, self._customer):
                if lock.opened_by_us:
                    self._close(lock)
        finally:
            self._session.end()

    def can(self, verb: Verb, name: str) -> bool:
        if verb == "do":
            return name in (OPEN_LOCK.name, CLOSE_LOCK.name)
        if name == "software_checksum" and self.settings.checksum_format is None:
            return False
        if name not in self._addresses or self.settings.lacks_codes(name):
            return False
        return verb == "read" or name in WRITABLE

    def conceal(self, text: str) -> str:
        locks = (self._supplier, self._customer)
        return lis200.without_codes(text, [lock.code.get_secret_value() for lock in locks])

    def read(self, channel: Channel[Any]) -> Quantity | str:
        require_able(self, "read", channel.name)
        found = self._in_session(lambda: self._value(channel))
        return self._stands_for.get(channel.name, {}).get(found, found)

    def set(self, channel: Channel[Any], value: Quantity | str) -> None:
        require_able(self, "set", channel.name)
        require_kind(channel, value)
        sent = False
        self._stands_for.pop(channel.name, None)

        def change() -> Quantity | str:
            # It starts with a read, so a second try sees whether the first one's write took.
            nonlocal sent
            found = self._value(channel)
            # A needless write could use up a row of the calibration logbook.
            if found == value or (sent and self._read_back.agrees(channel.name, value, found)):
                return found
            sent = True
            self._store(self._addresses[channel.name], self._spelling(channel, value))
            self._read_back.confirm(channel.name, value, found := self._value(channel))
            return found

        shown = self._in_session(change)
        # 200 kPa has no exact numeral in kgf/cm², and an alarm limit enters no result.
        if channel.name in ALARM_LIMITS and not self._units[channel.name].is_round:
            self._stands_for[channel.name] = {shown: value}

    def do(self, action: Action) -> None:
        require_able(self, "do", action.name)
        super().do(action)

    def do_open_lock(self) -> None:
        self._in_session(self._open_supplier_lock)
        self._writing_allowed = True

    def do_close_lock(self) -> None:
        self._writing_allowed = False
        self._close(self._supplier)

    def _in_session(self, job: Callable[[], T]) -> T:
        """Do a job, and once more in a new session if the link fails. A job reads, then writes."""

        def attempt() -> T:
            try:
                return job()
            except LinkError:
                self._session.distrust()
                raise

        self._connect()
        try:
            return attempt()
        except LinkError:
            self._connect()
            return attempt()

    def _connect(self) -> None:
        if self._session.alive:
            return
        self._session.sign_on()
        try:
            self._recognise(self._fetch(SERIAL_NUMBER))
        except BaseException:
            self._session.distrust()
            raise

    def _recognise(self, serial: str) -> None:
        """An optical head is easily moved, and one unit's readings must not pass for another's."""
        if not serial:
            raise unexpected(f"{SERIAL_NUMBER}()")
        if self._serial not in (None, serial):
            raise BenchError(
                "отвечает корректор № {found}, а работа начата с № {first}; верните подключение",
                "corrector {found} answers, but the work began with {first}; connect that again",
                found=serial,
                first=self._serial,
            )
        self._serial = serial

    def _fetch(self, address: str) -> str:
        try:
            return lis200.read(self._session, address)
        except Refusal as refusal:
            if refusal.code != lis200.READ_LOCKED:
                raise
        self._enter_code(self._customer)
        return lis200.read(self._session, address)

    def _store(self, address: str, text: str) -> None:
        try:
            lis200.write(self._session, address, text)
        except Refusal as refusal:
            # A lock closes by itself after some minutes.
            if refusal.code != lis200.WRITE_LOCKED or not self._writing_allowed:
                raise
            self._open_supplier_lock()
            lis200.write(self._session, address, text)

    def _is_open(self, lock: _Lock) -> bool:
        try:
            state = lis200.read(self._session, lock.state_address)
        except Refusal as refusal:
            if refusal.code != lis200.READ_LOCKED:
                raise
            return False  # any open lock would allow reading
        if state not in ("0", "1"):
            raise unexpected(state)
        return state == "1"

    def _enter_code(self, lock: _Lock) -> None:
        # Marked first: the lock may open although the acknowledgement is lost.
        lock.opened_by_us = True
        try:
            lis200.write(self._session, lock.code_address, lock.code.get_secret_value())
            return
        except Refusal:
            lock.opened_by_us = False
            raise
        except LinkError:
            pass  # its text may quote an echo of the code, so it is not even chained
        raise LinkError(
            "{lock}: нет внятного ответа на ввод кода; проверьте кабель или оптоголовку",
            "{lock}: no clear reply to the code; check the cable or the optical head",
            lock=lock.name,
        )

    def _open_supplier_lock(self) -> None:
        lock = self._supplier
        if not self._is_open(lock):
            self._enter_code(lock)
            if not self._is_open(lock):
                raise BenchError("{lock} не открылся", "{lock} did not open", lock=lock.name)

    def _close(self, lock: _Lock) -> None:
        def shut() -> None:
            if self._is_open(lock):
                lis200.write(self._session, lock.state_address, "0")
                if self._is_open(lock):
                    raise BenchError(
                        "{lock} не закрылся; закройте его с клавиатуры",
                        "{lock} did not close; close it from the keypad",
                        lock=lock.name,
                    )

        self._in_session(shut)
        lock.opened_by_us = False

    def _value(self, channel: Channel[Any]) -> Quantity | str:
        text = self._fetch(self._addresses[channel.name])
        value: Quantity | str
        if channel.choices:
            value = self._choice(channel, text)
        elif channel.name == "software_checksum":
            value = self._checksum(text)
        elif channel.kind is str:
            value = text
        else:
            value = self._quantity(channel, text)
        self._read_back.note(channel.name, value)
        return value

    def _quantity(self, channel: Channel[Any], text: str) -> Quantity:
        if (match := _NUMBER.fullmatch(text)) is None:
            raise unexpected(text)
        kind: type[Quantity] = channel.kind
        spelling = match[2] or IMPLIED_UNITS.get(self._addresses[channel.name], "")
        if (unit := unit_in(spelling, kind, self.settings.units)) is None:
            raise BenchError(
                "{label}: единица «{unit}» в ответе корректора неизвестна или не подходит; "
                "проверьте addresses и units в файле стенда",
                "{label}: the unit '{unit}' in the corrector's reply is unknown or does not fit; "
                "check addresses and units in the station file",
                label=channel.label,
                unit=ascii(spelling.strip(" "))[1:-1],
            )
        self._units[channel.name] = unit
        return kind(unit.from_wire(match[1]), unit.symbol)

    def _choice(self, channel: Channel[Any], text: str) -> str:
        if not re.fullmatch(r"\d{1,5}", text, re.ASCII):
            raise unexpected(text)
        return self.settings.choice(channel, int(text))

    def _checksum(self, text: str) -> str:
        """As the display shows it, since that is what the type approval lists."""
        form = self.settings.checksum_format
        if form == "as_sent":
            return text
        if form == "decimal_to_hex" and re.fullmatch(r"[0-9]{1,10}", text):
            return f"{int(text):04X}"
        if form == "hex_to_decimal" and re.fullmatch(r"(0[xX])?[0-9A-Fa-f]{1,8}", text):
            return str(int(text, 16))
        raise unexpected(text)

    def _spelling(self, channel: Channel[Any], value: Quantity | str) -> str:
        """A write carries no unit, so the number is in the one that the device has just used."""
        if isinstance(value, str):
            return str(self.settings.codes(channel.name)[value])
        # Adding zero turns −0 into 0.
        return f"{Decimal(f'{self._units[channel.name].to_wire(value):.10g}') + 0:f}"
