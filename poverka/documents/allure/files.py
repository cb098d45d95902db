"""Allure's model, written to a folder."""

from pathlib import Path
from typing import Any

from allure_commons.logger import AllureFileLogger
from allure_commons.model2 import ExecutableItem, TestResult

from poverka.documents.json_pieces import json_pieces

# A sealed run's lost results are made again, and must match the seal to the byte.
_ORDER = (
    *("uuid", "historyId", "testCaseId", "name", "fullName", "status", "stage", "parameters"),
    *("start", "stop", "labels", "links", "statusDetails", "descriptionHtml", "steps"),
    "attachments",
)


class RepeatableLogger(AllureFileLogger):
    """Allure's own names a result's file at random, and holds all of its steps in memory twice."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self._folder = folder

    def report_result(self, result: TestResult) -> None:
        """Its steps may be an iterator."""
        path = self._folder / result.file_pattern.format(prefix=result.uuid)
        with path.with_suffix(".tmp").open("wb") as file:
            file.writelines(json_pieces(_fields(result), depth=1, default=_fields))
        path.with_suffix(".tmp").replace(path)


def _fields(item: Any) -> dict[str, Any]:
    fields = vars(item)
    if isinstance(item, ExecutableItem):
        return {name: value for name in _ORDER if (value := fields.get(name))}
    return {name: value for name, value in fields.items() if value is not None}
