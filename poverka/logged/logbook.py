"""How a procedure gets what the station's standards showed from the rows of a file."""

from typing import Protocol, TypeVar

from poverka.driver import S, V
from poverka.logged.field import Field
from poverka.logged.row import LoggedRow
from poverka.quantity import AbsolutePressure, DifferentialPressure, GaugePressure

Relative = TypeVar("Relative", GaugePressure, DifferentialPressure)


class Logbook(Protocol):
    """Before a run it refuses what the register does not vouch for; in a run it journals.

    So one function of a procedure serves both. A field's channel has the name of the role's own.
    """

    def take(self, row: LoggedRow, field: Field[V], role: str | None = None) -> V:
        """With the corrections and the zero of the standard in that role."""

    def take_zero(self, row: LoggedRow, field: Field[Relative], role: str) -> None:
        """As `Instrument.take_zero`."""

    def compare_vented(
        self,
        row: LoggedRow,
        field: Field[AbsolutePressure],
        role: str,
        atmospheric: Field[AbsolutePressure],
        barometer: str,
    ) -> None:
        """As `Instrument.compare_vented`."""

    def constants(self, role: str, model: type[S]) -> S:
        """As `Instrument.constants`."""
