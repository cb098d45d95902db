"""Passports, standards and files that are not the examples: the field's cases, and their kinds."""

import json
import random
from dataclasses import replace
from types import SimpleNamespace

import pytest
from daniel_harness import FEWEST_POINTS, cheaply, edited, said
from laboratories import ROOT, column
from test_daniel_formulas import CRUDE, by_prover, passport, prover, run_of, series_of, spot

from poverka import BenchError, Flow, InputError, Number, Temperature, Volume
from poverka.logged import LoggedFile
from procedures.daniel import limits
from procedures.daniel.capability import require_a_bench_that_can
from procedures.daniel.doubts import query_the_limit, query_the_shift, query_the_twins
from procedures.daniel.evaluation import Evaluator
from procedures.daniel.flows import set_flow
from procedures.daniel.from_file import Logged, require_enough
from procedures.daniel.from_loop import Live
from procedures.daniel.logged import read_run_log
from procedures.daniel.methodology import DanielOptions
from procedures.daniel.runs import Calculator
from procedures.daniel.series import Series
from sim.benches import daniel as bench

FIELD = ROOT / "tests/cases/daniel/field"
EXPECTED = json.loads((FIELD / "expected.json").read_bytes())
REASONS = {
    "03-no-inner-point": "a point inside it is needed",
    "04-3812-control": "only a 3814",
    "05-water-tank": "water at 44.98",
    "05b-water-prover": "water at 35.04",
    "06-equal-runs": "Rows 13 and 15",
    "07-flow-within-4.4": "",
    "08-gauges": "",
    "09-outlier-replaced": "",
    "10-leak": "leak test",
    "11-interval": "48 months",
    "13-four-volumes": "",
    "14-water-cut": "4.2 allows up to 5",
}
NOISE = (-2, -1, 0, 1, 2)
CONTROL = {"use": "control", "error": None}


@pytest.mark.parametrize("name", REASONS)
def test_a_case_from_the_field(tmp_path, name):
    case = EXPECTED[name]
    options = [f"--{key}={FIELD / case[key]}" for key in ("readings", "unit") if key in case]
    run = cheaply(
        tmp_path, *options, station=FIELD / case["station"] if "station" in case else "sim"
    )
    assert run.code in case["exit"], run.output
    assert REASONS[name] in run.output
    if "K" in case:
        (whole,) = run.exhibits("6.3", "table")[-2]["rows"]
        assert column(whole, "K") == pytest.approx(case["K"], abs=0.005)
        assert column(whole, "δ") == pytest.approx(case["delta"], abs=0.00005)


def loop_of(standard=None, answer=True, **changes):
    """What the rules need of a loop. `asked` and `notes` gather what the verifier is told."""
    unit, standard, asked, notes = passport(**changes), standard or prover(), [], []

    def require(key, question):
        asked.append(key)
        if not answer:
            raise BenchError("нет", "no")

    return SimpleNamespace(
        passport=unit,
        prover=standard,
        standard=standard,
        masters=dict.fromkeys((1,) * (unit.method == "masters"), prover(lowest_flow="1 m3/h")),
        masters_for=lambda flow, without: [1],
        options=DanielOptions(most_repeats=3),
        calculator=Calculator(unit, standard),
        evaluator=Evaluator(standard.error.value, 0.025, None),
        thermometer_error=lambda channel, temperature: 0.2,
        computer=SimpleNamespace(
            constants=lambda model: SimpleNamespace(interpolates=True), is_typed=lambda c: True
        ),
        operator=SimpleNamespace(require=require, instruct=lambda key, text: asked.append(key)),
        verification=SimpleNamespace(note=lambda text: notes.append(text.en)),
        bench=SimpleNamespace(say=lambda text: None),
        asked=asked,
        notes=notes,
    )


def at(*flows):
    """Runs of 2 m³ on water: five at a single flow, or one at each."""
    flows = flows * 5 if len(flows) == 1 else flows
    return [by_prover(12000 + NOISE[n % 5], 7200 / flow) for n, flow in enumerate(flows)]


