"""What a record leaves open for its paperwork, as the fields of a form."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from pydantic import ValidationError

from poverka.archive.summary import folded
from poverka.documents.validity import verified_on
from poverka.errors import refusal
from poverka.export.room import room_spans
from poverka.export.supplement import RunFacts, Supplement, mark_was_put_off
from poverka.lab.placeholders import is_placeholder
from poverka.record_format import Record
from poverka.text import Text
from poverka.validation import cause_of

Scope = Literal["laboratory", "standard", "type", "run"]

_LONGEST_OWNER, _LONGEST_TITLE = 512, 128


@dataclass(frozen=True)
class Question:
    label: Text
    hint: Text | None = None
    longest: int = 32
    choices: Mapping[str, Text] = field(default_factory=dict)


QUESTIONS = {
    "sign_cipher": Question(
        Text("Шифр знака поверки", "Cipher of the verification mark"),
        Text("от одной до трёх заглавных русских букв", "one to three capital Russian letters"),
    ),
    "head": Question(
        Text("Кто подписывает свидетельства", "Who signs certificates"),
        Text("должность и ФИО", "position and name"),
        256,
    ),
    "type_approval": Question(
        Text("Регистрационный номер типа", "Type approval number"),
        Text("из описания типа", "from the type description"),
    ),
    "interval_months": Question(
        Text("Межповерочный интервал, месяцев", "Interval between verifications, months"),
        Text("0 — только первичная поверка", "0 for an initial verification only"),
    ),
    "mark_place": Question(
        Text("Куда нанесён знак поверки", "Where the mark is applied"),
        choices={
            "unit": Text("на прибор", "on the unit"),
            "passport": Text("в паспорт", "in its passport"),
            "both": Text("на прибор и в паспорт", "on both"),
            "neither": Text("ни на прибор, ни в паспорт", "on neither"),
        },
    ),
    "short_methodology": Question(
        Text("Краткое название методики", "A short title of the methodology"),
        Text("полное не помещается в «Аршин»", "the full one is too long for Arshin"),
        _LONGEST_TITLE,
    ),
    "as_standard.scheme": Question(
        Text("Поверочная схема", "Hierarchy scheme"),
        Text("как она названа в «Аршине»", "as Arshin spells it"),
        128,
    ),
    "as_standard.primary_standard": Question(
        Text("Номер первичного эталона", "Number of the primary standard"),
        Text("как он записан в «Аршине»", "as Arshin spells it"),
    ),
    "as_standard.rank": Question(Text("Разряд эталона", "Rank of the standard")),
    "as_standard.own": Question(
        Text("Эталон принадлежит лаборатории", "The laboratory owns the standard"),
        choices={"true": Text("да", "yes"), "false": Text("нет", "no")},
    ),
    "as_standard.number": Question(
        Text("Номер поверенного эталона в «Аршине»", "The verified standard's number in Arshin"),
        Text("если он уже есть; тогда схема не нужна", "if it has one; no scheme is then needed"),
    ),
    "standard_number": Question(
        Text("Номер эталона в «Аршине»", "The standard's number in Arshin"),
        Text("достаточно его или номера типа", "this or the type approval is enough"),
    ),
    "standard_kind": Question(
        Text("Вид эталона", "Kind of standard"),
        Text("если не выбран — поверенный", "verified, unless chosen"),
        choices={
            "verified": Text("поверенный", "verified"),
            "attested": Text("аттестованный", "attested"),
            "primary": Text("первичный", "primary"),
        },
    ),
    "year": Question(Text("Год выпуска", "Year of manufacture")),
    "short_owner": Question(
        Text("Краткое название владельца", "A short name of the owner"),
        Text("полное не помещается в «Аршин»", "the full one is too long for Arshin"),
        _LONGEST_OWNER,
    ),
    "temperature": Question(
        Text("Температура воздуха", "Air temperature"),
        Text("с единицей, например 21,4 °C", "with its unit, such as 21.4 °C"),
        128,
    ),
    "pressure": Question(
        Text("Атмосферное давление", "Atmospheric pressure"),
        Text("с единицей, например 99,8 кПа", "with its unit, such as 99.8 kPa"),
        128,
    ),
    "humidity": Question(
        Text("Влажность воздуха", "Humidity"),
        Text("с единицей, например 45 %", "with its unit, such as 45 %"),
        128,
    ),
    "sticker": Question(Text("Номер наклейки", "Number of the sticker"), longest=128),
    "valid_until": Question(
        Text("Действительно до", "Valid until"),
        Text("только если не по интервалу", "only if not by the interval"),
    ),
    "reduced_scope": Question(
        Text("Сокращённый объём поверки", "Reduced scope"),
        Text("что поверено, если не всё", "what was covered, if not all"),
        1024,
    ),
    "register_number": Question(
        Text("Номер записи в «Аршине»", "Number of the entry in Arshin"),
        Text("только цифры после последней «/»", "only the digits after the last /"),
    ),
}


@dataclass(frozen=True)
class Blank:
    #: A key of `QUESTIONS`.
    name: str
    scope: Scope
    #: Whose fact it is. Runs that share a subject share the answer.
    subject: str
    title: Text
    #: The table of a supplement that takes it.
    table: tuple[str, ...]

    @property
    def question(self) -> Question:
        return QUESTIONS[self.name]

    @property
    def fact(self) -> str:
        """As a gap names it."""
        is_number = self.scope == "standard" and self.name != "standard_kind"
        return ".".join(self.table) if is_number else self.name

    def put(self, text: str, supplement: dict[str, Any]) -> None:
        *tables, key = (*self.table, *self.name.split("."))
        for table in tables:
            supplement = supplement.setdefault(table, {})
        supplement[key] = text

    def fault(self, text: str, record: Record) -> Text | None:
        if len(text) > self.question.longest or not text.isprintable():
            return Text(
                "нужен текст без управляющих знаков, не длиннее {n} знаков",
                "expected text with no control characters, of {n} characters at most",
            ).format(n=self.question.longest)
        if not record["simulated"] and is_placeholder(self.name, text):
            return Text("это значение из примера", "this value is an example's")
        given: dict[str, Any] = {}
        self.put(text, given)
        try:
            facts = Supplement.model_validate(given).runs.get(record["id"], RunFacts())
        except ValidationError as failure:
            error = failure.errors()[0]
            hint = self.question.hint if error["type"] == "string_pattern_mismatch" else None
            return hint or cause_of(error, Supplement)
        if facts.valid_until and facts.valid_until < (day := verified_on(record)):
            early = Text("раньше даты поверки, {day}", "before the date of verification, {day}")
            return early.format(day=day)
        return None


def blank_of(record: Record, subject: str, name: str) -> Blank:
    for blank in blanks(record):
        if (blank.subject, blank.name) == (subject, name):
            return blank
    closed = Text("у этой поверки нет такого поля", "this verification has no such field")
    raise refusal([closed])


def blanks(record: Record) -> Iterator[Blank]:
    """What the record states is not among them: nothing typed later overrides it."""
    unit, use = record["unit"], record["unit"].get("as_standard")
    fit, put_off = record["verdict"] == "fit", mark_was_put_off(record)

    def open_in(table: Mapping[str, Any], *names: str) -> list[str]:
        return [name for name in names if table.get(name.rpartition(".")[2]) is None]

    def each(names: list[str], blank: Blank) -> Iterator[Blank]:
        return (replace(blank, name=name) for name in names)

    names = open_in(record["laboratory"], "sign_cipher", "head")
    subject = f"laboratory {folded(record['laboratory']['name']['ru'])}"
    yield from each(names, Blank("", "laboratory", subject, Text("Лаборатория", "Laboratory"), ()))

    for standard in record["standards"]:
        if not standard["standard_number"] and not standard["type_approval"]:
            subject = f"standard {folded(standard['model'])} / {folded(standard['serial'])}"
            title = Text(**standard["name"]) + " " + _numbered(standard)
            blank = Blank("", "standard", subject, title, ("standards", standard["id"]))
            yield from each(["standard_number", "type_approval", "standard_kind"], blank)

    unlisted = use if use and not use["number"] else None
    names = open_in(unit, "type_approval", *["interval_months"] * fit)
    names += open_in(unit, "mark_place") if fit and not put_off else []
    names += ["short_methodology"] * (len(record["methodology"]) > _LONGEST_TITLE)
    if unlisted:
        names += open_in(unlisted, "as_standard.scheme", "as_standard.primary_standard")
    # One model may have several approvals, each with its own interval.
    approval = unit["type_approval"] or ""
    subject = f"type {record['procedure']} / {folded(unit['model'])} / {folded(approval)}"
    title = Text("Тип ", "Type ") + f"{unit['model']} {approval}".strip()
    yield from each(names, Blank("", "type", subject, title, ("procedures", record["procedure"])))

    names = ["mark_place"] * (fit and put_off) + open_in(unit, "year")
    if unlisted:
        names += open_in(unlisted, "as_standard.rank", "as_standard.own", "as_standard.number")
    names += ["short_owner"] * (len(unit["owner"]["ru"]) > _LONGEST_OWNER)
    measured = [span.channel for span in room_spans(record)]
    for quantity in ("temperature", "pressure", "humidity"):
        names += [quantity] * (not any(channel.endswith(quantity) for channel in measured))
    names += [*["sticker", "valid_until"] * fit, "reduced_scope", "register_number"]
    title = _numbered(unit) + Text(", протокол ", ", protocol ") + (record.get("number") or "—")
    yield from each(names, Blank("", "run", "run", title, ("runs", record["id"])))


def _numbered(thing: Mapping[str, Any]) -> Text:
    return Text("{model} № {serial}", "{model} No. {serial}").format(
        model=thing["model"], serial=thing["serial"]
    )
