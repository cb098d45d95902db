"""The calibration of nozzles as two sheets of `--readings`, one for each kind of standard."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from poverka import GaugePressure, Text
from poverka.logged import Blank, LoggedFile, LoggedRow
from procedures.nozzle_rigs import comparator_sheet, piston_sheet
from procedures.nozzle_rigs.options import CalibrationOptions
from procedures.nozzle_rigs.passport import Nozzle, listed
from procedures.nozzle_rigs.rig_log import NOZZLE, LoggedSeries
from procedures.nozzle_rigs.standards import place_for

_PISTON, _COMPARATOR = "ЭУ-5", "ЭУ-2, ЭУ-3"
_PASTED = Text(
    "показания те же, что у сопла {nozzle}", "the readings are those of the nozzle {nozzle}"
)


def key_of(nozzle: Nozzle) -> str:
    return f"nozzle {nozzle.serial}"


def _by_sheet(nozzles: Sequence[Nozzle]) -> dict[str, list[Nozzle]]:
    sheets: dict[str, list[Nozzle]] = {_PISTON: [], _COMPARATOR: []}
    for nozzle in nozzles:
        sheets[_PISTON if place_for(nozzle.flow).cell else _COMPARATOR].append(nozzle)
    return {name: own for name, own in sheets.items() if own}


def nozzle_blanks(
    nozzles: Sequence[Nozzle], options: CalibrationOptions, least_vacuum: GaugePressure
) -> list[Blank]:
    return [
        piston_sheet.blank(name, own, options, least_vacuum)
        if name == _PISTON
        else comparator_sheet.blank(name, own, options)
        for name, own in _by_sheet(nozzles).items()
    ]


def read_nozzles(
    nozzles: Sequence[Nozzle], parts: Mapping[str, LoggedFile], least_vacuum: GaugePressure
) -> dict[str, LoggedSeries]:
    found = {}
    for name, own in _by_sheet(nozzles).items():
        if name in parts:
            fields = piston_sheet.FIELDS if name == _PISTON else comparator_sheet.FIELDS
            seen: dict[object, Nozzle] = {}
            for nozzle, rows in _by_nozzle(own, parts[name].table(fields)):
                series = (
                    piston_sheet.series(nozzle, rows, least_vacuum)
                    if name == _PISTON
                    else comparator_sheet.series(nozzle, rows)
                )
                figures = tuple(row[f] for row in rows for f in fields if f.required and f.quantity)
                # Like nozzles would both pass with one series, and one get the other's flow.
                if (first := seen.setdefault(figures, nozzle)) is not nozzle:
                    pasted = rows[0].error(NOZZLE, _PASTED.format(nozzle=first.text()))
                    series = replace(series, doubts=[pasted, *series.doubts])
                found[key_of(nozzle)] = series
    return found


def _by_nozzle(
    nozzles: Sequence[Nozzle], rows: Sequence[LoggedRow]
) -> list[tuple[Nozzle, list[LoggedRow]]]:
    found: dict[str, list[LoggedRow]] = {" ".join(n.serial.split()): [] for n in nozzles}
    for row in rows:
        if row[NOZZLE] not in found:
            cause = Text(
                "по паспорту на этом эталоне калибруют сопла № {all}",
                "by the passport, this standard calibrates the nozzles No. {all}",
            )
            raise row.error(NOZZLE, cause.format(all=listed(nozzles)))
        found[row[NOZZLE]].append(row)
    return [(nozzle, own) for nozzle in nozzles if (own := found[" ".join(nozzle.serial.split())])]
