"""Sections 6 to 8: inspection, preparation, trial and software."""

from functools import partial

from instruments.channel_lists import ek270 as channels
from poverka import (
    Bench,
    Duration,
    Instrument,
    Operator,
    PulseWeight,
    Quantity,
    Text,
    Verification,
)
from procedures.ek270 import limits
from procedures.ek270.methodology import EK270
from procedures.ek270.passport import Ek270Passport
from procedures.ek270.pulse_input import ONE_PULSE_MAY_NOT_SHOW, PulseInput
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
    verification: Verification, bench: Bench, corrector: Instrument, passport: Ek270Passport
) -> None:
    with bench.together({corrector: [channel for channel, _ in passport.memory()]}):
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
    pulse_input: PulseInput,
    operator: Operator,
    thermostat: Thermostat,
    passport: Ek270Passport,
) -> None:
    thermostat.send_ahead()
    pulse_input.connect()
    for mode in dict.fromkeys(passport.pulse_inputs):
        burst = pulse_input.send(mode)
        operator.rule_out_bad_connection(burst.increase - burst.volume, burst.volume * 0.05)
        verification.check(
            "ΔV",
            burst.increase,
            low=burst.least,
            high=burst.most,
            title=Text("Приращение рабочего объёма", "Increase of the volume"),
            formula="1",
            columns=burst.columns,
        )
    if pulse_input.is_finer_than_the_counter:
        verification.note(ONE_PULSE_MAY_NOT_SHOW)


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
