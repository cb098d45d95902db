"""Output into a pipe or a file, and input from nowhere."""

import locale
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from laboratories import ROOT, Outcome, environment

from poverka.cli import main
from poverka.operator.keyboard import has_keyboard
from poverka.streams import is_unread, tolerate_any_output


@contextmanager
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w", encoding="utf-8") as pipe:
        yield pipe


def unread(words, folder, **variables):
    """The exit code. Python makes it 1 after a traceback, and 120 if its last flush fails."""
    with closed_pipe() as pipe:
        streams = {"stdin": subprocess.DEVNULL, "stdout": pipe, "stderr": pipe}
        env = environment(**variables)
        return subprocess.call(words, cwd=folder, env=env, timeout=90, **streams)


@pytest.mark.parametrize(
    ("trial", "verdict", "variables"),
    [
        ("good(verification)", "fit", {"PYTHONUNBUFFERED": ""}),
        ("print('a procedure may print'); 1 / 0", "incomplete", {"FORCE_COLOR": "1"}),
    ],
    ids=["fit", "incomplete"],
)
def test_a_closed_pipe_changes_neither_the_run_nor_the_exit_code(toy, trial, verdict, variables):
    cool = "bench.afterwards(Text.of('cool'), lambda: bath.set(channels.TEMPERATURE, TEN))\n"
    words, archive = toy.trial(cool + trial).lab.command(
        "procedures/toy", "--station=toy", "--no-pdf"
    )
    run = Outcome(unread(words, toy.lab.root, **variables), "", archive)
    run.assert_verdict(verdict)
    assert ("division by zero" in run.reasons) == (verdict == "incomplete")
    assert [command["value"] for command in run.commands("temperature")] == [10]


def test_a_refusal_that_nobody_reads_is_still_no_run(toy):
    words, _ = toy.lab.command("procedures/toy", "--station=absent")
    assert unread(words, toy.lab.root) == 4


def test_pytests_help_may_go_unread(toy):
    assert unread([sys.executable, "-m", "pytest", "--help"], toy.lab.root) == 0


@pytest.mark.parametrize(("word", "unbuffered", "code"), [("--help", "", 0), ("absent", "1", 4)])
def test_a_command_that_nobody_reads_exits_with_its_own_code(word, unbuffered, code):
    words = [sys.executable, "-m", "poverka", word]
    assert unread(words, ROOT, PYTHONUNBUFFERED=unbuffered) == code


@pytest.mark.parametrize(
    ("words", "code"),
    [
        (["list", "--archive=archive"], 0),
        (["list", "--archive=archive", "--format=json"], 0),
        (["verify", "archive"], 0),
        (["show", "absent"], 4),
    ],
    ids=["text", "bytes", "print", "error"],
)
def test_a_command_outlives_its_reader(tmp_path, monkeypatch, words, code):
    shutil.copytree(ROOT / "tests/archives/format-1", tmp_path / "archive")
    monkeypatch.chdir(tmp_path)
    with closed_pipe() as pipe, monkeypatch.context() as patch:
        pipe.reconfigure(line_buffering=True)
        patch.setattr(sys, "stdout", pipe)
        patch.setattr(sys, "stderr", pipe)
        assert not is_unread(pipe)
        assert (main(words), is_unread(pipe)) == (code, True)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_disk_does_not_pass_for_a_closed_pipe(monkeypatch):
    with pytest.raises(OSError, match="No space"), Path("/dev/full").open("w") as full:
        monkeypatch.setattr(sys, "stdout", full)
        tolerate_any_output()
        print("lost")


def test_the_null_device_is_no_keyboard(monkeypatch):
    with Path(os.devnull).open() as nothing:
        monkeypatch.setattr(sys, "stdin", nothing)
        assert not has_keyboard()


@pytest.mark.skipif(sys.platform != "win32", reason="needs a Windows console")
def test_a_windows_console_is_a_keyboard():
    code = "import sys; from poverka.operator.keyboard import has_keyboard\n"
    code += "sys.stdin = open('CONIN$'); print(has_keyboard())"
    words, own_console = [sys.executable, "-c", code], subprocess.CREATE_NO_WINDOW
    assert subprocess.check_output(words, cwd=ROOT, creationflags=own_console).strip() == b"True"


def test_a_real_run_with_no_keyboard_is_refused(toy):
    toy.make_real().run("--unit=unit.toml").assert_refused("no terminal")


def test_redirected_text_is_in_the_systems_encoding_unless_utf_8_is_asked_for():
    def printed(**variables):
        env = environment(PYTHONIOENCODING="", **variables)
        return subprocess.check_output([sys.executable, "-m", "poverka", "-h"], cwd=ROOT, env=env)

    # On Windows that is the ANSI code page. One that lacks Russian gets Latin letters.
    text = printed(PYTHONUTF8="0").decode(locale.getencoding())
    assert "панель" in text or "panel'" in text
    assert "панель".encode() in printed(PYTHONUTF8="1")
