"""The protocol: a laboratory's template, filled from the record."""

from pathlib import Path

from poverka.documents.pdf import render_pdf
from poverka.documents.protocol_data import protocol_data
from poverka.documents.short_data import short_data
from poverka.record_format import Record
from poverka.text import Language

_PACKAGE = Path(__file__).resolve().parents[1]
# The wheel's copy of the starter laboratory; for an editable install, the checkout.
_SHIPPED = [root / "reports/templates" for root in (_PACKAGE / "starter", _PACKAGE.parent)]


def render_protocol(record: Record, templates: Path, language: Language) -> bytes:
    """A PDF from `<procedure>.typ`, or else `protocol.typ`. One record, always the same bytes."""
    template = templates / f"{record['procedure']}.typ"
    if not template.is_file():
        template = templates / "protocol.typ"
    return render_pdf(record, template, protocol_data(record, language), language)


def render_short_protocol(record: Record, templates: Path, language: Language) -> bytes:
    """From `short-<procedure>.typ` or `short.typ`; in a laboratory with neither, from our own."""
    own = templates / "short.typ"
    choices = [own.with_stem(f"short-{record['procedure']}"), own]
    choices += [folder / own.name for folder in _SHIPPED]
    template = next(filter(Path.is_file, choices), own)
    return render_pdf(record, template, short_data(record, language), language)
