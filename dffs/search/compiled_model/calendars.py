"""When machines, docks and customers' gates are open: the compiled form of `dffs.model.hours`.

A calendar is stored as its open spans, up to the end of the first whole week after its last downtime and its last
holiday. Later hours reuse that week's spans. So a period is named by a span and an `offset_h`, the whole weeks to add
to the span's hours. Work that lasts for weeks skips them by arithmetic, so no figure can keep a loop here going.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dffs.model import SLACK, Calendar
from dffs.model.hours import NEGLIGIBLE_WORK_H, WEEK_H
from dffs.search.jit.datatypes import Ints, Records, record
from dffs.search.jit.decorators import inline, step

ALWAYS = -1
"""The number of a calendar that never closes. It has no entry in the arrays."""

END_OF_TIME_H = 1e12
"""From this hour on every calendar counts as open, since rounding would blur its spans. Only a slip gets so far."""

SPAN = record(real="opens_h closes_h")
"""One unbroken period in which a calendar is open."""

LAST_WEEK, FIRST, REPEATED, END, DAYS = range(5)
"""Where a calendar's entries are in `Calendars.lookup`, counted from the calendar's number.

- LAST_WEEK: the first week, counted from 0, that begins after all its downtime and holidays. It repeats for ever.
- FIRST, END: its spans are `spans[FIRST:END]`.
- REPEATED: the first span of the week that repeats.
- DAYS, and on: for each day to the end of that week, the span at which to begin looking for an hour of that day.
"""


class Calendars(NamedTuple):
    """Any number of calendars. A calendar's number is the index of its first entry in `lookup`."""

    spans: Records  # SPAN [span]: calendar by calendar, in order of time
    lookup: Ints  # an index to the spans, described above


def calendar_arrays(calendars: Iterable[Calendar]) -> tuple[Calendars, dict[Calendar, int]]:
    """Convert calendars to arrays. Return those, and the number by which kernels know each calendar."""
    spans: list[tuple[float, float]] = []
    lookup: list[int] = []
    numbers = {}
    for calendar in dict.fromkeys(calendars):
        numbers[calendar] = ALWAYS if calendar.always_open else len(lookup)
        if calendar.always_open:
            continue
        last_week = math.ceil(max([0.0, *(up_h for _, up_h in calendar.downtime)]) / WEEK_H)
        last_week = max([last_week, *(week + 1 for week, _ in calendar.holiday_weeks)])
        from_h = last_week * WEEK_H
        once, weekly = calendar.spans(-WEEK_H, from_h), calendar.spans(from_h, from_h + WEEK_H)
        closings_h = [closes_h for _, closes_h in once + weekly]
        days = np.searchsorted(closings_h, 24.0 * np.arange(7 * last_week + 7) - SLACK).clip(max=len(closings_h) - 1)
        first = len(spans)
        lookup += [last_week, first, first + len(once), first + len(closings_h), *(first + days).tolist()]
        spans += once + weekly
    return Calendars(np.array(spans, SPAN), np.array(lookup, np.int64)), numbers


@inline
def _next_span(calendars: Calendars, calendar: int, span: int, offset_h: float) -> tuple[int, float]:
    """Return the span and offset of the next open period. After the last span, the last week begins again."""
    if span + 1 < calendars.lookup[calendar + END]:
        return span + 1, offset_h
    return calendars.lookup[calendar + REPEATED], offset_h + WEEK_H


@inline
def _previous_span(calendars: Calendars, calendar: int, span: int, offset_h: float) -> tuple[int, float]:
    """Return the span and offset of the previous open period. Before the first, the span is less than FIRST's."""
    if offset_h > 0 and span == calendars.lookup[calendar + REPEATED]:
        return calendars.lookup[calendar + END] - 1, offset_h - WEEK_H
    return span - 1, offset_h


