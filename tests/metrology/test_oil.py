"""Oil corrections. Expected values are published, or worked out apart from the product."""

import pytest

from poverka.errors import InputError
from poverka.metrology import oil as module
from poverka.metrology.oil import Family, Oil, oil_at_15, oil_from
from poverka.quantity import AbsolutePressure, Density, GaugePressure, Percent, Temperature


def rho(value: float) -> Density:
    return Density(value, "kg/m³")


def celsius(value: float) -> Temperature:
    return Temperature(value, "°C")


def mpa(value: float) -> GaugePressure:
    return GaugePressure(value, "MPa")


def fahrenheit(value: float) -> Temperature:
    return celsius((value - 32) / 1.8)


def psig(value: float) -> GaugePressure:
    """API MPMS 11.1 counts a vacuum as no pressure."""
    return mpa(max(value, 0) * 0.006894757)


CRUDE = oil_at_15("crude", rho(850))
MEASURED = celsius(27.30), mpa(2.45)
# ρ15 going in, then α15, γ, CTL, CPL and ρ15 coming out, for 836.15 kg/m³ as MEASURED.
STEPS = [
    (836.15, 8.7817e-4, 8.1481e-4, 0.9891643, 1.0020003, 843.6221),
    (843.6221, 8.6269e-4, 7.9480e-4, 0.9893559, 1.0019511, 843.5001),
    (843.5001, 8.6294e-4, 7.9512e-4, 0.9893528, 1.0019518, 843.5020),
]


@pytest.mark.parametrize(("trial", "alpha", "gamma", "ctl", "cpl", "result"), STEPS)
def test_each_step_of_the_conversion_example(
    trial: float, alpha: float, gamma: float, ctl: float, cpl: float, result: float
) -> None:
    oil = oil_at_15("crude", rho(trial))
    t, p = MEASURED
    assert oil.expansion(celsius(15)) == pytest.approx(alpha, abs=5e-9)
    assert oil.compressibility(t) == pytest.approx(gamma, abs=5e-9)
    assert (oil.ctl(t).value, oil.cpl(t, p).value) == pytest.approx((ctl, cpl), abs=5e-8)
    assert 836.15 * trial / oil.density(t, p).value == pytest.approx(result, abs=5e-5)


def test_the_conversion_example_of_r_50_2_076() -> None:
    oil = oil_from("crude", rho(836.15), *MEASURED)
    t, p = celsius(16.32), mpa(1.28)
    assert oil.density15.value == pytest.approx(843.5020, abs=5e-5)
    assert oil.ctl(t).value == pytest.approx(0.9988605, abs=5e-8)
    assert oil.cpl(t, p).value == pytest.approx(1.0009524, abs=5e-8)
    assert oil.density(t, p).value == pytest.approx(843.34334, abs=2e-5)


@pytest.mark.parametrize(("settled", "kept"), [(8, 843.6221), (0.2, 843.5001)])
def test_the_steps_start_at_the_measured_density_and_keep_the_last_value(
    monkeypatch: pytest.MonkeyPatch, settled: float, kept: float
) -> None:
    monkeypatch.setattr(module, "_SETTLED", settled)
    oil = oil_from("crude", rho(836.15), *MEASURED)
    assert oil.density15.value == pytest.approx(kept, abs=5e-5)


@pytest.mark.parametrize(
    ("t", "row"),
    [
        (-50, [0.408, 0.401, 0.373, 0.351, 0.333, 0.321]),
        (-49, [0.409, 0.403, 0.375, 0.352, 0.334, 0.322]),
        (-45, [0.416, 0.409, 0.380, 0.357, 0.338, 0.325]),
    ],
)
def test_the_compressibility_table_of_r_50_2_076(t: float, row: list[float]) -> None:
    densities = (990, 1000, 1050, 1100, 1150, 1190)
    oils = [oil_from("crude", rho(each), celsius(t), mpa(0)) for each in densities]
    assert [1e3 * oil.compressibility(celsius(t)) for oil in oils] == pytest.approx(row, abs=5e-4)


