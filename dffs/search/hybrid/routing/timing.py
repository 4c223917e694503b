"""A trip's times while there is no timetable yet.

Routing treats the hour at which a truck starts as something to buy. Its jobs could be ready by their lead times, and
would be by the horizon, when the timetables end. Each hour that it starts before the horizon has a price for each hour
of work aboard. That charge is the trip's `expediting`. The trip wants the start at which expediting, lateness and its
own hours cost least. This gathers urgent orders, and the timetable then has the goods ready in that order.
"""

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.calendars import last_open, next_open
from dffs.search.compiled_model.departures import best_start, latest_arrival_h, leg_h
from dffs.search.compiled_model.trips import (
    call_at_base,
    call_at_customer,
    call_at_factory,
    credit_pause,
    drive,
    driving_h,
    time_trip,
)
from dffs.search.hybrid.routing.data import RoutingData
from dffs.search.hybrid.routing.prices import Prices
from dffs.search.hybrid.routing.routes import Routes
from dffs.search.jit.datatypes import NONE, Records
from dffs.search.jit.decorators import inline, step

LOOK_BACK_H = 12.0
"""Where gates close, starts are tried from so long before the last that is on time."""
SHARING = 1e-3
"""Jobs that share a truck wait for each other. This share of their work breaks the tie with a truck of their own."""


@step
def list_calls(problem: ProblemArrays, terms: RoutingData, routes: Routes, calls: Records, truck: int) -> int:
    """Describe a truck's calls, with its goods ready at their lead times, and return how many there are."""
    trip, pickups = routes.trips[truck], routes.pickups[truck]
    kind, here, count = problem.truck_types[trip.kind], pickups[0].factory, trip.pickup_count
    for position in range(count):
        call_at_factory(problem, kind, calls[position], here, pickups[position].factory)
        here = pickups[position].factory
    shipment, trip.work_h = trip.first, 0.0
    while shipment != NONE:
        for job in range(problem.shipments[shipment].first_job, problem.shipments[shipment].end_job):
            position, lead_h = 0, terms.lead_h[job, routes.factory[job]]
            while pickups[position].factory != routes.factory[job]:
                position += 1
            calls[position].ready_h = max(calls[position].ready_h, lead_h)
            trip.work_h += terms.demand[job, routes.factory[job], -1] * problem.factories[routes.factory[job]].machine_h
        call_at_customer(problem, kind, calls[count], here, shipment)
        here, count, shipment = routes.stops[shipment].site, count + 1, routes.stops[shipment].next
    call_at_base(problem, kind, calls[count], here, pickups[0].factory)
    return count + 1


@inline
def has_started(terms: RoutingData, truck: int) -> bool:
    return truck < len(terms.started_h) and not np.isnan(terms.started_h[truck])


@step
def time_stops(
    problem: ProblemArrays, terms: RoutingData, routes: Routes, calls: Records, horizon_h: float, truck: int
) -> int:
    """Follow a trip from its earliest start, then work back to its latest. Return how many calls it has."""
    trip, count = routes.trips[truck], list_calls(problem, terms, routes, calls, truck)
    kind = problem.truck_types[trip.kind]
    trip.earliest_h = next_open(problem.calendars, calls[0].calendar, max(calls[0].ready_h, problem.now_h))[0]
    if has_started(terms, truck):
        trip.earliest_h = terms.started_h[truck]
    trip.end_h, trip.late_h, waited_h, _ = time_trip(problem.calendars, kind, calls[:count], trip.earliest_h)
    trip.busy_h = busy_h = trip.end_h - trip.earliest_h - waited_h
    leave_by_h, shipment = np.inf, trip.last
    for number in range(count - 1, -1, -1):
        call = calls[number]
        latest_h = latest_arrival_h(problem.calendars, call, leave_by_h)
        if trip.pickup_count - 1 <= number < count - 1:
            leaving = routes.departures[len(routes.stops) + truck if shipment == NONE else shipment]
            leaving.clock_h, leaving.busy_h, leaving.latest_h = call.served_h + call.service_h, busy_h, latest_h
            leaving.since_break_h, leaving.since_rest_h = call.since_break_h, call.since_rest_h
            shipment = routes.stops[shipment].previous
        leave_by_h, busy_h = latest_h - leg_h(calls, number), busy_h - call.service_h - leg_h(calls, number)
    trip.latest_h = trip.earliest_h if has_started(terms, truck) else max(leave_by_h, trip.earliest_h)
    trip.wanted_h = trip.cheapest_h = min(trip.latest_h, max(horizon_h, trip.earliest_h, trip.end_h - trip.busy_h))
    return count


