"""Other units, and other benches."""

from functools import partial

import pytest
from laboratories import column

LAB2 = "stations/lab2.toml"
RANGE = '["0.2 MPa", "1 MPa"]'
MODEL = "sim/benches/ek270.py"


def verify(lab, *more, station="lab2"):
    return lab.pytest("procedures/ek270", f"--station={station}", "--lang=en", "--no-pdf", *more)


def test_class_025_with_constant_k_down_to_minus_30(cheap):
    edits = [('"0.15 %"', '"0,25 %"'), ('"gost30319.2"', '"constant"\nconstant_k = 0.98')]
    edits += [('"-40 °C"', '"243.15 K"')]
    run = cheap("--sim-fault=pressure-error=0.24", edits=edits)
    run.assert_verdict("fit")
    assert [(c["high"], column(c, "K")) for c in run.checks("9.3")] == [(0.28, 0.98)] * 4
    assert column(run.checks("9.3")[3], "T ref") == pytest.approx(243.15, abs=1)
    assert [c["value"] for c in run.commands("temperature_alarm_low")] == [-31, -15]
    cheap("--sim-fault=pressure-error=0.26", edits=edits).assert_stopped_at("9.1")


def test_10_mpa_by_composition_has_no_fourth_point(cheap):
    run = cheap(edits=[(RANGE, '["20 bar", "100 bar"]'), ('"gost30319.2"', '"gost30319.3"')])
    run.assert_verdict("fit")
    assert len(run.checks("9.3")) == 3
    assert column(run.checks("9.3")[2], "K") == pytest.approx(0.673848, rel=0.003)  # table А.4
    assert max(c["value"] for c in run.commands("absolute_pressure")) == 10000


@pytest.mark.parametrize("station", ["lab2", "sim", "manual"])
def test_a_range_below_the_atmosphere_is_approached_from_below(cheap, station):
    edits = [(RANGE, '["0.08 MPa", "0.2 MPa"]')]
    run = cheap("--sim-fault=hysteresis=0.1", edits=edits, station=station)
    run.assert_verdict("fit")
    first, *_, last = run.checks("9.1")
    assert (first["value"], last["value"]) == pytest.approx((0, 0.1), abs=0.005)
    pressures = [column(check, "p ref") for check in run.checks("9.3")]
    assert pressures == pytest.approx([100, 140, 200, 200], rel=0.01)


def test_the_cold_k_can_be_entered(lab):
    lab.edit(LAB2, "one_sweep", 'cold_k = "entered"\none_sweep')
    run = verify(lab)
    run.assert_verdict("fit")
    cold = run.checks("9.3")[3]
    assert column(cold, "K by")["en"] == "entered by the verifier"
    assert column(cold, "K") in [
        r["value"] for r in run.behind(cold) if r["channel"] == "entered_k"
    ]
    assert not any("entered K" in note["en"] for note in run.operation("9.3")["notes"])


def test_an_entered_k_far_from_the_stand_in_is_told_in_the_protocol(lab):
    lab.edit(LAB2, "one_sweep", 'cold_k = "entered"\none_sweep')
    lab.edit(MODEL, "round(k, 6)", "0.973")  # table А.2 has 0.97405
    notes = verify(lab, "-k", "test_conversion").operation("9.3")["notes"]
    assert any("entered K = 0.973 is more than 0.05 %" in note["en"] for note in notes)


def test_the_corrector_over_modbus(lab):
    lab.edit(
        LAB2, "instruments.drivers.ek270:Ek270", "instruments.drivers.ek270_modbus:Ek270Modbus"
    )
    lab.edit(LAB2, 'serial = "COM3", line = "300 7E1"', 'modbus_tcp = "127.0.0.1:502", address = 1')
    lab.edit(LAB2, 'settings = { customer_code = "0", supplier_code = "0" }', "")
    run = verify(lab)
    run.assert_verdict("fit")
    assert not any(
        r["typed"] for r in run.record["readings"] if r["channel"] == "conversion_factor"
    )


def test_addresses_from_the_station_spare_the_typing(lab):
    addresses = 'addresses = { dp = "9:1", dp_uncorrected = "9:2", ambient_temperature = "9:3" }'
    codes = 'input_modes = { hf = 9 }, k_methods = { "gost30319.2" = 9 }'
    lab.edit(LAB2, 'customer_code = "0"', f"{addresses}, {codes}")
    run = verify(lab)
    run.assert_verdict("fit")
    typed = {
        r["channel"] for r in run.record["readings"] if r["typed"] and r["instrument"] == "ek270"
    }
    assert typed == {"software_version", "software_checksum"}