API_EXAMPLES = {
    "6.1/1": ("crude", 946.918739324, -27.7, 0, 1.033011591958, 1),
    "6.1/2": ("crude", 1163.463078189, 301.93, 1500, 0.938051116886, 1.006460852301),
    "6.1/3": ("diesel", 936.784387011, 48.04, -7.3, 1.004858068990, 1),
    "6.1/4": ("jet", 793.5184, 85, 247.3, 0.986832406683, 1.001646525013),
    "6.1/5": ("transition", 787.5186, 55.9, 350, 1.002182725702, 1.002132930093),
    "6.1/6": ("gasolines", 657.3, 27.3, 1234.5, 1.026475833518, 1.012417396817),
    "6.2/1": ("crude", 832.048516184, 80.3, -5, 0.989966310837, 1),
    "6.2/2": ("crude", 663.445062852, -57.95, 113.5, 1.088429741690, 1.000685369884),
    "6.2/5": ("transition", 787.507922594, 25.3, 267, 1.018381017381, 1.001443772976),
    "6.2/6": ("transition", 770.349794252, 139, 100, 0.948677079691, 1.000911753995),
}


@pytest.mark.parametrize("example", API_EXAMPLES)
def test_api_mpms_11_1(example: str) -> None:
    """Its base is 60 °F on a shifted scale, hence the tolerance."""
    group, rho60, degrees, pressure, ctl, cpl = API_EXAMPLES[example]
    base, t = fahrenheit(60), fahrenheit(degrees)
    oil = oil_from("crude" if group == "crude" else "product", rho(rho60), base, mpa(0))
    if example == "6.2/6":  # ρ15 = 770.84 is a gasoline by table В.1, but not to the API
        oil = Oil("product", oil.density15, oil_at_15("product", rho(780)).group)
    assert oil.group.name.en.startswith(group)
    assert oil.ctl(t) / oil.ctl(base) == pytest.approx(ctl, abs=3e-5)
    assert oil.cpl(t, psig(pressure)).value == pytest.approx(cpl, abs=3e-5)


@pytest.mark.parametrize(
    ("example", "observed"), [("6.2/1", 823.7), ("6.2/2", 722.60825312), ("6.2/5", 803.141)]
)
def test_api_mpms_11_1_from_the_observed_density(example: str, observed: float) -> None:
    group, rho60, degrees, pressure, *_ = API_EXAMPLES[example]
    family: Family = "crude" if group == "crude" else "product"
    oil = oil_from(family, rho(observed), fahrenheit(degrees), psig(pressure))
    assert oil.density(fahrenheit(60), mpa(0)).value == pytest.approx(rho60, rel=3e-5)


def test_a_compact_prover_run() -> None:
    oil = oil_at_15("product", rho(840))
    prover, meter = oil.ctl(celsius(30)).value, oil.ctl(celsius(29.9)).value
    assert (prover, meter) == pytest.approx((0.987296, 0.987381), abs=5e-7)
    volumes = 0.2463 * 1.000324 * prover * 1.000150, 14796.164 / 60000 * meter * 1.000160
    assert volumes == pytest.approx((0.243286, 0.243530), abs=5e-7)
    assert volumes[0] / volumes[1] == pytest.approx(0.99900, abs=5e-6)


def test_a_lubricant() -> None:
    assert oil_at_15("lubricant", rho(880)).ctl(celsius(60)).value == pytest.approx(0.9676083)


@pytest.mark.parametrize(
    ("water", "beta"),
    [
        (None, 8.728972e-4),
        (0, 8.728972e-4),
        (0.99, 8.728972e-4),
        (1, 8.667682e-4),
        (5, 8.422523e-4),
    ],
)
def test_expansion(water: float | None, beta: float) -> None:
    share = None if water is None else Percent(water, "%")
    assert CRUDE.expansion(celsius(35), share) == pytest.approx(beta, abs=1e-10)


@pytest.mark.parametrize(
    ("border", "below", "above"),
    [(770.9, "gasolines", "transition"), (788, "transition", "jet"), (838.7, "jet", "diesel")],
)
def test_a_border_belongs_to_the_heavier_group(border: float, below: str, above: str) -> None:
    assert oil_at_15("product", rho(border - 0.001)).group.name.en.startswith(below)
    assert oil_at_15("product", rho(border)).group.name.en.startswith(above)


@pytest.mark.parametrize(
    ("density", "t", "border", "group"),
    [
        (712.09, 80, 770.9, "transition"),
        (828.761, -40, 788, "jet"),
    ],
)
def test_a_density_that_neither_group_gives_gets_the_border(
    density: float, t: float, border: float, group: str
) -> None:
    oil = oil_from("product", rho(density), celsius(t), mpa(0))
    assert oil.density15 == rho(border)
    assert oil.group.name.en.startswith(group)


def test_a_swing_small_enough_to_stop_the_steps_ends_beside_the_border() -> None:
    oil = oil_from("product", rho(877.098), celsius(-40), mpa(0))
    assert oil.density15.value == pytest.approx(838.7, abs=0.01)


