"""Withdrawn standards on a single PC."""

import json
from datetime import date, timedelta

import pytest
from laboratories import Lab
from small_runs import small_run
from toy import REGISTER, Toy

from poverka.archive.doubtful_runs import in_doubt
from poverka.archive.mistakes import declare_mistaken
from poverka.archive.withdrawals import Use, withdrawals_in
from poverka.archive.withdrawing import cancel, reinstate, withdraw
from poverka.cli import main
from poverka.errors import InputError
from poverka.export.submission import gather
from poverka.lab.laboratory import find_laboratory
from poverka.lab.register import Entry
from poverka.panel.stations import described
from poverka.text import Text

TODAY = date.today()
WHO = {"by": Text.of("Petrov"), "reason": Text.of("dropped")}
WHY = ("--by=Petrov", "--reason=<b>dropped</b>", "--lang=en")


def day(offset):
    return TODAY + timedelta(days=offset)


def entry(model="Fluke 1502A", serial="0042", certificate="old", valid_until=None):
    paper = {"certificate": certificate, "valid_until": valid_until or day(100)}
    return Entry.model_validate({"name": "x", "model": model, "serial": serial, **paper})


def use(first, last, **changes):
    e = entry(**changes)
    return Use(e.model, e.serial, e.certificate, e.valid_until, day(first), day(last))


def used(model="B-1", serial="1"):
    """As another bench's register names the toy's bath."""
    standard = {"id": "thermostat", "name": Text.of("x").words(), "model": model, "serial": serial}
    rest = dict.fromkeys(["type_approval", "standard_number", "certificate", "valid_until"])
    return [standard | rest | {"characteristics": [], "constants": {}}]


@pytest.mark.parametrize(
    ("model", "serial", "same"),
    [
        ("fluke  1502a", "0042", True),
        ("1502 А", "42", True),  # a Cyrillic letter
        ("Fluke-1502A", "00-42", True),
        ("Fluke 1502A", "420", False),
        ("Fluke 5615", "0042", False),  # its probe, with the same number
        ("502A", "0042", False),
    ],
)
def test_a_standard_is_known_by_model_and_serial_however_spelt(tmp_path, model, serial, same):
    withdraw(tmp_path, entry(), day(-9), **WHO)
    (withdrawn,) = withdrawals_in([tmp_path])
    assert withdrawn.touches(use(0, 0, model=model, serial=serial)) is same


def test_doubt_begins_on_the_day_and_ends_only_with_the_new_certificate(tmp_path):
    withdraw(tmp_path, entry(), day(-9), **WHO)
    known = withdrawals_in([tmp_path])
    assert [known[0].touches(use(-12, last)) for last in (-10, -9)] == [False, True]
    new = {"certificate": "new", "valid_until": day(360)}
    with pytest.raises(InputError, match="still has the certificate old"):
        reinstate(tmp_path, known, entry(), TODAY, **WHO)
    for outside in (day(-10), day(1)):
        with pytest.raises(InputError, match="day of its new verification"):
            reinstate(tmp_path, known, entry(**new), outside, **WHO)
    reinstate(tmp_path, known, entry(**new), day(-3), **WHO)
    (back,) = withdrawals_in([tmp_path])
    assert back.touches(use(-5, -5))
    assert back.touches(use(-4, 0, **new))
    assert back.touches(use(0, 0))  # a bench whose register is behind
    assert not back.touches(use(-3, 0, **new))
    assert not back.touches(use(400, 400, certificate="next", valid_until=day(720)))


def test_a_mistake_is_cancelled_by_adding_and_one_at_a_time(tmp_path):
    for offset in (-90, -9):
        withdraw(tmp_path, entry(), day(offset), **WHO)
    known = withdrawals_in([tmp_path])
    with pytest.raises(InputError, match="several withdrawals"):
        cancel(tmp_path, known, **WHO)
    cancel(tmp_path, known[:1], **WHO)
    assert [each.touches(use(0, 0)) for each in withdrawals_in([tmp_path])] == [False, True]
    assert len(list(tmp_path.glob("withdrawals/*"))) == 3


def test_a_changed_notice_is_never_passed_over(tmp_path):
    withdraw(tmp_path, entry(), day(-9), **WHO)
    (path,) = tmp_path.glob("withdrawals/*")
    path.write_bytes(path.read_bytes().replace(b"0042", b"0043"))
    with pytest.raises(InputError, match="no telling which standards are withdrawn"):
        withdrawals_in([tmp_path])


