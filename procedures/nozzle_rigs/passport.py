"""The parts of a rig's passport."""

from collections.abc import Sequence
from typing import Annotated, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from poverka import Day, Flow, InputError, Percent, Positive, Settings, Text
from poverka.metrology.nozzles import SMALL_NOZZLE

#: A nozzle's flow this share from its nominal one is asked back. No methodology limits it.
FAR_FROM_NOMINAL = 0.05
_MOST_NOZZLES = 200


class Nozzle(Settings):
    serial: str
    #: At 20 °C and 60 % humidity: by its certificate, or else nominal.
    flow: Positive[Flow]
    nominal_flow: Positive[Flow] | None = None

    @property
    def nominal(self) -> Flow:
        return self.nominal_flow or self.flow

    @property
    def is_small(self) -> bool:
        """By its nominal flow. A certificate's 1.002 m³/h is that of a nozzle of 1 m³/h."""
        if self.nominal_flow is None and self.is_certified:
            return Flow(round(self.flow.to("m³/h"), 1), "m³/h") <= SMALL_NOZZLE
        return self.nominal <= SMALL_NOZZLE

    @property
    def is_certified(self) -> bool:
        return getattr(self, "certificate", None) is not None

    def far_from_nominal(self, flow: Flow) -> Text | None:
        """The warning, if that flow of this nozzle calls for one."""
        if abs(flow - self.nominal) <= self.nominal * FAR_FROM_NOMINAL:
            return None
        return Text(
            "Сопло {nozzle}: расход {flow} при номинальном {nominal}.",
            "Nozzle {nozzle}: its flow is {flow}, and nominally {nominal}.",
        ).format(nozzle=self.text(), flow=flow, nominal=self.nominal)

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


Nozzles = Annotated[
    tuple[N, ...], Field(min_length=1, max_length=_MOST_NOZZLES), AfterValidator(distinct)
]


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


def total_flow(nozzles: Sequence[Nozzle]) -> Flow:
    return sum((nozzle.flow for nozzle in nozzles[1:]), nozzles[0].flow).in_unit("m³/h")


def listed(nozzles: Sequence[Nozzle]) -> str:
    return ", ".join(nozzle.serial for nozzle in nozzles)
