"""Makes this folder a laboratory."""

from pathlib import Path

from poverka import Laboratory

pytest_plugins = ["poverka.plugin"]

laboratory = Laboratory(
    root=Path(__file__).parent,
    stations="stations",
    register="instruments/register.toml",
    templates="reports/templates",
    archive="reports/archive",
    procedures="procedures",
    benches="sim.benches",
    emulators="sim.emulators",
)
