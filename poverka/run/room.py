"""The room against the methodology's conditions."""

from collections.abc import Mapping, Sequence

from poverka.errors import BenchError
from poverka.lab.procedure import RoomLimit
from poverka.quantity import Quantity
from poverka.run.instrument import Instrument
from poverka.run.journal import Journal
from poverka.text import Text


def check_room(
    limits: Sequence[RoomLimit], instruments: Mapping[str, Instrument], journal: Journal
) -> Text:
    """Journal every condition and describe them; raise `BenchError` if any is out of limits."""
    values = [_measure(limit, instruments[limit.role], journal) for limit in limits]
    outside = Text(
        "{what} {value}, допускается от {low} до {high}",
        "{what} is {value}, and must be {low} to {high}",
    )
    breaches = [
        outside.format(what=limit.channel.label, value=value, low=limit.low, high=limit.high)
        for limit, value in zip(limits, values, strict=True)
        if not _inside(limit, value)
    ]
    if breaches:
        raise BenchError(
            "нарушены условия поверки: {all}",
            "the room is out of limits: {all}",
            all=Text.join("; ", breaches),
        )
    return Text("Условия: ", "Room: ") + Text.join("; ", values)


def _inside(limit: RoomLimit, value: Quantity) -> bool:
    return limit.low <= value <= limit.high


def _measure(limit: RoomLimit, instrument: Instrument, journal: Journal) -> Quantity:
    unit = limit.low.unit
    reading: Quantity = instrument.read(limit.channel, plausible=lambda v: _inside(limit, v))
    condition = {
        "channel": limit.channel.name,
        "label": limit.channel.label.words(),
        "value": reading.to(unit),
        "unit": unit,
        "low": limit.low.value,
        "high": limit.high.to(unit),
        "passed": _inside(limit, reading),
        "reading": reading.sources[0],
    }
    journal.write("condition", condition)
    return reading.in_unit(unit)
