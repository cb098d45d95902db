"""The public API against `public_api.txt`, `docs/api.md` and what the laboratory imports.

A line of the list is a promise: add lines, or optional parameters, and never take any away.
"""

import argparse
import ast
import importlib
import inspect
import math
import re
import sys
from functools import cache
from pathlib import Path
from types import ModuleType, SimpleNamespace

import pytest
from declarations import REQUIRED, in_source, on_page, plain
from laboratories import ROOT

from poverka import cli
from poverka.bench.fixture_values import ALWAYS
from poverka.plugin.options import add_options

LINES = Path(__file__).with_name("public_api.txt").read_text("utf-8").splitlines()
NAMES = [line for line in LINES if line.partition(" ")[0].endswith(":")]
USAGE = set(LINES) - set(NAMES)
MODULES = {line.partition(":")[0] for line in NAMES}
PAGE = (ROOT / "docs" / "api.md").read_text("utf-8")
LABORATORY = ("instruments", "procedures", "sim")


def split(line):
    """`module: Owner.name(parameters)`. Without brackets, only the name is promised."""
    module, path, parameters = re.fullmatch(r"(\S+): ([\w.]+)(\(.*\))?", line).groups()
    return module, path.split("."), parameters or ""


def parameters_of(thing):
    found = inspect.signature(thing).parameters.values()
    return [
        each.replace(annotation=REQUIRED, default=plain(each.default))
        for each in found
        if each.name != "self"
    ]


def parameters_in(promised):
    return parameters_of(eval(f"lambda {promised[1:-1]}: None", {"inf": math.inf}))


def incompatibilities(promised, thing):
    old = parameters_in(promised)
    new = parameters_of(thing)
    by_name = {each.name: each for each in new}
    for place, was in enumerate(old):
        now = by_name.pop(was.name, None)
        if now is None:
            yield f"{was.name} is gone"
        elif was.default is not REQUIRED and now.default != was.default:
            yield f"{was.name} has another default"
        elif was.kind == was.KEYWORD_ONLY and now.kind in (was.kind, now.POSITIONAL_OR_KEYWORD):
            continue
        elif (now.kind, new.index(now)) != (was.kind, place):
            yield f"{was.name} has moved"
    for now in by_name.values():
        if now.default is REQUIRED and now.kind not in (now.VAR_POSITIONAL, now.VAR_KEYWORD):
            yield f"{now.name} is new and required"


def is_field(owner, name):
    """An attribute that only instances have."""
    return inspect.isclass(owner) and any(
        name in inspect.get_annotations(base)
        or name in getattr(getattr(base.__init__, "__code__", None), "co_names", ())
        for base in owner.__mro__
    )


def breaches(line):
    module, (*owners, name), promised = split(line)
    owner = importlib.import_module(module)
    for each in owners:
        owner = getattr(owner, each, None)
    if not hasattr(owner, name):
        return [] if not promised and is_field(owner, name) else ["is gone"]
    return list(incompatibilities(promised, getattr(owner, name))) if promised else []


@cache
def exported(module):
    paths = [path for where, path, _ in map(split, NAMES) if where == module]
    return {path[0] for path in paths}


def unlisted(module):
    return set(getattr(module, "__all__", ())) - exported(module.__name__)


def _usage_of(words, parser):
    yield words
    for action in parser._actions:
        yield from (f"{words} {flag}" for flag in action.option_strings if action.dest != "help")
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                yield from _usage_of(f"{words} {name}", inner)


def usage():
    """The fixtures, commands and flags that exist."""
    found = [f"fixture {name}" for name in sorted(ALWAYS)]
    group = SimpleNamespace(addoption=lambda flag, **_: found.append(f"pytest {flag}"))
    add_options(SimpleNamespace(getgroup=lambda *_: group), with_alluredir=True)
    for name in cli._COMMANDS:
        parser = argparse.ArgumentParser()
        importlib.import_module(f"poverka.cli.{name}").configure(parser)
        found += _usage_of(f"poverka {name}", parser)
    return found


def declared(line):
    module, path, promised = split(line)
    names = [each.name for each in parameters_in(promised)] if promised else None
    return module, path[0] if path[1:] else None, in_source(module, path, names)


