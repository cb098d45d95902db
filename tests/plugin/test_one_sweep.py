"""Operations with stops: each by itself, or all in one sweep."""

import json

import pytest

PROCEDURE = """
import os, signal
from pathlib import Path
from instruments.channel_lists import bench as channels
from poverka import *

class Options(Settings):
    one_sweep: bool = False

class Unit(Passport):
    coldest: int = 5
    bad_at: str = ""

TOY = Procedure(
    name="toy", title=Text("Игрушка", "Toy"), methodology="M-1", passport=Unit, options=Options,
    batches=True, one_sweep=lambda options: options.one_sweep,
    roles=[Role("gauge", Text("прибор", "gauge"), is_unit=True)],
)

def at(*degrees):
    return lambda unit, _: [Temperature(unit.coldest if t is None else t, "°C") for t in degrees]

def note(words):
    with open("notes.txt", "a", encoding="utf-8") as file:
        print(words, file=file)

def measure(clause, stop, bench, verification, passport):
    place = f"{clause}@{stop.value:g}" if stop else clause
    began = bench.now()
    if bench.must_arrange("place", place):
        bench.wait(Duration(1, "s"), Text("x", "x"))
    if Path("kill " + place).exists():
        Path("kill " + place).unlink()
        os._exit(9)
    if not verification._services.tape.playing:
        note(place + passport.serial.strip("0"))
    error = Number(2 * (passport.bad_at == place))
    verification.check("x", error, limit=Number(1), columns={Text.of("t"): place})

@TOY.operation("1", ru="Первая", en="First", stops=at(30, 20, None))
def test_first(stop, bench, verification, passport):
    measure("1", stop, bench, verification, passport)

@TOY.operation("2", ru="Вторая", en="Second", stops=at(30, 10))
def test_second(stop, bench, verification, passport):
    def set_up():
        bench.afterwards(Text("x", "x"), lambda: note("undone"))
        return "kept"
    assert bench.once("set-up", set_up) == "kept"
    measure("2", stop, bench, verification, passport)

@TOY.operation("3", ru="Между", en="Between")
def test_between(bench, verification, passport):
    measure("3", None, bench, verification, passport)

@TOY.operation("4", ru="Третья", en="Third", stops=at(10, 30))
def test_third(stop, bench, verification, passport):
    measure("4", stop, bench, verification, passport)

@TOY.operation("5", ru="Последняя", en="Last")
def test_last(verification):
    verification.require_all_passed()
"""
SWEEP = "3 1@5 2@10 4@10 1@20 1@30 2@30 undone 4@30"


class Sweep:
    def __init__(self, toy):
        self.toy, self.lab = toy, toy.lab
        self.lab.write("procedures/toy/test_toy.py", PROCEDURE)
        self.lab.edit(
            "stations/toy.toml", "[instruments]", "procedures.toy.one_sweep = true\n[instruments]"
        )

    def unit(self, serial="0", more=""):
        self.lab.write(f"{serial}.toml", f'model = "T"\nserial = "{serial}"\nowner = "O"\n{more}')
        return f"--unit={serial}.toml"

    def run(self, *options):
        notes = self.lab.root / "notes.txt"
        notes.write_text("")
        self.outcome = self.toy.run("--no-pdf", *options)
        self.folders = self.outcome.folders or self.folders
        return " ".join(notes.read_text().split())

    def records(self):
        found = (json.loads((f / "record.json").read_bytes()) for f in self.folders)
        return sorted(found, key=lambda record: record["unit"]["serial"])

    def rechecks(self):
        return [self.lab.poverka("recheck", str(f)).code for f in self.folders]


def statuses(record):
    return [(op["status"], len(op["checks"])) for op in record["operations"]]


@pytest.fixture
def sweep(toy):
    return Sweep(toy)


def test_each_stop_serves_every_clause_that_has_a_point_there(sweep):
    assert sweep.run(sweep.unit(), "--junitxml=report.xml") == SWEEP
    (record,) = sweep.records()
    assert record["verdict"] == "fit"
    assert statuses(record) == [("passed", n) for n in (3, 2, 1, 2, 1)]
    assert 'name="test_second[10 ' in (sweep.lab.root / "report.xml").read_text("utf-8")
    assert sweep.rechecks() == [0]


def test_without_the_option_each_operation_goes_its_own_way(sweep):
    sweep.lab.edit("stations/toy.toml", "one_sweep = true", "one_sweep = false")
    assert sweep.run(sweep.unit()) == "1@30 1@20 1@5 2@30 2@10 undone 3 4@10 4@30"
    assert sweep.outcome.code == 0
    assert sweep.rechecks() == [0]


