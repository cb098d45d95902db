"""Long work, done in a thread while the page asks how far it is."""

import io
import secrets
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

from flask import Flask, Response, abort, send_file

from poverka.errors import PoverkaError, program_fault
from poverka.text import Text

#: How many finished tasks still have their results and files.
_REMEMBERED = 12


@dataclass
class Task:
    subject: Hashable
    progress: tuple[int, int] | None = None
    files: dict[str, bytes] = field(default_factory=dict)
    result: dict[str, Any] | None = None
    refusal: Text | None = None

    @property
    def done(self) -> bool:
        return self.result is not None or self.refusal is not None

    def advance(self, done: int, total: int) -> None:
        self.progress = done, total


class Tasks:
    def __init__(self, app: Flask) -> None:
        self._lock = threading.Lock()
        self._tasks: dict[str, Task] = {}

        @app.get("/api/task/<key>")
        def task_state(key: str) -> dict[str, Any]:
            task = self._tasks.get(key) or abort(404)
            if not task.done:
                return {"done": False, "progress": task.progress}
            if task.refusal:
                raise PoverkaError("{why}", "{why}", why=task.refusal)
            return {"done": True, "files": list(task.files), **(task.result or {})}

        @app.get("/task/<key>/<name>")
        def task_file(key: str, name: str) -> Response:
            """To be saved, not shown: a page among them would run with the panel's rights."""
            content = (self._tasks.get(key) or abort(404)).files.get(name) or abort(404)
            kind = "application/octet-stream"
            return send_file(io.BytesIO(content), kind, as_attachment=True, download_name=name)

    def start(self, subject: Hashable, work: Callable[[Task], dict[str, Any]]) -> dict[str, str]:
        """The reply to the request. Work on the same subject that is going on already is joined."""
        with self._lock:
            for key, task in self._tasks.items():
                if task.subject == subject and not task.done:
                    return {"task": key}
            for key in [key for key, task in self._tasks.items() if task.done][:-_REMEMBERED]:
                del self._tasks[key]
            key = secrets.token_hex(8)
            self._tasks[key] = task = Task(subject)
        threading.Thread(target=_do, args=(task, work), daemon=True).start()
        return {"task": key}


def _do(task: Task, work: Callable[[Task], dict[str, Any]]) -> None:
    try:
        task.result = work(task)
    except PoverkaError as error:
        task.refusal = error.message
    except Exception as error:  # or the page would wait for ever
        task.refusal = program_fault(error)
