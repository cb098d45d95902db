"""The series measured on the loop, with their repeats and second tries: 7.2.6 and Г.5."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from poverka import BenchError, Flow, Number, Percent, Text
from procedures.daniel import limits
from procedures.daniel.live import THROUGH_THE_METER, FlowComputer
from procedures.daniel.loop import Loop
from procedures.daniel.rounding import decimals_of
from procedures.daniel.runs import Run
from procedures.daniel.series import OUTLIER, POINT, Series, Survey, require_fractions

_UNDER_THE_LEAK_TEST = Text(
    "расход ниже {flow}, при котором ПУ проверена на протечки (п. 4.9)",
    "the flow is under the {flow} of the prover's leak test (4.9)",
)
_FIRST_TRY = Text("первая попытка: СКО больше {limit}", "the first try: S is over {limit}")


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
            with self.loop.bench.point(POINT + f" {series.number}"):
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
            name = POINT + f" {point.number}" + Text(", ТПР ", ", master meter ") + str(number)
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
        computer.set_flow(series.target, route.format(k=number), [number], proving=True)

        def take() -> list[Run]:
            return list(map(calculator.master_run, computer.prove(number)))

        self._fill(series, take, limits.MASTER_RUNS, limits.MASTER_SCATTER)

    def _measure_meter(self, series: Series, runs: int, scatter: Percent | None) -> None:
        computer, masters = FlowComputer(self.loop), list(series.masters)
        route = THROUGH_THE_METER
        if masters:
            route += Text(" и поровну через ТПР ", " and, evenly, master meters ") + Text.join(
                ", ", masters
            )
        computer.set_flow(series.target, route, masters, proving=not masters)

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
                _reject([outlier], OUTLIER)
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
                if run.rejected:
                    repeats = self._count_repeats(series, repeats + 1, run.rejected)
            if len(series.good) >= runs and (slow := self._under_the_leak_test(series)):
                reason = _UNDER_THE_LEAK_TEST.format(flow=self.loop.standard.lowest_flow)
                _reject(slow, reason)
                repeats = self._count_repeats(series, repeats + len(slow), reason)
                raise_it = Text(". Немного увеличьте расход", ". Raise the flow a little")
                self.loop.operator.instruct("mend", reason.capitalised() + raise_it)

    def _under_the_leak_test(self, series: Series) -> list[Run]:
        """4.9 bounds the point's mean flow. These are the runs that pull it under."""
        flow, least = series.flow_in_the_prover, self.loop.standard.lowest_flow
        return [run for run in series.good if run.flow < least] if flow and flow < least else []

    def _count_repeats(self, series: Series, repeats: int, why: Text) -> int:
        if repeats > self.loop.options.most_repeats:
            raise BenchError(
                "точка {j}: условия не выдерживаются: {why}",
                "point {j}: the conditions do not hold: {why}",
                j=series.number,
                why=why,
            )
        return repeats


def _reject(runs: Sequence[Run], reason: Text) -> None:
    for run in runs:
        run.rejected = reason
