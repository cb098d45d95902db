"""What a procedure is told of the unit's last verification."""

import shutil
import tarfile

import pytest
from laboratories import ROOT

from poverka import Flow, Percent, Temperature, Text
from poverka.archive.last_verification import last_fit_record
from poverka.archive.mistakes import declare_mistaken
from poverka.bench.last_results import LastResults
from poverka.clock import VirtualClock
from poverka.journal.events import Journal, read_journal
from poverka.journal.history import History
from poverka.journal.record import record_of

FLOW, NOZZLE_2 = Text.of("Q20,60"), Text("№ 2", "No. 2")


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(ROOT / "tests/archive/stored/runs-0.2.0.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.fixture
def store(released, tmp_path):
    """Puts the release's run of an SPU-5 into the archive, with another heading."""
    events = read_journal(released / "spu5")[0]
    clock = VirtualClock()

    def store(name, *, whole=True, **heading):
        (folder := tmp_path / "2026" / name).mkdir(parents=True)
        clock.sleep(86400)
        journal, start = Journal(folder, clock), events[0]["data"]
        heading = {**start["heading"], "id": name, "simulated": False, **heading}
        journal.write("start", {**start, "heading": heading})
        for event in events[1 : None if whole else 30]:
            journal.write(event["event"], event["data"])
        journal.close()
        return folder

    store.unit = events[0]["data"]["heading"]["unit"]
    return store


def last(archive, *, simulated=False, warn=pytest.fail):
    record = last_fit_record(archive, "spu5", "СПУ-5", "50001", simulated=simulated, warn=warn)
    return record and record["id"]


def test_it_is_the_newest_fit_run_of_that_very_unit(store, tmp_path):
    assert last(tmp_path) is None
    store("older")
    store("wanted")
    store("incomplete", whole=False)
    store("simulated", simulated=True)
    store("longer-number", unit={**store.unit, "serial": "500011"})
    store("another-model", unit={**store.unit, "model": "СПУ-3"})
    store("another-procedure", procedure="upra")
    declare_mistaken(store("mistaken"), by=Text.of("A"), reason=Text.of("B"), station=None)
    assert last(tmp_path) == "wanted"
    assert last(tmp_path, simulated=True) == "simulated"


def test_a_run_that_cannot_be_read_is_named_and_stops_nothing(store, tmp_path):
    store("older")
    journal, warnings = store("damaged") / "journal.jsonl", []
    journal.write_bytes(journal.read_bytes().replace(b"0.016", b"0.017", 1))
    assert last(tmp_path, warn=warnings.append) == "older"
    assert last(tmp_path / "absent", warn=warnings.append) is None
    assert ["damaged" in each.en for each in warnings] == [True]


def test_a_figure_is_found_by_its_clause_heading_and_point(released, tmp_path):
    journal = Journal(tmp_path, VirtualClock())
    rig = LastResults(journal, History(), lambda: record_of(released / "spu5"))
    flow, protocol = rig.get("10.4.2", FLOW, Flow, NOZZLE_2, None)
    # Both are in the passport of that run.
    assert flow == Flow(0.1, "m³/h")
    assert rig.get("10.4.2", Text.of("U"), Percent, NOZZLE_2, None)[0] == Percent(0.25, "%")
    assert protocol.en.startswith("protocol No. 20261224-181002-spu5-50001 of 2026-12-24")
    assert rig.get("10.4.2", FLOW, Flow, Text.of("No. 22"), None) is None
    assert rig.get("10.4.2", FLOW, Flow, None, None) is None
    assert rig.get("10.4.2", FLOW, Percent, NOZZLE_2, None) is None
    assert rig.get("10.4.1", FLOW, Flow, NOZZLE_2, None) is None
    assert rig.get("10.4.2", FLOW, Flow, NOZZLE_2, Text.of("up")) is None
    corrector = LastResults(
        journal, History(), lambda: record_of(released / "ek270-second-of-a-batch")
    )
    at_60 = corrector.get("9.2", Text.of("Point"), Temperature, Temperature(60, "°C"), None)
    assert at_60[0].to("K") == pytest.approx(333.15)
    journal.close()


def test_a_resume_and_a_recheck_need_only_the_journal(toy, tmp_path):
    toy.trial("""
        last = verification.last_result(Text.of("x"), Number)
        verification.check("x", last[0] + Number(0.25) if last else Number(0.5), limit=Number(1))
        if os.environ.get("BREAK"):
            raise KeyboardInterrupt
    """)
    archive = tmp_path / "archive"
    toy.run(f"--archive={archive}", "--no-pdf")
    (first,) = archive.glob("simulated/*")
    assert toy.run(f"--archive={archive}", "--no-pdf", BREAK="1").code == 2
    (second,) = set(archive.glob("simulated/*")) - {first}
    shutil.rmtree(first)
    resumed = toy.lab.pytest(f"--resume={second}", "--station=toy", "--no-pdf")
    assert resumed.code == 0, resumed.output
    assert record_of(second)["operations"][1]["checks"][0]["value"] == 0.75
    moved = shutil.move(second, tmp_path / "elsewhere")
    recheck = toy.lab.poverka("recheck", moved)
    assert recheck.code == 0, recheck.output
