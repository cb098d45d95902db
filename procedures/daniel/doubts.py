"""Figures that the methodology does not bound, but that look more like a slip than the truth."""

from collections.abc import Sequence

from poverka import Text, relative_error
from poverka.metrology.statistics import mean
from procedures.daniel.loop import Loop
from procedures.daniel.series import Series
from procedures.daniel.twins import Twins


def query_the_limit(loop: Loop) -> None:
    """A limit typed ten times too wide would pass any meter."""
    limit, usual = loop.passport.error, loop.options.usual_error
    if limit is None or limit <= usual:
        return
    warning = Text(
        "Предел погрешности ±{limit} из файла паспорта необычно широк: больше ±{usual}.",
        "The limit of error of ±{limit} in the passport file is unusually wide: over ±{usual}.",
    ).format(limit=limit, usual=usual)
    question = Text(
        " Откройте описание типа. Там для этого УПР стоит именно такой?",
        " Open the type description. Does it give this meter that very limit?",
    )
    loop.verification.note(warning)
    loop.operator.require("wide_limit", warning + question)


def query_the_twins(loop: Loop, twins: Sequence[Twins]) -> None:
    """The protocol names every pair. The verifier is asked where the file cannot tell."""
    text = Text(
        "В строках {first} и {second} файла значения одинаковы.",
        "Rows {first} and {second} of the file are equal.",
    )
    lines = [text.format(first=each.rows[0], second=each.rows[1]) for each in twins]
    if doubtful := [line for line, each in zip(lines, twins, strict=True) if each.doubtful]:
        question = Text(
            "Сверьте с исходными записями. Это разные измерения, а не копии строк?",
            "Look at the original log. Are these separate runs, and no copies of a row?",
        )
        loop.operator.require("separate_runs", Text.join("\n    ", [question, *doubtful]))
    for line in lines:
        loop.verification.note(line + Text(" Учтены обе.", " Both count."))


def query_the_shift(loop: Loop, series: Series) -> bool:
    """7.2 passes any K, so a wrong volume, liquid or file would go into the meter unnoticed.

    Returns whether the verifier was asked.
    """
    passport, good = loop.passport, series.good
    indicated = mean(list(map(loop.calculator.indicated, good)))
    shift = relative_error(indicated, mean([run.volume for run in good]))
    if abs(shift) <= loop.options.usual_shift:
        return False
    warning = Text(
        "Точка {j}: новый коэффициент далёк от прежнего. С KF = {k} и MF = {mf} УПР расходится "
        "с эталоном на {shift}.",
        "Point {j}: the new factor is far from the old one. With KF = {k} and MF = {mf} the meter "
        "is {shift} off the standard.",
    ).format(j=series.number, k=passport.k_factor, mf=passport.meter_factor, shift=shift.rounded(2))
    question = Text(
        " Проверьте объём эталона в реестре и в СОИ, среду, задвижки и что импульсы идут от этого "
        "УПР. Всё верно?",
        " Check the standard's volume in the register and in the flow computer, the liquid, the "
        "valves, and that the pulses are this meter's. Is it all right?",
    )
    loop.verification.note(warning)
    loop.operator.require("far_factor", warning + question)
    return True
