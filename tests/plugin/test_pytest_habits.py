"""What an engineer does with pytest works in a verification, of one unit and of two."""

import json
import re
import subprocess
import textwrap
from xml.etree import ElementTree

import pytest
from laboratories import environment, send

pytestmark = pytest.mark.parametrize("units", [1, 2])

PREAMBLE = """
import logging, os, pytest
from pathlib import Path

def note(*words):
    with open("notes.txt", "a", encoding="utf-8") as file:
        print(*words, file=file)

def is_last(passport):
    return passport.serial == Path("last.txt").read_text()
"""


class Bench:
    def __init__(self, toy, units):
        self.toy, self.lab, self.serials = toy, toy.lab, ["A1", "B2"][:units]
        self.lab.write("last.txt", self.serials[-1])
        self.options = ["--no-pdf"]
        for serial in self.serials:
            self.lab.write(f"{serial}.toml", f'model = "T"\nserial = "{serial}"\nowner = "O"\n')
            self.options.append(f"--unit={serial}.toml")
        self.conftest("")

    def conftest(self, text):
        self.lab.write("procedures/toy/conftest.py", PREAMBLE + textwrap.dedent(text))

    def trial(self, body, decorator="", arguments=""):
        self.toy.trial(body, decorator)
        path = "procedures/toy/test_toy.py"
        self.lab.edit(path, "import pytest", "import pytest\nfrom procedures.toy.conftest import *")
        self.lab.edit(path, "bench, operator)", f"bench, operator, passport, {arguments})")

    def run(self, *options):
        self.outcome = outcome = self.toy.run(*self.options, *options)
        records = (json.loads((f / "record.json").read_text("utf-8")) for f in outcome.folders)
        self.records = sorted(records, key=lambda record: record["unit"]["serial"])
        return [record["verdict"] for record in self.records]

    def last_is(self, verdict):
        return ["fit"] * (len(self.serials) - 1) + [verdict]

    def all_are(self, verdict):
        return [verdict] * len(self.serials)

    @property
    def notes(self):
        return (self.lab.root / "notes.txt").read_text("utf-8").splitlines()

    def points(self, record):
        checks = record["operations"][1]["checks"]
        return [check["columns"][0]["value"]["ru"] for check in checks]


@pytest.fixture
def bench(toy, units):
    return Bench(toy, units)


INTERLOCKS = {
    "autouse": (
        """
        @pytest.fixture(autouse=True)
        def door(passport):
            assert not is_last(passport), "the door is open"
        """,
        "",
    ),
    "usefixtures": (
        """
        @pytest.fixture
        def door(passport):
            yield
            assert not is_last(passport), "the door is open"
        """,
        "@pytest.mark.usefixtures('door')",
    ),
    "hook": (
        """
        def pytest_runtest_setup(item):
            if "trial" in item.name and "A1" not in item.name:
                pytest.fail("the door is open")
        """,
        "",
    ),
}


@pytest.mark.parametrize("way", INTERLOCKS)
def test_an_interlock_stops_its_own_unit(bench, way):
    conftest, decorator = INTERLOCKS[way]
    bench.conftest(conftest)
    bench.toy.trial("good(verification)", decorator)
    assert bench.run() == bench.last_is("incomplete"), bench.outcome.output
    assert "the door is open" in bench.records[-1]["reasons"][0]["en"]


@pytest.mark.parametrize(
    ("decorator", "body", "verdict"),
    [
        ("@pytest.mark.skip", "good(verification)", "incomplete"),
        ("@pytest.mark.xfail", "good(verification)", "incomplete"),
        ("@pytest.mark.xfail(strict=True)", "good(verification)", "incomplete"),
        ("@pytest.mark.xfail", "good(verification); assert False", "incomplete"),
        ("@pytest.mark.xfail", "bad(verification)", "unfit"),
        ("@pytest.mark.parametrize('operator', [])", "good(verification)", "incomplete"),
    ],
)
def test_a_mark_buys_no_pass(bench, decorator, body, verdict, tmp_path):
    bench.toy.trial(body, decorator)
    assert bench.run(f"--junitxml={tmp_path / 'junit.xml'}") == bench.all_are(verdict)
    suite = ElementTree.parse(tmp_path / "junit.xml").getroot()[0]
    assert int(suite.get("errors")) + int(suite.get("failures")) == len(bench.serials)


def test_fixtures_of_every_scope_and_pytests_own(bench):
    bench.conftest("""
        @pytest.fixture(scope="session")
        def supply():
            note("supply on"); yield; note("supply off")

        @pytest.fixture(scope="module", autouse=True)
        def fan(supply):
            note("fan on"); yield; note("fan off", os.environ.get("PATCHED"))

        @pytest.fixture
        def clamp(passport, bath, bench):
            from poverka import Duration, Text
            bench.wait(Duration(1, "s"), Text.of("clamping"))
            yield [passport.serial]
            note("unclamp", passport.serial)
    """)
    body = """
        monkeypatch.setenv("PATCHED", passport.serial)
        (tmp_path / "mine").write_text(passport.serial)
        clamp = request.getfixturevalue("clamp")
        for _ in range(2):
            logging.getLogger("toy").warning(passport.serial)
            bath.set(channels.TEMPERATURE, TEN)
        assert caplog.messages == [passport.serial] * 2
        assert clamp == [(tmp_path / "mine").read_text()] == [passport.serial]
        assert os.environ["PYTEST_CURRENT_TEST"].startswith(request.node.nodeid)
        good(verification)
        note("measured", passport.serial)
    """
    bench.trial(body, arguments="tmp_path, request, caplog, monkeypatch")
    bench.lab.edit(
        "procedures/toy/test_toy.py", "conftest import *", "conftest import note, logging"
    )
    assert bench.run() == bench.all_are("fit"), bench.outcome.output
    measured = [f"measured {serial}" for serial in bench.serials]
    unclamped = [f"unclamp {serial}" for serial in reversed(bench.serials)]
    assert bench.notes == [
        "supply on",
        "fan on",
        *measured,
        *unclamped,
        "fan off None",
        "supply off",
    ]


