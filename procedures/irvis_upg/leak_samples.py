"""7.3: taking the samples of a block, over a link, from the screen or from a log."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from instruments.channel_lists import rig as channels
from poverka import AbsolutePressure, BenchError, Duration, Number, Rejected, Temperature, Text
from poverka.logged import LoggedRow
from poverka.metrology.nozzles import STANDARD_ATMOSPHERE
from procedures.irvis_upg import leak_log, limits
from procedures.irvis_upg.passport import Block, IrvisPassport
from procedures.nozzle_rigs import leak
from procedures.nozzle_rigs.rig import Rig

Sample = tuple[Duration, AbsolutePressure, Temperature]
# A sample over a link may come this late before the series is no longer one of 1 Hz.
_MOST_LAG = Duration(1, "s")
_MOST_SERIES = 3


def from_log(rig: Rig, block: Block, rows: Sequence[LoggedRow]) -> list[Sample]:
    question = Text(
        "Журнал блока {name} снят на этой установке после выдержки {t}?",
        "Was the log of the block {name} taken on this rig, after a hold of {t}?",
    )
    rig.operator.require("log_is_right", question.format(name=block.name, t=limits.LEAK_SETTLING))
    take = rig.bench.take
    samples = [
        (take(row, leak_log.TIME), take(row, leak_log.PRESSURE), take(row, leak_log.TEMPERATURE))
        for row in rows
    ]
    counted = leak_log.counted(rows)
    if counted < len(rows):
        text = Text(
            "Блок {name}: из {n} отсчётов журнала в расчёт вошли первые {counted}.",
            "Block {name}: of the log's {n} samples the first {counted} count.",
        )
        rig.verification.note(text.format(name=block.name, n=len(rows), counted=counted))
    return samples[:counted]


def measure(rig: Rig, passport: IrvisPassport, block: Block) -> list[Sample]:
    """The first whole series. One is given up for its timing or pressure, never its slope."""
    low, high = limits.LEAK_PRESSURES[passport.leak_test]
    before: leak.Settling | None = None
    rejected: list[Rejected] = []
    try:
        while True:
            before = before or _close_off(rig, passport, block)
            if not before.held:
                ends = before.closed, before.settled
                return [(end.since(ends[0]), end.pressure, end.temperature) for end in ends]
            samples: list[Sample] = []
            series = _copy_from_the_screen(rig, before.settled) if _is_typed(rig) else _poll(rig)
            for sample in series:
                time, pressure, _ = sample
                lag = time - limits.LEAK_STEP * len(samples)
                samples.append(sample)
                # A section that has emptied since it settled would look tight.
                if len(samples) == 1 and not (
                    low <= pressure <= high or _is_cut_short(before, pressure)
                ):
                    reason = Text(
                        "начальное давление {p}, а нужно от {low} до {high}",
                        "the pressure starts at {p}, and must be {low} to {high}",
                    ).format(p=pressure, low=low, high=high)
                    before = None
                    break
                if lag > _MOST_LAG:
                    reason = Text(
                        "связь не дала отсчёта в секунду", "the link gave no sample a second"
                    )
                    break
            else:
                return samples
            rejected.append(_given_up(len(rejected) + 1, samples, reason))
            if len(rejected) == _MOST_SERIES:
                raise BenchError(
                    "блок {name}: отброшено серий: {n}, в последней {reason}; устраните причину "
                    "или передайте журнал установки через --readings",
                    "block {name}: {n} series were rejected, and in the last {reason}; put that "
                    "right, or pass the rig's log with --readings",
                    name=block.name,
                    n=len(rejected),
                    reason=reason,
                )
    finally:
        if rejected:
            title = Text("Отброшенные серии отсчётов", "Rejected series of samples")
            rig.verification.table(title + f", {block.name}", rejected)


def _is_cut_short(before: leak.Settling, pressure: AbsolutePressure) -> bool:
    """After a shortened hold the pressure may go on sinking, by no more than it has so far."""
    closed, settled = before.closed.pressure, before.settled.pressure
    return before.shortened is not None and pressure.distance(settled) <= settled.distance(closed)


def _given_up(number: int, samples: list[Sample], reason: Text) -> Rejected:
    """One row for the protocol, with every reading of the series behind it."""
    readings = (value for sample in samples for value in sample)
    cells = {
        Text("Серия", "Series"): Number(number),
        Text("Отсчётов", "Samples"): Number.calculated(len(samples), "", *readings),
        Text("Pн", "P start"): samples[0][1].in_unit("Pa"),
        Text("Pк", "P end"): samples[-1][1].in_unit("Pa"),
    }
    return Rejected(cells, reason)


def _is_typed(rig: Rig) -> bool:
    typed = rig.display.is_typed
    return typed(channels.INLET_PRESSURE) or typed(channels.TEMPERATURE)


def _state(rig: Rig) -> tuple[AbsolutePressure, Temperature]:
    with rig.bench.together({rig.display: [channels.INLET_PRESSURE, channels.TEMPERATURE]}):
        return rig.display.read(channels.INLET_PRESSURE), rig.display.read(channels.TEMPERATURE)


def _close_off(rig: Rig, passport: IrvisPassport, block: Block) -> leak.Settling:
    low, high = limits.LEAK_PRESSURES[passport.leak_test]
    text = Text(
        "Блок {name}: закройте все сопла, заглушите вход и свободные штуцеры, создайте абсолютное "
        "давление от {low} до {high} и отключите насос",
        "Block {name}: close every nozzle, plug the inlet and the spare ports, bring the absolute "
        "pressure to {low} to {high}, and cut off the pump",
    )

    def sample(twice: bool) -> leak.Sample:
        pressure, air = _state(rig)
        return leak.Sample(rig.bench.now(), pressure, air, pressure)

    section = leak.Section(
        key=block.name,
        instruction=text.format(name=block.name, low=low, high=high),
        volume=block.volume,
        direction=+1 if passport.leak_test == "vacuum" else -1,
        permitted=block.permitted_leak,
        formula="1",
        sample=sample,
        typed=_is_typed(rig),
        reach=(low, high),
        at_rest=STANDARD_ATMOSPHERE,
    )
    return leak.close_off(rig, section, limits.LEAK_SETTLING)


def _poll(rig: Rig) -> Iterator[Sample]:
    began = rig.bench.now()

    def elapsed() -> Duration:
        return Duration((rig.bench.now() - began).total_seconds(), "s")

    for number in range(limits.LEAK_SAMPLES):
        early = limits.LEAK_STEP * number - elapsed()
        rig.bench.wait(early, Text("отсчёт {n}", "sample {n}").format(n=number + 1))
        pressure, air = _state(rig)
        # Timed once it has come, so that a recovery of the link shows in this very sample.
        yield elapsed(), pressure, air


def _copy_from_the_screen(rig: Rig, before: leak.Sample) -> Iterator[Sample]:
    """Nobody types at 1 Hz, so the rig's software takes the samples and they are copied after."""
    start = Text(
        "Запустите проверку в ИРВИС-ТП. Её {n} отсчётов придётся набрать; "
        "этого не нужно, если передать журнал через --readings",
        "Start the test in ИРВИС-ТП. Its {n} samples must be typed, which passing the "
        "log with --readings spares",
    )
    rig.operator.instruct("log_leak", start.format(n=limits.LEAK_SAMPLES))
    rig.bench.wait(limits.LEAK_STEP * limits.LEAK_SAMPLES, Text("отсчёты", "sampling"))
    last = before.pressure, before.temperature
    for number in range(limits.LEAK_SAMPLES):
        which = Text(", отсчёт {n}", ", sample {n}").format(n=number + 1)
        pressure = replace(
            channels.INLET_PRESSURE,
            name="logged_pressure",
            label=channels.INLET_PRESSURE.label + which,
        )
        air = replace(
            channels.TEMPERATURE,
            name="logged_temperature",
            label=channels.TEMPERATURE.label + which,
        )
        last = (
            rig.operator.ask(pressure, plausible=partial(leak_log.follows, last[0])),
            rig.operator.ask(air, plausible=partial(leak_log.follows, last[1])),
        )
        yield limits.LEAK_STEP * number, *last
