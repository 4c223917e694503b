"""Hybrid plans with the working week, rather than being timed by it afterwards."""

import random
from itertools import pairwise, permutations

import pytest
from msgspec.structs import replace

from dffs import Problem, read_problem, solve
from dffs.model import (
    Changeover,
    Distance,
    Factory,
    MachineRow,
    Order,
    OrderLine,
    Plant,
    Product,
    Routing,
    Settings,
    TruckType,
)
from dffs.paths import SAMPLE_FOLDER
from tests.problems import MONDAY, tiny_week_problem

VAN = TruckType("van", None, 1000, 100, 500, 1, 0, 1, 1, 60)
WORKS = Factory("F", "F", 23, 113, (1,), 100, 1000, 0, (0,))


def company(orders, km=(), trucks=(VAN,), factories=(WORKS,), minutes=(0,), **settings):
    """A unit weighs 1 kg. The plan starts on a Monday at 06:00."""
    products = sorted({line.product for order in orders for line in order.lines})
    plant = Plant(
        factories,
        tuple(Product(name, name, 1, 0.01) for name in products),
        tuple(Routing(factory.id, name, 1, minutes) for factory in factories for name in products),
        trucks,
        Settings(**{"plan_start": MONDAY, "late_cost_per_h": 1000, "max_load_std": 1} | settings),
        tuple(Distance(*row) for row in km),
    )
    return Problem(tuple(orders), plant)


def order(name, units=100, product="P", **details):
    return Order(name, name, 23, 114, (OrderLine(product, units),), **details)


def cheapest(problem, evaluations=6000, **parameters):
    plan = solve(problem, evaluations=evaluations, parameters=parameters).plans[0]
    assert plan.feasible
    return plan


def test_it_does_better_than_the_hand_costed_week():
    assert cheapest(tiny_week_problem()).cost < 12_959


def test_stops_are_ordered_to_suit_opening_hours():
    near = order("near", due_h=12, receiving_hours="13:00-17:00")
    far = order("far", due_h=12, receiving_hours="08:00-10:00")
    (truck,) = cheapest(company([near, far], [("F", "near", 60), ("F", "far", 150), ("near", "far", 100)])).trucks
    assert [delivery.order for delivery in truck.deliveries] == ["far", "near"]


def test_goods_wait_in_the_warehouse_rather_than_the_driver_at_the_gate():
    problem = company([order("A", receiving_hours="14:00-17:00")], [("F", "A", 120)], (replace(VAN, cost_per_h=30),))
    (trip,) = cheapest(problem).trips
    assert (trip.start_h, trip.end_h) == pytest.approx((6, 8))


def test_a_night_at_the_gate_serves_as_the_rest():
    van = replace(VAN, cost_per_h=30, rest_after_h=8, rest_h=10)
    orders = order("A", due_h=36, receiving_hours="Tu 08:00-09:00"), order("B", due_h=33)
    plan = cheapest(company(orders, [("F", "A", 420), ("A", "B", 360), ("F", "B", 780)], (van,)))
    (trip,) = plan.trips
    assert [(a.doing, a.counts_as) for a in trip.activities] == [("driving", ""), ("waiting", "rest"), ("driving", "")]
    assert (plan.late_h, trip.start_h) == ({}, pytest.approx(9))


def test_no_start_is_put_off_to_the_minute_of_closing():
    orders = order("A", receiving_hours="08:00-18:00", due_h=12), order("B", earliest_h=26)
    km = ("F", "A", 60), ("A", "B", 60), ("F", "B", 120)
    plan = cheapest(company(orders, km, (replace(VAN, cost_per_h=10),)))
    assert plan.arrival_h["A"] == pytest.approx(11.75)


def test_production_is_ready_for_the_departure_that_a_gate_asks():
    orders = [order(f"O{n}", 900) for n in range(5)] + [order("early", 900, due_h=30, receiving_hours="Mo 08:00-10:00")]
    assert cheapest(company(orders, [("F", "early", 60)], minutes=(0.1,))).late_h == {}


def test_one_truck_makes_several_trips_in_the_order_that_keeps_them_on_time():
    orders = [order(f"O{n}", 900, due_h=1 + 3 * (4 - n)) for n in range(5)]
    van = replace(VAN, count=1, turnaround_h=1)
    plan = cheapest(company(orders, [("F", o.id, 60) for o in orders], (van,), return_trip=True))
    assert (len(plan.trips), len(set(plan.vehicles)), plan.late_h) == (5, 1, {})


@pytest.mark.parametrize("cost_per_km", [1, 0])
def test_one_truck_keeps_pace_with_one_machine(cost_per_km):
    """Together, A and B take the fewest km. But A is on time only if the truck takes it while B is being made."""
    orders = order("A", 60, due_h=2.1), order("B", 120, due_h=4.1), order("C", 840, due_h=18.1)
    km = ("F", "A", 60), ("F", "B", 60), ("F", "C", 60), ("A", "B", 1), ("A", "C", 120), ("B", "C", 120)
    van = replace(VAN, count=1, turnaround_h=0, fixed_cost=0, cost_per_km=cost_per_km)
    plan = cheapest(company(orders, km, (van,), minutes=(1,), return_trip=True, fill_limit=1))
    assert (len(plan.trips), plan.late_h) == (3, {})


