"""Putting removed shipments back, each where it adds least: truck, type, pickups and factories chosen together."""

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.hybrid.routing.data import RoutingData, is_sealed
from dffs.search.hybrid.routing.evaluation import measure
from dffs.search.hybrid.routing.insertion import best_place, best_source, roomy_kind
from dffs.search.hybrid.routing.pickups import price_jobs
from dffs.search.hybrid.routing.prices import Prices, holds, range_fine, truck_price
from dffs.search.hybrid.routing.routes import Move, Routes, book, link, set_kind, touch, unused_truck
from dffs.search.hybrid.routing.timing import lone_time_cost, price_time
from dffs.search.jit.datatypes import NONE
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import Random, below, uniform
from dffs.search.jit.sorting import sort_by

NEW_TRUCK_CHANCE = 0.02
"""How often the first shipment opens a truck even if another has room. Greed alone never would."""
AT_RANDOM, LARGEST_FIRST, FARTHEST_FIRST, NEAREST_FIRST, URGENT_FIRST = range(5)
ORDERINGS = (AT_RANDOM,) * 4 + (LARGEST_FIRST,) * 4 + (FARTHEST_FIRST,) * 2 + (NEAREST_FIRST,) + (URGENT_FIRST,) * 3
"""One of these is drawn for each move: of the first UNTIMED_ORDERINGS, unless the clock matters."""
UNTIMED_ORDERINGS = ORDERINGS.index(URGENT_FIRST)
LEADING = 1e7
"""Taken off a key to put it before all others."""


@inline
def recreate(
    problem: ProblemArrays, terms: RoutingData, prices: Prices, routes: Routes, move: Move, seed: int, random: Random
) -> bool:
    """Give every waiting shipment a truck. Return False if one that must stay on its truck no longer fits there."""
    counts = move.counts[0]
    for truck in move.touched[: counts.touched]:
        measure(problem, terms, prices, routes, move, truck)
    waiting = move.removed[: counts.removed]
    _shuffle(problem, terms, move, random)
    _list_candidates(problem, terms, routes, move, seed)
    complete, alone = True, uniform(random) < NEW_TRUCK_CHANCE
    for shipment in waiting:
        move.is_removed[shipment] = 0
        if complete and routes.stops[shipment].truck == NONE:
            complete, alone = _insert(problem, terms, prices, routes, move, shipment, alone, random), False
    for truck in move.candidates[: counts.candidates]:
        move.is_candidate[truck] = 0
    counts.removed = counts.candidates = 0
    for truck in move.touched[: counts.touched]:
        if routes.trips[truck].size > 0 and not is_sealed(terms, truck) and _trim(problem, prices, routes, truck):
            measure(problem, terms, prices, routes, move, truck)
        if terms.has_time_costs:
            price_time(problem, terms, prices, routes, move.calls, truck)
    return complete


@step
def _shuffle(problem: ProblemArrays, terms: RoutingData, move: Move, random: Random) -> None:
    """Put the waiting shipments in one of the orderings. Those with a home lead."""
    waiting = move.removed[: move.counts[0].removed]
    rule = ORDERINGS[below(random, len(ORDERINGS) if terms.has_time_costs else UNTIMED_ORDERINGS)]
    for shipment in waiting:
        cargo, key = problem.shipments[shipment], uniform(random)
        if rule == LARGEST_FIRST:
            share = np.inf
            for kind in problem.truck_types:
                share = min(share, max(cargo.weight_kg / kind.max_kg, cargo.volume_m3 / kind.max_m3))
            key = -share * (1 + key / 10)
        elif rule == URGENT_FIRST:
            key = min(cargo.due_h - cargo.earliest_h, LEADING / 2) * (1 + key / 10)
        elif rule != AT_RANDOM:
            km = np.inf
            for factory in range(len(problem.factories)):
                km = min(km, problem.km[factory, cargo.site])
            key += km if rule == NEAREST_FIRST else -km
        move.keys[shipment] = key - LEADING * (terms.home[shipment] != NONE)
    sort_by(waiting, move.keys)


