"""Expected values are worked out by hand from the printed formulas and tables, or by SciPy."""

import pytest
from GTC import type_a as gtc_type_a
from scipy import stats

from poverka import (
    AbsolutePressure,
    Area,
    DifferentialPressure,
    Duration,
    Flow,
    InputError,
    Number,
    Percent,
    Temperature,
    Volume,
)
from poverka.metrology import nozzles
from poverka.metrology.humidity import HumidityTable
from poverka.metrology.statistics import least_squares, relative_deviation
from procedures.irvis_upg.formulas import throttling
from procedures.nozzle_rigs.standards import ReferenceNozzles, place_for
from procedures.spu5.limits import HUMIDITY_AMENDMENTS


def flow(value):
    return Flow(value, "m³/h")


def kpa(value):
    return AbsolutePressure(value, "kPa")


def celsius(value):
    return Temperature(value, "°C")


def pa(value):
    return DifferentialPressure(value, "Pa")


@pytest.mark.parametrize(
    ("t", "humidity", "k"),
    [
        (20, 60, 1),
        (10, 10, 1.00219),
        (30, 90, 0.9959),
        (10, 90, 1.00051),
        (23, 55, 0.9991),
        (20.5, 47.5, (1.00060 + 1.00050 + 1.00040 + 1.00031) / 4),
        (29.25, 10, 1.00158 * 0.75 + 1.00144 * 0.25),
    ],
)
def test_the_humidity_table(t, humidity, k):
    assert HumidityTable().factor(celsius(t), Percent(humidity, "%")).value == pytest.approx(
        k, abs=1e-12
    )


def test_each_methodology_has_its_own_copy():
    cell = celsius(29), Percent(70, "%")
    assert HumidityTable().factor(*cell).value == 0.9975
    assert HumidityTable(HUMIDITY_AMENDMENTS).factor(*cell).value == 0.99755


@pytest.mark.parametrize(("t", "humidity"), [(9.99, 50), (30.01, 50), (20, 9.9), (20, 90.1)])
def test_nothing_is_extrapolated(t, humidity):
    with pytest.raises(InputError, match="outside the humidity table"):
        HumidityTable().factor(celsius(t), Percent(humidity, "%"))


def test_the_comparator_formula():
    # 1000 · (9.5/940 + 60/130 · (10.6/1070 − 9.5/940))
    found = nozzles.compared_flow(pa(1000), (flow(9.5), pa(940)), (flow(10.6), pa(1070)))
    assert found.value == pytest.approx(10.014148, abs=1e-6)
    with pytest.raises(InputError, match="does not rise"):
        nozzles.compared_flow(pa(1000), (flow(9.5), pa(940)), (flow(10.6), pa(940)))


def test_the_piston_formula():
    # 0.6 · √(293.15/298.15) · 100/99.8 · 0.9994
    found = nozzles.piston_flow(Flow(10, "L/min"), celsius(25), kpa(100), kpa(99.8), Number(0.9994))
    assert found.value == pytest.approx(0.595782, abs=1e-6)


@pytest.mark.parametrize(("n", "m"), [(4, 3**0.5), (9, (8 / 6) ** 0.5), (10, 1), (11, 1)])
def test_type_a(n, m):
    values = [10.01, 9.99, 10.03, 9.98, 10.0, 10.02, 9.97, 10.01, 10.0, 9.99, 10.04][:n]
    estimate = gtc_type_a.estimate(values)
    found = nozzles.type_a(list(map(flow, values)))
    assert found.value == pytest.approx(m * estimate.u / estimate.x * 100)


def test_the_factor_m_needs_four_cycles():
    with pytest.raises(InputError):
        nozzles.type_a([flow(1), flow(2), flow(3)])


