"""Reading a table's cells as texts, numbers, dates and weekly hours, and reporting those that are bad."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from functools import cached_property

from dffs.faults import option_remedy
from dffs.files.formats.source import Choices, Question
from dffs.files.formats.xlsx_scan import UNCALCULATED
from dffs.files.parse.dates import ParsedDate, Period, parse_period, parse_short_date
from dffs.files.parse.durations import is_per_item, parse_duration
from dffs.files.parse.numbers import ParsedNumber, parse_degrees, parse_number
from dffs.files.parse.text import DASHES, NO, YES, Cell, as_text, fold, normalise
from dffs.files.parse.time_words import TimeError
from dffs.files.parse.units import conversion, parse_unit
from dffs.files.parse.weekly_hours import ALWAYS, MAY_BE_EXCEPTION, day_named_twice, parse_hours
from dffs.files.table.records import Record, Table
from dffs.files.table.report import Report
from dffs.files.table.schema import Column
from dffs.i18n import _, sentences
from dffs.i18n.hours import hours_in_words

LARGEST = 1e15
"""The limit on any number that is read. Whole numbers below it are exact as floats."""
LARGEST_COUNT = 1_000_000_000
LATEST_CHANGE_OF_DAY = "08:00"
"""A customer's hours from such a time to the same time are a whole day. Later ones are more likely an appointment."""
TIMES = ("h", "min")
"""The units of the columns that hold a length of time."""

_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|#{3,})")
_HOURS_AS_DATE = re.compile(
    r"\d\d?月\d\d?日|\d\d?-[A-Z][a-z]{2}|[A-Z][a-z]{2}-\d\d|\d{4}[-/年]\d\d?[-/月]\d\d?(?!\d).*"
)
"""The texts that result when Excel turns hours such as 8-18 into a date and then saves it as CSV."""
_PLAIN = re.compile(r"[0-9]+(\.([0-9]{1,2}|[0-9]{4,}))?|0\.[0-9]+")
"""A number that has only one reading and needs no parser. One with three decimals is excluded: it may be thousands."""


