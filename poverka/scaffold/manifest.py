"""What a laboratory was given, by which its own changes are told from an older release."""

import hashlib
from pathlib import Path, PureWindowsPath
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ValidationError

from poverka.errors import InputError

MANIFEST = ".poverka/starter.json"


def fingerprint(content: bytes) -> str:
    """Blind to what git and Windows editors do unasked: CRLF and a byte order mark."""
    if b"\0" not in content:
        content = content.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n")
    return hashlib.sha256(content).hexdigest()


def _inside(name: str) -> str:
    # An update deletes files by these names. Windows' rules cover both kinds of slash.
    path = PureWindowsPath(name)
    if path.anchor or ".." in path.parts or not path.parts:
        raise ValueError(name)
    return name


_Name = Annotated[str, AfterValidator(_inside)]


class Manifest(BaseModel):
    """`pending` has what unfinished updates may have written already."""

    format: Literal[1] = 1
    version: str
    files: dict[_Name, str]
    pending: dict[_Name, list[str]] = {}

    def gave(self, name: str, found: str | None) -> bool:
        return found is not None and found in (self.files.get(name), *self.pending.get(name, ()))

    def stored(self) -> bytes:
        return self.model_dump_json(indent=1).encode() + b"\n"


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(
            "{folder}: нет {name}. Укажите папку лаборатории или выполните poverka init"
            " без --update: он только добавит недостающие файлы",
            "{folder} has no {name}. Name the laboratory's folder, or run poverka init"
            " without --update: it only adds the files that are missing",
            folder=folder,
            name=MANIFEST,
        )
    try:
        return Manifest.model_validate_json(path.read_bytes().removeprefix(b"\xef\xbb\xbf"))
    except ValidationError:
        raise InputError(
            "{path} повреждён. Восстановите его из копии либо удалите и выполните poverka init",
            "{path} is damaged. Restore it from a backup, or delete it and run poverka init",
            path=path,
        ) from None
