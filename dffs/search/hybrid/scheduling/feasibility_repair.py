"""Feasibility repair: a search for a schedule that fits the factories' hours and their load balance.

It is simulated annealing, at a constant temperature, on the job lists of a bidirectional schedule. A move inserts a job
at another position or swaps two jobs, within a factory or between two. The objective is the soft maximum of the
overlaps plus the imbalance, in hours, so this is makespan minimisation for a distributed flow shop. Cost counts only
as a small bias against dear reassignments. The search stops as soon as the schedule fits.
"""

from typing import NamedTuple

import numpy as np

from dffs.model import SLACK
from dffs.search.hybrid.scheduling.bidirectional import (
    FORWARDS,
    SOFTNESS,
    BidirectionalSchedule,
    dispatch_all,
    dispatch_half,
    join_halves,
    total_overlap_h,
)
from dffs.search.hybrid.scheduling.reassignment import end_reassignments, imbalance_h, reassign_factory
from dffs.search.hybrid.scheduling.state import ScheduleState
from dffs.search.jit.datatypes import Records
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import below, uniform

SWAP_CHANCE, TRANSFER_CHANCE = 0.5, 0.5
"""How often a move is a swap, and how often it is between two factories, which is how their makespans are levelled."""
NEAR_CHANCE, NEAR_POSITIONS = 0.6, 6
"""How often a job that stays in its factory moves by a few positions only, and by how many at most. Such moves are
the likeliest to be accepted."""
CRITICAL_DRAWS, CRITICAL_MARGIN = 3, 2.0
"""How many jobs are drawn, at most, to find one in a critical factory: one whose overlap is within this many times
`SOFTNESS` of the whole plant's. Reordering any other factory hardly changes the objective."""
REASSIGNMENT_WEIGHT, MAX_REASSIGNMENT_BIAS = 0.02, 0.2
"""The mean operations of overlap that a reassignment counts as if it costs as much as a typical routing decision, and
the most that any counts as. Both are small, so that cost guides the search and does not keep it from fitting."""
MOVE_WORK = 20
"""The work units charged for drawing a move."""


class RepairMove(NamedTuple):
    """A job goes from one position in a half to another position, in the same half or in another."""

    from_half: int
    from_position: int
    to_half: int
    to_position: int
    swap: bool  # whether the job at the second position goes the other way


@inline
def repair_capacity(state: ScheduleState, schedule: BidirectionalSchedule, budget: int, temperature: float) -> None:
    """Search until the schedule fits, `budget` work units are spent or the run is halted.

    `temperature` is in mean operations. The halves are left recorded for `write_warm_start`. Reassignments are made in
    `state` too, whose sequences are then out of date until they are dispatched again.
    """
    operation_h, routing_scale = state.settings[0].mean_operation_h, state.settings[0].routing_scale
    temperature_h, margin_h = temperature * operation_h, CRITICAL_MARGIN * (SOFTNESS * operation_h)
    work = dispatch_all(state, schedule)
    (max_h, soft_max_h), unbalanced_h = total_overlap_h(state, schedule), imbalance_h(state)
    while max(max_h, unbalanced_h) > SLACK / 4 and work < budget and not state.halt[0]:
        work += MOVE_WORK
        move = draw_repair_move(state, schedule, soft_max_h - margin_h)
        added_value, accepted = reassign_jobs(state, schedule, move), False
        if added_value < np.inf and (move.from_half != move.to_half or move.from_position != move.to_position):
            work += apply_repair_move(state, schedule, move)
            new_max_h, new_soft_max_h = total_overlap_h(state, schedule)
            new_unbalanced_h = imbalance_h(state) if move.from_half // 2 != move.to_half // 2 else unbalanced_h
            bias = REASSIGNMENT_WEIGHT * added_value / routing_scale
            bias_h = min(max(bias, -MAX_REASSIGNMENT_BIAS), MAX_REASSIGNMENT_BIAS) * operation_h
            # A gap of more than a mean operation earns nothing, so that only the balance then counts.
            overlap_change_h = max(new_soft_max_h, -operation_h) - max(soft_max_h, -operation_h)
            change_h = overlap_change_h + new_unbalanced_h - unbalanced_h + bias_h
            threshold_h = -temperature_h * np.log(1 - uniform(state.random))
            accepted = change_h <= threshold_h or max(new_max_h, new_unbalanced_h) <= SLACK / 4
            if accepted:
                max_h, soft_max_h, unbalanced_h = new_max_h, new_soft_max_h, new_unbalanced_h
            else:
                undo_repair_move(state, schedule, move)
        end_reassignments(state, accepted)
    state.sequences.counts[0].work += work + dispatch_all(state, schedule)


