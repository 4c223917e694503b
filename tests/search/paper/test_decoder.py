import numpy as np
import pytest
from msgspec.structs import replace

from dffs import Problem
from dffs.model import Factory, Order, OrderLine, Plant, Product, Routing, TruckType, check_rules, cost_plan
from dffs.search.compiled_model.arrays import explicit_plan, problem_arrays
from dffs.search.compiled_model.machines import floor_arrays
from dffs.search.paper.decoder import upper_bounds
from dffs.search.paper.landscape import PositionEvaluator, decode
from tests.problems import random_day, random_problem, random_week

TRUCK = TruckType("T", None, 1000, 100, 100, 1, 0, 1, 2, 60)


def plant(machines=1, changeover_minutes=0, truck_types=(TRUCK,)):
    """Three one-stage factories. A unit weighs 1 kg and takes a minute."""
    factories = tuple(
        Factory(f"F{n}", "", 23, 110 + n, (machines,), 99, 99, 0, (changeover_minutes,)) for n in (1, 2, 3)
    )
    routings = tuple(Routing(factory.id, product, 1, (1,)) for factory in factories for product in "12")
    return Plant(factories, (Product("1", "", 1, 0), Product("2", "", 1, 0)), routings, truck_types)


def order(name, *quantities, customer=None, first_product=1):
    lines = tuple(OrderLine(str(product), units) for product, units in enumerate(quantities, start=first_product))
    return Order(str(name), customer or f"C{name}", 24, 111, lines)


def plan_of(problem, fl=None, ol=None, ov=None):
    """By default everything is made in the first factory and goes in the order of the book."""
    jobs, shipments = len(problem.lots), len(problem.shipments)
    position = np.array([*(fl or [1] * jobs), *(ol or range(jobs)), *(ov or range(shipments))], float)
    plan = explicit_plan(problem, decode(problem_arrays(problem), floor_arrays(problem), position))
    check_rules(problem, plan)
    return plan


def loads(plan):
    return [(truck.truck_type, [delivery.order for delivery in truck.deliveries]) for truck in plan.trucks]


def test_the_papers_example():
    orders = order(1, 300), order(2, 200, 100), order(3, 50, 400), order(4, 250, 250), order(5, 100, 100)
    plan = plan_of(
        Problem(orders, plant()),
        # J11  J21  J22  J31  J32  J41  J42  J51  J52
        fl=[0.4, 1.0, 1.2, 2.0, 1.7, 2.1, 3.0, 2.6, 0.9],
        ol=[3.1, 8.2, 4.4, 0.7, 6.5, 9.0, 5.3, 2.2, 1.8],
        ov=[0.3, 3.9, 1.4, 2.6, 4.8],
    )
    by_start = sorted(plan.jobs, key=lambda job: job.operations[0].start_h)
    made = {name: [job.order + job.product for job in by_start if job.factory == name] for name in ("F1", "F2", "F3")}
    assert made == {"F1": ["52", "11", "21"], "F2": ["31", "22", "32"], "F3": ["51", "42", "41"]}
    assert loads(plan) == [("T", ["1", "3"]), ("T", ["4", "2"]), ("T", ["5"])]
    assert plan.trucks[1].pickups == ("F2", "F1", "F3")


def test_a_job_takes_the_lowest_idle_machine_or_else_the_first_to_be_free():
    plan = plan_of(Problem((order(1, 180), order(2, 60), order(3, 120), order(4, 60)), plant(machines=2)))
    assert [(job.operations[0].machine, job.operations[0].start_h) for job in plan.jobs] == [
        (1, 0),
        (2, 0),
        (2, 1),
        (1, 3),
    ]


def test_a_changeover_counts_when_a_machine_is_chosen():
    orders = order(1, 60), order(2, 90, first_product=2), order(3, 60, first_product=2)
    third = plan_of(Problem(orders, plant(machines=2, changeover_minutes=60))).jobs[2].operations[0]
    assert (third.machine, third.start_h) == (2, 1.5)


@pytest.mark.parametrize(("gene", "factory"), [(0, "F1"), (1.5, "F1"), (1.51, "F3"), (3, "F3")])
def test_the_able_factories_share_the_gene(gene, factory):
    without_f2 = replace(plant(), routings=tuple(r for r in plant().routings if r.factory != "F2"))
    assert plan_of(Problem((order(1, 5),), without_f2), fl=[gene]).jobs[0].factory == factory


def test_a_customers_second_order_comes_off_with_the_first():
    orders = order(1, 5, customer="A"), order(2, 5, customer="B"), order(3, 5, customer="A")
    assert loads(plan_of(Problem(orders, plant()))) == [("T", ["1", "3", "2"])]


def test_trucks_fill_to_the_largest_type_left_and_take_the_cheapest_that_holds_them():
    fleet = replace(TRUCK, id="big", count=1, payload_kg=2000, fixed_cost=150), TRUCK
    book = tuple(order(name, 800) for name in range(1, 5))
    assert loads(plan_of(Problem(book, plant(truck_types=fleet)))) == [("big", ["1", "2"]), ("T", ["3"]), ("T", ["4"])]
    assert loads(plan_of(Problem(book[:1], plant(truck_types=fleet)))) == [("T", ["1"])]


def test_a_fleet_that_runs_out_gives_an_infeasible_plan():
    problem = Problem((order(1, 800), order(2, 400), order(3, 400)), plant(truck_types=(replace(TRUCK, count=1),)))
    excess = next(e for e in cost_plan(problem, plan_of(problem)).excesses if e.limit == "count")
    assert (excess.value, excess.allowed) == (2, 1)


@pytest.mark.slow
@pytest.mark.parametrize("make", [random_problem, random_week, random_day])
@pytest.mark.parametrize("seed", range(60))
def test_any_position_obeys_the_rules_and_scores_as_its_plan_costs(make, seed):
    problem = make(seed, orders=1 + seed % 25)
    arrays, random = problem_arrays(problem), np.random.default_rng(seed)
    upper, evaluator = upper_bounds(arrays), PositionEvaluator(arrays, floor_arrays(problem))
    inside, often_at_a_bound = random.random((2, len(upper))), random.normal(0.5, 1, (2, len(upper))).clip(0, 1)
    for position in np.vstack([inside, often_at_a_bound, 0 * upper, upper / upper]) * upper:
        scores = evaluator.score(position[None])[0]
        plan = explicit_plan(problem, evaluator.plan)
        check_rules(problem, plan)
        costed = cost_plan(problem, plan)
        assert scores == pytest.approx([costed.cost, costed.co2_kg, costed.violation], rel=1e-9, abs=1e-9)
        assert (scores[2] == 0) == costed.feasible
