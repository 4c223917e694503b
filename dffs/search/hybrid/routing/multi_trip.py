"""Multi-trip routing: the delays that arise when a limited number of vehicles must come back before they go again.

Routes are searched as single trips. For each shared truck type, list scheduling then gives the trips to the vehicles,
the most urgent first. A vehicle stays with one factory. This looks at every trip of the type, so it is the one part
of a move whose work grows with the order book. Trips take as long as in the slowest scenario of delays, which leaves
slack before a vehicle's next trip.

Here the trips have an order, so their goods can be queued too. A trip waits until its factory, with all its machines at
work, could have made its goods and those of the trips before it. If a vehicle then waits, the factory and the vehicle
are like a flow shop of two machines, and the order of Johnson's rule is tried too.
"""

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.delays import time_slowest
from dffs.search.compiled_model.departures import ensure_vehicle_at, take_vehicle
from dffs.search.hybrid.routing.data import RoutingData, has_started
from dffs.search.hybrid.routing.evaluation import list_calls
from dffs.search.hybrid.routing.prices import Prices
from dffs.search.hybrid.routing.routes import Move, Routes
from dffs.search.hybrid.routing.tuning import DELAY_PRICE_PER_H, FEWER_TRIPS_CHANCE, MAX_PRICE, RATIONING_CHANCE
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import uniform
from dffs.search.jit.sorting import sort_by

LONG_H = 1e4
"""Longer than any plan. Trips without a due time rank this much later, and those that go first this much earlier."""


@step
def share_vehicles(
    problem: ProblemArrays, data: RoutingData, prices: Prices, routes: Routes, move: Move
) -> tuple[float, float]:
    """Give a vehicle to each trip of a shared type, and set its `wanted_h`. No other figure of the routes changes.

    Return the value of the delays, and the penalty for starting from more factories than there are vehicles. Neither
    is ever negative.
    """
    value = penalty = 0.0
    for kind in range(len(problem.truck_types)):
        if not problem.truck_types[kind].multi_trip:
            continue
        count = bases = truck = 0
        while count < routes.trips_by_kind[kind]:
            if routes.trips[truck].size > 0 and routes.trips[truck].kind == kind:
                move.dispatch_order[count], count = truck, count + 1
                bases = ensure_vehicle_at(move.vehicles, bases, routes.pickups[truck, 0].factory)
            truck += 1
        penalty += MAX_PRICE * prices.weights[0].scale * max(bases - problem.truck_types[kind].count, 0)
        least = np.inf
        for by_johnson in False, True, False:  # The first order is taken up again if the second is no better.
            for truck in move.dispatch_order[:count]:
                move.keys[truck] = _rank_h(problem, data, routes, truck, by_johnson)
            sort_by(move.dispatch_order[:count], move.keys)
            delays, starved = _dispatch(problem, data, prices, routes, move, kind, bases)
            if (by_johnson and delays < least) or not (by_johnson or (starved and delays > 0)):
                break
            least = min(least, delays)
        value += delays
    return value, penalty


@inline
def _rank_h(problem: ProblemArrays, data: RoutingData, routes: Routes, truck: int, by_johnson: bool) -> float:
    """Return the key by which a trip gets its vehicle. Trips under way come first.

    The others rank by the middle of their windows of starts, since a start before the window only adds waiting. By
    Johnson's rule, those that take longer to drive than to make go first instead, the quickest to make at their head.
    """
    trip, making_h = routes.trips[truck], _making_h(problem, routes, truck)
    if has_started(data, truck):
        return trip.earliest_h - 2 * LONG_H
    if by_johnson:
        return making_h - LONG_H if making_h < trip.busy_h else min(trip.latest_h, LONG_H - trip.busy_h)
    opens_h = max(trip.end_h - trip.busy_h, making_h)
    return opens_h + min(trip.latest_h - opens_h, LONG_H) / 2


@inline
def _making_h(problem: ProblemArrays, routes: Routes, truck: int) -> float:
    """Return the hours for which a trip's goods would occupy the whole of its first factory, if it loads only there."""
    trip, factory = routes.trips[truck], problem.factories[routes.pickups[truck, 0].factory]
    if trip.pickup_count > 1 or factory.machine_h == 0:
        return 0.0
    return trip.work_h * factory.available_h / factory.machine_h


