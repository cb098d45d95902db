"""An IRVIS-UPG-M's passport."""

from typing import ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from poverka import (
    AbsolutePressure,
    Area,
    Day,
    DifferentialPressure,
    Flow,
    InputError,
    Passport,
    Percent,
    Positive,
    Settings,
    TemperatureDifference,
    Text,
    Volume,
)
from poverka.metrology.nozzles import permitted_leak
from procedures.formalities.software import Software
from procedures.irvis_upg import limits
from procedures.nozzle_rigs.passport import (
    Certified,
    CertifiedNozzle,
    FlowRange,
    Nozzles,
    distinct,
    total_flow,
)
from procedures.nozzle_rigs.selection import ANOTHER_POINT, Target, is_near

# Two flows that are closer than this factor are one point.
_DISTINCT = 1.1


class Block(Settings):
    """A block of large flows (БРБ) or of small ones (БРМ)."""

    name: str
    #: Closed off in the leak test.
    volume: Positive[Volume]
    nozzles: Nozzles[CertifiedNozzle]

    @property
    def smallest(self) -> CertifiedNozzle:
        return min(self.nozzles, key=lambda nozzle: (nozzle.flow, nozzle.uncertainty))

    @property
    def permitted_leak(self) -> Flow:
        return permitted_leak(self.smallest.flow, self.smallest.uncertainty)

    def text(self) -> Text:
        return Text(
            "V = {v}; сопел {n}, наименьшее {q}, ±{u}", "V = {v}; {n} nozzles, the least {q}, ±{u}"
        ).format(
            v=self.volume, n=len(self.nozzles), q=self.smallest.flow, u=self.smallest.uncertainty
        )


class PressureSensor(Certified):
    upper_limit: Positive[AbsolutePressure]
    #: Of the upper limit, by the sensor's own documents.
    error: Positive[Percent]


class DropSensor(Settings):
    """ИРВИС-ИДД is verified here. Any other sensor comes with its certificate."""

    serial: str
    upper_limit: Positive[DifferentialPressure]
    error: Positive[Percent]
    irvis_idd: bool = False
    certificate: str | None = None
    valid_until: Day | None = None

    @model_validator(mode="after")
    def _is_vouched_for(self) -> Self:
        if not self.irvis_idd and not (self.certificate and self.valid_until):
            raise InputError(
                "нужны certificate и valid_until, либо irvis_idd = true",
                "needs certificate and valid_until, or irvis_idd = true",
            )
        return self


class Thermohygrometer(Certified):
    temperature_error: Positive[TemperatureDifference]
    humidity_error: Positive[Percent]


class IrvisSoftware(Software):
    """7.2.2 reads all five."""

    name: str
    checksum: str
    algorithm: str


