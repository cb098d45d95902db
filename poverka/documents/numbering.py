"""How the documents name a protocol, and the one that a correction replaces."""

from poverka.phrases import moment
from poverka.record_format import Amendment, Correction, Record
from poverka.text import Text, Words


def protocol_number(document: Record | Correction) -> str:
    """The laboratory's own number, or else the name of the run's folder."""
    return document.get("number") or document["id"]


def has_void_number(record: Record) -> bool:
    return any(each["number"] == record["number"] for each in record.get("void_numbers", []))


def printed_number(record: Record) -> Text:
    """In the number itself, which every template prints, and on every page."""
    void = Text(" (аннулирован)", " (void)") if has_void_number(record) else ""
    return Text.of(protocol_number(record)) + void


def void_line(number: str, reason: Words) -> Text:
    return Text("номер {number} аннулирован: {why}", "number {number} is void: {why}").format(
        number=number, why=Text(**reason)
    )


def correction_lines(record: Record) -> list[Words]:
    """What it replaces and why, then each change. Empty unless the record is a correction."""
    correction = record.get("replaces")
    if not correction:
        return []
    opening = Text(
        "Взамен протокола № {number}. Причина: {reason}. Исправление внёс: {by}, {time}.",
        "Replaces protocol No. {number}. Reason: {reason}. Corrected by: {by}, {time}.",
    ).format(
        number=protocol_number(correction),
        reason=Text(correction["reason"]["ru"].rstrip("."), correction["reason"]["en"].rstrip(".")),
        by=Text(**correction["by"]),
        time=Text(moment(correction["time"], "ru"), moment(correction["time"], "en")),
    )
    return [line.words() for line in (opening, *map(_amendment, correction["amendments"]))]


def _amendment(amendment: Amendment) -> Text:
    old = amendment["old"]
    layout = (
        Text("{label}: было «{old}», стало «{new}».", "{label}: was “{old}”, is now “{new}”.")
        if old
        else Text("{label}: добавлено «{new}».", "{label}: “{new}” was added.")
    )
    return layout.format(
        label=Text(**amendment["label"]).capitalised(),
        old=Text(**old) if old else "",
        new=Text(**amendment["new"]),
    )