def test_the_coefficient_m_is_each_nozzles_own():
    four_atmospheres = kpa(405.3)
    small, large = 1 + 0.00223 * 0.75, 1 + 0.0149 / 2 * (1 - 1.057 / 4)
    assert nozzles.area_factor(flow(1), four_atmospheres).value == pytest.approx(small)
    assert nozzles.area_factor(flow(16), four_atmospheres).value == pytest.approx(large)
    state = celsius(20), four_atmospheres, kpa(101.325), Number(1)
    total = nozzles.rig_flow([flow(1), flow(16)], *state, overpressure=True)
    assert total.value == pytest.approx(4 * (small + 16 * large))


def test_the_leak_formula():
    start = kpa(96), celsius(20)
    section = Volume(2, "L"), Duration(10, "min")
    assert nozzles.inflow(*section, start, (kpa(96.096), celsius(20))).value == pytest.approx(
        1.2e-5
    )
    warmed = kpa(96 * 294.15 / 293.15), celsius(21)
    assert nozzles.inflow(*section, start, warmed).value == pytest.approx(0, abs=1e-12)
    assert nozzles.permitted_leak(flow(0.016), Percent(0.3, "%")) == flow(1.6e-5)


def test_least_squares_and_scatter():
    x, y = [0, 1, 2, 3, 4.1], [224.60, 224.62, 224.61, 224.65, 224.66]
    line = stats.linregress(x, y)
    assert least_squares(x, y) == pytest.approx((line.slope, line.intercept))
    assert relative_deviation(list(map(flow, y))).value == pytest.approx(
        stats.variation(y, ddof=1) * 100
    )


def test_the_throttling_ratio():
    # 20 m/s, and 0.5 · (1.288 − 0.082) · 400 = 241.2 Pa.
    found = throttling(kpa(70), kpa(98), celsius(20), flow(3600), Area(0.05, "m²"))
    assert found.value == pytest.approx(70000 / 98241.2)


@pytest.mark.parametrize(
    ("q", "place"),
    [
        (0.0003, "ЭУ-5, SL-800-10"),
        (0.03, "ЭУ-5, SL-800-10"),
        (1, "ЭУ-5, SL-800-44"),
        (1.01, "ЭУ-3, comparator No. 1"),
        (20, "ЭУ-3, comparator No. 2"),
        (25, "ЭУ-2, comparator No. 4"),
        (65, "ЭУ-2, comparator No. 4+5"),
        (280, "ЭУ-2, comparator No. 4+5+6"),
    ],
)
def test_tables_4_to_6(q, place):
    assert place_for(flow(q)).text().en == place


def test_reference_nozzles_bracket_within_ten_per_cent():
    bank = ReferenceNozzles(
        nozzles={"a": "9 m3/h", "b": "10 m3/h", "c": "0.5 m3/h", "d": "30 m3/h"}
    )
    assert bank.nearest(flow(10), -1) == ("a + c", flow(9.5))
    assert bank.nearest(flow(33.3), -1) == ("c + d", flow(30.5))
    assert bank.nearest(flow(10), +1) == ("b + c", flow(10.5))
    assert bank.nearest(flow(27), +1) is None


@pytest.mark.parametrize("found", [9.2, 9.55, 10.45, 10.8])
def test_references_bracket_a_nozzle_that_is_off_its_nominal_flow(found):
    bank = ReferenceNozzles(nozzles={str(n): flow(0.05 * 2**n) for n in range(9)})
    (_, lower), (_, upper) = (bank.nearest(flow(10), side, flow(found)) for side in (-1, 1))
    assert flow(9) <= lower < flow(found) < upper <= flow(11)
    assert bank.nearest(flow(10), +1, flow(11.2)) is None


def test_the_nominal_flow_chooses_between_36_and_37():
    four_atmospheres = nozzles.STANDARD_ATMOSPHERE * 4
    m = nozzles.area_factor(flow(1.005), four_atmospheres, flow(1))
    assert m.value == pytest.approx(1 + 0.00223 / 1.005**0.25 * (1 - 1 / 4))
