"""What SPU-5 and UPRA both leave to the laboratory."""

from typing import Literal

from pydantic import Field

from poverka import Settings
from poverka.metrology.nozzles import FEWEST_CYCLES


class CalibrationOptions(Settings):
    #: Comparator cycles for a nozzle.
    cycles: int = Field(default=5, ge=FEWEST_CYCLES, le=100)
    #: Measurements for a nozzle on the piston calibrator.
    strokes: int = Field(default=11, ge=11, le=100)
    #: How many cycles or series of one nozzle may be annulled before the run gives up.
    most_annulled: int = Field(default=5, ge=0, le=100)
    #: Significant digits of the flows to enter into the rig. No methodology gives them.
    flow_digits: int = Field(default=5, ge=4, le=10)
    #: The cell 55 %, 23 °C of the humidity table.
    humidity_cell: Literal["printed", "corrected"] = "printed"
