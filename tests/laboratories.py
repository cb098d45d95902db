"""Running the product as a user does: in its own process, in a laboratory's folder."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

ROOT = Path(__file__).parents[1]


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
        clauses = list(self.statuses)
        place = clauses.index(clause)
        assert self.statuses[clause] == ("failed" if verdict == "unfit" else "error"), self.output
        assert {self.statuses[c] for c in clauses[:place]} <= {"passed", "not_applicable"}
        assert {self.statuses[c] for c in clauses[place + 1 :]} <= {"not_run", "not_applicable"}
        assert not [r for r in self.record["readings"] if r["clause"] in clauses[place + 1 :]]

    def assert_refused(self, *words):
        assert self.code == 4, self.output
        assert "Traceback" not in self.output
        assert not self.folders
        for word in words:
            assert word in self.output, self.output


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
        done = subprocess.run(
            words,
            cwd=self.root,
            env=environment(**variables),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=90,
        )
        encoding = variables.get("PYTHONIOENCODING", "utf-8")
        return Outcome(done.returncode, done.stdout.decode(encoding), archive)
