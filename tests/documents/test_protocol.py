"""The protocol, as a reader of the PDF finds it."""

import io
import re
import shutil
from pathlib import Path

import pytest
from pypdf import PdfReader

from poverka.documents.appendix import listed_readings
from poverka.documents.protocol import render_protocol
from poverka.documents.protocol_data import protocol_data
from poverka.documents.typography import Typesetter
from poverka.errors import InputError

ROOT = Path(__file__).parents[2]
TEMPLATES = ROOT / "reports" / "templates"


def squeezed(text):
    """Without what depends on where the lines break."""
    return re.sub(r"[\s\u00ad\u200b\u2060]", "", text)


def pages(record, language="ru", templates=TEMPLATES):
    reader = PdfReader(io.BytesIO(render_protocol(record, templates, language)))
    return [squeezed(page.extract_text()) for page in reader.pages]


def missing(phrases, printed):
    text = "".join(printed).replace("-", "")  # a word may be hyphenated
    return [phrase for phrase in phrases if squeezed(phrase).replace("-", "") not in text]


def words(text):
    return {"ru": text, "en": text}


@pytest.fixture(scope="module")
def fit_pages(run_records):
    return pages(run_records["fit"])


def test_a_fit_protocol_holds_what_an_auditor_looks_for(run_records, fit_pages):
    record = run_records["fit"]
    phrases = [
        record["laboratory"]["name"]["ru"],
        record["methodology"],
        record["unit"]["serial"],
        record["unit"]["owner"]["ru"],
        record["journal_sha256"],
        *(source["sha256"] for source in record["provenance"].values()),
        *(standard["certificate"] or "" for standard in record["standards"]),
        *(operation["title"]["ru"] for operation in record["operations"]),
        *(note["ru"] for operation in record["operations"] for note in operation["notes"]),
        "периодическая",
        "действует до 31.12.2099",
        "признано пригодным к применению",
        "Правило принятия решения",
        "Введено поверителем вручную",
        "Восстановлено",
        "обратный ход",
        "подпись",
    ]
    assert missing(phrases, fit_pages) == []
    assert "Конецпротокола" in fit_pages[-1]


def test_every_page_is_numbered_identified_and_marked(run_records, fit_pages):
    for number, page in enumerate(fit_pages, start=1):
        expected = [f"Страница {number} из {len(fit_pages)}", run_records["fit"]["id"], "ИМИТАЦИЯ"]
        assert missing(expected, [page]) == []


def test_a_real_record_is_not_marked(unfit_record):
    unfit_record["simulated"] = False
    assert "ИМИТАЦИЯ" not in "".join(pages(unfit_record))


def test_an_unfit_protocol_in_english_gives_the_reason(unfit_record):
    printed = pages(unfit_record, "en")
    assert missing(["found unfit for use", "+0.151", "out of limits", "not run"], printed) == []
    assert not re.search("[а-яё]{4}", "".join(printed))


def test_a_run_that_never_began_draws_no_conclusion(run_records):
    printed = pages(run_records["hot"])
    assert missing(["Поверка не завершена", "не выносится", "28 °C"], printed) == []
    assert "признано" not in "".join(printed)


def test_a_record_with_nothing_in_it_prints(unfit_record):
    unfit_record.update(conditions=[], readings=[], standards=[], changes=[], operations=[])
    unfit_record.update(instruments={})
    unfit_record["unit"].update(particulars=[], year=None, type_approval=None)
    unfit_record["laboratory"].update(address=None, accreditation=None)
    assert missing(["Условия не измерялись", "Конец протокола"], pages(unfit_record)) == []


def test_a_warning_and_a_setting_left_changed_stand_out(unfit_record):
    unfit_record["warnings"] = [words("Сбросьте давление")]
    unfit_record["changes"][0]["restored"] = None
    printed = pages(unfit_record)
    assert missing(["ВНИМАНИЕ", "Сбросьте давление"], printed[:1]) == []
    assert missing(["не восстановлено"], printed) == []


def test_markup_stays_text_and_no_character_is_lost(unfit_record, markup, make_check):
    unfit_record["unit"]["owner"] = words(f"{markup} \x00\x1b\u202e😀漢")
    unfit_record["operations"][0]["checks"] = [make_check(0.1, at=1.0, series=f"\x07{markup}")]
    expected = [f"{markup} [U+0000][U+001B][U+202E][U+1F600][U+6F22]", f"[U+0007]{markup}"]
    assert missing(expected, pages(unfit_record)) == []


