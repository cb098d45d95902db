"""The runs that a flow computer logged in the field, from `--readings`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, TypeVar, cast

from instruments.channel_lists import proving as channels
from poverka import Channel, Flow, InputError, Number, Quantity, Temperature, Text
from poverka.logged import Blank, Devices, Field, LoggedFile, LoggedRow
from procedures.daniel import limits
from procedures.daniel.liquid import Fluid
from procedures.daniel.measurement import Measurement, Spot
from procedures.daniel.passport import DanielPassport
from procedures.daniel.twins import LoggedRun, Twins, find_twins

V = TypeVar("V", bound=Quantity | str)
Take = Callable[[LoggedRow, Field[Any]], Any]
MOST_MASTERS = 8


def _field(channel: Channel[V], *headings: str, required: bool = False) -> Field[V]:
    # Only seconds, pulses and kg/m³ go without saying. A pressure or temperature states its unit.
    unit = channel.unit if channel.unit in ("s", "kg/m³", "%") else None
    return Field(channel, headings, unit, required)


@dataclass(frozen=True)
class _Columns:
    """Those of one place. The last two are for a hydrocarbon whose factors are entered."""

    temperature: Field[Temperature]
    pressure: Field[Any]
    entered: tuple[Field[Number], Field[Number]]

    @property
    def all(self) -> list[Field[Any]]:
        return [self.temperature, self.pressure, *self.entered]

    @classmethod
    def of(cls, place: channels.Place, *russian: str) -> "_Columns":
        def names(symbol: str, *words: str) -> list[str]:
            stems = (symbol, *words)
            return [f"{stem}{gap}{name}" for name in russian for stem in stems for gap in (" ", "")]

        def factor(symbol: str) -> Field[Number]:
            channel = Channel(f"{place.name}_{symbol}", Number, Text.of(f"{symbol} ") + place.where)
            return _field(channel, f"{symbol}_{place.name}", *names(symbol))

        name = place.name
        return cls(
            _field(
                place.temperature,
                f"t_{name}_c|°C",
                f"t_{name}",
                f"{name} temperature",
                *names("t", "температура", "температура в"),
            ),
            _field(
                place.pressure,
                f"p_{name}_mpa|MPa",
                f"p_{name}",
                f"{name} pressure",
                *names("P", "давление", "давление в"),
            ),
            (factor("Ct"), factor("Cp")),
        )


POINT = _field(
    Channel("point", Number, Text("точка", "point")),
    "point",
    "точка",
    "№ точки",
    "номер точки",
    "j",
    *("j/i", "point/run", "point no", "point number", "flow point", "точка расхода", "№ точки (j)"),
    # As forms Д, Е and Ж head it.
    *(
        f"{point}/{run}{indices}"
        for point, run in (("№ точки ", " № измер."), ("№ точки", "№ изм."), ("№ точ", " № изм"))
        for indices in ("", " j/i", ", j/i")
    ),
    required=True,
)
_TIME = _field(
    channels.RUN_TIME, "time_s|s", "time", "T", "время", "время измерения", required=True
)
_PULSES = _field(
    channels.PULSES,
    "pulses",
    "N",
    "импульсы",
    "количество импульсов",
    "число импульсов",
    "N УПР",
    "N meter",
    "meter pulses",
)
DETECTORS = _field(
    Channel("detectors", str, Text("детекторы", "detectors")),
    "detectors",
    "детекторы",
    "детекторы ПУ",
)
BAR = _field(channels.BAR_TEMPERATURE, "t_bar_c|°C", "t_bar", "t ст", "tст", "температура планки")
_DENSITY = _field(channels.DENSITY, "density_kg_m3|kg/m³", "density", "ρ", "плотность")
_WATER = _field(channels.WATER, "water_percent|%", "water", "W", "Wв", "вода", "доля воды")
_VOLUME = _field(channels.VOLUME, "volume_m3|m³", "volume", "V", "объём")
# Form Ж heads the tank's temperature as a prover's.
_TANK = _field(
    channels.TANK.temperature,
    *("t_tank_c|°C", "t_tank", "tank temperature", "t_prover_c|°C", "t_prover"),
    *("t ПУ", "tПУ", "t ВУ", "tВУ", "температура в баке"),
)
_PROVER = _Columns.of(channels.PROVER, "ПУ", "ТПУ")
_METER = _Columns.of(channels.METER, "УПР")
_DENSITOMETER = _Columns.of(channels.DENSITOMETER, "ПП", "плотномере", "плотномера", "densitometer")
_MASTERS = {
    k: (
        _field(
            channels.master_pulses(k),
            f"pulses_master_{k}",
            f"N ТПР{k}",
            f"N ТПР {k}",
            f"импульсы ТПР {k}",
        ),
        _Columns.of(channels.master(k), f"ТПР{k}", f"ТПР {k}"),
    )
    for k in range(1, MOST_MASTERS + 1)
}
# Tables Е.3 and Е.5 have one set of columns for all master meters, and tell which one apart.
_ANY_PULSES = _field(
    Channel("master_pulses", Number, Text("импульсы ТПР", "pulses of the master meter")),
    "N ТПР",
    "N ТПРjk",
    "N ТПРijk",
    "Nijk",
    "pulses_master",
    "N master",
)
_ANY_MASTER = _Columns.of(
    channels.Place("master", Text("в ТПР", "in the master meter")), "ТПР", "ТПРijk"
)
_WHICH_MASTER = Devices(
    _field(
        Channel("master", Number, Text("номер ТПР", "master meter's number")),
        *("№ ТПР", "номер ТПР", "master", "master meter"),
    ),
    {
        k: dict(zip([_ANY_PULSES, *_ANY_MASTER.all], [pulses, *columns.all], strict=True))
        for k, (pulses, columns) in _MASTERS.items()
    },
)
# A template has these two for the verifier. The flows that count are calculated.
_RUN = _field(Channel("run", Number, Text.of("№")), "№")
_SET_FLOW = _field(Channel("set_flow", Flow, Text("задать расход", "flow to set"), "m³/h"), "Q")
_ROWS = Text(
    "Одна строка — одно измерение. Давления избыточные.", "One row is one run. Pressures are gauge."
)
_PROVER_ROWS = _ROWS + Text(
    " Детекторы указывают, если у ПУ несколько объёмов, а температуру планки — для КП.",
    " Name the detectors if the prover has several volumes; give the bar's temperature if compact.",
)
_NOTES = {
    "weighing": _ROWS,
    "prover": _PROVER_ROWS,
    "masters": _PROVER_ROWS
    + Text(
        " Строки и ячейки ТПР, который при этом расходе не работал, оставьте пустыми.",
        " Leave empty the rows and cells of a master meter that did not serve at that flow.",
    ),
}


@dataclass(frozen=True)
class RunLog:
    passport: DanielPassport
    #: The rows of each point, in the file's order.
    points: dict[int, list[LoggedRow]]
    twins: tuple[Twins, ...] = ()

    def measurement(self, row: LoggedRow, take: Take, detectors: str | None) -> Measurement:
        """`take` reads a cell or refuses it. `detectors` are a prover's only pair."""

        def need(field: Field[V]) -> V:
            return cast(V, take(row, field))

        def optional(field: Field[V]) -> V | None:
            return None if row.get(field) is None else need(field)

        def spot(columns: _Columns, *, with_factors: bool = True) -> Spot:
            entered = with_factors and liquid.kind == "hydrocarbon"
            factors = (need(columns.entered[0]), need(columns.entered[1])) if entered else None
            return Spot(need(columns.temperature), need(columns.pressure), factors)

        liquid, method = self.passport.liquid, self.passport.method
        masters = _MASTERS if method == "masters" else {}
        present = [k for k, (pulses, place) in masters.items() if _took_part(row, pulses, place)]
        measurement = Measurement(
            need(_TIME), masters={k: (need(_MASTERS[k][0]), spot(_MASTERS[k][1])) for k in present}
        )
        proves_a_master = bool(present) and not _took_part(row, _PULSES, _METER)
        if proves_a_master and len(present) > 1:
            raise row.error(
                _PULSES,
                Text(
                    "по ПУ проверяют один ТПР за раз", "a prover takes one master meter at a time"
                ),
            )
        if not proves_a_master:
            measurement = replace(measurement, pulses=need(_PULSES), meter=spot(_METER))
        if method == "weighing":
            return replace(
                measurement,
                weighed=need(_VOLUME),
                tank_temperature=need(_TANK),
                density=optional(_DENSITY),
            )
        if proves_a_master or not present:
            pair = optional(DETECTORS) or detectors
            measurement = replace(
                measurement, prover=spot(_PROVER), detectors=pair, bar_temperature=optional(BAR)
            )
        if liquid.density_in_line:
            measurement = replace(
                measurement,
                density=need(_DENSITY),
                densitometer=spot(_DENSITOMETER, with_factors=False),
            )
        return replace(measurement, water=need(_WATER) if liquid.water_in_line else None)


