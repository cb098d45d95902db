"""K(t, φ), by which humidity changes the flow through a critical nozzle.

The table is appendix А of МП 1721-13-2024. МП 1734-13-2025 has it too, with one cell different.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from poverka.errors import InputError
from poverka.quantity import Number, Percent, Temperature

#: Relative humidity in %, and temperature in °C.
Cell = tuple[int, int]

#: Printed as 0.9991, between neighbours that give the other value.
SUSPECT_CELL: Cell = (55, 23)
SUSPECT_CELL_CORRECTED = 0.99973

_COLDEST, _HOTTEST, _DRIEST, _WETTEST, _HUMIDITY_STEP = 10, 30, 10, 90, 5
# A row for each humidity, a column for each degree.
# fmt: off
_TABLE = {
    10: (1.00219, 1.00217, 1.00215, 1.00214, 1.00213, 1.00211, 1.00207,
         1.00206, 1.00204, 1.00202, 1.00200, 1.00199, 1.00197, 1.00191,
         1.00185, 1.00184, 1.00182, 1.00177, 1.00172, 1.00158, 1.00144),
    15: (1.00209, 1.00206, 1.00203, 1.00201, 1.00199, 1.00196, 1.00192,
         1.00189, 1.00187, 1.00184, 1.00180, 1.00178, 1.00175, 1.00168,
         1.00160, 1.00157, 1.00153, 1.00151, 1.00148, 1.00128, 1.00107),
    20: (1.00198, 1.00195, 1.00191, 1.00188, 1.00185, 1.00181, 1.00176,
         1.00173, 1.00169, 1.00165, 1.00160, 1.00156, 1.00152, 1.00144,
         1.00135, 1.00130, 1.00124, 1.00116, 1.00108, 1.00090, 1.00072),
    25: (1.00187, 1.00183, 1.00179, 1.00175, 1.00171, 1.00166, 1.00161,
         1.00156, 1.00151, 1.00146, 1.00140, 1.00133, 1.00126, 1.00118,
         1.00110, 1.00098, 1.00095, 1.000855, 1.00076, 1.00062, 1.00047),
    30: (1.00177, 1.00172, 1.00167, 1.00162, 1.00157, 1.00152, 1.00146,
         1.00140, 1.00133, 1.00127, 1.00120, 1.00111, 1.00103, 1.00094,
         1.00085, 1.00075, 1.00066, 1.00055, 1.00044, 1.00033, 1.00022),
    35: (1.00166, 1.00161, 1.00155, 1.00150, 1.00144, 1.00137, 1.00130,
         1.00123, 1.00115, 1.00108, 1.00100, 1.00090, 1.00080, 1.00070,
         1.00059, 1.00048, 1.00037, 1.00025, 1.00012, 0.99999, 0.99986),
    40: (1.00156, 1.00150, 1.00143, 1.00137, 1.00130, 1.00122, 1.00114,
         1.00106, 1.00097, 1.00087, 1.00080, 1.00069, 1.00057, 1.00046,
         1.00034, 1.00029, 1.00008, 0.99994, 0.9998, 0.99965, 0.9995),
    45: (1.00146, 1.00138, 1.00130, 1.00123, 1.00116, 1.00105, 1.00093,
         1.00083, 1.00074, 1.00067, 1.00060, 1.00050, 1.00039, 1.00023,
         1.00007, 0.99994, 0.9998, 0.99965, 0.9995, 0.9993, 0.99915),
    50: (1.00135, 1.00127, 1.00118, 1.00110, 1.00102, 1.00087, 1.00072,
         1.00062, 1.00051, 1.00045, 1.00040, 1.00031, 1.00012, 0.99996,
         0.9998, 0.9997, 0.9995, 0.99935, 0.9992, 0.9990, 0.9988),
    55: (1.00125, 1.00116, 1.00106, 1.00097, 1.00089, 1.00076, 1.00062,
         1.00051, 1.00039, 1.00030, 1.00020, 1.00003, 0.99986, 0.9991,
         0.9996, 0.9994, 0.9992, 0.9990, 0.9988, 0.9986, 0.9984),
    60: (1.00114, 1.00104, 1.00094, 1.00085, 1.00075, 1.00064, 1.00052,
         1.00039, 1.00026, 1.00013, 1.00000, 0.9998, 0.9996, 0.99945,
         0.9993, 0.9991, 0.9989, 0.99865, 0.9984, 0.9982, 0.9980),
    65: (1.00103, 1.00093, 1.00082, 1.00072, 1.00061, 1.00049, 1.00036,
         1.00022, 1.00008, 0.99994, 0.9998, 0.9996, 0.9994, 0.9993,
         0.9991, 0.9989, 0.9986, 0.9984, 0.9981, 0.9978, 0.99755),
    70: (1.00093, 1.00082, 1.00070, 1.00059, 1.00047, 1.00034, 1.00021,
         1.00006, 0.9999, 0.99975, 0.9996, 0.9994, 0.9992, 0.9990,
         0.9988, 0.9986, 0.9983, 0.9981, 0.9978, 0.9975, 0.9973),
    75: (1.00083, 1.00070, 1.00057, 1.00046, 1.00033, 1.00020, 1.00006,
         0.9999, 0.9997, 0.99955, 0.9994, 0.9992, 0.9990, 0.9988,
         0.99855, 0.9983, 0.9981, 0.9978, 0.9975, 0.9972, 0.9969),
    80: (1.00072, 1.00058, 1.00045, 1.00032, 1.00019, 1.00005, 0.9999,
         0.99975, 0.9995, 0.99935, 0.9992, 0.9990, 0.9988, 0.99855,
         0.9983, 0.9981, 0.9978, 0.9975, 0.9972, 0.99685, 0.9965),
    85: (1.00062, 1.00048, 1.00034, 1.00019, 1.00005, 0.9999, 0.99975,
         0.99955, 0.99935, 0.99918, 0.9990, 0.9988, 0.9986, 0.9983,
         0.9980, 0.9978, 0.9975, 0.9972, 0.99685, 0.9965, 0.9962),
    90: (1.00051, 1.00037, 1.00023, 1.00007, 0.9999, 0.99975, 0.9996,
         0.9994, 0.9992, 0.9990, 0.9988, 0.99855, 0.9983, 0.9981,
         0.9978, 0.9975, 0.9972, 0.9968, 0.9965, 0.9962, 0.9959),
}
# fmt: on


@dataclass(frozen=True)
class HumidityTable:
    #: Cells that differ from the table above.
    amendments: Mapping[Cell, float] = field(default_factory=dict)

    def covers(self, temperature: Temperature, humidity: Percent) -> bool:
        return (
            _COLDEST <= temperature.to("°C") <= _HOTTEST and _DRIEST <= humidity.value <= _WETTEST
        )

    def weights(self, temperature: Temperature, humidity: Percent) -> dict[Cell, float]:
        """The share of each cell in the bilinear interpolation. Nothing is extrapolated."""
        if not self.covers(temperature, humidity):
            raise InputError(
                "{t} и {rh} вне таблицы поправок на влажность: от 10 до 30 °C, от 10 до 90 %",
                "{t} and {rh} are outside the humidity table: 10 to 30 °C, 10 to 90 %",
                t=temperature,
                rh=humidity,
            )
        return {
            (row, column): row_share * column_share
            for row, row_share in _neighbours(humidity.value, _HUMIDITY_STEP)
            for column, column_share in _neighbours(temperature.to("°C"), 1)
        }

    def factor(self, temperature: Temperature, humidity: Percent) -> Number:
        import numpy as np

        weights = self.weights(temperature, humidity)
        cells = [self.amendments.get((rh, t), _TABLE[rh][t - _COLDEST]) for rh, t in weights]
        # Not `dot`, whose last bit depends on the processor: a recheck looks flows up by value.
        k = np.multiply(list(weights.values()), cells).sum()
        return Number.calculated(float(k), "", temperature, humidity)


def _neighbours(value: float, step: int) -> list[tuple[int, float]]:
    below = int(value // step) * step
    beyond = (value - below) / step
    return [(below, 1 - beyond), (below + step, beyond)] if beyond else [(below, 1.0)]
