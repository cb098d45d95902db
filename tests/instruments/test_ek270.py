"""The EK270 driver against recorded frames and transcripts of the wire."""

import traceback
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from iec62056_21.utils import add_bcc

from instruments.channel_lists import ek270 as ch
from instruments.drivers.ek270 import Ek270
from instruments.protocols import lis200
from instruments.protocols.ek270.settings import Ek270Settings
from instruments.protocols.iec62056 import Session
from poverka import (
    AbsolutePressure,
    BenchError,
    Duration,
    GaugePressure,
    Identity,
    InputError,
    Link,
    LinkError,
    Number,
    Percent,
    Temperature,
    Volume,
)
from poverka.clock import VirtualClock
from poverka.links.port import Port
from poverka.links.wiring import Wiring
from poverka.testing import transcript
from poverka.validation import validate

ACK, NAK = b"\x06", b"\x15"
BREAK = (b"\x01B0\x03\x71", b"")
HELLO = (b"/?!\r\n", b"/Els6EK270\r\n")
MODE = (b"\x06061\r\n", b"\x01P0\x02(1234567)\x03\x50")


def ask(address):
    return add_bcc(f"\x01R1\x02{address}.0(1)\x03".encode())


def put(address, value):
    return add_bcc(f"\x01W1\x02{address}.0({value})\x03".encode())


def say(text):
    return add_bcc(f"\x02{text}\x03".encode("latin-1"))


def error(code):
    return say(f"(#{code:04})")


def shows(address, value):
    return ask(address), say(f"{address}.0({value})")


def damaged(frame):
    return frame[:-1] + bytes([frame[-1] ^ 0x40])


SERIAL = shows("1:180", "0012345")
# Read between two equal replies, to prove that the second is no copy of the first.
FENCE = SERIAL
SIGN_ON = [HELLO, MODE, SERIAL]
PRESSURE = shows("6:210_1", "1.00755* bar")
ONE_BAR = AbsolutePressure(1.00755, "bar")


def steady(exchange):
    return [exchange, FENCE, exchange]


@contextmanager
def session(exchanges, **chosen):
    with transcript(Ek270, [*SIGN_ON, *exchanges], chosen) as driver:
        yield driver


class ScriptedPort(Port):
    """Answers each write with the next reply, and logs writes and changes of rate."""

    instant = True

    def __init__(self, replies, clock):
        self._clock, self._replies, self._input = clock, list(replies), b""
        self.log, self.times = [], []

    def _note(self, event):
        self.log.append(event)
        self.times.append(self._clock.seconds())

    def write(self, data):
        self._note(data)
        self._input += self._replies.pop(0) if self._replies else b""

    def read_until(self, terminator):
        head, found, self._input = self._input.partition(terminator)
        return head + found

    def read_exactly(self, count):
        data, self._input = self._input[:count], self._input[count:]
        return data

    def arrived(self):
        return self.read_exactly(len(self._input))

    def set_baud(self, baud):
        self._note(baud)

    def close(self):
        pass


def scripted(replies, baud=None, port_class=ScriptedPort, **chosen):
    """A driver with its port as `port`. Without a rate the port is a gateway's socket."""
    clock = VirtualClock()
    port = port_class(replies, clock)
    wiring = (
        Wiring(serial="COM1", line=f"{baud} 7E1") if baud else Wiring(serial="socket://gateway")
    )
    driver = Ek270(Link(wiring, lambda: port), Ek270Settings(**chosen), clock)
    driver.port = port
    return driver


# Probably from an EK270. One BCC is ETX; STX, ACK and NAK are among those that the maker prints.
@pytest.mark.parametrize(
    ("text", "bcc", "address", "value"),
    [
        ("7-6:310_1.1(20.16*{C)", 0x6E, "6:310_1", "20.16*{C"),
        ("1:400.2(2018-11-01,10:56:06)", 0x03, "1:400", "2018-11-01,10:56:06"),
    ],
)
def test_recorded_replies(text, bcc, address, value):
    reply = f"\x02{text}\x03{bcc:c}".encode()
    with transcript(Ek270, [HELLO, MODE, (ask(address), reply), SERIAL]) as driver:
        talk = Session(driver.link, driver.clock, "EK270")
        talk.sign_on()
        assert lis200.read(talk, address) == value
        assert lis200.read(talk, "1:180") == "0012345"


