"""Where an EK270 keeps each channel, and what a station file says of the rest."""

import re
from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import AfterValidator, ConfigDict, Field, SecretStr, field_validator

from instruments.channel_lists.ek270 import CHANNELS, INPUT_MODE, K_METHOD
from instruments.protocols.ek270.units import CONVERTED
from instruments.protocols.lis200 import normal_address
from poverka import BenchError, Channel, InputError, Quantity, Settings

ADDRESSES = {
    # The sensors themselves: 7:310 and 6:310 turn into substitutes beyond the alarm limits.
    "pressure": "6:210_1",
    "temperature": "5:210_1",
    "conversion_factor": "5:310",
    "working_volume": "4:302",
    "software_version": "2:190",
    "software_checksum": "2:191",
    "pressure_sensor_serial": "6:222",
    "temperature_sensor_serial": "5:222",
    "dp_sensor_serial": "7:222",
    "meter_serial": "1:222",
    "pressure_range_low": "6:224",
    "pressure_range_high": "6:225",
    "temperature_range_low": "5:224_1",
    "temperature_range_high": "5:225_1",
    "dp_range_high": "7:225_1",
    "base_pressure": "7:312",
    "base_temperature": "6:312",
    "pulse_weight": "1:253",
    "measurement_cycle": "1:1F0",
    "k_method": "8:317",
    "input_mode": "1:207",
    "pressure_alarm_low": "7:3A8",
    "pressure_alarm_high": "7:3A0",
    "temperature_alarm_low": "6:3A8_1",
    "temperature_alarm_high": "6:3A0_1",
    "dp_correction": "7:212_1",
    "constant_k": "8:311",
    "base_density": "13:314_1",
    "nitrogen": "14:314",
    "carbon_dioxide": "11:314",
    "hydrogen": "12:314",
}
INPUT_MODES = {"off": 0, "lf": 1, "encoder": 5}
#: A reply may leave out a unit that its address implies. Pressures and temperatures have several.
IMPLIED_UNITS = {
    "1:1F0": "s",
    "1:253": "1|m3",
    "11:314": "%",
    "12:314": "%",
    "13:314_1": "kg|m3",
    "14:314": "%",
}


def require_known(names: Iterable[str], known: Iterable[str]) -> None:
    if unknown := sorted(set(names) - set(known)):
        raise InputError(
            "неизвестно: {unknown}; допустимы: {known}",
            "unknown: {unknown}; use: {known}",
            unknown=", ".join(unknown),
            known=", ".join(sorted(known)),
        )


def require_distinct(pairs: Iterable[tuple[str, object]]) -> None:
    owners: dict[object, str] = {}
    for name, value in pairs:
        if (owner := owners.setdefault(value, name)) != name:
            raise InputError(
                "{value} задано и для {owner}, и для {name}",
                "{value} is given for both {owner} and {name}",
                value=value,
                owner=owner,
                name=name,
            )


Address = Annotated[str, AfterValidator(normal_address)]
Code = Annotated[int, Field(ge=0, le=65535, strict=True)]


class ModeCodes(Settings):
    """The numbers that stand for the choices of a channel, where no source gives them."""

    input_modes: dict[str, Code] = Field(default_factory=dict)
    k_methods: dict[str, Code] = Field(default_factory=dict)

    @field_validator("input_modes")
    @classmethod
    def _one_code_for_each_mode(cls, codes: dict[str, int]) -> dict[str, int]:
        require_known(codes, INPUT_MODE.choices)
        require_distinct((INPUT_MODES | codes).items())
        return codes

    @field_validator("k_methods")
    @classmethod
    def _one_code_for_each_method(cls, codes: dict[str, int]) -> dict[str, int]:
        require_known(codes, K_METHOD.choices)
        require_distinct(codes.items())
        return codes

    def codes(self, name: str) -> dict[str, int]:
        return INPUT_MODES | self.input_modes if name == INPUT_MODE.name else self.k_methods

    def lacks_codes(self, name: str) -> bool:
        if name == INPUT_MODE.name:
            return "hf" not in self.input_modes
        return name == K_METHOD.name and not self.k_methods

    def choice(self, channel: Channel[str], code: int) -> str:
        for choice, known in self.codes(channel.name).items():
            if known == code:
                return choice
        raise BenchError(
            "{label}: код {code} неизвестен; укажите его в {name}s в файле стенда",
            "{label}: code {code} is unknown; add it to {name}s in the station file",
            label=channel.label,
            code=code,
            name=channel.name,
        )


class Ek270Settings(ModeCodes):
    model_config = ConfigDict(hide_input_in_errors=True)

    customer_code: SecretStr = SecretStr("0")
    supplier_code: SecretStr = SecretStr("0")
    device_address: str | None = Field(default=None, pattern=r"^[0-9A-Za-z]{1,32}$")
    wake_up: bool = False
    software_parity: bool = False
    addresses: dict[str, Address] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    checksum_format: Literal["as_sent", "decimal_to_hex", "hex_to_decimal"] | None = None

    @field_validator("customer_code", "supplier_code")
    @classmethod
    def _fits_a_frame(cls, code: SecretStr) -> SecretStr:
        if not re.fullmatch(r"[0-9A-Za-z]{1,32}", code.get_secret_value()):
            raise InputError(
                "код замка состоит из цифр и латинских букв",
                "a lock code consists of digits and Latin letters",
            )
        return code

    @field_validator("addresses")
    @classmethod
    def _one_address_for_each_channel(cls, addresses: dict[str, str]) -> dict[str, str]:
        require_known(addresses, CHANNELS)
        require_distinct((ADDRESSES | addresses).items())
        return addresses

    @field_validator("units")
    @classmethod
    def _units_exist(cls, units: dict[str, str]) -> dict[str, str]:
        kinds = {channel.kind for channel in CHANNELS.values()}
        symbols = {u.symbol for kind in kinds if issubclass(kind, Quantity) for u in kind.units}
        require_known(units.values(), {*symbols, *CONVERTED} - {""})
        return units
