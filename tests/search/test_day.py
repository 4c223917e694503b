"""Every algorithm with stock, settled jobs, the company's own trucks, stop times and holidays."""

from datetime import date, datetime

import pytest
from msgspec.structs import replace

from dffs import InputError, Problem, read_problem, replan, solve
from dffs.model import (
    Factory,
    Holiday,
    Order,
    OrderLine,
    Plant,
    Product,
    Routing,
    Settings,
    SettledJob,
    Stock,
    TruckType,
    check_rules,
)
from dffs.search import ALGORITHMS
from tests.problems import TINY

every_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS)

HIRED = TruckType("hired", None, 100, 100, 100, 1, 0, 1, 2, 60)
OWN = replace(HIRED, id="own", fixed_cost=0, factory="West", return_trip=True)


def plant(*stock, **changes):
    """West makes rolls and East makes boxes, at an hour a unit. Nobody makes bags. A truck holds 90 units."""
    factories = (
        Factory(name, name, 23, east, (1,), 2000, 1000, 0, (0,)) for name, east in (("West", 110), ("East", 112))
    )
    usual = Plant(
        factories=tuple(factories),
        products=tuple(Product(name, name, 1, 1) for name in ("roll", "box", "bag")),
        routings=(Routing("West", "roll", 5, (60,)), Routing("East", "box", 7, (60,))),
        truck_types=(HIRED,),
        settings=Settings(max_load_std=1, late_cost_per_h=100),
        stock=tuple(Stock(*row) for row in stock),
    )
    return replace(usual, **changes)


def order(name, product, quantity, **terms):
    return Order(name, name, 23, 112.1, (OrderLine(product, quantity),), **terms)


def cheapest(problem, algorithm="hybrid"):
    result = solve(problem, algorithm=algorithm, evaluations=1500, threads=1)
    for plan in result.plans:
        check_rules(problem, plan)
    return result.plans[0]


def sources(plan):
    return {job.order: (job.factory, job.from_stock) for job in plan.jobs}


@every_algorithm
def test_the_hand_costed_day_is_matched_or_beaten(algorithm):
    case = TINY.with_name("tiny_day")
    plan = cheapest(read_problem(case / "orders.csv", case / "plant"), algorithm)
    assert plan.feasible and plan.cost <= 2939.8 + 1e-6


@every_algorithm
def test_the_stock_goes_to_the_order_that_would_be_late_without_it(algorithm):
    orders = order("A", "roll", 60), order("B", "roll", 60, due_h=8), order("C", "roll", 60)
    plan = cheapest(Problem(orders, plant(("West", "roll", 60))), algorithm)
    assert sources(plan) == {"A": ("West", 0), "B": ("West", 60), "C": ("West", 0)}
    assert not plan.late_h


def test_the_stock_goes_to_the_job_that_would_otherwise_wait_in_the_warehouse():
    """One machine makes both of C's lines, so one would wait for the other. Only scheduling sees that cost."""
    usual = plant(("East", "roll", 20))
    east = replace(usual.factories[1], changeover_minutes=(60,), storage_cost_per_m3_h=5)
    routings = Routing("East", "roll", 5, (60,)), Routing("East", "box", 7, (60,))
    settings = replace(usual.settings, changeover_cost_per_h=5000)
    mixed = Order("C", "C", 23, 112.1, (OrderLine("box", 60), OrderLine("roll", 20)))
    problem = Problem(
        (order("A", "roll", 80), order("B", "roll", 80), mixed),
        replace(usual, factories=(east,), routings=routings, settings=settings),
    )
    assert [job.job for job in cheapest(problem).jobs if job.from_stock] == ["C/roll"]


@every_algorithm
def test_a_nearer_factory_serves_the_one_whole_job_that_its_stock_covers(algorithm):
    orders = order("A", "roll", 80), order("B", "roll", 50), order("C", "roll", 80)
    plan = cheapest(Problem(orders, plant(("East", "roll", 70))), algorithm)
    assert sources(plan) == {"A": ("West", 0), "B": ("East", 50), "C": ("West", 0)}
    assert plan.cost_parts.production == 210 * 5


@every_algorithm
def test_a_product_that_nobody_makes_is_packed_into_the_stock_in_the_only_way(algorithm):
    orders = tuple(order(name, "bag", units) for name, units in zip("ABCDE", (50, 40, 30, 30, 20), strict=True))
    plan = cheapest(Problem(orders, plant(("West", "bag", 60), ("East", "bag", 110))), algorithm)
    assert all(job.to_make == 0 for job in plan.jobs) and plan.feasible


