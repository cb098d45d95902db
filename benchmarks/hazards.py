"""What is still dangerous or altered on a simulated bench when its run lets go of it.

It looks at the physical model, and not at what the run says that it did.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from poverka.simulation.simulated_bench import SimulatedBench

# The zero correction is meant to stay in the corrector.
_LASTING = {"dp_correction"}
_ROOM_KELVINS = (288, 298)


def report_to(path: Path) -> None:
    """Call it in the run's process. The file gets a list of the hazards, as JSON."""
    opened, closed = SimulatedBench.__init__, SimulatedBench.close
    as_found: dict[str, Any] = {}

    def open_rig(rig: SimulatedBench, *arguments: Any, **options: Any) -> None:
        opened(rig, *arguments, **options)
        if corrector := getattr(rig.model, "corrector", None):
            as_found.update(corrector.memory)

    def close_rig(rig: SimulatedBench) -> None:
        path.write_text(json.dumps(list(hazards(rig.model, as_found))))
        closed(rig)

    SimulatedBench.__init__, SimulatedBench.close = open_rig, close_rig  # type: ignore[method-assign, assignment]


def hazards(model: object, as_found: dict[str, Any]) -> Iterator[str]:
    for name, part in vars(model).items():
        state = getattr(part, "__dict__", {})
        if getattr(type(part), "vented", None) and not part.vented:
            yield f"{name}: under pressure"
        for flag in ("output_on", "lock_open", "evacuated", "supply", "section", "set_flow"):
            if state.get(flag):
                yield f"{name}: {flag}"
        if name == "rig" and part.open:
            yield "rig: nozzles open"
        if name == "bath" and not _ROOM_KELVINS[0] < part.set_point < _ROOM_KELVINS[1]:
            yield "bath: not set back"
        for setting, value in state.get("memory", {}).items():
            if setting not in _LASTING and value != as_found[setting]:
                yield f"{name}: {setting} not restored"
