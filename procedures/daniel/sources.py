"""Where the series come from: the loop, with its repeats and second tries, or a file."""

import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from poverka import BenchError, Flow, Number, Percent, Quantity, Text
from poverka.logged import Field, LoggedRow
from procedures.daniel import limits
from procedures.daniel.forms import decimals_of
from procedures.daniel.live import FlowComputer
from procedures.daniel.logged import BAR, DETECTORS, RunLog
from procedures.daniel.loop import Loop
from procedures.daniel.measurement import Measurement
from procedures.daniel.runs import Run
from procedures.daniel.series import Series

V = TypeVar("V", bound=Quantity | str)
_POINT = Text("Точка", "Point")
_OUTLIER = Text("промах по приложению З", "an outlier by appendix З")
_FIRST_TRY = Text("первая попытка: СКО больше {limit}", "the first try: S is over {limit}")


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


@dataclass(frozen=True)
class Live:
    loop: Loop

    def survey(
        self, survey: Survey, flows: Sequence[Flow], runs: int, scatter: Percent | None
    ) -> Iterator[Series]:
        """Each point as it is finished. With no `scatter`, as in 7.1, none is asked of it."""
        planned = [Series(number, flow) for number, flow in enumerate(flows, start=1)]
        compared = [s for s in planned if self.loop.passport.method_at(s.target) == "masters"]
        replaced: set[int] = set()
        # A master meter that is replaced at one point may not serve at an earlier one either.
        while waiting := [s for s in compared if not s.masters or replaced & s.masters.keys()]:
            self._prove_masters(survey, waiting[0], replaced)
        for series in planned:
            survey.points.append(series)
            with self.loop.bench.point(_POINT + f" {series.number}"):
                self._measure_meter(series, runs, scatter)
            yield series

    def _prove_masters(self, survey: Survey, point: Series, replaced: set[int]) -> None:
        """Г.5: one that scatters twice gives way to another."""
        while True:
            chosen = self.loop.masters_for(point.target, replaced)
            share = point.target.divided(len(chosen))
            point.masters = {
                k: s for k, s in point.masters.items() if k in chosen and s.target == share
            }
            if not (unproved := [k for k in chosen if k not in point.masters]):
                return
            number, series = unproved[0], Series(point.number, share)
            survey.proved.append((number, series))
            name = _POINT + f" {point.number}" + Text(", ТПР ", ", master meter ") + str(number)
            with self.loop.bench.point(name):
                self._measure_master(number, series)
            if series.scatter <= limits.MASTER_SCATTER:
                point.masters[number] = series
                continue
            replaced.add(number)
            reason = Text(
                "ТПР {k} заменён: СКО дважды больше {s}",
                "master meter {k} is replaced: S was over {s} twice",
            )
            its_runs = [run for k, each in survey.proved if k == number for run in each.good]
            _reject(its_runs, reason.format(k=number, s=limits.MASTER_SCATTER))
            self.loop.verification.note(reason.format(k=number, s=limits.MASTER_SCATTER) + ".")

    def _measure_master(self, number: int, series: Series) -> None:
        computer, calculator = FlowComputer(self.loop), self.loop.calculator
        route = Text(
            "Через ПУ и один ТПР {k}, выбрав его в СОИ",
            "Through the prover and master meter {k} alone, chosen in the flow computer",
        )
        computer.set_flow(series.target, route.format(k=number), [number])

        def take() -> list[Run]:
            return list(map(calculator.master_run, computer.prove(number)))

        self._fill(series, take, limits.MASTER_RUNS, limits.MASTER_SCATTER)

    def _measure_meter(self, series: Series, runs: int, scatter: Percent | None) -> None:
        computer, masters = FlowComputer(self.loop), list(series.masters)
        route = Text("Через УПР", "Through the meter")
        if masters:
            route += Text(" и поровну через ТПР ", " and, evenly, master meters ") + Text.join(
                ", ", masters
            )
        computer.set_flow(series.target, route, masters)

        def take() -> list[Run]:
            if masters:
                measurements = computer.compare(masters)
            else:
                measurements = computer.prove() if self.loop.prover else computer.weigh()
            return [self.loop.calculator.meter_run(m, series.master_factors) for m in measurements]

        self._fill(series, take, runs, scatter)

    def _fill(
        self, series: Series, take: Callable[[], list[Run]], runs: int, scatter: Percent | None
    ) -> None:
        """7.2.6 and Г.5: an outlier is replaced, or else the point is repeated; but only once."""
        self._collect(series, take, runs)
        if scatter and series.scatter > scatter:
            if outlier := series.outlier:
                _reject([outlier], _OUTLIER)
            else:
                _reject(series.good, _FIRST_TRY.format(limit=scatter))
                text = Text(
                    "СКО больше {limit}, а промаха нет. Устраните причину; точка повторится",
                    "S is over {limit}, with no outlier. Mend the cause; the point is repeated",
                )
                self.loop.operator.instruct("mend", text.format(limit=scatter))
            self._collect(series, take, runs)
        require_fractions(series)

    def _collect(self, series: Series, take: Callable[[], list[Run]], runs: int) -> None:
        repeats = 0
        while len(series.good) < runs:
            for run in take():
                series.add(run)
                symbol = Text.of("MF" if isinstance(run.factor, Number) else "K")
                figures = Text.join(
                    "; ",
                    (run.flow.rounded(2), run.factor.rounded(decimals_of(symbol, [run.factor]))),
                )
                self.loop.bench.say(Text.of(f"{series.label(run)}: ") + (run.rejected or figures))
                if run.rejected and (repeats := repeats + 1) > self.loop.options.most_repeats:
                    raise BenchError(
                        "точка {j}: условия не выдерживаются: {why}",
                        "point {j}: the conditions do not hold: {why}",
                        j=series.number,
                        why=run.rejected,
                    )


def _reject(runs: Sequence[Run], reason: Text) -> None:
    for run in runs:
        run.rejected = reason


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
