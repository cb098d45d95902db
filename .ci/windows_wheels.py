"""Fetch every wheel that an offline 64-bit Windows PC needs, and prove that none is missing.

pip evaluates environment markers for the computer it runs on, even with `--platform`, and so would
leave out colorama. uv resolves for Windows, and pip only fetches that list.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHONS = ("3.11", "3.12", "3.13", "3.14")


def succeeds(*arguments: object) -> bool:
    return subprocess.run([sys.executable, "-m", *map(str, arguments)], check=False).returncode == 0


def _for_windows(python: str) -> list[str]:
    platform = ["--python-platform=x86_64-pc-windows-msvc", f"--python-version={python}"]
    return ["--quiet", "--only-binary=:all:", f"--python={sys.executable}", *platform]


def fetch(python: str, folder: Path, scratch: Path) -> bool:
    pins = scratch / f"{python}.txt"
    resolve = ["uv", "pip", "compile", *_for_windows(python), ROOT / "pyproject.toml", "-o", pins]
    download = ["pip", "download", "--quiet", "--no-deps", "--only-binary=:all:"]
    download += ["--platform=win_amd64", f"--python-version={python}"]
    return succeeds(*resolve) and succeeds(*download, "-r", pins, "--dest", folder)


def is_complete(python: str, folder: Path, scratch: Path) -> bool:
    """Whether poverka can be installed on Windows from that folder alone."""
    install = ["uv", "pip", "install", "--dry-run", "--offline", "--no-index", "--no-cache"]
    places = [f"--find-links={folder}", f"--target={scratch / 'target'}"]
    return succeeds(*install, *_for_windows(python), *places, "poverka")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", action="append", choices=PYTHONS, help="default: all")
    parser.add_argument("--into", type=Path, metavar="DIR", help="keep the wheels there")
    parser.add_argument("--check", action="store_true", help="fetch nothing: only check DIR")
    arguments = parser.parse_args()
    if arguments.check and not arguments.into:
        parser.error("--check needs --into DIR")
    failed = False
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        folder = arguments.into or scratch / "wheels"
        build = ["uv", "build", "--quiet", "--wheel", "--no-create-gitignore", "-o", folder, ROOT]
        if not arguments.check and not succeeds(*build):
            return 1
        for python in arguments.python or PYTHONS:
            fetched = arguments.check or fetch(python, folder, scratch)
            whole = fetched and is_complete(python, folder, scratch)
            print(f"win_amd64, Python {python}: {'complete' if whole else 'INCOMPLETE'}")
            failed |= not whole
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
