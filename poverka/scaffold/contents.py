"""Which files make the starter. The build runs this alone, so it imports nothing of ours."""

from collections.abc import Iterator
from pathlib import Path

# Never all of `reports`, which holds the archive. Messages and comments point to `docs`.
FOLDERS = ("docs", "instruments", "procedures", "reports/templates", "sim", "stations")
_LITTER = (".pyc", ".lock", ".holder", ".part", ".orig", ".rej", ".bak", "~", ".key", ".pem")
# Under their real names they would act on this repository.
_DOTTED = {"gitignore": ".gitignore", "gitattributes": ".gitattributes"}
_PACKAGE = Path(__file__).resolve().parents[1]


def _files_in(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.name.startswith(".") or path.name == "__pycache__" or path.name.endswith(_LITTER):
            continue
        yield from _files_in(path) if path.is_dir() else [path]


def laboratory_files(root: Path) -> dict[str, Path]:
    """What a checkout, or the wheel's copy of it, gives to the starter."""
    paths = [root / "conftest.py", *(path for name in FOLDERS for path in _files_in(root / name))]
    return {path.relative_to(root).as_posix(): path for path in paths}


def starter_root() -> Path:
    """An editable install has no copy: there the starter is the checkout itself."""
    copy = _PACKAGE / "starter"
    return copy if copy.is_dir() else _PACKAGE.parent


def starter() -> dict[str, bytes]:
    """Every file of a new laboratory, by its path there."""
    template = _PACKAGE / "scaffold" / "template"
    files = laboratory_files(starter_root())
    for path in _files_in(template):
        name = path.relative_to(template).as_posix()
        files[_DOTTED.get(name, name)] = path
    return {name: path.read_bytes() for name, path in sorted(files.items())}
