"""Whole processes side by side: poverka, OpenHTF and a one-test pytest run.

See docs/engineer/speed.md.
"""

import argparse
import json
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from benchmarks.speed_subjects import write_subjects

ROOT = Path(__file__).parents[1]
# Not a dependency group: uv would resolve it, and build parts of OpenHTF, for every user.
_PEERS = ("openhtf==1.6.3",)
_ENVIRONMENT = ROOT / ".speed_cache"

Figure = Literal["wall", "cpu", "memory"]
Sample = dict[Figure, float]


@dataclass(frozen=True)
class Work:
    """Python's arguments, in which `{output}` is a fresh folder."""

    name: str
    folder: Path
    words: Sequence[str]
    checks: int = 0
    #: How many files of each pattern it must leave, so that work not done is not timed.
    leaves: Sequence[tuple[str, int]] = ()
    #: Runs in each round. Short ones are noisy, and cheap to repeat.
    times: int = 1
    profiled: bool = False


@dataclass(frozen=True)
class Target:
    work: Work
    against: Work
    figure: Figure
    ratio: float


def _plan(scratch: Path) -> tuple[list[Work], list[Target]]:
    write_subjects(scratch, ROOT)
    verify = ["-m", "pytest", "--station=sim", "--archive={output}"]

    def checks(count: int, times: int) -> Work:
        name = f"{count:,} check{'s' * (count > 1)}"
        words = [*verify, "procedures/checks", "--no-pdf"]
        leaves = [("record.json", 1), ("*-result.json", 1), ("seal.json", 1)]
        return Work(name, scratch / "checks", words, count, leaves, times, profiled=count == 10_000)

    floor, ten, hundred = checks(1, 1), checks(10_000, 2), checks(100_000, 1)
    openhtf = Work(
        "OpenHTF, 10,000 checks", scratch / "peer", ["checks.py"], 10_000, [("record.json", 1)], 2
    )
    words = ["-m", "pytest", "--alluredir={output}"]
    one = Work("One test with Allure", scratch / "one", words, 0, [("*-result.json", 1)], 3)
    ek270 = Work(
        "EK270 with PDF", ROOT, [*verify, "procedures/ek270"], leaves=[("*.pdf", 1)], profiled=True
    )
    five = Work(
        "Five procedures with PDF",
        ROOT,
        [*verify, "procedures"],
        leaves=[("*.pdf", 5)],
        profiled=True,
    )
    return [floor, ten, openhtf, hundred, one, ek270, five], [
        Target(ten, openhtf, "wall", 1),
        Target(ten, openhtf, "memory", 1.25),
        Target(hundred, ten, "wall", 11),
        Target(ek270, one, "wall", 6),
        Target(five, one, "wall", 20),
    ]


def _interpreter() -> Path:
    """Of an environment with this checkout, its run-time dependencies and the peers."""
    python, stamp = _ENVIRONMENT / "bin/python", _ENVIRONMENT / "installed.json"
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    wanted = json.dumps([str(ROOT), sys.version, *project["dependencies"], *_PEERS])
    if not stamp.exists() or stamp.read_text("utf-8") != wanted:
        print(f"Installing into {_ENVIRONMENT}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", "--clear", _ENVIRONMENT], check=True)
        install = ["-m", "pip", "install", "--quiet", "--editable", str(ROOT), *_PEERS]
        subprocess.run([python, *install], check=True, stdout=sys.stderr)
        stamp.write_text(wanted, "utf-8")
    return python


def _measure(python: Path, work: Work, scratch: Path, checks: int) -> Sample:
    output, log = scratch / "output", scratch / "log"
    output.mkdir()
    # PYTHONDONTWRITEBYTECODE and PYTHONUNBUFFERED go too.
    variables = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "PYTEST_"))}
    variables |= {"CHECKS": str(checks), "OUTPUT": str(output)}
    words = [str(python), *(word.format(output=output) for word in work.words)]
    with log.open("wb") as printed:
        began = time.perf_counter()
        process = subprocess.Popen(
            words,
            cwd=work.folder,
            env=variables,
            stdin=subprocess.DEVNULL,
            stdout=printed,
            stderr=printed,
        )
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - began
    process.returncode = os.waitstatus_to_exitcode(status)
    lacking = [name for name, count in work.leaves if len(list(output.rglob(name))) < count]
    if process.returncode or lacking:
        ending = log.read_text("utf-8", "replace")[-2000:]
        raise SystemExit(f"{ending}\n{work.name}: exit {process.returncode}, lacking {lacking}")
    shutil.rmtree(output)
    mebibytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return {"wall": wall, "cpu": usage.ru_utime + usage.ru_stime, "memory": mebibytes}


