from collections import Counter

import pytest

from benchmarks.drawn import __main__ as command
from benchmarks.drawn import campaign
from benchmarks.drawn.campaign import DRAWERS, Result, draw, examine, names, table


@pytest.mark.parametrize(
    "name", [*names(len(DRAWERS), seed=1)[::2], "upra-bad-1-0", "daniel-bad-1-0"]
)
def test_the_campaigns_first_units_get_their_verdicts(name):
    result = examine(name)
    assert result.outcome == ("unfit" if "-bad-" in name else "fit"), result.line()


def test_the_campaign_fails_on_a_wrong_verdict_and_says_how_to_repeat_it(monkeypatch, capsys):
    def said_to_be_sound(name):
        case = draw(name)
        case.spoil("damaged")
        case.flaw = None
        return case

    monkeypatch.setattr(campaign, "draw", said_to_be_sound)
    monkeypatch.setattr(command, "names", lambda *_: ["upra-sound-1-0"])
    assert command.main([]) == 1
    said = capsys.readouterr().err
    assert "upra-sound-1-0: unfit  FAILED" in said
    assert "python -m benchmarks.drawn --only upra-sound-1-0" in said


NO_K = ("no K", "30319.2")


@pytest.mark.parametrize(
    ("outcome", "reason", "flaw", "impossible", "acceptable"),
    [
        ("fit", "", None, None, True),
        ("unfit", "", None, None, False),
        ("incomplete", "", None, None, False),
        ("refused", "unforeseen", None, None, False),
        ("refused", "GOST 30319.2 ends", None, NO_K, True),
        ("refused", "another cause", None, NO_K, False),
        ("incomplete", "GOST 30319.2 ends", None, NO_K, False),
        ("fit", "", "leak", None, False),
        ("unfit", "", "leak", None, True),
        ("refused", "unforeseen", "leak", None, False),
        ("a hang", "", "leak", None, False),
    ],
)
def test_what_counts_as_right(outcome, reason, flaw, impossible, acceptable):
    result = Result("ek270-sound-1-0", outcome, reason, flaw, impossible)
    assert result.acceptable == acceptable
    assert table([result]).splitlines()[2].endswith(f"| {int(not acceptable)} |")


def test_a_name_gives_its_case_and_few_cases_call_for_a_refusal():
    drawn = names(50, seed=1)
    assert drawn[:20] == names(10, seed=1) != names(10, seed=2)
    cases = [draw(name) for name in drawn]
    assert (cases[0].passport, cases[0].faults) == (draw(drawn[0]).passport, draw(drawn[0]).faults)
    assert [bool(case.flaw) for case in cases] == ["-bad-" in name for name in drawn]
    assert len({str(case.passport) for case in cases}) == len(cases)
    assert Counter(bool(case.impossible) for case in cases)[True] <= len(cases) / 10
