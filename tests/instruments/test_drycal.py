import pytest

from instruments.drivers.drycal import DryCal, DryCalSettings
from poverka import AbsolutePressure, BenchError, Flow, Identity, LinkError, Temperature
from poverka.clock import VirtualClock
from poverka.links.failures import unreachable
from poverka.simulation import Device
from poverka.testing import emulated, transcript
from sim.emulators.drycal import DryCalEmulator

Exchanges = list[tuple[bytes, bytes]]
# The two examples in the maker's manual.
STANDARDISED = (
    b"760.11,760.11,sccm, 01,10, 23.1, C, 760.6, mmHg, .00,C,1.000,1.000,12:35 PM,06/15/00,"
    b"ML-500, Base, 123456, 2.00, ML-500, Cell:24, 100501, 1.05,,,,,,,,,\r\n"
)
VOLUMETRIC = (
    b"825.87,825.90, ccm, 02, 10,23.1 ,C ,760.6 ,mmHg,,,,,12:36 PM,06/15/00, "
    b"ML-500, Base, 123456, 2.04, ML-500, Cell:24, 100501, 1.05,,,,,,,,,\r\n"
)
CELL_24 = b"ML-500, Cell:24, 100501, 1.05 , 2, 06902111210, 00000008222, "
CELL_44 = b"ML-500, Cell:44, 100503, 2.04 , 3, 04902111210, 00000508222, "
PARTS = b"ML-500, Base, 123456, Base,,,," + CELL_24 + b",,,,,,,\r\n"
STOP = [(b"$STOP DC\r", b"$ACK 1\r\n")]


def measurement(reply: bytes, acknowledgement: bytes = b"$ACK 0\r\n") -> Exchanges:
    return [(b"$RESET DC\r", acknowledgement), (b"$GET DS DC\r", reply)]


def test_names_the_base_and_the_cell_now_fitted() -> None:
    exchanges = [(b"$GET PI DC\r", reply) for reply in (PARTS, PARTS.replace(b":24", b":10"))]
    with transcript(DryCal, exchanges) as calibrator:
        assert calibrator.identify() == Identity("ML-500", "123456")
        assert calibrator.read_cell() == "Cell:10"


@pytest.mark.parametrize("reply", [b"", b"23.56,\r\n", b"ML-500, Base,,2.04\r\n", VOLUMETRIC])
def test_another_instrument_is_refused(reply: bytes) -> None:
    with transcript(DryCal, [(b"$GET PI DC\r", reply)]) as calibrator, pytest.raises(LinkError):
        calibrator.identify()


def test_a_base_without_a_cell() -> None:
    with (
        transcript(DryCal, [(b"$GET PI DC\r", PARTS.replace(CELL_24, b""))]) as calibrator,
        pytest.raises(BenchError, match="names no cell"),
    ):
        calibrator.read_cell()


def test_the_record_tells_which_of_several_cells_measured() -> None:
    parts = [(b"$GET PI DC\r", PARTS.replace(CELL_24, CELL_44 + CELL_24))]
    with transcript(DryCal, parts + measurement(VOLUMETRIC)) as calibrator:
        assert calibrator.read_cell() == "Cell:44 № 100503, Cell:24 № 100501"
        with pytest.raises(BenchError, match="no fresh"):
            calibrator.read_measuring_cell()
        calibrator.do_measure()
        assert calibrator.read_measuring_cell() == "Cell:24 № 100501"


@pytest.mark.parametrize("fitted", [CELL_44, CELL_24.replace(b"100501", b"100502")])
def test_a_cell_that_was_not_there_a_moment_ago_is_refused(fitted: bytes) -> None:
    parts = [(b"$GET PI DC\r", PARTS.replace(CELL_24, fitted))]
    with transcript(DryCal, parts + measurement(VOLUMETRIC)) as calibrator:
        calibrator.read_cell()
        with pytest.raises(BenchError, match="Cell:24 № 100501 measured"):
            calibrator.do_measure()


@pytest.mark.parametrize(
    "exchanges",
    [
        measurement(VOLUMETRIC),
        measurement(VOLUMETRIC, b""),
        measurement(b"$ACK 0\r\n" + VOLUMETRIC, b""),
        measurement(VOLUMETRIC, STANDARDISED + b"$ACK 0\r\n"),
        measurement(b"\0" + VOLUMETRIC.replace(b",", b"\0,")),
        measurement(b"$GET DS DC\r\r\n\xff\r\n" + VOLUMETRIC, b"$RESET DC\r"),
        measurement(b"\xff" + VOLUMETRIC.replace(b"825.90", b"825.87")),
    ],
    ids=["acknowledged", "not", "late", "stale record", "NUL bytes", "echo, blanks", "stray byte"],
)
def test_a_volumetric_record(exchanges: Exchanges) -> None:
    with transcript(DryCal, exchanges) as calibrator:
        calibrator.do_measure()
        assert calibrator.read_flow() == Flow(825.87, "mL/min")
        assert calibrator.read_temperature() == Temperature(23.1, "°C")
        assert calibrator.read_absolute_pressure() == AbsolutePressure(760.6, "mmHg")


