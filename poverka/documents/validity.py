"""How long a verification holds. The interval is the type's, and only the passport states it."""

import calendar
from datetime import date, datetime, timedelta

from poverka.record_format import Record


def verified_on(record: Record) -> date:
    """The day on which the run ended, by the bench's clock."""
    return datetime.fromisoformat(record["finished"]).date()


def last_valid_day(verified: date, months: int) -> date:
    """The eve of the same day that many months on, or the month's end if it has no such day."""
    year, month = divmod(verified.year * 12 + verified.month - 1 + months, 12)
    length = calendar.monthrange(year, month + 1)[1]
    if verified.day > length:
        return date(year, month + 1, length)
    return date(year, month + 1, verified.day) - timedelta(days=1)


def valid_until(record: Record) -> date | None:
    """The last valid day. None unless the unit is fit and its passport gives an interval."""
    months = record["unit"].get("interval_months")
    if record["verdict"] != "fit" or not months:
        return None
    return last_valid_day(verified_on(record), months)
