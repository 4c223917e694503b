"""Trucks, their stops and their jobs' factories, in a form that is quick to change and to change back."""

from typing import NamedTuple

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.trips import VEHICLE, new_calls
from dffs.search.hybrid.routing.data import RoutingData
from dffs.search.jit.datatypes import NONE, Floats, Ints, Records, record
from dffs.search.jit.decorators import inline

# km is from the last pickup; aboard_kg is on the leg that arrives.
STOP = record("truck site previous next", "km aboard_kg")
# How a trip that starts at its earliest leaves a stop: busy_h is its time so far without waiting. latest_h is the
# last arrival there that makes no stop later.
DEPARTURE = record(real="clock_h busy_h since_break_h since_rest_h latest_h")
# km and kg_km cover the whole trip. cost and co2_kg include making the cargo. overload is the share by which it carries
# more than the warehouses are thought to allow, and overrange is above 1 if it goes too far. From its earliest_h it
# ends at end_h and is late_h late, and from its latest_h no later. It costs least from cheapest_h, and wants wanted_h
# if vehicles are shared. See `timing.py` for the rest.
TRIP = record(
    "kind first last size pickup_count",
    "weight_kg volume_m3 pickup_km km kg_km cost co2_kg overload overrange "
    "work_h earliest_h latest_h cheapest_h wanted_h end_h busy_h late_h time_cost lateness expediting",
)
# factory is by position in the trip; carry_km is by factory: from there to the last pickup, or NONE if not called at.
PICKUP = record("factory", "carry_km")
TOTALS = record(real="cost co2_kg overload overrange time_cost lateness expediting")
COUNTS = record("touched removed candidates")


class Routes(NamedTuple):
    """A plan without its timetable. Each truck's stops are a linked list; a truck of size 0 is unused."""

    stops: Records  # STOP [shipment]
    departures: Records  # DEPARTURE [shipment], and then [truck] for its last pickup
    trips: Records  # TRIP [truck]
    pickups: Records  # PICKUP [truck, factory]
    factory: Ints  # [job]
    load: Floats  # [factory, pool]: the sums of `RoutingData.demand`
    fleet: Ints  # [truck type]: trucks in use
    totals: Records  # TOTALS [1]


class Move(NamedTuple):
    """The working memory of one change to the routes."""

    counts: Records  # COUNTS [1]: how much of each list is in use
    touched: Ints  # trucks that differ from the kept routes
    is_touched: Ints  # [truck]
    removed: Ints  # shipments waiting for a truck
    is_removed: Ints  # [shipment]
    candidates: Ints  # trucks that they may join
    is_candidate: Ints  # [truck]
    keys: Floats  # [shipment] or [truck]
    job_price: Floats  # [job, factory]
    hour_price: Floats  # [factory, pool], like `Routes.load`
    sequences: Ints  # [2, position]: pickups on trial, and the best of them
    calls: Records  # CALL, of the trip in hand
    turns: Ints  # trucks, in the order in which they get vehicles
    vehicle: Ints  # [truck]
    yard: Records  # VEHICLE


def empty_routes(problem: ProblemArrays, terms: RoutingData) -> Routes:
    jobs, factories, pools = terms.demand.shape
    shipments = len(problem.shipments)
    stops = np.zeros(shipments, STOP)
    stops["site"] = problem.shipments["site"]
    return Routes(
        stops=stops,
        departures=np.zeros(2 * shipments + 1, DEPARTURE),
        trips=np.zeros(shipments + 1, TRIP),
        pickups=np.zeros((shipments + 1, factories), PICKUP),
        factory=np.zeros(jobs, np.int64),
        load=np.zeros((factories, pools)),
        fleet=np.zeros(len(problem.truck_types), np.int64),
        totals=np.zeros(1, TOTALS),
    )


def new_move(problem: ProblemArrays, terms: RoutingData) -> Move:
    jobs, factories, pools = terms.demand.shape
    size = len(problem.shipments) + 1
    touched, is_touched, removed, is_removed, candidates, is_candidate = np.zeros((6, size), np.int64)
    return Move(
        np.zeros(1, COUNTS),
        touched,
        is_touched,
        removed,
        is_removed,
        candidates,
        is_candidate,
        keys=np.zeros(size),
        job_price=np.zeros((jobs, factories)),
        hour_price=np.zeros((factories, pools)),
        sequences=np.zeros((2, factories + 1), np.int64),
        calls=new_calls(problem),
        turns=np.zeros(size, np.int64),
        vehicle=np.zeros(size, np.int64),
        yard=np.zeros(size, VEHICLE),
    )


