"""A passport as it was written, made whole with what its type says."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from poverka.errors import InputError, refusal
from poverka.files import read_toml
from poverka.lab.approved_types import Types, load_types, types_file
from poverka.lab.dotted_fields import filled, value_at, without
from poverka.lab.laboratory import Laboratory
from poverka.lab.passport import Passport
from poverka.lab.procedure import Procedure
from poverka.lab.type_agreement import agreement
from poverka.record_format import Origins, VerifiedUnit
from poverka.text import Text
from poverka.validation import Settings, located, suggestion, validate


class CarriedOver(Settings):
    """The keys with which a returning unit's passport begins. They are no part of a `Passport`."""

    started_from: str | None = None
    #: Fields that still hold the last occasion's values. No run starts until none is left.
    to_check: tuple[str, ...] = ()


@dataclass(frozen=True)
class PassportFile:
    passport: Passport
    #: Whole: it needs no file of types.
    data: dict[str, Any]
    #: `None` if the file stands on its own.
    origins: Origins | None
    to_check: tuple[str, ...]


def types_for(
    laboratory: Laboratory, procedure: Procedure[Any, Any], written: Mapping[str, Any]
) -> Types:
    """A passport that names no type, or an example, is not held up by a faulty file of types."""
    if written.get("example") or "type_approval" not in written:
        return Types(types_file(laboratory), {})
    return load_types(laboratory, procedure)


def read_passport(
    laboratory: Laboratory, procedure: Procedure[Any, Any], path: Path
) -> PassportFile:
    return made_whole(laboratory, procedure, read_toml(path), path)


def made_whole(
    laboratory: Laboratory, procedure: Procedure[Any, Any], written: dict[str, Any], path: Path
) -> PassportFile:
    keys = CarriedOver.model_fields
    carried = validate(CarriedOver, {key: written[key] for key in keys if key in written}, path)
    types = types_for(laboratory, procedure, written)
    agreed = agreement(procedure.passport, written, types)
    if agreed.conflicts:
        raise refusal([located(path, key, cause) for key, cause in agreed.conflicts.items()])
    drawn = agreed.lacking_in(written)
    data = filled(without(written, keys), drawn)
    try:
        passport = validate(procedure.passport, data, path)
    except InputError as error:
        raise refusal([error.message, *_part_of_the_type(types, written, drawn)]) from None
    origins: Origins = {
        "from_type": list(drawn),
        "other_versions": agreed.other_versions,
        "started_from": carried.started_from,
    }
    is_plain = data == written and not agreed.other_versions
    return PassportFile(passport, data, None if is_plain else origins, carried.to_check)


def as_it_was(procedure: Procedure[Any, Any], path: Path, then: VerifiedUnit) -> PassportFile:
    """For a run that is resumed: with what its type said when it began."""
    origins = then.get("origins")
    drawn = (
        {key: value_at(then["passport"], key) for key in origins["from_type"]} if origins else {}
    )
    data = filled(without(read_toml(path), CarriedOver.model_fields), drawn)
    return PassportFile(validate(procedure.passport, data, path), data, origins, ())


def _part_of_the_type(
    types: Types, written: Mapping[str, Any], drawn: Mapping[str, Any]
) -> list[Text]:
    """A fault may be in what the type gave, or in what it was meant to give."""
    number = str(written.get("type_approval"))
    if drawn:
        text = Text("{file}: у типа {n} взяты: {keys}", "{file}: the type {n} gave: {keys}")
        return [text.format(file=types.path, n=number, keys=", ".join(drawn))]
    if types.by_number and not types.number_like(number):
        text = Text("{file}: типа {n} здесь нет", "{file} has no type {n}")
        return [text.format(file=types.path, n=number) + suggestion(number, types.by_number)]
    return []
