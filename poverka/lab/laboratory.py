"""A laboratory: the folder whose `conftest.py` says where its stations and code are."""

import importlib
import runpy
import sys
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from poverka.errors import InputError
from poverka.lab.moved_modules import keep_released_imports
from poverka.lab.procedure import Procedure
from poverka.validation import suggestion


@dataclass(frozen=True, kw_only=True)
class Laboratory:
    """Folders are relative to `root`; `procedures`, `benches` and `emulators` are packages."""

    root: Path
    stations: str
    register: str
    templates: str
    archive: str
    procedures: str
    benches: str
    emulators: str
    #: `postgresql://…`, with no password. The variable `POVERKA_SERVER` comes before it.
    server: str | None = None

    def __post_init__(self) -> None:
        keep_released_imports()  # an edited `instruments/__init__.py` was not updated to do it

    def station_names(self) -> list[str]:
        return sorted(path.stem for path in (self.root / self.stations).glob("*.toml"))

    def station_file(self, name_or_file: str) -> Path:
        given = Path(name_or_file)
        if given.suffix.lower() == ".toml" or len(given.parts) > 1:
            beside = self.root / self.stations / given
            return beside if not given.exists() and beside.exists() else given
        if name_or_file in self.station_names():
            return self.root / self.stations / f"{name_or_file}.toml"
        raise InputError(
            "--station: нет станции «{name}»{hint}",
            "--station: there is no station '{name}'{hint}",
            name=name_or_file,
            hint=suggestion(name_or_file, self.station_names()),
        )

    @property
    def procedures_folder(self) -> Path:
        return self.root.joinpath(*self.procedures.split(".")).resolve()

    def module(self, name: str) -> ModuleType:
        """Import one of the laboratory's modules."""
        if str(self.root) not in sys.path:
            sys.path.insert(0, str(self.root))
        return importlib.import_module(name)

    def procedure_in(self, folder: Path) -> Procedure[Any, Any] | None:
        """The procedure of that folder, with all its operations, whichever tests were asked for."""
        modules = (
            self.module(f"{self.procedures}.{folder.name}.{path.stem}")
            for path in sorted(folder.glob("test_*.py"))
        )
        found = [v for m in modules for v in vars(m).values() if isinstance(v, Procedure)]
        return next((p for p in found if p.name == folder.name), None)

    def all_procedures(self) -> list[Procedure[Any, Any]]:
        folders = sorted({path.parent for path in self.procedures_folder.glob("*/test_*.py")})
        return [procedure for procedure in map(self.procedure_in, folders) if procedure]


def find_laboratory(start: Path) -> Laboratory:
    """The laboratory that holds that folder."""
    for folder in (start, *start.parents):
        conftest = folder / "conftest.py"
        # Only a laboratory's conftest is run, not that of any project above it.
        if conftest.is_file() and b"Laboratory(" in conftest.read_bytes():
            laboratory = runpy.run_path(str(conftest)).get("laboratory")
            if isinstance(laboratory, Laboratory):
                return laboratory
    raise InputError(
        "{folder} — не папка лаборатории: перейдите туда, где лежат conftest.py и stations",
        "{folder} is not in a laboratory: go to the folder that holds conftest.py and stations",
        folder=start,
    )
