"""An SPU-5's passport."""

from typing import ClassVar, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from poverka import Flow, InputError, Passport, Percent, Positive, Text, Volume
from procedures.formalities import one_of
from procedures.formalities.software import Software
from procedures.nozzle_rigs.new_flows import ReturningNozzle
from procedures.nozzle_rigs.passport import (
    CertifiedNozzle,
    FlowRange,
    Nozzles,
)
from procedures.nozzle_rigs.selection import Target
from procedures.nozzle_rigs.standards import place_for
from procedures.spu5 import limits


class Spu5Nozzle(ReturningNozzle):
    """With a certificate it is taken as certified; without one it is calibrated."""

    certificate: str | None = None
    uncertainty: Positive[Percent] | None = None

    @model_validator(mode="after")
    def _can_be_used(self) -> Self:
        if (self.certificate is None) != (self.uncertainty is None):
            raise InputError(
                "поля certificate и uncertainty заполняют вместе",
                "certificate and uncertainty go together",
            )
        if self.certificate is None:
            place_for(self.flow)
        return self


class Spu5Passport(Passport, FlowRange):
    is_standard: ClassVar[bool] = True
    standard_rank: ClassVar[int | None] = 1
    changeable: ClassVar = ("nozzles",)

    modification: Literal[1, 2]
    #: Of the section from the inlet to the nozzles' valves.
    section_volume: Positive[Volume]
    dp_transducers: int = Field(ge=0, le=8)
    temperature_transducers: int = Field(ge=1, le=8)
    software: Software
    nozzles: Nozzles[Spu5Nozzle]

    @field_validator("lowest_flow", "highest_flow")
    @classmethod
    def _is_listed(cls, flow: Flow, info: ValidationInfo) -> Flow:
        allowed = limits.LOWEST_FLOWS if info.field_name == "lowest_flow" else limits.HIGHEST_FLOWS
        return one_of(flow, allowed)

    @field_validator("modification", mode="before")
    @classmethod
    def _quoted_or_not(cls, value: object) -> object:
        return {"1": 1, "2": 2}.get(str(value), value)

    @model_validator(mode="after")
    def _has_the_nozzles(self) -> Self:
        for field, end in zip(("lowest_flow", "highest_flow"), self.ends, strict=True):
            end.require_served(field, self.nozzles)
        return self

    @property
    def ends(self) -> list[Target]:
        """8.2.2: the lowest flow and the highest."""
        share = limits.FLOW_TOLERANCE
        return [
            Target(flow, flow * (1 - share), flow * (1 + share), avoid_small=True)
            for flow in (self.lowest_flow, self.highest_flow)
        ]

    @property
    def to_calibrate(self) -> list[Spu5Nozzle]:
        return [nozzle for nozzle in self.nozzles if nozzle.certificate is None]

    @property
    def certified(self) -> list[CertifiedNozzle]:
        return [
            CertifiedNozzle(**{key: getattr(nozzle, key) for key in CertifiedNozzle.model_fields})
            for nozzle in self.nozzles
            if nozzle.certificate is not None
        ]

    def designation(self) -> str:
        return str(self.modification)

    def particulars(self) -> dict[Text, object]:
        return {
            Text("Модификация", "Modification"): self.modification,
            Text("Диапазон расходов", "Range of flow"): self.flows(),
            Text("Доверительные границы", "Confidence bounds"): Text.of("±")
            + limits.CONFIDENCE_BOUNDS[self.modification].text(),
            Text("Объём участка", "Volume of the section"): self.section_volume,
            Text("Сопел", "Nozzles"): len(self.nozzles),
            Text("Датчиков перепада давления", "Pressure drop transducers"): self.dp_transducers,
            Text("Датчиков температуры", "Temperature transducers"): self.temperature_transducers,
        }