@inline
def _nominate(move: Move, truck: int) -> None:
    if not move.is_candidate[truck]:
        move.is_candidate[truck] = 1
        move.candidates[move.counts[0].candidates] = truck
        move.counts[0].candidates += 1


@inline
def _list_candidates(problem: ProblemArrays, terms: RoutingData, routes: Routes, move: Move, seed: int) -> None:
    """List the trucks just changed, and those near the seed with some room. The order book's size plays no part."""
    if move.counts[0].removed == 0:
        return
    for truck in move.touched[: move.counts[0].touched]:
        if not is_sealed(terms, truck):
            _nominate(move, truck)
    spare_kg = spare_m3 = 0.0
    for shipment in move.removed[: move.counts[0].removed]:
        for kind in problem.truck_types:
            spare_kg = max(spare_kg, kind.max_kg - problem.shipments[shipment].weight_kg)
            spare_m3 = max(spare_m3, kind.max_m3 - problem.shipments[shipment].volume_m3)
    for shipment in terms.neighbours[seed]:
        truck = routes.stops[shipment].truck
        if truck != NONE:
            trip = routes.trips[truck]
            if trip.volume_m3 <= spare_m3 and trip.weight_kg <= spare_kg and not is_sealed(terms, truck):
                _nominate(move, truck)


@inline
def _insert(
    problem: ProblemArrays,
    terms: RoutingData,
    prices: Prices,
    routes: Routes,
    move: Move,
    shipment: int,
    alone: bool,
    random: Random,
) -> bool:
    cargo, home = problem.shipments[shipment], terms.home[shipment]
    least = _price_with_excess(problem, terms, prices, routes, move, shipment)
    best, best_kind, new_pickup = np.inf, NONE, NONE
    if home == NONE or routes.trips[home].size == 0:
        best, best_kind, new_pickup = _best_new_truck(problem, terms, prices, routes, move, shipment)
    if home != NONE:
        _nominate(move, home)
    best_truck = best_after = NONE
    for truck in move.candidates[: move.counts[0].candidates]:
        trip = routes.trips[truck]
        if trip.size == 0 or (truck != home and (home != NONE or alone)):
            continue
        kind, value = roomy_kind(problem, prices, routes, truck, cargo)
        if least + value >= best or (home == NONE and trip.volume_m3 + cargo.volume_m3 > prices.weights[0].max_load_m3):
            continue
        for job in range(cargo.first_job, cargo.end_job):
            value += best_source(problem, routes, move, truck, job, prices.rates[kind])[0]
        if value < best:
            detour, after = best_place(problem, terms, prices, routes, truck, shipment, kind, best - value, random)
            if detour < best - value and (truck == home or uniform(random) > terms.blink):
                best, best_truck, best_kind, best_after = value + detour, truck, kind, after

    if best_kind == NONE:
        return False
    if best_truck == NONE:
        best_truck = unused_truck(terms, routes) if home == NONE else home
        _open(routes, best_truck, new_pickup)
        _nominate(move, best_truck)
    touch(move, best_truck)
    set_kind(routes, best_truck, best_kind)
    _load(problem, terms, prices, routes, move, shipment, best_truck)
    link(routes, shipment, best_truck, best_after)
    measure(problem, terms, prices, routes, move, best_truck)
    return True


@inline
def _price_with_excess(
    problem: ProblemArrays, terms: RoutingData, prices: Prices, routes: Routes, move: Move, shipment: int
) -> float:
    """Price a shipment's jobs, with the fine on hours beyond a limit. Return their least total."""
    price_jobs(problem, terms, prices, move, shipment)
    total = 0.0
    for job in range(problem.shipments[shipment].first_job, problem.shipments[shipment].end_job):
        for limit in prices.limits[:-1]:
            hours = terms.demand[job, limit.factory, limit.pool]
            over_h = routes.load[limit.factory, limit.pool] + hours - limit.capacity_h
            move.job_price[job, limit.factory] += limit.fine * min(max(over_h, 0.0), hours)
        least = np.inf
        for factory in range(len(problem.factories)):
            least = min(least, move.job_price[job, factory])
        total += least
    return total