def test_only_runs_that_attest_something_stand_in_doubt(tmp_path):
    small_run(tmp_path, "fit", standards=used())
    small_run(tmp_path, "other", standards=used(serial="11"))
    small_run(tmp_path, "unfinished", standards=used(), finished=False)
    small_run(tmp_path, "practice", standards=used(), simulated=True)
    declare_mistaken(small_run(tmp_path, "wrong", standards=used()), **WHO, station=None)
    withdraw(tmp_path, entry("B-1", "1"), day(3), **WHO)
    assert in_doubt(tmp_path, withdrawals_in([tmp_path])).runs == []
    withdraw(tmp_path, entry("B-1", "1"), TODAY, **WHO)
    known = withdrawals_in([tmp_path])
    assert [run["id"] for run in in_doubt(tmp_path, known).runs] == ["fit"]
    assert in_doubt(tmp_path, known, simulated=True).total == 2


@pytest.fixture
def bench(tmp_path, monkeypatch):
    toy = Toy(Lab.copy(tmp_path))
    monkeypatch.chdir(toy.lab.root)
    return toy


@pytest.fixture
def poverka(bench, capsys):
    def command(*words, code=0):
        result = main([str(word) for word in words])
        output = "".join(capsys.readouterr())
        assert result == code, output
        return output

    return command


def test_the_commands_and_documents_tell_of_the_doubt(bench, poverka, tmp_path):
    archive = bench.lab.root / "reports/archive"
    folder = small_run(archive, standards=used())
    assert "no entry 'bth'" in poverka("withdraw", "bth", f"--since={TODAY}", *WHY, code=4)
    assert "over a year" in poverka("withdraw", "bath", f"--since={day(999)}", *WHY, code=4)
    assert "is not withdrawn" in poverka("reinstate", "bath", "--mistake", *WHY, code=4)
    told = f"B-1 No. 1 is withdrawn from {TODAY} (Petrov, {TODAY}): <b>dropped</b>"
    made = poverka("withdraw", "bath", f"--since={TODAY}", *WHY)
    assert told in made

    assert folder.name in poverka("doubtful")
    (run,) = json.loads(poverka("doubtful", "--format=json"))["runs"]
    assert told in run["doubt"]["en"]
    assert told in poverka("doubtful", "--format=csv", "--lang=en")
    for layout in ("text", "json", "csv"):
        assert told in poverka("show", folder, f"--format={layout}", "--lang=en")
    for words in (["certificate"], ["export", "dcc"], ["export", "arshin"]):
        assert told in poverka(*words, folder, code=4)
    assert told in gather([folder]).left_out[folder.name].en
    assert told in poverka("certificate", small_run(tmp_path, standards=used()), code=4)

    assert "cancelled as a mistake" in poverka("reinstate", made[1:9], "--mistake", *WHY)
    assert "No verification stands in doubt" in poverka("doubtful", "--lang=en")
    assert json.loads(poverka("show", folder, "--format=json"))["doubt"] is None


def test_a_run_a_resume_the_doctor_and_the_panel_refuse_a_withdrawn_part(bench, poverka, tmp_path):
    lab, archive = bench.lab, tmp_path / "elsewhere"
    probe = '[probe]\nname = "P"\nmodel = "P-1"\nserial = "9"\nvalid_until = 2099-12-31\n'
    lab.write("toy_register.toml", f'{REGISTER}{probe}certificate = "old"\n')
    lab.edit("stations/toy.toml", 'standard = "bath"', 'standard = "bath", parts = ["probe"]')
    assert bench.run(f"--archive={archive}", "-k", "first").code == 2
    (folder,) = archive.glob("simulated/*")
    poverka("withdraw", "probe", f"--since={TODAY}", *WHY)
    told = "probe: the standard P-1 No. 9 is withdrawn"

    for option in (f"--archive={archive}", f"--resume={folder}"):
        outcome = bench.run(option)
        assert (outcome.code, told in outcome.output) == (4, True), outcome.output
    assert list(archive.glob("simulated/*")) == [folder]
    lab.poverka("doctor", "--station=toy").assert_refused(told)
    laboratory = find_laboratory(lab.root)
    assert told in described(laboratory, "toy", {}, archive)["withdrawn"][0]["en"]

    lab.edit("toy_register.toml", '"old"', '"new"')
    poverka("reinstate", "probe", f"--since={TODAY}", *WHY)
    assert described(laboratory, "toy", {}, archive)["withdrawn"] == []
