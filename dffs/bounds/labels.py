"""The search for the deliveries of least reduced cost, for one truck type and one round of pickups.

A label is the end of a trip, from some stop on. It grows backwards, so the load aboard each leg is known. It remembers
only the nearby orders that it has served and may repeat others: an ng-route (Baldacci et al.).

Each load pays for its shortest way in its stop's price, so a leg charges the load aboard for the detour alone.
"""

from typing import NamedTuple

import numpy as np

from dffs.search.jit.datatypes import Floats, Ints, Records
from dffs.search.jit.decorators import inline, kernel

NONE = -1
NEARBY, ANYWHERE, EXACT = range(3)
"""How thorough a search is. The first two keep one label a bucket, and the first tries the nearest stops only."""

LABEL = np.dtype(
    [(name, np.float64) for name in ("cost", "paid_kg", "weight_kg", "volume_m3", "space", "km")]
    + [(name, np.int32) for name in ("stop", "memory", "rest", "sibling")],
    align=True,
)
"""`rest` is the label of the stops that follow, and `sibling` the next one in its bucket."""


class Network(NamedTuple):
    """The stops, as one truck type sees them. Legs are [from, to], and a leg that need not be tried costs infinity.

    `space` is a stop's bulk in steps, at least 1, and no trip holds more than `spaces`. `neighbours` has the orders
    that a label at an order remembers, itself first, and `bit` is [order, neighbour]: its place there, or NONE.
    `nearby` has the stops that the quickest search tries in front of each.
    """

    leg_cost: Floats
    leg_km: Floats
    order: Ints
    paid_kg: Floats
    weight_kg: Floats
    volume_m3: Floats
    space: Floats
    neighbours: Ints
    bit: Ints
    nearby: Ints
    spaces: int
    most_kg: float
    most_m3: float
    per_kg_km: float
    least_kg_per_space: float


class Ends(NamedTuple):
    """What depends on the pickups and the prices, by stop: serving it, having it first, and having it last.

    `direct_km` is its shortest way from the last pickup, and `spare_km` what the round leaves of the range.
    """

    price: Floats
    first_cost: Floats
    first_km: Floats
    last_cost: Floats
    last_km: Floats
    direct_km: Floats
    spare_km: float


class Tables(NamedTuple):
    """Working memory. All but the labels and `found` is [steps of space taken, stop].

    `best` is a floor under the cost of what comes before a stop, `via` the stop before it there, and `second` the
    floor by any other. `bucket` starts a chain of labels, and `cheapest` is their least cost. `found` has the label
    and `found_cost` the reduced cost of the best trip that starts at each stop.
    """

    best: Floats
    second: Floats
    via: Ints
    bucket: Ints
    cheapest: Floats
    labels: Records
    found: Ints
    found_cost: Floats


@kernel
def bound_completions(network: Network, ends: Ends, tables: Tables) -> None:
    """Fill `best`, `second` and `via`, over walks that may repeat stops but never turn straight back."""
    count, direct_km = len(ends.price), ends.direct_km
    for taken in range(network.spaces, 0, -1):
        per_km = network.per_kg_km * network.least_kg_per_space * taken
        best, second, via = tables.best[taken], tables.second[taken], tables.via[taken]
        for stop in range(count):
            best[stop] = ends.first_cost[stop] + per_km * ends.first_km[stop]
            second[stop], via[stop] = np.inf, NONE
        for before in range(count):
            then = taken + int(network.space[before])
            if then > network.spaces or ends.price[before] == np.inf:
                continue
            reached = ends.price[before] + per_km * direct_km[before]
            usually, otherwise = reached + tables.best[then, before], reached + tables.second[then, before]
            came_from, leg_cost, leg_km = tables.via[then, before], network.leg_cost[before], network.leg_km[before]
            for stop in range(count):  # Free of branches, so that it is vectorised.
                cost = (otherwise if stop == came_from else usually) + leg_cost[stop] + per_km * leg_km[stop]
                least, runner_up = best[stop], second[stop]
                better = cost < least
                loser = least if better else cost
                best[stop], via[stop] = cost if better else least, before if better else via[stop]
                second[stop] = loser if loser < runner_up else runner_up
        for stop in range(count):
            best[stop] -= per_km * direct_km[stop]
            second[stop] -= per_km * direct_km[stop]


@kernel
def find_trips(network: Network, ends: Ends, tables: Tables, depth: int, effort: int) -> tuple[float, bool]:
    """Fill `found`. Return the least reduced cost a step of space, or 0, and whether labels and `effort` sufficed."""
    labels, count, exact = tables.labels, len(ends.price), depth == EXACT
    tables.bucket[:], tables.cheapest[:], tables.found[:], tables.found_cost[:] = NONE, np.inf, NONE, 0.0
    used, floor = 0, 0.0
    for stop in range(count):
        cost, space = ends.last_cost[stop] + ends.price[stop], network.space[stop]
        if cost < np.inf and cost + tables.best[int(space), stop] < 0:
            label = labels[used]
            label.cost, label.space, label.km = cost, space, ends.last_km[stop]
            label.weight_kg, label.volume_m3 = network.weight_kg[stop], network.volume_m3[stop]
            label.paid_kg, label.stop, label.memory, label.rest = network.paid_kg[stop], stop, 1, NONE
            effort -= _file(tables, used, exact)
            used += 1
    for taken in range(1, network.spaces + 1):
        for stop in range(count):
            number = tables.bucket[taken, stop]
            while number != NONE:
                if effort < 0 or used + count > len(labels):
                    return floor, False
                beaten, work = _beaten_by_lighter(tables, number, exact)
                effort -= work
                if not beaten:
                    floor = min(floor, _close(network, ends, tables, number) / labels[number].space)
                    used, work = _extend(network, ends, tables, number, used, depth)
                    effort -= work
                number = labels[number].sibling
    return floor, True


