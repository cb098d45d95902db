"""An EK270's passport. What table 1 does not allow is refused before the run."""

import re
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from instruments.channel_lists import ek270 as channels
from poverka import (
    AbsolutePressure,
    Channel,
    DifferentialPressure,
    InputError,
    Number,
    Passport,
    Percent,
    Positive,
    PulseWeight,
    Quantity,
    Settings,
    Temperature,
    Text,
    Volume,
    suggestion,
)
from poverka.metrology.gas import HIGHEST_GOST30319_2
from procedures.ek270 import limits
from procedures.formalities import one_of, same_code

_INPUTS = {"lf": Text("НЧ", "LF"), "hf": Text("ВЧ", "HF")}
_DP = Text("Разность давлений", "Differential pressure")
_AMBIENT = Text("Температура окружающей среды", "Ambient temperature")
_LIVE = {"pressure", "temperature", "ambient_temperature", "dp", "dp_uncorrected"}
_LIVE |= {"conversion_factor", "working_volume"}
#: What the last digit of a volume counter can be worth, the coarsest first.
COUNTER_DIGITS = tuple(Volume(float(f"1e-{places}"), "m³") for places in range(7))


def _firmware_line(info: ValidationInfo) -> int | None:
    version = info.data.get("software_version")
    return int(version[0]) if version else None


class DpSensor(Settings):
    upper_limit: DifferentialPressure

    @field_validator("upper_limit")
    @classmethod
    def _listed(cls, value: DifferentialPressure) -> DifferentialPressure:
        return one_of(value, limits.DP_RANGES).in_unit("kPa")


class AmbientSensor(Settings):
    lowest_temperature: Temperature

    @field_validator("lowest_temperature")
    @classmethod
    def _listed(cls, value: Temperature) -> Temperature:
        return one_of(value, limits.LOWEST_AMBIENT_TEMPERATURES).in_unit("°C")


class Meter(Settings):
    """The gas meter, where the corrector is verified as part of a measuring complex."""

    pulse_weight: Positive[PulseWeight]


