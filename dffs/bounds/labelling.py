"""The labelling algorithm that finds the deliveries of least reduced cost, for one truck type and pickup sequence.

This is a shortest path problem with resource constraints: weight, volume and range. A label is the tail of a trip, from
some stop to the end. Labels are extended backwards, so that the load on each leg is known when it is costed. A label
remembers only the nearby orders that it has served, and may repeat others: the ng-route relaxation of Baldacci,
Mingozzi and Roberti. Labels are pruned by dominance and by completion bounds.

A stop's own cost includes hauling its load along the shortest path from the last pickup. A leg therefore charges the
load aboard only for the detour that it adds.
"""

from typing import NamedTuple

import numpy as np

from dffs.search.jit.datatypes import NONE, Floats, Ints, Records, record_of
from dffs.search.jit.decorators import inline, kernel

NEIGHBOUR_HEURISTIC, FULL_HEURISTIC, EXACT = range(3)
"""The pricing levels. Both heuristics keep one label in each bucket, and the first tries only the nearest stops."""

LABEL = record_of(
    [
        *((name, np.float64) for name in ("cost", "paid_kg", "weight_kg", "volume_m3", "steps", "km")),
        *((name, np.int32) for name in ("stop", "memory", "rest", "sibling")),
    ]
)
"""A label's reduced cost and resources. `memory` is a bit set over the ng-set of its stop's order, `rest` is the label
that it was extended from, and `sibling` is the next label in its bucket.
"""


class PricingGraph(NamedTuple):
    """The stops and the legs between them, for one truck type. Arrays are indexed by stop unless said otherwise.

    Attributes:
        leg_cost: [from, to], the cost of driving empty. It is infinite for a leg that need not be tried.
        order: The stop's consignment.
        paid_kg: The weight that is charged by the kg-km.
        steps: The capacity that the stop uses, in steps, and at least 1. No trip uses more than `max_steps`.
        ng_sets: [order, place], the orders that a label at this order remembers, itself first.
        ng_bit: [order, other order], the other's place in the order's ng-set, or NONE.
        nearby: [stop, place], the stops that the quickest heuristic tries in front of this one.
        min_kg_per_step: The least paid weight in a step, from which completion bounds estimate the load aboard.
    """

    leg_cost: Floats
    leg_km: Floats
    order: Ints
    paid_kg: Floats
    weight_kg: Floats
    volume_m3: Floats
    steps: Floats
    ng_sets: Ints
    ng_bit: Ints
    nearby: Ints
    max_steps: int
    max_kg: float
    max_m3: float
    per_kg_km: float
    min_kg_per_step: float


class NodeCosts(NamedTuple):
    """The costs that depend on the pickup sequence and the duals. Arrays are indexed by stop.

    Attributes:
        price: The reduced cost of making, hauling and unloading the stop's goods. It is infinite if that is impossible.
        first_cost: The cost of the trip up to this stop if it comes first, with `first_km` from the last pickup.
        last_cost: The cost of the way home if it comes last, with `last_km` to drive.
        direct_km: The shortest path to the stop from the last pickup.
        spare_km: What the pickups leave of the truck's range.
    """

    price: Floats
    first_cost: Floats
    first_km: Floats
    last_cost: Floats
    last_km: Floats
    direct_km: Floats
    spare_km: float


