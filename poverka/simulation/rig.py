"""Putting a station's simulated instruments on a bench model."""

from contextlib import ExitStack
from typing import Any

from poverka.errors import InputError
from poverka.lab.laboratory import Laboratory
from poverka.lab.station import Station, Wired
from poverka.links.link import Link
from poverka.links.modbus import ModbusLink
from poverka.links.opening import open_link
from poverka.links.wiring import Wiring
from poverka.simulation.emulator import Device, Emulator
from poverka.simulation.model import BenchModel, Fault

# Faults that any bench can have.
_WRONG_SERIAL = Fault("wrong-serial")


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


def model_class(laboratory: Laboratory, procedure: str) -> type[BenchModel[Any]]:
    found: type[BenchModel[Any]] = _find(laboratory, f"{laboratory.benches}.{procedure}", "Model")
    return found


def known_faults(model: type[BenchModel[Any]]) -> list[Fault]:
    return [*model.known_faults, _WRONG_SERIAL]


def open_real(wired: Wired, wiring: Wiring) -> Link | ModbusLink:
    return open_link(wiring)


class Rig:
    """Opens each link to an emulator or, for an instrument that is not simulated, for real."""

    def __init__(
        self, laboratory: Laboratory, model: BenchModel[Any], station: Station, *, tcp: bool
    ) -> None:
        self.model = model
        self._laboratory = laboratory
        self._roles = station.roles
        for role, key in station.roles.items():
            if entry := station.instruments[key].entry:
                model.constants[role] = entry.constants
        self._parts = model.roles()
        self._tcp = tcp
        self._servers = ExitStack()

    def serves(self, instrument: str) -> bool:
        return any(self._roles.get(role) == instrument for role in self._parts)

    def device(self, instrument: str) -> Device:
        parts = self._parts.items()
        return Device(*(part for role, part in parts if self._roles.get(role) == instrument))

    def open(self, wired: Wired, wiring: Wiring) -> Link | ModbusLink:
        if not wired.simulated:
            return open_real(wired, wiring)
        module, _, name = wired.driver_name.partition(":")
        module = f"{self._laboratory.emulators}.{module.rpartition('.')[2]}"
        serial = wired.entry.serial if wired.entry else self.model.passport.serial
        if _WRONG_SERIAL.name in self.model.faults:
            serial += "9"
        emulator: Emulator[Any] = _find(self._laboratory, module, f"{name}Emulator")(
            self.device(wired.id), wired.settings, wiring, self.model.clock, serial
        )
        if self._tcp:
            from poverka.simulation.loopback import LoopbackServer

            server = LoopbackServer(emulator)
            self._servers.callback(server.close)
            return server.connect()
        from poverka.simulation.in_process import attach

        return attach(emulator)

    def close(self) -> None:
        self._servers.close()
