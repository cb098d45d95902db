"""The procedures that a laboratory had before its updates, and those of earlier releases."""

from pathlib import Path

from poverka.lab.source import SourceFiles, gather

KEPT = ".poverka/procedures"
#: Made by `.ci/keep_release.py`.
RELEASED = Path(__file__).with_name("released")


def all_procedures(root: Path) -> SourceFiles:
    """Those in the folder that a release writes, the laboratory's own included."""
    names = {path.parent.name for path in root.glob("procedures/*/test_*.py")}
    return gather(root, "procedures", names)


def kept_in(root: Path) -> list[Path]:
    """The oldest first."""
    return sorted((root / KEPT).glob("*.zip"))


def released() -> list[Path]:
    return sorted(RELEASED.glob("*.zip"))


def place_for(source: SourceFiles, root: Path) -> Path | None:
    """None if it is kept already."""
    kept, ending = kept_in(root), f"-{source.sha256[:12]}.zip"
    if any(path.name.endswith(ending) for path in kept):
        return None
    return root / KEPT / f"{len(kept) + 1:03}{ending}"