def survey_of(loop, *points):
    class Given(Logged):
        def _measurements(self, number):
            return points[number - 1]

    return Given(loop, SimpleNamespace(points=dict.fromkeys(range(1, len(points) + 1)))).read()


def flows(*values):
    return [Flow(value, "m³/h") for value in values]


@pytest.mark.parametrize(
    ("given", "counts"),
    [
        ((100, 100, 500), [10, 5]),
        ((97.6, 500, 102.4), [10, 5]),
        ((100, 500, 490), [5, 10]),
        ((100, 293, 307, 500), [5, 10, 5]),
        ((100, 290, 310, 500), [5, 5, 5, 5]),
        ((300, 300, 300, 100), [5, 15]),
    ],
)
def test_series_at_one_flow_are_one_point(given, counts):
    loop = loop_of()
    assert [len(s.good) for s in survey_of(loop, *map(at, given)).points] == counts
    assert bool(loop.notes) == (len(counts) < len(given))


def test_the_ends_of_a_narrow_range_stay_two_and_one_point_is_not_both():
    loop = loop_of(lowest_flow="490 m3/h")
    assert len(survey_of(loop, at(490), at(500)).points) == 2
    with pytest.raises(BenchError, match="no point at 500"):
        require_enough(loop, survey_of(loop, at(495)), flows(490, 500), 5)


@pytest.mark.parametrize(
    ("inner", "expected"),
    [
        ([101], [100, 300, 500]),
        ([104], [100, 104, 300, 500]),
        ([495], [100, 300, 500]),
        ([200, 203, 400], [100, 200, 400, 500]),
    ],
)
def test_a_passports_points_count_by_their_flows(inner, expected):
    assert passport(inner_flows=[f"{flow} m3/h" for flow in inner]).flows == flows(*expected)


@pytest.mark.parametrize(
    ("runs", "counted"),
    [
        ((97.6, 97.7, 97.8, 102.3, 102.4), 5),
        ((101, 102, 102.2, 102.4, 103), 4),
        ((100, 100, 102.6, 102.6, 102.6), 2),
        ((293, 293.5, 294, 306, 307), 5),
        ((292, 293, 294, 306, 309), 4),
    ],
)
def test_runs_are_held_to_the_flow_that_was_set(runs, counted):
    assert len(survey_of(loop_of(), at(*runs)).points[0].good) == counted


def test_a_set_flow_that_is_not_stated_admits_the_most_runs():
    assert set_flow(flows(250, 296, 300, 304, 350)) == Flow(300, "m³/h")


@pytest.mark.parametrize("celsius", [9.9, 30.1])
@pytest.mark.parametrize("place", ["meter", "prover", "tank", "master"])
def test_water_is_held_to_its_temperatures_at_every_place(place, celsius):
    def rejected(t):
        if place == "master":
            measurement = replace(by_prover(masters={1: (Number(6200), spot(t))}), pulses=None)
            run = Calculator(passport(), prover()).master_run(measurement)
        elif place == "tank":
            tank = {"weighed": Volume(2, "m³"), "tank_temperature": Temperature(t, "°C")}
            run = run_of(by_prover(prover=None, **tank))
        else:
            run = run_of(by_prover(**{place: spot(t)}))
        return series_of([run]).runs[0].rejected

    assert "4.6" in rejected(celsius).en
    assert rejected(round(celsius)) is None


def master_runs(counts, flow=100):
    plain = replace(by_prover(seconds=7200 / flow), pulses=None, meter=None)
    return [replace(plain, masters={1: (Number(count), spot())}) for count in counts]


def compared(flow=100):
    masters = {1: (Number(12000), spot())}
    return [replace(each, prover=None, masters=masters) for each in at(flow)]


@pytest.mark.parametrize("by_master", [False, True])
def test_a_files_point_may_not_lie_under_the_leak_test(by_master):
    loop = loop_of(prover(lowest_flow="100 m3/h"), method="masters")

    def require(flow):
        proving = master_runs([12000 + off / 2 for off in NOISE], flow) + compared()
        require_enough(loop, survey_of(loop, proving if by_master else at(flow)), [], 5)

    require(100)
    with pytest.raises(BenchError, match="leak test"):
        require(99.9)