@pytest.mark.parametrize(
    ("right", "other", "flow"),
    [
        (b"sccm", b"sccm", 823.741),  # 760.11 · 760 / 760.6 · 296.25 / 273.15
        (b"sccm", b"smL/min", 823.741),
        (b" .00,C", b"21.1,C", 764.673),
        (b"760.6, mmHg", b"1013.25, mBar", 824.392),
    ],
)
def test_a_standardised_flow_is_converted_back(right: bytes, other: bytes, flow: float) -> None:
    with transcript(DryCal, measurement(STANDARDISED.replace(right, other))) as calibrator:
        calibrator.do_measure()
        assert calibrator.read_flow().to("mL/min") == pytest.approx(flow, abs=0.001)


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (STANDARDISED.replace(b"1.000,1.000", b"0.998,1.000"), "volumetric mode"),
        (STANDARDISED.replace(b"1.000,1.000", b"1.000,1.200"), "volumetric mode"),
        (STANDARDISED.replace(b" .00,C", b",C"), "unexpected"),
        (STANDARDISED.replace(b" .00,C", b"-273.15,C"), "unexpected"),
        (STANDARDISED.replace(b"sccm", b"ccm"), "unexpected"),
        (VOLUMETRIC.replace(b"ccm", b"sccm"), "unexpected"),
        (VOLUMETRIC.replace(b"ccm", b"cfm"), "unexpected"),
        (VOLUMETRIC.replace(b",C ", b",F "), "unexpected"),
        (VOLUMETRIC.replace(b"760.6", b"0"), "unexpected"),
        (VOLUMETRIC.replace(b"825.87", b"nan"), "unexpected"),
        (VOLUMETRIC.replace(b"825.87", b"0.00"), "unexpected"),
        (VOLUMETRIC.replace(b"825.87,", b"825.87"), "unexpected"),
        (VOLUMETRIC.replace(b"825.87", b"\xff25.87"), "unexpected"),
        (VOLUMETRIC.replace(b"825.87", b"8\x005.87"), "unexpected"),
        (VOLUMETRIC.replace(b"Cell:24", b""), "unexpected"),
        (VOLUMETRIC.replace(b"1.05,", b"1.05," + CELL_44), "unexpected"),
        (b"x" * 2000, "unexpected"),
        (b"!NAK 12\r\n", "NAK 12"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_record_leaves_no_values(reply: bytes, cause: str) -> None:
    with transcript(DryCal, measurement(VOLUMETRIC) + measurement(reply)) as calibrator:
        calibrator.do_measure()
        with pytest.raises(BenchError, match=cause):
            calibrator.do_measure()
        with pytest.raises(BenchError, match="no fresh"):
            calibrator.read_flow()


@pytest.mark.parametrize("name", ["flow", "temperature", "absolute_pressure"])
def test_each_value_is_read_once(name: str) -> None:
    with transcript(DryCal, measurement(VOLUMETRIC) * 2) as calibrator:
        read = getattr(calibrator, f"read_{name}")
        for _ in range(2):
            with pytest.raises(BenchError, match="no fresh"):
                read()
            calibrator.do_measure()
            assert read().value > 0


def test_a_slow_record_outlasts_the_time_out_of_the_link() -> None:
    silence = [(b"", b"")] * 20
    pieces = [*silence, (b"", VOLUMETRIC[:3]), *silence, (b"", VOLUMETRIC[3:])]
    with transcript(DryCal, measurement(b"") + pieces) as calibrator:
        calibrator.do_measure()
        assert calibrator.clock.seconds() > 100
        assert calibrator.read_flow() == Flow(825.87, "mL/min")


@pytest.mark.parametrize(("reply", "cause"), [(b"", "did not end"), (VOLUMETRIC[:9], "broke off")])
def test_an_overdue_measurement_is_stopped_and_not_repeated(reply: bytes, cause: str) -> None:
    with transcript(DryCal, measurement(reply) + STOP, {"measure_timeout": "1 min"}) as calibrator:
        with pytest.raises(LinkError, match=cause):
            calibrator.do_measure()
        # On the virtual clock: the limit, one read of 3 s, and as long to get back in step.
        assert 60 <= calibrator.clock.seconds() < 67


def test_a_lost_port_is_not_waited_for(monkeypatch: pytest.MonkeyPatch) -> None:
    def unplugged(count: int) -> bytes:
        raise unreachable("COM1", "unplugged")

    with transcript(DryCal, measurement(b"")) as calibrator:
        monkeypatch.setattr(calibrator.link, "read_exactly", unplugged)
        with pytest.raises(LinkError, match="unplugged"):
            calibrator.do_measure()


class SlowPiston:
    def __init__(self, clock: VirtualClock) -> None:
        self.clock = clock

    def do_measure(self) -> None:
        self.clock.sleep(90)

    def read_flow(self) -> Flow:
        return Flow(0.543216, "mL/min")

    def read_temperature(self) -> Temperature:
        return Temperature(20, "°C")

    def read_absolute_pressure(self) -> AbsolutePressure:
        return AbsolutePressure(100, "kPa")


def test_the_emulated_piston_takes_its_time() -> None:
    clock = VirtualClock()
    parts = DryCal, DryCalEmulator, Device(SlowPiston(clock))
    with emulated(*parts, clock=clock) as calibrator:
        calibrator.do_measure()
        assert calibrator.read_flow() == Flow(0.54322, "mL/min")
        assert calibrator.read_cell() == "Cell:24"
    with (
        emulated(*parts, {"measure_timeout": "1 min"}, clock=clock) as calibrator,
        pytest.raises(LinkError, match="did not end"),
    ):
        calibrator.do_measure()


def test_the_time_out_must_be_positive() -> None:
    with pytest.raises(ValueError, match="greater than zero"):
        DryCalSettings.model_validate({"measure_timeout": "0 s"})
