import random

import pytest
from msgspec.structs import replace

from dffs import InputError, read_result, replan, solve, write_result
from dffs.model import OrderLine, check_rules
from dffs.replanning import check_replan, parent_plan
from tests.problems import random_problem


@pytest.fixture(scope="module")
def result():
    return solve(random_problem(4, orders=20), evaluations=10_000)


def orders_of(truck):
    return {delivery.order for delivery in truck.deliveries}


def random_changes(result, draw, **rules):
    """Add two orders, then keep whichever cancellations and changes the rules allow."""
    book = [
        *result.problem.orders,
        *(replace(order, id=f"new {n}") for n, order in enumerate(result.problem.orders[:2])),
    ]
    for order in draw.sample(result.problem.orders, 6):
        resized = tuple(replace(line, quantity=line.quantity + draw.choice([-9, 25])) for line in order.lines)
        change = draw.choice(
            [[], [replace(order, lines=resized)], [replace(order, customer="moved", latitude=23, longitude=111)]]
        )
        trial = [other for other in book if other.id != order.id] + change
        try:
            check_replan(result, 1, trial, **rules)
        except InputError:
            continue
        book = trial
    return book


@pytest.mark.parametrize("seed", range(40))
def test_nothing_frozen_or_locked_moves(seed):
    draw = random.Random(seed)
    earlier = solve(random_problem(seed, orders=18), evaluations=3000, seed=seed)
    old = earlier.plans[0]
    now_h = draw.choice([0, draw.uniform(0, old.finish_h), old.jobs[3].operations[0].start_h])
    locked, keep = draw.sample(range(1, len(old.trucks) + 1), draw.randint(0, 2)), draw.random() < 0.4
    rules = {"now_h": now_h, "lock_trucks": locked, "keep_assignments": keep}
    result = replan(earlier, 1, random_changes(earlier, draw, **rules), evaluations=3000, seed=seed, **rules)

    before = {job.job: job for job in old.jobs}
    for plan in result.plans:
        check_rules(result.problem, plan)
        after = {job.job: job for job in plan.jobs}
        for job in old.jobs:
            for stage, operation in enumerate(job.operations):
                if operation.start_h < now_h:
                    assert (after[job.job].factory, after[job.job].operations[stage]) == (job.factory, operation)
            if keep and job.job in after:
                assert after[job.job].factory == job.factory
        for job in plan.jobs:
            for stage, operation in enumerate(job.operations):
                assert operation.start_h >= now_h or operation == before[job.job].operations[stage]
        for number, (truck, trip) in enumerate(zip(old.trucks, old.trips, strict=True), start=1):
            if number in locked or trip.stops[0].departure_h < now_h:
                assert truck in plan.trucks
                assert number > len(plan.trucks) or plan.trucks[number - 1] == truck
                assert all(after[job].factory == before[job].factory for d in truck.deliveries for job in d.jobs)
            elif keep:
                assert any(orders_of(truck) & result.problem.order.keys() <= orders_of(other) for other in plan.trucks)


@pytest.mark.parametrize("seed", range(10))
def test_no_new_trip_begins_in_the_past(seed):
    earlier = solve(random_problem(seed, orders=18), evaluations=3000)
    old, orders = earlier.plans[0], earlier.problem.orders
    now_h = old.finish_h / 2
    gone = {truck for truck, trip in zip(old.trucks, old.trips, strict=True) if trip.stops[0].departure_h < now_h}
    for plan in replan(earlier, 1, [*orders, replace(orders[0], id="rush")], now_h=now_h, evaluations=5000).plans:
        assert {
            truck for truck, trip in zip(plan.trucks, plan.trips, strict=True) if trip.stops[0].departure_h < now_h
        } == gone


def test_unchanged_orders_lose_nothing(result):
    old = result.plans[-1]
    new = replan(result, len(result.plans), result.problem.orders, now_h=3, evaluations=50)
    assert any(plan.cost <= old.cost + 1e-6 and plan.co2_kg <= old.co2_kg + 1e-6 for plan in new.plans)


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
