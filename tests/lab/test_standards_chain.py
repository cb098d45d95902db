"""A standard's parts, corrections and constants, on paper."""

import pytest
from laboratories import ROOT

from instruments.channel_lists.bench import TEMPERATURE
from poverka import InputError, Need, Role, Settings, Temperature, TemperatureDifference, Text
from poverka.lab.adequacy import serving, unfit_for_roles
from poverka.lab.register import Entry
from poverka.lab.station import Station, Wired
from poverka.validation import validate

TABLE = [
    {"at": "100 °C", "add": "0.1 K"},
    {"at": "-50 °C", "add": "-0,2 К"},
    {"at": "273.15 K", "add": "0.05 °C"},
]


def celsius(value):
    return Temperature(value, "°C")


def entry(error=None, *, high="200 °C", rank=None, corrections=(), **fields):
    span = {"channel": "temperature", "low": "-50 °C", "high": high, "error": error}
    span = {key: value for key, value in span.items() if value}
    ranges = [span | {"rank": rank, "corrections": corrections}] if error else []
    papers = {"name": "T", "model": "T", "serial": "1", "certificate": "1"}
    data = papers | {"valid_until": "2099-12-31", "ranges": ranges} | fields
    return validate(Entry, data, ROOT / "register.toml", "t")


def wired(**entries):
    return Wired("t", "operator", None, Settings(), None, entries, frozenset(), True)


def need(*at, rank=None):
    return Need(
        TEMPERATURE, [*map(celsius, at or (-40, 60))], TemperatureDifference(0.1, "K"), rank
    )


def objections(instrument, needed=None, how="reads"):
    role = Role("t", Text.of("t"), **{how: [needed or need()]})
    station = Station(
        ROOT, None, ROOT, "en", None, True, {"t": "t"}, {"t": instrument}, {},
        procedures_folder=ROOT / "procedures",
    )  # fmt: skip
    return "\n".join(problem.en for problem in unfit_for_roles(station, [role]))


@pytest.mark.parametrize(
    ("readout", "probe", "sensor", "kelvins"),
    [
        (entry(), entry("0.03 K"), "probe", 0.03),
        (entry("0.02 K"), entry("0.03 K"), "probe", 0.05),
        (entry("0.02 K"), entry(), "readout", 0.02),
        (entry("0.5 K"), entry("0.03 K", replaces_own_sensor=True), "probe", 0.03),
        (entry("0.02 K"), entry("0.03 K", replaces_own_sensor=True), "readout", 0.02),
    ],
)
def test_the_errors_of_a_readout_and_its_probe_add(readout, probe, sensor, kelvins):
    both = wired(readout=readout, probe=probe)
    assert not objections(both)
    assert serving(both, need()) == sensor
    assert both.error_at("temperature", celsius(20), sensor).to("K") == pytest.approx(kelvins)


@pytest.mark.parametrize(
    ("readout", "probe", "told"),
    [
        (entry("0.5 °C"), entry("0.03 °C"), "±0.53 K"),
        (entry("0.03 °C"), entry("0.5 °C"), "±0.53 K"),
        (entry("0.06 K"), entry("0.06 K"), "±0.12 K"),
        (entry("0.01 K", high="50 °C"), entry("0.03 K"), "too narrow"),
    ],
)
def test_neither_a_readout_nor_a_probe_hides_behind_the_other(readout, probe, told):
    said = objections(wired(readout=readout, probe=probe))
    assert told in said
    assert "replaces_own_sensor" in said


@pytest.mark.parametrize(
    ("own", "its", "suits"), [(None, 3, True), (3, None, True), (4, 2, False), (None, None, False)]
)
def test_each_rank_that_is_given_must_suffice(own, its, suits):
    both = wired(readout=entry("0.01 K", rank=own), probe=entry("0.03 K", rank=its))
    assert (not objections(both, need(rank=3))) == suits


@pytest.mark.parametrize(
    ("reading", "add"), [(-50, -0.2), (-37.3, -0.1365), (0, 0.05), (20, 0.06), (100, 0.1)]
)
def test_corrections_are_interpolated(reading, add):
    chain = wired(probe=entry("0.03 K", corrections=TABLE)).chain("temperature", None)
    assert chain.corrected(celsius(reading)).to("°C") == pytest.approx(reading + add, abs=1e-5)


def test_the_corrections_of_a_readout_and_its_probe_both_apply():
    flat = [{"at": at, "add": "0.3 K"} for at in ("-50 °C", "100 °C")]
    both = wired(own=entry("0.01 K", corrections=flat), probe=entry("0.03 K", corrections=TABLE))
    corrected = both.chain("temperature", "probe").corrected(celsius(-0.3))
    assert corrected.to("°C") == pytest.approx(0.05)


def test_corrections_are_never_extrapolated():
    probe = wired(probe=entry("0.03 K", corrections=TABLE))
    assert not objections(probe, need(-50, 100))
    assert "101 °C is beyond the corrections" in objections(probe, need(0, 101))
    chain = probe.chain("temperature", None)
    assert chain.lacking_at(celsius(101))
    assert chain.corrected(celsius(101)) == celsius(101)
    assert "nothing to add" in objections(probe, how="covers")


@pytest.mark.parametrize(
    ("table", "told"),
    [
        (TABLE[:1], "two points"),
        ([*TABLE, {"at": "0 °C", "add": "0 K"}], "twice"),
        ([*TABLE, {"at": "1 °C", "add": "20 K"}], "beyond belief"),
        ([*TABLE, {"at": "1 kPa", "add": "0 K"}], "kPa"),
        ([*TABLE, {"at": "1 °C", "add": "0.1 %"}], "%"),
        ([*TABLE, {"at": "1 °C", "add": 0.1}], "unit"),
        ([*TABLE, {"at": "1 °C"}], "add: this field is required"),
        (TABLE * 70, "200 items at most"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(table, told):
    with pytest.raises(InputError, match=r"register\.toml: t\.ranges\[1\]") as refused:
        entry("0.03 K", corrections=table)
    assert told in str(refused.value)


@pytest.mark.parametrize("where", ["readout", "probe"])
@pytest.mark.parametrize("name", ["correction", "offset"])
def test_a_constant_that_nothing_would_use_is_refused(where, name):
    entries = {"readout": entry(), "probe": entry("0.03 K")}
    entries[where] = entries[where].model_copy(update={"constants": {name: "-0.2 K"}})
    said = objections(wired(**entries))
    assert f"{where}.constants: {name}" in said
    assert "corrections = [" in said


def test_the_constants_of_another_procedure_stay():
    assert not objections(wired(rig=entry("0.03 K", constants={"nozzles": {"1": "1 m3/h"}})))
