"""Open hours: when a machine, a dock or a customer's gate is open. Hours count from the plan's start."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property, lru_cache

from msgspec import Struct

from dffs.model.fields import SLACK

DAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")
WEEK_H = 168.0
NEGLIGIBLE_WORK_H = 1e-7
"""Less work than this is rounding noise: it is not begun before a closing, nor carried over one."""

Span = tuple[float, float]

_DAY = "|".join(DAYS)
_DAY_RANGE = re.compile(rf"({_DAY})(?:-({_DAY}))?")
_TIME_RANGE = re.compile(r"([01]\d|2[0-4]):([0-5]\d)-([01]\d|2[0-4]):([0-5]\d)")


class Holiday(Struct, frozen=True):
    """A date on which no weekly span starts. With `works_as`, one of `DAYS`, it has that weekday's spans instead."""

    date: date
    name: str = ""
    works_as: str = ""

    def __post_init__(self) -> None:
        if self.works_as not in ("", *DAYS):
            raise ValueError(f"{self.works_as!r} is not a day of the week")


@lru_cache(maxsize=1024)
def weekly_spans(notation: str) -> tuple[Span, ...]:
    """Parse weekly hours such as `Mo-Fr 08:30-12:00,14:00-17:30; Sa 08:30-12:00` into spans from Monday 00:00.

    This is the one notation that records hold; the file readers convert what planners type into it. A span that ends at
    or before its start runs into the next day. Text in any other form raises ValueError.
    """
    return merged(span for day in range(7) for span in _day_spans(notation, day, day))


def _day_spans(notation: str, weekday: int, day: int) -> list[Span]:
    """Return the spans that start on a weekday, as if it were the day of this number after a Monday."""
    clocks = _clock_times(notation)[weekday]
    return [(24 * day + opens, 24 * day + closes + 24 * (closes <= opens)) for opens, closes in clocks]


@lru_cache(maxsize=1024)
def _clock_times(notation: str) -> list[list[Span]]:
    """Return the times of day at which each weekday's spans open and close."""
    clocks: list[list[Span]] = [[] for _day in DAYS]
    for rule in notation.split(";"):
        days, _, times = rule.strip().rpartition(" ")
        for day_range in (days or "Mo-Su").split(","):
            for time_range in times.split(","):
                named, clock = _DAY_RANGE.fullmatch(day_range), _TIME_RANGE.fullmatch(time_range)
                if not named or not clock:
                    raise ValueError(f"{notation!r} is not in the notation of weekly hours")
                first, last = DAYS.index(named[1]), DAYS.index(named[2] or named[1])
                opens, closes = int(clock[1]) + int(clock[2]) / 60, int(clock[3]) + int(clock[4]) / 60
                if closes <= opens - 24:
                    raise ValueError(f"{notation!r} holds a span of no time")
                for day in range(first, first + (last - first) % 7 + 1):
                    clocks[day % 7].append((opens, closes))
    return clocks


def merged(spans: Iterable[Span]) -> tuple[Span, ...]:
    """Return spans in order, with those that overlap or touch joined into one."""
    joined: list[Span] = []
    for start_h, end_h in sorted(spans):
        if joined and start_h <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end_h)
        else:
            joined.append((start_h, end_h))
    return tuple(joined)


def _length_h(spans: Iterable[Span]) -> float:
    return sum(end_h - start_h for start_h, end_h in spans)


