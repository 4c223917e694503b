"""The operator that changes where a whole truck loads: its pickups, their order, and each job's factory among them.

It is the depot change of multi-depot routing, for a truck that may load at several depots. Inserting shipments one at
a time cannot make this change, because the first to move would pay for the whole detour to the new factory.
"""

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.hybrid.routing.data import RoutingData, jobs_of
from dffs.search.hybrid.routing.prices import Prices, price_jobs
from dffs.search.hybrid.routing.routes import Move, Routes, reassign_job, set_kind
from dffs.search.hybrid.routing.rules import cheapest_kind
from dffs.search.hybrid.routing.tuning import PICKUPS_NOISE
from dffs.search.jit.datatypes import NONE, Ints
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import uniform


@step
def change_pickups(
    problem: ProblemArrays, data: RoutingData, prices: Prices, routes: Routes, move: Move, truck: int
) -> None:
    """Give a truck the best other sequence of pickups in which one factory is dropped, added, replaced or moved.

    Sequences are compared by their estimated values with random noise. The best is taken even if it is worse than the
    present one, since annealing judges the move. Nothing changes if no other sequence can make all the truck's jobs.
    A truck that is to start away from its home gets the best type that may start there.
    """
    trip, pickups = routes.trips[truck], routes.pickups[truck]
    trial, best = move.sequences[0], move.sequences[1]
    shipment = trip.first
    while shipment != NONE:
        price_jobs(problem, data, prices, routes, move, shipment)
        shipment = routes.stops[shipment].next

    best_value, best_count, best_reverse = np.inf, 0, False
    for dropped in range(NONE, trip.pickup_count):  # This is a position, or NONE to drop nothing.
        for added in range(NONE, len(pickups)):  # This is a factory, or NONE to add nothing.
            moved = dropped != NONE and added == pickups[dropped].factory
            if added != NONE and pickups[added].carry_km != NONE and not moved:
                continue
            count = trip.pickup_count - (dropped != NONE) + (added != NONE)
            for added_at in range(count if added != NONE else min(count, 1)):
                if (moved and added_at == dropped) or added == dropped == NONE:
                    continue
                old = 0
                for position in range(count):
                    old += old == dropped
                    if added != NONE and position == added_at:
                        trial[position] = added
                    else:
                        trial[position], old = pickups[old].factory, old + 1
                if problem.has_fleet_rules and _kind_from(problem, prices, routes, truck, trial[0]) == NONE:
                    continue
                value, reverse = sequence_value(problem, prices, routes, move, truck, trial[:count])
                value += PICKUPS_NOISE * prices.weights[0].scale * np.log(1e-9 + uniform(move.random))
                if value < best_value:
                    best_value, best_count, best_reverse = value, count, reverse
                    trial, best = best, trial
    if best_count > 0:
        set_kind(routes, move, truck, _kind_from(problem, prices, routes, truck, best[0]))
        set_pickups(problem, data, routes, move, truck, best[:best_count], prices.rates[trip.kind].per_kg_km)
        if best_reverse:
            _reverse_stops(routes, truck)


@step
def _kind_from(problem: ProblemArrays, prices: Prices, routes: Routes, truck: int, base: int) -> int:
    """Return the type with which a truck would start at a factory: its own if that may, or else the best, or NONE."""
    trip = routes.trips[truck]
    if problem.truck_types[trip.kind].home in (NONE, base):
        return trip.kind
    order = problem.shipments[trip.first].order
    return cheapest_kind(problem, prices, routes, truck, base, order, (trip.weight_kg, trip.volume_m3))[0]


@inline
def _best_pickup(problem: ProblemArrays, move: Move, job: int, sequence: Ints, per_kg_km: float) -> tuple[float, int]:
    """Return the least value of making a job at one of the pickups and carrying it to the last, and that factory."""
    best, chosen, carry_km, there = np.inf, NONE, 0.0, sequence[-1]
    for position in range(len(sequence) - 1, -1, -1):
        here = sequence[position]
        carry_km, there = carry_km + problem.km[here, there], here
        value = move.job_price[job, here] + per_kg_km * problem.jobs[job].weight_kg * carry_km
        if value < best:
            best, chosen = value, here
    return best, chosen


@inline
def sequence_value(
    problem: ProblemArrays, prices: Prices, routes: Routes, move: Move, truck: int, sequence: Ints
) -> tuple[float, bool]:
    """Estimate the part of a trip's value that depends on its pickups, and tell whether to reverse its stops.

    That part is making the jobs, and driving all but the legs between customers. The estimate leaves out penalties,
    times, and what a reversal does to those legs.
    """
    trip = routes.trips[truck]
    rate = prices.rates[trip.kind]
    value, shipment = 0.0, trip.first
    while shipment != NONE:
        for job in jobs_of(problem, shipment):
            value += _best_pickup(problem, move, job, sequence, rate.per_kg_km)[0]
        shipment = routes.stops[shipment].next
    for position in range(1, len(sequence)):
        value += rate.per_km * problem.km[sequence[position - 1], sequence[position]]
    first, last = routes.stops[trip.first].site, routes.stops[trip.last].site
    when_full = rate.per_km + rate.per_kg_km * trip.weight_kg
    forwards, backwards = when_full * problem.km[sequence[-1], first], when_full * problem.km[sequence[-1], last]
    if problem.truck_types[trip.kind].returns:
        forwards += rate.per_km * problem.km[last, sequence[0]]
        backwards += rate.per_km * problem.km[first, sequence[0]]
    return value + min(forwards, backwards), backwards < forwards


@inline
def set_pickups(
    problem: ProblemArrays, data: RoutingData, routes: Routes, move: Move, truck: int, sequence: Ints, per_kg_km: float
) -> None:
    """Give a truck these pickups, and each of its jobs the best of them."""
    routes.trips[truck].pickup_count, shipment = len(sequence), routes.trips[truck].first
    for position in range(len(sequence)):
        routes.pickups[truck, position].factory = sequence[position]
    while shipment != NONE:
        for job in jobs_of(problem, shipment):
            reassign_job(problem, data, routes, job, _best_pickup(problem, move, job, sequence, per_kg_km)[1])
        shipment = routes.stops[shipment].next


@inline
def _reverse_stops(routes: Routes, truck: int) -> None:
    trip = routes.trips[truck]
    shipment, trip.first, trip.last = trip.first, trip.last, trip.first
    while shipment != NONE:
        stop = routes.stops[shipment]
        shipment, stop.next, stop.previous = stop.next, stop.previous, stop.next
