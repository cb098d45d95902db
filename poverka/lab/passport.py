"""What every unit's passport holds. A procedure adds its own fields in a subclass."""

from typing import ClassVar, Self

from pydantic import Field, model_validator

from poverka.errors import InputError
from poverka.record_format import MarkPlace
from poverka.text import Text
from poverka.validation import Phrase, Settings


class StandardUse(Settings):
    """What the state register asks of a unit that is verified for use as a standard."""

    number: str | None = Field(default=None, max_length=32)
    rank: int | None = Field(default=None, ge=0, le=9, strict=True)
    scheme: str | None = Field(default=None, max_length=128)
    primary_standard: str | None = Field(default=None, max_length=32)
    own: bool | None = None


class Passport(Settings):
    #: Whether every unit of the type is verified for use as a standard.
    is_standard: ClassVar[bool] = False
    #: The rank of standard that the methodology confirms, if it confirms one.
    standard_rank: ClassVar[int | None] = None
    #: The fields that the verifier must look at again when a unit returns, besides its owner and
    #: the version of its software. `None` is all of them.
    changeable: ClassVar[tuple[str, ...] | None] = None

    #: An example serves simulation only.
    example: bool = False
    model: str = Field(max_length=128)
    serial: str = Field(max_length=128)
    owner: Phrase
    type_approval: str | None = None
    year: int | None = Field(default=None, ge=1900, le=2999)
    #: From the type description; 0 if it prescribes only an initial verification.
    interval_months: int | None = Field(default=None, ge=0, le=600, strict=True)
    #: Where the type description puts the verification mark.
    mark_place: MarkPlace | None = None
    as_standard: StandardUse | None = None

    @model_validator(mode="after")
    def _rank_is_the_methodologys(self) -> Self:
        stated = self.as_standard.rank if self.as_standard else None
        if None not in (stated, self.standard_rank) and stated != self.standard_rank:
            raise InputError(
                "as_standard.rank: методика подтверждает только {rank} разряд",
                "as_standard.rank: the methodology confirms only rank {rank}",
                rank=self.standard_rank,
            )
        return self

    def designation(self) -> str | None:
        """Its modification as the state register is to have it, where the type has several."""
        return None

    def particulars(self) -> dict[Text, object]:
        """What else the protocol says about the unit: ranges, class, options."""
        return {}
