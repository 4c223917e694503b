"""The swarm step: a particle takes a district's trucks from another plan and keeps the rest of its own."""

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.hybrid.routing.data import RoutingData
from dffs.search.hybrid.routing.routes import Move, Routes, book, link, remove, set_kind, touch, unused_truck
from dffs.search.jit.datatypes import NONE
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import Random, uniform


@inline
def same_trip(routes: Routes, donor: Routes, shipment: int) -> bool:
    """Tell whether a shipment rides alike in both plans. Equal figures are proof enough."""
    own, other = routes.trips[routes.stops[shipment].truck], donor.trips[donor.stops[shipment].truck]
    return own.cost == other.cost and own.kg_km == other.kg_km and own.first == other.first


@step
def borrow_trucks(
    problem: ProblemArrays,
    terms: RoutingData,
    routes: Routes,
    move: Move,
    donor: Routes,
    seed: int,
    most: int,
    random: Random,
) -> None:
    """Copy the donor's truck for the seed, then those that carry what was left behind, up to `most` trucks.

    If nothing is left behind, two ways of serving the same orders have been exchanged whole. Otherwise some of the
    broken trucks are emptied, for `recreate` to repair.
    """
    shipment = seed
    for _ in range(most):
        _copy_truck(problem, terms, routes, move, donor, donor.stops[shipment].truck)
        shipment = _left_behind(routes, move)
        if shipment == NONE:
            return
    for truck in move.touched[: move.counts[0].touched]:
        trip = routes.trips[truck]
        if trip.size > 0 and not move.is_removed[trip.first] and (trip.size <= 2 or uniform(random) < 0.5):
            while trip.size > 0:
                remove(problem, terms, routes, move, trip.first)


@inline
def _left_behind(routes: Routes, move: Move) -> int:
    """Return a shipment on a truck that has lost others. Copied shipments were removed first, and are still marked."""
    for truck in move.touched[: move.counts[0].touched]:
        first = routes.trips[truck].first
        if first != NONE and not move.is_removed[first]:
            return first
    return NONE


@inline
def _copy_truck(
    problem: ProblemArrays, terms: RoutingData, routes: Routes, move: Move, donor: Routes, original: int
) -> None:
    model = donor.trips[original]
    shipment = model.first
    while shipment != NONE:
        if routes.stops[shipment].truck != NONE:
            remove(problem, terms, routes, move, shipment)
        shipment = donor.stops[shipment].next
    truck = original if original < terms.reserved else unused_truck(terms, routes)
    trip = routes.trips[truck]
    while trip.size > 0:
        remove(problem, terms, routes, move, trip.first)
    touch(move, truck)
    set_kind(routes, truck, model.kind)
    trip.pickup_count = model.pickup_count
    for position in range(model.pickup_count):
        routes.pickups[truck, position].factory = donor.pickups[original, position].factory
    shipment = model.first
    while shipment != NONE:
        link(routes, shipment, truck, trip.last)
        for job in range(problem.shipments[shipment].first_job, problem.shipments[shipment].end_job):
            routes.factory[job] = donor.factory[job]
            book(terms, routes, job, 1.0)
        shipment = donor.stops[shipment].next
