"""What numpy must not change: plain floats, and a result that is exactly on its limit."""

import statistics
import subprocess
import sys
from random import Random

import pytest

from poverka import Number, Percent, Text
from poverka.metrology.proving import outlier, total_error
from poverka.metrology.statistics import least_squares, relative_deviation
from poverka.metrology.uncertainty import Term, combined


def scatter(*values):
    return relative_deviation([Number(value, "") for value in values]).value


def test_a_result_that_is_a_short_decimal_comes_out_as_one():
    for n in range(1, 200):
        assert scatter((100_000 - n) / 1000, 100, (100_000 + n) / 1000) == n / 1000
        terms = (Term("x", Text.of("x"), Percent(k * n / 1000, "%"), "as_stated") for k in (3, 4))
        assert combined(*terms).value == 5 * n / 1000
        line = [(101_325_000 - n * second) / 1000 for second in range(180)]
        assert least_squares(range(180), line) == (-n / 1000, 101_325)


def test_equal_values_have_no_scatter_no_slope_and_no_outlier():
    equal = [0.1] * 7
    assert (scatter(*equal), least_squares(range(7), equal), outlier(equal)) == (0, (0, 0.1), None)


def test_the_standard_library_agrees_and_the_results_are_plain_floats():
    noise = Random(1)
    x, y = [1000 + 0.7 * n for n in range(50)], [noise.gauss(66142, 9) for _ in range(50)]
    ours = [*least_squares(x, y), scatter(*y)]
    theirs = [*statistics.linear_regression(x, y), statistics.stdev(y) / statistics.fmean(y) * 100]
    assert ours == pytest.approx(theirs, rel=1e-10)
    assert {type(each) for each in [*ours, total_error([0.03, 0.04], 0.02, 0.05).total]} == {float}


@pytest.mark.parametrize(("x", "y"), [([1], [1]), ([2, 2], [1, 3]), ([1, 2], [1, 2, 3])])
def test_no_line_is_made_up(x, y):
    with pytest.raises(ValueError, match="a line takes"):
        least_squares(x, y)


def test_one_value_has_no_scatter_to_give():
    with pytest.raises(ValueError, match="two values or more"):
        scatter(1)


def test_numpy_is_imported_late():
    code = "import sys, poverka.plugin.session; sys.exit('numpy' in sys.modules)"
    assert subprocess.call([sys.executable, "-c", code]) == 0
