"""Due times, as hours from the plan's start or as dates."""

from datetime import datetime, time, timedelta

from dffs.files.tables.dates import When, parse_when
from dffs.files.tables.numbers import parse_figure
from dffs.files.tables.table import Record, as_text
from dffs.files.tables.values import Values
from dffs.i18n import _

HOUR = timedelta(hours=1)
NEAR = timedelta(days=730)


def read_due_h(values: Values, record: Record, start: datetime | None) -> float | None:
    """Return a row's due time in hours, or None if it has none or a bad one."""
    if not values.has(record, "due_h") or (text := values.text(record, "due_h")) is None:
        return None
    cell = record.cells["due_h"]
    when = parse_when(cell, start)
    if when and (not when.was_number or _is_serial(values, when, start)):
        hours = _hours_until(values, record, when, start)
    elif isinstance(cell, timedelta) or (not isinstance(cell, time) and parse_figure(text)):
        hours = values.number(record, "due_h", signed=True)
    else:
        remedy = _("Write hours from the plan's start, such as 48, or a date, such as 2027-01-31 17:00.")
        values.fault(record, "due_h", _("This is neither a number of hours nor a date."), remedy)
        return None
    if hours is not None and hours < 0:
        values.notice_once(record, "due_h", _("An order that is due before the plan starts is late in every plan."))
    return hours


def _is_serial(values: Values, when: When, start: datetime | None) -> bool:
    """A date that has lost its format is a number near 46,000, which as hours would be five years."""
    header = values.table.headers["due_h"].casefold()
    return "date" in header or "期" in header or (start is not None and abs(when.moments[True] - start) < NEAR)


def _hours_until(values: Values, record: Record, when: When, start: datetime | None) -> float | None:
    moment = values.moment(record, "due_h", when, start)
    if start is None:
        cause = _("Due dates are counted from the plan's start, and the plant has none.")
        values.ask(record, "due_h", cause, _("Set plan_start in the plant's settings, or give hours."), "plan_start")
        return None
    if moment is None:
        return None
    values.notice_once(None, "due_h", _("Dates were counted from the plan's start, {start}.", start=as_text(start)))
    if when.was_number:
        values.notice_once(record, "due_h", _("Numbers like this were read as Excel's dates."))
    if not when.has_time:
        values.notice_once(record, "due_h", _("A date without a time means the end of that day."))
        moment += timedelta(days=1)
    return (moment - start) / HOUR
