"""A МИТ 8 with one channel switched on. The host first tunes in halfway through a record."""

from instruments.mit8 import Mit8Settings
from poverka.simulation import Emulator

_SECONDS_PER_RECORD = 1.0
# The real character is not published; the driver must not depend on it.
_TRAILER = "?"


class Mit8Emulator(Emulator[Mit8Settings]):
    _torn = True

    def receive(self, data: bytes) -> bytes:
        return b""

    def unprompted(self) -> bytes:
        self.clock.sleep(_SECONDS_PER_RECORD)
        value = round(self.device.read("temperature").to(self.settings.unit), 4)
        record = f"{self.settings.channel}:{value:.6E}{_TRAILER} ".encode()
        torn, self._torn = self._torn, False
        return record[5:] if torn else record
