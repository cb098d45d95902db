"""The certified values of the standards: their `constants` in the register."""

from collections.abc import Iterator
from typing import Literal, Self

from pydantic import Field, model_validator

from instruments.channel_lists.proving import SECTIONS
from poverka import (
    DifferentialPressure,
    Flow,
    InputError,
    Length,
    Percent,
    Phrase,
    Positive,
    Settings,
    Text,
    Volume,
)


class FlowLimits(Settings):
    #: For a prover, the flow at which it was last shown not to leak (4.9).
    lowest_flow: Positive[Flow]
    highest_flow: Positive[Flow]

    def takes(self, flow: Flow) -> bool:
        return self.lowest_flow <= flow <= self.highest_flow


class Master(FlowLimits):
    """A turbine master meter. Form Е asks for its measuring line and its owner."""

    line: str | None = None
    owner: Phrase | None = None


class FlowStandard(FlowLimits):
    """A prover or a weighing rig."""

    error: Positive[Percent]
    owner: Phrase | None = None

    def objections(self, flows: list[Flow], largest_error: Percent) -> Iterator[Text]:
        if self.error > largest_error:
            text = Text(
                "эталон слишком груб: ±{error}, допускается ±{limit}",
                "the standard is too coarse: ±{error}, and ±{limit} is allowed",
            )
            yield text.format(error=self.error, limit=largest_error)
        if outside := [flow for flow in flows if not self.takes(flow)]:
            text = Text(
                "диапазон слишком узок: от {low} до {high}, а нужно {flows}",
                "the range is too narrow: {low} to {high}, and {flows} is needed",
            )
            yield text.format(
                low=self.lowest_flow, high=self.highest_flow, flows=Text.join("; ", outside)
            )


class Prover(FlowStandard):
    #: "pipe" and "syncrotrak" follow (8.1); "compact", of the types CP and CP-M, follows (8.2).
    kind: Literal["pipe", "syncrotrak", "compact"]
    #: V0 by detectors. One launch gives a measurement for each, in this order.
    volumes: dict[str, Positive[Volume]] = Field(min_length=1, max_length=len(SECTIONS))
    diameter: Positive[Length]
    wall: Positive[Length]
    modulus: Positive[DifferentialPressure]
    #: Per kelvin: linear for (8.1), of the area for (8.2).
    expansion: float = Field(gt=0, lt=1e-3)
    bar_expansion: float | None = Field(default=None, gt=0, lt=1e-3)
    #: Whether the factor 0.95 of (9) was applied when V0 was found.
    pressure_factor: bool

    @model_validator(mode="after")
    def _has_a_bar(self) -> Self:
        if (self.kind == "compact") != (self.bar_expansion is not None):
            raise InputError(
                'bar_expansion указывают при kind = "compact", и только тогда',
                'bar_expansion is given with kind = "compact", and only then',
            )
        return self


class Computer(Settings):
    """The flow computer."""

    error: Positive[Percent]
    #: Whether it counts fractions of a pulse (2.2).
    interpolates: bool

    def objections(self, largest_error: Percent) -> Iterator[Text]:
        if self.error > largest_error:
            text = Text(
                "±{error} хуже допускаемых ±{limit}", "±{error} is worse than the ±{limit} allowed"
            )
            yield text.format(error=self.error, limit=largest_error)
