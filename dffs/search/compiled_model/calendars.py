"""The twin of `dffs.model.hours`. A calendar is a number, or ALWAYS."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dffs.model import SLACK, Calendar
from dffs.model.hours import NEGLIGIBLE_WORK_H, WEEK_H
from dffs.search.jit.datatypes import Ints, Records, record
from dffs.search.jit.decorators import inline, step

ALWAYS = -1
SPAN = record(real="opens_h closes_h")
# A calendar's number is its place in the lookup. These entries come first, then each day's first span.
LAST_WEEK, FIRST, REPEATED, END, DAYS = range(5)


class Calendars(NamedTuple):
    """Each calendar's spans FIRST to END. Those from REPEATED on are of its LAST_WEEK, which repeats for ever."""

    spans: Records  # SPAN
    lookup: Ints


def calendar_arrays(calendars: Iterable[Calendar]) -> tuple[Calendars, dict[Calendar, int]]:
    """Return the tables, and each calendar's number."""
    spans: list[tuple[float, float]] = []
    lookup: list[int] = []
    numbers = {}
    for calendar in dict.fromkeys(calendars):
        numbers[calendar] = ALWAYS if calendar.always_open else len(lookup)
        if calendar.always_open:
            continue
        last_week = math.ceil(max([0.0, *(up_h for _, up_h in calendar.downtime)]) / WEEK_H)
        from_h = last_week * WEEK_H
        once, weekly = calendar.spans(-WEEK_H, from_h), calendar.spans(from_h, from_h + WEEK_H)
        closings_h = [closes_h for _, closes_h in once + weekly]
        days = np.searchsorted(closings_h, 24.0 * np.arange(7 * last_week + 7) - SLACK).clip(max=len(closings_h) - 1)
        first = len(spans)
        lookup += [last_week, first, first + len(once), first + len(closings_h), *(first + days).tolist()]
        spans += once + weekly
    return Calendars(np.array(spans, SPAN), np.array(lookup, np.int64)), numbers


@inline
def _following(calendars: Calendars, calendar: int, span: int, shift_h: float) -> tuple[int, float]:
    if span + 1 < calendars.lookup[calendar + END]:
        return span + 1, shift_h
    return calendars.lookup[calendar + REPEATED], shift_h + WEEK_H


@inline
def _preceding(calendars: Calendars, calendar: int, span: int, shift_h: float) -> tuple[int, float]:
    if shift_h > 0 and span == calendars.lookup[calendar + REPEATED]:
        return calendars.lookup[calendar + END] - 1, shift_h - WEEK_H
    return span - 1, shift_h


@step
def _find(calendars: Calendars, calendar: int, hour: float) -> tuple[int, float]:
    """Return the first span that closes at or after an hour, and the whole weeks by which to shift it."""
    day = int(max(hour, 0.0) * (1 / 24))
    weeks = max(day // 7 - calendars.lookup[calendar + LAST_WEEK], 0)
    span, shift_h = calendars.lookup[calendar + DAYS + day - 7 * weeks], weeks * WEEK_H
    while calendars.spans[span].closes_h + shift_h < hour:
        span, shift_h = _following(calendars, calendar, span, shift_h)
    return span, shift_h


@inline
def next_open(calendars: Calendars, calendar: int, hour: float) -> tuple[float, float]:
    """Return the first moment from an hour on at which a gate is open, and when it closes again."""
    if calendar == ALWAYS:
        return hour, np.inf
    span, shift_h = _find(calendars, calendar, hour - SLACK)
    return max(hour, calendars.spans[span].opens_h + shift_h), calendars.spans[span].closes_h + shift_h


@inline
def last_open(calendars: Calendars, calendar: int, hour: float) -> float:
    """Return the last moment up to an hour at which a gate is open. Before the plan's start, any will do."""
    if calendar == ALWAYS or not 0 < hour < np.inf:
        return hour
    span, shift_h = _find(calendars, calendar, hour)
    if calendars.spans[span].opens_h + shift_h <= hour:
        return hour
    span, shift_h = _preceding(calendars, calendar, span, shift_h)
    return calendars.spans[span].closes_h + shift_h if span >= calendars.lookup[calendar + FIRST] else 0.0


@step
def work_forwards(calendars: Calendars, calendar: int, from_h: float, hours: float) -> tuple[float, float]:
    """Return when work that may begin at an hour really starts and ends."""
    if calendar == ALWAYS or hours <= 0:
        return from_h, from_h + hours
    span, shift_h = _find(calendars, calendar, from_h + NEGLIGIBLE_WORK_H)
    start_h = resumes_h = max(from_h, calendars.spans[span].opens_h + shift_h)
    while True:
        closes_h = calendars.spans[span].closes_h + shift_h
        if resumes_h + hours <= closes_h + NEGLIGIBLE_WORK_H:
            return start_h, min(resumes_h + hours, closes_h)
        hours -= closes_h - resumes_h
        span, shift_h = _following(calendars, calendar, span, shift_h)
        resumes_h = calendars.spans[span].opens_h + shift_h


@step
def work_backwards(calendars: Calendars, calendar: int, until_h: float, hours: float) -> tuple[float, float]:
    """Return the latest start and end of work that must be done by an hour. Before the plan's start, all is open."""
    if calendar == ALWAYS or hours <= 0 or not 0 < until_h < np.inf:
        return until_h - hours, until_h
    span, shift_h = _find(calendars, calendar, until_h + NEGLIGIBLE_WORK_H)
    if calendars.spans[span].opens_h + shift_h > until_h - NEGLIGIBLE_WORK_H:
        span, shift_h = _preceding(calendars, calendar, span, shift_h)
    end_h = -np.inf
    while span >= calendars.lookup[calendar + FIRST]:
        opens_h, closes_h = calendars.spans[span].opens_h + shift_h, calendars.spans[span].closes_h + shift_h
        pauses_h = min(until_h, closes_h)
        end_h = max(end_h, pauses_h)
        if pauses_h - hours >= opens_h - NEGLIGIBLE_WORK_H:
            return max(pauses_h - hours, opens_h), end_h
        hours -= pauses_h - opens_h
        span, shift_h = _preceding(calendars, calendar, span, shift_h)
    return -hours, max(end_h, 0.0)
