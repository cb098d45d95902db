"""Sections 3 and 4: the room, and what each instrument of the bench must be."""

from instruments.channel_lists import bench as channels
from poverka import (
    AbsolutePressure,
    Duration,
    Exercise,
    Need,
    Percent,
    Procedure,
    Quantity,
    Role,
    RoomLimit,
    Temperature,
    TemperatureDifference,
    Text,
)
from procedures import exercises
from procedures.ek270 import limits, points
from procedures.ek270.corrector_role import corrector_exercises, corrector_role
from procedures.ek270.options import Ek270Options
from procedures.ek270.passport import DpSensor, Ek270Passport

# Section 3, with the errors of table 3.
ATMOSPHERE = (AbsolutePressure(96, "kPa"), AbsolutePressure(104, "kPa"))
_ROOM = (
    RoomLimit(
        "room_temperature",
        channels.AIR_TEMPERATURE,
        Temperature(15, "°C"),
        Temperature(25, "°C"),
        TemperatureDifference(0.5, "K"),
    ),
    RoomLimit(
        "room_humidity", channels.HUMIDITY, Percent(30, "%"), Percent(80, "%"), Percent(5, "%")
    ),
    RoomLimit(
        "room_pressure", channels.ATMOSPHERIC_PRESSURE, *ATMOSPHERE, AbsolutePressure(0.5, "kPa")
    ),
)

# Table 3.
_PRESSURE_RANK, _DP_RANK, _TEMPERATURE_RANK = 3, 2, 3
_TIMER = Need(channels.ELAPSED, (Duration(0, "s"), Duration(600, "s")), Duration(0.6, "s"))


def _roles(passport: Ek270Passport, options: Ek270Options) -> list[Role]:
    counts, frequencies = zip(*(limits.BURSTS[mode] for mode in passport.pulse_inputs), strict=True)
    return [
        corrector_role(passport),
        Role(
            "generator",
            Text("генератор импульсов", "pulse generator"),
            sets=[Need(channels.PULSE_COUNT, counts), Need(channels.PULSE_FREQUENCY, frequencies)],
            does=[channels.BURST, channels.OUTPUT_OFF],
        ),
        *_pressure_roles(passport, options),
        *_temperature_roles(passport, options),
        *(_dp_roles(passport.dp_sensor, options) if passport.dp_sensor else []),
    ]


def _pressure_roles(passport: Ek270Passport, options: Ek270Options) -> list[Role]:
    tested = points.pressures(passport) + [p.pressure for p in points.control_points(passport)]
    low = passport.pressure_range[0]
    reached = tested + (
        [points.run_up(passport)] if points.run_up(passport) < ATMOSPHERE[1] else []
    )

    def permitted(pressure: AbsolutePressure) -> AbsolutePressure:
        return limits.absolute(passport.pressure_error, pressure).divided(options.accuracy_ratio)

    extra = []
    if options.pressure_reference == "absolute":
        source = Need(channels.ABSOLUTE_PRESSURE, reached)
        standard = Need(channels.ABSOLUTE_PRESSURE, tested, permitted, _PRESSURE_RANK)
    else:
        # The two errors add up. The barometer may take half of what the lowest point permits.
        share = permitted(low) * 0.5
        source = Need(channels.GAUGE_PRESSURE, [p.above(a) for p in reached for a in ATMOSPHERE])
        standard = Need(
            channels.GAUGE_PRESSURE,
            [p.above(a) for p in tested for a in ATMOSPHERE],
            lambda gauge: permitted(max(ATMOSPHERE[0] + gauge, low)).above(share),
            _PRESSURE_RANK,
        )
        barometer = Need(channels.ATMOSPHERIC_PRESSURE, ATMOSPHERE, share, _PRESSURE_RANK)
        extra = [Role("barometer", Text("барометр", "barometer"), reads=[barometer])]
    return [
        _source("pressure_source", Text("задатчик давления", "pressure source"), source),
        Role("pressure_standard", Text("эталон давления", "pressure standard"), reads=[standard]),
        *extra,
    ]


def _temperature_roles(passport: Ek270Passport, options: Ek270Options) -> list[Role]:
    gas = points.temperatures(passport)
    ambient = (
        points.ambient_temperatures(passport.ambient_sensor) if passport.ambient_sensor else []
    )

    def permitted(temperature: Temperature) -> Quantity:
        limit = limits.TEMPERATURE_LIMIT if temperature in gas else limits.AMBIENT_LIMIT
        return limit.at(temperature).divided(options.accuracy_ratio)

    standard = Need(channels.TEMPERATURE, gas + ambient, permitted, _TEMPERATURE_RANK)
    bath = Need(channels.TEMPERATURE, gas + ambient)
    return [
        Role("bath", Text("термостат", "bath"), sets=[bath]),
        Role("thermometer", Text("эталон температуры", "reference thermometer"), reads=[standard]),
        Role(
            "timer",
            Text("секундомер", "timer"),
            reads=[_TIMER],
            does=[channels.START],
            reads_at_rest=False,
        ),
    ]


def _dp_roles(sensor: DpSensor, options: Ek270Options) -> list[Role]:
    tested = points.differences(sensor)
    permitted = limits.absolute(limits.DP_LIMIT, sensor.upper_limit).divided(options.accuracy_ratio)
    standard = Need(channels.DIFFERENTIAL_PRESSURE, tested, permitted, _DP_RANK)
    source = Need(channels.DIFFERENTIAL_PRESSURE, tested)
    return [
        _source("dp_source", Text("задатчик разности давлений", "dp source"), source),
        Role("dp_standard", Text("эталон разности давлений", "dp standard"), reads=[standard]),
    ]


def _source(name: str, label: Text, need: Need) -> Role:
    return Role(name, label, sets=[need], does=[channels.VENT], certified=False)


def _exercises(passport: Ek270Passport, options: Ek270Options) -> list[Exercise]:
    return [
        *exercises.pressure_sources(_roles(passport, options)),
        *exercises.pulse_generator("generator"),
        exercises.bath("bath"),
        exercises.timer("timer"),
        *corrector_exercises(passport),
    ]


EK270 = Procedure(
    name="ek270",
    title=Text("Корректор объёма газа", "Gas volume corrector"),
    methodology="МП 1912/1-311229-2023",
    version="3",
    passport=Ek270Passport,
    options=Ek270Options,
    room=_ROOM,
    roles=_roles,
    exercises=_exercises,
    rehearse=True,
    batches=True,
    one_sweep=lambda options: options.one_sweep,
)
