"""Sections 6 to 8: inspection, preparation, trial and software."""

import math
from fractions import Fraction
from functools import partial

from instruments.channel_lists import bench as bench_channels
from instruments.channel_lists import ek270 as channels
from poverka import (
    Bench,
    BenchError,
    Duration,
    Instrument,
    Operator,
    PulseWeight,
    Quantity,
    Text,
    Verification,
    Volume,
)
from procedures.ek270 import limits
from procedures.ek270.corrector import Hookup
from procedures.ek270.itinerary import Itinerary
from procedures.ek270.methodology import EK270
from procedures.ek270.passport import COUNTER_DIGITS, Ek270Passport
from procedures.ek270.thermostat import Thermostat
from procedures.formalities import confirm_configuration, same_code
from procedures.formalities.software import check_shown


@EK270.operation("6", ru="Внешний осмотр средства измерений", en="External inspection")
def test_inspection(
    verification: Verification, operator: Operator, passport: Ek270Passport
) -> None:
    confirm_configuration(operator, passport, passport.scope_of_trial())  # 1.2
    verification.inspect(
        "appearance",
        Text(
            "Внешний вид соответствует паспорту и описанию типа",
            "The appearance agrees with the passport and the type description",
        ),
    )
    verification.inspect(
        "marking",
        Text(
            "Маркировка (номер, изготовитель, год, знак утверждения типа) совпадает с паспортом",
            "The marking (number, maker, year, type approval mark) agrees with the passport",
        ),
    )
    verification.inspect(
        "undamaged",
        Text(
            "Корректор без повреждений и дефектов, мешающих применению",
            "The corrector is free of damage and defects that hinder its use",
        ),
    )


@EK270.operation("7.1", ru="Подготовка и выдержка", en="Preparation and soak")
def test_soak(verification: Verification, bench: Bench, operator: Operator) -> None:
    operator.instruct(
        "prepare",
        Text(
            "Подготовьте средства поверки к работе по их эксплуатационным документам",
            "Make the bench's instruments ready as their manuals say",
        ),
    )
    since = operator.ask_time(
        "soak_start",
        Text(
            "С какого времени корректор и средства поверки находятся в условиях поверки",
            "Since when have the corrector and the standards stood in the room's conditions",
        ),
    )
    if (left := limits.SOAK - since.until(bench.now())).value > 0:
        # The extra second covers the drift between the clock that waits and the one that tells.
        bench.wait(left + Duration(1, "s"), Text("выдержка в помещении", "soak in the room"))
    verification.check(
        "τ",
        since.until(bench.now()).in_unit("h"),
        low=limits.SOAK,
        title=Text("Выдержка", "Soak"),
        columns={Text("Начало выдержки", "Since"): Text.of(since.moment)},
        subject="bench",
    )


@EK270.operation("7.2", ru="Клавиатура и индикация", en="Keypad and display")
def test_keypad(verification: Verification) -> None:
    verification.inspect(
        "keypad",
        Text(
            "Каждая клавиша срабатывает, на дисплее появляется индикация",
            "Every key works, and the display responds",
        ),
    )


@EK270.operation("7.3", ru="Исходные данные в памяти", en="Stored settings")
def test_stored_settings(
    verification: Verification, corrector: Instrument, passport: Ek270Passport
) -> None:
    for channel, expected in passport.memory():
        agrees = partial(_agrees, expected)
        found = corrector.read(channel, plausible=agrees)
        if not agrees(found) and not corrector.is_typed(channel):
            # A wrong address in the station file must not condemn the unit.
            found = corrector.read(channel, plausible=agrees, from_display=True)
        verification.check_equal(channel, found, expected, same=same_code)
        if isinstance(found, PulseWeight):
            verification.keep("pulse_weight", found)
    if passport.meter:
        verification.check(
            "Cp",
            verification.recall("pulse_weight", PulseWeight),
            low=passport.meter.pulse_weight,
            high=passport.meter.pulse_weight,
            title=Text("Коэффициент Cp против коэффициента счётчика", "Cp against the gas meter's"),
        )


