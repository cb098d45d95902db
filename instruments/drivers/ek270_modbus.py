"""The EK270 volume corrector over Modbus. Its locks are worked from the keypad."""

from typing import Any

from instruments.protocols.ek270.registers import SERIAL_NUMBER, Ek270ModbusSettings
from instruments.protocols.ek270.writing import (
    BY_OPERATOR,
    WRITABLE,
    ReadBack,
    require_able,
    require_kind,
)
from poverka import (
    MODBUS_LINKS,
    BenchError,
    Channel,
    Clock,
    Driver,
    Identity,
    LinkError,
    ModbusLink,
    Quantity,
    Verb,
)


class Ek270Modbus(Driver[ModbusLink, Ek270ModbusSettings]):
    settings_model = Ek270ModbusSettings
    links = MODBUS_LINKS
    by_operator = BY_OPERATOR

    def __init__(self, link: ModbusLink, settings: Ek270ModbusSettings, clock: Clock) -> None:
        super().__init__(link, settings, clock)
        self._registers = settings.register_map
        self._read_back = ReadBack()

    def identify(self) -> Identity:
        """No register names the model, so the serial number is the only proof."""
        serial = self._numeral(SERIAL_NUMBER)
        mapped = "software_version" in self._registers
        return Identity(None, serial, self._numeral("software_version") if mapped else None)

    def can(self, verb: Verb, name: str) -> bool:
        if name not in self._registers or self.settings.lacks_codes(name):
            return False
        return verb == "read" or (verb == "set" and name in WRITABLE)

    def read(self, channel: Channel[Any]) -> Quantity | str:
        require_able(self, "read", channel.name)
        value: Quantity | str
        if channel.choices:
            value = self.settings.choice(channel, int(self._numeral(channel.name)))
        elif channel.kind is str:
            value = self._numeral(channel.name)
        else:
            register = self._registers[channel.name]
            words = self.link.read(register.wire_address, register.size)
            number = register.reading(words, self.settings.word_order)
            value = channel.kind(number, register.unit or "")
        self._read_back.note(channel.name, value)
        return value

    def set(self, channel: Channel[Any], value: Quantity | str) -> None:
        require_able(self, "set", channel.name)
        require_kind(channel, value)
        words = self._words(channel, value)
        # A needless write could use up a row of the calibration logbook.
        if self.read(channel) == value:
            return
        try:
            self.link.write(self._registers[channel.name].wire_address, words)
        except LinkError as error:
            # It may be only the reply that was lost.
            if not self._read_back.agrees(channel.name, value, self.read(channel)):
                raise BenchError(
                    "{label}: значение не записано; открыт ли замок поставщика? ({cause})",
                    "{label}: the value was not written; is the supplier's lock open? ({cause})",
                    label=channel.label,
                    cause=error,
                ) from error
        else:
            self._read_back.confirm(channel.name, value, self.read(channel))

    def _numeral(self, name: str) -> str:
        register = self._registers[name]
        words = self.link.read(register.wire_address, register.size)
        return register.decode(words, self.settings.word_order)

    def _words(self, channel: Channel[Any], value: Quantity | str) -> list[int]:
        register = self._registers[channel.name]
        if isinstance(value, str):
            number: float = self.settings.codes(channel.name)[value]
        else:
            number = value.to(register.unit or "")
        if (words := register.encode(number, self.settings.word_order)) is None:
            raise BenchError(
                "{label}: {value} нельзя записать в регистр формата {format}",
                "{label}: {value} cannot be written to a register of format {format}",
                label=channel.label,
                value=value,
                format=register.format,
            )
        return words
