"""The panel in a real browser."""

import shutil

import pytest
from laboratories import ROOT, Lab
from panels import PATIENCE, add_training_station, right_answer, started

api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
api.expect.set_options(timeout=PATIENCE * 1000)
expect = api.expect

MARKUP = '<img src=x onerror="alert(1)"> & «Газ»'
NEXT_PROMPT = """async ([last, patience]) => {
  const texts = (card, what) =>
    [...card.querySelectorAll(what)].map(each => each.firstChild.data.toLowerCase());
  for (const end = Date.now() + patience * 1000; Date.now() < end;) {
    const card = document.querySelector("#prompt");
    if (document.querySelector(".result")) return {over: true};
    if (card && card.dataset.id !== last)
      return {...card.dataset, remarks: texts(card, ".remark"), choices: texts(card, "button")};
    await new Promise(wake => setTimeout(wake, 10));
  }
  throw Error("no prompt came: " + document.body.innerText);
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
def training(tmp_path_factory):
    lab = Lab.copy(tmp_path_factory.mktemp("training"))
    add_training_station(lab, "manual")
    return lab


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


def answer_by_keyboard(page, up_to=None):
    """Until the verdict, or a prompt with that key."""
    prompt = {"id": ""}
    while True:
        prompt = page.evaluate(NEXT_PROMPT, [prompt["id"], PATIENCE])
        if "over" in prompt or prompt["name"] == up_to:
            return
        answer = right_answer(prompt["kind"], prompt["remarks"])
        if prompt["kind"] == "yes_no":
            page.keyboard.press("1" if answer == "yes" else "0")
        elif prompt["kind"] == "choice":
            choices = prompt["choices"]
            page.keyboard.press(str(choices.index(answer) + 1) if answer in choices else answer)
        elif answer:
            page.keyboard.insert_text(answer)
        page.keyboard.press("Enter")


def test_a_typed_in_verification_from_the_start_page_to_the_protocol(page, training, tmp_path):
    with started(training, tmp_path, "poverka", "panel", "--no-browser") as panel:
        page.goto(panel.url)
        page.check("#station-manual-training")
        page.check("#procedure-ek270")
        typed = {
            "model": "ЕК270",
            "serial": "27000777",
            "owner": MARKUP,
            "year": "двадцать",
            "software_version": "2.00",
            "software_checksum": "12345",
            "pressure_range.0": "0,2",
            "pressure_range.1": "1",
            "pressure_error": "0,15",
            "lowest_temperature": "-40",
            "pulse_weight": "10",
            "volume_resolution": "0,0001",
        }
        for name, text in typed.items():
            page.fill(f'[name="{name}"]', text)
        expect(page.get_by_label("ВЧ", exact=True)).to_be_checked()
        page.click("#begin")
        expect(page.locator("[data-path=year] .fault")).to_have_text("Нужно целое число")
        expect(page.locator(".fault")).to_have_count(2)
        page.reload()
        assert {name: page.input_value(f'[name="{name}"]') for name in typed} == typed
        page.fill("[name=year]", "2025")
        page.select_option("[name=k_method]", label="ГОСТ 30319.2")
        page.click("#begin")

        page.fill("#answer", "Повери")
        page.reload()
        expect(page.locator("#answer")).to_have_value("Повери")
        answer_by_keyboard(page)
        expect(page.locator(".result h2")).to_have_text("ЕК270 № 27000777: пригоден")
        protocol = page.locator("a.protocol")
        expect(protocol).to_be_focused()
        assert panel.request(protocol.get_attribute("href"))[1].startswith(b"%PDF")
        (record,) = panel.records()
        assert (record["verdict"], record["verifier"]["ru"]) == ("fit", "Поверитель")
        assert all(reading["typed"] for reading in record["readings"] if reading["settling"])
        assert (training.root / "passports/ek270/27000777.toml").is_file()

        page.click("#language")
        page.click("#to-archive")
        expect(page.locator("#found td small", has_text="Газ")).to_have_text(MARKUP)
        expect(page.locator("#found td.fit b")).to_have_text("Fit")
        page.fill("#archive [name=serial]", "999")
        expect(page.locator("#found")).to_have_text("No verifications found")


def test_the_start_page_says_what_a_station_lacks(page, training, tmp_path):
    with started(training, tmp_path, "poverka", "panel", "--no-browser") as panel:
        page.goto(panel.url)
        page.check("#station-manual")
        expect(page.locator(".option:has(#procedure-spu5) .lacking")).to_be_visible()
        expect(page.locator(".option:has(#procedure-ek270) .lacking")).to_have_count(0)
        page.check("#procedure-spu5")
        expect(page.locator("#lacks")).to_contain_text("(vacuum_standard)")
        page.check("#station-sim")
        expect(page.locator("#lacks, .lacking")).to_have_count(0)


def test_stopping_a_run_from_the_keyboard(page, training, tmp_path):
    words = ["procedures/ek270", "--station=sim", "--panel", "--sim-speed=200"]
    with started(training, tmp_path, "pytest", *words) as panel:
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


def test_readings_serve_one_run_which_can_be_declared_mistaken(page, training, tmp_path):
    (huge := tmp_path / "huge.csv").write_bytes(bytes(10 * 2**20 + 1))
    with started(training, tmp_path, "poverka", "panel", "--no-browser", "--lang=en") as panel:
        page.goto(panel.url)
        page.check("#station-sim")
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
        page.click("button.mistaken")
        page.fill("#mistaken [name=reason]", MARKUP)
        page.fill("#mistaken [name=by]", "Petrov")
        page.click("#declare")
        expect(page.locator("#found td.incomplete")).to_contain_text(MARKUP)
        expect(page.locator("button.mistaken, button.resume")).to_have_count(0)
