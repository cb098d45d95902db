"""The verification of one unit, as a procedure meets it: checks and notes."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, Literal, TypeVar, cast

from poverka.bench.comparison import POINT, Pair
from poverka.bench.exhibits import Cells, Curve, Exhibits, Rejected
from poverka.bench.failures import Unfit
from poverka.bench.last_results import LastResults
from poverka.bench.readings import described, shown
from poverka.bench.services import Services
from poverka.driver import Channel, V
from poverka.errors import BenchError
from poverka.journal.values import encode, sources_of
from poverka.metrology.uncertainty import is_near_a_limit, uncertainty_ratio
from poverka.phrases import check_line, point_of
from poverka.quantity import Duration, Quantity
from poverka.record_format import Check, Kind
from poverka.text import Text

Q = TypeVar("Q", bound=Quantity)
Subject = Literal["unit", "bench"]

_BEHIND_AN_ASSERT = 30
_BLANK: dict[str, Any] = dict.fromkeys(
    (
        "value",
        "text",
        "low",
        "high",
        "expected",
        "formula",
        "at",
        "series",
        "decimals",
        "uncertainty",
    )
) | {"unit": "", "columns": []}


class Verification:
    """A failed check ends the operation and the run.

    With `subject="bench"` it leaves the run incomplete; otherwise the unit is unfit.
    """

    def __init__(self, kind: Kind, services: Services, last_results: LastResults) -> None:
        self.kind = kind
        self._last_results = last_results
        self._passed_so_far = True
        self._display = services.display
        self._services = services
        self._exhibits = Exhibits(services.readings)
        self._kept: dict[str, Quantity] = {}
        self._begin(Text.of(""))

    def check(
        self,
        symbol: str,
        value: Quantity,
        *,
        limit: Quantity | None = None,
        low: Quantity | None = None,
        high: Quantity | None = None,
        uncertainty: Quantity | None = None,
        title: Text | None = None,
        formula: str | None = None,
        columns: Cells | None = None,
        decimals: Mapping[Text, int] | None = None,
        plot_against: Text | None = None,
        series: Text | None = None,
        subject: Subject = "unit",
        order: int | None = None,
    ) -> None:
        """The unrounded value against ±`limit`, or `low` and `high`. On the limit it passes.

        `columns` stand beside it in the protocol, and the first names the point. The readings
        behind the value and the columns are recorded with it. `plot_against` is the column that
        the errors are plotted over, and `series` tells curves apart. `decimals` rounds columns
        for printing, and the value itself under `Text.of(symbol)`. `order` is its place among the
        operation's checks in the record, where they are not measured in the methodology's order.

        `uncertainty` is the expanded one (k = 2) that the standards give the value. It is shown
        beside it, and never changes whether the check passes.
        """
        if (limit is None) == (low is None and high is None):
            raise TypeError("a check takes either a limit, or low and high")
        if limit is not None:
            low, high = -limit, limit
        passed = (low is None or low <= value) and (high is None or value <= high)
        columns = columns or {}
        fields: dict[str, object] = {
            "value": value.value,
            "unit": value.unit,
            "low": None if low is None else low.to(value.unit),
            "high": None if high is None else high.to(value.unit),
            "formula": formula,
            "decimals": decimals.get(Text.of(symbol)) if decimals else None,
            "columns": self._exhibits.cells(columns, decimals or {}) if columns else [],
            "series": series and series.words(),
        }
        if uncertainty is not None and uncertainty.value > 0:
            fields["uncertainty"] = {
                "value": uncertainty.to(value.unit),
                "ratio": uncertainty_ratio(low, high, uncertainty),
                "marginal": passed and is_near_a_limit(value, low, high, uncertainty),
            }
        if order is not None:
            fields["order"] = order
        if plot_against:
            at = cast(Quantity, columns[plot_against])
            fields["at"] = {"label": plot_against.words(), "value": at.value, "unit": at.unit}
        behind = [number for cell in (value, *columns.values()) for number in sources_of(cell)]
        # A hold that stands beside the value may have outlasted its stopwatch's range.
        beside = (cell for cell in columns.values() if not isinstance(cell, Duration))
        self._require_sound((value, low, high, *beside), passed)
        exact = low if low is not None and high is not None and low == high else None
        self._record(symbol, title or self._title, passed, subject, behind, fields, exact)

    def check_pair(
        self,
        symbol: str,
        pair: Pair[Any],
        *,
        formula: str | None = None,
        title: Text | None = None,
        series: Text | None = None,
        order: int | None = None,
        decimals: Mapping[Text, int] | None = None,
    ) -> None:
        """Its error against its limit, plotted over the point. The options are those of `check`."""
        self._services.operator.rule_out_bad_connection(pair.error, pair.limit.value)
        heading, point = next(iter(pair.columns.items()))
        self.check(
            symbol,
            pair.error,
            limit=pair.limit.value,
            uncertainty=pair.uncertainty,
            title=title,
            formula=formula,
            columns=pair.columns,
            decimals=decimals,
            plot_against=heading if isinstance(point, Quantity) else None,
            series=series,
            order=order,
        )

    def check_equal(
        self,
        channel: Channel[V],
        found: V,
        expected: V,
        *,
        same: Callable[[str, str], bool] = str.__eq__,
        subject: Subject = "unit",
    ) -> None:
        """A value that was read from a channel, against what the papers say. `same` is for text."""
        title = channel.label.capitalised()
        if isinstance(found, Quantity) and isinstance(expected, Quantity):
            value = found.in_unit(expected.unit)
            self.check(
                channel.name, value, low=expected, high=expected, title=title, subject=subject
            )
            return
        fields = {
            "value": str(found),
            "text": described(channel, found)["text"],
            "expected": shown(channel, expected).words(),
        }
        behind = [*sources_of(found), *sources_of(expected)]
        passed = isinstance(found, str) and isinstance(expected, str) and same(found, expected)
        self._record(channel.name, title, passed, subject, behind, fields, expected)

    def inspect(self, key: str, statement: Text) -> None:
        """Have the operator confirm a statement about the unit."""
        ask = partial(self._services.operator._inspect, key, statement + "?")
        answer, reading = self._services.tape.call(f"inspect {key}", ask)
        self._record(key, statement, answer, "unit", [reading], {"value": answer})

    def require_all_passed(self) -> None:
        """For the closing operation: every applicable one before it ran and passed."""
        title = Text(
            "Все предыдущие операции проведены и пройдены", "Every earlier operation ran and passed"
        )
        self._record(
            "complete", title, self._passed_so_far, "bench", [], {"value": self._passed_so_far}
        )

    def note(self, text: Text) -> None:
        """A remark for the protocol, under this operation."""
        self._services.journal.write("note", {"text": text.words()})
        if not self._services.journal.muted:
            self._display.say(text)

    def conclude(self, text: Text) -> None:
        """A statement for the protocol's conclusion. It is printed only if the unit is fit."""
        self._services.journal.write("conclusion", {"text": text.words()})

    def table(
        self,
        title: Text,
        rows: Sequence[Cells | Rejected],
        *,
        decimals: Mapping[Text, int] | None = None,
        detail: bool = False,
    ) -> None:
        """Figures that have no limit of their own. `decimals` rounds columns for printing only.

        The short protocol leaves out a `detail`, and prints any other table whole.
        """
        mark = {"detail": True} if detail else {}
        self._show(title, self._exhibits.table(rows, decimals or {}) | mark)

    def bars(self, title: Text, shares: Mapping[Text, Quantity]) -> None:
        self._show(title, self._exhibits.bars(shares))

    def plot(self, title: Text, curves: Sequence[Curve], *, x: Text, y: Text) -> None:
        self._show(title, self._exhibits.plot(curves, x, y))

    def keep(self, key: str, value: Quantity) -> None:
        """Hand a result on to a later operation. It goes through the journal."""
        self._services.journal.write("kept", {"key": key, "value": encode(value)})
        self._kept[key] = value

    def recall(self, key: str, kind: type[Q]) -> Q:
        if key not in self._kept:
            raise BenchError(
                "нет результата «{key}»: операция, которая его даёт, не проведена до конца",
                "there is no result '{key}': the operation that gives it was not run to its end",
                key=key,
            )
        kept = self._kept[key]
        return kind(kept.value, kept.unit, sources=kept.sources)

    def last_result(
        self,
        heading: Text,
        kind: type[Q],
        *,
        point: Text | Quantity | None = None,
        series: Text | None = None,
    ) -> tuple[Q, Text] | None:
        """A figure of this operation in the unit's last fit verification, and which protocol it is.

        `heading` is a check's symbol or one of its columns, and `point` is what its first column
        holds. A simulated run sees only simulated ones, and a real run only real ones.
        """
        return self._last_results.get(self._services.tape.clause, heading, kind, point, series)

    def _show(self, title: Text, exhibit: Mapping[str, object]) -> None:
        place = {"title": title.words(), "after_checks": self._checks}
        self._services.journal.write("exhibit", {**place, **exhibit})

    def _begin(self, title: Text, checks: int = 0) -> None:
        """`checks` are those that the operation made at its earlier stops."""
        self._title = title
        self._checks = checks
        self._point: Text | None = None
        self._readings_before = self._services.readings._count
        self._failure: Unfit | BenchError | None = None

    @contextmanager
    def _at(self, point: Text, case: Text | None) -> Iterator[None]:
        """A stop, or a case of a parametrised test, must have a check. A case also names it."""
        self._point, before = case, self._checks
        try:
            yield
        finally:
            self._point = None
        if self._failure:
            raise self._failure
        if self._checks == before:
            raise BenchError("{p}: не записано ни одной проверки", "{p}: no check", p=point)

    def _record(
        self,
        symbol: str,
        title: Text,
        passed: bool,
        subject: Subject,
        readings: list[int],
        fields: Mapping[str, object],
        expected: Quantity | str | None = None,
    ) -> None:
        if self._services.journal.muted:  # it was made before an answer was taken back
            return
        data = {"symbol": symbol, "title": title.words(), "subject": subject, **_BLANK, **fields}
        data["passed"], data["readings"] = passed, sorted(set(readings))
        check = cast(Check, data)
        if self._point and self._point.en != point_of(check, "en"):
            check = self._placed(check, self._point)
        if check["readings"]:
            self._require_live(check["readings"], passed)
        failure: Unfit | BenchError | None = None
        if not passed:
            line = Text(check_line(check, "ru"), check_line(check, "en"))
            if check["columns"] and title != self._title:
                line = title + ", " + line
            if subject == "unit":
                calculated = expected is None and not isinstance(check["value"], str | bool)
                self._rule_out_a_slip(check["readings"], line, expected, calculated=calculated)
            failure = Unfit(line) if subject == "unit" else BenchError("{c}", "{c}", c=line)
            # Kept here too, so that a procedure that catches it changes nothing.
            self._failure = self._failure or failure
        self._services.journal.write("check", check)
        self._checks += 1
        point = None if check["columns"] else self._services.tape.point_name
        self._display.check(self._placed(check, point) if point else check)
        if failure:
            raise failure

    def _placed(self, check: Check, point: Text) -> Check:
        return {**check, "columns": self._exhibits.cells({POINT: point}, {}) + check["columns"]}

    def _rule_out_a_slip(
        self,
        readings: Sequence[int],
        outcome: Text,
        expected: Quantity | str | None = None,
        *,
        calculated: bool = True,
    ) -> None:
        ask = self._services.operator._vouch_for
        vouch = partial(ask, readings, outcome, expected, calculated=calculated)
        try:
            if not self._services.tape.call("vouch", vouch):
                raise BenchError(
                    "в введённых значениях есть ошибка. Если она в файле, исправьте его и начните "
                    "поверку заново. Не сошлось: {outcome}",
                    "there is a slip in the typed values. If it is in a file, mend that and start "
                    "anew. What failed: {outcome}",
                    outcome=outcome,
                )
        except BenchError as error:
            self._failure = self._failure or error
            raise

    def _vouch_for_an_assert(self, reason: Text) -> None:
        """It cites no readings, so the operation's last ones stand for them."""
        if self._failure is None:
            last = self._services.readings._count
            first = max(self._readings_before, last - _BEHIND_AN_ASSERT)
            with self._services.tape.off():
                self._rule_out_a_slip(range(first + 1, last + 1), reason)

    def _require_sound(self, values: Iterable[object], passed: bool) -> None:
        """A standard outside its range, or misread bytes, neither pass a unit nor condemn it."""
        self._refuse(self._services.readings.unsound(values, passed=passed))

    def _require_live(self, readings: list[int], passed: bool) -> None:
        """A frozen value, or one from before a sleep, neither passes a unit nor condemns it."""
        services = self._services
        self._refuse(services.frozen.among(readings) | services.sleeps.across(readings))
        # A failure has a question of its own.
        if passed and (still := services.frozen.standing_still(readings)):
            earliest, question = still
            with self._doubting(earliest), services.tape.off():  # the procedure did not ask
                services.operator.require("displays_agree", question)

    def _refuse(self, readings: Mapping[int, Text]) -> None:
        if readings and not self._services.journal.muted:
            with self._doubting(min(readings)):
                for number, why in readings.items():
                    self._services.readings.reject((number,), why)
                raise BenchError("{why}", "{why}", why=readings[min(readings)])

    @contextmanager
    def _doubting(self, reading: int) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            if isinstance(error, BenchError):
                self._failure = self._failure or error
            if reading <= self._services.frozen.last_of_a_point:  # a resume must not play it back
                self._services.journal.write("doubted", {})
            raise
