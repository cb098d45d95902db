"""A PTB Digital Calibration Certificate 3.3.0, with D-SI 2.2.1, in both languages."""

from datetime import datetime
from decimal import Decimal
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from poverka.documents.tables import is_number
from poverka.documents.validity import verified_on
from poverka.export.characters import storable
from poverka.export.room import room_spans
from poverka.export.selection import require_complete
from poverka.phrases import STATUSES, VERDICTS, check_requirement, check_value, shown_status
from poverka.record_format import Check, Column, Operation, Record, Table
from poverka.text import LANGUAGES, Language, Text, Words
from poverka.version import VERSION

Phrase = Text | Words | str

UNITS = {
    "": r"\one",
    "%": r"\percent",
    "Pa": r"\pascal",
    "hPa": r"\hecto\pascal",
    "kPa": r"\kilo\pascal",
    "MPa": r"\mega\pascal",
    "K": r"\kelvin",
    "°C": r"\degreecelsius",
    "s": r"\second",
    "ms": r"\milli\second",
    "min": r"\minute",
    "h": r"\hour",
    "1/s": r"\second\tothe{-1}",
    "Hz": r"\hertz",
    "kHz": r"\kilo\hertz",
    "V": r"\volt",
    "mV": r"\milli\volt",
    "A": r"\ampere",
    "mA": r"\milli\ampere",
    "µA": r"\micro\ampere",
    "m": r"\metre",
    "mm": r"\milli\metre",
    "m²": r"\metre\tothe{2}",
    "cm²": r"\centi\metre\tothe{2}",
    "m³": r"\metre\tothe{3}",
    "L": r"\litre",
    "m³/h": r"\metre\tothe{3}\hour\tothe{-1}",
    "L/h": r"\litre\hour\tothe{-1}",
    "L/min": r"\litre\minute\tothe{-1}",
    "mL/min": r"\milli\litre\minute\tothe{-1}",
    "kg/m³": r"\kilogram\metre\tothe{-3}",
    "imp/m³": r"\metre\tothe{-3}",
}
#: Units outside the SI, which are written in pascals.
PASCALS = {"mbar": "100", "bar": "100000", "kgf/cm²": "98066.5", "mmHg": "133.322387415"}

_SIMULATED = Text(
    "ИМИТАЦИЯ: показания получены на модели. Документ не подтверждает поверку или калибровку.",
    "SIMULATED: the readings come from a model. This document attests no verification or "
    "calibration.",
)
_DECISION_RULE = Text(
    "Результат соответствует, если неокруглённое значение не выходит за пределы методики поверки. "
    "Неопределённость указана только от эталонов и на решение не влияет.",
    "A result passes if its unrounded value is within the methodology's limits. The uncertainty "
    "is that of the standards alone, and takes no part in the decision.",
)
_SERIAL = Text("Заводской номер", "Serial number")
_TYPE_APPROVAL = Text("Номер в реестре типов", "Type-approval number")


def calibration_certificate(record: Record, language: Language) -> bytes:
    """`language` is the one that prevails."""
    require_complete(record)
    namespaces = {"xmlns:dcc": "https://ptb.de/dcc", "xmlns:si": "https://ptb.de/si"}
    root = Element("dcc:digitalCalibrationCertificate", namespaces, schemaVersion="3.3.0")
    _administrative(_add(root, "administrativeData"), record, language)
    _measurements(_add(_add(root, "measurementResults"), "measurementResult"), record)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'.encode()


def _add(parent: Element, name: str, value: object = None, **attributes: str) -> Element:
    child = SubElement(parent, name if ":" in name else f"dcc:{name}", attributes)
    child.text = None if value is None else storable(str(value))
    return child


def _say(parent: Element, name: str, *phrases: Phrase) -> None:
    child = _add(parent, name)
    for phrase in phrases:
        if isinstance(phrase, str):
            _add(child, "content", phrase)
        else:
            for language in LANGUAGES:
                _add(child, "content", phrase[language], lang=language)


def _identify(parent: Element, *marks: tuple[str, str | None, Text]) -> None:
    identifications = _add(parent, "identifications")
    for issuer, value, name in marks:
        if value:
            entry = _add(identifications, "identification")
            _add(entry, "issuer", issuer)
            _add(entry, "value", value)
            _say(entry, "name", name)


