"""The serial instruments' drivers and emulators, both held to the exchanges that are in print.

An `[[exchange]]` in printed/ has a `request` and its `reply`, with their `source` and, for a
manual, `page`. `reads` is what the reply means: the emulator is given those values, and the driver
must arrive at them, after the actions in `does`, or else fail with the words in `fails`. `before`
and `emulator` put the emulator in the example's state. `driver_sends` is the start of the driver's
request where that is not the printed one.
"""

import re
import tomllib
from contextlib import nullcontext
from importlib import import_module
from pathlib import Path

import pytest
import yaml
from test_driver_contract import Recorder

from instruments.channel_lists import bench as channels
from instruments.drivers.fluke_1502a import Fluke1502A
from instruments.drivers.fluke_7341 import Fluke7341
from poverka import BenchError, Identity, Settings, Temperature
from poverka.links.opening import open_link
from poverka.links.wiring import Wiring
from poverka.testing import VirtualClock, emulated
from sim.emulators.fluke_1502a import Fluke1502AEmulator
from sim.emulators.fluke_7341 import Fluke7341Emulator

PRINTED = Path(__file__).with_name("printed")
DEFINITIONS = Path(__file__).parents[2] / "sim" / "definitions"
SERIAL = ("drycal", "ivtm7", "vaisala_hmp", "vaisala_ptu300")
AT_REST = {
    "air_temperature": "20 °C",
    "temperature": "20 °C",
    "absolute_pressure": "100 kPa",
    "flow": "1 L/min",
}


def exchanges():
    for module in SERIAL:
        file = tomllib.loads((PRINTED / f"{module}.toml").read_text(encoding="utf-8"))
        for number, exchange in enumerate(file.pop("exchange"), start=1):
            yield pytest.param(module, file | exchange, id=f"{module}-{number}")


def classes(module, name):
    driver = getattr(import_module(f"instruments.drivers.{module}"), name)
    return driver, getattr(import_module(f"sim.emulators.{module}"), f"{name}Emulator")


def values(texts):
    kinds = {name: getattr(channels, name.upper()).kind for name in texts}
    return {n: text if kinds[n] is str else kinds[n].parse(text) for n, text in texts.items()}


@pytest.mark.parametrize("side", ["driver", "emulator"])
@pytest.mark.parametrize(("module", "printed"), list(exchanges()))
def test_a_printed_exchange(module, printed, side):
    driver, emulator = classes(module, printed["driver"])
    encode = bytes.fromhex if printed.get("hexadecimal") else str.encode
    request, reply = encode(printed["request"]), encode(printed["reply"])
    reads = values(printed.get("reads", {}))
    made, heard = [], []

    class AsPrinted(emulator):
        """It gives the driver the printed reply, and emulates only the rest of the session."""

        def power_on(self):
            super().power_on()
            made.append(self)

        def receive(self, data):
            if data.upper().startswith(encode(printed.get("driver_sends", "")) or request.upper()):
                heard.append(data)
                return reply
            return super().receive(data)

    shown = {name: value for name, value in reads.items() if side == "emulator" and name != "cell"}
    device = Recorder(values(AT_REST) | shown)
    settings, serial = printed.get("settings"), printed.get("serial", "1")
    with emulated(driver, AsPrinted, device, settings, serial=serial) as instrument:
        if side == "emulator":
            vars(made[0]).update(printed.get("emulator", {}))
            for earlier in printed.get("before", []):
                emulator.receive(made[0], encode(earlier))
            answer = emulator.receive(made[0], request).removeprefix(request + b"\n")  # its echo
            ignored = printed.get("ignore", "").encode()
            assert re.sub(ignored, b"", answer) == re.sub(ignored, b"", reply)
            return
        fails = printed.get("fails")
        with pytest.raises(BenchError, match=fails) if fails else nullcontext():
            instrument.identify()
            for action in printed.get("does", []):
                getattr(instrument, f"do_{action}")()
        for name, value in reads.items():
            found = getattr(instrument, f"read_{name}")()
            assert found == value or abs((found - value).value) < 1e-4
        assert heard


@pytest.mark.parametrize("module", SERIAL)
def test_the_docs_list_the_requests_that_no_exchange_covers(module):
    file = tomllib.loads((PRINTED / f"{module}.toml").read_text(encoding="utf-8"))
    driver, emulator = classes(module, file["driver"])
    sent = set()

    class Heard(emulator):
        def receive(self, data):
            sent.add(data.hex(" ") if file.get("hexadecimal") else data.decode())
            return super().receive(data)

    device = Recorder(values(AT_REST | {"humidity": "50 %", "atmospheric_pressure": "100 kPa"}))
    with emulated(driver, Heard, device) as instrument:
        instrument.identify()
        for prefix in ("do_", "read_"):
            for name in filter(lambda name: name.startswith(prefix), dir(driver)):
                getattr(instrument, name)()
    uncovered = {s.upper() for s in sent} - {each["request"].upper() for each in file["exchange"]}
    page = (Path(__file__).parents[2] / "docs/setup/drivers.md").read_text(encoding="utf-8")
    (cell,) = re.findall(rf"^\| `{module}.toml` \|.*\|(.*)\|$", page, re.M)
    listed = sorted(re.findall("`(.+?)`", cell.upper()))
    assert len(listed) == len(uncovered), uncovered
    assert all(map(str.startswith, sorted(uncovered), listed)), uncovered


@pytest.mark.parametrize("side", ["driver", "emulator"])
@pytest.mark.parametrize(
    ("driver", "emulator", "identity", "celsius"),
    [
        (Fluke1502A, Fluke1502AEmulator, Identity("1502A", "6A1202", "1.10"), 25),
        (Fluke7341, Fluke7341Emulator, Identity("7341", None, "1.00"), 55.69),
    ],
)
def test_a_pyvisa_sim_definition(driver, emulator, identity, celsius, side):
    path = DEFINITIONS / f"{driver.__module__.rpartition('.')[2]}.yaml"
    (device,) = yaml.safe_load(path.read_text(encoding="utf-8"))["devices"].values()
    printed = {each["q"]: each.get("r") for each in device["dialogues"]}
    wiring = Wiring(visa="ASRL1::INSTR", backend=f"{path}@sim", line="2400 8N1")
    temperature = Temperature(celsius, "°C")
    if side == "emulator":
        bench = Recorder({"temperature": temperature})
        bench.set = lambda name, value: None  # the bath has not reached its set point yet
        far_end = emulator(bench, Settings(), wiring, VirtualClock(), identity.serial)
        far_end.answer("u=c")
        for request, reply in printed.items():
            # It is left in full duplex, so the request comes back first.
            assert far_end.answer(request).split("\r\n") == [request, *filter(None, [reply])]
        return
    link, sent = open_link(wiring), set()
    write = link.write
    link.write = lambda data: (sent.add(data.decode().removesuffix("\r")), write(data))
    try:
        instrument = driver(link, Settings(), VirtualClock())
        assert instrument.identify() == identity
        assert instrument.read_temperature() == temperature
        if instrument.can("set", "temperature"):
            instrument.set_temperature(Temperature(150, "°C"))
    finally:
        link.close()
    assert sent == set(printed)