def test_a_whole_session_keeps_serial_and_version_as_text():
    exchanges = [
        *(HELLO, MODE, (ask("1:180"), error(18)), (put("4:171", 0), ACK), SERIAL),
        shows("2:190", "1.60"),
        *(shows("4:170", 1), (put("4:170", 0), ACK), (ask("4:170"), error(18)), BREAK),
    ]
    with transcript(Ek270, exchanges) as driver:
        assert driver.identify() == Identity("EK270", "0012345", "1.60")
        driver.close()
        driver.close()


def test_another_model_is_refused():
    with (
        transcript(Ek270, [(HELLO[0], b"/Els6EK260\r\n")]) as driver,
        pytest.raises(BenchError, match="EK260 answers, not EK270"),
    ):
        driver.identify()


def test_silence_gets_a_break_at_each_likely_rate_and_one_more_try():
    unheard = (HELLO[0], b"")
    with (
        transcript(Ek270, [unheard, BREAK, BREAK, unheard]) as driver,
        pytest.raises(LinkError, match="no reply"),
    ):
        driver.identify()


def test_wake_up_and_device_address():
    replies = [b""] * 21 + [HELLO[1], MODE[1], SERIAL[1], PRESSURE[1]]
    driver = scripted(replies, wake_up=True, device_address="17")
    assert driver.read(ch.PRESSURE) == ONE_BAR
    assert b"".join(driver.port.log[:22]) == bytes(63) + b"/?17!\r\n"
    assert driver.port.times[21] >= 2.1 + 1.6


def test_the_rate_switches_once_the_ack_has_left_and_returns_for_a_new_sign_on():
    once = [b"/Els5EK270\r\n", b"\x7f\x00" + MODE[1], SERIAL[1], PRESSURE[1]]
    driver = scripted([*once, b"", *once], baud=300)
    driver.read(ch.PRESSURE)
    driver.clock.sleep(50)
    driver.read(ch.PRESSURE)
    wire = [300, HELLO[0], b"\x06051\r\n", 9600, SERIAL[0], PRESSURE[0]]
    assert driver.port.log == [*wire, 9600, BREAK[0], *wire]
    assert driver.port.times[3] - driver.port.times[2] >= 6 * 10 / 300


def test_software_parity_is_set_and_checked():
    def even(data):
        return bytes(byte + 128 * (f"{byte:b}".count("1") % 2) for byte in data)

    # The same bit flipped in two characters leaves the BCC right.
    twice = even(PRESSURE[1]).replace(even(b"55"), bytes(b ^ 1 for b in even(b"55")))
    exchanges = [(even(request), even(reply)) for request, reply in SIGN_ON]
    exchanges += [(even(PRESSURE[0]), twice), (even(NAK), even(PRESSURE[1]))]
    assert exchanges[0][0] == b"\xaf\x3f\x21\x8d\x0a"
    with transcript(Ek270, exchanges, {"software_parity": True}) as driver:
        assert driver.read(ch.PRESSURE) == ONE_BAR


def test_a_bad_bcc_asks_for_a_repeat():
    with session([(PRESSURE[0], damaged(PRESSURE[1])), (NAK, PRESSURE[1])]) as driver:
        assert driver.read(ch.PRESSURE) == ONE_BAR


BAD = damaged(PRESSURE[1])


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        ([(PRESSURE[0], BAD), (NAK, BAD), (NAK, BAD)], "BCC"),
        ([(PRESSURE[0], NAK)] * 3, "NAK"),
        ([(PRESSURE[0], b"")], "no reply"),
        ([(PRESSURE[0], ACK)], "unexpected"),
        ([(PRESSURE[0], PRESSURE[1][:9])], "broke off"),
        ([(PRESSURE[0], say("7-7:310.1(1* bar)"))], "answered for 7:310"),
        ([(PRESSURE[0], say("7-6:210.1(1* bar)"))], "answered for 6:210$"),
        ([(PRESSURE[0], say("6:210_1.0(1* bar)(2* bar)"))], "unexpected"),
        *(([shows("6:210_1", f"{n}* bar")], "unexpected") for n in ("nan", "1,5", "1e3", "")),
    ],
)
def test_a_lasting_fault_of_the_link_is_reported_after_a_second_session(attempt, message):
    with (
        session([*attempt, BREAK, *SIGN_ON, *attempt]) as driver,
        pytest.raises(LinkError, match=message),
    ):
        driver.read(ch.PRESSURE)


