"""A procedure's own steps, attachments and labels: into the journal, and from it into the record.

They judge nothing and are not on the tape, so a recheck neither needs nor compares them. Nor does
writing one ever raise: a step may stand around the code that makes the bench safe.
"""

import base64
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, cast

from poverka.errors import BenchError
from poverka.journal.events import Journal
from poverka.journal.history import History
from poverka.journal.tape import Tape
from poverka.record_format import Annotations, Attachment, Operation, Property, Step, StepStatus
from poverka.text import Text, Words

ANNOTATION = "annotation"
MEBIBYTE = 2**20
#: In bytes. The journal, the record and the protocol each hold all attachments.
ATTACHMENT_LIMIT = 4 * MEBIBYTE
RUN_LIMIT = 16 * MEBIBYTE
#: In characters. What is longer is cut.
TEXT_LIMIT = 10_000

_NOT_ATTACHED = Text("«{name}» не приложено: {why}", "'{name}' was not attached: {why}")
_TOO_LARGE = Text(
    "предел — {one} МиБ на вложение и {all} МиБ на поверку",
    "the limit is {one} MiB for an attachment and {all} MiB for a run",
).format(one=ATTACHMENT_LIMIT // MEBIBYTE, all=RUN_LIMIT // MEBIBYTE)


class Annotator:
    """One unit's. Between operations it writes nothing."""

    def __init__(
        self, journal: Journal, tape: Tape, history: History, warn: Callable[[Text], None]
    ) -> None:
        self._journal, self._tape, self._warn = journal, tape, warn
        self.clause: str | None = None
        self._seen: Counter[str] = Counter()
        earlier = [each for each in history.all(ANNOTATION) if "content" in each]
        self._earlier = {each["key"] for each in earlier}
        self._room = RUN_LIMIT - sum(len(base64.b64decode(each["content"])) for each in earlier)
        journal.listeners.append(self._follow)

    def _follow(self, event: str, data: Mapping[str, Any], _: float) -> None:
        if event in ("begin", "stop", "pause", "finish"):
            self.clause, self._seen = data.get("clause"), Counter()

    def begin_step(self, key: str, title: object, parameters: Mapping[str, str]) -> None:
        shown = {name: value[:TEXT_LIMIT] for name, value in parameters.items()}
        self._write("step", key=key, title=_words(title), parameters=shown)

    def end_step(self, key: str, status: StepStatus, reason: Text | None) -> None:
        self._write("step_end", key=key, status=status, reason=reason and _words(reason))

    def describe(self, kind: str, value: object, name: object = "", link_type: str = "") -> None:
        """`kind` is that of a `Property`."""
        point = self._tape.point_name if kind in ("title", "parameter") else None
        fields = {"name": _words(name), "value": _words(value), "link_type": link_type[:TEXT_LIMIT]}
        self._write(kind, point=point and point.words(), **fields)

    def attach(self, name: object, media_type: str, content: bytes | Text) -> None:
        """`content` may be the reason why there is none.

        A point that is played back gets what it had when it was measured: a photograph taken now
        would show something else.
        """
        if self.clause is None or self._journal.muted:
            return
        title, point = _words(name), self._tape.point_name
        place = f"{self.clause}/{point.en if point else ''}/{title['en']}"
        self._seen[place] += 1
        key = f"{place}/{self._seen[place]}"
        if self._tape.playing and key in self._earlier:
            self._write("attachment", key=key)
            return
        if isinstance(content, bytes) and len(content) > min(ATTACHMENT_LIMIT, self._room):
            content = _TOO_LARGE
        if isinstance(content, Text):
            self._warn(why := _NOT_ATTACHED.format(name=Text(**title), why=content))
            content, media_type = f"{why.ru}\n{why.en}\n".encode(errors="replace"), "text/plain"
        self._room -= len(content)
        packed = base64.b64encode(content).decode()
        self._write("attachment", key=key, name=title, media_type=media_type, content=packed)

    def _write(self, kind: str, **data: object) -> None:
        if self.clause is not None:
            with suppress(BenchError):  # the journal remembers its failure
                self._journal.write(ANNOTATION, {"kind": kind, **data})


def _words(value: object) -> Words:
    text = Text.of(value)
    return {"ru": text.ru[:TEXT_LIMIT], "en": text.en[:TEXT_LIMIT]}


class AnnotationReader:
    """Puts a journal's annotations into the record's operations."""

    def __init__(self) -> None:
        #: The steps that are open, the innermost last, each with its place among `steps`.
        self._open: dict[str, int] = {}
        self._attachments: dict[str, Mapping[str, Any]] = {}

    def begin(self) -> None:
        self._open = {}

    def placed(self, data: dict[str, Any]) -> dict[str, Any]:
        """With the step that it is made in, if there is one."""
        return data | {"step": next(reversed(self._open.values()))} if self._open else data

    def take(self, operation: Operation, data: dict[str, Any], time: str) -> None:
        blank: Annotations = {"properties": [], "steps": [], "attachments": []}
        annotations = operation.setdefault("annotations", blank)
        steps = annotations["steps"]
        match data["kind"]:
            case "step":
                step = {
                    "title": data["title"],
                    "parameters": data["parameters"],
                    "after_checks": len(operation["checks"]),
                    "started": time,
                    **dict.fromkeys(("finished", "status", "reason")),
                }
                steps.append(cast(Step, self.placed(step)))
                self._open[data["key"]] = len(steps) - 1
            case "step_end" if data["key"] in self._open:
                steps[self._open.pop(data["key"])].update(
                    {"finished": time, "status": data["status"], "reason": data["reason"]}
                )
            case "attachment":
                if "content" in data:
                    self._attachments[data["key"]] = data
                found = self._attachments[data["key"]]
                attachment = {name: found[name] for name in ("name", "media_type", "content")}
                annotations["attachments"].append(cast(Attachment, self.placed(attachment)))
            case "title" | "description" | "label" | "link" | "parameter":
                # Each case of a test repeats its marks.
                if cast(Property, data) in annotations["properties"]:
                    annotations["properties"].remove(cast(Property, data))
                annotations["properties"].append(cast(Property, data))
