"""Siglent SDG function generator, as a source of counted pulses or of a continuous square wave.

Outside burst mode the carrier runs free, and burst mode starts with a trigger that repeats. So
the output is off during every change, and goes on only after the whole set-up has been read back.
The one exception is a new frequency for a square wave. Setting up either mode forgets the other.

For a burst, set `pulse_frequency` and `pulse_count`, then do `burst`, which is refused while the
last one runs. For a square wave, set `frequency`, then do `output_on`. The duty is 50 %. The load
and the polarity are set but not read back. `CHDR` may be left as it is.
"""

import re
from functools import cached_property
from typing import Literal, Self

from pydantic import model_validator

from instruments.protocols.dialogue import Dialogue
from instruments.protocols.replies import NUMBER, agrees, not_accepted, plain, wrong_model
from poverka import (
    BenchError,
    Driver,
    Frequency,
    Identity,
    InputError,
    Link,
    LinkError,
    Number,
    Settings,
    Voltage,
)

# The original SDG1000 is driven with this pause after each command.
_PAUSE_SECONDS = 0.05
_DUTY_PERCENT = 50
# For each query, its header in short and long form, and the word that its data begin with.
_REPLIES = {
    "OUTP": ("OUTP|OUTPUT", "ON|OFF"),
    "BSWV": ("BSWV|BASIC_?WAVE", "WVTP"),
    "BTWV": ("BTWV|BURST_?WAVE", "STATE"),
}


class SiglentSdgSettings(Settings):
    channel: Literal[1, 2] = 1
    #: The levels into a high-impedance load; the output rests at the low one.
    high: Voltage = Voltage(3, "V")
    low: Voltage = Voltage(0, "V")
    #: How the model's name in the reply to `*IDN?` begins.
    model: str = "SDG"

    @model_validator(mode="after")
    def _levels_in_order(self) -> Self:
        if self.high <= self.low:
            raise InputError("high должно быть больше low", "high must be greater than low")
        return self


