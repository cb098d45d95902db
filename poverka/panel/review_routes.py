"""What a page may ask in order to look back: a unit's history, due dates, Allure and the seals."""

import os
from datetime import date, timedelta
from typing import Any

from flask import Flask, abort, request

from poverka.archive.drift import drifts
from poverka.archive.due import DAYS_AHEAD, falling_due
from poverka.archive.findings import examine
from poverka.archive.search import runs_of_the_unit
from poverka.archive.summary import read_record, standing, without_readings
from poverka.documents.allure.generator import installed_generator
from poverka.errors import InputError
from poverka.export.kept_facts import as_certified
from poverka.lab.register import load_register
from poverka.panel.archived import Archived, asked_language, in_words
from poverka.panel.server import field
from poverka.panel.tasks import Task, Tasks
from poverka.text import Text, Words

_MOST_DAYS = 36_500


def add_review_routes(app: Flask, archived: Archived, tasks: Tasks) -> None:
    @app.get("/api/history")
    def history() -> dict[str, Any]:
        (run, _), language = archived.asked_run(), asked_language()
        found = runs_of_the_unit(archived.root, run)
        records, problems = [], list(found.problems)
        for folder in filter(None, map(archived.folder, standing(found.runs))):
            try:
                records.append(without_readings(read_record(folder)))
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
        runs = [archived.listed(each) for each in found.runs]
        return {"runs": runs, "drifts": quantities, "problems": in_words(problems)}

    @app.get("/api/due")
    def due() -> dict[str, Any]:
        if not 0 <= (days := request.args.get("days", DAYS_AHEAD, type=int)) <= _MOST_DAYS:
            abort(400)
        laboratory, today = archived.laboratory, date.today()
        register = load_register(laboratory.root / laboratory.register)
        found, until = archived.search(simulated=False, limit=None), today + timedelta(days)
        rows = falling_due(
            as_certified(archived.root, found.runs), register, today=today, until=until
        )
        return {"until": until.isoformat(), "due": rows, "problems": in_words(found.problems)}

    @app.post("/api/allure")
    def allure() -> dict[str, str]:
        (_, folder), language = archived.asked_run(), asked_language()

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
            page = allure_report(read_record(folder), language, generator)
            task.files = {f"allure-{folder.name}.html": page}
            return {}

        return tasks.start(("allure", folder, language), work)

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
