"""`poverka init`: a new laboratory, or newer files for one that exists."""

import argparse
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from poverka.cli import add_language, languages
from poverka.errors import InputError
from poverka.scaffold.contents import starter, starter_root
from poverka.scaffold.launchers import launchers
from poverka.scaffold.manifest import MANIFEST
from poverka.scaffold.writing import OFFERED, Fate, create, update
from poverka.text import Text
from poverka.version import VERSION

_HEADINGS = {
    Fate.ADDED: Text("Добавлены", "Added"),
    Fate.UPDATED: Text("Обновлены", "Updated"),
    Fate.REMOVED: Text("Удалены: их нет в этой версии", "Removed: not in this release"),
    Fate.CHANGED: Text("Оставлены: изменены вами", "Left: changed by you"),
    Fate.CHANGED_ON_BOTH_SIDES: Text(
        "Оставлены ваши; сравните с новыми в {offered}",
        "Left as yours; compare with the new ones in {offered}",
    ),
    Fate.DELETED: Text(
        "Удалены вами и не восстановлены; копии в {offered}",
        "Deleted by you and not restored; copies are in {offered}",
    ),
    Fate.CHANGED_AND_DROPPED: Text(
        "Оставлены: изменены вами, а в этой версии их нет",
        "Left: changed by you, and not in this release",
    ),
    Fate.CHANGED_AND_MOVED: Text(
        "Оставлены ваши и действуют вместо перенесённых в другие папки; новые в {offered}",
        "Left as yours, and used in place of those that moved to other folders;"
        " the new ones are in {offered}",
    ),
    Fate.OWN: Text(
        "Стенды, реестр и типы не обновляются; новые примеры в {offered}",
        "Stations, the register and the types are never updated; new examples are in {offered}",
    ),
    Fate.KEPT: Text(
        "Прежние процедуры сохранены для poverka recheck",
        "The outgoing procedures are kept for poverka recheck",
    ),
}
_CREATED = Text(
    "Лаборатория создана: {folder}\nПрочтите README.md и выполните в этой папке: {command}\n"
    "Панель открывает двойной щелчок по файлу poverka-panel.",
    "The laboratory is ready: {folder}\nRead README.md, and run in that folder: {command}\n"
    "A double click on the file poverka-panel opens the panel.",
)
_UPDATED = Text(
    "{folder}: обновление до poverka {version} закончено. Проверьте лабораторию: pytest",
    "{folder}: the update to poverka {version} is done. Try the laboratory: pytest",
)
_FIRST_COMMAND = "pytest procedures/ek270 --station=lab2"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, nargs="?", metavar="DIR", help="папка лаборатории / its folder"
    )
    parser.add_argument(
        "--update",
        action="store_true",
        help="обновить файлы, которых вы не меняли / renew the files that you have not changed",
    )
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    try:
        folder = _folder(arguments.folder, updating=arguments.update)
        files = starter() | launchers(folder, sys.executable, windows=sys.platform == "win32")
        fates = (update if arguments.update else create)(folder, files, VERSION)
    except OSError as error:
        raise InputError(
            "{path}: {cause}. Устраните причину и повторите команду: она продолжит работу",
            "{path}: {cause}. Mend that and repeat the command: it will go on from there",
            path=error.filename2 or error.filename or arguments.folder or ".",
            cause=error.strerror,
        ) from None
    if not arguments.update:
        fates = {name: fate for name, fate in fates.items() if fate is not Fate.ADDED}
    for heading, names in _sections(fates):
        print(" / ".join(heading[language] for language in languages(arguments)) + ":")
        print(*(f"  {name}" for name in names), sep="\n")
    done = _UPDATED if arguments.update else _CREATED
    for language in languages(arguments):
        print(done.format(folder=folder, version=VERSION, command=_FIRST_COMMAND)[language])
    return 0


def _folder(given: Path | None, *, updating: bool) -> Path:
    if given is None and not updating:
        raise InputError(
            "Укажите папку, например: poverka init mylab", "Name a folder: poverka init mylab"
        )
    here = Path.cwd()
    above = (place for place in (here, *here.parents) if (place / MANIFEST).is_file())
    folder = (given.expanduser() if given else next(above, here)).resolve()
    if folder.exists() and not folder.is_dir():
        raise InputError(
            "{path} — файл; укажите папку", "{path} is a file; name a folder", path=folder
        )
    if folder == starter_root():
        raise InputError(
            "{path} — исходные файлы самой poverka; укажите другую папку",
            "{path} is poverka's own source; name another folder",
            path=folder,
        )
    return folder


def _sections(fates: Mapping[str, Fate]) -> Iterator[tuple[Text, list[str]]]:
    for fate, heading in _HEADINGS.items():
        if names := [name for name in fates if fates[name] is fate]:
            yield heading.format(offered=OFFERED), names
