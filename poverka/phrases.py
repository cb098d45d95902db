"""The wording of verdicts, statuses and checks, shared by the terminal and every document."""

import math
from collections.abc import Mapping
from datetime import datetime
from functools import cache, lru_cache

from poverka.figures import (
    Limited,
    are_alike,
    checked,
    checked_decimals,
    exponent_of,
    significant,
)
from poverka.numbers import decimals_of, error_decimals, format_limits, format_number
from poverka.quantity import RUSSIAN_UNIT_NAMES
from poverka.record_format import Check, Column, Operation, Reading, Status, Uncertainty, Verdict
from poverka.text import Language, Text, Words

KINDS = {"initial": Text("первичная", "initial"), "periodic": Text("периодическая", "periodic")}
VERDICTS: dict[Verdict, Text] = {
    "fit": Text("пригоден", "fit"),
    "unfit": Text("непригоден", "unfit"),
    "incomplete": Text("поверка не завершена", "incomplete"),
}
STATUSES: dict[Status, Text] = {
    "passed": Text("соответствует", "passed"),
    "failed": Text("не соответствует", "failed"),
    "error": Text("не завершена", "not finished"),
    "not_applicable": Text("не применяется", "not applicable"),
    "not_run": Text("не проводилась", "not run"),
}
SIMULATED = Text("ИМИТАЦИЯ", "SIMULATED")
YES_NO = {True: Text("да", "yes"), False: Text("нет", "no")}
TYPED_LEGEND = Text(
    "* Введено поверителем вручную или рассчитано по введённому значению.",
    "* Typed by the verifier, or calculated from a typed value.",
)
MARGINAL = Text("вблизи предела", "marginal")
UNCERTAINTY_LEGEND = Text(
    "U — расширенная неопределённость (k = 2), вносимая эталонами; TUR — отношение предела к U.",
    "U is the expanded uncertainty (k = 2) that the standards give; TUR is the limit over U.",
)
_REQUIRED = Text("норма", "required")
UnitNames = Mapping[str, str] | None


def unit_name(unit: str, language: Language, names: UnitNames = None) -> str:
    """`names` are a record's `unit_names`; by default, those of the kinds now loaded."""
    return (names or RUSSIAN_UNIT_NAMES).get(unit, unit) if language == "ru" else unit


def with_unit(number: str, unit: str) -> str:
    return f"{number}\u00a0{unit}" if unit and number else number


def titled(label: str, unit: str) -> str:
    """The heading of a column or an axis."""
    return ", ".join(filter(None, (label, unit)))


def moment(time: str, language: Language) -> str:
    """A time of the record, to the minute, as the bench's clock showed it."""
    return Text.of(datetime.fromisoformat(time))[language]


def reading_value(reading: Reading, language: Language, names: UnitNames = None) -> str:
    """With its unit, and every digit that the instrument gave."""
    value = reading["value"]
    if reading["text"]:
        return reading["text"][language]
    if isinstance(value, bool):
        return YES_NO[value][language]
    if isinstance(value, str):
        return value
    return with_unit(as_read(value, language), unit_name(reading["unit"], language, names))


def as_read(value: float, language: Language) -> str:
    return format_number(value, language, decimals_of(value, 14))


def check_value(check: Check, language: Language) -> str:
    """Without its unit."""
    value = check["value"]
    if isinstance(value, bool):
        return YES_NO[value][language]
    if isinstance(value, str):
        return check["text"][language] if check["text"] else value
    return _checked_value((value, check["low"], check["high"]), check["decimals"], language)


# A table's cell and a line of text are made from one check in turn.
@lru_cache(maxsize=2)
def _checked_value(limited: Limited, prescribed: int | None, language: Language) -> str:
    if prescribed is None:
        return checked(limited, error_decimals(*limited), language, prescribed=False)
    return checked(limited, checked_decimals([limited], prescribed), language, prescribed=True)


def check_requirement(check: Check, language: Language) -> str:
    """Without its unit."""
    if isinstance(check["value"], bool):
        return YES_NO[True][language]
    if check["expected"]:
        return check["expected"][language]
    return format_limits(check["low"], check["high"], language)


def is_marginal(check: Check) -> bool:
    # Records made before uncertainties were given lack the field.
    return bool((uncertainty := check.get("uncertainty")) and uncertainty["marginal"])


@cache
def outcome(passed: bool, marginal: bool, language: Language) -> str:
    status = STATUSES["passed" if passed else "failed"]
    return (status + ", " + MARGINAL if marginal else status)[language]


def uncertainty_value(uncertainty: Uncertainty, language: Language) -> str:
    """To two significant digits, without its unit."""
    value = uncertainty["value"]
    if exponent_of(value) < -4:
        return significant(value, language, 2)
    return format_number(value, language, max(0, 1 - exponent_of(float(f"{value:.2g}"))))


def ratio_value(uncertainty: Uncertainty, language: Language) -> str:
    """Rounded down, so that 3.96 is not taken for the customary 4."""
    return format_number(math.floor(round(uncertainty["ratio"] * 10, 9)) / 10, language, 1)


def _column(column: Column, language: Language, names: UnitNames) -> str:
    value = column["value"]
    if isinstance(value, dict):
        return value[language]
    if column["decimals"] is not None:
        number = format_number(value, language, column["decimals"])
    elif are_alike([value]):
        number = format_number(value, language, decimals_of(value, 7))
    else:
        number = significant(value, language)
    if not column["unit"]:
        return f"{column['label'][language].lower()} {number}"
    return f"{number} {unit_name(column['unit'], language, names)}".rstrip()


def point_of(check: Check, language: Language, names: UnitNames = None) -> str | None:
    """Its first column names it."""
    return _column(check["columns"][0], language, names) if check["columns"] else None


def check_line(check: Check, language: Language, names: UnitNames = None) -> str:
    """One line: the point, the value, the requirement, the outcome and how sure it is."""
    unit = f" {unit_name(check['unit'], language, names)}".rstrip()
    value = check_value(check, language) + unit
    result = outcome(check["passed"], is_marginal(check), language)
    if isinstance(check["value"], bool):
        where = filter(None, (point_of(check, language, names), check["title"][language]))
        return f"{', '.join(where)}: {value} — {result}"
    if check["columns"]:
        point = [check["series"][language]] if check["series"] else []
        first, *others = check["columns"]
        point.append(_column(first, language, names))
        figures = [f"{check['symbol']} = {value}"]
        if len(others) == 2 and others[0]["unit"] == others[1]["unit"] != "":  # the two readings
            pair = (f"{c['label'][language]} {_column(c, language, names)}" for c in others)
            figures.insert(0, ", ".join(pair))
        value = f"{', '.join(point)}: {'; '.join(figures)}"
    else:
        value = f"{check['title'][language]}: {value}"
    limit = _REQUIRED[language]
    line = f"{value} ({limit} {check_requirement(check, language)}{unit}) — {result}"
    if sure := check.get("uncertainty"):
        line += f"; U = {uncertainty_value(sure, language)}{unit}"
        line += f", TUR = {ratio_value(sure, language)}"
    return line


def listed(texts: list[Words]) -> Text:
    return Text.join("; ", (Text(**text) for text in texts))


def shown_status(operation: Operation) -> Status:
    """One that a sweep left between two of its stops is unfinished, though not at fault."""
    return (
        "error" if operation["status"] == "not_run" and operation["checks"] else operation["status"]
    )
