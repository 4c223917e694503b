"""Parsing dates in the usual English and Chinese spellings.

Nothing here guesses whether the day or the month comes first: a `ParsedDate` holds both readings.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from dffs.files.parse.numbers import LONGEST
from dffs.files.parse.text import Cell, as_text, normalise

EXCEL_EPOCH = datetime(1899, 12, 30)
SERIALS = (36_526, 73_051)
"""The range of Excel's serial day numbers for the years 2000 to 2099."""
CLOSE = timedelta(days=180)
"""How near to the plan's start a six-digit date must fall to be recognised as one."""
YEARS = range(1990, 2200)
MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip

_WEEKDAY = re.compile(
    r"\(?(\b(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b\.?|(星期|周)[一二三四五六日天])\)?"
)
_TIME = re.compile(
    r"(?:(?<=\d)t|\bat )?(?P<half>上午|下午|晚上|中午)?\s*(?<!\d)(?P<hour>\d{1,2})"
    r"(?:[:时点](?:(?P<minute>\d{1,2})分?(?::?(?P<second>\d{2})(?:\.\d+)?秒?)?)?|(?=\s*[ap]\.?m))"
    r"\s*(?P<meridiem>[ap]\.?m\.?)?\s*(?P<zone>z|utc|gmt|(?:utc|gmt)?[-+]\d{1,2}(?::?\d\d)?)?\s*前?$"
)

Parts = dict[bool, tuple[int | None, int, int]]
"""The year, month and day under each order: True if the day comes first, and False if the month does."""


@dataclass(frozen=True)
class ParsedDate:
    """The meanings of a date. `moments` has True for day-first and False for month-first, where that is a real date.

    `was_number` says that it was an Excel serial number, which might instead be a number of hours.
    """

    moments: dict[bool, datetime]
    has_time: bool
    has_zone: bool = False
    was_number: bool = False

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.moments.values())) > 1


def parse_date(cell: Cell, near: datetime | None) -> ParsedDate | None:
    """Return a cell's meanings as a date, or None. A date without a year takes the one that is closest to `near`."""
    if isinstance(cell, datetime):
        moment = (cell + timedelta(milliseconds=500)).replace(microsecond=0)
        return ParsedDate(dict.fromkeys((True, False), moment), True) if cell.year in YEARS else None
    text = normalise(as_text(cell)).lstrip("'")
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        days = float(text.replace(",", "."))
        moment = EXCEL_EPOCH + timedelta(seconds=60 * round(days * 1440))
        is_day = SERIALS[0] <= days < SERIALS[1]
        return (
            ParsedDate(dict.fromkeys((True, False), moment), not days.is_integer(), was_number=True) if is_day else None
        )
    if len(text) > LONGEST or (len(text) < 8 and text.replace(".", "", 1).isdecimal()):
        return None
    text = re.sub(r"^(\d{8})[ t]?(\d\d)(\d\d)(\d\d)?$", r"\1 \2:\3", _WEEKDAY.sub(" ", text).strip())
    clock = _TIME.search(text)
    since_midnight = _time_of_day(clock) if clock else timedelta()
    if since_midnight is None:
        return None
    parts = _parts((text[: clock.start()] if clock else text).strip(" ,"), near)
    days_found = {order: day for order, ymd in parts.items() if (day := _day(*ymd, near))}
    moments = {order: day + since_midnight for order, day in days_found.items()}
    return ParsedDate(moments, bool(clock), bool(clock and clock["zone"])) if moments else None


def parse_short_date(digits: str, near: datetime) -> ParsedDate | None:
    """Return the day that six digits such as 270115 mean, or None unless just one reading is close to `near`."""
    if not re.fullmatch(r"\d{6}", digits):
        return None
    first, second, third = (int(digits[at : at + 2]) for at in (0, 2, 4))
    orders = (first, second, third), (third, second, first), (third, first, second)
    days = {_day(2000 + year, month, day, near) for year, month, day in orders}
    close = [day for day in days if day and abs(day - near) < CLOSE]
    return ParsedDate(dict.fromkeys((True, False), close[0]), has_time=False) if len(close) == 1 else None


def _time_of_day(clock: re.Match[str]) -> timedelta | None:
    """Return the time since midnight of a match of `_TIME`, or None if there is no such time."""
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    half = clock["half"] or (clock["meridiem"] or "")[:1]
    if half in ("p", "下午", "晚上") and hour < 12:
        hour += 12
    elif half in ("a", "上午") and hour == 12:
        hour = 0
    time = timedelta(hours=hour, minutes=minute, seconds=second)
    return time if minute < 60 and second < 60 and time <= timedelta(days=1) else None


def _parts(text: str, near: datetime | None) -> Parts:
    """Split a date without its time into numbers. The result is empty if no known spelling fits."""

    def either(year: int | None, month: int, day: int) -> Parts:
        return dict.fromkeys((True, False), (year, month, day))

    if found := re.fullmatch(r"(\d{4})[-/. ]+(\d\d?)[-/. ]+(\d\d?)\.?", text) or re.fullmatch(
        r"(\d{4})(\d\d)(\d\d)", text
    ):
        return either(int(found[1]), int(found[2]), int(found[3]))
    if found := re.fullmatch(r"(?:(\d{4}|\d\d)年)?(\d\d?)月(\d\d?)[日号]?前?", text.replace(" ", "")):
        return either(_year(found[1]), int(found[2]), int(found[3]))
    if found := re.fullmatch(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)", text) or re.fullmatch(
        r"(\d\d?)(/)(\d\d?)()", text
    ):
        first, second, year = int(found[1]), int(found[3]), _year(found[4])
        if len(found[4]) == 2 and near and year and abs(year - near.year) > min(1, abs(2000 + first - near.year)):
            return {}  # A text such as 26/12/20 may have the year first, so it is not read at all.
        return {True: (year, second, first), False: (year, first, second)}
    words = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b|[-/.,]", " ", text)
    if found := re.fullmatch(r"(?:(\d{4}) +)?(\d\d?)? *([a-z]{3,}) *(\d\d?\b)? *(\d{4}|\d\d)?", words.strip()):
        year_first, day_first, name, after, last = found.groups()
        months = [number for number, month in enumerate(MONTHS, start=1) if month.startswith(name)]
        if months and (day_first or after):
            return either(_year(year_first or last or (day_first and after)), months[0], int(day_first or after))
    return {}


def _year(digits: str | None) -> int | None:
    return int(digits) + (2000 if len(digits) == 2 else 0) if digits else None


def _day(year: int | None, month: int, day: int, near: datetime | None) -> datetime | None:
    """Return the midnight that begins a day, or None if there is no such day. A missing year is taken from `near`."""
    if year is None:
        around = near or datetime.combine(date.today(), datetime.min.time())
        days = filter(None, (_day(around.year + step, month, day, near) for step in (-1, 0, 1)))
        return min(days, key=lambda found: abs(found - around), default=None)
    with suppress(ValueError):
        return datetime(year, month, day) if year in YEARS else None
    return None
