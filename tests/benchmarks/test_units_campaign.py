from dataclasses import replace

import pytest

from benchmarks import units
from benchmarks.traits import sample_deviation, traits
from benchmarks.units import Result, Unit, draw, examine, table

TRAITS = {trait.name: trait for trait in traits()}
LEAK = TRAITS["spu5 leak"]


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("ek270 pressure-error", "unfit"),
        ("spu5 pressure-error", "unfit"),
        ("upra leak", "unfit"),
        ("irvis_upg frequency-error", "fit"),
        ("irvis_upg frequency-error", "unfit"),
        ("daniel scatter", "unfit"),
    ],
)
def test_the_campaigns_nearest_unit_outside_the_band_gets_its_verdict(name, verdict):
    side = 1 if verdict == "unfit" else -1
    own = (u for u in draw(1000, 1) if u.trait.name == name and u.excess * side > 1)
    assert examine(min(own, key=lambda unit: abs(unit.excess))).verdict == verdict


def test_the_campaign_fails_when_a_bad_unit_is_passed(monkeypatch, capsys):
    stricter = replace(TRAITS["upra leak"], high=0.1)
    monkeypatch.setattr(units, "draw", lambda *_: [Unit(stricter, 0.5, 1)])
    assert units.main([]) == 1
    assert "fit  FAILED" in capsys.readouterr().err


def test_a_unit_stopped_for_another_cause_is_not_counted_as_right():
    result = examine(Unit(replace(LEAK, clauses=("9",)), 2, 1))
    assert (result.verdict, result.acceptable) == ("unfit at the wrong clause, 8.1", False)


def test_the_counts():
    cases = [
        (1.5, "fit"),
        (0.5, "unfit"),
        (1.01, "fit"),
        (0.99, "unfit"),
        (1, "fit"),
        (1, "a hang"),
    ]
    results = [Result(Unit(LEAK, error, 1), verdict) for error, verdict in cases]
    assert [result.acceptable for result in results] == [False, False, True, True, True, False]
    assert table(results).endswith(f"| 2 | 2 | 4 | 1 | 1 | 1 | {0.5 / LEAK.beyond:.2f} |")


def test_a_seed_gives_the_same_units_on_both_sides_of_every_limit():
    drawn = list(draw(1000, 1))
    assert drawn[:50] == list(draw(50, 1)) != list(draw(50, 2))
    assert len({(u.trait, u.excess > 0) for u in drawn if not u.in_band}) >= 2 * len(TRAITS) - 1


def test_the_law_of_chi_squared():
    assert sample_deviation(0.95, 10) ** 2 * 9 == pytest.approx(16.919, abs=1e-3)
