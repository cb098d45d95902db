"""`--supply FILE`: what the paperwork needs and a finished record lacks. It changes no fact."""

import copy
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, cast

from pydantic import Field

from poverka.documents.validity import valid_until, verified_on
from poverka.errors import InputError
from poverka.files import read_toml
from poverka.lab.passport import StandardUse
from poverka.record_format import MarkPlace, Record, StandardKind
from poverka.validation import Day, Phrase, Settings, validate

#: The question by which a procedure asks whether the mark has been applied.
_MARK_APPLIED = "sealed"
_OF_THE_UNIT = {"type_approval", "interval_months", "mark_place", "year"}
REGISTER_NUMBER = "[0-9]{1,20}"


class _StandardFacts(Settings):
    standard_number: str | None = None
    standard_kind: StandardKind | None = None
    type_approval: str | None = None


class _TypeFacts(Settings):
    type_approval: str | None = None
    interval_months: int | None = Field(default=None, ge=0, le=600, strict=True)
    mark_place: MarkPlace | None = None
    as_standard: StandardUse | None = None
    #: A title for the state register, where the record's is too long for it.
    short_methodology: str | None = None


class RunFacts(_TypeFacts):
    year: int | None = Field(default=None, ge=1900, le=2999)
    #: In place of the date that the interval gives.
    valid_until: Day | None = None
    sticker: str | None = Field(default=None, max_length=128)
    #: What was covered, if the verification was of reduced scope.
    reduced_scope: str | None = Field(default=None, max_length=1024)
    short_owner: str | None = None
    temperature: str | None = None
    pressure: str | None = None
    humidity: str | None = None
    #: Of its entry in the state register.
    register_number: str | None = Field(default=None, pattern=f"^{REGISTER_NUMBER}$")


class Supplement(Settings):
    sign_cipher: str | None = Field(default=None, pattern="^[А-Я]{1,3}$")
    head: Phrase | None = None
    standards: dict[str, _StandardFacts] = Field(default_factory=dict)
    procedures: dict[str, _TypeFacts] = Field(default_factory=dict)
    runs: dict[str, RunFacts] = Field(default_factory=dict)


@dataclass(frozen=True)
class Case:
    """A record with its gaps filled, and the supplied facts that a record has no place for."""

    record: Record
    facts: RunFacts
    #: The record as it is in the archive.
    original: Record

    @property
    def valid_until(self) -> date | None:
        if self.record["verdict"] != "fit":
            return None
        return self.facts.valid_until or valid_until(self.record)

    @property
    def validity_is_unknown(self) -> bool:
        unlimited = self.record["unit"].get("interval_months") == 0
        return self.record["verdict"] == "fit" and not self.valid_until and not unlimited


def load_supplement(path: Path | None) -> Supplement:
    return validate(Supplement, read_toml(path), path) if path else Supplement()


def supplemented(record: Record, *supplements: Supplement) -> Case:
    """Where several give one fact, the first holds."""
    filled = copy.copy(record)
    filled["unit"] = unit = copy.deepcopy(record["unit"])
    filled["laboratory"] = copy.copy(record["laboratory"])
    filled["standards"] = copy.deepcopy(record["standards"])
    beside: dict[str, Any] = {}
    for supplement in supplements:
        head = supplement.head.words() if supplement.head else None
        _fill(filled["laboratory"], {"sign_cipher": supplement.sign_cipher, "head": head})
        for standard in filled["standards"]:
            if given := supplement.standards.get(standard["id"]):
                if given.standard_kind and not standard["standard_number"]:
                    standard["standard_kind"] = given.standard_kind
                _fill(standard, given.model_dump())
        of_run = supplement.runs.get(record["id"], RunFacts())
        of_type = supplement.procedures.get(record["procedure"], _TypeFacts())
        for source in (of_run, of_type):
            _fill(unit, source.model_dump(include=_OF_THE_UNIT))
            if source.as_standard:
                _fill(unit, {"as_standard": source.as_standard.model_dump()})
                _fill(unit["as_standard"], source.as_standard.model_dump())
        _fill(beside, dict(of_run))
        _fill(beside, {"short_methodology": of_type.short_methodology})
    facts = RunFacts().model_copy(update=beside)
    if mark_was_put_off(record):
        unit["mark_place"] = facts.mark_place
    if facts.valid_until and facts.valid_until < verified_on(record):
        raise InputError(
            '--supply: runs."{id}".valid_until: раньше даты поверки {day}',
            '--supply: runs."{id}".valid_until: is before the date of verification, {day}',
            id=record["id"],
            day=verified_on(record),
        )
    return Case(filled, facts, record)


def supply_key(record: Record, fact: str) -> str:
    """Where the file takes that fact. `standards.ID` is either number of that standard."""
    if fact.startswith("standards."):
        return f'[standards."{fact.partition(".")[2]}"] standard_number / type_approval'
    of_run = fact.partition(".")[0] in RunFacts.model_fields
    return f'[runs."{record["id"]}"] {fact}' if of_run else fact


def mark_was_put_off(record: Record) -> bool:
    answers = [r["value"] for r in record["readings"] if r["channel"] == _MARK_APPLIED]
    return answers[-1:] == [False]


def _fill(table: object, values: dict[str, Any]) -> None:
    fields = cast(dict[str, Any], table)
    fields.update({key: value for key, value in values.items() if fields.get(key) is None})
