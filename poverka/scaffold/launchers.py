"""The files that open the panel on a double click. They name this computer's Python."""

import os
import re
import shlex
from pathlib import PurePath

NAME = "poverka-panel"
_FAILED = (
    "Панель не работает; причина указана выше. Если Python или эту папку переносили,",
    "выполните в ней: poverka init --update",
    "The panel is not running; the cause is above. If Python or this folder was moved,",
    "run in it: poverka init --update",
)
# cmd reads a batch file line by line, in the code page of the moment. pushd takes a share too.
_BATCH = """\
@echo off
setlocal DisableDelayedExpansion
chcp 65001 >nul
title poverka
pushd "%~dp0" && "{python}" -m poverka panel --single %* && exit /b 0
echo.
{failed}
pause
exit /b 1
"""
_SCRIPT = """\
#!/bin/sh
cd "$(dirname "$0")" || exit
# A file manager may give no terminal, and the panel would then run unseen.
if [ ! -t 1 ] && [ $# -eq 0 ] && [ -n "$DISPLAY$WAYLAND_DISPLAY" ]; then
    for terminal in x-terminal-emulator gnome-terminal konsole xfce4-terminal mate-terminal xterm
    do
        command -v $terminal >/dev/null && exec $terminal -e ./{name}.sh
    done
fi
{python} -m poverka panel --single "$@" && exit
{failed}
printf 'Enter: закрыть / close '
read -r _
exit 1
"""
_DESKTOP_ENTRY = """\
[Desktop Entry]
Type=Application
Name=poverka
Name[ru]=Поверка
Exec=/bin/sh {script}
Icon=utilities-system-monitor
Terminal=true
"""


def launchers(folder: PurePath, python: str, *, windows: bool) -> dict[str, bytes]:
    """By their names in the laboratory's folder."""
    if windows:
        failed = "\n".join(f"echo {line}" for line in _FAILED)
        batch = _BATCH.format(python=python.replace("%", "%%"), failed=failed)
        return {f"{NAME}.cmd": batch.replace("\n", "\r\n").encode()}
    failed = "\n".join(f"echo {shlex.quote(line)}" for line in _FAILED)
    script = _SCRIPT.format(name=NAME, python=shlex.quote(python), failed=failed)
    entry = _DESKTOP_ENTRY.format(script=_exec_argument(str(folder / f"{NAME}.sh")))
    return {f"{NAME}.sh": os.fsencode(script), f"{NAME}.desktop": os.fsencode(entry)}


def is_executable(name: str) -> bool:
    return name in (f"{NAME}.sh", f"{NAME}.desktop")


def _exec_argument(text: str) -> str:
    """The Desktop Entry Specification escapes it twice: as an argument, then as a string."""
    quoted = re.sub(r'["`$\\]', r"\\\g<0>", text).replace("%", "%%")
    return '"' + quoted.replace("\\", "\\\\").replace("\n", "\\n") + '"'
