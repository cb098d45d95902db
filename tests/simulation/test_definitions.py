"""An instrument that a station simulates by a pyvisa-sim file."""

import pytest

from poverka import InputError
from poverka.links.wiring import Wiring
from poverka.simulation.definitions import open_defined

THERMOMETER = """
spec: "1.1"
devices:
  probe:
    eom:
      ASRL INSTR: { q: "\\n", r: "\\n" }
    dialogues:
      - { q: "*IDN?", r: "Maker,T1,7,1.0" }
      - { q: "T?", r: "21.37" }
resources:
  ASRL7::INSTR: { device: probe }
"""
INSTRUMENT = """
[instruments.defined]
driver = "instruments.drivers.generic_scpi:GenericScpi"
link = { visa = "ASRL3::INSTR", line = "9600 8N1", backend = "sim/definitions/mine.yaml@sim" }
standard = "hmp"
settings.identify.expect = "T1"
settings.channels.air_temperature = { query = "T?", unit = "°C" }
"""


def test_a_file_serves_in_place_of_an_emulator(lab):
    lab.write("sim/definitions/mine.yaml", THERMOMETER)
    lab.edit(
        "stations/lab2.toml", 'room_temperature = "hygrometer"', 'room_temperature = "defined"'
    )
    lab.edit("stations/lab2.toml", "[instruments.clock]", INSTRUMENT + "[instruments.clock]")
    outcome = lab.pytest("procedures/ek270", "--station=lab2", "--no-pdf")
    outcome.assert_verdict("fit")
    read = {r["value"] for r in outcome.record["readings"] if r["instrument"] == "defined"}
    assert read == {21.37}


def test_a_missing_file_is_refused_by_its_key(lab):
    lab.edit("stations/lab2.toml", "[instruments.clock]", INSTRUMENT + "[instruments.clock]")
    outcome = lab.pytest("procedures/ek270", "--station=lab2", "--lang=en")
    outcome.assert_refused("instruments.defined.link.backend", "there is no file")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("spec: [", "pyvisa-sim cannot open"),
        ("devices: {}", "pyvisa-sim cannot open"),
        (THERMOMETER + "  ASRL8::INSTR: { device: probe }", "there is no resource ASRL3"),
        (THERMOMETER + "#" * 1_000_000, "larger than 1 MB"),
    ],
    ids=["syntax", "no version", "which one", "size"],
)
def test_a_bad_file_is_explained(tmp_path, text, words):
    (path := tmp_path / "mine.yaml").write_text(text, "utf-8")
    with pytest.raises(InputError, match=words) as failure:
        open_defined(Wiring(visa="ASRL3::INSTR", backend=f"{path}@sim"))
    assert "mine.yaml" in str(failure.value)
    assert "Traceback" not in str(failure.value)
