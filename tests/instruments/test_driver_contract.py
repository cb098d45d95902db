"""Every bench driver against its emulator, on every kind of link, in process and over TCP."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

import pytest

from instruments.channel_lists import bench as ch
from poverka import (
    AbsolutePressure,
    Action,
    Channel,
    Current,
    DifferentialPressure,
    Duration,
    Flow,
    Frequency,
    GaugePressure,
    Number,
    Percent,
    Quantity,
    Temperature,
    Text,
)
from poverka.clock import VirtualClock
from poverka.simulation import Device
from poverka.testing import emulated

Value = Quantity | str
SERIAL = "4711"
CELL = Channel("cell", str, Text("ячейка", "cell"))
TAG = Channel("tag", str, Text("метка", "tag"))
MODE = Channel(
    "mode", str, Text("режим", "mode"), choices={"run": Text.of("run"), "hold": Text.of("hold")}
)


class Recorder(Device):
    """Shows fixed values until they are set, and keeps a list of all that would move."""

    def __init__(self, values: Mapping[str, Value]) -> None:
        self.values = dict(values)
        self.moves: list[object] = []

    def can(self, verb: str, name: str) -> bool:
        return verb != "read" or name in self.values

    def read(self, name: str) -> Value:
        return self.values[name]

    def set(self, name: str, value: Value) -> None:
        self.values[name] = value
        self.moves.append((name, value))

    def do(self, name: str) -> None:
        self.moves.append(name)


@dataclass
class Case:
    driver: str
    settings: dict[str, object] = field(default_factory=dict)
    #: The true value, and what the display makes of it.
    reads: dict[Channel[Any], tuple[Value, Value]] = field(default_factory=dict)
    sets: dict[Channel[Any], Value] = field(default_factory=dict)
    actions: tuple[Action, ...] = ()
    serial: str | None = SERIAL
    #: What must be done before each round of readings.
    before_reading: tuple[Action, ...] = ()

    def classes(self) -> tuple[Any, Any]:
        module, name = self.driver.split(":")
        return (
            getattr(import_module(f"instruments.drivers.{module}"), name),
            getattr(import_module(f"sim.emulators.{module}"), f"{name}Emulator"),
        )

    def device(self) -> Recorder:
        return Recorder({channel.name: true for channel, (true, _) in self.reads.items()})


def controller(driver: str, channel: Channel[Any], shown: float, /, **settings: object) -> Case:
    kind = channel.kind
    return Case(
        driver,
        {"reference": channel.name.removesuffix("_pressure"), **settings},
        {channel: (kind(1_234_567.89, "Pa"), kind(shown, "kPa"))},
        {channel: kind(2.5, "MPa")},
        (ch.VENT,),
    )


def source(driver: str, /, **settings: object) -> Case:
    return Case(
        driver,
        settings,
        {ch.CURRENT: (Current(0, "A"), Current(0, "mA"))},
        {ch.CURRENT: Current(12.345, "mA")},
        (ch.OUTPUT_OFF, ch.OUTPUT_ON),
        before_reading=(ch.OUTPUT_ON,),
    )


def celsius(shown: float) -> tuple[Value, Value]:
    return Temperature(252.912_34, "K"), Temperature(shown, "°C")


def humid(shown: float) -> tuple[Value, Value]:
    return Percent(45.678, "%"), Percent(shown, "%")


PACE, MENSOR = "druck_pace:DruckPace", "mensor_cpc:MensorCpc"
CASES = [
    controller(PACE, ch.ABSOLUTE_PRESSURE, 1234.5679, slew="20 kPa", terminator="CR"),
    controller(MENSOR, ch.DIFFERENTIAL_PRESSURE, 1234.57, channel="B"),
    Case("fluke_1502a:Fluke1502A", reads={ch.TEMPERATURE: celsius(-20.238)}),
    Case(
        "fluke_7341:Fluke7341",
        reads={ch.TEMPERATURE: celsius(-20.24)},
        sets={ch.TEMPERATURE: Temperature(333.15, "K")},
        serial=None,
    ),
    Case("mit8:Mit8", {"unit": "K"}, {ch.TEMPERATURE: celsius(-20.2377)}, serial=None),
    Case(
        "siglent_sdg:SiglentSdg",
        {"channel": 2},
        sets={ch.PULSE_FREQUENCY: Frequency(0.002, "kHz"), ch.PULSE_COUNT: Number(100)},
        actions=(ch.BURST, ch.OUTPUT_OFF),
    ),
    Case(
        "siglent_sdg:SiglentSdg",
        sets={ch.FREQUENCY: Frequency(1.25, "kHz")},
        actions=(ch.OUTPUT_ON, ch.OUTPUT_OFF),
    ),
    Case(
        "drycal:DryCal",
        reads={
            ch.FLOW: (Flow(0.000_345_678, "m³/h"), Flow(5.7613, "mL/min")),
            ch.TEMPERATURE: celsius(-20.2),
            ch.ABSOLUTE_PRESSURE: (AbsolutePressure(100, "kPa"), AbsolutePressure(750.1, "mmHg")),
            CELL: ("Cell:10", "Cell:10"),
            ch.MEASURING_CELL: ("Cell:10", "Cell:10 № 100500"),
        },
        actions=(ch.MEASURE,),
        before_reading=(ch.MEASURE,),
    ),
    Case(
        "keysight_53220a:Keysight53220A",
        {"channel": 2},
        {
            ch.FREQUENCY: (Frequency(0.001_25, "kHz"), Frequency(1.25, "Hz")),
            ch.PERIOD: (Duration(800, "ms"), Duration(0.8, "s")),
        },
    ),
    source("keithley_2400:Keithley2400", terminator="CR"),
    source("yokogawa_gs200:YokogawaGs200", voltage_limit="24 V"),
    Case(
        "ivtm7:Ivtm7",
        {"address": 26},
        {ch.AIR_TEMPERATURE: celsius(-20.2), ch.HUMIDITY: humid(45.7)},
        serial=None,
    ),
    Case(
        "vaisala_hmp:VaisalaHmp",
        reads={ch.AIR_TEMPERATURE: celsius(-20.24), ch.HUMIDITY: humid(45.68)},
        serial=None,
    ),
    Case(
        "vaisala_ptu300:VaisalaPtu300",
        reads={
            ch.AIR_TEMPERATURE: celsius(-20.24),
            ch.HUMIDITY: humid(45.68),
            ch.ATMOSPHERIC_PRESSURE: (
                AbsolutePressure(99_876.54, "Pa"),
                AbsolutePressure(998.77, "hPa"),
            ),
        },
    ),
    Case(
        "generic_scpi:GenericScpi",
        {
            "identify": {"expect": "6270A"},
            "setup": ["UNIT:PRES BAR"],
            "error_query": "SYST:ERR?",
            "channels": {
                "gauge_pressure": {
                    "query": "MEAS?",
                    "reply": "P={value} bar",
                    "command": "SOUR:PRES {value}",
                    "read_back": "SOUR:PRES?",
                    "unit": "bar",
                },
                "tag": {"query": "TAG?", "command": 'TAG "{value}"'},
                "mode": {
                    "query": "MODE?",
                    "command": "MODE {value}",
                    "choices": {"run": 1, "hold": "HLD"},
                },
            },
            "actions": {"vent": "OUTP:MODE VENT"},
        },
        {
            ch.GAUGE_PRESSURE: (GaugePressure(250, "kPa"), GaugePressure(2.5, "bar")),
            TAG: ("old", "old"),
            MODE: ("run", "run"),
        },
        {ch.GAUGE_PRESSURE: GaugePressure(0.4, "MPa"), TAG: "new one", MODE: "hold"},
        (ch.VENT,),
    ),
    Case(
        "generic_modbus:GenericModbus",
        {
            "identify": {
                "model": {"register": 100, "type": "text", "length": 4, "expect": "TRM"},
                "serial": {"register": 104, "type": "uint32", "word_order": "low_first"},
            },
            "channels": {
                "temperature": {
                    "register": 0,
                    "table": "input",
                    "type": "int16",
                    "scale": 0.01,
                    "unit": "°C",
                    "writable": True,
                    "set_register": 0,
                },
                "differential_pressure": {
                    "register": 2,
                    "type": "float32",
                    "word_order": "high_first",
                    "unit": "kPa",
                },
                "tag": {"register": 10, "type": "text", "length": 4, "writable": True},
                "mode": {
                    "register": 20,
                    "type": "uint16",
                    "writable": True,
                    "choices": {"run": 1, "hold": 2},
                },
            },
            "actions": {"start": {"register": 30, "value": 1}},
        },
        {
            ch.TEMPERATURE: celsius(-20.24),
            ch.DIFFERENTIAL_PRESSURE: (
                DifferentialPressure(20_160, "Pa"),
                DifferentialPressure(20.16, "kPa"),
            ),
            TAG: ("old", "old"),
            MODE: ("run", "run"),
        },
        {ch.TEMPERATURE: Temperature(333.15, "K"), TAG: "new one", MODE: "hold"},
        (ch.START,),
    ),
]
EVERYTHING = [item for item in vars(ch).values() if isinstance(item, Channel | Action)]


def on_every_link() -> Iterator[Any]:
    for case in CASES:
        for link in case.classes()[0].links:
            yield pytest.param(case, link, id=f"{case.driver.split(':')[0]}-{link}")


def exercise(case: Case, link: Any, *, tcp: bool) -> float:
    """Check the whole contract, and return the bench time that it took."""
    device, clock = case.device(), VirtualClock()
    with emulated(
        *case.classes(), device, case.settings, link=link, tcp=tcp, clock=clock, serial=SERIAL
    ) as driver:
        assert driver.identify().serial == case.serial
        for _ in range(2):
            assert device.moves == []
            for action in case.before_reading:
                driver.do(action)
            device.moves.clear()
            for channel, (_true, shown) in case.reads.items():
                assert driver.read(channel) == shown
        assert device.moves == []
        for channel, value in case.sets.items():
            driver.set(channel, value)
            assert (channel.name, value) in device.moves
        for action in case.actions:
            device.moves.clear()
            driver.do(action)
            assert device.moves.count(action.name) == 1
        driver.close()
    return clock.seconds()


@pytest.mark.parametrize(("case", "link"), list(on_every_link()))
def test_driver_and_emulator_agree_in_process_and_over_tcp(case: Case, link: Any) -> None:
    assert exercise(case, link, tcp=False) == exercise(case, link, tcp=True)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.driver)
def test_driver_claims_only_what_it_does(case: Case) -> None:
    # The generator's two modes exclude each other, so each has a case of its own.
    modes = [other for other in CASES if other.driver == case.driver]
    reads = {channel.name for mode in modes for channel in mode.reads}
    sets = {channel.name for mode in modes for channel in mode.sets}
    actions = {action.name for mode in modes for action in mode.actions}
    with emulated(*case.classes(), case.device(), case.settings) as driver:
        for item in EVERYTHING:
            assert driver.can("read", item.name) == (item.name in reads)
            assert driver.can("set", item.name) == (item.name in sets)
            assert driver.can("do", item.name) == (item.name in actions)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.driver)
def test_a_second_session_finds_the_instrument_as_the_first_left_it(case: Case) -> None:
    with emulated(*case.classes(), case.device(), case.settings) as driver:
        assert driver.identify() == driver.identify()


@pytest.mark.parametrize("driver", [PACE, MENSOR])
@pytest.mark.parametrize(
    "channel", [ch.ABSOLUTE_PRESSURE, ch.GAUGE_PRESSURE, ch.DIFFERENTIAL_PRESSURE]
)
def test_a_controller_can_be_a_standard_alone(driver: str, channel: Channel[Any]) -> None:
    sensor = type("Sensor", (), {f"read_{channel.name}": lambda self: channel.kind(1, "bar")})
    case = controller(driver, channel, 100)
    with emulated(*case.classes(), Device(sensor()), case.settings) as standard:
        standard.identify()
        standard.do(ch.VENT)
        assert standard.read(channel) == channel.kind(100, "kPa")
