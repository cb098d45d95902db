"""Section 10. The protocol of 10.1 is made from the record, whatever the verdict."""

from collections.abc import Mapping
from typing import Any

from poverka import Channel, Instrument, Operator, Quantity, Text, Verification
from procedures.ek270.methodology import EK270
from procedures.formalities import ask_for_the_mark


@EK270.operation("10", ru="Оформление результатов поверки", en="Closing", in_room=False)
def test_closing(verification: Verification, corrector: Instrument, operator: Operator) -> None:
    verification.require_all_passed()
    typed = {
        channel: found for channel, found in corrector.found.items() if corrector.is_typed(channel)
    }
    for channel, found in corrector.found.items():
        if channel not in typed:
            verification.check_equal(channel, corrector.read(channel), found, subject="bench")
    if typed:
        _confirm_settings(operator, typed)
    verification.note(
        Text(
            "Настройки, изменённые на время поверки, возвращены.",
            "The settings that were changed for the verification are put back.",
        )
    )
    operator.instruct(
        "disconnect",
        Text(
            "Отключите корректор от стенда, выньте датчики из термостата, верните датчик импульсов",
            "Disconnect the corrector, take its sensors from the bath, and refit its pulse sensor",
        ),
    )
    ask_for_the_mark(operator, verification)


def _confirm_settings(operator: Operator, found: Mapping[Channel[Any], Quantity | str]) -> None:
    """Each was typed back when it was restored. A slip on the keypad since would show here."""
    question = Text(
        "Корректор показывает эти настройки владельца?",
        "Does the corrector show these settings of the owner's?",
    )
    lines = (
        channel.label + ": " + Text.of(channel.choices.get(str(value), value))
        for channel, value in found.items()
    )
    operator.require("settings_restored", Text.join("\n    ", [question, *lines]))
