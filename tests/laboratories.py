"""Running the product as a user does: in its own process, in a laboratory's folder."""

import gc
import json
import multiprocessing
import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from poverka.journal.events import read_journal, stages_of

ROOT = Path(__file__).parents[1]
_LIMIT = 90
_FORKS = None if sys.platform == "win32" else multiprocessing.get_context("forkserver")
if _FORKS:
    _LIBRARIES = ["pytest", "pdb", "unittest", "pyvisa_sim", "pyvisa_py", "pymodbus.client"]
    # Not the plugin: pytest must be the first to import that.
    _OURS = ["run.opening", "run.time_estimate", "operator.terminal", "lab.passport_table"]
    _OURS += ["documents.protocol", "documents.allure.results", "simulation.in_process"]
    _FORKS.set_forkserver_preload([*_LIBRARIES, *(f"poverka.{name}" for name in _OURS)])

#: The exit code of a process that `send("SIGKILL")` has ended.
KILLED = 9 if sys.platform == "win32" else -9


def send(name):
    """Code with which a process sends itself that signal.

    On Windows `os.kill` ends a process at once, whatever the number, as SIGKILL does elsewhere.
    """
    return "os.kill(os.getpid(), 9)" if name == "SIGKILL" else f"signal.raise_signal(signal.{name})"


def environment(**extra):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST_")}
    inherited.pop("PYTHONDONTWRITEBYTECODE", None)
    return inherited | {"PYTHONIOENCODING": "utf-8", **extra}


@dataclass
class Outcome:
    code: int
    output: str
    archive: Path

    @property
    def folders(self):
        return sorted(path.parent for path in self.archive.rglob("journal.jsonl"))

    @property
    def folder(self):
        assert len(self.folders) == 1, self.output
        return self.folders[0]

    @cached_property
    def record(self):
        return json.loads((self.folder / "record.json").read_text("utf-8"))

    @property
    def statuses(self):
        return {op["clause"]: op["status"] for op in self.record["operations"]}

    def operation(self, clause):
        return next(op for op in self.record["operations"] if op["clause"] == clause)

    def checks(self, clause):
        return self.operation(clause)["checks"]

    def exhibits(self, clause, kind):
        return [each for each in self.operation(clause)["exhibits"] if each["kind"] == kind]

    def behind(self, check):
        return [self.record["readings"][number - 1] for number in check["readings"]]

    def commands(self, channel, clause=None):
        commands = [c for c in self.record["commands"] if c["channel"] == channel]
        return [c for c in commands if clause in (None, c["clause"])]

    @property
    def reasons(self):
        return "\n".join(reason["en"] for reason in self.record["reasons"])

    def assert_verdict(self, verdict):
        code = {"fit": 0, "unfit": 1, "incomplete": 2}[verdict]
        assert (self.code, self.record["verdict"]) == (code, verdict), self.output
        assert "Traceback" not in self.output

    def assert_stopped_at(self, clause, verdict="unfit"):
        """All before that clause passed, and nothing ran after it."""
        self.assert_verdict(verdict)
        assert self.statuses[clause] == ("failed" if verdict == "unfit" else "error"), self.output
        stages = stages_of(read_journal(self.folder)[0][0]["data"]["plan"])
        place = next(number for number, stage in enumerate(stages) if clause in stage)
        before, after = (
            [c for s in part for c in s] for part in (stages[:place], stages[place + 1 :])
        )
        assert {self.statuses[c] for c in before} <= {"passed"}
        assert {self.statuses[c] for c in stages[place] if c != clause} <= {"passed", "not_run"}
        assert {self.statuses[c] for c in after} <= {"not_run"}
        assert not [r for r in self.record["readings"] if r["clause"] in after]
        ended = self.operation(clause)["finished"] or self.record["finished"]
        assert all(c["time"] <= ended for op in self.record["operations"] for c in op["checks"])

    def assert_refused(self, *words):
        assert self.code == 4, self.output
        assert "Traceback" not in self.output
        assert not self.folders
        for word in words:
            assert word in self.output, self.output


def column(check_or_row, label):
    cells = check_or_row.get("columns") or check_or_row["cells"]
    return next(cell["value"] for cell in cells if cell["label"]["en"] == label)


class Lab:
    def __init__(self, root, scratch):
        self.root, self.scratch = root, scratch

    @classmethod
    def copy(cls, scratch):
        root = scratch / "лаборатория"
        for name in ("stations", "instruments", "procedures", "sim", "reports/templates"):
            shutil.copytree(ROOT / name, root / name)
        for name in ("conftest.py", "pyproject.toml"):
            shutil.copy(ROOT / name, root / name)
        return cls(root, scratch)

    def write(self, name, text):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
        return path

    def edit(self, name, old, new, *, after=""):
        """Replace the first `old` that follows `after`."""
        assert self.root != ROOT
        text = (self.root / name).read_text("utf-8")
        place = text.index(old, text.index(after))
        self.write(name, text[:place] + new + text[place + len(old) :])

    def command(self, *arguments):
        archive = Path(tempfile.mkdtemp(dir=self.scratch))
        words = [sys.executable, "-m", "pytest", f"--archive={archive}", *map(str, arguments)]
        return words, archive

    def pytest(self, *arguments, **variables):
        return self._run(*self.command(*arguments), variables)

    def poverka(self, *arguments):
        words = [sys.executable, "-m", "poverka", *map(str, arguments)]
        return self._run(words, self.scratch / "no-archive", {})

    def _run(self, words, archive, variables):
        with tempfile.NamedTemporaryFile(dir=self.scratch, delete=False) as output:
            if variables or _FORKS is None:
                streams = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output}
                env = environment(**variables)
                code = subprocess.call(words, cwd=self.root, env=env, timeout=_LIMIT, **streams)
            else:
                process = _FORKS.Process(target=_as_command, args=(words, self.root, output.name))
                process.start()
                process.join(_LIMIT)
                process.kill()
                code = process.exitcode
        text = Path(output.name).read_bytes().decode(variables.get("PYTHONIOENCODING", "utf-8"))
        return Outcome(code, text, archive)


def _as_command(words, folder, output):
    """What `python -m …` does, in a process that has the slow libraries imported already."""
    gc.freeze()  # collecting the server's objects would copy each of its pages
    gc.set_threshold(50_000)
    os.chdir(folder)
    os.environ = environment()  # noqa: B003
    sys.dont_write_bytecode = False
    sys.path.insert(0, str(folder))
    for number in (1, 2):
        os.dup2(os.open(output, os.O_WRONLY | os.O_APPEND), number)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8")
    sys.argv = words[2:]
    runpy.run_module(words[2], run_name="__main__")
