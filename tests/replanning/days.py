"""Random second days, and what must hold of every plan made on one."""

import random

from msgspec.structs import replace

from dffs import InputError, Problem
from dffs.model import (
    Delivery,
    Downtime,
    Factory,
    Job,
    Operation,
    Order,
    OrderLine,
    Plan,
    Plant,
    Product,
    Result,
    Routing,
    Settings,
    Stock,
    Truck,
    TruckType,
    check_rules,
    cost_plan,
)
from dffs.model.frozen import earlier_problem
from dffs.replanning import Changes, hand_over
from dffs.replanning.repair import repair
from tests.advice.examples import SEARCH


def line_of_four(machines=1, gap_h=0, from_stock=""):
    """A, B, C and D take two hours each on the first machine, one after another, and each has its own truck.

    The orders in `from_stock` leave the machine idle instead, and their trucks start when they would have.
    """
    plant = Plant(
        (Factory("F", "River", 23, 113, (machines,), 40, 500, 0, (0,)),),
        (Product("P", "Roll", 10, 0.1),),
        (Routing("F", "P", 1, (2,)),),
        (TruckType("van", None, 700, 20, 100, 1, 0, 0.3, 0.6, 50),),
        Settings(late_cost_per_h=10),
        stock=tuple(Stock("F", "P", 60) for _order in from_stock),
    )
    problem = Problem(tuple(Order(name, name, 23, 113, (OrderLine("P", 60),)) for name in "ABCD"), plant)
    starts_h = [0, 2, 4, 6 + gap_h]
    jobs = (Job(f"{o}/P", o, "P", 60, "F", (Operation(1, h, h + 2),)) for o, h in zip("ABCD", starts_h, strict=True))
    jobs = (replace(j, from_stock=60, operations=(Operation(1, 0, 0),)) if j.order in from_stock else j for j in jobs)
    leaving_h = {o: h + 2 for o, h in zip("ABCD", starts_h, strict=True) if o in from_stock}
    trucks = (Truck("van", ("F",), (Delivery(o, (f"{o}/P",)),), leaving_h.get(o)) for o in "ABCD")
    return Result(problem, (cost_plan(problem, Plan(tuple(jobs), tuple(trucks))),), SEARCH)


def mended(result, changes, number=1):
    """Return a gentle re-plan's result, without the search."""
    problem, origin, _notices = hand_over(result, number, changes)
    plan = repair(problem, origin, cost_plan(earlier_problem(problem, origin), origin.plan))
    return Result(problem, (plan,), SEARCH, origin)


def with_downtime(plant, *rows):
    return replace(plant, downtime=(*plant.downtime, *(Downtime(*row) for row in rows)))


def random_changes(result, seed):
    """Add two orders, then keep whichever changes to the orders and the plant the past allows."""
    draw, old, orders, plant = random.Random(seed), result.plans[0], result.problem.orders, result.problem.plant
    hours = [
        0,
        draw.uniform(0, old.finish_h),
        draw.choice(old.jobs).operations[0].start_h,
        draw.choice(old.trips).start_h + 0.1,
    ]
    now_h = max(draw.choice(hours), result.origin.now_h if result.origin else 0)
    changes = Changes(
        orders=(
            *orders,
            *(replace(order, id=f"new {seed}.{n}", due_h=now_h + 30) for n, order in enumerate(orders[:2])),
        ),
        plant=plant,
        now_h=now_h,
        lock_trucks=tuple(draw.sample(range(1, len(old.trucks) + 1), draw.randint(0, min(2, len(old.trucks))))),
        keep_assignments=draw.random() < 0.3,
        carry_on=draw.random() < 0.3,
    )

    def attempt(**fields):
        nonlocal changes
        trial = Changes(**vars(changes) | fields)
        try:
            hand_over(result, 1, trial)
        except InputError:
            return
        changes = trial

    for order in draw.sample(orders, min(5, len(orders))):
        resized = tuple(replace(line, quantity=max(line.quantity + draw.choice([-9, 25]), 1)) for line in order.lines)
        moved = replace(order, customer="moved", latitude=23, longitude=111)
        change = draw.choice([[], [replace(order, lines=resized)], [moved], [replace(order, lines=order.lines[:1])]])
        attempt(orders=(*(other for other in changes.orders if other.id != order.id), *change))
    for change in draw.sample(PLANT_CHANGES, 3):
        attempt(plant=change(changes.plant, now_h, draw))
    return changes


