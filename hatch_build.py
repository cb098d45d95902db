"""Copies the laboratory into the wheel. A `force-include` of folders would take their litter."""

import runpy
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class StarterHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        root = Path(self.root)
        contents = runpy.run_path(str(root / "poverka" / "scaffold" / "contents.py"))
        for name, path in contents["laboratory_files"](root).items():
            build_data["force_include"][str(path)] = f"poverka/starter/{name}"
