"""A procedure's source, with all that it imports from the laboratory, and the ZIP that keeps it."""

import ast
import hashlib
import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path, PurePosixPath, PureWindowsPath

from poverka.errors import InputError
from poverka.lab.moved_modules import OTHER_NAME, file_of
from poverka.text import Text

MOST_MEGABYTES, MOST_FILES = 16, 5000
_MOST_BYTES, _LARGEST_DATA_FILE = MOST_MEGABYTES * 2**20, 2**20
# A call's first argument, as in `import_module`.
_DOTTED_NAME = re.compile(rb"""\(\s*["'](\w+(?:\.\w+)+)["']""")
_TOO_LARGE = Text("больше {size} МБ или {n} файлов", "more than {size} MB or {n} files").format(
    size=MOST_MEGABYTES, n=MOST_FILES
)


@dataclass(frozen=True)
class SourceFiles:
    #: By path within the laboratory, with "/".
    files: Mapping[str, bytes]

    @cached_property
    def sha256(self) -> str:
        return _digest(sorted(self.files.items()))

    def zipped(self) -> bytes:
        """Nothing of the time or the platform goes in."""
        if len(self.files) > MOST_FILES or sum(map(len, self.files.values())) > _MOST_BYTES:
            raise InputError(
                "исходный код процедуры не сохранён: в нём {why}",
                "the procedure's source was not kept: it has {why}",
                why=_TOO_LARGE,
            )
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, content in sorted(self.files.items()):
                entry = zipfile.ZipInfo(name)
                entry.create_system, entry.external_attr = 3, 0o644 << 16
                archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
        return buffer.getvalue()

    def write_into(self, folder: Path) -> None:
        for name, content in self.files.items():
            path = (folder / name).resolve()
            if not path.is_relative_to(folder.resolve()):  # Windows has devices by plain names
                raise OSError(0, "not a file's name", name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


def read_zipped(path: Path) -> SourceFiles:
    """Only reads: none of it is run, and every name is a plain relative one."""
    try:
        if not path.is_file():
            raise _unusable(path, Text("нет такого файла", "no such file"))
        if path.stat().st_size > 2 * _MOST_BYTES:
            raise _unusable(path, _TOO_LARGE)
        with zipfile.ZipFile(path) as archive:
            entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
            if len(entries) > MOST_FILES or sum(e.file_size for e in entries) > _MOST_BYTES:
                raise _unusable(path, _TOO_LARGE)
            return SourceFiles(dict(_unpacked(archive, entry, path) for entry in entries))
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error):
        raise _unusable(path, Text("файл повреждён", "the file is damaged")) from None


def _unpacked(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, path: Path) -> tuple[str, bytes]:
    name = entry.filename
    parts = PureWindowsPath(name).parts  # Windows' rules cover both kinds of slash
    if not parts or ":" in name or name[0] in "/\\" or not all(p.strip(". ") for p in parts):
        outside = Text("имя {name} ведёт за пределы папки", "the name {name} leads outside")
        raise _unusable(path, outside.format(name=ascii(name)))
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile  # other methods are unpacked whole, whatever size is stated
    with archive.open(entry) as file:
        return name, file.read(entry.file_size + 1)


def _unusable(path: Path, why: Text) -> InputError:
    return InputError(
        "{path}: сохранённый исходный код не читается: {why}",
        "{path}: the kept source cannot be read: {why}",
        path=path,
        why=why,
    )


def code_folders(root: Path, package: str, procedure: str) -> list[Path]:
    """The procedure's own, then those beside it that it names."""
    parent = root.joinpath(*package.split("."))
    code = b"".join(path.read_bytes() for path in (parent / procedure).rglob("*.py"))
    named = set(re.findall(rf"\b{re.escape(package)}\.(\w+)", code.decode(errors="replace")))
    return [parent / procedure, *sorted(parent / name for name in named - {procedure})]


