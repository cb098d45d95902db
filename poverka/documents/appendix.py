"""Which readings the protocol's appendix lists, and which of them fold into runs."""

import re
from collections.abc import Hashable, Iterator, Sequence

from poverka.documents.tables import is_number
from poverka.record_format import FILE, Reading, Record

_MOST_CHANNELS = 32
_FEWEST_ROUNDS = 5


def listed_readings(record: Record) -> list[Reading]:
    """All but the samples taken while waiting that nothing rests on."""
    used = {condition["reading"] for condition in record["conditions"]}
    used |= {n for c in record["changes"] for n in (c["found"], c["restored"]) if n}
    for operation in record["operations"]:
        used.update(*(check["readings"] for check in operation["checks"]))
        for exhibit in operation["exhibits"]:
            if exhibit["kind"] == "table":
                used.update(*(row["readings"] for row in exhibit["rows"]))
    used |= {reading.get("zero") or 0 for reading in record["readings"]}
    return [
        reading
        for reading in record["readings"]
        if not reading["settling"]
        or reading["typed"]
        or reading["rejected"]
        or reading["id"] in used
    ]


def runs(readings: Sequence[Reading]) -> Iterator[list[Reading]]:
    """Each reading once: alone, or in the run of its channel. Channels read in turn are parted."""
    kinds = [_kind(reading) for reading in readings]
    start = 0
    while start < len(readings):
        ahead = kinds[start + 1 : start + 1 + _MOST_CHANNELS]
        period = ahead.index(kinds[start]) + 1 if kinds[start] in ahead else 1
        if len(set(kinds[start : start + period])) < period:
            # What repeats within the round is a run of its own.
            period = 1
        end = start + 1
        while (
            end < len(readings)
            and readings[end]["id"] == readings[end - 1]["id"] + 1
            and (end < start + period or kinds[end] == kinds[end - period])
        ):
            end += 1
        if end - start >= _FEWEST_ROUNDS * period:
            yield from (list(readings[start + turn : end : period]) for turn in range(period))
            start = end
        else:
            yield [readings[start]]
            start += 1


def _kind(reading: Reading) -> Hashable:
    """All that a run says once for its readings."""
    if reading["text"] or not is_number(reading["value"]):
        return reading["id"]
    label = str(reading["label"])
    if reading["instrument"] == FILE:
        # It names the row, and a run gives the first and the last.
        label = re.sub(r"\d+", "", label)
    fields = ("instrument", "module", "channel", "unit", "typed", "rejected", "zero")
    return (label, "corrected" in reading, *(str(reading.get(field)) for field in fields))
