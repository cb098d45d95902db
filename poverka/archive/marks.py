"""The mark that ends a bench's protocol numbers once its laboratory has a server.

Benches with different marks cannot give out one number, so none has to ask the server for it.
A mark belongs to one archive on one PC: a copy of either finds none, and draws its own.
"""

import hashlib
import platform
import re
import secrets
import uuid
from contextlib import suppress
from pathlib import Path

from poverka.archive.folders import NUMBERS
from poverka.archive.small_files import create_whole, replace_whole
from poverka.errors import InputError

_MARKS = "marks"
# An empty file. No copy has both its place on the disk and its time of making.
_WITNESS = "witness"
# None that reads as a digit. Twenty benches draw one mark twice in 1 laboratory of 2,500,000.
_SIGNS, _DRAWN = "23456789ACDEFGHJKMNPRTUVWXYZ", 6
# No hyphen, which parts it from the rest of the number.
_VALID = re.compile("[0-9A-ZА-Я]{1,8}")
_MULTICAST = 1 << 40


def has_marks(archive: Path) -> bool:
    """It then keeps to them, since a terminal that lacks the server's address is easily opened."""
    return (archive / NUMBERS / _MARKS).is_dir()


def owner_of(archive: Path) -> str:
    """What a cloned disk, a copied folder or a restored backup does not bring along."""
    folder = archive / NUMBERS / _MARKS
    folder.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        (folder / _WITNESS).touch(exist_ok=False)
    witness = (folder / _WITNESS).stat()
    card = uuid.getnode()
    card = 0 if card & _MULTICAST else card  # that one is random: no network card was found
    traits = (platform.node(), card, str(archive.resolve()), witness.st_ino, witness.st_ctime_ns)
    return hashlib.sha256(ascii(traits).encode()).hexdigest()[:24]


def mark_of(archive: Path) -> str:
    path = _path(archive)
    with suppress(FileExistsError):
        if not path.exists():
            create_whole(path, drawn_mark().encode())
    with suppress(InputError):
        return valid_mark(path.read_text("utf-8", errors="replace"))
    return keep_mark(archive, drawn_mark())


def drawn_mark() -> str:
    return "".join(secrets.choice(_SIGNS) for _ in range(_DRAWN))


def keep_mark(archive: Path, mark: str) -> str:
    replace_whole(_path(archive), mark.encode())
    return mark


def valid_mark(text: str) -> str:
    if not _VALID.fullmatch(mark := text.strip().upper()):
        raise InputError(
            "метка стенда — от 1 до 8 букв и цифр, например Б2",
            "a bench's mark is 1 to 8 letters and digits, such as B2",
        )
    return mark


def _path(archive: Path) -> Path:
    return archive / NUMBERS / _MARKS / f"{owner_of(archive)}.txt"