class LabelStore(NamedTuple):
    """The working memory of the labelling. The first five arrays are [capacity steps used, stop].

    Attributes:
        best: The completion bound: a lower bound on the cost of all that precedes the stop.
        second: The same bound for paths that do not arrive from `via`.
        via: The stop that precedes this one on the path of `best`.
        bucket: The first label in a linked list, or NONE.
        cheapest: The least cost of a label in the bucket.
        labels: The pool of labels.
        found: The label of the best trip that starts at each stop. `found_cost` is that trip's reduced cost.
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
def bound_completions(graph: PricingGraph, nodes: NodeCosts, store: LabelStore) -> None:
    """Compute the completion bounds `best`, `second` and `via` by dynamic programming.

    The paths are q-routes with 2-cycle elimination: they may repeat stops, but never turn straight back.
    """
    count, direct_km = len(nodes.price), nodes.direct_km
    for taken in range(graph.max_steps, 0, -1):
        per_km = graph.per_kg_km * graph.min_kg_per_step * taken
        best, second, via = store.best[taken], store.second[taken], store.via[taken]
        for stop in range(count):
            best[stop] = nodes.first_cost[stop] + per_km * nodes.first_km[stop]
            second[stop], via[stop] = np.inf, NONE
        for before in range(count):
            then = taken + int(graph.steps[before])
            if then > graph.max_steps or nodes.price[before] == np.inf:
                continue
            reached = nodes.price[before] + per_km * direct_km[before]
            by_best, by_second = reached + store.best[then, before], reached + store.second[then, before]
            came_from, leg_cost, leg_km = store.via[then, before], graph.leg_cost[before], graph.leg_km[before]
            for stop in range(count):  # Free of branches, so that it is vectorised.
                cost = (by_second if stop == came_from else by_best) + leg_cost[stop] + per_km * leg_km[stop]
                least, runner_up = best[stop], second[stop]
                better = cost < least
                loser = least if better else cost
                best[stop], via[stop] = cost if better else least, before if better else via[stop]
                second[stop] = loser if loser < runner_up else runner_up
        for stop in range(count):
            best[stop] -= per_km * direct_km[stop]
            second[stop] -= per_km * direct_km[stop]


@kernel
def find_trips(graph: PricingGraph, nodes: NodeCosts, store: LabelStore, level: int, effort: int) -> tuple[float, bool]:
    """Run the labelling, in order of capacity used, and record the best trip from each first stop in `found`.

    Returns:
        The least reduced cost per capacity step, or 0 if none is negative, and whether the search finished before the
            label pool or `effort` ran out.
    """
    labels, count, exact = store.labels, len(nodes.price), level == EXACT
    store.bucket[:], store.cheapest[:], store.found[:], store.found_cost[:] = NONE, np.inf, NONE, 0.0
    used, min_rate = 0, 0.0
    for stop in range(count):
        cost, steps = nodes.last_cost[stop] + nodes.price[stop], graph.steps[stop]
        if cost < np.inf and cost + store.best[int(steps), stop] < 0:
            label = labels[used]
            label.cost, label.steps, label.km = cost, steps, nodes.last_km[stop]
            label.weight_kg, label.volume_m3 = graph.weight_kg[stop], graph.volume_m3[stop]
            label.paid_kg, label.stop, label.memory, label.rest = graph.paid_kg[stop], stop, 1, NONE
            effort -= _insert(store, used, exact)
            used += 1
    for taken in range(1, graph.max_steps + 1):
        for stop in range(count):
            number = store.bucket[taken, stop]
            while number != NONE:
                if effort < 0 or used + count > len(labels):
                    return min_rate, False
                dominated, work = _dominated_by_lighter(store, number, exact)
                effort -= work
                if not dominated:
                    min_rate = min(min_rate, _close(graph, nodes, store, number) / labels[number].steps)
                    used, work = _extend(graph, nodes, store, number, used, level)
                    effort -= work
                number = labels[number].sibling
    return min_rate, True


@inline
def _close(graph: PricingGraph, nodes: NodeCosts, store: LabelStore, number: int) -> float:
    """Complete a label with the leg from the last pickup. Record the trip if it is a best, and return its cost."""
    label = store.labels[number]
    stop = label.stop
    if label.km + nodes.first_km[stop] > nodes.spare_km:
        return np.inf
    detour_km = nodes.first_km[stop] - nodes.direct_km[stop]
    cost = label.cost + nodes.first_cost[stop] + graph.per_kg_km * label.paid_kg * detour_km
    if cost < store.found_cost[stop]:
        store.found[stop], store.found_cost[stop] = number, cost
    return cost


@inline
def _extend(
    graph: PricingGraph, nodes: NodeCosts, store: LabelStore, number: int, used: int, level: int
) -> tuple[int, int]:
    """Extend a label by each stop that could lead to a negative cost. Return the labels in use and the work done."""
    label, exact = store.labels[number], level == EXACT
    work = tried = graph.nearby.shape[1] if level == NEIGHBOUR_HEURISTIC else len(nodes.price)
    stop, order, per_km = label.stop, graph.order[label.stop], graph.per_kg_km * label.paid_kg
    for candidate in range(tried):
        before = graph.nearby[stop, candidate] if level == NEIGHBOUR_HEURISTIC else candidate
        steps = label.steps + graph.steps[before]
        if steps >= graph.max_steps + 1:
            continue
        taken, leg_km = int(steps), graph.leg_km[before, stop]
        detour_km = nodes.direct_km[before] + leg_km - nodes.direct_km[stop]
        cost = label.cost + nodes.price[before] + graph.leg_cost[before, stop] + per_km * detour_km
        completion = store.second[taken, before] if store.via[taken, before] == stop else store.best[taken, before]
        if not cost + completion < 0 or (not exact and cost >= store.cheapest[taken, before]):
            continue
        weight_kg, volume_m3 = label.weight_kg + graph.weight_kg[before], label.volume_m3 + graph.volume_m3[before]
        ng_bit, km = graph.ng_bit[order, graph.order[before]], label.km + leg_km
        served = ng_bit != NONE and (label.memory >> ng_bit) & 1 == 1
        too_large = weight_kg > graph.max_kg or volume_m3 > graph.max_m3
        if served or too_large or km + nodes.direct_km[before] > nodes.spare_km:
            continue
        memory = 1
        for place in range(graph.ng_sets.shape[1]):
            ng_bit = graph.ng_bit[graph.order[before], graph.ng_sets[order, place]]
            if ng_bit != NONE:
                memory |= ((label.memory >> place) & 1) << ng_bit
        new = store.labels[used]
        new.cost, new.steps, new.weight_kg, new.volume_m3 = cost, steps, weight_kg, volume_m3
        new.km = km if nodes.spare_km < np.inf else 0.0
        new.paid_kg, new.stop, new.memory, new.rest = label.paid_kg + graph.paid_kg[before], before, memory, number
        work += _insert(store, used, exact)
        used += store.bucket[taken, before] == used
    return used, work


@inline
def _insert(store: LabelStore, number: int, exact: bool) -> int:
    """Put a label at the head of its bucket unless one there dominates it, and drop those that it dominates.

    Returns the number of labels compared, as a measure of the work done.
    """
    label, work = store.labels[number], 0
    taken, stop, previous = int(label.steps), label.stop, NONE
    other = store.bucket[taken, stop]
    while other != NONE:
        incumbent, work = store.labels[other], work + 1
        if _dominates(incumbent, label, exact):
            return work
        if not _dominates(label, incumbent, exact):
            previous = other
        elif previous == NONE:
            store.bucket[taken, stop] = incumbent.sibling
        else:
            store.labels[previous].sibling = incumbent.sibling
        other = incumbent.sibling
    label.sibling = store.bucket[taken, stop]
    store.bucket[taken, stop], store.cheapest[taken, stop] = number, min(label.cost, store.cheapest[taken, stop])
    return work


@inline
def _dominated_by_lighter(store: LabelStore, number: int, exact: bool) -> tuple[bool, int]:
    """Return whether a label at the same stop that uses fewer steps dominates this one, and the work done."""
    label, work = store.labels[number], 0
    for taken in range(int(label.steps) - 1, 0, -1):
        other = store.bucket[taken, label.stop] if store.cheapest[taken, label.stop] <= label.cost else NONE
        while other != NONE:
            if _dominates(store.labels[other], label, exact):
                return True, work
            other, work = store.labels[other].sibling, work + 1
    return False, work


@inline
def _dominates(one: Records, other: Records, exact: bool) -> bool:
    """Tell whether every extension of `other` is also open to `one`, at no more cost. Heuristics compare cost only."""
    if one.cost > other.cost:
        return False
    return not exact or (
        one.memory & ~other.memory == 0
        and one.paid_kg <= other.paid_kg
        and one.weight_kg <= other.weight_kg
        and one.volume_m3 <= other.volume_m3
        and one.steps <= other.steps
        and one.km <= other.km
    )
