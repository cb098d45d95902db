"""Several EK270s on one RS-485 line."""

from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from test_ek270 import BREAK, HELLO, MODE, ONE_BAR, PRESSURE, SERIAL, scripted
from test_ek270_emulator import NITROGEN, Corrector, command, emulator

from instruments.channel_lists import ek270 as ch
from instruments.drivers.ek270 import Ek270
from instruments.protocols.ek270.settings import Ek270Settings
from poverka import AbsolutePressure, InputError, Percent
from poverka.bench.connection import connect
from poverka.clock import VirtualClock
from poverka.lab.laboratory import find_laboratory
from poverka.lab.station import Wired, load_station
from poverka.links.wire_log import WireLog
from poverka.links.wiring import Wiring
from poverka.simulation import Emulator
from poverka.simulation.loopback import LoopbackServer
from poverka.simulation.simulated_bench import open_real


class Line(Emulator):
    """Every device hears all that the host sends. A two-wire adapter also hands it back."""

    def __init__(self, devices, echo):
        self.devices, self.echo = devices, echo

    def receive(self, data):
        return data * self.echo + b"".join(device.receive(data) for device in self.devices)


@pytest.mark.parametrize(("given", "address"), [(None, None), ("007", "7"), ("00", "0")])
def test_leading_zeros_make_no_other_address(given, address):
    assert Ek270.bus_address(Ek270Settings(device_address=given)) == address


def test_a_batch_shares_the_port_and_differs_in_the_address(tmp_path):
    def second_place(address):
        path = tmp_path / "bus.toml"
        path.write_text(
            'laboratory.name = "L"\nroles.corrector = "ek"\n[instruments.ek]\n'
            'driver = "instruments.drivers.ek270:Ek270"\nlink.serial = "COM3"\n'
            'settings = { device_address = "1", wake_up = true }\n'
            f'more_settings = [{{ device_address = "{address}" }}]\n'
        )
        station = load_station(find_laboratory(Path(__file__).parents[2]), str(path))
        return station.at_position(["ek"], 2).instruments["ek"]

    second = second_place("2")
    assert (second.wiring.serial, second.bus_address) == ("COM3", "2")
    assert second.settings.wake_up
    with pytest.raises(InputError, match="the one address 1"):
        second_place("01")


def test_leaving_signs_off_and_the_next_call_signs_on_at_the_opening_rate():
    once = [HELLO[1], MODE[1], SERIAL[1], PRESSURE[1], b"", b""]
    driver = scripted(once * 2, baud=300, device_address="2")
    for _ in range(2):
        assert driver.read(ch.PRESSURE) == ONE_BAR
        driver.leave_line()
        driver.leave_line()
    talk = [300, b"/?2!\r\n", MODE[0], 19200, SERIAL[0], PRESSURE[0]]
    assert driver.port.log == [*talk, 19200, BREAK[0], 19200, BREAK[0], 300] * 2


@pytest.mark.parametrize("echo", [False, True])
def test_two_correctors_take_turns_on_one_port(echo, tmp_path):
    units = {"1": Corrector(), "2": Corrector()}
    units["2"].values["pressure"] = AbsolutePressure(2, "bar")
    before = {address: dict(unit.values) for address, unit in units.items()}
    devices = [emulator(units[at], device_address=at, supplier_code=at * 6) for at in units]
    devices[1].serial = "0002"
    clock = VirtualClock()
    with ExitStack() as stack:
        wire = stack.enter_context(closing(WireLog(clock)))
        wire.attach(tmp_path / "wire.log")
        server = stack.enter_context(closing(LoopbackServer(Line(devices, echo))))
        wiring = Wiring(serial=f"socket://127.0.0.1:{server.port}", echo=echo)

        def connected(device):
            name = f"unit-{device.serial}"
            wired = Wired(name, "", Ek270, device.settings, wiring, {}, frozenset(), False)
            return stack.enter_context(closing(connect(wired, clock, open_real, wire)))

        first, second = map(connected, devices)
        assert (first.identity.serial, second.identity.serial) == ("0001", "0002")
        first.do(ch.OPEN_LOCK)
        assert second.read(ch.PRESSURE) == before["2"]["pressure"]
        first.set(NITROGEN, Percent(1.5, "%"))
        assert (units["1"].values["supplier_lock"], units["2"].values) == ("open", before["2"])
        second.do(ch.OPEN_LOCK)
        assert first.read(ch.PRESSURE) == before["1"]["pressure"]
    assert units["1"].values == before["1"] | {"nitrogen": Percent(1.5, "%")}
    assert units["2"].values == before["2"]
    for device in devices:
        request = f"/?{device.settings.device_address}!\r\n\x06061\r\n".encode()
        assert b"(#0018)" in device.receive(request + command("R1 4:170.0(1)"))
    log = (tmp_path / "wire.log").read_text("utf-8")
    assert "3:171.0(****" in log
    assert "4:170.0(0)" in log
    assert "(111111" not in log
    assert "(222222" not in log