@inline
def _best_new_truck(
    problem: ProblemArrays, terms: RoutingData, prices: Prices, routes: Routes, move: Move, shipment: int
) -> tuple[float, int, int]:
    """Return the value of a truck for this shipment alone, its type and its last pickup."""
    cargo = problem.shipments[shipment]
    best, best_kind, best_factory = np.inf, NONE, NONE
    for kind in range(len(problem.truck_types)):
        if not holds(problem, kind, cargo.weight_kg, cargo.volume_m3):
            continue
        rate = prices.rates[kind]
        hire = rate.fixed + (rate.fine if routes.fleet[kind] >= rate.most else 0.0)
        for last in range(len(problem.factories)):
            km = problem.km[last, cargo.site] + (problem.km[cargo.site, last] if problem.return_trip else 0.0)
            value = hire + rate.per_km * km + rate.per_kg_km * cargo.weight_kg * problem.km[last, cargo.site]
            value += range_fine(problem, prices, kind, km)
            for job in range(cargo.first_job, cargo.end_job):
                cheapest = np.inf
                for factory in range(len(problem.factories)):
                    cheapest = min(cheapest, move.job_price[job, factory] + rate.per_km * problem.km[factory, last])
                value += cheapest
            if value < best and terms.has_time_costs:
                time_cost = lone_time_cost(problem, terms, prices, cargo, problem.truck_types[kind], last)
                value += prices.weights[0].cost * time_cost
            if value < best:
                best, best_kind, best_factory = value, kind, last
    return best, best_kind, best_factory


@inline
def _open(routes: Routes, truck: int, factory: int) -> None:
    trip, pickups = routes.trips[truck], routes.pickups[truck]
    for other in range(len(pickups)):
        pickups[other].carry_km = NONE
    trip.pickup_count, trip.pickup_km, pickups[0].factory, pickups[factory].carry_km = 1, 0.0, factory, 0.0


@inline
def _load(
    problem: ProblemArrays, terms: RoutingData, prices: Prices, routes: Routes, move: Move, shipment: int, truck: int
) -> None:
    """Give each of a shipment's jobs its best factory, adding pickups to the truck as needed."""
    trip, pickups = routes.trips[truck], routes.pickups[truck]
    for job in range(problem.shipments[shipment].first_job, problem.shipments[shipment].end_job):
        factory = routes.factory[job] = best_source(problem, routes, move, truck, job, prices.rates[trip.kind])[1]
        book(terms, routes, job, 1.0)
        if pickups[factory].carry_km == NONE:
            trip.pickup_km += problem.km[factory, pickups[0].factory]
            for position in range(trip.pickup_count, 0, -1):
                pickups[position].factory = pickups[position - 1].factory
            pickups[0].factory, pickups[factory].carry_km = factory, trip.pickup_km
            trip.pickup_count += 1


@inline
def _trim(problem: ProblemArrays, prices: Prices, routes: Routes, truck: int) -> bool:
    """Drop the pickups where a truck loads nothing and give it its best type. Return whether it changed."""
    trip, pickups = routes.trips[truck], routes.pickups[truck]
    count, kind = trip.pickup_count, trip.kind
    if count > 1:
        trip.pickup_count = 0
        for position in range(count):
            if _loads_at(problem, routes, truck, pickups[position].factory):
                pickups[trip.pickup_count].factory = pickups[position].factory
                trip.pickup_count += 1
    for other in range(len(problem.truck_types)):
        if other != trip.kind and holds(problem, other, trip.weight_kg, trip.volume_m3):
            present = truck_price(problem, prices, routes, truck, trip.kind)
            if truck_price(problem, prices, routes, truck, other) < present:
                set_kind(routes, truck, other)
    return trip.pickup_count != count or trip.kind != kind


@inline
def _loads_at(problem: ProblemArrays, routes: Routes, truck: int, factory: int) -> bool:
    shipment = routes.trips[truck].first
    while shipment != NONE:
        for job in range(problem.shipments[shipment].first_job, problem.shipments[shipment].end_job):
            if routes.factory[job] == factory:
                return True
        shipment = routes.stops[shipment].next
    return False
