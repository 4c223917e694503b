"""Taking routes apart: strings of stops, after Christiaens and Vanden Berghe, a district, or a change of type."""

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.hybrid.routing.data import RoutingData, is_sealed
from dffs.search.hybrid.routing.prices import holds
from dffs.search.hybrid.routing.routes import Move, Routes, remove, set_kind, touch
from dffs.search.jit.datatypes import NONE
from dffs.search.jit.decorators import step
from dffs.search.jit.random_streams import Random, below, uniform

MEAN_REMOVED, LONGEST_STRING = 10, 10


@step
def remove_strings(
    problem: ProblemArrays, terms: RoutingData, routes: Routes, move: Move, seed: int, random: Random
) -> None:
    """Remove a run of stops from each of a few trucks that pass near the seed."""
    trucks = 0
    for count in routes.fleet:
        trucks += count
    longest = min(LONGEST_STRING, len(routes.stops) / max(trucks, 1) + 1)
    strings = int(1 + uniform(random) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    for shipment in terms.neighbours[seed]:
        truck = routes.stops[shipment].truck
        if truck == NONE or is_sealed(terms, truck) or (move.is_touched[truck] and shipment != seed):
            continue
        size = routes.trips[truck].size
        length = min(int(1 + uniform(random) * min(size, longest)), size)
        # Half of the strings spare some stops in their middle.
        spared = 1 + below(random, size - length) if 1 < length < size and uniform(random) < 0.5 else 0
        gap = 1 + below(random, length - 1) if spared else length

        first = last = shipment
        forward = below(random, length + spared)
        for taken in range(length + spared - 1):
            if routes.stops[first].previous == NONE or (taken < forward and routes.stops[last].next != NONE):
                last = routes.stops[last].next
            else:
                first = routes.stops[first].previous
        for position in range(length + spared):
            stop, first = first, routes.stops[first].next
            if not gap <= position < gap + spared:
                remove(problem, terms, routes, move, stop)
        strings -= 1
        if strings <= 0:
            return


@step
def clear_district(
    problem: ProblemArrays, terms: RoutingData, routes: Routes, move: Move, seed: int, random: Random
) -> None:
    """Remove the seed's nearest neighbours, but not the seed, so that its truck may gather them."""
    for shipment in terms.neighbours[seed, 1 : 2 + below(random, 2 * MEAN_REMOVED)]:
        truck = routes.stops[shipment].truck
        if truck != NONE and not is_sealed(terms, truck):
            remove(problem, terms, routes, move, shipment)


@step
def change_kind(
    problem: ProblemArrays, terms: RoutingData, routes: Routes, move: Move, truck: int, random: Random
) -> None:
    """Give a truck another type, and unload what no longer fits."""
    kinds = len(problem.truck_types)
    kind = (routes.trips[truck].kind + 1 + below(random, kinds - 1)) % kinds
    touch(move, truck)
    set_kind(routes, truck, kind)
    weight_kg = volume_m3 = 0.0
    shipment = routes.trips[truck].last
    while shipment != NONE:
        cargo, previous = problem.shipments[shipment], routes.stops[shipment].previous
        if holds(problem, kind, weight_kg + cargo.weight_kg, volume_m3 + cargo.volume_m3):
            weight_kg, volume_m3 = weight_kg + cargo.weight_kg, volume_m3 + cargo.volume_m3
        else:
            remove(problem, terms, routes, move, shipment)
        shipment = previous
