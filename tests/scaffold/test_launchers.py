"""The files that open the panel on a double click, and a second click on them."""

import subprocess
import sys
from pathlib import PurePosixPath, PureWindowsPath

import pytest
from laboratories import environment

from poverka.cli import init, main, panel
from poverka.panel.single import SinglePanel
from poverka.scaffold.launchers import launchers
from poverka.scaffold.writing import create

WINDOWS = sys.platform == "win32"
LAUNCHER = "poverka-panel.cmd" if WINDOWS else "poverka-panel.sh"


def test_an_update_adds_a_launcher_whose_failure_stays_on_the_screen(tmp_path, monkeypatch):
    folder = tmp_path / "моя лаборатория & 'Ко' 100%"
    create(folder, {}, "0.2.0")
    monkeypatch.setattr(init, "starter", dict)
    assert main(["init", "--update", str(folder)]) == 0
    if WINDOWS:
        pytest.skip("cmd's pause reads the console, not a pipe")
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    command = [folder / LAUNCHER, "--no-browser"]
    with subprocess.Popen(command, cwd=tmp_path, env=environment(), **streams) as click:
        assert f"{folder} — не папка лаборатории" in click.stdout.readline().decode()
        with pytest.raises(subprocess.TimeoutExpired):
            click.wait(0.5)
        assert "poverka init --update" in click.communicate(b"\n")[0].decode()
    assert click.returncode == 1


def test_the_batch_file_names_its_python_after_it_has_set_the_code_page():
    python = r"C:\Мои программы\100%\python.exe"
    (batch,) = launchers(PureWindowsPath("C:/lab"), python, windows=True).values()
    before, _, after = batch.partition(b"chcp 65001 >nul\r\n")
    assert before.isascii()
    assert r'"C:\Мои программы\100%%\python.exe" -m poverka panel --single' in after.decode()
    assert b"\n" not in batch.replace(b"\r\n", b"")


def test_the_desktop_entry_is_escaped_as_its_specification_says():
    files = launchers(PurePosixPath('/дом/a "b" $c 5%'), "python", windows=False)
    line = r'Exec=/bin/sh "/дом/a \\"b\\" \\$c 5%%/poverka-panel.sh"'
    assert line in files["poverka-panel.desktop"].decode().splitlines()


def test_a_second_click_opens_the_panel_that_is_running(lab, monkeypatch, capsys):
    monkeypatch.chdir(lab.root)
    opened = []
    with SinglePanel(lab.root) as first:
        first.announce("http://127.0.0.1:1/?token=a")
        monkeypatch.setattr(panel.webbrowser, "open", lambda url: opened.append(url) or True)
        assert main(["panel", "--single"]) == 0
        monkeypatch.setattr(panel.webbrowser, "open", lambda url: False)
        assert main(["panel", "--single"]) == 4
    assert opened == ["http://127.0.0.1:1/?token=a"]
    assert "Откройте в браузере: http://127.0.0.1:1/?token=a" in capsys.readouterr().err


def test_the_address_of_a_dead_panel_is_not_believed(tmp_path):
    with SinglePanel(tmp_path) as first:
        first.announce("http://127.0.0.1:1/?token=a")
        (note,) = tmp_path.glob(".locks/*.txt")
        assert WINDOWS or not note.stat().st_mode & 0o077
        left = note.read_bytes()
    note.write_bytes(left)
    with SinglePanel(tmp_path) as second:
        assert second.earlier is None
