import os
from collections import Counter

import pytest

pytest.register_assert_rewrite("laboratories")

from laboratories import ROOT, Lab  # noqa: E402
from postgres import database, empty_database, postgres  # noqa: E402, F401
from toy import Toy  # noqa: E402

# No test may reach the server of the laboratory that it is run in.
os.environ.pop("POVERKA_SERVER", None)


@pytest.fixture(scope="session")
def shipped(tmp_path_factory):
    """The laboratory as it ships. Its archive goes elsewhere."""
    return Lab(ROOT, tmp_path_factory.mktemp("shipped"))


@pytest.fixture
def lab(tmp_path):
    """A copy to edit, under a Cyrillic path."""
    return Lab.copy(tmp_path)


@pytest.fixture
def toy(lab):
    return Toy(lab)


def pytest_terminal_summary(terminalreporter):
    """Each reason for skipping, once."""
    skipped = terminalreporter.stats.get("skipped", [])
    reasons = Counter(each.longrepr[2] for each in skipped if isinstance(each.longrepr, tuple))
    for reason, count in reasons.items():
        terminalreporter.write_line(f"{reason} ({count})")
