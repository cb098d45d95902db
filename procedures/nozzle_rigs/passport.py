"""The parts of a rig's passport."""

from collections.abc import Sequence
from typing import Annotated, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from poverka import Day, Flow, InputError, Percent, Positive, Settings, Text


class Nozzle(Settings):
    serial: str
    #: At 20 °C and 60 % humidity: by its certificate, or else nominal.
    flow: Positive[Flow]

    def text(self) -> Text:
        return Text("№ ", "No. ") + self.serial


class CertifiedNozzle(Nozzle):
    certificate: str
    #: Expanded, with k = 2.
    uncertainty: Positive[Percent]


N = TypeVar("N", bound=Nozzle)


def distinct(nozzles: Sequence[N]) -> Sequence[N]:
    serials = [nozzle.serial for nozzle in nozzles]
    if twice := sorted({serial for serial in serials if serials.count(serial) > 1}):
        raise InputError(
            "номер сопла повторяется: {twice}",
            "a nozzle's number is repeated: {twice}",
            twice=", ".join(twice),
        )
    return nozzles


Nozzles = Annotated[tuple[N, ...], Field(min_length=1), AfterValidator(distinct)]


class Certified(Settings):
    """An instrument that is part of the rig and is verified on its own."""

    serial: str
    certificate: str
    valid_until: Day


class FlowRange(Settings):
    lowest_flow: Positive[Flow]
    highest_flow: Positive[Flow]

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.lowest_flow >= self.highest_flow:
            raise InputError(
                "lowest_flow: должен быть меньше highest_flow",
                "lowest_flow: must be below highest_flow",
            )
        return self

    def flows(self) -> Text:
        return Text("от {low} до {high}", "{low} to {high}").format(
            low=self.lowest_flow, high=self.highest_flow
        )


def nozzles_for(flow: Flow, nozzles: Sequence[N]) -> list[N]:
    """The nozzles to open for a flow: the fewest whose sum is within 2 % of it, or the nearest."""
    # By sum, in thousandths of the flow, so that many nozzles do not make many more sets.
    sets: dict[int, list[N]] = {0: []}
    for nozzle in sorted(nozzles, key=lambda nozzle: nozzle.flow, reverse=True):
        share = round(nozzle.flow / flow * 1000)
        for total, chosen in list(sets.items()):
            known = sets.get(total + share)
            if total < 1000 and (known is None or len(chosen) + 1 < len(known)):
                sets[total + share] = [*chosen, nozzle]
    del sets[0]
    best = min(sets, key=lambda n: (max(abs(n - 1000), 20), len(sets[n]), abs(n - 1000)), default=0)
    return sets.get(best, list(nozzles))


def require_reach(flow: Flow, nozzles: Sequence[Nozzle], gain: float = 1) -> None:
    """A nozzle left out of the file must not condemn the rig."""
    if sum(nozzle.flow / flow for nozzle in nozzles) * gain < 0.95:
        raise InputError(
            "nozzles: все сопла вместе не дают расхода {flow}; не пропущено ли сопло?",
            "nozzles: all of them together do not give {flow}; is one missing?",
            flow=flow,
        )


def listed(nozzles: Sequence[Nozzle]) -> str:
    return ", ".join(nozzle.serial for nozzle in nozzles)
