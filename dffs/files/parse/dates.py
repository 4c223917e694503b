"""Parsing dates and periods in the usual English and Chinese spellings, from the tokens of `time_words`.

Nothing here guesses whether the day or the month comes first: a `ParsedDate` holds both readings. `parse_period` is the
entry point. It takes one or two *ends* from a cell, each a day with perhaps a weekday and a time, and makes a `Period`
of them. The argument `near` is the plan's start, if there is one, from which a missing year is inferred.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import lru_cache

from dffs.files.parse import clocks
from dffs.files.parse.clocks import AND_NEXT_DAY, CLOCK, Clock, parse_clock
from dffs.files.parse.text import Cell, as_text, name_key, normalise
from dffs.files.parse.time_words import Kind, Phrase, TimeError, Token, Words, tokenise, unclear
from dffs.i18n import _

EXCEL_EPOCH = datetime(1899, 12, 30)
SERIALS = (36_526, 73_051)
"""The range of Excel's serial day numbers for the years 2000 to 2099."""
CLOSE = timedelta(days=180)
"""How near to the plan's start a six-digit date must fall to be recognised as one."""
SOON = timedelta(days=45)
"""How near to the plan's start two bare numbers, such as 1-15, must fall to be a month and a day."""
YEARS = range(1990, 2200)
ORDERS = (True, False)
"""The two orders of a date's numbers: True if the day comes first, and False if the month does."""
WESTMOST_ZONE_S = 10 * 3600
NO_DATE = (
    "na",
    "tbd",
    "tba",
    "tbc",
    "none",
    "null",
    "nat",
    "待定",
    "未定",
    "暂无",
    "暂定",
    "不限",
    "无要求",
    "待通知",
    "待确认",
)
"""What people and programs write where there is no date."""

_PLACEHOLDER = re.compile(
    r"(0{8}|99991231|(0000|0001|1753|1899|1900|1970|2999|4712|9999)\D\d\d?\D\d\d?日?"
    r"|\d\d?\D\d\d?\D(0000|0001|1753|1899|1900|1970|2999|4712|9999))([ t][\d:.]+z?( [ap]m)?)?"
)
"""The first and last dates of databases, which stand for an empty date."""
_GAP = "(TO | SLASH | DOT | COMMA)"
_YEAR = "(?P<year>FOUR_DIGITS | NUMBER (?! MERIDIEM | TO (NUMBER | TIME) | ORDINAL | MONTH_NAME))"
_DAYS = (
    "(?P<numbers>DATE) (DAY | DOT)?",
    "((?P<year>FOUR_DIGITS | NUMBER) YEAR)? (?P<month>NUMBER) MONTH (?P<day>NUMBER) DAY?",
    f"(?P<year>FOUR_DIGITS) {_GAP}? (?P<month>MONTH_NAME) {_GAP}? (?P<day>NUMBER) ORDINAL?",
    f"(?P<day>NUMBER) ORDINAL? {_GAP}? (?P<month>MONTH_NAME) DOT? ({_GAP}? {_YEAR})?",
    f"(?P<month>MONTH_NAME) TO (?P<day>NUMBER) TO {_YEAR}",
    f"(?P<month>MONTH_NAME) {_GAP}? (?P<day>NUMBER) ORDINAL? ((SLASH | DOT | COMMA | TO (?= FOUR_DIGITS))? {_YEAR})?",
    "(?P<numbers>NUMBER SLASH NUMBER) (?P<mark>DAY)?",
    "^ (?P<numbers>NUMBER TO NUMBER) (?! ORDINAL? MONTH_NAME | MERIDIEM) (?P<mark>DAY)?",
    "(?P<day>NUMBER | DECIMAL) (?! MERIDIEM) (?P<mark>DAY)? ORDINAL? (COMMA? (?P<year>FOUR_DIGITS))?",
)
"""The patterns of a day. The last is a day of the month in a range, or a single number such as 20270115 or 1.15."""
_WEEKDAY = "COMMA? BRACKET? (?P<weekday>WEEKDAY) DOT? BRACKET? COMMA?"

