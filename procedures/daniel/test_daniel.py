"""Sections 5, 6 and 8. The calculations of section 7 are in the modules beside this one."""

from instruments import proving_channels as channels
from poverka import BenchError, Instrument, Number, Text, Verification
from procedures.daniel import limits
from procedures.daniel.determination import Determination
from procedures.daniel.from_file import Logged
from procedures.daniel.initial_data import show_initial_data
from procedures.daniel.live import THROUGH_THE_METER, FlowComputer
from procedures.daniel.logged import RunLog
from procedures.daniel.loop import Loop
from procedures.daniel.methodology import DANIEL
from procedures.daniel.outcome import state
from procedures.daniel.passport import DanielPassport
from procedures.daniel.standards import Computer
from procedures.formalities import ask_for_the_mark, confirm_configuration
from procedures.formalities.software import check_software


@DANIEL.operation("5", ru="Подготовка к поверке", en="Preparation")
def test_preparation(
    loop: Loop, daniel: Instrument, passport: DanielPassport, logged: RunLog | None
) -> None:
    operator, verification = loop.operator, loop.verification
    confirm_configuration(operator, passport)
    _require_a_bench_that_can(loop, live=logged is None)
    conditions = Text(
        "Есть справка владельца о рабочем диапазоне; прямые участки, среда, давление и температура "
        "отвечают условиям эксплуатации; средства поверки имеют знаки поверки?",
        "Has the owner stated the working range; are the straight runs, liquid, pressure and "
        "temperature as in service; and do the standards bear their marks?",
    )
    operator.require("conditions", conditions)
    if logged is None:
        if passport.liquid.kind != "hydrocarbon":
            air = Text(
                "Соедините УПР и эталон последовательно и выпустите газ через верхние краны",
                "Connect the meter and the standard in series, and bleed the gas at the top",
            )
            operator.instruct("bleed", air)
        top = passport.highest_flow
        masters = loop.masters_for(top, set()) if passport.method_at(top) == "masters" else []
        FlowComputer(loop).set_flow(top, THROUGH_THE_METER, masters)
        loop.bench.wait(limits.LEAK_WATCH, Text("наблюдайте за соединениями", "watch the joints"))
    tight = Text(
        "Газа в линии нет, а за 5 минут на наибольшем расходе не было капель и протечек задвижек?",
        "Is the line free of gas, with no drop and no leaking valve in 5 minutes at the top flow?",
    )
    operator.require("tight", tight)
    entered = Text(
        "В СОИ введены данные эталонов из их свидетельств, и настроены каналы измерений?",
        "Does the flow computer hold the standards' certified data, with its channels set up?",
    )
    operator.require("computer_set_up", entered)
    # 5.6 в. Other factors in the meter mean a wrong passport file, not a bad meter.
    k_factor = daniel.read(channels.K_FACTOR, plausible=passport.k_factor.__eq__)
    verification.check_equal(channels.K_FACTOR, k_factor, passport.k_factor, subject="bench")
    factor = daniel.read(channels.METER_FACTOR, plausible=passport.meter_factor.__eq__)
    verification.check_equal(channels.METER_FACTOR, factor, passport.meter_factor, subject="bench")


def _require_a_bench_that_can(loop: Loop, *, live: bool) -> None:
    """What takes the certificates of several standards at once: 2.2 and 4.10."""
    passport, prover = loop.passport, loop.prover
    pulses = (
        min(prover.volumes.values()).to("m³") * passport.k_factor.to("imp/m³") if prover else None
    )
    if (
        pulses
        and Number(pulses) < limits.WHOLE_PULSES
        and not loop.computer.constants(Computer).interpolates
    ):
        raise BenchError(
            "за проход будет около {n} импульсов, а СОИ не считает долей периода (п. 2.2)",
            "a pass gives about {n} pulses, and the flow computer counts no fractions (2.2)",
            n=round(pulses),
        )
    for flow in passport.possible_flows if live else ():
        if passport.method_at(flow) == "masters":
            loop.masters_for(flow, set())