def test_a_reply_that_came_twice_is_not_the_next_reading():
    with session([(PRESSURE[0], PRESSURE[1] * 2), shows("6:210_1", "2* bar")]) as driver:
        assert [driver.read(ch.PRESSURE).value for _ in range(2)] == [1.00755, 2]


@pytest.mark.parametrize("code", [*sorted(set(lis200.ERRORS) - {18}), 777])
def test_an_error_frame_is_explained_and_the_session_goes_on(code):
    with session([(PRESSURE[0], error(code)), PRESSURE]) as driver:
        with pytest.raises(BenchError, match=f"6:210_1 with error {code}: [a-z]") as raised:
            driver.read(ch.PRESSURE)
        assert f"ошибка {code}: " in raised.value.text().ru
        assert not isinstance(raised.value, LinkError)
        assert driver.read(ch.PRESSURE) == ONE_BAR


def test_an_error_after_an_address_is_no_text_value():
    with session([shows("1:222", "#0001")]) as driver, pytest.raises(BenchError, match="error 1:"):
        driver.read(ch.METER_SERIAL)


def test_reading_that_stays_locked_is_reported():
    locked = (PRESSURE[0], error(18))
    with (
        session([locked, (put("4:171", 0), ACK), locked]) as driver,
        pytest.raises(BenchError, match="error 18"),
    ):
        driver.read(ch.PRESSURE)


@pytest.mark.parametrize(
    ("channel", "address", "text", "value"),
    [
        (ch.TEMPERATURE, "5:210_1", "-20.16*{C", Temperature(252.99, "K")),
        (ch.BASE_TEMPERATURE, "6:312", "293.15*K", Temperature(20, "°C")),
        (ch.PRESSURE, "6:210_1", "250*\xaa\x8f", AbsolutePressure(2.5, "bar")),
        (ch.WORKING_VOLUME, "4:302", "71757*m3", Volume(71757, "m³")),
        (ch.MEASUREMENT_CYCLE, "1:1F0", "1*minutes", Duration(60, "s")),
        (ch.CONVERSION_FACTOR, "5:310", "0.93002", Number(0.93002)),
    ],
)
def test_the_unit_is_the_one_in_the_reply(channel, address, text, value):
    with session([shows(address, text)], units={"\xaa\x8f": "kPa"}) as driver:
        assert driver.read(channel) == value


@pytest.mark.parametrize("text", ["1", "1*torrs", "1*m3", "1*K", "1* barg"])
def test_an_unknown_missing_or_unfitting_unit_is_refused(text):
    with session([shows("6:210_1", text)]) as driver, pytest.raises(BenchError, match="the unit"):
        driver.read(ch.PRESSURE)


def test_a_short_pause_keeps_the_session_and_a_long_one_signs_on_anew():
    with session([PRESSURE, *steady(PRESSURE), BREAK, *SIGN_ON, PRESSURE]) as driver:
        for pause in (0, 40, 59):
            driver.clock.sleep(pause)
            assert driver.read(ch.PRESSURE) == ONE_BAR


def test_another_unit_on_the_line_is_never_read():
    other = [BREAK, HELLO, MODE, shows("1:180", "777")]
    with session([PRESSURE, *other, *other]) as driver:
        driver.read(ch.PRESSURE)
        driver.clock.sleep(60)
        for _ in range(2):
            with pytest.raises(BenchError, match="corrector 777 answers"):
                driver.read(ch.PRESSURE)


def nitrogen(value):
    return shows("14:314", f"{value}*%")


WRITE = put("14:314", 0.65)
OPENING = [shows("3:170", 0), (put("3:171", 0), ACK), shows("3:170", 1)]
CLOSING = [shows("3:170", 1), (put("3:170", 0), ACK), shows("3:170", 0)]
CLOSING_AT_ONCE = [*steady(CLOSING[0]), *CLOSING[1:]]


