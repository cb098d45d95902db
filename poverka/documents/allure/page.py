"""Allure's report as one HTML file that asks nothing of the network."""

import json
import re
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from poverka.documents.allure.generator import ToolFailure, run_tool
from poverka.errors import InputError
from poverka.text import Language

# Allure 3 has no switch for these two scripts.
_ANALYTICS = re.compile(
    r'<script async src="[^"]*googletagmanager[^"]*"></script>\s*<script>[^<]*gtag\([^<]*</script>'
)
_OUTSIDE = re.compile(
    r"googletagmanager\.com/|google-analytics\.com/|\bgtag\("
    r"""|<(?:script|link|img|iframe)\b[^<>]*\b(?:src|href)=["']?(?:https?:)?//[^\s"'>]*""",
    re.IGNORECASE,
)
# The page's scripts are packed and cannot be inspected, so the browser is told to hold them in.
_POLICY = (
    '<meta http-equiv="Content-Security-Policy" '
    """content="default-src data: blob: 'unsafe-inline' 'unsafe-eval'">"""
)


def build_page(generator: Sequence[str], results: Path, name: str, language: Language) -> bytes:
    options = {"singleFile": True, "reportLanguage": language}
    # The name stands in the page's own source, where markup has no business.
    name = re.sub("[<>]", " ", name)
    settings = {"name": name, "output": "report", "plugins": {"awesome": {"options": options}}}
    with tempfile.TemporaryDirectory(prefix="poverka-") as scratch:
        work = Path(scratch)
        # Allure reads a path as a pattern, and takes settings from the folder that it starts in.
        shutil.copytree(results, work / "results", copy_function=shutil.copyfile)
        (work / "allurerc.json").write_text(json.dumps(settings), encoding="ascii")
        try:
            run_tool([*generator, "generate", "--config", "allurerc.json", "results"], work)
            page = (work / "report" / "index.html").read_text(encoding="utf-8")
        except (ToolFailure, OSError) as error:
            raise InputError(
                "генератор Allure не собрал отчёт: {cause}",
                "the Allure generator did not build the report: {cause}",
                cause=error,
            ) from None
    return _offline(page).encode()


def _offline(page: str) -> str:
    page = _ANALYTICS.sub("", page)
    outside = _OUTSIDE.search(page)
    if outside or "<head>" not in page:
        raise InputError(
            "отчёт не записан: страница могла бы обратиться к сети ({found})",
            "the report was not written: the page could reach the network ({found})",
            found=outside[0][:200] if outside else "<head>?",
        )
    return page.replace("<head>", "<head>" + _POLICY, 1)
