"""lab2's emulators behind loopback sockets and ptys, for a station with `simulate` off."""

import os
import re
import select
import socket
import threading
import time
from datetime import timedelta

from laboratories import ROOT

from poverka import Clock
from poverka.lab.laboratory import find_laboratory
from poverka.lab.station import load_station
from poverka.run.preparation import draft
from poverka.simulation.simulated_bench import SimulatedBench, model_class

LABORATORY = find_laboratory(ROOT)
CODE = "73915846"


class HastyClock(Clock):
    """Real time, in which a long wait is jumped over."""

    skipped = 0.0

    def seconds(self):
        return super().seconds() + self.skipped

    def now(self):
        return super().now() + timedelta(seconds=self.skipped)

    def sleep(self, seconds):
        time.sleep(waited := min(max(seconds, 0), 0.002))
        self.skipped += max(seconds - waited, 0)


class WiredBench:
    """`spoil[instrument]` may change the bytes that reach it. `heard` keeps them."""

    def __init__(self, folder, clock):
        self.folder, self.spoil, self.heard = folder, {}, {}
        text = (ROOT / "stations/lab2.toml").read_text("utf-8")
        text = re.sub(r"(?m)^(simulate|example) = true$", "", text)
        self.text = 'register_file = "register.toml"\n' + text.replace(
            'supplier_code = "0"', f'supplier_code = "{CODE}"'
        )
        register = (ROOT / "instruments/register.toml").read_text("utf-8")
        # The emulator is of this model, and only a simulated one may differ from its papers.
        register = register.replace("example = true", "").replace("SDG1025", "SDG1032X")
        (folder / "register.toml").write_text(register, "utf-8")
        self._far_ends, self._files = {}, []
        for key, wired in self.station().instruments.items():
            if wired.wiring:
                self._rewire(key, wired.wiring)
        station = self.station()
        procedure = LABORATORY.procedure_in(ROOT / "procedures/ek270")
        passport = draft(LABORATORY, station, procedure, None).passport
        self.model = model_class(LABORATORY, "ek270")(passport, clock, 0, {})
        rig = SimulatedBench(LABORATORY, self.model, station, tcp=False)
        self.emulators = {}
        for key in self._far_ends.values():
            wired = station.instruments[key]
            module, name = wired.driver_name.replace(
                "instruments.drivers.", "sim.emulators."
            ).split(":")
            serial = (wired.entry or passport).serial
            self.emulators[key] = getattr(LABORATORY.module(module), f"{name}Emulator")(
                rig.device(key), wired.settings, wired.wiring, clock, serial
            )
        self._stop, self._stopped = socket.socketpair()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def _rewire(self, key, wiring):
        if wiring.kind == "visa":
            far_end = socket.create_server(("127.0.0.1", 0))
            link = f'visa = "TCPIP0::127.0.0.1::{far_end.getsockname()[1]}::SOCKET"'
        else:
            import tty

            far_end, near_end = os.openpty()
            tty.setraw(near_end)
            self._files += [far_end, near_end]
            # A pty carries neither seven bits nor parity.
            line = f"{wiring.serial_line.baud} 8N1"
            link = f'{wiring.kind} = "{os.ttyname(near_end)}", line = "{line}"'
            link += f", address = {wiring.address}" if wiring.address else ""
        self._far_ends[far_end] = key
        table = rf"(\[instruments\.{key}\]\n[^\[]*?link = ).*"
        self.text = re.sub(table, rf"\1{{ {link} }}", self.text)

    def station(self):
        (self.folder / "wired.toml").write_text(self.text, "utf-8")
        return load_station(LABORATORY, str(self.folder / "wired.toml"))

    def _reply(self, key, data):
        self.heard[key] = self.heard.get(key, b"") + data
        return self.emulators[key].receive(self.spoil.get(key, bytes)(data))

    def _serve(self):
        clients = {}
        while True:
            ready = select.select([self._stopped, *self._far_ends, *clients], [], [])[0]
            for end in ready:
                if isinstance(end, int):
                    os.write(end, self._reply(self._far_ends[end], os.read(end, 4096)))
                elif end in self._far_ends:
                    client = end.accept()[0]
                    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    clients[client] = self._far_ends[end]
                elif end in clients and not self._talk(end, clients[end]):
                    del clients[end]
                    end.close()
            if self._stopped in ready:
                break
        for client in clients:
            client.close()

    def _talk(self, client, key):
        try:
            data = client.recv(4096)
            if hasattr(socket, "TCP_QUICKACK"):  # or the next write waits 40 ms
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
            client.sendall(self._reply(key, data))
        except ConnectionError:
            return False
        return bool(data)

    def close(self):
        self._stop.close()
        self._thread.join()
        for end in (self._stopped, *self._far_ends):
            if not isinstance(end, int):
                end.close()
        for descriptor in self._files:
            os.close(descriptor)
