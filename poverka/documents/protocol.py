"""The protocol: a laboratory's template, filled from the record."""

from pathlib import Path

from poverka.documents.pdf import render_pdf
from poverka.documents.protocol_data import protocol_data
from poverka.record_format import Record
from poverka.text import Language


def render_protocol(record: Record, templates: Path, language: Language) -> bytes:
    """A PDF from `<procedure>.typ`, or else `protocol.typ`. One record, always the same bytes."""
    template = templates / f"{record['procedure']}.typ"
    if not template.is_file():
        template = templates / "protocol.typ"
    return render_pdf(record, template, protocol_data(record, language), language)
