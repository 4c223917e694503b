import pytest
from msgspec.structs import replace

from dffs.advice import late_orders
from dffs.model import Delivery, Plan, Truck, cost_plan
from tests.advice.examples import (
    as_replan,
    baseline_result,
    changed,
    random_result,
    shuttle_result,
    tiny_result,
    week_result,
)
from tests.problems import random_day, random_week, tiny_week_plan, tiny_week_problem


def only_late(result):
    (late,) = late_orders(result.problem, result.plans[0])
    return late


def spent(late):
    return {part: hours for part, hours in late.spent_h.items() if hours}


def a_alone(start_h=None, **fields):
    """Order A is made by hour 9, and has 8 hours' driving and a break on a truck of its own."""
    week = tiny_week_problem()
    orders = [replace(week.orders[0], **{"earliest_h": None} | fields), replace(week.orders[1], due_h=None)]
    problem = changed(week, orders=orders)
    trucks = Truck("van", ("F1",), (Delivery("A", ("J1",)),), start_h), Truck("van", ("F1",), (Delivery("B", ("J2",)),))
    (late,) = late_orders(problem, cost_plan(problem, Plan(tiny_week_plan().jobs, trucks)))
    return late


@pytest.mark.parametrize("seed", range(60))
def test_the_hours_add_up(seed):
    result = baseline_result((random_week if seed < 40 else random_day)(seed)) if seed % 4 else random_result(seed)
    plan = result.plans[0]
    late = late_orders(result.problem, plan)
    assert {order.order: order.late_h for order in late} == pytest.approx(plan.late_h)
    for order in late:
        assert min(order.spent_h.values()) >= 0
        assert sum(order.spent_h.values()) == pytest.approx(plan.arrival_h[order.order])


def test_the_late_order_of_the_hand_costed_plan():
    late = only_late(tiny_result())
    assert (late.order, late.late_h, late.spent_h["making"], late.spent_h["driving"]) == ("B", 0.5, 1, 4)
    assert (late.spent_h["detour"], late.but_for) == (0, ())


def test_a_closed_gate():
    late = only_late(week_result(receiving_hours="Mo-Fr 08:00-12:00"))
    on_the_floor = {"queue": 2.5, "shifts": 2, "making": 4}
    on_the_road = {"truck": 0.5, "handling": 0.5, "driving": 5, "rest": 1 / 3, "gate": 1 + 10 + 1 / 6}
    assert spent(late) == pytest.approx(on_the_floor | on_the_road)
    assert (late.but_for, late.main_cause) == (("gate",), "A closed gate (East)")


def test_a_break():
    assert a_alone(due_h=17.6).main_cause == "Breaks and rests"


def test_an_earliest_time_is_blamed_though_the_goods_do_the_waiting():
    late = a_alone(start_h=30, earliest_h=48, due_h=40)
    assert (late.but_for, late.spent_h["held"]) == (("early",), 0)


def test_a_start_that_is_later_than_it_need_be():
    assert a_alone(start_h=11, due_h=18).main_cause == "A later start"


def test_hours_that_a_replan_could_not_use_are_not_blamed_on_the_machines():
    result = as_replan(week_result(), now_h=3)
    (late,) = late_orders(result.problem, result.plans[0], result.origin)
    assert (late.spent_h["past"], late.spent_h["queue"]) == (3, 0.5)


def test_a_closed_dock():
    result = tiny_result(
        plan_start=tiny_week_problem().plant.settings.plan_start, factories={"dock_hours": "12:00-18:00"}
    )
    problem = changed(
        result.problem, orders=[replace(order, due_h=order.due_h and 7) for order in result.problem.orders]
    )
    (late,) = late_orders(problem, cost_plan(problem, result.plans[0]))
    assert late.main_cause == "A closed dock (River)"


def test_a_truck_that_is_not_yet_back():
    result = shuttle_result(due_h=9)
    last, second = late_orders(result.problem, result.plans[0])
    assert [(late.truck, late.main_cause) for late in (second, last)] == [(n, "Truck not yet back") for n in (2, 3)]
