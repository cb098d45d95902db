"""Withdrawing a standard of the register, and the two ways back."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

from poverka.archive.withdrawals import (
    Cancellation,
    Reinstatement,
    Withdrawal,
    Withdrawn,
    add_notice,
)
from poverka.errors import InputError, refusal
from poverka.lab.register import Entry
from poverka.text import Text

SHORT_ID = 8
_FURTHEST = timedelta(days=366)


def withdraw(archive: Path, entry: Entry, since: date, *, by: Text, reason: Text) -> str:
    """The withdrawal's id."""
    if since > date.today() + _FURTHEST:  # a slip in the year would leave the standard in use
        raise InputError(
            "--since: до {since} больше года; проверьте дату",
            "--since: {since} is over a year ahead; check the date",
            since=since,
        )
    standard = entry.model_dump(include={"model", "serial", "certificate"})
    return add_notice(archive, Withdrawal(**standard, since=since, **_grounds(by, reason)))


def reinstate(
    archive: Path, known: Sequence[Withdrawn], entry: Entry, since: date, *, by: Text, reason: Text
) -> list[str]:
    """From the day of its new certificate, which `entry` has. The ids of the withdrawals ended."""
    ended = [each for each in about(known, entry) if not each.reinstatements]
    if not ended:
        raise _not_withdrawn(entry)
    for notice in (each.notice for each in ended):
        if not notice.since <= since <= date.today():
            raise InputError(
                "--since: нужен день новой поверки, от {first} до сегодняшнего",
                "--since: expected the day of its new verification, from {first} to today",
                first=notice.since,
            )
        # A withdrawal that is entered late may have found the new certificate there already.
        same = entry.certificate and entry.certificate == notice.certificate
        if same and since >= notice.time.date():
            raise InputError(
                "{entry}: в реестре прежнее свидетельство {paper}; сначала внесите новое. "
                "Если изъятие было ошибкой, укажите --mistake",
                "{entry}: the register still has the certificate {paper}; enter the new one first. "
                "If the withdrawal was a mistake, give --mistake",
                entry=entry,
                paper=entry.certificate,
            )
    paper = entry.model_dump(include={"certificate", "valid_until"})
    for each in ended:
        back = Reinstatement(withdrawal=each.id, since=since, **paper, **_grounds(by, reason))
        add_notice(archive, back)
    return [each.id for each in ended]


def cancel(archive: Path, chosen: Sequence[Withdrawn], *, by: Text, reason: Text) -> list[str]:
    """One at a time: another withdrawal of the same standard may be no mistake."""
    if len(chosen) > 1:
        which = Text(
            "изъятий несколько; вместо эталона укажите код ошибочного:",
            "it has several withdrawals; in place of the standard give the mistaken one's code:",
        )
        raise refusal([which, *map(with_code, chosen)])
    add_notice(archive, Cancellation(withdrawal=chosen[0].id, **_grounds(by, reason)))
    return [chosen[0].id]


def about(known: Sequence[Withdrawn], entry: Entry) -> list[Withdrawn]:
    """Its withdrawals that were no mistake. An `InputError` if it has none."""
    found = [w for w in known if not w.cancellation and w.is_about(entry.model, entry.serial)]
    if not found:
        raise _not_withdrawn(entry)
    return found


def with_code(withdrawn: Withdrawn) -> Text:
    return Text.of(f"[{withdrawn.id[:SHORT_ID]}] ") + withdrawn.text()


def _not_withdrawn(entry: Entry) -> InputError:
    return InputError(
        "эталон {entry} не изъят", "the standard {entry} is not withdrawn", entry=entry
    )


def _grounds(by: Text, reason: Text) -> dict[str, Any]:
    return {"time": datetime.now().astimezone(), "by": by.words(), "reason": reason.words()}
