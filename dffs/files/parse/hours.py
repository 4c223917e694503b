"""Cells of weekly hours: shifts, docks and customers' gates."""

import re
from datetime import date, datetime

from dffs.files.parse.weekly import ALWAYS, clean_hours
from dffs.files.parse.weekwords import HoursError
from dffs.files.table.table import Record
from dffs.files.table.values import Values
from dffs.i18n import _
from dffs.i18n.hours import hours_in_words

_DATE = re.compile(r"\d\d?月\d\d?日|\d\d?-[A-Z][a-z]{2}|[A-Z][a-z]{2}-\d\d|\d{4}[-/年]\d\d?[-/月]\d\d?(?!\d).*")
"""What Excel makes of 8-18, once it has been saved as text."""


def read_hours(values: Values, record: Record, field: str, start: datetime | None) -> str:
    """Return a cell's hours in the clean notation. They are blank if the cell is, or is faulty."""
    if not values.has(record, field) or (typed := values.text(record, field)) is None:
        return ""
    if isinstance(record.cells[field], date) or _DATE.fullmatch(typed):
        cause = _("This is a date, not weekly hours. Excel turns hours such as 8-18 into a date.")
        values.fault(record, field, cause, _("Write them like 8:00-18:00. If these are due dates, rename the column."))
        return ""
    try:
        hours = clean_hours(typed)
    except HoursError as error:
        values.fault(record, field, error.cause, error.remedy)
        return ""
    if start is None and hours != ALWAYS:
        cause = _("Weekly hours need the day and time of the plan's start, and the plant has none.")
        values.ask(record, field, cause, _("Set plan_start in the plant's settings."), "plan_start")
    elif hours != typed or any(end <= begin for begin, end in re.findall(r"([\d:]+)-([\d:]+)", hours)):
        values.notice_once(record, field, _("Read as: {hours}.", hours=hours_in_words(hours)))
    return hours if start else ""
