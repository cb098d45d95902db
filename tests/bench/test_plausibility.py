"""A value that is no measurement is a fault of the bench; a very wrong one is still a value."""

import struct
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import pytest

from instruments.drivers.generic_modbus import GenericModbusSettings
from poverka import (
    AbsolutePressure,
    Channel,
    Duration,
    Flow,
    Frequency,
    GaugePressure,
    Number,
    Percent,
    Settings,
    Temperature,
    Text,
)
from poverka.bench.plausibility import why_no_check, why_no_measurement
from poverka.bench.readings import Readings
from poverka.clock import VirtualClock
from poverka.journal.events import Journal
from poverka.lab.register import Entry
from poverka.lab.station import Wired


def wired(*ends, settings=None):
    ranges = [{"channel": "x", "low": ends[0], "high": ends[1]}] if ends else []
    entries = {"e": Entry(name="E", model="M", serial="1", ranges=ranges)} if ends else {}
    return Wired("meter", "", None, settings or Settings(), None, entries, frozenset(), False)


def judged(instrument, value, rule=why_no_measurement):
    why = rule(instrument, Channel("x", type(value), Text.of("label")), value)
    return why and why.en


def misread(number):
    """A float32 with its words in the wrong order."""
    data = struct.pack(">f", number)
    return struct.unpack(">f", data[2:] + data[:2])[0]


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (Temperature(-300, "°C"), "impossible"),
        (Temperature(0, "K"), "impossible"),
        (Temperature(9999, "°C"), "large"),
        (AbsolutePressure(-20, "kPa"), "impossible"),
        (GaugePressure(-2, "bar"), "impossible"),
        (GaugePressure(1e35, "kPa"), "large"),
        (GaugePressure(misread(500), "kPa"), "small"),
        (Number(-1e30), "large"),
    ],
)
def test_no_measurement_of_any_instrument(value, cause):
    why = judged(wired(), value)
    assert why.startswith(f"meter: label (x) = {value.value:.10g}")
    assert cause in why


@pytest.mark.parametrize(
    "value",
    [
        Temperature(-200, "°C"),
        Temperature(850, "°C"),
        AbsolutePressure(-0.3, "kPa"),
        GaugePressure(-101, "kPa"),
        GaugePressure(500, "MPa"),
        GaugePressure(0.1 + 0.2 - 0.3, "kPa"),
        GaugePressure(0, "kPa"),
        Percent(-250, "%"),
        Number(2**63),
        "32767",
    ],
)
def test_a_unit_may_be_very_wrong(value):
    assert judged(wired(), value) is None
    assert judged(wired(), value, why_no_check) is None


@pytest.mark.parametrize(
    ("kind", "ends", "checked", "passed", "far"),
    [
        (GaugePressure, ("0 kPa", "1000 kPa"), ["-0.5", "1000.5"], ["-30", "1005"], ["3276.7"]),
        (GaugePressure, ("600 kPa", "1000 kPa"), ["600"], ["0", "590", "1200"], ["1300"]),
        (AbsolutePressure, ("2 MPa", "3 MPa"), ["3"], ["0.1"], ["4"]),
        (AbsolutePressure, ("80 kPa", "110 kPa"), ["100"], ["78"], ["0", "1013"]),
        (Temperature, ("100 °C", "150 °C"), ["150"], ["20", "-20", "151"], ["-200", "850"]),
        (Frequency, ("1000 Hz", "2000 Hz"), ["1000"], ["0"], ["5000"]),
        (Duration, ("1 s", "600 s"), ["600"], ["0", "4000"], ["-600"]),
        (Percent, ("10 %", "80 %"), ["80"], ["99"], ["655.35"]),
    ],
)
def test_a_standard_in_its_range_on_its_way_and_far_outside(kind, ends, checked, passed, far):
    standard, unit = wired(*ends), ends[0].split()[1]
    for text in checked + passed + far:
        value = kind.parse(text, unit)
        assert bool(judged(standard, value, why_no_check)) == (text not in checked), text
        assert ("far outside" in (judged(standard, value) or "")) == (text in far), text


def test_a_flow_that_has_died_away_stops_no_run_but_carries_no_check():
    assert judged(wired(), Flow(1e-40, "m³/h")) is None
    assert "small" in judged(wired(), Flow(1e-40, "m³/h"), why_no_check)