Numbers = tuple[int | None, int | None, int]
"""A year, a month and a day. One end of a range may leave out what the other gives."""


@dataclass(frozen=True)
class ParsedDate:
    """The meanings of a date. `moments` has True for day-first and False for month-first, where that is a real date.

    `was_number` says that it was an Excel serial number, which might instead be a number of hours. `is_zero_time` says
    that its time was written 00:00, as databases write a date that has none.
    """

    moments: dict[bool, datetime]
    has_time: bool
    has_zone: bool = False
    was_number: bool = False
    is_zero_time: bool = False

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.moments.values())) > 1


@dataclass(frozen=True)
class Period:
    """The beginning and the end of what a cell names.

    A plain date is both. "By 15 January" has no beginning, and "after 15 January" no end. `is_range` says that both
    ends were typed, which is not so for a part of a day.
    """

    first: ParsedDate | None
    last: ParsedDate | None
    is_range: bool = False


@dataclass
class _End:
    """What was typed for a single date, or for one end of a range."""

    numbers: dict[bool, Numbers] = field(default_factory=dict)
    weekday: Token | None = None
    clock: Clock | None = None
    time_words: tuple[Token, ...] = ()
    part_of_day: Token | None = None


def is_no_date(cell: Cell) -> bool:
    """Tell whether a cell says that there is no date, as 待定 and 9999-12-31 do."""
    text = as_text(cell)
    return not text.startswith("#") and (name_key(text) in NO_DATE or bool(_PLACEHOLDER.fullmatch(normalise(text))))


def is_time_of_day(text: str) -> bool:
    """Tell whether a text is nothing but a time of day, such as 17:30 or 下午5点. A bare number is not."""
    words = Words(tokenise(text))
    return bool(words.take(f"(?! (NUMBER | DECIMAL | FOUR_DIGITS) $) {CLOCK} BEFORE? $"))


def looks_like_date(text: str) -> bool:
    """Tell whether a text is a date with a year or a time. Without either, it may be what Excel made of 8-18."""
    with suppress(TimeError):
        parse_period(text, None)
        return bool(Words(tokenise(text)).take(".* (DATE | FOUR_DIGITS | TIME | MERIDIEM | PART_OF_DAY)"))
    return False


def at_time(day: Cell, clock: str) -> str:
    """Return the text of a date and a time that stand in two cells. The date may have a database's 00:00:00."""
    return re.sub(r"[ T]0?0:00(:00(\.0+)?)?$", "", as_text(day)) + f" {clock}"


def parse_date(cell: Cell, near: datetime | None) -> ParsedDate | None:
    """Return a cell's meanings as one date, with or without a time, or None if it is anything else."""
    with suppress(TimeError):
        period = parse_period(cell, near)
        return period.last if period.first == period.last else None
    return None


@lru_cache(maxsize=8192)
def parse_period(cell: Cell, near: datetime | None) -> Period:
    """Return the date or the period in a cell, or raise TimeError. A missing year is the one closest to `near`."""
    if when := _from_excel(cell):
        return Period(when, when)
    text = normalise(as_text(cell)).lstrip("'")
    text = re.sub(r"^(\d{8})[ t]?(\d\d)(\d\d)(\d\d)?(?=z?$)", lambda m: f"{m[1]} {m[2]}:{m[3]}:{m[4] or '00'}", text)
    tokens, has_zone = _without_zone(tokenise(text))
    bounds = [token for token in tokens if token.kind in (Kind.BEFORE, Kind.AFTER)]
    if any(token.kind is Kind.BETWEEN for token in tokens):
        tokens = [token._replace(kind=Kind.TO) if token.kind is Kind.AND else token for token in tokens]
    words = Words(token for token in tokens if token not in bounds and not _says_nothing(token))
    opening = words.take("FROM | TO")
    first = _take_end(words, near)
    last = _take_end(words, near, first) if words.take("TO") else None
    if last and last.clock and not (last.numbers or last.weekday or first.time_words):  # As in "14 Jan - 17:30".
        first, last = replace(first, clock=last.clock, time_words=last.time_words), None
    words.take("DOT")
    if words or not first.numbers:
        raise words.unclear()
    if opening and not last:
        (word,) = opening["all"]
        if word.kind is Kind.TO and not word.value:
            raise unclear([word])
        bounds.append(Token(Kind.AFTER if word.kind is Kind.FROM else Kind.BEFORE, word.text))
    if len({bound.kind for bound in bounds}) > (0 if last else 1):
        raise unclear(bounds[-1:])
    period = _range(first, last, near) if last else _single(first, bounds[0] if bounds else None, near)
    begins, ends = (when and replace(when, has_zone=has_zone) for when in (period.first, period.last))
    return Period(begins, ends, period.is_range)