def _tables(
    works: Sequence[Work], targets: Sequence[Target], samples: Mapping[str, Sequence[Sample]]
) -> Iterator[str]:
    def median(work: Work, figure: Figure) -> float:
        return statistics.median(sample[figure] for sample in samples[work.name])

    def compared(target: Target, figure: Figure) -> float:
        """The machine's pace drifts, so sides that run back to back are compared pair by pair."""
        ours, theirs = samples[target.work.name], samples[target.against.name]
        if len(ours) != len(theirs):
            return median(target.work, figure) / median(target.against, figure)
        return statistics.median(a[figure] / b[figure] for a, b in zip(ours, theirs, strict=True))

    yield "| Work | Against | Figure | Ratio | By CPU time | Target | Met |"
    yield "|---|---|---|--:|--:|--:|---|"
    for target in targets:
        work, against, timed = target.work, target.against, target.figure == "wall"
        ratio = compared(target, target.figure)
        by_cpu = f"{compared(target, 'cpu'):.2f}" if timed else ""
        yield (
            f"| {work.name} | {against.name} | {'time' if timed else 'memory'} | {ratio:.2f} "
            f"| {by_cpu} | ≤ {target.ratio:g} | {'yes' if ratio <= target.ratio else 'no'} |"
        )
    yield ""
    yield "| Process | Runs | Wall, s | Least–most, s | CPU, s | Peak memory, MiB |"
    yield "|---|--:|--:|--:|--:|--:|"
    for work in works:
        walls = [sample["wall"] for sample in samples[work.name]]
        yield (
            f"| {work.name} | {len(walls)} | {median(work, 'wall'):.2f} "
            f"| {min(walls):.2f}–{max(walls):.2f} | {median(work, 'cpu'):.2f} "
            f"| {median(work, 'memory'):.1f} |"
        )


def _profiles(python: Path, works: Sequence[Work], scratch: Path) -> Iterator[str]:
    result, profiles = scratch / "profile.json", []
    for work in works:
        words = ["-P", str(ROOT / "benchmarks/speed_profile.py"), str(result), *work.words[2:]]
        _measure(python, replace(work, words=words), scratch, work.checks)
        profiles.append(json.loads(result.read_bytes()))
    yield f"| Share of CPU time | {' | '.join(work.name for work in works)} |"
    yield "|---|" + "--:|" * len(works)
    for stage in sorted({stage for profile in profiles for stage in profile}):
        shares = (f"{each.get(stage, 0) / sum(each.values()):.0%}" for each in profiles)
        yield f"| {stage} | {' | '.join(shares)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, metavar="N", help="rounds: %(default)s")
    parser.add_argument("--profile", action="store_true", help="show where the time goes instead")
    arguments = parser.parse_args()
    repeats = arguments.repeats
    if repeats < 1:
        parser.error("--repeats: expected 1 or more")
    if sys.platform == "win32":
        parser.error("a process's CPU time and memory are taken from wait4: use Linux or macOS")
    python = _interpreter()
    with tempfile.TemporaryDirectory(prefix="poverka-speed-") as name:
        scratch = Path(name)
        works, targets = _plan(scratch)
        samples: dict[str, list[Sample]] = {work.name: [] for work in works}
        print("Caching bytecode", file=sys.stderr)
        for work in works:
            _measure(python, work, scratch, min(work.checks, 1))
        if arguments.profile:
            chosen = [work for work in works if work.profiled]
            print(*_profiles(python, chosen, scratch), sep="\n")
            return
        for number in range(repeats):
            print(f"Round {number + 1} of {repeats}", file=sys.stderr)
            for turn in range(max(work.times for work in works)):
                # Back and forth, so that no side always follows the same one.
                for work in works[:: -1 if (number + turn) % 2 else 1]:
                    if turn < work.times:
                        samples[work.name].append(_measure(python, work, scratch, work.checks))
    print(*_tables(works, targets, samples), sep="\n")
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"\n{machine}, Python {platform.python_version()}.")


if __name__ == "__main__":
    main()
