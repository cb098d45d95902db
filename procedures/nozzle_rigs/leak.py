"""The leak test of SPU-5 (8.1) and UPRA (8.1.1, 8.1.2): a closed section, read at two moments."""

from collections.abc import Callable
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
from procedures.nozzle_rigs.rig import Rig

_PLOTTED_STEPS = 10
_MOST_ATTEMPTS = 3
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

    def leak(self, start: Sample, end: Sample) -> Flow:
        states = (start.pressure, start.temperature), (end.pressure, end.temperature)
        return inflow(self.volume, end.since(start), *states) * self.direction


def check_leak(rig: Rig, section: Section, settling: Duration, measuring: Duration) -> None:
    samples = close_off(rig, section, settling)
    if len(samples) == 1:
        steps = 1 if section.typed else _PLOTTED_STEPS
        for _ in range(steps):
            rig.bench.wait(measuring.divided(steps), Text("измерение утечки", "measuring the leak"))
            samples.append(section.sample(True))
    _judge(rig, section, samples)


def close_off(rig: Rig, section: Section, settling: Duration) -> list[Sample]:
    """The first sample of the test, taken at a pressure that can show a leak.

    A gross leak empties the section while it settles, and would then look tight. For that the
    two samples around the settling are returned, to be judged. Cooling air loses pressure too,
    so a lesser loss counts only after the section has been topped up and has settled again.
    """
    low, high = section.reach
    for attempt in range(1, _MOST_ATTEMPTS + 1):
        rig.stop_afterwards()
        rig.operator.instruct("close_off", section.instruction, about=section.key)
        closed = section.sample(False)
        level = closed.level
        if low <= level <= high:
            rig.bench.wait(settling, Text("термостабилизация", "thermal settling"))
            start = section.sample(True)
            level = start.level
            if low <= level <= high:
                return [start]
            emptied = abs(level - section.at_rest) < abs(closed.level - section.at_rest) * 0.5
            if section.leak(closed, start) > section.permitted and (
                emptied or attempt == _MOST_ATTEMPTS
            ):
                return [closed, start]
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