def parse_short_date(digits: str, near: datetime) -> ParsedDate | None:
    """Return the day that six digits such as 270115 mean, or None unless just one reading is close to `near`."""
    if not re.fullmatch(r"\d{6}", digits):
        return None
    first, second, third = (int(digits[at : at + 2]) for at in (0, 2, 4))
    orders = (first, second, third), (third, second, first), (third, first, second)
    days = {_day(2000 + year, month, day, near) for year, month, day in orders}
    close = [day for day in days if day and abs(day - near) < CLOSE]
    return ParsedDate(dict.fromkeys(ORDERS, close[0]), has_time=False) if len(close) == 1 else None


def _from_excel(cell: Cell) -> ParsedDate | None:
    """Return the date of Excel's date cell, or of the serial number that is left when such a cell loses its format."""
    if isinstance(cell, datetime) and cell.year in YEARS:
        moment = (cell + timedelta(milliseconds=500)).replace(microsecond=0)
        return ParsedDate(dict.fromkeys(ORDERS, moment), True, is_zero_time=moment.time() == datetime.min.time())
    found = re.fullmatch(r"'?(\d{5}([.,]\d+)?)", normalise(as_text(cell)))
    if found and SERIALS[0] <= (days := float(found[1].replace(",", "."))) < SERIALS[1]:
        moment = EXCEL_EPOCH + timedelta(minutes=round(days * clocks.DAY))
        return ParsedDate(dict.fromkeys(ORDERS, moment), not days.is_integer(), was_number=True)
    return None


def _says_nothing(token: Token) -> bool:
    """Tell whether a word may stand anywhere in a date."""
    is_filler = token.kind is Kind.FILLER and token.text in ("t", "at", "@", "on", "of", "the", "之间")
    return is_filler or token.kind in (Kind.DELIVERY, Kind.BETWEEN)


def _without_zone(tokens: tuple[Token, ...]) -> tuple[list[Token], bool]:
    """Return the tokens without a time zone at their end, and whether there was one.

    In "14:00-05:00", the last part may be a zone or the end of a slot. It is a zone if a program wrote the rest, which
    shows in seconds or in ISO's T. It is an end if no zone lies so far west, or if it is later than the start.
    """
    words = Words(tokens)
    if zone := words.take("(?P<rest>.+?) BRACKET? ZONE+ BRACKET? $"):
        return list(zone["rest"]), True
    found = words.take("(?P<rest>.+ (?P<time>TIME)) (?P<minus>TO) (?P<offset>TIME | FOUR_DIGITS | NUMBER) $")
    if not found or found["minus"][0].text != "-":
        return list(tokens), False
    (time,), (offset,) = found["time"], found["offset"]
    digits = re.fullmatch(r"(\d\d):?(00|30)?", offset.text)
    if not digits or not 3600 <= (offset_s := 3600 * int(digits[1])) <= WESTMOST_ZONE_S or ":" not in time.text:
        return list(tokens), False
    is_iso = any(token.text == "t" for token in tokens)
    if time.text.count(":") == 2 or offset.kind is Kind.FOUR_DIGITS or (is_iso and offset_s <= time.value):
        return list(found["rest"]), True
    if is_iso or offset_s <= time.value:
        cause = _("“-{part}” could be a time zone or the end of a slot.", part=offset.text)
        raise TimeError(cause, _("Leave a time zone out, or write “to” before the end of a slot."))
    return list(tokens), False


