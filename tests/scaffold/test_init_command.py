"""`poverka init` and `--update`, mostly on a starter of a few files."""

import json
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from laboratories import ROOT

from poverka.cli import init, main
from poverka.lab.kept_versions import kept_in
from poverka.lab.source import read_zipped
from poverka.scaffold import contents, writing
from poverka.scaffold.manifest import MANIFEST
from poverka.scaffold.writing import OFFERED, Fate, create, update

DRIVER, STATION, REGISTER = "instruments/a.py", "stations/lab.toml", "instruments/register.toml"
OLD = {DRIVER: b"a\n1\n", "procedures/p/b.py": b"b\n", STATION: b"s\n", REGISTER: b"r\n"}
NEW = OLD | {DRIVER: b"a\n2\n"}


@pytest.fixture
def folder(tmp_path):
    create(tmp_path / "моя лаборатория", OLD, "1.0")
    return tmp_path / "моя лаборатория"


def files(folder):
    return {
        p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()
    }


def test_new_laboratory_stands_alone(tmp_path, capsys):
    assert main(["init", str(tmp_path)]) == 0
    assert "Лаборатория создана" in capsys.readouterr().out
    assert {".gitignore", ".gitattributes", "README.md", "docs/verifier/running.ru.md"} < {
        *files(tmp_path)
    }
    command = [sys.executable, "-m", "pytest", "--collect-only", "-q"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "test_example_unit_is_fit[ek270]" in done.stdout
    assert "procedures/ek270/" not in done.stdout


def test_litter_and_the_archive_stay_out(tmp_path):
    litter = ["reports/archive/1/record.json", "stations/.locks/a.lock", "stations/sign.key"]
    litter += ["sim/__pycache__/a.pyc", "docs/a.md~"]
    wanted = ["conftest.py", *(f"{name}/a.txt" for name in contents.FOLDERS)]
    for name in litter + wanted:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    assert list(contents.laboratory_files(tmp_path)) == wanted


def test_init_never_overwrites(tmp_path):
    (tmp_path / "README.md").write_bytes(b"mine")
    starter = {"README.md": b"theirs"}
    for step in (create, update):
        assert step(tmp_path, starter, "1") == {"README.md": Fate.CHANGED_ON_BOTH_SIDES}
        assert (tmp_path / "README.md").read_bytes() == b"mine"


@pytest.mark.parametrize(
    ("local", "starter", "fate", "after"),
    [
        (b"a\n1\n", OLD, None, b"a\n1\n"),
        (b"a\n1\n", NEW, Fate.UPDATED, b"a\n2\n"),
        (b"a\r\n1\r\n", OLD, None, b"a\r\n1\r\n"),
        (b"\xef\xbb\xbfa\r\n1\r\n", NEW, Fate.UPDATED, b"a\n2\n"),
        (b"a\n2\n", NEW, None, b"a\n2\n"),
        (b"mine", OLD, Fate.CHANGED, b"mine"),
        (b"mine", NEW, Fate.CHANGED_ON_BOTH_SIDES, b"mine"),
        (None, NEW, Fate.DELETED, None),
        (b"a\n1\n", {}, Fate.REMOVED, None),
        (b"mine", {}, Fate.CHANGED_AND_DROPPED, b"mine"),
        (None, {}, None, None),
    ],
)
def test_fate_of_a_file(folder, local, starter, fate, after):
    (folder / DRIVER).unlink()
    if local:
        (folder / DRIVER).write_bytes(local)
    assert update(folder, starter, "2.0").get(DRIVER) == fate
    assert files(folder).get(DRIVER) == after
    again = None if fate in (Fate.UPDATED, Fate.REMOVED) else fate
    assert update(folder, starter, "2.0").get(DRIVER) == again


def test_stations_and_register_are_only_offered(folder):
    newer = {STATION: b"2", REGISTER: b"2", "stations/new.toml": b"2"}
    assert update(folder, OLD | newer, "2") == dict.fromkeys(newer, Fate.OWN)
    assert files(folder / OFFERED) == newer
    update(folder, {}, "3")
    assert {*files(folder)} == {STATION, REGISTER, MANIFEST}
    assert files(folder)[STATION] == OLD[STATION]
    assert not (folder / "procedures").exists()


@pytest.mark.parametrize("writes", range(5))
def test_interrupted_update_is_finished_by_a_later_release(folder, monkeypatch, writes):
    write, left = writing._write, [None] * writes

    def interrupted(path, content):
        if not left:
            raise KeyboardInterrupt
        left.pop()
        write(path, content)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(writing, "_write", interrupted)
        update(folder, NEW | {"sim/c.py": b"2", "sim/d.py": b"2"}, "2")
    third = OLD | {DRIVER: b"3", "sim/c.py": b"3"}
    assert {*update(folder, third, "3").values()} <= {Fate.ADDED, Fate.UPDATED, Fate.REMOVED}
    assert {name: data for name, data in files(folder).items() if name != MANIFEST} == third


def test_outgoing_procedures_are_kept_once_with_local_changes_and_imports(tmp_path):
    test = "procedures/p/test_p.py"
    old = OLD | {test: b"import instruments.a\n"}
    create(tmp_path, old, "1")
    (tmp_path / "procedures/p/b.py").write_bytes(b"mine")
    update(tmp_path, old | {"sim/c.py": b""}, "2")
    assert not kept_in(tmp_path)
    for _ in range(2):
        update(tmp_path, old | NEW, "3")
    (kept,) = kept_in(tmp_path)
    outgoing = {test: old[test], "procedures/p/b.py": b"mine", DRIVER: OLD[DRIVER]}
    assert read_zipped(kept).files == outgoing
    assert Fate.KEPT in update(tmp_path, old | NEW | {"procedures/p/c.py": b""}, "4").values()
    assert kept_in(tmp_path)[0] == kept


def test_update_from_a_subfolder_lists_what_it_left(folder, monkeypatch, capsys):
    monkeypatch.setattr(init, "starter", lambda: NEW)
    monkeypatch.setattr(init, "VERSION", "1.10")
    monkeypatch.chdir(folder / "stations")
    (folder / DRIVER).write_bytes(b"mine")
    assert main(["init", "--update", "--lang=en"]) == 0
    assert f"in {OFFERED}:\n  {DRIVER}\n" in capsys.readouterr().out


def manifest(**fields):
    return {MANIFEST: json.dumps({"version": "0", "files": {}} | fields)}


@pytest.mark.parametrize(
    ("present", "words", "message"),
    [
        ({}, [], "Name a folder"),
        ({}, [str(ROOT)], "own source"),
        ({"a": ""}, ["a"], "is a file"),
        ({"a": ""}, ["a/lab"], "repeat the command"),
        ({"conftest.py": "import x"}, ["."], "another project"),
        (manifest(), ["."], "already"),
        ({}, ["--update"], "has no"),
        ({MANIFEST: "<<<<<<<"}, ["--update"], "damaged"),
        (manifest(files={"../a": "0"}), ["--update"], "damaged"),
        (manifest(version="999.0"), ["--update"], "upgrade poverka first"),
    ],
)
def test_refusal_changes_nothing(tmp_path, monkeypatch, capsys, present, words, message):
    for name, text in present.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    before = files(tmp_path)
    assert main(["init", *words]) == 4
    assert message in capsys.readouterr().err
    assert files(tmp_path) == before


def test_ci_examples_run_the_same_commands_and_keep_the_report():
    starter = contents.starter()
    steps = yaml.safe_load(starter["ci/github-actions.yml"])["jobs"]["simulate"]["steps"]
    job = yaml.safe_load(starter["ci/gitlab-ci.yml"])["simulate"]
    assert [step["run"] for step in steps if "run" in step] == job["script"] + job["after_script"]
    assert job["after_script"][0].split()[-1] in job["artifacts"]["paths"]
    assert steps[-1]["with"]["path"].split() == job["artifacts"]["paths"]


def test_wheel_check_finds_missing_and_stray_files():
    faults = runpy.run_path(str(Path(ROOT, ".ci", "try_wheel.py")))["faults"]
    assert faults(["poverka/a.js", "poverka-1.dist-info/RECORD"], ["poverka/a.js"]) == []
    assert faults(["sim/a.py"], ["poverka/a.js"]) == [
        "missing from the wheel: poverka/a.js",
        "stray in the wheel: sim/a.py",
    ]


def test_an_update_adds_the_file_of_types_and_never_replaces_it(folder):
    types = "instruments/types.toml"
    assert update(folder, OLD | {types: b"# 1\n"}, "1.1") == {types: Fate.ADDED}
    assert update(folder, OLD | {types: b"# 2\n"}, "1.2") == {types: Fate.OWN}
    assert (folder / types).read_bytes() == b"# 1\n"
