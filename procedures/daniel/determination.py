"""6.3 and section 7: from the points to the meter's error, with the tries that the text allows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from poverka import BenchError, Cells, Flow, Number, Percent, Text, relative_error
from poverka.metrology.statistics import mean
from procedures.daniel import limits
from procedures.daniel.capability import require_room
from procedures.daniel.doubts import query_the_shift
from procedures.daniel.evaluation import Assessment
from procedures.daniel.flows import is_inside
from procedures.daniel.forms import Form
from procedures.daniel.from_file import require_enough
from procedures.daniel.from_loop import Live
from procedures.daniel.loop import Loop
from procedures.daniel.outcome import Outcome, plot_characteristic
from procedures.daniel.rounding import show
from procedures.daniel.series import POINT, Series, Survey

_FLOW = Text.of("Q")
# 7.2.10 recommends more runs for the second attempt, and names no number.
_MORE_RUNS = 2


@dataclass
class Determination:
    loop: Loop
    #: The file's runs; none where they are to be made now.
    logged: Survey | None
    _shift_queried: bool = field(default=False, init=False)

    def compare_volumes(self) -> Outcome | None:
        """7.1. Failing (5) condemns nothing: it gives no outcome, and 7.2 takes over."""
        passport, verification = self.loop.passport, self.loop.verification
        form = Form(
            verification, self.loop.calculator, Text(", сличение объёмов", ", comparing volumes")
        )
        flows = passport.comparison_flows
        points = self._survey(form, flows, flows, limits.COMPARISON_RUNS, None)
        rows: list[tuple[Percent, Cells]] = []
        for series in points:
            volume = mean([run.volume for run in series.good])  # (3)
            indicated = mean(list(map(self.loop.calculator.indicated, series.good)))  # (2)
            cells: Cells = {
                **_naming(series),
                Text.of("V"): volume,
                Text("V УПР", "V meter"): indicated,
            }
            rows.append((relative_error(indicated, volume), cells))
        limit = passport.working_limit
        if limit is None or any(abs(error) > limit for error, _ in rows):
            title = Text("Погрешность по формуле (4)", "Error by formula (4)")
            show(verification, title, [{**cells, Text.of("δ"): error} for error, cells in rows])
            verification.note(
                Text(
                    "Условие (5) не выполнено: поверка продолжена многократными измерениями.",
                    "Condition (5) is not met, so the verification goes on by repeated runs.",
                )
            )
            return None
        if passport.characteristic != "constant":
            verification.note(
                Text(
                    "Объём УПР найден по формуле (1) с одними KF и MF на весь диапазон. "
                    "Характеристика по точкам, если она внесена в СОИ, этим не проверена.",
                    "The meter's volume is by formula (1), with one KF and MF for the whole range. "
                    "That does not test a characteristic by points held in the flow computer.",
                )
            )
        for series, (error, cells) in zip(points, rows, strict=True):
            decimals = {_FLOW: 2, Text.of("δ"): 3}
            verification.check(
                "δ",
                error,
                limit=limit,
                uncertainty=self.loop.evaluator.uncertainty(series),
                formula="4",
                columns=cells,
                decimals=decimals,
                plot_against=_FLOW,
            )
        return Outcome(points, [], as_working=True, as_control=False)

    def repeat_measurements(self) -> Outcome:
        """7.2, with the second attempt of 7.2.10."""
        passport, limit = self.loop.passport, self.loop.passport.working_limit
        runs = passport.runs or passport.fewest_runs
        points, stretches = self._attempt(runs, "")
        if limit and any(each.total > limit for each in stretches):
            worst = Percent(round(max(each.error.total for each in stretches), 4), "%")
            text = Text("δ = {worst} больше {limit}. ", "δ = {worst} is over {limit}. ")
            failure = text.format(worst=worst, limit=limit)
            if self.logged:
                question = Text(
                    "П. 7.2.10 даёт вторую попытку. Это уже она, или её не будет?",
                    "7.2.10 allows a second attempt. Is this that one, or will there be none?",
                )
                self.loop.operator.require("last_attempt", failure + question)
            else:
                self.loop.verification.note(
                    failure + Text("Вторая попытка.", "A second attempt follows.")
                )
                mend = Text("Найдите и устраните причину", "Find and mend the cause")
                self.loop.operator.instruct("mend", failure + mend)
                points, stretches = self._attempt(
                    runs + _MORE_RUNS, Text(", вторая попытка", ", second attempt")
                )
        return self._judge(points, stretches)

    def _attempt(self, runs: int, remark: Text | str) -> tuple[list[Assessment], list[Assessment]]:
        passport, evaluator = self.loop.passport, self.loop.evaluator
        form = Form(self.loop.verification, self.loop.calculator, remark)
        # A file must have the ends of the range, and any points that the passport names.
        needed = passport.stated_flows
        runs = passport.fewest_runs if self.logged else runs
        series = self._survey(form, passport.flows, needed, runs, limits.SCATTER)
        if len(series) == 1:
            raise BenchError("нужны хотя бы две точки расхода", "at least two points are needed")
        ends = passport.lowest_flow, passport.highest_flow
        has_inner = any(is_inside(each.target, *ends) for each in series)
        steps = (high.flow - low.flow for low, high in pairwise(series))
        if max(steps) > passport.highest_flow * (limits.WIDEST_STEP + limits.FLOW_TOLERANCE):
            if not has_inner:
                raise BenchError(
                    "п. 6.3 б: кроме концов диапазона нужна хотя бы одна точка внутри него",
                    "6.3 б: besides the ends of the range, a point inside it is needed",
                )
            text = Text(
                "Шаг между точками больше рекомендуемых 20 %.",
                "The points are further apart than the recommended 20 %.",
            )
            self.loop.verification.note(text)
        if len(series) == 2:
            text = Text(
                "Точек внутри диапазона нет: между его концами погрешность не определялась.",
                "There is no point inside the range: between its ends the error was not found.",
            )
            self.loop.verification.note(text)
        points, stretches = list(map(evaluator.point, series)), []
        form.points(points)
        if passport.working_limit and passport.characteristic == "constant":
            stretches = [evaluator.whole_range(series)]
            form.stretches("range", stretches)
        elif passport.working_limit:
            stretches = evaluator.subranges(series, linear=passport.characteristic == "linear")
            form.stretches("subranges", stretches)
        plot_characteristic(self.loop, points, stretches, remark)
        for each in stretches or points:
            require_room("δ", each.least, passport.working_limit or limits.CONTROL_ERROR)
        return points, stretches

    def _judge(self, points: Sequence[Assessment], stretches: Sequence[Assessment]) -> Outcome:
        """(58) to (60). A control-reserve meter that misses (58) is still a working one."""
        passport, check = self.loop.passport, self.loop.verification.check
        for each in stretches:
            low, high = Text.of("Qmin"), Text.of("Qmax")
            check(
                "δ",
                each.total,
                high=passport.working_limit,
                title=Text(
                    "Относительная погрешность в диапазоне", "Relative error over the range"
                ),
                formula="50" if passport.characteristic == "constant" else "54",
                columns={low: each.points[0].flow, high: each.points[-1].flow},
                decimals={low: 2, high: 2, Text.of("δ"): 3},
            )
        as_control = passport.use != "working" and all(
            p.total <= limits.CONTROL_ERROR for p in points
        )
        if passport.use == "control_reserve" and not as_control:
            self._account_for_the_lost_function(points)
        for each in points if as_control or passport.use == "control" else ():
            check(
                "δj",
                each.total,
                high=limits.CONTROL_ERROR,
                title=Text("Относительная погрешность в точке", "Relative error at a point"),
                formula="47",
                columns=_naming(each.points[0]),
                decimals={_FLOW: 2, Text.of("δj"): 3},
            )
        return Outcome([p.points[0] for p in points], stretches, bool(stretches), as_control)

    def _account_for_the_lost_function(self, points: Sequence[Assessment]) -> None:
        """No check fails where a control-reserve meter misses (58), yet it loses by it."""
        least = Percent(max(each.least for each in points), "%")
        if least > limits.CONTROL_ERROR:
            text = Text(
                "Условию (58) помешал стенд, а не УПР: эталоны сами дают {least}.",
                "The bench, and not the meter, fails condition (58): the standards alone give "
                "{least}.",
            )
            self.loop.verification.note(text.format(least=least.rounded(3)))
            return
        question = Text(
            "Условие (58) не выполнено в точках: {points}. УПР не будет допущен как контрольный. "
            "Сверьте с бумагами файл паспорта, константы эталонов в реестре и показания в этих "
            "точках. Всё введено верно?",
            "Condition (58) is missed at the points: {points}. The meter will not be admitted as a "
            "control one. Compare the passport file, the standards' constants in the register and "
            "the readings at those points with the papers. Was it all typed rightly?",
        )
        missed = (each.points[0].number for each in points if each.total > limits.CONTROL_ERROR)
        self.loop.operator.require("papers_agree", question.format(points=Text.join(", ", missed)))

    def _survey(
        self,
        form: Form,
        flows: Sequence[Flow],
        needed: Sequence[Flow],
        runs: int,
        scatter: Percent | None,
    ) -> list[Series]:
        """Measure or read the points. Their tables are printed however that ends."""
        survey = self.logged or Survey()
        masters: list[tuple[int, Assessment]] = []
        try:
            if self.logged:
                for series in survey.points if scatter else ():
                    series.reject_replaced_outlier(limits.SCATTER, runs)
                require_enough(self.loop, survey, needed, runs)
                finished: Iterable[Series] = survey.points
            else:
                finished = Live(self.loop).survey(survey, flows, runs, scatter)
            for series in finished:
                if series is survey.points[0]:
                    self._vouch_for_masters(survey)
                self._shift_queried = self._shift_queried or query_the_shift(self.loop, series)
                if scatter:
                    self._check_scatter(series, scatter, Text.of(""))
            masters = [
                (k, self.loop.evaluator.point(series))
                for point in survey.points
                for k, series in point.masters.items()
            ]
        finally:
            form.runs(survey.points, compared=False)
            form.master_runs(survey.proved)
            if masters:
                form.masters(masters)
            form.runs(survey.points, compared=True)
            form.liquid(survey)
        return survey.points

    def _vouch_for_masters(self, survey: Survey) -> None:
        """(Г.12) and (Г.20). A master meter that fails says nothing about the meter."""
        sound = [(k, series) for k, series in survey.proved if len(series.good) > 1]
        for number, series in sound:
            self._check_scatter(
                series,
                limits.MASTER_SCATTER,
                Text(" ТПР {k}", ", master meter {k}").format(k=number),
            )
        for number, series in sound:
            self.loop.verification.check(
                "δjk",
                self.loop.evaluator.point(series).total,
                high=self.loop.passport.master_limit,
                title=Text("Погрешность ТПР", "Error of a master meter"),
                formula="Г.17",
                columns={**_naming(series), Text("ТПР", "Master"): Number(number)},
                decimals={_FLOW: 2, Text.of("δjk"): 3},
                subject="bench",
            )

    def _check_scatter(self, series: Series, limit: Percent, of: Text) -> None:
        """With a file nothing can be measured again, so a failure is not yet the meter's."""
        master = limit is limits.MASTER_SCATTER
        subject: Literal["unit", "bench"] = "bench" if master or self.logged else "unit"
        title = Text("СКО", "Standard deviation") + of
        if self.logged and series.scatter > limit and (outlier := series.outlier):
            title += Text(" (промах: измерение {n})", " (outlier: run {n})").format(
                n=series.label(outlier)
            )
        symbol = "Sk" if master else "S"
        self.loop.verification.check(
            symbol,
            series.scatter,
            high=limit,
            title=title,
            formula="Г.11" if master else "31",
            columns={**_naming(series), Text.of("n"): Number(len(series.good))},
            decimals={_FLOW: 2, Text.of(symbol): 3},
            subject=subject,
        )


def _naming(series: Series) -> Cells:
    return {POINT: Number(series.number), _FLOW: series.flow}
