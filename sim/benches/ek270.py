"""The bench of an EK270: a unit as its passport describes it, unless a fault says otherwise.

With `hysteresis` or an `…-error` fault the unit is otherwise exact. `dp-error` is the error at the
top of the span, and less in proportion below, since an offset would go with the zero correction.
`bath-never-settles` is how far the bath's controller hunts. A standard with an `…-offset` reads
high: a gauge or dp standard's is taken off as its zero, an absolute one's leaves the run
incomplete, and the thermometer's passes for the unit's error unless the register corrects it.
"""

import copy
from collections.abc import Mapping
from datetime import datetime, timedelta
from random import Random
from typing import Any

from poverka import (
    AbsolutePressure,
    Clock,
    Density,
    DifferentialPressure,
    Duration,
    Number,
    Percent,
    Temperature,
    Text,
)
from poverka.simulation import BenchModel, Fault
from procedures.ek270.passport import Ek270Passport
from sim.benches.climate import CLIMATE, room_of
from sim.benches.person import Person
from sim.physics.bath import Bath, Probe, ReferenceThermometer
from sim.physics.corrector import OWNERS_GAS, Corrector, Flaws, Inputs
from sim.physics.pressure import DpSource, DpStandard, PressureSource, PressureStandard
from sim.physics.pulses import PulseGenerator
from sim.physics.room import Stopwatch
from sim.physics.world import World

_OF_READING = Text("% показания", "% of reading")
_KELVINS = Text("К", "K")
_PASCALS = Text("Па", "Pa")
_PULSES = Text("импульсов из пачки", "pulses of a burst")
_ERRORS = {
    "pressure": Fault("pressure-error", _OF_READING, -50, 50),
    "hysteresis": Fault("hysteresis", _OF_READING, -50, 50),
    "temperature": Fault("temperature-error", _KELVINS, -50, 50),
    "k": Fault("k-error", _OF_READING, -50, 50),
    "dp": Fault("dp-error", Text("% диапазона", "% of span"), -50, 50),
    "ambient": Fault("ambient-sensor-error", _KELVINS, -50, 50),
}
_PLAIN_FAULTS = (
    "wrong-appearance",
    "wrong-marking",
    "damaged",
    "dead-keypad",
    "wrong-settings",
    "wrong-version",
    "wrong-checksum",
)
_BENCH_FAULTS = ("hot-room", "loose-hose", "wrong-passport")


