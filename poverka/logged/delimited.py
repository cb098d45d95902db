"""CSV in any encoding and with any delimiter that a Windows PC writes."""

import codecs
import csv
import io
import re

from poverka.errors import InputError
from poverka.files import decode
from poverka.logged import limits
from poverka.logged.sheet import Cell, Line, Sheet
from poverka.logged.spelling import tidy
from poverka.text import Text

# The comma comes last and so loses a tie: it also stands in "P, kPa" and in "1,5".
_DELIMITERS = ";\t|,"
_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[;,\t ]*(?=\n)', re.IGNORECASE)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x1a]")
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)
_OPEN_QUOTE = Text(
    "кавычка не закрыта, и следующие строки попали в одну ячейку",
    "a quote is not closed, so the next lines fell into one cell",
)


def read_delimited(content: bytes) -> list[Sheet]:
    """The text split by each delimiter in turn. The one that yields the header is the true one."""
    text = _text(content)
    if declared := _DECLARED.match(text):
        return [_split(text[declared.end() :], declared[1])]
    return [_split(text, mark) for mark in _DELIMITERS if mark in text] or [_split(text, ";")]


def _text(content: bytes) -> str:
    try:
        # DOS programs end a file with Ctrl-Z, and loggers pad it with zeros after a whole line.
        text = re.sub(r"\r\n?", "\n", _decoded(content)).rstrip("\x1a")
    except UnicodeDecodeError:
        text = None
    if text is not None and text.rstrip("\0").endswith("\n"):
        text = text.rstrip("\0")
    if text is None or _BINARY.search(text) or _MARKUP.match(text):
        raise InputError(
            "это не CSV и не xlsx, или файл повреждён; сохраните его как .xlsx или «CSV UTF-8»",
            "this is neither CSV nor xlsx, or it is damaged; save it as .xlsx or 'CSV UTF-8'",
        )
    return text


def _decoded(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return content.decode("utf-32")
    if not content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        # In UTF-16 every digit has a zero byte, and always on the same side.
        even, odd = content[0::2].count(0), content[1::2].count(0)
        if abs(even - odd) > len(content) / 8:
            return content.decode("utf-16-le" if odd > even else "utf-16-be")
    return decode(content)


def _split(text: str, delimiter: str) -> Sheet:
    # Not strict, which would refuse a title such as: "Газприбор" ООО.
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    lines, number, count = [], 1, 0
    try:
        for fields in reader:
            cells = {i: Cell(tidied) for i, raw in enumerate(fields) if (tidied := tidy(raw))}
            if cells:
                count += len(cells)
                limits.check_extent(number, max(cells) + 1, count)
                swallowed = reader.line_num > number and _holds_rows(fields, delimiter)
                lines.append(Line(number, cells, len(fields), _OPEN_QUOTE if swallowed else None))
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            "строка {row}: слишком длинная ячейка; не осталась ли незакрытая кавычка?",
            "row {row}: a cell is too long; is a quote left open?",
            row=number,
        ) from None
    return Sheet(lines, delimiter=delimiter)


def _holds_rows(fields: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines is lost data rather than a note with a line break."""
    value = re.compile(rf"\d\s*{re.escape(delimiter)}\s*[-−]?\d")
    return any(value.search(field.partition("\n")[2]) for field in fields)
