"""The recreate step of ruin and recreate, which ends every routing move: greedy insertion with blinks.

The shipments that the ruin removed are sorted by a rule drawn at random. Each in turn goes where it adds least to the
objective, with its truck, the truck's type, its position and its jobs' factories chosen together. Only nearby trucks
and a new one are tried. Now and then a better choice is overlooked, which is a *blink*, so that one ruin is not always
rebuilt alike.

Lastly, any stock that is left goes to the jobs that would otherwise make those goods. Each changed trip drops its
empty pickups, takes its best truck type, and is evaluated exactly and checked against the rules.

The package's docstring defines *shipment*, *kind*, *home* and *value*, and names the source of the method.
"""

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.stock import made_share
from dffs.search.hybrid.routing import tuning
from dffs.search.hybrid.routing.data import RoutingData, fits, is_sealed, jobs_of
from dffs.search.hybrid.routing.evaluation import choose_start, update_pickups, update_trip
from dffs.search.hybrid.routing.insertion import (
    best_factory,
    best_job_at_home,
    best_new_truck,
    best_position,
    fitting_kind,
)
from dffs.search.hybrid.routing.prices import Prices, price_jobs, trip_value
from dffs.search.hybrid.routing.routes import (
    Move,
    Routes,
    add_once,
    assign_job,
    insert_stop,
    set_kind,
    stock_on_offer,
    unused_truck,
)
from dffs.search.hybrid.routing.rules import breaks_a_rule, may_drive
from dffs.search.hybrid.routing.stock import use_stock_first
from dffs.search.jit.datatypes import NONE
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import below, uniform
from dffs.search.jit.sorting import sort_by

UNTIMED_ORDERS = tuning.INSERTION_ORDERS.index(tuning.TIGHTEST_WINDOW_FIRST)
"""How many of the sorting rules in `INSERTION_ORDERS`, from the first, make sense when time has no cost."""
LARGE_KEY = 1e7
"""More than any sort key. Taking it off a key puts that shipment first."""


@inline
def recreate(problem: ProblemArrays, data: RoutingData, prices: Prices, routes: Routes, move: Move, seed: int) -> bool:
    """Insert every shipment in `move.removed` into `routes`, and bring all figures of the routes up to date.

    `seed` is the shipment around which the routes were ruined. `move.touched` lists the trucks changed so far.
    Return False if a shipment can go nowhere, or a trip breaks a rule. The move must then be undone.
    """
    counts = move.counts[0]
    for truck in move.touched[: counts.touched]:
        update_trip(problem, data, prices, routes, move, truck)
    _sort_removed(problem, data, move)
    _list_candidates(problem, data, routes, move, seed)
    complete, alone = True, uniform(move.random) < tuning.NEW_TRUCK_CHANCE
    for shipment in move.removed[: counts.removed]:
        move.is_removed[shipment] = 0
        if complete and routes.stops[shipment].truck == NONE:  # Crossover has placed some already.
            complete, alone = _insert(problem, data, prices, routes, move, shipment, alone), False
    for truck in move.candidates[: counts.candidates]:
        move.is_candidate[truck] = 0
    counts.removed = counts.candidates = 0
    if complete and problem.has_stock:
        use_stock_first(problem, data, prices, routes, move)
    for truck in move.touched[: counts.touched]:
        if routes.trips[truck].size > 0 and not is_sealed(data, truck) and _tidy(problem, prices, routes, move, truck):
            update_trip(problem, data, prices, routes, move, truck)
        if data.has_time_costs:
            choose_start(problem, data, prices, routes, move.calls, truck)
        if problem.has_stock or problem.has_fleet_rules:
            complete = complete and not breaks_a_rule(problem, routes, truck)
    return complete


@step
def _sort_removed(problem: ProblemArrays, data: RoutingData, move: Move) -> None:
    """Sort the removed shipments by a random rule.

    Those that a re-plan requires to be on a certain truck go first, before others can fill it.
    """
    removed = move.removed[: move.counts[0].removed]
    rule = tuning.INSERTION_ORDERS[
        below(move.random, len(tuning.INSERTION_ORDERS) if data.has_time_costs else UNTIMED_ORDERS)
    ]
    for shipment in removed:
        cargo, key = problem.shipments[shipment], uniform(move.random)
        if rule == tuning.LARGEST_FIRST:
            truckloads = np.inf
            for kind in problem.truck_types:
                truckloads = min(truckloads, max(cargo.weight_kg / kind.max_kg, cargo.volume_m3 / kind.max_m3))
            key = -truckloads * (1 + key / tuning.ORDER_NOISE_DIVISOR)
        elif rule == tuning.TIGHTEST_WINDOW_FIRST:
            key = min(cargo.due_h - cargo.earliest_h, LARGE_KEY / 2) * (1 + key / tuning.ORDER_NOISE_DIVISOR)
        elif rule != tuning.RANDOM_ORDER:
            km = np.inf
            for factory in range(len(problem.factories)):
                km = min(km, problem.km[factory, cargo.site])
            key += km if rule == tuning.NEAREST_FIRST else -km
        move.keys[shipment] = key - LARGE_KEY * (data.required_truck[shipment] != NONE)
    sort_by(removed, move.keys)