class Model(BenchModel[Ek270Passport]):
    known_faults = (
        *_ERRORS.values(),
        *CLIMATE,
        Fault("lost-pulses", _PULSES, 0, 10000, whole=True),
        Fault("lost-hf-pulses", _PULSES, 0, 10000, whole=True),
        *map(Fault, _PLAIN_FAULTS),
        *(Fault(name, of_bench=True) for name in _BENCH_FAULTS),
        Fault("bath-never-settles", _KELVINS, 0, 50, of_bench=True, default=1),
        Fault("pressure-standard-offset", _PASCALS, -50_000, 50_000, of_bench=True),
        Fault("dp-standard-offset", _PASCALS, -50_000, 50_000, of_bench=True),
        Fault("thermometer-offset", _KELVINS, -50, 50, of_bench=True),
    )

    def __init__(
        self, passport: Ek270Passport, clock: Clock, seed: int, faults: Mapping[str, float]
    ) -> None:
        super().__init__(passport, clock, seed, faults)
        self.world = world = World(clock)
        self.room = room = room_of(self, too_hot=28)
        self.bath = Bath(world, room, faults.get("bath-never-settles", 0))
        self.reference_probe = Probe(world, room, self.bath, 8)
        self.reference_probe.immerse()
        self.pressure = PressureSource(world, room, slew=100_000)
        self.dp = DpSource(world, room, slew=2_000)
        self.generator = PulseGenerator(world)
        self.units: list[Model] = []
        self._put_a_unit_on()

    def for_unit(self, passport: Ek270Passport, seed: int, faults: Mapping[str, float]) -> "Model":
        unit = copy.copy(self)
        BenchModel.__init__(unit, passport, self.clock, seed, faults)
        unit._put_a_unit_on()
        self.units.append(unit)
        return unit

    def _put_a_unit_on(self) -> None:
        world, room, passport, faults = self.world, self.room, self.passport, self.faults
        self.gas_probe, self.ambient_probe = (Probe(world, room, self.bath, s) for s in (18, 25))
        self.pressure_connected = self.dp_connected = self.equalised = False
        inputs = Inputs(
            pressure=lambda: self.pressure.line.value if self.pressure_connected else room.pascals,
            temperature=lambda: self.gas_probe.element.value,
            dp=self._across_dp_sensor if passport.dp_sensor else None,
            ambient=(lambda: self.ambient_probe.element.value) if passport.ambient_sensor else None,
        )
        flaws = _flaws(faults, passport, self.noise("flaws"))
        self.corrector = Corrector(
            world, _memory(passport, faults), inputs, flaws, self.noise("unit")
        )

    def _across_dp_sensor(self) -> float:
        return self.dp.gauge if self.dp_connected and not self.equalised else 0.0

    def roles(self) -> Mapping[str, object]:
        world, noise = self.world, self.noise
        pressure, dp, kelvins = (
            self.faults.get(f"{name}-offset", 0)
            for name in ("pressure-standard", "dp-standard", "thermometer")
        )
        self.pressure.misled_by = pressure * self.steers_by("pressure_source", "pressure_standard")
        self.dp.misled_by = dp * self.steers_by("dp_source", "dp_standard")
        return {
            "corrector": self.corrector,
            "generator": self.generator,
            "pressure_source": self.pressure,
            "pressure_standard": PressureStandard(
                world, self.pressure, noise("pressure"), pressure
            ),
            "dp_source": self.dp,
            "dp_standard": DpStandard(world, self.dp, noise("dp"), dp),
            "bath": self.bath,
            "thermometer": ReferenceThermometer(
                world, self.reference_probe, noise("bath"), kelvins
            ),
            "timer": Stopwatch(self.clock),
            **dict.fromkeys(
                ("barometer", "room_temperature", "room_humidity", "room_pressure"), self.room
            ),
        }

    def person(self) -> object:
        return _Verifier(self)


def _flaws(faults: Mapping[str, float], passport: Ek270Passport, noise: Random) -> Flaws:
    """A unit with an error put into it is otherwise exact, so that X is the whole of its error."""
    lost = int(faults.get("lost-pulses", 0))
    pulses = {"lost_lf_pulses": lost, "lost_hf_pulses": int(faults.get("lost-hf-pulses", lost))}
    errors = {field: faults[f.name] for field, f in _ERRORS.items() if f.name in faults}
    if not errors:
        limit = passport.pressure_error.value
        ordinary = {"pressure": limit / 5, "bow": limit / 5, "hysteresis": limit / 12}
        ordinary |= {"temperature": 0.06, "k": 0.005, "dp": 0.04, "ambient": 0.4}
        errors = {
            field: size * noise.uniform(0.4, 1) * (field == "hysteresis" or noise.choice((-1, 1)))
            for field, size in ordinary.items()
        }
    sizes: dict[str, Any] = {**errors, **pulses}
    return Flaws(**sizes)


