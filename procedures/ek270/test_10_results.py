"""Section 10. The protocol of 10.1 is made from the record, whatever the verdict."""

from poverka import Instrument, Operator, Text, Verification
from procedures.ek270.methodology import EK270
from procedures.formalities import ask_for_the_mark


@EK270.operation("10", ru="Оформление результатов поверки", en="Closing", in_room=False)
def test_closing(verification: Verification, corrector: Instrument, operator: Operator) -> None:
    verification.require_all_passed()
    for channel, found in corrector.found.items():
        now = corrector.read(channel, plausible=found.__eq__)
        verification.check_equal(channel, now, found, subject="bench")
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
