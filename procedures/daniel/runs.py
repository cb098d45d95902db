"""From a measurement to its volume, flow and factor: 7.1.1, 7.2.1 to 7.2.5, Г.1 and Г.2."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import cast

from poverka import (
    BenchError,
    Flow,
    Frequency,
    Number,
    PulseWeight,
    Quantity,
    Temperature,
    Text,
    Volume,
)
from procedures.daniel import limits
from procedures.daniel.liquid import Factors, Fluid
from procedures.daniel.measurement import Measurement, Spot
from procedures.daniel.passport import DanielPassport
from procedures.daniel.standards import Prover


@dataclass(frozen=True)
class MasterShare:
    """One master meter's part in a measurement of the meter."""

    k_factor: PulseWeight
    volume: Volume
    flow: Flow
    factors: Factors


@dataclass
class Run:
    """A measurement, worked out. The device is the meter or, in appendix Г, a master meter."""

    measurement: Measurement
    fluid: Fluid
    pulses: Number
    #: By the standard, at the device's conditions.
    volume: Volume
    flow: Flow
    #: K or MF.
    factor: Quantity
    at_standard: Factors = field(default_factory=dict)
    at_device: Factors = field(default_factory=dict)
    shares: Mapping[int, MasterShare] = field(default_factory=dict)
    rejected: Text | None = None

    @property
    def frequency(self) -> Frequency:
        """(24)."""
        time = self.measurement.time
        return Frequency.calculated(self.pulses.value / time.to("s"), "Hz", self.pulses, time)

    @property
    def standard_temperature(self) -> Temperature:
        """Where β is taken: in the warmest master meter, by (35) and (Г.14), or in the prover."""
        measurement = self.measurement
        spots = [spot for _, spot in measurement.masters.values()]
        otherwise = cast(Spot, measurement.prover or measurement.meter)
        return max(spot.temperature for spot in spots or [otherwise])


def wall_factors(prover: Prover, measurement: Measurement) -> Factors:
    """CTS by (8.1) or (8.2), and CPS by (9)."""
    spot = cast(Spot, measurement.prover)
    warmer = spot.temperature.to("°C") - limits.BASE_CELSIUS
    inputs = [spot.temperature]
    if prover.bar_expansion is None:
        cts = 1 + 3 * prover.expansion * warmer
    else:
        inputs.append(cast(Temperature, measurement.bar_temperature))
        bar = inputs[1].to("°C") - limits.BASE_CELSIUS
        cts = (1 + prover.expansion * warmer) * (1 + prover.bar_expansion * bar)
    strain = spot.pressure.to("MPa") / prover.modulus.to("MPa") * (prover.diameter / prover.wall)
    cps = 1 + strain * (limits.PRESSURE_FACTOR if prover.pressure_factor else 1)
    return {
        "CTS": Number.calculated(cts, "", *inputs),
        "CPS": Number.calculated(cps, "", spot.pressure),
    }


@dataclass(frozen=True)
class Calculator:
    passport: DanielPassport
    prover: Prover | None

    def master_run(self, measurement: Measurement) -> Run:
        """(Г.2) to (Г.8)."""
        ((pulses, spot),) = measurement.masters.values()
        fluid = self._fluid(measurement, pulses)
        volume, at_standard, at_device = self._by_prover(measurement, fluid, spot)
        factor = PulseWeight.calculated(pulses.value / volume.value, "imp/m³", pulses, volume)
        return Run(
            measurement,
            fluid,
            pulses,
            volume,
            _flow(volume, measurement),
            factor,
            at_standard,
            at_device,
        )

    def meter_run(self, measurement: Measurement, masters: Mapping[int, PulseWeight]) -> Run:
        """(6), (14) or (19); (21); (27) or (30). `masters` are their K at this point."""
        pulses, meter = cast(Number, measurement.pulses), cast(Spot, measurement.meter)
        fluid = self._fluid(measurement, pulses)
        at_standard: Factors = {}
        at_device: Factors = {}
        shares = {}
        if measurement.weighed:
            volume = measurement.weighed.in_unit("m³")
        elif measurement.prover:
            volume, at_standard, at_device = self._by_prover(measurement, fluid, meter)
        else:
            volume = Volume(0, "m³")
            for number, (count, spot) in measurement.masters.items():
                k = masters[number]
                own = Volume.calculated(count.value / k.to("imp/m³"), "m³", count, k)  # (7)
                carried, factors, at_device = fluid.carry(own, spot, meter)
                shares[number] = MasterShare(k, own, _flow(own, measurement), factors)
                volume += carried
        if volume.value <= 0:
            raise BenchError("эталон не измерил объёма", "the standard measured no volume")
        flows = [share.flow for share in shares.values()] or [_flow(volume, measurement)]
        flow, factor = sum(flows[1:], flows[0]), self._factor(pulses, volume)
        return Run(measurement, fluid, pulses, volume, flow, factor, at_standard, at_device, shares)

    def indicated(self, run: Run) -> Volume:
        """(1)."""
        passport = self.passport
        volume = run.pulses.value / passport.k_factor.to("imp/m³") * passport.meter_factor.value
        return Volume.calculated(volume, "m³", run.pulses)

    def _factor(self, pulses: Number, volume: Volume) -> Quantity:
        passport = self.passport
        if passport.factor == "K":
            k = pulses.value * passport.meter_factor.value / volume.value
            return PulseWeight.calculated(k, "imp/m³", pulses, volume)
        mf = volume.value * passport.k_factor.to("imp/m³") / pulses.value
        return Number.calculated(mf, "", pulses, volume)

    def _fluid(self, measurement: Measurement, pulses: Number) -> Fluid:
        if pulses.value <= 0 or measurement.time.value <= 0:
            raise BenchError(
                "измерение не состоялось: {n} импульсов за {t}",
                "the measurement did not take place: {n} pulses in {t}",
                n=pulses,
                t=measurement.time,
            )
        return Fluid.during(self.passport.liquid, measurement)

    def _by_prover(
        self, measurement: Measurement, fluid: Fluid, device: Spot
    ) -> tuple[Volume, Factors, Factors]:
        prover = cast(Prover, self.prover)
        walls = wall_factors(prover, measurement)
        base = prover.volumes[cast(str, measurement.detectors)].to("m³")
        swept = Volume.calculated(
            base * walls["CTS"].value * walls["CPS"].value, "m³", *walls.values()
        )
        volume, at_prover, at_device = fluid.carry(swept, cast(Spot, measurement.prover), device)
        return volume, walls | at_prover, at_device


def _flow(volume: Volume, measurement: Measurement) -> Flow:
    time = measurement.time
    return Flow.calculated(volume.to("m³") * 3600 / time.to("s"), "m³/h", volume, time)
