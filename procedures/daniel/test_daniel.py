"""Sections 5, 6 and 8. The calculations of section 7 are in the modules beside this one."""

from instruments.channel_lists import proving as channels
from poverka import Instrument, Text, Verification
from procedures.daniel import limits
from procedures.daniel.capability import require_a_bench_that_can
from procedures.daniel.determination import Determination
from procedures.daniel.doubts import query_the_limit, query_the_twins
from procedures.daniel.from_file import Logged
from procedures.daniel.initial_data import show_initial_data
from procedures.daniel.live import THROUGH_THE_METER, FlowComputer
from procedures.daniel.logged import RunLog
from procedures.daniel.loop import Loop
from procedures.daniel.methodology import DANIEL
from procedures.daniel.outcome import state
from procedures.daniel.passport import DanielPassport
from procedures.formalities import ask_for_the_mark, confirm_configuration
from procedures.formalities.software import check_software


@DANIEL.operation("5", ru="Подготовка к поверке", en="Preparation")
def test_preparation(
    loop: Loop, daniel: Instrument, passport: DanielPassport, logged: RunLog | None
) -> None:
    operator, verification = loop.operator, loop.verification
    confirm_configuration(operator, passport)
    query_the_limit(loop)
    require_a_bench_that_can(loop, live=logged is None)
    operator.require("conditions", _conditions(passport, logged=logged is not None))
    if logged is None:
        FlowComputer(loop).take_zeros()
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
        "В СОИ введены данные эталонов из их свидетельств, а его каналы измерений настроены и "
        "показывают значения со всех датчиков?",
        "Does the flow computer hold the standards' certified data, with its channels set up and "
        "showing every sensor's value?",
    )
    operator.require("computer_set_up", entered)
    # 5.6 в. Other factors in the meter mean a wrong passport file, not a bad meter.
    k_factor = daniel.read(channels.K_FACTOR, plausible=passport.k_factor.__eq__)
    verification.check_equal(channels.K_FACTOR, k_factor, passport.k_factor, subject="bench")
    factor = daniel.read(channels.METER_FACTOR, plausible=passport.meter_factor.__eq__)
    verification.check_equal(channels.METER_FACTOR, factor, passport.meter_factor, subject="bench")


def _conditions(passport: DanielPassport, *, logged: bool) -> Text:
    """What only the verifier can tell: 4.1 to 4.3, 4.7, 5.1; where they apply, 7.1.6, 6.3, 4.5."""
    lines = [
        Text("Всё это верно?", "Is all of this so?"),
        Text(
            "рабочий диапазон взят из справки владельца и не шире, чем в описании типа",
            "the working range is as the owner states it, and within the type description's",
        ),
        Text(
            "прямые участки, среда, давление и температура отвечают условиям эксплуатации",
            "the straight runs, liquid, pressure and temperature are as in service",
        ),
        Text("средства поверки имеют знаки поверки", "the standards bear their marks"),
    ]
    if passport.use == "working":
        limit = Text(
            "описание типа даёт этому УПР предел погрешности ±{limit}",
            "the type description gives this meter a limit of error of ±{limit}",
        )
        lines.append(limit.format(limit=passport.error))
    else:
        same_points = Text(
            "точки расхода те же, в которых поверен рабочий УПР",
            "the points of flow are those at which the working meter was verified",
        )
        lines.append(same_points)
    liquid = passport.liquid
    if liquid.kind == "crude" and liquid.water is None and not liquid.water_in_line:
        dry = Text("воды в нефти не больше {most}", "the oil holds no more than {most} of water")
        lines.append(dry.format(most=limits.MOST_WATER))
    if logged:
        steady = Text(
            "ни в одном измерении из файла температура не менялась больше чем на {dt}",
            "in no run of the file did the temperature move by more than {dt}",
        )
        lines.append(steady.format(dt=limits.TEMPERATURE_CHANGE))
    return Text.join("\n    ", lines)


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
    if passport.method == "masters":
        # 6.2.2 tries the standards, so a "no" says nothing about the meter.
        masters = Text(
            "Импульсы каждого ТПР считаются от детектора до детектора и суммируются по проходам?",
            "Are each master meter's pulses counted between the detectors, and summed over passes?",
        )
        loop.operator.require("masters_work", masters)
    statements = {}
    if passport.method != "weighing":
        statements["counting"] = Text(
            "Счёт импульсов начинается и кончается по детекторам и суммируется по проходам",
            "The count of pulses starts and stops at the detectors, and sums over the passes",
        )
    if passport.method == "masters":
        statements["masters_count"] = Text(
            "Импульсы УПР считаются одновременно с импульсами ТПР",
            "The meter's pulses are counted along with the master meters'",
        )
    statements["indication"] = _indication(passport)
    for key, statement in statements.items():
        loop.verification.inspect(key, statement)


def _indication(passport: DanielPassport) -> Text:
    """6.2.3 and 6.2.1 г. A value that the bench does not measure must not condemn the meter."""
    shown = Text(
        "СОИ показывает меняющиеся импульсы, расход, температуру, давление",
        "The flow computer shows changing pulses, flow, temperature, pressure",
    )
    if passport.liquid.density_in_line:
        shown += Text(", плотность", ", density")
    if passport.liquid.water_in_line:
        shown += Text(", долю воды", ", water content")
    if passport.method == "weighing":
        shown += Text("; расход УПР следует за заданным", "; the meter's flow follows the one set")
    return shown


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
    query_the_twins(loop, logged.twins if logged else ())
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
