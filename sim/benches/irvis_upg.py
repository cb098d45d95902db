"""The bench of an IRVIS-UPG-M."""

from collections import deque
from collections.abc import Mapping, Sequence

from poverka import AbsolutePressure, Number, Temperature, Text
from poverka.simulation import Fault
from procedures.formalities.software import Software
from procedures.irvis_upg.passport import IrvisPassport
from procedures.nozzle_rigs.passport import Nozzle
from sim.benches.nozzle_rigs import OF_READING, RIG_FAULTS, RigBench
from sim.physics.pressure import DpSource, DpStandard
from sim.physics.signals import Counter, CurrentSource, SignalGenerator


class Model(RigBench[IrvisPassport]):
    known_faults = (
        *RIG_FAULTS,
        Fault("dp-error", OF_READING, -50, 50),
        Fault("frequency-error", OF_READING, -50, 50),
        Fault("current-error", OF_READING, -50, 50),
        Fault("flow-scatter", Text("СКО, %", "standard deviation, %"), 0, 10),
    )

    def nozzles(self) -> Sequence[Nozzle]:
        return self.passport.nozzles

    def software(self) -> Software:
        return self.passport.software

    def section(self, key: str) -> tuple[float, float, float]:
        block = next(block for block in self.passport.blocks if block.name == key)
        permitted = block.smallest.flow.to("m³/h") * block.smallest.uncertainty.value / 300
        pascals = 66_000 if self.passport.leak_test == "vacuum" else 134_000
        return block.volume.to("m³"), permitted, pascals

    def set_up(self) -> None:
        self.dp = DpSource(self.world, self.room, slew=2_000)
        # The methodology's one standard of pressure is the calibrator of the drop.
        self.dp.misled_by = sum(
            self.faults.get(f"{kind}-standard-offset", 0) for kind in ("pressure", "dp")
        )
        self.generator, self.current = SignalGenerator(), CurrentSource()
        self._pressures: deque[AbsolutePressure] = deque()
        self._temperatures: deque[Temperature] = deque()

    def roles(self) -> Mapping[str, object]:
        return {
            **super().roles(),
            "irvis_upg": self.rig,
            "dp_source": self.dp,
            "dp_standard": DpStandard(self.world, self.dp, self.noise("dp"), self.dp.misled_by),
            "signal_generator": self.generator,
            "counter": Counter(self.generator),
            "current_source": self.current,
        }

    def do_log_leak(self) -> None:
        """The rig's own software takes a sample a second for three minutes."""
        self._pressures.clear()
        self._temperatures.clear()
        for _ in range(180):
            self._pressures.append(self.rig.read_inlet_pressure())
            self._temperatures.append(self.rig.temperature())
            self.clock.sleep(1)

    def read_logged_pressure(self) -> AbsolutePressure:
        return self._pressures.popleft()

    def read_logged_temperature(self) -> Temperature:
        return self._temperatures.popleft()

    def set_connect(self, line: str) -> None:
        self.rig.fed[line] = lambda: self.dp.gauge

    def do_connect_generator(self) -> None:
        self.rig.fed["frequency"] = self.generator.output

    def set_pulses(self, count: Number) -> None:
        """The model's frequency does not depend on how many pulses are counted."""

    def do_connect_current(self) -> None:
        self.rig.fed["current"] = self.current.output

    def do_steady(self) -> None:
        self.world.wait_until_still({0.1: [self.dp.line]})
