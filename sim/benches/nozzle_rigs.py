"""What the benches of the three nozzle rigs share. It is the model of no procedure itself.

Where each fault of a rig ends the run as unfit:

    Fault                       X                         SPU-5    UPRA     IRVIS
    missing-documents                                     7.1.1    7.1.1    7.1.1
    damaged                                               7.1.2    7.1.2    7.1.2
    leak                        times the permitted one   8.1      8.1.x    7.3
    dead-display                                          8.2.1    8.2.1    7.2.1
    subcritical                                           8.2.2    8.2.2    7.4
    lowest-flow-error           % of the smallest nozzle  8.2.2    8.2.2    7.5.1
    highest-flow-error          % of all the others       8.2.2    8.2.2    7.5.1
    wrong-software                                        9        9        7.2.2
    pressure-, vacuum-error     % of reading              10.1
    dp-error                    % of reading              10.1              7.5.3.1
    temperature-error           K                         10.2
    time-error                  %                         10.3
    frequency-, current-error   %                                           7.5.6, 7.5.7
    flow-scatter                standard deviation, %                       7.5.10
    scattered-[large-]nozzle    (if it is calibrated)     10.4.2   10.2.1

Faults of the bench:

    hot-room                    incomplete
    room-drift                  incomplete, in UPRA and IRVIS
    temperature-step            a nozzle's calibration annuls a cycle and repeats it
    temperature-drift           it annuls too many: incomplete
    pressure-standard-offset    Pa on the absolute and gauge standards: incomplete, but in IRVIS
    dp-standard-offset          Pa on the dp standard and the comparator: taken off as a zero
    thermometer-offset          K on the reference, room and comparator thermometers: SPU-5 takes
                                it for its own error at 10.2, unless the register corrects it
"""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from poverka import Clock, Flow, Passport, Quantity, Text
from poverka.simulation import BenchModel, Fault
from procedures.formalities.software import Software
from procedures.nozzle_rigs.passport import Nozzle
from sim.benches.climate import CLIMATE, room_of
from sim.benches.person import Person
from sim.physics.closed_section import ClosedSection
from sim.physics.flow_standard import FlowStandard, NozzleLine
from sim.physics.nozzle_rig import NozzleRig, RigFlaws
from sim.physics.world import World

P = TypeVar("P", bound=Passport)

OF_READING = Text("% показания", "% of reading")
_OF_PASSPORT = Text("% от паспортного", "% of the passport's")
_PASCALS = Text("Па", "Pa")
RIG_FAULTS = (
    Fault("leak", Text("допустимых утечек", "times the permitted leak"), 0, 1e6),
    Fault("lowest-flow-error", _OF_PASSPORT, -50, 50),
    Fault("highest-flow-error", _OF_PASSPORT, -50, 50),
    *map(Fault, ("subcritical", "wrong-software", "missing-documents", "damaged", "dead-display")),
    *(Fault(name, of_bench=True) for name in ("hot-room", "room-drift")),
    *CLIMATE,
    Fault("pressure-standard-offset", _PASCALS, -1e5, 1e5, of_bench=True),
    Fault("dp-standard-offset", _PASCALS, -1e5, 1e5, of_bench=True),
    Fault("thermometer-offset", Text("К", "K"), -20, 20, of_bench=True),
)
CALIBRATION_FAULTS = (
    *map(Fault, ("scattered-nozzle", "scattered-large-nozzle")),
    *(Fault(name, of_bench=True) for name in ("temperature-drift", "temperature-step")),
)
# Each flaw of the rig, the fault that sets it, and its size in a good rig.
_FLAWS = {
    "pressure": ("pressure-error", 0.08),
    "vacuum": ("vacuum-error", 0.2),
    "dp": ("dp-error", 0.04),
    "temperature": ("temperature-error", 0.12),
    "time": ("time-error", 0.006),
    "frequency": ("frequency-error", 0.003),
    "current": ("current-error", 0.03),
    "lowest_flow": ("lowest-flow-error", 0),
    "highest_flow": ("highest-flow-error", 0),
}
_ORDINARY_LEAK = 0.15
# The fault that moves each reading of a standard, and the unit of that fault.
_OFFSETS = {
    "read_absolute_pressure": ("pressure-standard-offset", "Pa"),
    "read_gauge_pressure": ("pressure-standard-offset", "Pa"),
    "read_differential_pressure": ("dp-standard-offset", "Pa"),
    "read_temperature": ("thermometer-offset", "K"),
    "read_air_temperature": ("thermometer-offset", "K"),
}


class _Offset:
    """A standard that reads high by what the faults say."""

    def __init__(self, standard: object, faults: Mapping[str, float]) -> None:
        self._standard, self._faults = standard, faults

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._standard, name)
        fault, unit = _OFFSETS.get(name, ("", ""))
        if fault not in self._faults:
            return found

        def read() -> Quantity:
            true: Quantity = found()
            shown = type(true)(true.to(unit) + self._faults[fault], unit)
            return type(true)(round(shown.to(true.unit), 6), true.unit)

        return read


