"""Which code a recheck runs, and what it makes of the arguments of calls, on the toy procedure."""

import shutil
import zipfile

import pytest
from laboratories import Lab

from poverka.archive.seal import seal_folder
from poverka.scaffold.writing import create, update

TRIAL = """
from figures import SET_POINT
with bench.point(Text.of("A")):
    bath.set(channels.TEMPERATURE, SET_POINT)
    bench.wait(Duration(1, "min"), Text.of("wait"))
    watch = Watch(bath, channels.TEMPERATURE, ONE, near=TEN, within=ONE)
    bench.settle(watch, hold=Duration(30, "s"), timeout=Duration(1, "h"))
    gauge.read(channels.TEMPERATURE)
if os.path.exists("stop"):
    raise KeyboardInterrupt
good(verification)
"""
FIGURES = 'from poverka import Temperature\nSET_POINT = Temperature({}, "°C")\n'
PROCEDURE = "procedures/toy/test_toy.py"


@pytest.fixture
def toy(toy):
    toy.lab.write("figures.py", FIGURES.format(10))
    toy.lab.edit(
        "sim/benches/toy.py", "    def person", "    def do_steady(self): ...\n    def person"
    )
    return toy.trial(TRIAL)


def recheck(toy, folder, *options, code):
    outcome = toy.lab.poverka("recheck", folder, *options)
    assert outcome.code == code, outcome.output
    assert "Traceback" not in outcome.output
    return outcome.output


def test_other_arguments_are_named_and_the_archived_source_still_agrees(toy):
    folder = toy.run("--no-pdf").folder
    toy.lab.write("figures.py", FIGURES.format(11.5))
    toy.lab.edit(PROCEDURE, 'Duration(1, "min")', 'Duration(60, "s")')
    toy.lab.edit(PROCEDURE, "Duration(30,", "Duration(20,")
    toy.lab.edit(PROCEDURE, "within=ONE", "within=ONE * 2")
    toy.lab.edit(PROCEDURE, "read(channels.TEMPERATURE", "read(channels.TEMPERATURE, twice=True")
    heading, *differences, _ = recheck(toy, folder, code=1).splitlines()
    assert "current procedure; the run was made by another" in heading
    assert differences == [
        "clause 2: bath set temperature, value: archived 10.0 °C, now 11.5 °C",
        "clause 2: settle, hold: archived 30.0 s, now 20.0 s",
        "clause 2: settle, within 1: archived 1.0 K, now 2.0 K",
        "clause 2: gauge read temperature, twice: archived —, now True",
    ]
    toy.trial(TRIAL.replace("gauge.read", "# "))
    assert "clause 2: archived gauge read temperature, now —" in recheck(toy, folder, code=1)
    shutil.rmtree(toy.lab.root / "procedures")
    (toy.lab.root / "conftest.py").unlink()
    assert "executing code from the run's folder" in recheck(toy, folder, "--as-archived", code=0)


def test_code_in_a_folder_runs_only_on_request_and_as_sealed_and_journalled(toy, tmp_path):
    mark = tmp_path / "ran"
    toy.lab.write("figures.py", FIGURES.format(10) + f"open({str(mark)!r}, 'w').close()")
    folder = toy.run("--no-pdf").folder
    toy.lab.write("figures.py", FIGURES.format(10))
    mark.unlink()
    assert "files that it uses have changed" in recheck(toy, folder, code=0)
    (source,) = (folder / "source").iterdir()
    with zipfile.ZipFile(source, "a") as archive:
        archive.writestr("more.py", "")
    assert "seal is broken" in recheck(toy, folder, "--as-archived", code=4)
    (folder / "seal.json").unlink()
    assert "is not sealed" in recheck(toy, folder, "--as-archived", code=4)
    seal_folder(folder, None)
    assert "not the source that the journal names" in recheck(toy, folder, "--as-archived", code=4)
    (folder / "conftest.py").write_text(f"open({str(mark)!r}, 'w').close()  # Laboratory(")
    Lab(folder, tmp_path).poverka("recheck", ".").assert_refused("is not in a laboratory")
    assert not mark.exists()


def test_an_update_keeps_the_version_that_a_run_names(toy):
    root = toy.lab.root
    given = {name: (root / name).read_bytes() for name in (PROCEDURE, "figures.py")}
    create(root, given, "1")
    toy.lab.edit(PROCEDURE, "Duration(30,", "Duration(40,")
    folder = toy.run("--no-pdf").folder
    update(root, given | {"figures.py": FIGURES.format(12.5).encode()}, "2")
    toy.lab.write(".poverka/procedures/000-spoilt.zip", "PK")
    output = recheck(toy, folder, code=0)
    assert "000-spoilt.zip: the kept source cannot be read" in output
    assert f"the kept version {root / '.poverka' / 'procedures' / '001-'}" in output
    assert "archived 10.0 °C, now 12.5 °C" in recheck(toy, folder, "--current", code=1)


def test_a_resume_under_other_imports_measures_anew_and_keeps_both_sources(toy):
    # The later operations use what the first one, under the other source, found and kept.
    recalling = 'assert bath.found[channels.TEMPERATURE] == verification.recall("t", Temperature)'
    keeping = 'verification.keep("t", bath.borrow(channels.TEMPERATURE, TEN))'
    toy.trial(TRIAL + recalling)
    toy.lab.edit(PROCEDURE, "first(verification):", f"first(verification, bath):\n    {keeping}")
    stop = toy.lab.write("stop", "")
    first = toy.run("--no-pdf")
    stop.unlink()
    toy.lab.write("figures.py", FIGURES.format(11.5))
    refused = toy.run("--no-pdf", f"--resume={first.folder}")
    assert refused.code == 2
    assert "archived 10.0 °C, now 11.5 °C" in " ".join(refused.output.split())
    assert toy.run("--no-pdf", f"--resume={first.folder}").code == 0
    assert [command["value"] for command in first.commands("temperature")][-1] == 11.5
    one, other, _ = recheck(toy, first.folder, "--as-archived", code=0).splitlines()
    assert one.startswith("Recheck of clauses 1: ")
    assert other.startswith("Recheck of clauses 2, 10: ")
    sources = {path.name for path in (first.folder / "source").iterdir()}
    assert sources == {one[-16:], other[-16:]}
    assert len(sources) == 2