@pytest.mark.parametrize(
    ("family", "density", "t", "p", "rho15"),
    [
        pytest.param("product", 753.44896, 40, 0, 775, id="measured in another group"),
        pytest.param("crude", 589.76387, 40, 0, 615, id="measured below the table"),
        pytest.param("crude", 1173.18579, -10, 0, 1160, id="measured above the table"),
        pytest.param("lubricant", 789.21697, 40, 0, 805, id="measured below the lubricants"),
        pytest.param("product", 675.05794, 140, 0, 780, id="the steps swing"),
        pytest.param("crude", 536.03406, 150, 10, 620, id="the steps run away"),
    ],
)
def test_awkward_densities(
    family: Family, density: float, t: float, p: float, rho15: float
) -> None:
    oil = oil_from(family, rho(density), celsius(t), mpa(p))
    assert oil.density15.value == pytest.approx(rho15, abs=0.01)


@pytest.mark.parametrize("family", ["crude", "product"])
@pytest.mark.parametrize("t", [-50, 0, 15, 60, 110, 150])
@pytest.mark.parametrize("p", [-0.1, 4, 10.35])
def test_every_oil_of_the_table_is_found_again(family: Family, t: float, p: float) -> None:
    point = celsius(t), mpa(p)
    for rho15 in (611.21, 770.9, 788, 838.7, 1163.79, *range(612, 1163, 7)):
        density = oil_at_15(family, rho(rho15)).density(*point)
        assert oil_from(family, density, *point).density15.value == pytest.approx(rho15, abs=0.1)


@pytest.mark.parametrize(
    ("family", "start", "end"),
    [("crude", 611.2, 1163.8), ("product", 611.2, 1163.9), ("lubricant", 801.3, 1163.9)],
)
def test_the_ends_of_the_table(family: Family, start: float, end: float) -> None:
    for inside in (start, end - 0.001):
        assert oil_from(family, rho(inside), celsius(15), mpa(0)).density15 == rho(inside)
    for outside in (start - 0.001, end):
        with pytest.raises(InputError, match=f"{start} ≤ ρ15 < {end}"):
            oil_at_15(family, rho(outside))


@pytest.mark.parametrize(
    ("density", "t", "p", "ru", "en"),
    [
        *(
            (density, t, 1, "вне таблицы В.1", "outside table В.1")
            for density, t in [(615, -20), (1160, 60), (0, 20), (-850, 20), (0.85, 20), (1e300, 20)]
        ),
        (310, 150, 10, "вне таблицы В.1", "outside table В.1"),
        (850, -50.1, 0, "температура", "temperature"),
        (850, 150.1, 0, "температура", "temperature"),
        (850, 20, -0.11, "давление", "pressure"),
        (850, 20, 10.36, "давление", "pressure"),
    ],
)
def test_refusals_in_both_languages(density: float, t: float, p: float, ru: str, en: str) -> None:
    with pytest.raises(InputError, match=en) as refused:
        oil_from("crude", rho(density), celsius(t), mpa(p))
    assert ru in refused.value.message.ru


def test_an_oil_refuses_absurd_conditions() -> None:
    for calculation in (CRUDE.ctl, CRUDE.expansion, CRUDE.compressibility):
        with pytest.raises(InputError, match="temperature"):
            calculation(celsius(293))
    with pytest.raises(InputError, match="pressure"):
        CRUDE.cpl(celsius(20), mpa(2450))
    for water in (-0.1, 5.01):
        with pytest.raises(InputError, match="water"):
            CRUDE.expansion(celsius(20), Percent(water, "%"))


def test_wrong_kinds() -> None:
    with pytest.raises(InputError, match="crude, product, lubricant"):
        oil_at_15("water", rho(999))  # type: ignore[arg-type]
    with pytest.raises(TypeError):
        CRUDE.cpl(celsius(20), AbsolutePressure(1, "MPa"))  # type: ignore[arg-type]


def test_results_keep_their_readings() -> None:
    oil = oil_from(
        "crude",
        Density(836.15, "kg/m³", sources=(1,)),
        Temperature(300.45, "K", sources=(2,)),
        GaugePressure(24.5, "bar", sources=(3,)),
    )
    t, p = Temperature(20, "°C", sources=(4,)), GaugePressure(1, "MPa", sources=(5,))
    assert oil.density15.value == pytest.approx(843.5020, abs=5e-5)
    assert oil.ctl(t).sources == (1, 2, 3, 4)
    assert oil.cpl(t, p).sources == oil.density(t, p).sources == (1, 2, 3, 4, 5)
