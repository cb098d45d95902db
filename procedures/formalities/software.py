"""The identity of a unit's software, as its display shows it."""

from functools import partial

from poverka import Channel, Instrument, Settings, Text, Verification
from procedures.formalities import same_code

_LABELS = {
    "name": Text("наименование ПО", "software's name"),
    "identifier": Text("идентификационное наименование ПО", "software's identifying name"),
    "version": Text("номер версии ПО", "software's version"),
    "checksum": Text("контрольная сумма ПО", "software's checksum"),
    "algorithm": Text("алгоритм контрольной суммы", "checksum's algorithm"),
}


class Software(Settings):
    """As the type description or the passport gives it. Whatever is stated here is compared."""

    name: str | None = None
    identifier: str
    version: str
    checksum: str | None = None
    algorithm: str | None = None


def check_software(unit: Instrument, verification: Verification, approved: Software) -> None:
    for name, expected in approved.model_dump(exclude_none=True).items():
        check_shown(unit, verification, Channel(f"software_{name}", str, _LABELS[name]), expected)


def check_shown(
    unit: Instrument, verification: Verification, channel: Channel[str], approved: str
) -> None:
    """The display is read even where a link could answer."""
    shown = unit.read(channel, plausible=partial(same_code, approved), from_display=True)
    verification.check_equal(channel, shown, approved, same=same_code)