def code_checksum(folders: Iterable[Path]) -> str:
    """The same on every platform: names are sorted as text, and CR LF counts as LF."""
    return _digest(
        entry
        for folder in folders
        for entry in sorted((_name(p, folder), _code(p)) for p in folder.rglob("*.py"))
    )


def gather(root: Path, package: str, procedures: Iterable[str]) -> SourceFiles:
    """Their folders, the conftest files above them, and what all these import from under `root`."""
    folders = {folder for name in procedures for folder in code_folders(root, package, name)}
    waiting = [path for folder in folders for path in folder.rglob("*.py")]
    above = {PurePosixPath(_name(folder, root)).parent for folder in folders}
    waiting += [root / p / "conftest.py" for each in above for p in (each, *each.parents)]
    ours = {path.stem for path in root.iterdir()} - {"poverka"}
    files: dict[str, bytes] = {}
    seen: set[str] = set()
    while waiting:
        path = waiting.pop()
        if (name := _name(path, root)) in files or not path.is_file():
            continue
        files[name] = _code(path)
        for module in _imports(name, files[name]) - seen:
            seen.add(module)
            if (parts := module.split("."))[0] in ours:
                for depth in range(1, len(parts) + 1):
                    place = root.joinpath(*parts[:depth])
                    waiting += [place / "__init__.py", place.with_name(f"{place.name}.py")]
                    if other := OTHER_NAME.get(".".join(parts[:depth])):
                        waiting.append(root / file_of(other))
    return SourceFiles(files | _data(root, folders, files))


def _data(root: Path, folders: Iterable[Path], code: Mapping[str, bytes]) -> dict[str, bytes]:
    """Tables that lie beside the code, the smallest first, while there is room."""
    text = b"".join(code.values())
    found = []
    for path in (path for folder in folders for path in folder.rglob("*")):
        name = _name(path, root)
        if name in code or re.search(r"(^|/)(\.|__pycache__)", name) or not path.is_file():
            continue
        # A TOML file that the code does not name is some unit's passport.
        if path.suffix.lower() != ".toml" or path.name.encode(errors="replace") in text:
            found.append((path.stat().st_size, name))
    data, room = {}, _MOST_BYTES - len(text)
    for size, name in sorted(found)[: max(MOST_FILES - len(code), 0)]:
        if size <= min(room, _LARGEST_DATA_FILE):
            data[name], room = (root / name).read_bytes(), room - size
    return data


@lru_cache(maxsize=512)  # the units of a batch have the same source
def _imports(name: str, code: bytes) -> frozenset[str]:
    """Every name that may be a module's, with those in strings, as in `pytest_plugins`."""
    package = PurePosixPath(name).parent.parts
    try:
        names = {".".join(package), *_names_in(ast.parse(code), package)}
    except (SyntaxError, ValueError):
        return frozenset()
    return frozenset({*names, *map(bytes.decode, _DOTTED_NAME.findall(code))} - {""})


def _names_in(tree: ast.AST, package: tuple[str, ...]) -> Iterator[str]:
    for node in _statements(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            module = [*base, *filter(None, [node.module])]
            yield from (".".join([*module, alias.name]).removesuffix(".*") for alias in node.names)
        elif (
            isinstance(node, ast.Assign) and getattr(node.targets[0], "id", "") == "pytest_plugins"
        ):
            yield from re.findall(r"'([\w.]+)'", ast.unparse(node.value))


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Expressions are nine tenths of a tree, and hold no import."""
    for part in ("body", "orelse", "handlers", "finalbody", "cases"):
        for statement in getattr(node, part, ()):
            yield statement
            yield from _statements(statement)


def _name(path: Path, folder: Path) -> str:
    return path.relative_to(folder).as_posix()


def _code(path: Path) -> bytes:
    return path.read_bytes().replace(b"\r\n", b"\n")


def _digest(files: Iterable[tuple[str, bytes]]) -> str:
    digest = hashlib.sha256()
    for name, content in files:
        digest.update(name.encode(errors="replace") + b"\0" + content + b"\0")
    return digest.hexdigest()
