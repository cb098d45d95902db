"""The panel in a real browser."""

import io
import shutil
from datetime import date

import pytest
from laboratories import ROOT
from lxml import etree
from panels import PATIENCE, started, typed_laboratory
from pypdf import PdfReader

api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
api.expect.set_options(timeout=PATIENCE * 1000)
expect = api.expect

MARKUP = '<img src=x onerror="alert(1)"> & «Газ»'
TRIAL = """
with bench.together({bath: [channels.TEMPERATURE], gauge: [channels.TEMPERATURE]}):
    true = bath.read(channels.TEMPERATURE)
    shown = gauge.read(channels.TEMPERATURE, plausible=lambda t: abs(t - TEN) <= ONE * 5)
verification.inspect("whole", Text("Корпус цел", "The case is whole"))
verification.check("Δt", shown - true, limit=ONE, columns={Text("Точка", "Point"): TEN})
"""
PASTE = """(field, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  field.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
}"""


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("there is no Chromium on the PATH")
    with api.sync_playwright() as playwright:
        nowhere_else = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(
            executable_path=program, args=[nowhere_else, "--disable-gpu"]
        )


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    return typed_laboratory(tmp_path_factory.mktemp("chromium")).trial(TRIAL).lab


@pytest.fixture
def page(browser):
    page, faults = browser.new_page(viewport={"width": 640, "height": 400}), []
    page.set_default_timeout(PATIENCE * 1000)
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.on("request", lambda r: "//127.0.0.1:" in r.url or faults.append(r.url))
    yield page
    page.close()
    assert not faults


def question(page, key):
    return page.wait_for_selector(f"#prompt[data-name={key}]")


def answer(page, key, keys):
    """By the keyboard alone: the focus has to be in the right place."""
    card = question(page, key)
    page.keyboard.type(keys)
    page.keyboard.press("Enter")
    card.wait_for_element_state("hidden")


def printed(page, panel, link):
    status, pdf = panel.request(page.get_attribute(link, "href"))
    assert status == 200, pdf
    return " ".join(" ".join(p.extract_text() for p in PdfReader(io.BytesIO(pdf)).pages).split())


def begin_with_a_faulty_passport(page):
    page.click("#to-start")
    page.check("#station-toy")
    page.check("#procedure-toy")
    typed = {"model": "Т-1", "serial": "777", "owner": MARKUP, "year": "двадцать"}
    for name, text in typed.items():
        page.fill(f"#start [name={name}]", text)
    page.click("#begin")
    expect(page.locator("[data-path=year] .fault")).to_have_text("Нужно целое число")
    page.reload()
    assert {name: page.input_value(f"#start [name={name}]") for name in typed} == typed
    page.fill("#start [name=year]", "2025")
    page.click("#begin")


def verify_and_take_back_a_slip(page):
    page.fill("#answer", "Повери")
    page.reload()
    expect(page.locator("#answer")).to_have_value("Повери")
    expect(page.locator("#back")).to_be_disabled()
    answer(page, "verifier", "Поверитель")
    answer(page, "kind", "2")
    answer(page, "identity", "1")
    answer(page, "humidity", "50")

    question(page, "temperature")
    page.click("#to-archive")
    expect(page.locator("#found td.under-way")).to_have_text("Идёт")
    expect(page.locator("#found button")).to_have_count(0)
    page.click("#to-run")

    true, shown = page.locator("form.values input").first, page.locator("form.values input").last
    true.evaluate(PASTE, "10\t12\t14\n")
    expect(page.locator("#paste-fault")).to_contain_text("Нужно значений: 2, а в буфере 3")
    expect(true).to_have_value("")
    true.evaluate(PASTE, "10,0\r\n125\r\n")
    answer(page, "temperature", "")
    # The first slip is questioned. The second is not, and would fail the unit.
    for slip, asked_next, mended in (("125", "125", "12,5"), ("12,5", "Корпус цел", "10,25")):
        expect(page.locator("#question")).to_contain_text(asked_next)
        page.click("#back")
        expect(shown).to_have_value(slip)
        shown.click(click_count=3)
        answer(page, "temperature", mended)
    answer(page, "whole", "1")
    question(page, "humidity")
    expect(page.locator("#back")).to_be_disabled()
    answer(page, "humidity", "51")


