"""The two guides, followed from their Markdown in a copy of the laboratory."""

import re
import shlex

import pytest
from laboratories import ROOT, Lab, column
from pypdf import PdfReader

PROCEDURE, DRIVER = (
    (ROOT / f"docs/engineer/new-{name}.md").read_text("utf-8") for name in ("procedure", "driver")
)


def files(page):
    """What the reader writes. Each block that is not a command must name its file."""
    named = re.findall(r"^`(\S+)`:\n\n```\w+\n(.*?)^```", page, re.S | re.M)
    if 2 * (len(named) + page.count("```sh\n")) != page.count("```"):
        raise ValueError("a block names no file")
    return dict(named) | dict.fromkeys(re.findall(r"an empty `(\S+)`", page), "")


def commands(page):
    """The arguments of each pytest command, by the outcome that its comment promises."""
    lines = "".join(re.findall(r"^```sh\n(.*?)^```", page, re.S | re.M)).splitlines()
    found = (re.fullmatch(r"pytest (.*?) +# (\w+)", line) for line in lines)
    return {match[2]: shlex.split(match[1]) for match in found}


def is_short(texts):
    lines = [line for text in texts for line in text.splitlines()]
    return len(lines) < 60 and max(map(len, lines)) <= 100


@pytest.fixture(scope="module")
def reader(tmp_path_factory):
    lab = Lab.copy(tmp_path_factory.mktemp("guides"))
    for name, text in (files(PROCEDURE) | files(DRIVER)).items():
        assert not name.startswith("poverka/")
        assert not (lab.root / name).exists()
        lab.write(name, text)
    return lab


def test_the_procedure_takes_under_sixty_lines_blank_ones_included():
    assert is_short(files(PROCEDURE).values())


def test_a_long_or_wide_or_uncounted_guide_is_noticed():
    assert not is_short(["x\n" * 30, "\n" * 30])
    assert not is_short(["x" * 101])
    with pytest.raises(ValueError, match="names no file"):
        files(PROCEDURE + "\n```python\nx = 1\n```\n")


def test_every_command_is_run_here():
    assert list(commands(PROCEDURE)) == ["fit", "unfit"]
    assert list(commands(DRIVER)) == ["fit", "passes"]


def test_a_good_gauge_is_fit_and_gets_a_protocol(reader):
    run = reader.pytest(*commands(PROCEDURE)["fit"])
    run.assert_verdict("fit")
    checks = run.checks("5.3")
    points = [column(check, "Standard") for check in checks]
    assert points == pytest.approx([200, 400, 600, 800, 1000], abs=0.1)
    assert [check["value"] for check in checks] == pytest.approx([0.2] * 5, abs=0.01)
    assert all(len(run.behind(check)) == 2 for check in checks)
    assert run.commands("vent")
    text = " ".join(page.extract_text() for page in PdfReader(run.folder / "protocol.pdf").pages)
    for words in ("Pressure gauge", "EXAMPLE-1", "Reduced error", "conditions were not measured"):
        assert words in text


def test_a_bad_gauge_is_unfit_and_vented(reader):
    run = reader.pytest(*commands(PROCEDURE)["unfit"])
    run.assert_stopped_at("5.3")
    assert run.commands("vent")


def test_the_drivers_transcript_is_cut_from_its_run(reader):
    run = reader.pytest(*commands(DRIVER)["fit"])
    run.assert_verdict("fit")
    traffic = re.compile(r"^\S+ (gauge [<>] .*)$", re.M)
    printed = traffic.findall(DRIVER)
    assert len(printed) == 4
    logged = traffic.findall((run.folder / "wire.log").read_text("utf-8"))
    del logged[2:4]  # the reading that is taken before anything moves
    assert logged[:4] == printed


def test_the_transcript_test_passes_until_the_driver_changes(reader):
    run = reader.pytest(*commands(DRIVER)["passes"])
    assert (run.code, "2 passed" in run.output) == (0, True), run.output
    reader.edit("instruments/drivers/dg1.py", '"P?"', '"PRES?"')
    try:
        run = reader.pytest(*commands(DRIVER)["passes"])
    finally:
        reader.edit("instruments/drivers/dg1.py", '"PRES?"', '"P?"')
    assert run.code == 1
    assert "the driver sent b'PRES?" in run.output


def test_the_laboratorys_own_test_finds_the_new_procedure_and_keeps_its_run(reader):
    name = "tests/test_simulated_procedures.py"
    reader.write(name, (ROOT / "poverka/scaffold/template" / name).read_text("utf-8"))
    run = reader.pytest(name, "-k", "gauge", KEEP_RUNS_IN="kept")
    assert (run.code, "1 passed" in run.output) == (0, True), run.output
    assert len(list((reader.root / "kept").rglob("protocol.pdf"))) == 1
