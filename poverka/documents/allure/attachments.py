"""A table as a web page to read and as CSV to calculate with. Text stays text in both."""

import csv
from collections.abc import Iterator
from functools import lru_cache
from html import escape
from typing import TextIO

from poverka.documents.tables import Cell, Role, Table, TableColumn
from poverka.figures import for_spreadsheet, inert
from poverka.phrases import TYPED_LEGEND, UNCERTAINTY_LEGEND, outcome, titled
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


@lru_cache(maxsize=256)
def _html_cell(text: str, number: bool, figure: bool, typed: bool) -> str:
    classes = " ".join(["number"] * number + ["figure"] * figure)
    return f'<td class="{classes}">{escape(text)}{"<sup>*</sup>" * typed}</td>'


def write_rows(
    table: Table, language: Language, page: TextIO, sheet: TextIO
) -> Iterator[tuple[Cell, ...]]:
    """Each row, once it is written to both. They are whole when the last has been taken.

    The CSV is as a spreadsheet in that language opens it: a byte order mark, and ";" where
    decimals have commas.
    """
    columns, headings = table["columns"], _headings(table, language)
    figures = [column["role"] == "figure" for column in columns]
    page.write(
        f'<!DOCTYPE html><html lang="{language}"><head><meta charset="utf-8"></head><body>'
        f"<style>{_STYLE}</style><table><tr>{''.join(f'<th>{escape(h)}</th>' for h in headings)}"
    )
    sheet.write("\ufeff")
    writer = csv.writer(sheet, delimiter=";" if language == "ru" else ",")
    writer.writerow(map(inert, headings))
    typed = False
    for number, row in enumerate(zip(*(column["cells"] for column in columns), strict=True)):
        passed = table["passed"][number] if table["passed"] else None
        line = '<tr class="failed">' if passed is False else "<tr>"
        line = '<tr class="rejected">' if table["rejected"][number] else line
        texts = []
        for entry, figure in zip(row, figures, strict=True):
            line += _html_cell(entry["text"], entry["number"], figure, entry["typed"])
            texts.append((for_spreadsheet if entry["number"] else inert)(entry["text"]))
            typed |= entry["typed"]
        if passed is not None:
            texts.append(outcome(passed, table["marginal"][number], language))
            line += _html_cell(texts[-1], False, False, False)
        page.write(line)
        writer.writerow(texts)
        yield row
    legends = [TYPED_LEGEND] if typed else []
    if any(column["role"] == "uncertainty" for column in columns):
        legends.append(UNCERTAINTY_LEGEND)
    page.write(f"</table>{''.join(f'<p>{each[language]}</p>' for each in legends)}</body></html>")
