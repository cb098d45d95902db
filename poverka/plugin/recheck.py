"""A pytest session that feeds a procedure from a journal instead of a bench."""

import contextlib
import importlib
import io
import runpy
import sys
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType

import pytest

from poverka.bench.failures import located_fault
from poverka.errors import InputError, PoverkaError, refusal
from poverka.lab.laboratory import Laboratory
from poverka.plugin.fixtures import fixture_plugin
from poverka.plugin.runner import Runner
from poverka.plugin.selection import Selector
from poverka.record_format import Record
from poverka.run.replay import Replay
from poverka.text import Text


def recheck_unpacked(
    root: Path, folder: Path, record: Record, clauses: Collection[str]
) -> list[Text]:
    """By the kept source that lies in `root`, and by no file or setting above it."""
    conftest = root / "conftest.py"
    with _imports_from(root):
        try:
            found = runpy.run_path(str(conftest)).get("laboratory") if conftest.is_file() else None
        except Exception as error:
            raise refusal([located_fault(error)]) from None
        if not isinstance(found, Laboratory):
            raise InputError(
                "в сохранённом исходном коде нет conftest.py лаборатории",
                "the kept source has no laboratory's conftest.py",
            )
        (root / "pytest.ini").write_text("[pytest]\naddopts = -p no:hypothesispytest\n")
        return _recheck(replace(found, root=root), folder, record, clauses)


def recheck(
    laboratory: Laboratory, folder: Path, record: Record, clauses: Collection[str]
) -> list[Text]:
    """What differs from the record in those clauses."""
    with _imports_from(laboratory.root):
        return _recheck(laboratory, folder, record, clauses)


@contextlib.contextmanager
def _imports_from(root: Path) -> Iterator[None]:
    """Two versions of a laboratory have modules of the same names."""
    names = {path.stem for path in root.glob("*.py")}
    names |= {path.parent.name for path in root.glob("*/*.py")} - {"poverka"}

    def take_out() -> dict[str, ModuleType]:
        return {n: sys.modules.pop(n) for n in list(sys.modules) if n.split(".")[0] in names}

    others, path = take_out(), list(sys.path)
    sys.path.insert(0, str(root))
    importlib.invalidate_caches()
    try:
        yield
    finally:
        take_out()
        sys.modules.update(others)
        sys.path[:] = path


def _recheck(
    laboratory: Laboratory, folder: Path, record: Record, clauses: Collection[str]
) -> list[Text]:
    source = laboratory.procedures_folder / record["procedure"]
    plugin, output = _Recheck(laboratory, folder.resolve(), record, clauses), io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        pytest.main(
            [str(source), "-q", "--tb=line", "-pno:cacheprovider"], [plugin, plugin.selector]
        )
    if plugin.error:
        raise plugin.error
    if plugin.differences is None:
        raise InputError(
            "{path}: процедура не загружается:\n{output}",
            "{path}: the procedure does not load:\n{output}",
            path=source,
            output=output.getvalue()[-2000:],
        )
    return plugin.differences


class _Recheck:
    __name__ = "poverka-recheck"

    def __init__(
        self, laboratory: Laboratory, folder: Path, record: Record, clauses: Collection[str]
    ) -> None:
        self._clauses = clauses
        self._laboratory, self._folder, self._record = laboratory, folder, record
        self.selector = Selector(laboratory)
        self.differences: list[Text] | None = None
        self.error: PoverkaError | None = None

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if session.items and not session.testsfailed:
            try:
                with TemporaryDirectory(prefix="poverka-") as scratch:
                    self._replay(session, Path(scratch))
            except PoverkaError as error:
                self.error = error
            except Exception as error:
                self.error = refusal([located_fault(error)])
        return True

    def _replay(self, session: pytest.Session, scratch: Path) -> None:
        ((procedure, steps),) = self.selector.select(session.items).items()
        replay = Replay(self._folder, self._record, procedure, scratch, self._clauses)
        with contextlib.closing(replay):
            session.config.pluginmanager.register(fixture_plugin(r.name for r in replay.roles))
            runner = Runner([replay], self._laboratory.procedures_folder, replay.display)
            runner.run(session, steps)
        judged = any(map(replay.is_due, procedure.operations))
        self.differences = list(replay.differences()) if judged else []
