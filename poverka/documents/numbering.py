"""How the documents name a protocol, and the one that a correction replaces."""

from poverka.phrases import moment
from poverka.record_format import Amendment, Correction, Record
from poverka.text import Text, Words


def protocol_number(document: Record | Correction) -> str:
    """The laboratory's own number, or else the name of the run's folder."""
    return document.get("number") or document["id"]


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
