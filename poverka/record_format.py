"""The shape of `record.json`, from which every document is made, and of its JSON Schema.

Fields may be added within a format, as optional ones. Any other change takes a new format.
"""

import json
from typing import Any, Literal, NotRequired

from pydantic import JsonValue, TypeAdapter
from typing_extensions import TypedDict

from poverka.text import Language, Words

FORMAT = 1
#: Stands for the instrument of a reading that comes from `--readings`.
FILE = "file"

Verdict = Literal["fit", "unfit", "incomplete"]
Status = Literal["passed", "failed", "error", "not_applicable", "not_run"]
StepStatus = Literal["passed", "failed", "error"]
Kind = Literal["initial", "periodic"]
#: An instrument verified as a standard, an attested standard, or a state primary one.
StandardKind = Literal["verified", "attested", "primary"]
MarkPlace = Literal["unit", "passport", "both", "neither"]


class Reading(TypedDict):
    """One value, as an instrument gave it or the operator typed it."""

    id: int
    time: str
    #: The clause during which it was taken; null before the first operation.
    clause: str | None
    #: A key of the record's `instruments`; "operator" for an answer; "file" for `--readings`.
    instrument: str
    #: Which of the instrument's modules it was to be read on, as an id among `standards`.
    module: str | None
    channel: str
    label: Words
    value: float | str | bool
    #: How a time, or a value picked from a list, is printed.
    text: Words | None
    unit: str
    typed: bool
    #: Taken while waiting for stability. The last of such a series is the measurement.
    settling: bool
    #: Why it was not used, if it was set aside.
    rejected: Words | None
    #: What it counted as, in the same unit, after its certificate's correction and its zero.
    corrected: NotRequired[float]
    #: The `id` of the reading on the vented line that was taken off it.
    zero: NotRequired[int | None]


class Command(TypedDict):
    """A value that was set on an instrument, or an action that it was told to do."""

    time: str
    clause: str | None
    instrument: str
    channel: str
    label: Words
    #: Null for an action.
    value: float | str | None
    text: Words | None
    unit: str
    typed: bool


class Change(TypedDict):
    """A setting of the owner's that the verification needed otherwise."""

    clause: str | None
    instrument: str
    #: The `id` of the reading of it as found.
    found: int
    #: The `id` of the reading that showed it put back; null if it was not.
    restored: int | None


class Column(TypedDict):
    """A figure in a table, under its heading."""

    label: Words
    value: float | Words
    unit: str
    #: Whether the operator typed it, or a reading that it comes from.
    typed: bool
    #: How many decimals to print, where the procedure says.
    decimals: int | None


class Abscissa(TypedDict):
    """Where a check stands on the plot of errors."""

    label: Words
    value: float
    unit: str


class Uncertainty(TypedDict):
    """How sure a check is. It informs, and never changes whether the check passed."""

    #: Expanded (k = 2), from the standards alone, in the check's unit.
    value: float
    #: The test uncertainty ratio: half the tolerance, or a lone limit, over that value.
    ratio: float
    #: It passed, but lies closer to a limit than that value.
    marginal: bool


class Check(TypedDict):
    """A number against its limits; a text against `expected`; or a yes or no."""

    time: str
    symbol: str
    title: Words
    #: A failed check of the unit makes it unfit; one of the bench leaves the run incomplete.
    subject: Literal["unit", "bench"]
    value: float | str | bool
    #: How a value picked from a list is printed.
    text: Words | None
    unit: str
    low: float | None
    high: float | None
    expected: Words | None
    #: How many decimals to print at least, where the procedure says.
    decimals: int | None
    passed: bool
    uncertainty: Uncertainty | None
    #: Its number in the methodology.
    formula: str | None
    #: The `id` of each reading behind it.
    readings: list[int]
    #: The first one names the point.
    columns: list[Column]
    at: Abscissa | None
    #: The curve of the plot that it belongs to, such as the up stroke.
    series: Words | None
    #: The place among its operation's `steps` of the one that it was made in.
    step: NotRequired[int]


class Row(TypedDict):
    cells: list[Column]
    readings: list[int]
    #: Why it does not count, if it was set aside.
    rejected: Words | None


class Exhibit(TypedDict):
    """Something that an operation shows besides its checks. It passes no judgement."""

    title: Words
    #: How many of the operation's checks come before it.
    after_checks: int
    step: NotRequired[int]


