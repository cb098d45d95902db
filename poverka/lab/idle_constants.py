"""Constants in the register that no procedure would calculate with."""

import ast
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from poverka.lab.procedure import Role
from poverka.lab.station import Station, Wired
from poverka.text import Text
from poverka.validation import located

_IDLE = Text(
    "{names}: ни одна методика этого не использует. Поправки из свидетельства вносят в диапазон: "
    'corrections = [{{ at = "-50 °C", add = "-0.2 K" }}, …]; прочее удалите',
    "{names}: no procedure would use this. A certificate's corrections go into the range, as "
    'corrections = [{{ at = "-50 °C", add = "-0.2 K" }}, …]; delete anything else',
)


def idle_constants(station: Station, wired: Wired, roles: Sequence[Role]) -> Iterator[Text]:
    """`roles` are those that it plays now. Its entries may serve other procedures as well."""
    for key, entry in wired.entries.items():
        if not entry.constants or (entry is wired.entry and any(r.constants for r in roles)):
            continue
        if not _some_role_takes(entry.constants, station.procedures_folder):
            cause = _IDLE.format(names=", ".join(entry.constants))
            yield located(station.register_path, f"{key}.constants", cause)


def _some_role_takes(names: Collection[str], folder: Path | None) -> bool:
    """By the source: which roles a procedure has depends on a unit, and there is none of theirs."""
    declared: list[ast.expr] = []
    classes: list[ast.ClassDef] = []
    for path in folder.rglob("*.py") if folder else ():
        try:
            nodes = list(ast.walk(ast.parse(path.read_bytes())))
        except (SyntaxError, ValueError, OSError):
            continue  # a procedure that cannot be loaded uses nothing
        classes += [node for node in nodes if isinstance(node, ast.ClassDef)]
        declared += [n.value for n in nodes if isinstance(n, ast.keyword) and n.arg == "constants"]
    for model in declared:
        fields = _fields(model, classes)
        if fields is None or {n for n in fields if fields[n]} <= set(names) <= set(fields):
            return True
    return False


def _fields(model: ast.expr, classes: Sequence[ast.ClassDef]) -> dict[str, bool] | None:
    """Whether each is required. `None` if the source does not tell, so that nothing is refused."""
    name = ast.unparse(model).rpartition(".")[2]
    if name == "Settings":
        return {}
    found = [each for each in classes if each.name == name]
    if len(found) != 1:
        return None
    fields: dict[str, bool] = {}
    for base in found[0].bases:
        if (inherited := _fields(base, [c for c in classes if c is not found[0]])) is None:
            return None
        fields |= inherited
    stated = (line for line in found[0].body if isinstance(line, ast.AnnAssign))
    return fields | {ast.unparse(line.target): line.value is None for line in stated}
