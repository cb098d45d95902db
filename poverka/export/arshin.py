"""The batch XML of ФГИС «Аршин». It meets the 2020 schema; with stickers, the 2022 one too."""

import base64
import re
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from poverka.documents.validity import verified_on
from poverka.errors import InputError, refusal
from poverka.export.characters import storable
from poverka.export.room import room_spans
from poverka.export.supplement import Case, supply_key
from poverka.record_format import AsStandard, Record
from poverka.text import Text

Revision = Literal["2020", "2022"]

NAMESPACE = "urn://fgis-arshin.gost.ru/module-verifications/import/2020-06-19"
#: 5 MB, by the smaller reading of a megabyte.
SIZE_LIMIT = 5_000_000

_OPENING = (
    f'<?xml version="1.0" encoding="UTF-8"?>\n<gost:application xmlns:gost="{NAMESPACE}">\n'
).encode()
_CLOSING = b"</gost:application>\n"
_LISTS = {"primary": "npe", "attested": "uve", "verified": "mieta"}
# The element (its spelling is the schema's), the end of a channel's name, and what it is.
_ROOM = (
    ("temperature", "temperature", Text("температура воздуха", "the air temperature")),
    ("pressure", "pressure", Text("атмосферное давление", "the atmospheric pressure")),
    ("hymidity", "humidity", Text("влажность воздуха", "the humidity")),
)
_TYPE_APPROVAL = Text("номер в реестре типов", "the type-approval number")


class Gap(NamedTuple):
    """A fact that an entry lacks, or has in too many characters."""

    #: As `supply_key` takes it.
    fact: str
    message: Text


def gaps(case: Case, revision: Revision) -> list[Gap]:
    result = _Result(case, revision)
    result.written(None)
    return result.gaps


def inadmissible(record: Record) -> Text | None:
    """Why that run may never reach the register. The format has no flag for a test."""
    if record["simulated"]:
        return Text("имитацию в «Аршин» не передают", "a simulated run never goes to Arshin")
    if record["verdict"] == "incomplete":
        return Text("поверка не завершена", "the verification is incomplete")
    return None


def batches(
    cases: Sequence[Case],
    protocols: Mapping[str, bytes] | None = None,
    *,
    revision: Revision = "2020",
    limit: int = SIZE_LIMIT,
) -> list[bytes]:
    """Files of at most `limit` bytes, or a refusal with every problem. `protocols` go by run id."""
    room = limit - len(_OPENING) - len(_CLOSING)
    problems: list[Text] = []
    files: list[bytearray] = []
    for case in cases:
        name = case.record["id"]
        if reason := inadmissible(case.record):
            problems.append(Text.join(": ", [name, reason]))
            continue
        result = _Result(case, revision)
        content = result.written((protocols or {}).get(name))
        own = [gap.message for gap in result.gaps]
        if len(content) > room:
            too_large = Text(
                "запись занимает {size} байт и не входит в файл; см. --max-bytes и --attach",
                "the entry takes {size} bytes and fits in no file; see --max-bytes and --attach",
            )
            own.append(too_large.format(size=len(content)))
        problems += [Text.join(": ", [name, problem]) for problem in own]
        if not files or len(files[-1]) + len(content) > room:
            files.append(bytearray())
        files[-1] += content
    if problems:
        raise refusal(problems)
    if not files:
        raise InputError("нет поверок для выгрузки", "there are no verifications to export")
    return [_OPENING + file + _CLOSING for file in files]


def _add(parent: Element, name: str, value: object = None) -> Element:
    child = SubElement(parent, f"gost:{name}")
    if value is not None:
        child.text = str(value).lower() if isinstance(value, bool) else storable(str(value))
    return child


def _abridged(text: str, length: int) -> str:
    text, tail = storable(text), "… (полностью — в протоколе)"
    return text if len(text) <= length else text[: length - len(tail)] + tail


