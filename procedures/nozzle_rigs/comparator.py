"""A nozzle against two reference nozzles on ЭУ-2 or ЭУ-3: SPU-5 10.4.2, UPRA 10.2.1.1."""

from dataclasses import dataclass
from typing import cast

from instruments import channels
from poverka import (
    Cells,
    DifferentialPressure,
    Duration,
    Flow,
    Instrument,
    Number,
    Rejected,
    Temperature,
    Text,
)
from poverka.metrology.nozzles import compared_flow
from poverka.metrology.statistics import mean
from procedures.nozzle_rigs.annulment import annulment, given_up
from procedures.nozzle_rigs.options import CalibrationOptions
from procedures.nozzle_rigs.passport import Nozzle
from procedures.nozzle_rigs.rig import Rig
from procedures.nozzle_rigs.standards import ReferenceNozzles

_WARMING = Duration(5, "min")
_FIRST_STAGE_WAIT, _LATER_STAGE_WAIT = Duration(60, "s"), Duration(30, "s")
_SAMPLES, _SAMPLING = 11, Duration(30, "s")
# A typed drop this far from the first of its stage is more likely a slip than a sample.
_LIKELY_SPREAD = 0.01
_DISTINCT = 0.0005
_UNBRACKETED = Text(
    "ΔP не лежит между ΔP1 и ΔP2: проверьте клапаны и номинал сопла",
    "ΔP is not between ΔP1 and ΔP2: check the valves and the nozzle's nominal flow",
)
_DROPS = (Text.of("ΔP"), Text.of("ΔP1"), Text.of("ΔP2"))


@dataclass(frozen=True)
class Comparison:
    rig: Rig
    standard: Instrument
    nozzle: Nozzle
    options: CalibrationOptions

    def measure(self, title: Text) -> list[Flow]:
        """The flow by each cycle that counts. The protocol gets the annulled ones too."""
        bank = self.standard.constants(ReferenceNozzles)
        lower, upper = (cast(tuple[str, Flow], bank.nearest(self.nozzle.flow, s)) for s in (-1, 1))
        warm = Text(
            "Откройте клапан компаратора. Пять минут поочерёдно открывайте проверяемое сопло и "
            "эталонные {lower} и {upper}; нажмите Enter, когда начнёте",
            "Open the comparator's valve. For five minutes open in turn the nozzle under test and "
            "the references {lower} and {upper}; press Enter as you begin",
        )
        self.rig.operator.instruct("warm", warm.format(lower=lower[0], upper=upper[0]))
        self.rig.bench.wait(_WARMING, Text("выравнивание температуры", "the temperature evens out"))
        flows: list[Flow] = []
        temperatures: list[Temperature] = []
        rows: list[Cells | Rejected] = []
        try:
            while len(flows) < self.options.cycles:
                flow, air, cells = self._cycle(len(rows) + 1, lower, upper)
                reason = annulment(air) if flow else _UNBRACKETED
                rows.append(Rejected(cells, reason) if reason else cells)
                if flow and not reason:
                    flows.append(flow)
                    temperatures += air
                elif reason and len(rows) - len(flows) > self.options.most_annulled:
                    raise given_up(self.nozzle.serial, reason)
        finally:
            references = Text(
                "; Qэт1 = {q1} ({n1}), Qэт2 = {q2} ({n2})", "; Q1 = {q1} ({n1}), Q2 = {q2} ({n2})"
            )
            title += references.format(n1=lower[0], q1=lower[1], n2=upper[0], q2=upper[1])
            if rows:
                self.rig.verification.table(title, rows, decimals=dict.fromkeys(_DROPS, 2))
        if change := annulment(temperatures):
            text = Text(
                "Сопло {nozzle}: в каждом зачтённом цикле температура держалась, но за все вместе ",
                "Nozzle {nozzle}: the air held in each cycle that counts, but over them all ",
            )
            self.rig.verification.note(text.format(nozzle=self.nozzle.text()) + change + ".")
        return flows

    def _cycle(
        self, number: int, lower: tuple[str, Flow], upper: tuple[str, Flow]
    ) -> tuple[Flow | None, list[Temperature], Cells]:
        only_tested = Text(
            "Этап 1: оставьте открытыми только компаратор и проверяемое сопло",
            "Stage 1: leave only the comparator and the nozzle under test open",
        )
        self.rig.operator.instruct("open_tested", only_tested)
        self._await_comparator(_FIRST_STAGE_WAIT)
        before = self.standard.read(channels.TEMPERATURE)
        drops = [self._drop()]
        for stage, (names, total) in enumerate((lower, upper), start=2):
            text = Text(
                "Этап {n}: оставьте открытыми только компаратор и эталонные сопла {names}",
                "Stage {n}: leave only the comparator and the reference nozzles {names} open",
            )
            self.rig.operator.instruct("references", text.format(n=stage, names=names), about=total)
            self._await_comparator(_LATER_STAGE_WAIT)
            drops.append(self._drop())
        after = self.standard.read(channels.TEMPERATURE)
        tested, below, above = drops
        # Formula (32) interpolates. Drops that are alike or out of order tell of a valve.
        bracketed = below.value > 0 and below * (1 + _DISTINCT) < tested < above * (1 - _DISTINCT)
        flow = compared_flow(tested, (lower[1], below), (upper[1], above)) if bracketed else None
        cells: Cells = {
            Text("Цикл", "Cycle"): Number(number),
            Text("t до", "t before"): before.in_unit("°C"),
            Text("t после", "t after"): after.in_unit("°C"),
            **dict(zip(_DROPS, drops, strict=True)),
            Text.of("Q20,60"): flow or "—",
        }
        return flow, [before, after], cells

    def _await_comparator(self, duration: Duration) -> None:
        self.rig.bench.wait(duration, Text("компаратор стабилизируется", "the comparator settles"))

    def _drop(self) -> DifferentialPressure:
        first = self.standard.read(channels.DIFFERENTIAL_PRESSURE, twice=True)
        samples = [first]
        while len(samples) < _SAMPLES:
            self.rig.bench.wait(_SAMPLING.divided(_SAMPLES - 1), Text("отсчёты", "sampling"))
            samples.append(
                self.standard.read(
                    channels.DIFFERENTIAL_PRESSURE,
                    plausible=lambda drop: abs(drop - first) <= abs(first) * _LIKELY_SPREAD,
                )
            )
        return mean(samples).in_unit("Pa")
