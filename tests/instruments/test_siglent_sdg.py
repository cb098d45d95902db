from collections.abc import Iterator

import pytest

from instruments.drivers.siglent_sdg import SiglentSdg, SiglentSdgSettings
from poverka import BenchError, Frequency, Identity, LinkError, Number
from poverka.simulation import Device
from poverka.testing import emulated, transcript
from sim.emulators.siglent_sdg import SiglentSdgEmulator

Exchanges = list[tuple[bytes, bytes]]
ARMED = (
    "STATE,ON,PRD,0.01S,STPS,0,TRSR,MAN,TRMD,OFF,TIME,100,DLAY,2.4e-07S,GATE_NCYC,NCYC,"
    "CARR,WVTP,PULSE,FRQ,2HZ,AMP,3V,OFST,1.5V,DUTY,50"
)


def write(*commands: str) -> Exchanges:
    return [(f"C1:{command}\n".encode(), b"") for command in commands]


def query(name: str, reply: str) -> Exchanges:
    return [(f"C1:{name}?\n".encode(), f"C1:{name} {reply}\n".encode())]


def output(state: str, shown: str = "") -> Exchanges:
    return write(f"OUTP {state}") + query("OUTP", f"{shown or state},LOAD,HZ,PLRT,NOR")


def set_up(frequency: list[str], report: str) -> Exchanges:
    return (
        output("OFF")
        + write("BTWV STATE,OFF", "OUTP LOAD,HZ", "OUTP PLRT,NOR", "BSWV WVTP,PULSE", *frequency)
        + write("BSWV AMP,3", "BSWV OFST,1.5", "BSWV DUTY,50", "BTWV STATE,ON", "BTWV TRSR,MAN")
        + write("BTWV GATE_NCYC,NCYC", "BTWV TIME,100")
        + query("BTWV", report)
    )


COUNT_SET = set_up([], ARMED)
BOTH_SET = COUNT_SET + set_up(["BSWV FRQ,2"], ARMED)


def prepare(generator: SiglentSdg) -> None:
    generator.set_pulse_count(Number(100))
    generator.set_pulse_frequency(Frequency(2, "Hz"))


@pytest.mark.parametrize(
    "reply", [b"Siglent Technologies,SDG1025,17,1.01\n", b"*IDN SDG,SDG1025,17,1.01,02-00\n"]
)
def test_identifies_both_generations(reply: bytes) -> None:
    with transcript(SiglentSdg, [(b"*IDN?\n", reply)]) as generator:
        assert generator.identify() == Identity("SDG1025", "17", "1.01")


def test_another_name_must_be_in_the_station() -> None:
    exchanges = [(b"*IDN?\n", b"Maker,AWG-4105,17,1.01\n")]
    with transcript(SiglentSdg, exchanges) as generator, pytest.raises(LinkError, match="SDG"):
        generator.identify()
    with transcript(SiglentSdg, exchanges, {"model": "AWG-4105"}) as generator:
        assert generator.identify().model == "AWG-4105"


def test_one_trigger_after_the_read_back_and_no_wait_for_the_burst() -> None:
    exchanges = BOTH_SET + query("BTWV", ARMED) + output("ON") + write("BTWV MTRIG")
    exchanges += output("ON")[1:]
    with transcript(SiglentSdg, exchanges) as generator:
        prepare(generator)
        generator.do_burst()
        with pytest.raises(BenchError, match="still running"):
            generator.do_burst()


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        (ARMED, "STATE,OFF"),
        ("TRSR,MAN", "TRSR,INT"),
        ("NCYC,NCYC", "NCYC,GATE"),
        ("TIME,100", "TIME,99"),
        ("TIME,100", "TIME,INF"),
        ("TIME,100", "TIME,100,COUNT,2"),
        ("TIME,100", "TIME"),
        ("FRQ,2HZ", "FRQ,2KHZ"),
        ("AMP,3V", "AMP,6V"),
        ("DUTY,50", "DUTY,0.1"),
        ("PULSE", "SINE"),
    ],
)
def test_a_changed_set_up_never_reaches_the_output(right: str, wrong: str) -> None:
    with transcript(SiglentSdg, BOTH_SET + query("BTWV", ARMED.replace(right, wrong))) as generator:
        prepare(generator)
        with pytest.raises(BenchError):
            generator.do_burst()


def test_nothing_is_changed_while_the_output_stays_on() -> None:
    with (
        transcript(SiglentSdg, output("OFF", "ON")) as generator,
        pytest.raises(BenchError, match="OFF was written, ON read back"),
    ):
        generator.set_pulse_count(Number(100))


def test_no_trigger_while_the_output_stays_off() -> None:
    with transcript(SiglentSdg, BOTH_SET + query("BTWV", ARMED) + output("ON", "OFF")) as generator:
        prepare(generator)
        with pytest.raises(BenchError, match="ON was written"):
            generator.do_burst()


class Counter:
    def __init__(self) -> None:
        self.bursts: list[tuple[float, float]] = []

    def set_pulse_frequency(self, value: Frequency) -> None:
        self.hertz = value.to("Hz")

    def set_pulse_count(self, value: Number) -> None:
        self.count = value.value

    def do_burst(self) -> None:
        self.bursts.append((self.count, self.hertz))

    def do_output_off(self) -> None:
        """Only bursts are counted."""


@pytest.fixture
def bench() -> Iterator[tuple[SiglentSdg, Counter]]:
    counter = Counter()
    with emulated(SiglentSdg, SiglentSdgEmulator, Device(counter)) as generator:
        yield generator, counter


def test_only_the_bursts_asked_for_come_out(bench: tuple[SiglentSdg, Counter]) -> None:
    generator, counter = bench
    prepare(generator)
    generator.do_burst()
    generator.clock.sleep(50)
    generator.do_burst()
    generator.set_pulse_frequency(Frequency(5, "kHz"))
    generator.do_burst()
    assert counter.bursts == [(100, 2), (100, 2), (100, 5000)]


