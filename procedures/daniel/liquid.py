"""Carrying a volume from the conditions of one place to those of another: 7.2.1 and appendix В."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

from poverka import BenchError, Density, Number, Percent, Temperature, Volume
from poverka.metrology.oil import Oil, oil_at_15, oil_from
from procedures.daniel import limits
from procedures.daniel.measurement import Measurement, Spot
from procedures.daniel.passport import Liquid

Factors = dict[str, Number]

# Table В.1 ends just above it for every family.
_HEAVIEST = Density(1163, "kg/m³")


@dataclass(frozen=True)
class Fluid:
    """The liquid during one measurement."""

    liquid: Liquid
    oil: Oil | None
    water: Percent | None

    @classmethod
    def during(cls, liquid: Liquid, measurement: Measurement) -> "Fluid":
        water = measurement.water or liquid.water
        if water and water > limits.MOST_WATER:
            raise BenchError(
                "доля воды {water} больше {most} (п. 4.2)",
                "the water content of {water} is over {most} (4.2)",
                water=water,
                most=limits.MOST_WATER,
            )
        oil, spot = None, measurement.densitometer
        if liquid.family and liquid.sample:
            sample = liquid.sample
            oil = oil_from(liquid.family, sample.density, sample.temperature, sample.pressure)
        elif liquid.family and measurement.density and spot:
            oil = oil_from(liquid.family, measurement.density, spot.temperature, spot.pressure)
        return cls(liquid, oil, water)

    def require_in_range(self, spot: Spot) -> None:
        """An `InputError` where appendix В gives no factors."""
        self._factors(spot)

    def carry(self, volume: Volume, source: Spot, target: Spot) -> tuple[Volume, Factors, Factors]:
        """The volume at the target, and the factors of each place by their symbols."""
        at_source, at_target = self._factors(source), self._factors(target)
        if self.liquid.kind == "water":
            warmer, denser = (
                target.temperature - source.temperature,
                target.pressure - source.pressure,
            )
            at_source = {
                "CTZ": Number.calculated(1 + limits.WATER_EXPANSION * warmer.to("K"), "", warmer),
                "CPZ": Number.calculated(
                    1 - limits.WATER_COMPRESSIBILITY * denser.to("MPa"), "", denser
                ),
            }
        carried = volume.to("m³")
        for factor in at_source.values():
            carried *= factor.value
        for factor in at_target.values():
            carried /= factor.value
        inputs = volume, *at_source.values(), *at_target.values()
        return Volume.calculated(carried, "m³", *inputs), at_source, at_target

    def _factors(self, spot: Spot) -> Factors:
        if self.liquid.family:
            oil = cast(Oil, self.oil)
            return {
                "CTL": oil.ctl(spot.temperature),
                "CPL": oil.cpl(spot.temperature, spot.pressure),
            }
        if self.liquid.kind == "hydrocarbon":
            return dict(zip(("Ct", "Cp"), cast(tuple[Number, Number], spot.entered), strict=True))
        return {}

    def expansion(self, temperature: Temperature) -> float:
        """β, per kelvin."""
        if self.oil:
            return self.oil.expansion(temperature, self.water)
        return self.liquid.expansion or limits.WATER_EXPANSION


def least_expansion(liquid: Liquid) -> float:
    """β before anything is measured. What is to be read in line is taken at its most favourable."""
    oil, sample = None, liquid.sample
    if liquid.family and sample:
        oil = oil_from(liquid.family, sample.density, sample.temperature, sample.pressure)
    elif liquid.family:
        oil = oil_at_15(liquid.family, _HEAVIEST)
    water = limits.MOST_WATER if liquid.water_in_line else liquid.water
    return Fluid(liquid, oil, water).expansion(liquid.temperature)


def largest_expansion(states: Sequence[tuple[Fluid, Temperature]]) -> float:
    """βmax of (35) and (Г.14): at the lowest ρ15, the least water and the highest temperature."""
    fluids = [fluid for fluid, _ in states]
    oil = min((f.oil for f in fluids if f.oil), key=lambda oil: oil.density15, default=None)
    water = min((fluid.water for fluid in fluids if fluid.water), default=None)
    return Fluid(fluids[0].liquid, oil, water).expansion(max(t for _, t in states))
