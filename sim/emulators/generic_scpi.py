"""An instrument that understands just the commands in its station file."""

from instruments.drivers.generic_scpi import VALUE, GenericScpiSettings
from instruments.protocols.dialogue import ENDINGS
from poverka.simulation import LineEmulator
from sim.emulators.channel_map import MappedDevice


def _filled(reply: str, value: float | str) -> str:
    return reply.replace(VALUE, value if isinstance(value, str) else f"{value:+.9E}")


class GenericScpiEmulator(LineEmulator[GenericScpiSettings]):
    def power_on(self) -> None:
        self._channels = MappedDevice(self.device)

    def receive(self, data: bytes) -> bytes:
        return super().receive(data).replace(b"\r\n", ENDINGS[self.settings.terminator])

    def answer(self, command: str) -> str | None:
        if command == self.settings.identify.query:
            return self._identity()
        if command == self.settings.error_query:
            return '0,"No error"'
        for name, mapped in self.settings.channels.items():
            if command == mapped.query:
                return _filled(mapped.reply, self._channels.shown(name, mapped))
            if command == mapped.read_back:
                return _filled(mapped.read_back_reply, self._channels.setting(name))
        if command not in self.settings.setup:
            self._obey(command)
        return None

    def _identity(self) -> str:
        expected = self.settings.identify.expect
        if self.settings.identify.query.upper() != "*IDN?":
            return expected
        fields = expected.split(",") if "," in expected else ["Simulated", expected]
        return ",".join([*fields, *(self.serial, "1.0")[len(fields) - 2 :]])

    def _obey(self, command: str) -> None:
        for name, action in self.settings.actions.items():
            if command == action:
                self.device.do(name)
                return
        # "s{value}" also fits a command meant for "sp{value}", so the longest is tried first.
        channels = self.settings.channels.items()
        for name, mapped in sorted(channels, key=lambda item: -len(item[1].command or "")):
            before, _, after = (mapped.command or "").partition(VALUE)
            if mapped.command and command.startswith(before) and command.endswith(after):
                self._channels.write(name, mapped, command[len(before) :].removesuffix(after))
                return
