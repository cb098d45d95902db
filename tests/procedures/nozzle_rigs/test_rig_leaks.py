"""The leak tests of the three rigs."""

import pytest
from laboratories import column
from rig_runs import LEAK_TESTS, add_to_model, assert_broke_off, say_no, verify


@pytest.mark.parametrize("procedure", LEAK_TESTS)
@pytest.mark.parametrize("times", [2, 3000])  # the second empties the section while it settles
def test_a_leak_stops_the_run(shipped, procedure, times):
    run = verify(shipped, procedure, f"--sim-fault=leak={times}")
    run.assert_stopped_at(LEAK_TESTS[procedure])


def test_a_change_against_the_leak_passes_with_a_warning(lab):
    lab.edit("sim/physics/closed_section.py", "(1 if gap > 0 else -1)", "(-1 if gap > 0 else 1)")
    run = verify(lab, "spu5", "-k", "leak", "--sim-fault=leak=1.3")
    assert run.statuses["8.1"] == "passed"
    assert "against the direction" in run.operation("8.1")["notes"][0]["en"]
    assert (
        verify(lab, "irvis_upg", "-k", "leak", "--sim-fault=leak=1.3").statuses["7.3"] == "failed"
    )


def test_air_that_cools_is_not_condemned(lab):
    lab.edit("sim/physics/closed_section.py", "_ADIABATIC_SHARE = 0.02", "_ADIABATIC_SHARE = 0.1")
    run = verify(lab, "upra", "-k", "overpressure_leak", "--sim-fault=leak=0")
    assert run.statuses["8.1.2"] == "passed"
    assert column(run.checks("8.1.2")[0], "P start") < 0.95 * 750_000


def leak_log(path, times_permitted, rows=180, block="БРМ"):
    """The small block may gain 0.25 % / 3 · 0.5 m³/h in 0.05 m³."""
    rate = times_permitted * 0.0025 / 3 * 0.5 / 3600 / 0.05
    lines = ["Журнал ИРВИС-ТП", "", "Блок;Время, с;Давление, кПа;Температура, °C"]
    lines += [f"{block};{t};{66 * (1 + rate * t):.6f};21.5".replace(".", ",") for t in range(rows)]
    path.write_text("\r\n".join(lines), "cp1251")
    return f"--readings={path}"


def test_leak_samples_from_a_file(shipped, tmp_path):
    log = tmp_path / "журнал.csv"
    run = verify(shipped, "irvis_upg", leak_log(log, 0.98))
    run.assert_verdict("fit")
    small, large = run.checks("7.3")
    assert small["value"] / small["high"] == pytest.approx(0.98, abs=1e-4)
    assert {reading["instrument"] for reading in run.behind(small)} == {"file"}
    assert {reading["instrument"] for reading in run.behind(large)} == {"irvis"}
    assert (run.folder / "readings" / log.name).read_bytes() == log.read_bytes()
    verify(shipped, "irvis_upg", leak_log(log, -1.02)).assert_stopped_at("7.3")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("БРМ;179;", "БРБ;179;", "has 179 samples"),
        ("БРМ;0;", "БР;0;", "row 4"),
        ("БРМ;7;", "БРМ;9;", "a step of 3 s"),
        ("БРМ;0;66,", "БРМ;0;96,", "60 kPa to 75 kPa"),
        ("БРМ;9;66,", "БРМ;9;0,", "a jump"),
        (", кПа", "", "unit"),
    ],
)
def test_a_bad_leak_log_means_no_run(shipped, tmp_path, old, new, words):
    log = tmp_path / "log.csv"
    option = leak_log(log, 0.5)
    log.write_bytes(log.read_bytes().replace(old.encode("cp1251"), new.encode("cp1251")))
    verify(shipped, "irvis_upg", option).assert_refused("log.csv", words)


