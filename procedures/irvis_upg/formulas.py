"""The methodology's formulas, by number."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from poverka import (
    AbsolutePressure,
    Area,
    DifferentialPressure,
    Flow,
    Number,
    Percent,
    Temperature,
    Text,
)
from poverka.metrology.uncertainty import Term
from procedures.irvis_upg import limits
from procedures.irvis_upg.passport import IrvisPassport
from procedures.nozzle_rigs.passport import CertifiedNozzle, total_flow

_PRESSURE = Text("Давление в ресивере", "Pressure in the receiver")
_DROP = Text("Перепад давления, % предела", "Pressure drop, % of its limit")
_TEMPERATURE = Text("Температура", "Temperature")


def throttling(
    outlet: AbsolutePressure, receiver: AbsolutePressure, air: Temperature, flow: Flow, area: Area
) -> Number:
    """(4): the pressure in the nozzle block over the total pressure in the receiver."""
    speed = flow.to("m³/h") / (3600 * area.to("m²"))
    dynamic = 0.5 * (1.288 - 0.0041 * air.to("°C")) * speed**2
    return Number.calculated(
        outlet.to("Pa") / (receiver.to("Pa") + dynamic), "", outlet, receiver, air
    )


@dataclass(frozen=True)
class FlowState:
    """The rig at one point of flow."""

    passport: IrvisPassport
    nozzles: Sequence[CertifiedNozzle]
    pressure: AbsolutePressure
    temperature: Temperature
    drop: DifferentialPressure
    #: γΔP of (21).
    drop_error: Percent

    def _pressure_error(self) -> Percent:
        """(22)."""
        sensor = self.passport.pressure_sensor
        error = sensor.error.value * (sensor.upper_limit / self.pressure)
        return Percent.calculated(error, "%", self.pressure)

    def _temperature_error(self) -> Percent:
        """(23)."""
        error = self.passport.thermohygrometer.temperature_error.to("K") / self.temperature.to("K")
        return Percent.calculated(error * 100, "%", self.temperature)

    def _drop_term(self, pascals: float) -> Term:
        """(21) times ΔP/P. The drop cancels, so this holds at ΔP = 0 too."""
        error = Percent.calculated(self.drop_error.value, "%", self.drop_error, self.drop)
        top = self.passport.dp_sensor.upper_limit.to("Pa")
        return Term("ΔP", _DROP, error, "as_stated", top / pascals)

    def working_terms(self) -> list[Term]:
        """(18), with (19) and (20). The error is their root sum of squares, in %."""
        passport, celsius = self.passport, self.temperature.to("°C")
        receiver, drop = self.pressure.to("Pa"), self.drop.to("Pa")
        growth, total = passport.expansion * (celsius - 20), total_flow(self.nozzles)  # (5)
        nozzles = [
            Term(
                "Q",
                Text("Сопло № {n}", "Nozzle No. {n}").format(n=nozzle.serial),
                Percent(
                    math.hypot(nozzle.uncertainty.value, growth * passport.expansion_error), "%"
                ),
                "as_stated",
                nozzle.flow / total,
            )
            for nozzle in self.nozzles
        ]
        humidity = passport.thermohygrometer.humidity_error
        k_humidity = 0.001178 * math.exp(6.51625 + 0.06199 * celsius) / receiver
        return [
            *nozzles,
            self._drop_term(receiver + drop),
            Term("P", _PRESSURE, self._pressure_error(), "as_stated", drop / (receiver + drop)),
            Term(
                "C",
                Text("Функция критического потока", "Critical flow function"),
                limits.FLOW_FUNCTION_ERROR,
                "as_stated",
            ),
            # (18) adds Kψ·δψ unsquared, which is what this sensitivity gives.
            Term(
                "ψ",
                Text("Влажность", "Humidity"),
                humidity,
                "as_stated",
                math.sqrt(k_humidity / humidity.value),
            ),
            Term(
                "t", _TEMPERATURE, self._temperature_error(), "as_stated", math.hypot(0.5, growth)
            ),
            Term(
                "R",
                Text("Газовая постоянная", "Gas constant"),
                limits.GAS_CONSTANT_ERROR,
                "as_stated",
                0.5,
            ),
        ]

    def standard_terms(self, working_error: Percent) -> list[Term]:
        """(24)."""
        working = Text("Расход при рабочих условиях", "Flow at working conditions")
        return [
            Term("Q", working, working_error, "as_stated"),
            Term("P", _PRESSURE, self._pressure_error(), "as_stated"),
            self._drop_term(self.pressure.to("Pa")),
            Term("t", _TEMPERATURE, self._temperature_error(), "as_stated"),
        ]
