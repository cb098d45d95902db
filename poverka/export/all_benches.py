"""Due dates and the register's batch over all benches. A run goes by its own bench's paperwork."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from poverka.archive.audit import run_folders
from poverka.archive.due import deciding_runs
from poverka.archive.search import Found, search
from poverka.archive.server.borrowing import borrowed, borrowed_paperwork, runs_with_a_typed
from poverka.archive.server.catalogue import Catalogue
from poverka.archive.server.other_benches import is_here
from poverka.archive.summary import Summary
from poverka.errors import InputError, refusal
from poverka.export.kept_facts import KeptFacts, as_certified, original_id, runs_with_facts
from poverka.export.submission import ENTERED, Submission, gather
from poverka.export.supplement import Supplement
from poverka.text import Text


def facts_on_server(server: Catalogue, runs: Sequence[Summary]) -> list[KeptFacts | None]:
    """What was typed for each, to be read only. None if it is damaged, as the run's page tells."""

    def facts(run: Summary, folder: Path) -> KeptFacts | None:
        try:
            return KeptFacts(folder, run["id"], simulated=run["simulated"])
        except InputError:
            return None

    if not runs:
        return []
    with borrowed_paperwork(server, runs) as folders:
        return list(map(facts, runs, folders))


def certified_runs(store: Path | Catalogue, *, until: date, since: date | None = None) -> Found:
    """Those that say what falls due, each valid until the day that its certificate gives."""
    if isinstance(store, Path):
        found = deciding_runs(store, until=until, since=since, redated=runs_with_facts(store))
        return Found(as_certified(store, found.runs), found.total, found.problems)
    redated = runs_with_a_typed(store, "valid_until")
    found = deciding_runs(store, until=until, since=since, redated=redated)
    fit = (run for run in found.runs if run["verdict"] == "fit" and not run["mistaken"])
    runs = [run for run in fit if not run["valid_until"] or original_id(run["id"]) in redated]
    for run, facts in zip(runs, facts_on_server(store, runs), strict=True):
        try:
            run["valid_until"] = facts.valid_until(run) if facts else run["valid_until"]
        except InputError:
            continue
    return found


@contextmanager
def gathered_everywhere(
    archive: Path, server: Catalogue, *, since: date, until: date, supplement: Supplement | None
) -> Iterator[Submission]:
    """This archive's runs of the period, sent or not, and the other benches'."""
    found = search(server, since=since, until=until, simulated=False, limit=None)
    others = [run for run in reversed(found.runs) if not is_here(archive, run)]
    unsent, entered = [], {}
    for run, facts in zip(others, facts_on_server(server, others), strict=True):
        if facts and facts.register_number:
            entered[run["id"]] = ENTERED + facts.register_number
        else:
            unsent.append(run)
    with borrowed(server, unsent) as pulled:
        if problems := found.problems + [each for each in pulled if isinstance(each, Text)]:
            raise refusal(problems)
        folders = sorted(folder.resolve() for folder in run_folders(archive))
        folders += [each for each in pulled if isinstance(each, Path)]
        submission = gather(folders, since=since, until=until, supplement=supplement)
        submission.left_out |= entered
        yield submission
