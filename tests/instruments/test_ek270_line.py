"""The EK270's session on lines as they are: units, strays, repeats, echoes and lock codes."""

import pytest
from scipy import constants
from test_ek270 import (
    ACK,
    FENCE,
    HELLO,
    MODE,
    NAK,
    ONE_BAR,
    PRESSURE,
    SERIAL,
    SIGN_ON,
    WRITE,
    ScriptedPort,
    ask,
    damaged,
    error,
    nitrogen,
    put,
    say,
    scripted,
    session,
    set_nitrogen,
    shows,
)
from test_ek270_emulator import Corrector

from instruments.channel_lists import ek270 as ch
from instruments.drivers.ek270 import Ek270
from instruments.protocols.ek270.units import unit_in
from poverka import AbsolutePressure, BenchError, DifferentialPressure, LinkError
from poverka.links.wire_log import Tap
from poverka.testing import emulated, transcript
from sim.emulators.ek270 import Ek270Emulator

PASCALS = {
    ("Pa", "Па"): 1,
    ("hPa", "гПа", "mbar", "мбар", "mBar"): 100,
    ("kPa", "KPA", "кПа", "КПа"): 1000,
    ("MPa", "Mpa", "МПа"): 1e6,
    (" bar", "Bar", "бар", "Бар"): constants.bar,
    ("kgf|cm2", "kg:cm2", "kp|cm2", "at", "кгс|см2", "кг:см2"): constants.kgf * 1e4,
    ("psi", "PSI"): constants.psi,
    ("atm", "атм"): constants.atm,
    ("mmHg", "mm Hg", "мм рт.ст."): constants.mmHg,
    ("inHg",): constants.mmHg * 25.4,
    ("mmH2O", "mm WS", "мм вод. ст.", "кгс|м2"): constants.g,
    ("cmH2O",): constants.g * 10,
    ("mH2O", "м вод.ст."): constants.g * 1000,
    ("inH2O",): constants.g * 25.4,
}


def seven_bits(data):
    return bytes(byte % 128 for byte in data)


def on_the_wire(spelling):
    for encoding in ("cp1251", "cp866"):
        yield (data := spelling.encode(encoding))
        yield seven_bits(data)


@pytest.mark.parametrize("kind", [AbsolutePressure, DifferentialPressure])
def test_every_unit_of_pressure_in_every_encoding(kind):
    for spellings, pascals in PASCALS.items():
        for data in (data for spelling in spellings for data in on_the_wire(spelling)):
            unit = unit_in(data.decode("latin-1"), kind, {})
            found = kind(unit.from_wire("1"), unit.symbol).to("Pa")
            assert found == pytest.approx(pascals, rel=2e-7), data


@pytest.mark.parametrize(
    ("channel", "address", "text", "value"),
    [
        (ch.PRESSURE, "6:210_1", "0.25*МПа", "250 kPa"),
        (ch.PRESSURE, "6:210_1", "250*кПа", "250 kPa"),
        (ch.PRESSURE, "6:210_1", "2.5*бар абс.", "250 kPa"),
        (ch.PRESSURE, "6:210_1", "2.5*bara", "250 kPa"),
        (ch.DP_RANGE_HIGH, "7:225_1", "0.1*barg", "10 kPa"),
        (ch.TEMPERATURE, "5:210_1", "-5*°С", "-5 °C"),
        (ch.TEMPERATURE, "5:210_1", "68*{F", "20 °C"),
        (ch.BASE_TEMPERATURE, "6:312", "293.15*К", "20 °C"),
        (ch.WORKING_VOLUME, "4:302", "260.63*м3", "260.63 m³"),
        (ch.PULSE_WEIGHT, "1:253", "10*1|m3", "10 imp/m³"),
        (ch.PULSE_WEIGHT, "1:253", "10*имп:м3", "10 imp/m³"),
        (ch.PULSE_WEIGHT, "1:253", "10", "10 imp/m³"),
        (ch.BASE_DENSITY, "13:314_1", "0.68*kg:m3", "0.68 kg/m³"),
        (ch.BASE_DENSITY, "13:314_1", "0.68*кг|м3", "0.68 kg/m³"),
    ],
)
def test_a_reply_with_eight_bits_seven_or_a_seven_bit_bcc(channel, address, text, value):
    for encoding in ("cp1251", "cp866"):
        body = f"{address}.0({text})\x03".encode(encoding)
        check = 0
        for byte in body:
            check ^= byte
        frame = b"\x02" + body + bytes([check])
        for reply in (frame, seven_bits(frame), frame[:-1] + seven_bits(frame[-1:])):
            with session([(ask(address), reply)]) as driver:
                assert driver.read(channel) == channel.kind.parse(value)


