"""One file of readings serves one unit."""

import hashlib
from pathlib import Path

from poverka.archive.local_store import LocalStore
from poverka.archive.mistakes import declaration_on
from poverka.archive.search import summaries
from poverka.archive.store import Tables
from poverka.archive.summary import Summary, folded
from poverka.errors import refusal
from poverka.logged.likeness import Likeness, NotedFile
from poverka.text import Text

_USED = Text(
    "{file}: эти показания уже есть в архиве у другого прибора: {model} № {serial}, {folder}",
    "{file}: the archive holds these readings for another unit: {model} No. {serial}, {folder}",
)
_ADVICE = Text(
    "Возьмите файл прибора № {serial}. Если файл верен, а ошибочна та поверка, объявите это в "
    'архиве панели или командой: poverka mistaken "{folder}" --by ФАМИЛИЯ --reason ПРИЧИНА',
    "Take the file of unit No. {serial}. If the file is right and that run was the mistake, say so "
    'in the panel\'s archive, or by: poverka mistaken "{folder}" --by NAME --reason REASON',
)
_UNSEEN = Text(
    "С этой поверкой файл показаний не сверен: ",
    "The readings file was not compared with this run: ",
)


def require_unused(archive: Path, file: NotedFile, model: str, serial: str) -> list[Text]:
    """An `InputError` if a real run of another unit has them. Returns what could not be read."""
    if not archive.exists():
        return []
    digest = hashlib.sha256(file.content).hexdigest()
    measured = file.measured_series()
    series = [Likeness(each) for each in measured]

    def question(tables: Tables) -> list[Summary]:
        same = [
            key
            for key, sha256, figures in tables.readings_near(digest, set().union(*measured))
            if sha256 == digest or any(each.is_in(figures) for each in series)
        ]
        return [run for key in same for run in summaries(tables, "key = ?", [key])]

    holders, problems = LocalStore(archive).ask(question)
    others = [
        run
        for run in holders
        if (folded(run["model"]), folded(run["serial"])) != (folded(model), folded(serial))
        and not declaration_on(archive / run["folder"], run["id"])
    ]
    if others:
        lines = [_USED.format(file=file.path.name, **run) for run in others]
        raise refusal([*lines, _ADVICE.format(serial=serial, folder=archive / others[0]["folder"])])
    return [_UNSEEN + problem for problem in problems]
