"""What an engineer does with Allure works in a verification, of one unit and of two."""

import json
import shutil

import pytest
from laboratories import KILLED, send
from test_pytest_habits import Bench

from poverka.journal.annotations import ATTACHMENT_LIMIT

pytestmark = pytest.mark.parametrize("units", [1, 2])

FIXTURES = """
    import allure

    @pytest.fixture(scope="module")
    def shared():
        with allure.step("warm up"):
            allure.attach("wiring", "scheme")
        yield
        with allure.step("cool down"):
            pass

    @pytest.fixture
    def mounted(passport):
        with allure.step(f"mount {passport.serial}"):
            allure.dynamic.tag(passport.serial)
        yield
        with allure.step(f"unmount {passport.serial}"):
            pass

    @allure.step("heat to {degrees}")
    def heat(bath, degrees):
        from instruments import channels
        from poverka import Temperature
        bath.set(channels.TEMPERATURE, Temperature(degrees, "°C"))
"""
MARKS = """@allure.feature("Heat")
@allure.story("Bath")
@allure.severity(allure.severity_level.MINOR)
@allure.title("Trial of {passport.serial}")
@allure.link("https://example.org/m", name="Methodology")
@allure.issue("7")
@allure.testcase("javascript:alert(1)")"""
EVERYTHING = '''
    """Heats <b>it</b>."""
    with allure.step(f"outer {passport.serial}"):
        heat(bath, 10)  # the other unit has its turn here
        with allure.step(Text("внутри", "inner")):
            allure.attach(passport.serial, "serial")
            good(verification)
        allure.attach.file("last.txt")
    good(verification)
    allure.attach("<script>1</script>", "page", allure.attachment_type.HTML)
    allure.attach(bytes([0, 255]), "photo", allure.attachment_type.PNG)
    allure.dynamic.severity(allure.severity_level.BLOCKER)
    allure.dynamic.parameter("unit", passport.serial)
    allure.dynamic.parameter("password", "swordfish", mode=allure.parameter_mode.MASKED)
    allure.dynamic.parameter("key", "swordfish", mode=allure.parameter_mode.HIDDEN)
    allure.dynamic.issue("8")
'''
POINTS = '@pytest.mark.parametrize("degrees", [10, 11])\n@allure.title("At {degrees}")'


@pytest.fixture
def bench(toy, units):
    bench = Bench(toy, units)
    bench.conftest(FIXTURES)
    return bench


def results(folder):
    found = (json.loads(path.read_bytes()) for path in folder.glob("*-result.json"))
    return sorted(found, key=lambda result: result.get("start", 0))


def of_units(bench):
    """The serial number, the folder of results, and the result of the trial."""
    assert len(bench.outcome.folders) == len(bench.serials), bench.outcome.output
    for serial in bench.serials:
        (run,) = (folder for folder in bench.outcome.folders if folder.name.endswith(serial))
        yield serial, run / "allure-results", results(run / "allure-results")[1]


def tree(item):
    steps = item.get("steps", ())
    names = (("x" if "required" in step["name"] else step["name"], tree(step)) for step in steps)
    return [{name: inside} if inside else name for name, inside in names]


def pairs(items):
    return {(each["name"], each["value"]) for each in items if each.get("mode") != "hidden"}


def attached(folder, item):
    found = item.get("attachments", ())
    return {each["name"]: (folder / each["source"]).read_bytes() for each in found}


def test_everything_lands_in_its_own_units_results(bench):
    bench.trial(EVERYTHING, MARKS, "shared, mounted")
    pattern = "--allure-link-pattern=issue:https://example.org/{}"
    assert bench.run(pattern) == bench.all_are("fit"), bench.outcome.output
    for serial, folder, result in of_units(bench):
        assert tree(result) == [
            "warm up",
            f"mount {serial}",
            {f"outer {serial}": ["heat to 10", {"inner": ["x"]}]},
            "x",
            f"unmount {serial}",
        ]
        assert tree(results(folder)[2]) == ["x", "cool down"]
        warm, _, outer, *_ = result["steps"]
        assert ("degrees", "10") in pairs(outer["steps"][0]["parameters"])
        assert attached(folder, warm) == {"scheme": b"wiring"}
        assert attached(folder, outer) == {"last.txt": bench.serials[-1].encode()}
        assert attached(folder, outer["steps"][1]) == {"serial": serial.encode()}
        assert attached(folder, result)["photo"] == b"\0\xff"
        (page,) = (each for each in result["attachments"] if each["name"] == "page")
        assert (page["type"], page["source"][-4:]) == ("text/plain", ".txt")
        assert result["name"] == f"2 Trial of {serial}"
        assert result["descriptionHtml"] == "<p>Heats &lt;b&gt;it&lt;/b&gt;.</p>"
        assert pairs(result["labels"]) - {("tag", "SIMULATED")} == {
            *(("feature", "Heat"), ("story", "Bath"), ("severity", "blocker"), ("tag", serial))
        }
        assert {link["url"] for link in result["links"]} == {
            f"https://example.org/{page}" for page in "m78"
        }
        assert pairs(result["parameters"]) == {
            ("tms javascript:alert(1)", "javascript:alert(1)"),
            *(("unit", f"'{serial}'"), ("password", "******")),
        }
        assert b"swordfish" not in (folder.parent / "journal.jsonl").read_bytes()

    sealed = {path.name: path.read_bytes() for path in folder.iterdir()}
    shutil.rmtree(folder)
    bench.lab.poverka("report", folder.parent)
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == sealed
    (bench.lab.root / "last.txt").unlink()
    assert bench.lab.poverka("recheck", folder.parent).code == 0
    assert bench.lab.poverka("verify", folder.parent).code == 0
    (folder / page["source"]).write_text("another")
    assert bench.lab.poverka("verify", folder.parent).code != 0