class _Result:
    """One verification. It goes on past a gap, so that all of them are named at once."""

    def __init__(self, case: Case, revision: Revision) -> None:
        self._case, self._record, self._revision = case, case.record, revision
        self.gaps: list[Gap] = []

    def written(self, protocol: bytes | None) -> bytes:
        record, facts = self._record, self._case.facts
        result = Element("gost:result")
        self._instrument(_add(result, "miInfo"))
        cipher = Text("шифр знака поверки", "the cipher of the mark")
        self._need(
            result, "signCipher", record["laboratory"].get("sign_cipher"), cipher, "sign_cipher", 3
        )
        owner = facts.short_owner or record["unit"]["owner"]["ru"]
        self._need(result, "miOwner", owner, Text("владелец", "the owner"), "short_owner", 512)
        _add(result, "vrfDate", verified_on(record))
        if self._case.valid_until:
            _add(result, "validDate", self._case.valid_until)
        elif self._case.validity_is_unknown:
            interval = Text("межповерочный интервал", "the interval between verifications")
            self._lacks("validDate", interval, "interval_months")
        _add(result, "type", 1 if record["kind"] == "initial" else 2)
        _add(result, "calibration", False)
        if record["verdict"] == "fit":
            self._mark(_add(result, "applicable"))
        else:
            reasons = "; ".join(reason["ru"] for reason in record["reasons"])
            _add(_add(result, "inapplicable"), "reasons", _abridged(reasons, 1024))
        title = facts.short_methodology or record["methodology"]
        what = Text("методика поверки", "the methodology")
        self._need(result, "docTitle", title, what, "short_methodology", 128)
        _add(result, "metrologist", _abridged(record["verifier"]["ru"], 128))
        self._means(_add(result, "means"))
        self._conditions(_add(result, "conditions"))
        if facts.reduced_scope:
            scope = _abridged(facts.reduced_scope, 1024)
            _add(_add(result, "brief_procedure"), "characteristics", scope)
        remarks = [f"Протокол № {record.get('number') or record['id']}."]
        if replaced := record.get("replaces"):
            remarks.append(f"Взамен протокола № {replaced['number'] or replaced['id']}.")
        remarks += [statement["ru"] for statement in record["conclusions"]]
        _add(result, "additional_info", _abridged(" ".join(remarks), 1024))
        if protocol is not None:
            attached = _add(result, "protocol")
            attached.set("gost:mimetype", "application/pdf")
            attached.set("gost:filename", f"{storable(record['id'])[:124]}.pdf")
            _add(attached, "content").text = base64.b64encode(protocol).decode()
        indent(result)
        return tostring(result, encoding="unicode").encode() + b"\n"

    def _lacks(self, name: str, what: Text, key: str) -> None:
        text = Text(
            "{name}: нет поля «{what}»; укажите в файле --supply: {key}",
            "{name}: {what} is missing; give it in the --supply file: {key}",
        )
        self._gap(key, text, name=name, what=what)

    def _gap(self, fact: str, text: Text, **values: object) -> None:
        self.gaps.append(Gap(fact, text.format(key=supply_key(self._record, fact), **values)))

    def _need(
        self, parent: Element, name: str, value: object, what: Text, key: str, length: int = 32
    ) -> None:
        text = _add(parent, name, value).text
        if not text:
            self._lacks(name, what, key)
        elif len(text) > length:
            too_long = Text(
                "{name}: поле «{what}» длиннее {length} знаков ({key})",
                "{name}: {what} is longer than {length} characters ({key})",
            )
            self._gap(key, too_long, name=name, what=what, length=length)

    def _instrument(self, parent: Element) -> None:
        unit = self._record["unit"]
        standard = unit.get("as_standard")
        if standard and standard["number"]:
            _add(_add(parent, "etaMI"), "regNumber", standard["number"])
            return
        entry = _add(_add(parent, "etaMI"), "primaryRec") if standard else _add(parent, "singleMI")
        key = "type_approval"
        self._need(entry, "mitypeNumber", unit["type_approval"], _TYPE_APPROVAL, key)
        modification = unit.get("modification") or unit["model"]
        if standard:
            self._need(entry, "modification", modification, Text("тип", "the model"), "model", 128)
        serial = Text("заводской номер", "the serial number")
        self._need(entry, "manufactureNum", unit["serial"], serial, "serial", 128)
        if standard or unit["year"]:
            year = Text("год выпуска", "the year of manufacture")
            self._need(entry, "manufactureYear", unit["year"], year, "year")
        if standard:
            self._hierarchy(entry, standard)
        else:
            self._need(entry, "modification", modification, Text("тип", "the model"), "model", 128)

    def _hierarchy(self, entry: Element, standard: AsStandard) -> None:
        key = "as_standard."
        own = Text("принадлежит ли эталон лаборатории", "whether the laboratory owns the standard")
        self._need(entry, "isOwner", standard["own"], own, key + "own")
        scheme = _add(entry, "gps")
        title = Text("поверочная схема", "the hierarchy scheme")
        self._need(scheme, "title", standard["scheme"], title, key + "scheme", 128)
        primary = Text("номер первичного эталона", "the primary standard's number")
        self._need(
            scheme, "npeNumber", standard["primary_standard"], primary, key + "primary_standard"
        )
        rank = None if standard["rank"] is None else f"{standard['rank']}Р"
        self._need(scheme, "rank", rank, Text("разряд", "the rank"), key + "rank")

    def _mark(self, parent: Element) -> None:
        sticker, place = self._case.facts.sticker, self._record["unit"].get("mark_place")
        if self._revision == "2022" and not re.fullmatch("[0-9]{11}", sticker or ""):
            what = Text("номер наклейки из 11 цифр", "a sticker's number of 11 digits")
            self._lacks("stickerNum", what, "sticker")
        if sticker:
            what = Text("номер наклейки", "the sticker's number")
            self._need(parent, "stickerNum", sticker, what, "sticker", 128)
        if place is None:
            what = Text("куда нанесён знак поверки", "the place of the mark")
            self._lacks("signPass, signMi", what, "mark_place")
        _add(parent, "signPass", place in ("passport", "both"))
        _add(parent, "signMi", place in ("unit", "both"))

    def _means(self, parent: Element) -> None:
        def group(name: str) -> Element:
            found = next((child for child in parent if child.tag == f"gost:{name}"), None)
            return _add(parent, name) if found is None else found

        known = len(self.gaps)
        for standard in self._record["standards"]:
            key = f"standards.{standard['id']}"
            what = Text("регистрационный номер {model}", "the register's number of {model}")
            what = what.format(model=standard["model"])
            if number := standard["standard_number"]:
                listed = group(_LISTS[standard.get("standard_kind") or "verified"])
                if all(child.text != number for child in listed):
                    self._need(listed, "number", number, what, key)
            elif standard["type_approval"]:
                entry = _add(group("mis"), "mi")
                self._need(entry, "typeNum", standard["type_approval"], what, key)
                serial = Text("заводской номер ", "the serial number of ") + standard["model"]
                self._need(entry, "manufactureNum", standard["serial"], serial, "serial", 128)
            elif standard["certificate"]:  # without one it is an auxiliary, such as a bath
                self._lacks("means", what, key)
        if len(parent) == 0 and len(self.gaps) == known:
            what = Text("средства поверки", "any means of verification")
            self._lacks("means", what, "standards.ID")

    def _conditions(self, parent: Element) -> None:
        spans = room_spans(self._record)
        for name, quantity, what in _ROOM:
            span = next((span for span in spans if span.channel.endswith(quantity)), None)
            value = (
                span.printed(self._record, "ru") if span else getattr(self._case.facts, quantity)
            )
            self._need(parent, name, value, what, quantity, 128)
            spans = [other for other in spans if other is not span]
        if spans:
            others = (f"{s.label['ru']} {s.printed(self._record, 'ru')}" for s in spans)
            _add(parent, "other", _abridged("; ".join(others), 128))
