from pathlib import Path
from tempfile import mkdtemp

import pytest
from laboratories import ROOT, Outcome

from benchmarks.harness import verify


@pytest.fixture
def cheap(tmp_path):
    """A run of the shipped procedure that makes no documents.

    `edits` are pairs of old and new text of the example passport. `prepare` runs in its process.
    """

    def run(*options, edits=(), station="lab2", prepare=None):
        folder = Path(mkdtemp(dir=tmp_path))
        if edits:
            text = (ROOT / "procedures/ek270/example.toml").read_text("utf-8")
            for old, new in edits:
                assert old in text
                text = text.replace(old, new)
            (folder / "unit.toml").write_text(text, "utf-8")
            options += (f"--unit={folder / 'unit.toml'}",)
        archive = folder / "archive"
        done = verify(
            "ek270", "--lang=en", *options, station=station, prepare=prepare, archive=archive
        )
        return Outcome(done.code, done.output, archive)

    return run
