import pytest
from pymodbus.framer import FramerRTU

from instruments.drivers.vaisala_hmp import VaisalaHmp
from poverka import LinkError, Percent, Temperature
from poverka.testing import transcript


def rtu(text: str) -> bytes:
    frame = bytes.fromhex(text)
    return frame + FramerRTU.compute_CRC(frame).to_bytes(2, "big")


HUMIDITY, TEMPERATURE = rtu("F0 03 0000 0002"), rtu("F0 03 0002 0002")


def test_the_low_word_comes_first() -> None:
    reply = rtu("F0 03 04 7AE1 41F4")
    with transcript(VaisalaHmp, [(HUMIDITY, reply), (TEMPERATURE, reply)]) as probe:
        assert probe.read_humidity() == Percent(30.56, "%")
        assert probe.read_air_temperature() == Temperature(30.56, "°C")


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (b"", "no reply"),
        (rtu("F0 03 04 0000 7FC0"), "'nan' instead of a value"),
        (rtu("F0 83 02"), "Modbus exception 2"),
        (rtu("F0 03 02 7AE1"), "unexpected"),
        (rtu("F0 04 04 7AE1 41F4"), "f0 04 04"),
        (rtu("01 03 04 7AE1 41F4"), "no reply"),
        (bytes.fromhex("F0 03 04 7AE1 41F4 0000"), "no reply"),
    ],
)
def test_nonsense_is_never_a_value(reply: bytes, message: str) -> None:
    with (
        transcript(VaisalaHmp, [(TEMPERATURE, reply)]) as probe,
        pytest.raises(LinkError, match=message),
    ):
        probe.identify()
