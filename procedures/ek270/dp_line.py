"""9.4: the line of differential pressure, and the check and correction of the sensor's zero."""

from dataclasses import dataclass

from instruments.channel_lists import ek270 as channels
from instruments.channel_lists.bench import DIFFERENTIAL_PRESSURE, VENT
from poverka import (
    BenchError,
    DifferentialPressure,
    Duration,
    ErrorLimit,
    Instrument,
    Pair,
    SetPoint,
    Text,
    Verification,
)
from procedures.ek270 import limits
from procedures.ek270.corrector import Hookup
from procedures.ek270.passport import DpSensor

_MOST_CORRECTIONS = 3


@dataclass(frozen=True)
class DpLine:
    source: Instrument
    standard: Instrument
    hookup: Hookup
    sensor: DpSensor

    def zero(self, verification: Verification) -> None:
        """Of the standard, then of the sensor."""
        self.source.do_afterwards(VENT)
        self.source.do(VENT)
        self.standard.take_zero(DIFFERENTIAL_PRESSURE)
        permitted = limits.absolute(limits.DP_LIMIT, self.sensor.upper_limit)
        band = permitted * self.hookup.options.steadiness
        _correct_zero(self.hookup, verification, permitted, band)

    def connect(self) -> None:
        self.hookup.set_others_aside()
        text = Text(
            "Подключите вход «плюс» датчика разности давлений к эталону ({name}); "
            "«минус» оставьте открытым",
            "Connect the dp sensor's plus port to the standard ({name}); leave the minus port open",
        )
        name = self.standard.named_for(DIFFERENTIAL_PRESSURE)
        self.hookup.operator.instruct("connect_dp", text.format(name=name))

    def compare(self, point: DifferentialPressure) -> Pair[DifferentialPressure]:
        point, within = point.in_unit("kPa"), point * limits.PRESSURE_TOLERANCE
        return self.hookup.compare(
            SetPoint(point, self.source, self.standard, DIFFERENTIAL_PRESSURE, within),
            channels.DP,
            ErrorLimit.reduced(limits.DP_LIMIT, self.sensor.upper_limit),
            self.hookup.options.pressure_timeout,
        )


def _correct_zero(
    hookup: Hookup,
    verification: Verification,
    limit: DifferentialPressure,
    band: DifferentialPressure,
) -> None:
    """The correction is the one change that stays in the corrector, so the protocol tells of it.

    `limit` is the sensor's permitted error, and `band` what its reading may flicker by.
    """
    corrector, operator = hookup.corrector, hookup.operator
    hookup.unlock()
    operator.instruct(
        "equalise",
        Text(
            "На вентильном блоке откройте уравнительный вентиль, закройте «−», затем закройте «+»",
            "On the manifold open the equalising valve, close '−', then close '+'",
        ),
    )
    began = hookup.bench.now()
    hookup.bench.wait(
        max(limits.EQUALISING, hookup.refresh), Text("выравнивание давления", "equalising")
    )
    zero = corrector.read(channels.DP, plausible=lambda zero: abs(zero) <= limit * 10)
    if (
        held := Duration(round((hookup.bench.now() - began).total_seconds()), "s")
    ) > limits.LONGEST_EQUALISING:
        text = Text(
            "Давление выравнивалось {held}, дольше 1–2 минут по методике.",
            "The pressures equalised for {held}, longer than the methodology's 1 to 2 minutes.",
        )
        verification.note(text.format(held=held))
    # Pressure trapped in the manifold must not be written in as the zero.
    operator.rule_out_bad_connection(zero, limit)
    if zero.value == 0:
        verification.note(
            Text("Коррекция нуля не нужна: dpТек = 0.", "The zero needs no correction.")
        )
    else:
        old, new, left = _correct(hookup, band)
        text = Text(
            "Нуль скорректирован при dpТек = {zero}: dpКор было {old}, стало {new} и остаётся в "
            "корректоре. После коррекции dpТек = {left}.",
            "The zero was corrected at dpТек = {zero}: dpКор was {old}, is now {new}, and stays in "
            "the corrector. After the correction dpТек = {left}.",
        )
        values = {"zero": zero, "old": old, "new": new, "left": left}
        verification.note(text.format(**{k: v.in_unit("kPa") for k, v in values.items()}))
    operator.instruct(
        "open_manifold",
        Text(
            "Откройте вентиль «+», откройте «−», затем закройте уравнительный вентиль",
            "Open the valve '+', open '−', then close the equalising valve",
        ),
    )


def _correct(hookup: Hookup, band: DifferentialPressure) -> tuple[DifferentialPressure, ...]:
    """The old correction, the new one and what is left of the zero. One that fails is undone."""
    corrector = hookup.corrector
    old = corrector.read(channels.DP_CORRECTION, twice=True)
    let_it_stand = corrector.set_afterwards(channels.DP_CORRECTION, old)
    for _ in range(_MOST_CORRECTIONS):
        new = -corrector.read(channels.DP_UNCORRECTED)
        corrector.set(channels.DP_CORRECTION, new)
        hookup.await_refresh()
        left = corrector.read(channels.DP)
        if abs(left) <= band:
            let_it_stand()
            return old, new, left
    raise BenchError(
        "нуль не корректируется: dpТек = {left}; проверьте вентильный блок",
        "the zero will not correct: dpТек = {left}; check the manifold",
        left=left,
    )
