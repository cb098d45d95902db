import pytest
from laboratories import ROOT

from benchmarks.harness import verify

CRUDE = ROOT / "tests/cases/daniel/crude.csv"


def made(archive, procedure, *options, station="sim"):
    return verify(procedure, *options, station=station, archive=archive)


@pytest.mark.parametrize(
    ("procedure", "options", "verdict"),
    [
        ("ek270", ["--sim-fault=dp-error=1"], "unfit"),
        ("spu5", [], "fit"),
        ("upra", [], "fit"),
        ("irvis_upg", [], "fit"),
        ("daniel", ["--sim-fault=outlier"], "fit"),
        ("daniel", [f"--readings={CRUDE}"], "fit"),
    ],
)
def test_it_agrees_and_changes_nothing(shipped, tmp_path, procedure, options, verdict):
    run = made(tmp_path / "archive", procedure, *options)
    before = {path: path.read_bytes() for path in run.folder.rglob("*") if path.is_file()}
    outcome = shipped.poverka("recheck", run.folder, "--lang=en")
    assert outcome.code == 0, outcome.output
    assert outcome.output.endswith(f"verdict: {verdict}\n")
    assert before == {path: path.read_bytes() for path in run.folder.rglob("*") if path.is_file()}


def cut_off_after_two_points():
    from poverka.journal.events import Journal

    write = Journal.write

    def writing(journal, event, data):
        write(journal, event, data)
        if event == "point" and data["index"] == 1:
            raise KeyboardInterrupt

    Journal.write = writing


@pytest.mark.parametrize("procedure", ["ek270", "upra", "daniel"])
def test_it_agrees_after_a_resume(shipped, tmp_path, procedure):
    first = verify(procedure, archive=tmp_path, prepare=cut_off_after_two_points)
    run = made(tmp_path, procedure, f"--resume={first.folder}")
    assert (first.verdict, run.verdict) == ("incomplete", "fit")
    notes = [note["en"] for op in run.record["operations"] for note in op["notes"]]
    assert sum("before the break" in note for note in notes) == (4 if procedure == "ek270" else 2)
    outcome = shipped.poverka("recheck", run.folder)
    assert outcome.code == 0, outcome.output


def test_a_changed_formula_and_a_changed_limit_are_reported(lab, tmp_path):
    run = made(tmp_path / "archive", "ek270", station="manual")
    assert lab.poverka("recheck", run.folder).code == 0
    lab.edit("procedures/ek270/conversion.py", "(*state, self.k)", "(*state, self.k) * 1.0001")
    lab.edit(
        "procedures/ek270/limits.py", "Percent(0.1,", "Percent(0.001,", after="TEMPERATURE_LIMIT"
    )
    outcome = lab.poverka("recheck", run.folder, "--lang=en")
    assert outcome.code == 1
    assert "clause 9.2: archived passed, now failed" in outcome.output
    assert "clause 9.3: δC [4] value: archived" in outcome.output
    assert "clause 9.1" not in outcome.output


def test_a_folder_that_is_no_run(shipped, tmp_path):
    shipped.poverka("recheck", tmp_path).assert_refused("journal.jsonl")


def test_a_procedure_whose_files_do_not_suit_each_other_is_refused_plainly(lab, tmp_path):
    run = made(tmp_path / "archive", "upra")
    lab.edit("procedures/upra/limits.py", "HIGHEST_OVERPRESSURE", "RENAMED")
    words = "passport.py:", "HIGHEST_OVERPRESSURE"
    lab.poverka("recheck", run.folder).assert_refused(*words)
    lab.pytest("procedures/upra", "--station=sim").assert_refused(*words)
