import pytest

from instruments.drivers.ivtm7 import Ivtm7
from poverka import Identity, LinkError
from poverka.testing import transcript

TEMPERATURE = (b"$0001RR000004AD\r", b"!0001RRCED3D1415F\r")
HUMIDITY = (b"$0001RR000404B1\r", b"!0001RR309AEB414F\r")


def summed(body: bytes) -> bytes:
    return body + f"{sum(body) % 256:02X}\r".encode()


@pytest.mark.parametrize("before", [b"\xff", b"\0", b"\r\n", TEMPERATURE[0] + b"\xfe"])
def test_stray_bytes_blanks_and_an_echo_are_passed_over(before: bytes) -> None:
    with transcript(Ivtm7, [(TEMPERATURE[0], before + TEMPERATURE[1])]) as meter:
        assert meter.read_air_temperature().to("°C") == pytest.approx(26.22842, abs=5e-6)


def test_a_repeated_temperature_is_not_the_humidity() -> None:
    """A reply does not name its register."""
    with transcript(Ivtm7, [(TEMPERATURE[0], TEMPERATURE[1] * 2), HUMIDITY]) as meter:
        assert meter.identify() == Identity()
        assert meter.read_humidity().to("%") == pytest.approx(29.45029, abs=5e-6)


@pytest.mark.parametrize(
    "reply",
    [
        b"",
        TEMPERATURE[0],
        HUMIDITY[1] + TEMPERATURE[1],
        b"!0001RRCED3D1415F",
        b"!0001RRCED3D1425F\r",
        summed(b"!0002RRCED3D141"),
        summed(b"!0001RRCED3"),
        summed(b"!0001RRCED3D14100"),
        summed(b"!0001RR0000C07F"),  # NaN
        summed(b"!0001RR0000807F"),  # infinity
    ],
)
def test_nonsense_is_never_a_value(reply: bytes) -> None:
    with transcript(Ivtm7, [(TEMPERATURE[0], reply)]) as meter, pytest.raises(LinkError):
        meter.read_air_temperature()
