"""Checking what people type against a model, with errors that name file, field and cause."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ModelWrapValidatorHandler,
    PlainValidator,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails

from poverka.errors import InputError, PoverkaError, refusal
from poverka.spelling import respelt
from poverka.text import Text


class Settings(BaseModel):
    """A table of a TOML file. It is frozen, and a key that it does not know is an error.

    A choice takes any letter case, and a whole number may be quoted.
    """

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        str_strip_whitespace=True,
        str_min_length=1,
        allow_inf_nan=False,
        defer_build=True,
    )

    @model_validator(mode="wrap")
    @classmethod
    def _as_people_spell_it(cls, data: Any, check: ModelWrapValidatorHandler[Self]) -> Self:
        """As it is written first, since a model's own validator may give a spelling its meaning."""
        try:
            return check(data)
        except ValidationError as failure:
            if not isinstance(data, dict):
                raise
            faulty = {key for error in failure.errors() for key in error["loc"][:1]} or data
            spelt = data | respelt(cls, {key: data[key] for key in faulty if key in data})
            if spelt == data:
                raise
        return check(spelt)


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