class Table(Exhibit):
    kind: Literal["table"]
    rows: list[Row]
    #: The working behind a result, which the short protocol leaves out.
    detail: NotRequired[bool]


class Bars(Exhibit):
    """A chart of shares, such as the contributions to an uncertainty. They have one unit."""

    kind: Literal["bars"]
    bars: list[Column]


class Axis(TypedDict):
    label: Words
    unit: str


class Curve(TypedDict):
    name: Words
    style: Literal["points", "line", "limit"]
    #: Pairs of x and y.
    points: list[list[float]]


class Plot(Exhibit):
    kind: Literal["plot"]
    x: Axis
    y: Axis
    curves: list[Curve]


class Property(TypedDict):
    """Something that a procedure says of an operation. A later title or description prevails."""

    kind: Literal["title", "description", "label", "link", "parameter"]
    name: Words
    #: Plain text. A link's is its address.
    value: Words
    #: Such as "issue". Empty for anything but a link.
    link_type: str
    #: The point in which a title or a parameter was given.
    point: Words | None


class Step(TypedDict):
    """A part of an operation that its procedure has named."""

    title: Words
    parameters: dict[str, str]
    after_checks: int
    started: str
    #: Null, as its status is, if the operation ended first.
    finished: str | None
    status: StepStatus | None
    reason: Words | None
    #: The place among `steps` of the one around it.
    step: NotRequired[int]


class Attachment(TypedDict):
    name: Words
    media_type: str
    #: In Base64.
    content: str
    step: NotRequired[int]


class Annotations(TypedDict):
    """What a procedure has told Allure, in its last attempt. No verdict depends on it."""

    properties: list[Property]
    steps: list[Step]
    attachments: list[Attachment]


class Attempt(TypedDict):
    """An earlier try at an operation, which a break cut off. It does not count in the verdict."""

    reason: Words | None
    started: str | None
    finished: str | None
    checks: list[Check]
    exhibits: list[Table | Bars | Plot]
    notes: list[Words]


class Operation(TypedDict):
    clause: str
    title: Words
    #: The test that carries it out.
    test: str
    status: Status
    #: Why it has any status but `passed`.
    reason: Words | None
    started: str | None
    finished: str | None
    checks: list[Check]
    exhibits: list[Table | Bars | Plot]
    notes: list[Words]
    attempts: list[Attempt]
    annotations: NotRequired[Annotations]


class Condition(TypedDict):
    """One quantity of the room at one time, against the methodology's limits."""

    time: str
    #: The operation at whose end it was taken; null at the start.
    clause: str | None
    channel: str
    label: Words
    value: float
    unit: str
    low: float
    high: float
    passed: bool
    reading: int


class Standard(TypedDict):
    """An entry of the laboratory's register, as it stood at the time."""

    id: str
    name: Words
    model: str
    serial: str
    type_approval: str | None
    #: Its number as a standard in the state register.
    standard_number: str | None
    certificate: str | None
    valid_until: str | None
    #: Range, error and rank, a line for each quantity that the procedure uses.
    characteristics: list[Words]
    #: Certified values that a procedure calculates with, as the register has them.
    constants: dict[str, JsonValue]
    #: Which list of the state register `standard_number` belongs to.
    standard_kind: NotRequired[StandardKind]


class Instrument(TypedDict):
    """An instrument of the station that took part."""

    roles: list[str]
    #: Whether it is the unit under verification.
    is_unit: bool
    driver: str
    link: str | None
    simulated: bool
    #: Ids of its entries among `standards`.
    standards: list[str]
    #: What it said of itself.
    model: str | None
    serial: str | None
    firmware: str | None


class Particular(TypedDict):
    label: Words
    value: Words


class AsStandard(TypedDict):
    """What is known of a unit that is verified for use as a standard."""

    #: Null if the methodology does not say.
    rank: int | None
    #: The title of the state hierarchy scheme that the rank belongs to.
    scheme: str | None
    #: The number of the state primary standard at the head of that scheme.
    primary_standard: str | None
    #: Its number as a standard in the state register, once it has one.
    number: str | None
    #: Whether it belongs to the laboratory that verifies it.
    own: bool | None


