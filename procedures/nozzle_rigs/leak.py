"""The leak test of SPU-5 (8.1) and UPRA (8.1.1, 8.1.2): a closed section, read at two moments."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime

from poverka import (
    AbsolutePressure,
    BenchError,
    Curve,
    Duration,
    Flow,
    Percent,
    Quantity,
    Temperature,
    Text,
    Volume,
)
from poverka.metrology.nozzles import inflow
from procedures.nozzle_rigs.passport import Nozzle
from procedures.nozzle_rigs.rig import Rig

_PLOTTED_STEPS = 10
_MOST_ATTEMPTS = 3
# With less than this share of its test pressure left, a section has leaked grossly.
_GROSSLY_LOW = 0.5
# The share of the range of test pressures that the permitted leak may use up in a shortened hold.
_SHARE_OF_REACH = 0.4
# A nozzle below this share of the lowest flow is not the one that gives it.
_BELOW_THE_RANGE = 0.9
LEAK_PLOT = Text("Проверка герметичности", "Leak test")
TIME, CHANGE = Text("Время", "Time"), Text("Изменение P/T", "Change of P/T")
MEASURED, PERMITTED = Text("измерено", "measured"), Text("допускается", "permitted")


@dataclass(frozen=True)
class Sample:
    time: datetime
    pressure: AbsolutePressure
    temperature: Temperature
    #: What the methodology prescribes the test pressure in: the drop, or the pressure itself.
    level: Quantity

    def since(self, earlier: "Sample") -> Duration:
        return Duration((self.time - earlier.time).total_seconds(), "s").in_unit("min")


@dataclass(frozen=True)
class Section:
    #: What the simulated operator knows it by.
    key: str
    #: How to close it off and bring it to its pressure.
    instruction: Text
    volume: Volume
    #: +1 below the atmosphere, where air leaks in; −1 above it.
    direction: int
    permitted: Flow
    formula: str
    #: Takes a sample. The argument asks for typed values to be entered twice.
    sample: Callable[[bool], Sample]
    typed: bool
    #: The level that closing off must reach, and that must be left when measuring starts.
    reach: tuple[Quantity, Quantity]
    #: The level of an open section.
    at_rest: Quantity
    #: Whether the methodology prescribes the level only at closing off, and not after settling.
    may_sink: bool = False

    def leak(self, start: Sample, end: Sample) -> Flow:
        states = (start.pressure, start.temperature), (end.pressure, end.temperature)
        return inflow(self.volume, end.since(start), *states) * self.direction

    def steady_leak(self, start: Sample, end: Sample) -> Flow:
        """At the pressure of each moment. The condition understates it as the pressure falls."""
        per_hour = self.volume.to("m³") / end.since(start).to("h")
        gain = (end.pressure / start.pressure) * (start.temperature / end.temperature)
        return Flow(per_hour * math.log(gain) * self.direction, "m³/h")

    def longest_hold(self, closed: Sample) -> Duration:
        """For which a section that leaks as much as is permitted stays at its test pressure."""
        pascals = (self.reach[1].to("Pa") - self.reach[0].to("Pa")) * _SHARE_OF_REACH
        per_second = self.permitted.to("m³/h") / 3600 / self.volume.to("m³")
        return Duration(math.ceil(pascals / closed.pressure.to("Pa") / per_second), "s")

    def has_kept(self, share: float, start: Sample, end: Sample) -> bool:
        return abs(end.level - self.at_rest) >= abs(start.level - self.at_rest) * share


@dataclass(frozen=True)
class Settling:
    closed: Sample
    settled: Sample
    #: If not, the section leaked too much to be tested, and is judged by these two samples.
    held: bool
    #: The time of settling, if it had to be cut.
    shortened: Duration | None = None


def confirm_lowest_flow(rig: Rig, lowest: Flow, nozzles: Sequence[Nozzle], gain: float = 1) -> None:
    """The permitted leak grows with it. `gain` is how many times its flow a nozzle gives here."""
    smallest = min(nozzles, key=lambda nozzle: nozzle.flow)
    if smallest.flow * gain < lowest * _BELOW_THE_RANGE:
        fact = Text(
            "Допустимая утечка взята по расходу {lowest}, хотя сопло {nozzle} даёт меньший.",
            "The permitted leak is that of a flow of {lowest}, though nozzle {nozzle} gives less.",
        ).format(lowest=lowest, nozzle=smallest.text())
        question = Text(
            " Это наименьший расход магистрали по паспорту установки?",
            " Is that the line's lowest flow by the rig's passport?",
        )
        rig.operator.require("lowest_flow", fact + question)
        rig.verification.note(fact)


def check_leak(
    rig: Rig, section: Section, settling: Duration, measuring: Duration, *, may_cut: bool = False
) -> None:
    """`may_cut` says that the methodology leaves the time of measuring to the verifier."""
    before = close_off(rig, section, settling)
    if not before.held:
        _judge(rig, section, [before.closed, before.settled])
        return
    if may_cut and before.shortened:
        measuring = min(measuring, before.shortened)
    samples, steps = [before.settled], 1 if section.typed else _PLOTTED_STEPS
    for _ in range(steps):
        rig.bench.wait(measuring.divided(steps), Text("измерение утечки", "measuring the leak"))
        samples.append(section.sample(True))
    _rule_out_an_empty_section(section, before, samples[-1])
    _judge(rig, section, samples)


def _rule_out_an_empty_section(section: Section, before: Settling, end: Sample) -> None:
    """A leak stops when the pressure is gone, so the condition sees only a part of it."""
    start, earlier = before.settled, section.steady_leak(before.closed, before.settled)
    if not section.has_kept(_GROSSLY_LOW, start, end) and (
        section.leak(start, end) <= section.permitted < earlier
    ):
        raise BenchError(
            "давление в участке ушло к атмосферному, и утечку измерить нельзя; при "
            "термостабилизации она была {leak}, допускается {most}; устраните её и повторите",
            "the section has come near the atmosphere, so the leak cannot be measured; while it "
            "settled it was {leak}, and {most} is permitted; mend it and repeat the test",
            leak=earlier,
            most=section.permitted,
        )


def close_off(rig: Rig, section: Section, settling: Duration) -> Settling:
    """Bring the section to a pressure that can show a leak, and let it settle.

    A gross leak empties it meanwhile, and it would then look tight. Cooling air loses pressure
    too, so a lesser loss counts only after it has been topped up and has settled again.
    A small section may lose it by a leak that is permitted. It is topped up and held for less.
    """
    low, high = section.reach
    shortened = None
    for attempt in range(1, _MOST_ATTEMPTS + 1):
        rig.stop_afterwards()
        rig.operator.instruct("close_off", section.instruction, about=section.key)
        closed = section.sample(False)
        level = closed.level
        if low <= level <= high:
            rig.bench.wait(shortened or settling, Text("термостабилизация", "thermal settling"))
            start = section.sample(True)
            level = start.level
            gross = not section.has_kept(_GROSSLY_LOW, closed, start)
            # The condition takes a leak at the pressure that measuring starts from, which in a
            # vacuum is the higher of these two.
            rise = max(start.pressure / closed.pressure, 1)
            too_fast = section.leak(closed, start) > section.permitted * rise
            may_sink = section.may_sink or shortened is not None
            has_sunk = may_sink and not section.has_kept(1, closed, start)
            if low <= level <= high or (has_sunk and not gross and not too_fast):
                return Settling(closed, start, held=True, shortened=shortened)
            if too_fast and (gross or attempt == _MOST_ATTEMPTS):
                return Settling(closed, start, held=False)
            if not (too_fast or shortened) and section.longest_hold(closed) < settling:
                shortened = section.longest_hold(closed)
                text = Text(
                    "За выдержку {full} давление ушло до {level}: в столь малом объёме его уводит "
                    "и допустимая утечка. Давление восстановлено, повторная выдержка {short}.",
                    "In the hold of {full} the pressure went to {level}: in so small a volume "
                    "even a permitted leak takes it away. It is restored, and held for {short}.",
                )
                rig.verification.note(text.format(full=settling, level=level, short=shortened))
        miss = Text(
            "Давление {level} не годится для проверки: нужно от {low} до {high}.",
            "A pressure of {level} will not do for the test: it takes {low} to {high}.",
        ).format(level=level, low=low, high=high)
        rig.verification.note(miss)
    raise BenchError("{miss}", "{miss}", miss=miss)


def _judge(rig: Rig, section: Section, samples: list[Sample]) -> None:
    start, end = samples[0], samples[-1]
    leak, duration = section.leak(start, end), end.since(start)

    def change(flow: Flow, over: Duration) -> tuple[Duration, Percent]:
        share = flow.to("m³/h") * over.to("h") / section.volume.to("m³") * section.direction
        return over, Percent(share * 100, "%")

    origin = change(leak, duration * 0)
    measured = [origin, *(change(section.leak(start, s), s.since(start)) for s in samples[1:])]
    limit = [origin, change(section.permitted, duration)]
    curves = [Curve(MEASURED, measured), Curve(PERMITTED, limit, "limit")]
    rig.verification.plot(LEAK_PLOT, curves, x=TIME, y=CHANGE)
    if leak < -section.permitted:
        rig.verification.note(
            Text(
                "Внимание: давление изменилось в сторону, обратную утечке. Условие методики "
                "одностороннее, но проверьте, выключен ли насос и установилась ли температура.",
                "Warning: the pressure moved markedly against the direction of a leak. The "
                "condition is one-sided, but see that the pump is off and the temperature settled.",
            )
        )
        sure = Text("Насос был выключен и отсечён?", "Was the pump off, and cut off?")
        rig.operator.require("pump_was_off", sure)
    rig.verification.check(
        "q",
        leak,
        high=section.permitted,
        title=Text("Утечка", "Leak"),
        formula=section.formula,
        columns={
            Text.of("V"): section.volume,
            Text.of("τ"): duration,
            Text("Pн", "P start"): start.pressure.in_unit("Pa"),
            Text("tн", "t start"): start.temperature.in_unit("°C"),
            Text("Pк", "P end"): end.pressure.in_unit("Pa"),
            Text("tк", "t end"): end.temperature.in_unit("°C"),
        },
        decimals={Text.of("τ"): 2},
    )
