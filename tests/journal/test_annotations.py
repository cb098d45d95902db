"""The limits of what a procedure tells Allure, and that telling it never stops the work."""

import base64

import pytest

from poverka.clock import VirtualClock
from poverka.errors import BenchError
from poverka.journal.annotations import ATTACHMENT_LIMIT, TEXT_LIMIT, Annotator
from poverka.journal.events import Journal, read_journal
from poverka.journal.history import History
from poverka.journal.tape import Tape


@pytest.fixture
def journal(tmp_path):
    journal = Journal(tmp_path, VirtualClock())
    yield journal
    journal.close()


def annotator_of(journal, warn, events=()):
    annotator = Annotator(journal, Tape(journal), History(events=events), warn)
    journal.write("begin", {"clause": "1"})
    return annotator


def test_the_limit_of_a_run_counts_what_came_before_a_break(journal):
    warnings = []
    annotator = annotator_of(journal, warnings.append)
    for _ in range(4):
        annotator.attach("photo", "image/png", bytes(ATTACHMENT_LIMIT))
    assert not warnings
    annotator = annotator_of(journal, warnings.append, read_journal(journal.folder)[0])
    annotator.attach("one more", "image/png", b"1")
    last = read_journal(journal.folder)[0][-1]["data"]
    assert "16 MiB for a run" in warnings[0].en
    assert warnings[0].en in base64.b64decode(last["content"]).decode()


def test_a_long_text_is_cut(journal):
    annotator_of(journal, pytest.fail).describe("description", "a" * (TEXT_LIMIT + 1))
    assert read_journal(journal.folder)[0][-1]["data"]["value"]["en"] == "a" * TEXT_LIMIT


def test_a_full_disk_does_not_keep_a_step_from_running(journal):
    annotator = annotator_of(journal, pytest.fail)
    journal.failure = BenchError("диск полон", "the disk is full")
    annotator.begin_step("1", "vent the line", {})
    with pytest.raises(BenchError):
        journal.write("note", {})
