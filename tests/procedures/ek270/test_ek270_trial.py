"""7.3 and 7.4: nothing that a passport file says or leaves out lets a bad unit through."""

from functools import partial

import pytest

from poverka import AbsolutePressure, DifferentialPressure, PulseWeight, Temperature

CP = '"10 imp/m3"'


def hold_in_memory(**held):
    """Give the simulated unit other settings than its passport states."""
    from sim.benches import ek270

    memory = ek270._memory
    ek270._memory = lambda *given: memory(*given) | held


@pytest.mark.parametrize(
    ("name", "held"),
    [
        ("pressure_range_low", AbsolutePressure(0.1, "MPa")),
        ("k_method", "gost30319.3"),
        ("pulse_weight", PulseWeight(1, "imp/m³")),
        ("dp_range_high", DifferentialPressure(10, "kPa")),
        ("pressure_sensor_serial", "1000002"),
        ("base_temperature", Temperature(273.15, "K")),
    ],
)
def test_each_stored_setting_can_fail(cheap, name, held):
    run = cheap(prepare=partial(hold_in_memory, **{name: held}))
    run.assert_stopped_at("7.3")
    assert run.checks("7.3")[-1]["symbol"] == name


def test_a_colder_sensor_than_the_passport_file_says(cheap):
    colder = partial(hold_in_memory, temperature_range_low=Temperature(-40, "°C"))
    run = cheap(edits=[('"-40 °C"', '"-30 °C"')], prepare=colder)
    run.assert_stopped_at("7.3")
    assert run.behind(run.checks("7.3")[-1])[0]["typed"]  # the display has the last word


def test_cp_must_be_the_gas_meters(cheap):
    run = cheap(edits=[(f"[meter]\npulse_weight = {CP}", '[meter]\npulse_weight = "1 imp/m3"')])
    run.assert_stopped_at("7.3")
    assert run.checks("7.3")[-1]["symbol"] == "Cp"


def test_leading_zeros_of_a_serial_number_are_no_difference(cheap):
    padded = partial(hold_in_memory, pressure_sensor_serial="0001000001")
    assert cheap("-k", "stored", prepare=padded).statuses["7.3"] == "passed"


def test_the_verifier_confirms_what_the_trial_takes_on_trust(cheap):
    run = cheap("-k", "inspection", edits=[(f"[meter]\npulse_weight = {CP}", "")])
    (asked,) = (r["label"]["en"] for r in run.record["readings"] if r["channel"] == "configuration")
    assert "volume counter: 0.0001 m³" in asked
    assert "Cp: not verified as part of a complex" in asked
    assert "base pressure, base temperature" in asked


def test_a_pulse_weight_that_does_not_divide_evenly(cheap):
    trial = partial(cheap, "-k", "pulse", edits=[(CP, '"3000 имп/м3"')])
    run = trial()
    assert [(c["low"], c["high"]) for c in run.checks("7.4")] == [
        (0.0066, 0.0067),
        (3.3333, 3.3334),
    ]
    assert run.statuses["7.4"] == "passed"
    assert trial("--sim-fault=lost-hf-pulses=1").statuses["7.4"] == "failed"


def test_a_coarse_digit_in_the_passport_file_hides_no_lost_pulse(cheap):
    # 20 pulses at 3 imp/m³ are 6.6667 m³. 19 are 6.3333 m³, which is also between 6 and 7.
    edits = [(CP, '"3 imp/m3"'), ('"0.0001 m3"', '"1 m3"')]
    run = cheap("--sim-fault=lost-pulses=1", edits=edits)
    run.assert_stopped_at("7.4")
    assert [(c["value"], c["low"], c["high"]) for c in run.checks("7.4")] == [
        (6.3333, 6.6666, 6.6667)
    ]
    assert cheap("-k", "pulse", edits=edits).statuses["7.4"] == "passed"


def count_whole_cubic_metres():
    from poverka import Volume
    from sim.physics.corrector import Corrector

    volume = Corrector._volume
    Corrector._volume = lambda *given: Volume(int(volume(*given).value), "m³")


def test_a_counter_that_is_truly_coarse_keeps_its_digit(cheap):
    edits = [(CP, '"3 imp/m3"'), ('"0.0001 m3"', '"1 m3"')]
    run = cheap("-k", "pulse", edits=edits, prepare=count_whole_cubic_metres)
    assert [(c["low"], c["high"]) for c in run.checks("7.4")] == [(6, 7), (3333, 3334)]
    assert run.statuses["7.4"] == "passed"
    assert "single pulse may not show" in run.operation("7.4")["notes"][0]["en"]


def test_the_mode_that_the_unit_works_in_cannot_be_left_out(cheap):
    edits = [('["lf", "hf"]', '["lf"]')]
    run = cheap(edits=edits, prepare=partial(hold_in_memory, input_mode="hf"))
    run.assert_stopped_at("7.4", "incomplete")
    assert 'add "hf" to pulse_inputs' in run.reasons
    assert not run.commands("input_mode")


@pytest.mark.parametrize("mode", ["lf", "encoder"])
def test_a_unit_with_one_mode_is_tested_in_that_one(cheap, mode):
    edits = [('["lf", "hf"]', '["lf"]')]
    run = cheap("-k", "pulse", edits=edits, prepare=partial(hold_in_memory, input_mode=mode))
    assert [(c["value"], c["passed"]) for c in run.checks("7.4")] == [(2, True)]