@inline
def _add_candidate(move: Move, truck: int) -> None:
    move.counts[0].candidates = add_once(move.candidates, move.is_candidate, move.counts[0].candidates, truck)


@inline
def _list_candidates(problem: ProblemArrays, data: RoutingData, routes: Routes, move: Move, seed: int) -> None:
    """List the trucks to insert into: the touched ones, and those of the seed's neighbours that may have room."""
    if move.counts[0].removed == 0:
        return
    for truck in move.touched[: move.counts[0].touched]:
        if not is_sealed(data, truck):
            _add_candidate(move, truck)
    fullest_kg = fullest_m3 = 0.0  # A fuller truck has room for none of the shipments, whatever type it changes to.
    for shipment in move.removed[: move.counts[0].removed]:
        for kind in problem.truck_types:
            fullest_kg = max(fullest_kg, kind.max_kg - problem.shipments[shipment].weight_kg)
            fullest_m3 = max(fullest_m3, kind.max_m3 - problem.shipments[shipment].volume_m3)
    for shipment in data.neighbours[seed]:
        truck = routes.stops[shipment].truck
        if truck != NONE:
            trip = routes.trips[truck]
            if trip.volume_m3 <= fullest_m3 and trip.weight_kg <= fullest_kg and not is_sealed(data, truck):
                _add_candidate(move, truck)


@inline
def _insert(
    problem: ProblemArrays, data: RoutingData, prices: Prices, routes: Routes, move: Move, shipment: int, alone: bool
) -> bool:
    """Insert a shipment into the best candidate truck or a new one. Return False if it can go nowhere.

    With `alone` it gets a new truck, unless it has a required one. That is sometimes forced on a move's first shipment,
    since one shipment seldom pays for a truck that the next ones would then share.
    """
    cargo, required = problem.shipments[shipment], data.required_truck[shipment]
    lower_bound = _price_jobs_with_penalties(problem, data, prices, routes, move, shipment)
    best, best_kind, new_pickup = np.inf, NONE, NONE
    if required == NONE or routes.trips[required].size == 0:
        best, best_kind, new_pickup = best_new_truck(problem, data, prices, routes, move, shipment)
    if required != NONE:
        _add_candidate(move, required)
    best_truck = best_after = NONE
    stored_m3 = _least_stored_m3(problem, routes, shipment) if problem.has_stock else cargo.volume_m3
    for truck in move.candidates[: move.counts[0].candidates]:
        trip = routes.trips[truck]
        if trip.size == 0 or (truck != required and (required != NONE or alone)):
            continue
        kind, value = fitting_kind(problem, prices, routes, truck, cargo)
        too_large = required == NONE and trip.stored_m3 + stored_m3 > prices.weights[0].max_load_m3
        if lower_bound + value >= best or too_large:
            continue
        has_home = problem.truck_types[kind].home != NONE
        for job in jobs_of(problem, shipment):
            value += best_factory(problem, routes, move, truck, job, prices.rates[kind], has_home)[0]
        if value < best:
            detour, after = best_position(
                problem, data, prices, routes, truck, shipment, kind, best - value, move.random
            )
            if detour < best - value and (truck == required or uniform(move.random) > data.blink_rate):
                best, best_truck, best_kind, best_after = value + detour, truck, kind, after

    if best_kind == NONE:
        return False
    if best_truck == NONE:
        best_truck = unused_truck(data, routes) if required == NONE else required
        routes.trips[best_truck].pickup_count, routes.pickups[best_truck, 0].factory = 1, new_pickup
        update_pickups(problem, routes, best_truck)
        _add_candidate(move, best_truck)
        if problem.truck_types[best_kind].home != NONE:
            _confine_to_home(problem, move, shipment, new_pickup, prices.rates[best_kind].per_km)
    set_kind(routes, move, best_truck, best_kind)
    _assign_factories(problem, data, prices, routes, move, shipment, best_truck)
    insert_stop(routes, shipment, best_truck, best_after)
    update_trip(problem, data, prices, routes, move, best_truck)
    return True


