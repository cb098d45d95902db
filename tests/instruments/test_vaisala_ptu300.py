import pytest

from instruments.drivers.vaisala_ptu300 import VaisalaPtu300
from poverka import AbsolutePressure, BenchError, Identity, LinkError, Percent, Temperature
from poverka.testing import transcript

FORM = b'FORM 4.2 "P=" P " " U6 3.2 "T=" T " " U3 3.2 "RH=" RH " " U4 #r #n\r'
SESSION = [
    (b"?\r", b"PTU300 / 5.16\r\nSerial number : K123\r\nModule 1 : BARO-1\r\nModule 2 : -\r\n"),
    (b"UNIT M\r", b"Output units : metric\r\n"),
    (b"UNIT P hPa\r", b"P : hPa\r\n"),
    (FORM, b"OK\r\n"),
    (b"ERRS\r", b"No errors\r\n"),
]
READING = b"P= 1033.7 hPa T= 22.2 'C RH= 38.3 %RH\r\n"


@pytest.mark.parametrize("echo", ["none", "its own", "an adapter's"])
def test_session(echo: str) -> None:
    exchanges = SESSION + [(b"SEND\r", READING)] * 3
    if echo == "its own":
        exchanges = [(sent, sent + b"\n" + reply + b">") for sent, reply in exchanges]
    elif echo == "an adapter's":
        exchanges = [(sent, sent + reply) for sent, reply in exchanges]
    with transcript(VaisalaPtu300, exchanges) as ptu:
        assert ptu.identify() == Identity("PTU300", "K123", "5.16")
        assert ptu.read_atmospheric_pressure() == AbsolutePressure(103.37, "kPa")
        assert ptu.read_air_temperature() == Temperature(22.2, "°C")
        assert ptu.read_humidity() == Percent(38.3, "%")


@pytest.mark.parametrize(
    ("step", "reply", "message"),
    [
        (0, b"PTB330 / 1.00\r\n", "expected Vaisala PTU300"),
        (0, b"PTU300 / 5.16\r\n" + READING * 70, "unexpected"),
        (1, b"Output units : non metric\r\n", "unexpected"),
        (2, b"P : inHg\r\n", "unexpected"),
        (3, b"Syntax error\r\n", "unexpected"),
        (4, b"Error: E2 Humidity sensor open circuit.\r\nError: E3\r\n>", "open circuit"),
        (2, b"UNIT P hPa\r\n>", "broke off"),
    ],
)
def test_a_session_stops_at_the_first_fault(step: int, reply: bytes, message: str) -> None:
    with (
        transcript(VaisalaPtu300, [*SESSION[:step], (SESSION[step][0], reply)]) as ptu,
        pytest.raises(BenchError, match=message),
    ):
        ptu.identify()


def test_the_rest_of_a_list_is_not_the_next_reply() -> None:
    exchanges = [(sent, reply + b"P1 : hPa\r\nP2 : hPa\r\n>") for sent, reply in SESSION]
    with transcript(VaisalaPtu300, [*exchanges, (b"SEND\r", READING)]) as ptu:
        ptu.identify()
        assert ptu.read_humidity() == Percent(38.3, "%")


def test_a_repeated_line_is_not_the_next_reading() -> None:
    later = b"\r\n>\xff" + READING.replace(b"22.2", b"23.4") + b">"
    with transcript(VaisalaPtu300, [(b"SEND\r", READING * 2), (b"SEND\r", later)]) as ptu:
        assert [ptu.read_air_temperature().value for _ in range(2)] == [22.2, 23.4]


def test_a_missing_value_spoils_only_itself() -> None:
    with transcript(VaisalaPtu300, [(b"SEND\r", READING.replace(b" 38.3", b"***.*"))] * 2) as ptu:
        assert ptu.read_air_temperature() == Temperature(22.2, "°C")
        with pytest.raises(LinkError, match="no value for RH"):
            ptu.read_humidity()


@pytest.mark.parametrize("reply", [b"", READING[3:], READING.replace(b"'C", b"'F")])
def test_nonsense_or_another_unit_is_never_a_value(reply: bytes) -> None:
    with transcript(VaisalaPtu300, [(b"SEND\r", reply)]) as ptu, pytest.raises(BenchError):
        ptu.read_air_temperature()
