"""Keysight (Agilent) 53220A counter, set up for slow logic-level pulses.

Each reading sets 1 MΩ, DC coupling and a fixed threshold, since auto-level fails below 50 Hz.
`period` is the inverse of a new frequency reading, so a mean over `gate`. The defaults suit 1 Hz to
10 kHz. The counter keeps `measure_timeout` through a power cycle, so it is written only if changed.
"""

from functools import cached_property
from typing import Literal, Self

from pydantic import model_validator

from instruments.protocols.dialogue import Dialogue
from instruments.protocols.replies import NUMBER, agrees, measured, not_accepted, reported
from instruments.protocols.scpi import ask_identity, set_number, set_word
from poverka import (
    BenchError,
    Driver,
    Duration,
    Frequency,
    Identity,
    InputError,
    Link,
    LinkError,
    Settings,
    Voltage,
)

# Bits of the IEEE 488.2 event status register. A time-out may count as a device error, and
# shows in the reading, so only query, execution and command errors are taken from here.
_COMPLETE, _ERRORS = 0b1, 0b110100
_NOT_A_NUMBER = 9.91e37
_POLL_SECONDS = 0.1
_GRACE_SECONDS = 2.0
_TIMEOUT_STEP_SECONDS = 0.001
# The counter rounds the threshold to its own steps. This share of the range is allowed for that.
_THRESHOLD_TOLERANCE = 0.001


class Keysight53220ASettings(Settings):
    channel: Literal[1, 2] = 1
    threshold: Voltage = Voltage(1.5, "V")
    input_range: Voltage = Voltage(5, "V")
    gate: Duration = Duration(1, "s")
    #: A measurement takes the gate and up to two periods of the signal.
    measure_timeout: Duration = Duration(10, "s")

    @model_validator(mode="after")
    def _within_the_counter(self) -> Self:
        if self.input_range.to("V") not in (5, 50) or abs(self.threshold) > self.input_range:
            raise InputError(
                "input_range должно быть 5 В или 50 В, а threshold — в его пределах",
                "input_range must be 5 V or 50 V, and threshold must be within it",
            )
        gate, timeout = self.gate.to("s"), self.measure_timeout.to("s")
        if not (0.01 <= gate <= 1000 and gate < timeout <= 2000):
            raise InputError(
                "gate должно быть от 10 мс до 1000 с, а measure_timeout — больше него и до 2000 с",
                "gate must be 10 ms to 1000 s, and measure_timeout longer and at most 2000 s",
            )
        return self


class Keysight53220A(Driver[Link, Keysight53220ASettings]):
    settings_model = Keysight53220ASettings
    links = ("visa",)

    @cached_property
    def _talk(self) -> Dialogue:
        return Dialogue(self.link, b"\n", b"\n")

    def identify(self) -> Identity:
        self.link.drain()
        return ask_identity(self._talk, "(53220A)", "Keysight 53220A")

    def read_frequency(self) -> Frequency:
        self._set_up()  # each time, because the front panel stays live
        self._measure()
        reply = self._talk.match("FETC?", NUMBER)[0]
        if float(reply) == _NOT_A_NUMBER:
            raise BenchError(
                "нет импульсов на входе {channel} за {limit}; проверьте сигнал и threshold",
                "no pulses on input {channel} in {limit}; check the signal and threshold",
                channel=self.settings.channel,
                limit=self.settings.measure_timeout,
            )
        if (hertz := measured(reply)) <= 0:
            raise self.link.reject(reply)
        return Frequency(hertz, "Hz")

    def read_period(self) -> Duration:
        return Duration(1 / self.read_frequency().to("Hz"), "s")

    def _set_up(self) -> None:
        talk, settings = self._talk, self.settings
        port, span = f"INP{settings.channel}", settings.input_range.to("V")
        talk.send("*CLS")
        # The expected frequency serves only to choose a gate, which is replaced below.
        talk.send(f"CONF:FREQ 1000,(@{settings.channel})")
        set_number(talk, f"{port}:IMP", 1e6)
        set_number(talk, f"{port}:RANG", span)
        set_word(talk, f"{port}:COUP", "DC")
        # CONF switches auto-level on, which fails below 50 Hz; a fixed level switches it off.
        set_number(talk, f"{port}:LEV", settings.threshold.to("V"), span * _THRESHOLD_TOLERANCE)
        set_number(talk, "SENS:FREQ:GATE:TIME", settings.gate.to("s"))
        # The time-out is kept in non-volatile memory, which a write at each reading would wear.
        seconds = settings.measure_timeout.to("s")
        if not agrees(self._kept_timeout(), seconds, _TIMEOUT_STEP_SECONDS):
            set_number(talk, "SYST:TIM", seconds, _TIMEOUT_STEP_SECONDS)
        # CONF keeps a binary format that another program has left.
        talk.send("FORM:DATA ASC,15")
        if (shown := talk.match("FORM:DATA?", r"(\w+)(?:,\+?[0-9]+)?")[1]) != "ASC":
            raise not_accepted("FORM:DATA", "ASC", shown)

    def _kept_timeout(self) -> float:
        """Not `measured`: a time-out that is switched off reads as the overflow code."""
        return float(self._talk.match("SYST:TIM?", NUMBER)[0])

    def _measure(self) -> None:
        """Poll for the end, since a query for the result would outlast the link's time-out."""
        deadline = self.clock.seconds() + self.settings.measure_timeout.to("s") + _GRACE_SECONDS
        self._talk.send("INIT:IMM")
        self._talk.send("*OPC")
        self.clock.sleep(self.settings.gate.to("s"))
        while not self._is_complete():
            if self.clock.seconds() >= deadline:
                raise LinkError(
                    "частотомер не закончил измерение за {limit}; проверьте режим запуска",
                    "the counter did not end the measurement in {limit}; check its trigger mode",
                    limit=self.settings.measure_timeout,
                )
            self.clock.sleep(_POLL_SECONDS)

    def _is_complete(self) -> bool:
        status = int(self._talk.match("*ESR?", r"\+?[0-9]{1,3}")[0])
        if status & _ERRORS:
            raise reported(f"*ESR {status}")
        return bool(status & _COMPLETE)
