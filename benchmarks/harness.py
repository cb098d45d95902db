"""Real `pytest procedures/NAME …` verifications, each in its own process, as cheap as can be.

outcome = verify("ek270", "--sim-seed=3")

with Verification("ek270", "--sim-speed=5000", prepare=probe) as running:
    os.kill(running.pid, signal.SIGTERM)
    stopped = running.wait()
    resumed = verify("ek270", f"--resume={stopped.folder}", archive=running.archive)
"""

import argparse
import gc
import importlib
import json
import multiprocessing
import os
import shutil
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self, TypeVar

import pytest

from poverka.record_format import Record
from poverka.validation import Settings

ROOT = Path(__file__).parents[1]
T = TypeVar("T")
R = TypeVar("R")

if sys.platform == "win32":
    _PROCESSES = multiprocessing.get_context("spawn")
else:
    _PROCESSES = multiprocessing.get_context("fork")
_PACKAGES = ("poverka", "instruments", "procedures", "sim")
_LIBRARIES = ("pyvisa_sim", "pyvisa_py", "pymodbus.client", "serial", "pyaga8", "pdb")


@dataclass(frozen=True)
class Outcome:
    #: Minus the signal's number, if one ended the process.
    code: int
    #: It was killed at the time limit.
    hung: bool
    output: str
    #: The run's folder, which lasts as long as its archive. A refused run has none.
    folder: Path | None
    #: What `record.json` holds, if the run wrote one.
    record: Record | None

    @property
    def verdict(self) -> str | None:
        return self.record["verdict"] if self.record else None


class Verification:
    """Starts on entering `with`. On leaving, the process is gone, and so is its own archive.

    `prepare` runs in the child before pytest; on Windows it must be picklable. An `archive` that is
    passed in is kept. `limit` is in real seconds. With `station=None` no `--station` is passed.
    """

    def __init__(
        self,
        procedure: str,
        *options: str,
        station: str | Path | None = "sim",
        prepare: Callable[[], object] | None = None,
        limit: float = 120,
        archive: Path | None = None,
        allure: bool = False,
    ) -> None:
        self._words = [f"procedures/{procedure}", *options]
        self._words += [f"--station={station}"] if station else []
        self._prepare, self._limit, self._archive = prepare, limit, archive
        self._allure = allure

    def __enter__(self) -> Self:
        preload()
        #: A place for a probe's files, removed with the archive.
        self.scratch = Path(tempfile.mkdtemp(prefix="poverka-campaign-"))
        self.archive = self._archive or self.scratch / "archive"
        self._output = self.scratch / "output"
        self._output.touch()
        words = [*self._words, f"--archive={self.archive}"]
        self._process = _PROCESSES.Process(
            target=_child, args=(words, self._output, self._prepare, self._allure)
        )
        self._process.start()
        self._deadline = time.monotonic() + self._limit
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.join()
        self._process.close()
        shutil.rmtree(self.scratch, ignore_errors=True)

    @property
    def pid(self) -> int:
        assert self._process.pid is not None
        return self._process.pid

    @property
    def running(self) -> bool:
        return self._process.is_alive()

    @property
    def folder(self) -> Path | None:
        """The latest run's folder in the archive, as soon as it has a journal."""
        journals = self.archive.rglob("journal.jsonl")
        latest = max(journals, key=lambda path: path.stat().st_mtime_ns, default=None)
        return latest.parent if latest else None

    def wait(self) -> Outcome:
        self._process.join(max(self._deadline - time.monotonic(), 0))
        if hung := self.running:
            self._process.kill()
        self._process.join()
        code, folder, record = self._process.exitcode, self.folder, None
        assert code is not None
        if folder and (folder / "record.json").exists():
            record = json.loads((folder / "record.json").read_bytes())
        return Outcome(code, hung, self._output.read_text("utf-8", "replace"), folder, record)


def verify(
    procedure: str,
    *options: str,
    station: str | Path | None = "sim",
    prepare: Callable[[], object] | None = None,
    limit: float = 120,
    archive: Path | None = None,
    allure: bool = False,
) -> Outcome:
    """A `Verification` from its start to its end."""
    with Verification(
        procedure,
        *options,
        station=station,
        prepare=prepare,
        limit=limit,
        archive=archive,
        allure=allure,
    ) as running:
        return running.wait()


@cache
def preload() -> None:
    """Import here, once, all that a forked child would. Test modules are left to pytest."""
    if sys.platform == "win32":
        return
    was_off, sys.dont_write_bytecode = sys.dont_write_bytecode, False
    paths = (path for package in _PACKAGES for path in sorted((ROOT / package).rglob("*.py")))
    modules = [
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        for path in paths
        if not path.name.startswith(("test_", "conftest", "__main__"))
    ]
    for name in (*_LIBRARIES, *modules):
        importlib.import_module(name)
    sys.dont_write_bytecode = was_off
    _build_models(Settings)


def _build_models(base: type[Settings]) -> None:
    """Pydantic would build each file's model at its first use, in every child again."""
    for model in base.__subclasses__():
        model.model_rebuild(raise_errors=False)
        _build_models(model)


def _child(
    words: list[str], output: Path, prepare: Callable[[], object] | None, allure: bool
) -> None:
    # Collecting the parent's objects would copy each of its pages.
    gc.freeze()
    gc.set_threshold(50_000)
    _forget_the_parent(output)
    # The PDF is left empty: it costs, and typst's threads do not survive a fork.
    _switch_off("poverka.documents.protocol", "render_protocol", b"")
    if not allure:
        _switch_off("poverka.documents.allure.results", "write_allure_results", None)
    if prepare:
        prepare()
    imported_already = "-Wignore::pytest.PytestAssertRewriteWarning"
    sys.exit(int(pytest.main([*words, imported_already, "-pno:cacheprovider"])))


def _switch_off(module: str, function: str, result: object) -> None:
    maker = importlib.import_module(module)
    getattr(maker, function)  # so that a renamed one is noticed
    setattr(maker, function, lambda *_, **__: result)


def _forget_the_parent(output: Path) -> None:
    """It may be a pytest run itself, or a background job that ignores Ctrl-C."""
    os.chdir(ROOT)
    for name in [name for name in os.environ if name.startswith("PYTEST_")]:
        del os.environ[name]
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    sys.dont_write_bytecode = False
    sys.modules.pop("conftest", None)
    sys.meta_path[:] = [f for f in sys.meta_path if not type(f).__module__.startswith("_pytest")]
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for number in (1, 2):
        os.dup2(os.open(output, os.O_WRONLY | os.O_APPEND), number)
    sys.stdout, sys.stderr = (
        os.fdopen(number, "w", 1, encoding="utf-8", closefd=False) for number in (1, 2)
    )


def command_line(description: str | None, runs: int) -> argparse.ArgumentParser:
    """The options that each campaign has. It may add its own."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--runs", type=_count, default=runs, metavar="N", help="%(default)s")
    parser.add_argument("--seed", type=int, default=1, metavar="S", help="%(default)s")
    parser.add_argument("--jobs", type=_count, default=1, metavar="J", help="runs at a time")
    return parser


def _count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("expected 1 or more")
    return int(text)


def each(work: Callable[[T], R], cases: Iterable[T], jobs: int = 1) -> Iterator[R]:
    """`work` for each case, in order. With several jobs, all three must be picklable."""
    preload()
    if jobs == 1:
        yield from map(work, cases)
    else:
        with ProcessPoolExecutor(jobs, _PROCESSES) as pool:
            yield from pool.map(work, cases)
