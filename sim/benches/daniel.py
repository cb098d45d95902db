"""The proving loop of a Daniel meter.

The meter's true K is KF · (1 + 0.0004 + 0.0002·x), where x runs from −1 at its lowest flow to 1 at
its highest. Its runs scatter by 0.012 %, and the prover or the scale is 0.012 % off its
certificate. The faults add to that, and end the run so:

    outlier           the third run is 0.4 % off: fit, with that run rejected
    wide-scatter      runs swing by ±0.1 %: unfit at 6.3
    scatter=X         their standard deviation, %: unfit at 6.3 if S is twice over 0.05 %
    bent-curve        K is 0.4 % higher at both ends: unfit at 6.3 as one constant
    meter-error=X     % of reading: fit, with a new factor
    unsteady-flow     the flow wanders by 20 %: incomplete at 5
    thermal-drift     up to 0.3 °C a minute: fit, with slow runs repeated
    bad-master        master meter 1 scatters: fit, by a spare
    bad-masters       all of them do: incomplete at 6.3
    damaged, dead-display, wrong-software: unfit at 6.1, 6.2 and 6.2.5
    pressure-standard-offset=X   Pa on the prover's gauge: taken off as its zero; incomplete at 5
                                 if too large
    thermometer-offset=X         K on the prover's or the tank's thermometer: fit; by a prover, K
                                 is off by about β·X unless the register corrects it
"""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from poverka import (
    Clock,
    Density,
    Duration,
    Flow,
    GaugePressure,
    Number,
    Percent,
    Temperature,
    Text,
    Volume,
)
from poverka.simulation import BenchModel, Fault
from procedures.daniel.passport import DanielPassport
from procedures.daniel.standards import Prover
from sim.benches.person import Person
from sim.physics.proving_loop import ProvingLoop, TrueLiquid, TrueProver
from sim.physics.room import Room

_LIQUIDS = {
    "water": TrueLiquid(999.1, 2.3e-4, 4.6e-4),
    "crude": TrueLiquid(856.7, 8.5e-4, 7.3e-4),
    "product": TrueLiquid(840.0, 8.5e-4, 7.9e-4),
    "lubricant": TrueLiquid(885.0, 7.2e-4, 6.6e-4),
    "hydrocarbon": TrueLiquid(580.0, 1.9e-3, 3.1e-3),
}
_PER_CENT = Text("% показания", "% of reading")
# The run of the meter that the fault `outlier` spoils, and by what share.
_SPOILT_RUN, _SPOILT_BY = 3, 0.004


class Model(BenchModel[DanielPassport]):
    known_faults = (
        Fault("meter-error", _PER_CENT, -20, 20),
        Fault("scatter", Text("СКО, %", "standard deviation, %"), 0, 5),
        *map(Fault, ("outlier", "wide-scatter", "bent-curve")),
        *map(Fault, ("damaged", "dead-display", "wrong-software")),
        *(Fault(name, of_bench=True) for name in ("unsteady-flow", "thermal-drift")),
        *(Fault(name, of_bench=True) for name in ("bad-master", "bad-masters")),
        Fault("pressure-standard-offset", Text("Па", "Pa"), -1e6, 1e6, of_bench=True),
        Fault("thermometer-offset", Text("К", "K"), -20, 20, of_bench=True),
    )

    def __init__(
        self, passport: DanielPassport, clock: Clock, seed: int, faults: Mapping[str, float]
    ) -> None:
        super().__init__(passport, clock, seed, faults)
        liquid = passport.liquid
        conditions = liquid.temperature.to("°C"), liquid.pressure.to("MPa")
        self._scatter_noise, self.sensor_noise = self.noise("scatter"), self.noise("sensors")
        self.gauges_vented = False
        self._runs: dict[int | None, int] = {}
        self.loop = ProvingLoop(
            clock, _LIQUIDS[liquid.kind], conditions, self._curve, self._scatter, self.noise("loop")
        )
        if "unsteady-flow" in faults:
            self.loop.wander = 0.2
        if "thermal-drift" in faults:
            self.loop.drift = 0.005

    def _curve(self, flow: float) -> float:
        low, high = (
            end.to("m³/h") for end in (self.passport.lowest_flow, self.passport.highest_flow)
        )
        x = (2 * flow - low - high) / (high - low)
        error = 0.0004 + 0.0002 * x + self.faults.get("meter-error", 0) / 100
        error += 0.004 * x**2 * ("bent-curve" in self.faults)
        return self.passport.k_factor.value / self.passport.meter_factor.value * (1 + error)

    def _scatter(self, master: int | None) -> float:
        """A device that scatters too widely swings both ways, so no one run stands out."""
        self._runs[master] = run = self._runs.get(master, 0) + 1
        faults, swing = self.faults, -1 if run % 2 else 1
        if master is None:
            wide, spoilt = "wide-scatter" in faults, "outlier" in faults and run == _SPOILT_RUN
            ordinary = self._scatter_noise.gauss(0, faults.get("scatter", 0.012) / 100)
            return ordinary + 0.001 * wide * swing + _SPOILT_BY * spoilt
        wide = "bad-masters" in faults or ("bad-master" in faults and master == 1)
        return self._scatter_noise.gauss(0, 5e-5) + 0.0005 * wide * swing

    @cached_property
    def prover(self) -> TrueProver:
        """Steel as certified. A cylinder grows by P·D/(E·S), less what its ends hold."""
        papers = Prover.model_validate(self.constants["prover"])
        expansion = (
            papers.expansion + papers.bar_expansion
            if papers.bar_expansion
            else 3 * papers.expansion
        )
        elasticity = 0.95 * (papers.diameter / papers.wall) / papers.modulus.to("MPa")
        return TrueProver(tuple(v.to("m³") for v in papers.volumes.values()), expansion, elasticity)

    def roles(self) -> Mapping[str, object]:
        room = Room(self.clock, self.noise("room"), 21.5)
        if "standards-off" in self.faults:
            role = "weighing_rig" if self.passport.method == "weighing" else "prover"
            most = Percent.parse(self.constants[role]["error"]).value / 100
            self.loop.bias = most * self.faults["standards-off"] * self.noise(role).uniform(-1, 1)
        return {
            "daniel": _Meter(self),
            "flow_computer": _FlowComputer(self),
            **dict.fromkeys(("room_temperature", "room_humidity", "room_pressure"), room),
        }

    def person(self) -> object:
        return _Verifier(self)


