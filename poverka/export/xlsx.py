"""The record's tables as a workbook. Numbers are unrounded, and no text is ever a formula."""

import io
import itertools
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import cast

from openpyxl import Workbook
from openpyxl.cell.cell import Cell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from poverka.documents.citation import cited
from poverka.documents.tables import is_number
from poverka.documents.validity import valid_until
from poverka.export.characters import storable
from poverka.phrases import STATUSES, VERDICTS, YES_NO, check_value, shown_status, titled, unit_name
from poverka.record_format import Check, Column, Operation, Record, Table
from poverka.text import Language, Text

_SIMULATED = Text(
    "ИМИТАЦИЯ: показания получены на модели. Документ не подтверждает поверку.",
    "SIMULATED: the readings come from a model. This document attests no verification.",
)
_CLAUSE, _TIME = Text("Пункт", "Clause"), Text("Время", "Time")
_QUANTITY, _VALUE = Text("Величина", "Quantity"), Text("Значение", "Value")
_UNIT, _OUTCOME = Text("Единица", "Unit"), Text("Результат", "Outcome")
_LOW, _HIGH = Text("Нижний предел", "Lower limit"), Text("Верхний предел", "Upper limit")
_MODEL, _SERIAL = Text("Тип", "Model"), Text("Заводской номер", "Serial number")
_NAME, _UNTIL = Text("Наименование", "Name"), Text("Действует до", "Valid until")
_READINGS, _REJECTED = Text("Отсчёты", "Readings"), Text("Отклонено", "Rejected")
_TYPE_APPROVAL = Text("Номер в реестре типов", "Type-approval number")
_WIDTHS = (12, 45)

Row = dict[Text | str, object]


def workbook(record: Record, language: Language) -> bytes:
    return _Writer(record, language).written()


def _time(text: str) -> datetime:
    """A workbook has no zones: this is the time that the bench's clock showed."""
    return datetime.fromisoformat(text).replace(tzinfo=None)


