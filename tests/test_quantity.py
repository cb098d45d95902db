import pytest

from poverka import (
    AbsolutePressure,
    DifferentialPressure,
    Duration,
    GaugePressure,
    InputError,
    Number,
    PulseWeight,
    Temperature,
    TemperatureDifference,
)


@pytest.mark.parametrize(
    ("kind", "text", "unit", "value"),
    [
        (AbsolutePressure, "2,5 МПа", "kPa", 2500),
        (AbsolutePressure, "101\u00a0325,5Па", "Pa", 101325.5),
        (AbsolutePressure, "1.01325 бар", "kPa", 101.325),
        (AbsolutePressure, "1 кгс/см2", "Pa", 98066.5),
        (AbsolutePressure, "760 мм рт.ст.", "Pa", pytest.approx(101325, abs=0.02)),
        (AbsolutePressure, "1e-1 mpa", "kPa", 100),
        (Temperature, "−20,15 °С", "K", 253),
        (Temperature, "+20c", "K", 293.15),
        (Temperature, "233,15 К", "°C", -40),
        (TemperatureDifference, "0.5 °C", "K", 0.5),
        (Duration, "1,5 мин", "s", 90),
        (PulseWeight, "10 1/м3", "imp/m³", 10),
        (Number, " ,5 ", "", 0.5),
    ],
)
def test_parsing(kind, text, unit, value):
    assert kind.parse(text).to(unit) == value


@pytest.mark.parametrize(
    "text",
    ["", "1", "1,234.5 Pa", "1.2.3 Pa", "1 2 Pa", "nan Pa", "1e999 Pa", "1 mPa", "1 K", "١ Pa"],
)
def test_what_could_be_misread_is_refused(text):
    with pytest.raises(InputError):
        AbsolutePressure.parse(text)


@pytest.mark.parametrize(
    "mix",
    [
        lambda: AbsolutePressure(1, "bar") < GaugePressure(2, "bar"),
        lambda: AbsolutePressure(1, "bar") == GaugePressure(1, "bar"),
        lambda: AbsolutePressure(1, "bar") - DifferentialPressure(1, "bar"),
        lambda: GaugePressure(1, "bar") + AbsolutePressure(1, "bar"),
        lambda: Temperature(1, "°C") + Temperature(1, "°C"),
        lambda: Temperature(1, "K") <= TemperatureDifference(2, "K"),
    ],
)
def test_kinds_do_not_mix(mix):
    with pytest.raises(TypeError):
        mix()


def test_degrees_are_not_seconds():
    with pytest.raises(InputError):
        Duration.parse("5 °С")


def test_arithmetic_is_decimal_and_keeps_the_sources():
    gauge = GaugePressure(0.1, "MPa", sources=(2,))
    total = AbsolutePressure(100.2, "kPa", sources=(1,)) + gauge
    assert (type(total), total.to("kPa"), total.sources) == (AbsolutePressure, 200.2, (1, 2))
    difference = Temperature(-38.9, "°C", sources=(3,)) - Temperature(233.25, "K", sources=(4,))
    assert (difference, difference.sources) == (TemperatureDifference(1, "K"), (3, 4))