@inline
def touch(move: Move, truck: int) -> None:
    if not move.is_touched[truck]:
        move.is_touched[truck] = 1
        move.touched[move.counts[0].touched] = truck
        move.counts[0].touched += 1


@inline
def book(terms: RoutingData, routes: Routes, job: int, sign: float) -> None:
    """Add a job's hours to its factory's load, or with a sign of −1 take them off."""
    factory = routes.factory[job]
    for pool in range(routes.load.shape[1]):
        routes.load[factory, pool] += sign * terms.demand[job, factory, pool]


@inline
def link(routes: Routes, shipment: int, truck: int, after: int) -> None:
    """Put a shipment on a truck, behind the stop `after`, or first if that is NONE."""
    trip, stop = routes.trips[truck], routes.stops[shipment]
    stop.truck, stop.previous = truck, after
    if after == NONE:
        stop.next, trip.first = trip.first, shipment
    else:
        stop.next, routes.stops[after].next = routes.stops[after].next, shipment
    if stop.next == NONE:
        trip.last = shipment
    else:
        routes.stops[stop.next].previous = shipment
    if trip.size == 0:
        routes.fleet[trip.kind] += 1
    trip.size += 1


@inline
def remove(problem: ProblemArrays, terms: RoutingData, routes: Routes, move: Move, shipment: int) -> None:
    """Take a shipment off its truck and its jobs out of their factories, to wait for `recreate`."""
    stop = routes.stops[shipment]
    trip = routes.trips[stop.truck]
    touch(move, stop.truck)
    if stop.previous == NONE:
        trip.first = stop.next
    else:
        routes.stops[stop.previous].next = stop.next
    if stop.next == NONE:
        trip.last = stop.previous
    else:
        routes.stops[stop.next].previous = stop.previous
    stop.truck = NONE
    trip.size -= 1
    if trip.size == 0:
        routes.fleet[trip.kind] -= 1
    for job in range(problem.shipments[shipment].first_job, problem.shipments[shipment].end_job):
        book(terms, routes, job, -1.0)
    await_truck(move, shipment)


@inline
def await_truck(move: Move, shipment: int) -> None:
    if not move.is_removed[shipment]:
        move.is_removed[shipment] = 1
        move.removed[move.counts[0].removed] = shipment
        move.counts[0].removed += 1


@inline
def set_kind(routes: Routes, truck: int, kind: int) -> None:
    trip = routes.trips[truck]
    if trip.size > 0:
        routes.fleet[trip.kind] -= 1
        routes.fleet[kind] += 1
    trip.kind = kind


@inline
def unused_truck(terms: RoutingData, routes: Routes) -> int:
    truck = terms.reserved
    while routes.trips[truck].size > 0:
        truck += 1
    return truck


@inline
def settle(problem: ProblemArrays, terms: RoutingData, source: Routes, target: Routes, move: Move) -> None:
    """End a move by copying the touched trucks: to the kept routes to accept it, from them to undo it."""
    for truck in move.touched[: move.counts[0].touched]:
        move.is_touched[truck] = 0
        target.trips[truck] = source.trips[truck]
        if terms.has_time_costs:
            target.departures[len(source.stops) + truck] = source.departures[len(source.stops) + truck]
        for position in range(source.pickups.shape[1]):
            target.pickups[truck, position] = source.pickups[truck, position]
        shipment = source.trips[truck].first
        while shipment != NONE:
            target.stops[shipment] = source.stops[shipment]
            if terms.has_time_costs:
                target.departures[shipment] = source.departures[shipment]
            for job in range(problem.shipments[shipment].first_job, problem.shipments[shipment].end_job):
                target.factory[job] = source.factory[job]
            shipment = source.stops[shipment].next
    move.counts[0].touched = 0
    for factory in range(source.load.shape[0]):
        for pool in range(source.load.shape[1]):
            target.load[factory, pool] = source.load[factory, pool]
    for kind in range(len(source.fleet)):
        target.fleet[kind] = source.fleet[kind]
    target.totals[0] = source.totals[0]