class _Writer:
    def __init__(self, record: Record, language: Language) -> None:
        self._record = record
        self._language: Language = language
        self._book = Workbook()
        self._book.remove(self._book.worksheets[0])
        self._sheet: Worksheet
        self._row = 0

    def written(self) -> bytes:
        self._summary()
        for operation in self._record["operations"]:
            self._operation(operation)
        self._conditions()
        self._standards()
        self._readings()
        self._book.properties.creator = "poverka"
        content = io.BytesIO()
        self._book.save(content)
        return content.getvalue()

    def _open(self, title: Text) -> None:
        name = re.sub(r"[\\/*?:\[\]']", "_", storable(title[self._language]))[:28]
        self._sheet, self._row = self._book.create_sheet(name), 0
        if self._record["simulated"]:
            self._line([_SIMULATED], bold=True)
            self._sheet["A1"].font = Font(bold=True, color="B00020")

    def _plain(self, value: object) -> object:
        if isinstance(value, bool):
            value = YES_NO[value]
        if isinstance(value, Text | dict):
            value = value[self._language]
        return storable(value) if isinstance(value, str) else value

    def _line(self, values: Sequence[object], *, bold: bool = False) -> None:
        self._row += 1
        for place, value in enumerate(map(self._plain, values), 1):
            if value is None or value == "":
                continue
            cell = cast(Cell, self._sheet.cell(self._row, place))
            cell.value = cast(str | float | date, value)
            if isinstance(value, str):
                cell.data_type = "s"
                if value[0] in "=+-@":  # it stays text when the cell is edited, too
                    cell.quotePrefix = True
            if bold:
                cell.font = Font(bold=True)
            if len(values) > 1:
                if bold:
                    cell.alignment = Alignment(wrap_text=True, vertical="top")
                column = self._sheet.column_dimensions[get_column_letter(place)]
                wanted = 0 if bold else len(str(value)) + 2
                column.width = min(max(column.width, wanted, _WIDTHS[0]), _WIDTHS[1])

    def _table(self, rows: Iterable[Row]) -> None:
        """A column that is empty throughout is left out."""
        rows = list(rows)
        every = dict.fromkeys(key for row in rows for key in row)
        keys = [key for key in every if any(row.get(key) not in (None, "") for row in rows)]
        self._line(keys, bold=True)
        for row in rows:
            self._line([row.get(key) for key in keys])
        self._line([])

    def _unit(self, unit: str) -> str:
        return unit_name(unit, self._language, self._record["unit_names"])

    def _summary(self) -> None:
        record, unit = self._record, self._record["unit"]
        replaced = record.get("replaces")
        self._open(Text("Поверка", "Verification"))
        for label, value in (
            (Text("Протокол", "Protocol"), record.get("number") or record["id"]),
            (Text("Взамен", "Replaces"), replaced and (replaced["number"] or replaced["id"])),
            (Text("Лаборатория", "Laboratory"), record["laboratory"]["name"]),
            (_NAME, unit["name"]),
            (_MODEL, unit["model"]),
            (_SERIAL, unit["serial"]),
            (_TYPE_APPROVAL, unit["type_approval"]),
            (Text("Владелец", "Owner"), unit["owner"]),
            *((entry["label"], entry["value"]) for entry in unit["particulars"]),
            (Text("Методика поверки", "Methodology"), record["methodology"]),
            (Text("Поверитель", "Verifier"), record["verifier"]),
            (Text("Начало", "Started"), _time(record["started"])),
            (Text("Окончание", "Finished"), _time(record["finished"])),
            (Text("Заключение", "Verdict"), VERDICTS[record["verdict"]]),
            *((Text("Вывод", "Conclusion"), text) for text in record["conclusions"]),
            *((Text("Причина", "Reason"), text) for text in record["reasons"]),
            *((Text("Внимание", "Warning"), text) for text in record["warnings"]),
            (_UNTIL, valid_until(record)),
            (Text("SHA-256 журнала", "Journal's SHA-256"), record["journal_sha256"]),
        ):
            if value:
                self._line([label, value])
        self._line([])
        self._table(
            {
                _CLAUSE: operation["clause"],
                Text("Операция", "Operation"): operation["title"],
                _OUTCOME: STATUSES[shown_status(operation)],
                Text("Причина", "Reason"): operation["reason"],
            }
            for operation in record["operations"]
        )

    def _operation(self, operation: Operation) -> None:
        tables = [exhibit for exhibit in operation["exhibits"] if exhibit["kind"] == "table"]
        if not operation["checks"] and not tables:
            return
        self._open(Text("п. ", "Clause ") + operation["clause"])
        self._line([operation["title"]], bold=True)
        for _, checks in itertools.groupby(
            operation["checks"], lambda check: check["symbol"] if check["columns"] else None
        ):
            self._table(map(self._check, checks))
        for table in tables:
            self._exhibit(table)

    def _figures(self, columns: Sequence[Column]) -> Row:
        row: Row = {}
        for column in columns:
            label = titled(column["label"][self._language], self._unit(column["unit"]))
            while label in row:
                label += " "
            row[label] = column["value"]
        return row

    def _check(self, check: Check) -> Row:
        value, uncertainty = check["value"], check.get("uncertainty")
        return {
            Text("Что проверяется", "What is checked"): check["title"],
            Text("Серия", "Series"): check["series"],
            **self._figures(check["columns"]),
            Text("Обозначение", "Symbol"): check["symbol"] if is_number(value) else None,
            _VALUE: value if is_number(value) else check_value(check, self._language),
            _UNIT: self._unit(check["unit"]),
            _LOW: check["low"],
            _HIGH: check["high"],
            Text("Норма", "Required"): check["expected"],
            "U (k = 2)": uncertainty and uncertainty["value"],
            "TUR": uncertainty and uncertainty["ratio"],
            Text("У границы", "Marginal"): uncertainty and uncertainty["marginal"],
            _OUTCOME: STATUSES["passed" if check["passed"] else "failed"],
            Text("Формула", "Formula"): check["formula"],
            _READINGS: cited(check["readings"], self._language),
        }

    def _exhibit(self, table: Table) -> None:
        self._line([table["title"]], bold=True)
        self._table(
            {
                **self._figures(row["cells"]),
                _READINGS: cited(row["readings"], self._language),
                _REJECTED: row["rejected"],
            }
            for row in table["rows"]
        )

    def _conditions(self) -> None:
        self._open(Text("Условия", "Conditions"))
        self._table(
            {
                _TIME: _time(condition["time"]),
                _CLAUSE: condition["clause"],
                _QUANTITY: condition["label"],
                _VALUE: condition["value"],
                _UNIT: self._unit(condition["unit"]),
                _LOW: condition["low"],
                _HIGH: condition["high"],
                _OUTCOME: STATUSES["passed" if condition["passed"] else "failed"],
            }
            for condition in self._record["conditions"]
        )

    def _standards(self) -> None:
        self._open(Text("Эталоны", "Standards"))
        self._table(
            {
                _NAME: standard["name"],
                _MODEL: standard["model"],
                _SERIAL: standard["serial"],
                _TYPE_APPROVAL: standard["type_approval"],
                Text("Номер эталона", "Standard's number"): standard["standard_number"],
                Text("Свидетельство", "Certificate"): standard["certificate"],
                _UNTIL: standard["valid_until"] and date.fromisoformat(standard["valid_until"]),
            }
            for standard in self._record["standards"]
        )

    def _readings(self) -> None:
        self._open(_READINGS)
        self._table(
            {
                Text("№", "No."): reading["id"],
                _TIME: _time(reading["time"]),
                _CLAUSE: reading["clause"],
                Text("Источник", "Source"): reading["instrument"],
                _QUANTITY: reading["label"],
                _VALUE: reading["text"] or reading["value"],
                _UNIT: self._unit(reading["unit"]),
                Text("Введено вручную", "Typed"): reading["typed"],
                Text("При ожидании", "While settling"): reading["settling"],
                _REJECTED: reading["rejected"],
                Text("С поправкой", "Corrected"): reading.get("corrected"),
                Text("Отсчёт нуля", "Reading of the zero"): reading.get("zero"),
            }
            for reading in self._record["readings"]
        )
