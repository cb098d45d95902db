"""The limits and the pair. The figures are worked out by hand."""

import math

import pytest

from poverka import (
    AbsolutePressure,
    DifferentialPressure,
    ErrorLimit,
    Pair,
    Percent,
    Temperature,
    TemperatureDifference,
)

U = 2 / math.sqrt(3)


def kpa(value):
    return DifferentialPressure(value, "kPa")


def test_a_relative_limit_counts_a_temperature_from_zero_kelvins():
    limit, warm = ErrorLimit.relative(Percent(0.1, "%")), Temperature(26.85, "°C")
    assert limit.at(warm) == TemperatureDifference(0.3, "K")
    assert limit.permits(Temperature(300.3, "K"), warm)
    assert not limit.permits(Temperature(299.699, "K"), warm)


def test_a_reduced_limit_is_the_same_over_the_span():
    limit = ErrorLimit.reduced(Percent(0.1, "%"), kpa(40))
    pair = Pair(limit, kpa(4), kpa(4.02), {}, [DifferentialPressure(4, "Pa")])
    assert limit.at(kpa(4)) == limit.at(kpa(0)) == kpa(0.04)
    assert pair.error == Percent(0.05, "%")
    assert pair.uncertainty.to("%") == pytest.approx(0.01 * U)


def test_an_absolute_error_is_in_the_unit_of_its_limit():
    limit = ErrorLimit.absolute(AbsolutePressure(0.24, "kPa"))
    errors = [AbsolutePressure(30, "Pa"), AbsolutePressure(0.04, "kPa")]
    pair = Pair(limit, AbsolutePressure(1, "bar"), AbsolutePressure(0.9975, "bar"), {}, errors)
    assert (pair.error.value, pair.error.unit) == (-0.25, "kPa")
    assert not limit.permits(pair.indicated, pair.reference)
    assert pair.uncertainty.to("Pa") == pytest.approx(50 * U)


@pytest.mark.parametrize("errors", [(), (None,), (kpa(0.01), None)])
def test_an_unknown_error_of_a_standard_leaves_no_uncertainty(errors):
    pair = Pair(ErrorLimit.relative(Percent(1, "%")), kpa(10), kpa(10), {}, errors)
    assert pair.uncertainty is None
