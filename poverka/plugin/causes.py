"""What an exception in one of pytest's phases means for a verification."""

from pathlib import Path

import pytest

from poverka.bench.failures import Unfit, condemnation
from poverka.errors import BenchError


def cause_of(error: BaseException, procedures: Path, *, is_the_test: bool) -> BaseException:
    """A skip is a fault of the bench. An `assert` condemns only in the test, not in a fixture."""
    if isinstance(error, pytest.skip.Exception | pytest.xfail.Exception | pytest.exit.Exception):
        return BenchError(
            "операция пропущена: {why}", "the operation was skipped: {why}", why=error.msg
        )
    if is_the_test and (reason := condemnation(error, procedures)):
        return Unfit(reason)
    return error
