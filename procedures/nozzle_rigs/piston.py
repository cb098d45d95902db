"""A nozzle on the piston calibrator of ЭУ-5: SPU-5 10.4.2, UPRA 10.2.1.2."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from instruments.channel_lists import bench as channels
from poverka import (
    AbsolutePressure,
    BenchError,
    Cells,
    Flow,
    GaugePressure,
    Instrument,
    Number,
    Percent,
    Rejected,
    Temperature,
    Text,
    Verification,
)
from poverka.metrology.nozzles import piston_flow
from procedures.nozzle_rigs.annulment import annulment, given_up
from procedures.nozzle_rigs.options import CalibrationOptions
from procedures.nozzle_rigs.passport import Nozzle
from procedures.nozzle_rigs.rig import Rig
from procedures.nozzle_rigs.sweep import check_vented

# The calibrator is steady when three strokes in a row have one temperature and pressure, and
# their flows no longer run one way, or lie closer than this share.
_STEADY_FLOW, _STEADY_PRESSURE = 0.0005, AbsolutePressure(30, "Pa")
_MOST_WARMING_STROKES = 30
_SHOWN = (channels.FLOW, channels.TEMPERATURE, channels.ABSOLUTE_PRESSURE)
# A flow this far from the nominal one is more likely a slip than a measurement.
_LIKELY_OFFSET = 0.1
_FACTOR = Text.of("K(t, φ)")

_Shown = tuple[Flow, Temperature, AbsolutePressure]


def _cell_numbers(names: str) -> list[str]:
    """Of such as "SL-800-10", or "Cell:10 № 100500, Cell:44 № 100503"."""
    cells = (name.partition("№")[0] for name in names.split(","))
    return [number for cell in cells for number in re.findall(r"\d+", cell)[-1:]]


def require_cell(used: str, cell: str | None) -> None:
    if _cell_numbers(used) != [cell]:
        raise BenchError(
            "по таблице 6 нужна ячейка {cell}, а измерила «{used}»; выберите её на калибраторе",
            "table 6 asks for the cell {cell}, and '{used}' measured; "
            "select the right one on the calibrator",
            cell=cell,
            used=str(used),
        )


def require_vacuum(gauge: GaugePressure, least_vacuum: GaugePressure) -> None:
    if gauge > -least_vacuum:
        raise BenchError(
            "избыточное давление за соплом {gauge}, а нужно не выше {most}",
            "the gauge pressure after the nozzle is {gauge}, and must be at most {most}",
            gauge=gauge,
            most=-least_vacuum,
        )


def is_likely(flow: Flow, nozzle: Nozzle) -> bool:
    return abs(flow - nozzle.flow) <= nozzle.flow * _LIKELY_OFFSET


@dataclass(frozen=True)
class Stroke:
    flow: Flow
    temperature: Temperature
    pressure: AbsolutePressure
    at_nozzle: AbsolutePressure
    humidity: Percent


@dataclass
class Strokes:
    """The series of one nozzle, whether they come from the bench or from a file."""

    nozzle: Nozzle
    options: CalibrationOptions
    humidity_factor: Callable[[Temperature, Percent], Number]
    #: By each stroke of the series that counts.
    flows: list[Flow] = field(default_factory=list)
    _annulled: int = 0
    _rows: list[Cells | Rejected] = field(default_factory=list)

    def add(self, series: Iterable[Stroke]) -> Text | None:
        """Returns why it is annulled, if it is."""
        flows, temperatures = [], []
        rows: list[Cells] = []
        for number, each in enumerate(series, 1):
            factor = self.humidity_factor(each.temperature, each.humidity)
            flows.append(
                piston_flow(each.flow, each.temperature, each.pressure, each.at_nozzle, factor)
            )
            temperatures.append(each.temperature)
            rows.append(
                {
                    Text("№", "No."): Number(number),
                    Text.of("Qv"): each.flow.in_unit("m³/h"),
                    Text("tк", "t"): each.temperature.in_unit("°C"),
                    Text("Pк", "P"): each.pressure.in_unit("kPa"),
                    Text("Pск", "P nozzle"): each.at_nozzle.in_unit("kPa"),
                    Text.of("φ"): each.humidity,
                    _FACTOR: factor,
                    Text.of("Q20,60"): flows[-1],
                }
            )
        if not (reason := annulment(temperatures)):
            self._rows += rows
            self.flows = flows
            return None
        self._rows += [Rejected(cells, reason) for cells in rows]
        self._annulled += 1
        if self._annulled > self.options.most_annulled:
            raise given_up(self.nozzle.serial, reason)
        return reason

    def show(self, verification: Verification, title: Text) -> None:
        if self._rows:
            verification.table(title, self._rows, decimals={_FACTOR: 5}, detail=True)


@dataclass(frozen=True)
class PistonMeasurement:
    rig: Rig
    calibrator: Instrument
    cell: str
    nozzle: Nozzle
    least_vacuum: GaugePressure

    def measure(self, strokes: Strokes) -> list[Flow]:
        among_others = len(self._fitted_cells()) > 1
        self._set_up()
        self._warm_up(among_others)
        while not strokes.flows:
            strokes.add(self._series(strokes.options.strokes, among_others))
        return strokes.flows

    def _fitted_cells(self) -> list[str]:
        fitted = self.calibrator.read(channels.CELL)
        if self.cell not in (cells := _cell_numbers(fitted)):
            raise BenchError(
                "по таблице 6 нужна ячейка {cell}, а стоит «{fitted}»",
                "table 6 asks for the cell {cell}, and '{fitted}' is fitted",
                cell=self.cell,
                fitted=str(fitted),
            )
        return cells

    def _set_up(self) -> None:
        for channel in (channels.GAUGE_PRESSURE, channels.ABSOLUTE_PRESSURE):
            check_vented(self.rig.bench, self.rig.bench.role("eu5_line"), channel)
        text = Text(
            "Закройте кран после сопла, включите вакуумный насос, создайте разрежение не менее {p}",
            "Close the valve after the nozzle, start the pump, and draw a vacuum of at least {p}",
        )
        self.rig.operator.instruct("evacuate", text.format(p=self.least_vacuum))
        self._require_vacuum()
        self.rig.operator.instruct(
            "open_tested", Text("Откройте кран после сопла", "Open the valve after the nozzle")
        )

    def _require_vacuum(self) -> None:
        most = -self.least_vacuum
        line = self.rig.bench.role("eu5_line")
        gauge = line.read(channels.GAUGE_PRESSURE, plausible=lambda gauge: gauge <= most)
        require_vacuum(gauge, self.least_vacuum)

    def _stroke(self, among_others: bool, *, settling: bool) -> _Shown:
        read = self.calibrator.read
        self.calibrator.do(channels.MEASURE)
        if among_others:
            require_cell(read(channels.MEASURING_CELL, settling=settling), self.cell)
        with self.rig.bench.together({self.calibrator: _SHOWN}):
            flow = read(
                channels.FLOW,
                plausible=lambda flow: is_likely(flow, self.nozzle),
                settling=settling,
            )
            temperature = read(channels.TEMPERATURE, settling=settling)
            return flow, temperature, read(channels.ABSOLUTE_PRESSURE, settling=settling)

    def _warm_up(self, among_others: bool) -> None:
        strokes = [self._stroke(among_others, settling=True) for _ in range(2)]
        while len(strokes) < _MOST_WARMING_STROKES:
            strokes.append(self._stroke(among_others, settling=True))
            (a, b, c), temperatures, pressures = zip(*strokes[-3:], strict=True)
            trending = (a < b < c or a > b > c) and abs(c - a) > c * _STEADY_FLOW
            steady = max(pressures) - min(pressures) <= _STEADY_PRESSURE
            if steady and not trending and not annulment(temperatures):
                return
        raise BenchError(
            "сопло № {serial}: показания калибратора не стабилизируются",
            "nozzle No. {serial}: the calibrator's readings do not settle",
            serial=self.nozzle.serial,
        )

    def _series(self, count: int, among_others: bool) -> Iterator[Stroke]:
        humidity = self.rig.bench.role("room_humidity").read(channels.HUMIDITY)
        line = self.rig.bench.role("eu5_line")
        cycle = {self.calibrator: _SHOWN, line: (channels.ABSOLUTE_PRESSURE,)}
        for _ in range(count):
            with self.rig.bench.together(cycle):
                shown = self._stroke(among_others, settling=False)
                at_nozzle = line.read(channels.ABSOLUTE_PRESSURE)
            yield Stroke(*shown, at_nozzle, humidity)
        self._require_vacuum()
