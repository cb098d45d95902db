"""A nozzle against two reference nozzles on ЭУ-2 or ЭУ-3: SPU-5 10.4.2, UPRA 10.2.1.1."""

from dataclasses import dataclass, field
from typing import cast

from instruments.channel_lists import bench as channels
from poverka import (
    Cells,
    DifferentialPressure,
    Duration,
    Flow,
    Instrument,
    Number,
    Percent,
    Rejected,
    Temperature,
    Text,
    Verification,
)
from poverka.metrology.nozzles import compared_flow
from poverka.metrology.statistics import mean
from procedures.nozzle_rigs.annulment import annulment, given_up
from procedures.nozzle_rigs.options import CalibrationOptions
from procedures.nozzle_rigs.passport import Nozzle
from procedures.nozzle_rigs.rig import Rig
from procedures.nozzle_rigs.selection import rounded
from procedures.nozzle_rigs.standards import ReferenceNozzles

WARMING = Duration(5, "min")
FIRST_STAGE_WAIT, LATER_STAGE_WAIT = Duration(60, "s"), Duration(30, "s")
SAMPLES, SAMPLING = 11, Duration(30, "s")
# A typed drop this far from the first of its stage is more likely a slip than a sample.
LIKELY_SPREAD = 0.01
_DISTINCT = 0.0005
# A comparator's drop rises as the flow does, or up to this share faster. Both are our own choice.
_STEEPER, _SCATTER = 0.15, 0.002
_DROPS = (Text.of("ΔP"), Text.of("ΔP1"), Text.of("ΔP2"))

#: The names of the reference nozzles that are opened together, and their flow.
References = tuple[str, Flow]


@dataclass(frozen=True)
class Cycle:
    lower: References
    upper: References
    #: From before stage 1 to after stage 3.
    air: tuple[Temperature, ...]
    tested: DifferentialPressure
    below: DifferentialPressure
    above: DifferentialPressure

    @property
    def is_bracketed(self) -> bool:
        """Formula (32) interpolates. Drops that are alike tell of a valve."""
        least, most = self.below * (1 + _DISTINCT), self.above * (1 - _DISTINCT)
        return least.value > 0 and least < self.tested < most

    @property
    def flow(self) -> Flow | None:
        """Outside the bracket it serves only to choose other references."""
        if min(self.below, self.tested).value <= 0 or self.above <= self.below * (1 + _DISTINCT):
            return None
        return compared_flow(self.tested, (self.lower[1], self.below), (self.upper[1], self.above))

    @property
    def why_disproportionate(self) -> Text | None:
        """A reference under a wrong name shifts every cycle alike, so no scatter shows it."""
        flows, drops = self.upper[1] / self.lower[1] - 1, self.above / self.below - 1
        if flows - _SCATTER <= drops <= flows * (1 + _STEEPER) + _SCATTER:
            return None
        flow, drop = (Percent(share * 100, "%").rounded(1) for share in (flows, drops))
        return Text(
            "от эталонных сопел {lower} к {upper} расход растёт на {flow}, а перепад — на {drop}.",
            "from the references {lower} to {upper} the flow rises by {flow}, and the drop by "
            "{drop}.",
        ).format(lower=self.lower[0], upper=self.upper[0], flow=flow, drop=drop)

    def why_unbracketed(self) -> Text:
        fact = Text("ΔP не лежит между ΔP1 и ΔP2", "ΔP is not between ΔP1 and ΔP2")
        if self.flow is None:
            return fact + Text(": проверьте клапаны", ": check the valves")
        return fact + Text(
            ": расход около {flow}; проверьте клапаны и расход сопла в паспорте",
            ": the flow is about {flow}; check the valves, and the nozzle's flow in the passport",
        ).format(flow=rounded(self.flow))

    def cells(self, number: int) -> Cells:
        return {
            Text("Цикл", "Cycle"): Number(number),
            Text("Эталонные сопла", "References"): f"{self.lower[0]}; {self.upper[0]}",
            Text("Qэт1", "Q1"): self.lower[1],
            Text("Qэт2", "Q2"): self.upper[1],
            Text("t до", "t before"): self.air[0].in_unit("°C"),
            Text("t после", "t after"): self.air[-1].in_unit("°C"),
            **dict(zip(_DROPS, (self.tested, self.below, self.above), strict=True)),
            Text.of("Q20,60"): self.flow if self.flow and self.is_bracketed else "—",
        }


