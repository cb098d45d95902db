"""The AGA8 DETAIL and GERG-2008 equations of pyaga8, on bare numbers. `gas` checks the inputs."""

import math
from collections.abc import Mapping
from typing import Literal

Equation = Literal["detail", "gerg2008"]


def z(
    equation: Equation, amounts: Mapping[str, float], kilopascals: float, kelvins: float
) -> float | None:
    """The compressibility factor, or None where the equation gives no stable state."""
    import pyaga8

    # pyaga8 takes a sum within 1 % of one as it is, which would move z by up to 0.6 %.
    total = math.fsum(amounts.values())
    composition = pyaga8.Composition()
    for name, amount in amounts.items():
        setattr(composition, name, amount / total)
    # A new object for each point: a used one keeps its last density, and its last failure.
    state = pyaga8.Detail() if equation == "detail" else pyaga8.Gerg2008()
    state.set_composition(composition)
    state.pressure, state.temperature = kilopascals, kelvins
    try:
        if equation == "detail":
            state.calc_density()
        else:
            state.calc_density(0)  # 0 looks for the gaseous root
    except (RuntimeError, ValueError):
        return None
    state.calc_properties()
    return float(state.z) if state.dp_dd > 0 else None
