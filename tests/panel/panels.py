"""A panel started as a user starts it, and spoken to as its page does."""

import http.client
import json
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

from laboratories import Lab, environment
from toy import Toy

PATIENCE = 90


def until(look):
    deadline = time.monotonic() + PATIENCE
    while not (found := look()):
        assert time.monotonic() < deadline, "it never came"
        time.sleep(0.15)
    return found


def add_training_station(lab, original):
    text = (lab.root / "stations" / f"{original}.toml").read_text("utf-8")
    lab.write(f"stations/{original}-training.toml", "simulated_operator = false\n" + text)


class Panel:
    def __init__(self, process, output, archive):
        self.process, self.output, self.archive = process, output, archive
        self.url = until(self._address)
        self.port, self.token = urlsplit(self.url).port, self.url.partition("token=")[2]

    def _address(self):
        found = re.search(r"(http://\S+)\n", self.printed)
        assert found or self.process.poll() is None, self.printed
        return found and found[1]

    @property
    def printed(self):
        return self.output.read_text("utf-8", "replace")

    def request(self, path, body=None, **headers):
        link = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        headers = {"X-Panel-Token": self.token, "Content-Type": "application/json"} | headers
        content = None if body is None else json.dumps(body)
        link.request("GET" if body is None else "POST", path, content, headers)
        reply = link.getresponse()
        data = reply.read()
        link.close()
        return reply.status, json.loads(data) if "json" in reply.headers["Content-Type"] else data

    def view(self):
        return self.request("/api/run")[1]

    def prompt(self):
        return until(lambda: self.view().get("prompt"))

    def ended(self):
        return until(lambda: (v := self.view())["phase"] in ("finished", "refused") and v)

    def records(self):
        return [json.loads(p.read_text("utf-8")) for p in sorted(self.archive.rglob("record.json"))]


@contextmanager
def started(lab, folder, *words, stdin=subprocess.DEVNULL):
    output, archive = folder / "output.txt", folder / "archive"
    with output.open("wb") as file:
        process = subprocess.Popen(
            [sys.executable, "-m", *words, f"--archive={archive}"],
            cwd=lab.root,
            env=environment(PYTHONUNBUFFERED="1"),
            stdin=stdin,
            stdout=file,
            stderr=file,
        )
    try:
        yield Panel(process, output, archive)
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()


TRIAL = """
bath.set(channels.TEMPERATURE, TEN)
shown = gauge.read(channels.TEMPERATURE)
verification.inspect("whole", Text("Корпус цел", "The case is whole"))
verification.check("Δt", shown - TEN, limit=ONE, columns={Text("Точка", "Point"): TEN})
"""


def typed_laboratory(scratch):
    """A real bench that is worked by hand, with a procedure that waits for nothing."""
    toy = Toy(Lab.copy(scratch)).trial(TRIAL).make_real()
    toy.lab.edit("stations/toy.toml", 'language = "en"', 'language = "ru"')
    return toy