def _contact(contact: Element, name: Words, address: Words | None) -> None:
    _say(contact, "name", name)
    _say(_add(contact, "location"), "further", address or Text("адрес не указан", "not stated"))


def _administrative(data: Element, record: Record, language: Language) -> None:
    software = _add(_add(data, "dccSoftware"), "software")
    _say(software, "name", "poverka")
    _add(software, "release", VERSION)

    core = _add(data, "coreData")
    _add(core, "countryCodeISO3166_1", "RU")
    for used in LANGUAGES:
        _add(core, "usedLangCodeISO639_1", used)
    _add(core, "mandatoryLangCodeISO639_1", language)
    prefix = "SIMULATED-" if record["simulated"] else ""
    _add(core, "uniqueIdentifier", prefix + (record.get("number") or record["id"]))
    journal = Text("SHA-256 последней строки журнала", "SHA-256 of the journal's last line")
    _identify(core, ("calibrationLaboratory", record["journal_sha256"], journal))
    _add(core, "beginPerformanceDate", datetime.fromisoformat(record["started"]).date())
    _add(core, "endPerformanceDate", verified_on(record))
    # The record does not say whether the work was done at the laboratory or at the owner's.
    _add(core, "performanceLocation", "other")
    if replaced := record.get("replaces"):
        change = _add(core, "reportAmendedSubstituted")
        _add(change, "typeOfChange", "substituted")
        _add(change, "replacedUniqueIdentifier", prefix + (replaced["number"] or replaced["id"]))

    unit, laboratory = record["unit"], record["laboratory"]
    item = _add(_add(data, "items"), "item")
    _say(item, "name", unit["name"])
    if facts := [Text(**p["label"]) + ": " + Text(**p["value"]) for p in unit["particulars"]]:
        _say(item, "description", *facts)
    _add(item, "model", unit["model"])
    _identify(
        item,
        ("manufacturer", unit["serial"], _SERIAL),
        ("other", unit["type_approval"], _TYPE_APPROVAL),
    )
    issuer = _add(data, "calibrationLaboratory")
    if laboratory["accreditation"]:
        _add(issuer, "calibrationLaboratoryCode", laboratory["accreditation"])
    _contact(_add(issuer, "contact"), laboratory["name"], laboratory["address"])
    people = _add(data, "respPersons")
    for name in filter(None, (record["verifier"], laboratory.get("head"))):
        _say(_add(_add(people, "respPerson"), "person"), "name", name)
    _contact(_add(data, "customer"), unit["owner"], None)

    statements = _add(data, "statements")
    if record["simulated"]:
        _say(_add(statements, "statement"), "declaration", _SIMULATED)
    verdict = _add(statements, "statement", refType="basic_conformity")
    _say(verdict, "description", _DECISION_RULE)
    _add(verdict, "norm", record["methodology"])
    said: list[Phrase] = [VERDICTS[record["verdict"]], *record["conclusions"], *record["reasons"]]
    _say(verdict, "declaration", *said)
    _add(verdict, "conformity", "pass" if record["verdict"] == "fit" else "fail")


def _measurements(result: Element, record: Record) -> None:
    _say(result, "name", record["title"])
    if record["simulated"]:
        _say(result, "description", _SIMULATED)
    _say(_add(_add(result, "usedMethods"), "usedMethod"), "name", record["methodology"])
    if record["standards"]:
        equipment = _add(result, "measuringEquipments")
        for standard in record["standards"]:
            piece = _add(equipment, "measuringEquipment")
            _say(piece, "name", standard["name"])
            if standard["characteristics"]:
                _say(piece, "description", *standard["characteristics"])
            _add(piece, "model", standard["model"])
            _identify(
                piece,
                ("manufacturer", standard["serial"], _SERIAL),
                ("other", standard["type_approval"], _TYPE_APPROVAL),
                ("other", standard["standard_number"], Text("Номер эталона", "Standard's number")),
                ("other", standard["certificate"], Text("Свидетельство", "Certificate")),
            )
    if spans := room_spans(record):
        conditions = _add(result, "influenceConditions")
        for span in spans:
            condition = _add(conditions, "influenceCondition")
            _say(condition, "name", span.label)
            data = _add(condition, "data")
            _quantity(data, Text("наименьшее", "least"), span.low, span.unit)
            _quantity(data, Text("наибольшее", "greatest"), span.high, span.unit)
    results = _add(result, "results")
    for operation in record["operations"]:
        _operation(_add(results, "result"), operation)


