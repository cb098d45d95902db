"""`poverka recheck`: the laboratory's procedure of today, on the readings of an archived run."""

import argparse
from pathlib import Path

from poverka.cli import add_folder, add_language
from poverka.documents.phrases import VERDICTS
from poverka.lab.laboratory import find_laboratory
from poverka.plugin.recheck import recheck
from poverka.run.record import record_of
from poverka.text import Text


def configure(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    record = record_of(arguments.folder)
    language = arguments.lang or record["language"]
    differences = recheck(find_laboratory(Path.cwd()), arguments.folder, record)
    judged = [op for op in record["operations"] if op["status"] in ("passed", "failed")]
    summary = Text(
        "{id}: расчёт совпал. Операций: {n}, проверок: {checks}; итог: {verdict}",
        "{id}: the recheck agrees. Operations: {n}, checks: {checks}; verdict: {verdict}",
    )
    if differences:
        summary = Text("{id}: есть расхождения", "{id}: the recheck differs")
    checks = sum(len(operation["checks"]) for operation in judged)
    values = {"n": len(judged), "checks": checks, "verdict": VERDICTS[record["verdict"]]}
    for line in (*differences, summary.format(id=record["id"], **values)):
        print(line[language])
    return 1 if differences else 0
