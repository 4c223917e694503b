"""A local search on the trucks' priorities, with the whole schedule dispatched afresh for each trial.

The swarm's polish runs it on plans that are late. The routes stay as they are, and only the schedule changes.

Where customers do not receive at night, a truck is either on time or a night late. To save that night all its jobs must
move at once, and others must make room, which no move on the machine sequences does. So this search works on the input
of the dispatching rule instead, which takes jobs in the order in which their trucks want them. Each truck has a
priority offset: its jobs are dispatched as if they were wanted so many hours sooner. A trial draws a truck that costs
much, and either raises its offset or lowers that of a truck just ahead of it. The change is kept unless the
`schedule_score` rises. The literature calls this problem-space search; giving priority to what the last schedule served
badly is the idea of squeaky wheel optimisation.
"""

import numpy as np

from dffs.search.hybrid.routing.solution import RoutingSolution
from dffs.search.hybrid.scheduling.candidate import PERSISTENT_COST_SHARE
from dffs.search.hybrid.scheduling.dispatching import build_schedule
from dffs.search.hybrid.scheduling.state import GRID_STEPS, ScheduleState
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import below, uniform

LOOK_AHEADS = 0.0, 0.1, 0.2, 0.35, 0.6, 1.0, 2.0
"""The look-aheads that are each tried once before the search, which then keeps the best.

A look-ahead is how many waiting jobs the dispatching rule scans for a shorter changeover, as a multiple of the plant's
number of machines. A long one saves changeovers but makes trucks late, and which matters more depends on the plan.
"""
ADVANCE_CHANCE = 0.75
"""How often the costly truck is advanced. Otherwise a truck ahead of it is put back, which helps all that it blocks."""
RIVAL_DRAWS = 5
"""How many trucks are drawn to find one that is shortly ahead. Drawing a few varies the choice."""
MAX_STEP_SHARE, STEP_RANGE = 0.2, 16.0
"""The largest change of an offset, as a share of `GRID_REACH` makespans, and its ratio to the smallest change.
Steps are drawn on a logarithmic scale, since it is not known how far a truck must move to find its customer open."""


@inline
def search_priorities(state: ScheduleState, routes: RoutingSolution, end_work: int) -> None:
    """Search until the count of work units reaches `end_work`, and leave the best schedule in `state`.

    The offsets are then reset to zero, so only that schedule carries the result.
    """
    loads = state.loads[: state.summary[0].trucks]
    # The final polish will mend most of the storage, changeovers and extension, so they count for less here.
    _scale_prices(state, PERSISTENT_COST_SHARE)
    look_ahead = _best_look_ahead(state, routes)
    score = build_schedule(state, routes, state.cold_start, look_ahead, False)
    _update_tardiness_weights(state)
    while state.sequences.counts[0].work < end_work and not state.halt[0]:
        score = try_priority_change(state, routes, look_ahead, score)
    _scale_prices(state, 1 / PERSISTENT_COST_SHARE)
    build_schedule(state, routes, state.cold_start, look_ahead, False)
    for load in loads:
        load.priority_offset_h = 0.0


@inline
def try_priority_change(state: ScheduleState, routes: RoutingSolution, look_ahead: float, score: float) -> float:
    """Change one truck's offset, and keep the change if the schedule scores no worse. Return the score that holds.

    A rejected change restores the offset only: the sequences stay those of the trial until they are dispatched again.
    """
    truck = _draw_costly_truck(state)
    step_h = GRID_STEPS * state.settings[0].grid_step_h * MAX_STEP_SHARE / STEP_RANGE ** uniform(state.random)
    if uniform(state.random) >= ADVANCE_CHANCE:
        truck, step_h = _draw_rival(state, truck), -step_h
    state.loads[truck].priority_offset_h += step_h
    trial_score = build_schedule(state, routes, state.cold_start, look_ahead, False)
    if trial_score <= score:
        _update_tardiness_weights(state)
        return trial_score
    state.loads[truck].priority_offset_h -= step_h
    return score


@inline
def _best_look_ahead(state: ScheduleState, routes: RoutingSolution) -> float:
    best, best_score = 0.0, np.inf
    for look_ahead in LOOK_AHEADS:
        score = build_schedule(state, routes, state.cold_start, look_ahead, False)
        if score < best_score:
            best, best_score = look_ahead, score
    return best


@step
def _scale_prices(state: ScheduleState, factor: float) -> None:
    """Multiply the prices of changeovers, extension and storage. Those of lateness and drivers' hours stay."""
    state.settings[0].changeover_per_h *= factor
    state.settings[0].extension_per_h *= factor
    for factory in state.factories:
        factory.storage_per_m3_h *= factor


@step
def _update_tardiness_weights(state: ScheduleState) -> None:
    """Weight each truck by the square of its avoidable delivery cost, so that the worst get most of the trials.

    That is its delivery cost beyond what it would be if its jobs had the machines to themselves.
    """
    for load in state.loads:
        load.tardiness_weight = max(load.delivery_cost - load.min_delivery_cost, 0.0) ** 2


@inline
def _draw_costly_truck(state: ScheduleState) -> int:
    """Draw a truck with a chance in proportion to its tardiness weight, by reservoir sampling."""
    total, chosen = 0.0, 0
    for truck in range(state.summary[0].trucks):
        total += state.loads[truck].tardiness_weight
        if uniform(state.random) * total < state.loads[truck].tardiness_weight:
            chosen = truck
    return chosen


@inline
def _draw_rival(state: ScheduleState, truck: int) -> int:
    """Return the nearest of a few random trucks that are dispatched ahead of this one, or itself if none is."""
    chosen, nearest_h = truck, 0.0
    own_h = state.plan.trucks[truck].wanted_h - state.loads[truck].priority_offset_h
    for _ in range(RIVAL_DRAWS):
        other = below(state.random, state.summary[0].trucks)
        ahead_h = own_h - state.plan.trucks[other].wanted_h + state.loads[other].priority_offset_h
        if ahead_h > 0 and (chosen == truck or ahead_h < nearest_h):
            chosen, nearest_h = other, ahead_h
    return chosen