@dataclass(frozen=True)
class Cycles:
    """Those of one nozzle, whether they come from the bench or from a file."""

    nozzle: Nozzle
    options: CalibrationOptions
    #: By each cycle that counts.
    flows: list[Flow] = field(default_factory=list)
    counted: list[Cycle] = field(default_factory=list)
    _rows: list[Cells | Rejected] = field(default_factory=list)

    def add(self, cycle: Cycle) -> Text | None:
        """Returns why it is annulled, if it is."""
        flow, cells = cycle.flow, cycle.cells(len(self._rows) + 1)
        reason = annulment(cycle.air) if cycle.is_bracketed else cycle.why_unbracketed()
        self._rows.append(Rejected(cells, reason) if reason else cells)
        if flow and not reason:
            self.flows.append(flow)
            self.counted.append(cycle)
        elif reason and len(self._rows) - len(self.flows) > self.options.most_annulled:
            raise given_up(self.nozzle.serial, reason)
        return reason

    def show(self, verification: Verification, title: Text) -> None:
        """The protocol gets the annulled ones too."""
        if self._rows:
            verification.table(title, self._rows, decimals=dict.fromkeys(_DROPS, 2), detail=True)
        air = [each for cycle in self.counted for each in cycle.air]
        if len(self.flows) >= self.options.cycles and (change := annulment(air)):
            text = Text(
                "Сопло {nozzle}: в каждом зачтённом цикле температура держалась, но за все вместе ",
                "Nozzle {nozzle}: the air held in each cycle that counts, but over them all ",
            )
            verification.note(text.format(nozzle=self.nozzle.text()) + change + ".")


@dataclass(frozen=True)
class Comparison:
    rig: Rig
    standard: Instrument
    nozzle: Nozzle

    def measure(self, cycles: Cycles) -> list[Flow]:
        bank = self.standard.constants(ReferenceNozzles)
        lower, upper = (cast(References, bank.nearest(self.nozzle.flow, s)) for s in (-1, 1))
        self.standard.take_zero(channels.DIFFERENTIAL_PRESSURE)
        warm = Text(
            "Откройте клапан компаратора. Пять минут поочерёдно открывайте проверяемое сопло и "
            "эталонные {lower} и {upper}; нажмите Enter, когда начнёте",
            "Open the comparator's valve. For five minutes open in turn the nozzle under test and "
            "the references {lower} and {upper}; press Enter as you begin",
        )
        self.rig.operator.instruct("warm", warm.format(lower=lower[0], upper=upper[0]))
        self.rig.bench.wait(WARMING, Text("выравнивание температуры", "the temperature evens out"))
        while len(cycles.flows) < cycles.options.cycles:
            cycles.add(cycle := self._cycle(lower, upper))
            if (flow := cycle.flow) and not cycle.is_bracketed:
                below, above = (bank.nearest(self.nozzle.flow, s, flow) for s in (-1, 1))
                if below and above:
                    lower, upper = below, above
        return cycles.flows

    def _cycle(self, lower: References, upper: References) -> Cycle:
        only_tested = Text(
            "Этап 1: оставьте открытыми только компаратор и проверяемое сопло",
            "Stage 1: leave only the comparator and the nozzle under test open",
        )
        self.rig.operator.instruct("open_tested", only_tested)
        self._await_comparator(FIRST_STAGE_WAIT)
        before = self.standard.read(channels.TEMPERATURE)
        drops = [self._drop()]
        for stage, (names, total) in enumerate((lower, upper), start=2):
            text = Text(
                "Этап {n}: оставьте открытыми только компаратор и эталонные сопла {names}",
                "Stage {n}: leave only the comparator and the reference nozzles {names} open",
            )
            self.rig.operator.instruct("references", text.format(n=stage, names=names), about=total)
            self._await_comparator(LATER_STAGE_WAIT)
            drops.append(self._drop())
        after = self.standard.read(channels.TEMPERATURE)
        return Cycle(lower, upper, (before, after), *drops)

    def _await_comparator(self, duration: Duration) -> None:
        self.rig.bench.wait(duration, Text("компаратор стабилизируется", "the comparator settles"))

    def _drop(self) -> DifferentialPressure:
        first = self.standard.read(channels.DIFFERENTIAL_PRESSURE, twice=True)
        samples = [first]
        while len(samples) < SAMPLES:
            self.rig.bench.wait(SAMPLING.divided(SAMPLES - 1), Text("отсчёты", "sampling"))
            samples.append(
                self.standard.read(
                    channels.DIFFERENTIAL_PRESSURE,
                    plausible=lambda drop: abs(drop - first) <= abs(first) * LIKELY_SPREAD,
                )
            )
        return mean(samples).in_unit("Pa")
