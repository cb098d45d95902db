"""A Yokogawa GS200."""

from instruments.yokogawa_gs200 import YokogawaGs200
from sim.emulators.current_source import CurrentSourceEmulator


class YokogawaGs200Emulator(CurrentSourceEmulator):
    model = YokogawaGs200.model
    identity = "YOKOGAWA,GS210,{serial},2.02"