def usage_on(page):
    fixtures = page.partition("\n## Fixtures\n")[2].partition("\n## ")[0]
    found = {f"fixture {name}" for name in ALWAYS if f"`{name}`" in fixtures}
    commands = page.partition("```text\n")[2].partition("```")[0]
    for line in commands.replace("\n    ", " ").splitlines():
        command, *flags = line.split(" --")
        found |= {command, *(f"{command} --{flag}" for flag in [*flags, "lang"])}
    # These only lead to further commands, or are not ours.
    return found - {
        "pytest",
        "poverka calc --lang",
        "poverka export --lang",
        "poverka server --lang",
    }


def statements(node):
    """At any depth. `ast.walk` would also visit every expression, at several times the cost."""
    for part in ("body", "orelse", "handlers", "finalbody", "cases"):
        for child in getattr(node, part, ()):
            yield child
            yield from statements(child)


def imports(source):
    for node in statements(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from ((node.module, alias.name) for alias in node.names)


def private_imports(source):
    return [
        (module, name)
        for module, name in imports(source)
        if module.partition(".")[0] == "poverka"
        and (f"{module}.{name}" if name else module) not in MODULES
        and name not in exported(module)
    ]


def laboratory_imports(source):
    return [module for module, _ in imports(source) if module.partition(".")[0] in LABORATORY]


def offenders(find, *folders):
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    assert paths
    return {path: found for path in paths if (found := find(path.read_text("utf-8")))}


def test_every_promised_name_and_signature_holds():
    assert {line: found for line in NAMES if (found := breaches(line))} == {}


def test_every_export_is_promised():
    assert [name for each in MODULES for name in unlisted(importlib.import_module(each))] == []


def test_the_fixtures_commands_and_flags_are_those_promised():
    assert set(usage()) == USAGE, "add what is new to public_api.txt and docs/api.md"


def test_the_page_shows_just_the_promised_names_with_the_types_of_the_source():
    assert on_page(PAGE) == set(map(declared, NAMES))


def test_the_page_lists_just_the_promised_fixtures_commands_and_flags():
    assert usage_on(PAGE) == USAGE


def test_the_laboratory_imports_only_what_is_public():
    assert offenders(private_imports, *LABORATORY) == {}


def test_the_framework_never_imports_the_laboratory():
    assert offenders(laboratory_imports, "poverka") == {}


@pytest.mark.parametrize(
    ("function", "complaints"),
    [
        (lambda a, b=1, *, c: None, []),
        (lambda a=0, b=1, c=0, *, d=0, **more: None, []),
        (lambda a, *, c: None, ["b is gone"]),
        (lambda a, b, *, c: None, ["b has another default"]),
        (lambda a, b=2, *, c: None, ["b has another default"]),
        (lambda a, *, b=1, c: None, ["b has moved"]),
        (lambda a, d=0, b=1, *, c: None, ["b has moved"]),
        (lambda a, b=1, *, c, d: None, ["d is new and required"]),
    ],
)
def test_an_incompatible_signature_is_told_from_a_wider_one(function, complaints):
    assert list(incompatibilities("(a, b=1, *, c)", function)) == complaints


@pytest.mark.parametrize("name", ["Gone", "Gone.wait(what)", "Bench.gone()", "Driver.gone"])
def test_a_removal_is_noticed(name):
    assert breaches(f"poverka: {name}") == ["is gone"]


def test_a_new_export_is_noticed():
    module = ModuleType("poverka")
    module.__all__ = [*sys.modules["poverka"].__all__, "Novelty"]
    assert unlisted(module) == {"Novelty"}


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("; Volume\n", "\n"),
        ("; Volume\n", "; Volume; Novelty\n"),
        ("wait(duration: Duration", "wait(duration: float"),
        ("to(unit: str) -> float", "to(unit: str) -> int"),
        ("    say(", "say("),
        ("poverka keygen\n", ""),
        (" --key", ""),
        ("`logged`", ""),
    ],
)
def test_a_slip_in_the_page_is_noticed(right, wrong):
    spoilt = PAGE.replace(right, wrong)
    assert (on_page(spoilt), usage_on(spoilt)) != (on_page(PAGE), usage_on(PAGE))


@pytest.mark.parametrize(
    "source",
    [
        "import poverka.run.run",
        "from poverka import run",
        "from poverka.links.link import Link",
        "from poverka.metrology import aga8",
        "def late():\n    from poverka.metrology.uncertainty import is_near_a_limit",
    ],
)
def test_a_private_import_is_noticed(source):
    assert private_imports(source)


@pytest.mark.parametrize("source", ["import sim.physics", "from instruments import channels"])
def test_an_import_of_the_laboratory_is_noticed(source):
    assert laboratory_imports(source)
