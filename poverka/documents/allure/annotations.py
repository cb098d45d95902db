"""A procedure's own labels, links, steps and attachments in Allure's model. Text stays text."""

import base64
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from functools import lru_cache
from html import escape
from typing import Any, cast

from allure_commons.model2 import (
    ExecutableItem,
    Label,
    Link,
    Parameter,
    Status,
    StatusDetails,
    TestResult,
    TestStepResult,
)
from allure_commons.types import ALLURE_UNIQUE_LABELS, AttachmentType

from poverka.record_format import Annotations, Attachment, Operation, Property, Step
from poverka.text import Language

#: Takes the owner, the name, the media type, the file's extension and the content.
Attach = Callable[[ExecutableItem, str, str, str, bytes], None]
#: A check or an exhibit: the step that it is made in, how many checks precede it, and itself.
Placed = tuple[int | None, int, TestStepResult]

_ADDRESS = re.compile(r"(https?://|mailto:)\S+", re.IGNORECASE)
# The report would show the first as a page and the second as links of any kind.
_AS_TEXT = (AttachmentType.HTML, AttachmentType.URI_LIST)
_TYPES = {
    each.mime_type: AttachmentType.TEXT if each in _AS_TEXT else each for each in AttachmentType
}
_TYPES["image/jpeg"] = AttachmentType.JPG


@lru_cache(maxsize=1)
def milliseconds(time: str) -> int:
    return round(datetime.fromisoformat(time).timestamp() * 1000)


def describe(result: TestResult, operation: Operation, language: Language) -> None:
    properties = operation["annotations"]["properties"]

    def of_kind(kind: str) -> list[Property]:
        return [each for each in properties if each["kind"] == kind]

    shown: dict[str, str] = {}
    titles = {_at_its_point(each, language): each["value"][language] for each in of_kind("title")}
    if len(set(titles.values())) == 1:
        result.name = f"{operation['clause']} {next(iter(titles.values()))}"
    else:  # each point has its own
        shown |= titles
    shown |= {_at_its_point(p, language): p["value"][language] for p in of_kind("parameter")}
    for link in of_kind("link"):
        name, address = link["name"][language], link["value"][language]
        if _ADDRESS.fullmatch(address):
            result.links.append(Link(link["link_type"], address, name))
        else:
            shown[f"{link['link_type']} {name}"] = address
    result.parameters = [Parameter(name, value, excluded=True) for name, value in shown.items()]
    for label in of_kind("label"):
        if (name := label["name"]["en"]) in ALLURE_UNIQUE_LABELS:
            result.labels = [each for each in result.labels if each.name != name]
        result.labels.append(Label(name, label["value"][language]))
    if of_kind("label"):
        # Results that are labelled with one id would pass for retries, and the last hide the rest.
        result.parameters.append(Parameter("result", result.historyId, mode="hidden"))
    for description in of_kind("description")[-1:]:
        paragraphs = re.split(r"\n\s*\n", description["value"][language])
        html = "".join(f"<p>{escape(paragraph)}</p>" for paragraph in paragraphs)
        result.descriptionHtml = html + result.descriptionHtml


def _at_its_point(item: Property, language: Language) -> str:
    parts = item["name"][language], item["point"] and item["point"][language]
    return ", ".join(filter(None, parts)) or "—"


def nest(
    result: TestResult,
    annotations: Annotations,
    contents: Iterable[Placed],
    language: Language,
    attach: Attach,
) -> None:
    """Give the result its steps, with the checks, exhibits and attachments made in each."""
    steps = [_step(step, result, language) for step in annotations["steps"]]
    if steps:
        own = zip(annotations["steps"], steps, strict=True)
        placed = [(step.get("step"), step["after_checks"], item) for step, item in own]
        for parent, _, item in sorted([*placed, *contents], key=lambda each: each[1]):
            owner = result if parent is None else steps[parent]
            item.start = min(max(item.start, owner.start), item.stop)
            owner.steps.append(item)
        _pass_failures_up(result.steps)
    elif contents:
        # Left lazy: ten thousand checks are then never in memory at once.
        result.steps = cast(Any, (item for _, _, item in contents))
    for attachment in annotations["attachments"]:
        owner = steps[attachment["step"]] if "step" in attachment else result
        content = base64.b64decode(attachment["content"])
        attach(owner, attachment["name"][language], *_harmless_type(attachment), content)


def _step(step: Step, result: TestResult, language: Language) -> TestStepResult:
    """Red is for an unfit unit alone. One that never ended is as good as its operation."""
    status = Status.BROKEN
    if step["status"] == "passed" or (not step["status"] and result.status == Status.PASSED):
        status = Status.PASSED
    elif step["status"] == "failed" and result.status == Status.FAILED:
        status = Status.FAILED
    start = milliseconds(step["started"])
    return TestStepResult(
        name=step["title"][language],
        status=status,
        statusDetails=step["reason"] and StatusDetails(message=step["reason"][language]),
        stage="finished",
        parameters=[Parameter(name, value) for name, value in step["parameters"].items()],
        start=start,
        stop=max(start, milliseconds(step["finished"]) if step["finished"] else result.stop),
    )


def _pass_failures_up(steps: Sequence[TestStepResult]) -> None:
    """A procedure may catch a failed check, and its step then ends quietly."""
    for step in steps:
        _pass_failures_up(step.steps)
        if step.status == Status.PASSED and Status.FAILED in {each.status for each in step.steps}:
            step.status = Status.FAILED


def _harmless_type(attachment: Attachment) -> tuple[str, str]:
    """The media type and the extension. One that Allure does not list is only downloaded."""
    if kind := _TYPES.get(attachment["media_type"]):
        return kind.mime_type, kind.extension
    return "application/octet-stream", "bin"
