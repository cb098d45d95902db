"""Reading the TOML files that people type, with errors that name file, field and cause."""

import codecs
import difflib
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainValidator,
    ValidationError,
)
from pydantic_core import ErrorDetails

from poverka.errors import InputError, PoverkaError, refusal
from poverka.text import Text


class Settings(BaseModel):
    """A table of a TOML file. It is frozen, and a key that it does not know is an error."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        str_strip_whitespace=True,
        str_min_length=1,
        allow_inf_nan=False,
        defer_build=True,
    )


T = TypeVar("T")
S = TypeVar("S", bound=BaseModel)


def _day(value: object) -> object:
    if type(value) is date:
        return value
    for layout in ("%d.%m.%Y", "%Y-%m-%d"):
        try:
            return datetime.strptime(str(value).strip().removesuffix("г.").rstrip(), layout).date()
        except ValueError:
            continue
    raise InputError(
        "«{value}» — не дата; пишите 31.12.2027 или 2027-12-31",
        "'{value}' is not a date; write 2027-12-31 or 31.12.2027",
        value=str(value),
    )


def _phrase(value: object) -> Text:
    if isinstance(value, Text):
        return value
    pair = value if isinstance(value, dict) else {"ru": value, "en": value}
    if set(pair) == {"ru", "en"} and all(isinstance(v, str) and v.strip() for v in pair.values()):
        return Text(str(pair["ru"]).strip(), str(pair["en"]).strip())
    raise InputError(
        'нужен текст в кавычках или {{ ru = "…", en = "…" }}',
        'expected text in quotes, or {{ ru = "…", en = "…" }}',
    )


def _above_zero(value: Any) -> Any:
    if value.value <= 0:
        raise InputError("должно быть больше нуля", "must be greater than zero")
    return value


#: `Positive[Flow]` is a flow above zero.
Positive = Annotated[T, AfterValidator(_above_zero)]
Day = Annotated[date, BeforeValidator(_day)]
Phrase = Annotated[Text, PlainValidator(_phrase)]

# Strings and comments are matched first, so that nothing in them is touched.
_QUOTED = r'"""(?:\\.|[^\\])*?"{3,5}|' r"'''.*?'{3,5}|" r'"(?:\\.|[^"\\\n])*"|' r"'[^'\n]*'|#[^\n]*"
_ODD_SPACES = re.compile(_QUOTED + r"|(?P<space>[\u00a0\u2009\u200b\u202f\ufeff])", re.DOTALL)
# Neither is valid TOML, so no valid file changes its meaning. Within brackets a comma separates.
_AS_TYPED = re.compile(
    _QUOTED
    + r"|=[ \t]*(?P<day>\d\d?\.\d\d?\.\d+)(?=[ \t]*(?:[,}#]|$))"
    + r"|(?P<decimal>^[ \t]*[\w.-]+[ \t]*=[ \t]*[-+]?\d+,\d+(?:[eE][-+]?\d+)?)(?=[ \t]*(?:#|$))",
    re.DOTALL | re.MULTILINE,
)

_TEXT = Text("нужен непустой текст в кавычках", "expected some text in quotes")
_TABLE = Text("нужна таблица", "expected a table")
_LIST = Text("нужен список в квадратных скобках", "expected a list in square brackets")
_CAUSES = {
    "missing": Text("обязательное поле не заполнено", "this field is required"),
    "string": _TEXT,
    "int": Text("нужно целое число", "expected a whole number"),
    "float": Text("нужно число без кавычек", "expected a number, with no quotes"),
    "finite_number": Text("нужно число", "expected a number"),
    "bool": Text("нужно true или false", "expected true or false"),
    "dict": _TABLE,
    "model": _TABLE,
    "list": _LIST,
    "tuple": _LIST,
    "literal": Text("допустимо: {expected}", "expected one of: {expected}"),
    "string_pattern_mismatch": Text("не по образцу {pattern}", "does not match {pattern}"),
    "greater_than": Text("должно быть больше {gt}", "must be greater than {gt}"),
    "greater_than_equal": Text("должно быть не меньше {ge}", "must be at least {ge}"),
    "less_than": Text("должно быть меньше {lt}", "must be less than {lt}"),
    "less_than_equal": Text("должно быть не больше {le}", "must be at most {le}"),
    "too_short": Text("нужно значений: не меньше {min_length}", "needs {min_length} or more items"),
    "too_long": Text("нужно значений: не больше {max_length}", "takes {max_length} items at most"),
}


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
        raise refusal([located(path, "", _not_toml(str(error), text))]) from None


def _read_text(path: Path) -> str:
    try:
        return decode(path.read_bytes())
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(error.encoding.replace("charmap", "cp1251"))
        raise InputError(
            "{path}: строка {line}: нарушена кодировка; исправьте и сохраните файл в UTF-8",
            "{path}: line {line}: the encoding is broken; mend it and save the file as UTF-8",
            line=before.count("\n") + 1,
            path=path,
        ) from None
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


def validate(model: type[S], data: object, path: Path, table: str = "") -> S:
    """Check `data`, which stands under `table` in the file, and report every fault in it."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        problems = [
            located(path, _field(table, error["loc"]), cause_of(error, model))
            for error in failure.errors()
        ]
        raise refusal(problems) from None


def located(path: Path, field: str, cause: Text | PoverkaError) -> Text:
    return Text.join(": ", [path, field, cause] if field else [path, cause])


def nearest(word: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    names = {name.lower(): name for name in sorted(known)}
    near = difflib.get_close_matches(word.lower(), names, n=1, cutoff=likeness)
    return names[near[0]] if near else None


def suggestion(word: str, known: Iterable[str]) -> Text:
    """ "; did you mean …?" for a near miss, else the list of what is known."""
    names = sorted(known)
    if near := nearest(word, names):
        return Text("; возможно, «{name}»?", "; did you mean '{name}'?").format(name=near)
    return Text("; известны: {names}", "; known: {names}").format(names=", ".join(names) or "—")


def _field(table: str, location: tuple[int | str, ...]) -> str:
    parts = (f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in location if p != "[key]")
    return (table + "".join(parts)).lstrip(".")


def cause_of(error: ErrorDetails, model: type[BaseModel]) -> Text:
    context: Mapping[str, Any] = error.get("ctx", {})
    if isinstance(context.get("error"), PoverkaError):
        return Text.of(context["error"])
    if error["type"] == "extra_forbidden":
        *parents, key = error["loc"]
        return Text("неизвестное поле", "unknown field") + suggestion(
            str(key), _keys_at(model, parents)
        )
    cause = _CAUSES.get(error["type"]) or _CAUSES.get(error["type"].split("_")[0])
    if cause is None:
        return Text("значение не годится: ", "") + error["msg"]
    return cause.format(**{key: str(v).replace(" or ", ", ") for key, v in context.items()})


def _keys_at(annotation: Any, location: Sequence[int | str]) -> list[str]:
    """The keys of the table that stands at that place within a value of this type."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = {field.alias or name: field for name, field in annotation.model_fields.items()}
        if not location:
            return list(fields)
        field = fields.get(str(location[0]))
        # A step that is no field is the name of a union's member.
        return _keys_at(field.annotation if field else annotation, location[1:])
    inside = location[1:] if isinstance(origin, type) and issubclass(origin, Iterable) else location
    return list(dict.fromkeys(key for each in arguments for key in _keys_at(each, inside)))
