"""`poverka verify`: whether a run, or every run of an archive, is as it was sealed."""

import argparse
from pathlib import Path

from poverka.archive.audit import Audit, audit_declarations, audit_run, audit_series, run_folders
from poverka.archive.mistakes import described
from poverka.archive.signing import load_signer
from poverka.cli import add_language, languages
from poverka.errors import InputError
from poverka.text import Text

_UNDER_WAY = Text("{path}: поверка идёт, не проверена", "{path}: under way, not checked")
_LATE = Text(
    "{path}: опечатана не при окончании поверки, а позже: {time}",
    "{path}: sealed not as the run ended, but later: {time}",
)
_TOTAL = Text(
    "Поверок проверено: {runs}; целы: {intact}, из них подписаны: {signed}. Нарушений: {problems}.",
    "Runs checked: {runs}; intact: {intact}, of them signed: {signed}. Problems: {problems}.",
)
_HASHES_ONLY = Text(
    "Без --key проверена только целость файлов, но не то, кто их опечатал.",
    "Without --key this shows only that the files match their seals, not who sealed them.",
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, metavar="FOLDER", help="поверка или архив / a run or an archive"
    )
    parser.add_argument(
        "--key",
        type=Path,
        action="append",
        default=[],
        metavar="PUBLIC",
        help="требовать подпись одного из этих ключей / demand a signature by one of these keys",
    )
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    root: Path = arguments.folder.resolve()
    signers = {load_signer(path) for path in arguments.key}
    if not root.is_dir():
        raise InputError("{path}: нет такой папки", "{path}: there is no such folder", path=root)
    audits = [audit_run(folder, signers) for folder in run_folders(root)]
    everything = [*audits, *audit_declarations(root, audits, signers)]
    problems = [problem for audit in everything for problem in audit.problems]
    problems += audit_series(root, everything)
    if not audits and not problems:
        raise InputError("{path}: здесь нет поверок", "{path} holds no runs", path=root)
    checked = [audit for audit in audits if not audit.under_way]
    seals = [audit.seal for audit in checked if audit.seal and not audit.problems]
    total = _TOTAL.format(
        runs=len(checked),
        intact=len(seals),
        signed=sum(bool(seal.signer) for seal in seals),
        problems=len(problems),
    )
    lines = [*filter(None, map(_remark, everything)), *problems, total]
    if seals and not signers:
        lines.append(_HASHES_ONLY)
    for language in languages(arguments):
        print(Text.join("\n", lines)[language])
    return 1 if problems else 0 if checked else 2


def _remark(audit: Audit) -> Text | None:
    if audit.declaration:
        return Text.join(": ", [audit.declaration["run"], described(audit.declaration)])
    if audit.under_way:
        return _UNDER_WAY.format(path=audit.folder)
    if audit.seal and audit.seal.late:
        return _LATE.format(path=audit.folder, time=audit.seal.time)
    return None
