"""The pages of a re-plan that has left every earlier trip behind."""

import pytest

from dffs import replan
from tests.replanning.test_second_day import monday, new_order
from tests.ui.visiting import said, visit_run


def next_week(*orders):
    return replan(monday(), 1, orders, now_h=170, carry_on=True, progress=(), evaluations=100, threads=1)


@pytest.mark.slow
def test_a_plan_is_compared_with_an_earlier_one_that_has_no_trips_left():
    assert "1 added" in said(visit_run("trade_off", next_week(new_order("C"))).markdown)


@pytest.mark.slow
def test_an_empty_plan_says_so():
    assert "No order is open" in said(visit_run("deliveries", next_week()).info)
