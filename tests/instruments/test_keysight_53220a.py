import pytest

from instruments.drivers.keysight_53220a import Keysight53220A, Keysight53220ASettings
from poverka import BenchError, Duration, Frequency, Identity, LinkError
from poverka.simulation import Device
from poverka.testing import emulated, transcript
from sim.emulators.keysight_53220a import Keysight53220AEmulator

Exchanges = list[tuple[bytes, bytes]]


def setting(header: str, value: str, shown: str) -> Exchanges:
    return [(f"{header} {value}\n".encode(), b""), (f"{header}?\n".encode(), f"{shown}\n".encode())]


INPUT = [
    (b"*CLS\n", b""),
    (b"CONF:FREQ 1000,(@1)\n", b""),
    *setting("INP1:IMP", "1000000", "+1.00000000E+006"),
    *setting("INP1:RANG", "5", "+5.00000000E+000"),
    *setting("INP1:COUP", "DC", "DC"),
    *setting("INP1:LEV", "1.5", "+1.50000000E+000"),
    *setting("SENS:FREQ:GATE:TIME", "1", "+1.00000000E+000"),
]
TIMEOUT = setting("SYST:TIM", "10", "+1.00000000E+001")
AS_TEXT = setting("FORM:DATA", "ASC,15", "ASC,15")
SET_UP = [*INPUT, (b"SYST:TIM?\n", b"+1.00000000E+000\n"), *TIMEOUT, *AS_TEXT]
STARTED = [*SET_UP, (b"INIT:IMM\n", b""), (b"*OPC\n", b"")]
BUSY, DONE = (b"*ESR?\n", b"+0\n"), (b"*ESR?\n", b"+1\n")


def reading(reply: bytes) -> Exchanges:
    return [*STARTED, BUSY, DONE, (b"FETC?\n", reply)]


def test_identifies_only_this_model() -> None:
    reply = b"Agilent Technologies,53220A,MY17,03.02\n"
    exchanges = [(b"*IDN?\n", reply), (b"*IDN?\n", reply.replace(b"53220A", b"34401A"))]
    with transcript(Keysight53220A, exchanges) as counter:
        assert counter.identify() == Identity("53220A", "MY17", "03.02")
        with pytest.raises(LinkError, match="expected Keysight 53220A"):
            counter.identify()


def test_each_reading_is_a_new_measurement() -> None:
    exchanges = reading(b"+4.999962418998650E+005\n") + reading(b"+1.250000000000000E+000\n")
    with transcript(Keysight53220A, exchanges) as counter:
        assert counter.read_frequency() == Frequency(499_996.241_899_865, "Hz")
        assert counter.read_period() == Duration(0.8, "s")


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (b"+9.91000000000000E+037\n", "no pulses on input 1"),
        (b"+9.90000000000000E+037\n", "instead of a value"),
        (b"+0.00000000000000E+000\n", "unexpected"),
        (b"+1.0E+000,+1.0E+000\n", "unexpected"),
        (b"+1.0E+0", "no reply|broke off"),
    ],
)
def test_what_is_not_a_frequency(reply: bytes, cause: str) -> None:
    with (
        transcript(Keysight53220A, reading(reply)) as counter,
        pytest.raises(BenchError, match=cause),
    ):
        counter.read_period()


@pytest.mark.parametrize(
    ("kept", "written"), [(b"+1.00000000E+001\n", []), (b"+9.90000000E+037\n", TIMEOUT)]
)
def test_the_time_out_is_written_only_where_it_differs(kept: bytes, written: Exchanges) -> None:
    measurement = reading(b"+5.0E+001\n")[len(SET_UP) :]
    exchanges = [*INPUT, (b"SYST:TIM?\n", kept), *written, *AS_TEXT, *measurement]
    with transcript(Keysight53220A, exchanges) as counter:
        assert counter.read_frequency() == Frequency(50, "Hz")


@pytest.mark.parametrize(
    "step", [step for step, (_, reply) in enumerate(SET_UP) if reply and step != len(INPUT)]
)
def test_no_measurement_on_a_setting_that_was_not_taken(step: int) -> None:
    request, reply = SET_UP[step]
    wrong = {b"DC\n": b"AC\n", b"ASC,15\n": b"REAL,64\n"}.get(reply, b"+5.00000000E+001\n")
    with (
        transcript(Keysight53220A, [*SET_UP[:step], (request, wrong)]) as counter,
        pytest.raises(BenchError, match="did not accept"),
    ):
        counter.read_frequency()


@pytest.mark.parametrize(("status", "cause"), [(b"+33\n", "ESR 33"), (b"done\n", "unexpected")])
def test_a_bad_status_stops_the_reading(status: bytes, cause: str) -> None:
    with (
        transcript(Keysight53220A, [*STARTED, (b"*ESR?\n", status)]) as counter,
        pytest.raises(BenchError, match=cause),
    ):
        counter.read_frequency()


def test_a_measurement_that_never_ends() -> None:
    with (
        transcript(Keysight53220A, STARTED + [BUSY] * 111) as counter,
        pytest.raises(LinkError, match="did not end"),
    ):
        counter.read_frequency()


class Signal:
    def __init__(self, hertz: float | None) -> None:
        self.hertz = hertz

    def read_frequency(self) -> Frequency:
        if self.hertz is None:
            raise LookupError("no signal")
        return Frequency(self.hertz, "Hz")


@pytest.mark.parametrize("hertz", [1, 10_000])
def test_the_ends_of_the_range(hertz: float) -> None:
    with emulated(Keysight53220A, Keysight53220AEmulator, Device(Signal(hertz))) as counter:
        assert counter.read_frequency() == Frequency(hertz, "Hz")


@pytest.mark.parametrize("hertz", [None, 0, 0.05])
def test_the_emulator_times_out_without_pulses(hertz: float | None) -> None:
    with (
        emulated(Keysight53220A, Keysight53220AEmulator, Device(Signal(hertz))) as counter,
        pytest.raises(BenchError, match="no pulses"),
    ):
        counter.read_frequency()


@pytest.mark.parametrize(
    ("key", "value"),
    [("input_range", "12 V"), ("threshold", "6 V"), ("gate", "0 s"), ("measure_timeout", "1 s")],
)
def test_settings_beyond_the_counter(key: str, value: str) -> None:
    with pytest.raises(ValueError, match="must be"):
        Keysight53220ASettings.model_validate({key: value})
