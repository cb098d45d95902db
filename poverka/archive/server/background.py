"""Sync in a process of its own, which outlives the run and waits for a server that is down."""

import json
import os
import subprocess
import sys
import threading
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

from poverka.archive.results import write_whole
from poverka.archive.server.address import VARIABLE, Address, server_address
from poverka.archive.server.bench import STATE
from poverka.archive.server.connection import ServerDown
from poverka.errors import PoverkaError
from poverka.lab.laboratory import Laboratory
from poverka.text import Text

_LATEST, _TROUBLE = "latest-sync", "trouble.json"
_PATIENCE_SECONDS, _LONGEST_PAUSE_SECONDS = 3600, 60
_BEHIND = Text(
    "Прошлая отправка на сервер не удалась; поверки остаются на этом компьютере. "
    "Подробности покажет poverka sync. Причина: ",
    "The last sync with the server failed; the runs stay on this computer. "
    "For the details, run poverka sync. The cause: ",
)


def sync_in_background(laboratory: Laboratory | None, archive: Path) -> Text | None:
    """Returns at once, with what kept this sync or the one before it from its end, if anything."""
    try:
        if not (address := server_address(laboratory)):
            return None
        trouble = last_trouble(archive)
        _start(address, archive.resolve(), laboratory.root if laboratory else None)
    except PoverkaError as error:
        trouble = error.message
    except OSError as error:
        trouble = Text.of(str(error))
    return _BEHIND + trouble if trouble else None


def last_trouble(archive: Path) -> Text | None:
    with suppress(OSError, ValueError, TypeError, KeyError):
        words = json.loads((archive / STATE / _TROUBLE).read_bytes())
        return Text(str(words["ru"]), str(words["en"]))
    return None


def note_trouble(archive: Path, trouble: Text | None) -> None:
    path = archive / STATE / _TROUBLE
    with suppress(OSError):
        if trouble:
            write_whole(path, json.dumps(trouble.words()).encode())
        else:
            path.unlink()


def _start(address: Address, archive: Path, folder: Path | None) -> None:
    (archive / STATE).mkdir(exist_ok=True)
    ticket = uuid.uuid4().hex
    (archive / STATE / _LATEST).write_text(ticket, "ascii")
    words = [sys.executable, "-m", __name__, str(archive), ticket]
    # It shares no stream with us: whoever reads our output would wait for it too.
    options: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    options |= {"cwd": folder, "env": os.environ | {VARIABLE: address.url}}
    if sys.platform == "win32":
        apart = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
        try:
            flags = apart | subprocess.CREATE_BREAKAWAY_FROM_JOB
            process = subprocess.Popen(words, creationflags=flags, **options)
        except PermissionError:  # our job lets no process leave it
            process = subprocess.Popen(words, creationflags=apart, **options)
    else:
        process = subprocess.Popen(words, start_new_session=True, **options)
    threading.Thread(target=process.wait, daemon=True).start()


def _keep_trying(address: Address, archive: Path, ticket: str) -> None:
    """Until it is done, or a later one has taken over, or the archive has gone."""
    from poverka.archive.server.sync import sync

    deadline, pause = time.monotonic() + _PATIENCE_SECONDS, 1
    while _is_latest(archive, ticket) and time.monotonic() < deadline:
        try:
            note_trouble(archive, next(iter(sync(address, archive).problems), None))
        except PoverkaError as error:
            note_trouble(archive, error.message)
            if isinstance(error, ServerDown):
                for _ in range(pause):
                    time.sleep(1 if _is_latest(archive, ticket) else 0)
                pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
                continue
        except Exception as error:  # nobody would see its traceback
            note_trouble(archive, Text.of(type(error).__name__))
        return


def _is_latest(archive: Path, ticket: str) -> bool:
    with suppress(OSError):
        return (archive / STATE / _LATEST).read_bytes() == ticket.encode()
    return False


if __name__ == "__main__":
    _keep_trying(Address(os.environ[VARIABLE]), Path(sys.argv[1]), sys.argv[2])
