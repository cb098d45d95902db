import pytest

from instruments.drivers.mit8 import Mit8, Mit8Settings
from poverka import LinkError, Temperature
from poverka.testing import transcript

CELSIUS = {"channel": 1, "unit": "C"}


def test_a_torn_record_that_looks_whole_is_not_taken() -> None:
    # The first is what is left of channel 11's record.
    stream = b"1:9.9E+01? 12:open 1:-2.0125E+01? "
    with transcript(Mit8, [(b"", stream)], CELSIUS) as mit:
        assert mit.read_temperature() == Temperature(-20.125, "°C")


def test_records_that_waited_in_the_buffer_are_not_taken() -> None:
    stream = [(b"", b"? 1:2.0E+01? 1:2.1E+01? 1:2.2E+01? 1:2.3E"), (b"", b"+01? 1:6.0E+01? ")]
    with transcript(Mit8, stream, CELSIUS) as mit:
        assert [mit.read_temperature().value for _ in range(2)] == [20, 60]


def test_blanks_and_damaged_records_are_passed_over() -> None:
    # The damaged one may be channel 11's.
    stream = b"B  \xff1:9.9E+01B \r\n1:2.0E+01B "
    with transcript(Mit8, [(b"", stream)], CELSIUS) as mit:
        assert mit.read_temperature() == Temperature(20, "°C")


def test_a_reading_may_take_35_seconds() -> None:
    pause = [(b"", b"")] * 11  # a time-out of 3 s each
    stream = [*pause, (b"", b"1:1.9E+01B "), *pause, (b"", b"1:2.0E+01B ")]
    with transcript(Mit8, stream, CELSIUS) as mit:
        assert mit.read_temperature() == Temperature(20, "°C")
        assert mit.clock.seconds() > 66


def test_the_wait_is_bounded() -> None:
    with transcript(Mit8, [], CELSIUS | {"measure_timeout": "10 s"}) as mit:
        with pytest.raises(LinkError, match="no reply"):
            mit.read_temperature()
        assert 10 <= mit.clock.seconds() < 14


def test_the_unit_is_the_stations() -> None:
    with transcript(Mit8, [(b"", b" 3:2.9315E+02? ")], {"channel": 3, "unit": "K"}) as mit:
        assert mit.read_temperature() == Temperature(20, "°C")


@pytest.mark.parametrize(
    ("stream", "message"),
    [
        (b"", "no reply"),
        (b"? 1:2.0E+0", "broke off"),
        (b"? 1:2.0E+01 ", "unexpected"),
        (b"? 1:NaN? ", "unexpected"),
        (b"? 2.0E+01? ", "unexpected"),
        (b"? 1:9.9E+37? ", "instead of a value"),
        (b"2:2.0E+01? " * 99, "does not send channel 1"),
        (b"2:2.0E+01? " * 2, "does not send channel 1"),
    ],
)
def test_nonsense_is_never_a_value(stream: bytes, message: str) -> None:
    with transcript(Mit8, [(b"", stream)], CELSIUS) as mit, pytest.raises(LinkError, match=message):
        mit.identify()


@pytest.mark.parametrize("settings", [{"channel": 1}, {"unit": "Ohm"}])
def test_a_unit_of_temperature_is_required(settings: dict[str, object]) -> None:
    with pytest.raises(ValueError, match="unit"):
        Mit8Settings.model_validate(settings)
