"""A МИТ 8 with one channel switched on. The host first tunes in halfway through a record."""

from instruments.drivers.mit8 import Mit8Settings
from poverka.simulation import Emulator

_SECONDS_PER_RECORD = 1.0
# Other programs expect a letter here. Its meaning is not published, so the driver ignores it.
_TRAILER = "B"


class Mit8Emulator(Emulator[Mit8Settings]):
    _torn = True
    _rest = b""

    def receive(self, data: bytes) -> bytes:
        return b""

    def unprompted(self) -> bytes:
        """A record comes in two pieces: the byte that the host waits for, and the rest."""
        if self._rest:
            piece, self._rest = self._rest, b""
        else:
            record = self._record()
            piece, self._rest = record[:1], record[1:]
        return piece

    def _record(self) -> bytes:
        self.clock.sleep(_SECONDS_PER_RECORD)
        value = round(self.device.read("temperature").to(self.settings.unit), 4)
        record = f"{self.settings.channel}:{value:.6E}{_TRAILER} ".encode()
        torn, self._torn = self._torn, False
        return record[5:] if torn else record
