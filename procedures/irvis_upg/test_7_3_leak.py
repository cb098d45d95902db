"""Clause 7.3: the leak test of each block, by least squares."""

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
    Temperature,
    Text,
    Unit,
)
from poverka.metrology.nozzles import permitted_leak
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
# Between two typed samples; more is more likely a slip.
_LIKELY_STEP = 0.002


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
            _close_off(rig, passport, block)
            typed = rig.display.is_typed(channels.INLET_PRESSURE)
            samples = _copy_from_the_screen(rig) if typed else _poll(rig)
        _judge(rig, block, samples)


def _state(rig: Rig) -> tuple[AbsolutePressure, Temperature]:
    return rig.display.read(channels.INLET_PRESSURE), rig.display.read(channels.TEMPERATURE)


def _close_off(rig: Rig, passport: IrvisPassport, block: Block) -> None:
    low, high = limits.LEAK_PRESSURES[passport.leak_test]
    text = Text(
        "Блок {name}: закройте все сопла, заглушите вход и свободные штуцеры, создайте абсолютное "
        "давление от {low} до {high} и отключите насос",
        "Block {name}: close every nozzle, plug the inlet and the spare ports, bring the absolute "
        "pressure to {low} to {high}, and cut off the pump",
    )
    rig.stop_afterwards()
    rig.operator.instruct(
        "close_off", text.format(name=block.name, low=low, high=high), about=block.name
    )
    began, closed = rig.bench.now(), _state(rig)
    pressure = closed[0]
    if low <= pressure <= high:
        rig.bench.wait(limits.LEAK_SETTLING, Text("выравнивание температуры", "thermal settling"))
        held, settled = Duration((rig.bench.now() - began).total_seconds(), "s"), _state(rig)
        if low <= (pressure := settled[0]) <= high:
            return
        # A gross leak empties the block while it settles, and would then look tight.
        drift = abs((pressure / closed[0]) * (closed[1] / settled[1]) - 1) / held.to("s")
        if drift > _permitted(block):
            _judge(rig, block, [(held * 0, *closed), (held, *settled)])
    raise BenchError(
        "блок {name}: давление {p}, а нужно от {low} до {high}",
        "block {name}: the pressure is {p}, and must be {low} to {high}",
        name=block.name,
        p=pressure,
        low=low,
        high=high,
    )


def _poll(rig: Rig) -> list[Sample]:
    began = rig.bench.now()
    samples: list[Sample] = []
    for number in range(limits.LEAK_SAMPLES):
        early = limits.LEAK_STEP * number - Duration((rig.bench.now() - began).total_seconds(), "s")
        if early < -_MOST_LAG:
            raise BenchError(
                "связь с установкой не даёт отсчёта в секунду; передайте её журнал через --readings",
                "the link to the rig gives no sample a second; pass its log with --readings",
            )
        rig.bench.wait(early, Text("отсчёт {n}", "sample {n}").format(n=number + 1))
        samples.append((Duration((rig.bench.now() - began).total_seconds(), "s"), *_state(rig)))
    return samples


def _copy_from_the_screen(rig: Rig) -> list[Sample]:
    """Nobody types at 1 Hz, so the rig's software takes the samples and they are copied after."""
    start = Text(
        "Запустите проверку в ИРВИС-ТП. Её {n} отсчётов придётся набрать; "
        "этого не нужно, если передать журнал через --readings",
        "Start the test in ИРВИС-ТП. Its {n} samples must be typed, which passing the "
        "log with --readings spares",
    )
    rig.operator.instruct("log_leak", start.format(n=limits.LEAK_SAMPLES))
    rig.bench.wait(limits.LEAK_STEP * limits.LEAK_SAMPLES, Text("отсчёты", "sampling"))
    samples: list[Sample] = []

    def near_the_last(place: int, value: Quantity) -> bool:
        return not samples or abs(samples[-1][place] / value - 1) <= _LIKELY_STEP  # type: ignore[operator]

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
        samples.append(
            (
                limits.LEAK_STEP * number,
                rig.operator.ask(pressure, plausible=partial(near_the_last, 1)),
                rig.operator.ask(air, plausible=partial(near_the_last, 2)),
            )
        )
    return samples


def _permitted(block: Block) -> float:
    """The right side of (1), per second."""
    flow = permitted_leak(block.smallest.flow, block.smallest.uncertainty)
    return flow.to("m³/h") / (3600 * block.volume.to("m³"))


def _judge(rig: Rig, block: Block, samples: list[Sample]) -> None:
    seconds = [(time - samples[0][0]).to("s") for time, _, _ in samples]
    ratios = [pressure.to("Pa") / air.to("K") for _, pressure, air in samples]
    a, b = least_squares(seconds, ratios)  # (2), (3)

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
