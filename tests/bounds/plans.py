"""Small awkward problems, and plans for them that owe nothing to any search."""

import random
from itertools import count, permutations, product

from msgspec.structs import replace

from dffs import Problem
from dffs.model import (
    BrokenRuleError,
    Delivery,
    Distance,
    Job,
    Operation,
    OrderLine,
    Plan,
    Result,
    Truck,
    check_rules,
    cost_plan,
)
from dffs.model.stock import allot_stock
from tests.advice.examples import SEARCH, sources_of
from tests.problems import random_problem, random_week, with_own_fleet, with_stock


def awkward_problem(seed, orders, oversized=False):
    """Has one-way legs, shortcuts, legs of 0 km, weightless goods and trucks that emit less when full.

    Storage, lateness and changeovers are free, so that a bound comes close and a wrong one is seen.
    """
    draw = random.Random(f"awkward {seed}")
    problem = draw.choice([random_problem, random_week])(seed, orders)
    plant = problem.plant
    names = [*plant.factory, *dict.fromkeys(order.customer for order in problem.orders)]
    density = draw.choice([0, 0.3, 1])
    distances = tuple(
        Distance(a, b, draw.choice([0, 5, draw.uniform(0, 600), 400]), draw.choice([None, draw.uniform(0, 5)]))
        for a, b in permutations(names, 2)
        if draw.random() < density
    )
    plant = replace(
        plant,
        factories=tuple(replace(f, storage_cost_per_m3_h=0, warehouse_m3=1e6) for f in plant.factories),
        products=tuple(
            replace(
                p, weight_kg=p.weight_kg * draw.choice([0, 1, 1, 2]), volume_m3=p.volume_m3 * draw.choice([0, 1, 1])
            )
            for p in plant.products
        ),
        routings=tuple(replace(routing, unit_cost=50 + routing.unit_cost / 10) for routing in plant.routings),
        truck_types=tuple(
            replace(kind, co2_full_kg_per_km=kind.co2_full_kg_per_km * draw.choice([0.3, 1, 1, 3]))
            for kind in plant.truck_types
        ),
        settings=replace(plant.settings, late_cost_per_h=0, changeover_cost_per_h=0),
        distances=distances,
    )
    book = [
        replace(order, lines=tuple(replace(line, quantity=min(line.quantity, 45)) for line in order.lines[:2]))
        for order in problem.orders
    ]
    if oversized:
        roomy = max(kind.volume_m3 for kind in plant.truck_types)
        plant = replace(plant, products=(replace(plant.products[0], volume_m3=roomy / 4), *plant.products[1:]))
        book = [
            replace(o, lines=tuple(replace(n, quantity=1) if n.product == "P0" else n for n in o.lines)) for o in book
        ]
        book[0] = replace(book[0], lines=(OrderLine("P0", draw.randint(4, 6)), OrderLine("P1", 30)))
    return Problem(tuple(book), plant)


def awkward_day(seed, orders, oversized=False):
    """An awkward problem with stock, own trucks, admitted types, and stop times that are paid for."""
    problem = with_own_fleet(with_stock(awkward_problem(seed, orders, oversized), seed), seed)
    kinds = tuple(replace(kind, cost_per_h=kind.cost_per_h or 90) for kind in problem.plant.truck_types)
    return replace(problem, plant=replace(problem.plant, truck_types=kinds))


