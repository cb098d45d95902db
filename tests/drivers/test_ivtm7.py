import pytest

from instruments.ivtm7 import Ivtm7
from poverka import Identity, LinkError
from poverka.testing import transcript

TEMPERATURE = (b"$0001RR000004AD\r", b"!0001RRCED3D1415F\r")
HUMIDITY = (b"$0001RR000404B1\r", b"!0001RR309AEB414F\r")


def summed(body: bytes) -> bytes:
    return body + f"{sum(body) % 256:02X}\r".encode()


def test_the_published_frames() -> None:
    with transcript(Ivtm7, [TEMPERATURE, TEMPERATURE, HUMIDITY]) as meter:
        assert meter.identify() == Identity()
        assert meter.read_air_temperature().to("°C") == pytest.approx(26.22842, abs=5e-6)
        assert meter.read_humidity().to("%") == pytest.approx(29.45029, abs=5e-6)


@pytest.mark.parametrize(
    "reply",
    [
        b"",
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