def _memory(passport: Ek270Passport, faults: Mapping[str, float]) -> dict[str, Any]:
    """As an owner would have left it, with alarm limits well inside the ranges."""
    low, high = passport.pressure_range
    memory: dict[str, Any] = {
        "software_version": passport.software_version,
        "software_checksum": passport.software_checksum,
        **dict.fromkeys(("pressure_sensor_serial", "temperature_sensor_serial"), "1"),
        "meter_serial": "1",
        "temperature_range_low": passport.lowest_temperature,
        "temperature_range_high": Temperature(60, "°C"),
        "base_pressure": AbsolutePressure(101.325, "kPa"),
        "base_temperature": Temperature(293.15, "K"),
        "measurement_cycle": Duration(20, "s"),
        "input_mode": passport.pulse_inputs[0],
        "pressure_alarm_low": low * 1.1,
        "pressure_alarm_high": high * 0.95,
        "pressure_substitute": (low + high) * 0.4,
        "temperature_alarm_low": Temperature(-15, "°C"),
        "temperature_alarm_high": Temperature(45, "°C"),
        "temperature_substitute": Temperature(10, "°C"),
        "constant_k": Number(1),
        "base_density": Density(0.7145, "kg/m³"),
        **{name: Percent(share, "%") for name, share in OWNERS_GAS.items()},
    }
    if passport.dp_sensor:
        memory |= {"dp_sensor_serial": "1", "dp_correction": DifferentialPressure(0, "Pa")}
    memory |= {channel.name: value for channel, value in passport.memory()}
    if "wrong-settings" in faults:
        memory["pressure_range_high"] = high * 2
    if "wrong-version" in faults:
        memory["software_version"] += "1"
    if "wrong-checksum" in faults:
        checksum = memory["software_checksum"]
        memory["software_checksum"] = checksum[:-1] + ("1" if checksum.endswith("0") else "0")
    return memory


class _Verifier(Person):
    """The hands and eyes at this bench."""

    confirms = ("sealed", "settings_restored")
    idle_steps = ("prepare", "open_system_menu")

    def __init__(self, bench: Model) -> None:
        super().__init__(bench.faults)
        self._bench = bench

    def do_disconnect(self) -> None:
        self._bench.generator.receiver = None

    def read_soak_start(self) -> datetime:
        return self._bench.clock.now() - timedelta(minutes=110)

    def read_entered_k(self) -> Number:
        """As a program apart from the corrector gives it, for the true state of the bench."""
        bench = self._bench
        k = bench.corrector.true_k(bench.pressure.line.value, bench.bath.liquid.value)
        return Number(round(k, 6))

    def do_connect_generator(self) -> None:
        self._bench.generator.receiver = self._bench.corrector.count

    def do_connect_pressure(self) -> None:
        self._bench.world.catch_up()
        self._bench.pressure_connected = "loose-hose" not in self._bench.faults

    def set_others_off_the_lines(self, serials: str) -> None:
        bench = self._bench
        bench.world.wait_until_still({0.1: (bench.pressure.line, bench.dp.line)})  # vented first
        for unit in self._units(serials):
            unit.pressure_connected = unit.dp_connected = False

    def set_others_off(self, serials: str) -> None:
        self.set_others_off_the_lines(serials)
        for unit in self._units(serials):
            unit.gas_probe.immersed = unit.ambient_probe.immersed = False

    def _units(self, serials: str) -> list[Model]:
        self._bench.world.catch_up()
        return [unit for unit in self._bench.units if unit.passport.serial in serials.split(", ")]

    def do_connect_dp(self) -> None:
        self._bench.dp_connected = True

    def do_equalise(self) -> None:
        self._bench.equalised = True

    def do_open_manifold(self) -> None:
        self._bench.equalised = False

    def do_immerse_gas_sensor(self) -> None:
        self._bench.gas_probe.immerse()

    def do_immerse_ambient_sensor(self) -> None:
        self._bench.ambient_probe.immerse()

    def do_steady(self) -> None:
        bench = self._bench
        # With no sensor in it, the bath is only on its way to a later operation.
        everyones = (p for u in bench.units or [bench] for p in (u.gas_probe, u.ambient_probe))
        probes = [probe for probe in everyones if probe.immersed]
        moving = [bench.bath.liquid, *(probe.element for probe in probes)] if probes else []
        bench.world.wait_until_still({0.1: (bench.pressure.line, bench.dp.line), 0.005: moving})
        bench.clock.sleep(25)  # for the corrector to measure once more