@inline
def _dispatch(
    problem: ProblemArrays, data: RoutingData, prices: Prices, routes: Routes, move: Move, number: int, in_use: int
) -> tuple[float, bool]:
    """Schedule the trips in `move.dispatch_order`, of the truck type `number`, and return the value of their delays.

    Also tell whether a vehicle had to wait for goods in the queue. `in_use` vehicles have been placed already, one at
    each factory that a trip starts from.
    """
    kind, weights, vehicles = problem.truck_types[number], prices.weights[0], move.vehicles
    trucks = move.dispatch_order[: routes.trips_by_kind[number]]
    cost, total_delay_h, starved = 0.0, 0.0, False
    move.made_h[:] = 0.0
    # Forwards, each trip starts as soon as it has goods and a vehicle. It pays for added lateness, and for storage.
    for truck in trucks:
        trip, base = routes.trips[truck], routes.pickups[truck, 0].factory
        making_h = _making_h(problem, routes, truck)
        move.made_h[base] += making_h
        ready_h = max(trip.earliest_h, move.made_h[base] if making_h > 0 else 0.0)
        needed_h = max(trip.end_h - trip.busy_h, ready_h)
        vehicle, in_use = take_vehicle(vehicles, in_use, kind.count, base, needed_h)
        start_h = trip.earliest_h if has_started(data, truck) else max(ready_h, vehicles[vehicle].free_h)
        starved |= ready_h > max(trip.earliest_h, trip.end_h - trip.busy_h, vehicles[vehicle].free_h)
        end_h, late_h = max(trip.end_h, start_h + trip.busy_h), trip.late_h + max(start_h - trip.latest_h, 0.0)
        if start_h > trip.earliest_h and len(problem.calendars.spans) > 0:  # A delay may make it miss a closing.
            calls = move.calls[: list_calls(problem, data, routes, move.calls, truck)]
            end_h, late_h, _, _ = time_slowest(problem, kind, calls, start_h)
        cost += max(problem.late_cost_per_h * late_h - trip.lateness, 0.0)
        delay_h = start_h - max(trip.cheapest_h, weights.horizon_h)
        if delay_h > 0:
            per_m3_h = problem.factories[base].storage_cost_per_m3_h + weights.storage_surcharge
            cost, total_delay_h = cost + delay_h * trip.stored_m3 * per_m3_h, total_delay_h + delay_h
        trip.wanted_h, move.vehicle[truck], vehicles[vehicle].free_h = start_h, vehicle, end_h + kind.turnaround_h

    # Backwards, each trip moves as near to its cheapest start as its vehicle's next trip allows, and pays to expedite
    # the rest, unless its goods have had their turn in the queue. Here `free_h` is the start of that next trip.
    for vehicle in range(in_use):
        vehicles[vehicle].free_h = np.inf
    for truck in trucks[::-1]:
        trip, own = routes.trips[truck], vehicles[move.vehicle[truck]]
        trip.wanted_h = max(trip.wanted_h, min(trip.cheapest_h, own.free_h - kind.turnaround_h - trip.busy_h))
        sooner_h = max(min(trip.cheapest_h, weights.horizon_h) - trip.wanted_h, 0.0)
        cost += weights.expediting_rate * trip.work_h * sooner_h * (_making_h(problem, routes, truck) == 0)
        own.free_h = trip.wanted_h
    return weights.cost * cost + DELAY_PRICE_PER_H * weights.scale * total_delay_h, starved


@inline
def ration_shared_vehicles(problem: ProblemArrays, prices: Prices, routes: Routes, move: Move) -> None:
    """Draw whether the next move's insertions are penalised for adding trips to shared vehicles that are all in use.

    Only the evaluation of the finished move can tell whether those vehicles have time for another trip, so both
    answers are tried. Some moves are also penalised for keeping a second trip. With a single truck type there is no
    other to turn to.
    """
    for kind in range(len(prices.rates) if len(prices.rates) > 1 else 0):
        if problem.truck_types[kind].multi_trip:
            trips = routes.trips_by_kind[kind]
            draw = uniform(move.random) if trips >= problem.truck_types[kind].count else 1.0
            fewer = draw < FEWER_TRIPS_CHANCE and trips > problem.truck_types[kind].count
            prices.rates[kind].max_trips = trips - fewer if draw < RATIONING_CHANCE else len(routes.stops)
