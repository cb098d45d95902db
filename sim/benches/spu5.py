"""The bench of an SPU-5."""

from collections.abc import Mapping, Sequence

from poverka import Duration, Text
from poverka.simulation import Fault
from procedures.formalities.software import Software
from procedures.nozzle_rigs.passport import Nozzle
from procedures.spu5.passport import Spu5Passport
from sim.benches.nozzle_rigs import CALIBRATION_FAULTS, OF_READING, RIG_FAULTS, RigBench
from sim.physics.bath import Bath, Probe, ReferenceThermometer
from sim.physics.pressure import DpSource, DpStandard, PressureSource, PressureStandard


class Model(RigBench[Spu5Passport]):
    known_faults = (
        *RIG_FAULTS,
        *CALIBRATION_FAULTS,
        Fault("pressure-error", OF_READING, -50, 50),
        Fault("vacuum-error", OF_READING, -50, 50),
        Fault("dp-error", OF_READING, -50, 50),
        Fault("temperature-error", Text("К", "K"), -50, 50),
        Fault("time-error", OF_READING, -50, 50),
    )

    def nozzles(self) -> Sequence[Nozzle]:
        return self.passport.nozzles

    def software(self) -> Software:
        return self.passport.software

    def section(self, key: str) -> tuple[float, float, float]:
        rig = self.passport
        permitted = rig.lowest_flow.to("m³/h") * (0.003 if rig.modification == 1 else 0.0035) / 3
        return rig.section_volume.to("m³"), permitted, self.room.pascals - 4500

    def set_up(self) -> None:
        world, room, passport = self.world, self.room, self.passport
        self.rig.transducers = {
            "dp": passport.dp_transducers,
            "temperature": passport.temperature_transducers,
        }
        self.rig.absolute_at_inlet = not passport.dp_transducers
        self.absolute, self.vacuum = (PressureSource(world, room, slew=5_000) for _ in range(2))
        self.dp = DpSource(world, room, slew=2_000)
        self.absolute.misled_by = self.vacuum.misled_by = self.faults.get(
            "pressure-standard-offset", 0
        )
        self.dp.misled_by = self.faults.get("dp-standard-offset", 0)
        self.bath = Bath(world, room)
        self.reference_probe, self.probes = (Probe(world, room, self.bath, lag) for lag in (8, 15))
        self.reference_probe.immerse()
        self._interval = 0.0

    def roles(self) -> Mapping[str, object]:
        world, noise = self.world, self.noise
        pressure, drop = self.vacuum.misled_by, self.dp.misled_by
        kelvins = self.faults.get("thermometer-offset", 0)
        return {
            **super().roles(),
            "spu5": self.rig,
            "absolute_source": self.absolute,
            "absolute_standard": PressureStandard(
                world, self.absolute, noise("absolute"), pressure
            ),
            "vacuum_source": self.vacuum,
            "vacuum_standard": PressureStandard(world, self.vacuum, noise("vacuum"), pressure),
            "dp_source": self.dp,
            "dp_standard": DpStandard(world, self.dp, noise("dp"), drop),
            "bath": self.bath,
            "thermometer": ReferenceThermometer(
                world, self.reference_probe, noise("bath"), kelvins
            ),
            "interval_timer": self,
        }

    def set_connect(self, line: str) -> None:
        self.rig.fed[line] = {
            "absolute": lambda: self.absolute.line.value,
            "vacuum": lambda: -self.vacuum.gauge,
            "dp": lambda: self.dp.gauge,
        }[line]

    def do_immerse(self) -> None:
        self.probes.immerse()
        self.rig.fed["temperature"] = lambda: self.probes.element.value

    def do_connect_timer(self) -> None:
        self.rig.fed["interval"] = lambda: self._interval

    def set_interval(self, interval: Duration) -> None:
        self._interval = interval.to("s") * 1.00001  # the synchronising unit is no standard

    def read_elapsed(self) -> Duration:
        return Duration(round(self._interval, 3), "s")

    def do_steady(self) -> None:
        lines = (self.absolute.line, self.vacuum.line, self.dp.line)
        self.world.wait_until_still({0.1: lines, 0.005: (self.bath.liquid, self.probes.element)})
