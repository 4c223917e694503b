"""What it would add to put one shipment on one truck, found from the truck's running figures without driving it."""

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.hybrid.routing.data import RoutingData
from dffs.search.hybrid.routing.prices import Prices, holds, range_fine, truck_price
from dffs.search.hybrid.routing.routes import Move, Routes
from dffs.search.hybrid.routing.timing import added_time_cost
from dffs.search.jit.datatypes import NONE, Records
from dffs.search.jit.decorators import inline
from dffs.search.jit.random_streams import Random, uniform


@inline
def roomy_kind(problem: ProblemArrays, prices: Prices, routes: Routes, truck: int, cargo: Records) -> tuple[int, float]:
    """Return a type that holds a truck's cargo and this one too, or NONE, and what changing to it adds."""
    trip = routes.trips[truck]
    weight_kg, volume_m3 = trip.weight_kg + cargo.weight_kg, trip.volume_m3 + cargo.volume_m3
    if holds(problem, trip.kind, weight_kg, volume_m3):
        return trip.kind, 0.0
    best, chosen = np.inf, NONE
    for kind in range(len(problem.truck_types)):
        if holds(problem, kind, weight_kg, volume_m3):
            value = truck_price(problem, prices, routes, truck, kind)
            if value < best:
                best, chosen = value, kind
    return chosen, best if chosen == NONE else best - truck_price(problem, prices, routes, truck, trip.kind)


@inline
def best_source(
    problem: ProblemArrays, routes: Routes, move: Move, truck: int, job: int, rate: Records
) -> tuple[float, int]:
    """Return the value of making a job and bringing it to the truck's last pickup, and the factory that is best.

    A factory that the truck does not call at yet would become its first pickup.
    """
    pickups, per_km = routes.pickups[truck], rate.per_kg_km * problem.jobs[job].weight_kg
    best, chosen = np.inf, NONE
    for factory in range(len(pickups)):
        value = move.job_price[job, factory]
        if pickups[factory].carry_km != NONE:
            value += per_km * pickups[factory].carry_km
        else:
            km = problem.km[factory, pickups[0].factory]
            value += (rate.per_km + per_km) * km + per_km * routes.trips[truck].pickup_km
        if value < best:
            best, chosen = value, factory
    return best, chosen


@inline
def best_place(
    problem: ProblemArrays,
    terms: RoutingData,
    prices: Prices,
    routes: Routes,
    truck: int,
    shipment: int,
    kind: int,
    ceiling: float,
    random: Random,
) -> tuple[float, int]:
    """Return the least value of the detour to a shipment's customer, and the stop that it should follow.

    If none is under the ceiling, the value is no less than that.
    A truck calls at a customer once, so another order for one of its customers goes beside the first.
    """
    trip, rate, cargo = routes.trips[truck], prices.rates[kind], problem.shipments[shipment]
    km, spare_km = problem.km, problem.truck_types[kind].max_km - trip.km
    here, km_so_far, previous, following = routes.pickups[truck, trip.pickup_count - 1].factory, 0.0, NONE, trip.first
    best, chosen = ceiling, NONE
    while True:
        # One row of a large table stays in the processor's cache, and a column does not.
        to_km = km[cargo.site, here] if terms.two_way else km[here, cargo.site]
        if following != NONE:
            there, aboard_kg = routes.stops[following].site, routes.stops[following].aboard_kg
            detour_km = to_km + km[cargo.site, there] - (routes.stops[following].km - km_so_far)
        else:
            there, aboard_kg = routes.pickups[truck, 0].factory, 0.0
            detour_km = to_km + (km[cargo.site, there] - km[here, there] if problem.return_trip else 0.0)
        value = rate.per_km * detour_km + rate.per_kg_km * (
            detour_km * aboard_kg + (km_so_far + to_km) * cargo.weight_kg
        )
        revisit = there == cargo.site
        if revisit or (value < best and here != there):
            if detour_km > spare_km:
                value += range_fine(problem, prices, kind, trip.km + detour_km)
            if terms.has_time_costs:
                time_cost = added_time_cost(problem, terms, prices, routes, truck, cargo, here, previous, following)
                value += prices.weights[0].cost * time_cost
            if revisit:
                return value, previous
            if value < best and (best == ceiling or uniform(random) > terms.blink):
                best, chosen = value, previous
        if following == NONE:
            return best, chosen
        here, km_so_far = there, routes.stops[following].km
        previous, following = following, routes.stops[following].next
