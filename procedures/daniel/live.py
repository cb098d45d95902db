"""Taking measurements through the flow computer: 6.3.1 to 6.3.3."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from instruments.channel_lists import proving as channels
from poverka import (
    Action,
    BenchError,
    Channel,
    Duration,
    Flow,
    GaugePressure,
    LinkError,
    Number,
    Quantity,
    Temperature,
    TemperatureDifference,
    Text,
    Watch,
)
from poverka.metrology.statistics import mean
from procedures.daniel import limits
from procedures.daniel.loop import Loop
from procedures.daniel.measurement import Measurement, Spot
from procedures.daniel.methodology import places_of

Q = TypeVar("Q", bound=Quantity)
States = dict[channels.Place, list[tuple[Temperature, GaugePressure]]]

THROUGH_THE_METER = Text("Через УПР", "Through the meter")

_POLL = Duration(3, "s")
# Typed values this far from the passport's working conditions get a question back.
_LIKELY_TEMPERATURE = TemperatureDifference(10, "K")
_LIKELY_FACTORS = (0.8, 1.2)
_MOST_LOOKS = 5
# From this working pressure up, a gauge that shows under this share of it is taken to be shut off.
_TELLING_PRESSURE, _NEXT_TO_NOTHING = GaugePressure(0.2, "MPa"), 0.05
_VENT = Text(
    "Отключите от линии манометры {where} и откройте их в атмосферу",
    "Shut the gauges {where} off from the line, and open them to the air",
)
_CONNECT = Text(
    "Закройте сброс манометров и снова подключите их к линии",
    "Close the gauges' vents, and open them to the line again",
)
_IS_IT_NEW = Text(
    "Время и импульсы те же, что в прошлом измерении. Дождитесь конца измерения. СОИ показывает "
    "именно их как результат нового?",
    "The time and the pulses are those of the last run. Wait for this run to end. Does the flow "
    "computer show these very figures as its result?",
)
_STOP = Text(
    "На стенде остановите насос и сбросьте давление; на узле учёта верните рабочую схему",
    "On a test rig stop the pump and let the pressure off; on a metering line restore its routing",
)


def _require_fractions_in_passes(counts: Sequence[Quantity]) -> None:
    """2.2. The mean of whole counts has a fraction, so the series would not show this."""
    values = [count.value for count in counts]
    few = min(values) < limits.WHOLE_PULSES.value
    if len(values) > 1 and few and all(value > 0 and value.is_integer() for value in values):
        raise BenchError(
            "за проход меньше {n} импульсов, и все целые; нужен счёт долей периода (п. 2.2)",
            "a pass has under {n} pulses, and all whole; fractions of a period are needed (2.2)",
            n=limits.WHOLE_PULSES,
        )


@dataclass(frozen=True)
class FlowComputer:
    loop: Loop

    def take_zeros(self) -> None:
        """Of the gauges, where they can be vented. The line itself stays under pressure."""
        loop = self.loop
        if not loop.options.gauges_vent:
            loop.verification.note(
                Text("Нули манометров не снимались.", "No gauge's zero was taken.")
            )
            return
        places = places_of(loop.passport, loop.options)
        where = Text.join(", ", (place.where for place in places))

        connected = False

        def connect() -> None:
            if not connected:
                loop.operator.instruct("connect_gauges", _CONNECT)

        loop.bench.afterwards(_CONNECT, connect)
        loop.operator.instruct("vent_gauges", _VENT.format(where=where))
        for place in places:
            loop.computer.take_zero(place.pressure)
        connect()
        connected = True

    def set_flow(
        self, flow: Flow, route: Text, masters: Sequence[int] = (), *, proving: bool = False
    ) -> None:
        """Set a flow, and wait until it and the temperature are steady (4.4, 5.9).

        For `proving` next to the prover's leak test, it is set in the upper half of its tolerance.
        """
        loop, options = self.loop, self.loop.options
        text = Text("{route}: установите расход {flow}", "{route}: set a flow of {flow}")
        aim = flow
        if proving and loop.prover:
            aim = max(flow, loop.prover.lowest_flow * (1 + limits.FLOW_TOLERANCE / 2))
        about = " ".join(map(str, [aim.to("m³/h"), *masters]))
        loop.bench.afterwards(
            _STOP, lambda: loop.operator.instruct("stop_flow", _STOP), until="run"
        )
        loop.operator.instruct("flow", text.format(route=route, flow=aim), about=about)
        within = flow * limits.FLOW_TOLERANCE
        loop.bench.settle(
            Watch(loop.computer, channels.FLOW, within * 2, near=flow, within=within),
            Watch(loop.computer, channels.METER.temperature, limits.TEMPERATURE_CHANGE),
            hold=options.steady_for,
            timeout=options.settling_timeout,
        )

    def prove(self, master: int | None = None) -> list[Measurement]:
        """The meter, or a master meter, against the prover: one for each detector pair."""
        prover = self.loop.prover
        if prover is None:
            raise TypeError("a weighing rig has no prover")
        place = channels.METER if master is None else channels.master(master)
        counter = channels.PULSES if master is None else channels.master_pulses(master)
        action = channels.START_PROVER if master is None else channels.START_MASTER
        pair: list[Channel[Any]] = [channels.RUN_TIME, counter]
        wanted = [channels.section(each, at) for at in range(len(prover.volumes)) for each in pair]
        states = self._sample({channels.PROVER: [], place: []})
        passes: dict[str, list[list[Any]]] = {name: [] for name in prover.volumes}
        for _ in range(self.loop.options.passes):
            figures = self._run(action, wanted)
            for at, results in enumerate(passes.values()):
                results.append(figures[2 * at : 2 * at + 2])
            self._sample(states)
        bar = self._temperature(channels.BAR_TEMPERATURE) if prover.bar_expansion else None
        common = replace(
            self._liquid(states), prover=self._spot(states, channels.PROVER), bar_temperature=bar
        )
        spot, measurements = self._spot(states, place), []
        for detectors, results in passes.items():
            _require_fractions_in_passes([count for _, count in results])
            time, pulses = (mean(column) for column in zip(*results, strict=True))
            own = replace(common, time=time, detectors=detectors)
            if master is None:
                measurements.append(replace(own, pulses=pulses, meter=spot))
            else:
                measurements.append(replace(own, masters={master: (pulses, spot)}))
        return measurements

    def compare(self, masters: Sequence[int]) -> list[Measurement]:
        """The meter against master meters that run side by side."""
        states = self._sample(
            {place: [] for place in (channels.METER, *map(channels.master, masters))}
        )
        *counts, time, pulses = self._run(
            channels.START_COMPARISON,
            [*map(channels.master_pulses, masters), channels.RUN_TIME, channels.PULSES],
        )
        measurement = self._with_meter(states, time, pulses)
        shares = {
            k: (count, self._spot(states, channels.master(k)))
            for k, count in zip(masters, counts, strict=True)
        }
        return [replace(measurement, masters=shares)]

    def weigh(self) -> list[Measurement]:
        states = self._sample({channels.METER: []})
        time, pulses = self._run(channels.START_WEIGHING, [channels.RUN_TIME, channels.PULSES])
        return [
            replace(
                self._with_meter(states, time, pulses),
                weighed=self._result(channels.VOLUME),
                tank_temperature=self._temperature(channels.TANK.temperature),
                density=self.loop.computer.read(channels.DENSITY),
            )
        ]

    def _with_meter(self, states: States, time: Duration, pulses: Number) -> Measurement:
        self._sample(states)
        return replace(
            self._liquid(states), time=time, pulses=pulses, meter=self._spot(states, channels.METER)
        )

    def _run(self, action: Action, wanted: Sequence[Channel[Any]]) -> list[Any]:
        """Launch a measurement, and read those channels of its result."""
        computer = self.loop.computer
        if not (computer.is_by_hand(action) and computer.is_typed(channels.RUN_COUNT)):
            self._launch(action)
            return self._results(wanted)
        # Only the verifier says that it has ended. A result read twice would narrow the scatter.
        computer.do(action)
        last = self.loop.last_results
        for _ in range(_MOST_LOOKS):
            results = dict(zip((c.name for c in wanted), self._results(wanted), strict=True))
            same = [last[name] == value for name, value in results.items() if name in last]
            if not (same and all(same)) or self.loop.operator.confirm("new_run", _IS_IT_NEW):
                last.update(results)
                return list(results.values())
        raise BenchError(
            "СОИ по-прежнему показывает прошлое измерение; проверьте, где поршень и идёт ли счёт",
            "the flow computer still shows the last run; find where the piston is, and whether "
            "pulses are counted",
        )

    def _launch(self, action: Action) -> None:
        """It is sent once. If its reply is lost, the count of measurements tells whether it ran."""
        computer, bench = self.loop.computer, self.loop.bench
        before = computer.read(channels.RUN_COUNT, settling=True)
        try:
            computer.do(action)
        except LinkError as error:
            bench.say(
                error.message + Text("; команда не повторяется", "; the command is not repeated")
            )
        waited = _POLL * 0
        while waited < self.loop.options.run_timeout:
            bench.wait(_POLL, Text("идёт измерение", "measuring"))
            waited += _POLL
            if computer.read(channels.RUN_COUNT, settling=True) != before:
                return
        raise BenchError(
            "измерение не закончилось за {t}; проверьте, где поршень, прежде чем запускать снова",
            "the measurement did not end in {t}; find where the piston is before another launch",
            t=self.loop.options.run_timeout,
        )

    def _results(self, wanted: Sequence[Channel[Any]]) -> list[Any]:
        with self.loop.bench.together({self.loop.computer: wanted}):
            return [self._result(channel) for channel in wanted]

    def _result(self, channel: Channel[Q]) -> Q:
        return self.loop.computer.read(channel, plausible=lambda value: value.value > 0)

    def _temperature(self, channel: Channel[Temperature]) -> Temperature:
        working = self.loop.passport.liquid.temperature
        return self._measured(channel, lambda t: abs(t - working) <= _LIKELY_TEMPERATURE)

    def _pressure(self, place: channels.Place) -> GaugePressure:
        """A gauge left open to the air would shift the factor, and nothing else show it."""
        pressure, working = self._measured(place.pressure), self.loop.passport.liquid.pressure
        vented = working >= _TELLING_PRESSURE and pressure < working * _NEXT_TO_NOTHING
        if vented and self.loop.options.gauges_vent:
            raise BenchError(
                "{what}: {value} при рабочем {working}; похоже, манометр остался отключён от линии",
                "{what}: {value}, with {working} in the passport; the gauge seems to be shut off "
                "from the line still",
                what=place.pressure.label,
                value=pressure,
                working=working,
            )
        return pressure

    def _measured(self, channel: Channel[Q], plausible: Callable[[Q], bool] | None = None) -> Q:
        """Beyond its range a sensor's certificate vouches for nothing."""
        value = self.loop.computer.read(channel, plausible=plausible)
        if not self.loop.computer.covers(channel, value):
            raise BenchError(
                "{what}: {value} вне диапазона датчика по реестру",
                "{what}: {value} is beyond the sensor's range in the register",
                what=channel.label,
                value=value,
            )
        return value

    def _sample(self, states: States) -> States:
        """6.3.1: at the start and at the end of a pass; the means count."""
        sensors = [each for place in states for each in (place.temperature, place.pressure)]
        with self.loop.bench.together({self.loop.computer: sensors}):
            for place, samples in states.items():
                samples.append((self._temperature(place.temperature), self._pressure(place)))
        return states

    def _spot(self, states: States, place: channels.Place) -> Spot:
        spot = Spot(mean([t for t, _ in states[place]]), mean([p for _, p in states[place]]))
        liquid = self.loop.passport.liquid
        if liquid.kind != "hydrocarbon":
            return spot

        def ask(symbol: str) -> Number:
            label = Text(
                "{s} {where} при {t} и {p}, по: {source}",
                "{s} {where} at {t} and {p}, from: {source}",
            ).format(
                s=symbol,
                where=place.where,
                t=spot.temperature,
                p=spot.pressure,
                source=liquid.source,
            )
            return self.loop.operator.ask(
                Channel(f"{place.name}_{symbol.lower()}", Number, label),
                plausible=lambda factor: _LIKELY_FACTORS[0] < factor.value < _LIKELY_FACTORS[1],
            )

        return replace(spot, entered=(ask("Ct"), ask("Cp")))

    def _liquid(self, states: States) -> Measurement:
        """What every kind of measurement has. Its time is filled in after."""
        liquid, read = self.loop.passport.liquid, self._measured
        temperatures = ([t for t, _ in samples] for samples in states.values())
        measurement = Measurement(
            Duration(0, "s"), change=max(max(ts) - min(ts) for ts in temperatures)
        )
        place = channels.DENSITOMETER
        sensors: list[Channel[Any]] = [place.temperature, place.pressure, channels.DENSITY]
        sensors = sensors * liquid.density_in_line + [channels.WATER] * liquid.water_in_line
        with self.loop.bench.together({self.loop.computer: sensors}):
            if liquid.density_in_line:
                spot = Spot(self._temperature(place.temperature), self._pressure(place))
                density = read(channels.DENSITY)
                measurement = replace(measurement, density=density, densitometer=spot)
            water = read(channels.WATER) if liquid.water_in_line else None
        return replace(measurement, water=water)
