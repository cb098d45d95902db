import pytest

from instruments.channel_lists.bench import ABSOLUTE_PRESSURE, GAUGE_PRESSURE
from instruments.drivers.druck_pace import DruckPace, DruckPaceSettings
from poverka import AbsolutePressure, BenchError, GaugePressure, Identity, LinkError
from poverka.clock import VirtualClock
from poverka.simulation import Device
from poverka.testing import emulated, transcript
from sim.emulators.druck_pace import DruckPaceEmulator

GAUGE = {"reference": "gauge"}
SET_POINT = ":SOUR:PRES:LEV:IMM:AMPL"
VENT = f"{SET_POINT}:VENT"
Exchanges = list[tuple[bytes, bytes]]


def query(header: str, value: str) -> Exchanges:
    return [(f"{header}?\n".encode(), f"{header} {value}\r\n".encode())]


def write(header: str, value: str, shown: str = "") -> Exchanges:
    return [(f"{header} {value}\n".encode(), b""), *query(header, shown or value)]


IDN = query("*IDN", "GE Druck,Pace5000 User Interface,58784,01.05.04")
UNIT = write(":UNIT:PRES", "KPA")
RANGE = query(":SENS:PRES:RANG", '"3.50barg"')
NO_OVERSHOOT = [
    (b":SOUR:PRES:SLEW:OVER 0\n", b""),
    (b":SOUR:PRES:SLEW:OVER?\n", b":SOUR:PRES:SLEW:OVER:STAT 0\r\n"),
]
READY = UNIT + query(":SOUR:PRES:RANG", '"3.50barg"') + NO_OVERSHOOT


@pytest.mark.parametrize(
    ("reply", "identity"),
    [
        (IDN[0][1], ("PACE5000", "58784", "01.05.04")),
        (b"*IDN Druck,PACE,1234,01.00.00\n", ("PACE", "1234", "01.00.00")),  # K0472, p. 4-71
        (b"GE Druck,Pace5000 User Interface,32,02.00.07\n", ("PACE5000", "32", "02.00.07")),
    ],
)
def test_identifies_and_gives_back_the_panel(reply, identity) -> None:
    exchanges = [(b"*IDN?\n", reply), *UNIT, *RANGE, (b":GTL\n", b""), (b":LOC\n", b"")]
    with transcript(DruckPace, exchanges, GAUGE) as pace:
        assert pace.identify() == Identity(*identity)
        pace.close()


@pytest.mark.parametrize(
    ("exchanges", "message"),
    [
        ([(b"*IDN?\n", b"HART,1502A,6A1202,1.10\r\n")], "expected Druck PACE"),
        (query("*IDN", "GE Druck,Pace1000,1,1.0"), "expected Druck PACE"),
        (IDN + write(":UNIT:PRES", "KPA", "BAR"), "KPA was written, BAR read back"),
        (IDN + UNIT + query(":SENS:PRES:RANG", '"4.50bara"'), "asks for gauge pressure"),
        (IDN + UNIT + query(":SENS:PRES:RANG", '"BAROMETER"'), "asks for gauge pressure"),
    ],
)
def test_refuses_another_model_unit_or_reference(exchanges: Exchanges, message: str) -> None:
    with transcript(DruckPace, exchanges, GAUGE) as pace, pytest.raises(BenchError, match=message):
        pace.identify()


@pytest.mark.parametrize(("name", "ending"), [("CR", b"\r"), ("LF", b"\n"), ("CRLF", b"\r\n")])
def test_a_reading_is_one_exchange(name: str, ending: bytes) -> None:
    exchanges = [(b":SENS:PRES?" + ending, b":SENS:PRES 0.009" + ending)]
    with transcript(DruckPace, exchanges, {**GAUGE, "terminator": name}) as pace:
        assert pace.read(GAUGE_PRESSURE) == GaugePressure(9, "Pa")


@pytest.mark.parametrize(
    "reply",
    [
        b"",
        b":SENS:PRES 10",
        b"0.009\n",
        b":SENS:PRES nan\n",
        b":SENS:PRES 9.9e37\n",
        b":SENS:PRES -9.9E+37\n",
        b":SENS:PRES 1e999\n",
        b":SENS:PRES 1_0\n",
        b":SENS:PRES \xb2\n",
        b":SOUR:PRES:LEV:IMM:AMPL 100.0\n",
    ],
)
def test_nonsense_is_never_a_value(reply: bytes) -> None:
    exchanges = [(b":SENS:PRES?\n", reply)]
    with transcript(DruckPace, exchanges, GAUGE) as pace, pytest.raises(LinkError):
        pace.read(GAUGE_PRESSURE)


def test_the_rate_is_confirmed_before_the_set_point_and_that_before_control() -> None:
    exchanges = (
        READY
        + write(":SOUR:PRES:SLEW:MODE", "LIN")
        + write(":SOUR:PRES:SLEW", "20", "20.0000000")
        + write(SET_POINT, "250", "250.0000000")
        + write(":OUTP:STAT", "1")
    )
    with transcript(DruckPace, exchanges, {**GAUGE, "slew": "0.2 bar"}) as pace:
        pace.set(GAUGE_PRESSURE, GaugePressure(0.25, "MPa"))
        assert pace.clock.seconds() == 0