def test_after_a_failure_nothing_is_measured_and_nothing_begun_has_passed(sweep):
    assert sweep.run(sweep.unit(more='bad_at = "4@10"')) == "3 1@5 2@10 4@10 undone"
    (record,) = sweep.records()
    assert (record["verdict"], sweep.outcome.code) == ("unfit", 1)
    assert [reason["en"][:9] for reason in record["reasons"]] == ["clause 4:"]
    assert statuses(record)[:4] == [("not_run", 1), ("not_run", 1), ("passed", 1), ("failed", 1)]
    assert "not finished     First" in sweep.outcome.output
    assert sweep.rechecks() == [0]


def test_what_is_done_before_the_sweep_can_condemn_too(sweep):
    assert sweep.run(sweep.unit(more='bad_at = "3"')) == "3"
    assert sweep.outcome.code == 1


def test_a_failure_behind_a_clause_that_was_left_out_is_no_verdict(sweep):
    sweep.run(sweep.unit(more='bad_at = "4@10"'), "-k", "not second")
    assert sweep.outcome.code == 2


@pytest.mark.parametrize(
    ("place", "rest"), [("1@20", "1@20 1@30 2@30 undone 4@30"), ("4@30", "4@30")]
)
def test_a_resume_measures_only_the_stops_that_are_left(sweep, place, rest):
    sweep.lab.write(f"kill {place}", "")
    sweep.run(sweep.unit())
    assert sweep.run(f"--resume={sweep.folders[0]}") == rest
    (record,) = sweep.records()
    assert record["verdict"] == "fit"
    assert statuses(record) == [("passed", n) for n in (3, 2, 1, 2, 1)]
    assert sweep.rechecks() == [0]


def test_units_of_different_ranges_share_it_and_one_may_drop_out(sweep):
    units = sweep.unit("A", 'coldest = 7\nbad_at = "1@20"'), sweep.unit("B")
    done = sweep.run(*units).split()
    assert done[:3] == ["3A", "3B", "1@5B"]
    assert done[done.index("1@20B") + 1 :] == ["undone", "1@30B", "2@30B", "undone", "4@30B"]
    assert [record["verdict"] for record in sweep.records()] == ["unfit", "fit"]
    assert sweep.rechecks() == [0, 0]


SHARING = """
GAIN = Channel("gain", Number, Text("gain", "gain"))

def use_the_gauge(clause, stop, bench, gauge, verification):
    def set_up():
        bench.afterwards(Text("x", "x"), lambda: note("undone"))
        gauge.borrow(GAIN, Number(1))
    bench.once("set-up", set_up)
    note(f"{clause}@{stop.value:g}")
    verification.check_equal(GAIN, gauge.read(GAIN), Number(1))

@TOY.operation("1", ru="Первая", en="First", stops=at(10, 20))
def test_first(stop, bench, gauge, verification):
    use_the_gauge("1", stop, bench, gauge, verification)
    verification.keep("last", stop)

@TOY.operation("2", ru="Вторая", en="Second", stops=at(10, 30))
def test_second(stop, bench, gauge, verification):
    use_the_gauge("2", stop, bench, gauge, verification)
"""
GAUGE = """
    gain = Number(7)
    def read_gain(self):
        return self.gain
    def set_gain(self, value):
        self.gain = value
"""


def share_a_gauge(sweep, more=""):
    sweep.lab.write("procedures/toy/test_toy.py", PROCEDURE.split("@TOY")[0] + SHARING + more)
    sweep.lab.edit("sim/benches/toy.py", "\n    def person", GAUGE + "    def person")
    return sweep.run(sweep.unit())


def test_what_two_clauses_have_set_up_lasts_until_both_have_ended(sweep):
    assert share_a_gauge(sweep) == "1@10 2@10 1@20 2@30 undone"
    (record,) = sweep.records()
    assert record["verdict"] == "fit"
    assert [record["readings"][c["restored"] - 1]["value"] for c in record["changes"]] == [7]


def test_a_clause_hands_nothing_on_before_its_last_stop(sweep):
    last = 'verification.recall("last", Temperature)'
    share_a_gauge(sweep, f'    verification.check("t", {last}, low=Temperature(0, "K"))')
    assert sweep.rechecks() == [0]
    assert sweep.outcome.code == 2
    assert "no result 'last'" in sweep.outcome.output
