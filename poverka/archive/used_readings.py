"""One file of readings serves one unit."""

import hashlib
from pathlib import Path

from poverka.archive.local_store import LocalStore
from poverka.archive.mistakes import declaration_on
from poverka.archive.search import summaries
from poverka.archive.server.other_benches import is_here, quick_catalogue
from poverka.archive.store import Tables
from poverka.archive.summary import Summary, folded
from poverka.errors import PoverkaError, refusal
from poverka.lab.laboratory import Laboratory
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
_ADVICE_ELSEWHERE = Text(
    "Возьмите файл прибора № {serial}. Если файл верен, а ошибочна та поверка, объявите это на "
    "стенде {bench} и выполните там poverka sync.",
    "Take the file of unit No. {serial}. If the file is right and that run was the mistake, say so "
    "on the bench {bench}, and run poverka sync there.",
)
_UNSEEN = Text(
    "С этой поверкой файл показаний не сверен: ",
    "The readings file was not compared with this run: ",
)
_ONLY_HERE = Text(
    "Файл показаний сверен только с поверками этого стенда: ",
    "The readings file was compared with this bench's runs only: ",
)


def require_unused(
    archive: Path, file: NotedFile, model: str, serial: str, laboratory: Laboratory | None = None
) -> list[Text]:
    """An `InputError` if a real run of another unit has them. Returns what was not compared.

    The runs of all benches count if the laboratory has a server and it answers soon.
    """
    digest = hashlib.sha256(file.content).hexdigest()
    measured = file.measured_series()
    series = [Likeness(each) for each in measured]

    def question(tables: Tables) -> list[Summary]:
        same = [
            key
            for key, sha256, figures in tables.readings_near(digest, set().union(*measured))
            if sha256 == digest or any(each.is_in(figures) for each in series)
        ]
        holders = (run for key in same for run in summaries(tables, "key = ?", [key]))
        unit = folded(model), folded(serial)
        return [run for run in holders if (folded(run["model"]), folded(run["serial"])) != unit]

    holders, problems = LocalStore(archive).ask(question) if archive.exists() else ([], [])
    if others := [run for run in holders if not declaration_on(archive / run["folder"], run["id"])]:
        lines = [_USED.format(file=file.path.name, **run) for run in others]
        raise refusal([*lines, _ADVICE.format(serial=serial, folder=archive / others[0]["folder"])])
    warnings = [_UNSEEN + problem for problem in problems]
    try:
        server = quick_catalogue(laboratory)
        holders, problems = server.ask(question) if server else ([], [])
    except PoverkaError as error:
        return [*warnings, _ONLY_HERE + error.message]
    if others := [run for run in holders if not (run["mistaken"] or is_here(archive, run))]:
        lines = [_USED.format(file=file.path.name, **run) for run in others]
        raise refusal([*lines, _ADVICE_ELSEWHERE.format(serial=serial, bench=others[0]["bench"])])
    return warnings + [_UNSEEN + problem for problem in problems]
