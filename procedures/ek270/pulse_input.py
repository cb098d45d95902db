"""7.4: a burst of pulses into the corrector, and what its counter must make of it."""

import math
from dataclasses import dataclass
from fractions import Fraction

from instruments.channel_lists import bench as bench_channels
from instruments.channel_lists import ek270 as channels
from poverka import BenchError, Cells, Duration, Instrument, Text, Volume
from procedures.ek270 import limits
from procedures.ek270.corrector import Hookup
from procedures.ek270.passport import COUNTER_DIGITS, Ek270Passport

ONE_PULSE_MAY_NOT_SHOW = Text(
    "Вес импульса близок к цене младшего разряда или меньше её: потеря одного импульса может быть "
    "не видна.",
    "One pulse is worth about the counter's last digit, or less: the loss of a single pulse may "
    "not show.",
)


@dataclass(frozen=True)
class Burst:
    #: By formula (1).
    volume: Volume
    #: Of the counter, and the bounds on it.
    increase: Volume
    least: Volume
    most: Volume
    columns: Cells


@dataclass
class PulseInput:
    generator: Instrument
    hookup: Hookup
    passport: Ek270Passport
    _counted: Volume | None = None

    @property
    def is_finer_than_the_counter(self) -> bool:
        weight, digit = self.passport.pulse_weight, self.passport.volume_resolution
        return weight.to("imp/m³") * digit.to("m³") > 0.5

    def connect(self) -> None:
        self.generator.do(bench_channels.OUTPUT_OFF)
        text = Text(
            "Подключите генератор к входу DE1 корректора (DE1+, DE1−) вместо датчика импульсов",
            "Connect the generator to the corrector's input DE1 (DE1+, DE1−) in the sensor's place",
        )
        self.hookup.operator.instruct("connect_generator", text)
        self.hookup.unlock()
        self.hookup.verification.keep("refresh", self.hookup.read_refresh())

    def send(self, mode: str) -> Burst:
        generator, hookup, corrector = self.generator, self.hookup, self.hookup.corrector
        count, frequency = limits.BURSTS[mode]
        weight = self.passport.pulse_weight  # 7.3 has found it in the memory
        volume = Fraction(str(count.value)) / Fraction(str(weight.to("imp/m³")))  # formula (1)

        def due(after: Volume) -> tuple[Volume, Volume]:
            return _due_increase(volume, self.passport.volume_resolution, before, after)

        def is_due(after: Volume) -> bool:
            return due(after)[0] <= after - before <= due(after)[1]

        _switch_input(corrector, mode, self.passport)
        generator.do_afterwards(bench_channels.OUTPUT_OFF)
        generator.set(bench_channels.PULSE_FREQUENCY, frequency)
        generator.set(bench_channels.PULSE_COUNT, count)
        hookup.await_refresh()
        last = self._counted
        before = corrector.read(
            channels.WORKING_VOLUME, plausible=last.__eq__ if last else None, twice=last is None
        )
        generator.do(bench_channels.BURST)
        lasts = Duration(count.value / frequency.to("Hz"), "s")
        hookup.bench.wait(lasts, Text("импульсы", "pulses"))
        hookup.await_refresh()
        after = self._counted = corrector.read(channels.WORKING_VOLUME, plausible=is_due)
        generator.do(bench_channels.OUTPUT_OFF)
        calculated = Volume(float(volume), "m³")
        columns: Cells = {
            Text("Режим входа", "Input mode"): channels.INPUT_MODE.choices[mode],
            Text.of("N"): count,
            Text.of("f"): frequency,
            Text.of("Cp"): weight,
            Text("V до", "V before"): before,
            Text("V после", "V after"): after,
            Text("Vсч", "Vcalc"): calculated,
        }
        return Burst(calculated, (after - before).in_unit("m³"), *due(after), columns)


def _switch_input(corrector: Instrument, mode: str, passport: Ek270Passport) -> None:
    """The mode that the unit works in must not be one that the passport file leaves untested."""
    untested = limits.BURSTS.keys() - passport.pulse_inputs
    now = corrector.borrow(channels.INPUT_MODE, mode, unless=lambda found: found in untested)
    if now in untested:
        raise BenchError(
            'вход DE1 работает в режиме {mode}; добавьте "{key}" в pulse_inputs файла паспорта',
            'DE1 is set to {mode}; add "{key}" to pulse_inputs in the passport file',
            mode=channels.INPUT_MODE.choices[now],
            key=now,
        )


def _due_increase(volume: Fraction, stated: Volume, *shown: Volume) -> tuple[Volume, Volume]:
    """The least and the most by which the counter may rise for `volume` m³.

    A whole number of last digits must be met exactly. Any other lies between two readings, and
    which one shows depends on the fraction that the counter held before. The last digit is the
    `stated` one, unless the readings have finer digits: a passport file must not widen the limits.
    """

    def digits(cubic_metres: float | Fraction, digit: Volume) -> Fraction:
        return Fraction(str(cubic_metres)) / Fraction(str(digit.to("m³")))

    for digit in COUNTER_DIGITS[COUNTER_DIGITS.index(stated) :]:
        if all(digits(reading.to("m³"), digit).denominator == 1 for reading in shown):
            break
    return digit * math.floor(digits(volume, digit)), digit * math.ceil(digits(volume, digit))
