import pytest

from instruments.channel_lists.bench import ABSOLUTE_PRESSURE, DIFFERENTIAL_PRESSURE
from instruments.drivers.mensor_cpc import MensorCpc, MensorCpcSettings
from poverka import AbsolutePressure, BenchError, DifferentialPressure, Identity, LinkError
from poverka.simulation import Device
from poverka.testing import emulated, transcript
from sim.emulators.mensor_cpc import MensorCpcEmulator

ABSOLUTE = {"reference": "absolute"}
Exchanges = list[tuple[bytes, bytes]]


def query(command: str, reply: str) -> Exchanges:
    return [(f"{command}\r".encode(), f"{reply}\r\n".encode())]


def write(*commands: str) -> Exchanges:
    return [(f"{command}\r".encode(), b"") for command in commands]


ID = query("Id?", " MENSOR, 600,610189,0.1.5")
CHANNEL = write("Chan A") + query("Chan?", " A")
SELECT = CHANNEL + write("Units 22") + query("Units?", " KPA")
READY = SELECT + query("Ptype?", " ABSOLUTE")
SET = READY + write("Setpt 250") + query("Setpt?", " +2.50000E+02") + write("Control")
ERRORS = query("Error?", " Out of range") + query("Error?", " NO ERRORS")


def test_identifies_and_leaves_the_mode_alone() -> None:
    with transcript(MensorCpc, ID + READY, ABSOLUTE) as cpc:
        assert cpc.identify() == Identity("600", "610189", "0.1.5")


def test_clears_old_errors_and_leaves_control_before_changing_the_type() -> None:
    exchanges = (
        query("Id?", "EMENSOR, 600,610189,0.1.5")
        + ERRORS
        + SELECT
        + query("Ptype?", " GAUGE")
        + write("Measure", "Ptype Absolute")
        + query("Ptype?", " ABSOLUTE")
    )
    with transcript(MensorCpc, exchanges, ABSOLUTE) as cpc:
        assert cpc.identify().serial == "610189"


def test_an_emulated_gauge_is_no_differential() -> None:
    emulation = query("Ptype?", " GAUGE EMULATION")
    exchanges = ID + SELECT + emulation + write("Measure", "Ptype Gauge") + emulation
    with (
        transcript(MensorCpc, exchanges, {"reference": "differential"}) as cpc,
        pytest.raises(BenchError, match="asks for differential pressure"),
    ):
        cpc.identify()


@pytest.mark.parametrize(
    ("exchanges", "message"),
    [
        (query("Id?", " MENSOR, CPT6020,1,1.0"), "expected Mensor CPC"),
        (ID + write("Chan A") + query("Chan?", " B"), "A was written, B read back"),
        (ID + CHANNEL + write("Units 22") + query("Units?", " PSI"), "PSI read back"),
    ],
)
def test_refuses_another_model_channel_or_unit(exchanges: Exchanges, message: str) -> None:
    with (
        transcript(MensorCpc, exchanges, ABSOLUTE) as cpc,
        pytest.raises(BenchError, match=message),
    ):
        cpc.identify()


def test_reads_its_own_channel() -> None:
    with transcript(MensorCpc, query("B?", " +1.01325E+02"), {**ABSOLUTE, "channel": "B"}) as cpc:
        assert cpc.read(ABSOLUTE_PRESSURE) == AbsolutePressure(101_325, "Pa")


@pytest.mark.parametrize("reply", ["101.325", " NaN", " +9.90000E+37", " ", " 1.0, kPa"])
def test_nonsense_is_never_a_value(reply: str) -> None:
    with transcript(MensorCpc, query("A?", reply), ABSOLUTE) as cpc, pytest.raises(LinkError):
        cpc.read(ABSOLUTE_PRESSURE)


def test_a_flagged_reading_is_an_error_with_its_cause() -> None:
    with (
        transcript(MensorCpc, query("A?", "E+1.01325E+02") + ERRORS, ABSOLUTE) as cpc,
        pytest.raises(BenchError, match="Out of range"),
    ):
        cpc.read(ABSOLUTE_PRESSURE)


