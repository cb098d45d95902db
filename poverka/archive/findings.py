"""The audit of a run or of a whole archive, from end to end, and its outcome in words."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from poverka.archive.audit import Audit, audit_declarations, audit_run, audit_series, run_folders
from poverka.archive.mistakes import described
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


@dataclass(frozen=True)
class Findings:
    #: What an auditor should know, though it is no fault.
    remarks: list[Text]
    problems: list[Text]
    total: Text
    #: How many runs. Those under way are not checked.
    checked: int
    intact: int
    #: How many numbers.
    void: int = 0


def examine(
    root: Path,
    signers: Collection[str] = (),
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Findings:
    """It walks the folders and asks no index, which would not show what has been changed."""
    root = root.resolve()
    if not root.is_dir():
        raise InputError("{path}: нет такой папки", "{path}: there is no such folder", path=root)
    folders, audits = list(run_folders(root)), []
    for done, folder in enumerate(folders):
        progress(done, len(folders))
        audits.append(audit_run(folder, signers))
    everything = [*audits, *audit_declarations(root, audits, signers)]
    problems = [problem for audit in everything for problem in audit.problems]
    series = audit_series(root, everything, signers)
    problems += series.problems
    if not (audits or problems or series.voids):
        raise InputError("{path}: здесь нет поверок", "{path} holds no runs", path=root)
    checked = [audit for audit in audits if not audit.under_way]
    seals = [audit.seal for audit in checked if audit.seal and not audit.problems]
    total = _TOTAL.format(
        runs=len(checked),
        intact=len(seals),
        signed=sum(bool(seal.signer) for seal in seals),
        problems=len(problems),
    )
    remarks = [*filter(None, map(_remark, everything)), *series.voids]
    return Findings(remarks, problems, total, len(checked), len(seals), len(series.voids))


def _remark(audit: Audit) -> Text | None:
    if audit.declaration:
        return Text.join(": ", [audit.declaration["run"], described(audit.declaration)])
    if audit.under_way:
        return _UNDER_WAY.format(path=audit.folder)
    if audit.seal and audit.seal.late:
        return _LATE.format(path=audit.folder, time=audit.seal.time)
    return None