@pytest.mark.parametrize(
    ("keys", "value", "code"),
    [
        ({"type": "int16", "scale": 0.01}, Temperature(327.67, "°C"), "0x7FFF"),
        ({"type": "int16", "scale": 0.001}, Temperature(-32.768, "°C"), "0x8000"),
        ({"type": "uint16", "scale": 0.1}, GaugePressure(6553.5, "kPa"), "0xFFFF"),
        ({"type": "int32", "scale": 0.001}, GaugePressure(2147483.647, "Pa"), "0x7FFFFFFF"),
        ({"type": "int32"}, Number(-2147483648), "0x80000000"),
        ({"type": "uint32"}, Number(4294967295), "0xFFFFFFFF"),
        ({"type": "uint16", "scale": 0.0001}, Number(6.5535), "0xFFFF"),
        ({"type": "int16", "real_codes": [0x8000]}, GaugePressure(32767, "Pa"), "0x7FFF"),
        ({"type": "int16", "real_codes": [0x8000]}, GaugePressure(-32768, "Pa"), None),
        ({"type": "int16"}, GaugePressure(-1, "Pa"), None),
        ({"type": "int16"}, GaugePressure(32766, "Pa"), None),
        ({"type": "uint16"}, GaugePressure(32768, "Pa"), None),
        ({"type": "uint16"}, Number(65535), None),
        ({"type": "uint16"}, "65535", None),
        ({"type": "float32"}, GaugePressure(32767, "Pa"), None),
    ],
)
def test_extreme_codes(keys, value, code):
    table = {"register": 0, "byte_order": "ABCD", **keys}
    settings = GenericModbusSettings.model_validate({"channels": {"x": table}})
    why = judged(wired(settings=settings), value)
    assert f"real_codes = [{code}]" in why if code else why is None


def test_extreme_codes_of_a_driver_that_knows_no_real_codes():
    settings = SimpleNamespace(channels={"x": SimpleNamespace(type="int16", scale=1.0)})
    assert "0x7FFF" in judged(wired(settings=settings), GaugePressure(32767, "Pa"))


@pytest.mark.parametrize(
    ("shown", "is_misread"),
    [(misread(500.52), True), (550, False), (5000, False), (0, False)],
)
def test_misread_bytes_of_an_ordinary_size_condemn_no_unit(tmp_path, shown, is_misread):
    channel = Channel("x", GaugePressure, Text.of("label"))
    table = {"register": 0, "type": "float32", "byte_order": "ABCD"}
    unit = wired(settings=GenericModbusSettings.model_validate({"channels": {"x": table}}))
    with closing(Journal(tmp_path, VirtualClock())) as journal:
        readings, values = Readings(journal), []
        for instrument, number in ((replace(wired(), id="standard"), 500), (unit, shown)):
            values.append(readings.add("", channel, GaugePressure(number, "kPa"), typed=False))
            readings.weigh(instrument, channel, values[-1])
    assert list(readings.unsound(values, passed=False)) == [2] * is_misread


COMPARE = 'verification.check("x", {role}.read(channels.TEMPERATURE) - TEN, limit=ONE * {limit})'


def showing(toy, celsius):
    toy.lab.edit("sim/benches/toy.py", "Temperature(10,", f"Temperature({celsius},")
    return toy


@pytest.mark.parametrize(
    ("role", "celsius", "limit", "cause"),
    [
        ("gauge", -300, 1, "physically impossible"),
        ("bath", 51, 1, "outside its range in the register (0 °C … 50 °C)"),
        ("bath", 51, 100, "outside its range"),
    ],
)
def test_a_confirmed_entry_neither_condemns_nor_passes(toy, role, celsius, limit, cause):
    run = showing(toy, celsius).trial(COMPARE.format(role=role, limit=limit)).run("--no-pdf")
    run.assert_stopped_at("2", "incomplete")
    assert cause in run.reasons
    (reading,) = (r for r in run.record["readings"] if r["channel"] == "temperature")
    assert (reading["value"], run.checks("2")) == (celsius, [])
    assert cause in reading["rejected"]["en"]


def test_a_very_wrong_unit_is_unfit(toy):
    run = showing(toy, 400).trial(COMPARE.format(role="gauge", limit=1)).run("--no-pdf")
    run.assert_stopped_at("2", "unfit")


def test_a_standard_just_past_its_range_has_not_settled(toy):
    body = """
    watch = Watch(bath, channels.TEMPERATURE, ONE, near=Temperature(50, "°C"), within=ONE)
    bench.settle(watch, hold=Duration(1, "s"), timeout=Duration(9, "s"))
    good(verification)
    """
    toy.lab.edit(
        "sim/benches/toy.py", "    def person", "    def do_steady(self): ...\n    def person"
    )
    run = showing(toy, 50.5).trial(body).run("--no-pdf")
    run.assert_stopped_at("2", "incomplete")
    assert "did not settle" in run.reasons
    assert "outside its range" in run.reasons
