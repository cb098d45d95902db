"""The lock of benches and folders. The filelock package is the independent other side."""

import errno
import os
import sys
from types import SimpleNamespace

import filelock
import pytest

from poverka.archive import file_lock
from poverka.archive.file_lock import FileLock
from poverka.archive.locks import holding, is_under_way


def test_it_shuts_another_program_out_and_is_shut_out_by_it(tmp_path):
    ours, theirs = FileLock(tmp_path / "lock"), filelock.FileLock(tmp_path / "lock")
    assert ours.acquire()
    with pytest.raises(filelock.Timeout):
        theirs.acquire(0)
    ours.release()
    with theirs.acquire(0):
        assert not ours.acquire(0.1)
    assert ours.acquire()
    ours.release()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows removes no open file")
def test_a_file_removed_by_its_last_holder_is_no_lock(tmp_path, monkeypatch):
    first, second, third = (FileLock(tmp_path / "lock") for _ in range(3))
    assert first.acquire()
    stale = os.open(first.path, os.O_RDWR)
    first.release(remove=True)
    assert third.acquire()
    monkeypatch.setattr(second, "_open", lambda create: stale)
    assert not second.acquire()
    third.release()


def test_looking_at_a_folder_leaves_nothing_and_neither_does_holding_it(tmp_path):
    assert not is_under_way(tmp_path)
    assert not list(tmp_path.iterdir())
    with holding(tmp_path, "a run"):
        assert is_under_way(tmp_path)
        assert is_under_way(tmp_path)
    assert not list(tmp_path.iterdir())


def test_on_windows_one_byte_is_locked_without_waiting(tmp_path, monkeypatch):
    holders = set()

    def locking(descriptor, mode, count):
        assert count == 1
        if mode == "unlock":
            holders.remove(descriptor)
        elif holders:
            raise PermissionError(errno.EACCES, "Permission denied")
        else:
            holders.add(descriptor)

    msvcrt = SimpleNamespace(locking=locking, LK_NBLCK="lock", LK_UNLCK="unlock")
    monkeypatch.setitem(sys.modules, "msvcrt", msvcrt)
    monkeypatch.setattr(file_lock, "sys", SimpleNamespace(platform="win32"))
    first, second = FileLock(tmp_path / "lock"), FileLock(tmp_path / "lock")
    assert (first.acquire(), second.acquire()) == (True, False)
    first.release(remove=True)
    assert (holders, first.path.exists()) == (set(), False)
    refusals, opened = [PermissionError(errno.EACCES, "being removed")], second._open

    def reluctant(create):
        if refusals:
            raise refusals.pop()
        return opened(create)

    monkeypatch.setattr(second, "_open", reluctant)
    assert second.acquire(5)
    second.release()