def test_trucks_are_numbered_as_they_start():
    orders = [order(f"O{n}", 900, earliest_h=5 * (n * 3 % 7)) for n in range(7)]
    starts_h = [trip.start_h for trip in cheapest(company(orders, trucks=(replace(VAN, cost_per_h=30),))).trips]
    assert starts_h == sorted(starts_h) and len(set(starts_h)) > 5


def test_a_cheap_truck_goes_only_as_far_as_its_range():
    trucks = VAN, replace(VAN, id="electric", fixed_cost=0, max_km=100)
    plan = cheapest(company([order("near", 900), order("far", 900)], [("F", "near", 90), ("F", "far", 110)], trucks))
    assert {truck.deliveries[0].order: truck.truck_type for truck in plan.trucks} == {"near": "electric", "far": "van"}


def test_a_type_that_there_are_none_of_is_not_used_however_cheap():
    trucks = replace(VAN, fixed_cost=1e7), replace(VAN, id="free", count=0, fixed_cost=0, cost_per_km=0)
    assert {truck.truck_type for truck in cheapest(company([order("A")], trucks=trucks)).trucks} == {"van"}


def test_dear_changeovers_are_gathered_in_the_best_order():
    draw, names = random.Random(1), "ABCDE"
    minutes = {pair: draw.randint(10, 90) for pair in permutations(names, 2)}
    problem = company([order(f"O{n}", 10, names[n % 5]) for n in range(25)], minutes=(1,), changeover_cost_per_h=60)
    rows = tuple(Changeover(None, 1, *pair, length) for pair, length in minutes.items())
    plan = cheapest(Problem(problem.orders, replace(problem.plant, changeovers=rows)), 30_000)
    least = min(sum(minutes[run[n : n + 2]] for n in range(4)) for run in permutations(names))
    assert (plan.changeovers.count, plan.changeovers.cost) == (4, pytest.approx(least))


def test_a_product_with_one_line_goes_elsewhere_when_that_line_is_full():
    factories = replace(WORKS, machines=(6,), available_h=10), replace(WORKS, id="G", longitude=110, available_h=30)
    problem = company([order(f"O{n}", 60) for n in range(30)], factories=factories, minutes=(1,))
    others = tuple(MachineRow("F", 1, number, makes=("other",)) for number in range(2, 7))
    routings = Routing("F", "P", 1, (1,)), Routing("G", "P", 50, (1,))
    plan = cheapest(Problem(problem.orders, replace(problem.plant, machines=others, routings=routings)), 20_000)
    assert 8 <= sum(job.factory == "F" for job in plan.jobs) <= 10


@pytest.mark.parametrize("seed", range(3))
def test_work_that_only_just_fits_is_shared_among_the_factories(seed):
    """The hours are those of a known schedule, in which a second stage never waits after its first job."""
    draw, routings = random.Random(seed), []
    for line in range(3):
        cuts = [0, *sorted(draw.sample(range(20, 400), 7)), 420]
        first = [10, *(later - earlier for earlier, later in pairwise(cuts))]
        routings += [(f"P{line}-{n}", (first[n], first[n + 1])) for n in range(8)]
    factories = tuple(replace(WORKS, id=name, machines=(1, 1), changeover_minutes=(0, 0)) for name in "FGH")
    factories = tuple(replace(factory, available_h=1.01 * 430 / 60) for factory in factories)
    problem = company([order(name, 1, name) for name, _ in routings], factories=factories, minutes=(0, 0))
    rows = tuple(Routing(factory.id, name, 1, minutes) for factory in factories for name, minutes in routings)
    assert solve(Problem(problem.orders, replace(problem.plant, routings=rows)), evaluations=20_000).feasible


def test_many_orders_at_one_place_fill_their_trucks():
    orders = [Order(f"O{n}", f"C{n % 3}", 23 + n % 3, 114, (OrderLine("P", 50),)) for n in range(900)]
    assert len(cheapest(company(orders, late_cost_per_h=0), 10_000).trucks) <= 51


def test_a_factory_does_not_end_far_later_to_save_little_more_than_the_cost_tolerance():
    """The truck is best started at hour 40. Making its goods just then would save 0.15% of the cost."""
    factory = replace(WORKS, storage_cost_per_m3_h=0.03)
    van = replace(VAN, cost_per_h=30)
    problem = company([order("A", earliest_h=41)], [("F", "A", 60)], (van,), (factory,), minutes=(1.2,))
    compact, loose = (cheapest(problem, compact=on) for on in (1, 0))
    assert (compact.finish_h, loose.finish_h) == pytest.approx((2, 40))
    assert 1.001 < compact.cost / loose.cost < 1.002


def test_a_schedule_is_compact_unless_that_is_turned_off():
    problem = read_problem(SAMPLE_FOLDER / "paper" / "orders.csv")

    def stretch(plan):
        return max(
            load.finish_h / (3 + max(h / n for h, n in zip(load.stage_hours, factory.machines, strict=True)))
            for factory, load in zip(problem.plant.factories, plan.loads.values(), strict=True)
        )

    compact, loose = (solve(problem, evaluations=60_000, parameters={"compact": on}).plans for on in (1, 0))
    assert max(map(stretch, compact)) <= 1.15 < max(map(stretch, loose))
    assert min(plan.cost_parts.storage for plan in loose) < min(plan.cost_parts.storage for plan in compact)
