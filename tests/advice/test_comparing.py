import pytest
from msgspec.structs import replace

from dffs.advice import compare_plans, greedy_baseline
from dffs.model import OrderLine, Plan, Truck, cost_plan
from tests.advice.examples import changed, random_result, tiny_result


@pytest.mark.parametrize("seed", range(10))
def test_renumbering_the_trucks_changes_nothing(seed):
    result = random_result(seed, 30)
    plan = result.plans[0]
    comparison = compare_plans(plan, cost_plan(result.problem, Plan(plan.jobs, plan.trucks[::-1])))
    assert (comparison.orders, comparison.trucks_touched, comparison.trucks_dropped) == ((), (), ())


def test_only_the_order_that_leaves_a_truck_has_changed_truck():
    result = tiny_result()
    before = result.plans[0]
    b, a = before.trucks[0].deliveries
    trucks = Truck("van", ("F1",), (b,)), replace(before.trucks[0], deliveries=(a,))
    after = cost_plan(result.problem, Plan(before.jobs, trucks))
    comparison = compare_plans(before, after)
    assert (len(comparison.changed_truck), comparison.changed_factory) == (1, [])
    assert comparison.trucks_touched == (1, 2)
    assert comparison.cost_change == pytest.approx(after.cost - 8007)
    assert len(compare_plans(after, before).trucks_dropped) == 1


def test_order_books_may_differ():
    problem = tiny_result().problem
    a, b = problem.orders
    book = [replace(b, lines=(OrderLine("roll", 40, "F1"),)), replace(a, id="C")]
    comparison = compare_plans(greedy_baseline(problem), greedy_baseline(changed(problem, orders=book)))
    assert (comparison.added, comparison.cancelled, comparison.changed) == (["C"], ["A"], ["B"])
    assert (comparison.changed_factory, comparison.changed_truck, comparison.shifted) == (["B"], [], ["B"])
    assert comparison.summary().startswith("Orders: 1 added, 1 cancelled, 1 with new quantities, 1 in another factory")
