"""A document of a verification as PDF/A: a laboratory's template, filled by typst."""

import json
import re
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, cast

import typst

from poverka.documents.json_pieces import record_json
from poverka.documents.typography import by_code
from poverka.errors import InputError
from poverka.phrases import SIMULATED
from poverka.record_format import Record
from poverka.text import Language, Text

_ATTACHMENT = Text("Запись поверки", "The record of the verification")
# These are set outside the template, so that one written from scratch has them too.
_FRAME = b"""
#set page(foreground: if sys.inputs.mark != "" {
  rotate(-50deg, text(84pt, weight: "bold", fill: luma(0).transparentize(93%), sys.inputs.mark))
})
#include sys.inputs.template
#pdf.attach(
  "record.json", bytes(sys.inputs.record),
  relationship: "source", mime-type: "application/json", description: sys.inputs.attachment,
)
"""
_IMPORT = re.compile(r'\b(?:import|include)\s*"([^"\n]+)"')
_UNDRAWABLE = re.compile(r'the text `"(.+?)"` could not be displayed')
_ESCAPE = re.compile(r"\\u\{(\w+)\}")
_LINE = re.compile(r"([^\s/\\]+\.typ):(\d+):\d+")


def render_pdf(
    record: Record, template: Path, data: Mapping[str, object], language: Language
) -> bytes:
    """PDF/A-3b with `record.json` attached, marked if simulated. Always the same bytes.

    The template reads `data` as `json(bytes(sys.inputs.data))`, and the files in its own folder.
    """
    _require_offline(template, template.parent, set())
    inputs = {
        "data": json.dumps(data, ensure_ascii=False),
        "template": template.name,
        "mark": SIMULATED[language] if record["simulated"] else "",
        "record": b"".join(record_json(record)).decode(),
        "attachment": _ATTACHMENT[language],
    }
    correction = record.get("replaces")
    issued = correction["time"] if correction else record["finished"]
    while True:
        try:
            return typst.compile(
                _FRAME,
                root=cast(Any, template.parent.resolve()),  # its stub wants the type of the source
                sys_inputs=inputs,
                ignore_system_fonts=True,
                timestamp=int(datetime.fromisoformat(issued).timestamp()),
                pdf_standards=["a-3b"],
                # Tags make the file several times larger.
                pdf_tags=False,
            )
        except typst.TypstError as error:
            if (drawable := _with_codes(inputs["data"], error.diagnostic)) == inputs["data"]:
                place = _LINE.search(error.diagnostic)
                where = f" ({place[1]}:{place[2]})" if place else ""
                raise _unusable(template, error.message + where) from None
            inputs["data"] = drawable


def _with_codes(data: str, diagnostic: str) -> str:
    """PDF/A refuses a character that no font has. One in a name must not cost the document."""
    for quoted in dict.fromkeys(_UNDRAWABLE.findall(diagnostic)):
        text = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), quoted)
        for run in re.findall(r"[^\x00-\x7f]+", text):
            data = data.replace(run, by_code(run))
    return data


def _unusable(template: Path, cause: object) -> InputError:
    return InputError(
        "{path}: шаблон не годится: {cause}",
        "{path}: the template cannot be used: {cause}",
        path=template,
        cause=cause,
    )


def _require_offline(template: Path, root: Path, seen: set[Path]) -> None:
    """Typst would download a package that the template, or a file that it imports, asks for."""
    seen.add(template.resolve())
    try:
        source = template.read_text(encoding="utf-8")
    except FileNotFoundError:
        raise _unusable(template, Text("нет такого файла", "there is no such file")) from None
    except OSError as error:
        raise _unusable(template, error.strerror) from None
    except UnicodeDecodeError:
        raise _unusable(template, Text("сохраните его в UTF-8", "save it as UTF-8")) from None
    for name in _IMPORT.findall(re.sub(r"(?m)^\s*//.*", "", source)):
        if name.startswith("@"):
            cause = Text(
                "пакет {name} берётся извне; положите его файлы в папку шаблонов",
                "the package {name} comes from outside; put its files in the templates folder",
            )
            raise _unusable(template, cause.format(name=name))
        path = root / name[1:] if name.startswith("/") else template.parent / name
        if path.is_file() and path.resolve() not in seen:
            _require_offline(path, root, seen)
