"""Whatever became of a journal, it gives a record or our own error, and never a new `fit`."""

import json

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from laboratories import ROOT

from poverka.errors import InputError
from poverka.journal.record import record_of

LINES = (
    next((ROOT / "tests/archives/format-1").rglob("journal.jsonl"))
    .read_bytes()
    .splitlines(keepends=True)
)
QUICK = settings(
    max_examples=40,
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.generate],
    report_multiple_bugs=False,
)
# The last line is kept out of these, so none of them is a finished run.
STARTS = st.integers(0, len(LINES) - 2)


@pytest.fixture(scope="module")
def verdict_of(tmp_path_factory):
    folder = tmp_path_factory.mktemp("journal")

    def verdict_of(content):
        (folder / "journal.jsonl").write_bytes(content)
        try:
            return record_of(folder)["verdict"]
        except InputError:
            return None

    return verdict_of


def test_the_whole_journal_opens(verdict_of):
    assert verdict_of(b"".join(LINES))


@QUICK
@given(STARTS, st.integers(0, 200), st.binary())
def test_any_bytes_after_any_start(verdict_of, count, torn, tail):
    assert verdict_of(b"".join(LINES[:count]) + LINES[count][:torn] + tail) != "fit"


@QUICK
@given(
    st.just(0) | STARTS,
    st.sampled_from(["event", "time", "seconds", "data"]),
    st.sampled_from([None, 0, "", [], {}, "start", "check", "finish", "rejected", "restored"]),
)
def test_any_edit_of_the_last_line_which_no_hash_covers(verdict_of, count, key, value):
    edited = json.dumps(json.loads(LINES[count]) | {key: value}).encode()
    assert verdict_of(b"".join(LINES[:count]) + edited + b"\n") != "fit"


def test_a_line_nested_too_deep(verdict_of):
    assert verdict_of(b"[" * 100_000 + b"\n") is None
