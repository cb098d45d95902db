"""One run to a bench, and one to a run's folder."""

import pytest

from poverka import InputError
from poverka.archive import locks
from poverka.archive.locks import holding, is_under_way


def test_looking_at_a_folder_leaves_nothing_and_neither_does_holding_it(tmp_path):
    assert not is_under_way(tmp_path)
    assert not list(tmp_path.iterdir())
    with holding(tmp_path, "a run"):
        assert is_under_way(tmp_path)
        assert is_under_way(tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_file_left_by_a_killed_run_is_no_lock(tmp_path):
    (tmp_path / ".run.lock").touch()
    assert not is_under_way(tmp_path)


def test_a_bench_in_use_names_its_holder_and_is_free_afterwards(tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "_PATIENCE_SECONDS", 0)
    for purpose in ("the first", "the next"):
        refused = pytest.raises(InputError, match=f"in use by another run: {purpose}")
        with holding(tmp_path / "lab.toml", purpose), refused, holding(tmp_path / "lab.toml", ""):
            pass
