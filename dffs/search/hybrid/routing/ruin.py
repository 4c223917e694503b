"""The ruin operators. Each removes shipments near a *seed* shipment, for `recreate` to insert again."""

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.hybrid.routing.data import RoutingData, fits, is_sealed, jobs_of
from dffs.search.hybrid.routing.evaluation import update_pickups
from dffs.search.hybrid.routing.routes import Move, Routes, reassign_job, remove_stop, set_kind
from dffs.search.hybrid.routing.tuning import MAX_STRING_LENGTH, MEAN_REMOVED, SPLIT_STRING_CHANCE
from dffs.search.jit.datatypes import NONE
from dffs.search.jit.decorators import step
from dffs.search.jit.random_streams import below, uniform


@step
def remove_strings(problem: ProblemArrays, data: RoutingData, routes: Routes, move: Move, seed: int) -> None:
    """Remove a string of consecutive stops from each of a few trucks that pass near the seed.

    This is SISR's adjacent string removal. It frees both capacity and distance in neighbouring routes, so that they
    can exchange stops. A *split* string leaves some stops in its middle in place. The number of strings is drawn so
    that about MEAN_REMOVED shipments go, however long the routes are.
    """
    max_length = min(MAX_STRING_LENGTH, len(routes.stops) / max(sum(routes.trips_by_kind), 1) + 1)
    strings = int(1 + uniform(move.random) * (4 * MEAN_REMOVED / (1 + max_length) - 1))
    for shipment in data.neighbours[seed]:
        truck = routes.stops[shipment].truck
        # A truck loses one string at most. The seed's may have been touched by a change of its type or pickups.
        if truck == NONE or is_sealed(data, truck) or (move.is_touched[truck] and shipment != seed):
            continue
        size = routes.trips[truck].size
        length = min(int(1 + uniform(move.random) * min(size, max_length)), size)
        kept = (
            1 + below(move.random, size - length)
            if 1 < length < size and uniform(move.random) < SPLIT_STRING_CHANCE
            else 0
        )
        kept_from = 1 + below(move.random, length - 1) if kept else length

        # The string grows from this shipment, a random number of stops forwards and the rest backwards.
        first = last = shipment
        forwards = below(move.random, length + kept)
        for grown in range(length + kept - 1):
            if routes.stops[first].previous == NONE or (grown < forwards and routes.stops[last].next != NONE):
                last = routes.stops[last].next
            else:
                first = routes.stops[first].previous
        for position in range(length + kept):
            stop, first = first, routes.stops[first].next
            if not kept_from <= position < kept_from + kept:
                remove_stop(problem, data, routes, move, stop)
        strings -= 1
        if strings <= 0:
            return


@step
def remove_radially(problem: ProblemArrays, data: RoutingData, routes: Routes, move: Move, seed: int) -> None:
    """Remove the seed's nearest neighbours, which is radial ruin. The seed stays, so that its truck may gather them."""
    for shipment in data.neighbours[seed, 1 : 2 + below(move.random, 2 * MEAN_REMOVED)]:
        truck = routes.stops[shipment].truck
        if truck != NONE and not is_sealed(data, truck):
            remove_stop(problem, data, routes, move, shipment)


@step
def change_truck_type(problem: ProblemArrays, data: RoutingData, routes: Routes, move: Move, truck: int) -> None:
    """Give a truck another type at random. Working back from its last stop, remove each shipment that it cannot take.

    If the type belongs to another factory than the first pickup, that factory becomes the only pickup.
    """
    kinds, trip = len(problem.truck_types), routes.trips[truck]
    kind = (trip.kind + 1 + below(move.random, kinds - 1)) % kinds
    set_kind(routes, move, truck, kind)
    home = problem.truck_types[kind].home
    moves_home = home not in (NONE, routes.pickups[truck, 0].factory)
    if moves_home:
        trip.pickup_count, routes.pickups[truck, 0].factory = 1, home
        update_pickups(problem, routes, truck)
    weight_kg = volume_m3 = 0.0
    shipment = trip.last
    while shipment != NONE:
        cargo, previous = problem.shipments[shipment], routes.stops[shipment].previous
        stays = fits(problem.truck_types[kind], weight_kg + cargo.weight_kg, volume_m3 + cargo.volume_m3)
        stays &= problem.admits[cargo.order, kind]
        for job in jobs_of(problem, shipment):
            if stays and moves_home:
                stays = problem.making[job, home].cost < np.inf
                reassign_job(problem, data, routes, job, home if stays else routes.factory[job])
        if stays:
            weight_kg, volume_m3 = weight_kg + cargo.weight_kg, volume_m3 + cargo.volume_m3
        else:
            remove_stop(problem, data, routes, move, shipment)
        shipment = previous
