"""The released names of `instruments/`, here and in a laboratory that began as the release."""

import shutil
import subprocess
import sys
from importlib import import_module

import pytest
from laboratories import ROOT, Lab

from poverka import InputError
from poverka.lab.kept_versions import RELEASED, kept_in
from poverka.lab.moved_modules import NEW_NAME, file_of
from poverka.lab.source import code_checksum, gather, read_zipped
from poverka.scaffold.contents import starter
from poverka.scaffold.manifest import MANIFEST
from poverka.scaffold.writing import OFFERED, Fate, create, update

FLAT = "instruments/dialogue.py", "instruments/channels.py"
OWN_DRIVER = """
from instruments.fluke_7341 import Fluke7341
from . import dialogue

class Bath(Fluke7341):
    mark = dialogue.MINE
"""


@pytest.fixture
def lab(tmp_path):
    """The released procedures and channels, with two drivers' files in their released places."""
    files = dict(read_zipped(RELEASED / "0.2.0.zip").files)
    for old in ("instruments.dialogue", "instruments.fluke_7341"):
        files[file_of(old)] = (ROOT / file_of(NEW_NAME[old])).read_bytes()
    create(tmp_path / "lab", files, "0.2.0")
    return Lab(tmp_path / "lab", tmp_path)


def add_a_mark(lab, *names):
    for name in names:
        lab.write(name, (lab.root / name).read_text("utf-8") + "\nMINE = 'mine'\n")


def printed(lab, code):
    words = [sys.executable, "-c", code]
    done = subprocess.run(words, cwd=lab.root, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_both_names_give_one_module():
    for old, new in NEW_NAME.items():
        assert import_module(old) is import_module(new)
        assert import_module(old).__spec__.name == new
    with pytest.raises(ModuleNotFoundError, match="no_such_driver"):
        import_module("instruments.no_such_driver")


def test_the_table_has_every_released_module():
    words = ["git", "ls-tree", "--name-only", "90be8ea", "instruments/"]
    try:
        names = subprocess.check_output(words, cwd=ROOT, text=True).split()
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("needs git, and the history up to the release")
    unmoved = {"instruments/__init__.py", "instruments/register.toml"}
    assert set(names) - unmoved == set(map(file_of, NEW_NAME))


def test_an_update_removes_the_flat_files_and_their_names_still_import(lab):
    fates = update(lab.root, starter(), "9")
    assert [path.name for path in lab.root.glob("instruments/*.py")] == ["__init__.py"]
    assert {fates[name] for name in FLAT} == {Fate.REMOVED}
    assert "instruments/channels.py" in read_zipped(*kept_in(lab.root)).files
    code = """
import instruments.ek270
from instruments import ek270_channels
from instruments.channels import VENT
print(instruments.ek270.__name__, ek270_channels.__name__, VENT.name)
"""
    new = ["instruments.drivers.ek270", "instruments.channel_lists.ek270", "vent"]
    assert printed(lab, code) == new


@pytest.mark.parametrize("manifest", [True, False])
def test_edited_and_added_files_stay_in_use(lab, manifest):
    add_a_mark(lab, *FLAT, "instruments/__init__.py")
    lab.write("instruments/bath.py", OWN_DRIVER)
    if not manifest:
        (lab.root / MANIFEST).unlink()
    for step in (update if manifest else create, update):
        fates = step(lab.root, starter(), "9")
        assert {fates[name] for name in FLAT} == {Fate.CHANGED_AND_MOVED}
        assert (lab.root / OFFERED / "instruments/protocols/dialogue.py").is_file()
    code = """
import conftest, sys
from instruments.bath import Bath
from instruments.channel_lists import bench
from instruments.drivers import druck_pace
print(Bath.mark, bench.MINE, sys.modules[druck_pace.Dialogue.__module__].MINE)
"""
    assert printed(lab, code) == ["mine"] * 3
    assert b"MINE" in gather(lab.root, "procedures", ["ek270"]).files["instruments/channels.py"]


def test_giving_up_an_edit_brings_the_new_file(lab):
    add_a_mark(lab, FLAT[0])
    update(lab.root, starter(), "9")
    (lab.root / FLAT[0]).unlink()
    assert update(lab.root, starter(), "9")["instruments/protocols/dialogue.py"] is Fate.ADDED


def test_a_new_folder_never_hides_a_laboratorys_file(lab):
    lab.write("instruments/drivers.py", "")
    with pytest.raises(InputError, match=r"drivers\.py: a new folder of the same name"):
        update(lab.root, starter(), "9")
    assert (lab.root / FLAT[0]).is_file()


def test_a_run_by_the_released_names(tmp_path):
    lab = Lab.copy(tmp_path)
    station = (lab.root / "stations/sim.toml").read_text("utf-8")
    lab.write("stations/sim.toml", station.replace("instruments.drivers.", "instruments."))
    for path in lab.root.glob("procedures/**/*.py"):
        new, old = "instruments.channel_lists import bench", "instruments import channels"
        lab.write(path, path.read_text("utf-8").replace(new, old))
    run = lab.pytest("procedures/ek270", "--station=sim", "--no-pdf")
    run.assert_verdict("fit")
    assert "instruments.ek270:Ek270" in {i["driver"] for i in run.record["instruments"].values()}
    drivers = run.record["provenance"]["drivers"]
    assert drivers["name"] == "instruments"
    assert drivers["sha256"] == code_checksum([lab.root / "instruments"])
    shutil.rmtree(lab.root / "instruments")
    outcome = lab.poverka("recheck", run.folder, "--as-archived", "--lang=en")
    assert outcome.code == 0, outcome.output
