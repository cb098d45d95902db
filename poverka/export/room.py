"""The conditions of a verification, each as the range that it kept to."""

from dataclasses import dataclass

from poverka.numbers import decimals_of, format_number
from poverka.phrases import unit_name
from poverka.record_format import Record
from poverka.text import Language, Words


@dataclass(frozen=True)
class Span:
    channel: str
    label: Words
    unit: str
    low: float
    high: float

    def printed(self, record: Record, language: Language) -> str:
        decimals = max(decimals_of(value, 5) for value in (self.low, self.high))
        ends = dict.fromkeys(format_number(v, language, decimals) for v in (self.low, self.high))
        return f"{' … '.join(ends)} {unit_name(self.unit, language, record['unit_names'])}".strip()


def room_spans(record: Record) -> list[Span]:
    """What a break cut off for being out of limits is no condition of the result."""
    spans = []
    kept = [condition for condition in record["conditions"] if condition["passed"]]
    for (channel, unit), last in {(c["channel"], c["unit"]): c for c in kept}.items():
        values = [c["value"] for c in kept if (c["channel"], c["unit"]) == (channel, unit)]
        spans.append(Span(channel, last["label"], unit, min(values), max(values)))
    return spans
