"""The figures of the methodology, each beside its clause."""

from poverka import AbsolutePressure, Current, Duration, Frequency, Percent, TemperatureDifference


def _kilopascals(low: float, high: float) -> tuple[AbsolutePressure, AbsolutePressure]:
    return AbsolutePressure(low, "kPa"), AbsolutePressure(high, "kPa")


# 3.1: the counter's and the generator's relative errors.
COUNTER_ERROR, GENERATOR_ERROR = 5e-7, 0.02

# 5.2
AIR_PRESSURES = _kilopascals(70, 106.7)

# 7.2.1
TRIAL_SHARE = 0.1

# 7.3
LEAK_PRESSURES = {"overpressure": _kilopascals(130, 135), "vacuum": _kilopascals(60, 75)}
LEAK_SETTLING = Duration(15, "min")
LEAK_SAMPLES, LEAK_STEP = 180, Duration(1, "s")

# 7.5.1
RANGE_TOLERANCE = 0.05
#: 7.5.1, 7.5.3.1, 7.5.6 and 7.5.7 each average this many readings.
READINGS = 3

# 7.5.3 to 7.5.5
DP_LIMIT = Percent(1, "%")
DP_SHARES = (0, 0.25, 0.5, 0.75, 1)
TEMPERATURE_LIMIT = TemperatureDifference(0.35, "K")
HUMIDITY_LIMIT = Percent(3, "%")

# 7.5.6. Formula (13) counts 10·F pulses, which takes ten seconds.
FREQUENCIES = [Frequency(hertz, "Hz") for hertz in (1, 100, 10000)]
COUNTING = Duration(10, "s")
FREQUENCY_LIMIT = Percent(0.01, "%")

# 7.5.7
CURRENTS = [Current(milliamperes, "mA") for milliamperes in (1, 4, 8, 12, 16, 20)]
CURRENT_LIMIT = Percent(0.1, "%")

# 7.5.8. The error of the discharge coefficient is zero at these pressures.
FLOW_FUNCTION_ERROR, GAS_CONSTANT_ERROR = Percent(0.00146, "%"), Percent(0.0348, "%")
EXPANSION_ERROR = 0.2

# 7.5.10
REPEATS = 10
REPEATABILITY_LIMIT = Percent(0.05, "%")


def calibrator_error(current: Current) -> Current:
    """3.1: that of the current calibrator."""
    return current * 0.00015 + Current(0.25 if current <= Current(5, "mA") else 1, "µA")
