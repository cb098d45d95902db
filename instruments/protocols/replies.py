"""Judging what an instrument says: its numbers, its model, and the settings that it reads back."""

import math

from poverka import BenchError, LinkError

#: Stricter than `float`, which also takes "nan", "inf" and "1_0".
NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
# SCPI sends 9.9e37 for an overflow and 9.91e37 for "not a number"; float32 rounds both down.
_OVERFLOW = 9.8e37


def measured(number: str | float) -> float:
    """The value of a float or of a match of `NUMBER`, unless it stands for "no value"."""
    value = float(number)
    if not abs(value) < _OVERFLOW:
        raise LinkError(
            "вместо значения прибор выдал «{value}»; проверьте датчик и диапазон",
            "the instrument gave '{value}' instead of a value; check the sensor and the range",
            value=str(number),
        )
    return value


def plain(value: float) -> str:
    """A number for a command, with no exponent and no trailing zeros."""
    return f"{value:z.9f}".rstrip("0").rstrip(".")


def agrees(shown: float, wanted: float, resolution: float = 0.0) -> bool:
    """Whether a setting reads back as written, allowing for a reply of six digits."""
    return math.isclose(shown, wanted, rel_tol=5.1e-6, abs_tol=resolution)


def wrong_model(reply: str, model: str) -> LinkError:
    return LinkError(
        "ожидался {model}, а прибор отвечает {reply}; проверьте подключение и файл стенда",
        "expected {model}, but the instrument answers {reply}; check the wiring and the station",
        model=model,
        reply=repr(reply[:120]),
    )


def not_accepted(setting: object, wanted: object, shown: object) -> BenchError:
    return BenchError(
        "прибор не принял настройку «{setting}»: задано {wanted}, прочитано {shown}; "
        "проверьте диапазон и режим прибора",
        "the instrument did not accept '{setting}': {wanted} was written, {shown} read back; "
        "check its range and mode",
        setting=setting,
        wanted=wanted,
        shown=shown,
    )


def reported(fault: str) -> BenchError:
    return BenchError(
        "прибор сообщает об ошибке {fault}; см. его руководство",
        "the instrument reports the error {fault}; see its manual",
        fault=repr(fault[:120]),
    )
