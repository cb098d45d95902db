"""A typed reading that ended one hold opens the next at the same point."""

import pytest

TRIAL = """
def hold(serves=None):
    watch = Watch(bath, channels.TEMPERATURE, ONE * 0.1, near=TEN, within=ONE, serves=serves)
    value = bench.settle(watch, hold=Duration(30, "s"), timeout=Duration(1, "h"))[watch]
    verification.check("t", value - TEN, limit=ONE)
hold()
bench.wait(Duration({pause}, "s"), Text("x", "x"))
hold({serves})
"""


@pytest.mark.parametrize(
    ("pause", "serves", "drifts", "typed"),
    [
        (100, None, False, [10, 10, 10]),
        (700, None, False, [10, 10, 10, 10]),
        (100, None, True, [10, 10, "rejected", 10.5, 10.5]),
        (10, 'Duration(2, "min")', False, [10, 10]),
        (100, 'Duration(2, "min")', False, [10, 10, 10]),
    ],
)
def test_it_is_asked_for_again_only_if_it_is_old_or_has_moved(toy, pause, serves, drifts, typed):
    toy.lab.edit(
        "sim/benches/toy.py", "    def set_t", "    def do_steady(self): pass\n    def set_t"
    )
    if drifts:
        step = "Temperature(10 + 0.5 * (self.clock.seconds() > 120)"
        toy.lab.edit("sim/benches/toy.py", "Temperature(10", step)
    run = toy.trial(TRIAL.format(pause=pause, serves=serves)).run("--no-pdf")
    run.assert_verdict("fit")
    readings = [r for r in run.record["readings"] if r["channel"] == "temperature"]
    assert ["rejected" if r["rejected"] else r["value"] for r in readings] == typed
