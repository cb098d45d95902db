"""Other pytest plugins whose way of running tests cannot be a verification."""

from collections.abc import Sequence

import pytest

from poverka.errors import InputError
from poverka.text import Text

_SPLIT = Text(
    "стенд один, и поверку нельзя делить между процессами",
    "there is one bench, so a verification cannot be split between processes",
)
_RERUN = Text(
    "операцию нельзя повторять, пока она не пройдёт: первый отказ завершает поверку",
    "an operation cannot be rerun until it passes: the first failure ends the verification",
)
_SHUFFLED = Text(
    "операции идут в порядке методики, а не в случайном",
    "operations go in the methodology's order, not a random one",
)
_OPTIONS = {
    "numprocesses": ("-n (pytest-xdist)", _SPLIT),
    "tx": ("--tx (pytest-xdist)", _SPLIT),
    "forked": ("--forked", _SPLIT),
    "reruns": ("--reruns", _RERUN),
    "force_reruns": ("--force-reruns", _RERUN),
    "retries": ("--retries", _RERUN),
    "force_flaky": ("--force-flaky", _RERUN),
    "random_order_enabled": ("--random-order", _SHUFFLED),
    "randomly_reorganize": ("pytest-randomly (-p no:randomly)", _SHUFFLED),
}
_ORDER_FLAGS = ("--random-order-bucket", "--random-order-seed")


def _refuse(name: str, why: Text) -> InputError:
    return InputError("{name}: {why}", "{name}: {why}", name=name, why=why)


def refuse_foreign_options(config: pytest.Config) -> None:
    for option, (name, why) in _OPTIONS.items():
        if getattr(config.option, option, None):
            raise _refuse(name, why)
    for argument in config.invocation_params.args:
        if argument.startswith(_ORDER_FLAGS):
            raise _refuse(argument, _SHUFFLED)


def refuse_reruns(config: pytest.Config, items: Sequence[pytest.Item]) -> None:
    """Those that a mark or the configuration file asks for."""
    if config.pluginmanager.has_plugin("rerunfailures") and int(config.getini("reruns") or 0):
        raise _refuse("reruns", _RERUN)
    for item in items:
        if item.get_closest_marker("flaky"):
            raise _refuse(f"{item.nodeid}: flaky", _RERUN)