@every_algorithm
def test_a_settled_job_keeps_its_source_and_repeats_no_work(algorithm):
    settled = SettledJob("A/roll", "West", 10, (20,))
    problem = Problem((order("A", "roll", 60), order("B", "roll", 60)), plant(("West", "roll", 25)), (), (settled,))
    plan = cheapest(problem, algorithm)
    assert sources(plan) == {"A": ("West", 10), "B": ("West", 15)}
    assert plan.loads["West"].stage_hours == (30 + 45,)


@every_algorithm
def test_an_order_with_nothing_to_load_at_the_trucks_home_shares_a_trip_with_one_that_has(algorithm):
    orders = order("A", "box", 60), order("B", "roll", 80), order("C", "roll", 30)
    plan = cheapest(Problem(orders, plant(truck_types=(OWN,))), algorithm)
    trips = {frozenset(delivery.order for delivery in truck.deliveries): truck.pickups for truck in plan.trucks}
    assert trips == {frozenset("AC"): ("West", "East"), frozenset("B"): ("West",)}


@every_algorithm
def test_stock_at_the_trucks_home_serves_an_order_that_is_made_elsewhere(algorithm):
    plan = cheapest(Problem((order("A", "box", 60),), plant(("West", "box", 60), truck_types=(OWN,))), algorithm)
    assert sources(plan) == {"A": ("West", 60)}


def test_a_large_order_is_split_for_a_type_that_can_start_where_it_is_made():
    fleet = replace(OWN, payload_kg=200, volume_m3=200), HIRED
    plan = cheapest(Problem((order("A", "box", 300),), plant(truck_types=fleet)))
    assert [truck.truck_type for truck in plan.trucks] == ["hired"] * 4


@pytest.mark.parametrize(
    ("orders", "changes", "told"),
    [
        (
            [order("A", "box", 60), order("B", "roll", 80)],
            {"truck_types": (OWN,)},
            "A can only go on trucks that start",
        ),
        ([order("A", "box", 6, truck_types=("barge",))], {}, "A admits none of the plant's truck types"),
        (
            [order("A", "box", 6, truck_types=("own",))],
            {"truck_types": (HIRED, replace(OWN, payload_kg=1))},
            "larger than every truck that order A admits",
        ),
        ([order("A", "bag", 6), order("B", "bag", 6)], {"stock": (Stock("East", "bag", 11),)}, "12 units must come"),
        (
            [order("A", "box", 6)],
            {"settings": Settings(plan_start=datetime(2027, 1, 4)), "holidays": (Holiday(date(2207, 1, 1)),)},
            "2207-01-01 is over a century",
        ),
    ],
)
def test_a_problem_that_no_plan_could_serve_is_refused_by_name(orders, changes, told):
    with pytest.raises(InputError, match=told):
        solve(Problem(tuple(orders), plant(**changes)), evaluations=10)


@every_algorithm
def test_nothing_is_made_loaded_or_delivered_during_the_spring_festival(algorithm):
    """Hour 0 is Wednesday 3 February 2027. It is closed from the 5th to the 13th, and Sunday the 14th is worked."""
    hours, usual = "Mo-Sa 08:00-18:00", plant(("West", "roll", 70))
    closed = tuple(Holiday(date(2027, 2, day), "Spring Festival") for day in range(5, 14))
    festive = replace(
        usual,
        factories=tuple(replace(factory, shifts=(hours,), dock_hours=hours) for factory in usual.factories),
        settings=replace(usual.settings, plan_start=datetime(2027, 2, 3), receiving_hours=hours),
        holidays=(*closed, Holiday(date(2027, 2, 14), "", "Mo")),
    )
    plan = cheapest(Problem((order("A", "roll", 70, due_h=40), order("B", "box", 25, due_h=40)), festive), algorithm)
    assert plan.arrival_h["A"] <= 40
    assert next(job for job in plan.jobs if job.order == "B").finish_h == 11 * 24 + 8 + 5
    assert 11 * 24 + 13 < plan.arrival_h["B"] < 11 * 24 + 18


def test_kept_assignments_that_outgrow_a_factorys_stock_are_refused():
    orders = order("A", "roll", 30), order("B", "roll", 30)
    result = solve(Problem(orders, plant(("East", "roll", 60))), evaluations=1500, threads=1)
    with pytest.raises(InputError, match="holds 70 of roll in East, which cannot make it and has 60"):
        replan(result, 1, (orders[0], order("B", "roll", 40)), keep_assignments=True, evaluations=10)
