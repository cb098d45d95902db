"""What the short protocol's template is given: the full one's data, less the working.

A table stays unless its procedure calls it a detail, as it may be a form that is prescribed. Every
note stays, as any may qualify the verdict.
"""

from itertools import accumulate

from poverka.documents.protocol_data import Data, protocol_data
from poverka.documents.tables import Tabulator, is_number
from poverka.documents.typography import verbatim
from poverka.phrases import shown_status
from poverka.record_format import Bars, Check, Operation, Plot, Record, Table
from poverka.text import Language, Text


def short_data(record: Record, language: Language) -> Data:
    """short.typ begins by listing its fields. Laboratories' templates depend on them."""
    operations = record["operations"]
    data = protocol_data({**record, "operations": list(map(_abridged, operations))}, language)
    tabulator = Tabulator(record, language)
    for operation, shown in zip(operations, data["operations"], strict=True):
        del shown["plots"]
        for table in shown["body"]:
            # They point into an appendix that is not there.
            table["columns"] = [c for c in table["columns"] if c["role"] != "readings"]
        shown["status"] = shown_status(operation)
        shown["matched"] = _matched(operation, tabulator)
        shown["left_out"] = _left_out(operation)[language]
    del data["readings"]
    rejected = sum(bool(reading["rejected"]) for reading in record["readings"])
    return data | {"short": True, "rejected_readings": str(rejected or "")}


def _needs_a_row(check: Check) -> bool:
    """All but a plain yes, or a value that equals what it had to."""
    is_measured = is_number(check["value"]) and check["low"] != check["high"]
    return is_measured or bool(check["columns"]) or not check["passed"]


def _abridged(operation: Operation) -> Operation:
    kept_before = list(accumulate(map(_needs_a_row, operation["checks"]), initial=0))
    tables: list[Table | Bars | Plot] = [
        {**each, "after_checks": kept_before[each["after_checks"]]}
        for each in operation["exhibits"]
        if each["kind"] == "table" and not each.get("detail")
    ]
    checks = list(filter(_needs_a_row, operation["checks"]))
    return {**operation, "checks": checks, "exhibits": tables}


def _matched(operation: Operation, tabulator: Tabulator) -> list[Data]:
    checks = [
        check
        for check in operation["checks"]
        if not (_needs_a_row(check) or isinstance(check["value"], bool))
        and check["subject"] == "unit"
    ]
    return [
        {"label": verbatim(title["text"]), "cell": {**value, "text": verbatim(value["text"])}}
        for table in tabulator.tables(checks)
        for title, value in zip(*(column["cells"] for column in table["columns"][:2]), strict=True)
    ]


def _left_out(operation: Operation) -> Text:
    details = [e for e in operation["exhibits"] if e["kind"] == "table" and e.get("detail")]
    if not details:
        return Text.of("")
    text = Text(
        "Промежуточные таблицы ({tables}) — в полном протоколе",
        "The working tables ({tables}) are in the full protocol",
    )
    if rejected := sum(bool(row["rejected"]) for table in details for row in table["rows"]):
        text += Text("; отклонено строк в них: {rejected}", "; rows rejected in them: {rejected}")
    return text.format(tables=len(details), rejected=rejected) + "."
