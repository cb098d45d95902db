"""`--no-pdf`: the run is whole and sealed, and its protocol can be had later."""

from pathlib import Path


def test_the_run_verifies_and_report_makes_its_protocol_outside_the_seal(toy):
    run = toy.run("--no-pdf")
    run.assert_verdict("fit")
    assert not list(run.archive.rglob("*.pdf"))
    assert list(run.folder.glob("allure-results/*-result.json"))
    assert toy.lab.poverka("verify", run.folder).code == 0
    made = toy.lab.poverka("report", run.folder)
    assert made.code == 0, made.output
    assert Path(made.output.strip()).read_bytes().startswith(b"%PDF")
    assert toy.lab.poverka("verify", run.archive).code == 0


def test_a_run_resumed_without_it_gets_its_protocol(toy):
    run = toy.trial("raise KeyboardInterrupt").run("--no-pdf")
    run.assert_verdict("incomplete")
    toy.run(f"--resume={run.folder}")
    assert (run.folder / "protocol.pdf").exists()
    assert not (run.folder / "no-protocol.txt").exists()
    assert toy.lab.poverka("verify", run.folder).code == 0
