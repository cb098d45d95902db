"""Section 10. The protocol of 10.1 is made from the record, whatever the verdict."""

from poverka import BenchError, Instrument, Operator, Text, Verification
from procedures.ek270.methodology import EK270


@EK270.operation("10", ru="Оформление результатов поверки", en="Closing", in_room=False)
def test_closing(verification: Verification, corrector: Instrument, operator: Operator) -> None:
    if not verification.passed_so_far:
        raise BenchError(
            "проведены не все операции: пломбировать нельзя",
            "not every operation was carried out, so the unit must not be sealed",
        )
    for channel, found in corrector.found.items():
        now = corrector.read(channel, plausible=found.__eq__)
        verification.check_equal(channel, now, found, subject="bench")
    verification.note(
        Text("Настройки владельца возвращены.", "The owner's settings are as they were found.")
    )
    operator.instruct(
        "disconnect",
        Text(
            "Отключите корректор от стенда, выньте датчики из термостата, верните датчик импульсов",
            "Disconnect the corrector, take its sensors from the bath, and refit its pulse sensor",
        ),
    )
    sealed = operator.confirm(
        "sealed",
        Text(
            "Корректор прошёл поверку. Опломбируйте его по описанию типа. Знак поверки нанесён?",
            "The corrector has passed. Seal it as the type description says. Is the mark applied?",
        ),
    )
    verification.note(
        Text("Знак поверки нанесён на пломбу.", "The verification mark is on the seal.")
        if sealed
        else Text("Знак поверки ещё не нанесён.", "The verification mark is not applied yet.")
    )