def make_the_file_for_arshin(page):
    page.click("#to-archive")
    page.click("#archive-arshin")
    page.fill(".blanks [name=sign_cipher]", "AB")
    page.click("#arshin-make")
    expect(page.locator(".blanks .fault")).to_contain_text("русских букв")
    page.fill(".blanks [name=sign_cipher]", "АБ")
    page.fill(".blanks [name=interval_months]", "12")
    page.click("#arshin-make")
    expect(page.locator("#arshin-outcome")).to_contain_text("Заполните поля со звёздочкой")
    expect(page.locator(".blanks [name=sign_cipher]")).to_be_hidden()
    for group, name, text in (
        ("B-1", "standard_number", "3.2.АБ.1"),
        ("H-1", "type_approval", "54321-19"),
        ("Тип Т-1", "type_approval", "12345-20"),
        ("№ 777", "temperature", "21 °C"),
        ("№ 777", "pressure", "99 кПа"),
    ):
        page.fill(f".blanks fieldset:has-text('{group}') [name={name}]", text)
    page.select_option(".blanks [name=mark_place]", label="в паспорт")
    with page.expect_download() as download:
        page.click("#arshin-make")
    expect(page.locator("#arshin-runs")).to_contain_text("выгружена")
    expect(page.locator("#arshin-make")).to_be_disabled()
    return {etree.QName(e).localname: e.text for e in etree.parse(download.value.path()).iter()}


def test_a_day_from_an_empty_archive_to_a_numbered_certificate(page, lab, tmp_path):
    page.set_viewport_size({"width": 1366, "height": 768})
    with started(lab, tmp_path, "poverka", "panel", "--no-browser") as panel:
        page.goto(panel.url)
        page.click("#to-archive")
        expect(page.locator("#found")).to_have_text("Поверок не найдено")
        begin_with_a_faulty_passport(page)
        verify_and_take_back_a_slip(page)

        expect(page.locator(".result h2")).to_have_text("Т-1 № 777: пригоден")
        expect(page.locator("a.protocol")).to_be_focused()
        (record,) = panel.records()
        assert (record["simulated"], record["verifier"]["ru"]) == (False, "Поверитель")
        kept = [(125, True), (12.5, True), (10.25, False)]
        shown = [r for r in record["readings"] if r["instrument"] == "gauge" and r["unit"]]
        assert [(r["value"], bool(r["rejected"])) for r in shown] == kept
        assert record["number"] in printed(page, panel, "a.protocol")
        assert list((lab.root / "passports").rglob("777.toml"))

        sent = make_the_file_for_arshin(page)
        expected = {"manufactureYear": "2025", "mitypeNumber": "12345-20", "signCipher": "АБ"}
        expected |= {"miOwner": MARKUP, "signPass": "true", "pressure": "99 кПа"}
        assert {name: sent[name] for name in expected} == expected
        page.fill("#arshin-runs [name=register_number]", "4123")
        page.reload()
        page.wait_for_selector(".result")
        page.click("#to-archive")
        page.click("#archive-arshin")
        expect(page.locator("#arshin-runs .fault")).to_contain_text("Не сохранено")
        expect(page.locator("#arshin-runs [name=register_number]")).to_have_value("4123")
        page.fill("#arshin-runs [name=register_number]", "412345678")
        page.click("#arshin-runs .papers")
        certificate = printed(page, panel, "#certificate")
        assert f"С-АБ/{date.fromisoformat(sent['vrfDate']):%d-%m-%Y}/412345678" in certificate
        assert "ПРОЕКТ" not in certificate
        assert "ИМИТАЦИЯ" not in certificate
        assert record["number"] in printed(page, panel, "#papers-short")

        page.click("#papers-correct")
        expect(page.locator("#correction [name=owner]")).to_have_value(MARKUP)
        page.fill("#correction [name=year]", "2024")
        page.fill("#correction [name=reason]", "описка")
        page.click("#declare")
        expect(page.locator("#draft")).to_be_visible()
        page.click("#papers-history")
        expect(page.locator("#history td small", has_text="заменён")).to_have_count(1)
        expect(page.locator(".drift", has_text="Δt")).to_contain_text("0,25")
        page.click("#archive-due")
        expect(page.locator("#due")).to_contain_text("Поверенные приборы")
        page.click("#archive-audit")
        page.click("#audit")
        expect(page.locator("#audit-outcome .good")).to_contain_text("целы: 2")

        page.click("#language")
        page.click("#to-archive")
        expect(page.locator("#found td small", has_text="Газ")).to_have_text([MARKUP] * 2)
        expect(page.locator("#found td.fit b")).to_have_text(["Fit"] * 2)
        page.fill("#archive [name=serial]", "999")
        expect(page.locator("#found")).to_have_text("No verifications found")


