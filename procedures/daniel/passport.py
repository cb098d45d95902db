"""A Daniel meter's passport, with what its owner has chosen (4.3, 5.10) and the liquid."""

import math
import re
from itertools import pairwise
from typing import ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from poverka import (
    Density,
    Flow,
    GaugePressure,
    InputError,
    Number,
    Passport,
    Percent,
    Phrase,
    Positive,
    PulseWeight,
    Settings,
    Temperature,
    Text,
)
from poverka.metrology.oil import Family, oil_from
from procedures.daniel import limits
from procedures.daniel.flows import is_at, is_inside
from procedures.formalities.software import Software

Method = Literal["prover", "masters", "weighing"]

LIQUIDS = {
    "water": Text("вода", "water"),
    "crude": Text("нефть", "crude oil"),
    "product": Text("нефтепродукт", "oil product"),
    "lubricant": Text("смазочное масло", "lubricating oil"),
    "hydrocarbon": Text("углеводородная среда", "other hydrocarbon"),
}
USES = {
    "working": Text("рабочего", "a working meter"),
    "control": Text("контрольного", "a control meter"),
    "control_reserve": Text("контрольно-резервного", "a control-reserve meter"),
}
CHARACTERISTICS = {
    "constant": Text("постоянное значение в диапазоне", "one constant over the range"),
    "subranges": Text("постоянные значения в поддиапазонах", "a constant in each subrange"),
    "linear": Text("ломаная линия", "a broken line"),
}
_FORMS = {
    "prover": Text("1, по ПУ; форма Д", "1, by a prover; form Д"),
    "masters": Text("2, по ПУ и ТПР; форма Е", "2, by a prover and master meters; form Е"),
    "weighing": Text("3, по весовому устройству; форма Ж", "3, by a weighing rig; form Ж"),
}


def _require(holds: object, ru: str, en: str, **values: object) -> None:
    if not holds:
        raise InputError(ru, en, **values)


def _models_in(text: str) -> set[str]:
    """Not the digits of a longer number, such as a serial one."""
    return set(re.findall(r"(?<!\d)381[24](?!\d)", text))


class Sample(Settings):
    """5.8: a density from the laboratory, with the conditions that it was measured at."""

    density: Positive[Density]
    temperature: Temperature
    pressure: GaugePressure = GaugePressure(0, "MPa")


class Liquid(Settings):
    kind: Literal["water", "crude", "product", "lubricant", "hydrocarbon"]
    #: The working conditions, which the bench's sensors must cover.
    temperature: Temperature
    pressure: GaugePressure
    #: With no sample, an oil's density is read in line.
    sample: Sample | None = None
    #: Of crude oil that has any: the share from the laboratory, or that it is read in line.
    water: Percent | None = None
    water_in_line: bool = False
    #: Of another hydrocarbon: β per kelvin, and where it, Ct and Cp come from.
    expansion: float | None = Field(default=None, gt=0, lt=0.01)
    source: Phrase | None = None

    @property
    def family(self) -> Family | None:
        return None if self.kind == "water" or self.kind == "hydrocarbon" else self.kind

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        other = self.kind == "hydrocarbon"
        _require(
            (self.expansion is not None) == (self.source is not None) == other,
            'expansion и source указывают при kind = "hydrocarbon", и только тогда',
            'expansion and source are given with kind = "hydrocarbon", and only then',
        )
        _require(
            (self.water is not None) + self.water_in_line <= (self.kind == "crude"),
            "water либо water_in_line указывают только для нефти",
            "water, or else water_in_line, is for crude oil only",
        )
        _require(
            self.water is None or self.water * 0 <= self.water <= limits.MOST_WATER,
            "water: по п. 4.2 допускается до {most}",
            "water: 4.2 allows up to {most}",
            most=limits.MOST_WATER,
        )
        low, high = limits.WATER_TEMPERATURES
        _require(
            self.kind != "water" or low <= self.temperature <= high,
            "temperature: по п. 4.6 вода должна быть от {low} до {high}",
            "temperature: by 4.6 water must be at {low} to {high}",
            low=low,
            high=high,
        )
        if self.sample and self.family:
            oil_from(
                self.family, self.sample.density, self.sample.temperature, self.sample.pressure
            )
        return self

    @property
    def density_in_line(self) -> bool:
        return self.family is not None and self.sample is None


