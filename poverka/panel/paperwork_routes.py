"""What a page may ask for a finished run's documents, and for the file of the state register."""

import io
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any, get_args

from flask import Flask, Response, abort, send_file

from poverka.archive.protocols import short_protocol
from poverka.archive.summary import Summary, read_record, stands
from poverka.errors import InputError, PoverkaError
from poverka.export.arshin import Revision, gaps
from poverka.export.blanks import blanks
from poverka.export.certificate import certificate_of, lacking_for_a_number
from poverka.export.kept_facts import KeptFacts, case_of
from poverka.export.selection import current_record
from poverka.export.submission import Attachments, gather
from poverka.export.supplement import Case
from poverka.panel.archived import Archived, asked_language, in_words
from poverka.panel.server import field
from poverka.panel.tasks import Task, Tasks


def add_paperwork_routes(app: Flask, archived: Archived, tasks: Tasks) -> None:
    def of_the_period(since: date, until: date) -> tuple[dict[Path, Summary], list[Any]]:
        found = archived.search(since=since, until=until, simulated=False, limit=None)
        runs = {folder: run for run in found.runs if (folder := archived.folder(run))}
        return runs, in_words(found.problems)

    @app.get("/api/paperwork")
    def paperwork() -> dict[str, Any]:
        run, folder = archived.asked_run()
        successors = archived.search(run=run["replaced_by"]).runs if run["replaced_by"] else []
        view = {"run": archived.listed(run), "successor": next(iter(successors), None)}
        if not stands(run):
            return view
        try:
            case = case_of(folder, current_record(folder))
        except InputError as error:
            return view | {"obstacle": error.message.words()}
        valid_until = case.valid_until and case.valid_until.isoformat()
        form = _form(folder, case, lacking_for_a_number(case))
        return view | {"blanks": form, "valid_until": valid_until}

    @app.post("/api/paperwork")
    def keep() -> dict[str, Any]:
        _, folder = archived.asked_run()
        record = read_record(folder)
        given = (field(name, str) for name in ("subject", "name", "text"))
        KeptFacts.of(folder, record).keep(record, *given)
        return {}

    @app.get("/archive/certificate")
    def certificate() -> Response:
        (_, folder), language = archived.asked_run(), asked_language()
        return _document(lambda: certificate_of(folder, archived.templates, language))

    @app.get("/archive/short")
    def short() -> Response:
        (_, folder), language = archived.asked_run(), asked_language()
        name = f"{folder.name}.short.{language}.pdf"
        return _document(lambda: (name, short_protocol(folder, archived.templates, language)))

    @app.post("/api/arshin/review")
    def review() -> dict[str, str]:
        since, until, revision = _day("since"), _day("until"), _one_of("revision", Revision)

        def work(_: Task) -> dict[str, Any]:
            runs, problems = of_the_period(since, until)
            listed, rows = {folder: archived.listed(run) for folder, run in runs.items()}, []
            unsent = [folder for folder, row in listed.items() if not row.get("register_number")]
            submission = gather(unsent, since=since, until=until)
            for folder, row in listed.items():
                if row.get("register_number"):
                    rows.append(row)
                elif case := submission.cases.get(folder):
                    found = gaps(case, revision)
                    form = _form(folder, case, [gap.fact for gap in found])
                    asked = {blank.fact for blank in blanks(case.original)}
                    rest = in_words(gap.message for gap in found if gap.fact not in asked)
                    rows.append(row | {"blanks": form, "problems": rest})
                elif problem := submission.problems.get(folder):
                    rows.append(row | {"problems": in_words([problem])})
                elif reason := submission.left_out.get(row["id"]):
                    rows.append(row | {"left_out": reason.words()})
            return {"runs": rows, "problems": problems}

        # Never joined to an earlier one, which may have begun before the last answer was kept.
        return tasks.start(object(), work)

    @app.post("/api/arshin")
    def export() -> dict[str, str]:
        since, until, revision = _day("since"), _day("until"), _one_of("revision", Revision)
        attach, names = _one_of("attach", Attachments), tuple(map(str, field("folders", list)))
        listed = {run["folder"]: folder for folder, run in of_the_period(since, until)[0].items()}
        folders = sorted({listed.get(name) or abort(404) for name in names})

        def work(task: Task) -> dict[str, Any]:
            submission = gather(folders, named=folders)
            files = submission.files(Path(f"arshin-{since}-{until}.xml"), attach, revision)
            task.files = {path.name: content for path, content in files.items()}
            for folder, case in submission.cases.items():
                with suppress(InputError):  # an archive that is read-only still gives its file
                    KeptFacts.of(folder, case.original).note_export(date.today())
            return {"exported": len(submission.cases)}

        return tasks.start(object(), work)


def _form(folder: Path, case: Case, lacking: list[str]) -> list[dict[str, Any]]:
    kept = KeptFacts.of(folder, case.original)
    return [
        {
            "subject": blank.subject,
            "name": blank.name,
            "title": blank.title.words(),
            "scope": blank.scope,
            "shared": kept.is_shared(blank),
            "label": blank.question.label.words(),
            "hint": blank.question.hint and blank.question.hint.words(),
            "longest": blank.question.longest,
            "choices": [[key, text.words()] for key, text in blank.question.choices.items()],
            "text": kept.text(blank),
            "lacking": blank.fact in lacking,
        }
        for blank in blanks(case.original)
    ]


def _document(make: Callable[[], tuple[str, bytes]]) -> Response:
    """It opens in a tab of its own, where a refusal has to be readable as it stands."""
    try:
        name, content = make()
    except PoverkaError as error:
        return Response(error.message[asked_language()], 422, mimetype="text/plain")
    return send_file(io.BytesIO(content), "application/pdf", download_name=name)


def _day(name: str) -> date:
    try:
        return date.fromisoformat(field(name, str))
    except ValueError:
        raise InputError("укажите обе даты периода", "give both dates of the period") from None


def _one_of(name: str, choices: Any) -> Any:
    """The first is the default."""
    value = field(name, str, get_args(choices)[0])
    return value if value in get_args(choices) else abort(400)