def test_stopping_a_run_from_the_keyboard(page, lab, tmp_path):
    words = ["procedures/ek270", "--station=sim", "--panel", "--sim-speed=200"]
    with started(lab, tmp_path, "pytest", *words) as panel:
        page.goto(panel.url)
        page.wait_for_selector(".operation.running:has-text('9.1')")
        page.wait_for_selector(".plot")
        page.keyboard.press("Escape")
        page.keyboard.press("Enter")  # the answer that has the focus is "no"
        expect(page.locator("dialog")).to_have_count(0)
        assert panel.view()["phase"] == "running"
        for key in ("Escape", "Tab", "Enter"):
            page.keyboard.press(key)
        expect(page.locator(".result.incomplete")).to_be_visible()
        assert panel.process.wait(PATIENCE) == 2
        with page.expect_download() as download:  # though the server has gone
            page.click("a.protocol")
        assert download.value.path().read_bytes().startswith(b"%PDF")
        (record,) = panel.records()
        assert (record["verdict"], record["warnings"]) == ("incomplete", [])
        assert all(change["restored"] for change in record["changes"])


def test_a_station_is_chosen_and_a_file_of_readings_serves_one_run(page, lab, tmp_path):
    (huge := tmp_path / "huge.csv").write_bytes(bytes(10 * 2**20 + 1))
    with started(lab, tmp_path, "poverka", "panel", "--no-browser", "--lang=en") as panel:
        page.goto(panel.url)
        page.check("#station-manual")
        expect(page.locator(".option:has(#procedure-spu5) .lacking")).to_be_visible()
        expect(page.locator(".option:has(#procedure-ek270) .lacking")).to_have_count(0)
        page.check("#procedure-spu5")
        expect(page.locator("#lacks")).to_contain_text("(vacuum_standard)")
        page.check("#procedure-ek270")
        expect(page.get_by_label("HF", exact=True)).to_be_checked()

        page.check("#station-sim")
        expect(page.locator("#lacks, .option:has(#procedure-spu5) .lacking")).to_have_count(0)
        page.check("#procedure-daniel")
        page.select_option("#pick", "example/example")
        expect(page.locator("[name=serial]").first).to_have_value("38140001")
        page.set_input_files("[name=readings]", huge)
        expect(page.locator("#refusal")).to_contain_text("huge.csv is larger than 10 MB")
        page.set_input_files("[name=readings]", ROOT / "tests/cases/daniel/crude.csv")
        expect(page.get_by_text("crude.csv ✕")).to_be_visible()
        page.click("#begin")
        expect(page.locator(".result h2")).to_be_visible()
        assert panel.records()[0]["provenance"]["readings"]["name"] == "crude.csv"
        page.click("#to-start")
        expect(page.get_by_text("A file of readings…")).to_be_visible()

        page.click("#to-archive")
        page.click("#found .papers")
        page.click("#papers-mistaken")
        page.fill("#mistaken [name=reason]", MARKUP)
        page.fill("#mistaken [name=by]", "Petrov")
        page.click("#declare")
        expect(page.locator("#archive section .notice.warn")).to_contain_text(MARKUP)
        expect(page.locator("#papers-mistaken, #papers-correct, #draft")).to_have_count(0)