def test_a_resumed_point_keeps_what_it_had_once(bench):
    body = f"""
        with allure.step(f"point {{degrees}}"):
            heat(bath, degrees)
            allure.attach.file("photo.txt")
            if degrees == 11 and not os.path.exists("mended"):
                {send("SIGINT")}
            good(verification)
    """
    bench.trial(body, POINTS, "degrees")
    bench.lab.write("photo.txt", "before")
    shared = bench.lab.root / "shared"
    assert bench.run(f"--alluredir={shared}") == bench.all_are("incomplete")
    for _, _, result in of_units(bench):
        assert result["status"] == "broken"
        assert [step["status"] for step in result["steps"]] == ["passed", "broken"]
    bench.lab.write("mended", "")
    bench.lab.write("photo.txt", "after")
    resume = f"--resume={bench.outcome.folders[0]}"
    assert bench.toy.run("--no-pdf", resume, f"--alluredir={shared}").code == 0
    for _, folder, result in of_units(bench):
        assert tree(result) == [{f"point {n}": [f"heat to {n}", "x"]} for n in (10, 11)]
        photos = [attached(folder, step) for step in result["steps"]]
        assert photos == [{"photo.txt": b"before"}, {"photo.txt": b"after"}]
        assert pairs(result["parameters"]) == {("10", "At 10"), ("11", "At 11")}
    assert [each["status"] for each in results(shared)] == ["passed"] * 3 * len(bench.serials)


def test_a_failure_and_a_refused_attachment_with_no_plugin_loaded_by_itself(bench):
    body = f"""
        allure.attach(bytes({ATTACHMENT_LIMIT + 1}), "large")
        allure.attach.file("absent.png")
        allure.dynamic.title("Renamed")
        with allure.step("compare"):
            heat(bath, 10)
            (bad if is_last(passport) else good)(verification)
    """
    marks = '@allure.epic("Gas")\n@allure.description_html("<p>A <img src=x onerror=f()>&lt;b")'
    bench.trial(body, marks)
    bench.outcome = bench.toy.run(*bench.options, PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
    assert bench.outcome.code == 1, bench.outcome.output
    assert "'large' was not attached" in bench.outcome.output
    for serial, folder, result in of_units(bench):
        status = "failed" if serial == bench.serials[-1] else "passed"
        assert result["status"] == result["steps"][0]["status"] == status
        assert b"the limit is 4 MiB" in attached(folder, result)["large"]
        assert b"there is no file" in attached(folder, result)["absent.png"]
        assert (result["name"], result["descriptionHtml"]) == ("2 Renamed", "<p>A &lt;b</p>")
        assert ("epic", "Gas") in pairs(result["labels"])


def test_alluredir_tells_units_apart_and_is_not_green_after_a_kill(bench):
    shared = bench.lab.root / "shared"
    bench.lab.write("shared/old-result.json", "{}")
    bench.lab.write("shared/notes.txt", "mine")
    bench.run(f"--alluredir={shared}", "--clean-alluredir")
    assert [each["status"] for each in results(shared)] == ["passed"] * 3 * len(bench.serials)
    suites = {dict(pairs(each["labels"]))["parentSuite"] for each in results(shared)}
    assert all(serial in suite for serial, suite in zip(bench.serials, sorted(suites), strict=True))
    assert (shared / "notes.txt").exists()
    inside = bench.outcome.folders[0] / "more"
    bench.toy.run(*bench.options, f"--alluredir={inside}").assert_refused("--alluredir")
    bench.trial(send("SIGKILL"))
    assert bench.toy.run(*bench.options, f"--alluredir={shared}").code == KILLED
    assert results(shared)[0]["status"] == "broken"
