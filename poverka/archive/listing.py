"""Lists of runs, for the terminal and for a spreadsheet. What users typed stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import datetime

from poverka.archive.summary import Summary
from poverka.figures import inert
from poverka.phrases import SIMULATED, VERDICTS
from poverka.text import Language, Text

DATE = Text("Дата", "Date")
PROTOCOL = Text("Протокол", "Protocol")
MODEL = Text("Модель", "Model")
SERIAL = Text("Зав. №", "Serial")
OWNER = Text("Владелец", "Owner")
VERDICT = Text("Итог", "Verdict")
VALID_UNTIL = Text("Действует до", "Valid until")
FOLDER = Text("Папка", "Folder")
BENCH = Text("Стенд", "Bench")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def day(time: str | None) -> Text:
    """Of a date or a time in ISO form, as the bench's clock showed it."""
    return Text.of(datetime.fromisoformat(time).date() if time else "—")


def outcome(run: Summary) -> Text:
    """The verdict, with all that stops it from counting."""
    verdict = Text("идёт", "under way") if run["under_way"] else VERDICTS[run["verdict"]]
    marks = [SIMULATED] * run["simulated"] + [verdict]
    if run["mistaken"]:
        marks.append(Text("ОШИБОЧНАЯ", "MISTAKEN"))
    if run["replaced_by"]:
        marks.append(Text("ЗАМЕНЁН", "REPLACED"))
    if run["replaces"]:
        marks.append(Text("исправление", "correction"))
    return Text.join(", ", marks)


def one_line(text: str) -> str:
    """A name must not break a row or steer the terminal."""
    return _CONTROL.sub(" ", text)


def text_table(rows: Iterable[Sequence[object]], language: Language) -> str:
    cells = [[one_line(Text.of(cell)[language]) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def csv_table(rows: Iterable[Sequence[object]], language: Language) -> bytes:
    """As a spreadsheet in that language opens it."""
    output = io.StringIO()
    writer = csv.writer(output, delimiter=";" if language == "ru" else ",")
    writer.writerows([_cell(value, language) for value in row] for row in rows)
    return output.getvalue().encode("utf-8-sig", errors="replace")


def _cell(value: object, language: Language) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(value).replace(".", "," if language == "ru" else ".")
    return inert(str(value[language] if isinstance(value, dict) else value))
