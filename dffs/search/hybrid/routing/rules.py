"""The rules on the fleet and on stock that a trip could break, and the choice of a truck type that obeys them.

Unlike a limit, a rule has no penalty: a move that breaks one is undone. Operators avoid the choices that they can see
would break one, and `recreate` checks every trip that has changed.
"""

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.stock import is_stock_only
from dffs.search.hybrid.routing.data import fits, jobs_of
from dffs.search.hybrid.routing.prices import Prices, trip_value
from dffs.search.hybrid.routing.routes import Routes
from dffs.search.jit.datatypes import NONE
from dffs.search.jit.decorators import inline, step


@inline
def admits(problem: ProblemArrays, order: int, kind: int) -> bool:
    return not problem.has_fleet_rules or problem.admits[order, kind]


@inline
def may_drive(problem: ProblemArrays, routes: Routes, truck: int, kind: int, base: int) -> bool:
    """Tell whether a type may start at the factory `base`, and is admitted by every order on a truck."""
    return not problem.has_fleet_rules or _may_drive(problem, routes, truck, kind, base)


@step
def _may_drive(problem: ProblemArrays, routes: Routes, truck: int, kind: int, base: int) -> bool:
    if problem.truck_types[kind].home not in (NONE, base):
        return False
    shipment = routes.trips[truck].first
    while shipment != NONE and problem.admits[problem.shipments[shipment].order, kind]:
        shipment = routes.stops[shipment].next
    return shipment == NONE


@inline
def cheapest_kind(
    problem: ProblemArrays,
    prices: Prices,
    routes: Routes,
    truck: int,
    base: int,
    order: int,
    bulk: tuple[float, float],
) -> tuple[int, float]:
    """Return the best type that may drive a truck's route from `base`, and its `trip_value`; or NONE and infinity.

    The type must also be admitted by one more `order`, and hold the `bulk`, which is a weight and a volume.
    """
    best, chosen = np.inf, NONE
    for kind in range(len(problem.truck_types)):
        if not fits(problem.truck_types[kind], bulk[0], bulk[1]):
            continue
        if admits(problem, order, kind) and may_drive(problem, routes, truck, kind, base):
            value = trip_value(problem, prices, routes, truck, kind)
            if value < best:
                best, chosen = value, kind
    return chosen, best


@step
def breaks_a_rule(problem: ProblemArrays, routes: Routes, truck: int) -> bool:
    """Tell whether a trip in use has a type that may not drive it, or a job that its factory cannot complete."""
    trip = routes.trips[truck]
    if trip.size == 0:
        return False
    shipment = trip.first if problem.has_stock else NONE
    while shipment != NONE:
        for job in jobs_of(problem, shipment):
            if routes.from_stock[job] < problem.jobs[job].units and is_stock_only(problem, job, routes.factory[job]):
                return True
        shipment = routes.stops[shipment].next
    return not may_drive(problem, routes, truck, trip.kind, routes.pickups[truck, 0].factory)
