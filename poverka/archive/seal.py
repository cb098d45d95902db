"""`seal.json`: the SHA-256 of every file of a run, and the station's signature over them."""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path

from poverka.archive.signing import SigningKey, is_signed
from poverka.errors import InputError, refusal
from poverka.text import Text

SEAL = "seal.json"
_FORMAT = 1
# What the lock and the file managers leave behind. Nothing reads them as part of a run.
_LITTER = {".run.lock", ".run.holder", "thumbs.db", "desktop.ini", ".ds_store"}

_CHANGED = Text("файл изменён", "the file has been changed")
_MISSING = Text("файла нет", "the file is missing")
_ADDED = Text("файл добавлен после опечатывания", "the file was added after sealing")
_UNREADABLE = Text("файл не читается", "the file cannot be read")


@dataclass(frozen=True)
class Seal:
    format: int
    time: str
    #: Made by `poverka report`, not by the run as it ended.
    late: bool
    signer: str | None
    #: By path within the folder, with "/".
    files: dict[str, str]

    def content(self) -> bytes:
        """What is hashed and signed."""
        return json.dumps(asdict(self), separators=(",", ":")).encode()

    def file(self, signature: str | None) -> bytes:
        own = {"sha256": hashlib.sha256(self.content()).hexdigest(), "signature": signature}
        return json.dumps(asdict(self) | own, indent=1).encode() + b"\n"


def digest(path: Path) -> str:
    if not path.is_file():  # a pipe would be waited on for ever
        raise OSError(0, "not a regular file", str(path))
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _names(folder: Path) -> set[str]:
    names = set()
    for parent, folders, files in os.walk(folder):
        links = [name for name in folders if Path(parent, name).is_symlink()]
        for name in files + links:
            if name.lower() not in _LITTER:
                names.add(Path(parent, name).relative_to(folder).as_posix())
    return names - {SEAL}


def seal_folder(folder: Path, key: SigningKey | None, *, late: bool = False) -> None:
    """An `InputError` leaves the folder unsealed, and otherwise as it was."""
    partial = folder / f"{SEAL}.part"
    try:
        files = {name: digest(folder / name) for name in sorted(_names(folder) - {partial.name})}
        now = datetime.now().astimezone().isoformat(timespec="seconds")
        seal = Seal(_FORMAT, now, late, key.signer if key else None, files)
        with partial.open("wb") as file:
            file.write(seal.file(key.sign(seal.content()) if key else None))
            file.flush()
            os.fsync(file.fileno())
        partial.replace(folder / SEAL)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise InputError(
            "Папка не опечатана: {cause}\nДанные целы. Устраните причину и выполните: {command}",
            "The folder was not sealed: {cause}\n"
            "The data is safe. Mend the cause and run: {command}",
            cause=error.strerror,
            command=f'poverka report "{folder}"',
        ) from None


def read_seal(folder: Path) -> Seal | None:
    """None if there is none; an `InputError` if it is not byte for byte as it was written."""
    path = folder / SEAL
    if not os.path.lexists(path):
        return None
    try:
        content = path.read_bytes()
    except OSError:
        content = b""
    return parse_seal(content, path)


def parse_seal(content: bytes, path: Path | str) -> Seal:
    try:
        fields = json.loads(content)
        signature, _ = fields.pop("signature"), fields.pop("sha256")
        seal = Seal(**fields)
        whole = seal.file(signature) == content and isinstance(seal.files, dict)
        if seal.signer is not None or signature is not None:
            whole = whole and is_signed(seal.content(), seal.signer or "", signature)
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        whole = False
    if not whole:
        raise InputError(
            "{path}: опись или её подпись изменена или не читается",
            "{path}: the manifest or its signature has been changed, or cannot be read",
            path=path,
        )
    if seal.format != _FORMAT:
        raise InputError(
            "{path}: опись составлена более новой версией poverka; обновите её",
            "{path}: a newer poverka made this seal; update this one",
            path=path,
        )
    return seal


def differences(folder: Path, seal: Seal) -> dict[str, Text]:
    """What is wrong with each file that is not as it was sealed."""
    present, found = _names(folder), {}
    for name in sorted(present | seal.files.keys()):
        if name not in present:
            found[name] = _MISSING
        elif name not in seal.files:
            found[name] = _ADDED
        else:
            try:
                if digest(folder / name) != seal.files[name]:
                    found[name] = _CHANGED
            except OSError:
                found[name] = _UNREADABLE
    return {name: Text.join(": ", [folder / name, what]) for name, what in found.items()}


def require_unbroken(folder: Path) -> Seal | None:
    """The seal, if there is one. Work on a changed folder would seal the change in."""
    seal = read_seal(folder)
    if seal and (found := differences(folder, seal)):
        broken = Text(
            "Печать папки нарушена; восстановите её из резервной копии.",
            "The folder's seal is broken; restore the folder from a backup.",
        )
        raise refusal([*found.values(), broken])
    return seal
