"""Harmless uses of the bench's instruments, for `poverka doctor --exercise`.

Nothing is assumed of what is connected to a source. No value is zero or the one that a run leaves,
since an instrument that ignored it would read it back all the same.
"""

from collections.abc import Iterable
from typing import Any

from instruments.channel_lists import bench as channels
from poverka import (
    AbsolutePressure,
    Bench,
    Channel,
    DifferentialPressure,
    Duration,
    Exercise,
    Frequency,
    GaugePressure,
    Number,
    Quantity,
    Role,
    Temperature,
    Text,
    Watch,
)

_ATMOSPHERE = AbsolutePressure(100, "kPa")
# Any room of the methodologies is this close to it, and a gauge reading is not.
_ANY_WEATHER = AbsolutePressure(20, "kPa")
# An eightieth of the finest differential sensor that the methodologies know.
_BREATH = DifferentialPressure(0.02, "kPa")
_SLIGHT = GaugePressure(1, "kPa")
_VENTING = Duration(1, "min")
_LUKEWARM, _AT_REST = Temperature(21, "°C"), Temperature(20, "°C")
_PULSES, _RATE = Number(3), Frequency(2, "Hz")
_MOMENT = Duration(2, "s")


def pressure_sources(roles: Iterable[Role]) -> list[Exercise]:
    """For each role `…_source` that vents. Its standard is the role `…_standard`."""
    return [_pressure_source(role) for role in roles if channels.VENT in role.does]


def _pressure_source(role: Role) -> Exercise:
    need = role.sets[0]
    channel, value = need.channel, _next_to_the_atmosphere(need.channel, need.at)

    def run(bench: Bench) -> None:
        source = bench.role(role.name)
        source.do_afterwards(channels.VENT)
        source.do(channels.VENT)
        if channel.kind is AbsolutePressure:
            _await_the_atmosphere(bench, role.name.removesuffix("source") + "standard")
        if source.covers(channel, value):
            source.set(channel, value)

    what = Text("сброс давления, уставка {p}, снова сброс", "vent, a set point of {p}, vent again")
    return Exercise(role.name, what.format(p=value), [channel, channels.VENT], run)


def _next_to_the_atmosphere(channel: Channel[Any], points: Iterable[Quantity]) -> Quantity:
    if channel.kind is AbsolutePressure:
        return _ATMOSPHERE
    if channel.kind is DifferentialPressure:
        return _BREATH
    return _SLIGHT if any(point.value > 0 for point in points) else -_SLIGHT


def _await_the_atmosphere(bench: Bench, role: str) -> None:
    """On a gauge controller taken for an absolute one, the set point would be a whole bar."""
    standard, channel = bench.role(role), channels.ABSOLUTE_PRESSURE
    if not standard.is_typed(channel) and standard.covers(channel, _ATMOSPHERE):
        watch = Watch(standard, channel, _ANY_WEATHER, near=_ATMOSPHERE, within=_ANY_WEATHER)
        bench.settle(watch, hold=_VENTING * 0, timeout=_VENTING)


def bath(role: str) -> Exercise:
    def run(bench: Bench) -> None:
        bench.role(role).set_afterwards(channels.TEMPERATURE, _AT_REST)
        bench.role(role).set(channels.TEMPERATURE, _LUKEWARM)

    what = Text("уставка {t}, затем {rest}", "a set point of {t}, then {rest}")
    return Exercise(role, what.format(t=_LUKEWARM, rest=_AT_REST), [channels.TEMPERATURE], run)


def timer(role: str) -> Exercise:
    def run(bench: Bench) -> None:
        bench.role(role).do(channels.START)
        bench.wait(_MOMENT, Text("отсчёт времени", "timing"))
        bench.role(role).read(channels.ELAPSED)

    what = Text("отсчёт {t}", "timing {t}").format(t=_MOMENT)
    return Exercise(role, what, [channels.START, channels.ELAPSED], run)


def pulse_generator(role: str) -> list[Exercise]:
    """A pulse that a unit has counted stays in its owner's volume, so a burst goes nowhere."""

    def set_up(bench: Bench) -> None:
        generator = bench.role(role)
        generator.do_afterwards(channels.OUTPUT_OFF)
        generator.do(channels.OUTPUT_OFF)
        generator.set(channels.PULSE_FREQUENCY, _RATE)
        generator.set(channels.PULSE_COUNT, _PULSES)

    def burst(bench: Bench) -> None:
        set_up(bench)
        bench.role(role).do(channels.BURST)
        bench.wait(_MOMENT, Text("импульсы", "pulses"))

    settings = Text("{n} импульса и {f} при выключенном выходе", "{n} pulses and {f}, output off")
    loose = Text(
        "Отключите кабель от выхода генератора, иначе прибор сосчитает импульсы. Выход свободен?",
        "Unplug the generator's output, or the unit will count the pulses. Is the output free?",
    )
    return [
        Exercise(
            role,
            settings.format(n=_PULSES, f=_RATE),
            [channels.PULSE_FREQUENCY, channels.PULSE_COUNT, channels.OUTPUT_OFF],
            set_up,
        ),
        Exercise(
            role,
            Text("одна пачка при свободном выходе", "one burst, with the output unplugged"),
            [channels.BURST],
            burst,
            provided=loose,
        ),
    ]


def signal_source(role: str, channel: Channel[Any], value: Quantity) -> list[Exercise]:
    """A generator of a continuous wave, or a source of current."""

    def set_up(bench: Bench) -> None:
        source = bench.role(role)
        source.do_afterwards(channels.OUTPUT_OFF)
        source.do(channels.OUTPUT_OFF)
        source.set(channel, value)

    def switch_on(bench: Bench) -> None:
        set_up(bench)
        bench.role(role).do(channels.OUTPUT_ON)

    settings = Text("{value} при выключенном выходе", "{value}, output off").format(value=value)
    blink = Text("включить и выключить свободный выход", "the output on and off, unplugged")
    loose = Text("Отключите кабель от выхода. Выход свободен?", "Unplug the output. Is it free?")
    return [
        Exercise(role, settings, [channel, channels.OUTPUT_OFF], set_up),
        Exercise(role, blink, [channels.OUTPUT_ON], switch_on, provided=loose),
    ]


def counter(role: str, generator: str, frequency: Frequency) -> Exercise:
    def run(bench: Bench) -> None:
        source = bench.role(generator)
        source.do_afterwards(channels.OUTPUT_OFF)
        source.set(channels.FREQUENCY, frequency)
        source.do(channels.OUTPUT_ON)
        bench.role(role).read(channels.PERIOD)

    what = Text("измерить {f} от генератора", "measure {f} from the generator").format(f=frequency)
    wired = Text(
        "Соедините выход генератора только со входом частотомера. Соединён?",
        "Wire the generator's output to the counter's input, and to nothing else. Is it so wired?",
    )
    return Exercise(role, what, [channels.PERIOD], run, provided=wired)
