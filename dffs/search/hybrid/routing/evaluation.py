"""The exact figures of one trip, computed afresh after it has changed. The routes' totals change by the difference.

A trip must be timed before production has been scheduled, so its start is treated as something to buy. Each job has an
earliest finish, and all are expected to be finished by the horizon. Each hour that the trip starts before the horizon
is charged at `expediting_rate` for each machine hour of work aboard, and that charge is its *expediting*. The trip
asks for the start at which expediting, lateness and its own hours cost least. This gathers urgent orders on the same
trucks, and scheduling then has the goods ready in the order in which they are asked for.
"""

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.calendars import next_open
from dffs.search.compiled_model.delays import expected_trip, has_delays, time_slowest
from dffs.search.compiled_model.departures import best_start, latest_arrival_h, leg_h
from dffs.search.compiled_model.stock import finish_with_stock_h, made_share
from dffs.search.compiled_model.trips import call_at_base, call_at_customer, call_at_factory, haulage
from dffs.search.hybrid.routing.data import RoutingData, has_started, jobs_of, range_violation
from dffs.search.hybrid.routing.prices import Prices
from dffs.search.hybrid.routing.routes import Move, Routes, pickup_position, times_at
from dffs.search.hybrid.routing.tuning import START_LOOK_BACK_H
from dffs.search.jit.datatypes import NONE, Records
from dffs.search.jit.decorators import inline, step


@inline
def update_trip(
    problem: ProblemArrays, data: RoutingData, prices: Prices, routes: Routes, move: Move, truck: int
) -> None:
    """Update all that insertion needs to know of a trip. What its time costs is left to `choose_start`."""
    _update_distances_and_cost(problem, routes, truck, prices.weights[0].max_load_m3)
    if data.has_time_costs and routes.trips[truck].size > 0:
        _update_times(problem, data, routes, move.calls, prices.weights[0].horizon_h, truck)


@step
def _update_distances_and_cost(problem: ProblemArrays, routes: Routes, truck: int, max_load_m3: float) -> None:
    trip, totals = routes.trips[truck], routes.totals[0]
    _add_to_totals(totals, trip, -1.0)
    trip.weight_kg = trip.volume_m3 = trip.stored_m3 = trip.km = trip.kg_km = trip.cost = trip.co2_kg = 0.0
    trip.load_violation = trip.range_violation = 0.0
    if trip.size > 0:
        update_pickups(problem, routes, truck)
        _update_deliveries(problem, routes, truck)
        if trip.size > 1 and trip.stored_m3 > max_load_m3:
            trip.load_violation = 1 - max_load_m3 / trip.stored_m3
        trip.range_violation = range_violation(problem.truck_types[trip.kind], trip.km)
    _add_to_totals(totals, trip, 1.0)


@inline
def _add_to_totals(totals: Records, trip: Records, sign: float) -> None:
    totals.cost += sign * trip.cost
    totals.co2_kg += sign * trip.co2_kg
    totals.load_violation += sign * trip.load_violation
    totals.range_violation += sign * trip.range_violation


@inline
def update_pickups(problem: ProblemArrays, routes: Routes, truck: int) -> None:
    """Work back from a truck's last pickup, noting how far the goods of each factory are carried to it."""
    trip, pickups = routes.trips[truck], routes.pickups[truck]
    for factory in range(len(pickups)):
        pickups[factory].carry_km = NONE
    km, there = 0.0, pickups[trip.pickup_count - 1].factory
    for position in range(trip.pickup_count - 1, -1, -1):
        here = pickups[position].factory
        km += problem.km[here, there]
        pickups[here].carry_km, there = km, here
    trip.pickup_km = km