class CellReader:
    """Reads the cells of one table.

    A method that meets a bad cell adds a fault to the report and returns None. It does not raise, so the caller can go
    on to find the table's other faults, and call `Report.check` at the end.
    """

    def __init__(self, table: Table, choices: Choices, report: Report) -> None:
        self.table, self.choices, self.report = table, choices, report
        self._reported: set[tuple[str, str]] = set()
        self._scales: dict[tuple[str, str], Fraction] = {}
        self._date_orders: dict[str, set[bool]] = {}
        report.faults += table.faults
        report.notices += table.notices

    def fault(self, record: Record | None, field: str, cause: str, remedy: str) -> None:
        """Report a fault in a cell. With no record it is about the column, and with no field about the row or table."""
        self.report.faults.append(self.table.fault(cause, remedy, record, field))

    def notice(self, record: Record | None, field: str, cause: str, remedy: str = "", *, routine: bool = False) -> None:
        """Add a notice, which points at a cell in the same way as a fault. A `routine` one asks for no decision."""
        self.report.notices.append(self.table.fault(cause, remedy, record, field, routine=routine))

    def notice_once(
        self, record: Record | None, field: str, cause: str, remedy: str = "", *, routine: bool = False
    ) -> None:
        """Add a notice unless the column already has one with this cause, so that only the first example is shown."""
        if (field, cause) not in self._reported:
            self._reported.add((field, cause))
            self.notice(record, field, cause, remedy, routine=routine)

    def has(self, record: Record, field: str) -> bool:
        """Tell whether an optional cell is filled. A dash counts as empty."""
        return field in record.cells and as_text(record.cells[field]) not in ("", *DASHES)

    def text(self, record: Record, field: str, *, required: bool = True) -> str | None:
        """Return a cell's text. An Excel error is a fault, and so is an empty cell if it is `required`."""
        text = as_text(record.cells.get(field, ""))
        if text == UNCALCULATED:
            self.fault(record, field, _("This formula has no saved result."), _("Open the file in Excel and save it."))
        elif text.startswith("#") and _ERROR.fullmatch(text):
            self.fault(record, field, _("This cell holds an Excel error."), _("Mend the formula, or type the value."))
        elif required and not text:
            self.fault(record, field, _("This cell is empty."), _("Fill it in, or delete the row."))
        else:
            return text
        return None

    def identified(self, field: str) -> Iterator[tuple[str, Record]]:
        """Yield each record with its id from a field. A missing or repeated id is a fault, and is yielded as ""."""
        rows: dict[str, int] = {}
        for record in self.table.records:
            key = self.text(record, field) or ""
            if key in rows:
                cause = _("Row {row} already has this id.", row=rows[key])
                self.fault(record, field, cause, _("Give each row its own."))
                key = ""
            elif key:
                rows[key] = record.row
            yield key, record

    def yes_or_no(self, record: Record, field: str) -> bool | None:
        """Return the answer in a cell, or None if the cell is empty or faulty."""
        text = fold(self.text(record, field) or "") if self.has(record, field) else ""
        if text and text not in YES + NO:
            self.fault(record, field, _("This is neither yes nor no."), _("Write yes or no."))
        return text in YES if text in YES + NO else None

    def optional(self, record: Record, field: str) -> float | None:
        """Return the number in a cell that may be left blank, or None if it is."""
        return self.number(record, field) if self.has(record, field) else None

    def number(self, record: Record, field: str, column: Column | None = None, *, signed: bool = False) -> float | None:
        """Return a required number in its column's unit. It may be negative only if `signed`.

        A figure outside the column's usual range gets a notice. `column` stands in for the field's own description.
        """
        column = column or self.table.schema.column(field)
        if (value := self._number(record, field, column)) is None:
            return None
        if not abs(value) < LARGEST or value > column.most:
            self.fault(record, field, _("This number is too large."), _("Check its digits and its unit."))
            return None
        if value < 0 and not signed:
            self.fault(record, field, _("This number is negative."), _("Correct it, or delete the row."))
            return None
        least, most = column.usual
        if value > 0 and not least <= value <= most:
            cause = _(
                "This was read as {figure}, though {least:,g} to {most:,g} is usual.",
                figure=f"{value:,g} {column.unit}".strip(),
                least=least,
                most=most,
            )
            self.notice(record, field, cause, _("Check its digits and its unit."))
        return value

    def positive(self, record: Record, field: str) -> float | None:
        """Return a required number that is greater than zero."""
        if (value := self.number(record, field)) == 0:
            self.fault(record, field, _("This must be more than zero."), _("Correct it, or delete the row."))
        return value or None

    def count(self, record: Record, field: str, *, zero: bool = False, most: int = LARGEST_COUNT) -> int | None:
        """Return a required whole number up to `most`. It may be 0 only if `zero` is set."""
        value = self.number(record, field) if zero else self.positive(record, field)
        return None if value is None else self.whole(record, field, value, most)

    def whole(self, record: Record, field: str, value: float, most: int = LARGEST_COUNT) -> int | None:
        """Return a value from a cell as a whole number up to `most`. A formula's rounding error is tolerated."""
        if abs(value - round(value)) > 1e-9 * value:
            self.fault(record, field, _("This must be a whole number."), _("Round it, or check its unit."))
        elif value > most:
            self.fault(
                record, field, _("This passes the limit of {limit:,}.", limit=most), _("Check its digits and its unit.")
            )
        else:
            return round(value)
        return None

    def degrees(self, record: Record, field: str) -> float | None:
        """Return a required latitude or longitude. Its range is not checked here."""
        if (text := self.text(record, field)) is None:
            return None
        if (value := parse_degrees(text)) is None:
            self.fault(record, field, _("This is not a coordinate."), _("Write it in degrees, such as 23.1291."))
        return value

    def period(self, record: Record, field: str, near: datetime | None) -> Period | None:
        """Return the date or the period in a required cell. A missing year is the one closest to `near`."""
        if (text := self.text(record, field)) is None:
            return None
        if near and (when := parse_short_date(text, near)):
            return Period(when, when)
        try:
            return parse_period(record.cells[field], near)
        except TimeError as error:
            cause = sentences(_("This is not a date."), error.cause)
            self.fault(record, field, cause, error.remedy or _("Write it like 2027-01-31 08:00."))
            return None

    def single_date(self, record: Record, field: str, near: datetime | None) -> ParsedDate | None:
        """Return the single date in a required cell, with or without its time."""
        period = self.period(record, field, near)
        if period and period.first != period.last:
            self.fault(record, field, _("This is a period, not one moment."), _("Write it like 2027-01-31 08:00."))
            return None
        return period.first if period else None

    def days(self, record: Record, field: str, near: datetime | None) -> tuple[date, date] | None:
        """Return the first and the last day of a required cell that holds a date or a range of whole days."""
        if (period := self.period(record, field, near)) is None:
            return None
        ends = [when for when in (period.first, period.last) if when and (when.is_zero_time or not when.has_time)]
        if len(ends) < 2:
            remedy = _("Write a date like 2027-02-05, or a range like 2027-02-05 to 2027-02-13.")
            self.fault(record, field, _("This column takes whole days only."), remedy)
            return None
        first, last = (self.moment(record, field, when, near) for when in ends)
        return (first.date(), last.date()) if first and last else None

    def moment(self, record: Record, field: str, when: ParsedDate, near: datetime | None) -> datetime | None:
        """Return the one meaning of a parsed date.

        If either the day or the month could come first, the user's choice decides. Failing that, the column's
        unambiguous dates decide if they all agree. Otherwise the user is asked.
        """
        if when.has_zone:
            self.notice_once(record, field, _("Time zones were left out: every time is taken as local."))
        if not when.is_ambiguous:
            return next(iter(when.moments.values()))
        if field not in self._date_orders:
            self._date_orders[field] = set(self._orders_shown(field, near))
        if self.choices.day_first is not None:
            return when.moments[self.choices.day_first]
        if len(self._date_orders[field]) == 1:
            (day_first,) = self._date_orders[field]
            cause = _("Dates were read day first, as others in the column must be.")
            cause = cause if day_first else _("Dates were read month first, as others in the column must be.")
            self.notice_once(record, field, cause, routine=True)
            return when.moments[day_first]
        days = {order: f"{moment:%Y-%m-%d}" for order, moment in when.moments.items()}
        cause = _("This date could be day-first ({one}) or month-first ({other}).", one=days[True], other=days[False])
        answers = (True, _("Day first: {date}", date=days[True])), (False, _("Month first: {date}", date=days[False]))
        remedy = option_remedy(
            _("Choose one (--day-first or --month-first), or write the year first."), page=_("Write the year first.")
        )
        self.ask(record, field, cause, remedy, "day_first", answers)
        return None

    def weekly_hours(
        self, record: Record, field: str, start: datetime | None, *, is_factory: bool = False, strict: bool = False
    ) -> str:
        """Return a cell's weekly hours in the clean notation, or "" if it is empty or faulty.

        Hours need the plan's `start`, to tell which weekday and time hour 0 is. Without one, the user is asked for it.
        The hours are a customer's, unless `is_factory` is set. Clean hours that may not mean what the notation defines
        get a notice, since stored plants and orders hold such hours. If `strict` is set, they are a fault.
        """
        if not self.has(record, field) or (typed := self.text(record, field)) is None:
            return ""
        if isinstance(record.cells[field], date) or _HOURS_AS_DATE.fullmatch(typed):
            cause = _("This is a date, not weekly hours. Excel turns hours such as 8-18 into a date.")
            self.fault(
                record, field, cause, _("Write them like 8:00-18:00. If these are due dates, rename the column.")
            )
            return ""
        try:
            hours, notes = parse_hours(typed)
        except TimeError as error:
            remedy = error.remedy or _("Write them like “Mo-Fr 08:30-12:00,14:00-17:30; Sa 08:30-12:00”.")
            self.fault(record, field, error.cause, remedy)
            return ""
        spans = re.findall(r"([\d:]+)-([\d:]+)", hours)
        if strict and MAY_BE_EXCEPTION in notes:
            twice = day_named_twice()
            self.fault(record, field, twice.cause, twice.remedy)
            return ""
        if not is_factory and any(end == begin > LATEST_CHANGE_OF_DAY for begin, end in spans):
            remedy = _("Write a window such as 14:00-14:30, or 24h.")
            if strict:
                cause = _("Hours that end when they begin could be an appointment, or the whole day.")
                self.fault(record, field, cause, remedy)
                return ""
            self.notice(record, field, _("Hours that end when they begin were read as 24 hours."), remedy)
        for note in notes:
            self.notice_once(record, field, _(note))
        if start is None and hours != ALWAYS:
            cause = _("Weekly hours need the day and time of the plan's start, and the plant has none.")
            self.ask(record, field, cause, _("Set plan_start in the plant's settings."), "plan_start")
        elif hours != typed or any(end <= begin for begin, end in spans):
            self.notice_once(record, field, _("Read as: {hours}.", hours=hours_in_words(hours)), routine=True)
        return hours if start else ""

    def ask(
        self,
        record: Record | None,
        field: str,
        cause: str,
        remedy: str,
        topic: str,
        answers: Iterable[tuple[str | bool, str]] = (),
    ) -> None:
        """Report a `Question`, unless this table has one on the topic already: one answer serves the whole table."""
        if (topic, "") not in self._reported:
            self._reported.add((topic, ""))
            where = asdict(self.table.fault(cause, remedy, record, field))
            self.report.faults.append(Question(**where, topic=topic, answers=tuple(answers)))

    def _orders_shown(self, field: str, near: datetime | None) -> Iterator[bool]:
        """Yield, for each date in a column that can be read in only one order, whether its day comes first."""
        for record in self.table.records:
            with suppress(TimeError):
                period = parse_period(record.cells.get(field, ""), near)
                if (when := period.first or period.last) and len(when.moments) == 1:
                    yield next(iter(when.moments))

    def _number(self, record: Record, field: str, column: Column) -> float | None:
        """Parse a cell and convert it to its column's unit. A unit in the cell overrules the header's, but 万 adds."""
        cell, unit = record.cells.get(field, ""), column.unit or ""
        if isinstance(cell, time | timedelta) and (per_hour := conversion("h", unit)):
            return self._notice_time_cell(record, field, _hours(cell) * float(per_hour), unit)
        if type(cell) in (int, float) or (isinstance(cell, str) and _PLAIN.fullmatch(cell)):
            return _scaled(float(str(cell)), self._column_scale(field, column))
        if (text := self.text(record, field)) is None:
            return None
        figure = parse_number(text)
        if unit in TIMES and not (figure and _is_plain_time(figure.unit, column)):
            return self._duration(record, field, text, column)
        if figure is None:
            self.fault(record, field, _("This is not a number."), _("Write digits only, such as 80 or 12.5."))
            return None
        value, scale = self._disambiguate(record, field, figure), self._column_scale(field, column)
        if figure.unit:
            own, spelt = conversion(figure.unit, unit), parse_unit(figure.unit)
            if own is None or spelt is None:
                self.fault(record, field, *_wrong_unit(figure.unit, unit))
                return None
            scale = own * scale if not spelt.dimensions and figure.unit in ("万", "千", "百") else own
        return None if value is None else _scaled(value, scale)

    def _duration(self, record: Record, field: str, text: str, column: Column) -> float | None:
        """Return a length of time that is more than a number and a unit, such as 1h30 or 半小时."""
        figure, unit = parse_number(text), column.unit or ""
        try:
            value = float(min(parse_duration(text) * (conversion("h", unit) or 1), Fraction(LARGEST)))
        except TimeError as error:
            if figure and conversion(figure.unit, unit) is None:
                self.fault(record, field, *_wrong_unit(figure.unit, unit))
            else:
                cause = error.cause if error.remedy else sentences(_("This is not a number."), error.cause)
                self.fault(
                    record, field, cause, error.remedy or _("Write one length of time, such as 45 min or 1.5 h.")
                )
            return None
        if ":" in normalise(text):
            return self._notice_time_cell(record, field, value, unit)
        if (field, "duration") not in self._reported:
            self._reported.add((field, "duration"))
            self.notice(record, field, _("This was read as {value:g} {unit}.", value=value, unit=unit), routine=True)
        return value

    def _notice_time_cell(self, record: Record, field: str, value: float, unit: str) -> float:
        """Return the value of a time cell such as 1:30, with a notice for the column's first one.

        Someone who types 1:30 may mean a minute and a half, but Excel stores an hour and a half.
        """
        if (field, "time") not in self._reported:
            self._reported.add((field, "time"))
            cause = _(
                "Times were read as hours, minutes and seconds, so this is {value:g} {unit}.", value=value, unit=unit
            )
            self.notice(record, field, cause, _("If something else is meant, type a plain number, such as 1.5."))
        return value

    def _disambiguate(self, record: Record, field: str, figure: ParsedNumber) -> float | None:
        """Return the one meaning of a number such as 1,234, which may be over a thousand or just over one.

        The decimal mark is the user's choice, or else the one that other numbers show in the column, or else in the
        table, or else the table's default. Failing those, a plain quantity must be whole. Otherwise the user is asked.
        """
        if not figure.is_ambiguous:
            return next(iter(figure.values.values()))
        marks = self._decimal_marks[field] or set().union(*self._decimal_marks.values())
        mark = self.choices.decimal or (self.table.decimal if not marks else None)
        if mark := mark or (next(iter(marks)) if len(marks) == 1 else None):
            return figure.values[mark]
        small, large = sorted(figure.values.values(), key=abs)
        if field == "quantity" and not small.is_integer() and not figure.unit and not self.table.units.get(field):
            return large
        cause = _("This could be {small:g} or {large:g}.", small=small, large=large)
        answers = [(mark, f"{value:g}") for mark, value in figure.values.items()]
        remedy = option_remedy(
            _("Choose the decimal mark (--decimal . or --decimal ,)."),
            page=_("Upload an Excel workbook in which this cell is a number."),
        )
        self.ask(record, field, cause, remedy, "decimal", answers)
        return None

    @cached_property
    def _decimal_marks(self) -> dict[str, set[str]]:
        """The decimal marks that each column's unambiguous numbers show."""
        marks = {}
        for field in self.table.headers:
            is_figure = self.table.schema.column(field).unit is not None
            cells = {record.cells.get(field) for record in self.table.records} if is_figure else set()
            figures = (parse_number(cell) for cell in cells if isinstance(cell, str))
            marks[field] = {figure.shown_mark for figure in figures if figure and figure.shown_mark}
        return marks

    def _column_scale(self, field: str, column: Column) -> Fraction:
        """Return the factor from the unit in a column's header to the column's own, and report on it once."""
        unit = column.unit or ""
        if (field, unit) not in self._scales:
            given = self.table.units.get(field, "")
            scale = conversion(given, unit) if given else Fraction(1)
            if scale is None and parse_unit(given):
                self.fault(None, field, *_wrong_unit(given, unit))
            elif unit in TIMES and not column.per_unit and is_per_item(given):
                cause = _("“{part}” is a time for each of something, but this column holds the whole time.", part=given)
                self.fault(None, field, cause, _("Multiply it by the quantity, and write the total."))
            elif scale is None:
                self.notice(
                    None, field, _("“{unit}” is not a known unit, so the figures were taken as they are.", unit=given)
                )
            elif scale != 1:
                self.notice(
                    None,
                    field,
                    _("Figures in {unit} were multiplied by {factor:,g}.", unit=given, factor=float(scale)),
                    routine=True,
                )
            self._scales[field, unit] = scale or Fraction(1)
        return self._scales[field, unit]


