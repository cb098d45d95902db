"""Pack the procedures of a commit, so that its runs recheck wherever poverka is installed."""

import argparse
import io
import subprocess
import tempfile
import zipfile
from pathlib import Path

from poverka.lab.kept_versions import all_procedures
from poverka.lab.source import SourceFiles

ROOT = Path(__file__).resolve().parents[1]


def procedures_of(commit: str) -> SourceFiles:
    command = ["git", "archive", "--format=zip", commit, "conftest.py", "instruments", "procedures"]
    packed = subprocess.run([*command, "sim"], cwd=ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as scratch, zipfile.ZipFile(io.BytesIO(packed)) as archive:
        archive.extractall(scratch)
        return all_procedures(Path(scratch))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("file", type=Path, help="for a release, poverka/lab/released/VERSION.zip")
    arguments = parser.parse_args()
    source = procedures_of(arguments.commit)
    arguments.file.write_bytes(source.zipped())
    print(f"{len(source.files)} files, SHA-256 of their content {source.sha256}")


if __name__ == "__main__":
    main()
