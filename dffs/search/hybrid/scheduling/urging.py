"""Searching the order in which trucks get their goods, with the whole timetable dispatched afresh for each try.

Where gates close, a truck is on time or a night late. To save that night all its jobs must move at once, and others
must make room, which no move on the queues does.
"""

import numpy as np

from dffs.search.hybrid.routing.solution import RoutingSolution
from dffs.search.hybrid.scheduling.candidate import PERSISTENT_COST_SHARE
from dffs.search.hybrid.scheduling.state import CELLS
from dffs.search.hybrid.scheduling.timetable import Timetable, badness, rebuild
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import below, uniform

LOOKS = 0.0, 0.1, 0.2, 0.35, 0.6, 1.0, 2.0
"""How far dispatching may look ahead, in jobs for each machine."""
PULL_CHANCE, RIVAL_DRAWS = 0.75, 5
"""How often the costly truck goes sooner, rather than a rival later; and how many are drawn to find the nearest."""
LONGEST_STEP, STEP_RANGE = 0.2, 16.0
"""The most that a truck moves, as a share of the timetable's length; and that over the least."""


@inline
def urge_trucks(table: Timetable, draft: RoutingSolution, end: int) -> None:
    """Descend until the work reaches `end`, and leave the best timetable built."""
    shop, random = table.shop, table.random
    loads = shop.loads[: shop.tallies[0].trucks]
    # What the polish will mend anyway counts for less.
    _scale_prices(table, PERSISTENT_COST_SHARE)
    _choose_look_ahead(table, draft)
    rebuild(table, draft, table.empty_warm_start, False)
    least = _accept(table)
    while table.queues.counts[0].work < end and not table.halt[0]:
        truck = _costly_truck(table)
        step_h = CELLS * shop.weights[0].cell_h * LONGEST_STEP / STEP_RANGE ** uniform(random)
        if uniform(random) >= PULL_CHANCE:
            truck, step_h = _rival(table, truck), -step_h
        loads[truck].haste_h += step_h
        rebuild(table, draft, table.empty_warm_start, False)
        if badness(table) <= least:
            least = _accept(table)
        else:
            loads[truck].haste_h -= step_h
    _scale_prices(table, 1 / PERSISTENT_COST_SHARE)
    rebuild(table, draft, table.empty_warm_start, False)
    for load in loads:
        load.haste_h = 0.0


@inline
def _choose_look_ahead(table: Timetable, draft: RoutingSolution) -> None:
    """Jobs that go out of turn spare changeovers, and make trucks late."""
    weights, least, best = table.shop.weights[0], np.inf, 0
    for look in LOOKS:
        weights.look_ahead = int(look * len(table.queues.lines))
        rebuild(table, draft, table.empty_warm_start, False)
        if badness(table) < least:
            least, best = badness(table), weights.look_ahead
    weights.look_ahead = best


@step
def _scale_prices(table: Timetable, factor: float) -> None:
    weights = table.shop.weights[0]
    weights.changeover, weights.stretch = factor * weights.changeover, factor * weights.stretch
    for factory in table.shop.factories:
        factory.storage_per_m3_h *= factor


@step
def _accept(table: Timetable) -> float:
    for load in table.shop.loads:
        load.blame = max(load.waiting - load.least_waiting, 0.0) ** 2
    return badness(table)


@inline
def _costly_truck(table: Timetable) -> int:
    """Draw a truck, with a chance in proportion to its blame."""
    total, chosen = 0.0, 0
    for truck in range(table.shop.tallies[0].trucks):
        total += table.shop.loads[truck].blame
        if uniform(table.random) * total < table.shop.loads[truck].blame:
            chosen = truck
    return chosen


@inline
def _rival(table: Timetable, truck: int) -> int:
    """Return a truck that gets its goods shortly before this one, if one is drawn."""
    shop, chosen, nearest_h = table.shop, truck, 0.0
    own_h = shop.plan.trucks[truck].wanted_h - shop.loads[truck].haste_h
    for _ in range(RIVAL_DRAWS):
        other = below(table.random, shop.tallies[0].trucks)
        ahead_h = own_h - shop.plan.trucks[other].wanted_h + shop.loads[other].haste_h
        if ahead_h > 0 and (chosen == truck or ahead_h < nearest_h):
            chosen, nearest_h = other, ahead_h
    return chosen
