"""The file behind `--readings`: its bytes, and which reader they need."""

from collections.abc import Sequence
from copy import copy
from pathlib import Path
from typing import Any, Self

from poverka.errors import InputError
from poverka.logged import limits
from poverka.logged.blank import Blank
from poverka.logged.field import Devices, Field
from poverka.logged.row import LoggedRow
from poverka.logged.sheet import Place, Sheet
from poverka.quantity import Number
from poverka.text import Text

_ZIP = b"PK\x03\x04"
_COMPOUND_DOCUMENT = b"\xd0\xcf\x11\xe0"


class LoggedFile:
    """Read once, so that the bytes that are archived are the bytes that were used."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self._part: list[Sheet] | None = None
        try:
            with self.path.open("rb") as stream:
                self.content: bytes = stream.read(limits.FILE_BYTES + 1)
        except FileNotFoundError:
            raise Place(self.path).error(Text("нет такого файла", "no such file")) from None
        except OSError as error:
            cause = Text("файл не читается: {cause}", "cannot be read: {cause}")
            raise Place(self.path).error(cause.format(cause=error.strerror)) from None
        if len(self.content) > limits.FILE_BYTES:
            cause = Text(
                "файл больше {size} МБ; оставьте в нём только измерения",
                "the file is larger than {size} MB; leave only the measurements in it",
            )
            raise Place(self.path).error(cause.format(size=limits.FILE_BYTES // limits.MEGABYTE))

    def table(self, fields: Sequence[Field[Any]]) -> list[LoggedRow]:
        """Every data row in the file's order: at least one, or an `InputError`.

        Each row may be a check of its own, so a summary or a rejected row refuses the file.
        Unnamed means are not looked for, and a note such as FAIL is ignored.
        """
        return self._read(fields, None, None)

    def series(
        self, fields: Sequence[Field[Any]], by: Field[Any], devices: Devices | None = None
    ) -> list[LoggedRow]:
        """The repeated measurements that count, each with its series in `by`: a number or a name.

        Summaries and rejected rows are left out, so the caller must require enough rows. The
        first `bench.take` lists them in that operation's notes. With `devices`, the rows of one
        run come back as one.
        """
        if by not in fields or by.quantity not in (None, Number):
            raise TypeError(f"{by.channel.name}: `by` is one of the fields, a Number or a text")
        return self._read(fields, by, devices)

    def parts(self, blanks: Sequence[Blank], serial: str) -> dict[str, Self]:
        """By its name, each sheet of a template that has something filled in, as a file of its own.

        Rows that are still as the template had them are not in it. None at all is an `InputError`,
        and so is a sheet that was made for another `serial`, or for a table that `blanks` lack.
        """
        from poverka.logged.blank_sheets import filled_sheets

        parts = {}
        for name, sheets in filled_sheets(self.path, self._own_sheets(), blanks, serial).items():
            parts[name] = copy(self)
            parts[name]._part = sheets
        return parts

    def _read(
        self, fields: Sequence[Field[Any]], by: Field[Any] | None, devices: Devices | None
    ) -> list[LoggedRow]:
        from poverka.logged.table import read_table

        return read_table(self.path, self._own_sheets(), fields, by, devices)

    def _own_sheets(self) -> list[Sheet]:
        try:
            return self._sheets() if self._part is None else self._part
        except InputError as error:
            raise Place(self.path).error(error.message) from None

    def _sheets(self) -> list[Sheet]:
        # The extension often lies, so only the content counts.
        if self.content.startswith(_COMPOUND_DOCUMENT):
            raise InputError(
                "это старый формат .xls или книга с паролем; сохраните её как .xlsx без пароля",
                "this is an old .xls file or has a password; save it as .xlsx with no password",
            )
        if self.content.startswith(_ZIP):
            from poverka.logged.workbook import read_workbook

            return read_workbook(self.content)
        from poverka.logged.delimited import read_delimited

        return read_delimited(self.content)
