"""Public names with their types: as the source declares them, and as docs/api.md shows them."""

import ast
import importlib
import inspect
import re
import sys
from functools import cache

REQUIRED = inspect.Parameter.empty


def plain(default):
    """A default that is no literal stands as `...`."""
    literal = default in (REQUIRED, None, ()) or type(default) in (bool, int, float, str)
    return default if literal else ...


def in_source(module, path, parameters):
    """Types are read from the text, since a running program has lost the names of its aliases.

    `parameters` names those to show. With `None`, the name stands without brackets.
    """
    *owners, name = path
    owner = importlib.import_module(module)
    for each in owners:
        owner = getattr(owner, each)
    if parameters is not None:
        return name + _signature(getattr(owner, name), parameters)
    kind = _attribute(owner, name) if owners else _constant(getattr(owner, name))
    return f"{name}: {kind}" if kind else name


def on_page(page):
    """Module, owner and declaration of all that the Python blocks list. A member is indented."""
    found = set()
    for module, section in re.findall(r"^## `(\S+)`\n(.*?)(?=^## |\Z)", page, re.M | re.S):
        code = "".join(re.findall(r"^```python\n(.*?)^```", section, re.M | re.S))
        owner = None
        for line in _unwrapped(re.sub(r" *#.*", "", code)):
            is_member = line.startswith(" ")
            found |= {(module, owner if is_member else None, x.strip()) for x in line.split(";")}
            owner = owner if is_member else re.match(r"\w+", line)[0]
    return found


def _unwrapped(code):
    whole = ""
    for line in filter(str.strip, code.splitlines()):
        whole = f"{whole} {line.strip()}" if whole else line
        if whole.count("(") == whole.count(")"):
            yield whole
            whole = ""


@cache
def _tree(module):
    return ast.parse(inspect.getsource(sys.modules[module]))


def _node(thing):
    """Of overloads, the last: the one that takes everything."""
    node = _tree(thing.__module__)
    for name in thing.__qualname__.split("."):
        node = [each for each in node.body if getattr(each, "name", None) == name][-1]
    return node


def _spelt(annotation):
    if isinstance(annotation, ast.Constant) and isinstance(annotation.value, str):
        return annotation.value
    return re.sub(r"'([A-Z]\w+)'", r"\1", ast.unparse(annotation)).replace("'", '"')


def _parameters(function):
    found = (each for each in ast.walk(function.args) if isinstance(each, ast.arg))
    return {each.arg: _spelt(each.annotation) for each in found if each.annotation}


def _bodies(owner):
    ours = (base for base in owner.__mro__ if base.__module__.startswith("poverka"))
    return [statement for base in ours for statement in _node(base).body]


def _constructor(owner):
    return next((x for x in _bodies(owner) if getattr(x, "name", None) == "__init__"), None)


def _attribute(owner, name):
    for statement in _bodies(owner):
        if isinstance(statement, ast.AnnAssign) and statement.target.id == name:
            return re.sub(r"^ClassVar\[(.*)\]$", r"\1", _spelt(statement.annotation))
        if isinstance(statement, ast.FunctionDef) and statement.name == name:
            return _spelt(statement.returns)
    if constructor := _constructor(owner):
        for statement in constructor.body:
            if isinstance(statement, ast.AnnAssign) and _spelt(statement.target) == f"self.{name}":
                return _spelt(statement.annotation)
        if name in _parameters(constructor):
            return _parameters(constructor)[name]
    return _constant(getattr(owner, name, None))


def _constant(value):
    is_type = inspect.isclass(value) or type(value).__module__ in ("typing", "types")
    return None if is_type or value is None else type(value).__name__


class _Verbatim(str):
    __repr__ = str.__str__


def _signature(thing, names):
    parameters = [x for x in inspect.signature(thing).parameters.values() if x.name in names]
    result = ""
    if not inspect.isclass(thing):
        function = _node(inspect.unwrap(thing))
        kinds, returned = _parameters(function), _spelt(function.returns)
        result = "" if returned == "None" else f" -> {returned}"
    elif constructor := _constructor(thing):
        kinds = _parameters(constructor)
    else:
        kinds = {each.name: _attribute(thing, each.name) for each in parameters}
    typed = [
        each.replace(annotation=_Verbatim(kinds[each.name]), default=plain(each.default))
        for each in parameters
    ]
    text = str(inspect.Signature(typed)).replace("Ellipsis", "...").replace("'", '"')
    return text.replace(" | None = None", " = None").replace(" = ", "=") + result