def test_a_very_long_name_wraps(unfit_record):
    unfit_record["unit"]["owner"] = words("Ж" * 400)
    page = PdfReader(io.BytesIO(render_protocol(unfit_record, TEMPLATES, "ru"))).pages[0]
    lengths = [line.count("Ж") for line in page.extract_text().splitlines()]
    assert sum(lengths) == 400
    assert max(lengths) < 40


def test_a_very_wide_table_is_cut_into_parts(unfit_record, make_check):
    columns = {f"Величина{n}": (1000.125 + n, "kPa") for n in range(30)}
    unfit_record["operations"][0]["checks"] = [make_check(0.1, columns=columns)]
    printed = pages(unfit_record)
    assert missing([f"{1000 + n},125" for n in range(30)], printed) == []
    assert "".join(printed).count("Продолжение") >= 2


def test_the_same_record_gives_the_same_bytes_whenever_it_is_printed(unfit_record, tmp_path):
    unfit_record["finished"] = "2021-03-04T10:00:00.000+00:00"
    first = render_protocol(unfit_record, TEMPLATES, "ru")
    assert first == render_protocol(unfit_record, shutil.copytree(TEMPLATES, tmp_path / "б"), "ru")
    assert PdfReader(io.BytesIO(first)).metadata.creation_date.date().isoformat() == "2021-03-04"


def test_the_appendix_leaves_out_only_idle_settling_samples(unfit_record):
    def listed():
        appendix = protocol_data(unfit_record, "ru")["readings"]
        rows = {reading["id"]: reading for reading in listed_readings(unfit_record)}
        assert int(appendix["left_out"]) == len(unfit_record["readings"]) - len(rows)
        return rows

    before = listed()
    idle = [reading for reading in unfit_record["readings"] if reading["id"] not in before]
    assert all(reading["settling"] and not reading["typed"] for reading in idle)
    typed, rejected, used = idle[:3]
    typed["typed"], rejected["rejected"] = True, words("дрейф нуля")
    unfit_record["operations"][0]["checks"][0]["readings"].append(used["id"])
    assert listed().keys() - before.keys() == {typed["id"], rejected["id"], used["id"]}
    assert missing(["Отклонён: дрейф нуля"], pages(unfit_record)) == []


def test_a_procedures_own_template_wins_and_is_marked_all_the_same(unfit_record, tmp_path):
    (tmp_path / "protocol.typ").write_text("general")
    (tmp_path / "ek270.typ").write_text("#json(bytes(sys.inputs.data)).verdict #pagebreak() more")
    printed = pages(unfit_record, templates=tmp_path)
    assert printed == ["unfitИМИТАЦИЯ", "moreИМИТАЦИЯ"]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (None, "no such file"),
        (b"fine\n#nonsense", r"unknown variable: nonsense \(protocol.typ:2\)"),
        ("Протокол".encode("cp1251"), "UTF-8"),
        (b'#import "part.typ": *', "@local/absent:0.1.0 comes from outside"),
    ],
)
def test_an_unusable_template_is_named_with_the_cause(unfit_record, tmp_path, source, cause):
    (tmp_path / "part.typ").write_text('#import "@local/absent:0.1.0"')
    if source:
        (tmp_path / "protocol.typ").write_bytes(source)
    with pytest.raises(InputError, match=cause) as refusal:
        render_protocol(unfit_record, tmp_path, "ru")
    culprit = "part.typ" if "@" in cause else "protocol.typ"
    assert str(tmp_path / culprit) in refusal.value.message.ru


def test_the_template_names_every_field_that_it_gets(run_records):
    def fields(value):
        if isinstance(value, dict):
            return set(value) | fields(list(value.values()))
        return set().union(*map(fields, value)) if isinstance(value, list) else set()

    heading = (ROOT / "reports/templates/protocol.typ").read_text("utf-8").partition("#let")[0]
    given = fields(protocol_data(run_records["fit"], "ru"))
    assert {name for name in given if f"`{name}`" not in heading} == set()


@pytest.mark.parametrize(
    ("typed", "printed"),
    [
        ("от 0,2 МПа; ±1 %", "от 0,2~МПа; ±1~%"),
        ("№ 5, п. 9.1 — 2 серии", "№~5, п.~9.1~— 2 серии"),
        ('ООО "Завод "Газ"", ввод 2"', 'ООО «Завод «Газ»», ввод 2"'),
    ],
)
def test_russian_typography(typed, printed):
    assert Typesetter("ru", ["МПа", "с"])(typed) == printed.replace("~", "\u00a0")
