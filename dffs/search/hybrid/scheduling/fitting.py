"""Fitting the work into the factories' hours and their balance, by annealing the halves' jobs and their order."""

from typing import NamedTuple

import numpy as np

from dffs.model import SLACK
from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.machines import FloorArrays
from dffs.search.hybrid.scheduling.halves import BACKWARDS, FORWARDS, Halves, dispatch_half, join_halves
from dffs.search.hybrid.scheduling.sourcing import imbalance_h, resource, settle_sources
from dffs.search.hybrid.scheduling.state import FrozenOperations, Shop
from dffs.search.jit.datatypes import Ints, Records
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import Random, below, uniform

SWAP_CHANCE, TRANSFER_CHANCE = 0.5, 0.5
NEAR_CHANCE, NEAR_PLACES = 0.6, 6
"""How often a job that stays in its factory moves by a few places only."""
TIGHT_DRAWS, TIGHT_SOFTNESSES = 3, 2.0
"""How many jobs are drawn, at most, to find one in a factory that is so near to being the worst."""
SOURCING_WEIGHT, MOST_SOURCING = 0.02, 0.2
"""The mean operations of overlap that a typical routing decision is worth, and the most that any is."""
MOVE_WORK = 20
"""The work of drawing a move, against that of timing an operation."""


class Fit(NamedTuple):
    """The temperature and the softness of the maximum are in hours."""

    work: int
    temperature_h: float
    softness_h: float


@inline
def fit(
    problem: ProblemArrays,
    floor: FloorArrays,
    past: FrozenOperations,
    shop: Shop,
    state: Halves,
    effort: Fit,
    random: Random,
    halt: Ints,
) -> int:
    """Search until the timetable fits or the work is spent, and return the work done. It leaves the halves timed."""
    work = _time_all(problem, floor, past, state, effort.softness_h)
    worst_h, soft_h = _overlap(state.overlaps, effort.softness_h)
    off_balance_h, operation_h = imbalance_h(problem, shop), shop.weights[0].operation_h
    while max(worst_h, off_balance_h) > SLACK / 4 and work < effort.work and not halt[0]:
        work += MOVE_WORK
        source, origin, target, place, swap = _draw(state, soft_h - TIGHT_SOFTNESSES * effort.softness_h, random)
        here, there, job, sourcing = source // 2, target // 2, state.jobs[source, origin], 0.0
        if here != there:
            sourcing = resource(problem, floor, shop, job, there)
            if swap and sourcing < np.inf:
                sourcing += resource(problem, floor, shop, state.jobs[target, place], here)
        accepted = False
        if sourcing < np.inf and (source != target or origin != place):
            former = state.halves[source].early_h, state.halves[target].early_h
            was_here = state.overlaps[here].worst_h, state.overlaps[here].soft_h
            was_there = state.overlaps[there].worst_h, state.overlaps[there].soft_h
            _move(state, source, origin, target, place, swap)
            for number in range(1 + (source != target)):
                _copy_edges(floor, state, target if number else source, 0, 2)
                work += dispatch_half(problem, floor, past, state, target if number else source, False)
            for number in range(1 + (here != there)):
                work += join_halves(floor, state, there if number else here, effort.softness_h)
            trial = _overlap(state.overlaps, effort.softness_h)
            imbalance = imbalance_h(problem, shop) if here != there else off_balance_h
            sourcing = min(
                max(SOURCING_WEIGHT * sourcing / shop.weights[0].routing_scale, -MOST_SOURCING), MOST_SOURCING
            )
            change_h = (
                max(trial[1], -operation_h)
                - max(soft_h, -operation_h)
                + imbalance
                - off_balance_h
                + sourcing * operation_h
            )
            accepted = (
                change_h <= -effort.temperature_h * np.log(1 - uniform(random)) or max(trial[0], imbalance) <= SLACK / 4
            )
            if accepted:
                (worst_h, soft_h), off_balance_h = trial, imbalance
            else:
                _move(state, target, place, source, origin, swap)
                for number in range(1 + (source != target)):
                    _copy_edges(floor, state, target if number else source, 2, 0)
                state.halves[source].early_h, state.halves[target].early_h = former
                state.overlaps[here].worst_h, state.overlaps[here].soft_h = was_here
                state.overlaps[there].worst_h, state.overlaps[there].soft_h = was_there
        settle_sources(problem, floor, shop, accepted)
    return work + _time_all(problem, floor, past, state, effort.softness_h)


@step
def _time_all(
    problem: ProblemArrays, floor: FloorArrays, past: FrozenOperations, state: Halves, softness_h: float
) -> int:
    work = 0
    for half in range(len(state.halves)):
        work += dispatch_half(problem, floor, past, state, half, True)
        if half % 2 == BACKWARDS:
            work += join_halves(floor, state, half // 2, softness_h)
    return work


@inline
def _draw(state: Halves, tight_h: float, random: Random) -> tuple[int, int, int, int, bool]:
    """Return a job's half and place, the half and place that it goes to, and whether it swaps with the job there."""
    halves, source, origin = state.halves, 0, 0
    for _ in range(TIGHT_DRAWS):
        source, origin = 0, below(random, len(state.line))
        while origin >= halves[source].size:
            source, origin = source + 1, origin - halves[source].size
        if state.overlaps[source // 2].soft_h >= tight_h:
            break
    factory, factories, swap = source // 2, len(state.overlaps), uniform(random) < SWAP_CHANCE
    away = factories > 1 and uniform(random) < TRANSFER_CHANCE
    if away:
        factory = (factory + 1 + below(random, factories - 1)) % factories
    front, back = halves[2 * factory].size, halves[2 * factory + 1].size
    position = below(random, front + back)
    if not away and uniform(random) < NEAR_CHANCE:
        own = origin if source % 2 == FORWARDS else front + back - 1 - origin
        near = own + below(random, 2 * NEAR_PLACES + 1) - NEAR_PLACES
        position = near if 0 <= near < front + back else position
    target, place = (
        (2 * factory, position) if position < front or back == 0 else (2 * factory + 1, front + back - 1 - position)
    )
    if source != target and (not swap or front + back == 0):
        if away or halves[target].size <= halves[source].size + NEAR_PLACES:  # The halves stay about equal.
            return source, origin, target, place + below(random, 2) * (halves[target].size > 0), False
        swap = True
    return source, origin, target, place, swap


@step
def _move(state: Halves, source: int, origin: int, target: int, place: int, swap: bool) -> None:
    jobs, job = state.jobs, state.jobs[source, origin]
    if swap:
        jobs[source, origin] = jobs[target, place]
    else:
        state.halves[source].size -= 1
        for position in range(origin, state.halves[source].size):
            jobs[source, position] = jobs[source, position + 1]
        for position in range(state.halves[target].size, place, -1):
            jobs[target, position] = jobs[target, position - 1]
        state.halves[target].size += 1
    jobs[target, place] = job


@inline
def _copy_edges(floor: FloorArrays, state: Halves, half: int, source: int, target: int) -> None:
    first, last = floor.stages[half // 2, 0], floor.stages[half // 2, -1]
    for machine in range(first.first_machine, last.first_machine + last.machines):
        state.edges[target + half % 2, machine] = state.edges[source + half % 2, machine]


@inline
def _overlap(overlaps: Records, softness_h: float) -> tuple[float, float]:
    worst_h, total = -np.inf, 0.0
    for overlap in overlaps:
        worst_h = max(worst_h, overlap.worst_h)
    for overlap in overlaps:
        total += np.exp((overlap.soft_h - worst_h) / softness_h)
    return worst_h, worst_h + softness_h * np.log(total)
