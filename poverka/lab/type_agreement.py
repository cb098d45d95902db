"""A passport held against its type: what it takes from it, and where the two differ."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from poverka.lab.approved_types import ApprovedType, Types, software_fields
from poverka.lab.dotted_fields import value_at
from poverka.lab.passport import Passport
from poverka.text import Text

_LOOK_ALIKES = str.maketrans("АВЕКМНОРСТУХ,", "ABEKMHOPCTYX.", " ")
_DIFFERS = Text(
    "в паспорте «{stated}», а у типа {number} в {file} — «{approved}»",
    "the passport has '{stated}', but the type {number} in {file} has '{approved}'",
)
_WHICH = Text(
    "у типа {number} в {file} несколько версий ПО; укажите версию этого прибора: {versions}",
    "the type {number} in {file} has several versions; give that of this unit: {versions}",
)


@dataclass
class Agreement:
    """All by the passport's field, such as `software.version`."""

    #: All that the type says of this unit, whether or not the passport says it too.
    values: dict[str, Any] = field(default_factory=dict)
    conflicts: dict[str, Text] = field(default_factory=dict)
    other_versions: list[str] = field(default_factory=list)

    def lacking_in(self, data: Mapping[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in self.values.items() if value_at(data, key) is None}


def agreement(model: type[Passport], data: Mapping[str, Any], types: Types) -> Agreement:
    """An empty one if the passport's type is not in the file."""
    if not (number := types.number_like(data.get("type_approval"))):
        return Agreement()
    approved, source = types.by_number[number], {"number": number, "file": types.path.name}
    found = Agreement(_common_values(model, data, approved))
    for key, value in found.values.items():
        if not _agrees(stated := value_at(data, key), value):
            found.conflicts[key] = _DIFFERS.format(stated=stated, approved=value, **source)
    fields = software_fields(model)
    versions = [each.model_dump(exclude_none=True) for each in approved.software]
    left = versions
    # The version first, so that a wrong checksum is held against that version's own.
    for part in sorted(fields, key=lambda part: part != "version") if versions else ():
        stated = value_at(data, fields[part])
        if not (matching := [each for each in left if _agrees(stated, each.get(part))]):
            allowed = " | ".join(dict.fromkeys(each[part] for each in left))
            found.conflicts[fields[part]] = _DIFFERS.format(
                stated=stated, approved=allowed, **source
            )
            return found
        left = matching
    if any(each != left[0] for each in left):
        listed = "; ".join(map(_version, left))
        found.conflicts[fields["version"]] = _WHICH.format(versions=listed, **source)
    elif left:
        found.values |= {fields[part]: value for part, value in left[0].items()}
        found.other_versions = [_version(each) for each in versions if each != left[0]]
    return found


def _common_values(
    model: type[Passport], data: Mapping[str, Any], approved: ApprovedType
) -> dict[str, Any]:
    keys = {"model", "interval_months", "mark_place"}
    values = approved.model_dump(include=keys, exclude_none=True)
    # A type that may serve as a standard does not make every unit of it one.
    if approved.as_standard and (model.is_standard or "as_standard" in data):
        as_standard = approved.as_standard.model_dump(exclude_none=True)
        values |= {f"as_standard.{key}": value for key, value in as_standard.items()}
    return values


def _agrees(stated: object, approved: object) -> bool:
    """Letter case, spaces, a decimal comma and Cyrillic look-alikes are only spelling."""
    plain = {str(each).upper().translate(_LOOK_ALIKES) for each in (stated, approved)}
    return stated is None or approved is None or len(plain) == 1


def _version(parts: Mapping[str, str]) -> str:
    return parts["version"] + (f" ({parts['checksum']})" if "checksum" in parts else "")
