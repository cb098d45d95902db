"""Clause 7.3: the leak test of each block, by least squares."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from instruments import rig_channels as channels
from poverka import (
    AbsolutePressure,
    BenchError,
    Curve,
    Duration,
    Number,
    Percent,
    Quantity,
    Rejected,
    Temperature,
    Text,
    Unit,
)
from poverka.metrology.nozzles import STANDARD_ATMOSPHERE, permitted_leak
from poverka.metrology.statistics import least_squares
from procedures.irvis_upg import leak_log, limits
from procedures.irvis_upg.methodology import IRVIS_UPG
from procedures.irvis_upg.passport import Block, IrvisPassport
from procedures.nozzle_rigs import leak
from procedures.nozzle_rigs.rig import Rig


class Rate(Quantity):
    units = (Unit("1/s", "1/с"),)


Sample = tuple[Duration, AbsolutePressure, Temperature]
# A sample over a link may come this late before the series is no longer one of 1 Hz.
_MOST_LAG = Duration(1, "s")
_MOST_SERIES = 3


@IRVIS_UPG.operation("7.3", ru="Проверка герметичности", en="Leak test")
def test_leak(rig: Rig, passport: IrvisPassport, logged: leak_log.LeakLog | None) -> None:
    for block in passport.blocks:
        if logged and block.name in logged:
            question = Text(
                "Журнал блока {name} снят на этой установке после выдержки {t}?",
                "Was the log of the block {name} taken on this rig, after a hold of {t}?",
            )
            rig.operator.require(
                "log_is_right", question.format(name=block.name, t=limits.LEAK_SETTLING)
            )
            take = rig.bench.take
            samples = [
                (
                    take(row, leak_log.TIME),
                    take(row, leak_log.PRESSURE),
                    take(row, leak_log.TEMPERATURE),
                )
                for row in logged[block.name]
            ]
        else:
            samples = _measure(rig, passport, block)
        _judge(rig, block, samples)


def _measure(rig: Rig, passport: IrvisPassport, block: Block) -> list[Sample]:
    """The first whole series. One is given up for its timing or pressure, never its slope."""
    low, high = limits.LEAK_PRESSURES[passport.leak_test]
    ends: list[leak.Sample] = []
    rejected: list[Rejected] = []
    try:
        while True:
            ends = ends or _close_off(rig, passport, block)
            if len(ends) > 1:
                return [(end.since(ends[0]), end.pressure, end.temperature) for end in ends]
            samples: list[Sample] = []
            for sample in _copy_from_the_screen(rig, ends[0]) if _is_typed(rig) else _poll(rig):
                time, pressure, _ = sample
                lag = time - limits.LEAK_STEP * len(samples)
                samples.append(sample)
                # A section that has emptied since it settled would look tight.
                if len(samples) == 1 and not low <= pressure <= high:
                    reason = Text(
                        "начальное давление {p}, а нужно от {low} до {high}",
                        "the pressure starts at {p}, and must be {low} to {high}",
                    ).format(p=pressure, low=low, high=high)
                    ends = []
                    break
                if lag > _MOST_LAG:
                    reason = Text(
                        "связь не дала отсчёта в секунду", "the link gave no sample a second"
                    )
                    break
            else:
                return samples
            rejected.append(_given_up(len(rejected) + 1, samples, reason))
            if len(rejected) == _MOST_SERIES:
                raise BenchError(
                    "блок {name}: отброшено серий: {n}, в последней {reason}; устраните причину "
                    "или передайте журнал установки через --readings",
                    "block {name}: {n} series were rejected, and in the last {reason}; put that "
                    "right, or pass the rig's log with --readings",
                    name=block.name,
                    n=len(rejected),
                    reason=reason,
                )
    finally:
        if rejected:
            title = Text("Отброшенные серии отсчётов", "Rejected series of samples")
            rig.verification.table(title + f", {block.name}", rejected)


def _given_up(number: int, samples: list[Sample], reason: Text) -> Rejected:
    """One row for the protocol, with every reading of the series behind it."""
    readings = (value for sample in samples for value in sample)
    cells = {
        Text("Серия", "Series"): Number(number),
        Text("Отсчётов", "Samples"): Number.calculated(len(samples), "", *readings),
        Text("Pн", "P start"): samples[0][1].in_unit("Pa"),
        Text("Pк", "P end"): samples[-1][1].in_unit("Pa"),
    }
    return Rejected(cells, reason)


def _is_typed(rig: Rig) -> bool:
    typed = rig.display.is_typed
    return typed(channels.INLET_PRESSURE) or typed(channels.TEMPERATURE)


def _state(rig: Rig) -> tuple[AbsolutePressure, Temperature]:
    return rig.display.read(channels.INLET_PRESSURE), rig.display.read(channels.TEMPERATURE)


def _close_off(rig: Rig, passport: IrvisPassport, block: Block) -> list[leak.Sample]:
    low, high = limits.LEAK_PRESSURES[passport.leak_test]
    text = Text(
        "Блок {name}: закройте все сопла, заглушите вход и свободные штуцеры, создайте абсолютное "
        "давление от {low} до {high} и отключите насос",
        "Block {name}: close every nozzle, plug the inlet and the spare ports, bring the absolute "
        "pressure to {low} to {high}, and cut off the pump",
    )

    def sample(twice: bool) -> leak.Sample:
        pressure, air = _state(rig)
        return leak.Sample(rig.bench.now(), pressure, air, pressure)

    section = leak.Section(
        key=block.name,
        instruction=text.format(name=block.name, low=low, high=high),
        volume=block.volume,
        direction=+1 if passport.leak_test == "vacuum" else -1,
        permitted=permitted_leak(block.smallest.flow, block.smallest.uncertainty),
        formula="1",
        sample=sample,
        typed=_is_typed(rig),
        reach=(low, high),
        least=low,
        at_rest=STANDARD_ATMOSPHERE,
    )
    return leak.close_off(rig, section, limits.LEAK_SETTLING)


def _poll(rig: Rig) -> Iterator[Sample]:
    began = rig.bench.now()

    def elapsed() -> Duration:
        return Duration((rig.bench.now() - began).total_seconds(), "s")

    for number in range(limits.LEAK_SAMPLES):
        early = limits.LEAK_STEP * number - elapsed()
        rig.bench.wait(early, Text("отсчёт {n}", "sample {n}").format(n=number + 1))
        pressure, air = _state(rig)
        # Timed once it has come, so that a recovery of the link shows in this very sample.
        yield elapsed(), pressure, air


def _copy_from_the_screen(rig: Rig, before: leak.Sample) -> Iterator[Sample]:
    """Nobody types at 1 Hz, so the rig's software takes the samples and they are copied after."""
    start = Text(
        "Запустите проверку в ИРВИС-ТП. Её {n} отсчётов придётся набрать; "
        "этого не нужно, если передать журнал через --readings",
        "Start the test in ИРВИС-ТП. Its {n} samples must be typed, which passing the "
        "log with --readings spares",
    )
    rig.operator.instruct("log_leak", start.format(n=limits.LEAK_SAMPLES))
    rig.bench.wait(limits.LEAK_STEP * limits.LEAK_SAMPLES, Text("отсчёты", "sampling"))
    last = before.pressure, before.temperature
    for number in range(limits.LEAK_SAMPLES):
        which = Text(", отсчёт {n}", ", sample {n}").format(n=number + 1)
        pressure = replace(
            channels.INLET_PRESSURE,
            name="logged_pressure",
            label=channels.INLET_PRESSURE.label + which,
        )
        air = replace(
            channels.TEMPERATURE,
            name="logged_temperature",
            label=channels.TEMPERATURE.label + which,
        )
        last = (
            rig.operator.ask(pressure, plausible=partial(leak_log.follows, last[0])),
            rig.operator.ask(air, plausible=partial(leak_log.follows, last[1])),
        )
        yield limits.LEAK_STEP * number, *last


