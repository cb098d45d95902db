"""What the register says of a standard's error, for the uncertainty of a check."""

from typing import Any

from poverka.bench.instrument import Instrument
from poverka.driver import Channel
from poverka.errors import BenchError
from poverka.quantity import Percent, Quantity


def stated_error(standard: Instrument, channel: Channel[Any], value: Quantity) -> Quantity | None:
    """Its absolute error at that reading. A register that states none must not stop a run."""
    try:
        return standard.error_at(channel, value)
    except BenchError:
        return None


def share_of(error: Quantity | None, base: Quantity, sensitivity: float = 1) -> Percent | None:
    """An absolute error in per cent of a value or a span. A temperature counts from 0 K."""
    unit = base.units[0].symbol
    if error is None or base.to(unit) == 0:
        return None
    return Percent(abs(100 * sensitivity * error.to(unit) / base.to(unit)), "%")
