"""The form, the board and the launcher, each alone."""

import tomllib

import pytest
import tomli_w
from laboratories import ROOT
from panels import until

from poverka import interrupts
from poverka.lab.laboratory import find_laboratory
from poverka.operator.prompt import Prompt
from poverka.panel import passports
from poverka.panel.board import Board
from poverka.panel.form import as_passport, faults_of, form_of
from poverka.panel.launcher import Launcher
from poverka.panel.server import is_own_host
from poverka.text import Text

EXAMPLES = sorted((ROOT / "procedures").glob("*/example*.toml"))


def model_of(folder):
    return find_laboratory(ROOT).procedure_in(folder).passport


def fields_of(node):
    for field in node.get("item", node).get("fields", ()):
        yield field
        yield from fields_of(field)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_passport_comes_through_its_form_unchanged(path):
    model = model_of(path.parent)
    form = form_of(model, path.parent)
    saved = tomli_w.dumps(as_passport(form, passports.as_typed(path)))
    before, after = (tomllib.loads(text) for text in (path.read_text("utf-8"), saved))
    assert model.model_validate(after) == model.model_validate(before)
    assert {f["name"] for f in fields_of(form) if f["label"]["ru"] == f["name"]} == {"example"}


def test_faults_are_given_by_field():
    folder = ROOT / "procedures/spu5"
    model, typed = model_of(folder), passports.as_typed(folder / "example.toml")
    typed |= {"serial": "  ", "dp_transducers": "9", "interval_months": " 24 ", "colour": "red"}
    typed["nozzles"][1]["flow"] = "3 kPa"
    faults = faults_of(model, as_passport(form_of(model, folder), typed))
    assert faults.keys() == {"serial", "dp_transducers", "nozzles.1.flow", "colour"}
    assert faults["dp_transducers"]["ru"] == "должно быть не больше 8"


def test_a_list_with_every_tick_taken_off_does_not_become_its_default():
    folder = ROOT / "procedures/ek270"
    model, typed = model_of(folder), passports.as_typed(folder / "example.toml")
    passport = as_passport(form_of(model, folder), typed | {"pulse_inputs": []})
    assert faults_of(model, passport).keys() == {"pulse_inputs"}


def test_a_procedure_names_its_own_fields(tmp_path):
    (tmp_path / "labels.toml").write_text('[fields]\nserial = ["Номер", "Number"]', "utf-8")
    form = form_of(model_of(ROOT / "procedures/ek270"), tmp_path)
    labels = {field["name"]: field["label"]["en"] for field in form["fields"]}
    assert (labels["serial"], labels["owner"]) == ("Number", "Owner")


def test_a_saved_passport_is_never_overwritten(lab, tmp_path):
    laboratory = find_laboratory(lab.root)
    units = [{"serial": "../1", "year": year} for year in (2020, 2021, 2020)]
    paths = [passports.save(laboratory, "ek270", unit, tmp_path) for unit in units]
    assert [path.name for path in paths] == ["_1.toml", "_1~2.toml", "_1.toml"]


def test_a_second_stop_skips_only_the_prompt_that_it_names():
    signals = []
    board = Board(lambda: signals.append("Ctrl-C"))
    with interrupts.watching():
        assert board.stop()
        with board.asking(Prompt("instruction", "vent", Text.of("vent"))):
            prompt = board.view(0)["prompt"]["id"]
            assert not board.stop()
            assert not board.stop("another")
            assert board.stop(prompt)
            assert not board.stop(prompt)
    assert len(signals) == 2


def test_the_page_is_told_of_the_time_left_and_of_a_failed_safe_step():
    board = Board()
    board.time_estimate(7200, None)
    board.tell("warn", Text.of("vent by hand"))
    view = board.view(0)
    assert view["outlook"]["left"] <= 7200
    assert view["outlook"]["needed"] is None
    assert [line["shown"] for line in view["lines"]] == [False]
    with board.asking(Prompt("instruction", "vent", Text.of("vent"))):
        assert board.view(0)["prompt"]["remarks"][0]["text"]["en"] == "vent by hand"


def test_a_finished_run_is_not_stopped():
    board = Board(lambda: pytest.fail("it was interrupted"))
    board.finish()
    assert not board.stop()


def test_a_run_that_dies_is_told_of(tmp_path):
    (tmp_path / "conftest.py").write_text("import os\nos._exit(9)")
    launcher = Launcher(tmp_path, tmp_path)
    launcher.start(lambda _: [])
    until(lambda: not launcher.busy)
    assert "broke off (code 9)" in launcher.view(0)["trouble"]["en"]


@pytest.mark.parametrize(
    ("header", "listening", "own"),
    [
        ("localhost:8270", "127.0.0.1", True),
        ("192.0.2.1:8270", "127.0.0.1", False),
        ("192.0.2.1:8270", "0.0.0.0", True),
        ("foreign.invalid:8270", "0.0.0.0", False),
        ("", "127.0.0.1", False),
    ],
)
def test_which_hosts_are_its_own(header, listening, own):
    assert is_own_host(header, listening, 8270) is own
