"""The series of a `--readings` file, in which nothing can be measured again."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from poverka import BenchError, Flow, Quantity, Text
from poverka.logged import Field, LoggedRow
from procedures.daniel import limits
from procedures.daniel.logged import BAR, DETECTORS, RunLog
from procedures.daniel.loop import Loop
from procedures.daniel.measurement import Measurement
from procedures.daniel.passport import DanielPassport
from procedures.daniel.runs import Run
from procedures.daniel.series import Series, Survey, require_fractions
from procedures.daniel.standards import FlowLimits

V = TypeVar("V", bound=Quantity | str)


@dataclass(frozen=True)
class Logged:
    """The points, their flows and their numbers of runs are the file's."""

    loop: Loop
    log: RunLog

    def read(self) -> Survey:
        survey = Survey()
        for number in self.log.points:
            self._read_point(survey, number)
        survey.points.sort(key=lambda series: series.target)
        return survey

    def _read_point(self, survey: Survey, number: int) -> None:
        measurements, calculator = self._measurements(number), self.loop.calculator
        masters: dict[int, Series] = {}
        for k in dict.fromkeys(k for m in measurements if m.pulses is None for k in m.masters):
            own = [m for m in measurements if m.pulses is None and k in m.masters]
            masters[k] = _series(number, list(map(calculator.master_run, own)), {})
            survey.proved.append((k, masters[k]))
        own = [m for m in measurements if m.pulses]
        used = {k for m in own for k in m.masters}
        if not own or not used <= masters.keys() or any(set(m.masters) != used for m in own):
            raise BenchError(
                "точка {j}: нужны измерения УПР, все с одними ТПР, и измерения этих ТПР по ПУ",
                "point {j}: it needs runs of the meter, all with the same master meters, and runs "
                "of those against the prover",
                j=number,
            )
        factors = Series(number, Flow(0, "m³/h"), masters={k: masters[k] for k in sorted(used)})
        runs = [calculator.meter_run(m, factors.master_factors) for m in own]
        survey.points.append(_series(number, runs, factors.masters))

    def _take(self, row: LoggedRow, column: Field[V]) -> V:
        value = self.loop.bench.take(row, column)
        if not self.loop.computer.covers(column.channel, value):
            why = Text(
                "вне диапазона датчика по реестру", "beyond the sensor's range in the register"
            )
            raise row.error(column, why)
        return value

    def _measurements(self, number: int) -> list[Measurement]:
        prover = self.loop.prover
        pairs = list(prover.volumes) if prover else []
        measurements = []
        for row in self.log.points[number]:
            measurement = self.log.measurement(
                row, self._take, pairs[0] if len(pairs) == 1 else None
            )
            if prover and measurement.prover:
                if measurement.detectors not in pairs:
                    raise row.error(DETECTORS, Text("нужно: ", "expected: ") + ", ".join(pairs))
                if prover.bar_expansion and not measurement.bar_temperature:
                    raise row.error(
                        BAR,
                        Text("для КП нужна: ", "a compact prover needs the ") + BAR.channel.label,
                    )
            measurements.append(measurement)
        return measurements


def _series(number: int, runs: Sequence[Run], masters: dict[int, Series]) -> Series:
    """A file does not say what flow was set, so the middle one of the point stands for it."""
    target = Flow(statistics.median_low(run.flow.to("m³/h") for run in runs), "m³/h")
    series = Series(number, target, masters=masters)
    for run in runs:
        series.add(run)
    if not series.good:
        raise BenchError("точка {j}: {why}", "point {j}: {why}", j=number, why=runs[0].rejected)
    return series


def require_enough(loop: Loop, survey: Survey, needed: Sequence[Flow], runs: int) -> None:
    """A file must hold the points and runs that the loop would have been made to give."""
    for flow in needed:
        if not any(abs(s.flow - flow) <= flow * limits.FLOW_TOLERANCE for s in survey.points):
            raise BenchError(
                "в файле нет точки при расходе {q}", "the file has no point at {q}", q=flow
            )
    for series in survey.points:
        own = [(series, runs, not series.masters)]
        for each, fewest, by_standard in own + [
            (s, limits.MASTER_RUNS, True) for s in series.masters.values()
        ]:
            if len(each.good) < fewest:
                raise BenchError(
                    "точка {j}: годных измерений {n}, а нужно {fewest}",
                    "point {j}: {n} runs count, and {fewest} are needed",
                    j=series.number,
                    n=len(each.good),
                    fewest=fewest,
                )
            require_fractions(each)
            if by_standard:
                _require_within(each, loop.standard)
        for number, master in series.masters.items():
            if number not in loop.masters:
                raise BenchError(
                    "на стенде нет ТПР {k}", "the station has no master meter {k}", k=number
                )
            _require_within(master, loop.masters[number])
        _require_within(series, loop.passport)


def _require_within(series: Series, span: FlowLimits | DanielPassport) -> None:
    """4.3, 4.9 and 4.10, to within what 4.4 lets a set flow stray by."""
    low, high = span.lowest_flow, span.highest_flow
    if not low * (1 - limits.FLOW_TOLERANCE) <= series.flow <= high * (1 + limits.FLOW_TOLERANCE):
        raise BenchError(
            "точка {j}: расход {q} м³/ч вне диапазона от {low} до {high}",
            "point {j}: the flow of {q} m³/h is outside the range of {low} to {high}",
            j=series.number,
            q=round(series.flow.to("m³/h"), 2),
            low=low,
            high=high,
        )
