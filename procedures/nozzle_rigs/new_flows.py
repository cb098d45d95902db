"""The nozzles' flows beside those of the last verification, and as the rig's software needs them.

Neither methodology limits the change, or says how many digits the software takes.
"""

from collections.abc import Sequence
from decimal import Decimal

from poverka import Cells, Flow, Percent, Positive, Text, Verification
from procedures.nozzle_rigs.calibration import CHARACTERISTIC, NOZZLE
from procedures.nozzle_rigs.passport import Nozzle

_NEW = CHARACTERISTIC + Text(" новый", " new")
_LAST = CHARACTERISTIC + Text(" прежний", " last")
_ENTRY = CHARACTERISTIC + Text(", м³/ч", ", m³/h")
_CHANGE = Text("Изменение", "Change")
_SOURCE = Text("Источник прежнего", "Source of the last")


class ReturningNozzle(Nozzle):
    #: By the last verification. It serves if the archive does not have that one.
    last_flow: Positive[Flow] | None = None


def keep_flow(verification: Verification, nozzle: Nozzle, flow: Flow) -> None:
    verification.keep(f"nozzle {nozzle.serial}", flow)


def new_flow(verification: Verification, nozzle: Nozzle) -> Flow:
    return verification.recall(f"nozzle {nozzle.serial}", Flow).in_unit("m³/h")


def show_changes(
    verification: Verification, nozzles: Sequence[ReturningNozzle], digits: int
) -> None:
    """In the operation whose checks give each nozzle's flow."""
    finest = max(_decimals(new_flow(verification, nozzle), digits) for nozzle in nozzles)
    verification.table(
        Text(
            "Расходы сопел в сравнении с прошлой поверкой (для сведения)",
            "The nozzles' flows beside the last verification's (for information)",
        ),
        [_change(verification, nozzle) for nozzle in nozzles],
        decimals={_NEW: finest, _LAST: finest, _CHANGE: 3},
    )


def _change(verification: Verification, nozzle: ReturningNozzle) -> Cells:
    new = new_flow(verification, nozzle)
    row: Cells = {NOZZLE: nozzle.text(), _NEW: new}
    if archived := verification.last_result(CHARACTERISTIC, Flow, point=nozzle.text()):
        last, source = archived[0], Text("архив: ", "the archive: ") + archived[1]
    elif nozzle.last_flow is not None:
        last, source = nozzle.last_flow, Text("файл паспорта", "the passport file")
    else:
        unknown = Text("нет ни в архиве, ни в паспорте", "none in the archive or the passport")
        return {**row, _LAST: "—", _CHANGE: "—", _SOURCE: unknown}
    change = Percent.calculated((new / last - 1) * 100, "%", new)
    return {**row, _LAST: last.in_unit("m³/h"), _CHANGE: change, _SOURCE: source}


def show_values_to_enter(
    verification: Verification, nozzles: Sequence[Nozzle], digits: int
) -> None:
    """The terms of the sum in SPU-5's (6) and UPRA's (10) and (35). For a rig that has passed."""
    verification.table(
        Text("Для ввода в ПО установки", "To enter into the rig's software"),
        [
            {NOZZLE: nozzle.text(), _ENTRY: _entry(new_flow(verification, nozzle), digits)}
            for nozzle in nozzles
        ],
    )


def _decimals(flow: Flow, digits: int) -> int:
    return max(0, digits - 1 - Decimal(flow.value).adjusted())


def _entry(flow: Flow, digits: int) -> Text:
    """As text, since a column of figures is printed to one number of decimals."""
    decimals = _decimals(flow, digits)
    figure = f"{flow.rounded(decimals).value:.{decimals}f}"
    return Text(figure.replace(".", ","), figure)
