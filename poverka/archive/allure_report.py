"""Allure's report of an archived run, as one page."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from poverka.archive.results import ALLURE_RESULTS
from poverka.documents.allure.page import build_page
from poverka.documents.allure.results import report_name, write_allure_results
from poverka.record_format import Record
from poverka.text import Language


def allure_report(record: Record, language: Language, generator: Sequence[str]) -> bytes:
    """From the record, so a run that was killed before it wrote its results has one too."""
    with tempfile.TemporaryDirectory(prefix="poverka-") as scratch:
        results = Path(scratch, ALLURE_RESULTS)
        write_allure_results(record, results, language)
        return build_page(generator, results, report_name(record, language), language)
