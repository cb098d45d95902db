"""The bench of an UPRA."""

from collections.abc import Mapping, Sequence
from typing import cast

from poverka import AbsolutePressure
from procedures.formalities.software import Software
from procedures.nozzle_rigs.passport import Nozzle
from procedures.upra.passport import Line, UpraPassport
from sim.benches.nozzle_rigs import CALIBRATION_FAULTS, RIG_FAULTS, RigBench


class Model(RigBench[UpraPassport]):
    known_faults = (*RIG_FAULTS, *CALIBRATION_FAULTS)

    def nozzles(self) -> Sequence[Nozzle]:
        return self.passport.nozzles

    def software(self) -> Software:
        return self.passport.software

    def section(self, key: str) -> tuple[float, float, float]:
        line = cast(Line, getattr(self.passport, key))
        drop = min(7500, self.passport.dp_sensor.span.to("Pa") * 0.9)
        error, pascals = (0.003, self.room.pascals - drop) if key == "vacuum" else (0.005, 758_000)
        return line.section_volume.to("m³"), line.lowest_flow.to("m³/h") * error / 3, pascals

    def set_supply(self, pressure: AbsolutePressure) -> None:
        """With no pressure from the compressor, the nozzles cannot choke."""
        self.rig.supply = self.room.pascals if "subcritical" in self.faults else pressure.to("Pa")

    def roles(self) -> Mapping[str, object]:
        return {**super().roles(), "upra": self.rig}
