"""What a page may ask in order to look back: a unit's history, due dates, Allure and the seals."""

import os
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from flask import Flask, abort, request

from poverka.archive.drift import drifts
from poverka.archive.due import DAYS_AHEAD, falling_due
from poverka.archive.findings import examine
from poverka.archive.search import Found
from poverka.archive.server.other_benches import with_other_benches
from poverka.archive.summary import standing, unit_of, without_readings
from poverka.documents.allure.generator import installed_generator
from poverka.errors import InputError
from poverka.export.all_benches import certified_runs
from poverka.lab.register import load_register
from poverka.panel.archived import Archived, asked_language, in_words
from poverka.panel.server import field
from poverka.panel.tasks import Task, Tasks
from poverka.text import Text, Words

_MOST_DAYS = 36_500


def add_review_routes(app: Flask, archived: Archived, tasks: Tasks) -> None:
    @app.get("/api/history")
    def history() -> dict[str, Any]:
        run, language = archived.asked_of_any_bench(), asked_language()
        server = archived.server_of_asked_run() or archived.asked_server()
        found = with_other_benches(archived.root, server, serial=run["serial"])
        runs = [each for each in found.runs if unit_of(each) == unit_of(run)]
        records, problems = [], list(found.problems)
        for each in standing(runs):
            try:
                if "bench" in each or archived.folder(each):
                    records.append(without_readings(archived.record(each)))
            except InputError as error:
                problems.append(error.message)
        quantities = [
            {
                "title": drift.title,
                "plots": drift.svgs,
                "rows": [(place, day[language], ends) for place, day, ends in drift.rows(language)],
            }
            for drift in drifts(records, language)
        ]
        return {"runs": archived.listed(runs), "drifts": quantities, "problems": in_words(problems)}

    @app.get("/api/due")
    def due() -> dict[str, Any]:
        if not 0 <= (days := request.args.get("days", DAYS_AHEAD, type=int)) <= _MOST_DAYS:
            abort(400)
        laboratory, today = archived.laboratory, date.today()
        register = load_register(laboratory.root / laboratory.register)
        server, until = archived.asked_server(), today + timedelta(days)
        found = Found([], 0, [])
        if server or archived.root.exists():
            found = certified_runs(server or archived.root, until=until)
        runs = [run | {"folder": archived.handle(run)} for run in found.runs]
        rows = falling_due(runs, register, today=today, until=until)
        return {"until": until.isoformat(), "due": rows, "problems": in_words(found.problems)}

    @app.post("/api/allure")
    def allure() -> dict[str, str]:
        run, language = archived.asked_of_any_bench(), asked_language()

        def work(task: Task) -> dict[str, Any]:
            from poverka.archive.allure_report import allure_report  # Allure is slow to import

            # Setting it up needs the network, which the panel never uses.
            if not (generator := installed_generator()):
                raise InputError(
                    "На этом компьютере не установлен генератор отчётов Allure. Попросите инженера "
                    "один раз выполнить poverka allure. Протоколу и свидетельству он не нужен.",
                    "Allure's generator is not set up on this computer. Ask an engineer to run "
                    "poverka allure once. The protocol and the certificate do not need it.",
                )
            page = allure_report(archived.record(run), language, generator)
            task.files = {f"allure-{Path(run['folder']).name}.html": page}
            return {}

        return tasks.start(("allure", archived.handle(run), language), work)

    @app.post("/api/verify")
    def verify() -> dict[str, str]:
        root = archived.asked_run()[1] if field("folder", str, "") else archived.root
        inside = f"{archived.root.resolve()}{os.sep}"

        def shortened(texts: list[Text]) -> list[Words]:
            return in_words(Text(t.ru.replace(inside, ""), t.en.replace(inside, "")) for t in texts)

        def work(task: Task) -> dict[str, Any]:
            found = examine(root, progress=task.advance)
            lists = {"remarks": shortened(found.remarks), "problems": shortened(found.problems)}
            return {"total": found.total.words(), "checked": found.checked, **lists}

        return tasks.start(("verify", root), work)