@dataclass(frozen=True)
class Calendar:
    """When something is open: weekly hours that repeat, but for holidays, less any downtime.

    Attributes:
        week: The open spans of an ordinary week, in hours from the plan's start or from any multiple of 168 hours
            after it. If there are none, it is open all week.
        downtime: The spans in which it is closed whatever the weekly hours say, in order and not overlapping.
        holiday_weeks: The weeks that a holiday alters, counted from 0 and in order, each with its spans in place of
            `week`. Such a week may have no span at all.
    """

    week: tuple[Span, ...] = ()
    downtime: tuple[Span, ...] = ()
    holiday_weeks: tuple[tuple[int, tuple[Span, ...]], ...] = ()

    @property
    def shifts(self) -> "Calendar":
        """The same calendar without its downtime."""
        return Calendar(self.week, (), self.holiday_weeks)

    @cached_property
    def _holiday_spans(self) -> dict[int, tuple[Span, ...]]:
        return dict(self.holiday_weeks)

    @property
    def always_open(self) -> bool:
        return not self.week and not self.downtime

    def spans(self, from_h: float, to_h: float) -> tuple[Span, ...]:
        """Return the open parts of a stretch of time."""
        spans = []
        for opens_h, closes_h in self._spans_from(from_h):
            if opens_h >= to_h:
                break
            spans.append((max(opens_h, from_h), min(closes_h, to_h)))
        return merged(span for span in spans if span[0] < span[1])

    def closed(self, from_h: float, to_h: float) -> list[Span]:
        """Return the closed parts of a stretch of time."""
        edges = [from_h, *(hour for span in self.spans(from_h, to_h) for hour in span), to_h]
        return [span for span in zip(edges[::2], edges[1::2], strict=True) if span[1] > span[0] + SLACK]

    def open_h(self, from_h: float, to_h: float) -> float:
        """Return how many hours between two times are open."""
        if self.always_open:
            return max(to_h - from_h, 0.0)
        if not self.week or to_h - from_h <= WEEK_H:
            return _length_h(self.spans(from_h, to_h))
        ordinary, total_h = Calendar(self.week), 0.0
        for up_h, down_h in Calendar((), self.downtime).spans(from_h, to_h):  # Whole weeks are multiplied out.
            weeks, rest_h = divmod(down_h - up_h, WEEK_H)
            total_h += weeks * _length_h(self.week) + _length_h(ordinary.spans(up_h, up_h + rest_h))
            for week, _spans in self.holiday_weeks:
                first_h, last_h = max(up_h, WEEK_H * week), min(down_h, WEEK_H * (week + 1))
                if first_h < last_h:
                    total_h += _length_h(self.shifts.spans(first_h, last_h)) - _length_h(
                        ordinary.spans(first_h, last_h)
                    )
        return total_h

    def next_open(self, hour: float) -> float:
        """Return the first moment from an hour on at which a gate is open. The very moment of closing counts."""
        return hour if self.always_open else max(hour, next(self._spans_from(hour - SLACK))[0])

    def work(self, from_h: float, hours: float) -> Span:
        """Return the start and end of `hours` of work that may begin at `from_h`. It pauses during closed hours."""
        if self.always_open or hours <= 0:
            return from_h, from_h + hours
        start_h, spans, week_open_h = math.inf, self._spans_from(from_h + NEGLIGIBLE_WORK_H), _length_h(self.week)
        while True:
            opens_h, closes_h = next(spans)
            resumes_h = max(opens_h, from_h)
            start_h = min(start_h, resumes_h)
            if resumes_h + hours <= closes_h + NEGLIGIBLE_WORK_H:
                return start_h, min(resumes_h + hours, closes_h)
            hours -= closes_h - resumes_h
            if hours > 2 * week_open_h > 0:  # Whole weeks are skipped, but for the last.
                weeks = min(hours // week_open_h - 1, self._ordinary_weeks(closes_h))
                if weeks > 0:
                    from_h, hours = closes_h + weeks * WEEK_H, hours - weeks * week_open_h
                    spans = self._spans_from(from_h + NEGLIGIBLE_WORK_H)

    def rounding_h(self, from_h: float, to_h: float) -> float:
        """Return the most that rounding may add up to over the spans between two times. It counts after centuries."""
        return math.ulp(to_h) * (1 + len(self.week) * max(to_h - from_h, 0.0) / WEEK_H)

    def _ordinary_weeks(self, hour: float) -> float:
        """Return how many whole weeks follow an hour before any downtime or holiday. It may be infinite."""
        holidays = ((WEEK_H * week, WEEK_H * (week + 1)) for week, _spans in self.holiday_weeks)
        ahead = [from_h for from_h, to_h in (*self.downtime, *holidays) if to_h > hour]
        return (min(ahead) - hour) // WEEK_H if ahead else math.inf

    def _spans_from(self, hour: float) -> Iterator[Span]:
        """Yield, without end, the open spans that close at or after an hour. They may be cut at the end of a week."""
        for opens_h, closes_h in self._weekly_spans_from(hour) if self.week else [(-math.inf, math.inf)]:
            for down_h, up_h in self.downtime:
                if down_h < closes_h and up_h > opens_h:
                    if down_h > opens_h and down_h >= hour:
                        yield opens_h, down_h
                    opens_h = up_h
            if closes_h > opens_h and closes_h >= hour:
                yield opens_h, closes_h

    def _weekly_spans_from(self, hour: float) -> Iterator[Span]:
        """Yield, without end, the spans of each week from an hour's on, but for weeks that are wholly downtime."""
        week_h = hour // WEEK_H * WEEK_H
        while week_h + WEEK_H > week_h:
            for opens_h, closes_h in self._holiday_spans.get(round(week_h / WEEK_H), self.week):
                yield week_h + opens_h, week_h + closes_h
            week_h += WEEK_H
            week_h = next(
                (up_h // WEEK_H * WEEK_H for down_h, up_h in self.downtime if down_h <= week_h < up_h), week_h
            )
        raise ValueError(f"hour {hour:g} is too far off to tell one week from the next")


ALWAYS = Calendar()


@lru_cache(maxsize=1024)
def calendar(
    notation: str, plan_start: datetime | None, downtime: tuple[Span, ...] = (), holidays: tuple[Holiday, ...] = ()
) -> Calendar:
    """Build a calendar from weekly hours in the notation of `weekly_spans`, from downtime and from holidays.

    A blank notation means always open, on holidays too. Any other needs `plan_start` to tell the day of the week, or
    raises ValueError.
    """
    if not notation:
        return Calendar((), merged(downtime))
    if plan_start is None:
        raise ValueError("weekly hours need a plan start")
    start_h = 24 * plan_start.weekday() + plan_start.hour + plan_start.minute / 60

    def from_start(mondays: Iterable[tuple[Span, ...]]) -> tuple[Span, ...]:
        """Cut 168 hours out of three weeks' spans, from the start's moment in the middle one."""
        shifted = [
            (max(opens_h - start_h + shift_h, 0.0), min(closes_h - start_h + shift_h, WEEK_H))
            for shift_h, spans in zip((-WEEK_H, 0.0, WEEK_H), mondays, strict=True)
            for opens_h, closes_h in spans
        ]
        return merged(span for span in shifted if span[0] < span[1])

    first_monday = plan_start.date() - timedelta(days=plan_start.weekday())
    works_as = {(holiday.date - first_monday).days: holiday.works_as for holiday in holidays}

    def from_monday(week: int) -> tuple[Span, ...]:
        weekdays = (works_as.get(7 * week + day, DAYS[day]) for day in range(7))
        return merged(
            s for day, name in enumerate(weekdays) if name for s in _day_spans(notation, DAYS.index(name), day)
        )

    ordinary = from_start([weekly_spans(notation)] * 3)
    # A day's spans may reach into the next day, and the plan's weeks need not begin on a Monday.
    near = sorted({week for day in works_as for week in range(day // 7 - 1, day // 7 + 2) if week >= -1})
    weeks = ((week, from_start(map(from_monday, (week - 1, week, week + 1)))) for week in near)
    altered = tuple((week, spans) for week, spans in weeks if spans != ordinary)
    return Calendar(() if ordinary == ((0.0, WEEK_H),) and not altered else ordinary, merged(downtime), altered)