def _agrees(expected: Quantity | str, found: Quantity | str) -> bool:
    if isinstance(expected, str) and isinstance(found, str):
        return same_code(expected, found)
    return found == expected


@EK270.operation(
    "7.4",
    ru="Отсутствие потерь счётных импульсов",
    en="No loss of pulses",
    together=lambda unit: unit.serial,
)
def test_pulse_loss(
    verification: Verification,
    corrector: Instrument,
    generator: Instrument,
    hookup: Hookup,
    bench: Bench,
    operator: Operator,
    thermostat: Thermostat,
    itinerary: Itinerary,
    passport: Ek270Passport,
) -> None:
    thermostat.send_ahead(itinerary.first)
    generator.do(bench_channels.OUTPUT_OFF)
    operator.instruct(
        "connect_generator",
        Text(
            "Подключите генератор к входу DE1 корректора (DE1+, DE1−) вместо датчика импульсов",
            "Connect the generator to the corrector's input DE1 (DE1+, DE1−) in the sensor's place",
        ),
    )
    weight = passport.pulse_weight  # 7.3 has found it in the memory
    digit = passport.volume_resolution

    def is_due(volume: Fraction, before: Volume, after: Volume) -> bool:
        low, high = _due_increase(volume, digit, before, after)
        return low <= after - before <= high

    hookup.unlock()
    for mode in dict.fromkeys(passport.pulse_inputs):
        count, frequency = limits.BURSTS[mode]
        volume = Fraction(str(count.value)) / Fraction(str(weight.to("imp/m³")))  # formula (1)
        calculated = Volume(float(volume), "m³")
        _switch_input(corrector, mode, passport)
        generator.do_afterwards(bench_channels.OUTPUT_OFF)
        generator.set(bench_channels.PULSE_FREQUENCY, frequency)
        generator.set(bench_channels.PULSE_COUNT, count)
        hookup.await_refresh()
        before = corrector.read(channels.WORKING_VOLUME, twice=True)
        generator.do(bench_channels.BURST)
        bench.wait(Duration(count.value / frequency.to("Hz"), "s"), Text("импульсы", "pulses"))
        hookup.await_refresh()
        after = corrector.read(channels.WORKING_VOLUME, plausible=partial(is_due, volume, before))
        low, high = _due_increase(volume, digit, before, after)
        generator.do(bench_channels.OUTPUT_OFF)
        hookup.rule_out_bad_connection(after - before - calculated, calculated * 0.05)
        verification.check(
            "ΔV",
            (after - before).in_unit("m³"),
            low=low,
            high=high,
            title=Text("Приращение рабочего объёма", "Increase of the volume"),
            formula="1",
            columns={
                Text("Режим входа", "Input mode"): channels.INPUT_MODE.choices[mode],
                Text.of("N"): count,
                Text.of("f"): frequency,
                Text.of("Cp"): weight,
                Text("V до", "V before"): before,
                Text("V после", "V after"): after,
                Text("Vсч", "Vcalc"): calculated,
            },
        )
    if weight.to("imp/m³") * digit.to("m³") > 0.5:
        verification.note(
            Text(
                "Вес импульса близок к цене младшего разряда или меньше её: потеря одного "
                "импульса может быть не видна.",
                "One pulse is worth about the counter's last digit, or less: the loss of a single "
                "pulse may not show.",
            )
        )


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


@EK270.operation("8", ru="Проверка программного обеспечения", en="Software identity")
def test_software(
    verification: Verification, corrector: Instrument, operator: Operator, passport: Ek270Passport
) -> None:
    operator.instruct(
        "open_system_menu",
        Text("Откройте на корректоре меню «Система»", "Open the corrector's menu 'Система'"),
    )
    check_shown(corrector, verification, channels.SOFTWARE_VERSION, passport.software_version)
    check_shown(corrector, verification, channels.SOFTWARE_CHECKSUM, passport.software_checksum)