@inline
def _update_deliveries(problem: ProblemArrays, routes: Routes, truck: int) -> None:
    """Walk a truck's stops, summing its distance, its load, and the cost and CO2 of making and carrying its cargo."""
    trip, pickups = routes.trips[truck], routes.pickups[truck]
    here, shipment = pickups[trip.pickup_count - 1].factory, trip.first
    km = kg_km = weight_kg = volume_m3 = cost = co2_kg = 0.0
    while shipment != NONE:
        stop, cargo = routes.stops[shipment], problem.shipments[shipment]
        km += problem.km[here, stop.site]
        stop.km, here = km, stop.site
        weight_kg += cargo.weight_kg
        volume_m3 += cargo.volume_m3
        for job in jobs_of(problem, shipment):
            factory = routes.factory[job]
            cost, co2_kg = cost + problem.making[job, factory].cost, co2_kg + problem.making[job, factory].co2_kg
            kg_km += problem.jobs[job].weight_kg * (km + pickups[factory].carry_km)
        shipment = stop.next
    aboard_kg, shipment = weight_kg, trip.first
    while shipment != NONE:
        routes.stops[shipment].aboard_kg = aboard_kg
        aboard_kg -= problem.shipments[shipment].weight_kg
        shipment = routes.stops[shipment].next
    trip.returns = problem.truck_types[trip.kind].returns
    trip.stored_m3 = _stored_m3(problem, routes, truck) if problem.has_stock else volume_m3
    km += trip.pickup_km + (problem.km[here, pickups[0].factory] if trip.returns else 0.0)
    trip.km, trip.kg_km, trip.weight_kg, trip.volume_m3 = km, kg_km, weight_kg, volume_m3
    haulage_cost, haulage_co2_kg = haulage(problem.truck_types[trip.kind], km, kg_km)
    trip.cost, trip.co2_kg = cost + haulage_cost, co2_kg + haulage_co2_kg


@step
def _stored_m3(problem: ProblemArrays, routes: Routes, truck: int) -> float:
    volume_m3, shipment = 0.0, routes.trips[truck].first
    while shipment != NONE:
        for job in jobs_of(problem, shipment):
            volume_m3 += problem.jobs[job].made_m3 * made_share(problem, job, routes.from_stock[job])
        shipment = routes.stops[shipment].next
    return volume_m3


@inline
def job_ready_and_load(
    problem: ProblemArrays, data: RoutingData, job: int, factory: int, from_stock: int
) -> tuple[float, float]:
    """Return a job's earliest finish in a factory and its part of the load rate, with so many units from stock."""
    ready_h = finish_with_stock_h(problem, job, from_stock, data.earliest_finish_h[job, factory])
    return ready_h, data.demand[job, factory, -1] * made_share(problem, job, from_stock)


@step
def list_calls(problem: ProblemArrays, data: RoutingData, routes: Routes, calls: Records, truck: int) -> int:
    """Write a trip's calls, with its goods ready at the earliest, and its `work_h`. Return the number of calls."""
    trip, pickups = routes.trips[truck], routes.pickups[truck]
    kind, here, count = problem.truck_types[trip.kind], pickups[0].factory, trip.pickup_count
    for position in range(count):
        call_at_factory(problem, kind, calls[position], here, pickups[position].factory)
        here = pickups[position].factory
    shipment, trip.work_h = trip.first, 0.0
    while shipment != NONE:
        for job in jobs_of(problem, shipment):
            factory, pickup = routes.factory[job], calls[pickup_position(routes, truck, job)]
            ready_h, load_rate = job_ready_and_load(problem, data, job, factory, routes.from_stock[job])
            pickup.ready_h = max(pickup.ready_h, ready_h)
            trip.work_h += load_rate * problem.factories[factory].machine_h
        call_at_customer(problem, kind, calls, count, here, shipment)
        here, count, shipment = routes.stops[shipment].site, count + 1, routes.stops[shipment].next
    call_at_base(problem, kind, calls[count], here, pickups[0].factory)
    return count + 1


