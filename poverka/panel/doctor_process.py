"""The doctor's visit on the panel's behalf: `python -m` this, in the laboratory, with a folder."""

import signal
import sys
import threading
import time
from datetime import date
from pathlib import Path
from typing import Any

from poverka import interrupts
from poverka.commissioning.doctor import Doctor
from poverka.commissioning.findings import Finding, Findings
from poverka.commissioning.papers import jobs_for
from poverka.errors import PoverkaError
from poverka.lab.laboratory import find_laboratory
from poverka.lab.station import load_station
from poverka.panel import handover
from poverka.panel.readiness import ORDER, STOP
from poverka.text import Text

_POLL_SECONDS = 0.1
_NO_UNIT = Text(
    "Эталоны в порядке, а поверяемый прибор не отвечает как следует. Подключён ли он?",
    "The standards are in order, but the unit does not answer as it should. Is it connected?",
)


def visit(name: str, simulate: bool, archive: str) -> dict[str, Any]:
    laboratory, findings = find_laboratory(Path.cwd()), Findings()
    station = load_station(laboratory, name, simulate=simulate)
    Doctor(laboratory, station, findings).visit(Path(archive), date.today())
    jobs = jobs_for(laboratory, station, None)
    units = {station.roles.get(role.name) for job in jobs for role in job.roles if role.is_unit}
    return verdict(findings, {unit for unit in units if unit})


def verdict(findings: Findings, units: set[str]) -> dict[str, Any]:
    """`units` are the instruments under verification, which may not be on the bench yet."""
    state, summary = "ready", Text("Стенд готов.", "The bench is ready.")
    if findings.broken_off:
        state, summary = "unknown", findings.summary()
    elif any(_instrument(fault) not in units for fault in findings.faults):
        state = "faulty"
        summary = Text("Стенд не готов. ", "The bench is not ready. ") + findings.summary()
    elif findings.faults:
        state, summary = "no_unit", _NO_UNIT
    return {
        "state": state,
        "summary": summary.words(),
        "faults": [_line(fault) for fault in findings.faults],
        "others": [_line(each) for each in findings.all if each.level != "fault"],
    }


def _instrument(fault: Finding) -> str:
    return fault.step.instrument if fault.step else fault.text.en.partition(":")[0]


def _line(finding: Finding) -> dict[str, str]:
    line, here = finding.line(), str(Path.cwd() / "_")[:-1]
    return {"ru": line.ru.replace(here, ""), "en": line.en.replace(here, "")}


def _obey(stop: Path) -> None:
    """Windows cannot send a Ctrl-C to one process, and a kill could leave a unit's lock open."""
    while not stop.exists():
        time.sleep(_POLL_SECONDS)
    signal.raise_signal(signal.SIGINT)


def main(folder: Path) -> None:
    with interrupts.watching():
        threading.Thread(target=_obey, args=(folder / STOP,), daemon=True).start()
        try:
            ending = visit(**handover.read(folder, ORDER))
        except PoverkaError as error:
            ending = {"state": "unknown", "summary": error.message.words()}
        handover.write(folder, handover.ENDING, ending)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
