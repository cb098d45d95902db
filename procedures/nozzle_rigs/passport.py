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


class Software(Settings):
    """As the type description gives it. Whatever is stated here is compared."""

    name: str | None = None
    identifier: str
    version: str
    checksum: str | None = None
    algorithm: str | None = None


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
    """The nozzles to open for a flow: the largest first, until the sum is within 2 % of it."""
    chosen: list[N] = []
    missing = flow
    for nozzle in sorted(nozzles, key=lambda nozzle: nozzle.flow, reverse=True):
        fits = nozzle.flow <= missing + flow * 0.05
        if fits and abs(missing) > flow * 0.02 and abs(missing - nozzle.flow) < abs(missing):
            chosen.append(nozzle)
            missing -= nozzle.flow
    return chosen or [min(nozzles, key=lambda nozzle: nozzle.flow)]


def listed(nozzles: Sequence[Nozzle]) -> str:
    return ", ".join(nozzle.serial for nozzle in nozzles)
