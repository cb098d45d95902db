from typing import Any

import pytest

from instruments.channel_lists.bench import GAUGE_PRESSURE, PULSE_COUNT, TEMPERATURE, VENT
from instruments.drivers.generic_scpi import GenericScpi, GenericScpiSettings
from poverka import BenchError, Channel, GaugePressure, Identity, LinkError, Number, Text
from poverka.testing import transcript

TAG = Channel("tag", str, Text.of("tag"))
MODE = Channel("mode", str, Text.of("mode"), choices={"gauge": Text.of("g"), "abs": Text.of("a")})
SETTINGS = {
    "identify": {"expect": "6270A"},
    "channels": {
        "gauge_pressure": {
            "query": "MEAS?",
            "command": "SOUR:PRES {value}",
            "read_back": "SOUR:PRES?",
            "unit": "bar",
            "tolerance": 0.001,
        },
        "temperature": {"query": "TEMP?", "unit": "bar"},
        "pulse_count": {"query": "COUN?", "command": "COUN {value}"},
        "tag": {"query": "TAG?", "command": 'TAG "{value}"'},
        "mode": {
            "query": "SENS:PRES:MODE?",
            "command": "SENS:PRES:MODE {value}",
            "choices": {"gauge": "GAUG", "other": "TARE"},
        },
    },
    "actions": {"vent": "OUTP:MODE VENT"},
}
CHECKED = {**SETTINGS, "error_query": "SYST:ERR?", "setup": ["UNIT:PRES BAR"]}
NO_ERROR = (b"SYST:ERR?\n", b'+0,"No error"\n')
ERROR = (b"SYST:ERR?\n", b'-113,"Undefined header"\n')


def test_identifies_clears_old_errors_and_sets_up() -> None:
    exchanges = [
        (b"*IDN?\n", b"FLUKE,6270A,0,1.05\r\n"),
        *[ERROR, NO_ERROR],
        *[(b"UNIT:PRES BAR\n", b""), NO_ERROR],
    ]
    with transcript(GenericScpi, exchanges, CHECKED) as instrument:
        assert instrument.identify() == Identity("6270A", None, "1.05")


def test_another_model_gets_no_set_up() -> None:
    with (
        transcript(GenericScpi, [(b"*IDN?\n", b"FLUKE,8270A,1,1\n")], CHECKED) as instrument,
        pytest.raises(LinkError, match="expected 6270A"),
    ):
        instrument.identify()


def test_a_refused_action_is_an_error() -> None:
    with (
        transcript(GenericScpi, [(b"OUTP:MODE VENT\n", b""), ERROR], CHECKED) as instrument,
        pytest.raises(BenchError, match="Undefined header"),
    ):
        instrument.do(VENT)


def test_reads_quantities_text_and_choices() -> None:
    exchanges = [
        (b"MEAS?\n", b"+2.5E+00\n"),
        (b"TAG?\n", b'"PT 7"\n'),
        (b"SENS:PRES:MODE?\n", b"GAUG\n"),
    ]
    with transcript(GenericScpi, exchanges, SETTINGS) as instrument:
        assert instrument.read(GAUGE_PRESSURE) == GaugePressure(250, "kPa")
        assert instrument.read(TAG) == "PT 7"
        assert instrument.read(MODE) == "gauge"


@pytest.mark.parametrize(
    ("channel", "query", "reply"),
    [
        *[
            (GAUGE_PRESSURE, b"MEAS?\n", reply)
            for reply in (b"", b"\n", b"NAN\n", b"9.91E37\n", b"2,5\n", b"2.5 psi\n")
        ],
        (TAG, b"TAG?\n", b'""\n'),
        (MODE, b"SENS:PRES:MODE?\n", b"ABS\n"),
        (MODE, b"SENS:PRES:MODE?\n", b"TARE\n"),
    ],
)
def test_nonsense_is_never_a_value(channel: Channel[Any], query: bytes, reply: bytes) -> None:
    with (
        transcript(GenericScpi, [(query, reply)], SETTINGS) as instrument,
        pytest.raises(LinkError),
    ):
        instrument.read(channel)


def test_a_unit_of_another_kind_names_the_table() -> None:
    with (
        transcript(GenericScpi, [(b"TEMP?\n", b"20\n")], SETTINGS) as instrument,
        pytest.raises(BenchError, match=r"settings\.channels\.temperature .* 'bar' does not fit"),
    ):
        instrument.read(TEMPERATURE)


def test_a_setting_must_read_back_within_the_tolerance() -> None:
    command = (b"SOUR:PRES 2.5\n", b"")
    exchanges = [command, (b"SOUR:PRES?\n", b"2.5005\n"), command, (b"SOUR:PRES?\n", b"2.502\n")]
    with transcript(GenericScpi, exchanges, SETTINGS) as instrument:
        instrument.set(GAUGE_PRESSURE, GaugePressure(250, "kPa"))
        with pytest.raises(BenchError, match=r"2\.502 read back"):
            instrument.set(GAUGE_PRESSURE, GaugePressure(250, "kPa"))


def test_a_count_must_read_back_to_its_last_digit() -> None:
    exchanges = [(b"COUN 1000001\n", b""), (b"COUN?\n", b"1E6\n")]
    with transcript(GenericScpi, exchanges, SETTINGS) as instrument, pytest.raises(BenchError):
        instrument.set(PULSE_COUNT, Number(1_000_001))


@pytest.mark.parametrize(
    ("channel", "value"), [(TAG, "a;b"), (TAG, "a\nb"), (TAG, "метка"), (MODE, "abs")]
)
def test_what_cannot_be_written_is_not_sent(channel: Channel[str], value: str) -> None:
    with transcript(GenericScpi, [], SETTINGS) as instrument, pytest.raises(BenchError):
        instrument.set(channel, value)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"command": "P {value}"}, "both command and read_back"),
        ({"query": "P?", "command": "P"}, "must contain {value} once"),
        ({"query": "Р?"}, "ASCII"),
    ],
)
def test_bad_channel_tables(table: dict[str, str], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        GenericScpiSettings.model_validate({**SETTINGS, "channels": {"p": table}})