def test_one_step_of_a_coarse_thermometer_condemns_nothing(shipped, tmp_path):
    log = tmp_path / "log.csv"
    option = leak_log(log, 0)
    lines = log.read_bytes().splitlines()
    log.write_bytes(
        b"\n".join(lines[:93] + [line.replace(b";21,5", b";21,6") for line in lines[93:]])
    )
    verify(shipped, "irvis_upg", option).assert_stopped_at("7.3", "incomplete")


def stall(lab, seconds, at):
    """The rig answers late at these times after the first closing off."""
    methods = f"""
    def set_close_off(self, key):
        super().set_close_off(key)
        if "read_inlet_pressure" in vars(self.rig):
            return
        due, read = [self.clock.seconds() + t for t in {at}], self.rig.read_inlet_pressure
        def late():
            if due and self.clock.seconds() >= due[0]:
                del due[0]
                self.clock.sleep({seconds})
            return read()
        self.rig.read_inlet_pressure = late
"""
    add_to_model(lab, "irvis_upg", methods)


def test_a_late_leak_sample_starts_the_series_again(lab):
    stall(lab, 3, at=[15 * 60 + 178.5])  # the last of the 180
    run = verify(lab, "irvis_upg", "-k", "leak")
    assert run.statuses["7.3"] == "passed"
    (row,) = run.exhibits("7.3", "table")[0]["rows"]
    small = run.checks("7.3")[0]
    assert row["rejected"]
    assert len(row["readings"]) == len(small["readings"]) == 2 * 180
    assert not set(row["readings"]) & set(small["readings"])
    assert len(run.commands("close_off")) == 2  # once for each block


def test_a_link_that_stays_slow_is_given_up(lab):
    stall(lab, 3, at=[910, 920, 930])
    run = verify(lab, "irvis_upg", "-k", "leak")
    assert (run.statuses["7.3"], run.checks("7.3")) == ("error", [])
    assert len(run.exhibits("7.3", "table")[0]["rows"]) == 3
    assert run.commands("stop")


def test_a_block_that_emptied_during_a_stall_is_not_taken_for_tight(lab):
    stall(lab, 6000, at=[910])
    run = verify(lab, "irvis_upg", "-k", "leak", "--sim-fault=leak=40")
    assert run.statuses["7.3"] == "failed"
    assert "60 kPa to 75 kPa" in run.exhibits("7.3", "table")[0]["rows"][1]["rejected"]["en"]


def test_a_typed_temperature_has_the_leak_samples_copied(lab):
    lab.edit("stations/sim.toml", "link =", 'typed = ["temperature"]\nlink =', after=".irvis]")
    run = verify(lab, "irvis_upg", "-k", "leak")
    assert (run.statuses["7.3"], len(run.commands("log_leak"))) == ("passed", 2)


def test_a_section_that_empties_in_the_test_is_not_taken_for_tight(lab):
    """0.4 m³/h permits 6.7 % in 3 L and 30 min. After settling, only 4.5 % are left to gain."""
    lab.edit("procedures/upra/example.toml", '"0.016 m3/h"', '"0.4 m3/h"', after="[vacuum]")
    leaky, tight = (
        verify(lab, "upra", "-k", "vacuum_leak", f"--sim-fault=leak={times}")
        for times in (1.5, 0.95)
    )
    assert_broke_off(leaky, "8.1.1", "cannot be measured")
    assert tight.statuses["8.1.1"] == "passed"
    assert "nozzle No. 1 gives less" in tight.operation("8.1.1")["notes"][0]["en"]


@pytest.mark.parametrize(
    ("procedure", "test", "clause", "lowest"),
    [("spu5", "leak", "8.1", "0.016"), ("upra", "overpressure_leak", "8.1.2", "0.06")],
)
def test_a_lowest_flow_that_widens_the_limit_is_questioned(lab, procedure, test, clause, lowest):
    lab.edit(f"procedures/{procedure}/example.toml", f'"{lowest} m3/h"', '"0.1 m3/h"')
    say_no(lab, procedure, "lowest_flow")
    assert_broke_off(verify(lab, procedure, "-k", test), clause, "lowest flow")


