"""Calendars over years and centuries."""

import random
from datetime import date, datetime, timedelta

import pytest

from dffs.model.hours import WEEK_H, Holiday, calendar

MONDAY = datetime(2027, 1, 11, 6)


def test_work_that_skips_weeks_ends_where_the_open_hours_add_up():
    draw = random.Random(0)
    for _trial in range(200):
        notation = draw.choice(["Mo-Sa 06:00-22:00", "Su 23:00-07:00", "We 10:00-10:01", "00:00-24:00"])
        downtime = tuple(
            (start := draw.uniform(0, 4000), start + draw.uniform(1, 900)) for _ in range(draw.randrange(3))
        )
        days = (date(2027, 1, 11) + timedelta(days=draw.randrange(200)) for _ in range(draw.randrange(4)))
        hours = calendar(notation, MONDAY, downtime, tuple(Holiday(day, "", draw.choice(["", "We"])) for day in days))
        from_h = draw.uniform(0, 500)
        spans = hours.spans(from_h, from_h + 40 * WEEK_H)
        last = draw.randrange(len(spans))
        work_h = sum(end - start for start, end in spans[: last + 1])
        assert hours.work(from_h, work_h) == pytest.approx((spans[0][0], spans[last][1]), abs=1e-6)


def test_ages_of_work_and_of_downtime_are_not_walked_through():
    assert calendar("Mo-Sa 06:00-22:00", MONDAY).work(0, 96e9 + 1) == (0, 168e9 + 1)
    assert calendar("Mo-Sa 06:00-22:00", MONDAY, ((0, 168e9),)).next_open(1) == 168e9


def test_rounding_is_allowed_for_only_after_centuries():
    hours = calendar("We 10:00-10:01", MONDAY)
    start_h, end_h = hours.work(0, 3000)
    assert abs(hours.open_h(start_h, end_h) - 3000) <= hours.rounding_h(start_h, end_h) < 1e-3
    assert hours.rounding_h(0, 8760) < 1e-9
