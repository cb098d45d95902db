"""The figures of the methodology, each beside its clause."""

from poverka import (
    AbsolutePressure,
    DifferentialPressure,
    Duration,
    Flow,
    GaugePressure,
    Percent,
    TemperatureDifference,
)
from poverka.metrology.nozzles import STANDARD_ATMOSPHERE
from procedures.nozzle_rigs.trial import RELATIVE_PRESSURES

# Table 1
LOWEST_FLOW, HIGHEST_FLOW = Flow(0.0032, "m³/h"), Flow(65, "m³/h")
VACUUM_BOUNDS, OVERPRESSURE_BOUNDS = Percent(0.3, "%"), Percent(0.5, "%")
TIME_LIMIT = Percent(0.02, "%")

# 8.1
LEAK_SETTLING, LEAK_MEASURING = Duration(10, "min"), Duration(30, "min")
LEAK_TEST_DROP = DifferentialPressure(8, "kPa")
LEAK_TEST_PRESSURE = AbsolutePressure(750, "kPa")

# 8.2.2: what the passport's flows are multiplied by, and the highest pressure.
LOWEST_FLOW_AT_MOST, HIGHEST_FLOW_AT_LEAST = 1.10, 0.95
HIGHEST_OVERPRESSURE = STANDARD_ATMOSPHERE * RELATIVE_PRESSURES[1].value

# 10.2.1
CALIBRATOR_VACUUM = GaugePressure(50, "kPa")
NOZZLE_UNCERTAINTY = Percent(0.25, "%")
LARGEST_NOZZLE = Flow(200, "m³/h")

# 10.2.2, formulas (26), (44) and (50)
THERMOMETER_ERROR = TemperatureDifference(0.2, "K")
AREA_FACTOR_UNCERTAINTY = Percent(0.32, "%")
LOWEST_OVERPRESSURE = AbsolutePressure(360, "kPa")
