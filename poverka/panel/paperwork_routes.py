"""What a page may ask for a finished run's documents, and for the file of the state register."""

import io
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any, get_args

from flask import Flask, Response, abort, send_file

from poverka.archive.protocols import find_protocol, short_protocol
from poverka.archive.results import PROTOCOL
from poverka.archive.search import Found, search
from poverka.archive.server.catalogue import Catalogue
from poverka.archive.server.consulting import consult
from poverka.archive.server.other_benches import with_other_benches
from poverka.archive.summary import Summary, read_record, stands
from poverka.errors import InputError, PoverkaError, refusal
from poverka.export.arshin import Revision, gaps
from poverka.export.blanks import blanks
from poverka.export.certificate import certificate_of, lacking_for_a_number
from poverka.export.kept_facts import KeptFacts, case_of
from poverka.export.selection import current_record
from poverka.export.submission import Attachments, Submission, gather
from poverka.export.supplement import Case
from poverka.panel.archived import Archived, asked_language, in_words, plain_if_down
from poverka.panel.run_routes import send_protocol
from poverka.panel.server import field
from poverka.panel.tasks import Task, Tasks
from poverka.text import Text

_FILL_IN_THERE = Text("заполните на стенде {bench}: {what}", "fill in on the bench {bench}: {what}")


def add_paperwork_routes(app: Flask, archived: Archived, tasks: Tasks) -> None:
    def of_the_period(since: date, until: date, server: Catalogue | None) -> Found:
        found = with_other_benches(archived.root, server, since=since, until=until, simulated=False)
        runs = [run for run in found.runs if "bench" in run or archived.folder(run)]
        return Found(runs, len(runs), found.problems)

    def successor_of(run: Summary) -> dict[str, Any] | None:
        if not run["replaced_by"]:
            return None
        store = archived.server if archived.server and "bench" in run else archived.root
        found = search(store, run=run["replaced_by"]).runs
        own = [each for each in found if each.get("bench") == run.get("bench")]
        return next(iter(archived.listed(own)), None)

    @app.get("/api/paperwork")
    def paperwork() -> dict[str, Any]:
        run = archived.asked_of_any_bench()
        view = {"run": archived.listed([run])[0], "successor": successor_of(run)}
        if not stands(run):
            return view
        try:
            with archived.opened_one(run) as folder:
                case = case_of(folder, current_record(folder))
                form = _form(folder, case, lacking_for_a_number(case))
        except InputError as error:
            return view | {"obstacle": error.message.words()}
        valid_until = case.valid_until and case.valid_until.isoformat()
        return view | {"blanks": form, "valid_until": valid_until}

    @app.post("/api/paperwork")
    def keep() -> dict[str, Any]:
        _, folder = archived.asked_run()
        record = read_record(folder)
        given = (field(name, str) for name in ("subject", "name", "text"))
        KeptFacts.of(folder, record).keep(record, *given)
        return {}

    @app.get("/archive/protocol")
    def archived_protocol() -> Response:
        if not (server := archived.server_of_asked_run()):
            return send_protocol(find_protocol(archived.asked_run()[1]))

        def fetch() -> tuple[str, bytes]:
            run = archived.asked_of_any_bench()
            if content := server.file(run, PROTOCOL):
                return f"{Path(run['folder']).name}.pdf", content
            raise InputError(
                "Эта поверка опечатана без протокола; откройте краткий протокол в «Документах».",
                "This run was sealed with no protocol; open the short one under Documents.",
            )

        return _document(fetch)

    def document(make: Callable[[Path], tuple[str, bytes]]) -> Response:
        def from_its_folder() -> tuple[str, bytes]:
            with archived.opened_one(archived.asked_of_any_bench()) as folder:
                return make(folder)

        return _document(from_its_folder)

    @app.get("/archive/certificate")
    def certificate() -> Response:
        language = asked_language()
        consult(archived.laboratory, archived.root)  # for withdrawn standards
        return document(lambda folder: certificate_of(folder, archived.templates, language))

    @app.get("/archive/short")
    def short() -> Response:
        language = asked_language()
        return document(
            lambda folder: (
                f"{folder.name}.short.{language}.pdf",
                short_protocol(folder, archived.templates, language),
            )
        )

    @app.post("/api/arshin/review")
    def review() -> dict[str, str]:
        since, until, revision = _day("since"), _day("until"), _one_of("revision", Revision)
        server = archived.asked_server()

        @plain_if_down()
        def work(_: Task) -> dict[str, Any]:
            found = of_the_period(since, until, server)
            rows = archived.listed(found.runs)
            unsent = [n for n, row in enumerate(rows) if not row.get("register_number")]
            with archived.opened([found.runs[n] for n in unsent]) as folders:
                at_hand = [each for each in folders if isinstance(each, Path)]
                submission = gather(at_hand, since=since, until=until)
                for n, folder in zip(unsent, folders, strict=True):
                    rows[n] = _reviewed(rows[n], folder, submission, revision)
            return {"runs": list(filter(None, rows)), "problems": in_words(found.problems)}

        # Never joined to an earlier one, which may have begun before the last answer was kept.
        return tasks.start(object(), work)

    @app.post("/api/arshin")
    def export() -> dict[str, str]:
        since, until, revision = _day("since"), _day("until"), _one_of("revision", Revision)
        attach, names = _one_of("attach", Attachments), set(map(str, field("folders", list)))
        found = of_the_period(since, until, archived.asked_server())
        listed = {archived.handle(run): run for run in found.runs}
        runs = [listed.get(name) or abort(404) for name in sorted(names)]

        @plain_if_down()
        def work(task: Task) -> dict[str, Any]:
            consult(archived.laboratory, archived.root)
            with archived.opened(runs) as opened:
                if problems := [each for each in opened if isinstance(each, Text)]:
                    raise refusal(problems)
                folders = [each for each in opened if isinstance(each, Path)]
                submission = gather(folders, named=folders)
                files = submission.files(Path(f"arshin-{since}-{until}.xml"), attach, revision)
            task.files = {path.name: content for path, content in files.items()}
            for run, folder in zip(runs, folders, strict=True):
                if folder in submission.cases:
                    with suppress(InputError):  # an archive that is read-only still gives its file
                        archived.kept_here(run).note_export(date.today())
            return {"exported": len(submission.cases)}

        return tasks.start(object(), work)


def _reviewed(
    row: dict[str, Any], folder: Path | Text, submission: Submission, revision: Revision
) -> dict[str, Any]:
    """With what the run lacks, or why it does not go. Empty if it is not of the period."""
    if isinstance(folder, Text):
        return row | {"problems": in_words([folder])}
    if case := submission.cases.get(folder):
        found = gaps(case, revision)
        form = _form(folder, case, [gap.fact for gap in found])
        asked = {blank.fact for blank in blanks(case.original)}
        rest = [gap.message for gap in found if gap.fact not in asked]
        if not row["elsewhere"]:
            return row | {"blanks": form, "problems": in_words(rest)}
        if lacking := dict.fromkeys(Text(**blank["label"]) for blank in form if blank["lacking"]):
            rest.append(_FILL_IN_THERE.format(bench=row["bench"], what=Text.join("; ", lacking)))
        return row | {"blanks": [], "problems": in_words(rest)}
    if problem := submission.problems.get(folder):
        return row | {"problems": in_words([problem])}
    reason = submission.left_out.get(row["id"])
    return row | {"left_out": reason.words()} if reason else {}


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
        with plain_if_down():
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
