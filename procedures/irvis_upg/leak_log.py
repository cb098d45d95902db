"""7.3: the samples of a leak test that were logged elsewhere, from `--readings`."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, TypeVar

from instruments.channel_lists import rig as channels
from poverka import Channel, Duration, InputError, Quantity, Temperature, Text
from poverka.logged import Blank, Field, LoggedFile, LoggedRow
from procedures.irvis_upg import limits
from procedures.irvis_upg.passport import IrvisPassport
from procedures.nozzle_rigs.rig_log import ALL_OR_NOTHING
from procedures.nozzle_rigs.room import COLDEST, HOTTEST

BLOCK = Field(Channel("block", str, Text("блок", "block")), ["block", "блок"], required=False)
TIME = Field(
    Channel("time", Duration, Text("время", "time"), "s"),
    ["time_s|s", "time", "время", "τ", "tau"],
    unit="s",
)
PRESSURE = Field(
    channels.INLET_PRESSURE,
    ["p_pa|Pa", "p_kpa|kPa", "P", "pressure", "давление", "абсолютное давление"],
)
TEMPERATURE = Field(channels.TEMPERATURE, ["t_c|°C", "t_k|K", "T", "temperature", "температура"])
SHEET = "7.3"
# A logger's clock may jitter by this share of a step.
_JITTER = 0.5
# From one second to the next; more is a dropout or a slip, and no leak.
_LIKELY_STEP = 0.002
_SERIES = limits.LEAK_STEP * limits.LEAK_SAMPLES

Q = TypeVar("Q", bound=Quantity)
LeakLog = dict[str, list[LoggedRow]]


def blank(passport: IrvisPassport) -> Blank:
    low, high = limits.LEAK_PRESSURES[passport.leak_test]
    note = Text(
        "Герметичность: отсчёты ИРВИС-ТП раз в секунду, после выдержки {t}, от {low} до {high}.",
        "The leak test: the samples of ИРВИС-ТП, one a second, after {t} at {low} to {high}.",
    ).format(t=limits.LEAK_SETTLING, low=low, high=high)
    rows: list[dict[Field[Any], Any]] = [
        {BLOCK: block.name, TIME: limits.LEAK_STEP * n, PRESSURE: None, TEMPERATURE: None}
        for block in passport.blocks
        for n in range(limits.LEAK_SAMPLES)
    ]
    return Blank(SHEET, [BLOCK, TIME, PRESSURE, TEMPERATURE], rows, [note, ALL_OR_NOTHING])


def read_leak_log(passport: IrvisPassport, file: LoggedFile) -> LeakLog:
    """The rows of each block that the file has. The other blocks are measured in the run."""
    names = {block.name.casefold(): block.name for block in passport.blocks}
    name = passport.blocks[0].name if len(names) == 1 else None
    log: LeakLog = {}
    for row in file.series([BLOCK, TIME, PRESSURE, TEMPERATURE], by=BLOCK):
        if (given := row.get(BLOCK)) is not None:
            name = names.get(given.casefold())
        if name is None:
            cause = Text(
                "нужно имя блока из паспорта: {all}", "needs a block of the passport: {all}"
            )
            raise row.error(BLOCK if given else None, cause.format(all=", ".join(names.values())))
        log.setdefault(name, []).append(row)
    for name, rows in log.items():
        if len(rows) < limits.LEAK_SAMPLES:
            raise InputError(
                "{path}: у блока {name} отсчётов {n}, а нужно {wanted}",
                "{path}: the block {name} has {n} samples, and needs {wanted}",
                path=file.path,
                name=name,
                n=len(rows),
                wanted=limits.LEAK_SAMPLES,
            )
        _check_rows(rows, passport)
    return log


def counted(rows: Sequence[LoggedRow]) -> int:
    """How many rows make the 180 s. What a logger wrote after them must not flatten the slope."""
    end = rows[0][TIME] + _SERIES + limits.LEAK_STEP * _JITTER
    return max(sum(row[TIME] <= end for row in rows), limits.LEAK_SAMPLES)


def follows(earlier: Q, later: Q) -> bool:
    return abs(later / earlier - 1) <= _LIKELY_STEP


def _check_rows(rows: list[LoggedRow], passport: IrvisPassport) -> None:
    outside = Text("{value}: нужно от {low} до {high}", "{value}: it must be {low} to {high}")
    low, high = limits.LEAK_PRESSURES[passport.leak_test]
    if not low <= rows[0][PRESSURE] <= high:
        raise rows[0].error(PRESSURE, outside.format(value=rows[0][PRESSURE], low=low, high=high))
    for row in rows:
        air: Temperature = row[TEMPERATURE]
        if not COLDEST <= air <= HOTTEST:
            raise row.error(TEMPERATURE, outside.format(value=air, low=COLDEST, high=HOTTEST))
    for earlier, later in pairwise(rows):
        step = later[TIME] - earlier[TIME]
        if abs(step - limits.LEAK_STEP) > limits.LEAK_STEP * _JITTER:
            cause = Text(
                "шаг {step}, а нужен {wanted}", "a step of {step}, where {wanted} is needed"
            )
            raise later.error(TIME, cause.format(step=step, wanted=limits.LEAK_STEP))
        jump = Text("скачок: в строке выше {value}", "a jump: the row above has {value}")
        if not follows(earlier[PRESSURE], later[PRESSURE]):
            raise later.error(PRESSURE, jump.format(value=earlier[PRESSURE]))
        if not follows(earlier[TEMPERATURE], later[TEMPERATURE]):
            raise later.error(TEMPERATURE, jump.format(value=earlier[TEMPERATURE]))
    # The last of 180 samples is due at 179 s, and may be a step early.
    if (span := rows[-1][TIME] - rows[0][TIME]) < _SERIES - limits.LEAK_STEP * 2:
        cause = Text(
            "отсчёты охватывают {span}, а нужно {wanted}",
            "the samples span {span}, where {wanted} is needed",
        )
        raise rows[-1].error(TIME, cause.format(span=span, wanted=_SERIES))