def set_nitrogen(driver, value=0.65):
    driver.set(ch.FRACTIONS["nitrogen"], Percent(value, "%"))


def test_a_write_is_in_the_unit_of_that_address():
    exchanges = [
        *(shows("7:3A0", "5* bar"), (put("7:3A0", 7.5), ACK), shows("7:3A0", "7.5* bar")),
        *(shows("6:3A8_1", "-23*{C"), (put("6:3A8_1", -41), ACK), shows("6:3A8_1", "-41*{C")),
    ]
    with session(exchanges) as driver:
        driver.set(ch.PRESSURE_ALARM_HIGH, AbsolutePressure(0.75, "MPa"))
        driver.set(ch.TEMPERATURE_ALARM_LOW, Temperature(232.15, "K"))
        with pytest.raises(TypeError):
            driver.set(ch.PRESSURE_ALARM_HIGH, GaugePressure(0.75, "MPa"))


@pytest.mark.parametrize("shown", [1, 0.7, 0.6501])
def test_a_write_that_reads_back_otherwise_is_an_error(shown):
    with (
        session([nitrogen(2), (WRITE, ACK), nitrogen(shown)]) as driver,
        pytest.raises(BenchError, match=r"0\.65 % was written"),
    ):
        set_nitrogen(driver)


def test_a_new_value_may_be_rounded_but_a_restored_one_may_not():
    exchanges = [
        *(nitrogen(1.23456), (put("14:314", 0.65004), ACK), nitrogen(0.65)),
        *steady(nitrogen(0.65)),
        *((put("14:314", 1.23456), ACK), nitrogen(1.2346)),
    ]
    with session(exchanges) as driver:
        set_nitrogen(driver, 0.65004)
        with pytest.raises(BenchError, match="was written"):
            set_nitrogen(driver, 1.23456)


@pytest.mark.parametrize(
    "exchanges",
    [
        pytest.param([nitrogen(0.65)], id="already so"),
        pytest.param([nitrogen(2), (WRITE, NAK), (WRITE, ACK), nitrogen(0.65)], id="NAK"),
        pytest.param([nitrogen(2), (WRITE, b""), BREAK, *SIGN_ON, nitrogen(0.65)], id="ACK lost"),
        pytest.param(
            [nitrogen(2), (WRITE, b""), BREAK, *SIGN_ON, nitrogen(2), (WRITE, ACK), nitrogen(0.65)],
            id="write lost",
        ),
    ],
)
def test_a_write_is_sent_only_while_it_is_known_to_be_needed(exchanges):
    with session([*exchanges, *steady(nitrogen(0.65))]) as driver:
        set_nitrogen(driver)
        assert driver.read(ch.FRACTIONS["nitrogen"]) == Percent(0.65, "%")


def test_a_write_does_not_open_a_lock_that_is_meant_to_be_closed():
    with session([*OPENING, *CLOSING_AT_ONCE, nitrogen(2), (WRITE, error(19)), BREAK]) as driver:
        driver.do(ch.OPEN_LOCK)
        driver.do(ch.CLOSE_LOCK)
        with pytest.raises(BenchError, match="error 19"):
            set_nitrogen(driver)
        driver.close()


def test_a_lock_that_closed_by_itself_is_reopened_only_once():
    refused = (WRITE, error(19))
    with session([*OPENING, nitrogen(2), refused, *OPENING, refused, *CLOSING, BREAK]) as driver:
        driver.do(ch.OPEN_LOCK)
        with pytest.raises(BenchError, match="calibration lock"):
            set_nitrogen(driver)
        driver.close()


def test_a_lock_that_stays_open_is_reported_and_the_break_still_sent():
    with session([*OPENING, *CLOSING_AT_ONCE[:-1], shows("3:170", 1), BREAK]) as driver:
        driver.do(ch.OPEN_LOCK)
        with pytest.raises(BenchError, match="did not close"):
            driver.close()


SECRET = "73915824"
UNLOCK = put("3:171", SECRET)