def _breakdown(plant, now_h, draw):
    from_h = now_h + draw.choice([0, -0.5, 2])
    return with_downtime(plant, (draw.choice(plant.factories).id, draw.randint(1, plant.stages), 1, from_h, from_h + 7))


def _factories(plant, **fields):
    changed = (replace(f, **{name: value(f) for name, value in fields.items()}) for f in plant.factories)
    return replace(plant, factories=tuple(changed))


PLANT_CHANGES = [
    _breakdown,
    _breakdown,
    lambda plant, *_: _factories(plant, available_h=lambda f: 2 * f.available_h),
    lambda plant, *_: _factories(plant, shifts=lambda f: ()),
    lambda plant, *_: _factories(plant, machines=lambda f: tuple(max(n - 1, 1) for n in f.machines)),
    lambda plant, *_: _factories(plant, changeover_minutes=lambda f: (45,) * plant.stages),
    lambda plant, *_: replace(plant, truck_types=plant.truck_types[-1:]),
    lambda plant, *_: replace(
        plant, truck_types=tuple(replace(k, count=k.count and k.count + 40) for k in plant.truck_types)
    ),
    lambda plant, *_: replace(plant, routings=tuple(replace(r, minutes=r.minutes[::-1]) for r in plant.routings)),
]


def assert_the_past_stays(result):
    """Work begun keeps its machine and start, and its end if it was over. Nothing else starts before the re-plan."""
    origin, now_h = result.origin, result.origin.now_h
    old = cost_plan(earlier_problem(result.problem, origin), origin.plan)
    before = {job.job: job for job in old.jobs}
    for plan in result.plans:
        check_rules(result.problem, plan)
        after = {job.job: job for job in plan.jobs}
        for job in old.jobs:
            for stage, was in enumerate(job.operations):
                if was.start_h < min(now_h, was.end_h):
                    new = after[job.job].operations[stage]
                    assert (after[job.job].factory, new.machine, new.start_h) == (job.factory, was.machine, was.start_h)
                    assert new.end_h == was.end_h or min(new.end_h, was.end_h) > now_h
            if origin.keep_assignments and job.job in after:
                assert after[job.job].factory == job.factory
        for job in plan.jobs:
            for stage, operation in enumerate(job.operations):
                assert (
                    operation.start_h >= now_h - 1e-6 or operation.start_h == before[job.job].operations[stage].start_h
                )

        routes = {replace(truck, start_h=None): trip for truck, trip in zip(plan.trucks, plan.trips, strict=True)}
        started = set()
        for number, (truck, trip) in enumerate(zip(old.trucks, old.trips, strict=True), start=1):
            route, orders = replace(truck, start_h=None), {d.order for d in truck.deliveries}
            if trip.start_h < now_h:
                assert routes[route].start_h == trip.start_h
                started.add(route)
            if trip.start_h < now_h or number in origin.locked_trucks:
                assert route in routes
                assert all(after[job].factory == before[job].factory for d in truck.deliveries for job in d.jobs)
            elif origin.keep_assignments and all(
                len(d.jobs) == sum(j.order == d.order for j in old.jobs) for d in truck.deliveries
            ):
                together = orders & result.problem.order.keys()
                assert any(together <= {d.order for d in other.deliveries} for other in plan.trucks)
        assert {route for route, trip in routes.items() if trip.start_h < now_h} == started
