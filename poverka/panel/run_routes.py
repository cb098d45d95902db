"""What the page may ask of a run."""

from pathlib import Path
from typing import Any, Protocol

from flask import Flask, Response, abort, request, send_file

from poverka.operator.back import WORD
from poverka.panel.server import field

_LONGEST_ANSWER = 1000


class Followed(Protocol):
    """A run in this process, or one that this process has started."""

    def view(self, unit: int) -> dict[str, Any]: ...

    def answer(self, prompt: str, text: str) -> bool: ...

    def stop(self, skipping: str) -> bool: ...

    def protocol(self, unit: int) -> Path | None: ...

    def seen(self) -> None: ...


def add_run_routes(app: Flask, run: Followed) -> None:
    @app.get("/api/run")
    def view() -> dict[str, Any]:
        return run.view(request.args.get("unit", 0, type=int))

    @app.post("/api/answer")
    def answer() -> tuple[dict[str, bool], int]:
        if len(text := field("text", str)) > _LONGEST_ANSWER:
            abort(400)
        return _outcome(run.answer(field("prompt", str), text))

    @app.post("/api/back")
    def back() -> tuple[dict[str, bool], int]:
        return _outcome(run.answer(field("prompt", str), WORD.en))

    @app.post("/api/stop")
    def stop() -> tuple[dict[str, bool], int]:
        return _outcome(run.stop(field("skipping", str, "")))

    @app.post("/api/seen")
    def seen() -> dict[str, bool]:
        run.seen()
        return {}

    @app.get("/protocol/<int:unit>")
    def protocol(unit: int) -> Response:
        return send_protocol(run.protocol(unit))


def send_protocol(path: Path | None) -> Response:
    if path is None or not path.is_file():
        abort(404)
    return send_file(path.absolute(), "application/pdf", download_name=f"{path.parent.name}.pdf")


def _outcome(taken: bool) -> tuple[dict[str, bool], int]:
    return {"taken": taken}, 200 if taken else 409
