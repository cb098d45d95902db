"""Clause 7.3: the leak test of each block, by least squares."""

from poverka import BenchError, Curve, Duration, Number, Percent, Quantity, Text, Unit
from poverka.metrology.statistics import least_squares
from procedures.irvis_upg import leak_samples
from procedures.irvis_upg.leak_samples import Sample
from procedures.irvis_upg.methodology import IRVIS_UPG
from procedures.irvis_upg.passport import Block, IrvisPassport
from procedures.irvis_upg.sheets import IrvisLog
from procedures.nozzle_rigs import leak
from procedures.nozzle_rigs.rig import Rig


class Rate(Quantity):
    units = (Unit("1/s", "1/с"),)


@IRVIS_UPG.operation("7.3", ru="Проверка герметичности", en="Leak test")
def test_leak(rig: Rig, passport: IrvisPassport, logged: IrvisLog | None) -> None:
    for block in passport.blocks:
        if logged and block.name in logged.leaks:
            samples = leak_samples.from_log(rig, block, logged.leaks[block.name])
        else:
            samples = leak_samples.measure(rig, passport, block)
        _judge(rig, block, samples)


def _permitted(block: Block) -> float:
    """The right side of (1), per second."""
    return block.permitted_leak.to("m³/h") / (3600 * block.volume.to("m³"))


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
