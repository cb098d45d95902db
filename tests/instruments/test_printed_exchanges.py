"""Each VISA driver and its emulator, held to the exchanges in sim/definitions.

They are in the list `printed`, which pyvisa-sim ignores. An entry has its `source`; `given`, the
commands that bring the instrument to the example's state; and `exchanges`, each a command `q` in
the driver's spelling with its reply `r`. `printed_as` is the source's own spelling, which the
emulator is sent. With `digits: any` only the reply's layout counts. `only` names the `emulator` or
the `definition`, where the other cannot play the example.
"""

import json
import re
import shutil
from contextlib import closing
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

import pytest
from pyvisa.resources import MessageBasedResource as Resource
from pyvisa_sim.parser import get_devices, parse_file

from instruments.channel_lists import bench as ch
from poverka import (
    AbsolutePressure,
    Current,
    DifferentialPressure,
    Frequency,
    Identity,
    Number,
)
from poverka.clock import VirtualClock
from poverka.links.opening import open_link
from poverka.links.wiring import Wiring
from poverka.scaffold.contents import starter
from poverka.simulation import Device

ROOT = Path(__file__).parents[2]
DEFINITIONS = ROOT / "sim" / "definitions"
REFUSAL = "no such command"


class Bench(Device):
    """Shows one value on every channel, and takes every setting and action."""

    def __init__(self, shown):
        self.shown = shown

    def can(self, verb, name):
        return True

    def read(self, name):
        return self.shown

    def set(self, name, value):
        pass

    def do(self, name):
        pass


@dataclass
class Model:
    module: str
    name: str
    identity: Identity
    #: All that the driver can do. A read is given with the value that it must return.
    steps: list[tuple]
    settings: dict = field(default_factory=dict)
    #: What the emulator's sensor shows.
    shown: object = None

    def __post_init__(self):
        self.path = DEFINITIONS / f"{self.module}.yaml"
        self.data = parse_file(self.path)
        (self.resource,) = self.data["resources"]
        ((self.device_name, device),) = self.data["devices"].items()
        (self.endings,) = device["eom"].values()
        self.driver = getattr(import_module(f"instruments.drivers.{self.module}"), self.name)
        self.chosen = self.driver.settings_model.model_validate(self.settings)

    def commands_of_a_session(self, folder):
        """Run the driver on the stock back end, which keeps one state for each path."""
        copy = shutil.copy(self.path, folder)
        write = Resource.write_raw
        with (
            patch.object(Resource, "write_raw", autospec=True, side_effect=write) as spy,
            closing(open_link(Wiring(visa=self.resource, backend=f"{copy}@sim"))) as link,
        ):
            driver = self.driver(link, self.chosen, VirtualClock())
            assert driver.identify() == self.identity
            for verb, *arguments in self.steps:
                if verb == "read":
                    assert driver.read(arguments[0]) == arguments[1]
                else:
                    getattr(driver, verb)(*arguments)
            driver.close()
        return [call.args[1].decode().strip() for call in spy.call_args_list]

    def definition(self, folder):
        """A new stand-in, which refuses aloud what it does not know."""
        device = self.data["devices"][self.device_name] | {"error": REFUSAL}
        path = folder / "strict.yaml"
        path.write_text(json.dumps(self.data | {"devices": {self.device_name: device}}))
        devices = get_devices(path, bundled=False)
        stand_in = devices[devices.list_resources()[0]]

        def answer(command):
            stand_in.write((command + self.endings["q"]).encode())
            return b"".join(iter(lambda: stand_in.read()[0], b"")).decode()

        return answer

    def emulator(self):
        kind = getattr(import_module(f"sim.emulators.{self.module}"), f"{self.name}Emulator")
        wiring = Wiring(visa=self.resource)
        made = kind(Bench(self.shown), self.chosen, wiring, VirtualClock(), self.identity.serial)
        return lambda command: made.receive((command + self.endings["q"]).encode()).decode()


