"""From a header to the one column and unit of each field."""

import re
from dataclasses import dataclass
from typing import Any

from poverka.errors import InputError
from poverka.logged.field import Field
from poverka.logged.headings import Headings, Match
from poverka.logged.problems import Problems
from poverka.logged.sheet import Column, Line
from poverka.logged.units import conflict, fits, is_exact, unbracketed, unit_symbol
from poverka.text import Text

_MISSING = Text(
    "нет столбца «{label}»; его заголовок: {names}",
    "there is no column for '{label}'; head it with one of: {names}",
)
_TWO_COLUMNS = Text(
    "для величины «{label}» подходят столбцы {columns}; оставьте один",
    "the columns {columns} all stand for '{label}'; keep one",
)
_TWO_FIELDS = Text(
    "неясно, что это: {labels}; укажите единицу или полное название",
    "this may be any of: {labels}; add the unit or write the name in full",
)
_SPLIT_HEADING = Text(
    "запятая отделила единицу от заголовка; возьмите его в кавычки или пишите единицу в скобках",
    "a comma cut the unit off this heading; quote the heading or put the unit in brackets",
)


@dataclass(frozen=True)
class Layout:
    """`units` has the fields whose unit the header gives."""

    header: Line
    columns: dict[Field[Any], Column]
    units: dict[Field[Any], str]


@dataclass(frozen=True)
class _Claim:
    """A column read as one field. `fault` says why its unit does not allow that."""

    column: Column
    match: Match
    unit: str | None = None
    exact_unit: bool = False
    fault: Text | None = None


def is_units_row(line: Line, matches: dict[int, list[Match]]) -> bool:
    pairs = [
        (kind, text)
        for index, found in matches.items()
        for match in found
        if (kind := match.field.quantity) and (text := _unit_in(line, index))
    ]
    if not pairs:
        # Dashes stand for "no unit".
        return any(line.text(index) in ("-", "–", "—") for index in matches)
    known = [fits(kind, text) for kind, text in pairs]
    return any(known) and all(
        fit or not re.match(r"[-+−]? ?[.,]?\d", text)
        for fit, (_, text) in zip(known, pairs, strict=True)
    )


def lay_out(
    header: Line, units: Line | None, headings: Headings, delimiter: str, problems: Problems
) -> Layout:
    matches = headings.matches(header)
    claims = {
        index: [_claim(Column(index, header.text(index)), match, units) for match in found]
        for index, found in matches.items()
    }
    sound, unclear = _settle(claims)
    for rivals in unclear:
        labels = Text.join(", ", (claim.match.field.channel.label for claim in rivals))
        problems.add(_TWO_FIELDS.format(labels=labels), header.number, rivals[0].column)
    spoken_for = {claim.match.field for rivals in unclear for claim in rivals}
    # A column that is soundly another field is not this one in a wrong unit.
    faulty = [c for rivals in claims.values() if all(c.fault for c in rivals) for c in rivals]
    layout = Layout(header, {}, {})
    for field in headings.fields:
        own = _preferred([claim for claim in sound if claim.match.field == field])
        if len(own) == 1:
            column, kind = own[0].column, field.quantity
            layout.columns[field] = column
            if own[0].unit is not None:
                layout.units[field] = own[0].unit
            after = "" if column.index + 1 in matches else header.text(column.index + 1)
            if delimiter == "," and kind and after and fits(kind, after):
                problems.add(_SPLIT_HEADING, header.number, column)
        elif own:
            columns = Text.join(", ", (claim.column for claim in own))
            cause = _TWO_COLUMNS.format(label=field.channel.label, columns=columns)
            problems.add(cause, header.number)
        elif wrong := _preferred([claim for claim in faulty if claim.match.field == field]):
            problems.add(Text.of(wrong[0].fault), header.number, wrong[0].column)
        elif field.required and field not in spoken_for and headings.by is None:
            problems.add(missing(field), header.number)
    return layout


def missing(field: Field[Any]) -> Text:
    names = "; ".join(name for name, _ in field.names())
    return _MISSING.format(label=field.channel.label, names=names)


def _unit_in(line: Line | None, index: int) -> str:
    return "" if line is None else unbracketed(line.text(index)).strip("-–—")


def _claim(column: Column, match: Match, units: Line | None) -> _Claim:
    kind = match.field.quantity
    if kind is None:
        return _Claim(column, match)
    written = [text for text in (match.written, _unit_in(units, column.index)) if text]
    try:
        symbols = list(dict.fromkeys(unit_symbol(kind, u) for u in (match.fixed, *written) if u))
        if len(symbols) > 1:
            raise conflict(kind, symbols[0], symbols[1])
    except InputError as error:
        return _Claim(column, match, fault=error.message)
    exact = any(is_exact(kind, text) for text in written)
    return _Claim(column, match, symbols[0] if symbols else None, exact)


def _settle(claims: dict[int, list[_Claim]]) -> tuple[list[_Claim], list[list[_Claim]]]:
    """Give each column to one field: by its unit, else by letter case. The rest are unclear."""
    possible = []
    for rivals in claims.values():
        sound = [claim for claim in rivals if claim.fault is None]
        possible.append([claim for claim in sound if claim.exact_unit] or sound)
    settled = [rivals[0] for rivals in possible if len(rivals) == 1]
    taken = {claim.match.field for claim in settled}
    unclear = []
    for rivals in (rivals for rivals in possible if len(rivals) > 1):
        # "T, C" is a temperature once time has its own column. A bare "T" gives no such ground.
        free = [c for c in rivals if c.unit is not None and c.match.field not in taken]
        left = free if len(free) == 1 else [claim for claim in rivals if claim.match.same_case]
        if len(left) == 1:
            settled += left
        else:
            unclear.append(rivals)
    return sorted(settled, key=lambda claim: claim.column.index), unclear


def _preferred(claims: list[_Claim]) -> list[_Claim]:
    """Of "P" and "p", the one in the accepted case. Different names stay rivals."""
    claims = [claim for claim in claims if not claim.match.indexed] or claims
    if len({claim.match.name for claim in claims}) > 1:
        return claims
    return [claim for claim in claims if claim.match.same_case] or claims
