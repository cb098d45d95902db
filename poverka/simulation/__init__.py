"""What a laboratory's emulators and bench models are built from."""

from poverka.simulation.emulator import Device, Emulator, LineEmulator
from poverka.simulation.modbus_emulator import ModbusEmulator

__all__ = ["Device", "Emulator", "LineEmulator", "ModbusEmulator"]