def _permitted(block: Block) -> float:
    """The right side of (1), per second."""
    flow = permitted_leak(block.smallest.flow, block.smallest.uncertainty)
    return flow.to("m³/h") / (3600 * block.volume.to("m³"))


def _judge(rig: Rig, block: Block, samples: list[Sample]) -> None:
    seconds = [(time - samples[0][0]).to("s") for time, _, _ in samples]
    ratios = [pressure.to("Pa") / air.to("K") for _, pressure, air in samples]
    a, b = least_squares(seconds, ratios)  # (2), (3)
    if abs(a / b) > _permitted(block):
        _rule_out_a_flickering_digit(block, seconds, samples)

    def line(slope: float) -> list[tuple[Duration, Percent]]:
        return [(Duration(t, "s"), Percent(slope * t * 100, "%")) for t in (0, seconds[-1])]

    points = [
        (Duration(t, "s"), Percent((r / b - 1) * 100, "%"))
        for t, r in zip(seconds, ratios, strict=True)
    ]
    curves = [
        Curve(leak.MEASURED, points),
        Curve(Text("прямая", "fitted line"), line(a / b), "line"),
    ]
    curves += [Curve(leak.PERMITTED, line(side * _permitted(block)), "limit") for side in (-1, 1)]
    rig.verification.plot(leak.LEAK_PLOT + f", {block.name}", curves, x=leak.TIME, y=leak.CHANGE)
    rig.verification.check(
        "|a/b|",
        Rate.calculated(abs(a / b), "1/s", *(value for sample in samples for value in sample)),
        high=Rate(_permitted(block), "1/s"),
        title=Text("Относительная скорость изменения P/T", "Relative rate of change of P/T"),
        formula="1",
        columns={
            Text("Блок", "Block"): block.name,
            Text.of("V"): block.volume,
            Text("Qнаим", "Q min"): block.smallest.flow,
            Text.of("δ"): block.smallest.uncertainty,
            Text.of("n"): Number(len(samples)),
            Text("a, Па/(К·с)", "a, Pa/(K·s)"): Number(a),
            Text("b, Па/К", "b, Pa/K"): Number(b),
        },
    )


def _rule_out_a_flickering_digit(block: Block, seconds: list[float], samples: list[Sample]) -> None:
    """One step of a thermometer's last digit can be worth more than the permitted leak."""
    slope, start = least_squares(seconds, [pressure.to("Pa") for _, pressure, _ in samples])
    shown = {air for _, _, air in samples}
    if len(samples) > 2 and len(shown) == 2 and abs(slope / start) <= _permitted(block):
        raise BenchError(
            "блок {name}: давление держится, а условие нарушил один шаг термометра; повторите",
            "block {name}: the pressure holds, and one step of the thermometer breaks the "
            "condition; repeat the test",
            name=block.name,
        )
