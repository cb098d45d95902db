"""A table as a web page to read and as CSV to calculate with. Text stays text in both."""

import csv
import io
from collections.abc import Iterator
from functools import lru_cache
from html import escape

from poverka.documents.figures import for_spreadsheet
from poverka.documents.phrases import TYPED_LEGEND, UNCERTAINTY_LEGEND, outcome, titled
from poverka.documents.tables import Cell, Role, Table, TableColumn, cell
from poverka.text import Language, Text

_HEADINGS: dict[Role, Text] = {
    "title": Text("Что проверяется", "What is checked"),
    "series": Text("Серия", "Series"),
    "figure": Text("", ""),
    "value": Text("Значение", "Value"),
    "limit": Text("Норма", "Required"),
    "formula": Text("Формула", "Formula"),
    "readings": Text("Отсчёты", "Readings"),
    "rejected": Text("Строка отклонена", "Row rejected"),
}
_OUTCOME = Text("Результат", "Outcome")
_STYLE = (
    "body{font:14px sans-serif;background:#fff;color:#000}table{border-collapse:collapse}"
    "td,th{border:1px solid #bbb;padding:3px 12px}th{background:#eee}"
    ".number{text-align:right;white-space:nowrap}.failed{color:#b00020;font-weight:bold}"
    ".rejected{background:#eee}.rejected .figure{text-decoration:line-through}"
    "sup{position:absolute;line-height:1}"
)


def heading(column: TableColumn, language: Language) -> str:
    """Without its unit."""
    return column["label"] or _HEADINGS[column["role"]][language]


def _headings(table: Table, language: Language) -> list[str]:
    names = [titled(heading(column, language), column["unit"]) for column in table["columns"]]
    return [*names, _OUTCOME[language]] if table["passed"] else names


def _rows(table: Table, language: Language) -> Iterator[tuple[Cell, ...]]:
    columns = [column["cells"] for column in table["columns"]]
    if outcomes := list(zip(table["passed"], table["marginal"], strict=True)):
        cells = {each: cell(outcome(*each, language)) for each in set(outcomes)}
        columns.append([cells[each] for each in outcomes])
    return zip(*columns, strict=True)


@lru_cache(maxsize=256)
def _html_cell(text: str, number: bool, figure: bool, typed: bool) -> str:
    classes = " ".join(["number"] * number + ["figure"] * figure)
    return f'<td class="{classes}">{escape(text)}{"<sup>*</sup>" * typed}</td>'


def table_html(table: Table, language: Language) -> str:
    figures = {at for at, column in enumerate(table["columns"]) if column["role"] == "figure"}
    lines = ["<tr>" + "".join(f"<th>{escape(name)}</th>" for name in _headings(table, language))]
    for number, row in enumerate(_rows(table, language)):
        if table["rejected"][number]:
            line = '<tr class="rejected">'
        elif table["passed"] and not table["passed"][number]:
            line = '<tr class="failed">'
        else:
            line = "<tr>"
        for at, entry in enumerate(row):
            line += _html_cell(entry["text"], entry["number"], at in figures, entry["typed"])
        lines.append(line)
    typed = any(entry["typed"] for column in table["columns"] for entry in column["cells"])
    legends = [TYPED_LEGEND] if typed else []
    if any(column["role"] == "uncertainty" for column in table["columns"]):
        legends.append(UNCERTAINTY_LEGEND)
    return (
        f'<!DOCTYPE html><html lang="{language}"><head><meta charset="utf-8"></head><body>'
        f"<style>{_STYLE}</style><table>{''.join(lines)}</table>"
        f"{''.join(f'<p>{legend[language]}</p>' for legend in legends)}</body></html>"
    )


def table_csv(table: Table, language: Language) -> str:
    """As a spreadsheet in that language opens it: a byte order mark, ";" for decimal commas."""
    output = io.StringIO()
    writer = csv.writer(output, delimiter=";" if language == "ru" else ",")
    writer.writerow(map(_inert, _headings(table, language)))
    for row in _rows(table, language):
        writer.writerow(
            [(for_spreadsheet if entry["number"] else _inert)(entry["text"]) for entry in row]
        )
    return "\ufeff" + output.getvalue()


def _inert(text: str) -> str:
    """A spreadsheet would run it as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