SOURCING = [
    ("set", ch.CURRENT, Current(20, "mA")),
    ("do", ch.OUTPUT_ON),
    ("set", ch.CURRENT, Current(4, "mA")),
    ("read", ch.CURRENT, Current(4, "mA")),
    ("do", ch.OUTPUT_OFF),
]
MODELS = [
    Model(
        "druck_pace",
        "DruckPace",
        Identity("PACE5000", "58784", "01.05.04"),
        [
            ("set", ch.ABSOLUTE_PRESSURE, AbsolutePressure(250, "kPa")),
            ("read", ch.ABSOLUTE_PRESSURE, AbsolutePressure(1099.9993896, "kPa")),
            ("do", ch.VENT),
        ],
        {"reference": "absolute", "slew": "20 kPa"},
        AbsolutePressure(110, "kPa"),
    ),
    Model(
        "mensor_cpc",
        "MensorCpc",
        Identity("600", "610189", "0.1.5"),
        [
            ("set", ch.DIFFERENTIAL_PRESSURE, DifferentialPressure(16, "kPa")),
            ("read", ch.DIFFERENTIAL_PRESSURE, DifferentialPressure(10, "kPa")),
            ("do", ch.VENT),
        ],
        {"reference": "differential"},
        DifferentialPressure(10, "kPa"),
    ),
    Model(
        "siglent_sdg",
        "SiglentSdg",
        Identity("SDG1025", "SDG10GA1234567", "1.01.01.39R5"),
        [
            ("set", ch.FREQUENCY, Frequency(50, "Hz")),
            ("do", ch.OUTPUT_ON),
            ("set", ch.PULSE_FREQUENCY, Frequency(1000, "Hz")),
            ("set", ch.PULSE_COUNT, Number(1)),
            ("do", ch.BURST),
            ("do", ch.OUTPUT_OFF),
        ],
    ),
    Model(
        "keysight_53220a",
        "Keysight53220A",
        Identity("53220A", "MY63260252", "03.02-1924.2831-3.15-4.16-127-159-35"),
        [("read", ch.FREQUENCY, Frequency(499_996.241_899_865, "Hz"))],
        shown=Frequency(500, "kHz"),
    ),
    Model(
        "keithley_2400",
        "Keithley2400",
        Identity("2400", "1033388", "C27   Feb  4 2004 14:58:04/A02  /K/H"),
        SOURCING,
    ),
    Model("yokogawa_gs200", "YokogawaGs200", Identity("GS210", "91T810991", "2.02"), SOURCING),
]
every_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.module)


def play(model, example, answer, spelling):
    for command in example.get("given", ()):
        assert answer(command) == "", command
    for exchange in example["exchanges"]:
        reply = answer(exchange.get(spelling, exchange["q"]))
        printed = exchange["r"] + model.endings["r"] if "r" in exchange else ""
        if exchange.get("digits") == "any":
            reply, printed = (re.sub(r"\d", "0", text) for text in (reply, printed))
        assert reply == printed, example["source"]


@every_model
def test_driver_and_emulator_keep_to_the_printed_exchanges(model, tmp_path):
    assert model.data["printed"]
    for example in model.data["printed"]:
        assert example["source"]
        if example.get("only") != "emulator":
            play(model, example, model.definition(tmp_path), "q")
        if example.get("only") != "definition":
            play(model, example, model.emulator(), "printed_as")
    definition, emulator = model.definition(tmp_path), model.emulator()
    for command in model.commands_of_a_session(tmp_path):
        reply = definition(command)
        assert REFUSAL not in reply, command
        assert bool(emulator(command)) == bool(reply), command


def without_value(command):
    """An SDG names its parameter after the header."""
    return re.match(r"\S+( [A-Z_]+(?=,)| MTRIG)?", command)[0]


@every_model
def test_the_docs_list_the_commands_that_no_exchange_covers(model, tmp_path):
    printed = [exchange["q"] for each in model.data["printed"] for exchange in each["exchanges"]]
    sent = model.commands_of_a_session(tmp_path)
    uncovered = set(map(without_value, sent)) - set(map(without_value, printed))
    page = (ROOT / "docs/setup/drivers.md").read_text(encoding="utf-8")
    (listed,) = re.findall(rf"^\| `{model.path.name}` \|.*\|(.*)\|$", page, re.M)
    assert set(re.findall("`(.+?)`", listed)) == uncovered


def test_the_definitions_go_to_a_new_laboratory():
    assert {f"sim/definitions/{model.path.name}" for model in MODELS} <= set(starter())
