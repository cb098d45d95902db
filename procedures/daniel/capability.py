"""Whether the bench can verify this meter: what takes several standards' certificates at once."""

import math
from typing import Any

from instruments.channel_lists import proving as channels
from poverka import BenchError, Channel, Number, Percent, Text
from poverka.metrology.proving import total_error
from procedures.daniel import limits
from procedures.daniel.liquid import least_expansion
from procedures.daniel.loop import Loop
from procedures.daniel.standards import Computer

_TOO_COARSE = Text(
    "эталоны, термометры и СОИ сами дают {what} не меньше {least}, а допускается {limit}; "
    "нужны более точные",
    "the standards, the thermometers and the flow computer alone make {what} at least {least}, "
    "and {limit} is allowed; finer ones are needed",
)


def require_a_bench_that_can(loop: Loop, *, live: bool) -> None:
    """2.2 and 4.10. Nothing has moved yet. A file's runs are held to these as they are read."""
    passport, prover = loop.passport, loop.prover
    if prover and not loop.computer.constants(Computer).interpolates:
        pulses = min(prover.volumes.values()).to("m³") * passport.k_factor.to("imp/m³")
        if Number(pulses) < limits.WHOLE_PULSES:
            raise BenchError(
                "за проход будет около {n} импульсов, а СОИ не считает долей периода (п. 2.2)",
                "a pass gives about {n} pulses, and the flow computer counts no fractions (2.2)",
                n=round(pulses),
            )
    if live:
        _require_the_provers_channels(loop)
        for flow in passport.possible_flows:
            if passport.method_at(flow) == "masters":
                loop.masters_for(flow, set())
        _require_room_for_the_meter(loop)


def require_room(what: Text | str, least: float, limit: Percent) -> None:
    """Where the standards alone use a limit up, no device could pass, so none is condemned."""
    if Percent(least, "%") > limit:
        text = _TOO_COARSE.format(what=what, least=Percent(least, "%").rounded(4), limit=limit)
        raise BenchError("{why}", "{why}", why=text)


def _require_the_provers_channels(loop: Loop) -> None:
    """The prover decides which are needed. Asking how one is read fails if it cannot be."""
    if loop.prover is None:
        return
    results: list[Channel[Any]] = [channels.RUN_TIME, *map(channels.master_pulses, loop.masters)]
    results += [channels.PULSES] * (loop.passport.method_at(loop.passport.lowest_flow) == "prover")
    needed = [channels.section(c, at) for at in range(len(loop.prover.volumes)) for c in results]
    for channel in needed + [channels.BAR_TEMPERATURE] * (loop.prover.kind == "compact"):
        loop.computer.is_typed(channel)


def _require_room_for_the_meter(loop: Loop) -> None:
    """(33), (36) and (Г.13), for devices that neither scatter nor change with the flow."""
    passport, evaluator = loop.passport, loop.evaluator

    def thermometer(place: channels.Place) -> float:
        return loop.thermometer_error(place.temperature, passport.liquid.temperature)

    def systematic(standard: float, *thermometers: float) -> float:
        thermal = least_expansion(passport.liquid) * 100 * math.hypot(*thermometers)
        return total_error([standard, thermal, evaluator.computer_error], 0, 0).systematic

    least = evaluator.standard_error
    if passport.method_at(passport.highest_flow) == "masters":
        master = min(thermometer(channels.master(k)) for k in loop.masters)
        least = systematic(least, thermometer(channels.PROVER), master)
        require_room(Text("δ ТПР", "a master meter's δ"), least, passport.master_limit)
        least = systematic(least, master, thermometer(channels.METER))
    elif loop.prover:
        least = systematic(least, thermometer(channels.PROVER), thermometer(channels.METER))
    elif passport.working_limit:
        least = total_error([least, 0], 0, 0).systematic
    if passport.evaluation == "repeated" or not loop.may_compare_volumes:
        require_room("δ", least, passport.working_limit or limits.CONTROL_ERROR)
