"""Sections 7 to 9: inspection, leak tests, trial and software."""

from functools import partial
from typing import cast

from instruments import rig_channels as channels
from poverka import AbsolutePressure, DifferentialPressure, Number, Text
from poverka.metrology.nozzles import STANDARD_ATMOSPHERE, permitted_leak
from procedures.formalities import confirm_configuration
from procedures.nozzle_rigs import inspection, trial
from procedures.nozzle_rigs.humidity import Humidity
from procedures.nozzle_rigs.leak import Sample, Section, check_leak, confirm_lowest_flow
from procedures.nozzle_rigs.passport import nozzles_for
from procedures.nozzle_rigs.rig import Rig
from procedures.upra import limits
from procedures.upra.methodology import UPRA, UpraOptions, without_overpressure, without_vacuum
from procedures.upra.passport import Line, OverpressureLine, UpraPassport


@UPRA.operation("7.1.1", ru="Проверка документации", en="Documents")
def test_documents(rig: Rig, passport: UpraPassport) -> None:
    confirm_configuration(rig.operator, passport)
    inspection.check_documents(rig.verification, {"parts_verified": inspection.PARTS_VERIFIED})


@UPRA.operation("7.1.2", ru="Внешний осмотр средства измерений", en="External inspection")
def test_inspection(rig: Rig, humidity: Humidity, passport: UpraPassport) -> None:
    humidity.foresee(rig.bench, passport.nozzles)
    inspection.inspect_and_prepare(rig, inspection.COMPLETE)


def _atmosphere(rig: Rig, passport: UpraPassport) -> AbsolutePressure:
    top = passport.barometer.upper_limit
    return rig.read_in_range(channels.ABSOLUTE_PRESSURE, "barometer.upper_limit", top)


def _drop(rig: Rig, passport: UpraPassport) -> DifferentialPressure:
    return rig.read_in_range(channels.DP, "dp_sensor.span", passport.dp_sensor.span)


def _under_vacuum(rig: Rig, passport: UpraPassport, twice: bool) -> Sample:
    pressure = rig.display.read(channels.INLET_PRESSURE, twice=twice)
    time, temperature = rig.bench.now(), rig.display.read(channels.TEMPERATURE, twice=twice)
    return Sample(time, pressure, temperature, _drop(rig, passport))


def _under_pressure(rig: Rig, line: OverpressureLine, twice: bool) -> Sample:
    field, top = "overpressure.sensor.upper_limit", line.sensor.upper_limit
    pressure = rig.read_in_range(channels.INLET_PRESSURE, field, top, twice=twice)
    time, temperature = rig.bench.now(), rig.display.read(channels.TEMPERATURE, twice=twice)
    return Sample(time, pressure, temperature, pressure)


@UPRA.operation(
    "8.1.1", ru="Герметичность контура разрежения", en="Vacuum leak test", unless=without_vacuum
)
def test_vacuum_leak(rig: Rig, passport: UpraPassport, options: UpraOptions) -> None:
    line, low = cast(Line, passport.vacuum), options.least_leak_drop
    high = min(limits.LEAK_TEST_DROP, passport.dp_sensor.span)
    confirm_lowest_flow(rig, line.lowest_flow, passport.nozzles)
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
    )
    check_leak(rig, section, limits.LEAK_SETTLING, limits.LEAK_MEASURING)


@UPRA.operation("8.2.1", ru="Проверка функциональных возможностей", en="Function")
def test_function(rig: Rig) -> None:
    trial.check_function(rig)


def _ends(line: Line, passport: UpraPassport, gain: float, name: Text) -> list[trial.FlowPoint]:
    """`gain` is how many times its characteristic a nozzle gives on this line."""
    low, high = line.lowest_flow, line.highest_flow
    few, many = (nozzles_for(flow.divided(gain), passport.nozzles) for flow in (low, high))
    return [
        trial.FlowPoint(trial.LOWEST + name, low, few, None, low * limits.LOWEST_FLOW_AT_MOST),
        trial.FlowPoint(
            trial.HIGHEST + name, high, many, high * limits.HIGHEST_FLOW_AT_LEAST, None
        ),
    ]


@UPRA.operation(
    "8.2.2", ru="Критический режим и диапазон расходов", en="Critical regime and range of flow"
)
def test_regime_and_range(rig: Rig, humidity: Humidity, passport: UpraPassport) -> None:
    read = rig.display.read
    if passport.vacuum:
        rig.operator.instruct(
            "vacuum_line", Text("Перейдите на магистраль разрежения", "Switch to the vacuum line")
        )
        for point in _ends(passport.vacuum, passport, 1, Text(" на разрежении", " under vacuum")):
            rig.run(point.flow, point.nozzles)
            inlet = read(channels.INLET_PRESSURE, twice=True)
            trial.check_critical_ratio(
                rig, point, inlet, read(channels.OUTLET_PRESSURE, twice=True)
            )
            trial.check_flow(rig, point, humidity, inlet, _atmosphere(rig, passport))
    if line := passport.overpressure:
        rig.stop_afterwards()
        text = Text(
            "Перейдите на магистраль избыточного давления; задайте перед соплами {p} абсолютного",
            "Switch to the overpressure line, with {p} absolute before the nozzles",
        )
        rig.operator.instruct("supply", text.format(p=line.pressure), about=line.pressure)
        name = Text(" на избыточном давлении", " under overpressure")
        for point in _ends(line, passport, line.pressure / STANDARD_ATMOSPHERE, name):
            rig.run(point.flow, point.nozzles)
            inlet = read(channels.INLET_PRESSURE, twice=True)
            rig.rule_out_bad_connection(inlet - line.pressure, line.pressure * 0.01)
            rig.verification.check(
                "P̄",
                Number.calculated(inlet / STANDARD_ATMOSPHERE, "", inlet),
                low=limits.RELATIVE_PRESSURES[0],
                high=limits.RELATIVE_PRESSURES[1],
                title=Text(
                    "Относительное давление перед соплами", "Relative pressure at the nozzles"
                ),
                columns={trial.FLOW: point.flow, trial.INLET: inlet.in_unit("kPa")},
            )
            drop = _drop(rig, passport)
            in_meter = _atmosphere(rig, passport).less(-drop)
            trial.check_flow(rig, point, humidity, inlet, in_meter, overpressure=True)


@UPRA.operation("9", ru="Проверка программного обеспечения", en="Software identity")
def test_software(rig: Rig, passport: UpraPassport) -> None:
    inspection.check_software(rig, passport.software)