def test_generic_drivers_and_a_channel_handed_to_the_operator(lab):
    bath = """driver = "instruments.drivers.generic_modbus:GenericModbus"
link = { modbus_tcp = "127.0.0.1:502", address = 1 }
settings.channels.temperature = { register = 0, type = "int16", scale = 0.01, unit = "°C", writable = true, set_register = 1 }"""  # noqa: E501
    thermometer = """driver = "instruments.drivers.generic_scpi:GenericScpi"
settings = { identify.expect = "1502A", channels.temperature = { query = "T?", unit = "K" } }"""
    lab.edit(
        LAB2,
        'driver = "instruments.drivers.fluke_7341:Fluke7341"\nlink = { serial = "COM4" }',
        bath,
    )
    lab.edit(LAB2, 'driver = "instruments.drivers.fluke_1502a:Fluke1502A"', thermometer)
    lab.edit(LAB2, 'standard = "hmp"', 'standard = "hmp"\ntyped = ["humidity"]')
    run = verify(lab)
    run.assert_verdict("fit")
    typed = {r["channel"]: r["typed"] for r in run.record["readings"]}
    assert (typed["humidity"], typed["air_temperature"]) == (True, False)


def test_a_slow_sensor_is_waited_for(lab):
    lab.edit(MODEL, "(18, 25)", "(120, 25)")
    run = verify(lab, "-k", "test_temperature", "--sim-fault=temperature-error=0")
    assert [c["value"] for c in run.checks("9.2")] == pytest.approx([0, 0, 0], abs=0.03)


def test_a_bath_that_misses_its_point_is_a_fault_of_the_bench(lab):
    lab.edit("sim/physics/bath.py", "_CONTROL_OFFSET = 0.04", "_CONTROL_OFFSET = 1.1")
    run = verify(lab)
    run.assert_stopped_at("9.2", "incomplete")
    assert "did not settle" in run.reasons
    assert run.commands("temperature")[-1]["value"] == 20


def test_a_pressure_that_misses_its_point_is_a_fault_of_the_bench(lab):
    lab.edit("sim/physics/pressure.py", 'pressure.to("Pa"), 0', 'pressure.to("Pa") * 0.988, 0')
    verify(lab).assert_stopped_at("9.1", "incomplete")


def test_a_gauge_standard_taken_for_absolute_sets_no_pressure(lab):
    lab.edit("sim/physics/pressure.py", "self._source.line.value, 0", "self._source.gauge, 0")
    run = verify(lab)
    run.assert_stopped_at("9.1", "incomplete")
    assert "absolute and gauge" in run.reasons
    assert not run.commands("absolute_pressure")


def test_a_substitute_value_does_not_condemn_the_unit(lab):
    lab.edit("sim/physics/bath.py", "_CONTROL_OFFSET = 0.04", "_CONTROL_OFFSET = 0.9")
    run = verify(lab, "--sim-fault=temperature-error=0.2")
    run.assert_stopped_at("9.3", "incomplete")
    assert "substitute" in run.reasons


def test_a_setting_that_does_not_go_back_is_said_loudly(lab):
    stubborn = (
        'if (channel, str(value)) != ("input_mode", "lf"):\n            self.memory[channel] ='
    )
    lab.edit("sim/physics/corrector.py", "self.memory[channel] =", stubborn)
    run = verify(lab)
    run.assert_stopped_at("7.4", "incomplete")
    assert "ATTENTION! Not done, do it by hand: Corrector: put mode of input DE1 back" in run.output
    assert [change["restored"] for change in run.record["changes"]] == [None]
    assert run.commands("close_lock")


def test_a_setting_that_slips_later_is_caught_before_the_seal(lab):
    lab.edit(LAB2, "one_sweep = true", "")
    slip = 'self._bench.corrector.memory["nitrogen"] *= 2\n        self._bench.ambient_probe'
    lab.edit(MODEL, "self._bench.ambient_probe", slip)
    verify(lab).assert_stopped_at("10", "incomplete")


def test_typed_settings_are_confirmed_before_the_seal(lab):
    lab.edit(
        MODEL,
        "    def do_disconnect(",
        "    read_settings_restored = lambda _: False\n\n    def do_disconnect(",
    )
    run = verify(lab, station="manual")
    run.assert_stopped_at("10", "incomplete")
    assert "Tmax: 45 °C" in run.reasons


