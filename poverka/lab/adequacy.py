"""Whether a station's instruments may, and can, play a procedure's roles."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import get_args

from poverka.clock import Clock
from poverka.driver import Verb
from poverka.errors import InputError
from poverka.lab.chain import Chain, chains
from poverka.lab.idle_constants import idle_constants
from poverka.lab.procedure import Need, Role
from poverka.lab.register import Range
from poverka.lab.station import Station, Wired
from poverka.links.unwired import Unwired
from poverka.quantity import Quantity, parse_any_kind
from poverka.text import Text
from poverka.validation import located, nearest, suggestion, validate

_THEY_ADD = Text(
    ". Показание проходит и через часть, и через сам прибор, и их погрешности складываются; если "
    "часть заменяет его датчик, укажите у неё replaces_own_sensor = true",
    ". A reading passes through both the part and the instrument, and their errors add; if the "
    "part stands in place of its sensor, give it replaces_own_sensor = true",
)


def unfit_for_roles(station: Station, roles: Sequence[Role]) -> list[Text]:
    """Every reason why this station cannot fill these roles, dates apart."""
    problems = []
    for role in roles:
        field = f"roles.{role.name}"
        if role.name not in station.roles:
            cause = Text("не назначен прибор: {role}", "no instrument is given for the {role}")
            spare = station.roles.keys() - {each.name for each in roles}
            cause = cause.format(role=role.label) + _misspelt(role.name, spare)
            problems.append(located(station.path, field, cause))
            continue
        wired = station.instruments[station.roles[role.name]]
        causes = [*_inabilities(wired, role), *_shortcomings(wired, role)]
        problems += [located(station.path, field, wired.text() + ": " + c) for c in causes]
        problems += _bad_constants(station, wired, role)
    for key in dict.fromkeys(station.roles[r.name] for r in roles if r.name in station.roles):
        wired = station.instruments[key]
        own = [role for role in roles if station.roles.get(role.name) == key]
        problems += _stray_typed(station, wired, roles)
        problems += idle_constants(station, wired, own)
        causes = list(_unusable_corrections(wired, own))
        problems += [located(station.register_path, "", wired.text() + ": " + c) for c in causes]
    return problems


def _misspelt(wanted: str, written: Iterable[str]) -> Text:
    """For names that are free, so that a misspelt one shows only as another that is missing."""
    near = nearest(wanted, written, likeness=0.85)
    hint = Text("; возможно, «{near}» — это «{wanted}»?", "; is '{near}' meant to be '{wanted}'?")
    return hint.format(near=near, wanted=wanted) if near else Text.of("")


def _stray_typed(station: Station, wired: Wired, roles: Sequence[Role]) -> Iterator[Text]:
    """A misspelt name in `typed` would silently leave the channel to the driver."""
    if wired.driver is None:
        return
    driver = wired.driver(Unwired(), wired.settings, Clock())
    asked = {used.name for role in roles for _, used in role.uses}
    cause = Text("неизвестный канал или действие «{name}»", "unknown channel or action '{name}'")
    for name in sorted(wired.typed - asked - driver.by_operator):
        if not wired.ranges(name) and not any(driver.can(verb, name) for verb in get_args(Verb)):
            hinted = cause.format(name=name) + suggestion(name, asked | driver.by_operator)
            yield located(station.path, f"instruments.{wired.id}.typed", hinted)


def serving(wired: Wired, need: Need) -> str | None:
    """The entry that meets the need at all its points, the finest if several do.

    It takes a single one: a module cannot be changed under pressure, in the middle of a stroke.
    """
    found = chains(wired.entries, need.channel.name)
    try:
        able = [key for key in found if need.at and not _shortcoming([found[key]], need)]
        errors = [(wired.error_at(need.channel.name, need.at[0], key), key) for key in able]
    except InputError:  # `unfit_for_roles` tells of it
        return None
    stated = [(error, key) for error, key in errors if error is not None]
    return min(stated)[1] if stated else next(iter(able), None)


def with_needed_parts(wired: Wired, roles: Sequence[Role]) -> Wired:
    """Without the modules that serve no need: they must not be listed as used."""
    needed = {serving(wired, need) for role in roles for need in role.needs}
    for need in (need for role in roles for need in role.needs if not need.at):
        found = chains(wired.entries, need.channel.name)
        needed |= {key for key, chain in found.items() if chain.has_corrections}
    entries = {
        key: entry
        for key, entry in wired.entries.items()
        if entry is wired.entry or not entry.ranges or key in needed
    }
    return replace(wired, entries=entries)


def overdue(station: Station, wired: Wired, today: date) -> list[Text]:
    cause = Text(
        "{entry}: срок поверки истёк {day}; поверьте прибор и внесите новое свидетельство",
        "{entry}: the certificate ran out on {day}; have it verified and enter the new one",
    )
    return [
        located(station.register_path, key, cause.format(entry=entry, day=entry.valid_until))
        for key, entry in wired.entries.items()
        if entry.valid_until and entry.valid_until < today
    ]


def examples_in_use(station: Station, wired: Wired) -> list[Text]:
    """A made-up certificate must never stand behind a real instrument."""
    cause = Text(
        "{entry}: это пример; впишите данные своего прибора и удалите строку example = true",
        "{entry}: this is an example; enter your own instrument and delete example = true",
    )
    return [
        located(station.register_path, key, cause.format(entry=entry))
        for key, entry in wired.entries.items()
        if entry.example and not wired.simulated
    ]


def _inabilities(wired: Wired, role: Role) -> Iterator[Text]:
    if wired.driver is None:
        return
    driver = wired.driver(Unwired(), wired.settings, Clock())
    for verb, name in dict.fromkeys((verb, used.name) for verb, used in role.uses):
        if role.can_do_without(name):
            continue
        if not driver.can(verb, name) and name not in wired.typed | driver.by_operator:
            yield Text(
                "драйвер не умеет «{verb} {name}»; настройте его или впишите «{name}» в typed",
                "the driver cannot {verb} {name}; set it up for that, or list '{name}' in typed",
            ).format(verb=verb, name=name) + _misspelt(name, _named_in(wired) - {name})


def _named_in(wired: Wired) -> set[str]:
    """The keys of the tables in its settings, where a generic driver lists its channels."""
    return {key for _, table in wired.settings if isinstance(table, dict) for key in table}


def _shortcomings(wired: Wired, role: Role) -> Iterator[Text]:
    if role.is_unit:
        if wired.entries:
            yield Text(
                "поверяемый прибор описывает паспорт; удалите standard",
                "the unit is described by its passport; delete standard",
            )
        return
    if not wired.entries:
        yield Text(
            "не указана запись реестра (standard)", "it names no entry of the register (standard)"
        )
        return
    for entry in wired.entries.values():
        if role.certified and entry.certificate is None:
            lack = Text("у {entry} нет свидетельства о поверке", "{entry} has no certificate")
            yield lack.format(entry=entry)
    for need in role.needs:
        try:
            cause = _shortcoming(list(chains(wired.entries, need.channel.name).values()), need)
        except InputError as error:  # a range in the units of another kind
            cause = Text("диапазон в реестре: ", "a range in the register: ") + error.message
        if need.at and not cause and not serving(wired, need):
            cause = Text(
                "ни один модуль не годится для всех точек от {low} до {high}",
                "no single module suits all the points from {low} to {high}",
            ).format(low=min(need.at), high=max(need.at))
        if cause and not wired.ranges(need.channel.name):
            listed = (span.channel for entry in wired.entries.values() for span in entry.ranges)
            cause += _misspelt(need.channel.name, listed)
        if cause:
            yield need.channel.label + ": " + cause


def beyond_corrections(span: Range, value: Quantity | Text) -> Text:
    return Text(
        "{value} лежит за точками поправок в реестре ({listed}), а поправку не продлевают",
        "{value} is beyond the corrections in the register ({listed}), which are not extrapolated",
    ).format(value=value, listed=Text.join("; ", (parse_any_kind(c.at) for c in span.corrections)))


def _unusable_corrections(wired: Wired, roles: Sequence[Role]) -> Iterator[Text]:
    used = {each.name for role in roles for _, each in role.uses}
    for need in (need for role in roles for need in role.needs):
        found = chains(wired.entries, need.channel.name)
        if not any(chain.has_corrections for chain in found.values()):
            continue
        if need.channel.name not in used:
            yield need.channel.label + Text(
                ": методика не читает и не задаёт эту величину, поэтому corrections не к чему "
                "прибавить; внесите в constants уже исправленные значения",
                ": the procedure neither reads nor sets it, so there is nothing to add the "
                "corrections to; give constants that are corrected already",
            )
        elif len(found) > 1 and not need.at:
            yield need.channel.label + Text(
                ": методика не называет точек, и неясно, чьи corrections брать; оставьте в parts "
                "один модуль",
                ": the procedure names no points, so it is unclear whose corrections hold; leave "
                "one module in parts",
            )


def _bad_constants(station: Station, wired: Wired, role: Role) -> list[Text]:
    if role.constants is None or wired.entry is None:
        return []
    table = f"{next(iter(wired.entries))}.constants"
    try:
        constants = validate(role.constants, wired.entry.constants, station.register_path, table)
    except InputError as error:
        return [error.message]
    causes = role.suits(constants) if role.suits else ()
    return [located(station.register_path, table, cause) for cause in causes]


def _shortcoming(found: Sequence[Chain], need: Need) -> Text | None:
    """The first point that none of these is good for."""
    for value in need.at:
        covering = [chain for chain in found if _covers(chain.links[0], value)]
        if not covering:
            return _too_narrow([span for chain in found for span in chain.links[0]], need, value)
        # The finest that covers the point has the most to say.
        covering.sort(key=lambda chain: _size(chain.error_at(value)))
        causes = [_shortcoming_at(chain, need, value) for chain in covering]
        if all(causes):
            return causes[0]
    return None


def _size(error: Quantity | None) -> float:
    return error.to(error.units[0].symbol) if error else math.inf


def _covers(spans: Iterable[Range], value: Quantity) -> bool:
    return any(span.covers(value) for span in spans)


def _too_narrow(listed: Sequence[Range], need: Need, value: Quantity) -> Text:
    return Text(
        "диапазон слишком узок: нужно {value}, а в реестре для {channel}: {listed}",
        "the range is too narrow: {value} is needed, and for {channel} the register has: {listed}",
    ).format(value=value, channel=need.channel.name, listed=Text.join(" | ", listed or ["—"]))


def _shortcoming_at(chain: Chain, need: Need, value: Quantity) -> Text | None:
    hint = _THEY_ADD if len(chain.links) > 1 else ""
    links = [[span for span in link if span.covers(value)] for link in chain.links]
    if not links[-1]:
        return _too_narrow(chain.links[-1], need, value) + hint
    # A source only has to get there: the standard says where it is.
    measures = need.error or need.error_of_span or need.rank is not None
    if measures and (lacking := chain.lacking_at(value)):
        return beyond_corrections(lacking, value)
    # Of a probe and its readout, one may be all that has a rank.
    ranked = [link for link in links if any(span.rank is not None for span in link)] or links
    links = [
        [span for span in link if span.is_of_rank(need.rank)] if link in ranked else link
        for link in links
    ]
    if not all(links):
        return Text(
            "эталон слишком груб: при {value} нужен разряд не ниже {rank}-го",
            "the standard is too coarse: at {value} it must be of rank {rank} or better",
        ).format(value=value, rank=need.rank)
    if need.error_of_span:
        low, high = links[0][0].limits(type(value))
        permitted = high.distance(low) * need.error_of_span.value * 0.01
    elif need.error is None:
        return None
    else:
        permitted = need.error if isinstance(need.error, Quantity) else need.error(value)
    if (error := Chain(links).error_at(value)) is None:
        return Text("в реестре не указана погрешность", "the register states no error")
    if error <= permitted:
        return None
    coarse = Text(
        "эталон слишком груб: при {value} погрешность ±{error}, допускается ±{permitted}",
        "the standard is too coarse: at {value} its error is ±{error}, and ±{permitted} is allowed",
    )
    return (
        coarse.format(value=value, error=error.in_unit(permitted.unit), permitted=permitted) + hint
    )