def test_a_shortened_leak_test_is_told_of(lab):
    lab.edit("stations/sim.toml", "[roles]", '[procedures.spu5]\nleak_measuring = "1 min"\n[roles]')
    run = verify(lab, "spu5", "-k", "leak")
    assert "measuring 1 min" in run.operation("8.1")["notes"][0]["en"]


def test_a_log_of_90_s_means_no_run(shipped, tmp_path):
    log = tmp_path / "log.csv"
    rows = (f"БРМ,{number / 2},66,21.5" for number in range(180))
    log.write_text("\n".join(["block,time_s,p_kpa,t_c", *rows]), "utf-8")
    verify(shipped, "irvis_upg", f"--readings={log}").assert_refused("log.csv", "89.5 s")


def test_what_follows_the_180_s_does_not_hide_a_leak(shipped, tmp_path):
    log = tmp_path / "log.csv"
    option = leak_log(log, 1.2, rows=181)
    text = log.read_bytes().decode("cp1251")
    last = text.splitlines()[-1]
    steady = (last.replace(";180;", f";{t};") for t in range(181, 360))
    log.write_bytes("\r\n".join([text, *steady]).encode("cp1251"))
    run = verify(shipped, "irvis_upg", "-k", "leak", option)
    (check,) = run.checks("7.3")
    assert check["value"] / check["high"] == pytest.approx(1.2, abs=1e-3)
    assert "the first 181 count" in run.operation("7.3")["notes"][-1]["en"]


@pytest.mark.parametrize(
    ("procedure", "old", "new", "test", "clause", "closings"),
    [
        ("spu5", '"2 L"', '"0.02 L"', "leak", "8.1", 2),
        ("upra", '"3 L"', '"0.02 L"', "vacuum_leak", "8.1.1", 2),
        ("upra", '"8 L"', '"0.1 L"', "overpressure_leak", "8.1.2", 1),
        ("irvis_upg", '"0.05 m3"', '"0.3 L"', "leak", "7.3", 3),  # it has two blocks
    ],
)
def test_a_permitted_leak_that_takes_the_pressure_away(
    lab, procedure, old, new, test, clause, closings
):
    lab.edit(f"procedures/{procedure}/example.toml", old, new)
    sound, leaky = (verify(lab, procedure, "-k", test, f"--sim-fault=leak={x}") for x in (0.8, 1.5))
    assert sound.statuses[clause] == "passed", sound.output
    assert len(sound.commands("close_off")) == closings
    assert leaky.statuses[clause] in ("failed", "error"), leaky.output


def test_a_falling_pressure_does_not_flatter_a_leak(lab):
    """Over the hold, formula (2) shows this leak as 0.95 of the permitted one."""
    lab.edit("procedures/upra/example.toml", '"8 L"', '"0.0417 L"')
    run = verify(lab, "upra", "-k", "overpressure_leak", "--sim-fault=leak=1.2")
    assert_broke_off(run, "8.1.2", "cannot be measured")


def test_a_vacuum_that_a_nearly_permitted_leak_takes_away_is_not_condemned(lab):
    lab.edit("procedures/irvis_upg/example.toml", '"0.05 m3"', '"0.68 L"')
    run = verify(lab, "irvis_upg", "-k", "leak", "--sim-fault=leak=0.95")
    assert run.statuses["7.3"] == "passed", run.output


def test_a_pressure_that_sinks_while_it_is_typed_is_tested_after_the_short_hold(lab):
    unit = "procedures/irvis_upg/example_brm.toml"
    lab.edit(unit, '"0.05 m3"', '"0.1 L"')
    options = ("-k", "leak", "--station=rigs", f"--unit={unit}")
    sound, leaky = (verify(lab, "irvis_upg", *options, f"--sim-fault=leak={x}") for x in (0.9, 1.2))
    assert (sound.statuses["7.3"], leaky.statuses["7.3"]) == ("passed", "failed"), sound.output