def _take_end(words: Words, near: datetime | None, first: _End | None = None) -> _End:
    """Take a day with its weekday and its time, in any order. After a `first` end with a time, a number is an hour."""
    end = _End()
    while words:
        is_hour = end.numbers or (first and first.clock)
        if not end.weekday and (found := words.take(_WEEKDAY)):
            (end.weekday,) = found["weekday"]
        elif not end.numbers and (found := next(filter(None, map(words.take, _DAYS[: -2 if is_hour else None])), None)):
            end.numbers = _numbers(found, near, is_alone=not first and not words)
        elif not end.numbers and is_hour and (found := words.take("(?P<day>NUMBER) (?P<mark>DAY)")):
            end.numbers = _numbers(found, near, is_alone=False)
        elif end.time_words:
            break
        elif found := words.take(f"COMMA? BRACKET? (?P<clock>{CLOCK} {AND_NEXT_DAY}?) BRACKET? COMMA?"):
            end.clock, end.time_words = parse_clock(found["clock"]), found["clock"]
        elif found := words.take("COMMA? BRACKET? (?P<word>PART_OF_DAY | MERIDIEM | ALL_DAY) BRACKET?"):
            end.time_words = found["word"]
            end.part_of_day = found["word"][0] if found["word"][0].values else None
        else:
            break
    return end


def _numbers(phrase: Phrase, near: datetime | None, *, is_alone: bool) -> dict[bool, Numbers]:
    """Return the year, month and day of a phrase that matched one of `_DAYS`, under each order."""
    year, month, day = (phrase.get(name, ()) for name in ("year", "month", "day"))
    text = "".join(token.text for token in phrase.get("numbers", day))
    if month or (day and len(text) != 8 and "." not in text):
        if any(token.value > YEARS.stop for token in year + month + day):
            raise unclear(phrase["all"])
        given = _year(int(year[0].value)) if year else None
        if given and near and year[0].kind is Kind.NUMBER and abs(given - near.year) > 1:  # As in "Jan 15, 16".
            raise unclear(year)
        return dict.fromkeys(ORDERS, (given, int(month[0].value) if month else None, int(day[0].value)))
    parts = [text[:4], text[4:6], text[6:]] if text.isdecimal() else re.findall(r"\d+", text)
    if len(parts) not in (2, 3):
        raise unclear(phrase["all"])
    first, second, *rest = map(int, parts)
    if len(parts[0]) == 4 and rest:
        return dict.fromkeys(ORDERS, (first, second, rest[0]))
    given = _year(rest[0]) if rest else None
    if given and len(parts[2]) == 2 and near and abs(given - near.year) > min(1, abs(2000 + first - near.year)):
        raise TimeError(_("The year of “{part}” could be its first number or its last.", part=text))
    is_marked = bool(phrase.get("mark"))
    if not rest and "/" not in text and not ("." in text and is_marked):  # 8-18 and 1.5 are more often hours.
        days = filter(None, (_day(None, second, first, near), _day(None, first, second, near)))
        is_near = near and any(abs(found - near) < (SOON if is_alone else 2 * CLOSE) for found in days)
        if not is_near or not re.fullmatch(r"\d+-\d+" if is_alone else r"\d+[-.]\d+", text):
            raise unclear(phrase["all"])
    return {True: (given, first, second) if is_marked else (given, second, first), False: (given, first, second)}


