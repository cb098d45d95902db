"""The source that a run keeps of its procedure, and the choice of source for a recheck."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp

from poverka.archive.run_folder import SOURCE, keep_copy
from poverka.archive.seal import require_unbroken
from poverka.errors import InputError
from poverka.journal.history import History, Version
from poverka.lab.kept_versions import kept_in, released
from poverka.lab.laboratory import Laboratory
from poverka.lab.source import SourceFiles, code_checksum, code_folders, gather, read_zipped
from poverka.run.preparation import Job
from poverka.text import Text

_CURRENT = Text("текущая процедура лаборатории", "the laboratory's current procedure")
_SAME = Text(", та же, что при поверке", ", the one that the run names")
_ANOTHER = Text(
    "; при поверке была другая (версия {version}, {sha256})",
    "; the run was made by another (version {version}, {sha256})",
)
_NOT_KEPT = Text(", и она не сохранена", ", which is not kept")
_OTHER_IMPORTS = Text(
    "; файлы, которыми она пользуется, с тех пор изменились",
    "; files that it uses have changed since",
)
_KEPT = Text("сохранённая версия {path}", "the kept version {path}")
_ARCHIVED = Text(
    "печать цела; выполняется код из папки поверки: {path}",
    "the seal is intact; executing code from the run's folder: {path}",
)


@dataclass(frozen=True)
class Choice:
    """Code to recheck with."""

    description: Text
    #: Where it was unpacked; None for the laboratory's own.
    root: Path | None = None


def keep_source(job: Job, folder: Path, warn: Callable[[Text], None]) -> str | None:
    """Returns its checksum. A run can do without it."""
    laboratory = job.laboratory
    try:
        source = gather(laboratory.root, laboratory.procedures, [job.procedure.name])
        content = source.zipped()
    except InputError as error:
        warn(error.message)
    except OSError as error:
        text = Text("исходный код процедуры не сохранён: ", "the procedure's source was not kept: ")
        warn(text + f"{error.filename}: {error.strerror}")
    else:
        keep_copy(_in_folder(folder, source.sha256), content)
        return source.sha256
    return None


def as_archived(folder: Path, history: History, version: Version, scratch: Path) -> Choice:
    """The copy in the run's folder. The seal and the journal must both vouch for it."""
    if require_unbroken(folder) is None:
        raise InputError(
            "{path}: папка не опечатана, и код из неё не выполняется. Обойдитесь без --as-archived",
            "{path} is not sealed, so no code from it is run. Recheck without --as-archived",
            path=folder,
        )
    # A run that began with no copy has one from its resume, which took the same procedure.
    sha256 = version.source or next((v.source for v in history.versions if v.source), None)
    if sha256 is None:
        raise InputError(
            "{path}: в папке нет исходного кода процедуры. Обойдитесь без --as-archived",
            "{path} holds no source of its procedure. Recheck without --as-archived",
            path=folder,
        )
    path = _in_folder(folder, sha256)
    if (source := read_zipped(path)).sha256 != sha256:
        raise InputError(
            "{path}: это не тот код, который назван в журнале",
            "{path} is not the source that the journal names",
            path=path,
        )
    return Choice(_ARCHIVED.format(path=path), _unpack(source, path, scratch))


def current(laboratory: Laboratory, version: Version) -> Choice:
    if not _has_procedure(laboratory.root, laboratory, version):
        return Choice(_CURRENT + _another(version))
    whole = _has_source(laboratory.root, laboratory, version)
    return Choice(_CURRENT + _SAME + ("" if whole else _OTHER_IMPORTS))


def as_named(
    laboratory: Laboratory, version: Version, scratch: Path, warn: Callable[[Text], None]
) -> Choice:
    """The laboratory's or a release's code with the run's checksum, or else the nearest one."""
    nearest, of_its_time = None, None
    for choice in _candidates(laboratory, version, scratch, warn):
        root = choice.root or laboratory.root
        if choice.root and (root / laboratory.procedures / version.procedure["name"]).is_dir():
            of_its_time = of_its_time or choice
        if _has_procedure(root, laboratory, version):
            if _has_source(root, laboratory, version):
                return Choice(choice.description + (_SAME if choice.root else ""), choice.root)
            if nearest is None:
                remark = _SAME + _OTHER_IMPORTS if choice.root else ""
                nearest = Choice(choice.description + remark, choice.root)
    # A run from before sources were kept is nearer to the oldest code than to a later version.
    if not nearest and of_its_time and not version.source and _is_superseded(laboratory, version):
        return Choice(of_its_time.description + _another(version) + _NOT_KEPT, of_its_time.root)
    return nearest or Choice(current(laboratory, version).description + _NOT_KEPT)


def _another(version: Version) -> Text:
    named = version.procedure
    return _ANOTHER.format(version=named["version"], sha256=named["sha256"][:12])


def _is_superseded(laboratory: Laboratory, version: Version) -> bool:
    procedure = laboratory.procedure_in(laboratory.procedures_folder / version.procedure["name"])
    return procedure is None or procedure.version != version.procedure["version"]


def _candidates(
    laboratory: Laboratory, version: Version, scratch: Path, warn: Callable[[Text], None]
) -> Iterator[Choice]:
    # A run that names no source is older than any update, and its imports may have been updated.
    kept = kept_in(laboratory.root)
    for path in [None, *kept, *released()] if version.source else [*kept, None, *released()]:
        if path is None:
            yield current(laboratory, version)
            continue
        try:
            root = _unpack(read_zipped(path), path, scratch)
        except InputError as error:
            warn(error.message)
        else:
            yield Choice(_KEPT.format(path=path), root)


def _has_procedure(root: Path, laboratory: Laboratory, version: Version) -> bool:
    folders = code_folders(root, laboratory.procedures, version.procedure["name"])
    return code_checksum(folders) == version.procedure["sha256"]


def _has_source(root: Path, laboratory: Laboratory, version: Version) -> bool:
    names = [version.procedure["name"]]
    return not version.source or gather(root, laboratory.procedures, names).sha256 == version.source


def _in_folder(folder: Path, sha256: str) -> Path:
    return folder / SOURCE / Path(f"{sha256[:12]}.zip").name


def _unpack(source: SourceFiles, path: Path, scratch: Path) -> Path:
    root = Path(mkdtemp(dir=scratch)).resolve()
    try:
        source.write_into(root)
    except OSError as error:
        raise InputError(
            "{path}: не распаковывается: {name}: {cause}",
            "{path} cannot be unpacked: {name}: {cause}",
            path=path,
            name=error.filename,
            cause=error.strerror,
        ) from None
    return root
