"""A nozzle's characteristic and its uncertainty: SPU-5 10.4.2, UPRA 10.2.1."""

from dataclasses import dataclass

from instruments.channel_lists import bench as channels
from poverka import BenchError, Cells, Flow, GaugePressure, Number, Percent, Text
from poverka.metrology.nozzles import type_a
from poverka.metrology.statistics import mean
from poverka.metrology.uncertainty import Term, combined, expanded
from procedures.nozzle_rigs import comparator_sheet, piston_sheet
from procedures.nozzle_rigs.comparator import Comparison, Cycles
from procedures.nozzle_rigs.humidity import Humidity
from procedures.nozzle_rigs.nozzle_sheets import key_of
from procedures.nozzle_rigs.options import CalibrationOptions
from procedures.nozzle_rigs.passport import Nozzle
from procedures.nozzle_rigs.piston import PistonMeasurement, Strokes
from procedures.nozzle_rigs.rig import Rig
from procedures.nozzle_rigs.selection import rounded
from procedures.nozzle_rigs.standards import place_for

NOZZLE = Text("Сопло", "Nozzle")
CHARACTERISTIC = Text.of("Q20,60")
NOZZLE_UNCERTAINTY = Text("Расширенная неопределённость сопла", "A nozzle's expanded uncertainty")
_PARTS = (Text.of("uA"), Text.of("uB"), Text.of("uc"))


@dataclass(frozen=True)
class Calibration:
    rig: Rig
    options: CalibrationOptions
    humidity: Humidity
    #: How far below the atmosphere the piston calibrator's pump must draw.
    least_vacuum: GaugePressure
    limit: Percent
    formula: str

    def calibrate(self, nozzle: Nozzle) -> tuple[Flow, Percent]:
        """Measure it, and check its expanded uncertainty. Returns the flow and that uncertainty."""
        with self.rig.bench.point(NOZZLE + " " + nozzle.text()):
            return self._calibrate(nozzle)

    def _calibrate(self, nozzle: Nozzle) -> tuple[Flow, Percent]:
        rig, place = self.rig, place_for(nozzle.flow)
        standard = rig.bench.role(place.role)
        title = Text("Сопло № {serial}, {flow}: {place}", "Nozzle No. {serial}, {flow}: {place}")
        title = title.format(serial=nozzle.serial, flow=nozzle.flow, place=place)
        flows = self._flows(nozzle, title)
        self._rule_out_another_nozzle(nozzle, mean(flows))
        rated = standard.error_at(channels.FLOW, nozzle.flow) / nozzle.flow
        scatter = Term("uA", title, type_a(flows), "combined")
        of_standard = Term("uB", title, Percent(rated, "%") * 100, "normal")
        parts = scatter.standard, of_standard.standard, combined(scatter, of_standard)
        flow, uncertainty = mean(flows), expanded(scatter, of_standard)
        columns: Cells = {
            NOZZLE: nozzle.text(),
            Text.of("n"): Number(len(flows)),
            CHARACTERISTIC: flow,
            **dict(zip(_PARTS, parts, strict=True)),
        }
        rig.verification.check(
            "U",
            uncertainty,
            high=self.limit,
            title=NOZZLE_UNCERTAINTY,
            formula=self.formula,
            columns=columns,
            decimals=dict.fromkeys(_PARTS, 4),
        )
        return flow, uncertainty

    def _flows(self, nozzle: Nozzle, title: Text) -> list[Flow]:
        """By each stroke or cycle that counts."""
        rig, place, key = self.rig, place_for(nozzle.flow), key_of(nozzle)
        standard, logbook = rig.bench.role(place.role), rig.bench.logbook
        if key in rig.log:
            rig.log.cite(key, rig.verification)
        else:
            self._mount(nozzle, title)
        strokes = Strokes(nozzle, self.options, self.humidity.factor)
        cycles = Cycles(nozzle, self.options)
        try:
            if key in rig.log and place.cell:
                return piston_sheet.take(logbook, rig.log.rows(key), strokes, self.least_vacuum)
            if key in rig.log:
                flows = comparator_sheet.take(logbook, rig.log.rows(key), cycles)
                self._rule_out_other_references(cycles)
                return flows
            if place.cell:
                piston = PistonMeasurement(rig, standard, place.cell, nozzle, self.least_vacuum)
                return piston.measure(strokes)
            return Comparison(rig, standard, nozzle).measure(cycles)
        finally:
            (strokes if place.cell else cycles).show(rig.verification, title)

    def _mount(self, nozzle: Nozzle, title: Text) -> None:
        rig = self.rig
        stop = Text(
            "Выключите насос {eu}, выровняйте давление с атмосферой и верните сопла на место",
            "Stop the pump of {eu}, vent it, and put the nozzles back into the rig",
        ).format(eu=place_for(nozzle.flow).standard)
        rig.bench.afterwards(stop, lambda: rig.operator.instruct("stop_standard", stop))
        mount = title + Text(
            ". Установите сопло и соберите схему. Оставьте линию сброшенной, без расхода",
            ". Mount the nozzle and set up. Leave the line vented, with no flow",
        )
        rig.operator.instruct("mount", mount, about=nozzle.serial)

    def _rule_out_other_references(self, cycles: Cycles) -> None:
        """The bench names the references to open. In a file a person has written them down."""
        if why := next(filter(None, (c.why_disproportionate for c in cycles.counted)), None):
            fact = NOZZLE + " " + cycles.nozzle.text() + ": " + why
            question = Text(" Были открыты именно они?", " Are those the ones that were open?")
            self.rig.operator.require("right_references", fact + question)
            self.rig.verification.note(fact)

    def _rule_out_another_nozzle(self, nozzle: Nozzle, flow: Flow) -> None:
        """Only the scatter has a limit, and any steady flow would meet it."""
        if fact := nozzle.far_from_nominal(rounded(flow)):
            if flow.value <= 0:
                raise BenchError("{fact}", "{fact}", fact=fact)
            question = Text(
                " Установлено именно это сопло, и схема герметична?",
                " Is that the nozzle that is mounted, and is the set-up tight?",
            )
            self.rig.operator.require("right_nozzle", fact + question)
            self.rig.verification.note(fact)
