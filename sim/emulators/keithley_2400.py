"""A Keithley 2400."""

from instruments.drivers.keithley_2400 import Keithley2400
from sim.emulators.current_source import CurrentSourceEmulator


class Keithley2400Emulator(CurrentSourceEmulator):
    model = Keithley2400.model
    identity = "KEITHLEY INSTRUMENTS INC.,MODEL 2400,{serial},C27   Feb  4 2004 14:58:04/A02  /K/H"
    full_scale = 1.05
