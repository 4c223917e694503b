import pytest
from msgspec.structs import replace

from dffs import Problem
from dffs.advice import greedy_baseline, saving_sentences
from dffs.model import BrokenRuleError, Order, OrderLine, Stock, check_rules
from tests.advice.examples import changed, with_settled_jobs
from tests.problems import random_day, random_problem, random_week, tiny_problem


@pytest.mark.parametrize("seed", range(60))
def test_its_plan_obeys_the_rules(seed):
    problem = random_problem(seed, orders=1 + seed)
    plan = greedy_baseline(problem)
    check_rules(problem, plan)
    unlimited = problem.plant.truck_types[0]
    needing_more = sum(not problem.plant.fits(unlimited, s.weight_kg, s.volume_m3) for s in problem.shipments)
    assert all(excess.value <= needing_more for excess in plan.excesses if excess.limit == "count")


@pytest.mark.parametrize("seed", range(60))
def test_its_plan_obeys_the_week_and_keeps_within_range(seed):
    problem = random_week(seed, orders=1 + seed // 2)
    plan = greedy_baseline(problem)
    check_rules(problem, plan)
    unlimited = problem.plant.truck_types[0]
    if all(problem.plant.fits(unlimited, s.weight_kg, s.volume_m3) for s in problem.shipments):
        assert "max_km" not in {excess.limit for excess in plan.excesses}


def test_a_lone_truck_makes_every_trip():
    orders = [Order(str(n), str(n), 23, 114 + n, (OrderLine("box", 80),)) for n in (1, 2, 3)]
    problem = changed(tiny_problem(), orders=orders, trucks={"count": 1, "turnaround_h": 2}, return_trip=True)
    plan = greedy_baseline(problem)
    assert plan.vehicles == (1, 1, 1)
    assert plan.trips[2].start_h == pytest.approx(plan.trips[1].end_h + 2)


def test_an_order_is_made_whole_in_the_nearest_factory_that_can():
    problem = tiny_problem()
    rolls = replace(problem.orders[0], id="C", lines=(OrderLine("roll", 1),))
    plan = greedy_baseline(changed(problem, orders=[*problem.orders, rolls]))
    assert {(job.order, job.factory) for job in plan.jobs} == {("A", "F2"), ("B", "F2"), ("C", "F1")}


def test_trucks_fill_by_nearest_neighbour():
    orders = [Order(str(n), str(n), 23, 114 + n, (OrderLine("box", 40),)) for n in (3, 1, 4, 2)]
    plan = greedy_baseline(changed(tiny_problem(), orders=orders))
    assert [[delivery.order for delivery in truck.deliveries] for truck in plan.trucks] == [["1", "2"], ["3", "4"]]


def test_a_part_load_goes_on_the_cheapest_truck_that_holds_it():
    problem = tiny_problem()
    (van,) = problem.plant.truck_types
    lorry = replace(van, id="lorry", payload_kg=9000, volume_m3=60, fixed_cost=500)
    plan = greedy_baseline(Problem(problem.orders, replace(problem.plant, truck_types=(lorry, van))))
    assert [truck.truck_type for truck in plan.trucks] == ["van"]


def test_it_says_what_is_saved_or_lost_and_which_limit_it_breaks():
    problem = changed(tiny_problem(), trucks={"count": 0})
    rule = greedy_baseline(problem)
    saving, broken = saving_sentences(
        problem.plant, replace(rule, cost=rule.cost - 1200, co2_kg=rule.co2_kg + 50), rule
    )
    assert "costs 1,200 less" in saving
    assert "emits 50 kg more CO₂" in saving
    assert "over its count of 0" in broken


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_its_plan_obeys_stock_own_trucks_and_holidays_with_and_without_settled_jobs(seed):
    problem = random_day(seed, orders=1 + seed // 3)
    plan = greedy_baseline(problem)
    check_rules(problem, plan)
    problem = with_settled_jobs(problem, plan)
    check_rules(problem, greedy_baseline(problem))


def own_vans(problem, *factories):
    (van,) = problem.plant.truck_types
    kinds = tuple(replace(van, id=f"van {factory}", factory=factory) for factory in factories)
    return replace(problem, plant=replace(problem.plant, truck_types=kinds))


def test_an_order_is_made_where_a_truck_can_start():
    problem = own_vans(tiny_problem(), "F1")
    plan = greedy_baseline(problem)
    check_rules(problem, plan)
    assert {job.job: job.factory for job in plan.jobs} == {"A/roll": "F1", "A/box": "F2", "B/roll": "F1"}


def test_an_order_that_no_truck_s_factory_can_serve_shares_a_truck():
    boxes, rolls = (Order(name, name, 23, 115, (OrderLine(name, 10),)) for name in ("box", "roll"))
    problem = own_vans(changed(tiny_problem(), orders=[boxes, rolls]), "F1")
    plan = greedy_baseline(problem)
    check_rules(problem, plan)
    assert [truck.pickups for truck in plan.trucks] == [("F1", "F2")]
    with pytest.raises(BrokenRuleError, match="no truck for box"):
        greedy_baseline(replace(problem, orders=(boxes,)))


def test_jobs_that_cannot_be_made_are_packed_into_the_stock():
    orders = [Order(str(n), "East", 23, 115, (OrderLine("box", units),)) for n, units in enumerate([5, 4, 3, 3])]
    problem = changed(tiny_problem(), orders=orders)
    stock = Stock("F1", "box", 6), Stock("F2", "box", 9)
    problem = replace(problem, plant=replace(problem.plant, routings=problem.plant.routings[:2], stock=stock))
    plan = greedy_baseline(problem)
    check_rules(problem, plan)
    assert {job.order: job.factory for job in plan.jobs} == {"0": "F2", "1": "F2", "2": "F1", "3": "F1"}
