"""An EK270 on its IEC 62056-21 port. Frames and addresses are its own, to check the driver's."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Literal

from instruments.channel_lists.ek270 import CHANNELS
from instruments.protocols.ek270.settings import Ek270Settings
from poverka import DifferentialPressure, Quantity
from poverka.simulation import Emulator

_ACK, _NAK = "\x06", "\x15"
_OFFERED_DIGIT, _OFFERED_RATE = "6", 19200
_IDLE_SECONDS = 60
# A real unit keeps this time in 4:174; its factory value is not published.
_CUSTOMER_LOCK_SECONDS = 3600
_LONGEST_MESSAGE = 256

_UNKNOWN_ADDRESS, _UNKNOWN_ATTRIBUTE, _OUT_OF_RANGE, _READ_ONLY, _INVALID_INPUT = 1, 4, 6, 9, 13
_WRONG_CODE, _READ_LOCKED, _WRITE_LOCKED, _NOT_ALLOWED = 17, 18, 19, 20

_MEMORY = {
    "1:1F0": "measurement_cycle",
    "1:207": "input_mode",
    "1:222": "meter_serial",
    "1:253": "pulse_weight",
    "2:141": "gas_day_start",
    "2:190": "software_version",
    "2:191": "software_checksum",
    "4:150": "archive_interval",
    "4:302": "working_volume",
    "5:210_1": "temperature",
    "5:222": "temperature_sensor_serial",
    "5:224_1": "temperature_range_low",
    "5:225_1": "temperature_range_high",
    "5:310": "conversion_factor",
    "6:210_1": "pressure",
    "6:222": "pressure_sensor_serial",
    "6:224": "pressure_range_low",
    "6:225": "pressure_range_high",
    "6:310": "conversion_temperature",
    "6:310_1": "conversion_temperature",
    "6:312": "base_temperature",
    "6:3A0_1": "temperature_alarm_high",
    "6:3A8_1": "temperature_alarm_low",
    "7:212_1": "dp_correction",
    "7:222": "dp_sensor_serial",
    "7:225_1": "dp_range_high",
    "7:310": "conversion_pressure",
    "7:312": "base_pressure",
    "7:3A0": "pressure_alarm_high",
    "7:3A8": "pressure_alarm_low",
    "8:310": "compressibility",
    "8:311": "constant_k",
    "8:317": "k_method",
    "11:314": "carbon_dioxide",
    "12:314": "hydrogen",
    "13:314_1": "base_density",
    "14:314": "nitrogen",
}
# Measured values and counters are answered with the medium "7-" and an attribute of their own.
_MEASURED = {
    "working_volume": 2,
    **dict.fromkeys(("pressure", "temperature", "ambient_temperature", "dp", "dp_uncorrected"), 1),
    **dict.fromkeys(("conversion_pressure", "conversion_temperature"), 1),
    **dict.fromkeys(("conversion_factor", "compressibility"), 1),
}
_SPELLINGS = {
    "bar": " bar",
    "K": "K",
    "m³": "m3",
    "s": "s",
    "%": "%",
    "kg/m³": "kg|m3",
    "imp/m³": "1|m3",
    "": "",
}
_UNITS_AT = {"2:141": ("h", "hours"), "4:150": ("min", "minutes")}
_GRAVITY, _INCH, _POUND, _MERCURY = 9.80665, 25.4, 0.45359237, 13.5951
# Units that poverka lacks: one that it has, how many of that they hold, and their zero.
_FOREIGN = {
    "psi": ("Pa", _POUND * _GRAVITY / (_INCH / 1000) ** 2, 0),
    "atm": ("Pa", 101325, 0),
    "mmH2O": ("Pa", _GRAVITY, 0),
    "cmH2O": ("Pa", 10 * _GRAVITY, 0),
    "mH2O": ("Pa", 1000 * _GRAVITY, 0),
    "inH2O": ("Pa", _INCH * _GRAVITY, 0),
    "inHg": ("Pa", _INCH * _GRAVITY * _MERCURY, 0),
    "°F": ("°C", 1 / 1.8, 32),
}
_COMMAND = re.compile(r"([RW])1\x02(\d+):([0-9A-Fa-f]+)(_\d+)?\.(\d+)\(([^()]*)\)")


class _Refused(Exception):
    """Carries the code of an error frame."""


def _check_character(text: str) -> str:
    check = 0
    for character in text:
        check ^= ord(character)
    return chr(check)


def _framed(start: str, text: str) -> str:
    body = text.encode("latin-1", "replace").decode("latin-1") + "\x03"
    return start + body + _check_character(body)


def _on_the_wire(spelling: str) -> str:
    """A character for each byte. A unit may not hold "/", and Cyrillic is in Windows-1251."""
    encoding = "latin-1" if max(spelling, default="") <= "\xff" else "cp1251"
    plain = spelling.replace("/", "|").replace("²", "2").replace("³", "3")
    return plain.encode(encoding, "replace").decode("latin-1")


def _odd(byte: int) -> bool:
    return f"{byte:b}".count("1") % 2 == 1


class Ek270Emulator(Emulator[Ek270Settings]):
    def power_on(self) -> None:
        moved = self.settings.addresses
        self._memory = {at: name for at, name in _MEMORY.items() if name not in moved}
        self._memory |= {at: name for name, at in moved.items()}
        self._codes = {
            "input_mode": {"off": 0, "lf": 1, "encoder": 5, **self.settings.input_modes},
            "k_method": self.settings.k_methods,
        }
        self._customer_opened_at: float | None = None
        self._heard_at = self.clock.seconds()
        self._hang_up()

    def _hang_up(self) -> None:
        self._state: Literal["idle", "identified", "programming"] = "idle"
        self._rate = self.wiring.serial_line.baud
        self._awake = not self.settings.wake_up
        self._message = self._last_reply = ""
        self._damaged = False

    def receive(self, data: bytes) -> bytes:
        if self.clock.seconds() - self._heard_at >= _IDLE_SECONDS:
            self._hang_up()
        reply = "".join(map(self._take, data)).encode("latin-1")
        if self.settings.software_parity or self.wiring.serial_line.data_bits == 7:
            reply = bytes(byte % 128 for byte in reply)
        if self.settings.software_parity:
            return bytes(byte + 128 * _odd(byte) for byte in reply)
        return reply

    @property
    def has_checksum(self) -> bool:
        return True

    def with_nan(self, reply: bytes, spelling: bytes) -> bytes:
        text = self._last_reply
        if not text.startswith("\x02") or self.settings.software_parity:
            return reply
        spoilt = re.sub(r"(?<=\()-?\d+\.\d+", spelling.decode(), text[1:-2])
        return _framed("\x02", spoilt).encode("latin-1")

    def _take(self, byte: int) -> str:
        if self.host_baud not in (None, self._rate):
            return ""
        self._heard_at = self.clock.seconds()
        character = chr(byte % 128 if self.settings.software_parity else byte)
        if not self._awake:
            self._awake = character == "\0"
            return ""
        in_frame = self._message.startswith("\x01")
        is_check = in_frame and self._message.endswith("\x03")
        if not is_check and (character == "\x01" or (not in_frame and character in "/" + _ACK)):
            self._message, self._damaged = "", False
        elif not self._message:
            return self._last_reply if character == _NAK else ""
        self._message += character
        self._damaged |= self.settings.software_parity and _odd(byte)
        is_line = not in_frame and character == "\n"
        if not (is_check or is_line or len(self._message) > _LONGEST_MESSAGE):
            return ""
        message, self._message = self._message, ""
        self._last_reply = self._answer_frame(message) if in_frame else self._answer_line(message)
        return self._last_reply

    def _answer_line(self, line: str) -> str:
        if self._damaged:
            return ""
        if request := re.fullmatch(r"/\?(\w{0,32})!\r\n", line):
            own = self.settings.device_address or ""
            if request[1] and request[1].lstrip("0") != own.lstrip("0"):
                self._hang_up()  # all that follows is for another device
                return ""
            self._state = "identified"
            return f"/Els{_OFFERED_DIGIT}EK270\r\n"
        if self._state == "identified" and (option := re.fullmatch(r"\x060(\d)1\r\n", line)):
            self._state = "programming"
            if option[1] == _OFFERED_DIGIT:
                self._rate = _OFFERED_RATE
            return _framed("\x01", "P0\x02(1234567)")
        return ""

    def _answer_frame(self, frame: str) -> str:
        sound = not self._damaged and frame == _framed("\x01", frame[1:-2])
        if sound and frame[1:-2] == "B0":
            self._hang_up()
        if self._state != "programming":
            return ""
        if not sound or (command := _COMMAND.fullmatch(frame[1:-2])) is None:
            return _NAK
        verb, instance, item, variant, attribute, text = command.groups()
        address = f"{int(instance)}:{int(item, 16):X}{variant or ''}"
        try:
            if int(attribute) > 2:
                raise _Refused(_UNKNOWN_ATTRIBUTE)
            if verb == "R":
                return _framed("\x02", self._read(address))
            self._write(address, text)
        except _Refused as refusal:
            return _framed("\x02", f"(#{refusal.args[0]:04})")
        return _ACK

    def _supplier_lock_open(self) -> bool:
        device = self.device
        return device.can("read", "supplier_lock") and device.read("supplier_lock") == "open"

    def _customer_lock_open(self) -> bool:
        since = self._customer_opened_at
        return since is not None and self.clock.seconds() - since < _CUSTOMER_LOCK_SECONDS

    def _read(self, address: str) -> str:
        if not (self._customer_lock_open() or self._supplier_lock_open()):
            raise _Refused(_READ_LOCKED)
        own: dict[str, Callable[[], str]] = {
            "1:180": lambda: self.serial,
            "1:181": lambda: "EK270",
            "1:400": lambda: f"{self.clock.now():%Y-%m-%d,%H:%M:%S}",
            "1:170": lambda: "0",
            "2:170": lambda: "0",
            "3:170": lambda: str(int(self._supplier_lock_open())),
            "4:170": lambda: str(int(self._customer_lock_open())),
        }
        if address in own:
            return f"{address}.{2 if address == '1:400' else 0}({own[address]()})"
        name = self._name_at(address)
        value = self.device.read(name)
        if isinstance(value, str):
            return f"{address}.0({self._text(name, value)})"
        unit, spelling = self._unit(type(value), address)
        symbol, scale, zero = _FOREIGN.get(unit, (unit, 1, 0))
        # Five decimals of a unit that is not a round number of pascals still resolve 1 Pa.
        decimals = 5 if unit in ("kgf/cm²", "mmHg", *_FOREIGN) else 10
        number = f"{value.to(symbol) / scale + zero:z.{decimals}f}".rstrip("0").rstrip(".")
        place = f"7-{address}.{_MEASURED[name]}" if name in _MEASURED else f"{address}.0"
        return f"{place}({number}{'*' if spelling else ''}{_on_the_wire(spelling)})"

    def _name_at(self, address: str) -> str:
        name = self._memory.get(address)
        if name is None or not self.device.can("read", name):
            raise _Refused(_UNKNOWN_ADDRESS)
        return name

    def _unit(self, kind: type[Quantity], address: str) -> tuple[str, str]:
        """The unit's symbol and its spelling on the wire; the station's own come first."""
        symbols = {unit.symbol for unit in kind.units}
        symbols |= {name for name, (symbol, *_) in _FOREIGN.items() if symbol in symbols}
        offered = [(symbol, spelling) for spelling, symbol in self.settings.units.items()]
        if address in _UNITS_AT:
            offered.append(_UNITS_AT[address])
        if kind is DifferentialPressure:
            offered.append(("kPa", "kPa"))
        if address.endswith("_1"):
            offered.append(("°C", "{C"))
        return next(pair for pair in (*offered, *_SPELLINGS.items()) if pair[0] in symbols)

    def _text(self, name: str, shown: str) -> str:
        if name in self._codes:
            # A state whose code the station does not give gets one that means nothing.
            if shown not in self._codes[name]:
                return "255"
            return str(self._codes[name][shown])
        if name == "software_checksum":
            with suppress(ValueError):
                if self.settings.checksum_format == "decimal_to_hex":
                    return str(int(shown, 16))
                if self.settings.checksum_format == "hex_to_decimal":
                    return f"0x{int(shown):04X}"
        return shown

    def _write(self, address: str, text: str) -> None:
        if address in ("3:170", "3:171", "4:170", "4:171"):
            self._work_lock(address, text)
            return
        if address in ("1:180", "1:181"):
            raise _Refused(_READ_ONLY)
        name = self._name_at(address)
        if name not in CHANNELS or not self.device.can("set", name):
            raise _Refused(_READ_ONLY)
        if not self._supplier_lock_open():
            raise _Refused(_WRITE_LOCKED)
        try:
            self.device.set(name, self._entered(name, address, text))
        except ValueError:
            raise _Refused(_OUT_OF_RANGE) from None

    def _entered(self, name: str, address: str, text: str) -> Quantity | str:
        kind = CHANNELS[name].kind
        if kind is str and name not in self._codes:
            return text
        if not re.fullmatch(r"-?\d+(\.\d+)?", text):
            raise _Refused(_INVALID_INPUT)
        if name in self._codes:
            for choice, code in self._codes[name].items():
                if code == float(text):
                    return choice
            raise _Refused(_OUT_OF_RANGE)
        unit = self._unit(kind, address)[0]
        symbol, scale, zero = _FOREIGN.get(unit, (unit, 1, 0))
        value: Quantity = kind((float(text) - zero) * scale, symbol)
        return value

    def _work_lock(self, address: str, text: str) -> None:
        supplier, opening = address.startswith("3"), address.endswith("1")
        code = self.settings.supplier_code if supplier else self.settings.customer_code
        if opening and (not text or text.lstrip("0") != code.get_secret_value().lstrip("0")):
            raise _Refused(_WRONG_CODE)
        if not opening and text != "0":
            raise _Refused(_OUT_OF_RANGE)
        action = "open_lock" if opening else "close_lock"
        if not supplier:
            self._customer_opened_at = self.clock.seconds() if opening else None
        elif self.device.can("do", action):
            self.device.do(action)
        else:
            raise _Refused(_NOT_ALLOWED)
