"""The 1502A thermometer and the 7341 bath."""

import pytest

from instruments.drivers.fluke_1502a import Fluke1502A
from instruments.drivers.fluke_7341 import Fluke7341
from poverka import BenchError, Identity, LinkError, Temperature
from poverka.testing import transcript

Exchanges = list[tuple[bytes, bytes]]
CELSIUS = (b"u\r", b"u: C\r\n")


@pytest.fixture(params=["half duplex", "full duplex", "no line feed"])
def mode(request: pytest.FixtureRequest) -> str:
    return str(request.param)


def spoken(mode: str, *pairs: tuple[str, str]) -> Exchanges:
    ending = "\r" if mode == "no line feed" else "\r\n"
    exchanges = []
    for command, reply in pairs:
        lines = [reply] if mode == "half duplex" else [command, reply]
        exchanges.append(
            (f"{command}\r".encode(), "".join(x + ending for x in lines if x).encode())
        )
    return exchanges


def test_thermometer_session(mode: str) -> None:
    exchanges = spoken(
        mode,
        ("sa=0", "t:   77.001 F"),
        ("*IDN?", "HART,1502A,6A1202,1.10"),
        ("u=c", ""),
        ("t", "t:   25.000 C"),
        ("t", "t:  -20.125 C 14:05:59"),
    )
    with transcript(Fluke1502A, exchanges) as thermometer:
        assert thermometer.identify() == Identity("1502A", "6A1202", "1.10")
        assert thermometer.read_temperature() == Temperature(-20.125, "°C")


def test_bath_session(mode: str) -> None:
    exchanges = spoken(
        mode,
        ("sa=0", ""),
        ("*ver", "ver.7341,1.00"),
        ("u=c", ""),
        ("u", "u: C"),
        ("u", "u: C"),
        ("s=150.00", ""),
        ("s", "set: 150.00 C"),
        ("t", "t: 55.69 C"),
    )
    with transcript(Fluke7341, exchanges) as bath:
        assert bath.identify() == Identity("7341", None, "1.00")
        bath.set_temperature(Temperature(423.15, "K"))
        assert bath.read_temperature() == Temperature(55.69, "°C")


@pytest.mark.parametrize(
    ("driver", "query", "reply"),
    [(Fluke1502A, b"*IDN?\r", b"HART,1504,1,1.10\r\n"), (Fluke7341, b"*ver\r", b"ver.7340,1.00\r")],
)
def test_a_sibling_model_is_refused(driver: type[Fluke1502A], query: bytes, reply: bytes) -> None:
    with (
        transcript(driver, [(b"sa=0\r", b""), (query, reply)]) as instrument,
        pytest.raises(LinkError, match="expected Fluke"),
    ):
        instrument.identify()


def test_a_repeated_line_is_not_the_next_reading() -> None:
    exchanges = [(b"t\r", b"t: 20.000 C\r\n" * 2), (b"t\r", b"\r\n\xfft\r\n\0t: 60.000 C\r\n")]
    with transcript(Fluke1502A, exchanges) as thermometer:
        assert [thermometer.read_temperature().value for _ in exchanges] == [20, 60]


def test_a_reading_with_another_behind_it_is_refused() -> None:
    with (
        transcript(Fluke1502A, [(b"t\r", b"t: 20.000 C\r\nt: 60.000 C\r\n")]) as thermometer,
        pytest.raises(LinkError),
    ):
        thermometer.read_temperature()


def test_an_echo_does_not_confirm_a_set_point() -> None:
    exchanges = [(b"u\r", b"u: c\r\n"), (b"s=60.00\r", b"s=60.00\r\n"), (b"s\r", b"s\r\n")]
    with transcript(Fluke7341, exchanges) as bath, pytest.raises(LinkError):
        bath.set_temperature(Temperature(60, "°C"))


@pytest.mark.parametrize("letter", "FKO")
def test_a_reading_in_another_unit_is_refused(letter: str) -> None:
    with (
        transcript(Fluke1502A, [(b"t\r", f"t: 25.000 {letter}\r\n".encode())]) as thermometer,
        pytest.raises(BenchError, match=f"{letter} read back"),
    ):
        thermometer.read_temperature()


@pytest.mark.parametrize(
    "reply",
    [b"", b"t\r\n", b"t\r\n" * 9, b"t: 25.0", b"t: 25.0\r", b"t: ..... C\r", b"set: 25.00 C\r"],
)
def test_nonsense_is_never_a_value(reply: bytes) -> None:
    with transcript(Fluke1502A, [(b"t\r", reply)]) as thermometer, pytest.raises(LinkError):
        thermometer.read_temperature()


@pytest.mark.parametrize(
    ("celsius", "exchanges", "message"),
    [
        (150.001, [], "outside the bath's range"),
        (-40.01, [], "outside the bath's range"),
        (60, [(b"u\r", b"u: F\r\n")], "F read back"),
        (60, [CELSIUS, (b"s=60.00\r", b""), (b"s\r", b"set: 59.99 C\r\n")], "59.99 °C read back"),
    ],
)
def test_a_set_point_is_never_clipped(celsius: float, exchanges: Exchanges, message: str) -> None:
    with transcript(Fluke7341, exchanges) as bath, pytest.raises(BenchError, match=message):
        bath.set_temperature(Temperature(celsius, "°C"))