def _single(end: _End, bound: Token | None, near: datetime | None) -> Period:
    """Return the period of one date, which a `bound` such as "by" or 以后 may leave open at one end."""
    days, clock = _days(end, near), end.clock
    if clock and clock.text.endswith("midnight"):  # It is the beginning or the end of its day, as the column needs.
        clock = None
    if clock:
        is_spoken = "点" in clock.text or "." in clock.text
        if clock.next_day or (end.time_words[0].kind is Kind.NUMBER and not clock.half and not is_spoken):
            raise unclear(end.time_words)
        if is_spoken and not clock.is_definite and clock.minutes <= clocks.EARLIEST_USUAL_START:
            raise clocks.which_half(clock.text)
        is_windows_midnight = clock.text.startswith("上午12:") and clock.text.count(":") == 2
        minutes = clock.minutes - clocks.NOON * is_windows_midnight
        first = last = replace(_at(days, minutes), is_zero_time=not minutes and ":" in clock.text and not bound)
    elif end.part_of_day:
        first, last = (_at(days, clocks.HOUR * hour) for hour in end.part_of_day.values[2:])
        if bound and bound.value:
            first, last = last, first
    elif bound and bound.value:
        first, last = _at(days, clocks.DAY), _at(days, 0)
    else:
        first = last = ParsedDate(days, has_time=False)
    if bound:
        return Period(first, None) if bound.kind is Kind.AFTER else Period(None, last)
    return Period(first, last)


def _range(first: _End, last: _End, near: datetime | None) -> Period:
    """Return the period between two ends, each of which takes from the other what it leaves out."""
    if not last.numbers:
        if not (first.clock and last.clock) or last.weekday:
            raise unclear(last.time_words or [Token(Kind.TO, "-")])
        if clocks.may_be_afternoon(first.clock, last.clock):
            raise clocks.which_half(f"{first.clock.text}-{last.clock.text}")
        start, end = clocks.span_between(first.clock, last.clock)
        return Period(_at(days := _days(first, near), start), _at(days, end), is_range=True)
    for order, (year, month, day) in first.numbers.items():
        last_year, last_month, last_day = last.numbers[order]
        is_new_year = bool(month and last_month and month - last_month > 6)
        first.numbers[order] = year or (last_year and last_year - is_new_year), month or last_month, day
        last.numbers[order] = last_year or (year and year + is_new_year), last_month or month, last_day
    begins = _single(first, None, near).first
    assert begins, "A date without a bound has both ends."
    ends = _single(last, None, min(begins.moments.values(), key=lambda day: abs(day - (near or day)))).last
    assert ends, "A date without a bound has both ends."
    rest_of_day = timedelta(days=0 if ends.has_time else 1, seconds=ends.is_zero_time)
    orders = [o for o in begins.moments if o in ends.moments and begins.moments[o] < ends.moments[o] + rest_of_day]
    if not orders:
        raise TimeError(_("This period does not end after it begins."))
    begins, ends = (replace(when, moments={o: when.moments[o] for o in orders}) for when in (begins, ends))
    return Period(begins, ends, is_range=True)


def _days(end: _End, near: datetime | None) -> dict[bool, datetime]:
    """Return the midnight that begins a date under each order that gives a real day, on the weekday that was typed."""
    found = {order: _day(year, month or 0, day, near) for order, (year, month, day) in end.numbers.items()}
    days = {order: day for order, day in found.items() if day}
    if not days:
        raise TimeError(_("There is no such day, or its month is missing."))
    if end.weekday and not (days := {o: day for o, day in days.items() if day.weekday() == end.weekday.value}):
        cause = _("This date does not fall on “{weekday}”.", weekday=end.weekday.text)
        raise TimeError(cause, _("Correct the date or the weekday."))
    return days


def _at(days: dict[bool, datetime], minutes: float) -> ParsedDate:
    since_midnight = timedelta(seconds=int(60 * minutes + 1e-6))
    return ParsedDate({order: day + since_midnight for order, day in days.items()}, has_time=True)


def _year(number: int) -> int:
    return number + 2000 if 10 <= number < 100 else number or 1


def _day(year: int | None, month: int, day: int, near: datetime | None) -> datetime | None:
    """Return the midnight that begins a day, or None if there is no such day. A missing year is taken from `near`."""
    if year is None:
        around = near or datetime.combine(date.today(), datetime.min.time())
        days = filter(None, (_day(around.year + step, month, day, near) for step in (-1, 0, 1)))
        return min(days, key=lambda found: abs(found - around), default=None)
    with suppress(ValueError, OverflowError):
        return datetime(year, month, day) if year in YEARS else None
    return None
