"""`python speed_profile.py RESULT.json PYTEST_ARGUMENTS…`: where a run's CPU time goes.

It samples: cProfile would make the many small calls seem several times dearer than they are.
"""

import json
import signal
import sys
import time
from collections import Counter
from pathlib import Path
from types import FrameType

# The innermost frame that has one of these in its file's name decides.
_STAGES = {
    "<frozen importlib": "Imports",
    "/documents/pdf.py": "PDF",
    "/documents/protocol": "PDF",
    "/documents/allure": "Allure results",
    "/archive/results.py": "Record and seal",
    "/journal/record.py": "Record and seal",
    "/sim/": "Physics and emulators",
    "/poverka/links/": "Links",
    "/poverka/operator/": "Terminal",
    "/bench/verification.py": "Checks and their journal",
    "/bench/readings.py": "Readings and their journal",
    "/poverka/bench/": "Procedures, settling and drivers",
    "/poverka/run/": "Procedures, settling and drivers",
    "/procedures/": "Procedures, settling and drivers",
}
# These serve several stages, and count towards the one that called them.
_SHARED = ("/journal/events.py", "/bench/exhibits.py")
_REST = "pytest, and reading the laboratory's files"


def _stage(frame: FrameType | None) -> str:
    while frame:
        name = frame.f_code.co_filename
        stage = next((stage for part, stage in _STAGES.items() if part in name), None)
        if stage and not name.endswith(_SHARED):
            return stage
        frame = frame.f_back
    return _REST


def main() -> int:
    microseconds: Counter[str] = Counter()
    counted = 0

    def sample(_: int, frame: FrameType | None) -> None:
        nonlocal counted
        # By the clock and not by the count: no signal is handled while typst compiles.
        before, counted = counted, time.process_time_ns() // 1000
        microseconds[_stage(frame)] += counted - before

    signal.signal(signal.SIGPROF, sample)
    signal.setitimer(signal.ITIMER_PROF, 0.004, 0.004)
    import pytest

    code = pytest.main(sys.argv[2:])
    signal.setitimer(signal.ITIMER_PROF, 0)
    Path(sys.argv[1]).write_text(json.dumps(microseconds), "utf-8")
    return int(code)


if __name__ == "__main__":
    sys.exit(main())
