"""Appendix А of the EK270 methodology, against the calculation and the simulated firmware."""

import csv
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pytest

from poverka import AbsolutePressure, GaugePressure, Number, Temperature
from poverka.metrology.gas import conversion_factor, k_gerg2008, k_gost30319_2, k_gost30319_3
from procedures.ek270.appendix import COMPOSITION, DENSITY_GAS, DENSITY_GAS_COMPOSITION, tabulated_k
from sim.physics.compressibility import detail_k, virial_k


class Row(NamedTuple):
    p_mpa: float
    t_k: float
    k: float
    c: float

    @property
    def point(self) -> tuple[AbsolutePressure, Temperature]:
        return AbsolutePressure(self.p_mpa, "MPa"), Temperature(self.t_k, "K")


def read(table: str) -> tuple[list[Row], list[Row]]:
    """The warm rows and the cold ones."""
    path = Path(__file__).parents[1] / "cases" / "ek270" / f"ek270_table_{table}.csv"
    lines = csv.DictReader(path.read_text(encoding="utf-8").splitlines())
    rows = [Row(*(float(line[column]) for column in Row._fields)) for line in lines]
    return [row for row in rows if row.t_k > 250], [row for row in rows if row.t_k < 250]


def each(rows: list[Row]) -> pytest.MarkDecorator:
    return pytest.mark.parametrize("row", rows, ids=lambda row: f"{row.p_mpa}MPa-{row.t_k}K")


A2_WARM, A2_COLD = read("a2")
A4_WARM, A4_COLD = read("a4")
TABLE_5 = {name: fraction.value for name, fraction in COMPOSITION.fractions.items()}
# AGA8 DETAIL at standard conditions for the gas of table 5; the appendix rounds it to 0.9980.
TABLE_5_ZC = 0.9979764638


def test_no_row_is_missing() -> None:
    assert [len(rows) for rows in (A2_WARM, A2_COLD, A4_WARM, A4_COLD)] == [37, 6, 38, 6]


@each(A2_WARM)
def test_table_a2(row: Row) -> None:
    k = k_gost30319_2(DENSITY_GAS, *row.point)
    assert k.value == pytest.approx(row.k, abs=6e-6)
    assert conversion_factor(*row.point, k).value == pytest.approx(row.c, rel=5e-6)


@each(A4_WARM)
def test_table_a4_unrounded(row: Row) -> None:
    k = k_gost30319_3(COMPOSITION, *row.point)
    assert k.value == pytest.approx(row.k, rel=1e-4)
    assert conversion_factor(*row.point, k).value == pytest.approx(row.c, rel=1e-4)


@each(A4_WARM)
def test_table_a4_to_the_printed_digit_once_z_is_rounded(row: Row) -> None:
    z = k_gost30319_3(COMPOSITION, *row.point).value * TABLE_5_ZC
    assert round(z, 4) / 0.9980 == pytest.approx(row.k, abs=6e-7)


@each(A2_COLD)
def test_stand_in_on_table_a2(row: Row) -> None:
    assert k_gerg2008(DENSITY_GAS_COMPOSITION, *row.point).value == pytest.approx(row.k, rel=1e-4)


@each(A4_COLD)
def test_stand_in_on_table_a4(row: Row) -> None:
    assert k_gerg2008(COMPOSITION, *row.point).value == pytest.approx(row.k, rel=1e-4)


@each(A2_WARM + A2_COLD + A4_WARM + A4_COLD)
def test_formula_5_turns_the_printed_k_into_the_printed_c(row: Row) -> None:
    assert conversion_factor(*row.point, Number(row.k)).value == pytest.approx(row.c, rel=1e-5)


@each(A2_WARM + A2_COLD)
def test_firmware_on_table_a2(row: Row) -> None:
    k = virial_k(0.6714, 0.65, 0, row.p_mpa * 1e6, row.t_k)
    assert k == pytest.approx(row.k, abs=6e-6 if row in A2_WARM else 1e-4 * row.k)


@each(A4_WARM + A4_COLD)
def test_firmware_on_table_a4(row: Row) -> None:
    assert detail_k(TABLE_5, row.p_mpa * 1e6, row.t_k) == pytest.approx(row.k, rel=1e-4)


@pytest.mark.parametrize(
    ("method", "warm", "cold"),
    [("gost30319.2", A2_WARM, A2_COLD), ("gost30319.3", A4_WARM, A4_COLD)],
)
def test_only_the_cold_rows_are_tabulated(method: str, warm: list[Row], cold: list[Row]) -> None:
    assert [tabulated_k(method, *row.point) for row in cold] == [Number(row.k) for row in cold]
    assert all(tabulated_k(method, *row.point) is None for row in warm)


def test_a_tabulated_point_is_exact_but_may_be_in_any_unit() -> None:
    pressure, temperature = AbsolutePressure(7, "bar"), Temperature(-40, "°C")
    assert tabulated_k("gost30319.2", pressure, temperature) == Number(0.97405)
    assert tabulated_k("gost30319.2", AbsolutePressure(7.001, "bar"), temperature) is None
    assert tabulated_k("gost30319.2", pressure, Temperature(-39.99, "°C")) is None
    assert tabulated_k("constant", pressure, temperature) is None
    with pytest.raises(TypeError):
        tabulated_k("gost30319.2", GaugePressure(7, "bar"), temperature)  # type: ignore[arg-type]


@pytest.mark.parametrize(
    ("name", "rows", "calculate", "documented"),
    [
        ("gost30319.2 A.2", A2_WARM, lambda *at: k_gost30319_2(DENSITY_GAS, *at), 0.0006),
        ("gost30319.3 A.4", A4_WARM, lambda *at: k_gost30319_3(COMPOSITION, *at), 0.0073),
        ("gerg2008 A.2", A2_COLD, lambda *at: k_gerg2008(DENSITY_GAS_COMPOSITION, *at), 0.0065),
        ("gerg2008 A.4", A4_COLD, lambda *at: k_gerg2008(COMPOSITION, *at), 0.0042),
    ],
)
def test_agreement_is_as_documented(
    name: str, rows: list[Row], calculate: Callable[..., Number], documented: float
) -> None:
    deviations = [100 * (calculate(*row.point).value / row.k - 1) for row in rows]
    print(f"\n{name}: {len(rows)} rows, {min(deviations):+.4f} to {max(deviations):+.4f} %")
    assert round(max(map(abs, deviations)), 4) <= documented