@step
def _update_times(
    problem: ProblemArrays, data: RoutingData, routes: Routes, calls: Records, horizon_h: float, truck: int
) -> None:
    """Time a trip forwards from its earliest start, then work backwards to the latest arrival at each stop.

    The two passes give Savelsbergh's forward time slack, by which an insertion is priced in constant time. They take
    the slowest scenario of delays, so that the slack is what can safely be used.
    """
    trip, count = routes.trips[truck], list_calls(problem, data, routes, calls, truck)
    kind, started = problem.truck_types[trip.kind], has_started(data, truck)
    ready_h = next_open(problem.calendars, calls[0].calendar, max(calls[0].ready_h, problem.now_h))[0]
    trip.earliest_h = data.started_h[truck] if started else ready_h
    trip.end_h, trip.late_h, waited_h, _ = time_slowest(problem, kind, calls[:count], trip.earliest_h)
    trip.busy_h = busy_h = trip.end_h - trip.earliest_h - waited_h
    leave_by_h, shipment = np.inf, trip.last
    for number in range(count - 1, -1, -1):
        call = calls[number]
        latest_h = latest_arrival_h(problem.calendars, call, leave_by_h)
        if trip.pickup_count - 1 <= number < count - 1:
            times = times_at(routes, truck, shipment)
            times.leave_h, times.busy_h, times.latest_arrival_h = call.served_h + call.service_h, busy_h, latest_h
            times.since_break_h, times.since_rest_h = call.since_break_h, call.since_rest_h
            shipment = routes.stops[shipment].previous
        leave_by_h, busy_h = latest_h - leg_h(calls, number), busy_h - call.service_h - leg_h(calls, number)
    trip.latest_h = trip.earliest_h if started else max(leave_by_h, trip.earliest_h)
    # Until `choose_start` refines it, the best start is the horizon or the end of all waiting, if that is punctual.
    trip.wanted_h = trip.cheapest_h = min(trip.latest_h, max(horizon_h, trip.earliest_h, trip.end_h - trip.busy_h))


@step
def choose_start(
    problem: ProblemArrays, data: RoutingData, prices: Prices, routes: Routes, calls: Records, truck: int
) -> None:
    """Choose a trip's cheapest start, and update its time cost, lateness and expediting. Call `update_trip` first."""
    trip, totals, weights = routes.trips[truck], routes.totals[0], prices.weights[0]
    totals.time_cost -= trip.time_cost
    totals.lateness -= trip.lateness
    totals.expediting -= trip.expediting
    trip.time_cost = trip.lateness = trip.expediting = 0.0
    if trip.size > 0:
        kind, calendars, late_h = problem.truck_types[trip.kind], problem.calendars, trip.late_h
        expediting_per_h = weights.expediting_rate * trip.work_h
        if expediting_per_h > 0 or kind.cost_per_h > 0 or has_delays(problem):
            calls = calls[: list_calls(problem, data, routes, calls, truck)]
            calls[0].hold_per_h = -expediting_per_h  # Each hour's delay of the start saves this much.
            from_h = max(trip.earliest_h, trip.cheapest_h - START_LOOK_BACK_H * (len(calendars.spans) > 0))
            if has_delays(problem) and late_h > 0:  # Though the slowest scenario is late, the others need not be.
                from_h = trip.earliest_h
            until_h = trip.cheapest_h if has_started(data, truck) else max(weights.horizon_h, trip.cheapest_h)
            start_h = best_start(problem, kind, calls, from_h, until_h)[0]
            _, paid_h, late_h, _, _, _ = expected_trip(problem, kind, calls, start_h, start_h)
            trip.wanted_h = trip.cheapest_h = start_h
            trip.time_cost = kind.cost_per_h * paid_h
            trip.expediting = expediting_per_h * max(weights.horizon_h - start_h, 0.0)
        trip.lateness = late_h * problem.late_cost_per_h
    totals.time_cost += trip.time_cost
    totals.lateness += trip.lateness
    totals.expediting += trip.expediting
