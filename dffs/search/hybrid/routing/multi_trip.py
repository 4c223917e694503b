"""Second trips: what it costs that counted vehicles must come back before they can go again."""

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.departures import ensure_vehicle_at, take_vehicle
from dffs.search.compiled_model.trips import time_trip
from dffs.search.hybrid.routing.data import RoutingData
from dffs.search.hybrid.routing.prices import HIGHEST, Prices
from dffs.search.hybrid.routing.routes import Move, Routes
from dffs.search.hybrid.routing.timing import has_started, list_calls
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.sorting import sort_by

FAR_H = 1e4
"""A trip that is never due is ranked as if it were due so much later."""
DELAY_PER_H = 1e-3
"""Even where it costs nothing, an hour beyond the horizon is worth this share of a typical routing decision."""


@step
def share_vehicles(
    problem: ProblemArrays, terms: RoutingData, prices: Prices, routes: Routes, move: Move
) -> tuple[float, float]:
    """Give each trip a vehicle, the most urgent first, and note the start that it then wants.

    Return the value of the delays, and the fine for more factories to start from than there are vehicles.
    """
    value = fines = 0.0
    for number in range(len(problem.truck_types)):
        kind = problem.truck_types[number]
        if not kind.multi_trip:
            continue
        count = size = truck = 0
        while count < routes.fleet[number]:
            trip = routes.trips[truck]
            if trip.size > 0 and trip.kind == number:
                useful_h = trip.end_h - trip.busy_h  # Starting before this only adds to its waiting.
                window_h = min(trip.latest_h - useful_h, FAR_H)
                move.keys[truck] = trip.earliest_h - FAR_H if has_started(terms, truck) else useful_h + window_h / 2
                move.turns[count], count = truck, count + 1
                size = ensure_vehicle_at(move.yard, size, routes.pickups[truck, 0].factory)
            truck += 1
        fines += HIGHEST * prices.weights[0].scale * max(size - kind.count, 0)
        sort_by(move.turns[:count], move.keys)
        value += _delays(problem, terms, prices, routes, move, number, count, size)
    return value, fines


@inline
def _delays(
    problem: ProblemArrays,
    terms: RoutingData,
    prices: Prices,
    routes: Routes,
    move: Move,
    number: int,
    count: int,
    size: int,
) -> float:
    kind, weights, yard = problem.truck_types[number], prices.weights[0], move.yard
    cost = beyond_h = 0.0
    for truck in move.turns[:count]:
        trip, base = routes.trips[truck], routes.pickups[truck, 0].factory
        vehicle, size = take_vehicle(yard, size, kind.count, base, max(trip.end_h - trip.busy_h, trip.earliest_h))
        start_h = trip.earliest_h if has_started(terms, truck) else max(trip.earliest_h, yard[vehicle].free_h)
        end_h, late_h = max(trip.end_h, start_h + trip.busy_h), trip.late_h + max(start_h - trip.latest_h, 0.0)
        if start_h > trip.earliest_h and len(problem.calendars.spans) > 0:
            calls = move.calls[: list_calls(problem, terms, routes, move.calls, truck)]
            end_h, late_h, _, _ = time_trip(problem.calendars, kind, calls, start_h)
        cost += max(problem.late_cost_per_h * late_h - trip.lateness, 0.0)
        waits_h = start_h - max(trip.cheapest_h, weights.horizon_h)
        if waits_h > 0:
            cost += (
                waits_h * trip.volume_m3 * (problem.factories[base].storage_cost_per_m3_h + weights.storage_surcharge)
            )
            beyond_h += waits_h
        trip.wanted_h, move.vehicle[truck], yard[vehicle].free_h = start_h, vehicle, end_h + kind.turnaround_h

    # Each trip starts as near to its cheapest hour as its vehicle's next trip allows.
    for spare in yard[:size]:
        spare.free_h = np.inf
    for turn in range(count - 1, -1, -1):
        trip, needed = routes.trips[move.turns[turn]], yard[move.vehicle[move.turns[turn]]]
        trip.wanted_h = max(trip.wanted_h, min(trip.cheapest_h, needed.free_h - kind.turnaround_h - trip.busy_h))
        cost += (
            weights.expediting_rate * trip.work_h * max(min(trip.cheapest_h, weights.horizon_h) - trip.wanted_h, 0.0)
        )
        needed.free_h = trip.wanted_h
    return weights.cost * cost + DELAY_PER_H * weights.scale * beyond_h
