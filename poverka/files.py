"""Reading the files that people type: any usual encoding, and TOML with its usual slips."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from poverka.errors import InputError, refusal
from poverka.text import Text

MEGABYTE = 2**20
#: Of a station, a register, a passport or any other TOML file.
MOST_BYTES = 2 * MEGABYTE

# Strings and comments are matched first, so that nothing in them is touched.
_QUOTED = r'"""(?:\\.|[^\\])*?"{3,5}|' r"'''.*?'{3,5}|" r'"(?:\\.|[^"\\\n])*"|' r"'[^'\n]*'|#[^\n]*"
_ODD_SPACES = re.compile(_QUOTED + r"|(?P<space>[\u00a0\u2009\u200b\u202f\ufeff])", re.DOTALL)
# No valid file changes its meaning by these. Within brackets a comma separates.
_AS_TYPED = re.compile(
    _QUOTED
    + r"|=[ \t]*(?P<day>\d\d?\.\d\d?\.\d+)(?=[ \t]*(?:[,}#]|$))"
    + r"|=[ \t]*(?P<flag>(?i:true|false))(?=[ \t]*(?:[,}#]|$))"
    + r"|(?P<decimal>^[ \t]*[\w.-]+[ \t]*=[ \t]*[-+]?\d+,\d+(?:[eE][-+]?\d+)?)(?=[ \t]*(?:#|$))",
    re.DOTALL | re.MULTILINE,
)


def decode(data: bytes) -> str:
    """UTF-16 or UTF-32 by its mark, UTF-16 by its look, else UTF-8, else Windows-1251."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    # In UTF-16 one byte of a Latin letter is 0 and of a Russian one 4, always on the same side.
    even, odd = (half.count(0) + half.count(4) for half in (data[0::2], data[1::2]))
    if abs(even - odd) > len(data) / 8:
        return data.decode("utf-16-le" if odd > even else "utf-16-be")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        # Russian in Windows-1251 is almost never valid UTF-8, so this is UTF-8 with a stray byte.
        damaged = data.decode("utf-8", errors="replace")
        if data.startswith(codecs.BOM_UTF8) or len(re.findall("[а-яА-Я]", damaged)) > damaged.count(
            "\ufffd"
        ):
            raise
        # The DOS code page would pass for Windows-1251, and garble the names on the protocol.
        if _russian_letters(data, "cp866") > _russian_letters(data, "cp1251"):
            raise
        return data.decode("cp1251")


def _russian_letters(data: bytes, encoding: str) -> int:
    return sum(map(len, re.findall("[а-яА-Я]{3,}", data.decode(encoding, errors="replace"))))


def read_toml(path: Path) -> dict[str, Any]:
    # DOS programs end a file with Ctrl-Z.
    text = re.sub(r"\r\n?", "\n", _read_text(path)).rstrip("\x1a")
    try:
        return tomllib.loads(_AS_TYPED.sub(_as_toml, _ODD_SPACES.sub(_as_toml, text)))
    except (ValueError, RecursionError) as error:
        raise refusal([Text.join(": ", [path, _not_toml(str(error), text)])]) from None


def too_large(path: Path, most: int) -> InputError:
    return InputError(
        "{path}: файл больше {size} МБ; проверьте, тот ли это файл",
        "{path}: the file is larger than {size} MB; check that it is the right one",
        path=path,
        size=most // MEGABYTE,
    )


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
        if len(content) > MOST_BYTES:
            raise too_large(path, MOST_BYTES)
        return decode(content)
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(error.encoding.replace("charmap", "cp1251"))
        raise InputError(
            "{path}: строка {line}: нарушена кодировка; исправьте и сохраните файл в UTF-8",
            "{path}: line {line}: the encoding is broken; mend it and save the file as UTF-8",
            line=before.count("\n") + 1,
            path=path,
        ) from None
    except InputError:
        raise
    except (FileNotFoundError, ValueError):  # the latter for a name that no file can have
        raise InputError("{path}: нет такого файла", "{path}: no such file", path=path) from None
    except OSError as error:
        raise InputError(
            "{path}: файл не читается: {cause}",
            "{path}: cannot be read: {cause}",
            path=path,
            cause=error.strerror,
        ) from None


def _as_toml(found: re.Match[str]) -> str:
    match found.lastgroup:
        case "space":
            return " "
        case "day":
            return f'= "{found["day"]}"'
        case "flag":
            return found[0].lower()
        case "decimal":
            return found[0].replace(",", ".")
    return found[0]


def _not_toml(cause: str, text: str) -> Text:
    """The parser's own words are English, so the line is shown instead."""
    if re.match("Cannot|Duplicate", cause):
        advice = Text("Поле или таблица заданы дважды", "A key or a table is given twice")
    elif re.search("escaped|hex value", cause, re.IGNORECASE):
        advice = Text("Вместо «\\» в пути пишите «/»", "Write '/' for '\\' in a path")
    elif "(at end of document)" in cause:
        advice = Text("Закройте все кавычки и скобки", "Close each quote and bracket")
    else:
        advice = Text(
            'Текст и величины пишут в прямых кавычках, имена полей — латиницей: low = "0,5 МПа"',
            'Text and quantities go in straight quotes, and keys in Latin letters: low = "0.5 MPa"',
        )
    lines, place = text.rstrip().split("\n"), re.search(r"at line (\d+)", cause)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    shown = "".join(c if c.isprintable() else "?" for c in lines[number - 1].strip()[:120])
    return Text(
        "ошибка в записи TOML, строка {number}: {shown}\n{advice}",
        "not valid TOML, line {number}: {shown}\n{advice}",
    ).format(number=number, shown=shown, advice=advice)
