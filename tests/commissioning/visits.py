"""The doctor in this process, with a verifier who answers from a script."""

from dataclasses import replace
from datetime import date

from wired_bench import LABORATORY

from poverka import interrupts
from poverka.commissioning.doctor import Doctor
from poverka.commissioning.findings import Findings
from poverka.lab.station import load_station


class Verifier:
    """Says yes, but to a question that holds a key of `script`. A callable there is called."""

    def __init__(self, script=None):
        self.script, self.asked = script or {}, []

    def answer(self, prompt):
        self.asked.append(prompt.text.en)
        answer = next((v for k, v in self.script.items() if k in prompt.text.en), "yes")
        return answer() if callable(answer) else answer

    def __getattr__(self, name):
        return lambda *shown: None


class Visit:
    def __init__(self, station, archive, verifier=None, listener=lambda finding: None, **options):
        if isinstance(station, str):
            station = replace(load_station(LABORATORY, station), simulated_operator=False)
        self.findings = Findings(listener)
        doctor = Doctor(LABORATORY, station, self.findings, **options)
        with interrupts.watching():
            self.path = doctor.visit(archive, date.today(), verifier)
        self.seconds = doctor.clock.seconds()
        self.report = self.path.read_text("utf-8")
        self.faults = [fault.line().en for fault in self.findings.faults]

    def steps(self, level):
        steps = (each.step for each in self.findings.all if each.level == level and each.step)
        return {f"{step.instrument} {step.verb} {step.name}" for step in steps}
