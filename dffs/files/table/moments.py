"""Columns of moments, such as due times and downtime, given as hours from the plan's start or as dates.

The difficulty is bare digits: 48 is hours, but 46400 may be Excel's number for a date, and 270115 or 1.15 a typed date.
The header and the nearness to the plan's start decide, and digits that remain ambiguous are refused.
"""

import re
from datetime import datetime, time, timedelta

from dffs.files.parse.dates import YEARS, ParsedDate, parse_date, parse_short_date
from dffs.files.parse.numbers import parse_number
from dffs.files.parse.text import as_text, normalise
from dffs.files.parse.units import conversion
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record
from dffs.i18n import _
from dffs.i18n.units import due_date

HOUR = timedelta(hours=1)
YEAR_H = 8760
NEAR = timedelta(days=730)
"""A number that is an Excel date this near to the plan's start is read as that date."""
SOON = timedelta(days=45)
"""Numbers such as 1.15 are refused as ambiguous if, read as month and day, all are this near to the start."""

_SAYS_DATE = re.compile(r"date|datum|\bday\b|(?<![a-z])(yy|mmdd)|日期|[货貨付达始束]日")
_SAYS_HOURS = re.compile(r"(?<![a-z])(h|hrs?|hours?)(?![a-z])|小时")
_DIGITS = re.compile(r"'?\d+([.,]\d+)?")
_MONTH_AND_DAY = re.compile(r"(\d\d?)(?:\.(\d\d?)|(\d\d))")


def as_date(hour: float, start: datetime, *, is_end: bool) -> str:
    """Return an hour of the plan as a date that reads back to exactly that hour, or "" if none does."""
    if abs(hour) > 10 * YEAR_H or (moment := start + hour * HOUR).microsecond or (moment - start) / HOUR != hour:
        return ""
    if moment.year not in YEARS:
        return ""
    return as_text(due_date(hour, start) if is_end and not moment.second else moment)


class MomentColumn:
    """Reads one column of moments as hours from `start`, the plan's start, which may be unknown."""

    def __init__(self, reader: CellReader, field: str, start: datetime | None) -> None:
        self.reader, self.field, self.start = reader, field, start
        header = normalise(reader.table.headers.get(field, ""))
        self.has_unit = conversion(reader.table.units.get(field, ""), "h") is not None
        self.says_hours = self.has_unit or bool(_SAYS_HOURS.search(header)) or not reader.table.titles
        self.says_date = not self.says_hours and bool(_SAYS_DATE.search(header))
        self.says_term = "期" in header
        texts = {as_text(r.cells[field]) for r in reader.table.records if reader.has(r, field)}
        self.looks_dated = not self.says_hours and all(map(self._could_be_month_and_day, texts))

    def read(self, record: Record, *, required: bool = False) -> float | None:
        """Return a row's moment in hours from the plan's start, or None if the cell is empty or faulty."""
        reader, field = self.reader, self.field
        if not (required or reader.has(record, field)) or (text := reader.text(record, field)) is None:
            return None
        cell = record.cells[field]
        when = parse_date(cell, self.start)
        if when and (not when.was_number or self._is_serial(when)):
            return self._hours_until(record, when)
        if _DIGITS.fullmatch(text := normalise(text)):
            return self._digits(record, text.lstrip("'"))
        if isinstance(cell, timedelta) or (not isinstance(cell, time) and parse_number(text)):
            return reader.number(record, field, signed=True)
        remedy = _("Write hours from the plan's start, such as 48, or a date, such as 2027-01-31 17:00.")
        reader.fault(record, field, _("This is neither a number of hours nor a date."), remedy)
        return None

    def _is_serial(self, when: ParsedDate) -> bool:
        """Tell whether a number is an Excel date that has lost its format. As hours, 46,000 would be five years."""
        is_near = self.start is not None and abs(when.moments[True] - self.start) < NEAR
        return self.says_date or self.says_term or is_near

    def _digits(self, record: Record, digits: str) -> float | None:
        """Read bare digits as a six-digit date or as hours, or refuse them if they could be either."""
        reader, field = self.reader, self.field
        if not self.has_unit and self.start and (when := parse_short_date(digits, self.start)):
            cause = _("Digits like these were read as a date, here {date}.", date=f"{when.moments[True]:%Y-%m-%d}")
            reader.notice_once(record, field, cause)
            return self._hours_until(record, when)
        is_padded = bool(re.fullmatch(r"0\d{3,}", digits))
        is_long = not self.says_hours and bool(re.fullmatch(r"\d{6,}", digits))
        if self.says_date or self.looks_dated or is_padded or is_long:
            remedy = _("Write a date like 2027-01-15, or hours with their unit, like 48 h.")
            reader.fault(record, field, _("These digits could be a date or a number of hours."), remedy)
            return None
        hours = reader.number(record, field)
        if hours is not None and hours > YEAR_H:
            cause = _("As hours, this is over a year after the plan's start.")
            reader.notice_once(record, field, cause, _("Check its digits and its unit."))
        elif not self.says_hours:
            reader.notice_once(record, field, _("Numbers in this column were read as hours from the plan's start."))
        return hours

    def _could_be_month_and_day(self, text: str) -> bool:
        """Tell whether a number could be a day near the start. Planners type 15 January as 1.15, 0115 or 115."""
        found = _MONTH_AND_DAY.fullmatch(text)
        when = found and self.start and parse_date(f"{found[1]}月{found[2] or found[3]}日", self.start)
        return bool(when and self.start and abs(when.moments[True] - self.start) < SOON)

    def _hours_until(self, record: Record, when: ParsedDate) -> float | None:
        """Return the hours from the plan's start to a date, with notices of how the date was understood."""
        reader, field, start = self.reader, self.field, self.start
        moment = reader.moment(record, field, when, start)
        if start is None:
            cause = _("Dates are counted from the plan's start, and the plant has none.")
            reader.ask(record, field, cause, _("Set plan_start in the plant's settings, or give hours."), "plan_start")
            return None
        if moment is None:
            return None
        if reader.table.file:
            reader.notice_once(None, "", _("Dates were counted from the plan's start, {start}.", start=as_text(start)))
        if when.was_number:
            reader.notice_once(record, field, _("Numbers like this were read as Excel's dates."))
        if not when.has_time and reader.table.schema.column(field).is_end:
            reader.notice_once(record, field, _("A date without a time means the end of that day."))
            moment += timedelta(days=1)
        elif not when.has_time:
            reader.notice_once(record, field, _("A date without a time means the beginning of that day."))
        return (moment - start) / HOUR
