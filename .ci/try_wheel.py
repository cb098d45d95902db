"""Build the wheel, look inside it, and verify a simulated EK270 with it in a clean environment."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Collection
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_LABORATORY = ("conftest.py", "docs", "instruments", "procedures", "reports", "sim", "stations")


def run(*command: str | Path, folder: Path = ROOT) -> str:
    environment = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "VIRTUAL_ENV")}
    done = subprocess.run(
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))}: {done.returncode}\n{done.stdout}{done.stderr}")
    return done.stdout


def sources() -> set[str]:
    """What the wheel must hold, by git's account and not the build's."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = run(*listing, "--", "poverka", *_LABORATORY).split("\0")
    return {
        name if name.startswith("poverka/") else f"poverka/starter/{name}"
        for name in names
        if (ROOT / name).is_file()
    }


def faults(packed: Collection[str], expected: Collection[str]) -> list[str]:
    files = {name for name in packed if not name.split("/")[0].endswith(".dist-info")}
    missing = [f"missing from the wheel: {name}" for name in sorted(set(expected) - files)]
    return missing + [f"stray in the wheel: {name}" for name in sorted(files - set(expected))]


def build(scratch: Path) -> Path:
    run(sys.executable, "-m", "uv", "build", "--wheel", "--out-dir", scratch)
    (wheel,) = scratch.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        if found := faults(archive.namelist(), sources()):
            sys.exit("\n".join(found))
    return wheel


def verify(requirement: str | Path, scratch: Path) -> None:
    uv, lab = (sys.executable, "-m", "uv"), scratch / "моя лаборатория"
    scripts = scratch / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    run(*uv, "venv", "--python", sys.executable, scratch / "env", folder=scratch)
    run(*uv, "pip", "install", "--python", scratch / "env", requirement, folder=scratch)
    run(scripts / "poverka", "init", lab, folder=scratch)
    run(scripts / "pytest", "procedures/ek270", "--station=lab2", folder=lab)
    (record,) = lab.glob("reports/archive/**/record.json")
    if (verdict := json.loads(record.read_bytes())["verdict"]) != "fit":
        sys.exit(f"the verdict is {verdict}")
    if not record.with_name("protocol.pdf").is_file():
        sys.exit("there is no protocol")
    run(scripts / "poverka", "recheck", "--as-archived", record.parent, folder=scratch)
    run(scripts / "pytest", "--collect-only", folder=lab)
    run(scripts / "poverka", "init", "--update", folder=lab)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--git", action="store_true", help="install HEAD by its git URL instead")
    from_git = parser.parse_args().git
    with tempfile.TemporaryDirectory() as name:
        verify(f"git+{ROOT.as_uri()}" if from_git else build(Path(name)), Path(name))
    print(f"Installed from {'git' if from_git else 'the wheel'}: fit, with a protocol")


if __name__ == "__main__":
    main()
