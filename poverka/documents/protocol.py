"""The protocol: a laboratory's template, filled from the record by typst."""

import json
import re
from datetime import datetime
from pathlib import Path
from typing import Any, cast

import typst

from poverka.documents.protocol_data import protocol_data
from poverka.errors import InputError
from poverka.record_format import Record
from poverka.text import Language, Text

_MARK = Text("ИМИТАЦИЯ", "SIMULATED")
# The mark is set outside the template, so that one written from scratch has it too.
_FRAME = b"""
#set page(foreground: if sys.inputs.mark != "" {
  rotate(-50deg, text(84pt, weight: "bold", fill: luma(0).transparentize(93%), sys.inputs.mark))
})
#include sys.inputs.template
"""
_IMPORT = re.compile(r'\b(?:import|include)\s*"([^"\n]+)"')
_LINE = re.compile(r"([^\s/\\]+\.typ):(\d+):\d+")


def render_protocol(record: Record, templates: Path, language: Language) -> bytes:
    """A PDF from `<procedure>.typ`, or else `protocol.typ`. One record, always the same bytes."""
    template = templates / f"{record['procedure']}.typ"
    if not template.is_file():
        template = templates / "protocol.typ"
    _require_offline(template, templates, set())
    inputs = {
        "data": json.dumps(protocol_data(record, language), ensure_ascii=False),
        "template": template.name,
        "mark": _MARK[language] if record["simulated"] else "",
    }
    try:
        return typst.compile(
            _FRAME,
            root=cast(Any, templates.resolve()),  # its stub wants the type of the source
            sys_inputs=inputs,
            ignore_system_fonts=True,
            timestamp=int(datetime.fromisoformat(record["finished"]).timestamp()),
            # Tags make the file several times larger.
            pdf_tags=False,
        )
    except typst.TypstError as error:
        place = _LINE.search(error.diagnostic)
        where = f" ({place[1]}:{place[2]})" if place else ""
        raise _unusable(template, error.message + where) from None


def _unusable(template: Path, cause: object) -> InputError:
    return InputError(
        "{path}: шаблон протокола не годится: {cause}",
        "{path}: the protocol's template cannot be used: {cause}",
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
