import pytest
from msgspec.structs import replace

from dffs.advice import co2_by_order, late_orders
from dffs.model import Problem
from tests.advice.examples import random_result, thumb_result, tiny_result


def test_co2_is_shared_by_mass_and_direct_distance():
    result = tiny_result()
    a, b = 600 * 120 + 600 * 150, 300 * 200
    assert co2_by_order(result.problem, result.plans[0]) == pytest.approx(
        {"A": 189 * a / (a + b), "B": 189 * b / (a + b)}
    )


def test_weightless_goods_still_carry_the_co2():
    problem = tiny_result().problem
    plant = replace(problem.plant, products=tuple(replace(p, weight_kg=0) for p in problem.plant.products))
    result = thumb_result(Problem(problem.orders, plant))
    assert sum(co2_by_order(result.problem, result.plans[0]).values()) == pytest.approx(result.plans[0].co2_kg)


@pytest.mark.parametrize("seed", range(25))
def test_shares_and_hours_add_up(seed):
    result = random_result(seed)
    problem, plan = result.problem, result.plans[0]
    assert sum(co2_by_order(problem, plan).values()) == pytest.approx(plan.co2_kg)
    late = late_orders(problem, plan)
    assert {order.order: order.late_h for order in late} == pytest.approx(plan.late_h)
    for order in late:
        parts = order.queue_h, order.making_h, order.waiting_h, order.driving_h, order.detour_h
        assert min(parts) >= 0
        assert sum(parts) == pytest.approx(plan.arrival_h[order.order])


def test_the_late_order_of_the_hand_costed_plan():
    result = tiny_result()
    (late,) = late_orders(result.problem, result.plans[0])
    assert (late.order, late.late_h, late.making_h, late.driving_h, late.detour_h) == ("B", 0.5, 1, 4, 0)
    assert str(late).startswith("Order B is 0.5 h late")
