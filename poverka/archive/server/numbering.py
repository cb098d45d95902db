"""Protocol numbers on the server: whose each mark is, and what became of each number."""

from contextlib import suppress
from pathlib import Path

from poverka.archive.folders import never_began
from poverka.archive.locks import is_under_way
from poverka.archive.marks import drawn_mark, has_marks, keep_mark, mark_of, owner_of
from poverka.archive.numbers import DECLARATION, Claim, claim_path, claimed_numbers, read_claim
from poverka.archive.server.bench import Bench
from poverka.archive.server.outcome import Outcome
from poverka.archive.server.schema import Connection
from poverka.archive.summary import read_record
from poverka.documents.numbering import void_line
from poverka.errors import InputError
from poverka.journal.events import JOURNAL
from poverka.text import Text, Words

# Enough to meet a twin's, if there is one at work.
_LATEST = 20
_LONGEST = 500
_NEW_MARK = Text(
    "Меткой {old} пользуется другой компьютер, или этот восстановлен из образа. "
    "Номера протоколов этого стенда теперь кончаются на {new}.",
    "Another computer uses the mark {old}, or this one was restored from an image. "
    "This bench's protocol numbers now end with {new}.",
)
_LOST = Text(
    "{folder}: номер {number} выдан (стенд {bench}, {login}), но на сервере нет ни поверки с ним, "
    "ни его аннулирования; выполните на том стенде poverka verify и poverka sync",
    "{folder}: number {number} was given out (bench {bench}, {login}), and the server has neither "
    "its run nor its void; run poverka verify and poverka sync on that bench",
)
_FALSE_VOID = Text(
    "{path}: номер {number} здесь значится аннулированным, но сервер знает, что он был в деле",
    "{path}: number {number} is said here to be void, but the server knows that it was used",
)


def keep_mark_unique(connection: Connection, archive: Path) -> list[Text]:
    """Gives way to whoever has the mark. A perfect clone shows itself by the numbers it sent."""
    old = mark = mark_of(archive)
    while not _reserve(connection, archive, mark):
        mark = drawn_mark()
    return [_NEW_MARK.format(old=old, new=keep_mark(archive, mark))] if mark != old else []


def name_mark(connection: Connection, archive: Path, mark: str) -> None:
    if not _reserve(connection, archive, mark):
        raise InputError(
            "метка {mark} занята, а освободить её нельзя: выберите другую",
            "the mark {mark} is taken, and a mark is never set free: choose another",
            mark=mark,
        )
    keep_mark(archive, mark)


def _reserve(connection: Connection, archive: Path, mark: str) -> bool:
    query = "SELECT number, folder FROM numbers WHERE mark = %s ORDER BY id DESC LIMIT %s"
    for number, folder in connection.execute(query, [mark, _LATEST]).fetchall():
        claim = read_claim(archive, number)
        if claim is None or claim.folder != folder:
            return False
    owner = owner_of(archive)
    connection.execute(
        "INSERT INTO marks (mark, owner) VALUES (%s, %s) ON CONFLICT DO NOTHING", [mark, owner]
    )
    query = "SELECT FROM marks WHERE mark = %s AND owner = %s"
    return bool(connection.execute(query, [mark, owner]).rowcount)


def send_numbers(connection: Connection, bench: Bench, outcome: Outcome) -> None:
    """Each once, when its run has let go of it: from then on it is void for good, or in use."""
    archive = bench.archive
    query = "SELECT number FROM numbers WHERE bench = %s"
    held = {number for (number,) in connection.execute(query, [bench.id])}
    rows = []
    for number in claimed_numbers(archive):
        claim = None if number in held else read_claim(archive, number)
        if claim and _is_plain(number, claim) and not is_under_way(archive / claim.folder):
            # Read again: it may have been put to use, and its run have ended, since.
            void = _why_void(archive, number, read_claim(archive, number) or claim)
            reason = (void["ru"], void["en"]) if void else (None, None)
            rows.append((bench.id, number, claim.folder, *reason))
    with connection.cursor() as cursor:
        cursor.executemany(
            "INSERT INTO numbers (bench, number, folder, void_ru, void_en)"
            " VALUES (%s, %s, %s, left(%s, 4000), left(%s, 4000)) ON CONFLICT DO NOTHING",
            rows,
        )
    if has_marks(archive):
        with suppress(OSError):  # a copy that is only read gives out no numbers
            outcome.remarks += keep_mark_unique(connection, archive)


def _is_plain(number: str, claim: Claim) -> bool:
    """What is not was never written by poverka, and `verify` tells of it."""
    text = number + claim.folder
    reason = "".join(map(str, claim.void.reason.values())) if claim.void else ""
    return (
        len(number) <= 200 and len(text) <= _LONGEST and "\0" not in reason and text.isprintable()
    )


def _why_void(archive: Path, number: str, claim: Claim) -> Words | None:
    folder = archive / claim.folder
    if (folder / DECLARATION).exists():
        return None
    if not (folder / JOURNAL).exists() or never_began(folder):
        return claim.void.reason if claim.void else None
    with suppress(OSError, InputError):
        if claim.void or b'"trial":true' in (folder / JOURNAL).read_bytes():  # few are parsed
            record = read_record(folder)
            voids = {each["number"]: each["reason"] for each in record.get("void_numbers", [])}
            if number in voids or number == record.get("number") or not claim.void:
                return voids.get(number)
            return claim.void.reason
    return None


def compare_numbers(connection: Connection, archive: Path) -> tuple[list[Text], list[Text]]:
    """The void numbers that the archive cannot tell of itself, and the problems of all benches."""
    here, voids, problems = set(claimed_numbers(archive)), [], []
    unused = connection.execute(
        "SELECT number, folder, bench, login, void_ru, void_en FROM numbers"
        " JOIN benches ON benches.id = bench WHERE NOT EXISTS (SELECT FROM latest_runs run"
        "  WHERE run.number = numbers.number AND run.folder = numbers.folder"
        "  AND (numbers.void_ru IS NULL OR run.verdict IS DISTINCT FROM 'incomplete'))"
        " ORDER BY number, bench"
    )
    for number, folder, bench, login, ru, en in unused:
        if ru is None:
            problems.append(_LOST.format(folder=folder, number=number, bench=bench, login=login))
        elif number not in here:
            voids.append(Text.of(f"{folder}: ") + void_line(number, {"ru": ru, "en": en}))
    for number in sorted(here):
        claim = read_claim(archive, number)
        if claim and claim.void and _why_void(archive, number, claim) == claim.void.reason:
            used = connection.execute(
                "SELECT FROM runs WHERE number = %(n)s AND folder = %(f)s UNION ALL"
                " SELECT FROM numbers WHERE number = %(n)s AND folder = %(f)s AND void_ru IS NULL",
                {"n": number, "f": claim.folder},
            )
            if used.rowcount:
                problems.append(_FALSE_VOID.format(path=claim_path(archive, number), number=number))
    return voids, problems
