"""The simulated firmware's K is independent, and is there for any plausible gas and state."""

import subprocess
import sys
from itertools import product
from pathlib import Path

import pytest

from sim.physics.compressibility import detail_k, virial_k

STATES = list(product((5e4, 1e6, 3e6, 5e6, 7e6, 9e6, 11e6), (225, 235, 249.9, 250, 290, 345)))


@pytest.mark.parametrize("density", [0.55, 0.67, 0.8, 0.95, 1.1])
def test_any_gas_by_density(density: float) -> None:
    for n2, co2, state in product((0, 5, 30), (0, 5, 30), STATES):
        assert 0 < virial_k(density, n2, co2, *state) < 1.1


@pytest.mark.parametrize(
    "fractions",
    [
        {"methane": 100},
        {"methane": 70, "ethane": 10, "propane": 3.5, "n_butane": 1.5, "carbon_dioxide": 15},
        {"methane": 70, "nitrogen": 20, "hydrogen": 10},
        {"methane": 50, "ethane": 20, "propane": 20, "hexane": 10},
        {"methane": 0},
    ],
)
def test_any_gas_by_composition(fractions: dict[str, float]) -> None:
    for state in STATES:
        assert 0 < detail_k(fractions, *state) < 1.1


def test_a_half_entered_composition_is_rescaled() -> None:
    assert detail_k({"methane": 45, "ethane": 5}, 5e6, 280) == pytest.approx(
        detail_k({"methane": 90, "ethane": 10}, 5e6, 280)
    )


def test_the_cold_equivalent_of_a_heavier_gas() -> None:
    # The gas of table 5 by its density, against table А.4.
    assert virial_k(0.69996, 0.3, 0.6, 0.7e6, 233.15) == pytest.approx(0.971844, rel=2e-4)


def test_it_does_not_use_the_calculation_that_checks_it() -> None:
    code = (
        "import sys, sim.physics.compressibility;"
        "sys.exit(any(name.startswith('poverka.metrology.g') for name in sys.modules))"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[2])