class RigBench(BenchModel[P], Person):
    """It is its own person, too: the `read_…`, `set_…` and `do_…` methods answer the prompts."""

    confirms = (
        *("last_verification", "parts_verified", "certificates", "stopwatch_record", "coatings"),
        *("cables", "clean", "valves", "sealed", "log_is_right", "pump_was_off"),
        *("nozzle_figures", "latest_certificate", "no_checksum", "lowest_flow", "right_nozzle"),
        "right_references",
    )
    idle_steps = ("prepare", "open_about", "exercise", "warm", "vacuum_line", "widest_line")

    def __init__(self, passport: P, clock: Clock, seed: int, faults: Mapping[str, float]) -> None:
        super().__init__(passport, clock, seed, faults)
        Person.__init__(self, faults)
        self.world = world = World(clock)
        self.room = room = room_of(self, too_hot=32)
        flaws = self._flaws()
        self.rig = NozzleRig(world, room, self._true_nozzles(flaws), flaws, self.noise("rig"))
        self.rig.software = self.software().model_dump(exclude_none=True)
        if "wrong-software" in faults:
            self.rig.software["version"] += "1"
        self.standard = FlowStandard(world, room, self.noise("standard"))
        if "temperature-drift" in faults:
            self.standard.warming, self.standard.warming_seconds = 0.0015, 4000
        if "temperature-step" in faults:
            self.standard.warming, self.standard.warming_seconds = 0.0015, 500
        self.set_up()

    def nozzles(self) -> Sequence[Nozzle]:
        raise NotImplementedError

    def software(self) -> Software:
        raise NotImplementedError

    def section(self, key: str) -> tuple[float, float, float]:
        """Its volume, m³; the leak that its methodology permits, m³/h; its pressure, Pa."""
        raise NotImplementedError

    def set_up(self) -> None:
        """Add what only this bench has."""

    def _flaws(self) -> RigFlaws:
        noise, faults = self.noise("flaws"), self.faults
        sizes = {
            flaw: faults.get(fault, size * noise.uniform(0.4, 1) * noise.choice((-1, 1)))
            for flaw, (fault, size) in _FLAWS.items()
        }
        scatter = faults.get("flow-scatter", RigFlaws.flow_scatter)
        return RigFlaws(**sizes, flow_scatter=scatter, weak_pump="subcritical" in faults)

    def _true_nozzles(self, flaws: RigFlaws) -> dict[str, float]:
        """A nozzle is never made exactly to its nominal flow."""
        noise, smallest = self.noise("nozzles"), min(self.nozzles(), key=lambda n: n.flow)
        return {
            nozzle.serial: nozzle.flow.to("m³/h")
            * (1 + noise.uniform(-0.001, 0.001))
            * (1 + (flaws.lowest_flow if nozzle is smallest else flaws.highest_flow) / 100)
            for nozzle in self.nozzles()
        }

    def roles(self) -> Mapping[str, object]:
        return {
            **dict.fromkeys(
                ("room_temperature", "room_humidity", "room_pressure"),
                _Offset(self.room, self.faults),
            ),
            **dict.fromkeys(("eu2", "eu3"), _Offset(self.standard, self.faults)),
            **dict.fromkeys(("eu5_cell_10", "eu5_cell_44"), self.standard),
            "eu5_line": _Offset(NozzleLine(self.room, self.standard), self.faults),
        }

    def person(self) -> object:
        return self

    def do_stop(self) -> None:
        self.world.catch_up()
        self.rig.open, self.rig.supply, self.rig.section = [], None, None

    def set_close_off(self, key: str) -> None:
        self.do_stop()
        volume, permitted, pascals = self.section(key)
        leak = permitted * self.faults.get("leak", _ORDINARY_LEAK)
        self.rig.section = ClosedSection(self.world, self.room, volume, leak, pascals)

    def set_nozzles(self, serials: str) -> None:
        self.rig.open = serials.split(", ")

    def do_refit(self) -> None:
        self.rig.fed.clear()

    def set_mount(self, serial: str) -> None:
        flows = self.rig.nozzles
        faulty = {
            "scattered-nozzle": min(flows.values()),
            "scattered-large-nozzle": max(flows.values()),
        }
        scattered = any(
            flows[serial] == flow for name, flow in faulty.items() if name in self.faults
        )
        self.standard.nominal = next(n for n in self.nozzles() if n.serial == serial).flow.to(
            "m³/h"
        )
        self.standard.mount(flows[serial], 0.012 if scattered else 0.0002)

    def do_open_tested(self) -> None:
        self.standard.open(None)

    def set_references(self, flow: Flow) -> None:
        self.standard.open(flow.to("m³/h"))

    def do_evacuate(self) -> None:
        self.standard.evacuated = True

    def do_stop_standard(self) -> None:
        self.standard.evacuated, self.standard.flowing = False, 0
