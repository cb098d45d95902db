"""Standards that are withdrawn from a date, and those that have come back.

Each notice is a file in the archive's `withdrawals/`, named for its hash. Notices are only added,
so benches can pass them on in any order and still agree.
"""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from poverka.archive.folders import WITHDRAWALS
from poverka.archive.small_files import replace_whole
from poverka.archive.summary import folded
from poverka.errors import InputError
from poverka.lab.register import Entry
from poverka.text import Text, Words

LARGEST_NOTICE = 64 * 1024
_ALIKE = str.maketrans("авекмнорстух", "abekmhopctyx")


class _Notice(BaseModel, frozen=True, defer_build=True):
    time: datetime
    by: Words
    reason: Words

    def grounds(self) -> Text:
        return Text.of("({by}, {day}): {reason}").format(
            by=Text(**self.by), day=self.time.date(), reason=Text(**self.reason)
        )


class Withdrawal(_Notice, frozen=True):
    kind: Literal["withdrawal"] = "withdrawal"
    model: str
    serial: str
    #: The one that the register had at the time.
    certificate: str | None
    since: date


class Reinstatement(_Notice, frozen=True):
    """It has been verified again. What it served for before `since` stays in doubt."""

    kind: Literal["reinstatement"] = "reinstatement"
    withdrawal: str
    since: date
    certificate: str | None
    valid_until: date | None


class Cancellation(_Notice, frozen=True):
    """The withdrawal was a mistake, and leaves no doubt."""

    kind: Literal["cancellation"] = "cancellation"
    withdrawal: str


Notice = Withdrawal | Reinstatement | Cancellation
_NOTICE: TypeAdapter[Notice] = TypeAdapter(
    Annotated[Notice, Field(discriminator="kind")], config=ConfigDict(defer_build=True)
)


@dataclass(frozen=True)
class Use:
    """A standard, with the certificate that its register gave, from the first day to the last."""

    model: str
    serial: str
    certificate: str | None
    valid_until: date | None
    first: date
    last: date


@dataclass(frozen=True)
class Withdrawn:
    """A withdrawal, with all that followed it."""

    id: str
    notice: Withdrawal
    reinstatements: Sequence[Reinstatement]
    cancellation: Cancellation | None

    def is_about(self, model: str, serial: str) -> bool:
        """Ids differ between registers, and so do spellings: "Fluke 1502A" is a "1502 А"."""
        notice = self.notice
        short, long = sorted((_words(model), _words(notice.model)), key=len)
        one, other = ("".join(_words(each)).lstrip("0") for each in (serial, notice.serial))
        return one == other and (
            "".join(short) == "".join(long) or f" {' '.join(short)} " in f" {' '.join(long)} "
        )

    def touches(self, use: Use) -> bool:
        return (
            not self.cancellation
            and use.last >= self.notice.since
            and self.is_about(use.model, use.serial)
            and not any(self._clears(each, use) for each in self.reinstatements)
        )

    def _clears(self, back: Reinstatement, use: Use) -> bool:
        """A register that still has the old certificate has the old errors and constants too."""
        renewed = _words(use.certificate or "") == _words(back.certificate or "") or (
            use.certificate != self.notice.certificate
            and (use.valid_until or date.min) >= (back.valid_until or date.max)
        )
        return use.first >= back.since and renewed

    def text(self) -> Text:
        notice = self.notice
        text = Text(
            "эталон {model} № {serial} изъят с {since} {grounds}",
            "the standard {model} No. {serial} is withdrawn from {since} {grounds}",
        ).format(**vars(notice), grounds=notice.grounds())
        for back in self.reinstatements:
            text += Text(
                "; возвращён с {since}, только по свидетельству {paper} или новее {grounds}",
                "; back from {since}, only with the certificate {paper} or a later one {grounds}",
            ).format(since=back.since, paper=back.certificate or "—", grounds=back.grounds())
        if self.cancellation:
            text += Text("; изъятие отменено как ошибочное ", "; cancelled as a mistake ")
            text += self.cancellation.grounds()
        return text


