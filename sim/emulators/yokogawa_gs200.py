"""A Yokogawa GS200."""

from instruments.drivers.yokogawa_gs200 import YokogawaGs200
from sim.emulators.current_source import CurrentSourceEmulator


class YokogawaGs200Emulator(CurrentSourceEmulator):
    model = YokogawaGs200.model
    identity = "YOKOGAWA,GS210,{serial},2.02"

    def spelled(self, value: float) -> str:
        """With an exponent that is a multiple of three, as in +30E+0."""
        exponent = int(f"{value:E}".split("E")[1]) // 3 * 3
        return f"{value / 10**exponent:+.7g}E{exponent:+d}"
