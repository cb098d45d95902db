"""9.4: the check and correction of the differential pressure sensor's zero."""

from instruments import ek270_channels as channels
from poverka import DifferentialPressure, Text, Verification
from procedures.ek270 import limits
from procedures.ek270.corrector import Hookup

# A zero further off than this share of the span is more likely a slip in typing.
_LIKELY_OFFSET = 0.02


def correct_zero(hookup: Hookup, verification: Verification, span: DifferentialPressure) -> None:
    """The correction is the one change that stays in the corrector, so the protocol tells of it."""
    corrector, operator = hookup.corrector, hookup.operator

    def small(value: DifferentialPressure) -> bool:
        return abs(value) <= span * _LIKELY_OFFSET

    hookup.unlock()
    operator.instruct(
        "equalise",
        Text(
            "На вентильном блоке откройте уравнительный вентиль, закройте «−», затем закройте «+»",
            "On the manifold open the equalising valve, close '−', then close '+'",
        ),
    )
    hookup.bench.wait(
        max(limits.EQUALISING, hookup.refresh), Text("выравнивание давления", "equalising")
    )
    zero = corrector.read(channels.DP, plausible=small)
    if zero.value == 0:
        verification.note(
            Text("Коррекция нуля не нужна: dpТек = 0.", "The zero needs no correction.")
        )
    else:
        old = corrector.read(channels.DP_CORRECTION, plausible=small)
        new = -corrector.read(channels.DP_UNCORRECTED, plausible=small)
        corrector.set(channels.DP_CORRECTION, new)
        text = Text(
            "Нуль скорректирован при dpТек = {zero}: dpКор было {old}, стало {new} и остаётся в "
            "корректоре.",
            "The zero was corrected at dpТек = {zero}: dpКор was {old}, is now {new}, and stays in "
            "the corrector.",
        )
        values = {"zero": zero, "old": old, "new": new}
        verification.note(text.format(**{k: v.in_unit("kPa") for k, v in values.items()}))
        hookup.await_refresh()
        left = corrector.read(channels.DP, plausible=small).in_unit("kPa")
        text = Text("После коррекции dpТек = {left}.", "After the correction dpТек = {left}.")
        verification.note(text.format(left=left))
    operator.instruct(
        "open_manifold",
        Text(
            "Откройте вентиль «+», откройте «−», затем закройте уравнительный вентиль",
            "Open the valve '+', open '−', then close the equalising valve",
        ),
    )