@pytest.mark.parametrize("spelling", ["barg", "psig", "kPag", "бар изб", "ати", "mPa", "мПа", "м3"])
def test_what_is_no_absolute_pressure_is_not_taken_for_one(spelling):
    for data in on_the_wire(spelling):
        assert unit_in(data.decode("latin-1"), AbsolutePressure, {}) is None


@pytest.mark.parametrize(
    "units", [{"psi": "psi", "{F": "°F"}, {"мм вод.ст.": "mmH2O"}, {"кгс/см2": "kgf/cm²"}]
)
def test_a_write_and_its_undoing_in_the_emulators_units(units):
    unit = Corrector()
    before = dict(unit.values)
    with emulated(Ek270, Ek270Emulator, unit, {"units": units}) as driver:
        driver.do(ch.OPEN_LOCK)
        for channel in (ch.PRESSURE_ALARM_HIGH, ch.TEMPERATURE_ALARM_HIGH):
            found = driver.read(channel)
            for value in (channel.kind(75, channel.unit), before[channel.name]):
                driver.set(channel, value if value.value == 75 else found)
                assert unit.values[channel.name].to(channel.unit) == pytest.approx(value.value)


@pytest.mark.parametrize(("unit_name", "exact"), [("kgf/cm²", True), ("psi", True), ("kPa", False)])
def test_an_alarm_limit_reads_as_set_only_where_the_unit_is_to_blame(unit_name, exact):
    unit, alarm = Corrector(), ch.PRESSURE_ALARM_LOW
    wanted = AbsolutePressure(200.0001, "kPa")
    with emulated(Ek270, Ek270Emulator, unit, {"units": {unit_name: unit_name}}) as driver:
        driver.do(ch.OPEN_LOCK)
        driver.set(alarm, wanted)
        assert (driver.read(alarm) == wanted) == exact
        unit.values[alarm.name] = AbsolutePressure(201, "kPa")
        assert driver.read(alarm).to("kPa") == pytest.approx(201, abs=0.001)


@pytest.mark.parametrize("stray", [b"\0" * 70, b"\r\n\r\n", b"\xff/\x7f\n", b"\x02", b"\x01", ACK])
def test_strays_before_every_reply(stray):
    exchanges = [(request, stray + reply) for request, reply in (*SIGN_ON, PRESSURE)]
    with transcript(Ek270, exchanges) as driver:
        assert driver.read(ch.PRESSURE) == ONE_BAR


class Repeating(ScriptedPort):
    """Each reply comes once more, just after the next request."""

    last = b""

    def write(self, data):
        self._input, self.last = self._input + self.last, self._replies[0]
        super().write(data)


def test_a_late_copy_of_every_reply_changes_nothing():
    two_bar = shows("6:210_1", "2* bar")
    exchanges = [
        *(HELLO, MODE, (SERIAL[0], error(18)), (put("4:171", 0), ACK), SERIAL),
        *(PRESSURE, two_bar, FENCE, two_bar, nitrogen(2), (WRITE, ACK), nitrogen(0.65)),
    ]
    driver = scripted([reply for _, reply in exchanges], port_class=Repeating)
    assert [driver.read(ch.PRESSURE).value for _ in range(2)] == [1.00755, 2]
    set_nitrogen(driver)
    assert driver.port.log == [request for request, _ in exchanges]


def test_an_unasked_frame_is_passed_over():
    with session([(PRESSURE[0], say("7-7:310.1(9* bar)") + PRESSURE[1])]) as driver:
        assert driver.read(ch.PRESSURE) == ONE_BAR


