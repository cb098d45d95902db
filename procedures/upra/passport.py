"""An UPRA's passport."""

from dataclasses import replace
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
from procedures.nozzle_rigs.new_flows import ReturningNozzle
from procedures.nozzle_rigs.passport import (
    Certified,
    FlowRange,
    Nozzles,
)
from procedures.nozzle_rigs.rig import OVERRANGE
from procedures.nozzle_rigs.selection import Target
from procedures.nozzle_rigs.standards import LOWEST_NOZZLE
from procedures.upra import limits

Q = TypeVar("Q", bound=Quantity)
# A supply that is set at the very limit of 8.2.2 reads beyond it half the time.
_HIGHEST_SUPPLY = AbsolutePressure(800, "kPa")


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


class UpraNozzle(ReturningNozzle):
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

    @property
    def ends(self) -> list[Target]:
        """8.2.2: the lowest flow and the highest. Both conditions are one-sided."""
        low, high = self.lowest_flow, self.highest_flow
        return [
            Target(low, high=low * limits.LOWEST_FLOW_AT_MOST, avoid_small=True),
            Target(high, low=high * limits.HIGHEST_FLOW_AT_LEAST, avoid_small=True),
        ]


class OverpressureLine(Line):
    #: Before the nozzles, at which the highest flow is tried.
    pressure: Positive[AbsolutePressure] = limits.LOWEST_OVERPRESSURE
    sensor: PressureSensor

    @field_validator("pressure")
    @classmethod
    def _is_a_working_one(cls, pressure: AbsolutePressure) -> AbsolutePressure:
        return _within(pressure, limits.LOWEST_OVERPRESSURE, limits.HIGHEST_OVERPRESSURE)

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        needed = max(self.supplies[1], limits.LEAK_TEST_PRESSURE)
        if self.sensor.upper_limit * OVERRANGE < needed:
            raise InputError(
                "sensor.upper_limit: датчик до {top} не измерит {needed}; проверьте единицы",
                "sensor.upper_limit: a sensor of up to {top} cannot read {needed}; check the units",
                top=self.sensor.upper_limit,
                needed=needed,
            )
        return self

    @property
    def supplies(self) -> list[AbsolutePressure]:
        """Before the nozzles, at the lowest flow and at the highest."""
        return [limits.LOWEST_OVERPRESSURE, min(self.pressure, _HIGHEST_SUPPLY)]

    @property
    def ends(self) -> list[Target]:
        return [
            replace(end, gain=supply / STANDARD_ATMOSPHERE, avoid_small=False)
            for end, supply in zip(super().ends, self.supplies, strict=True)
        ]


class UpraPassport(Passport):
    is_standard: ClassVar[bool] = True
    standard_rank: ClassVar[int | None] = 1
    changeable: ClassVar = ("nozzles", "stopwatch")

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
            if line:
                for field, end in zip(("lowest_flow", "highest_flow"), line.ends, strict=True):
                    end.require_served(f"{table}.{field}", self.nozzles)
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