def test_it_is_the_mean_flow_that_the_leak_test_bounds():
    loop = loop_of(prover(lowest_flow="100 m3/h"))
    survey = survey_of(loop, at(99, 99, 101, 101, 101))
    require_enough(loop, survey, flows(100), 5)
    assert len(survey.points[0].good) == 5


def test_live_runs_that_pull_a_point_under_the_leak_test_are_repeated():
    loop = loop_of(prover(lowest_flow="100 m3/h"))

    def collect(*given):
        runs, series = map(run_of, at(*given)), Series(1, Flow(100, "m³/h"))
        Live(loop)._collect(series, lambda: [next(runs)], 5)
        return [bool(run.rejected) for run in series.runs]

    assert collect(99, 101, 101, 101, 101) == [False] * 5
    assert collect(98, 98, 101, 101, 101, 101, 101) == [True] * 2 + [False] * 5
    assert loop.asked == ["mend"]
    with pytest.raises(BenchError, match="leak test"):
        collect(99)


@pytest.mark.parametrize(
    ("offsets", "rejected"),
    [
        ((0, 1, 50, -1, 2, 0), [2]),
        ((-40, 1, 0, -1, 2, 0), [0]),
        # With the last run, which is a little high, U falls to 1.87, under the 1.887 of six.
        ((0, 0, 15, 0, 0, 6), [2]),
        ((0, 1, 50, -1, 2), []),
        ((0, 1, 9, -1, 1, 0), []),
        ((12, -12, 12, -12, 12, -12), []),
    ],
)
def test_an_outlier_goes_only_if_s_fails_and_its_replacement_is_there(offsets, rejected):
    series = series_of(run_of(by_prover(12000 + off)) for off in offsets)
    series.reject_replaced_outlier(limits.SCATTER, 5)
    assert [n for n, run in enumerate(series.runs) if run.rejected] == rejected


def test_a_master_meters_outlier_is_left_out_of_its_factor():
    runs = master_runs([12000, 12001, 12030, 11999, 12000, 12000]) + compared()
    (point,) = survey_of(loop_of(method="masters"), runs).points
    assert (point.masters[1].factor.value, point.factor.value) == pytest.approx((6000, 6000))


def test_a_file_with_an_unmarked_outlier_and_its_replacement_is_fit(tmp_path):
    case, path = EXPECTED["09-outlier-replaced"], tmp_path / "runs.csv"
    text = (FIELD / case["readings"]).read_text("utf-8")
    path.write_text(text.replace("промах, исключено", ""), "utf-8")
    run = cheaply(tmp_path, f"--readings={path}")
    run.assert_verdict("fit")
    assert run.checks("6.3")[-1]["value"] == pytest.approx(case["delta"], abs=0.00005)
    rows = [row for table in run.exhibits("6.3", "table") for row in table["rows"]]
    assert {column(row, "j/i")["en"] for row in rows if row.get("rejected")} == {"2/3"}


def log_of(folder, lines, **changes):
    (folder / "runs.csv").write_text("\n".join(lines), "utf-8")
    return read_run_log(passport(**changes), LoggedFile(folder / "runs.csv"))


def lines_of(name):
    return (FIELD / f"{name}.csv").read_text("utf-8").splitlines()


def unnumbered(lines):
    return [";".join(cells[:1] + cells[3:]) for cells in (line.split(";") for line in lines)]


def test_equal_rows_are_two_runs_if_the_file_or_the_verifier_tells_them_apart(tmp_path):
    def asked(lines, **changes):
        query_the_twins(loop := loop_of(), log_of(tmp_path, lines, **changes).twins)
        assert len(loop.notes) == 1
        return loop.asked

    by_eye, fine = lines_of("06-equal-runs"), lines_of("09-outlier-replaced")
    in_line = {"liquid": {**CRUDE, "sample": None}}
    assert asked(by_eye, liquid=CRUDE) == []
    assert asked(unnumbered(by_eye), liquid=CRUDE) == ["separate_runs"]
    assert asked([*fine, fine[-1].replace("3;5;", "3;6;")], **in_line) == ["separate_runs"]