@pytest.mark.parametrize(
    "reply", [error(17), UNLOCK, say(f"3:171.0({SECRET})"), UNLOCK[3:-2]], ids=range(4)
)
def test_a_code_appears_in_no_error(reply):
    once = [HELLO[1], MODE[1], SERIAL[1], OPENING[0][1], reply, b""]
    driver = scripted(once * 2, supplier_code=SECRET)
    with pytest.raises(BenchError, match="code") as raised:
        driver.do(ch.OPEN_LOCK)
    assert UNLOCK in driver.port.log
    shown = [*traceback.format_exception(raised.value), raised.value.text().ru, repr(vars(driver))]
    assert SECRET not in "".join([*shown, driver.settings.model_dump_json()])


def test_what_has_no_source_needs_a_setting():
    names = ["dp", "dp_uncorrected", "ambient_temperature", "methane"]
    chosen = {
        "addresses": {name: f"{n}:999" for n, name in enumerate(names)},
        "input_modes": {"hf": 9},
        "k_methods": {"constant": 0},
        "checksum_format": "as_sent",
    }
    names += ["input_mode", "k_method", "software_checksum"]
    bare, full = scripted([]), scripted([], **chosen)
    assert not any(bare.can(verb, name) for verb in ("read", "set") for name in names)
    assert all(full.can("read", name) for name in names)
    assert [name for name in names if full.can("set", name)] == ["methane", "input_mode"]
    assert Ek270.by_operator == {*ch.CHANNELS, "open_lock", "close_lock"}
    with pytest.raises(LookupError):
        bare.read(ch.DP)


def test_an_unknown_mode_is_an_error():
    with (
        session([shows("1:207", 7)], input_modes={"hf": 9}) as driver,
        pytest.raises(BenchError, match="code 7 is unknown; add it to input_modes"),
    ):
        driver.read(ch.INPUT_MODE)


@pytest.mark.parametrize(
    ("form", "sent", "shown"),
    [
        ("as_sent", "0255", "0255"),
        ("decimal_to_hex", "255", "00FF"),
        ("hex_to_decimal", "0xFF", "255"),
    ],
)
def test_checksum_formats(form, sent, shown):
    with session([shows("2:191", sent)], checksum_format=form) as driver:
        assert driver.read(ch.SOFTWARE_CHECKSUM) == shown


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        ({"addresses": {"pd": "7:210_1"}}, "unknown: pd"),
        ({"addresses": {"dp": "7.210"}}, "not an address"),
        ({"addresses": {"dp": "06:0210_1.0"}}, "both pressure and dp"),
        ({"input_modes": {"hf": 1}}, "both lf and hf"),
        ({"k_methods": {"aga8": 1}}, "unknown: aga8"),
        ({"units": {"ft": "ftH2O"}}, "unknown: ftH2O"),
        ({"supplier_code": f"{SECRET})"}, "digits and Latin letters"),
        ({"supplier_code": int(SECRET)}, "in quotes"),
    ],
)
def test_bad_settings(chosen, message):
    with pytest.raises(InputError, match=message) as raised:
        validate(Ek270Settings, chosen, Path("station.toml"))
    assert SECRET not in str(raised.value)


_TEXT = st.text("0123456789.-+*#() barK{C%e\xb2\xff", max_size=24)
_REPLY = st.one_of(
    st.binary(max_size=30),
    _TEXT.map(say),
    st.builds("{}.0({})".format, st.sampled_from(["6:210_1", "1:207", "2:191"]), _TEXT).map(say),
    st.sampled_from([ACK, NAK, HELLO[1], MODE[1], SERIAL[1], PRESSURE[1], error(18)]),
)


@settings(max_examples=200, derandomize=True, database=None, deadline=None)
@given(
    st.sampled_from([0, 1, 2, 3, 3, 3]),
    st.lists(_REPLY, max_size=5),
    st.sampled_from([ch.PRESSURE, ch.INPUT_MODE, ch.SOFTWARE_CHECKSUM]),
)
def test_any_bytes_give_a_value_or_our_own_error(sound, replies, channel):
    start = [reply for _, reply in SIGN_ON[:sound]]
    driver = scripted(start + replies, input_modes={"hf": 9}, checksum_format="decimal_to_hex")
    with suppress(BenchError):
        assert isinstance(driver.read(channel), channel.kind)
    assert len(driver.port.log) < 30
