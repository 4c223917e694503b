import pytest
from msgspec.structs import replace

from dffs import Problem, replan
from dffs.advice import compare_plans
from dffs.model import (
    Operation,
    Plan,
    Result,
    cost_plan,
)
from dffs.replanning import Changes, gentleness_sentence
from tests.advice.examples import SEARCH, baseline_result, changed
from tests.problems import random_problem, random_week
from tests.replanning.days import assert_the_past_stays, line_of_four, mended, random_changes, with_downtime


def arrivals(result):
    return result.plans[0].arrival_h


@pytest.mark.parametrize("seed", range(10))
def test_two_repairs_in_a_row_obey_the_rules_and_keep_the_past(seed):
    result = baseline_result((random_week if seed % 4 else random_problem)(seed, orders=8))
    for day in range(2):
        result = mended(result, random_changes(result, 7 * seed + day))
        assert_the_past_stays(result)


@pytest.mark.parametrize("seed", range(8))
def test_a_cancelled_order_leaves_other_trucks_alone_and_no_change_changes_nothing(seed):
    roomy = {"factories": {"available_h": 1e4, "warehouse_m3": 1e4}, "trucks": {"count": None}, "max_load_std": 1}
    earlier = baseline_result(changed(random_week(seed), **roomy))
    old, orders = earlier.plans[0], earlier.problem.orders
    same = mended(earlier, Changes(orders)).plans[0]
    assert (set(same.jobs), same.trips) == (set(old.jobs), old.trips)

    gone = orders[seed].id
    aboard = [{delivery.order for delivery in truck.deliveries} for truck in old.trucks]
    companions = set().union(*(orders for orders in aboard if gone in orders))
    new = mended(earlier, Changes(tuple(order for order in orders if order.id != gone))).plans[0]
    assert set(compare_plans(old, new).shifted) <= companions


def test_a_rush_order_waits_for_a_gap_unless_it_would_be_late():
    earlier = line_of_four(gap_h=2)
    rush = replace(earlier.problem.orders[0], id="rush")
    patient = mended(earlier, Changes((*earlier.problem.orders, rush), now_h=1))
    assert arrivals(patient) == arrivals(earlier) | {"rush": 8}
    urgent = mended(earlier, Changes((*earlier.problem.orders, replace(rush, due_h=6)), now_h=1))
    assert arrivals(urgent) == arrivals(earlier) | {"rush": 6, "C": 8}


def test_a_breakdown_pauses_its_work_and_sends_the_next_job_to_another_machine():
    earlier = line_of_four(machines=2)
    plant = with_downtime(earlier.problem.plant, ("F", 1, 1, 1, 3))
    result = mended(earlier, Changes(earlier.problem.orders, plant, now_h=1))
    assert [job.operations for job in result.plans[0].jobs[:2]] == [(Operation(1, 0, 4),), (Operation(2, 2, 4),)]
    assert arrivals(result) == arrivals(earlier) | {"A": 4}


def test_a_breakdown_delays_one_order_much_rather_than_all_of_them():
    earlier = line_of_four()
    plant = with_downtime(earlier.problem.plant, ("F", 1, 1, 2, 4))
    assert arrivals(mended(earlier, Changes(earlier.problem.orders, plant, now_h=2))) == arrivals(earlier) | {"B": 10}


def test_a_cancellation_that_upsets_the_balance_is_mended_without_moving_an_arrival():
    first = line_of_four()
    plant, plan = first.problem.plant, first.plans[0]
    twin, routing = replace(plant.factories[0], id="G"), replace(plant.routings[0], factory="G")
    plant = replace(plant, factories=(*plant.factories, twin), routings=(*plant.routings, routing))
    problem = changed(Problem(first.problem.orders, plant), max_load_std=0.03)
    jobs = tuple(replace(job, factory="G") if job.order in "CD" else job for job in plan.jobs)
    trucks = (*plan.trucks[:2], *(replace(truck, pickups=("G",)) for truck in plan.trucks[2:]))
    earlier = Result(problem, (cost_plan(problem, Plan(jobs, trucks)),), SEARCH)
    (plan,) = mended(earlier, Changes(problem.orders[:2])).plans
    assert (plan.feasible, plan.arrival_h, {job.factory for job in plan.jobs}) == (True, {"A": 2, "B": 4}, {"F", "G"})


def test_a_gentle_replan_says_what_a_free_search_would_save():
    earlier = baseline_result(changed(random_problem(4), factories={"available_h": 500, "warehouse_m3": 1e4}))
    result = replan(earlier, 1, earlier.problem.orders[1:], gentle=True, evaluations=3000)
    (plan,) = result.plans
    assert plan.feasible
    assert result.origin.free_search.cost < plan.cost
    assert "A free search would save" in gentleness_sentence(result)


def test_a_repair_that_cannot_keep_the_limits_gives_way_to_the_search():
    earlier = line_of_four(gap_h=30)
    shorter = changed(earlier.problem, factories={"available_h": 9}, max_load_std=1).plant
    larger = replace(shorter, truck_types=(replace(shorter.truck_types[0], count=1, payload_kg=9000, volume_m3=90),))
    result = replan(earlier, 1, earlier.problem.orders, plant=larger, gentle=True, evaluations=2000)
    assert (result.feasible, result.origin.free_search) == (True, None)
    assert "come from a free search" in gentleness_sentence(result)