def test_a_copy_of_a_row_is_refused(tmp_path):
    lines = lines_of("06-equal-runs")
    with pytest.raises(InputError, match="row 17: it repeats row 16"):
        log_of(tmp_path, [*lines, lines[-1]], liquid=CRUDE)
    heading, *rows = unnumbered(lines)
    with pytest.raises(InputError, match="row 3: it repeats row 2"):
        log_of(tmp_path, [heading, *(row for row in rows[::5] for _ in range(5))], liquid=CRUDE)


def test_honest_files_read_by_eye_are_not_refused(tmp_path):
    draw, with_twins = random.Random(1), 0
    for _ in range(40):
        lines = ["point,time_s,pulses,t_prover_c,p_prover_mpa,t_meter_c,p_meter_mpa"]
        for point, seconds in enumerate((72.5, 24.2, 14.5), start=1):
            for _ in range(5):
                time, pulses = seconds * draw.gauss(1, 0.002), draw.gauss(12090, 1.5)
                lines.append(f"{point},{time:.2f},{pulses:.0f},24.1,1.18,24.3,1.28")
        with_twins += bool(log_of(tmp_path, lines).twins)
    assert with_twins > 5


@pytest.mark.parametrize("kind", ["crude", "product"])
@pytest.mark.parametrize(("cell", "refused"), [("5", False), ("—", False), ("5,1", True)])
def test_water_that_a_file_shows_is_held_to_its_limit(tmp_path, kind, cell, refused):
    heading, *rows = lines_of("14-water-cut")
    lines = [heading, *(row.replace("12,4", "0") for row in rows[:-1]), rows[-1][:-4] + cell]
    liquid = {**CRUDE, "kind": kind}
    if refused:
        with pytest.raises(InputError, match=r"row 16.*4\.2"):
            log_of(tmp_path, lines, liquid=liquid)
    else:
        assert len(log_of(tmp_path, lines, liquid=liquid).points) == 3


@pytest.mark.parametrize("model", ["3812 No. 38140004", "Daniel 3812/138145", "УПР3812"])
@pytest.mark.parametrize("use", ["control", "control_reserve"])
def test_a_3812_is_no_control_meter(model, use):
    passport(model=model)
    passport(model=model.replace("3812", "3814"), use=use, error=None)
    with pytest.raises(InputError, match="only a 3814"):
        passport(model=model, use=use, error=None)


def test_the_interval_may_only_be_shortened():
    assert [passport(interval_months=n).interval_months for n in (None, 1, 48)] == [48, 1, 48]
    for months in (0, 49):
        with pytest.raises(InputError, match="48 months"):
            passport(interval_months=months)


@pytest.mark.parametrize(
    ("error", "changes", "words"),
    [
        # On water θt is 0.00735 %, and 1.1·√(0.05² + 0.00735² + 0.025²) is 0.062 %.
        ("0.05 %", {"error": "0.063 %"}, None),
        ("0.05 %", {"error": "0.061 %"}, "δ at least 0.062"),
        ("0.1 %", {"method": "masters"}, "master meter's δ at least 0.1137"),
        ("0.05 %", {"method": "masters", **CONTROL}, "at least 0.062 %, and 0.06 %"),
        ("0.04 %", {"method": "masters", **CONTROL}, None),
        ("0.05 %", {"method": "masters", "prover_up_to": "500 m3/h", **CONTROL}, None),
        ("0.05 %", {"method": "masters", "error": "0.07 %"}, "δ at least 0.074"),
        ("0.05 %", {"liquid": CRUDE, "error": "0.066 %"}, "δ at least 0.067"),
    ],
)
def test_standards_that_use_the_limit_up_stop_the_work_before_it_starts(error, changes, words):
    loop = loop_of(prover(error=error), **changes)
    if words:
        with pytest.raises(BenchError, match=words):
            require_a_bench_that_can(loop, live=True)
    else:
        require_a_bench_that_can(loop, live=True)


