"""Columns of moments, such as due times and downtime, given as hours from the plan's start or as dates.

The difficulty is bare digits: 48 is hours, but 46400 may be Excel's number for a date, and 270115 or 1.15 a typed date.
The header and the nearness to the plan's start decide, and digits that remain ambiguous are refused.

A column holds either beginnings or ends. From a day, a part of a day or a slot, it takes that end.
"""

import re
from datetime import datetime, time, timedelta
from functools import cached_property

from dffs.files.parse.dates import (
    SOON,
    YEARS,
    ParsedDate,
    Period,
    is_no_date,
    is_time_of_day,
    parse_date,
    parse_period,
    parse_short_date,
)
from dffs.files.parse.durations import looks_like_duration
from dffs.files.parse.numbers import parse_number
from dffs.files.parse.text import as_text, normalise
from dffs.files.parse.time_words import TimeError
from dffs.files.parse.units import conversion
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record
from dffs.i18n import _, sentences
from dffs.i18n.units import due_date

HOUR = timedelta(hours=1)
YEAR_H = 8760
NEAR = timedelta(days=730)
"""A number that is an Excel date this near to the plan's start is read as that date."""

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
        self.is_end = reader.table.schema.column(field).is_end
        header = normalise(reader.table.headers.get(field, ""))
        self.has_unit = conversion(reader.table.units.get(field, ""), "h") is not None
        self.says_hours = self.has_unit or bool(_SAYS_HOURS.search(header)) or not reader.table.titles
        self.says_date = not self.says_hours and bool(_SAYS_DATE.search(header))
        self.says_term = "期" in header
        texts = {as_text(r.cells[field]) for r in reader.table.records if reader.has(r, field)}
        self.looks_dated = not self.says_hours and all(map(self._could_be_month_and_day, texts))

    @cached_property
    def has_only_days(self) -> bool:
        """Whether every date in the column is without a time or at 00:00, as a database exports plain dates."""
        dates = (parse_date(record.cells.get(self.field, ""), self.start) for record in self.reader.table.records)
        return all(when.is_zero_time or not when.has_time for when in dates if when)

    def read(self, record: Record, *, required: bool = False) -> tuple[float | None, float | None]:
        """Return a row's moment in hours from the plan's start, and the other end if the cell holds a range.

        Both are None if the cell is empty or faulty.
        """
        reader, field = self.reader, self.field
        if not (required or reader.has(record, field)) or (text := reader.text(record, field)) is None:
            return None, None
        cell = record.cells[field]
        if not required and is_no_date(cell):
            reader.notice_once(record, field, _("Cells like this were read as giving no date."), routine=True)
            return None, None
        try:
            period = parse_period(cell, self.start)
        except TimeError as error:
            return self._hours(record, text, error), None
        if period.last and period.last.was_number and not self._is_serial(period.last):
            return self._digits(record, normalise(text).lstrip("'")), None
        return self._ends(record, period)

    def _hours(self, record: Record, text: str, error: TimeError) -> float | None:
        """Read a cell that is no date as hours. If it is not those either, `error` says why it is no date."""
        reader, field, cell = self.reader, self.field, record.cells[self.field]
        if _DIGITS.fullmatch(text := normalise(text)):
            return self._digits(record, text.lstrip("'"))
        is_length = parse_number(text) or (looks_like_duration(text) and not is_time_of_day(text))
        if isinstance(cell, timedelta) or (is_length and not isinstance(cell, time)):
            return reader.number(record, field, signed=True)
        remedy = _("Write hours from the plan's start, such as 48, or a date, such as 2027-01-31 17:00.")
        cause = sentences(_("This is neither a number of hours nor a date."), error.cause)
        reader.fault(record, field, cause, error.remedy or remedy)
        return None

    def _ends(self, record: Record, period: Period) -> tuple[float | None, float | None]:
        """Return the hours of the end of a period that this column holds, and of the other end if it is a range."""
        reader, field = self.reader, self.field
        own, other = (period.last, period.first) if self.is_end else (period.first, period.last)
        if own is None:
            cause = _("This says “after”, but the column holds the latest time.")
            cause = cause if self.is_end else _("This says “before”, but the column holds the earliest time.")
            reader.fault(record, field, cause, _("Move it to the other column, or correct it."))
            return None, None
        own_h = self._hours_until(record, own, is_end=self.is_end)
        if other and period.is_range:
            return own_h, self._hours_until(record, other, is_end=not self.is_end)
        if other and other != own:
            cause = _("A morning is 00:00 to 12:00, an afternoon 12:00 to 18:00, and an evening 18:00 to 24:00.")
            reader.notice_once(record, field, cause, _("Give a time if another is meant."), routine=True)
        return own_h, None

    def _is_serial(self, when: ParsedDate) -> bool:
        """Tell whether a number is an Excel date that has lost its format. As hours, 46,000 would be five years."""
        is_near = self.start is not None and abs(when.moments[True] - self.start) < NEAR
        return self.says_date or self.says_term or is_near

    def _digits(self, record: Record, digits: str) -> float | None:
        """Read bare digits as a six-digit date or as hours, or refuse them if they could be either."""
        reader, field = self.reader, self.field
        if not self.has_unit and self.start and (when := parse_short_date(digits, self.start)):
            cause = _("Digits like these were read as a date, here {date}.", date=f"{when.moments[True]:%Y-%m-%d}")
            reader.notice_once(record, field, cause, routine=True)
            return self._hours_until(record, when, is_end=self.is_end)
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
            reader.notice_once(
                record, field, _("Numbers in this column were read as hours from the plan's start."), routine=True
            )
        return hours

    def _could_be_month_and_day(self, text: str) -> bool:
        """Tell whether a number could be a day near the start. Planners type 15 January as 1.15, 0115 or 115."""
        found = _MONTH_AND_DAY.fullmatch(text)
        when = found and self.start and parse_date(f"{found[1]}月{found[2] or found[3]}日", self.start)
        return bool(when and self.start and abs(when.moments[True] - self.start) < SOON)

    def _hours_until(self, record: Record, when: ParsedDate, *, is_end: bool) -> float | None:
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
            reader.notice_once(
                None, "", _("Dates were counted from the plan's start, {start}.", start=as_text(start)), routine=True
            )
        if when.was_number:
            reader.notice_once(record, field, _("Numbers like this were read as Excel's dates."), routine=True)
        if is_end and when.is_zero_time and self.has_only_days:
            cause = _(
                "Every time in this column is 00:00, so each was read as a date, which means the end of that day."
            )
            reader.notice_once(
                record, field, cause, _("For the beginning of a day, write the day before."), routine=True
            )
            moment += timedelta(days=1)
        elif is_end and when.is_zero_time:
            cause = _("A time of 00:00 was read as the beginning of that day.")
            reader.notice_once(record, field, cause, _("For the end of the day, leave the time out."))
        elif not when.has_time and is_end:
            reader.notice_once(record, field, _("A date without a time means the end of that day."), routine=True)
            moment += timedelta(days=1)
        elif not when.has_time:
            reader.notice_once(record, field, _("A date without a time means the beginning of that day."), routine=True)
        return (moment - start) / HOUR
