from datetime import date

import pytest

from poverka import Temperature, Text, from_float32
from poverka.numbers import format_limits, format_number
from poverka.phrases import check_value


@pytest.mark.parametrize(
    ("value", "decimals", "text"),
    [
        (0.125, 2, "0,13"),
        (2.675, 2, "2,68"),
        (-0.125, 2, "−0,13"),
        (-0.001, 2, "0,00"),
        (1e3, None, "1000"),
    ],
)
def test_rounding_is_half_up(value, decimals, text):
    assert format_number(value, "ru", decimals) == text


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.0314, "+0.031"),
        (0.15, "+0.150"),
        (0.14999, "+0.150"),
        (0.15004, "+0.15004"),
        (-0.1504, "−0.1504"),
    ],
)
def test_rounding_never_hides_a_failure(value, text):
    check = {"value": value, "low": -0.15, "high": 0.15, "decimals": None}
    assert check_value(check, "en") == text


def test_limits():
    pairs = [(-0.15, 0.15), (None, 0.3), (2, None), (15, 25), (2, 2)]
    assert [format_limits(*pair, "ru") for pair in pairs] == [
        "±0,15",
        "≤ 0,3",
        "≥ 2",
        "15 … 25",
        "2",
    ]


def test_a_calculated_limit_is_short_and_never_looser():
    assert format_limits(1 / 3, 2 / 3, "en") == "0.3334 … 0.6666"


def test_a_text_takes_each_languages_form_and_leaves_braces_in_values_alone():
    text = Text("{a} {b} {c}", "{a} {b} {c}").format(
        a=Temperature(1.5, "K"), b=date(2027, 12, 31), c="{a}"
    )
    assert text == Text("1,5 К 31.12.2027 {a}", "1.5 K 2027-12-31 {a}")


def test_single_precision_gains_no_digits():
    assert from_float32(20.15999984741211) == 20.16