class Origins(TypedDict):
    """Where a passport's values came from, if not from its file alone."""

    #: The fields that the laboratory's file of types gave, such as `software.checksum`.
    from_type: list[str]
    #: The other versions of the software that the type approves.
    other_versions: list[str]
    #: The number and date of the verification whose passport this one began as.
    started_from: str | None


class VerifiedUnit(TypedDict):
    name: Words
    model: str
    serial: str
    owner: Words
    type_approval: str | None
    year: int | None
    #: What the protocol says about it besides, such as ranges and class.
    particulars: list[Particular]
    #: The passport file, whole, with what its type gave.
    passport: dict[str, JsonValue]
    origins: NotRequired[Origins]
    #: The type's interval between verifications; 0 if only an initial one is prescribed.
    interval_months: NotRequired[int | None]
    #: Its designation within the type, where the type has several.
    modification: NotRequired[str | None]
    #: Where the type description puts the verification mark.
    mark_place: NotRequired[MarkPlace | None]
    as_standard: NotRequired[AsStandard | None]


class Laboratory(TypedDict):
    name: Words
    address: Words | None
    accreditation: str | None
    #: The cipher of its verification mark.
    sign_cipher: NotRequired[str | None]
    #: Who signs certificates: the position and the name.
    head: NotRequired[Words | None]


class Source(TypedDict):
    """A piece of software or a file that the verdict rests on."""

    name: str
    version: str | None
    sha256: str


class Provenance(TypedDict):
    framework: Source
    procedure: Source
    drivers: Source
    station: Source
    register: Source
    passport: Source
    #: The file given with `--readings`. A copy is in the run's folder, under `readings/`.
    readings: NotRequired[Source]


class Simulation(TypedDict):
    #: "process" or "tcp".
    mode: str
    seed: int
    faults: dict[str, float]


class Heading(TypedDict):
    """All that is known before the first operation."""

    format: Literal[1]
    #: The name of the run's folder.
    id: str
    #: The protocol's number in the laboratory's own series. A simulated run has none.
    number: str | None
    procedure: str
    title: Words
    methodology: str
    language: Language
    #: True if even one instrument was simulated.
    simulated: bool
    simulation: Simulation | None
    kind: Kind
    verifier: Words
    laboratory: Laboratory
    unit: VerifiedUnit
    instruments: dict[str, Instrument]
    standards: list[Standard]
    #: The station's settings for this procedure, defaults included.
    options: dict[str, JsonValue]
    provenance: Provenance
    #: The Russian name of each unit symbol.
    unit_names: dict[str, str]


class Break(TypedDict):
    """The run stopped and was resumed."""

    stopped: str
    resumed: str
    reasons: list[Words]
    #: The operation from which it went on; null if none was left.
    clause: str | None
    #: Who went on with it, and with what software and files.
    verifier: Words
    provenance: Provenance


class VoidNumber(TypedDict):
    """A number that was given to a trial of only some operations. It stays void."""

    number: str
    reason: Words


class Amendment(TypedDict):
    label: Words
    old: Words | None
    new: Words


class Correction(TypedDict):
    """Names the document that this one replaces. No reading or verdict is ever corrected."""

    id: str
    number: str | None
    time: str
    by: Words
    reason: Words
    amendments: list[Amendment]


class Record(Heading):
    """The result of one verification of one unit."""

    verdict: Verdict
    #: Why the verdict is not `fit`.
    reasons: list[Words]
    #: What a `fit` verdict means for this unit, such as the uses that it is admitted to.
    conclusions: list[Words]
    #: What could not be made safe or put back. It must be seen to by hand.
    warnings: list[Words]
    started: str
    finished: str
    bench_seconds: float
    breaks: list[Break]
    replaces: Correction | None
    #: A trial's own number, and those that a run had as a trial before it was resumed.
    void_numbers: NotRequired[list[VoidNumber]]
    #: The clauses that took turns at the stops of one sweep.
    sweep: NotRequired[list[str]]
    operations: list[Operation]
    conditions: list[Condition]
    readings: list[Reading]
    commands: list[Command]
    changes: list[Change]
    #: SHA-256 of the journal's last line, which is chained to all before it.
    journal_sha256: str


def json_schema() -> dict[str, Any]:
    schema = TypeAdapter(Record).json_schema()
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


if __name__ == "__main__":
    print(json.dumps(json_schema(), indent=1))
