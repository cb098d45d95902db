from small_runs import files_of, small_run

from poverka.archive.server.pull import find_run, pull
from poverka.archive.server.sync import sync


def test_a_run_comes_back_by_its_number(database, tmp_path):
    folder = small_run(tmp_path / "archive", number="7/2026")
    assert sync(database.address(), tmp_path / "archive").sent == [f"2026/{folder.name}"]
    assert database.sql("SELECT number, verdict, simulated FROM runs") == [("7/2026", "fit", False)]
    with database.connect("auditor") as connection:
        pulled = pull(connection, find_run(connection, "7/2026"), tmp_path / "into")
    assert files_of(pulled) == files_of(folder)
