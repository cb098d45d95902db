"""Putting a station's simulated instruments on a bench model."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from poverka.errors import InputError
from poverka.lab.laboratory import Laboratory
from poverka.lab.station import Station, Wired
from poverka.links.link import Link
from poverka.links.modbus import ModbusLink
from poverka.links.opening import open_link
from poverka.links.wiring import Wiring
from poverka.simulation.bad_line import (
    FROZEN,
    LINK_FAULTS,
    PULLED,
    BadLine,
    FreezingDevice,
    Spells,
)
from poverka.simulation.definitions import open_defined
from poverka.simulation.emulator import Device, Emulator
from poverka.simulation.model import BenchModel, Fault
from poverka.simulation.standards_off import STANDARDS_OFF, OffStandard

# Faults that any bench can have.
_WRONG_SERIAL = Fault("wrong-serial", of_bench=True)
#: Asked to compare the files with the papers, the verifier finds a difference.
SLIP_IN_FILE = Fault("slip-in-file", of_bench=True)


def _find(laboratory: Laboratory, module: str, name: str) -> Any:
    try:
        return getattr(laboratory.module(module), name)
    except (ImportError, AttributeError) as error:
        raise InputError(
            "для имитации нужен класс {name} в модуле {module}: {cause}",
            "simulation needs the class {name} in the module {module}: {cause}",
            name=name,
            module=module,
            cause=error,
        ) from None


class _NoModel(BenchModel[Any]):
    """Serves a station that has definitions to answer for it; any other is told what it lacks."""

    lack: InputError

    def roles(self) -> dict[str, object]:
        return {}


def model_class(laboratory: Laboratory, procedure: str) -> type[BenchModel[Any]]:
    try:
        found: type[BenchModel[Any]] = _find(
            laboratory, f"{laboratory.benches}.{procedure}", "Model"
        )
    except InputError as error:
        return type("Model", (_NoModel,), {"lack": error})
    return found


def known_faults(model: type[BenchModel[Any]]) -> list[Fault]:
    return [*model.known_faults, _WRONG_SERIAL, SLIP_IN_FILE, STANDARDS_OFF, *LINK_FAULTS]


def open_real(wired: Wired, wiring: Wiring) -> Link | ModbusLink:
    return open_link(wiring, shared=wired.bus_address is not None)


class SimulatedBench:
    """Opens each link to an emulator or, for an instrument that is not simulated, for real."""

    def __init__(
        self, laboratory: Laboratory, model: BenchModel[Any], station: Station, *, tcp: bool
    ) -> None:
        wirings = (wired.wiring for wired in station.instruments.values() if wired.wiring)
        if isinstance(model, _NoModel) and all(link.definitions is None for link in wirings):
            raise model.lack
        self.model = model
        self._laboratory = laboratory
        self._roles = station.roles
        self._instruments = station.instruments
        for role, key in station.roles.items():
            model.instruments[role] = key
            if station.instruments[key].driver is None:
                model.by_hand.add(role)
            if entry := station.instruments[key].entry:
                model.constants[role] = entry.constants
        self._parts = model.roles()
        self._tcp = tcp
        self._servers = ExitStack()
        self._sockets: dict[str, Callable[[], Link | ModbusLink]] = {}
        self._pulls, self._freezes = Spells(model, PULLED), Spells(model, FROZEN)

    def serves(self, instrument: str) -> bool:
        return any(self._roles.get(role) == instrument for role in self._parts)

    def device(self, instrument: str) -> Device:
        parts = self._parts.items()
        true = Device(*(part for role, part in parts if self._roles.get(role) == instrument))
        if STANDARDS_OFF.name in self.model.faults and instrument in self._instruments:
            return Device(OffStandard(true, self._instruments[instrument], self.model))
        return true

    def open(self, wired: Wired, wiring: Wiring) -> Link | ModbusLink:
        if not wired.simulated:
            return open_real(wired, wiring)
        if wiring.definitions is not None:
            return open_defined(wiring)
        # A link that is opened again finds the instrument as it left it.
        if wired.id not in self._sockets:
            self._sockets[wired.id] = self._switch_on(wired, wiring)
        return self._sockets[wired.id]()

    def _switch_on(self, wired: Wired, wiring: Wiring) -> Callable[[], Link | ModbusLink]:
        module, _, name = wired.driver_name.partition(":")
        module = f"{self._laboratory.emulators}.{module.rpartition('.')[2]}"
        serial = wired.entry.serial if wired.entry else self.model.passport.serial
        if _WRONG_SERIAL.name in self.model.faults:
            serial += "9"
        device = self.device(wired.id)
        if FROZEN.name in self.model.faults:
            device = FreezingDevice(device, self.model, self._freezes)
        emulator: Emulator[Any] = _find(self._laboratory, module, f"{name}Emulator")(
            device, wired.settings, wiring, self.model.clock, serial
        )
        faulty = any(fault.name in self.model.faults for fault in LINK_FAULTS)
        if faulty or wiring.echo:
            noise = self.model.noise(f"line:{wired.id}")
            emulator = BadLine(emulator, self.model, noise, self._pulls)
        if self._tcp:
            from poverka.simulation.loopback import LoopbackServer

            server = LoopbackServer(emulator, hurried=faulty and self.model.clock.instant)
            self._servers.callback(server.close)
            return server.connect
        from poverka.simulation.in_process import attach

        return lambda: attach(emulator)

    def close(self) -> None:
        self._servers.close()
