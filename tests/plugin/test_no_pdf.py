"""`--no-pdf`: the run is whole and sealed, and its protocol can be had later."""

from pathlib import Path

from poverka.archive.protocols import find_protocol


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


def test_only_an_unchanged_copy_in_the_runs_language_is_its_protocol(toy):
    run = toy.run("--no-pdf")
    assert toy.lab.poverka("report", run.folder, "--lang=ru").code == 0
    assert find_protocol(run.folder) is None
    copy = Path(toy.lab.poverka("report", run.folder).output.strip())
    assert find_protocol(run.folder) == copy
    copy.write_bytes(copy.read_bytes() + b" ")
    assert find_protocol(run.folder) is None


def test_a_copy_made_before_the_run_was_resumed_is_not_its_protocol(toy):
    run = toy.trial("raise KeyboardInterrupt").run("--no-pdf")
    toy.lab.poverka("report", run.folder)
    assert find_protocol(run.folder)
    toy.run(f"--resume={run.folder}", "--no-pdf")
    assert find_protocol(run.folder) is None


def test_the_site_links_to_the_copy(toy, tmp_path):
    run, site = toy.run("--no-pdf"), tmp_path / "site"
    toy.lab.poverka("report", run.folder)
    assert toy.lab.poverka("allure", run.archive, "--reports=0", "--output", site).code == 0
    (page,) = site.glob("units/*")
    assert f'/documents/{run.folder.name}/protocol-en.pdf"' in page.read_text("utf-8")
