"""On three or four orders, the search must find the same ends of the front as trying every plan."""

import random
from itertools import pairwise, permutations, product

import numpy as np
import pytest
from scipy.optimize import linprog

from dffs import Problem, solve
from dffs.model import (
    Delivery,
    Factory,
    Job,
    Operation,
    Order,
    OrderLine,
    Plan,
    Plant,
    Product,
    Routing,
    Settings,
    Truck,
    TruckType,
    cost_plan,
)


def small_problem(seed):
    """One machine a stage, so that a schedule is an order of jobs for each stage and a linear programme."""
    draw = random.Random(seed)

    def place():
        return draw.uniform(23, 24), draw.uniform(112, 113.5)

    factories = tuple(Factory(name, name, *place(), (1, 1), 14, 500, draw.uniform(0.5, 3), (6, 12)) for name in "XY")
    products = tuple(Product(name, name, draw.uniform(8, 15), 0.08) for name in "PQ")
    routings = tuple(
        Routing(f.id, p.id, draw.uniform(40, 46), (draw.uniform(0.4, 0.8), draw.uniform(0.6, 1.2)))
        for f in factories
        for p in products
    )
    trucks = (
        TruckType("diesel", None, 5000, 22, 150, 2.5, 0.06, 0.5, 0.7, 60),
        TruckType("electric", 1, 3000, 16, 400, 2, 0.04, 0.2, 0.3, 50),
    )
    settings = Settings(max_load_std=draw.choice([0.08, 0.5]), return_trip=seed % 2 == 0, late_cost_per_h=30)
    count = 3 + seed % 2
    orders = tuple(
        Order(
            f"O{n}",
            f"C{n}",
            *place(),
            tuple(
                OrderLine(name, draw.randint(50, 100))
                for name in ("PQ" if count == 3 and n == 0 else draw.choice("PQ"))
            ),
            draw.choice([None, draw.uniform(4, 8)]),
        )
        for n in range(count)
    )
    return Problem(orders, Plant(factories, products, routings, trucks, settings))


def groupings(items):
    """Yield every way to put items into ordered groups."""
    if not items:
        yield []
        return
    for rest in groupings(items[1:]):
        yield [(items[0],), *rest]
        for number, group in enumerate(rest):
            for place in range(len(group) + 1):
                yield [*rest[:number], (*group[:place], items[0], *group[place:]), *rest[number + 1 :]]


def every_routing(problem):
    """Yield every plan but for its times: each job is made at once, as if it had machines of its own."""
    plant = problem.plant
    for made_at in product(*(lot.factories for lot in problem.lots)):
        jobs = {}
        for lot, factory in zip(problem.lots, made_at, strict=True):
            first, second = (lot.quantity * minutes / 60 for minutes in plant.routing[factory, lot.product].minutes)
            operations = Operation(1, 0, first), Operation(1, first, first + second)
            jobs[lot.job] = Job(lot.job, lot.order, lot.product, lot.quantity, factory, operations)
        for groups in groupings(problem.shipments):
            choices = [
                [
                    Truck(kind.id, pickups, tuple(Delivery(s.order, tuple(lot.job for lot in s.lots)) for s in group))
                    for kind in plant.truck_types
                    if plant.fits(kind, sum(s.weight_kg for s in group), sum(s.volume_m3 for s in group))
                    for pickups in permutations(sorted({jobs[lot.job].factory for s in group for lot in s.lots}))
                ]
                for group in groups
            ]
            for trucks in product(*choices):
                yield cost_plan(problem, Plan(tuple(jobs.values()), trucks))


def least_waiting_cost(problem, plan, queues):
    """Return the least storage and lateness cost with these machine queues, by linear programming."""
    plant, columns, rows, costs = problem.plant, {}, [], {}

    def after(later, earlier, gap_h):
        rows.append((columns.setdefault(later, len(columns)), columns.setdefault(earlier, len(columns)), gap_h))

    def hours(job, stage):
        return job.operations[stage].end_h - job.operations[stage].start_h

    for job in plan.jobs:
        after((job.job, 0), "zero", hours(job, 0))
        after((job.job, 1), (job.job, 0), hours(job, 1))
        after("zero", (job.job, 1), -plant.factory[job.factory].available_h)
    for stage, queue in queues:
        for a, b in pairwise(queue):
            changeover_h = plant.factory[a.factory].changeover_minutes[stage] / 60 * (a.product != b.product)
            after((b.job, stage), (a.job, stage), hours(b, stage) + changeover_h)
    for number, (truck, trip) in enumerate(zip(plan.trucks, plan.trips, strict=True)):
        for position, stop in enumerate(trip.stops):
            arrival, departure = ("arrival", number, position), ("departure", number, position)
            after(departure, arrival, 0)
            if position:
                after(
                    arrival,
                    ("departure", number, position - 1),
                    stop.leg_km / plant.truck_type[truck.truck_type].speed_kmh,
                )
            for job in plan.jobs:
                if stop.kind == "pickup" and job.order in stop.orders and job.factory == stop.site.name:
                    after(departure if position else arrival, (job.job, 1), 0)
                    after(("loaded", job.job), arrival, 0)
                    after(("loaded", job.job), (job.job, 1), 0)
                    rate = (
                        job.quantity
                        * plant.product[job.product].volume_m3
                        * plant.factory[job.factory].storage_cost_per_m3_h
                    )
                    costs["loaded", job.job], costs[job.job, 1] = rate, -rate
            for order in stop.orders:
                if stop.kind == "delivery" and problem.order[order].due_h is not None:
                    after(("late", order), arrival, -problem.order[order].due_h)
                    costs["late", order] = plant.settings.late_cost_per_h
    matrix = np.zeros((len(rows), len(columns)))
    for row, (later, earlier, _gap_h) in enumerate(rows):
        matrix[row, later], matrix[row, earlier] = -1, 1
    bounds = [(0, 0 if name == "zero" else None) for name in columns]
    best = linprog([costs.get(name, 0) for name in columns], matrix, [-gap_h for *_ends, gap_h in rows], bounds=bounds)
    return best.fun if best.success else np.inf


def waiting_costs(problem, plan):
    made = [[job for job in plan.jobs if job.factory == factory.id] for factory in problem.plant.factories]
    machines = [[(stage, queue) for queue in permutations(jobs)] for jobs in made for stage in (0, 1)]
    return (least_waiting_cost(problem, plan, queues) for queues in product(*machines))


def true_ends(problem):
    plans = [plan for plan in every_routing(problem) if plan.feasible]

    def bare(plan):
        return plan.cost_parts.production + plan.cost_parts.transport

    cheapest = np.inf
    for plan in sorted(plans, key=bare):
        if bare(plan) + plan.cost_parts.lateness < cheapest:  # No schedule is less late than making all at once.
            cheapest = min(cheapest, bare(plan) + min(waiting_costs(problem, plan)))
    timed = (
        plan
        for plan in sorted(plans, key=lambda plan: plan.co2_kg)
        if any(map(np.isfinite, waiting_costs(problem, plan)))
    )
    return cheapest, next(timed).co2_kg


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_the_ends_of_the_front_are_those_of_full_enumeration(seed):
    problem = small_problem(seed)
    result = solve(problem, evaluations=40_000, parameters={"compact": 0, "protect_due_dates": 0})
    assert (result.plans[0].cost, result.plans[-1].co2_kg) == pytest.approx(true_ends(problem), rel=1e-7)
