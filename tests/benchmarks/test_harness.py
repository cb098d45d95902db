import os
import threading

from benchmarks.harness import Verification, verify


def _hang():
    threading.Event().wait()


def _die():
    os._exit(7)


def test_a_run_gives_its_record_and_leaves_nothing():
    with Verification("upra", "--sim-fault=damaged") as running:
        outcome = running.wait()
        assert (outcome.code, outcome.verdict, outcome.hung) == (1, "unfit", False), outcome.output
        assert not (outcome.folder / "allure-results").exists()
    assert not outcome.folder.exists()


def test_allure_results_are_made_when_asked_for_and_a_given_archive_is_kept(tmp_path):
    outcome = verify("upra", "--sim-fault=damaged", archive=tmp_path, allure=True)
    assert list((outcome.folder / "allure-results").iterdir())


def test_a_hang_is_reported():
    outcome = verify("upra", prepare=_hang, limit=0.05)
    assert (outcome.hung, outcome.record) == (True, None)


def test_a_probe_runs_in_the_child():
    assert verify("upra", prepare=_die).code == 7
