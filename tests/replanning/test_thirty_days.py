"""A month of mornings with late jobs, short loads, trucks that stay, cancellations and counts."""

import random
from datetime import timedelta
from statistics import mean

import pytest

from dffs import replan, solve
from dffs.exports import plan_report, plan_workbook
from dffs.files.results import decode_result, encode_result
from dffs.model import check_rules
from tests.problems import MONDAY, random_day
from tests.replanning.floor import Floor
from tests.replanning.reports import assert_it_can_be_handed_on, random_reports

BUDGET = {"evaluations": 300, "threads": 1}


def live_through(seed, days=30, *, export=True):
    """Plan every morning from what really happened, and then let the last orders drain. Return each day's size."""
    floor, sizes = Floor(seed), []
    result = solve(floor.first_problem(), seed=seed, **BUDGET)
    for day in range(1, days + 6):
        morning = MONDAY + timedelta(days=day, minutes=floor.draw.randrange(300))
        now_h, progress, count = floor.work(result, morning, mishaps=day <= days)
        if day <= days:
            floor.take_orders(day)
        reports = {"now_h": now_h, "carry_on": True, "progress": progress, "stock": count}
        result = replan(result, 1, floor.book(result), gentle=day % 3 > 0, seed=day, **reports, **BUDGET)
        for plan in result.plans:
            check_rules(result.problem, plan)
        stored = encode_result(result)
        result = decode_result(stored)
        floor.check(result)
        if export:
            assert plan_workbook(result, 1).startswith(b"PK")
        if export and day % 7 == 0:
            assert "<html" in plan_report(result, 1)
        sizes.append(
            (
                len(result.problem.lots),
                len(result.origin.shipped),
                result.origin.now_h,
                len(stored) / (1 + len(result.plans)),
            )
        )
    assert (floor.shipped, result.problem.orders) == (floor.ordered, ())
    return floor, sizes[:days]


@pytest.mark.slow
def test_thirty_days_keep_the_balance_repeat_nothing_and_export():
    floor, _sizes = live_through(seed=1)
    assert min(floor.mishaps[kind] for kind in ("late", "short", "stayed", "cancelled", "count")) >= 3


@pytest.mark.slow
def test_the_problem_does_not_grow_in_ninety_days():
    """One day's size swings widely with its mishaps, so growth is judged by the means of the first and last months."""
    _floor, sizes = live_through(seed=1, days=90, export=False)
    for figure in zip(*sizes, strict=True):
        assert mean(figure[60:]) <= 1.4 * mean(figure[:30])


@pytest.mark.slow
@pytest.mark.parametrize("seed", [12, 16])
def test_any_reports_that_agree_with_each_other_give_a_plan_that_can_be_handed_on(seed):
    draw, result = random.Random(seed), solve(random_day(seed, orders=8), **BUDGET)
    for _day in range(4):
        changes = random_reports(result, draw)
        result = decode_result(encode_result(replan(result, 1, **vars(changes), gentle=draw.random() < 0.6, **BUDGET)))
        assert_it_can_be_handed_on(result)