@inline
def _close(network: Network, ends: Ends, tables: Tables, number: int) -> float:
    """Return the reduced cost of the trip that drives from the last pickup to a label's stop."""
    label = tables.labels[number]
    stop = label.stop
    if label.km + ends.first_km[stop] > ends.spare_km:
        return np.inf
    detour_km = ends.first_km[stop] - ends.direct_km[stop]
    cost = label.cost + ends.first_cost[stop] + network.per_kg_km * label.paid_kg * detour_km
    if cost < tables.found_cost[stop]:
        tables.found[stop], tables.found_cost[stop] = number, cost
    return cost


@inline
def _extend(network: Network, ends: Ends, tables: Tables, number: int, used: int, depth: int) -> tuple[int, int]:
    """Put each stop that may pay in front of a label. Return how many labels are in use, and the work done."""
    label, exact = tables.labels[number], depth == EXACT
    work = tried = network.nearby.shape[1] if depth == NEARBY else len(ends.price)
    stop, order, per_km = label.stop, network.order[label.stop], network.per_kg_km * label.paid_kg
    for candidate in range(tried):
        before = network.nearby[stop, candidate] if depth == NEARBY else candidate
        space = label.space + network.space[before]
        if space >= network.spaces + 1:
            continue
        taken, leg_km = int(space), network.leg_km[before, stop]
        detour_km = ends.direct_km[before] + leg_km - ends.direct_km[stop]
        cost = label.cost + ends.price[before] + network.leg_cost[before, stop] + per_km * detour_km
        completion = tables.second[taken, before] if tables.via[taken, before] == stop else tables.best[taken, before]
        if not cost + completion < 0 or (not exact and cost >= tables.cheapest[taken, before]):
            continue
        weight_kg, volume_m3 = label.weight_kg + network.weight_kg[before], label.volume_m3 + network.volume_m3[before]
        bit, km = network.bit[order, network.order[before]], label.km + leg_km
        served = bit != NONE and (label.memory >> bit) & 1 == 1
        too_much = weight_kg > network.most_kg or volume_m3 > network.most_m3
        if served or too_much or km + ends.direct_km[before] > ends.spare_km:
            continue
        memory = 1
        for place in range(network.neighbours.shape[1]):
            bit = network.bit[network.order[before], network.neighbours[order, place]]
            if bit != NONE:
                memory |= ((label.memory >> place) & 1) << bit
        new = tables.labels[used]
        new.cost, new.space, new.weight_kg, new.volume_m3 = cost, space, weight_kg, volume_m3
        new.km = km if ends.spare_km < np.inf else 0.0
        new.paid_kg, new.stop, new.memory, new.rest = label.paid_kg + network.paid_kg[before], before, memory, number
        work += _file(tables, used, exact)
        used += tables.bucket[taken, before] == used
    return used, work


@inline
def _file(tables: Tables, number: int, exact: bool) -> int:
    """Put a label at the head of its bucket, unless one there beats it; drop those that it beats. Return the work."""
    label, work = tables.labels[number], 0
    taken, stop, previous = int(label.space), label.stop, NONE
    other = tables.bucket[taken, stop]
    while other != NONE:
        rival, work = tables.labels[other], work + 1
        if _beats(rival, label, exact):
            return work
        if not _beats(label, rival, exact):
            previous = other
        elif previous == NONE:
            tables.bucket[taken, stop] = rival.sibling
        else:
            tables.labels[previous].sibling = rival.sibling
        other = rival.sibling
    label.sibling = tables.bucket[taken, stop]
    tables.bucket[taken, stop], tables.cheapest[taken, stop] = number, min(label.cost, tables.cheapest[taken, stop])
    return work


@inline
def _beaten_by_lighter(tables: Tables, number: int, exact: bool) -> tuple[bool, int]:
    """Tell whether a label at the same stop with less space taken beats this one, and the work of finding out."""
    label, work = tables.labels[number], 0
    for taken in range(int(label.space) - 1, 0, -1):
        other = tables.bucket[taken, label.stop] if tables.cheapest[taken, label.stop] <= label.cost else NONE
        while other != NONE:
            if _beats(tables.labels[other], label, exact):
                return True, work
            other, work = tables.labels[other].sibling, work + 1
    return False, work


@inline
def _beats(one: Records, other: Records, exact: bool) -> bool:
    """Tell whether whatever may come before another label may come before this one too, at no more cost."""
    if one.cost > other.cost:
        return False
    return not exact or (
        one.memory & ~other.memory == 0
        and one.paid_kg <= other.paid_kg
        and one.weight_kg <= other.weight_kg
        and one.volume_m3 <= other.volume_m3
        and one.space <= other.space
        and one.km <= other.km
    )