def test_a_shared_fixture_that_fails_at_its_end_stops_all(bench):
    bench.conftest("""
        @pytest.fixture(scope="module", autouse=True)
        def fan():
            yield
            raise OSError("the fan has stuck")
    """)
    assert bench.run() == bench.all_are("incomplete")


def test_an_operation_in_a_class(bench):
    path = "procedures/toy/test_toy.py"
    text = (bench.lab.root / path).read_text("utf-8").partition('@TOY.operation("2"')[0]
    method = """
        class TestTrial:
            def setup_method(self):
                self.seen = []

            @TOY.operation("2", ru="Опыт", en="Trial")
            def test_trial(self, verification, bath, passport):
                self.seen.append(passport.serial)
                bath.set(channels.TEMPERATURE, TEN)
                assert self.seen == [passport.serial]
                good(verification)
    """
    bench.lab.write(path, text + textwrap.dedent(method))
    assert bench.run() == bench.all_are("fit"), bench.outcome.output


POINTS = "@pytest.mark.parametrize('point', [TEN, TEN + ONE * 0.5, TEN + ONE])"
IN_RUSSIAN = ["10 °C", "10,5 °C", "11 °C"]


def test_cases_are_the_points_of_one_clause(bench):
    bench.conftest("""
        @pytest.fixture(params=["вверх", "вниз"])
        def stroke(request):
            return request.param
    """)
    body = "bath.set(channels.TEMPERATURE, point); good(verification)"
    bench.trial(body, POINTS, "point, stroke")
    assert bench.run() == bench.all_are("fit"), bench.outcome.output
    for record in bench.records:
        assert bench.points(record) == [f"{s}, {p}" for s in ("вверх", "вниз") for p in IN_RUSSIAN]
    assert "вниз, 10.5 °C: x = 0" in bench.outcome.output
    assert bench.lab.poverka("recheck", bench.outcome.folders[-1]).code == 0


def test_a_failed_case_is_the_last_of_its_unit(bench):
    body = """
        bath.set_afterwards(channels.TEMPERATURE, TEN * 2)
        bath.set(channels.TEMPERATURE, point)
        (bad if is_last(passport) and point > TEN else good)(verification)
    """
    bench.trial(body.replace("TEN * 2", 'Temperature(20, "°C")'), POINTS, "point")
    assert bench.run() == bench.last_is("unfit"), bench.outcome.output
    assert bench.points(bench.records[-1]) == IN_RUSSIAN[:2]
    assert bench.points(bench.records[0]) == IN_RUSSIAN[: len(bench.serials) + 1]
    assert [c["value"] for c in bench.records[-1]["commands"]] == [10, 10.5, 20]


@pytest.mark.parametrize(
    ("body", "options"),
    [
        ("good(verification)", ["-k", "not 11"]),
        ("point > TEN and good(verification)", []),
        ("good(verification); point > TEN and pytest.skip()", []),
    ],
    ids=["left out", "no check", "skipped"],
)
def test_a_clause_passes_only_when_all_its_cases_have(bench, body, options):
    bench.trial(body, POINTS, "point")
    assert bench.run(*options) == bench.all_are("incomplete")
    assert bench.records[0]["operations"][1]["status"] == "error"


def test_a_resumed_run_keeps_its_whole_cases(bench):
    body = f"""
        bath.set(channels.TEMPERATURE, point)
        if point == TEN + ONE and not os.path.exists("mended"):
            {send("SIGINT")}
        good(verification)
    """
    bench.trial(body, POINTS, "point")
    assert bench.run() == bench.all_are("incomplete")
    bench.lab.write("mended", "")
    folders = bench.outcome.folders
    assert bench.toy.run("--no-pdf", f"--resume={folders[0]}").code == 0
    record = json.loads((folders[0] / "record.json").read_text("utf-8"))
    assert bench.points(record) == IN_RUSSIAN
    assert [command["value"] for command in record["commands"]] == [10, 10.5, 11, 11]


def test_pytests_reports(bench, tmp_path):
    bench.trial("good(verification)", POINTS, "point")
    listed = bench.toy.run(*bench.options, "--collect-only", "-q").output
    assert re.findall(r"::test_(\w+)", listed) == ["first", "trial", "trial", "trial", "last"]
    junit = tmp_path / "junit.xml"
    bench.run(f"--junitxml={junit}", "--durations=0", "--durations-min=0")
    names = [case.get("name") for case in ElementTree.parse(junit).iter("testcase")]
    assert len(set(names)) == len(names) == 5 * len(bench.serials)
    assert len(re.findall(r"s call +procedures", bench.outcome.output)) == len(names)


def test_the_debugger_opens_at_the_fault(bench):
    bench.trial("secret = 6 * 7; good(verification); is_last(passport) and 1 / 0")
    words, _ = bench.lab.command("procedures/toy", "--station=toy", "--pdb", *bench.options)
    keys = {"cwd": bench.lab.root, "env": environment(), "capture_output": True, "timeout": 90}
    done = subprocess.run(words, input=b"p secret + 1\nc\n", **keys)
    assert done.returncode == 2
    assert b"(Pdb) 43" in done.stdout, done.stdout.decode()
