"""Steps that every methodology has in much the same form. It is no procedure itself."""

from collections.abc import Collection, Mapping
from typing import TypeVar

from poverka import InputError, Operator, Passport, Quantity, Text, Verification

Q = TypeVar("Q", bound=Quantity)
#: Laboratories' own procedures import it from here.
rule_out_bad_connection = Operator.rule_out_bad_connection


def one_of(value: Q, allowed: Collection[Q]) -> Q:
    """For a passport's field that table 1 of its methodology lists the values of."""
    if value not in allowed:
        raise InputError(
            "{value}: по таблице 1 методики допустимо: {allowed}",
            "{value}: table 1 of the methodology allows: {allowed}",
            value=value,
            allowed=Text.join("; ", allowed),
        )
    return value


def same_code(approved: str, shown: str) -> bool:
    """Letter case, leading zeros, a decimal comma and Cyrillic look-alikes are only spelling."""
    plain = str.maketrans("АВСЕ,", "ABCE.", " ")
    first, second = (text.upper().translate(plain).lstrip("0") for text in (approved, shown))
    return first == second


def confirm_configuration(
    operator: Operator, passport: Passport, more: Mapping[Text, object] | None = None
) -> None:
    """The factory configuration sets the scope, and the passport file must not narrow it.

    `more` is what decides a check or its limit, but is not among the protocol's particulars.
    """
    question = Text(
        "Комплектация по паспорту и по самому прибору такова?",
        "Is this the configuration, by the passport and by the unit itself?",
    )
    facts = {**passport.particulars(), **(more or {})}
    lines = (label + ": " + Text.of(value) for label, value in facts.items())
    operator.require("configuration", Text.join("\n    ", [question, *lines]))


def ask_for_the_mark(operator: Operator, verification: Verification) -> None:
    question = Text(
        "Прибор прошёл поверку. Нанесите знак поверки по описанию типа. Знак нанесён?",
        "The unit has passed. Apply the mark as the type description says. Is it applied?",
    )
    verification.note(
        Text("Знак поверки нанесён.", "The verification mark is applied.")
        if operator.confirm("sealed", question)
        else Text("Знак поверки ещё не нанесён.", "The verification mark is not applied yet.")
    )
