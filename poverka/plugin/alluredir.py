"""`--alluredir`: the Allure results of all of a session's units, in one folder."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pytest

from poverka.archive.folders import is_run
from poverka.errors import InputError
from poverka.record_format import Record
from poverka.text import Language, Text

_ALLURES_OWN = ("*-result.json", "*-container.json", "*-attachment.*", "environment.properties")


def take_alluredir(config: pytest.Config) -> Path | None:
    """From allure-pytest, before it is configured, so that it writes nothing by itself."""
    given, config.option.allure_report_dir = config.option.allure_report_dir, None
    return config.invocation_params.dir / given if given else None


class AllureDir:
    """A broken result stands in it until every unit has its own, so a kill leaves nothing green."""

    def __init__(self, folder: Path, language: Language, *, clean: bool) -> None:
        from poverka.documents.allure.results import write_unfinished

        place = folder.resolve()
        if any(is_run(each) for each in (place, *place.parents)):
            raise InputError(
                "--alluredir: {path}: в папку поверки ничего не добавляют",
                "--alluredir: {path}: nothing is added to a run's folder",
                path=place,
            )
        self._folder, self._records = folder, 0
        try:
            for pattern in _ALLURES_OWN if clean else ():
                for path in folder.glob(pattern):
                    path.unlink()
            self._unfinished = write_unfinished(folder, language)
        except OSError as error:
            raise InputError(
                "--alluredir: в папку {path} нельзя писать: {cause}",
                "--alluredir: cannot write to {path}: {cause}",
                path=folder,
                cause=error.strerror,
            ) from None

    def add(self, record: Record, warn: Callable[[Text], None]) -> None:
        from poverka.documents.allure.results import add_allure_results

        with _warning(warn):
            add_allure_results(record, self._folder, record["language"], first=not self._records)
            self._records += 1

    def close(self, units: int, warn: Callable[[Text], None]) -> None:
        """`units` is how many verifications were asked for."""
        if self._records == units:
            with _warning(warn):
                self._unfinished.unlink()


@contextmanager
def _warning(warn: Callable[[Text], None]) -> Iterator[None]:
    """A copy that fails must not cost the verdict."""
    try:
        yield
    except Exception as error:
        warn(Text.of(f"--alluredir: {error}"))
