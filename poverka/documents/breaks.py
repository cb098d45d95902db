"""How the documents tell of a run that was stopped and resumed."""

from poverka.phrases import check_line, listed, moment
from poverka.record_format import Attempt, Break, Operation, Record
from poverka.text import Text, Words


def _time(time: str | None) -> Text:
    return Text(moment(time, "ru"), moment(time, "en")) if time else Text.of("—")


def break_lines(record: Record) -> list[Words]:
    return [_break(each, record).words() for each in record["breaks"]]


def _break(each: Break, record: Record) -> Text:
    text = Text(
        "Перерыв с {stopped} до {resumed} ({why}). Прибор, эталоны и условия проверены заново; "
        "поверку продолжил: {who}",
        "A break from {stopped} to {resumed} ({why}). The unit, the standards and the room were "
        "checked again; resumed by: {who}",
    ).format(
        stopped=_time(each["stopped"]),
        resumed=_time(each["resumed"]),
        why=listed(each["reasons"]),
        who=Text(**each["verifier"]),
    )
    if each["clause"]:
        text += Text(", с п. ", ", from clause ") + each["clause"]
    if (framework := each["provenance"]["framework"]) != record["provenance"]["framework"]:
        text += f", poverka {framework['version']}, SHA-256 {framework['sha256']}"
    return text + "."


def notes_with_attempts(operation: Operation) -> list[Words]:
    """An attempt's notes may tell of a change that stayed, and its failures must not be hidden."""
    return [*(_attempt(each).words() for each in operation["attempts"]), *operation["notes"]]


def _attempt(attempt: Attempt) -> Text:
    text = Text("Попытка, начатая {time}, не зачтена", "The attempt begun at {time} does not count")
    parts = [text.format(time=_time(attempt["started"]))]
    parts += [Text(**attempt["reason"])] if attempt["reason"] else []
    told = attempt["reason"]["en"] if attempt["reason"] else ""
    parts += [
        Text(check_line(check, "ru"), check_line(check, "en"))
        for check in attempt["checks"]
        if not check["passed"] and check_line(check, "en") not in told
    ]
    said = Text(" В ней отмечено: ", " It noted: ") + listed(attempt["notes"])
    return Text.join("; ", parts) + "." + (said if attempt["notes"] else "")