def test_a_station_without_the_one_sweep_keeps_each_clause_whole(lab):
    lab.edit(LAB2, "one_sweep = true", "")
    run = verify(lab)
    run.assert_verdict("fit")
    begun = [op["started"] for op in run.record["operations"]]
    assert begun == sorted(begun)
    assert sum(r["channel"] == "elapsed" for r in run.record["readings"]) >= 10


def test_a_soak_that_the_clock_cuts_short_is_not_passed(lab):
    lab.edit(
        "procedures/ek270/test_6_to_8_preparation.py", "bench.wait(left", "bench.wait(left * 0.5"
    )
    verify(lab).assert_stopped_at("7.1", "incomplete")


def slip(channel, entry, typed):
    """Have the simulated operator mistype the nth entry of a channel, and own up when asked."""
    from poverka.simulation.operator import SimulatedOperator

    rightly, seen, slipped = SimulatedOperator.answer, [], []

    def answer(self, prompt):
        if prompt.key == "sure" and slipped:
            return slipped.pop()
        slipped.clear()
        text = rightly(self, prompt)
        if (prompt.key, prompt.kind) == (channel, "value") and prompt.instrument != "room":
            seen.append(prompt)
        if len(seen) == entry and seen[-1] is prompt:
            slipped.append("no")
            return typed
        return text

    SimulatedOperator.answer = answer


@pytest.mark.parametrize(
    ("channel", "entry", "typed"),
    [
        ("base_density", 1, "0,7415"),
        ("working_volume", 1, "68276,6"),
        ("dp_uncorrected", 1, "0,02"),
        ("atmospheric_pressure", 1, "101,2"),
        ("atmospheric_pressure", 4, "100,3"),
        ("pressure", 2, "210"),
    ],
)
def test_one_slip_in_typing_changes_nothing(cheap, channel, entry, typed):
    mistype = partial(slip, channel, entry, typed)
    run = cheap("--sim-fault=pressure-error=0", station="manual", prepare=mistype)
    run.assert_verdict("fit")
    assert float(typed.replace(",", ".")) in [r["value"] for r in run.record["readings"]]
    assert run.commands("base_density")[-1]["value"] == 0.7145
    for clause in ("9.1", "9.4"):
        assert max(abs(check["value"]) for check in run.checks(clause)) < 0.005


def test_a_zero_that_will_not_correct_is_put_back(lab):
    lab.edit("sim/physics/corrector.py", 'raw + self.memory["dp_correction"].to("Pa")', "raw")
    run = verify(lab)
    run.assert_stopped_at("9.4", "incomplete")
    assert run.commands("dp_correction")[-1]["value"] == 0


def with_zero(pascals, correction, cycle):
    """The dp sensor's own zero, the owner's correction of it in Pa, and the cycle in seconds."""
    from poverka import DifferentialPressure, Duration
    from sim.physics.corrector import Corrector

    begin = Corrector.__init__

    def beginning(self, *given):
        begin(self, *given)
        self._dp_zero = pascals
        self.memory["dp_correction"] = DifferentialPressure(correction, "Pa")
        self.memory["measurement_cycle"] = Duration(cycle, "s")

    Corrector.__init__ = beginning


def test_a_zero_that_is_right_is_left_alone_and_a_long_equalising_is_told(cheap):
    run = cheap("-k", "test_dp", prepare=partial(with_zero, 8, -8, 150))
    assert run.statuses["9.4"] == "passed"
    assert not run.commands("dp_correction")
    _, long, zero = (note["en"] for note in run.operation("9.4")["notes"])
    assert "longer than" in long
    assert "needs no correction" in zero


def test_the_correction_is_of_the_uncorrected_value(cheap):
    run = cheap("-k", "test_dp", prepare=partial(with_zero, 8, 30, 20))
    _, note = run.operation("9.4")["notes"]
    assert "dpТек = 0.038 kPa: dpКор was 0.03 kPa, is now −0.008 kPa" in note["en"]


def test_a_gross_zero_is_not_written_in_until_the_manifold_is_vouched_for(cheap):
    # Ten times 0.1 % of 16 kPa is 160 Pa.
    run = cheap("-k", "test_dp", "--sim-fault=loose-hose", prepare=partial(with_zero, 161, 0, 20))
    assert run.statuses["9.4"] == "error"
    assert not run.commands("dp_correction")
