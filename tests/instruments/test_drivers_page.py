"""The examples in docs/setup/drivers.md are settings that their drivers take."""

import re
import tomllib
from importlib import import_module
from pathlib import Path

import pytest

from poverka.links.wiring import Wiring

PAGE = (Path(__file__).parents[2] / "docs/setup/drivers.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "example", re.findall(r"```toml\n(.*?)```", PAGE, re.S), ids=lambda text: text.split()[0]
)
def test_example(example: str) -> None:
    (table,) = tomllib.loads(example)["instruments"].values()
    module, name = table["driver"].split(":")
    driver = getattr(import_module(module), name)
    assert driver.settings_model.model_validate(table["settings"]).model_fields_set
    assert Wiring.model_validate(table["link"]).kind in driver.links