class Ek270Passport(Passport):
    changeable: ClassVar = ("k_method", "constant_k", "pulse_weight", "meter")

    software_version: str
    software_checksum: str
    pressure_range: tuple[AbsolutePressure, AbsolutePressure]
    pressure_error: Percent
    lowest_temperature: Temperature
    k_method: Literal["gost30319.2", "gost30319.3", "constant"]
    constant_k: Positive[Number] | None = None
    pulse_inputs: tuple[Literal["lf", "hf"], ...] = Field(default=("lf", "hf"), min_length=1)
    pulse_weight: Positive[PulseWeight]
    #: The last digit of the volume counter.
    volume_resolution: Volume
    dp_sensor: DpSensor | None = None
    ambient_sensor: AmbientSensor | None = None
    meter: Meter | None = None
    #: Whatever else the passport says is in the memory, by channel name.
    stored: dict[str, Any] = Field(default_factory=dict)

    @field_validator("model")
    @classmethod
    def _is_an_ek270(cls, model: str) -> str:
        if not re.search(r"[EЕ][KК][ -]?270(?!\d)", model, re.IGNORECASE):
            raise InputError("методика — только для ЕК270", "the methodology is for the ЕК270 only")
        return model

    @field_validator("software_version")
    @classmethod
    def _is_of_a_known_line(cls, version: str) -> str:
        if not re.fullmatch(r"[12]\.\d+", version, re.ASCII):
            raise InputError(
                'нужна версия 1.XX или 2.XX, например "2.00"',
                'expected 1.XX or 2.XX, such as "2.00"',
            )
        return version

    @field_validator("pressure_range")
    @classmethod
    def _range_is_allowed(
        cls, ends: tuple[AbsolutePressure, AbsolutePressure], info: ValidationInfo
    ) -> tuple[AbsolutePressure, AbsolutePressure]:
        low, high = ends
        highest = limits.HIGHEST_PRESSURE[_firmware_line(info) or 2]
        if not (
            limits.LOWEST_PRESSURE <= low < high <= highest
            and high > limits.LOWEST_CONVERSION_PRESSURE
        ):
            raise InputError(
                "нужны нижний и верхний пределы; для этой версии ПО — от {low} до {high}",
                "expected the lower limit, then the upper; {low} to {high} for this firmware",
                low=limits.LOWEST_PRESSURE,
                high=highest,
            )
        return low.in_unit("MPa"), high.in_unit("MPa")

    @field_validator("pressure_error")
    @classmethod
    def _class_is_listed(cls, value: Percent) -> Percent:
        return one_of(value, limits.CONVERSION_LIMITS)

    @field_validator("lowest_temperature")
    @classmethod
    def _suits_the_firmware(cls, value: Temperature, info: ValidationInfo) -> Temperature:
        if line := _firmware_line(info):
            one_of(value, limits.LOWEST_TEMPERATURES[line])
        return value.in_unit("°C")

    @field_validator("k_method")
    @classmethod
    def _covers_the_range(cls, method: str, info: ValidationInfo) -> str:
        ends = info.data.get("pressure_range")
        if method == "gost30319.2" and ends and ends[1] > HIGHEST_GOST30319_2:
            raise InputError(
                "ГОСТ 30319.2 действует до {top}: в точке 3 таблицы 6 K рассчитать нельзя",
                "GOST 30319.2 ends at {top}: K cannot be calculated at point 3 of table 6",
                top=HIGHEST_GOST30319_2,
            )
        return method

    @field_validator("volume_resolution")
    @classmethod
    def _is_a_digit(cls, value: Volume, info: ValidationInfo) -> Volume:
        if value not in COUNTER_DIGITS:
            raise InputError(
                "нужна цена младшего разряда: 1; 0,1; 0,01 м³ и так далее",
                "expected the value of the last digit: 1, 0.1, 0.01 m³ and so on",
            )
        weight = info.data.get("pulse_weight")
        for mode in info.data.get("pulse_inputs", ()):
            count = limits.BURSTS[mode][0]
            if weight and value * weight.value > Volume(count.value, "m³"):
                raise InputError(
                    "{count} импульсов по п. 7.4 не сдвинут такой счётчик: потерю не увидеть",
                    "the {count} pulses of 7.4 would not move such a counter: no loss could show",
                    count=count,
                )
        return value.in_unit("m³")

    @field_validator("stored")
    @classmethod
    def _are_settings(cls, stored: dict[str, Any]) -> dict[str, Any]:
        return {name: _stored_value(name, value) for name, value in stored.items()}

    @model_validator(mode="after")
    def _constant_k_goes_with_its_method(self) -> Self:
        if (self.k_method == "constant") != (self.constant_k is not None):
            raise InputError(
                'constant_k: указывают при k_method = "constant", и только тогда',
                'constant_k: is given with k_method = "constant", and only then',
            )
        return self

    @model_validator(mode="after")
    def _stored_agrees_with_the_rest(self) -> Self:
        """Otherwise a slip in the file would condemn the unit at 7.3, or skip 9.4."""
        for channel, value in self._always_compared():
            if self.stored.get(channel.name, value) != value:
                raise InputError(
                    "stored: {name}: расходится с остальным паспортом, где указано {value}",
                    "stored: {name}: contradicts the rest of the passport, which gives {value}",
                    name=channel.name,
                    value=value,
                )
        for name in (channels.DP_SENSOR_SERIAL.name, channels.DP_RANGE_HIGH.name):
            if self.dp_sensor is None and not _is_zero(self.stored.get(name, "0")):
                raise InputError(
                    "stored: {name}: есть датчик разности давлений; добавьте [dp_sensor]",
                    "stored: {name}: the unit has a dp sensor; add [dp_sensor]",
                    name=name,
                )
        return self

    @property
    def firmware_line(self) -> int:
        return int(self.software_version[0])

    @property
    def conversion_error(self) -> Percent:
        return limits.CONVERSION_LIMITS[self.pressure_error]

    def memory(self) -> list[tuple[Channel[Any], Quantity | str]]:
        """7.3: what the corrector's memory must hold."""
        stored = [(channels.CHANNELS[name], value) for name, value in self.stored.items()]
        return self._always_compared() + stored

    def _always_compared(self) -> list[tuple[Channel[Any], Quantity | str]]:
        low, high = self.pressure_range
        items: list[tuple[Channel[Any], Quantity | str]] = [
            (channels.PRESSURE_RANGE_LOW, low),
            (channels.PRESSURE_RANGE_HIGH, high),
            (channels.K_METHOD, self.k_method),
            (channels.PULSE_WEIGHT, self.pulse_weight),
        ]
        if self.firmware_line == 2:  # where it decides the coldest point
            items.append((channels.TEMPERATURE_RANGE_LOW, self.lowest_temperature))
        if self.dp_sensor:
            items.append((channels.DP_RANGE_HIGH, self.dp_sensor.upper_limit))
        return items

    def scope_of_trial(self) -> dict[Text, object]:
        """What 7.3 and 7.4 take on the file's word."""
        stored = (channels.CHANNELS[name].label for name in self.stored)
        return {
            Text("Младший разряд счётчика объёма", "Last digit of the volume counter"): (
                self.volume_resolution
            ),
            Text("Коэффициент счётчика газа", "The gas meter's Cp"): (
                self.meter.pulse_weight
                if self.meter
                else Text("поверка не в составе комплекса", "not verified as part of a complex")
            ),
            Text("Прочие данные паспорта в памяти", "Other passport data held in memory"): (
                Text.join(", ", stored) if self.stored else Text("нет", "none")
            ),
        }

    def particulars(self) -> dict[Text, object]:
        def span(low: Quantity, high: Quantity, error: Quantity) -> Text:
            return Text("от {low} до {high}; ±{error}", "{low} to {high}; ±{error}").format(
                low=low, high=high, error=error
            )

        facts: dict[Text, object] = {
            Text("Версия ПО", "Software version"): self.software_version,
            Text("Абсолютное давление", "Absolute pressure"): span(
                *self.pressure_range, self.pressure_error
            ),
            Text("Температура газа", "Gas temperature"): span(
                self.lowest_temperature, limits.HOT, limits.TEMPERATURE_LIMIT.value
            ),
            Text("Приведение объёма", "Volume conversion"): Text.of("±")
            + self.conversion_error.text(),
            Text("Коэффициент сжимаемости", "Compressibility"): channels.K_METHOD.choices[
                self.k_method
            ],
        }
        facts[Text("Импульсный вход", "Pulse input")] = Text.join(
            ", ", (_INPUTS[mode] for mode in self.pulse_inputs)
        )
        facts[_DP] = facts[_AMBIENT] = Text("датчика нет", "no sensor")
        if self.dp_sensor:
            top = self.dp_sensor.upper_limit
            facts[_DP] = span(top * 0, top, limits.DP_LIMIT)
        if self.ambient_sensor:
            facts[_AMBIENT] = span(
                self.ambient_sensor.lowest_temperature, limits.HOT, limits.AMBIENT_LIMIT.value
            )
        return facts


def _is_zero(value: Quantity | str) -> bool:
    return same_code("0", value) if isinstance(value, str) else value.value == 0


def _stored_value(name: str, value: object) -> Quantity | str:
    known = sorted(channels.CHANNELS.keys() - _LIVE)
    if name not in known:
        raise InputError(
            "{name}: неизвестное поле{hint}",
            "{name}: unknown field{hint}",
            name=name,
            hint=suggestion(name, known),
        )
    channel: Channel[Any] = channels.CHANNELS[name]
    try:
        if issubclass(channel.kind, Quantity):
            return channel.kind.parse(str(value))
        if not isinstance(value, str) or not value.strip():
            raise InputError("нужен текст в кавычках", "expected text in quotes")
        if channel.choices and value.strip() not in channel.choices:
            raise InputError("допустимо: {k}", "expected one of: {k}", k=", ".join(channel.choices))
    except InputError as error:
        raise InputError("{name}: {cause}", "{name}: {cause}", name=name, cause=error) from None
    return value.strip()