@DANIEL.operation("6.1", ru="Внешний осмотр", en="External inspection")
def test_inspection(verification: Verification) -> None:
    for key, ru, en in (
        ("complete", "Комплектность отвечает документации", "The set of parts is as documented"),
        ("undamaged", "Нет повреждений, мешающих применению", "No damage hinders its use"),
        ("marking", "Надписи и обозначения чёткие и верные", "The markings are clear and right"),
        (
            "cables",
            "Кабели целы, их вводы герметичны",
            "The cables are whole, and their glands tight",
        ),
    ):
        verification.inspect(key, Text(ru, en))


@DANIEL.operation("6.2", ru="Опробование", en="Trial")
def test_trial(loop: Loop, passport: DanielPassport, logged: RunLog | None) -> None:
    if logged is None:
        exercise = Text(
            "На любом рабочем расходе выполните из СОИ пробное измерение; на весовом устройстве "
            "измените расход",
            "At any working flow start a trial run at the flow computer; on a weighing rig, "
            "change the flow",
        )
        loop.operator.instruct("exercise", exercise)
    statements = {}
    if passport.method != "weighing":
        statements["counting"] = Text(
            "Счёт импульсов начинается и кончается по детекторам и суммируется по проходам",
            "The count of pulses starts and stops at the detectors, and sums over the passes",
        )
    if passport.method == "masters":
        statements["masters_count"] = Text(
            "Импульсы каждого ТПР считаются и по ПУ, и одновременно с импульсами УПР",
            "Each master meter's pulses are counted against the prover, and along with the meter's",
        )
    statements["indication"] = Text(
        "СОИ показывает меняющиеся импульсы, расход, температуру, давление и плотность",
        "The flow computer shows changing pulses, flow, temperature, pressure and density",
    )
    for key, statement in statements.items():
        loop.verification.inspect(key, statement)


@DANIEL.operation("6.2.5", ru="Идентификация программного обеспечения", en="Software identity")
def test_software(loop: Loop, daniel: Instrument, passport: DanielPassport) -> None:
    where = Text(
        "Выведите данные ПО на индикатор УПР или откройте их в Daniel MeterLink",
        "Bring the software's identity up on the meter's display, or in Daniel MeterLink",
    )
    loop.operator.instruct("open_about", where)
    check_software(daniel, loop.verification, passport.software)


@DANIEL.operation(
    "6.3", ru="Определение метрологических характеристик", en="Metrological characteristics"
)
def test_characteristics(loop: Loop, passport: DanielPassport, logged: RunLog | None) -> None:
    survey = Logged(loop, logged).read() if logged else None
    show_initial_data(loop)
    determination, outcome = Determination(loop, survey), None
    if passport.evaluation == "comparison" and loop.may_compare_volumes:
        outcome = determination.compare_volumes()
    elif passport.evaluation == "comparison":
        loop.verification.note(
            Text(
                "Эталон менее чем втрое точнее УПР, поэтому применены многократные измерения.",
                "The standard is under three times finer than the meter, so runs are repeated.",
            )
        )
    state(loop, outcome or determination.repeat_measurements())


@DANIEL.operation("8", ru="Оформление результатов поверки", en="Closing")
def test_closing(loop: Loop, passport: DanielPassport) -> None:
    loop.verification.require_all_passed()
    enter = Text(
        "Внесите градуировочную характеристику, если она определялась, в СОИ или УПР. Внесена?",
        "Enter the characteristic, if one was found, in the flow computer or the meter. Is it in?",
    )
    if not loop.operator.confirm("characteristic_entered", enter):
        loop.verification.note(
            Text("Характеристика ещё не внесена.", "The characteristic is not entered yet.")
        )
    ask_for_the_mark(loop.operator, loop.verification)
    order = Text("Свидетельство оформляют по документу: ", "The certificate is issued under: ")
    loop.verification.note(order + loop.options.order + ".")
