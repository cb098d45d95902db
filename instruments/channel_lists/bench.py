"""The channels and actions of bench instruments. Drivers name their methods after these."""

from poverka import (
    AbsolutePressure,
    Action,
    Channel,
    Current,
    DifferentialPressure,
    Duration,
    Flow,
    Frequency,
    GaugePressure,
    Number,
    Percent,
    Temperature,
    Text,
)

ABSOLUTE_PRESSURE = Channel(
    "absolute_pressure", AbsolutePressure, Text("абсолютное давление", "absolute pressure"), "kPa"
)
GAUGE_PRESSURE = Channel(
    "gauge_pressure", GaugePressure, Text("избыточное давление", "gauge pressure"), "kPa"
)
DIFFERENTIAL_PRESSURE = Channel(
    "differential_pressure",
    DifferentialPressure,
    Text("разность давлений", "differential pressure"),
    "kPa",
)
VENT = Action(
    "vent",
    Text("плавно сбросьте давление в атмосферу", "vent the pressure slowly"),
    repeatable=True,
    urgent=True,
)

TEMPERATURE = Channel("temperature", Temperature, Text("температура", "temperature"), "°C")

AIR_TEMPERATURE = Channel(
    "air_temperature", Temperature, Text("температура воздуха", "air temperature"), "°C"
)
HUMIDITY = Channel("humidity", Percent, Text("относительная влажность", "relative humidity"), "%")
ATMOSPHERIC_PRESSURE = Channel(
    "atmospheric_pressure",
    AbsolutePressure,
    Text("атмосферное давление", "atmospheric pressure"),
    "kPa",
)

PULSE_FREQUENCY = Channel(
    "pulse_frequency", Frequency, Text("частота импульсов", "pulse frequency"), "Hz"
)
PULSE_COUNT = Channel("pulse_count", Number, Text("число импульсов в пачке", "pulses in the burst"))
BURST = Action("burst", Text("запустите одну пачку импульсов", "start one burst of pulses"))
OUTPUT_OFF = Action(
    "output_off", Text("выключите выход", "switch the output off"), repeatable=True, urgent=True
)

ELAPSED = Channel("elapsed", Duration, Text("время выдержки", "time held"), "s")
START = Action("start", Text("запустите отсчёт с нуля", "start timing from zero"))

FREQUENCY = Channel("frequency", Frequency, Text("частота", "frequency"), "Hz")
OUTPUT_ON = Action("output_on", Text("включите выход", "switch the output on"), repeatable=True)
PERIOD = Channel("period", Duration, Text("период импульсов", "period of the pulses"), "s")
CURRENT = Channel("current", Current, Text("постоянный ток", "direct current"), "mA")

# A piston calibrator gives these three, of the air inside it, for each stroke.
MEASURE = Action("measure", Text("выполните одно измерение", "take one measurement"))
CELL = Channel("cell", str, Text("номер ячейки", "cell"))
#: Of several cells on one base, the one that took the last stroke.
MEASURING_CELL = Channel("measuring_cell", str, Text("измерившая ячейка", "cell that measured"))
FLOW = Channel("flow", Flow, Text("объёмный расход", "volume flow"), "m³/h")