@pytest.mark.parametrize("mode", [" YES", " CONTROL"])
def test_sets_then_controls_without_waiting(mode: str) -> None:
    with transcript(MensorCpc, SET + query("Control?", mode), ABSOLUTE) as cpc:
        cpc.set(ABSOLUTE_PRESSURE, AbsolutePressure(2.5, "bar"))
        assert cpc.clock.seconds() == 0


@pytest.mark.parametrize(
    "exchanges",
    [
        SELECT + query("Ptype?", " GAUGE"),
        READY + write("Setpt 250") + query("Setpt?", " +2.00000E+02"),
        READY + write("Setpt 250") + query("Setpt?", "E+2.50000E+02") + ERRORS,
        SET + query("Control?", " NO"),
    ],
)
def test_setting_stops_at_the_first_refusal(exchanges: Exchanges) -> None:
    with transcript(MensorCpc, exchanges, ABSOLUTE) as cpc, pytest.raises(BenchError):
        cpc.set(ABSOLUTE_PRESSURE, AbsolutePressure(250, "kPa"))


def test_vents_with_errors_pending_and_says_when_it_did_not() -> None:
    vent = write("Chan A", "Vent")
    exchanges = vent + query("Vent?", "EYES") + vent + query("Vent?", "ENO")
    with transcript(MensorCpc, exchanges, ABSOLUTE) as cpc:
        cpc.do_vent()
        with pytest.raises(BenchError, match="did not accept 'Vent'"):
            cpc.do_vent()


@pytest.mark.parametrize(("name", "ending"), [("CR", b"\r"), ("LF", b"\n"), ("CRLF", b"\r\n")])
def test_replies_end_as_chosen_on_the_panel(name: str, ending: bytes) -> None:
    exchanges = [(b"A?\r", b" +1.01325E+02" + ending)]
    with transcript(MensorCpc, exchanges, {**ABSOLUTE, "terminator": name}) as cpc:
        assert cpc.read(ABSOLUTE_PRESSURE) == AbsolutePressure(101_325, "Pa")


CHANNEL_D = {"reference": "differential", "channel": "D"}


@pytest.mark.parametrize("rest", ["", ",kPa,CONTROL", ", +1.00000E+01, stable"])
def test_channel_d_is_read_as_the_active_one_in_any_output_format(rest: str) -> None:
    exchanges = write("Chan D") + query("Chan?", " D") + query("?", f" +2.50000E+00{rest}")
    with transcript(MensorCpc, exchanges, CHANNEL_D) as cpc:
        assert cpc.read(DIFFERENTIAL_PRESSURE) == DifferentialPressure(2.5, "kPa")


def test_another_channel_never_passes_for_d() -> None:
    with (
        transcript(MensorCpc, write("Chan D") + query("Chan?", " A"), CHANNEL_D) as cpc,
        pytest.raises(BenchError, match="D was written, A read back"),
    ):
        cpc.read(DIFFERENTIAL_PRESSURE)
    with pytest.raises(ValueError, match="channel D measures a difference"):
        MensorCpcSettings.model_validate({**ABSOLUTE, "channel": "D"})


def test_the_emulator_has_channel_d_and_the_panels_terminator() -> None:
    class Line:
        def set_differential_pressure(self, value: DifferentialPressure) -> None:
            self.value = value

        def read_differential_pressure(self) -> DifferentialPressure:
            return self.value

    settings = {**CHANNEL_D, "terminator": "CR"}
    with emulated(MensorCpc, MensorCpcEmulator, Device(Line()), settings) as cpc:
        cpc.identify()
        cpc.set(DIFFERENTIAL_PRESSURE, DifferentialPressure(16, "kPa"))
        assert cpc.read(DIFFERENTIAL_PRESSURE) == DifferentialPressure(16, "kPa")
