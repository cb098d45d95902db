"""The series of a `--readings` file, in which nothing can be measured again."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from poverka import BenchError, Flow, Quantity, Text
from poverka.logged import Field, LoggedRow
from procedures.daniel import limits
from procedures.daniel.flows import is_at, set_flow
from procedures.daniel.logged import BAR, DETECTORS, RunLog
from procedures.daniel.loop import Loop
from procedures.daniel.measurement import Measurement
from procedures.daniel.passport import DanielPassport
from procedures.daniel.runs import Run
from procedures.daniel.series import Series, Survey, require_fractions
from procedures.daniel.standards import FlowLimits

V = TypeVar("V", bound=Quantity | str)


@dataclass(frozen=True)
class _Part:
    """The rows of a point, and the series of the meter and of each master meter made of them."""

    measurements: list[Measurement]
    series: Series
    proved: dict[int, Series]


@dataclass(frozen=True)
class Logged:
    """The points, their flows and their numbers of runs are the file's."""

    loop: Loop
    log: RunLog

    def read(self) -> Survey:
        """6.3 б: points count by their flows, so series at one flow are worked out as one."""
        parts = [self._part(number) for number in self.log.points]
        groups: list[list[_Part]] = []
        for part in sorted(parts, key=lambda part: (part.series.target, part.series.number)):
            if groups and self._are_one(groups[-1][0].series, part.series):
                groups[-1].append(part)
            else:
                groups.append([part])
        survey = Survey()
        for group in groups:
            point = group[0] if len(group) == 1 else self._joined(group)
            survey.points.append(point.series)
            survey.proved += point.proved.items()
        return survey

    @property
    def _stated(self) -> list[Flow]:
        passport = self.loop.passport
        compared = passport.comparison_flows if passport.evaluation == "comparison" else []
        return [*passport.stated_flows, *compared]

    def _are_one(self, first: Series, second: Series) -> bool:
        stated = self._stated
        if first.target in stated and second.target in stated:
            return first.target == second.target
        flows = [run.flow for run in (*first.good, *second.good)]
        common = set_flow(flows, stated)
        return is_at(first.flow, second.flow) or all(is_at(flow, common) for flow in flows)

    def _joined(self, parts: Sequence[_Part]) -> _Part:
        parts = sorted(parts, key=lambda part: part.series.number)
        numbers = [part.series.number for part in parts]
        text = Text(
            "Точки {numbers} файла сняты при одном расходе и считаются одной, точкой {j}.",
            "Points {numbers} of the file are at one flow, and count as one, point {j}.",
        )
        self.loop.verification.note(text.format(numbers=Text.join(", ", numbers), j=numbers[0]))
        return self._worked_out(numbers[0], [m for part in parts for m in part.measurements])

    def _part(self, number: int) -> _Part:
        measurements = self._measurements(number)
        proved = {k for m in measurements if m.pulses is None for k in m.masters}
        used = {frozenset(m.masters) for m in measurements if m.pulses}
        if len(used) != 1 or not used.pop() <= proved:
            raise BenchError(
                "точка {j}: нужны измерения УПР, все с одними ТПР, и измерения этих ТПР по ПУ",
                "point {j}: it needs runs of the meter, all with the same master meters, and runs "
                "of those against the prover",
                j=number,
            )
        return self._worked_out(number, measurements)

    def _worked_out(self, number: int, measurements: list[Measurement]) -> _Part:
        calculator = self.loop.calculator
        proved: dict[int, Series] = {}
        for k in dict.fromkeys(k for m in measurements if m.pulses is None for k in m.masters):
            own = [m for m in measurements if m.pulses is None and k in m.masters]
            proved[k] = _series(number, list(map(calculator.master_run, own)), {}, ())
            proved[k].reject_replaced_outlier(limits.MASTER_SCATTER, limits.MASTER_RUNS)
        own = [m for m in measurements if m.pulses]
        masters = {k: proved[k] for k in sorted({k for m in own for k in m.masters})}
        factors = Series(number, Flow(0, "m³/h"), masters=masters).master_factors
        runs = [calculator.meter_run(m, factors) for m in own]
        return _Part(measurements, _series(number, runs, masters, self._stated), proved)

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


def _series(
    number: int, runs: Sequence[Run], masters: dict[int, Series], stated: Sequence[Flow]
) -> Series:
    target = set_flow([run.flow for run in runs], stated)
    series = Series(number, target, masters=masters)
    for run in runs:
        series.add(run)
    if not series.good:
        raise BenchError("точка {j}: {why}", "point {j}: {why}", j=number, why=runs[0].rejected)
    return series


def require_enough(loop: Loop, survey: Survey, needed: Sequence[Flow], runs: int) -> None:
    """A file must hold the points and runs that the loop would have been made to give."""
    unused = iter(survey.points)  # both rise, and no point may stand for two
    for flow in needed:
        if not any(is_at(series.flow, flow) for series in unused):
            raise BenchError(
                "в файле нет точки при расходе {q}", "the file has no point at {q}", q=flow
            )
    for series in survey.points:
        proved = [(master, limits.MASTER_RUNS) for master in series.masters.values()]
        for each, fewest in [(series, runs), *proved]:
            if len(each.good) < fewest:
                why = next((run.rejected for run in each.runs if run.rejected), None)
                raise BenchError(
                    "точка {j}: годных измерений {n}, а нужно {fewest}{why}",
                    "point {j}: {n} runs count, and {fewest} are needed{why}",
                    j=series.number,
                    n=len(each.good),
                    fewest=fewest,
                    why=Text("; отброшено: ", "; rejected: ") + why if why else "",
                )
            require_fractions(each)
            _require_above_the_leak_test(each, loop.standard)
            if any(not run.shares for run in each.good):
                _require_within(each, loop.standard)
        for number, master in series.masters.items():
            if number not in loop.masters:
                raise BenchError(
                    "на стенде нет ТПР {k}", "the station has no master meter {k}", k=number
                )
            _require_within(master, loop.masters[number])
        _require_within(series, loop.passport)


def _require_above_the_leak_test(series: Series, prover: FlowLimits) -> None:
    """4.9 has no tolerance."""
    flow = series.flow_in_the_prover
    if flow and flow < prover.lowest_flow:
        raise BenchError(
            "точка {j}: расход {q} ниже {low}, при котором ПУ проверена на протечки (п. 4.9)",
            "point {j}: the flow of {q} is under the {low} of the prover's leak test (4.9)",
            j=series.number,
            q=flow.rounded(3),
            low=prover.lowest_flow,
        )


def _require_within(series: Series, span: FlowLimits | DanielPassport) -> None:
    """4.3 and 4.10, to within what 4.4 lets a set flow stray by."""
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
