"""An UPRA's passport."""

from typing import ClassVar, Literal, Self, TypeVar

from pydantic import field_validator, model_validator

from poverka import (
    AbsolutePressure,
    DifferentialPressure,
    Flow,
    InputError,
    Passport,
    Percent,
    Positive,
    Quantity,
    Settings,
    Text,
    Volume,
)
from poverka.metrology.nozzles import STANDARD_ATMOSPHERE
from procedures.formalities.software import Software
from procedures.nozzle_rigs.passport import (
    Certified,
    FlowRange,
    Nozzle,
    Nozzles,
    require_reach,
)
from procedures.nozzle_rigs.standards import LOWEST_NOZZLE
from procedures.upra import limits

Q = TypeVar("Q", bound=Quantity)


def _within(value: Q, low: Q, high: Q) -> Q:
    if not low <= value <= high:
        raise InputError(
            "{value}: методика допускает от {low} до {high}",
            "{value}: the methodology allows {low} to {high}",
            value=value,
            low=low,
            high=high,
        )
    return value


class UpraNozzle(Nozzle):
    @field_validator("flow")
    @classmethod
    def _is_in_the_tables(cls, flow: Flow) -> Flow:
        return _within(flow, LOWEST_NOZZLE, limits.LARGEST_NOZZLE)


class PressureSensor(Settings):
    upper_limit: Positive[AbsolutePressure]
    #: Of the upper limit.
    error: Positive[Percent]

    @property
    def absolute_error(self) -> AbsolutePressure:
        return self.upper_limit * self.error.value * 0.01


class DropSensor(Settings):
    span: Positive[DifferentialPressure]
    #: Of the span.
    error: Positive[Percent]

    @property
    def absolute_error(self) -> DifferentialPressure:
        return self.span * self.error.value * 0.01


class Line(FlowRange):
    #: Of the section that the leak test closes off.
    section_volume: Positive[Volume]

    @field_validator("lowest_flow", "highest_flow")
    @classmethod
    def _is_in_table_1(cls, flow: Flow) -> Flow:
        return _within(flow, limits.LOWEST_FLOW, limits.HIGHEST_FLOW)


class OverpressureLine(Line):
    #: Before the nozzles, at which the range of flow is tried.
    pressure: Positive[AbsolutePressure] = limits.LOWEST_OVERPRESSURE
    sensor: PressureSensor

    @field_validator("pressure")
    @classmethod
    def _is_a_working_one(cls, pressure: AbsolutePressure) -> AbsolutePressure:
        return _within(pressure, limits.LOWEST_OVERPRESSURE, limits.HIGHEST_OVERPRESSURE)


class UpraPassport(Passport):
    is_standard: ClassVar[bool] = True
    standard_rank: ClassVar[int | None] = 1

    modification: Literal["Р", "СГ", "У"]
    vacuum: Line | None = None
    overpressure: OverpressureLine | None = None
    barometer: PressureSensor
    dp_sensor: DropSensor
    stopwatch: Certified
    software: Software
    nozzles: Nozzles[UpraNozzle]

    @field_validator("modification", mode="before")
    @classmethod
    def _in_cyrillic(cls, name: object) -> object:
        return (
            name.upper().translate(str.maketrans("PCY", "РСУ")) if isinstance(name, str) else name
        )

    @model_validator(mode="after")
    def _has_its_lines(self) -> Self:
        for table, line, modifications in (
            ("vacuum", self.vacuum, ("СГ", "У")),
            ("overpressure", self.overpressure, ("Р", "У")),
        ):
            if (line is not None) != (self.modification in modifications):
                raise InputError(
                    "{table}: эта таблица нужна для модификаций {names}, и только для них",
                    "{table}: this table is for the modifications {names}, and only for them",
                    table=table,
                    names=", ".join(modifications),
                )
        if self.vacuum:
            require_reach(self.vacuum.highest_flow, self.nozzles)
        if high := self.overpressure:
            require_reach(high.highest_flow, self.nozzles, high.pressure / STANDARD_ATMOSPHERE)
        return self

    def designation(self) -> str:
        return self.modification

    def particulars(self) -> dict[Text, object]:
        facts: dict[Text, object] = {Text("Модификация", "Modification"): self.modification}
        for label, line, bounds in (
            (Text("На разрежении", "Under vacuum"), self.vacuum, limits.VACUUM_BOUNDS),
            (
                Text("На избыточном давлении", "Under pressure"),
                self.overpressure,
                limits.OVERPRESSURE_BOUNDS,
            ),
        ):
            if line:
                facts[label] = (
                    line.flows() + "; ±" + bounds.text() + "; V = " + line.section_volume.text()
                )
        sensors: dict[Text, PressureSensor | DropSensor] = {
            Text("Барометр", "Barometer"): self.barometer,
            Text("Датчик перепада давления", "Pressure drop sensor"): self.dp_sensor,
        }
        if self.overpressure:
            sensors[Text("Датчик абсолютного давления", "Pressure sensor")] = (
                self.overpressure.sensor
            )
        for label, sensor in sensors.items():
            top = sensor.span if isinstance(sensor, DropSensor) else sensor.upper_limit
            facts[label] = top.text() + "; ±" + sensor.error.text()
        return facts | {Text("Сопел", "Nozzles"): len(self.nozzles)}