@step
def _least_stored_m3(problem: ProblemArrays, routes: Routes, shipment: int) -> float:
    """Return the least volume that a shipment adds to its truck's `stored_m3`, which counts only goods to be made.

    That is the volume left to make if each job goes to the factory where it can take the most stock.
    """
    volume_m3 = 0.0
    for job in jobs_of(problem, shipment):
        most = 0
        for factory in range(len(problem.factories)):
            most = max(most, stock_on_offer(problem, routes, job, factory))
        volume_m3 += problem.jobs[job].made_m3 * made_share(problem, job, most)
    return volume_m3


@step
def _confine_to_home(problem: ProblemArrays, move: Move, shipment: int, home: int, per_km: float) -> None:
    """Forbid one of a shipment's jobs every factory but `home`, since a factory's own truck must load there."""
    job = best_job_at_home(problem, move, shipment, home, per_km)[1]
    for factory in range(len(problem.factories)):
        if factory != home:
            move.job_price[job, factory] = np.inf


@inline
def _price_jobs_with_penalties(
    problem: ProblemArrays, data: RoutingData, prices: Prices, routes: Routes, move: Move, shipment: int
) -> float:
    """Fill `move.job_price` for a shipment's jobs at each factory, with the penalty on hours beyond a capacity.

    Return the sum of each job's least price, which is a lower bound for skipping trucks that cannot be the best.
    """
    price_jobs(problem, data, prices, routes, move, shipment)
    total = 0.0
    for job in jobs_of(problem, shipment):
        for limit in prices.limits[:-1]:
            hours = data.demand[job, limit.factory, limit.pool] * move.added_share[job, limit.factory]
            excess_h = routes.load[limit.factory, limit.pool] + hours - limit.capacity_h
            move.job_price[job, limit.factory] += limit.penalty * min(max(excess_h, 0.0), hours)
        least = np.inf
        for factory in range(len(problem.factories)):
            least = min(least, move.job_price[job, factory])
        total += least
    return total


@inline
def _assign_factories(
    problem: ProblemArrays, data: RoutingData, prices: Prices, routes: Routes, move: Move, shipment: int, truck: int
) -> None:
    """Give each of a shipment's jobs the factory at which it adds least, with the stock that it can take there.

    A factory at which the truck does not call yet becomes its first pickup, or its second if it has a home.
    """
    trip, pickups = routes.trips[truck], routes.pickups[truck]
    has_home = problem.truck_types[trip.kind].home != NONE
    for job in jobs_of(problem, shipment):
        factory = best_factory(problem, routes, move, truck, job, prices.rates[trip.kind], has_home)[1]
        assign_job(problem, data, routes, job, factory, stock_on_offer(problem, routes, job, factory))
        if pickups[factory].carry_km == NONE:
            for position in range(trip.pickup_count, int(has_home), -1):
                pickups[position].factory = pickups[position - 1].factory
            pickups[int(has_home)].factory, trip.pickup_count = factory, trip.pickup_count + 1
            update_pickups(problem, routes, truck)


@inline
def _tidy(problem: ProblemArrays, prices: Prices, routes: Routes, move: Move, truck: int) -> bool:
    """Drop the pickups where a truck loads nothing, and give it the best type it may have. Tell if it changed."""
    trip, pickups = routes.trips[truck], routes.pickups[truck]
    old_count, old_kind = trip.pickup_count, trip.kind
    if old_count > 1:
        trip.pickup_count = 0
        for position in range(old_count):
            if _loads_at(problem, routes, truck, pickups[position].factory):
                pickups[trip.pickup_count].factory = pickups[position].factory
                trip.pickup_count += 1
    base = pickups[0].factory
    for kind in range(len(problem.truck_types)):
        holds = kind != trip.kind and fits(problem.truck_types[kind], trip.weight_kg, trip.volume_m3)
        if holds and may_drive(problem, routes, truck, kind, base):
            present = trip_value(problem, prices, routes, truck, trip.kind)
            better = trip_value(problem, prices, routes, truck, kind) < present
            if better or not may_drive(problem, routes, truck, trip.kind, base):
                set_kind(routes, move, truck, kind)
    return trip.pickup_count != old_count or trip.kind != old_kind


@inline
def _loads_at(problem: ProblemArrays, routes: Routes, truck: int, factory: int) -> bool:
    shipment = routes.trips[truck].first
    while shipment != NONE:
        for job in jobs_of(problem, shipment):
            if routes.factory[job] == factory:
                return True
        shipment = routes.stops[shipment].next
    return False