@pytest.mark.parametrize("count", [0, 2.5, 1_000_001])
def test_a_refused_count_leaves_no_old_one_to_fire(
    bench: tuple[SiglentSdg, Counter], count: float
) -> None:
    generator, counter = bench
    prepare(generator)
    with pytest.raises(BenchError):
        generator.set_pulse_count(Number(count))
    with pytest.raises(BenchError, match="before a burst"):
        generator.do_burst()
    assert counter.bursts == []


def test_the_emulator_shows_a_free_running_output(bench: tuple[SiglentSdg, Counter]) -> None:
    generator, counter = bench
    generator.link.write(b"C1:OUTP ON\n")
    assert counter.bursts == [(1_000_000, 1000)]


def test_bad_frequency_and_levels(bench: tuple[SiglentSdg, Counter]) -> None:
    with pytest.raises(BenchError, match="greater than zero"):
        bench[0].set_pulse_frequency(Frequency(0, "Hz"))
    with pytest.raises(ValueError, match="greater than low"):
        SiglentSdgSettings.model_validate({"high": "0 V"})


SQUARE = "WVTP,SQUARE,FRQ,2HZ,PERI,0.5S,AMP,3V,OFST,1.5V,HLEV,3V,LLEV,0V,PHSE,0,DUTY,50"


def square_report(report: str = SQUARE) -> Exchanges:
    return query("BTWV", "STATE,OFF") + query("BSWV", report)


SQUARE_SET = (
    output("OFF")
    + write("BTWV STATE,OFF", "OUTP LOAD,HZ", "OUTP PLRT,NOR", "BSWV WVTP,SQUARE", "BSWV FRQ,2")
    + write("BSWV AMP,3", "BSWV OFST,1.5", "BSWV DUTY,50")
    + square_report()
)


@pytest.mark.parametrize(
    "report",
    [
        query("BTWV", ARMED) + query("BSWV", SQUARE),
        square_report(SQUARE.replace("SQUARE", "SINE")),
        square_report(SQUARE.replace("2HZ", "3HZ")),
        square_report(SQUARE.replace("AMP,3V", "AMP,6V")),
        square_report("WVTP"),
    ],
)
def test_a_changed_square_wave_never_reaches_the_output(report: Exchanges) -> None:
    with transcript(SiglentSdg, SQUARE_SET + report) as generator:
        generator.set_frequency(Frequency(2, "Hz"))
        with pytest.raises(BenchError):
            generator.do_output_on()


def test_a_running_wave_is_switched_off_when_its_frequency_is_not_taken() -> None:
    running = SQUARE_SET + square_report() + output("ON")
    refused = write("BSWV FRQ,5") + square_report() + output("OFF")
    with transcript(SiglentSdg, running + refused) as generator:
        generator.set_frequency(Frequency(2, "Hz"))
        generator.do_output_on()
        with pytest.raises(BenchError, match="did not accept 'FRQ'"):
            generator.set_frequency(Frequency(5, "Hz"))
        with pytest.raises(BenchError, match="before switching"):
            generator.do_output_on()


def test_each_mode_forgets_the_other(bench: tuple[SiglentSdg, Counter]) -> None:
    generator, counter = bench
    prepare(generator)
    generator.set_frequency(Frequency(50, "Hz"))
    with pytest.raises(BenchError, match="before a burst"):
        generator.do_burst()
    prepare(generator)
    with pytest.raises(BenchError, match="before switching"):
        generator.do_output_on()
    generator.do_burst()
    assert counter.bursts == [(100, 2)]


class FrequencyInput:
    on = False

    def set_frequency(self, value: Frequency) -> None:
        self.frequency = value

    def do_output_on(self) -> None:
        self.on = True

    def do_output_off(self) -> None:
        self.on = False


def test_a_wave_runs_through_a_new_frequency_but_not_into_a_burst_set_up() -> None:
    unit = FrequencyInput()
    with emulated(SiglentSdg, SiglentSdgEmulator, Device(unit)) as generator:
        generator.set_frequency(Frequency(1, "Hz"))
        assert not unit.on
        generator.do_output_on()
        generator.set_frequency(Frequency(10, "kHz"))
        assert (unit.on, unit.frequency) == (True, Frequency(10, "kHz"))
        prepare(generator)
        generator.do_burst()
        assert not unit.on


@pytest.mark.parametrize(
    ("form", "reply"),
    [
        ("SHORT", b"C1:BSWV WVTP,SINE,FRQ,1000HZ,"),
        ("LONG", b"C1:BASIC_WAVE WVTP,SINE,FRQ,1000HZ,"),
        ("OFF", b"WVTP,SINE,FRQ,1000,"),
    ],
)
def test_works_with_the_headers_as_it_finds_them(bench, form: str, reply: bytes) -> None:
    generator, counter = bench
    generator.link.write(f"CHDR {form}\nC1:BSWV?\n".encode())
    assert generator.link.read_until(b"\n").startswith(reply)
    generator.set_frequency(Frequency(50, "Hz"))
    prepare(generator)
    generator.do_burst()
    assert counter.bursts == [(100, 2)]


@pytest.mark.parametrize("reply", [b"C2:OUTP OFF,LOAD,HZ\n", b"C1:BTWV OFF\n", b"STATE,OFF\n"])
def test_the_reply_to_another_query_confirms_nothing(reply: bytes) -> None:
    exchanges = [*write("OUTP OFF"), (b"C1:OUTP?\n", reply)]
    with transcript(SiglentSdg, exchanges) as generator, pytest.raises(LinkError):
        generator.do_output_off()
