"""Whole runs of the shipped Daniel procedure, with no PDF and no imports to pay for."""

import tempfile
from pathlib import Path

from laboratories import ROOT, Outcome

from benchmarks.harness import verify

FEWEST_POINTS = ("lowest_flow =", "inner_flows = []\nlowest_flow =")


def edited(folder, example, edits):
    """An example passport, with the first of each old text replaced by the new."""
    text = (ROOT / f"procedures/daniel/example{example}.toml").read_text("utf-8")
    for old, new in edits:
        assert old in text
        text = text.replace(old, new, 1)
    (folder / "unit.toml").write_text(text, "utf-8")
    return folder / "unit.toml"


def cheaply(folder, *options, station="sim", prepare=None):
    archive = Path(tempfile.mkdtemp(dir=folder))
    run = verify("daniel", "--lang=en", *options, station=station, prepare=prepare, archive=archive)
    return Outcome(run.code, run.output, archive)


def said(run):
    notes = [note for operation in run.record["operations"] for note in operation["notes"]]
    return "\n".join(text["en"] for text in [*notes, *run.record["conclusions"]])