def _took_part(row: LoggedRow, pulses: Field[Number], place: _Columns) -> bool:
    """Any cell of a device counts, or a lost count would turn the row into another kind of run."""
    fields: list[Field[Any]] = [pulses, place.temperature, place.pressure]
    return any(row.get(each) is not None for each in fields)


def _fields(passport: DanielPassport) -> list[Field[Any]]:
    """Only those that the method and the liquid use: any other column is an extra one."""
    liquid, places = passport.liquid, [_METER]
    fields: list[Field[Any]] = [POINT, _TIME, _PULSES]
    if passport.method == "weighing":
        fields += [_VOLUME, _TANK, _DENSITY]
    else:
        fields += [DETECTORS, BAR]
        places.append(_PROVER)
    if passport.method == "masters":
        fields += [pulses for pulses, _ in _MASTERS.values()]
        fields += [_ANY_PULSES, _WHICH_MASTER.number]
        places += [_ANY_MASTER, *(columns for _, columns in _MASTERS.values())]
    for place in places:
        fields += [place.temperature, place.pressure]
        fields += place.entered if liquid.kind == "hydrocarbon" else ()
    if liquid.density_in_line:
        fields += [_DENSITY, _DENSITOMETER.temperature, _DENSITOMETER.pressure]
    # 4.2 holds for the water that a file shows, even where the passport does not speak of it.
    return fields + [_WATER] * (liquid.kind != "water")


