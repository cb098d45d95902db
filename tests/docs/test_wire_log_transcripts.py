"""`transcript` takes the lines that a run writes to wire.log."""

import pytest

from poverka import BYTE_LINKS, Driver, LinkError
from poverka.links.wire_log import Tap, WireLog
from poverka.testing import VirtualClock, transcript

TIME = "2027-03-01T09:14:00.000+03:00"


class Bare(Driver):
    links = BYTE_LINKS
    line = "9600 8N1"


@pytest.fixture
def log(tmp_path):
    wire = WireLog(VirtualClock())
    wire.attach(tmp_path / "wire.log")
    gauge, bath = Tap(wire, "gauge"), Tap(wire, "big bath")
    gauge.received(b"READY\n")
    gauge.sent(b"A > '\xff\n")
    bath.sent(b"T?\n")
    bath.received(b"20\n")
    bath.flush()
    gauge.received(b"1 < 2\n")
    gauge.sent(b"B\n")
    gauge.note("no reply")
    wire.close()
    return (tmp_path / "wire.log").read_text("utf-8")


def test_replies_silence_and_unasked_output(log):
    with transcript(Bare, log, instrument="gauge") as driver:
        assert driver.link.read_until(b"\n") == b"READY\n"
        driver.link.write(b"A > '\xff\n")
        assert driver.link.read_until(b"\n") == b"1 < 2\n"
        driver.link.write(b"B\n")
        with pytest.raises(LinkError):
            driver.link.read_until(b"\n")


def test_a_request_that_is_left_over_fails(log):
    with (
        pytest.raises(AssertionError, match=r"never sent b'T\?"),
        transcript(Bare, log, instrument="big bath"),
    ):
        pass


@pytest.mark.parametrize("instrument", [None, "gage"])
def test_one_of_several_instruments_must_be_named(log, instrument):
    with (
        pytest.raises(ValueError, match="gauge, big bath; name one"),
        transcript(Bare, log, instrument=instrument),
    ):
        pass


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "no instrument"),
        ("P?", "not a line of wire.log"),
        (f"{TIME} gauge > b'P?\r'", "whole bytes"),
        (f"{TIME} gauge > 'P?'", "whole bytes"),
        (f"{TIME} gauge > request()", "whole bytes"),
    ],
)
def test_what_is_no_log_is_refused(text, complaint):
    with pytest.raises(ValueError, match=complaint), transcript(Bare, text):
        pass