class _Meter:
    def __init__(self, bench: Model) -> None:
        passport = bench.passport
        software = passport.software.model_dump(exclude_none=True)
        software["version"] += "1" * ("wrong-software" in bench.faults)
        self._shown = {f"software_{name}": text for name, text in software.items()}
        self._shown |= {"k_factor": passport.k_factor, "meter_factor": passport.meter_factor}

    def __getattr__(self, name: str) -> Callable[[], Any]:
        if name.removeprefix("read_") not in self._shown:
            raise AttributeError(name)
        return lambda: self._shown[name.removeprefix("read_")]


class _FlowComputer:
    def __init__(self, bench: Model) -> None:
        self._bench, self._loop = bench, bench.loop

    def do_start_prover(self) -> None:
        self._loop.launch(self._bench.prover, None)

    def do_start_master(self) -> None:
        self._loop.launch(self._bench.prover, self._loop.masters[0])

    def do_start_comparison(self) -> None:
        self._loop.compare()

    def do_start_weighing(self) -> None:
        self._loop.weigh()

    def read_run_count(self) -> Number:
        return Number(self._loop.finished)

    def read_flow(self) -> Flow:
        return Flow(round(self._loop.flow, 2), "m³/h")

    def read_density(self) -> Density:
        place = "meter" if self._bench.passport.method == "weighing" else "density"
        return Density(
            round(self._loop.density(place) + self._bench.sensor_noise.gauss(0, 0.04), 2), "kg/m³"
        )

    def read_water(self) -> Percent:
        return Percent(round(self._bench.sensor_noise.gauss(2.4, 0.03), 2), "%")

    def _result(self, name: str) -> float:
        """Whoever reads a result by eye has waited for it."""
        self._loop.wait_for_the_result()
        return self._loop.results.get(name, 0.0)

    def read_volume(self) -> Volume:
        return Volume(round(self._result("volume"), 6), "m³")

    def __getattr__(self, name: str) -> Callable[[], Any]:
        channel = name.removeprefix("read_")
        place, _, kind = channel.rpartition("_")
        if channel == name:
            raise AttributeError(name)
        if channel.startswith("run_time"):
            return lambda: Duration(round(self._result(channel), 3), "s")
        if "pulses" in channel:
            return lambda: Number(round(self._result(channel), 3))
        if kind == "temperature":
            return lambda: self._temperature(place)
        if kind == "pressure":
            return lambda: self._pressure(place)
        raise AttributeError(name)

    def _temperature(self, place: str) -> Temperature:
        """The fault is in the standard's own thermometer: the prover's, or the tank's."""
        bench = self._bench
        celsius = self._loop.state("prover" if place == "bar" else place)[0]
        celsius += bench.faults.get("thermometer-offset", 0) * (place in ("prover", "tank"))
        return Temperature(round(celsius + bench.sensor_noise.gauss(0, 0.005), 2), "°C")

    def _pressure(self, place: str) -> GaugePressure:
        bench = self._bench
        shown = bench.faults.get("pressure-standard-offset", 0) / 1e6 * (place == "prover")
        if not bench.gauges_vented:
            shown += self._loop.state(place)[1] + bench.sensor_noise.gauss(0, 0.001)
        return GaugePressure(round(shown, 3), "MPa")


class _Verifier(Person):
    confirms = (
        *("conditions", "tight", "computer_set_up", "complete", "cables"),
        *("counting", "masters_count", "last_attempt", "characteristic_entered", "sealed"),
        *("masters_work", "new_run", "wide_limit", "far_factor", "separate_runs"),
    )
    idle_steps = ("bleed", "exercise", "open_about", "mend", "steady")

    def __init__(self, bench: Model) -> None:
        super().__init__(bench.faults)
        self._bench, self._loop = bench, bench.loop

    def do_vent_gauges(self) -> None:
        self._bench.gauges_vented = True

    def do_connect_gauges(self) -> None:
        self._bench.gauges_vented = False

    def set_flow(self, route: str) -> None:
        flow, *masters = route.split()
        self._loop.set_flow, self._loop.masters = float(flow), list(map(int, masters))

    def do_stop_flow(self) -> None:
        self._loop.set_flow = 0

    def __getattr__(self, name: str) -> Callable[..., Any]:
        """Ct and Cp, as tables would give them for the liquid as it is."""
        place, _, factor = name.removeprefix("read_").rpartition("_")
        if factor == "ct":
            return lambda: Number(
                round(self._loop.liquid.thermal_factor(self._loop.state(place)[0]), 6)
            )
        if factor == "cp":
            return lambda: Number(
                round(self._loop.liquid.pressure_factor(self._loop.state(place)[1]), 6)
            )
        return super().__getattr__(name)
