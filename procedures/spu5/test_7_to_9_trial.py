"""Sections 7 to 9: inspection, leak test, trial and software."""

from typing import Any

from instruments.channel_lists import bench as bench_channels
from instruments.channel_lists import rig as channels
from poverka import AbsolutePressure, BenchError, Channel, DifferentialPressure, Instrument, Text
from poverka.metrology.nozzles import permitted_leak
from procedures.formalities import confirm_configuration
from procedures.nozzle_rigs import inspection, trial
from procedures.nozzle_rigs.humidity import Humidity
from procedures.nozzle_rigs.leak import Sample, Section, check_leak, confirm_lowest_flow
from procedures.nozzle_rigs.rig import Rig
from procedures.spu5 import limits
from procedures.spu5.methodology import DEEPEST_VACUUM, SPU5, Spu5Options
from procedures.spu5.passport import Spu5Passport
from procedures.spu5.sheets import VACUUM_SHEET


@SPU5.operation("7.1.1", ru="Проверка документации", en="Documents")
def test_documents(rig: Rig, passport: Spu5Passport) -> None:
    confirm_configuration(rig.operator, passport)
    rig.log.confirm(rig.operator)
    hygrometer = Text(
        "Есть сведения о действующей поверке измерителя влажности и температуры",
        "The humidity and temperature meter has a record of a valid verification",
    )
    inspection.check_documents(rig.verification, {"parts_verified": hygrometer})


@SPU5.operation("7.1.2", ru="Внешний осмотр средства измерений", en="External inspection")
def test_inspection(
    rig: Rig, humidity: Humidity, room_pressure: Instrument, passport: Spu5Passport
) -> None:
    atmosphere = room_pressure.read(bench_channels.ATMOSPHERIC_PRESSURE)
    if atmosphere.to("kPa") <= DEEPEST_VACUUM.to("kPa") and VACUUM_SHEET not in rig.log:
        raise BenchError(
            "при атмосферном давлении {p} разрежение {top} по п. 10.1 недостижимо",
            "with the atmosphere at {p}, the vacuum of {top} in 10.1 cannot be reached",
            p=atmosphere,
            top=DEEPEST_VACUUM,
        )
    humidity.foresee(rig, passport.to_calibrate)
    inspection.inspect_and_prepare(rig, inspection.COMPLETE)


def _pressures(
    rig: Rig, passport: Spu5Passport, room_pressure: Instrument, *, twice: bool = False
) -> tuple[AbsolutePressure, AbsolutePressure]:
    """The atmosphere, and the pressure before the nozzles."""
    absolute = rig.display.read(channels.ABSOLUTE_PRESSURE, twice=twice)
    if passport.dp_transducers:
        return absolute, absolute.less(rig.display.read(channels.DP, twice=twice))
    # With no transducer of the drop, the absolute one must be the one before the nozzles.
    return room_pressure.read(bench_channels.ATMOSPHERIC_PRESSURE), absolute


@SPU5.operation("8.1", ru="Проверка герметичности", en="Leak test")
def test_leak(
    rig: Rig, room_pressure: Instrument, passport: Spu5Passport, options: Spu5Options
) -> None:
    confirm_lowest_flow(rig, passport.lowest_flow, passport.nozzles)
    if min(options.leak_settling, options.leak_measuring) < limits.LEAK_TIME:
        text = Text(
            "Термостабилизация {settling}, измерение {measuring}; по умолчанию в методике по {t}.",
            "Settling takes {settling} and measuring {measuring}; the default is {t} for each.",
        )
        times = {"settling": options.leak_settling, "measuring": options.leak_measuring}
        rig.verification.note(text.format(t=limits.LEAK_TIME, **times))
    section = _section(rig, passport, room_pressure)
    check_leak(rig, section, options.leak_settling, options.leak_measuring, may_cut=True)


def _section(rig: Rig, passport: Spu5Passport, room_pressure: Instrument) -> Section:
    def sample(twice: bool) -> Sample:
        shown: list[Channel[Any]] = [channels.ABSOLUTE_PRESSURE, channels.DP, channels.TEMPERATURE]
        if not passport.dp_transducers:
            shown.remove(channels.DP)
        with rig.bench.together({rig.display: shown}):
            atmosphere, inside = _pressures(rig, passport, room_pressure, twice=twice)
            time, temperature = rig.bench.now(), rig.display.read(channels.TEMPERATURE, twice=twice)
        drop = DifferentialPressure((atmosphere - inside).to("kPa"), "kPa")
        return Sample(time, inside, temperature, drop)

    low, high = limits.LEAK_TEST_DROP
    instruction = Text(
        "Заглушите вход. В утилите «проверка герметичности» создайте перепад от {low} до {high}; "
        "нажмите Enter, когда арматура закроется и насос выключится",
        "Plug the inlet. With the leak test utility draw a drop of {low} to {high}; press Enter "
        "once the valves have closed and the pump is off",
    )
    return Section(
        key="vacuum",
        instruction=instruction.format(low=low, high=high),
        volume=passport.section_volume,
        direction=+1,
        permitted=permitted_leak(
            passport.lowest_flow, limits.CONFIDENCE_BOUNDS[passport.modification]
        ),
        formula="1",
        sample=sample,
        typed=rig.display.is_typed(channels.ABSOLUTE_PRESSURE),
        reach=(low, high),
        at_rest=low * 0,
    )


@SPU5.operation("8.2.1", ru="Проверка функциональных возможностей", en="Function")
def test_function(rig: Rig) -> None:
    trial.check_function(rig)


@SPU5.operation(
    "8.2.2", ru="Критический режим и диапазон расходов", en="Critical regime and range of flow"
)
def test_regime_and_range(
    rig: Rig, humidity: Humidity, room_pressure: Instrument, passport: Spu5Passport
) -> None:
    def pressures() -> trial.Pressures:
        atmosphere, inlet = _pressures(rig, passport, room_pressure, twice=True)
        outlet = atmosphere.less(rig.display.read(channels.VACUUM, twice=True))
        return trial.Pressures(inlet, atmosphere, outlet)

    for title, end in zip((trial.LOWEST, trial.HIGHEST), passport.ends, strict=True):
        seen = trial.run_to_end(rig, end, passport.nozzles, humidity, pressures)
        trial.check_end(rig, title, end, seen)


@SPU5.operation("9", ru="Проверка программного обеспечения", en="Software identity")
def test_software(rig: Rig, passport: Spu5Passport) -> None:
    inspection.check_software(rig, passport.software)
