"""The tables of forms Д, Е and Ж, less the columns that do not apply."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from poverka import (
    Cells,
    Number,
    Percent,
    Quantity,
    Rejected,
    Text,
    Verification,
)
from poverka.metrology.proving import student
from poverka.metrology.statistics import mean
from procedures.daniel.evaluation import Assessment
from procedures.daniel.liquid import Factors
from procedures.daniel.measurement import Spot
from procedures.daniel.rounding import show
from procedures.daniel.runs import Calculator, Run
from procedures.daniel.series import Series, Survey

Cell = Quantity | Text | str | None
_PROVER, _METER = Text(" ПУ", " prover"), Text(" УПР", " meter")
_MASTER, _DENSITOMETER = Text(" ТПР", " master"), Text(" ПП", " dens.")
# The number of each table in forms Д, Е and Ж.
_NUMBERS = {
    "data": ("Д.1", "Е.1", None),
    "runs": ("Д.2", "Е.2", "Ж.1"),
    "master_runs": (None, "Е.3", None),
    "masters": (None, "Е.4", None),
    "compared_runs": (None, "Е.5", None),
    "points": ("Д.3", "Е.6", "Ж.2"),
    "range": ("Д.4", "Е.7", "Ж.3"),
    "subranges": ("Д.5", "Е.8", "Ж.4"),
}
_RESULTS = Text("Результаты измерений и вычислений", "Results of measurement and calculation")
_TITLES = {
    "data": Text("Исходные данные", "Initial data"),
    "runs": _RESULTS,
    "master_runs": _RESULTS + Text(" для ТПР", " for the master meters"),
    "masters": Text("Коэффициенты преобразования ТПР", "K-factors of the master meters"),
    "compared_runs": _RESULTS + Text(" при сличении с ТПР", " against the master meters"),
    "points": Text("Результаты поверки в точках", "Results at the points"),
    "range": Text("Результаты поверки в рабочем диапазоне", "Results over the working range"),
    "subranges": Text("Результаты поверки в поддиапазонах", "Results in the subranges"),
}


def _cells(*pairs: tuple[Text | str, Cell]) -> dict[Text, Quantity | Text | str]:
    return {Text.of(label): cell for label, cell in pairs if cell is not None}


def _per_cent(value: float | None) -> Percent | None:
    return None if value is None else Percent(value, "%")


def _at(place: Text, spot: Spot | None, factors: Factors) -> list[tuple[Text | str, Cell]]:
    if spot is None:
        return []
    own = ("CTS", "CPS", "CTZ", "CPZ")
    return [
        (Text.of("t") + place, spot.temperature.in_unit("°C")),
        (Text.of("P") + place, spot.pressure.in_unit("MPa")),
        *(
            (Text.of(name) + ("" if name in own else place), value)
            for name, value in factors.items()
        ),
    ]


def _liquid(run: Run) -> list[tuple[Text | str, Cell]]:
    measurement = run.measurement
    return [
        (Text("β, 1/°C", "β per K"), Number(run.fluid.expansion(run.standard_temperature))),
        ("ρ", measurement.density),
        *_at(_DENSITOMETER, measurement.densitometer, {}),
        ("W", run.fluid.water),
    ]


def _prover(run: Run) -> list[tuple[Text | str, Cell]]:
    measurement, bar = run.measurement, run.measurement.bar_temperature
    return [
        ("Q", run.flow),
        (Text("Детекторы", "Detectors"), measurement.detectors),
        ("T", measurement.time.in_unit("s")),
        *_at(_PROVER, measurement.prover, run.at_standard),
        (Text("t ст", "t bar"), bar and bar.in_unit("°C")),
    ]


def _error(assessment: Assessment) -> list[tuple[Text | str, Cell]]:
    error = assessment.error
    return [
        ("S0", _per_cent(assessment.mean_deviation)),
        ("ε", _per_cent(assessment.random)),
        ("θv", _per_cent(assessment.masters)),
        ("θt", _per_cent(assessment.thermal)),
        ("θA", _per_cent(assessment.approximation)),
        ("θΣ", _per_cent(error.systematic)),
        ("θ/S0", "—" if error.ratio is None else Number(error.ratio)),
        ("SΣ", _per_cent(error.deviation) or "—"),
        ("Z", "—" if error.factor is None else Number(error.factor)),
        ("δ", _per_cent(error.total)),
    ]


@dataclass(frozen=True)
class Form:
    verification: Verification
    calculator: Calculator
    #: Added to each title, to tell attempts apart.
    remark: Text | str = ""

    @property
    def _symbol(self) -> str:
        return self.calculator.passport.factor

    def title(self, table: str, part: Text | str = "") -> Text:
        form = ("prover", "masters", "weighing").index(self.calculator.passport.method)
        number = _NUMBERS[table][form]
        heading = Text("Таблица {n} — ", "Table {n}. ").format(n=number) if number else Text.of("")
        return heading + _TITLES[table] + part + self.remark

    def runs(self, points: Sequence[Series], *, compared: bool) -> None:
        """Forms Д and Е have two parts, the standard and then the meter; Ж has one."""
        table = "compared_runs" if compared else "runs"
        runs = [(s, run) for s in points for run in s.runs if bool(run.shares) == compared]
        standard = [_row(s, run, cells) for s, run in runs for cells in self._standard(run)]
        meter = [_row(series, run, self._meter(run)) for series, run in runs]
        if runs and runs[0][1].measurement.weighed:
            whole = [
                _row(s, run, {**self._standard(run)[0], **self._meter(run)}) for s, run in runs
            ]
            show(self.verification, self.title(table), whole)
        elif runs:
            show(self.verification, self.title(table), standard)
            show(
                self.verification,
                self.title(table, Text(" (окончание)", " (concluded)")),
                meter,
            )

    def liquid(self, survey: Survey) -> None:
        """K0 to K2 of tables Д.1 and Е.1; of a laboratory's sample, also the values of 5.8."""
        note = self.verification.note
        oils = [run.fluid.oil for s in survey.points for run in s.good if run.fluid.oil]
        for group in dict.fromkeys(oil.group for oil in oils):
            text = Text.of("{name}: K0 = {k0}; K1 = {k1}; K2 = {k2}.")
            coefficients = {name: float(getattr(group, name)) for name in ("k0", "k1", "k2")}
            note(text.format(name=group.name.capitalised(), **coefficients))
        runs = [run for s in (*survey.points, *(s for _, s in survey.proved)) for run in s.good]
        spots = [run.measurement.prover for run in runs if run.measurement.prover]
        if not (self.calculator.passport.liquid.sample and oils and spots):
            return
        t = mean([spot.temperature.in_unit("°C") for spot in spots])
        p = mean([spot.pressure.in_unit("MPa") for spot in spots])
        text = Text(
            "Проба: ρ15 = {rho15}; при средних в ПУ {t} и {p} ρ = {rho}, β = {beta} 1/°C, "
            "γ = {gamma} 1/МПа.",
            "The sample: ρ15 = {rho15}; at the prover's mean {t} and {p}, ρ = {rho}, "
            "β = {beta} per K, γ = {gamma} per MPa.",
        )
        note(
            text.format(
                rho15=oils[0].density15.rounded(2),
                t=t.rounded(2),
                p=p.rounded(3),
                rho=oils[0].density(t, p).rounded(2),
                beta=Number(runs[0].fluid.expansion(t)).rounded(6),
                gamma=Number(oils[0].compressibility(t)).rounded(6),
            )
        )

    def _standard(self, run: Run) -> list[Cells]:
        measurement = run.measurement
        if tank := measurement.tank_temperature:
            weighed = (
                ("T", measurement.time.in_unit("s")),
                (Text("t ПУ", "t tank"), tank.in_unit("°C")),
                ("V", run.volume),
            )
            return [_cells(("Q", run.flow), *weighed)]
        if not run.shares:
            return [_cells(*_prover(run), *_liquid(run))]
        return [
            _cells(
                ("k", Number(number)),
                ("Q'", share.flow),
                *_at(_MASTER, measurement.masters[number][1], share.factors),
                (Text.of("N") + _MASTER, measurement.masters[number][0]),
                (Text.of("K") + _MASTER, share.k_factor),
                (Text.of("V") + _MASTER, share.volume),
                *_liquid(run),
            )
            for number, share in run.shares.items()
        ]

    def _meter(self, run: Run) -> Cells:
        measurement, compared = run.measurement, bool(run.shares)
        return _cells(
            ("Q", run.flow if compared else None),
            ("T", measurement.time.in_unit("s") if compared else None),
            ("N", run.pulses),
            *_at(_METER, measurement.meter, run.at_device),
            ("f", run.frequency),
            ("ρ", measurement.density) if measurement.weighed else ("V", run.volume),
            (Text("MF уст", "MF set"), self.calculator.passport.meter_factor),
            (self._symbol, run.factor),
            (Text.of("V") + _METER, self.calculator.indicated(run)),
        )

    def master_runs(self, proved: Sequence[tuple[int, Series]]) -> None:
        for number in dict.fromkeys(number for number, _ in proved):
            runs = [(series, run) for k, series in proved if k == number for run in series.runs]
            standard = [
                _row(s, run, _cells(*_prover(run), ("V", run.volume), *_liquid(run)))
                for s, run in runs
            ]
            device = [
                _row(
                    series,
                    run,
                    _cells(
                        ("N", run.pulses),
                        *_at(_MASTER, run.measurement.masters[number][1], run.at_device),
                        ("f", run.frequency),
                        ("K", run.factor),
                    ),
                )
                for series, run in runs
            ]
            if runs:
                show(self.verification, self.title("master_runs", f" № {number}"), standard)
                show(
                    self.verification,
                    self.title(
                        "master_runs",
                        Text(" № {n} (окончание)", " № {n} (concluded)").format(n=number),
                    ),
                    device,
                )

    def masters(self, assessed: Sequence[tuple[int, Assessment]]) -> None:
        rows = [_cells(("k", Number(k)), *self._point(each, "K")) for k, each in assessed]
        show(self.verification, self.title("masters"), rows)

    def points(self, assessed: Sequence[Assessment]) -> None:
        show(
            self.verification,
            self.title("points"),
            [_cells(*self._point(each, self._symbol)) for each in assessed],
        )

    def _point(self, assessment: Assessment, symbol: str) -> list[tuple[Text | str, Cell]]:
        (series,) = assessment.points
        # At a point, a weighing rig's error is the whole of the systematic part.
        rig = assessment.error.systematic if series.good[0].measurement.weighed else None
        return [
            ("j", Number(series.number)),
            ("Q", series.flow),
            ("f", series.frequency),
            (symbol, series.factor),
            ("S", series.scatter),
            (Text("t0,95", "t0.95"), Number(student(len(series.good)))),
            (Text("θ ВУ", "θ rig"), _per_cent(rig)),
            *_error(assessment),
        ]

    def stretches(self, table: str, assessed: Sequence[Assessment]) -> None:
        rows = [
            _cells(
                ("k", Number(number) if table == "subranges" else None),
                ("Qmin", each.points[0].flow),
                ("Qmax", each.points[-1].flow),
                (self._symbol, each.factor),
                *_error(each),
            )
            for number, each in enumerate(assessed, start=1)
        ]
        show(self.verification, self.title(table), rows)


def _row(series: Series, run: Run, cells: Mapping[Text, Quantity | Text | str]) -> Cells | Rejected:
    row: Cells = {Text.of("j/i"): series.label(run), **cells}
    return Rejected(row, run.rejected) if run.rejected else row