@step
def price_time(
    problem: ProblemArrays, terms: RoutingData, prices: Prices, routes: Routes, calls: Records, truck: int
) -> None:
    """Choose the start that a trip wants, and put what its time costs into the totals."""
    trip, totals, weights = routes.trips[truck], routes.totals[0], prices.weights[0]
    totals.time_cost -= trip.time_cost
    totals.lateness -= trip.lateness
    totals.expediting -= trip.expediting
    trip.time_cost = trip.lateness = trip.expediting = 0.0
    if trip.size > 0:
        kind, late_h, per_h = problem.truck_types[trip.kind], trip.late_h, weights.expediting_rate * trip.work_h
        if per_h > 0 or kind.cost_per_h > 0:
            calls = calls[: list_calls(problem, terms, routes, calls, truck)]
            calls[0].hold_per_h = -per_h
            from_h = max(trip.earliest_h, trip.cheapest_h - LOOK_BACK_H * (len(problem.calendars.spans) > 0))
            until_h = trip.cheapest_h if has_started(terms, truck) else max(weights.horizon_h, trip.cheapest_h)
            trip.wanted_h = trip.cheapest_h = best_start(
                problem.calendars, kind, calls, problem.late_cost_per_h, from_h, until_h
            )[0]
            end_h, late_h, _, _ = time_trip(problem.calendars, kind, calls, trip.wanted_h)
            trip.time_cost = kind.cost_per_h * (end_h - trip.wanted_h)
            trip.expediting = per_h * max(weights.horizon_h - trip.wanted_h, 0.0)
        trip.lateness = late_h * problem.late_cost_per_h
    totals.time_cost += trip.time_cost
    totals.lateness += trip.lateness
    totals.expediting += trip.expediting


@inline
def _own_work(problem: ProblemArrays, terms: RoutingData, cargo: Records, factory: int) -> tuple[float, float]:
    """Return when a shipment could be ready in a factory, and its hours of work there."""
    ready_h, rate = problem.now_h, 0.0
    for job in range(cargo.first_job, cargo.end_job):
        ready_h, rate = max(ready_h, terms.lead_h[job, factory]), rate + terms.demand[job, factory, -1]
    return ready_h, rate * problem.factories[factory].machine_h


@inline
def _least_expediting(problem: ProblemArrays, prices: Prices, cargo: Records, work_h: float) -> float:
    """Return what a shipment must pay on any truck. Estimates leave it out, so that they rule out more trucks."""
    weights = prices.weights[0]
    return min(weights.expediting_rate * work_h, problem.late_cost_per_h) * max(weights.horizon_h - cargo.due_h, 0.0)


@inline
def lone_time_cost(
    problem: ProblemArrays, terms: RoutingData, prices: Prices, cargo: Records, kind: Records, factory: int
) -> float:
    """Estimate the lateness and expediting of a truck that takes one shipment from a factory."""
    weights, (ready_h, work_h) = prices.weights[0], _own_work(problem, terms, cargo, factory)
    way_h = problem.factories[factory].load_h + drive(kind, driving_h(problem, kind, factory, cargo.site), 0.0, 0.0)[0]
    served_h = next_open(problem.calendars, cargo.gate, max(ready_h + way_h, cargo.earliest_h))[0]
    latest_h = last_open(problem.calendars, cargo.gate, max(cargo.due_h, served_h)) - way_h
    per_h = min(weights.expediting_rate * work_h, problem.late_cost_per_h)
    cost = problem.late_cost_per_h * max(served_h - cargo.due_h, 0.0) + per_h * max(weights.horizon_h - latest_h, 0.0)
    return cost - _least_expediting(problem, prices, cargo, work_h)


@inline
def added_time_cost(
    problem: ProblemArrays,
    terms: RoutingData,
    prices: Prices,
    routes: Routes,
    truck: int,
    cargo: Records,
    here: int,
    previous: int,
    following: int,
) -> float:
    """Estimate the lateness, expediting and idle hours that a new stop brings to a trip, without following it again."""
    trip, weights, calendars = routes.trips[truck], prices.weights[0], problem.calendars
    kind, leaving = (
        problem.truck_types[trip.kind],
        routes.departures[len(routes.stops) + truck if previous == NONE else previous],
    )
    ready_h, work_h = _own_work(problem, terms, cargo, routes.pickups[truck, 0].factory)
    way_h, since_break_h, since_rest_h = drive(
        kind, driving_h(problem, kind, here, cargo.site), leaving.since_break_h, leaving.since_rest_h
    )
    reached_h = max(leaving.clock_h, ready_h + leaving.busy_h) + way_h
    served_h = next_open(calendars, cargo.gate, max(reached_h, cargo.earliest_h))[0]
    late_h, latest_h = max(served_h - cargo.due_h, 0.0), max(cargo.due_h, served_h)
    if following != NONE:
        there, due_there_h = routes.stops[following].site, routes.departures[following].latest_h
        since_break_h, since_rest_h = credit_pause(kind, served_h - reached_h, since_break_h, since_rest_h)
        on_h = cargo.unload_h + drive(kind, driving_h(problem, kind, cargo.site, there), since_break_h, since_rest_h)[0]
        late_h += max(served_h + on_h - due_there_h, 0.0)
        latest_h = min(latest_h, max(due_there_h - on_h, served_h))
    cost = problem.late_cost_per_h * max(late_h, ready_h - trip.latest_h)
    if weights.expediting_rate > 0 or kind.cost_per_h > 0:
        start_h = min(last_open(calendars, cargo.gate, latest_h) - way_h - leaving.busy_h, trip.latest_h)
        sooner_h = max(min(trip.cheapest_h, weights.horizon_h) - start_h, 0.0)
        cost += min(weights.expediting_rate * (trip.work_h + work_h), problem.late_cost_per_h) * sooner_h
        cost += weights.expediting_rate * work_h * (max(weights.horizon_h - trip.cheapest_h, 0.0) + SHARING * work_h)
        cost += kind.cost_per_h * max(cargo.earliest_h - start_h - leaving.busy_h - way_h, 0.0)
        cost -= _least_expediting(problem, prices, cargo, work_h)
    return cost