def _operation(result: Element, operation: Operation) -> None:
    _say(result, "name", Text.join(" ", [operation["clause"], Text(**operation["title"])]))
    if operation["notes"]:
        _say(result, "description", *operation["notes"])
    data = _add(result, "data")
    _say(data, "text", STATUSES[shown_status(operation)], *filter(None, [operation["reason"]]))
    for check in operation["checks"]:
        _check(_add(data, "list"), check)
    for exhibit in operation["exhibits"]:
        if exhibit["kind"] == "table":
            _table(data, exhibit)


def _check(entry: Element, check: Check) -> None:
    _say(entry, "name", check["title"])
    if check["series"]:
        _say(entry, "description", check["series"])
    _figures(entry, check["columns"])
    if is_number(value := check["value"]):
        uncertainty = check.get("uncertainty")
        expanded = uncertainty["value"] if uncertainty else None
        quantity = _quantity(entry, check["symbol"], value, check["unit"], expanded)
    else:
        shown = Text(check_value(check, "ru"), check_value(check, "en"))
        quantity = _quantity(entry, check["symbol"], shown, "")
    outcome = _add(_add(quantity, "measurementMetaData"), "metaData", refType="basic_conformity")
    if not is_number(value):
        required = Text(check_requirement(check, "ru"), check_requirement(check, "en"))
        _say(outcome, "declaration", Text("Норма: ", "Required: ") + required)
    _add(outcome, "conformity", "pass" if check["passed"] else "fail")
    limits = (
        ("Lower", Text("нижний предел", "lower limit"), check["low"]),
        ("Upper", Text("верхний предел", "upper limit"), check["high"]),
    )
    if check["low"] is not None or check["high"] is not None:
        data = _add(outcome, "data")
        for side, name, limit in limits:
            if limit is not None:
                bound = _quantity(data, name, limit, check["unit"])
                bound.set("refType", f"basic_toleranceLimit{side}")


def _table(data: Element, table: Table) -> None:
    if rows := [row for row in table["rows"] if row["cells"]]:
        whole = _add(data, "list")
        _say(whole, "name", table["title"])
        for row in rows:
            entry = _add(whole, "list")
            if row["rejected"]:
                _say(
                    entry,
                    "description",
                    Text("Отклонено: ", "Rejected: ") + Text(**row["rejected"]),
                )
            _figures(entry, row["cells"])


def _figures(entry: Element, columns: list[Column]) -> None:
    for column in columns:
        value = column["value"]
        figure = Text(**value) if isinstance(value, dict) else value
        _quantity(entry, column["label"], figure, column["unit"])


def _quantity(
    parent: Element, name: Phrase, value: float | Text, unit: str, expanded: float | None = None
) -> Element:
    quantity = _add(parent, "quantity")
    _say(quantity, "name", name)
    if isinstance(value, Text):
        _say(quantity, "noQuantity", value)
    elif unit not in UNITS and unit not in PASCALS:
        # The schema takes any unit, so a laboratory's own one would pass for D-SI.
        spread = "" if expanded is None else f" ± {expanded!r} (k = 2)"
        _say(quantity, "noQuantity", f"{value!r}{spread} {unit}")
    else:
        real = _add(quantity, "si:real")
        _add(real, "si:value", _number(value, unit))
        _add(real, "si:unit", UNITS.get(unit, UNITS["Pa"]))
        if expanded is not None:
            bounds = _add(_add(real, "si:measurementUncertaintyUnivariate"), "si:expandedMU")
            _add(bounds, "si:valueExpandedMU", _number(expanded, unit))
            _add(bounds, "si:coverageFactor", 2)
            _add(bounds, "si:coverageProbability", 0.95)
    return quantity


def _number(value: float, unit: str) -> str:
    return repr(float(Decimal(repr(value)) * Decimal(PASCALS.get(unit, 1))))
