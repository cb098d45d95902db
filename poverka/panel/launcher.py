"""Starting a run as a pytest process of its own, and passing the page's requests on to it."""

import http.client
import json
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from poverka.errors import InputError
from poverka.panel import handover
from poverka.panel.readiness import Readiness
from poverka.panel.server import LOOPBACK, TOKEN_HEADER
from poverka.text import Text

_ERRORS = "stderr.txt"
_PATIENCE_SECONDS = 10
_NO_RUN = 4
_BROKE_OFF = Text(
    "Программа поверки оборвалась (код {code}). Стенд может быть под давлением: проверьте его. "
    "Поверку можно продолжить из архива.",
    "The verification's program broke off (code {code}). The bench may be under pressure: check "
    "it. The run can be resumed from the archive.",
)


class Launcher:
    """One run at a time. `scratch` is a private folder that outlives the runs."""

    def __init__(self, root: Path, scratch: Path) -> None:
        self._root, self._scratch = root, scratch
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._folder = scratch
        self._last: dict[str, Any] | None = None
        self.readiness = Readiness(root, scratch, lambda: self.busy)

    @property
    def busy(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def start(self, arguments: Callable[[Path], Sequence[str]]) -> None:
        """`arguments` gives pytest's, and is given a folder for any files that they name."""
        with self.readiness.aside(), self._lock:
            if self.busy:
                raise InputError(
                    "поверка уже идёт; дождитесь её конца или остановите её",
                    "a verification is under way; wait for its end, or stop it",
                )
            folder = Path(tempfile.mkdtemp(dir=self._scratch))
            words = [sys.executable, "-m", "pytest", *arguments(folder), "--panel"]
            variables = {handover.VARIABLE: str(folder), "PYTHONIOENCODING": "utf-8"}
            with (folder / _ERRORS).open("wb") as errors:
                process = subprocess.Popen(
                    words, cwd=self._root, env=os.environ | variables, stderr=errors
                )
            self._process, self._folder, self._last = process, folder, None

    def view(self, unit: int) -> dict[str, Any]:
        with self._lock:
            process, folder = self._process, self._folder
        if process is None:
            return {"phase": "idle"}
        view: dict[str, Any]
        blank = {"phase": "starting", "lines": [], "units": []}
        if (code := process.poll()) is None:
            # It is finished only once the process has gone, and so has let go of the bench.
            if (view := self._ask(f"/api/run?unit={unit}")) and view["phase"] != "finished":
                self._last = view
                return {**view, "id": folder.name}
            return (self._last or blank) | {"id": folder.name}
        errors = (folder / _ERRORS).read_text("utf-8", "replace").strip().removeprefix("ERROR: ")
        errors = errors.replace(f"{self._root}{os.sep}", "")
        if ending := handover.read(folder, handover.ENDING):
            views = ending["views"]
            view = views[unit if 0 <= unit < len(views) else 0]
        else:
            view = (self._last or blank) | {"prompt": None, "waiting": None}
        trouble = None
        if code != _NO_RUN and not ending:
            trouble = _BROKE_OFF.format(code=code) + "\n" + errors
        elif not view["units"]:
            warnings = [Text(**line["text"]) for line in view["lines"] if line["kind"] == "warn"]
            trouble = Text.join("\n", [*warnings, *filter(None, [errors])])
        return view | {
            "id": folder.name,
            "phase": "refused" if code == _NO_RUN and not view["units"] else "finished",
            "trouble": trouble and trouble.words(),
        }

    def answer(self, prompt: str, text: str) -> bool:
        return bool(self._ask("/api/answer", {"prompt": prompt, "text": text}))

    def stop(self, skipping: str = "") -> bool:
        return bool(self._ask("/api/stop", {"skipping": skipping}))

    def protocol(self, unit: int) -> Path | None:
        paths = (handover.read(self._folder, handover.ENDING) or {}).get("protocols", [])
        return Path(paths[unit]) if 0 <= unit < len(paths) and paths[unit] else None

    def seen(self) -> None:
        """Nothing waits for it: the ending stays here until the next run."""

    def _ask(self, path: str, body: object = None) -> Any:
        """`None` if the run is not listening, or says no."""
        if not self.busy or not (address := handover.read(self._folder, handover.ADDRESS)):
            return None
        # Not urllib, which would go through the system's proxy.
        link = http.client.HTTPConnection(LOOPBACK, address["port"], timeout=_PATIENCE_SECONDS)
        headers = {TOKEN_HEADER: address["token"], "Content-Type": "application/json"}
        try:
            link.request(
                "POST" if body else "GET", path, json.dumps(body) if body else None, headers
            )
            reply = link.getresponse()
            return json.load(reply) if reply.status == 200 else None
        except (OSError, ValueError, http.client.HTTPException):
            return None
        finally:
            link.close()
