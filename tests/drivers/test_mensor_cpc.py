import pytest

from instruments.channels import ABSOLUTE_PRESSURE
from instruments.mensor_cpc import MensorCpc
from poverka import AbsolutePressure, BenchError, Identity, LinkError
from poverka.testing import transcript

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
