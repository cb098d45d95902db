"""Clause 10.1: the channels of absolute pressure, vacuum and pressure drop."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from poverka import ErrorLimit, Pair, Quantity, SetPoint, Settled, Text, Watch
from procedures.nozzle_rigs.rig import Rig
from procedures.nozzle_rigs.sweep import TIMEOUT, Sweep, pairs_of
from procedures.spu5 import limits
from procedures.spu5.methodology import DEEPEST_VACUUM, RUN_UP, SPU5, Spu5Options
from procedures.spu5.passport import Spu5Passport
from procedures.spu5.pressure_lines import Line, lines
from procedures.spu5.sheets import pressure_sheet

_SYMBOLS = {"absolute": "Δpa", "vacuum": "Δpv", "dp": "ΔΔp"}
_WORST = Text(
    "Наихудший преобразователь: {name}, {error}.", "The worst transducer: {name}, {error}."
)


@dataclass(frozen=True)
class _Point:
    """The standard's point, as the rig reads it."""

    point: Quantity
    line: Line
    on_standard: SetPoint[Any]

    def approach(self, band: Quantity) -> Sequence[Watch[Any]]:
        return self.on_standard.approach(abs(self.line.as_standard(band)))

    def estimate(self, now: Settled) -> Quantity:
        return self.line.as_rig(self.on_standard.estimate(now))

    def measure(self, settled: Settled) -> Quantity:
        return self.estimate(settled)

    def errors(self, value: Quantity) -> Sequence[Quantity | None]:
        stated = self.on_standard.errors(self.line.as_standard(value))
        return [error and abs(self.line.as_rig(error)) for error in stated]


@SPU5.operation(
    "10.1",
    ru="Абсолютная погрешность каналов давления",
    en="Absolute error of the pressure channels",
)
def test_pressure_channels(rig: Rig, passport: Spu5Passport, options: Spu5Options) -> None:
    for line in lines(passport):
        is_logged, errors = pressure_sheet(line).name in rig.log, []
        points = _from_the_file(rig, line) if is_logged else _at_the_bench(rig, line, options)
        title, is_alone = line.kind.label.capitalised(), len(line.transducers) == 1
        for stroke, pairs in points:
            for transducer, pair in zip(line.transducers, pairs, strict=True):
                series = stroke if is_alone else transducer.label + ", " + stroke
                rig.verification.check_pair(
                    _SYMBOLS[line.stem], pair, title=title, formula="2", series=series
                )
                errors.append((pair.error, transducer.label))
        if not is_alone:
            worst, name = max(errors, key=lambda each: abs(each[0]))
            rig.verification.note(_WORST.format(name=name, error=worst))


def _at_the_bench(
    rig: Rig, line: Line, options: Spu5Options
) -> Iterator[tuple[Text, list[Pair[Quantity]]]]:
    sweep = _connect(rig, line, options)
    for stroke, point, hold in line.strokes:
        yield (
            stroke,
            rig.bench.compare(
                _point(sweep, line, point),
                rig.display,
                *line.transducers,
                limit=ErrorLimit.absolute(line.limit),
                hold=hold,
                timeout=TIMEOUT,
                steadiness=options.steadiness,
            ),
        )
    sweep.vent()


def _from_the_file(rig: Rig, line: Line) -> Iterator[tuple[Text, list[Pair[Quantity]]]]:
    sweep, sheet = Sweep(rig, line.stem, line.standard), pressure_sheet(line)
    for index, (stroke, point, _) in enumerate(line.strokes):
        standard, *shown = rig.logged_at(sheet, index)
        limit = ErrorLimit.absolute(line.limit)
        yield stroke, pairs_of(_point(sweep, line, point), line.as_rig(standard), shown, limit)


def _connect(rig: Rig, line: Line, options: Spu5Options) -> Sweep:
    sweep = Sweep(rig, line.stem, line.standard)
    sweep.connect(
        Text("Подключите к эталону ({standard}): ", "Connect to the standard ({standard}): ")
        + Text.join(", ", (channel.label for channel in line.transducers))
    )
    if line.stem == "absolute":
        sweep.reach(sweep.at(RUN_UP, line.low - RUN_UP), line.limit * options.steadiness)
    return sweep


def _point(sweep: Sweep, line: Line, point: Quantity) -> _Point:
    aim = min(point, DEEPEST_VACUUM) if line.stem == "vacuum" else point
    within = (line.high - line.low) * limits.PRESSURE_TOLERANCE - abs(point - aim)
    return _Point(point, line, sweep.at(line.as_standard(aim), abs(line.as_standard(within))))