@inline
def draw_repair_move(state: ScheduleState, schedule: BidirectionalSchedule, critical_h: float) -> RepairMove:
    """Draw a move, preferably of a job in a factory whose soft overlap is at least `critical_h`."""
    halves, random, from_half, from_position = schedule.halves, state.random, 0, 0
    for _ in range(CRITICAL_DRAWS):
        from_half, from_position = 0, below(random, len(state.jobs))
        while from_position >= halves[from_half].size:
            from_half, from_position = from_half + 1, from_position - halves[from_half].size
        if schedule.overlaps[from_half // 2].soft_max_h >= critical_h:
            break
    factory, factories, swap = from_half // 2, len(state.factories), uniform(random) < SWAP_CHANCE
    transfer = factories > 1 and uniform(random) < TRANSFER_CHANCE
    if transfer:
        factory = (factory + 1 + below(random, factories - 1)) % factories
    # A rank counts through a factory's jobs in the order of time: the forward half, then the backward one reversed.
    forward, jobs = halves[2 * factory].size, halves[2 * factory].size + halves[2 * factory + 1].size
    rank = below(random, jobs)
    if not transfer and uniform(random) < NEAR_CHANCE:
        own = from_position if from_half % 2 == FORWARDS else jobs - 1 - from_position
        near = own + below(random, 2 * NEAR_POSITIONS + 1) - NEAR_POSITIONS
        rank = near if 0 <= near < jobs else rank
    in_forward = rank < forward or forward == jobs
    to_half, to_position = (2 * factory, rank) if in_forward else (2 * factory + 1, jobs - 1 - rank)
    if from_half != to_half and (not swap or jobs == 0):
        # Within a factory an insertion becomes a swap if it would make the halves too unequal.
        swap = not transfer and halves[to_half].size > halves[from_half].size + NEAR_POSITIONS
        if not swap:
            to_position += below(random, 2) * (halves[to_half].size > 0)
    return RepairMove(from_half, from_position, to_half, to_position, swap)


@inline
def reassign_jobs(state: ScheduleState, schedule: BidirectionalSchedule, move: RepairMove) -> float:
    """Reassign the jobs that a move is about to take to another factory. Return the value added, or infinity."""
    here, there, value = move.from_half // 2, move.to_half // 2, 0.0
    if here != there:
        value = reassign_factory(state, schedule.jobs[move.from_half, move.from_position], there)
        if move.swap and value < np.inf:
            value += reassign_factory(state, schedule.jobs[move.to_half, move.to_position], here)
    return value


@inline
def apply_repair_move(state: ScheduleState, schedule: BidirectionalSchedule, move: RepairMove) -> int:
    """Make a move, dispatch and join only the one or two halves that it changes, and return the work units spent."""
    _move_in_lists(schedule, move.from_half, move.from_position, move.to_half, move.to_position, move.swap)
    work = 0
    for second in range(1 + (move.from_half != move.to_half)):
        half = move.to_half if second else move.from_half
        schedule.halves[half].old_too_early_h = schedule.halves[half].too_early_h
        _copy_frontier(state, half, schedule.frontiers, schedule.old_frontiers)
        work += dispatch_half(state, schedule, half, False)
    for second in range(1 + (move.from_half // 2 != move.to_half // 2)):
        factory = (move.to_half if second else move.from_half) // 2
        schedule.old_overlaps[factory] = schedule.overlaps[factory]
        work += join_halves(state, schedule, factory)
    return work


@inline
def undo_repair_move(state: ScheduleState, schedule: BidirectionalSchedule, move: RepairMove) -> None:
    """Take back `apply_repair_move`. The caller undoes the reassignments."""
    _move_in_lists(schedule, move.to_half, move.to_position, move.from_half, move.from_position, move.swap)
    for second in range(1 + (move.from_half != move.to_half)):
        half = move.to_half if second else move.from_half
        schedule.halves[half].too_early_h = schedule.halves[half].old_too_early_h
        _copy_frontier(state, half, schedule.old_frontiers, schedule.frontiers)
        schedule.overlaps[half // 2] = schedule.old_overlaps[half // 2]


@step
def _move_in_lists(
    schedule: BidirectionalSchedule, from_half: int, from_position: int, to_half: int, to_position: int, swap: bool
) -> None:
    jobs, job = schedule.jobs, schedule.jobs[from_half, from_position]
    if swap:
        jobs[from_half, from_position] = jobs[to_half, to_position]
    else:
        schedule.halves[from_half].size -= 1
        for position in range(from_position, schedule.halves[from_half].size):
            jobs[from_half, position] = jobs[from_half, position + 1]
        for position in range(schedule.halves[to_half].size, to_position, -1):
            jobs[to_half, position] = jobs[to_half, position - 1]
        schedule.halves[to_half].size += 1
    jobs[to_half, to_position] = job


@inline
def _copy_frontier(state: ScheduleState, half: int, source: Records, target: Records) -> None:
    """Copy how one half leaves its factory's machines from one array of frontiers to another."""
    first, last = state.floor.stages[half // 2, 0], state.floor.stages[half // 2, -1]
    for machine in range(first.first_machine, last.first_machine + last.machines):
        target[half % 2, machine] = source[half % 2, machine]