def test_standards_that_use_the_limit_up_condemn_no_meter_from_a_file(tmp_path):
    unit = edited(tmp_path, "", [('"0.15 %"', '"0.06 %"')])
    run = cheaply(tmp_path, f"--unit={unit}", f"--readings={FIELD.parent / 'crude.csv'}")
    run.assert_stopped_at("6.3", "incomplete")
    assert "alone make δ at least 0.0669" in run.reasons


def test_a_wide_limit_gets_a_question_back():
    for changes, asked in (({"error": "0.5 %"}, []), (CONTROL, []), ({"error": "1.5 %"}, 1)):
        query_the_limit(loop := loop_of(**changes))
        assert (loop.asked, len(loop.notes)) == ((["wide_limit"], 1) if asked else ([], 0))
    with pytest.raises(BenchError):
        query_the_limit(loop_of(answer=False, error="15 %"))


@pytest.mark.parametrize(
    ("pulses", "changes", "far"),
    [
        (12059, {}, False),
        (12061, {}, True),
        (11939, {"factor": "MF"}, True),
        (12000, {"meter_factor": 1.01}, True),
        (11881, {"meter_factor": 1.01, "factor": "MF"}, False),
    ],
)
def test_a_factor_that_has_moved_far_gets_a_question_back(pulses, changes, far):
    loop = loop_of(**changes)
    assert query_the_shift(loop, series_of([run_of(by_prover(pulses), **changes)])) == far
    assert loop.asked == ["far_factor"] * far


def own_station(folder, *edits):
    """The station `sim` with a register of its own."""
    register = (ROOT / "instruments/register.toml").read_text("utf-8")
    for after, old, new in edits:
        head, found, tail = register.partition(after)
        assert old in tail
        register = head + found + tail.replace(old, new, 1)
    (folder / "register.toml").write_text(register, "utf-8")
    station = (ROOT / "stations/sim.toml").read_text("utf-8")
    (folder / "own.toml").write_text('register_file = "register.toml"\n' + station, "utf-8")
    return folder / "own.toml"


PROVER = "[pipe-prover.constants]"
HALF_A_KELVIN = '[{ at = "-20 °C", add = "0.5 K" }, { at = "80 °C", add = "0.5 K" }]'
CORRECTED = ("[prover-sensors]", '"0.2 °C"', f'"0.2 °C", corrections = {HALF_A_KELVIN}')


def test_an_awkward_bench_finds_the_true_factor(tmp_path):
    """Each offset alone would move K by 0.03 % or more, and the runs' mean is good to 0.003 %."""
    volumes = '"1-3" = "2.013 m3", "3-1" = "2.012 m3", "2-4" = "1.9 m3", "4-2" = "1.8 m3"'
    station = own_station(
        tmp_path,
        (PROVER, '"1-2-1" = "2.01345 m3"', volumes),
        (PROVER, '"40 m3/h"', '"100 m3/h"'),
        (
            "[prover-sensors]",
            '"6 MPa", error_of_span = "0.25 %"',
            '"25 MPa", error_of_span = "0.6 %"',
        ),
        CORRECTED,
    )
    faults = ["thermometer-offset=-0.5", "pressure-standard-offset=400000", "meter-error=2"]
    unit = edited(tmp_path, "", [FEWEST_POINTS, ('"0.15 %"', '"1 %"')])
    options = [f"--sim-fault={fault}" for fault in faults]
    run = cheaply(tmp_path, f"--unit={unit}", *options, station=station)
    run.assert_verdict("fit")
    *_, points, (whole,), _ = (table["rows"] for table in run.exhibits("6.3", "table"))
    assert column(whole, "K") == pytest.approx(6000 * 1.0204 * 1.00012, rel=1e-4)
    assert 100 < column(points[0], "Q") < 102.5
    assert len(run.commands("start_prover")) == 6
    assert "on the vented line" in said(run)
    channels = [reading["channel"] for reading in run.record["readings"]]
    assert (channels.count("far_factor"), channels.count("wide_limit")) == (1, 1)


