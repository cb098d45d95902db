"""The rule that a nozzle's measurement counts only if the air's temperature held."""

from collections.abc import Sequence

from poverka import BenchError, Temperature, TemperatureDifference, Text

MOST_CHANGE = TemperatureDifference(0.1, "K")


def annulment(temperatures: Sequence[Temperature]) -> Text | None:
    """The reason to annul the measurement over which these were taken, if there is one."""
    change = max(temperatures) - min(temperatures)
    if change <= MOST_CHANGE:
        return None
    return Text(
        "температура изменилась на {change}, допускается {most}",
        "the temperature changed by {change}, and {most} is allowed",
    ).format(change=change, most=MOST_CHANGE)


def given_up(serial: str, reason: Text) -> BenchError:
    return BenchError(
        "сопло № {serial}: измерения аннулируются раз за разом: {reason}",
        "nozzle No. {serial}: the measurements are annulled time after time: {reason}",
        serial=serial,
        reason=reason,
    )