@pytest.mark.parametrize(
    ("exchanges", "slew"),
    [
        (write(":UNIT:PRES", "KPA", "BAR"), None),
        (UNIT + query(":SOUR:PRES:RANG", '"4.50bara"'), None),
        (READY + write(SET_POINT, "250", "200.0"), None),
        (READY + write(SET_POINT, "250") + write(":OUTP:STAT", "1", "0"), None),
        (
            READY + write(":SOUR:PRES:SLEW:MODE", "LIN") + write(":SOUR:PRES:SLEW", "1", "9"),
            "1 kPa",
        ),
    ],
)
def test_setting_stops_at_the_first_refusal(exchanges: Exchanges, slew: str | None) -> None:
    settings = {**GAUGE, "slew": slew}
    with transcript(DruckPace, exchanges, settings) as pace, pytest.raises(BenchError):
        pace.set(GAUGE_PRESSURE, GaugePressure(250, "kPa"))


def test_absolute_does_not_pass_for_gauge() -> None:
    with transcript(DruckPace, [], GAUGE) as pace:
        with pytest.raises(TypeError):
            pace.set(GAUGE_PRESSURE, AbsolutePressure(250, "kPa"))
        with pytest.raises(TypeError):
            pace.read(ABSOLUTE_PRESSURE)


def test_vents_after_a_senseless_reply_and_waits_for_the_end() -> None:
    exchanges = [(b":SENS:PRES?\n", b"noise\n:SENS:PRES 2\n"), *write(VENT, "1"), *query(VENT, "2")]
    with transcript(DruckPace, exchanges, GAUGE) as pace:
        with pytest.raises(LinkError):
            pace.read(GAUGE_PRESSURE)
        pace.do_vent()


def test_vents_after_an_abort_between_a_query_and_its_reply() -> None:
    with transcript(DruckPace, query(":SENS:PRES", "2") + write(VENT, "1", "2"), GAUGE) as pace:
        pace.link.write(b":SENS:PRES?\n")
        pace.do_vent()
        assert pace.clock.seconds() == 0


def venting(statuses: str) -> Exchanges:
    return write(VENT, "1", statuses[0]) + [query(VENT, status)[0] for status in statuses[1:]]


@pytest.mark.parametrize("statuses", ["2", "111112", "10", "1110"])
def test_a_vent_ends_in_0_or_2(statuses: str) -> None:
    with transcript(DruckPace, venting(statuses), GAUGE) as pace:
        pace.do_vent()
        assert pace.clock.seconds() == len(statuses) - 1


@pytest.mark.parametrize("statuses", ["0", "112"])
def test_a_vent_that_was_not_seen_to_start_is_sent_once_more(statuses: str) -> None:
    with transcript(DruckPace, venting("0") + venting(statuses), GAUGE) as pace:
        pace.do_vent()
        assert pace.clock.seconds() == len(statuses)


@pytest.mark.parametrize(
    ("statuses", "cause"),
    [("3", "trapped"), ("113", "trapped"), ("14", "aborted"), ("15", "unexpected reply")],
)
def test_a_vent_that_fails_is_named(statuses: str, cause: str) -> None:
    with (
        transcript(DruckPace, venting(statuses), GAUGE) as pace,
        pytest.raises(BenchError, match=cause),
    ):
        pace.do_vent()


def test_a_service_request_is_no_reply() -> None:
    exchanges = [(b":SENS:PRES?\n", b":SRQ 192\n:SENS:PRES 1099.9993896\n")]  # K0472, p. 4-50
    with transcript(DruckPace, exchanges, GAUGE) as pace:
        assert pace.read(GAUGE_PRESSURE) == GaugePressure(1099.9993896, "kPa")


def test_a_vent_that_never_ends_is_an_error() -> None:
    exchanges = venting("111")
    with (
        transcript(DruckPace, exchanges, {**GAUGE, "vent_timeout": "2 s"}) as pace,
        pytest.raises(BenchError, match="may still be under pressure"),
    ):
        pace.do_vent()


def test_the_emulator_is_venting_for_as_long_as_the_pressure_falls() -> None:
    clock = VirtualClock()

    class Line:
        def do_vent(self) -> None:
            """The pressure below is already that of a venting line."""

        def read_gauge_pressure(self) -> GaugePressure:
            return GaugePressure(max(0, 500 - 50 * clock.seconds()), "kPa")

    with emulated(DruckPace, DruckPaceEmulator, Device(Line()), GAUGE, clock=clock) as pace:
        pace.do_vent()
        assert pace.read(GAUGE_PRESSURE).value == 0


@pytest.mark.parametrize("settings", [{}, {**GAUGE, "slew": "0 kPa"}, {**GAUGE, "slew": 20}])
def test_bad_settings(settings: dict[str, object]) -> None:
    with pytest.raises(ValueError, match=r"reference|slew"):
        DruckPaceSettings.model_validate(settings)
