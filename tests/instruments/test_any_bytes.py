"""Whatever an instrument sends, a driver gives a value or our own error."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from test_driver_contract import SERIAL, on_every_link

from instruments.protocols import lis200
from instruments.protocols.drycal_record import parse_parts, parse_record
from instruments.protocols.modbus_registers import decode_number
from poverka import BenchError
from poverka.testing import emulated

_JUNK = st.binary(max_size=24) | st.sampled_from(
    [b"NaN", b"-inf", b"1e999", b"1E-999", b"9" * 5000, b"0", b"-", b",", b"\r\n", b"\xb2", b"\0"]
)
quick = settings(derandomize=True, deadline=None, database=None, max_examples=15)


@pytest.mark.parametrize(("case", "link"), list(on_every_link()))
@quick
@given(
    chosen=st.integers(0, 4), place=st.integers(0, 60), cut=st.sampled_from([0, 1, 999]), junk=_JUNK
)
def test_any_bytes_in_a_reply(case, link, chosen, place, cut, junk):
    """Every fifth reply is spliced, so that the parsers after the first are reached too."""
    driver_class, emulator = case.classes()

    class Spliced(emulator):
        replies = 0

        def splice(self, reply):
            self.replies += bool(reply)
            if not reply or self.replies % 5 != chosen:
                return reply
            start = place % len(reply)
            return reply[:start] + junk + reply[start + cut :]

        def receive(self, data):
            return self.splice(super().receive(data))

        def unprompted(self):
            return self.splice(super().unprompted())

    device = case.device()
    with emulated(driver_class, Spliced, device, case.settings, link=link, serial=SERIAL) as driver:
        for call, *words in (
            (driver.identify,),
            *((driver.do, action) for action in case.before_reading),
            *((driver.read, channel) for channel in case.reads),
            *((driver.set, *setting) for setting in case.sets.items()),
            *((driver.do, action) for action in case.actions),
        ):
            with suppress(BenchError):
                call(*words)


@pytest.mark.parametrize(
    "parse", [parse_record, parse_parts, lambda text: lis200.value_in(text, "7:310")]
)
@settings(quick, max_examples=100)
@given(st.lists(_JUNK | st.sampled_from([b"Base", b"ccm", b"C", b"7:310.0(1)"]), max_size=20))
def test_any_text_for_a_record(parse, fields):
    with suppress(BenchError):
        parse(b",".join(fields).decode("latin-1"))


@pytest.mark.parametrize(("kind", "count"), [("float32", 2), ("float64", 4), ("int32", 2)])
@settings(quick, max_examples=100)
@given(st.lists(st.integers(0, 0xFFFF) | st.sampled_from([0x7F80, 0xFFFF]), min_size=4, max_size=4))
def test_any_registers_give_a_finite_number(kind, count, words):
    with suppress(BenchError):
        assert abs(decode_number(words[:count], kind, "high_first")) < 1e38