def carry_out(problem, trips):
    """Cost trips of (truck type, pickups, [(order, [(product, quantity, factory)])]), or return None if infeasible."""
    plant, last, jobs, trucks, names = problem.plant, {}, [], [], count()

    needs = [(f, name, quantity) for *_, drops in trips for _, parts in drops for name, quantity, f in parts]
    taken = allot_stock(problem, needs)
    if any(units < n and f not in plant.makers[name] for (f, name, n), units in zip(needs, taken, strict=True)):
        return None

    def make(order, name, quantity, factory):
        operations, ready_h, from_stock = [], 0.0, taken[len(jobs)]
        for stage, hours in zip(plant.floor[factory], plant.work_h(factory, name, quantity - from_stock), strict=True):
            if not hours:
                operations.append(Operation(1, ready_h, ready_h))
                continue
            runs = {}
            for machine in stage.makers(name):
                before, free_h = last.get((id(stage), machine.number), (None, 0.0))
                runs[machine.number] = machine.run(hours, ready_h, free_h, stage.changeover_h(before, name))
            number = min(runs, key=lambda number: runs[number][1])
            operations.append(Operation(number, *runs[number]))
            last[id(stage), number] = name, (ready_h := runs[number][1])
        jobs.append(Job(f"J{next(names)}", order, name, quantity, factory, tuple(operations), from_stock))
        return jobs[-1].job

    for kind, pickups, drops in trips:
        deliveries = tuple(Delivery(order, tuple(make(order, *part) for part in parts)) for order, parts in drops)
        # Once everything is made, a truck never waits for goods.
        trucks.append(Truck(kind, pickups, deliveries, max(job.finish_h for job in jobs)))
    plan = Plan(tuple(jobs), tuple(trucks))
    try:
        check_rules(problem, plan)
    except BrokenRuleError:
        return None
    costed = cost_plan(problem, plan)
    return costed if costed.feasible else None


def every_plan(problem):
    """Return a feasible plan for every choice of factories, trucks, pickups and deliveries that has one."""

    def trips_for(orders):
        for sequence in permutations(orders):
            lines = [(order.id, line) for order in sequence for line in order.lines]
            for factories in product(*(sources_of(problem, line, line.quantity) for _, line in lines)):
                parts = [(o, (line.product, line.quantity, f)) for (o, line), f in zip(lines, factories, strict=True)]
                drops = [(order.id, [part for o, part in parts if o == order.id]) for order in sequence]
                for pickups in permutations(sorted(set(factories))):
                    yield from ((kind.id, pickups, drops) for kind in _allowed_types(problem, pickups, drops))

    choices = (trips for groups in _partitions(problem.orders) for trips in product(*map(trips_for, groups)))
    return list(filter(None, (carry_out(problem, trips) for trips in choices)))


def random_plans(problem, draw, tries):
    """Return feasible plans drawn at random. An order that fits no truck is cut anywhere."""
    plant, plans = problem.plant, []
    oversized = {order.id for order in problem.orders if sum(s.order == order.id for s in problem.shipments) > 1}
    for _ in range(tries):
        loads = [{} for _ in range(draw.randint(1, len(problem.shipments) + 1))]
        for order in problem.orders:
            whole = draw.choice(loads)
            for line in order.lines:
                left = line.quantity
                while left:
                    quantity = draw.randint(1, left) if order.id in oversized else left
                    load = draw.choice(loads) if order.id in oversized else whole
                    factory = draw.choice(sources_of(problem, line, quantity))
                    load.setdefault(order.id, []).append((line.product, quantity, factory))
                    left -= quantity
        trips = []
        for load in filter(None, loads):
            parts = [part for own in load.values() for part in own]
            factories = sorted({part[2] for part in parts})
            pickups = tuple(draw.sample(factories, len(factories)))
            bulk = plant.bulk(part[:2] for part in parts)
            kinds = [kind.id for kind in _allowed_types(problem, pickups, load.items()) if plant.fits(kind, *bulk)]
            trips += [(draw.choice(kinds), pickups, draw.sample(list(load.items()), len(load)))] if kinds else []
        plans += [carry_out(problem, trips)] if len(trips) == sum(map(bool, loads)) else []
    return list(filter(None, plans))


def result_of(problem, plan):
    return Result(problem, (plan,), SEARCH)


def least(plans, weights):
    return min(weights[0] * plan.cost + weights[1] * plan.co2_kg for plan in plans)


def _allowed_types(problem, pickups, drops):
    kinds = (kind for kind in problem.plant.truck_types if kind.factory in (None, pickups[0]))
    return [kind for kind in kinds if all(problem.order[order].admits(kind.id) for order, _parts in drops)]


def _partitions(items):
    if not items:
        yield []
        return
    for groups in _partitions(items[1:]):
        yield [items[:1], *groups]
        for number, group in enumerate(groups):
            yield [*groups[:number], items[:1] + group, *groups[number + 1 :]]
