"""A test run again from its start, with new fixtures, when an answer is taken back."""

from collections.abc import Generator
from pathlib import Path

import pytest

from poverka.bench.fixture_values import FixtureValues
from poverka.bench.taking_back import ENDED
from poverka.plugin.side_by_side import set_up_anew, shares_a_fixture


class Rerun:
    """To pytest it stays one test, with one report."""

    def __init__(self, item: pytest.Function, fixtures: FixtureValues, procedures: Path) -> None:
        self._item, self._verification = item, fixtures.verification
        services = fixtures.bench._services
        self._tape, self._back = services.tape, services.back
        self._procedures = procedures

    def open(self) -> None:
        self._kept = dict(self._verification._kept)
        self._tape.mark()
        self._back.bar(ENDED)
        self._back.no_rerun = None
        if shares_a_fixture(self._item, self._procedures):
            self._back.forbid_a_rerun()

    def phase(self, *, is_the_call: bool) -> Generator[None, None, None]:
        """Wraps pytest's own set-up or call."""
        try:
            with self._tape.until_abandoned():
                yield
            while self._tape.is_abandoned:
                with self._tape.until_abandoned():
                    set_up_anew(self._item, self._rewind)
                    if is_the_call:
                        self._item.runtest()
            self._tape.require_caught_up()
        finally:
            self._tape.go_live()

    def close(self) -> None:
        self._back.bar(ENDED)
        self._back.no_rerun = ENDED

    def _rewind(self) -> None:
        self._verification._kept = dict(self._kept)
        self._tape.rewind()
