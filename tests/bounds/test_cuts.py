"""Capacity cuts, on clustered customers whose best plan is known by trying everything."""

import random
from functools import cache
from itertools import combinations, pairwise, permutations

from dffs import Problem
from dffs.bounds import column_generation
from dffs.model import Factory, Order, OrderLine, Plant, Product, Routing, Settings, TruckType
from tests.bounds.test_soundness import converged_bound, relaxed

FACTORY = Factory("F", "F", 23, 113, (1,), 99, 99, 0, (0,))
ROOM = 10


def clustered_problem(seed):
    draw = random.Random(seed)
    towns = [(draw.uniform(21, 25), draw.uniform(111, 115)) for _ in range(3)]
    orders = tuple(
        Order(str(n), str(n), *(x + draw.uniform(0, 0.1) for x in towns[n % 3]), (OrderLine("P", draw.randint(3, 6)),))
        for n in range(9)
    )
    truck = TruckType("T", None, ROOM, ROOM, 0, 1, 0, 1, 1, 60)
    settings = Settings(fill_limit=1, return_trip=seed % 2 == 0)
    return Problem(
        orders, Plant((FACTORY,), (Product("P", "P", 1, 0),), (Routing("F", "P", 0, (0,)),), (truck,), settings)
    )


def least_km(problem):
    def trip_km(orders):
        way = [FACTORY.site, *(order.site for order in orders), *[FACTORY.site] * problem.plant.settings.return_trip]
        return sum(problem.leg(*leg).km for leg in pairwise(way))

    @cache
    def serve(orders):
        loads = ((orders[0], *others) for count in range(3) for others in combinations(orders[1:], count))
        fitting = (load for load in loads if sum(order.lines[0].quantity for order in load) <= ROOM)
        rests = ((load, tuple(order for order in orders if order not in load)) for load in fitting)
        return min(min(map(trip_km, permutations(load))) + serve(rest) for load, rest in rests) if orders else 0.0

    return serve(problem.orders)


def test_cuts_close_most_of_the_gap_and_never_pass_the_best_plan(monkeypatch):
    problems = [clustered_problem(seed) for seed in range(12)]

    def gaps():
        return [1 - converged_bound(relaxed(problem), (1.0, 0.0)) / least_km(problem) for problem in problems]

    with_cuts = gaps()
    monkeypatch.setattr(column_generation, "CUT_ROUNDS", 0)
    assert min(with_cuts) >= 0
    assert sum(with_cuts) < sum(gaps()) / 2
