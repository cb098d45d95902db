from dataclasses import dataclass

import pytest

from instruments.drivers.families.current_source import CurrentSource, CurrentSourceSettings
from instruments.drivers.keithley_2400 import Keithley2400
from instruments.drivers.yokogawa_gs200 import YokogawaGs200
from poverka import BenchError, Current, Identity, LinkError
from poverka.simulation import Device
from poverka.testing import emulated, transcript
from sim.emulators.keithley_2400 import Keithley2400Emulator
from sim.emulators.yokogawa_gs200 import YokogawaGs200Emulator

Exchanges = list[tuple[bytes, bytes]]


def write(header: str, value: str) -> Exchanges:
    return [(f"{header} {value}\n".encode(), b"")]


def query(header: str, reply: str) -> Exchanges:
    return [(f"{header}?\n".encode(), f"{reply}\n".encode())]


def setting(header: str, value: str, shown: str = "") -> Exchanges:
    return write(header, value) + query(header, shown or value)


@dataclass
class Wire:
    driver: type[CurrentSource]
    function: str
    range: str
    level: str
    limit: str
    output: str
    within_limit: Exchanges

    def ready(self, range_now: str) -> Exchanges:
        limit = setting(self.limit, "10")
        return query(self.function, "CURR") + limit + query(self.range, range_now)

    def sourcing(self) -> Exchanges:
        return query(self.output, "1") + query(self.function, "CURR")


KEITHLEY = Wire(
    Keithley2400,
    ":SOURCE:FUNCTION",
    ":SOURCE:CURRENT:RANGE",
    ":SOURCE:CURRENT",
    ":SENSE:VOLTAGE:PROTECTION",
    "OUTPUT",
    query(":SENS:VOLT:PROT:TRIP", "0"),
)
YOKOGAWA = Wire(
    YokogawaGs200, ":SOUR:FUNC", "SOUR:RANG", "SOUR:LEV", "SOUR:PROT:VOLT", "OUTP:STAT", []
)
both = pytest.mark.parametrize("wire", [KEITHLEY, YOKOGAWA], ids=["2400", "GS200"])


@pytest.mark.parametrize(
    ("driver", "other", "reply", "model"),
    [
        (Keithley2400, YokogawaGs200, "KEITHLEY INSTRUMENTS INC.,MODEL 2400,17,2.02", "2400"),
        (YokogawaGs200, Keithley2400, "YOKOGAWA,GS211,17,2.02", "GS211"),
    ],
)
def test_identifies_only_its_model(
    driver: type[CurrentSource], other: type[CurrentSource], reply: str, model: str
) -> None:
    with transcript(driver, query("*IDN", reply)) as source:
        assert source.identify() == Identity(model, "17", "2.02")
    with (
        transcript(other, query("*IDN", reply)) as source,
        pytest.raises(LinkError, match="expected"),
    ):
        source.identify()


@both
def test_the_level_always_fits_the_range_and_the_output_is_left_alone(wire: Wire) -> None:
    mode = query(wire.function, "VOLT") + query(wire.output, "0") + setting(wire.function, "CURR")
    up = wire.ready("1E-3")[1:] + setting(wire.range, "0.1") + setting(wire.level, "0.02")
    down = wire.ready("1.05E-1") + write(wire.level, "0.004") + setting(wire.range, "0.01")
    down += setting(wire.level, "0.004")
    same = wire.ready("1.05E-2") + setting(wire.level, "-0.00800004", "-8.000000E-03")
    read = wire.sourcing() + wire.within_limit + query(wire.level, "-8.000000E-03")
    with transcript(wire.driver, mode + up + down + same + read) as source:
        for milliamperes in (20, 4, -8.00004):
            source.set_current(Current(milliamperes, "mA"))
        assert source.read_current() == Current(-8, "mA")


@both
def test_a_setting_that_fails(wire: Wire) -> None:
    for exchanges, cause in [
        (query(wire.function, "VOLT") + query(wire.output, "1"), "switch it off"),
        (query(wire.function, "?"), "unexpected"),
        (query(wire.function, "CURR") + setting(wire.limit, "10", "21"), "did not accept"),
        (wire.ready("1E-3") + setting(wire.range, "0.1", "1E-3"), "did not accept"),
        (wire.ready("1E-1") + setting(wire.level, "0.02", "0.01999"), "did not accept"),
    ]:
        with transcript(wire.driver, exchanges) as source, pytest.raises(BenchError, match=cause):
            source.set_current(Current(20, "mA"))


@both
def test_an_output_that_does_not_switch(wire: Wire) -> None:
    level = wire.ready("1E-1") + setting(wire.level, "0.02")
    exchanges = level * 2 + setting(wire.output, "1", "0") + setting(wire.output, "0", "1")
    with transcript(wire.driver, exchanges) as source:
        source.set_current(Current(20, "mA"))
        with pytest.raises(BenchError, match="1 was written"):
            source.do_output_on()
        with pytest.raises(BenchError, match="0 was written"):
            source.do_output_off()


@both
def test_no_reading_unless_current_flows(wire: Wire) -> None:
    for exchanges, cause in [
        (query(wire.output, "0"), "no current"),
        (query(wire.output, "1") + query(wire.function, "VOLT"), "no current"),
        (query(wire.output, "2"), "unexpected"),
        (wire.sourcing() + wire.within_limit + query(wire.level, "9.91E37"), "instead of a value"),
    ]:
        with transcript(wire.driver, exchanges) as source, pytest.raises(BenchError, match=cause):
            source.read_current()


def test_no_reading_in_compliance() -> None:
    exchanges = KEITHLEY.sourcing() + query(":SENS:VOLT:PROT:TRIP", "1")
    with transcript(Keithley2400, exchanges) as source, pytest.raises(BenchError, match="limit"):
        source.read_current()


class Load:
    def set_current(self, value: Current) -> None:
        self.current = value

    def do_output_on(self) -> None:
        self.switched_on_at = self.current


@pytest.mark.parametrize(
    ("driver", "emulator"),
    [(Keithley2400, Keithley2400Emulator), (YokogawaGs200, YokogawaGs200Emulator)],
)
def test_a_refused_level_leaves_no_old_one_to_switch_on(
    driver: type[CurrentSource], emulator: type[Keithley2400Emulator | YokogawaGs200Emulator]
) -> None:
    load = Load()
    with emulated(driver, emulator, Device(load)) as source:
        source.set_current(Current(20, "mA"))
        with pytest.raises(BenchError, match="beyond"):
            source.set_current(Current(-4, "A"))
        source.do_output_on()
        assert load.switched_on_at == source.read_current() == Current(0, "mA")


@pytest.mark.parametrize("limit", ["0.5 V", "31 V"])
def test_the_voltage_limit_is_bounded(limit: str) -> None:
    with pytest.raises(ValueError, match="1 to 30 V"):
        CurrentSourceSettings.model_validate({"voltage_limit": limit})
