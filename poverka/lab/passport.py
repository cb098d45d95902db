"""What every unit's passport holds. A procedure adds its own fields in a subclass."""

from pydantic import Field

from poverka.files import Phrase, Settings
from poverka.text import Text


class Passport(Settings):
    #: An example serves simulation only.
    example: bool = False
    model: str = Field(max_length=128)
    serial: str = Field(max_length=128)
    owner: Phrase
    type_approval: str | None = None
    year: int | None = Field(default=None, ge=1900, le=2999)

    def particulars(self) -> dict[Text, object]:
        """What else the protocol says about the unit: ranges, class, options."""
        return {}