def test_a_volume_that_the_map_has_no_result_for_stops_the_work_before_it_starts(tmp_path):
    volumes = ", ".join(f'"{n}" = "2 m3"' for n in range(5))
    run = cheaply(
        tmp_path, station=own_station(tmp_path, (PROVER, '"1-2-1" = "2.01345 m3"', volumes))
    )
    run.assert_stopped_at("5", "incomplete")
    assert ("run_time_e" in run.reasons, run.record["commands"]) == (True, [])


def test_a_certificates_correction_applies_to_a_files_figures(tmp_path):
    case = EXPECTED["08-gauges"]
    readings = f"--readings={FIELD / case['readings']}"
    run = cheaply(tmp_path, readings, station=own_station(tmp_path, CORRECTED))
    (whole,) = run.exhibits("6.3", "table")[-2]["rows"]
    # Warmer by 0.5 K, the prover holds less of this oil by β = 8.5e-4, less 3α of its steel.
    assert column(whole, "K") == pytest.approx(case["K"] * (1 + 0.5 * 8.13e-4), abs=0.05)


def test_a_gauge_far_off_its_zero_is_the_benchs_fault(tmp_path):
    run = cheaply(tmp_path, "--sim-fault=pressure-standard-offset=100000")
    run.assert_stopped_at("5", "incomplete")
    assert "on the vented line" in run.reasons
    assert len(run.commands("connect_gauges")) == 1


def test_a_gauge_left_open_to_the_air_gives_no_factor(tmp_path):
    run = cheaply(tmp_path, prepare=leave_the_gauges_open)
    run.assert_stopped_at("6.3", "incomplete")
    assert "shut off from the line" in run.reasons


def leave_the_gauges_open():
    bench._Verifier.do_connect_gauges = lambda self: None


def test_a_control_meter_needs_master_meters_of_the_first_rank(tmp_path):
    """With this oil's θt of 0.024 %, θΣ is 0.062 %. With the heaviest oil it would be 0.058 %."""
    station = own_station(tmp_path, (PROVER, '"0.05 %"', '"0.044 %"'))
    edits = [FEWEST_POINTS, ('use = "working"', 'use = "control"'), ('error = "0.15 %"', "")]
    run = cheaply(tmp_path, f"--unit={edited(tmp_path, '_masters', edits)}", station=station)
    run.assert_stopped_at("6.3", "incomplete")
    failed = run.checks("6.3")[-1]
    assert (failed["symbol"], failed["high"], failed["passed"]) == ("δjk", 0.06, False)


@pytest.mark.parametrize("fault", ["wrong-software", "wide-scatter"])
def test_a_slip_in_a_file_condemns_no_meter(tmp_path, fault):
    unit = edited(tmp_path, "", [FEWEST_POINTS])
    run = cheaply(tmp_path, f"--unit={unit}", f"--sim-fault={fault}", "--sim-fault=slip-in-file")
    run.assert_verdict("incomplete")
    assert "slip" in run.reasons


def test_a_slip_in_the_readings_condemns_no_meter(tmp_path):
    """A pressure of 5.18 MPa for 1.18 is copied down a point, and moves its K by 0.4 %."""
    lines = lines_of("08-gauges")
    slipped = [*lines[:-5], *(line.replace(",1.1", ",5.1", 1) for line in lines[-5:])]
    (tmp_path / "runs.csv").write_text("\n".join(slipped), "utf-8")
    run = cheaply(tmp_path, f"--readings={tmp_path / 'runs.csv'}", "--sim-fault=slip-in-file")
    run.assert_stopped_at("6.3", "incomplete")
    assert "slip" in run.reasons


def test_the_rows_of_a_master_meter_are_behind_the_error_that_they_enter():
    proving = [
        replace(each, masters={1: (Number(12000, sources=(n,)), spot())})
        for n, each in enumerate(master_runs(NOISE), start=1)
    ]
    (point,) = survey_of(loop_of(method="masters"), proving + compared()).points
    total = Evaluator(0.05, 0.025, lambda channel, temperature: 0.2).point(point).total
    assert sorted(total.sources) == [1, 2, 3, 4, 5]