def _words(text: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d_]+", folded(text).translate(_ALIKE))


def parse_notice(content: bytes) -> Notice | None:
    try:
        return _NOTICE.validate_json(content) if len(content) <= LARGEST_NOTICE else None
    except ValueError:
        return None


def add_notice(archive: Path, notice: Notice) -> str:
    return keep_notice(archive, notice.model_dump_json(indent=1).encode() + b"\n")


def keep_notice(archive: Path, content: bytes) -> str:
    """Its id."""
    name, folder = hashlib.sha256(content).hexdigest(), archive / WITHDRAWALS
    try:
        if not parse_notice(content):
            raise OSError(0, f"> {LARGEST_NOTICE} B")
        folder.mkdir(parents=True, exist_ok=True)
        replace_whole(folder / f"{name}.json", content)
    except OSError as error:
        raise InputError(
            "{path}: запись об эталоне не сохранена: {cause}",
            "{path}: the notice about a standard was not kept: {cause}",
            path=folder,
            cause=error.strerror,
        ) from None
    return name


def stored_notices(archive: Path) -> Iterator[tuple[Path, bytes | None]]:
    """None for one that is damaged. An `InputError` if there is no telling which there are."""
    folder = archive / WITHDRAWALS
    try:
        paths = sorted(p for p in folder.iterdir() if re.fullmatch(r"[0-9a-f]{64}\.json", p.name))
    except (FileNotFoundError, NotADirectoryError):
        return
    except OSError as error:
        raise _unreadable(folder, error.strerror) from None
    for path in paths:
        try:
            with path.open("rb") as file:
                content = file.read(LARGEST_NOTICE + 1)
        except OSError:
            content = b""
        yield path, content if hashlib.sha256(content).hexdigest() == path.stem else None


def withdrawals_in(archives: Iterable[Path]) -> list[Withdrawn]:
    """The oldest first. A damaged notice is an `InputError`: it may be about any standard."""
    notices: dict[str, Notice] = {}
    for archive in dict.fromkeys(archives):
        for path, content in stored_notices(archive):
            if not (notice := parse_notice(content or b"")):
                raise _unreadable(path, Text("файл изменён", "the file has been changed"))
            notices[path.stem] = notice
    ordered = sorted(notices.items(), key=lambda each: (each[1].time.timestamp(), each[0]))
    backs = [each for _, each in ordered if isinstance(each, Reinstatement)]
    cancelled = {each.withdrawal: each for _, each in ordered if isinstance(each, Cancellation)}
    return [
        Withdrawn(name, each, [b for b in backs if b.withdrawal == name], cancelled.get(name))
        for name, each in ordered
        if isinstance(each, Withdrawal)
    ]


def _unreadable(path: Path, cause: object) -> InputError:
    return InputError(
        "{path}: не узнать, какие эталоны изъяты: {cause}. Восстановите его из резервной копии "
        "или, если есть сервер, командой poverka sync",
        "{path}: there is no telling which standards are withdrawn: {cause}. Restore it from a "
        "backup or, with a server, by poverka sync",
        path=path,
        cause=cause,
    )


def barred(
    known: Sequence[Withdrawn], entries: Mapping[str, Entry], first: date, last: date
) -> list[Text]:
    """Why these entries of a register must not serve in those days."""
    return [
        Text.of(f"{key}: ") + each.text()
        for key, e in entries.items()
        for each in known
        if each.touches(Use(e.model, e.serial, e.certificate, e.valid_until, first, last))
    ]


def touching(known: Sequence[Withdrawn], run: Mapping[str, Any]) -> list[Withdrawn]:
    """Those that put a run, given as its record or its summary, in doubt."""
    if not known:
        return []
    first, last = (datetime.fromisoformat(run[end]).date() for end in ("started", "finished"))
    uses = []
    for used in run["standards"]:
        until = date.fromisoformat(used["valid_until"]) if used["valid_until"] else None
        uses.append(Use(used["model"], used["serial"], used["certificate"], until, first, last))
    return [each for each in known if any(map(each.touches, uses))]
