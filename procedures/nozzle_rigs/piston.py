"""A nozzle on the piston calibrator of ЭУ-5: SPU-5 10.4.2, UPRA 10.2.1.2."""

import re
from dataclasses import dataclass

from instruments.channel_lists import bench as channels
from poverka import (
    AbsolutePressure,
    BenchError,
    Cells,
    Flow,
    GaugePressure,
    Instrument,
    Number,
    Rejected,
    Temperature,
    Text,
)
from poverka.metrology.nozzles import piston_flow
from procedures.nozzle_rigs.annulment import annulment, given_up
from procedures.nozzle_rigs.humidity import Humidity
from procedures.nozzle_rigs.options import CalibrationOptions
from procedures.nozzle_rigs.passport import Nozzle
from procedures.nozzle_rigs.rig import Rig
from procedures.nozzle_rigs.sweep import check_vented

# The calibrator is steady when three strokes in a row have one temperature and pressure, and
# their flows no longer run one way, or lie closer than this share.
_STEADY_FLOW, _STEADY_PRESSURE = 0.0005, AbsolutePressure(30, "Pa")
_MOST_WARMING_STROKES = 30
# A flow this far from the nominal one is more likely a slip than a measurement.
_LIKELY_OFFSET = 0.1
_FACTOR = Text.of("K(t, φ)")

Stroke = tuple[Flow, Temperature, AbsolutePressure]


def _cell_numbers(names: str) -> list[str]:
    """Of such as "SL-800-10", or "Cell:10 № 100500, Cell:44 № 100503"."""
    cells = (name.partition("№")[0] for name in names.split(","))
    return [number for cell in cells for number in re.findall(r"\d+", cell)[-1:]]


@dataclass(frozen=True)
class PistonMeasurement:
    rig: Rig
    calibrator: Instrument
    cell: str
    nozzle: Nozzle
    options: CalibrationOptions
    humidity: Humidity
    least_vacuum: GaugePressure

    def measure(self, title: Text) -> list[Flow]:
        """The flow by each stroke of the series that counts."""
        among_others = len(self._fitted_cells()) > 1
        self._set_up()
        self._warm_up(among_others)
        rows: list[Cells | Rejected] = []
        try:
            for _ in range(self.options.most_annulled + 1):
                flows, series, reason = self._series(among_others)
                if not reason:
                    rows += series
                    return flows
                rows += [Rejected(cells, reason) for cells in series]
                last = reason
            raise given_up(self.nozzle.serial, last)
        finally:
            if rows:
                self.rig.verification.table(title, rows, decimals={_FACTOR: 5}, detail=True)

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

    def _require_own_cell(self, *, settling: bool) -> None:
        used = self.calibrator.read(channels.MEASURING_CELL, settling=settling)
        if _cell_numbers(used) != [self.cell]:
            raise BenchError(
                "по таблице 6 нужна ячейка {cell}, а измерила «{used}»; выберите её на калибраторе",
                "table 6 asks for the cell {cell}, and '{used}' measured; "
                "select the right one on the calibrator",
                cell=self.cell,
                used=str(used),
            )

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
        if gauge > most:
            raise BenchError(
                "избыточное давление за соплом {gauge}, а нужно не выше {most}",
                "the gauge pressure after the nozzle is {gauge}, and must be at most {most}",
                gauge=gauge,
                most=most,
            )

    def _stroke(self, among_others: bool, *, settling: bool) -> Stroke:
        nominal, read = self.nozzle.flow, self.calibrator.read
        self.calibrator.do(channels.MEASURE)
        if among_others:
            self._require_own_cell(settling=settling)
        flow = read(
            channels.FLOW,
            plausible=lambda flow: abs(flow - nominal) <= nominal * _LIKELY_OFFSET,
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

    def _series(self, among_others: bool) -> tuple[list[Flow], list[Cells], Text | None]:
        humidity = self.rig.bench.role("room_humidity").read(channels.HUMIDITY)
        flows, temperatures = [], []
        rows: list[Cells] = []
        for number in range(1, self.options.strokes + 1):
            flow, temperature, pressure = self._stroke(among_others, settling=False)
            at_nozzle = self.rig.bench.role("eu5_line").read(channels.ABSOLUTE_PRESSURE)
            factor = self.humidity.factor(temperature, humidity)
            flows.append(piston_flow(flow, temperature, pressure, at_nozzle, factor))
            temperatures.append(temperature)
            rows.append(
                {
                    Text("№", "No."): Number(number),
                    Text.of("Qv"): flow.in_unit("m³/h"),
                    Text("tк", "t"): temperature.in_unit("°C"),
                    Text("Pк", "P"): pressure.in_unit("kPa"),
                    Text("Pск", "P nozzle"): at_nozzle.in_unit("kPa"),
                    Text.of("φ"): humidity,
                    _FACTOR: factor,
                    Text.of("Q20,60"): flows[-1],
                }
            )
        self._require_vacuum()
        return flows, rows, annulment(temperatures)
