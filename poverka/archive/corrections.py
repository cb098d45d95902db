"""A correction: a new folder whose journal is the old one, and one more line that amends it."""

import re
import shutil
import tempfile
from collections.abc import Callable, Mapping
from contextlib import closing, nullcontext
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from poverka.archive.locks import holding
from poverka.archive.mistakes import require_not_mistaken, typed_text
from poverka.archive.numbers import pattern_for, using_number
from poverka.archive.results import RESULTS, seal_results, write_results
from poverka.archive.run_folder import keep_copy
from poverka.archive.seal import SEAL, Seal, require_unbroken
from poverka.archive.signing import load_key
from poverka.clock import Clock
from poverka.errors import InputError, refusal
from poverka.journal.events import JOURNAL, Journal
from poverka.journal.record import CORRECTION, record_of
from poverka.lab.placeholders import placeholders_in
from poverka.lab.station import Station
from poverka.record_format import Record
from poverka.text import Text, Words

_EARLIEST_YEAR = 1900


@dataclass(frozen=True)
class Clerical:
    """A field that no reading, limit or verdict depends on."""

    place: tuple[str, ...]
    label: Text
    bilingual: bool = True

    def of(self, record: Record) -> Any:
        value: Any = record
        for step in self.place:
            value = value[step]
        return value

    def parse(
        self, name: Text | str, russian: str | None, english: str | None
    ) -> Words | str | int:
        """A new value as it was typed. `name` is the option's or the field's."""
        text = typed_text(name, russian, english)
        if self.bilingual:
            return text.words()
        return _year(name, text.ru) if self.place[-1] == "year" else text.ru


CLERICAL = {
    "owner": Clerical(("unit", "owner"), Text("Владелец", "Owner")),
    "year": Clerical(("unit", "year"), Text("Год выпуска", "Year of manufacture"), False),
    "type-approval": Clerical(
        ("unit", "type_approval"), Text("Регистрационный номер типа", "Type approval"), False
    ),
    "verifier": Clerical(("verifier",), Text("Поверитель", "Verifier")),
    "laboratory": Clerical(("laboratory", "name"), Text("Лаборатория", "Laboratory")),
    "address": Clerical(("laboratory", "address"), Text("Адрес", "Address")),
    "accreditation": Clerical(
        ("laboratory", "accreditation"), Text("Аккредитация", "Accreditation"), False
    ),
}


def correct(
    folder: Path,
    values: Mapping[str, Words | str | int],
    *,
    by: Text,
    reason: Text,
    station: Station | None,
    templates: Path,
    warn: Callable[[Text], None],
) -> Path:
    """The new folder, beside the old. `values` are by the names of `CLERICAL`."""
    folder = folder.resolve()
    seal = require_unbroken(folder)
    record = record_of(folder)
    require_not_mistaken(folder, record["id"])
    for name, value in values.items():
        place = ".".join(CLERICAL[name].place)
        if not record["simulated"] and (found := placeholders_in(folder, {place: value})):
            raise refusal(found)
    key = load_key(station.signing_key) if station and station.signing_key else None
    seal = _require_correctable(record, seal, can_sign=key is not None)
    amendments = _amendments(record, values)
    pattern = None if record["simulated"] else pattern_for(folder, record, station)
    new = _successor(folder, record)
    with holding(new, "poverka correct"):
        _require_vacant(new)
        numbering = (
            using_number(folder.parents[1], pattern, date.today().year, new, key)
            if pattern
            else nullcontext()
        )
        try:
            with numbering as number:
                data = {"id": new.name, "number": number, "amendments": amendments}
                _copy(folder, seal, new, {**data, "by": by.words(), "reason": reason.words()})
        except BaseException:
            shutil.rmtree(new, ignore_errors=True)
            raise
        write_results(new, templates, warn)
        seal_results(new, key, warn)
    return new


def _copy(folder: Path, seal: Seal, new: Path, correction: Mapping[str, object]) -> None:
    """The journal comes last and whole: without its last line it would pass for an original."""
    try:
        for name in seal.files:
            if name.split("/")[0] not in (*RESULTS, JOURNAL):
                (new / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(folder / name, new / name)
        with tempfile.TemporaryDirectory(prefix="poverka-") as scratch:
            draft = shutil.copyfile(folder / JOURNAL, Path(scratch, JOURNAL))
            with closing(Journal(draft.parent, Clock(), resume=True)) as journal:
                journal.write(CORRECTION, correction)
            keep_copy(new / JOURNAL, draft.read_bytes())
    except OSError as error:
        raise _unwritable(new, error) from None


def _year(name: Text | str, text: str) -> int:
    now = date.today().year
    if not (len(text) == 4 and text.isdecimal() and _EARLIEST_YEAR <= int(text) <= now):
        raise InputError(
            "{name}: нужен год от {first} до {last}",
            "{name}: expected a year from {first} to {last}",
            name=name,
            first=_EARLIEST_YEAR,
            last=now,
        )
    return int(text)


def _require_correctable(record: Record, seal: Seal | None, *, can_sign: bool) -> Seal:
    if record["verdict"] == "incomplete":
        raise InputError(
            "поверка {id} не закончена; исправляют только протокол с заключением",
            "the verification {id} is incomplete; only a protocol with a verdict is corrected",
            id=record["id"],
        )
    if seal is None:
        raise InputError(
            "папка {id} не опечатана; сначала выполните poverka report",
            "the folder {id} is not sealed; run poverka report on it first",
            id=record["id"],
        )
    if seal.signer and not can_sign:
        raise InputError(
            "поверка подписана, и исправление тоже подписывают: укажите --station с ключом",
            "the run is signed, so its correction must be: give a --station that has a key",
        )
    return seal


def _amendments(record: Record, values: Mapping[str, Words | str | int]) -> list[dict[str, Any]]:
    def words(value: Any) -> Any:
        return value if value is None or isinstance(value, dict) else Text.of(value).words()

    amendments = []
    for name, value in values.items():
        field = CLERICAL[name]
        if (old := field.of(record)) != value:
            shown = {"label": field.label.words(), "old": words(old), "new": words(value)}
            amendments.append({"place": field.place, "value": value, "shown": shown})
    if not amendments:
        raise InputError(
            "исправлять нечего; укажите новое значение: {options}",
            "there is nothing to correct; give a new value: {options}",
            options=", ".join(f"--{name}" for name in CLERICAL),
        )
    return amendments


def _successor(folder: Path, record: Record) -> Path:
    """Its name follows from the old one's, so only one correction can ever create it."""
    earlier = re.fullmatch(r"(.*)\.c(\d+)", record["id"])
    name = f"{earlier[1]}.c{int(earlier[2]) + 1}" if earlier else f"{record['id']}.c1"
    new = folder.with_name(Path(name).name)
    try:
        new.mkdir(exist_ok=True)
    except OSError as error:
        raise _unwritable(new, error) from None
    return new


def _require_vacant(new: Path) -> None:
    """What a correction left that was killed before it had a journal is written over."""
    if any((new / name).exists() for name in (JOURNAL, SEAL, *RESULTS)):
        raise InputError(
            "этот документ уже заменён; исправляйте новый: {path}",
            "this document has been replaced already; correct the new one: {path}",
            path=new,
        )


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        "{path}: исправление не записано: {cause}",
        "{path}: the correction was not written: {cause}",
        path=path,
        cause=error.strerror,
    )
