"""The archive's `paperwork/` on the server: register numbers and other facts that exports need."""

import hashlib

from poverka.archive.folders import PAPERWORK
from poverka.archive.server.bench import Bench
from poverka.archive.server.outcome import Outcome
from poverka.archive.server.schema import Connection
from poverka.archive.server.sealed_folders import MIB, read_within, require_plain
from poverka.errors import InputError

SHARED = "shared.toml"


def send_paperwork(connection: Connection, bench: Bench, outcome: Outcome) -> None:
    """Each file that differs from its last state there. That of a simulation follows its run."""
    root = bench.archive / PAPERWORK
    held: dict[str, bytes] = dict(
        connection.execute(
            "SELECT DISTINCT ON (path) path, sha256(content) FROM paperwork WHERE bench = %s"
            " ORDER BY path, id DESC",
            [bench.id],
        ).fetchall()
    )
    query = "SELECT folder || '.toml' FROM runs WHERE bench = %s AND simulated"
    simulated = {path for (path,) in connection.execute(query, [bench.id])}
    for file in sorted([*root.glob(SHARED), *root.glob("[!.]*/[!.]*.toml")]):
        path = file.relative_to(root).as_posix()
        if path.startswith("simulated/") and path not in simulated:
            continue
        try:
            require_plain(path)
            content = read_within(file, MIB)
        except InputError as error:
            outcome.problems.append(error.message)
            continue
        if hashlib.sha256(content).digest() != held.get(path):
            connection.execute(
                "INSERT INTO paperwork (bench, path, content) VALUES (%s, %s, %b)",
                [bench.id, path, content],
            )


def kept_paperwork(connection: Connection, bench: int, paths: list[str]) -> dict[str, bytes]:
    """The last state of those that the bench has sent, by their paths within `paperwork/`."""
    rows = connection.execute(
        "SELECT DISTINCT ON (path) path, substr(content, 1, %s) FROM paperwork"
        " WHERE bench = %s AND path = ANY(%s) ORDER BY path, id DESC",
        [MIB, bench, paths],
    )
    return {path: content for path, content in rows if path in paths}
