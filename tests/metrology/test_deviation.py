"""Errors of indication. Expected values are worked out by hand."""

import pytest

from poverka import AbsolutePressure, GaugePressure, InputError, Number, Percent, Temperature
from poverka.metrology.deviation import reduced_error, relative_error


@pytest.mark.parametrize(
    ("indicated", "reference", "percent"),
    [
        ("1.0015 MPa", "1 MPa", 0.15),
        ("0.9985 MPa", "1 MPa", -0.15),
        ("701.05 kPa", "0.7 MPa", 0.15),
        ("75.1875 bar", "7.5 MPa", 0.25),
        ("100.9703625 kPa", "101325 Pa", -0.35),
        ("2 bar", "0.2 MPa", 0),
    ],
)
def test_a_value_on_its_limit_stays_on_it(indicated: str, reference: str, percent: float) -> None:
    error = relative_error(AbsolutePressure.parse(indicated), AbsolutePressure.parse(reference))
    assert error.to("%") == percent


def test_a_value_just_past_its_limit_stays_past_it() -> None:
    assert relative_error(Number(1.001900000001), Number(1)) > Percent(0.19, "%")
    assert relative_error(Number(0.998099999999), Number(1)) < Percent(-0.19, "%")


def test_temperatures_are_compared_in_kelvins() -> None:
    assert relative_error(Temperature(20.29315, "°C"), Temperature(20, "°C")).to("%") == 0.1
    assert relative_error(Temperature(272.87685, "K"), Temperature(0, "°C")).to("%") == -0.1


def test_a_reduced_error_is_taken_of_the_span() -> None:
    error = reduced_error(
        GaugePressure(25, "Pa"), GaugePressure(0, "kPa"), span=GaugePressure(10, "kPa")
    )
    assert error.to("%") == 0.25


def test_an_error_names_its_readings_once() -> None:
    error = relative_error(Number(1, sources=(1, 2)), Number(2, sources=(2, 3)))
    assert error.sources == (1, 2, 3)


def test_no_error_relative_to_zero() -> None:
    with pytest.raises(InputError, match="zero"):
        relative_error(Number(1), Number(0))


def test_kinds_do_not_mix() -> None:
    gauge, absolute = GaugePressure(1, "MPa"), AbsolutePressure(1, "MPa")
    with pytest.raises(TypeError):
        relative_error(gauge, absolute)
    with pytest.raises(TypeError):
        reduced_error(absolute, absolute, span=gauge)
