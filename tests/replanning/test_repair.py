import dataclasses
import sys
from itertools import count
from types import SimpleNamespace

import pytest
from msgspec.structs import replace

from dffs import Problem, ProgressRow, replan
from dffs.advice import compare_plans, marks, trade_off_sentence
from dffs.model import (
    Operation,
    Order,
    Plan,
    Result,
    Stock,
    check_rules,
    cost_plan,
)
from dffs.replanning import Changes, gentleness_sentence, hand_over
from dffs.replanning.deadline import SharedDeadline
from dffs.replanning.repair import repair
from dffs.search import solver
from tests.advice.examples import SEARCH, baseline_result, changed
from tests.problems import random_day, random_problem, random_week
from tests.replanning.days import assert_the_past_stays, line_of_four, mended, random_changes, with_downtime


def arrivals(result):
    return result.plans[0].arrival_h


@pytest.mark.slow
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
    assert marks(result).of(1) == ["Least change"]
    assert "cheapest" not in trade_off_sentence(result, 1)


def test_a_repair_that_cannot_keep_the_limits_gives_way_to_the_search():
    earlier = line_of_four(gap_h=30)
    shorter = changed(earlier.problem, factories={"available_h": 9}, max_load_std=1).plant
    larger = replace(shorter, truck_types=(replace(shorter.truck_types[0], count=1, payload_kg=9000, volume_m3=90),))
    result = replan(earlier, 1, earlier.problem.orders, plant=larger, gentle=True, evaluations=2000)
    assert (result.feasible, result.origin.free_search) == (True, None)
    assert "come from a free search" in gentleness_sentence(result)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_repairs_with_stock_own_trucks_and_holidays_obey_the_rules(seed):
    result = baseline_result(random_day(seed, orders=6))
    for day in range(2):
        result = mended(result, random_changes(result, 7 * seed + day))
        assert_the_past_stays(result)


def shares(result):
    return {job.order: job.from_stock for job in result.plans[0].jobs if job.from_stock}


def test_stock_that_a_cancellation_frees_goes_to_a_new_order_or_else_to_one_job():
    first = line_of_four(from_stock="B")
    a, _b, c, d = first.problem.orders
    with_new = mended(first, Changes((a, c, d, replace(a, id="E")), now_h=1))
    assert (shares(with_new), with_new.plans[0].jobs[1:3]) == ({"E": 60}, first.plans[0].jobs[2:])
    without = mended(first, Changes((a, c, d), now_h=1))
    assert (shares(without), arrivals(without)) == ({"C": 60}, {"A": 2, "C": 6, "D": 8})


def test_after_a_lower_count_the_job_that_is_loaded_last_is_made():
    first = line_of_four(from_stock="BD")
    result = mended(first, Changes(first.problem.orders, now_h=1, stock=(Stock("F", "P", 70),)))
    assert_the_past_stays(result)
    assert (shares(result), arrivals(result)) == ({"B": 60, "D": 10}, arrivals(first))


def test_a_trip_that_stayed_and_a_job_that_was_not_made_start_again_from_now():
    first = line_of_four(machines=2)
    progress = ProgressRow("A", "P", "shipped", 0), ProgressRow("B", "P", 1, 0)
    result = mended(first, Changes(first.problem.orders, now_h=4.5, carry_on=True, progress=progress))
    check_rules(result.problem, result.plans[0])
    assert arrivals(result) == {"A": 4.5, "B": 6.5, "C": 6, "D": 8}
    assert result.plans[0].roster.labels == (1, 2, 3, 4)


def with_six_new_orders():
    """Three orders fill a lorry, and there are three for each of two far customers. The earlier trucks are full."""
    first = line_of_four()
    plant, order = first.problem.plant, first.problem.orders[0]
    lorry = replace(plant.truck_types[0], id="lorry", payload_kg=2100, fixed_cost=150, cost_per_km=1.5)
    places = ("North", 25, 113), ("East", 23, 116)
    new = [Order(f"{name} {n}", name, *at, order.lines) for n in range(3) for name, *at in places]
    return first, (*first.problem.orders, *new), replace(plant, truck_types=(*plant.truck_types, lorry))


def test_new_orders_are_grouped_among_themselves_while_the_old_ones_stay():
    first, orders, plant = with_six_new_orders()
    old, (new,) = first.plans[0], mended(first, Changes(orders, plant, now_h=1)).plans
    assert (new.jobs[:4], new.trips[:4]) == (old.jobs, old.trips)
    assert [(truck.truck_type, len(trip.stops)) for truck, trip in zip(new.trucks, new.trips, strict=True)][4:] == [
        ("lorry", 2)
    ] * 2


def test_the_repair_ends_within_the_time_limit_and_the_search_gets_the_rest(monkeypatch):
    first, orders, plant = with_six_new_orders()
    ticks, limits = count(), []

    def search(problem, request):
        limits.append(request.time_limit_s)
        return solver.search(problem, dataclasses.replace(request, time_limit_s=None, evaluation_limit=200))

    monkeypatch.setattr("dffs.replanning.deadline.perf_counter", lambda: next(ticks))
    monkeypatch.setattr("dffs.replanning.grouping.search", search)
    monkeypatch.setattr(sys.modules["dffs.replanning.replan"], "search", search)
    for limit_s, is_repaired in (5, False), (1000, True):
        started = next(ticks)
        result = replan(first, 1, orders, plant=plant, now_h=1, gentle=True, time_limit_s=limit_s, threads=1)
        spent = next(ticks) - started - 2  # The clock ticks each time that it is read.
        assert (result.origin.free_search is not None, result.search.time_limit_s) == (is_repaired, limit_s)
        assert spent <= limit_s + 1
        assert limits[-1] == pytest.approx(limit_s - spent, abs=1.5)


@pytest.mark.parametrize("asked", [0, 5, 15, 30])
def test_stop_ends_a_repair_at_any_step_with_a_whole_plan_or_none(asked):
    first, orders, plant = with_six_new_orders()
    problem, origin, _notices = hand_over(first, 1, Changes(orders, plant, now_h=1))
    calls = count()
    plan = repair(
        problem, origin, first.plans[0], SharedDeadline(None, SimpleNamespace(is_set=lambda: next(calls) >= asked))
    )
    assert next(calls) <= asked + 20
    if asked and plan:
        check_rules(problem, plan)
    else:
        assert plan is None
