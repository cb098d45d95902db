"""Modules of the starter laboratory that moved after 0.2.0. Each answers to both its names.

The file may lie in either place: an update leaves one that the laboratory has edited where it is.
"""

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

_PACKAGE = "instruments"
_INTO_FOLDER = {
    "drivers": "computer_clock druck_pace drycal ek270 ek270_modbus fluke_1502a fluke_7341"
    " generic_modbus generic_scpi ivtm7 keithley_2400 keysight_53220a mensor_cpc mit8"
    " siglent_sdg vaisala_hmp vaisala_ptu300 yokogawa_gs200",
    "drivers.families": "channel_map current_source pressure_controller",
    "protocols": "dialogue drycal_record hart iec62056 lis200 modbus_registers replies scpi",
}
_RENAMED = {
    "channels": "channel_lists.bench",
    "ek270_channels": "channel_lists.ek270",
    "proving_channels": "channel_lists.proving",
    "rig_channels": "channel_lists.rig",
    "ek270_registers": "protocols.ek270.registers",
    "ek270_settings": "protocols.ek270.settings",
    "ek270_writing": "protocols.ek270.writing",
}
_PLACES = {n: f"{folder}.{n}" for folder, names in _INTO_FOLDER.items() for n in names.split()}

NEW_NAME = {f"{_PACKAGE}.{old}": f"{_PACKAGE}.{new}" for old, new in (_PLACES | _RENAMED).items()}
OTHER_NAME = NEW_NAME | {new: old for old, new in NEW_NAME.items()}


def file_of(module: str) -> str:
    return module.replace(".", "/") + ".py"


def keep_released_imports() -> None:
    """Lets `instruments.ek270` and the other names of 0.2.0 be imported from their new folders."""
    if _BY_OTHER_NAME not in sys.meta_path:
        sys.meta_path.append(_BY_OTHER_NAME)  # last, so it never hides a file


class _ByOtherName:
    """Remembers nothing: a recheck imports several versions of a laboratory in one process."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in OTHER_NAME:
            return None
        roots = (Path(folder).parent for folder in sys.modules[_PACKAGE].__path__)
        if any((root / file_of(OTHER_NAME[name])).is_file() for root in roots):
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(OTHER_NAME[module.__name__])


_BY_OTHER_NAME = _ByOtherName()
