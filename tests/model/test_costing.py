import pytest
from msgspec.structs import replace

from dffs import Problem
from dffs.model import Order, OrderLine, best_plans, check_rules, cost_plan
from tests.problems import random_problem, tiny_plan, tiny_problem


def test_the_tiny_case_costs_what_it_does_by_hand():
    check_rules(tiny_problem(), tiny_plan())
    plan = cost_plan(tiny_problem(), tiny_plan())
    parts = plan.cost_parts
    assert (parts.production, parts.storage, parts.transport, parts.lateness) == pytest.approx((6900, 33, 1054, 20))
    assert (plan.cost, plan.co2_kg, plan.load_std) == pytest.approx((8007, 189, 0.025))
    assert [load.rate for load in plan.loads.values()] == pytest.approx([0.15, 0.10])
    assert [stop.arrival_h for stop in plan.trips[0].stops] == [2.5, 4.5, 6.5, 11.5]
    assert plan.late_h == {"B": 0.5}
    assert plan.feasible


def test_a_return_trip_drives_back_empty_to_the_first_pickup():
    problem = tiny_problem()
    plant = replace(problem.plant, settings=replace(problem.plant.settings, return_trip=True))
    plan = cost_plan(Problem(problem.orders, plant), tiny_plan())
    assert (plan.cost, plan.co2_kg) == pytest.approx((8007 + 120 * 2, 189 + 120 * 0.3))


def test_each_limit_is_named_and_violation_sums_the_relative_excesses():
    problem = tiny_problem()
    river, hill = problem.plant.factories
    plant = replace(
        problem.plant,
        factories=(replace(river, available_h=2), replace(hill, warehouse_m3=4)),
        truck_types=(replace(problem.plant.truck_types[0], count=0),),
    )
    plan = cost_plan(Problem(problem.orders, plant), tiny_plan())
    limits = [(excess.limit, excess.place) for excess in plan.excesses]
    assert limits == [("available_h", "F1"), ("warehouse_m3", "F2"), ("max_load_std", ""), ("count", "van")]
    assert plan.violation == pytest.approx(0.5 / 2 + 2 / 4 + 0.125 / 0.2 + 1)


def test_best_plans_drops_dominated_repeated_and_infeasible_plans():
    plan = cost_plan(tiny_problem(), tiny_plan())
    greener, dominated = replace(plan, cost=9000, co2_kg=100), replace(plan, cost=9500, co2_kg=150)
    assert best_plans([dominated, greener, plan, plan]) == (plan, greener)


def test_only_an_order_that_fits_no_truck_is_split():
    plant = tiny_problem().plant
    full, over = (Order(name, name, 24, 113, (OrderLine("roll", units),)) for name, units in [("A", 180), ("B", 400)])
    problem = Problem((full, over), plant)
    assert [(lot.job, lot.quantity) for lot in problem.lots] == [
        ("A/roll", 180),
        ("B/roll", 180),
        ("B/roll/2", 180),
        ("B/roll/3", 40),
    ]


@pytest.mark.parametrize("seed", range(20))
def test_shipments_fit_a_truck_and_add_up_to_the_orders(seed):
    problem = random_problem(seed, orders=40)
    plant = problem.plant
    assert all(any(plant.fits(kind, s.weight_kg, s.volume_m3) for kind in plant.truck_types) for s in problem.shipments)
    assert sum(lot.quantity for lot in problem.lots) == sum(line.quantity for o in problem.orders for line in o.lines)
