from datetime import UTC, datetime

import pytest

from poverka import InputError, Text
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
