"""A file's values against the register before a run, and into the journal during it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, cast

from poverka.bench.instrument import Instrument
from poverka.bench.plausibility import why_no_check, why_no_measurement
from poverka.bench.services import Services
from poverka.bench.venting import Beside, require_agreement, require_trusted_zero
from poverka.driver import S, V
from poverka.errors import BenchError
from poverka.lab.adequacy import beyond_corrections, serving
from poverka.lab.chain import Chain
from poverka.lab.procedure import Role
from poverka.lab.station import Wired
from poverka.logged import Field, LoggedRow
from poverka.logged.logbook import Relative
from poverka.quantity import AbsolutePressure, Quantity
from poverka.record_format import FILE
from poverka.text import Text


class PaperLogbook:
    """Every refusal is an `InputError` that names the cell."""

    def __init__(self, standards: Mapping[str, tuple[Role, Wired]]) -> None:
        self._standards = standards
        self._zeros: dict[tuple[str, str], Any] = {}

    def take(self, row: LoggedRow, field: Field[V], role: str | None = None) -> V:
        raw, channel = self._measured(row, field, role), field.channel
        if role is None or not isinstance(raw, Quantity):
            return raw
        chain = self._chain(role, field)
        if why := why_no_check(self._standards[role][1], channel, raw):
            raise row.error(field, why)
        if span := chain.lacking_at(raw):
            raise row.error(field, beyond_corrections(span, raw.text()))
        value, zero = chain.corrected(raw), self._zeros.get((role, channel.name))
        return cast(V, value if zero is None else value - zero)

    def take_zero(self, row: LoggedRow, field: Field[Relative], role: str) -> None:
        vented = self._vented(row, field, role)
        with _in_the_cell(row, field):
            require_trusted_zero(vented.name, vented.chain, field.channel, vented.value)
        self._zeros[role, field.channel.name] = vented.value

    def compare_vented(
        self,
        row: LoggedRow,
        field: Field[AbsolutePressure],
        role: str,
        atmospheric: Field[AbsolutePressure],
        barometer: str,
    ) -> None:
        self.take(row, atmospheric, barometer)
        standard, air = self._vented(row, field, role), self._vented(row, atmospheric, barometer)
        with _in_the_cell(row, field):
            require_agreement(standard, air)

    def constants(self, role: str, model: type[S]) -> S:
        entry = self._standards[role][1].entry
        return model.model_validate(entry.constants if entry else {})

    def _measured(self, row: LoggedRow, field: Field[V], role: str | None) -> V:
        wired = self._standards[role][1] if role else None
        if why := why_no_measurement(wired, field.channel, row[field], typed=True):
            raise row.error(field, why)
        return row[field]

    def _vented(self, row: LoggedRow, field: Field[Any], role: str) -> Beside:
        chain = self._chain(role, field)
        value = chain.corrected(self._measured(row, field, role))
        return Beside(self._standards[role][1].text(), chain, value, typed=True)

    def _chain(self, role: str, field: Field[Any]) -> Chain:
        (played, wired), name = self._standards[role], field.channel.name
        modules = {need.channel.name: serving(wired, need) for need in played.needs}
        return wired.chain(name, modules.get(name))


@contextmanager
def _in_the_cell(row: LoggedRow, field: Field[Any]) -> Iterator[None]:
    try:
        yield
    except BenchError as error:
        raise row.error(field, error.message) from None


class JournalledLogbook:
    """With the first value of a table, the rows that were left out of it go into the protocol."""

    def __init__(self, services: Services, instruments: Mapping[str, Instrument]) -> None:
        self._services, self._instruments = services, instruments
        self._told: set[tuple[Text, ...]] = set()

    def take(self, row: LoggedRow, field: Field[V], role: str | None = None) -> V:
        return self._take(row, field, role, vented=False)

    def take_zero(self, row: LoggedRow, field: Field[Relative], role: str) -> None:
        self._instruments[role]._keep_zero(field.channel, self._take(row, field, role, vented=True))

    def compare_vented(
        self,
        row: LoggedRow,
        field: Field[AbsolutePressure],
        role: str,
        atmospheric: Field[AbsolutePressure],
        barometer: str,
    ) -> None:
        shown, air = (
            self._take(row, field, role, vented=True),
            self.take(row, atmospheric, barometer),
        )
        note = Text(
            "{name}: на сброшенной линии {shown}; {barometer}: {air}. Расхождение в пределах суммы "
            "их погрешностей.",
            "{name}: {shown} on the vented line; {barometer}: {air}. They agree within the sum of "
            "their errors.",
        )
        standard = self._instruments[role]
        name, other = standard.named_for(field.channel), self._instruments[barometer].name
        standard._note(note.format(name=name, shown=shown, barometer=other, air=air))

    def constants(self, role: str, model: type[S]) -> S:
        return self._instruments[role].constants(model)

    def _take(self, row: LoggedRow, field: Field[V], role: str | None, *, vented: bool) -> V:
        services = self._services
        if row._left_out not in self._told:
            self._told.add(row._left_out)
            for note in row._left_out:
                services.journal.write("note", {"text": note.words()})
                services.display.say(note)
        place = Text(", строка {n}", ", row {n}").format(n=row._row_of(field))
        channel = replace(field.channel, label=field.channel.label + place)

        def live() -> V:
            value = services.readings.add(FILE, channel, row[field], typed=False)
            # What a standard's own channel logged is as raw as what it would have sent.
            for name, instrument in self._instruments.items():
                access = instrument._access
                its_own = name == role if role else access.wired.logged
                if its_own and channel.name in access.serving and isinstance(value, Quantity):
                    if vented:
                        return cast(V, access.correcting(channel).journalled(value, zeroed=False))
                    return cast(V, access.corrected(channel, value))
            return value

        asked = {"row": row.number, "value": row[field]}
        return services.tape.call(f"take {channel.name}", live, asked)
