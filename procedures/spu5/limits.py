"""The figures of the methodology, each beside its clause."""

from poverka import (
    AbsolutePressure,
    DifferentialPressure,
    Duration,
    Flow,
    GaugePressure,
    Percent,
    Temperature,
    TemperatureDifference,
)

# Table 1
HIGHEST_FLOWS = [Flow(q, "m³/h") for q in (280, 160, 100, 70, 65, 40, 25, 16, 10, 6)]
LOWEST_FLOWS = [
    *(Flow(q, "m³/h") for q in (1, 0.8, 0.6, 0.5, 0.4, 0.35, 0.25, 0.16, 0.1)),
    *(Flow(q, "m³/h") for q in (0.05, 0.04, 0.025, 0.016, 0.01, 0.006, 0.003)),
]
#: By modification.
CONFIDENCE_BOUNDS = {1: Percent(0.3, "%"), 2: Percent(0.35, "%")}
NOZZLE_UNCERTAINTY = {1: Percent(0.25, "%"), 2: Percent(0.3, "%")}
ABSOLUTE_RANGE = (AbsolutePressure(80, "kPa"), AbsolutePressure(110, "kPa"))
ABSOLUTE_LIMIT = AbsolutePressure(0.24, "kPa")
VACUUM_SPAN, VACUUM_LIMIT = DifferentialPressure(100, "kPa"), DifferentialPressure(0.5, "kPa")
DP_SPAN, DP_LIMIT = DifferentialPressure(25, "kPa"), DifferentialPressure(0.025, "kPa")
TEMPERATURE_LIMIT = TemperatureDifference(0.3, "K")
TIME_LIMIT = Percent(0.025, "%")

# 8.1
LEAK_TEST_DROP = (DifferentialPressure(3, "kPa"), DifferentialPressure(5, "kPa"))
#: The default of both the settling and the measurement.
LEAK_TIME = Duration(10, "min")

# 8.2.2
FLOW_TOLERANCE = 0.05

# 10.1: the points, and their tolerance, as shares of a channel's range.
PRESSURE_SHARES = (0, 0.25, 0.5, 0.75, 1)
PRESSURE_TOLERANCE = 0.05
HOLD_AT_TOP = Duration(1, "min")

# 10.2: the middle and half the width of 10 to 11, 19 to 21 and 29 to 30 °C.
TEMPERATURE_POINTS = [
    (Temperature(middle, "°C"), TemperatureDifference(half, "K"))
    for middle, half in ((10.5, 0.5), (20, 1), (29.5, 0.5))
]

# 10.3
INTERVALS = (Duration(100, "s"), Duration(3600, "s"))
#: It gives them no tolerance. Beyond this share it is another interval.
INTERVAL_TOLERANCE = 0.01

# 10.4.1, formulas (20) and (23)
COMPRESSIBILITY_ERROR = Percent(0.0029, "%")
METER_TO_NOZZLE_DIFFERENCE = TemperatureDifference(0.5, "K")

# 10.4.2
CALIBRATOR_VACUUM = GaugePressure(65, "kPa")

# Appendix А: the one cell in which this copy of the humidity table differs from UPRA's.
HUMIDITY_AMENDMENTS = {(70, 29): 0.99755}
