from functools import cache

import pytest

pytest.register_assert_rewrite("rig_runs")

from rig_runs import verify  # noqa: E402


@pytest.fixture(scope="session")
def good(shipped):
    """The one whole run of an example passport, with its protocol."""

    @cache
    def run(procedure, example):
        return verify(shipped, procedure, f"--unit=procedures/{procedure}/{example}", pdf=True)

    return lambda procedure, example="example.toml": run(procedure, example)
