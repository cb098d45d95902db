"""How checks become tables and plots."""

import re
from xml.etree import ElementTree

import pytest

from poverka.documents.charts.errors import error_plots
from poverka.documents.tables import Tabulator
from poverka.phrases import check_line


def tables(checks, typed=()):
    readings = [{"id": number, "typed": True} for number in typed]
    return Tabulator({"unit_names": {"kPa": "кПа"}, "readings": readings}, "ru").tables(checks)


def column(table, role):
    return next(column for column in table["columns"] if column["role"] == role)


def texts(table, role):
    return [cell["text"] for cell in column(table, role)["cells"]]


def picture(checks):
    (plot,) = error_plots(checks, "ru", {"%": "%"})
    return ElementTree.fromstring(plot["svg"])


def test_only_consecutive_checks_of_one_symbol_share_a_table(make_check):
    checks = [make_check(0.1, symbol=symbol) for symbol in "aaba"]
    checks += [make_check(0.1, symbol=symbol, columns={}) for symbol in "cd"]
    found = [(table["symbol"], len(table["passed"])) for table in tables(checks)]
    assert found == [("a", 2), ("b", 1), ("a", 1), ("", 2)]


@pytest.mark.parametrize(
    ("values", "printed"),
    [
        ([0.0125, -0.0125, -0.0001], ["+0,013", "−0,013", "0,000"]),
        ([0.01, 0.15], ["+0,010", "+0,150"]),
        ([0.01, 0.150004], ["+0,010000", "+0,150004"]),
    ],
)
def test_errors_round_half_up_share_decimals_and_never_hide_a_failure(make_check, values, printed):
    assert texts(tables([make_check(value) for value in values])[0], "value") == printed


@pytest.mark.parametrize(
    ("values", "printed"),
    [
        ([200.0, 399.998], ["200,000", "399,998"]),
        ([12345678.1234], ["12345678,1234"]),
        ([1 / 3, 0.1 + 0.2], ["0,3333333", "0,3000000"]),
    ],
)
def test_figures_keep_a_readings_digits_and_have_their_unit_above(make_check, values, printed):
    (table,) = tables([make_check(0.1, columns={"p": (value, "kPa")}) for value in values])
    assert texts(table, "figure") == printed
    assert column(table, "figure")["unit"] == "кПа"


@pytest.mark.parametrize(
    ("value", "decimals", "printed"), [(2.675, 2, "2,68"), (2.5, 0, "3"), (2.0, 3, "2,000")]
)
def test_given_decimals_are_printed_exactly(make_check, value, decimals, printed):
    check = make_check(0.1, columns={"p": (value, "kPa")})
    check["columns"][0]["decimals"] = decimals
    assert texts(tables([check])[0], "figure") == [printed]
    assert check_line(check, "ru").startswith(f"{printed} кПа")


@pytest.mark.parametrize(
    ("value", "printed"),
    [
        (3.14159e-6, "0,0000031"),
        (2.3456e-9, "2,3·10⁻⁹"),
        (-4.44e-7, "−4,4·10⁻⁷"),
        (0.0, "0,0000000"),
        (1.600004e-5, "0,00001600004"),
    ],
)
def test_a_tiny_one_sided_limit_hides_neither_a_small_value_nor_a_failure(
    make_check, value, printed
):
    check = make_check(value, limit=1.6e-5, low=None, unit="m³/h")
    assert f"δ = {printed} м³/ч (норма ≤ 0,000016 м³/ч)" in check_line(check, "ru")
    assert texts(tables([check])[0], "value") == [printed]


def test_rows_that_differ_in_unit_formula_or_columns_say_so(make_check):
    (table,) = tables(
        [
            make_check(0.1, columns={"u": (1.5, "kPa")}),
            make_check(0.1, columns={"u": (2.0, "K")}, formula="3"),
            make_check(0.1, columns={"other": "text"}, formula=None),
        ]
    )
    assert texts(table, "figure") == ["1,5\u00a0кПа", "2\u00a0K", "—"]
    assert texts(table, "formula") == ["(2)", "(3)", "—"]


def test_a_value_that_rests_on_a_typed_reading_is_marked(make_check):
    checks = [make_check(0.1, readings=[1, 2, 3, 7]), make_check(0.1, readings=[8, 9])]
    (table,) = tables(checks, typed=[7])
    assert [cell["typed"] for cell in column(table, "value")["cells"]] == [True, False]
    assert texts(table, "readings") == ["1–3, 7", "8, 9"]


def test_only_a_failing_point_is_crossed_and_it_lies_above_the_limit(make_check):
    svg = picture([make_check(0.1, at=1.0), make_check(0.3, at=2.0)])
    (cross,) = [part for part in svg if part.get("class") == "failed"]
    limits = [part for part in svg if part.get("stroke-dasharray") == "8 3"]
    heights = [float(re.match(r"M\S+ ([\d.]+)", part.get("d"))[1]) for part in (cross, *limits)]
    assert len(limits) == 2
    assert heights[0] < min(heights[1:])


def test_series_differ_without_colour(make_check):
    svg = picture([make_check(0.1, at=1.0, series=name) for name in "abcde"])
    legend = [part for part in svg if part.tag.endswith("}g")][:5]
    assert len({entry[1].get("d") for entry in legend}) == 5
    assert {entry[1].get("fill") for entry in legend} == {"#000", "#fff"}


@pytest.mark.parametrize(
    "points",
    [[(0.0, 0.0)], [(5.0, 0.1), (5.0, 0.1)], [(0.016, 0.1), (6500.0, -1e20)], [(-40.0, 1e-300)]],
)
def test_awkward_points_stay_inside_the_picture(make_check, points):
    checks = [make_check(value, at=at) for at, value in [*points, (1.0, 9.9e37)]]
    markers = [part for part in picture(checks) if part.get("stroke-width") == "0.7"]
    spots = [re.match(r"M(\S+) ([\d.]+)", marker.get("d")).groups() for marker in markers]
    assert len(spots) == len(points)
    assert all(0 < float(x) < 496 and 0 < float(y) < 135 for x, y in spots)


def test_checks_with_no_abscissa_have_no_plot(make_check):
    assert error_plots([make_check(0.1)], "ru", {}) == []
