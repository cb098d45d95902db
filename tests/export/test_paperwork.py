"""The certificate and the exports. Each procedure is run once, and its record edited in memory."""

import base64
import copy
import io
import json
import os
import re
import shutil
from datetime import date
from functools import cache
from pathlib import Path

import openpyxl
import pytest
from laboratories import ROOT
from lxml import etree
from pypdf import PdfReader

from benchmarks.harness import verify
from poverka.archive.seal import read_seal, seal_folder
from poverka.cli import main
from poverka.documents import protocol
from poverka.documents.validity import last_valid_day, valid_until
from poverka.errors import InputError
from poverka.export import dcc
from poverka.export.arshin import NAMESPACE, batches, gaps
from poverka.export.blanks import blanks
from poverka.export.certificate import render_certificate
from poverka.export.destination import write_new
from poverka.export.kept_facts import KeptFacts, case_of
from poverka.export.supplement import Supplement, supplemented
from poverka.export.xlsx import workbook
from poverka.files import read_toml
from poverka.journal.record import record_of
from poverka.quantity import russian_unit_names
from poverka.validation import validate
from procedures.spu5.passport import Spu5Passport

PROCEDURES = ("ek270", "spu5", "upra", "irvis_upg", "daniel")
TEMPLATES = ROOT / "reports" / "templates"
SCHEMAS = Path(os.environ.get("POVERKA_SCHEMAS") or ROOT.parent / "shared" / "schemas")
NAMES = {"g": NAMESPACE, "dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
ROOM = {"temperature": "20 °C", "pressure": "100 кПа", "humidity": "50 %"}
HOSTILE = "=1+1 <b>&amp; ]]> #panic('x') *a* $x$ \"\x07"
HOSTILE_STORED = HOSTILE.replace("\x07", "[U+0007]")


def both(text):
    return {"ru": text, "en": text}


def stand_in_for_the_protocol():
    protocol.render_protocol = lambda *_: b"%PDF-"


@pytest.fixture(scope="module")
def folder_of(tmp_path_factory):
    archive = tmp_path_factory.mktemp("paperwork")

    @cache
    def run(procedure):
        outcome = verify(procedure, archive=archive, prepare=stand_in_for_the_protocol)
        assert outcome.verdict == "fit", outcome.output
        if read_seal(outcome.folder) is None:
            seal_folder(outcome.folder, None)
        return outcome.folder

    return run


@pytest.fixture
def real(folder_of):
    """A record as a real run would leave it. No folder ever holds one."""

    def make(procedure="ek270", **changes):
        return (
            json.loads((folder_of(procedure) / "record.json").read_bytes())
            | {"simulated": False}
            | changes
        )

    return make


def unfit(record):
    return record | {"verdict": "unfit", "reasons": [both("Too far out")], "conclusions": []}


def case(record, supply=None, **facts):
    given = {"runs": {record["id"]: facts}, **(supply or {})}
    return supplemented(record, Supplement.model_validate(given))


def arshin(*cases, **options):
    (content,) = batches(cases, **options)
    return etree.fromstring(content)


def certificate_xml(record):
    return etree.fromstring(dcc.calibration_certificate(record, "ru"))


def texts(tree, path):
    return tree.xpath(f"//{path}/text()", namespaces=NAMES)


def printed(case, language="en", number=None):
    pages = PdfReader(io.BytesIO(render_certificate(case, TEMPLATES, language, number))).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def cells(content):
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
    return [cell for sheet in book for row in sheet for cell in row if cell.value is not None]


@cache
def schema(name):
    if not (SCHEMAS / name).is_file():
        pytest.skip(f"no {name}: set POVERKA_SCHEMAS to the folder that holds arshin/ and dcc/")
    return etree.XMLSchema(etree.parse(SCHEMAS / name))


@pytest.mark.parametrize(
    ("verified", "months", "last"),
    [
        ("2023-02-08", 72, "2029-02-07"),
        ("2024-02-29", 12, "2025-02-28"),
        ("2024-02-29", 48, "2028-02-28"),
        ("2023-03-01", 12, "2024-02-29"),
        ("2026-08-31", 6, "2027-02-28"),
        ("2026-01-01", 12, "2026-12-31"),
    ],
)
def test_the_last_valid_day(verified, months, last):
    assert last_valid_day(date.fromisoformat(verified), months).isoformat() == last


def test_only_a_fit_unit_with_an_interval_has_a_validity_date(real):
    record = real(finished="2026-03-16T00:10:00+03:00")
    assert valid_until(record) == date(2027, 3, 15)
    assert valid_until(unfit(record)) is None
    del record["unit"]["interval_months"]
    assert valid_until(record) is None


@pytest.mark.parametrize(
    ("field", "value"), [("as_standard", {"rank": 2}), ("interval_months", True)]
)
def test_a_passport_is_refused(field, value):
    path = ROOT / "procedures" / "spu5" / "example.toml"
    with pytest.raises(InputError, match=field):
        validate(Spu5Passport, read_toml(path) | {field: value}, path)


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_the_xml_meets_the_schemas(real, procedure):
    record = real(procedure, replaces={"id": "old", "number": "2026-0001"})
    record["unit"]["owner"] = both(HOSTILE)
    protocols = {record["id"]: b"%PDF-"}
    plain = case(record, reduced_scope="Only pressure", **ROOM)
    registered = case(record, as_standard={"number": "1.1Р.1"}, **ROOM)
    old = arshin(plain, registered, case(unfit(record), **ROOM), protocols=protocols)
    schema("arshin/import.2020-06-19.reconstructed.xsd").assertValid(old)
    stuck = case(record, sticker="12345678901", **ROOM)
    new = arshin(stuck, case(unfit(record), **ROOM), protocols=protocols, revision="2022")
    schema("arshin/import.2022-12-21.xsd").assertValid(new)
    for each in (record | {"simulated": True}, unfit(record)):
        schema("dcc/dcc/v3.3.0.xsd").assertValid(certificate_xml(each))


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_each_procedure_in_each_format(real, procedure):
    record = real(procedure)
    entry = arshin(case(record, **ROOM))
    is_rig = procedure in ("spu5", "upra", "irvis_upg")
    assert texts(entry, "g:etaMI//g:rank") == (["1Р"] if is_rig else [])
    assert texts(entry, "g:miInfo//g:manufactureNum") == [record["unit"]["serial"]]
    assert texts(entry, "g:validDate") == [valid_until(record).isoformat()]
    # Clause 11.2 of these two puts the mark on the certificate.
    on_unit = "false" if procedure in ("spu5", "upra") else "true"
    assert (texts(entry, "g:signPass"), texts(entry, "g:signMi")) == (["false"], [on_unit])
    assert len(texts(entry, "g:number") + texts(entry, "g:typeNum")) == len(record["standards"])

    checks = [check for operation in record["operations"] for check in operation["checks"]]
    tree = certificate_xml(record)
    assert texts(tree, "dcc:metaData/dcc:conformity") == ["pass"] * len(checks)
    assert len(texts(tree, "si:valueExpandedMU")) == sum(bool(c["uncertainty"]) for c in checks)


@pytest.mark.parametrize("procedure", ["irvis_upg", "daniel"])
def test_a_workbook_holds_numbers_as_numbers(real, procedure):
    record = real(procedure)
    checks = [check for operation in record["operations"] for check in operation["checks"]]
    numbers = {f"{c.value:.12g}" for c in cells(workbook(record, "en")) if c.data_type == "n"}
    assert {f"{c['value']:.12g}" for c in checks if type(c["value"]) is float} <= numbers


def test_arshin_refuses_simulated_and_incomplete_runs(real):
    with pytest.raises(InputError, match=r"(?s)simulated.*incomplete"):
        batches([case(real()), case(real(simulated=True)), case(real(verdict="incomplete"))])


def test_an_unfit_entry_has_reasons_and_no_validity(real):
    entry = arshin(case(unfit(real()) | {"reasons": [both("я" * 2000)]}))
    assert len(texts(entry, "g:reasons")[0]) == 1024
    assert not texts(entry, "g:validDate") + texts(entry, "g:signMi")


def test_every_gap_is_named_at_once_and_can_be_supplied(real):
    record = real("spu5", conditions=[], methodology="М" * 129)
    record["laboratory"]["sign_cipher"] = None
    unit, standard = record["unit"], record["standards"][0]
    unit.update(dict.fromkeys(("type_approval", "year", "interval_months", "mark_place")))
    unit["as_standard"] = dict.fromkeys(unit["as_standard"])
    unit["owner"] = both("я" * 513)
    standard.update(standard_number=None, type_approval=None)
    before = copy.deepcopy(record)
    use = {"rank": 1, "scheme": "ГПС", "primary_standard": "ГЭТ", "own": False}
    of_type = {"type_approval": "1-25", "interval_months": 24, "mark_place": "both"}
    facts = {"year": 2020, "short_methodology": "МП", "short_owner": "Я", **ROOM}
    with pytest.raises(InputError) as refused:
        batches([case(record)], revision="2022")
    for key in (*use, *of_type, *facts, "sign_cipher", "sticker", standard["id"]):
        assert key in refused.value.message.en
        assert key in refused.value.message.ru
    supply = {
        "sign_cipher": "АБ",
        "procedures": {"spu5": of_type},
        "standards": {standard["id"]: {"standard_number": "3.2", "standard_kind": "attested"}},
    }
    entry = arshin(case(record, supply, as_standard=use, **facts))
    assert texts(entry, "g:uve/g:number") == ["3.2"]
    assert record == before


def test_the_form_has_a_field_for_every_gap_of_a_standard(real, tmp_path):
    record = real("spu5", conditions=[], methodology="М" * 129)
    record["laboratory"]["sign_cipher"] = None
    unit, folder = record["unit"], tmp_path / "2026" / "run"
    unit.update(dict.fromkeys(("type_approval", "year", "interval_months", "mark_place")))
    unit.update(as_standard=dict.fromkeys(unit["as_standard"]), owner=both("я" * 513))
    record["standards"][0].update(standard_number=None, type_approval=None)
    typed = {"sign_cipher": "АБ", "year": "2020", "mark_place": "both", "sticker": "1" * 11}
    typed |= {"as_standard.own": "false", "as_standard.rank": "1"}
    lacking = {gap.fact for gap in gaps(case_of(folder, record), "2022")}
    for blank in (each for each in blanks(record) if each.fact in lacking):
        text = typed.get(blank.name, "24")
        KeptFacts.of(folder, record).keep(record, blank.subject, blank.name, text)
    entry = arshin(case_of(folder, record), revision="2022")
    assert texts(entry, "g:isOwner") + texts(entry, "g:rank") == ["false", "1Р"]
    schema("arshin/import.2022-12-21.xsd").assertValid(entry)


def test_what_is_typed_for_a_type_reaches_no_other_type_and_practice_reaches_none(real, tmp_path):
    def of(name, simulated=False, **unit):
        record = real("daniel", id=name, simulated=simulated)
        record["unit"].update(interval_months=None, **unit)
        return tmp_path / ("simulated" if simulated else "2026") / name, record

    def enter(folder, record, months):
        blank = next(each for each in blanks(record) if each.name == "interval_months")
        KeptFacts.of(folder, record).keep(record, blank.subject, blank.name, months)

    enter(*of("first"), "12")
    enter(*of("practice", simulated=True), "99")
    runs = [of("next"), of("a", model="Other"), of("b", type_approval="1-25"), of("c", True)]
    months = [case_of(*run).record["unit"]["interval_months"] for run in runs]
    assert months == [12, None, None, None]


def test_a_record_with_no_means_is_refused(real):
    with pytest.raises(InputError, match="means"):
        batches([case(real(standards=[]))])


def test_what_is_supplied_never_overrides_the_record(real):
    entry = arshin(case(real(), {"sign_cipher": "АБ"}, type_approval="9-99"))
    assert texts(entry, "g:signCipher") + texts(entry, "g:mitypeNumber") == ["ЯЯЯ", "00000-00"]


def test_the_validity_date_may_be_given_but_not_in_the_past(real):
    assert texts(arshin(case(real(), valid_until="2999-01-01")), "g:validDate") == ["2999-01-01"]
    with pytest.raises(InputError, match="before the date"):
        case(real(), valid_until="2000-01-01")


def test_a_type_with_only_an_initial_verification(real):
    record = real()
    record["unit"]["interval_months"] = 0
    assert not texts(arshin(case(record)), "g:validDate")
    assert "No periodic verification" in printed(case(record), number="1")


def test_a_mark_that_was_put_off_is_not_reported_as_applied(real):
    record = real()
    next(r for r in record["readings"] if r["channel"] == "sealed")["value"] = False
    with pytest.raises(InputError, match="mark_place"):
        batches([case(record)])
    assert texts(arshin(case(record, mark_place="passport")), "g:signPass") == ["true"]


def test_a_batch_is_split_at_the_limit(real):
    one = case(real())
    size = len(batches([one, one])[0])
    for limit, counts in ((size, [2, 2, 1]), (size - 1, [1] * 5)):
        files = batches([one] * 5, limit=limit)
        assert [len(etree.fromstring(file)) for file in files] == counts
        assert max(map(len, files)) <= limit
    with pytest.raises(InputError, match="fits in no file"):
        batches([one], {one.record["id"]: bytes(4_000_000)})


def test_dcc_units_are_d_si_and_cover_every_known_unit():
    assert set(russian_unit_names()) <= {*dcc.UNITS, *dcc.PASCALS}
    prefix = r"(\\(mega|kilo|hecto|centi|milli|micro))?"
    name = "one|percent|pascal|kelvin|degreecelsius|second|minute|hour|hertz|volt|ampere|metre"
    for unit in dcc.UNITS.values():
        assert re.fullmatch(rf"({prefix}\\({name}|litre|kilogram)(\\tothe{{-?\d}})?)+", unit)


def test_dcc_converts_a_foreign_unit_and_never_passes_off_an_unknown_one(real):
    record = real(conditions=[])
    operation = record["operations"][0]
    check = operation["checks"][0] | {"value": 1.1, "low": None, "high": 1.0, "passed": False}
    check |= {"columns": [], "uncertainty": {"value": 0.07, "ratio": 3.0, "marginal": False}}
    operation["checks"] = [check | {"unit": "bar"}, check | {"unit": "furlong"}]
    tree = certificate_xml(record | {"operations": [operation | {"exhibits": []}]})
    assert texts(tree, "si:value") == ["110000.0", "100000.0"]
    assert texts(tree, "si:valueExpandedMU") == ["7000.0"]
    assert set(texts(tree, "si:unit")) == {r"\pascal"}
    assert "1.0 furlong" in texts(tree, "dcc:noQuantity/dcc:content")
    assert texts(tree, "dcc:metaData/dcc:conformity") == ["fail", "fail"]


@pytest.mark.parametrize("simulated", [True, False])
def test_a_simulated_run_is_marked_everywhere(real, simulated):
    record = real("daniel", simulated=simulated, readings=[])
    assert ("SIMULATED" in printed(case(record), number="1")) == simulated
    assert (b"SIMULATED" in dcc.calibration_certificate(record, "ru")) == simulated
    for sheet in openpyxl.load_workbook(io.BytesIO(workbook(record, "ru"))):
        assert ("ИМИТАЦИЯ" in str(sheet["A1"].value)) == simulated


def test_a_hostile_owner_stays_text(real):
    record = real("daniel", readings=[])
    record["unit"]["owner"] = both(HOSTILE)
    assert HOSTILE_STORED in printed(case(record))
    assert texts(arshin(case(record, **ROOM)), "g:miOwner") == [HOSTILE_STORED]
    assert texts(certificate_xml(record), "dcc:customer/dcc:name/*") == [HOSTILE_STORED] * 2
    found = cells(workbook(record, "en"))
    assert [cell.data_type for cell in found if cell.value == HOSTILE_STORED] == ["s"]
    assert not [cell for cell in found if cell.data_type == "f"]


def test_a_certificate_is_a_draft_until_it_has_a_number(real):
    one = case(real(finished="2026-03-16T12:00:00+03:00"))
    assert "ПРОЕКТ" in printed(one, "ru")
    final = printed(one, "ru", "123456789")
    assert "С-ЯЯЯ/16-03-2026/123456789" in final
    assert "Действительно до 15.03.2027" in final
    assert "ПРОЕКТ" not in final
    assert "мог истечь" not in final


def test_the_notice_of_unfitness_and_the_lapsed_order(real):
    notice = printed(case(unfit(real(finished="2027-01-01T12:00:00+03:00"))), number="5")
    for words in ("NOTICE OF UNFITNESS", "И-ЯЯЯ/01-01-2027/5", "Too far out", "may have lapsed"):
        assert words in notice
    assert "Valid until" not in notice
    assert "Verification mark" not in notice


def test_a_numbered_certificate_has_no_blanks_and_carries_the_archived_record(real):
    record = real("daniel")
    record["laboratory"]["sign_cipher"] = None
    record["unit"].update(type_approval=None, interval_months=None)
    with pytest.raises(InputError, match=r"(?s)sign_cipher.*type_approval.*interval_months"):
        printed(case(record), number="1")
    filled = case(record, {"sign_cipher": "А"}, type_approval="1-25", interval_months=12)
    pdf = PdfReader(io.BytesIO(render_certificate(filled, TEMPLATES, "ru", "1")))
    assert json.loads(pdf.attachments["record.json"][0]) == record
    with pytest.raises(InputError, match="--number"):
        printed(filled, number="С-А/1")


def test_an_incomplete_run_gets_only_its_tables(real):
    record = real("daniel", verdict="incomplete", readings=[])
    with pytest.raises(InputError, match="incomplete"):
        printed(case(record))
    with pytest.raises(InputError, match="incomplete"):
        certificate_xml(record)
    assert "incomplete" in [cell.value for cell in cells(workbook(record, "en"))]


@pytest.fixture
def poverka(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)

    def run(*words):
        code = main([*map(str, words), "--lang=en"])
        return code, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize("command", ["certificate", "export dcc", "export xlsx"])
def test_a_command_never_overwrites_or_touches_a_run(poverka, folder_of, tmp_path, command):
    folder = Path(shutil.copytree(folder_of("daniel"), tmp_path / "archive" / "simulated" / "run"))

    def make(output, source=folder):
        return poverka(*command.split(), source, "--output", output)

    assert make(tmp_path / "new")[0] == 0
    content = (tmp_path / "new").read_bytes()
    for (code, said), words in (
        (make(tmp_path / "new"), "already exists"),
        (make(folder / "passport" / "new"), "nothing is added"),
        (make(tmp_path / "no" / "new"), "cannot write"),
        (make(tmp_path / "other", tmp_path / "nowhere"), "nowhere"),
    ):
        assert (code, words in said) == (4, True), said
    assert (tmp_path / "new").read_bytes() == content
    (folder / "record.json").write_text("{}")
    assert "seal is broken" in make(tmp_path / "other")[1]


def test_no_part_of_a_batch_is_left_if_one_cannot_be_written(tmp_path):
    (tmp_path / "2").write_bytes(b"old")
    with pytest.raises(InputError):
        write_new({tmp_path / "1": b"new", tmp_path / "2": b"new"})
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_the_command_writes_nothing_for_a_simulated_run(poverka, folder_of, tmp_path):
    folder = folder_of("ek270")
    for source in (folder, folder.parents[1]):
        code, said = poverka("export", "arshin", source, "--output", tmp_path / "a.xml")
        assert (code, "simulated run never" in said) == (4, True)
    assert "neither a run" in poverka("export", "arshin", tmp_path)[1]
    assert not list(tmp_path.iterdir())


def test_an_archive_goes_out_without_what_was_replaced(poverka, folder_of, tmp_path, monkeypatch):
    archive = tmp_path / "archive"
    old, rig, _ = (
        Path(shutil.copytree(folder_of(name), archive / "simulated" / folder_of(name).name))
        for name in ("ek270", "spu5", "daniel")
    )
    monkeypatch.setattr(protocol, "render_protocol", lambda *_: b"%PDF-")
    code, said = poverka("correct", old, "--owner=New", "--by=Head", "--reason=A slip")
    assert code == 0, said
    assert "has replaced" in poverka("certificate", old, "--output", tmp_path / "c.pdf")[1]

    def as_if_real(folder):
        record = record_of(folder)
        return record | {"simulated": record["procedure"] == "daniel"}

    monkeypatch.setattr("poverka.export.submission.record_of", as_if_real)

    def export(source, name, *options):
        return poverka("export", "arshin", source, "--output", tmp_path / name, *options)

    code, said = export(archive, "all.xml")
    assert (code, said.count("is left out")) == (0, 2), said
    tree = etree.parse(tmp_path / "all.xml")
    assert sorted(texts(tree, "g:miOwner")) == ["New", "Организация-владелец"]
    (attached,) = tree.xpath("//g:protocol/g:content", namespaces=NAMES)
    assert base64.b64decode(attached.text) == (rig / "protocol.pdf").read_bytes()

    limit = (tmp_path / "all.xml").stat().st_size - 1
    assert export(archive, "part.xml", f"--max-bytes={limit}")[0] == 0
    assert sorted(path.name for path in tmp_path.glob("part*")) == ["part-1.xml", "part-2.xml"]
    assert "replaced by" in export(old, "old.xml")[1]
    assert "no verifications" in export(archive, "late.xml", "--since=31.12.2999")[1]
    (tmp_path / "supply.toml").write_text('sign_cipher = "ABC"', "utf-8")
    assert "sign_cipher" in export(archive, "bad.xml", "--supply", tmp_path / "supply.toml")[1]


def test_a_protocol_that_was_made_later_is_attached(poverka, folder_of, tmp_path, monkeypatch):
    folder = Path(shutil.copytree(folder_of("spu5"), tmp_path / "archive" / "simulated" / "run"))
    (folder / "protocol.pdf").rename(folder / "no-protocol.txt")
    seal_folder(folder, None)
    monkeypatch.setattr(
        "poverka.export.submission.record_of", lambda run: record_of(run) | {"simulated": False}
    )
    words = ["export", "arshin", folder, "--output", tmp_path / "a.xml"]
    assert "cannot be attached" in poverka(*words)[1]
    assert main(["report", str(folder)]) == 0
    code, said = poverka(*words)
    assert code == 0, said
    (attached,) = texts(etree.parse(tmp_path / "a.xml"), "g:protocol/g:content")
    (copy,) = tmp_path.glob("archive/documents/run/*.pdf")
    assert base64.b64decode(attached) == copy.read_bytes()