@step
def _find_span(calendars: Calendars, calendar: int, hour: float) -> tuple[int, float]:
    """Return the span and offset of the first open period that closes at or after an hour."""
    day = int(max(hour, 0.0) * (1 / 24))
    weeks = max(day // 7 - calendars.lookup[calendar + LAST_WEEK], 0)
    span, offset_h = calendars.lookup[calendar + DAYS + day - 7 * weeks], weeks * WEEK_H
    while calendars.spans[span].closes_h + offset_h < hour:
        span, offset_h = _next_span(calendars, calendar, span, offset_h)
    return span, offset_h


@step
def _skippable_weeks(calendars: Calendars, calendar: int, hours: float) -> tuple[float, float]:
    """Return how many repeated weeks so much work fills with at least another to spare, and a week's open hours."""
    week_h = 0.0
    for span in calendars.spans[calendars.lookup[calendar + REPEATED] : calendars.lookup[calendar + END]]:
        week_h += span.closes_h - span.opens_h
    return max(np.floor(hours / week_h) - 1, 0.0), week_h


@inline
def next_open(calendars: Calendars, calendar: int, hour: float) -> tuple[float, float]:
    """Return the first open moment at or after an hour, and the next closing. The moment of closing counts as open."""
    if calendar == ALWAYS or not hour < END_OF_TIME_H:
        return hour, np.inf
    span, offset_h = _find_span(calendars, calendar, hour - SLACK)
    return max(hour, calendars.spans[span].opens_h + offset_h), calendars.spans[span].closes_h + offset_h


@inline
def last_open(calendars: Calendars, calendar: int, hour: float) -> float:
    """Return the last open moment at or before an hour. Any hour up to the plan's start counts as open."""
    if calendar == ALWAYS or not 0 < hour < END_OF_TIME_H:
        return hour
    span, offset_h = _find_span(calendars, calendar, hour)
    if calendars.spans[span].opens_h + offset_h <= hour:
        return hour
    span, offset_h = _previous_span(calendars, calendar, span, offset_h)
    return calendars.spans[span].closes_h + offset_h if span >= calendars.lookup[calendar + FIRST] else 0.0


@step
def work_forwards(calendars: Calendars, calendar: int, from_h: float, hours: float) -> tuple[float, float]:
    """Return the earliest start and end of so many hours of work from `from_h` on. It pauses while closed."""
    if calendar == ALWAYS or hours <= 0 or not from_h + hours < END_OF_TIME_H:
        return from_h, from_h + hours
    span, offset_h = _find_span(calendars, calendar, from_h + NEGLIGIBLE_WORK_H)
    start_h = resumes_h = max(from_h, calendars.spans[span].opens_h + offset_h)
    while True:
        closes_h = calendars.spans[span].closes_h + offset_h
        if resumes_h + hours <= closes_h + NEGLIGIBLE_WORK_H:
            return start_h, min(resumes_h + hours, closes_h)
        hours -= closes_h - resumes_h
        span, offset_h = _next_span(calendars, calendar, span, offset_h)
        if span == calendars.lookup[calendar + REPEATED]:
            weeks, week_h = _skippable_weeks(calendars, calendar, hours)
            hours, offset_h = hours - weeks * week_h, offset_h + weeks * WEEK_H
            if offset_h >= END_OF_TIME_H:
                return start_h, offset_h + hours
        resumes_h = calendars.spans[span].opens_h + offset_h


@step
def work_backwards(calendars: Calendars, calendar: int, until_h: float, hours: float) -> tuple[float, float]:
    """Return the latest start and end of so many hours of work that must be done by `until_h`.

    All time before the plan's start counts as open, so work that does not fit gets a negative start.
    """
    if calendar == ALWAYS or hours <= 0 or not 0 < until_h < END_OF_TIME_H:
        return until_h - hours, until_h
    span, offset_h = _find_span(calendars, calendar, until_h + NEGLIGIBLE_WORK_H)
    if calendars.spans[span].opens_h + offset_h > until_h - NEGLIGIBLE_WORK_H:
        span, offset_h = _previous_span(calendars, calendar, span, offset_h)
    end_h = -np.inf
    while span >= calendars.lookup[calendar + FIRST]:
        opens_h, closes_h = calendars.spans[span].opens_h + offset_h, calendars.spans[span].closes_h + offset_h
        pauses_h = min(until_h, closes_h)
        end_h = max(end_h, pauses_h)
        if pauses_h - hours >= opens_h - NEGLIGIBLE_WORK_H:
            return max(pauses_h - hours, opens_h), end_h
        hours -= pauses_h - opens_h
        if offset_h > 0 and span == calendars.lookup[calendar + REPEATED]:
            weeks, week_h = _skippable_weeks(calendars, calendar, hours)
            weeks = min(weeks, offset_h / WEEK_H)
            hours, offset_h = hours - weeks * week_h, offset_h - weeks * WEEK_H
        span, offset_h = _previous_span(calendars, calendar, span, offset_h)
    return -hours, max(end_h, 0.0)
