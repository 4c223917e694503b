import pytest
from msgspec.structs import replace

from dffs import InputError, read_result, replan, solve, write_result
from dffs.model import OrderLine
from dffs.replanning import parent_plan
from tests.problems import random_problem


@pytest.fixture(scope="module")
def result():
    return solve(random_problem(4, orders=20), evaluations=10_000)


def test_unchanged_orders_lose_nothing(result):
    old = result.plans[-1]
    new = replan(result, len(result.plans), result.problem.orders, now_h=3, evaluations=50)
    assert any(plan.cost <= old.cost + 1e-6 and plan.co2_kg <= old.co2_kg + 1e-6 for plan in new.plans)


@pytest.mark.parametrize("gentle", [False, True])
def test_another_unit_is_kept_and_changes_no_plan(result, gentle):
    orders = result.problem.orders
    reworded = tuple(replace(o, lines=tuple(replace(line, unit="箱") for line in o.lines)) for o in orders)
    same, new = (replan(result, 1, book, now_h=3, gentle=gentle, evaluations=500) for book in (orders, reworded))
    assert (new.problem.orders, new.origin.orders) == (reworded, orders)
    assert new.plans == same.plans


def test_a_replan_is_saved_with_its_parent_and_keeps_its_hour(result, tmp_path):
    write_result(
        replan(result, 1, result.problem.orders, now_h=2, parent="monday", evaluations=500), tmp_path / "new.json"
    )
    saved = read_result(tmp_path / "new.json")
    assert (saved.origin.parent, parent_plan(saved)) == ("monday", result.plans[0])
    assert replan(saved, 1, saved.problem.orders, evaluations=500).origin.now_h == 2
    with pytest.raises(InputError, match="time cannot go back"):
        replan(saved, 1, saved.problem.orders, now_h=1)


def test_work_begun_cannot_be_cancelled_or_resized(result):
    job = min(result.plans[0].jobs, key=lambda job: job.operations[0].start_h)
    order = result.problem.order[job.order]
    others = [other for other in result.problem.orders if other != order]
    with pytest.raises(InputError, match=f"cannot be cancelled from order {order.id}"):
        replan(result, 1, others, now_h=0.01)
    halved = replace(order, lines=tuple(OrderLine(line.product, line.quantity // 40 + 1) for line in order.lines))
    with pytest.raises(InputError, match=f"in order {order.id} cannot change"):
        replan(result, 1, [*others, halved], now_h=0.01)


def test_a_locked_truck_cannot_lose_an_order(result):
    order = result.plans[0].trucks[1].deliveries[0].order
    with pytest.raises(InputError, match=f"Order {order} cannot be changed.*Truck 2 is locked"):
        replan(result, 1, [other for other in result.problem.orders if other.id != order], lock_trucks=[2])


def test_unknown_plans_and_trucks_are_refused(result):
    with pytest.raises(InputError, match="no plan 0"):
        replan(result, 0, result.problem.orders)
    with pytest.raises(InputError, match="no truck 99"):
        replan(result, 1, result.problem.orders, lock_trucks=[99])
