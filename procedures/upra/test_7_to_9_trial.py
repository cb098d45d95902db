"""Sections 7 to 9: inspection, leak tests, trial and software."""

from functools import partial
from typing import cast

from instruments.channel_lists import rig as channels
from poverka import AbsolutePressure, DifferentialPressure, Percent, Text
from poverka.metrology.nozzles import STANDARD_ATMOSPHERE, permitted_leak
from procedures.formalities import confirm_configuration
from procedures.nozzle_rigs import inspection, trial
from procedures.nozzle_rigs.humidity import Humidity
from procedures.nozzle_rigs.leak import Sample, Section, check_leak, confirm_lowest_flow
from procedures.nozzle_rigs.rig import Rig
from procedures.nozzle_rigs.selection import Target, rounded
from procedures.upra import limits
from procedures.upra.methodology import UPRA, UpraOptions, without_overpressure, without_vacuum
from procedures.upra.passport import Line, OverpressureLine, UpraPassport

_ENDS = trial.LOWEST, trial.HIGHEST
# Shares by which a supply may be off before it is asked back: at a failure, and at a pass.
_SUPPLY_ERROR, _GROSS_SUPPLY_ERROR = 0.01, 0.1
# A drop sensor of a small span lowers the least drop of 8.1.1 to this share of it.
_LEAST_OF_SPAN = 0.6


@UPRA.operation("7.1.1", ru="Проверка документации", en="Documents")
def test_documents(rig: Rig, passport: UpraPassport) -> None:
    confirm_configuration(rig.operator, passport)
    rig.log.confirm(rig.operator)
    inspection.check_documents(rig.verification, {"parts_verified": inspection.PARTS_VERIFIED})


@UPRA.operation("7.1.2", ru="Внешний осмотр средства измерений", en="External inspection")
def test_inspection(rig: Rig, humidity: Humidity, passport: UpraPassport) -> None:
    humidity.foresee(rig, passport.nozzles)
    inspection.inspect_and_prepare(rig, inspection.COMPLETE)


def _atmosphere(rig: Rig, passport: UpraPassport) -> AbsolutePressure:
    top = passport.barometer.upper_limit
    return rig.read_in_range(channels.ABSOLUTE_PRESSURE, "barometer.upper_limit", top)


def _drop(rig: Rig, passport: UpraPassport) -> DifferentialPressure:
    return rig.read_in_range(channels.DP, "dp_sensor.span", passport.dp_sensor.span)


def _under_vacuum(rig: Rig, passport: UpraPassport, twice: bool) -> Sample:
    shown = (channels.INLET_PRESSURE, channels.TEMPERATURE, channels.DP)
    with rig.bench.together({rig.display: shown}):
        pressure = rig.display.read(channels.INLET_PRESSURE, twice=twice)
        time, temperature = rig.bench.now(), rig.display.read(channels.TEMPERATURE, twice=twice)
        return Sample(time, pressure, temperature, _drop(rig, passport))


def _under_pressure(rig: Rig, line: OverpressureLine, twice: bool) -> Sample:
    field, top = "overpressure.sensor.upper_limit", line.sensor.upper_limit
    with rig.bench.together({rig.display: [channels.INLET_PRESSURE, channels.TEMPERATURE]}):
        pressure = rig.read_in_range(channels.INLET_PRESSURE, field, top, twice=twice)
        time, temperature = rig.bench.now(), rig.display.read(channels.TEMPERATURE, twice=twice)
    return Sample(time, pressure, temperature, pressure)


def _say_whose_lowest_flow(rig: Rig, passport: UpraPassport, line: Line, bounds: Percent) -> None:
    """(1) and (2) name the rig's lowest flow. Modification У has one for each line."""
    if not (passport.vacuum and passport.overpressure):
        return
    of_rig = min(passport.vacuum.lowest_flow, passport.overpressure.lowest_flow)
    text = Text(
        "За Qmin взят наименьший расход проверяемой магистрали, {own}: допустимая утечка {leak}.",
        "Qmin is the lowest flow of the line under test, {own}: the permitted leak is {leak}.",
    ).format(own=line.lowest_flow, leak=rounded(permitted_leak(line.lowest_flow, bounds)))
    if of_rig < line.lowest_flow:
        text += Text(
            " По наименьшему расходу всей установки, {flow}, она была бы {leak}.",
            " By the lowest flow of the whole rig, {flow}, it would be {leak}.",
        ).format(flow=of_rig, leak=rounded(permitted_leak(of_rig, bounds)))
    rig.verification.note(text)


@UPRA.operation(
    "8.1.1", ru="Герметичность контура разрежения", en="Vacuum leak test", unless=without_vacuum
)
def test_vacuum_leak(rig: Rig, passport: UpraPassport, options: UpraOptions) -> None:
    line, low = cast(Line, passport.vacuum), options.least_leak_drop
    high = min(limits.LEAK_TEST_DROP, passport.dp_sensor.span)
    if high < limits.LEAK_TEST_DROP:
        low = min(low, high * _LEAST_OF_SPAN)
    confirm_lowest_flow(rig, line.lowest_flow, passport.nozzles)
    _say_whose_lowest_flow(rig, passport, line, limits.VACUUM_BOUNDS)
    instruction = Text(
        "Заглушите вход. Включите насос, откройте сопло наименьшего расхода и закройте его кран "
        "при перепаде от {low} до {high}",
        "Plug the inlet. Start the pump, open the smallest nozzle, and close its valve at a drop "
        "of {low} to {high}",
    )
    section = Section(
        key="vacuum",
        instruction=instruction.format(low=low, high=high),
        volume=line.section_volume,
        direction=+1,
        permitted=permitted_leak(line.lowest_flow, limits.VACUUM_BOUNDS),
        formula="1",
        sample=partial(_under_vacuum, rig, passport),
        typed=rig.display.is_typed(channels.INLET_PRESSURE),
        reach=(low, high),
        at_rest=low * 0,
        may_sink=True,
    )
    check_leak(rig, section, limits.LEAK_SETTLING, limits.LEAK_MEASURING)


