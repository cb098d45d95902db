"""Holding a pressure standard to account on a vented line, where the true pressure is known."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise
from typing import Any

from poverka import interrupts
from poverka.batch.scheduler import Priority
from poverka.bench.access import Access
from poverka.driver import Channel
from poverka.errors import BenchError
from poverka.lab.chain import Chain
from poverka.quantity import Quantity
from poverka.text import Text

# All these figures are our own choice, and no legal limit.
_POLL_SECONDS, _TIMEOUT_SECONDS, _MOST_TYPED = 5, 600, 10
# A reading that is not the expected one may be pressure that leaves slowly, so it is held longer.
_SHORT_HOLD, _LONG_HOLD = 3, 13
# A zero drifts by a few times the error. More is trapped pressure, or a sensor that was overloaded.
_TRUSTED_ERRORS, _TRUSTED_SHARE_OF_SPAN, _TRUSTED_PASCALS = 3, 0.01, 2000
_UNSTATED_ERROR_PASCALS = 10

_VENTED = Text(", линия сброшена", ", line vented")


@dataclass(frozen=True)
class Beside:
    """What an instrument shows where the line is open to the air."""

    name: Text
    chain: Chain
    value: Quantity
    typed: bool


def _error_near(chain: Chain, value: Quantity) -> Quantity:
    return chain.error_near(value) or type(value)(_UNSTATED_ERROR_PASCALS, "Pa")


def read_zero(standard: Access, channel: Channel[Any]) -> Quantity:
    """What a gauge or differential standard shows at no pressure."""
    chain = standard.chain(channel)
    error = _error_near(chain, channel.kind(0, channel.unit))
    zero = _steady(standard, channel, error, lambda value: abs(value) <= error)
    require_trusted_zero(standard.named_for(channel), chain, channel, zero)
    return zero


def require_trusted_zero(name: Text, chain: Chain, channel: Channel[Any], zero: Quantity) -> None:
    nothing = channel.kind(0, channel.unit)
    limits = [channel.kind(_TRUSTED_PASCALS, "Pa")]
    if span := chain.range_near(nothing):
        low, high = span.limits(channel.kind)
        limits.append((high - low) * _TRUSTED_SHARE_OF_SPAN)
    trusted = max(_error_near(chain, nothing) * _TRUSTED_ERRORS, min(limits))
    if abs(zero) > trusted:
        raise BenchError(
            "{name}: на сброшенной линии показание {zero}, а учесть можно не более ±{trusted}. "
            "Проверьте, что линия открыта в атмосферу и что эталон не показывает абсолютное "
            "давление, затем обнулите его",
            "{name}: it reads {zero} on the vented line, and no more than ±{trusted} can be "
            "allowed for. See that the line is open to the air and that the standard does not "
            "show absolute pressure, then zero it",
            name=name,
            zero=zero,
            trusted=trusted.in_unit(zero.unit),
        )


def read_against_barometer(
    standard: Access, channel: Channel[Any], barometer: Access, air: Channel[Any]
) -> tuple[Quantity, ...]:
    """The readings of an absolute standard and of the barometer, how far they may differ, and how
    high the standard may be reading for all that the barometer shows."""
    atmosphere = barometer.read(air)

    own = _error_near(standard.chain(channel), atmosphere)
    its = _error_near(barometer.chain(air), atmosphere)

    def both(shown: Quantity) -> tuple[Beside, Beside]:
        name = standard.named_for(channel)
        return (
            Beside(name, standard.chain(channel), shown, standard.is_typed(channel)),
            Beside(barometer.name, barometer.chain(air), atmosphere, barometer.is_typed(air)),
        )

    def agrees(shown: Quantity) -> bool:
        return shown.distance(atmosphere) <= _allowed(*both(shown))

    shown = _steady(standard, channel, own, agrees)
    if not agrees(shown):  # the weather may have moved meanwhile, or the entry was a slip
        atmosphere = barometer.read(air, repeat=True)
    require_agreement(*both(shown))
    gap, allowed = shown - atmosphere, _allowed(*both(shown))
    if abs(gap) <= own:
        return shown, atmosphere, allowed, gap * 0
    return shown, atmosphere, allowed, gap + its * math.copysign(1, gap.value)


def _allowed(standard: Beside, barometer: Beside) -> Quantity:
    errors = [_error_near(each.chain, barometer.value) for each in (standard, barometer)]
    total = errors[0] + errors[1]
    for each, error in zip((standard, barometer), errors, strict=True):
        if each.typed:
            total += min(error, _rounding(each.value))
    return total


def require_agreement(standard: Beside, barometer: Beside) -> None:
    if standard.value.distance(barometer.value) > (allowed := _allowed(standard, barometer)):
        raise BenchError(
            "{name} на сброшенной линии показывает {shown}, а {barometer} — {atmosphere}; их "
            "погрешности допускают расхождение до {allowed}. Проверьте оба прибора, и не "
            "перепутаны ли абсолютное и избыточное давление",
            "{name} reads {shown} on the vented line, and {barometer} reads {atmosphere}; their "
            "errors allow them to differ by {allowed}. Check both, and whether absolute and "
            "gauge pressure are mixed up",
            name=standard.name,
            shown=standard.value.in_unit("kPa"),
            barometer=barometer.name,
            atmosphere=barometer.value.in_unit("kPa"),
            allowed=allowed.in_unit("kPa").rounded(4),
        )


def _rounding(typed: Quantity) -> Quantity:
    """Half of its last digit."""
    exponent = int(Decimal(repr(typed.value)).as_tuple().exponent)
    return type(typed)(10.0**exponent / 2, typed.unit)


def _steady(
    standard: Access, channel: Channel[Any], error: Quantity, expected: Callable[[Quantity], bool]
) -> Quantity:
    """A reading taken once the line has finished venting."""
    channel = replace(channel, label=channel.label + _VENTED)
    typed, seen = standard.is_typed(channel), []
    for _ in range(_MOST_TYPED if typed else _TIMEOUT_SECONDS // _POLL_SECONDS):
        # A second entry shows up both a slip and a needle that is still falling.
        _wait(standard, _POLL_SECONDS * (_SHORT_HOLD if typed else 1))
        seen.append(last := standard.read_vented(channel))
        short, long = (1, 2) if typed else (_SHORT_HOLD, _LONG_HOLD)
        hold = short if expected(last) else long
        if len(seen) >= hold and _is_still(seen[-hold:], error):
            return last
    raise BenchError(
        "{name}: на сброшенной линии показание не устанавливается: {last}",
        "{name}: the reading on the vented line does not settle: {last}",
        name=standard.named_for(channel),
        last=last,
    )


def _is_still(readings: list[Quantity], error: Quantity) -> bool:
    spread = max(readings).distance(min(readings))
    steps = list(pairwise(readings))
    one_way = len(steps) > 1 and (all(a < b for a, b in steps) or all(b < a for a, b in steps))
    return spread <= (error * 0.1 if one_way else error)


def _wait(standard: Access, seconds: float) -> None:
    services = standard.services
    services.let_time_pass()
    end = services.clock.seconds() + seconds

    def sleep() -> None:
        while (left := end - services.clock.seconds()) > 0:
            interrupts.check()
            services.display.waiting(Text("сброс давления", "venting"), None)
            services.clock.sleep(left if services.clock.instant else min(left, 1))

    services.member.meet(Priority.WAIT, None, sleep, end)
