"""Documents, inspection, software, certificates and the conclusion."""

from collections.abc import Mapping, Sequence

from poverka import Number, Text, Verification
from procedures.formalities import software
from procedures.formalities.software import Software
from procedures.nozzle_rigs.passport import Certified, CertifiedNozzle
from procedures.nozzle_rigs.rig import Rig

PARTS_VERIFIED = Text(
    "Есть сведения о действующей поверке всех средств измерений в составе установки",
    "Every instrument that is part of the rig has a record of a valid verification",
)
COMPLETE = Text(
    "Внешний вид и комплектность соответствуют описанию типа",
    "The appearance and the set of parts agree with the type description",
)
_SOUND = {
    "undamaged": Text(
        "Конструкция без механических повреждений и ржавчины",
        "The structure is free of damage and rust",
    ),
    "coatings": Text("Покрытия без разрушений и сколов", "The coatings are whole and unchipped"),
    "cables": Text("Кабели и трубопроводы без повреждений", "The cables and pipes are undamaged"),
    "clean": Text(
        "Сопла и прочие детали без забоин, раковин, уступов и загрязнений",
        "The nozzles and other parts are free of nicks, pits, steps and dirt",
    ),
}


def check_documents(verification: Verification, particular: Mapping[str, Text]) -> None:
    """7.1.1 of all three. `particular` are the papers that only this methodology names."""
    if verification.kind == "periodic":
        verification.inspect(
            "last_verification",
            Text(
                "Есть свидетельство или запись в фонде о предыдущей поверке установки",
                "There is a certificate or a state record of the rig's last verification",
            ),
        )
    for key, statement in particular.items():
        verification.inspect(key, statement)
    verification.inspect(
        "documents",
        Text("Есть паспорт и руководство по эксплуатации", "The passport and the manual are there"),
    )


def inspect_and_prepare(rig: Rig, appearance: Text) -> None:
    """7.1.2 of all three, and the preparation that follows it."""
    for key, statement in {"appearance": appearance, **_SOUND}.items():
        rig.verification.inspect(key, statement)
    rig.operator.instruct(
        "prepare",
        Text(
            "Подготовьте установку к работе по её эксплуатационной документации",
            "Make the rig ready as its manual says",
        ),
    )


def check_software(rig: Rig, approved: Software) -> None:
    rig.operator.instruct(
        "open_about",
        Text(
            "В программе установки откройте «Помощь» — «О программе»",
            "In the rig's software open 'Помощь', then 'О программе'",
        ),
    )
    if approved.checksum is None:
        question = Text(
            "В файле паспорта нет контрольной суммы ПО. Её нет и в описании типа?",
            "The passport file has no checksum of the software. Has the type description none?",
        )
        rig.operator.require("no_checksum", question)
    software.check_software(rig.display, rig.verification, approved)


def confirm_certificates(rig: Rig, nozzles: Sequence[CertifiedNozzle]) -> None:
    """The file's figures decide the verdict, and nothing else would show a slip in them."""
    question = Text(
        "Сертификаты калибровки этих сопел есть, и данные совпадают с ними?",
        "Are these nozzles' certificates at hand, and do the figures agree with them?",
    )
    lines = (
        Text.join("; ", [n.text(), n.flow, Text.of("U = ") + n.uncertainty.text(), n.certificate])
        for n in nozzles
    )
    rig.operator.require("nozzle_figures", Text.join("\n    ", [question, *lines]))
    for nozzle in nozzles:
        if fact := nozzle.far_from_nominal(nozzle.flow):
            ask_back = Text(" Оба значения верны?", " Are both figures right?")
            rig.operator.require("right_nozzle", fact + ask_back)
            rig.verification.note(fact)


def check_certificate(rig: Rig, name: Text, part: Certified) -> None:
    """The certificate of a part of the rig must hold today."""
    days = (part.valid_until - rig.bench.now().date()).days
    if days < 0:  # the file of the last verification may have been used again
        question = Text(
            "{name}: по файлу паспорта срок поверки истёк {day}. Это последнее свидетельство?",
            "{name}: by the passport file its certificate ran out on {day}. Is that its latest?",
        )
        rig.operator.require("latest_certificate", question.format(name=name, day=part.valid_until))
    rig.verification.check(
        "N",
        Number(days),
        low=Number(0),
        title=Text("Осталось дней до конца срока поверки", "Days of validity left"),
        columns={
            Text("Средство измерений", "Instrument"): name + f" № {part.serial}",
            Text("Свидетельство", "Certificate"): part.certificate,
            Text("Действует до", "Valid until"): Text.of(part.valid_until),
        },
    )


def conclude_first_rank(verification: Verification) -> None:
    verification.require_all_passed()
    verification.conclude(
        Text(
            "Установка соответствует требованиям к рабочему эталону 1 разряда по приказу "
            "Росстандарта от 11.05.2022 № 1133.",
            "The rig meets the requirements for a working standard of the first rank under "
            "Rosstandart's order No. 1133 of 2022-05-11.",
        )
    )
