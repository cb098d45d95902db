"""The pytest plugin. A laboratory's `conftest.py` loads it, so no other project ever does."""

import gc
from functools import partial
from pathlib import Path

import pytest

from poverka.lab.laboratory import Laboratory
from poverka.plugin.options import add_options
from poverka.plugin.selection import Selector
from poverka.streams import tolerate_any_output


def pytest_addoption(parser: pytest.Parser, pluginmanager: pytest.PytestPluginManager) -> None:
    # Where pytest loads no plugin by itself, Allure's decorators would silently do nothing.
    if not pluginmanager.is_blocked("allure_pytest"):
        from allure_pytest import plugin

        if not pluginmanager.is_registered(plugin):
            pluginmanager.register(plugin, "allure_pytest")
    add_options(parser, with_alluredir=pluginmanager.is_blocked("allure_pytest"))


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config: pytest.Config) -> None:
    laboratory = _laboratory(config)
    if config.pluginmanager.has_plugin("poverka-recheck"):
        config.option.allure_report_dir = None  # the laboratory's `addopts` may name one
        return
    if laboratory is None:
        return
    option = config.option
    folder = laboratory.procedures_folder
    paths = [(config.invocation_params.dir / arg.split("::")[0]).resolve() for arg in config.args]
    of_procedures = any(
        path.is_relative_to(folder) or folder.is_relative_to(path) for path in paths
    )
    if option.help or option.showfixtures or option.show_fixtures_per_test or option.collectonly:
        tolerate_any_output()
        if of_procedures:
            config.pluginmanager.register(Selector(laboratory))
    elif option.station or option.resume or of_procedures:
        _spare_the_collector(config)
        from poverka.plugin.session import VerificationSession

        config.pluginmanager.register(selector := Selector(laboratory))
        session = VerificationSession(config, laboratory, selector)
        config.pluginmanager.register(session, "poverka-session")


def pytest_unconfigure(config: pytest.Config) -> None:
    if config.pluginmanager.has_plugin("poverka-session"):
        gc.freeze()  # pytest is about to collect twice, and Python once more as it exits


def _spare_the_collector(config: pytest.Config) -> None:
    """Modules last as long as the process, yet would be searched for garbage again and again."""
    config.add_cleanup(partial(gc.set_threshold, *gc.get_threshold()))
    gc.freeze()
    gc.set_threshold(20_000)


def _laboratory(config: pytest.Config) -> Laboratory | None:
    for plugin in config.pluginmanager.get_plugins():
        is_conftest = Path(getattr(plugin, "__file__", None) or "").name == "conftest.py"
        if is_conftest and isinstance(found := getattr(plugin, "laboratory", None), Laboratory):
            return found
    return None
