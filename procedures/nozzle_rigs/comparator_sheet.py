"""A nozzle's cycles on the comparator, from `--readings`: a row for each of a cycle's stages."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from instruments.channel_lists import bench as channels
from poverka import Channel, DifferentialPressure, Flow, InputError, Number, Text
from poverka.logged import Blank, Field, Logbook, LoggedRow
from poverka.metrology.statistics import mean
from procedures.nozzle_rigs import comparator, rig_log
from procedures.nozzle_rigs.comparator import Cycle, Cycles, References
from procedures.nozzle_rigs.options import CalibrationOptions
from procedures.nozzle_rigs.passport import Nozzle
from procedures.nozzle_rigs.point_sheet import strays
from procedures.nozzle_rigs.rig_log import HOLD, NOZZLE, LoggedSeries, blaming, column, counter
from procedures.nozzle_rigs.standards import ReferenceNozzles, place_for

_CYCLE, _STAGE = counter("cycle", "цикл", "cycle"), counter("stage", "этап", "stage")
_REFERENCES = column(
    Channel("references", str, Text.of("")), "эталонные сопла", "references", required=False
)
# The formula of both methodologies has pascals.
_DROP = replace(channels.DIFFERENTIAL_PRESSURE, unit="Pa")
_ZERO = column(_DROP, "нуль", "zero", required=False)
_AIR = column(channels.TEMPERATURE, "температура", "temperature", required=False)
_DROPS = [column(_DROP, f"ΔP {n}", f"ΔP {n}") for n in range(1, comparator.SAMPLES + 1)]
_SAMPLING = rig_log.recorded_time("sampling", "время отсчётов", "time of sampling")
_LABELS: list[Field[Any]] = [NOZZLE, _CYCLE, _STAGE]
FIELDS: list[Field[Any]] = [*_LABELS, _REFERENCES, _ZERO, _AIR, *_DROPS, HOLD, _SAMPLING]
_STAGES: dict[int, list[Field[Any]]] = {1: [_AIR], 2: [_REFERENCES], 3: [_REFERENCES, _AIR]}

_UNSEEN = Text(
    "на компараторе по таблице 5 температуру выравнивали {warming}; ждали {first} перед этапом 1 "
    "и по {later} перед другими; отсчёты шли {sampling}; ни один цикл не опущен",
    "on the comparator of table 5 the air evened out for {warming}; the waits were {first} before "
    "stage 1 and {later} before the others; sampling took {sampling}; no cycle is left out",
).format(
    warming=comparator.WARMING,
    first=comparator.FIRST_STAGE_WAIT,
    later=comparator.LATER_STAGE_WAIT,
    sampling=comparator.SAMPLING,
)
_NOTES = (
    Text(
        "Сопла на компараторе ЭУ-2 или ЭУ-3. Этап 1 — проверяемое сопло, 2 и 3 — эталонные, ниже и "
        "выше его в пределах 10 %. Их имена пишут по реестру, через «+». Нуль снимают без расхода.",
        "Nozzles on the comparator of ЭУ-2 or ЭУ-3. Stage 1 is the nozzle; 2 and 3 are references "
        "within 10 % below and above it, named as in the register and joined by '+'. The zero is "
        "read with no flow.",
    ),
    Text(
        "Если температура за цикл ушла больше чем на 0,1 °C, оставьте его и допишите ещё один.",
        "If the air moved by more than 0.1 °C in a cycle, keep it and add one more.",
    ),
    rig_log.ALL_OR_NOTHING,
    rig_log.TIMES_ARE_OPTIONAL,
)


def blank(name: str, nozzles: Sequence[Nozzle], options: CalibrationOptions) -> Blank:
    rows: list[dict[Field[Any], Any]] = [
        {
            NOZZLE: nozzle.serial,
            _CYCLE: Number(cycle),
            _STAGE: Number(stage),
            **dict.fromkeys([*own, *_DROPS, HOLD, _SAMPLING, *[_ZERO] * (cycle == stage == 1)]),
        }
        for nozzle in nozzles
        for cycle in range(1, options.cycles + 1)
        for stage, own in _STAGES.items()
    ]
    return Blank(name, FIELDS, rows, _NOTES)


def series(nozzle: Nozzle, rows: Sequence[LoggedRow]) -> LoggedSeries:
    for index, row in enumerate(rows):
        cycle, stage = divmod(index, len(_STAGES))
        rig_log.require_value(row, _CYCLE, Number(cycle + 1))
        rig_log.require_value(row, _STAGE, Number(stage + 1))
        wait = comparator.LATER_STAGE_WAIT if stage else comparator.FIRST_STAGE_WAIT
        rig_log.require_held(row, HOLD, wait)
        rig_log.require_held(row, _SAMPLING, comparator.SAMPLING)
    if len(rows) % len(_STAGES):
        raise rows[-1].error(_STAGE, Text("цикл не закончен", "the cycle is not finished"))

    def check(logbook: Logbook, options: CalibrationOptions) -> None:
        take(logbook, rows, Cycles(nozzle, options))

    name = Text("сопло ", "nozzle ") + nozzle.text()
    return LoggedSeries(name, rows, _UNSEEN, check, list(_doubts(rows)))


def _doubts(rows: Sequence[LoggedRow]) -> Iterator[InputError]:
    seen: dict[tuple[DifferentialPressure, ...], int] = {}
    for row in rows:
        drops = tuple(row[field] for field in _DROPS)
        yield from strays(row, _DROPS, abs(drops[0]) * comparator.LIKELY_SPREAD)
        # A cycle that was pasted twice would narrow the scatter.
        if (first := seen.setdefault(drops, row.number)) != row.number:
            same = Text("отсчёты те же, что в строке {n}", "the samples are those of row {n}")
            yield row.error(None, same.format(n=first))


def take(logbook: Logbook, rows: Sequence[LoggedRow], cycles: Cycles) -> list[Flow]:
    """The flow by each cycle that is not annulled."""
    nozzle, reason = cycles.nozzle, None
    role = place_for(nozzle.flow).role
    bank = logbook.constants(role, ReferenceNozzles)

    def drop(row: LoggedRow) -> DifferentialPressure:
        if row is rows[0] or row.get(_ZERO) is not None:
            logbook.take_zero(row, _ZERO, role)
        return mean([logbook.take(row, field, role) for field in _DROPS]).in_unit("Pa")

    def references(row: LoggedRow) -> References:
        names = logbook.take(row, _REFERENCES)
        with blaming(row, _REFERENCES):
            return bank.named(names, nozzle.flow)

    for tested, below, above in zip(rows[::3], rows[1::3], rows[2::3], strict=True):
        between = [below] if below.get(_AIR) is not None else []
        cycle = Cycle(
            references(below),
            references(above),
            tuple(logbook.take(row, _AIR, role) for row in (tested, *between, above)),
            *map(drop, (tested, below, above)),
        )
        if cycle.lower[1] >= cycle.upper[1]:
            cause = Text(
                "на этапе 3 расход эталонных сопел должен быть больше, чем на этапе 2",
                "the references of stage 3 must give more than those of stage 2",
            )
            raise above.error(_REFERENCES, cause)
        with blaming(above):
            if annulled := cycles.add(cycle):
                reason = Text("Строка {n}: ", "Row {n}: ").format(n=tested.number) + annulled
    if len(cycles.flows) < cycles.options.cycles:
        cause = Text(
            "зачтено циклов: {n}, а нужно {wanted}. ", "{n} cycles count, and {wanted} are needed. "
        )
        cause = cause.format(n=len(cycles.flows), wanted=cycles.options.cycles)
        raise rows[-1].error(None, cause + (reason or rig_log.ALL_OR_NOTHING))
    return cycles.flows
