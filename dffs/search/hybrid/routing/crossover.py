"""Route-exchange crossover: a particle copies a few neighbouring routes from another solution, and keeps its others.

This is how a particle moves towards its own best solution or its leader, the *donor*. It resembles Nagata and
Kobayashi's selective route exchange (SREX), but it is one move of the annealing, and is accepted or undone like any.
"""

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.hybrid.routing.data import RoutingData, jobs_of
from dffs.search.hybrid.routing.routes import Move, Routes, assign_job, insert_stop, remove_stop, set_kind, unused_truck
from dffs.search.hybrid.routing.tuning import REMNANT_RUIN_CHANCE, SMALL_REMNANT
from dffs.search.jit.datatypes import NONE, Records
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import uniform


@inline
def same_trip(routes: Routes, donor: Routes, shipment: int) -> bool:
    """Tell whether a shipment is on the same trip in both. Equal figures are taken as proof, since that is quick."""
    own, other = routes.trips[routes.stops[shipment].truck], donor.trips[donor.stops[shipment].truck]
    return own.cost == other.cost and own.kg_km == other.kg_km and own.first == other.first


@step
def exchange_routes(
    problem: ProblemArrays, data: RoutingData, routes: Routes, move: Move, donor: Routes, seed: int, limit: int
) -> None:
    """Copy the donor's trip for the seed, and then its trips for the shipments left behind, up to `limit` trips.

    A copied trip takes its shipments off their trucks, and what stays on such a truck is a *remnant*. If the copying
    ends with no remnant, one way of serving a set of shipments has been exchanged whole for another. Otherwise some
    of the remnants are removed, for `recreate` to insert.
    """
    shipment = seed
    for _ in range(limit):
        _copy_trip(problem, data, routes, move, donor, donor.stops[shipment].truck)
        for truck in move.touched[: move.counts[0].touched]:
            if _is_remnant(move, routes.trips[truck]):
                shipment = routes.trips[truck].first
                break
        else:
            return
    for truck in move.touched[: move.counts[0].touched]:
        trip = routes.trips[truck]
        if _is_remnant(move, trip) and (trip.size <= SMALL_REMNANT or uniform(move.random) < REMNANT_RUIN_CHANCE):
            while trip.size > 0:
                remove_stop(problem, data, routes, move, trip.first)


@inline
def _is_remnant(move: Move, trip: Records) -> bool:
    """Tell a touched trip that has lost shipments from a copied one, whose shipments are still marked as removed."""
    return trip.size > 0 and not move.is_removed[trip.first]


@inline
def _copy_trip(problem: ProblemArrays, data: RoutingData, routes: Routes, move: Move, donor: Routes, slot: int) -> None:
    """Copy the donor's truck number `slot` to an unused truck, or to the same truck, emptied, if it is reserved."""
    original = donor.trips[slot]
    shipment = original.first
    while shipment != NONE:
        if routes.stops[shipment].truck != NONE:
            remove_stop(problem, data, routes, move, shipment)
        shipment = donor.stops[shipment].next
    truck = slot if slot < data.reserved_trucks else unused_truck(data, routes)
    trip = routes.trips[truck]
    while trip.size > 0:
        remove_stop(problem, data, routes, move, trip.first)
    set_kind(routes, move, truck, original.kind)
    trip.pickup_count, shipment = original.pickup_count, original.first
    for position in range(original.pickup_count):
        routes.pickups[truck, position].factory = donor.pickups[slot, position].factory
    while shipment != NONE:
        insert_stop(routes, shipment, truck, trip.last)
        for job in jobs_of(problem, shipment):
            assign_job(problem, data, routes, job, donor.factory[job], donor.from_stock[job])
        shipment = donor.stops[shipment].next