def is_unreadable(text: str) -> bool:
    """Tell whether a cell's text is an Excel error, or stands for a formula without a saved result."""
    return text == UNCALCULATED or bool(_ERROR.fullmatch(text))


def _is_plain_time(given: str, column: Column) -> bool:
    """Tell whether the unit after a number, if there is one, needs no more than converting to a column's."""
    return not given or (
        conversion(given, column.unit or "") is not None and (column.per_unit or not is_per_item(given))
    )


def _wrong_unit(given: str, unit: str) -> tuple[str, str]:
    """Return the cause and the remedy for a unit that measures the wrong kind of thing."""
    remedy = _("Give the figure in {unit}.", unit=unit) if unit else _("Give it by units of product, not by measure.")
    return _("“{unit}” does not measure what this column holds.", unit=given), remedy


def _scaled(value: float, scale: Fraction) -> float:
    """Multiply a value by a factor without binary rounding error, so that 0.0094 t is exactly 9.4 kg."""
    return value if scale == 1 or not abs(value) < LARGEST else float(Fraction(repr(value)) * scale)


def _hours(cell: Cell) -> float:
    span = datetime.combine(datetime.min, cell) - datetime.min if isinstance(cell, time) else cell
    return span / timedelta(hours=1) if isinstance(span, timedelta) else 0.0
