"""How `--server` slows as the server fills, and what a run takes: python -m benchmarks.server_list

It starts a PostgreSQL of its own, as the tests do.
"""

import importlib
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from datetime import date
from pathlib import Path
from typing import Any

from benchmarks.harness import ROOT
from poverka.archive.search_rows import fingerprint
from poverka.archive.server.sync import sync

SIZES = (1_000, 100_000)
PROCEDURES = ("ek270", "spu5", "upra", "irvis_upg", "daniel")
BENCHES, YEARS, DAYS_A_YEAR, RUNS_A_DAY = 20, 10, 250, 4
_ROUNDS = 5
_TODAY = date.today()
_QUERIES = {
    "list": ["list"],
    "list --serial": ["list", "--serial=00000123"],
    "list --owner": ["list", "--owner=газ 7"],
    "list --standard --since": ["list", "--standard=gauge-3", f"--since={_TODAY.year - 5}-01-01"],
    "due --since": ["due", f"--since={_TODAY}"],
    "due": ["due"],
}
# Ten years to this day. A unit is valid for four, and comes back in time unless it is every tenth.
# Each bench's standards get new certificates each year. Of a hundred runs, two were resumed, one is
# a correction and one was declared mistaken.
_FILL = """
SET session_replication_role = replica;
INSERT INTO benches (login, archive, place)
SELECT 'bench' || n, gen_random_uuid(), '' FROM generate_series(1, {benches}) n;
CREATE TEMP TABLE made AS
SELECT n, 1 + (n / 2) % {benches} AS bench, day::text, 'run-' || n AS id,
    extract(year FROM day) || '/run-' || (n - (n % 50 = 1)::int) AS folder,
    lpad((CASE WHEN n % 10 = 7 THEN n ELSE n % ({size} * 2 / 5) END)::text, 8, '0') AS serial,
    'ооо «газ ' || n % 40 || '»' AS owner, (day + 1460)::text AS valid_until
FROM generate_series(0, {size} - 1) n,
    LATERAL (SELECT current_date - 3650 + (3650::bigint * n / {size})::int AS day) dated;
INSERT INTO runs (id, bench, folder, seal, version, kind, simulated) OVERRIDING SYSTEM VALUE
SELECT n, bench, folder, sha256(id::bytea), 1 + (n % 50 = 1)::int, 'run', false FROM made
UNION ALL SELECT {size} + n, bench, folder || '.mistaken', sha256(folder::bytea), 1, 'declaration',
    false FROM made WHERE n % 100 = 9;
INSERT INTO search_versions
SELECT n, bench, folder, id, n, 'ek270', 'fit', false, day, day, n, serial, owner,
    CASE WHEN n % 100 = 5 THEN 'run-' || n - 1 END, id, folder || '.mistaken', valid_until,
    md5(serial), md5(bench || left(day, 4))
FROM made;
INSERT INTO search_summaries
SELECT n, left(json_build_object('id', id, 'serial', serial, 'valid_until', valid_until)::text, -1)
    || $rest$, {rest}$rest$ FROM made;
INSERT INTO search_standards
SELECT DISTINCT CASE bench WHEN 3 THEN '{gauge}' ELSE bench::text END, kit FROM search_versions;
"""


def _size(database: Any) -> int:
    query = "SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables"
    return int(database.sql(query)[0][0])


def _storage(database: Any, archive: Path) -> dict[str, Any]:
    """Of a second run of each procedure, since files that runs share are kept once.

    Returns a real summary, so that the rows which are timed are as long as real ones.
    """
    sizes = []
    for seed in (1, 2):
        for name in PROCEDURES:
            words = [f"procedures/{name}", "--station=sim", f"--sim-seed={seed}"]
            earlier = set(archive.rglob("*"))
            _seconds(["pytest", *words, f"--archive={archive}"], "")
            before = _size(database)
            assert not sync(database.address(), archive, simulated=True).problems
            if seed == 2:
                sizes.append(_size(database) - before)
                disk = sum(
                    p.stat().st_size for p in set(archive.rglob("*")) - earlier if p.is_file()
                )
                print(f"{name}: {disk / 1e6:.2f} MB on disk, {sizes[-1] / 1e6:.2f} on the server")
    runs, mean = BENCHES * YEARS * DAYS_A_YEAR * RUNS_A_DAY, statistics.mean(sizes)
    print(f"mean {mean / 1e6:.2f} MB; {runs:,} runs take {runs * mean / 1e9:.0f} GB", flush=True)
    return dict(json.loads(database.sql("SELECT summary FROM search_summaries ORDER BY key")[0][0]))


def _fill(database: Any, size: int, summary: dict[str, Any]) -> None:
    rest = {k: v for k, v in summary.items() if k not in ("id", "serial", "valid_until")}
    text = json.dumps(rest | {"simulated": False}, ensure_ascii=False)[1:]
    database.sql(_FILL.format(size=size, benches=BENCHES, rest=text, gauge=fingerprint("gauge-3")))
    database.sql("VACUUM ANALYZE")


def _seconds(words: list[str], server: str) -> tuple[float, int]:
    """And the lines that it printed."""
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", *words],
        check=True,
        capture_output=True,
        cwd=ROOT,
        env=os.environ | {"POVERKA_SERVER": server},
    )
    return time.perf_counter() - start, done.stdout.count(b"\n")


def main() -> int:
    ratios = {}
    with (
        importlib.import_module("tests.postgres").Postgres() as postgres,
        tempfile.TemporaryDirectory(prefix="poverka-") as scratch,
        postgres.database() as real,
        postgres.database() as few,
        postgres.database() as many,
    ):
        summary = _storage(real, Path(scratch))
        for database, size in zip((few, many), SIZES, strict=True):
            _fill(database, size, summary)
        for name, query in _QUERIES.items():
            words = ["poverka", *query, "--server"]
            # In turns, so that a busy computer slows both alike.
            rounds = [[_seconds(words, d.url()) for d in (few, many)] for _ in range(_ROUNDS)]
            (small, short), (large, long) = map(statistics.median_low, zip(*rounds, strict=True))
            ratios[name] = large / small
            figures = f"{small:.2f} s, {large:.2f} s, ratio {ratios[name]:.2f}"
            print(f"{name}: {figures}; {short} and {long} lines", flush=True)
    return int(any(ratio > 2 for name, ratio in ratios.items() if name.startswith("list")))


if __name__ == "__main__":
    sys.exit(main())
