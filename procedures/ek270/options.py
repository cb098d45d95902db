"""What the methodology leaves to the laboratory: `[procedures.ek270]` in a station file."""

from typing import Literal

from pydantic import Field

from poverka import Duration, Positive, Settings


class Ek270Options(Settings):
    #: "gauge" takes the absolute pressure as gauge plus barometer (9.1).
    pressure_reference: Literal["absolute", "gauge"] = "absolute"
    #: K below 250 K: the stand-in for ГОСТ Р 70927, or a value that the verifier enters.
    cold_k: Literal["gerg2008", "entered"] = "gerg2008"
    #: How many times finer than the unit's limit a standard must be. Table 3 gives only ranks.
    accuracy_ratio: float = Field(default=3, ge=1, le=100)
    #: A reading is steady while it moves by no more than this share of the unit's limit.
    steadiness: float = Field(default=0.1, gt=0, le=0.5)
    #: Whether 9.2, 9.3 and 9.5 share one sweep of the bath, from the coldest point up.
    one_sweep: bool = False
    #: How many times longer the bath takes to cool than to heat. It orders separate sweeps.
    cooling_ratio: float = Field(default=2, gt=0, le=100)
    bath_timeout: Positive[Duration] = Duration(4, "h")
    pressure_timeout: Positive[Duration] = Duration(10, "min")
