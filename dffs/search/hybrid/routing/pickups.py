"""Choosing where a whole truck loads: its pickups, their order, and each job's factory among them."""

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.hybrid.routing.data import RoutingData
from dffs.search.hybrid.routing.prices import Prices
from dffs.search.hybrid.routing.routes import Move, Routes, book, touch
from dffs.search.jit.datatypes import NONE, Ints
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import Random, uniform

NOISE = 2.0
"""How far chance may sway the choice, as a multiple of the scale."""


@inline
def price_jobs(problem: ProblemArrays, terms: RoutingData, prices: Prices, move: Move, shipment: int) -> None:
    """Note what each of a shipment's jobs is worth making in each factory, hours included."""
    for job in range(problem.shipments[shipment].first_job, problem.shipments[shipment].end_job):
        for factory in range(len(problem.factories)):
            making = problem.making[job, factory]
            price = prices.weights[0].cost * making.cost + prices.weights[0].co2 * making.co2_kg
            for pool in range(move.hour_price.shape[1]):
                price += move.hour_price[factory, pool] * terms.demand[job, factory, pool]
            move.job_price[job, factory] = price


@step
def change_pickups(
    problem: ProblemArrays, terms: RoutingData, prices: Prices, routes: Routes, move: Move, truck: int, random: Random
) -> None:
    """Give a truck the most promising pickups that are one factory dropped, added or moved from its own."""
    trip, pickups = routes.trips[truck], routes.pickups[truck]
    trial, best = move.sequences[0], move.sequences[1]
    shipment = trip.first
    while shipment != NONE:
        price_jobs(problem, terms, prices, move, shipment)
        shipment = routes.stops[shipment].next

    best_value, best_count, best_backwards = np.inf, 0, False
    for dropped in range(NONE, trip.pickup_count):
        for added in range(NONE, len(pickups)):
            moved = dropped != NONE and added == pickups[dropped].factory
            if added != NONE and pickups[added].carry_km != NONE and not moved:
                continue
            count = trip.pickup_count - (dropped != NONE) + (added != NONE)
            for place in range(count if added != NONE else min(count, 1)):
                if (moved and place == dropped) or added == dropped == NONE:
                    continue
                old = 0
                for position in range(count):
                    old += old == dropped
                    if added != NONE and position == place:
                        trial[position] = added
                    else:
                        trial[position], old = pickups[old].factory, old + 1
                value, backwards = _sourcing_value(problem, prices, routes, move, truck, trial[:count])
                value += NOISE * prices.weights[0].scale * np.log(1e-9 + uniform(random))
                if value < best_value:
                    best_value, best_count, best_backwards = value, count, backwards
                    for position in range(count):
                        best[position] = trial[position]
    if best_count > 0:
        touch(move, truck)
        _adopt(problem, terms, prices, routes, move, truck, best[:best_count], best_backwards)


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
def _sourcing_value(
    problem: ProblemArrays, prices: Prices, routes: Routes, move: Move, truck: int, sequence: Ints
) -> tuple[float, bool]:
    """Return the part of a truck's value that depends on its pickups, and whether to deliver in reverse."""
    trip = routes.trips[truck]
    rate = prices.rates[trip.kind]
    value, shipment = 0.0, trip.first
    while shipment != NONE:
        for job in range(problem.shipments[shipment].first_job, problem.shipments[shipment].end_job):
            value += _best_pickup(problem, move, job, sequence, rate.per_kg_km)[0]
        shipment = routes.stops[shipment].next
    for position in range(1, len(sequence)):
        value += rate.per_km * problem.km[sequence[position - 1], sequence[position]]
    first, last = routes.stops[trip.first].site, routes.stops[trip.last].site
    loaded = rate.per_km + rate.per_kg_km * trip.weight_kg
    forwards, backwards = loaded * problem.km[sequence[-1], first], loaded * problem.km[sequence[-1], last]
    if problem.return_trip:
        forwards += rate.per_km * problem.km[last, sequence[0]]
        backwards += rate.per_km * problem.km[first, sequence[0]]
    return value + min(forwards, backwards), backwards < forwards


@inline
def _adopt(
    problem: ProblemArrays,
    terms: RoutingData,
    prices: Prices,
    routes: Routes,
    move: Move,
    truck: int,
    sequence: Ints,
    backwards: bool,
) -> None:
    trip = routes.trips[truck]
    trip.pickup_count = len(sequence)
    for position in range(len(sequence)):
        routes.pickups[truck, position].factory = sequence[position]
    shipment = trip.first
    while shipment != NONE:
        for job in range(problem.shipments[shipment].first_job, problem.shipments[shipment].end_job):
            book(terms, routes, job, -1.0)
            routes.factory[job] = _best_pickup(problem, move, job, sequence, prices.rates[trip.kind].per_kg_km)[1]
            book(terms, routes, job, 1.0)
        stop = routes.stops[shipment]
        shipment = stop.next
        if backwards:
            stop.next, stop.previous = stop.previous, stop.next
    if backwards:
        trip.first, trip.last = trip.last, trip.first