class MeterSoftware(Software):
    """6.2.5 reads all three."""

    checksum: str


class DanielPassport(Passport):
    changeable: ClassVar = (
        "place",
        "use",
        "lowest_flow",
        "highest_flow",
        "k_factor",
        "meter_factor",
        "liquid",
    )

    place: Phrase
    #: The measuring line's number, and the nominal size.
    line: str | None = None
    size: str | None = None
    use: Literal["working", "control", "control_reserve"]
    #: As a working meter, from the type description.
    error: Positive[Percent] | None = None
    lowest_flow: Positive[Flow]
    highest_flow: Positive[Flow]
    #: The points between those two, where even steps will not do.
    inner_flows: tuple[Flow, ...] | None = None
    runs: int | None = Field(default=None, le=50)
    method: Method
    #: For method 2 mixed with method 1: up to this flow the prover alone is used.
    prover_up_to: Positive[Flow] | None = None
    evaluation: Literal["repeated", "comparison"] = "repeated"
    characteristic: Literal["constant", "subranges", "linear"]
    factor: Literal["K", "MF"]
    k_factor: Positive[PulseWeight]
    meter_factor: Positive[Number]
    liquid: Liquid
    software: MeterSoftware

    @field_validator("model")
    @classmethod
    def _is_of_the_type(cls, model: str) -> str:
        found = _models_in(model)
        _require(len(found) == 1, "нужна модель 3812 или 3814", "expected the model 3812 or 3814")
        return model

    @model_validator(mode="before")
    @classmethod
    def _has_an_interval(cls, fields: object) -> object:
        usual = {"interval_months": limits.INTERVAL_MONTHS}
        return usual | fields if isinstance(fields, dict) else fields

    @field_validator("interval_months")
    @classmethod
    def _is_not_longer(cls, months: int | None) -> int | None:
        """Zero would mean that no further verification is ever due."""
        _require(
            months and months <= limits.INTERVAL_MONTHS,
            "по методике интервал — {n} месяцев, и его можно только сократить: от 1 до {n}",
            "the methodology sets {n} months, which may only be shortened: from 1 to {n}",
            n=limits.INTERVAL_MONTHS,
        )
        return months

    @model_validator(mode="after")
    def _agrees_with_the_methodology(self) -> Self:
        flows = [self.lowest_flow, *(self.inner_flows or ()), self.highest_flow]
        _require(
            all(low < high for low, high in pairwise(flows)),
            "lowest_flow, inner_flows, highest_flow: расходы должны возрастать",
            "lowest_flow, inner_flows, highest_flow: the flows must rise",
        )
        _require(
            (self.error is not None) == (self.use == "working"),
            'error: указывают при use = "working", и только тогда; прочие пределы задаёт п. 8.4',
            'error: is given with use = "working", and only then; 8.4 sets the other limits',
        )
        _require(
            self.use == "working"
            or (_models_in(self.model) == {"3814"} and self.evaluation == "repeated"),
            "use: контрольным бывает только УПР 3814, поверенный многократными измерениями",
            "use: only a 3814, verified by repeated measurements, can be a control meter",
        )
        _require(
            self.runs is None or self.runs >= self.fewest_runs,
            "runs: нужно не меньше {n}",
            "runs: must be at least {n}",
            n=self.fewest_runs,
        )
        _require(
            self.method != "weighing" or self.liquid.kind == "water",
            "liquid.kind: весовое устройство работает только на воде",
            "liquid.kind: a weighing rig works on water only",
        )
        _require(
            self.prover_up_to is None or self.method == "masters",
            'prover_up_to: только при method = "masters"',
            'prover_up_to: is for method = "masters" only',
        )
        return self

    @property
    def fewest_runs(self) -> int:
        return limits.WORKING_RUNS if self.use == "working" else limits.CONTROL_RUNS

    @property
    def working_limit(self) -> Percent | None:
        return limits.RESERVE_ERROR if self.use == "control_reserve" else self.error

    @property
    def master_limit(self) -> Percent:
        """(Г.20). A control meter's installation must be of the first rank."""
        return limits.MASTER_ERROR if self.use == "working" else limits.FIRST_RANK

    @property
    def stated_flows(self) -> list[Flow]:
        """The ends and the inner flows. Points count by their flows, so two at one are one."""
        flows = [self.lowest_flow]
        for flow in self.inner_flows or ():
            if not is_at(flow, flows[-1]) and not is_at(flow, self.highest_flow):
                flows.append(flow)
        return [*flows, self.highest_flow]

    @property
    def flows(self) -> list[Flow]:
        """6.3 б."""
        low, high = self.lowest_flow, self.highest_flow
        if any(is_inside(flow, low, high) for flow in self.stated_flows):
            return self.stated_flows
        steps = math.ceil((high - low) / (high * limits.WIDEST_STEP))
        if self.inner_flows is not None:  # as few as may be: the ends alone serve a narrow range
            steps = min(steps, 2)
        even = (low + ((high - low) * step).divided(steps) for step in range(1, steps))
        return sorted([*self.stated_flows, *even])

    @property
    def comparison_flows(self) -> list[Flow]:
        """6.3 а."""
        return [self.lowest_flow, (self.lowest_flow + self.highest_flow) * 0.5, self.highest_flow]

    @property
    def possible_flows(self) -> list[Flow]:
        """Every flow that may be set: 7.2 stands behind 7.1."""
        compared = self.comparison_flows if self.evaluation == "comparison" else []
        return sorted({*self.flows, *compared})

    def method_at(self, flow: Flow) -> Method:
        return "prover" if self.prover_up_to and flow <= self.prover_up_to else self.method

    @property
    def _source_of_limit(self) -> Text:
        """The methodology gives a working meter no figure, so nothing here can bound `error`."""
        if self.use != "working":
            return Text("п. 8.4 методики", "clause 8.4 of the methodology")
        number = Text(" № ", " No. ") + self.type_approval if self.type_approval else ""
        return Text(
            "описание типа{number}; внесён в файл паспорта, методика его не задаёт",
            "type description{number}; entered in the passport file, not set by the methodology",
        ).format(number=number)

    def particulars(self) -> dict[Text, object]:
        liquid, limit = self.liquid, self.working_limit or limits.CONTROL_ERROR
        facts: dict[Text, object] = {
            Text("Место поверки", "Place"): self.place,
            Text("ИЛ №", "Line No."): self.line,
            Text("Ду", "Size"): self.size,
            Text("Поверяется в качестве", "Verified as"): USES[self.use] + "; ±" + limit.text(),
            Text("Источник предела погрешности", "Source of the limit"): self._source_of_limit,
            Text("Рабочий диапазон", "Working range"): Text(
                "от {low} до {high}", "{low} to {high}"
            ).format(low=self.lowest_flow, high=self.highest_flow),
            Text("Метод", "Method"): _FORMS[self.method],
            Text("Градуировочная характеристика", "Characteristic"): Text.of(f"{self.factor}, ")
            + CHARACTERISTICS[self.characteristic],
            Text("KFуст; MFуст", "KF and MF in use"): Text.join(
                "; ", [self.k_factor, self.meter_factor]
            ),
            Text("Измеряемая среда", "Liquid"): LIQUIDS[liquid.kind],
            Text("Плотность пробы", "Density of the sample"): liquid.sample
            and Text.join(
                "; ", [liquid.sample.density, liquid.sample.temperature, liquid.sample.pressure]
            ),
            Text("Доля воды в пробе", "Water in the sample"): liquid.water,
            Text("β, 1/°C; источник β, Ct, Cp", "β per K; source of β, Ct, Cp"): liquid.source
            and Text.join("; ", [liquid.expansion, liquid.source]),
        }
        return {label: value for label, value in facts.items() if value is not None}