@UPRA.operation(
    "8.1.2",
    ru="Герметичность контура избыточного давления",
    en="Overpressure leak test",
    unless=without_overpressure,
)
def test_overpressure_leak(rig: Rig, passport: UpraPassport, options: UpraOptions) -> None:
    line, pressure = cast(OverpressureLine, passport.overpressure), limits.LEAK_TEST_PRESSURE
    gain = limits.LOWEST_OVERPRESSURE / STANDARD_ATMOSPHERE
    confirm_lowest_flow(rig, line.lowest_flow, passport.nozzles, gain)
    _say_whose_lowest_flow(rig, passport, line, limits.OVERPRESSURE_BOUNDS)
    margin = pressure * options.leak_pressure_tolerance
    instruction = Text(
        "Отключите датчик перепада давления и заглушите выход. Включите компрессор, откройте любое "
        "сопло и закройте ввод при абсолютном давлении {p}",
        "Cut off the pressure drop sensor and plug the outlet. Start the compressor, open any "
        "nozzle, and close the supply at an absolute pressure of {p}",
    )
    section = Section(
        key="overpressure",
        instruction=instruction.format(p=pressure),
        volume=line.section_volume,
        direction=-1,
        permitted=permitted_leak(line.lowest_flow, limits.OVERPRESSURE_BOUNDS),
        formula="2",
        sample=partial(_under_pressure, rig, line),
        typed=rig.display.is_typed(channels.INLET_PRESSURE),
        reach=(pressure - margin, pressure + margin),
        at_rest=STANDARD_ATMOSPHERE,
        may_sink=True,
    )
    check_leak(rig, section, limits.LEAK_SETTLING, limits.LEAK_MEASURING)


@UPRA.operation("8.2.1", ru="Проверка функциональных возможностей", en="Function")
def test_function(rig: Rig) -> None:
    trial.check_function(rig)


def _try_under_vacuum(rig: Rig, humidity: Humidity, passport: UpraPassport, line: Line) -> None:
    def pressures() -> trial.Pressures:
        inlet = rig.display.read(channels.INLET_PRESSURE, twice=True)
        outlet = rig.display.read(channels.OUTLET_PRESSURE, twice=True)
        return trial.Pressures(inlet, _atmosphere(rig, passport), outlet)

    rig.operator.instruct(
        "vacuum_line", Text("Перейдите на магистраль разрежения", "Switch to the vacuum line")
    )
    for title, end in zip(_ENDS, line.ends, strict=True):
        seen = trial.run_to_end(rig, end, passport.nozzles, humidity, pressures)
        trial.check_end(rig, title + Text(" на разрежении", " under vacuum"), end, seen)


def _try_under_pressure(
    rig: Rig, humidity: Humidity, passport: UpraPassport, line: OverpressureLine
) -> None:
    def pressures() -> trial.Pressures:
        inlet = rig.display.read(channels.INLET_PRESSURE, twice=True)
        drop = _drop(rig, passport)
        return trial.Pressures(inlet, _atmosphere(rig, passport).less(-drop))

    text = Text(
        "На магистрали избыточного давления задайте перед соплами {p} абсолютного",
        "On the overpressure line, set {p} absolute before the nozzles",
    )
    rig.stop_afterwards()
    for title, end, supply in zip(_ENDS, line.ends, line.supplies, strict=True):
        rig.operator.instruct("supply", text.format(p=supply), about=supply)
        seen = trial.run_to_end(rig, end, passport.nozzles, humidity, pressures)
        _rule_out_another_supply(rig, supply, end, seen)
        name = title + Text(" на избыточном давлении", " under overpressure")
        trial.check_end(rig, name, end, seen)


def _rule_out_another_supply(
    rig: Rig, supply: AbsolutePressure, end: Target, seen: trial.Flowing
) -> None:
    """The flow follows the pressure, which the verifier sets."""
    inlet = seen.pressures.inlet
    passes = end.is_met(seen.flow) and seen.is_choked and inlet <= limits.HIGHEST_OVERPRESSURE
    if abs(inlet / supply - 1) > (_GROSS_SUPPLY_ERROR if passes else _SUPPLY_ERROR):
        question = Text(
            "Перед соплами {inlet}, а нужно {supply}. Воздух подан, и точнее установка не задаёт?",
            "There is {inlet} before the nozzles, and {supply} is wanted. Is the air supplied, "
            "and can the rig be set no nearer?",
        )
        rig.operator.require(
            "connected", question.format(inlet=inlet.in_unit("kPa"), supply=supply)
        )


@UPRA.operation(
    "8.2.2", ru="Критический режим и диапазон расходов", en="Critical regime and range of flow"
)
def test_regime_and_range(rig: Rig, humidity: Humidity, passport: UpraPassport) -> None:
    if passport.vacuum:
        _try_under_vacuum(rig, humidity, passport, passport.vacuum)
    if passport.overpressure:
        _try_under_pressure(rig, humidity, passport, passport.overpressure)


@UPRA.operation("9", ru="Проверка программного обеспечения", en="Software identity")
def test_software(rig: Rig, passport: UpraPassport) -> None:
    inspection.check_software(rig, passport.software)
