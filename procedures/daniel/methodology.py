"""Section 2: what each instrument of the bench must be. Section 4 sets no limits for the room."""

from collections.abc import Iterator
from typing import Any

from pydantic import Field

from instruments.channel_lists import bench as bench_channels
from instruments.channel_lists import proving as channels
from poverka import (
    Channel,
    Density,
    Duration,
    Need,
    Percent,
    Positive,
    Procedure,
    Role,
    Settings,
    Text,
)
from procedures.daniel import limits
from procedures.daniel.logged import MOST_MASTERS, blank, read_run_log
from procedures.daniel.passport import DanielPassport
from procedures.daniel.standards import Computer, FlowStandard, Master, Prover

# The density is not known beforehand, so the densitometer is judged at this one.
_TYPICAL_DENSITY = Density(850, "kg/m³")
AIR: dict[str, Channel[Any]] = {
    "room_pressure": bench_channels.ATMOSPHERIC_PRESSURE,
    "room_temperature": bench_channels.AIR_TEMPERATURE,
    "room_humidity": bench_channels.HUMIDITY,
}


class DanielOptions(Settings):
    #: Passes of a compact prover that make one measurement.
    passes: int = Field(default=1, ge=1, le=limits.MOST_PASSES)
    #: How many master meters the bench has, spares included: the roles `master_1`, `master_2`…
    master_meters: int = Field(default=1, ge=1, le=MOST_MASTERS)
    #: After this many runs of one point outside 4.4 or 4.5, the verification is incomplete.
    most_repeats: int = Field(default=10, ge=0, le=100)
    #: The flow and the temperature are watched this long before a point.
    steady_for: Positive[Duration] = Duration(30, "s")
    settling_timeout: Positive[Duration] = Duration(30, "min")
    run_timeout: Positive[Duration] = Duration(15, "min")
    #: Whether each gauge has a valve that shuts it off from the line and opens it to the air.
    gauges_vent: bool = False
    #: A wider limit of error, or a factor that has moved further, gets a question back.
    usual_error: Positive[Percent] = Percent(0.5, "%")
    usual_shift: Positive[Percent] = Percent(0.5, "%")
    #: 8.1 cites an order that has been replaced.
    order: str = "Приказ Минпромторга России от 31.07.2020 № 2510"


def places_of(passport: DanielPassport, options: DanielOptions) -> list[channels.Place]:
    """Wherever the bench has a thermometer and a gauge."""
    places = [channels.METER] + [channels.PROVER] * (passport.method != "weighing")
    places += [channels.DENSITOMETER] * passport.liquid.density_in_line
    if passport.method == "masters":
        places += map(channels.master, range(1, options.master_meters + 1))
    return places


def _computer(passport: DanielPassport, options: DanielOptions) -> Role:
    """The sensors are parts of the flow computer in the station file, since it reads them."""
    liquid, method = passport.liquid, passport.method
    results: list[Channel[Any]] = [channels.RUN_TIME, channels.PULSES]
    does = [channels.START_WEIGHING if method == "weighing" else channels.START_PROVER]
    if method == "masters":
        numbers = range(1, options.master_meters + 1)
        results += map(channels.master_pulses, numbers)
        does += [channels.START_MASTER, channels.START_COMPARISON]
    reads = [Need(channels.FLOW), Need(channels.RUN_COUNT), *map(Need, results)]
    if method == "weighing":
        reads += [Need(channels.VOLUME), Need(channels.TANK.temperature), Need(channels.DENSITY)]
    else:
        # The prover's entry in the register decides whether it has these.
        further = range(1, len(channels.SECTIONS))
        counted = (channels.section(result, place) for place in further for result in results)
        extras = [channels.BAR_TEMPERATURE, *counted]
        reads += [Need(channel, optional=True) for channel in extras]
    for place in places_of(passport, options):
        reads.append(Need(place.temperature, [liquid.temperature], limits.THERMOMETER_ERROR))
        reads.append(Need(place.pressure, [liquid.pressure], error_of_span=limits.PRESSURE_ERROR))
    if liquid.density_in_line:
        reads.append(Need(channels.DENSITY, [_TYPICAL_DENSITY], limits.DENSITY_ERROR))
    if liquid.water_in_line:
        reads.append(Need(channels.WATER, [Percent(0, "%"), limits.MOST_WATER], limits.WATER_ERROR))
    return Role(
        "flow_computer",
        Text("СОИ", "flow computer"),
        reads=reads,
        does=does,
        constants=Computer,
        suits=lambda computer: computer.objections(limits.COMPUTER_ERROR),
    )


def _roles(passport: DanielPassport, options: DanielOptions) -> list[Role]:
    in_use = [Need(channels.K_FACTOR), Need(channels.METER_FACTOR)]
    software = Text("идентификационные данные ПО", "the software's identity")
    roles = [
        Role("daniel", Text("УПР", "meter"), reads=in_use, displays=[software], is_unit=True),
        _computer(passport, options),
    ]
    ends = [passport.lowest_flow, passport.highest_flow]
    if passport.method == "weighing":
        rig = Role(
            "weighing_rig",
            Text("установка с весовым устройством", "weighing rig"),
            constants=FlowStandard,
            suits=lambda rig: rig.objections(ends, limits.FIRST_RANK),
        )
        return [
            *roles,
            rig,
            *(Role(name, each.label, reads=[Need(each)]) for name, each in AIR.items()),
        ]
    direct = [flow for flow in passport.possible_flows if passport.method_at(flow) == "prover"]
    largest = limits.SECOND_RANK if passport.use == "working" else limits.FIRST_RANK

    def objections(prover: Prover) -> Iterator[Text]:
        yield from prover.objections(direct, largest)
        if options.passes > 1 and prover.kind == "pipe":
            yield Text(
                "passes: проходы усредняют только на КП",
                "passes: only a compact prover's are averaged",
            )

    roles.append(Role("prover", Text("ПУ", "prover"), constants=Prover, suits=objections))
    if passport.method == "masters":
        label = Text("ТПР ", "master meter ")
        numbers = range(1, options.master_meters + 1)
        roles += [Role(f"master_{k}", label + str(k), constants=Master) for k in numbers]
    return roles


DANIEL = Procedure(
    name="daniel",
    title=Text("Преобразователь расхода жидкости ультразвуковой", "Ultrasonic liquid meter"),
    methodology="МП 0819-14-2018",
    version="3",
    passport=DanielPassport,
    options=DanielOptions,
    room=(),
    roles=_roles,
    rehearse=True,
    readings=read_run_log,
    template=lambda passport, options: [blank(passport, options.master_meters)],
    readings_replace_links=True,
)
