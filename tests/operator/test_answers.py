from datetime import UTC, datetime

import pytest

from poverka import AbsolutePressure, Channel, InputError, Temperature, Text
from poverka.operator import answers

NOW = datetime(2027, 3, 2, 10, 0, tzinfo=UTC)


@pytest.mark.parametrize("word", ["", "y", "н", "l", "может быть"])
def test_nothing_ambiguous_passes_for_yes_or_no(word):
    with pytest.raises(InputError):
        answers.yes_or_no(word)


def test_yes_no_and_choice():
    assert [answers.yes_or_no(word) for word in (" Да", "YES", "нет", "0")] == [
        True,
        True,
        False,
        False,
    ]
    choices = {"a": Text("первая", "first"), "b": Text("вторая", "second")}
    assert [answers.choice(word, choices) for word in ("2", "Первая", "b")] == ["b", "a", "b"]
    with pytest.raises(InputError):
        answers.choice("3", choices)


@pytest.mark.parametrize(
    ("text", "hours"), [("7:30", 2.5), ("01.03.2027  17:00", 17), ("2027-03-02 10:00", 0)]
)
def test_a_time_in_the_past(text, hours):
    assert (NOW - answers.past_time(text, NOW)).total_seconds() == hours * 3600


@pytest.mark.parametrize("text", ["17:00", "25:00", "01.03.27 17:00", "вчера"])
def test_yesterday_is_never_guessed(text):
    with pytest.raises(InputError):
        answers.past_time(text, NOW)


ROW = [
    Channel("t", Temperature, Text.of("t"), "°C"),
    Channel("p", AbsolutePressure, Text.of("p"), "kPa"),
    Channel("mode", str, Text.of("mode"), choices={"lf": Text("НЧ", "LF"), "hf": Text("ВЧ", "HF")}),
]


@pytest.mark.parametrize(
    "row", ["21,5\t1 013,2\tВЧ\r\n", "21.5; 1,0132 МПа; 2", "21,5\r\n1013,2\r\nhf\r\n"]
)
def test_a_row_or_a_column_gives_all_the_values_of_a_form(row):
    whole = [Temperature(21.5, "°C"), AbsolutePressure(1013.2, "kPa"), "hf"]
    assert answers.values(row, ROW) == whole


def test_one_value_answers_only_the_first():
    assert answers.values("21,5 °C\t\n", ROW) == [Temperature(21.5, "°C")]


@pytest.mark.parametrize(
    ("row", "told"),
    [
        ("21,5\t100", "3 values are wanted, in one row; 2 were given"),
        ("\t21,5\t100\t1", "4 were given"),
        ("21\t100\t1\n22\t101\t1", "6 were given"),
        ("21,5\t\t1", "value 2, p"),
        ("21,5; 100 °C; 1", "value 2, p"),
        ("21,5 100 1", "not a number"),
    ],
)
def test_a_row_is_never_guessed_at(row, told):
    with pytest.raises(InputError) as refusal:
        answers.values(row, ROW)
    assert told in refusal.value.message.en
