"""A toy procedure, to try the framework's rules on."""

import textwrap

PROCEDURE = """
import os, signal
import pytest
from instruments.channel_lists import bench as channels
from poverka import *

TEN, ONE = Temperature(10, "°C"), TemperatureDifference(1, "K")
TOY = Procedure(
    name="toy", title=Text("Игрушка", "Toy"), methodology="M-1", version="1",
    passport=Passport, options=Settings, batches=True,
    room=[RoomLimit("room", channels.HUMIDITY, Percent(30, "%"), Percent(80, "%"))],
    roles=lambda passport, options: [
        Role("gauge", Text("прибор", "gauge"), is_unit=True),
        Role("bath", Text("термостат", "bath"), sets=[Need(channels.TEMPERATURE, [TEN])]),
    ],
)

def good(verification):
    verification.check("x", Number(0), limit=Number(1))

def bad(verification):
    verification.check("x", Number(2), limit=Number(1))

@TOY.operation("10", ru="Последняя", en="Last")
def test_last(verification):
    good(verification)

@TOY.operation("1", ru="Первая", en="First")
def test_first(verification):
    good(verification)

@TOY.operation("2", ru="Опыт", en="Trial")
{decorator}
def test_trial(verification, gauge, bath, bench, operator):
{body}
"""
MODEL = """
from poverka import *
from poverka.simulation import BenchModel

class Model(BenchModel):
    def roles(self):
        return dict.fromkeys(["gauge", "bath", "room"], self)
    def for_unit(self, passport, seed, faults):
        return self
    def person(self):
        return self
    def read_humidity(self):
        return Percent(50 if self.clock.seconds() < 3600 else 90, "%")
    def read_temperature(self):
        return Temperature(10, "°C")
    def set_temperature(self, value):
        pass
"""
STATION = """
simulate = true
language = "en"
register_file = "../toy_register.toml"
laboratory.name = "Laboratory"
roles = { gauge = "gauge", bath = "bath", room = "room" }
[instruments]
gauge = { driver = "operator" }
bath = { driver = "operator", standard = "bath" }
room = { driver = "operator", standard = "room" }
"""
REGISTER = """
[bath]
name = "Bath"
model = "B-1"
serial = "1"
certificate = "1"
valid_until = 2099-12-31
ranges = [{ channel = "temperature", low = "0 °C", high = "50 °C" }]
[room]
name = "Hygrometer"
model = "H-1"
serial = "2"
certificate = "2"
valid_until = 2099-12-31
ranges = [{ channel = "humidity", low = "0 %", high = "100 %" }]
"""


class Toy:
    def __init__(self, lab):
        self.lab = lab
        lab.write("procedures/toy/__init__.py", "")
        passport = 'model = "T-1"\nserial = "7/../*"\nowner = "Owner"\n'
        lab.write("procedures/toy/example.toml", "example = true\n" + passport)
        lab.write("unit.toml", passport)
        lab.write("sim/benches/toy.py", MODEL)
        lab.write("stations/toy.toml", STATION)
        lab.write("toy_register.toml", REGISTER)
        self.trial("good(verification)")

    def trial(self, body, decorator=""):
        body = textwrap.indent(textwrap.dedent(body), "    ")
        self.lab.write(
            "procedures/toy/test_toy.py", PROCEDURE.format(body=body, decorator=decorator)
        )
        return self

    def make_real(self):
        self.lab.edit("stations/toy.toml", "simulate = true", "")
        return self

    def run(self, *arguments, **variables):
        return self.lab.pytest("procedures/toy", "--station=toy", *arguments, **variables)
