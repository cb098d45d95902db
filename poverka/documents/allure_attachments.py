"""A table of checks as a web page to read and as CSV to calculate with. Text stays text in both."""

import csv
import io
from html import escape

from poverka.documents.phrases import STATUSES
from poverka.documents.tables import Cell, Role, Table, TableColumn
from poverka.text import Language, Text

_HEADINGS: dict[Role, Text] = {
    "title": Text("Что проверяется", "What is checked"),
    "series": Text("Серия", "Series"),
    "figure": Text("", ""),
    "value": Text("Значение", "Value"),
    "limit": Text("Норма", "Required"),
    "formula": Text("Формула", "Formula"),
    "readings": Text("Отсчёты", "Readings"),
}
_OUTCOME = Text("Результат", "Outcome")
_TYPED = Text(
    "* Введено поверителем вручную или рассчитано по введённому значению.",
    "* Typed by the verifier, or calculated from a typed value.",
)
_STYLE = (
    "body{font:14px sans-serif;background:#fff;color:#000}table{border-collapse:collapse}"
    "td,th{border:1px solid #bbb;padding:3px 12px}th{background:#eee}"
    ".number{text-align:right;white-space:nowrap}.failed{color:#b00020;font-weight:bold}"
    "sup{position:absolute;line-height:1}"
)


def heading(column: TableColumn, language: Language) -> str:
    """Without its unit."""
    return column["label"] or _HEADINGS[column["role"]][language]


def _headings(table: Table, language: Language) -> list[str]:
    names = [", ".join(filter(None, (heading(c, language), c["unit"]))) for c in table["columns"]]
    return [*names, _OUTCOME[language]]


def _rows(table: Table, language: Language) -> list[list[Cell]]:
    outcomes: list[Cell] = [
        {"text": STATUSES["passed" if ok else "failed"][language], "number": False, "typed": False}
        for ok in table["passed"]
    ]
    return [
        list(row) for row in zip(*(c["cells"] for c in table["columns"]), outcomes, strict=True)
    ]


def table_html(table: Table, language: Language) -> str:
    rows = _rows(table, language)
    lines = ["<tr>" + "".join(f"<th>{escape(name)}</th>" for name in _headings(table, language))]
    for row, passed in zip(rows, table["passed"], strict=True):
        lines.append("<tr>" if passed else '<tr class="failed">')
        for cell in row:
            opening = '<td class="number">' if cell["number"] else "<td>"
            lines.append(f"{opening}{escape(cell['text'])}{'<sup>*</sup>' * cell['typed']}</td>")
    typed = any(cell["typed"] for row in rows for cell in row)
    return (
        f'<!DOCTYPE html><html lang="{language}"><head><meta charset="utf-8"></head><body>'
        f"<style>{_STYLE}</style><table>{''.join(lines)}</table>"
        f"{f'<p>{_TYPED[language]}</p>' if typed else ''}</body></html>"
    )


def table_csv(table: Table, language: Language) -> str:
    """As a spreadsheet in that language opens it: a byte order mark, ";" for decimal commas."""
    output = io.StringIO()
    writer = csv.writer(output, delimiter=";" if language == "ru" else ",")
    writer.writerow(map(_inert, _headings(table, language)))
    for row in _rows(table, language):
        writer.writerow(
            cell["text"].replace("−", "-").lstrip("+") if cell["number"] else _inert(cell["text"])
            for cell in row
        )
    return "\ufeff" + output.getvalue()


def _inert(text: str) -> str:
    """A spreadsheet would run it as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