class IrvisPassport(Passport, FlowRange):
    #: The methodology names no rank, so the passport file does.
    is_standard: ClassVar[bool] = True
    changeable: ClassVar = ("pressure_sensor", "dp_sensor", "thermohygrometer", "blocks")

    modification: Literal["БРМ", "1000", "2500", "5000", "7500", "12000", "16000"]
    leak_test: Literal["vacuum", "overpressure"]
    receiver_area: Positive[Area]
    largest_throttling: float = Field(gt=0, lt=1)
    #: Of the nozzles' material, per kelvin, and its relative error.
    expansion: float = Field(gt=0, lt=1e-3)
    expansion_error: float = Field(default=limits.EXPANSION_ERROR, ge=0)
    #: The limits that the rig's passport sets. The last is only for a rig that converts.
    pressure_error: Positive[Percent]
    flow_error: Positive[Percent]
    standard_flow_error: Positive[Percent] | None = None
    pressure_sensor: PressureSensor
    dp_sensor: DropSensor
    thermohygrometer: Thermohygrometer
    software: IrvisSoftware
    blocks: tuple[Block, ...] = Field(min_length=1, max_length=20)

    @field_validator("modification", mode="before")
    @classmethod
    def _without_the_type(cls, name: object) -> str:
        return str(name).upper().removeprefix("ИРВИС-УПГ-М-")

    @field_validator("blocks")
    @classmethod
    def _are_distinct(cls, blocks: tuple[Block, ...]) -> tuple[Block, ...]:
        distinct([nozzle for block in blocks for nozzle in block.nozzles])
        if len({block.name.casefold() for block in blocks}) < len(blocks):
            raise InputError("имена блоков повторяются", "the blocks' names are repeated")
        return blocks

    @model_validator(mode="after")
    def _has_the_nozzles(self) -> Self:
        for field, end in zip(("lowest_flow", "highest_flow"), self.ends, strict=True):
            end.require_served(field, self.nozzles)
        points = self.flow_points
        for point, nozzles in points:
            if not is_near(total_flow(nozzles), point):
                raise InputError(
                    "blocks: пп. 7.5.8 и 7.5.10 требуют расхода {point}, а ближайший набор сопел "
                    "даёт {flow}, а это дальше, чем в {factor} раза; не пропущено ли сопло?",
                    "blocks: 7.5.8 and 7.5.10 need a flow of {point}, and the nearest set of "
                    "nozzles gives {flow}, which is over {factor} times off; is one missing?",
                    point=point,
                    flow=total_flow(nozzles),
                    factor=ANOTHER_POINT,
                )
        middle, top = (total_flow(nozzles) for _, nozzles in points[1:])
        if top < middle * _DISTINCT:
            raise InputError(
                "blocks: для наибольшего расхода и его половины сопла дают один расход, "
                "{flow}; не пропущено ли сопло?",
                "blocks: one flow, of about {flow}, would stand for both the highest flow "
                "and half of it; is one missing?",
                flow=middle,
            )
        return self

    @property
    def nozzles(self) -> list[CertifiedNozzle]:
        return [nozzle for block in self.blocks for nozzle in block.nozzles]

    @property
    def ends(self) -> list[Target]:
        """(6) and (8): the lowest flow and the highest. Both conditions are one-sided."""
        low, high, share = self.lowest_flow, self.highest_flow, limits.RANGE_TOLERANCE
        return [Target(low, high=low * (1 + share)), Target(high, low=high * (1 - share))]

    @property
    def flow_points(self) -> list[tuple[Flow, list[CertifiedNozzle]]]:
        """7.5.8 and 7.5.10: each point, and its nozzles. An end keeps those of 7.4 if it can."""
        points = []
        for target in (self.ends[0], Target(self.highest_flow * 0.5), self.ends[1]):
            nozzles = target.choose(self.nozzles)
            if not is_near(total_flow(nozzles), target.flow):
                nozzles = Target(target.flow).choose(self.nozzles)
            points.append((target.flow, nozzles))
        return points

    def designation(self) -> str:
        return f"ИРВИС-УПГ-М-{self.modification}"

    def particulars(self) -> dict[Text, object]:
        converts, air = self.standard_flow_error, self.thermohygrometer
        return {
            Text("Модификация", "Modification"): self.designation(),
            Text("Диапазон расходов", "Range of flow"): self.flows(),
            Text("Погрешность при рабочих условиях", "Error at working conditions"): Text.of("±")
            + self.flow_error.text(),
            Text("Погрешность при стандартных условиях", "Error at standard conditions"): (
                Text.of("±") + converts.text()
                if converts
                else Text("нет приведения", "no conversion")
            ),
            **{Text("Блок ", "Block ") + block.name: block for block in self.blocks},
            Text("Сечение ресивера; εmax", "Receiver's section; εmax"): Text.join(
                "; ", [self.receiver_area, self.largest_throttling]
            ),
            Text("Расширение материала сопел, 1/К", "Nozzles' expansion, 1/K"): self.expansion,
            Text("Предел погрешности давления", "Limit of the error of pressure"): Text.of("±")
            + self.pressure_error.text(),
            Text("Датчик давления", "Pressure sensor"): Text.join(
                "; ±", [self.pressure_sensor.upper_limit, self.pressure_sensor.error]
            ),
            Text("Датчик перепада давления", "Pressure drop sensor"): Text.join(
                "; ±", [self.dp_sensor.upper_limit, self.dp_sensor.error]
            )
            + "; ИРВИС-ИДД" * self.dp_sensor.irvis_idd,
            Text("Термогигрометр", "Thermohygrometer"): Text.of("±")
            + Text.join("; ±", [air.temperature_error, air.humidity_error]),
        }
