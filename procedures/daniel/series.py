"""The runs of one device at one point of flow, and their statistics: 7.2.2 to 7.2.6, 7.2.8, Г.5."""

import math
from dataclasses import dataclass, field
from typing import cast

from poverka import BenchError, Flow, Frequency, Percent, PulseWeight, Quantity, Text
from poverka.metrology.proving import outlier, student
from poverka.metrology.statistics import mean, relative_deviation
from procedures.daniel import limits
from procedures.daniel.flows import is_at
from procedures.daniel.runs import Run

POINT = Text("Точка", "Point")
OUTLIER = Text("промах по приложению З", "an outlier by appendix З")


@dataclass
class Series:
    #: The point's number, and the flow that was set.
    number: int
    target: Flow
    #: All that were made. Those that do not count say why.
    runs: list[Run] = field(default_factory=list)
    #: For a series of the meter: the master meters that it was compared with, and their own series.
    masters: dict[int, "Series"] = field(default_factory=dict)

    def add(self, run: Run) -> None:
        """A run outside the conditions of section 4 says nothing about the device."""
        run.rejected = self._breach(run)
        self.runs.append(run)

    @property
    def good(self) -> list[Run]:
        return [run for run in self.runs if not run.rejected]

    @property
    def flow(self) -> Flow:
        return mean([run.flow for run in self.good])

    @property
    def frequency(self) -> Frequency:
        return mean([run.frequency for run in self.good])

    @property
    def factor(self) -> Quantity:
        return mean([run.factor for run in self.good])

    @property
    def scatter(self) -> Percent:
        """S of (31) and (Г.11)."""
        return relative_deviation([run.factor for run in self.good])

    @property
    def mean_deviation(self) -> float:
        """S0 of (44) and (Г.16), %."""
        return self.scatter.value / math.sqrt(len(self.good))

    @property
    def random_error(self) -> float:
        """ε of (43) and (Г.15), %."""
        return student(len(self.good)) * self.mean_deviation

    @property
    def outlier(self) -> Run | None:
        place = outlier([run.factor.value for run in self.good])
        return None if place is None else self.good[place]

    @property
    def master_factors(self) -> dict[int, PulseWeight]:
        return {k: cast(PulseWeight, series.factor) for k, series in self.masters.items()}

    @property
    def flow_in_the_prover(self) -> Flow | None:
        flows = [run.flow for run in self.good if run.measurement.prover]
        return mean(flows) if flows else None

    def reject_replaced_outlier(self, limit: Percent, fewest: int) -> None:
        """7.2.6 and Г.5 for runs that are made already: an outlier goes if there is one to spare.

        It is sought among them all, and then as the verifier saw them, before the last was added.
        """
        if len(self.good) <= fewest or self.scatter <= limit:
            return
        for seen in (self, Series(self.number, self.target, self.good[:-1])):
            if seen.scatter > limit and (run := seen.outlier):
                run.rejected = OUTLIER
                return

    def label(self, run: Run) -> str:
        """j/i."""
        return f"{self.number}/{[id(each) for each in self.runs].index(id(run)) + 1}"

    def _breach(self, run: Run) -> Text | None:
        flows = [(run.flow, self.target)]
        flows += [(share.flow, self.masters[number].flow) for number, share in run.shares.items()]
        for flow, target in flows:
            if not is_at(flow, target):
                return Text(
                    "расход ушёл от заданного на {off} % (п. 4.4)", "the flow is {off} % off (4.4)"
                ).format(off=round(abs(flow / target - 1) * 100, 2))
        change = run.measurement.change
        if change and change > limits.TEMPERATURE_CHANGE:
            text = Text(
                "температура изменилась на {dt} (п. 4.5)", "the temperature moved by {dt} (4.5)"
            )
            return text.format(dt=change)
        low, high = limits.WATER_TEMPERATURES
        for t in run.measurement.temperatures if run.fluid.liquid.kind == "water" else ():
            if not low <= t <= high:
                return Text("вода при {t} (п. 4.6)", "water at {t} (4.6)").format(t=t)
        return None


@dataclass
class Survey:
    """One pass over the points. It holds what has been measured even if the pass breaks off."""

    points: list[Series] = field(default_factory=list)
    #: Each master meter's series, those of one that was replaced included.
    proved: list[tuple[int, Series]] = field(default_factory=list)


def require_fractions(series: Series) -> None:
    """2.2. Fractions of a period do not come out whole every time."""
    pulses = [run.pulses for run in series.good]
    if min(pulses) < limits.WHOLE_PULSES and all(count.value.is_integer() for count in pulses):
        raise BenchError(
            "точка {j}: импульсов меньше {n}, и все они целые; нужен счёт долей периода (п. 2.2)",
            "point {j}: under {n} pulses, and all whole; fractions of a period are needed (2.2)",
            j=series.number,
            n=limits.WHOLE_PULSES,
        )