def blank(passport: DanielPassport, masters: int = 1) -> Blank:
    """The runs that 6.3 asks for. Each of the bench's master meters has its own at each point."""
    liquid = passport.liquid

    def at(place: _Columns) -> list[Field[Any]]:
        return place.all if liquid.kind == "hydrocarbon" else [place.temperature, place.pressure]

    meter: list[Field[Any]] = [_PULSES, *at(_METER)]
    prover: list[Field[Any]] = [DETECTORS, BAR, *at(_PROVER)]
    each_master: list[list[Field[Any]]] = [
        [_MASTERS[k][0], *at(_MASTERS[k][1])] for k in range(1, masters + 1)
    ]
    always: list[Field[Any]] = [_TIME]
    if liquid.density_in_line:
        always += [_DENSITY, _DENSITOMETER.temperature, _DENSITOMETER.pressure]
    always += [_WATER] * liquid.water_in_line
    runs = limits.WORKING_RUNS if passport.use == "working" else limits.CONTROL_RUNS
    flows = passport.flows
    if passport.evaluation == "comparison":
        flows, runs = passport.comparison_flows, limits.COMPARISON_RUNS

    def runs_at(flow: Flow) -> list[list[Field[Any]]]:
        if (method := passport.method_at(flow)) == "weighing":
            return [[*meter, _VOLUME, _TANK, _DENSITY]] * runs
        if method == "prover":
            return [[*meter, *prover]] * runs
        proving = [[*prover, *own] for own in each_master for _ in range(limits.MASTER_RUNS)]
        return proving + [[*meter, *chain(*each_master)]] * runs

    rows: list[dict[Field[Any], Any]] = [
        {POINT: Number(point), _RUN: Number(run), _SET_FLOW: flow, **dict.fromkeys([*always, *own])}
        for point, flow in enumerate(flows, 1)
        for run, own in enumerate(runs_at(flow), 1)
    ]
    order: list[Field[Any]] = [
        POINT,
        _RUN,
        _SET_FLOW,
        _TIME,
        *meter,
        *prover,
        *chain(*each_master),
        _VOLUME,
        _TANK,
    ]
    used = [f for f in dict.fromkeys([*order, *always, _DENSITY]) if any(f in row for row in rows)]
    return Blank("Daniel", used, rows, [_NOTES[passport.method]])


def read_run_log(passport: DanielPassport, file: LoggedFile) -> RunLog:
    log = RunLog(passport, {})
    runs = []
    masters = _WHICH_MASTER if passport.method == "masters" else None
    (table,) = file.parts([blank(passport)], passport.serial).values()
    for row in table.series(_fields(passport), by=POINT, devices=masters):
        number = row[POINT].value
        if number < 1 or number % 1:
            raise row.error(POINT, Text("нужен номер: 1, 2, 3…", "expected a number: 1, 2, 3…"))
        measurement = log.measurement(row, _checked, None)
        _require_in_the_tables(passport, row, measurement)
        if passport.liquid.kind != "water" and (water := row.get(_WATER)) and water.value > 0:
            _checked(row, _WATER)
        runs.append(LoggedRun(int(number), row, measurement))
        log.points.setdefault(int(number), []).append(row)
    return replace(log, twins=tuple(find_twins(runs)))


def _require_in_the_tables(
    passport: DanielPassport, row: LoggedRow, measurement: Measurement
) -> None:
    """Later on, appendix В would refuse the value without knowing where it came from."""
    spots = [measurement.meter, measurement.prover, *(s for _, s in measurement.masters.values())]
    try:
        fluid = Fluid.during(passport.liquid, measurement)
        for spot in filter(None, spots):
            fluid.require_in_range(spot)
    except InputError as error:
        raise row.error(None, error.message) from None


def _checked(row: LoggedRow, field: Field[Any]) -> Any:
    """A cell, unless no measurement could have given it."""
    value, kind = row[field], field.channel.kind
    if (
        kind not in (str, Temperature, channels.METER.pressure.kind)
        and value.value <= 0
        and field is not _WATER
    ):
        raise row.error(field, Text("должно быть больше нуля", "must be greater than zero"))
    if field is _WATER and not 0 <= value.value <= limits.MOST_WATER.value:
        raise row.error(
            field,
            Text("по п. 4.2 допускается до {w}", "4.2 allows up to {w}").format(
                w=limits.MOST_WATER
            ),
        )
    return value
