"""What a laboratory's emulators and bench models are built from."""

from poverka.simulation.emulator import Device, Emulator, LineEmulator
from poverka.simulation.modbus_emulator import ModbusEmulator
from poverka.simulation.model import BenchModel, Fault

__all__ = ["BenchModel", "Device", "Emulator", "Fault", "LineEmulator", "ModbusEmulator"]