@pytest.mark.parametrize("steady", [0, 1])
def test_an_earlier_reading_of_the_same_address_is_not_taken_for_the_reply(steady):
    earlier = PRESSURE[1][1:-2].decode().replace("1.00755", "9.5")
    before = [reply for _, reply in [*SIGN_ON, *[PRESSURE] * steady]]
    driver = scripted([*before, say(earlier) + PRESSURE[1]])
    assert [driver.read(ch.PRESSURE) for _ in range(steady)] == [ONE_BAR] * steady
    with pytest.raises(LinkError) as raised:  # the script has no second session
        driver.read(ch.PRESSURE)
    causes = [str(cause := raised.value)]
    while cause := cause.__context__:
        causes.append(str(cause))
    assert "9.5* bar" in causes[-1]
    assert "turn off the instrument's unasked output" in causes[-1]


@pytest.mark.parametrize("step", range(6))
@pytest.mark.parametrize("answered", [False, True])
def test_an_echo_is_rejected_wherever_it_begins(step, answered):
    exchanges = [*SIGN_ON, nitrogen(2), (WRITE, ACK), nitrogen(0.65)]
    request, reply = exchanges[step]
    driver = scripted([*(each for _, each in exchanges[:step]), request + reply * answered])
    rejected, reject = [], driver.link.reject
    driver.link.reject = lambda data: rejected.append(data) or reject(data)
    with pytest.raises(LinkError):
        set_nitrogen(driver)
    assert rejected == [request]


def test_an_echoed_nak_does_not_make_a_write_go_out_again():
    replies = [reply for _, reply in (*SIGN_ON, nitrogen(2))]
    driver = scripted([*replies, damaged(error(6)), NAK])
    with pytest.raises(LinkError):
        set_nitrogen(driver)
    assert driver.port.log.count(WRITE) == 1


@pytest.mark.parametrize("mark", ["------", "??????", "****", "#####", "inf", "9" * 16, "9.9e37"])
def test_a_mark_in_place_of_a_number_is_a_fault_of_the_bench(mark):
    once = [*(reply for _, reply in SIGN_ON), shows("6:210_1", f"{mark}* bar")[1], b""]
    with pytest.raises(BenchError, match="unexpected reply"):
        scripted(once * 2).read(ch.PRESSURE)


def concealing(code):
    tap = Tap(None, "unit")
    tap.conceal = scripted([], supplier_code=code, customer_code=code).conceal
    return tap


@pytest.mark.parametrize("code", ["0", "1", "17", "18", "180", "0012345", "1234567", "P"])
def test_ordinary_traffic_and_messages_keep_what_looks_like_a_code(code):
    tap = concealing(code)
    exchanges = [*SIGN_ON, shows("3:170", 0), shows("1:222", code), (put("4:170", 0), error(18))]
    for data in (data for exchange in exchanges for data in exchange):
        assert tap.concealed(data) == data
        assert tap.conceal(repr(data)) == repr(data)
    for message in (f"corrector {code}", f"unexpected reply '{code}'", f"(error {code})"):
        assert tap.conceal(message) == message


@pytest.mark.parametrize("code", ["0", "17", "0012345", "73915824"])
def test_a_code_is_hidden_where_it_is_sent_or_comes_back(code):
    tap, sent = concealing(code), put("3:171", code)
    with_parity = bytes(byte | byte.bit_count() % 2 << 7 for byte in sent)
    assert tap.concealed(sent) == tap.concealed(with_parity) == b"\x01W1\x023:171.0(****"
    assert tap.conceal(f"{sent!r}; check") == r"b'\x01W1\x023:171.0(****'; check"
    assert tap.concealed(say(f"04:0171.1({code})")) == b"\x0204:0171.1(****"
    assert tap.concealed(say(f"({code})")) == b"\x02(****"


def test_a_code_is_hidden_however_its_echo_is_split():
    tap, sent = concealing("98569856"), put("3:171", "98569856")
    for start in range(len(sent) - 1):
        for end in range(start + 1, len(sent) + 1):
            for noise in (b"", b"\0"):
                assert not set(tap.concealed(noise + sent[start:end])) & set(b"9856"), (start, end)
