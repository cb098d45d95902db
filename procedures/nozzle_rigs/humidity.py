"""The humidity table of appendix А, and what the protocol must say about its suspect cell."""

from collections.abc import Mapping, Sequence

from instruments.channel_lists import bench as channels
from poverka import Number, Percent, Temperature, Text, Verification
from poverka.metrology.humidity import SUSPECT_CELL, SUSPECT_CELL_CORRECTED, Cell, HumidityTable
from procedures.nozzle_rigs.nozzle_sheets import key_of
from procedures.nozzle_rigs.options import CalibrationOptions
from procedures.nozzle_rigs.passport import Nozzle
from procedures.nozzle_rigs.rig import Rig
from procedures.nozzle_rigs.standards import place_for

_AS_PRINTED = Text(
    "В поправку на влажность вошла ячейка 55 %, 23 °C приложения А. Она взята как напечатана, "
    "0,9991, хотя соседние дают 0,99973: разница до 0,06 %.",
    "The humidity factor draws on the cell 55 %, 23 °C of appendix А. It is taken as printed, "
    "0.9991, although its neighbours give 0.99973: a difference of up to 0.06 %.",
)
_CORRECTED = Text(
    "В поправку на влажность вошла ячейка 55 %, 23 °C приложения А. Вместо напечатанного 0,9991 "
    "взято 0,99973, по соседним ячейкам.",
    "The humidity factor draws on the cell 55 %, 23 °C of appendix А. In place of the printed "
    "0.9991 it is taken as 0.99973, from its neighbours.",
)


class Humidity:
    """`amendments` are the cells in which this methodology's copy of the table differs."""

    def __init__(
        self,
        amendments: Mapping[Cell, float],
        options: CalibrationOptions,
        verification: Verification,
    ) -> None:
        corrected = options.humidity_cell == "corrected"
        self.table = HumidityTable(
            {**amendments, SUSPECT_CELL: SUSPECT_CELL_CORRECTED} if corrected else amendments
        )
        self._remark: Text | None = _CORRECTED if corrected else _AS_PRINTED
        self._verification = verification

    def foresee(self, rig: Rig, to_calibrate: Sequence[Nozzle]) -> None:
        """The room may be drier than the table goes. Better to learn that before the leak test."""
        bench = rig.bench
        if any(place_for(n.flow).cell and key_of(n) not in rig.log for n in to_calibrate):
            air = bench.role("room_temperature").read(channels.AIR_TEMPERATURE)
            self.table.weights(air, bench.role("room_humidity").read(channels.HUMIDITY))

    def factor(self, temperature: Temperature, humidity: Percent) -> Number:
        if self._remark and SUSPECT_CELL in self.table.weights(temperature, humidity):
            self._verification.note(self._remark)
            self._remark = None
        return self.table.factor(temperature, humidity)