class SiglentSdg(Driver[Link, SiglentSdgSettings]):
    settings_model = SiglentSdgSettings
    links = ("visa",)

    _hertz: float | None = None
    _count: int | None = None
    _square_hertz: float | None = None
    _busy_until = 0.0

    @cached_property
    def _talk(self) -> Dialogue:
        return Dialogue(self.link, b"\n", b"\n")

    def identify(self) -> Identity:
        self.link.drain()
        reply = self._talk.ask("*IDN?")
        fields = [field.strip() for field in re.sub(r"^\*IDN[ ,]", "", reply).split(",")]
        if len(fields) < 4 or not fields[1].startswith(self.settings.model):
            raise wrong_model(reply, self.settings.model)
        return Identity(*fields[1:4])

    def set_pulse_frequency(self, value: Frequency) -> None:
        # Nothing must go out on an earlier value if this one fails.
        self._hertz = self._square_hertz = None
        self._set_up(_in_hertz(value), self._count)

    def set_pulse_count(self, value: Number) -> None:
        self._count = self._square_hertz = None
        count = value.to("")
        if count < 1 or not count.is_integer():
            raise BenchError(
                "число импульсов {value} должно быть целым и больше нуля",
                "the pulse count {value} must be a whole number above zero",
                value=value,
            )
        self._set_up(self._hertz, int(count))

    def do_burst(self) -> None:
        if self._hertz is None or self._count is None:
            raise BenchError(
                "перед пачкой нужно задать частоту и число импульсов",
                "set the frequency and the number of pulses before a burst",
            )
        if self.clock.seconds() < self._busy_until:
            raise BenchError(
                "предыдущая пачка ещё идёт, и генератор пропустил бы запуск",
                "the last burst is still running, and the generator would miss the trigger",
            )
        self._check_set_up(self._hertz, self._count)  # the front panel stays live
        self._switch_output("ON")
        self._busy_until = self.clock.seconds() + self._count / self._hertz
        self._send("BTWV MTRIG")
        # A trigger has no reply. Sent into a pulled cable, it would look like lost pulses.
        self._confirm_output("ON")

    def set_frequency(self, value: Frequency) -> None:
        previous = self._square_hertz
        is_square = previous is not None
        self._hertz = self._count = self._square_hertz = None
        hertz = _in_hertz(value)
        try:
            if is_square:
                self._send(f"BSWV FRQ,{plain(hertz)}")
            else:
                self._set_carrier("SQUARE", hertz)
            self._check_square(hertz)
        except LinkError:
            self._square_hertz = previous  # or a second try would stop a wave that is in use
            raise
        except BenchError:
            if is_square:  # it may be running, at a frequency that nobody asked for
                self.do_output_off()
            raise
        self._square_hertz = hertz

    def do_output_on(self) -> None:
        if self._square_hertz is None:
            raise BenchError(
                "перед включением выхода нужно задать частоту непрерывного сигнала",
                "set the frequency of the continuous wave before switching the output on",
            )
        self._check_square(self._square_hertz)
        self._switch_output("ON")

    def do_output_off(self) -> None:
        self.link.drain()  # an abort may have left a reply unread
        self._switch_output("OFF")

    def _set_up(self, hertz: float | None, count: int | None) -> None:
        # A pulse carrier rests at its low level; where a square one rests depends on its phase.
        self._set_carrier("PULSE", hertz)
        # Burst settings are ignored until burst mode is on.
        for setting in ("STATE,ON", "TRSR,MAN", "GATE_NCYC,NCYC", f"TIME,{count or 1}"):
            self._send(f"BTWV {setting}")
        self._check_set_up(hertz, count or 1)
        self._hertz, self._count = hertz, count

    def _set_carrier(self, shape: str, hertz: float | None) -> None:
        self._switch_output("OFF")
        self._send("BTWV STATE,OFF")
        self._busy_until = 0.0
        # The load comes before the levels, because changing it rescales them.
        self._send("OUTP LOAD,HZ")
        self._send("OUTP PLRT,NOR")
        self._send(f"BSWV WVTP,{shape}")
        for name, value in self._carrier(hertz).items():
            self._send(f"BSWV {name},{plain(value)}")
        self._send(f"BSWV DUTY,{_DUTY_PERCENT}")

    def _carrier(self, hertz: float | None) -> dict[str, float]:
        high, low = self.settings.high.to("V"), self.settings.low.to("V")
        return ({"FRQ": hertz} if hertz else {}) | {"AMP": high - low, "OFST": (high + low) / 2}

    def _check_set_up(self, hertz: float | None, count: int) -> None:
        words = {"STATE": "ON", "TRSR": "MAN", "GATE_NCYC": "NCYC", "WVTP": "PULSE"}
        self._confirm(self._report("BTWV"), words, hertz, {"TIME": count, "COUNT": 1})

    def _check_square(self, hertz: float) -> None:
        shown = self._report("BTWV") | self._report("BSWV")
        self._confirm(shown, {"STATE": "OFF", "WVTP": "SQUARE"}, hertz, {})

    def _confirm(
        self,
        shown: dict[str, str],
        words: dict[str, str],
        hertz: float | None,
        counts: dict[str, int],
    ) -> None:
        # Not every series reports these two; COUNT is the number of bursts for one trigger.
        shown = {"COUNT": "1", "DUTY": str(_DUTY_PERCENT)} | shown
        for name, word in words.items():
            if shown.get(name) != word:
                raise not_accepted(name, word, shown.get(name, "—"))
        for name, wanted in (self._carrier(hertz) | {"DUTY": _DUTY_PERCENT} | counts).items():
            match = re.fullmatch(f"({NUMBER})(?:HZ|V|%)?", shown.get(name, ""))
            if match is None or not (
                float(match[1]) == wanted if name in counts else agrees(float(match[1]), wanted)
            ):
                raise not_accepted(name, wanted, shown.get(name, "—"))

    def _switch_output(self, state: str) -> None:
        self._send(f"OUTP {state}")
        self._confirm_output(state)

    def _confirm_output(self, state: str) -> None:
        if (shown := self._query("OUTP")[0]) != state:
            raise not_accepted("OUTP", state, shown)

    def _report(self, name: str) -> dict[str, str]:
        words = [word for word in self._query(name) if word != "CARR"]
        if len(words) % 2:
            raise self.link.reject(",".join(words))
        return dict(zip(words[::2], words[1::2], strict=True))

    def _query(self, name: str) -> list[str]:
        """`CHDR` makes a reply's header short, long or absent, and is left as it was found."""
        channel, (header, first) = f"C{self.settings.channel}:", _REPLIES[name]
        pattern = f"(?i:(?:{channel})?(?:(?:{header}) +)?((?:{first})(?:,.*)?))"
        data = self._talk.match(f"{channel}{name}?", pattern)[1]
        return [word.strip() for word in data.upper().split(",")]

    def _send(self, command: str) -> None:
        self._talk.send(f"C{self.settings.channel}:{command}")
        self.clock.sleep(_PAUSE_SECONDS)


def _in_hertz(value: Frequency) -> float:
    if value.value <= 0:
        raise BenchError(
            "частота импульсов {value} должна быть больше нуля",
            "the pulse frequency {value} must be greater than zero",
            value=value,
        )
    return value.to("Hz")
