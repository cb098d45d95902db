"""The figures of the methodology, each beside its clause."""

from poverka import Density, Duration, Number, Percent, Temperature, TemperatureDifference

# The introduction and table 2
FIRST_RANK, SECOND_RANK = Percent(0.06, "%"), Percent(0.1, "%")
INTERVAL_MONTHS = 48
COMPUTER_ERROR = Percent(0.025, "%")
THERMOMETER_ERROR = TemperatureDifference(0.2, "K")
#: A gauge's class. The register does not tell a gauge from a transmitter, which has 0.5 %.
PRESSURE_ERROR = Percent(0.6, "%")
DENSITY_ERROR = Density(0.3, "kg/m³")
WATER_ERROR = Percent(0.1, "%")

# 2.2: fewer pulses than this must be counted with fractions of a period.
WHOLE_PULSES = Number(10000)

# 4.2, 4.4 to 4.6
MOST_WATER = Percent(5, "%")
FLOW_TOLERANCE = 0.025
TEMPERATURE_CHANGE = TemperatureDifference(0.2, "K")
WATER_TEMPERATURES = (Temperature(10, "°C"), Temperature(30, "°C"))

# 5.5
LEAK_WATCH = Duration(5, "min")

# 6.3
COMPARISON_RATIO = 3
COMPARISON_RUNS, WORKING_RUNS, CONTROL_RUNS, MASTER_RUNS = 3, 5, 7, 5
#: The recommended step between points, as a share of the top flow.
WIDEST_STEP = 0.2
MOST_PASSES = 20

# 7.2.1: the prover's base temperature in °C, and water's coefficients per K and per MPa.
BASE_CELSIUS = 20
PRESSURE_FACTOR = 0.95
WATER_EXPANSION, WATER_COMPRESSIBILITY = 2.6e-4, 4.91e-4

# (32), (Г.12), (Г.20)
SCATTER, MASTER_SCATTER = Percent(0.05, "%"), Percent(0.02, "%")
MASTER_ERROR = Percent(0.1, "%")

# 7.1.6, 8.4
CONTROL_ERROR, RESERVE_ERROR = Percent(0.1, "%"), Percent(0.15, "%")
