"""What an EK270 shows and stores, whichever way it is reached. Menu names are the methodology's."""

from poverka import (
    AbsolutePressure,
    Action,
    Channel,
    Density,
    DifferentialPressure,
    Duration,
    Number,
    Percent,
    PulseWeight,
    Temperature,
    Text,
    Volume,
)


def _pressure(name: str, ru: str, en: str) -> Channel[AbsolutePressure]:
    return Channel(name, AbsolutePressure, Text(ru, en), "kPa")


def _temperature(name: str, ru: str, en: str) -> Channel[Temperature]:
    return Channel(name, Temperature, Text(ru, en), "°C")


def _difference(name: str, ru: str, en: str) -> Channel[DifferentialPressure]:
    return Channel(name, DifferentialPressure, Text(ru, en), "kPa")


def _fraction(name: str, ru: str, en: str) -> Channel[Percent]:
    return Channel(name, Percent, Text(f"молярная доля: {ru}", f"mole fraction of {en}"), "%")


def _text(name: str, ru: str, en: str) -> Channel[str]:
    return Channel(name, str, Text(ru, en))


# What the sensors measure. Beyond its alarm limits the conversion takes a substitute instead.
PRESSURE = _pressure("pressure", "измеренное абсолютное давление", "measured absolute pressure")
TEMPERATURE = _temperature("temperature", "измеренная температура газа", "measured gas temperature")
AMBIENT_TEMPERATURE = _temperature(
    "ambient_temperature", "температура окружающей среды", "ambient temperature"
)
DP = _difference("dp", "разность давлений «dpТек»", "differential pressure 'dpТек'")
DP_UNCORRECTED = _difference(
    "dp_uncorrected", "разность давлений «dpИзм»", "uncorrected differential pressure 'dpИзм'"
)
CONVERSION_FACTOR = Channel(
    "conversion_factor", Number, Text("коэффициент коррекции C", "conversion factor C")
)
WORKING_VOLUME = Channel(
    "working_volume", Volume, Text("общий рабочий объём", "total volume at line conditions"), "m³"
)

SOFTWARE_VERSION = _text("software_version", "версия ПО «ВерсМ»", "software version 'VersM'")
SOFTWARE_CHECKSUM = _text("software_checksum", "контрольная сумма «ТестМ»", "checksum 'ChkM'")
PRESSURE_SENSOR_SERIAL = _text(
    "pressure_sensor_serial", "номер датчика давления", "pressure sensor's serial number"
)
TEMPERATURE_SENSOR_SERIAL = _text(
    "temperature_sensor_serial", "номер датчика температуры", "temperature sensor's serial number"
)
DP_SENSOR_SERIAL = _text(
    "dp_sensor_serial", "номер датчика разности давлений", "dp sensor's serial number"
)
METER_SERIAL = _text("meter_serial", "номер счётчика газа", "gas meter's serial number")
PRESSURE_RANGE_LOW = _pressure(
    "pressure_range_low", "нижний предел датчика давления", "pressure sensor's lower limit"
)
PRESSURE_RANGE_HIGH = _pressure(
    "pressure_range_high", "верхний предел датчика давления", "pressure sensor's upper limit"
)
TEMPERATURE_RANGE_LOW = _temperature(
    "temperature_range_low", "нижний предел датчика температуры", "temperature sensor's lower limit"
)
TEMPERATURE_RANGE_HIGH = _temperature(
    "temperature_range_high",
    "верхний предел датчика температуры",
    "temperature sensor's upper limit",
)
DP_RANGE_HIGH = _difference(
    "dp_range_high", "верхний предел датчика разности давлений", "dp sensor's upper limit"
)
BASE_PRESSURE = _pressure("base_pressure", "стандартное давление", "base pressure")
BASE_TEMPERATURE = _temperature("base_temperature", "стандартная температура", "base temperature")
PULSE_WEIGHT = Channel(
    "pulse_weight", PulseWeight, Text("коэффициент Cp входа DE1", "Cp of input DE1"), "imp/m³"
)
MEASUREMENT_CYCLE = Channel(
    "measurement_cycle", Duration, Text("период измерений", "measurement cycle"), "s"
)
K_METHOD = Channel(
    "k_method",
    str,
    Text("метод расчёта коэффициента сжимаемости", "compressibility method"),
    choices={
        "gost30319.2": Text("ГОСТ 30319.2-2015", "GOST 30319.2-2015"),
        "gost30319.3": Text("ГОСТ 30319.3-2015", "GOST 30319.3-2015"),
        "constant": Text("условно-постоянная величина", "constant K"),
    },
)

# What a verification changes.
INPUT_MODE = Channel(
    "input_mode",
    str,
    Text("режим входа DE1", "mode of input DE1"),
    choices={
        "lf": Text("«Импульсный вход» (НЧ)", "pulse input (LF)"),
        "hf": Text("«ВЧ.вход» (ВЧ)", "high-frequency input (HF)"),
        "encoder": Text("энкодер", "encoder"),
        "off": Text("выключен", "off"),
    },
)
PRESSURE_ALARM_LOW = _pressure("pressure_alarm_low", "граница Pmin", "alarm limit Pmin")
PRESSURE_ALARM_HIGH = _pressure("pressure_alarm_high", "граница Pmax", "alarm limit Pmax")
TEMPERATURE_ALARM_LOW = _temperature("temperature_alarm_low", "граница Tmin", "alarm limit Tmin")
TEMPERATURE_ALARM_HIGH = _temperature("temperature_alarm_high", "граница Tmax", "alarm limit Tmax")
DP_CORRECTION = _difference("dp_correction", "коррекция нуля «dpКор»", "zero correction 'dpКор'")
CONSTANT_K = Channel(
    "constant_k", Number, Text("подстановочный коэффициент сжимаемости", "substitute K")
)
BASE_DENSITY = Channel(
    "base_density", Density, Text("плотность при стандартных условиях", "base density"), "kg/m³"
)
#: The gas, by the component names of `poverka.metrology.gas`.
FRACTIONS = {
    channel.name: channel
    for channel in (
        _fraction("methane", "метан", "methane"),
        _fraction("ethane", "этан", "ethane"),
        _fraction("propane", "пропан", "propane"),
        _fraction("isobutane", "и-бутан", "isobutane"),
        _fraction("n_butane", "н-бутан", "n-butane"),
        _fraction("isopentane", "и-пентан", "isopentane"),
        _fraction("n_pentane", "н-пентан", "n-pentane"),
        _fraction("hexane", "н-гексан", "n-hexane"),
        _fraction("nitrogen", "азот", "nitrogen"),
        _fraction("carbon_dioxide", "диоксид углерода", "carbon dioxide"),
        _fraction("hydrogen", "водород", "hydrogen"),
        _fraction("helium", "гелий", "helium"),
    )
}

OPEN_LOCK = Action(
    "open_lock", Text("откройте замок поставщика", "open the supplier's lock"), repeatable=True
)
CLOSE_LOCK = Action(
    "close_lock",
    Text("закройте замок поставщика", "close the supplier's lock"),
    repeatable=True,
    urgent=True,
)

#: Every channel above. Passports and station files reach some of them only by these names.
CHANNELS = {
    **{value.name: value for value in list(globals().values()) if isinstance(value, Channel)},
    **FRACTIONS,
}
