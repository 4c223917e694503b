"""Bidirectional scheduling: a schedule that is built from both ends and meets in the middle.

Whether a tight flow shop fits its hours depends on how its stages fill at the start and drain at the end. So each
factory's jobs are split into two ordered lists, its *halves*. One is dispatched forwards from the start. The other is
dispatched backwards from the end of the available hours, last stage first. The schedule fits if the two halves
*overlap* on no machine. A change to one half leaves the other as it is, whereas in a schedule that is dispatched
forwards only it would upset everything after it, above all with parallel machines.

Going backwards, time is mirrored: every hour is stored negated, so that both directions can use the same rules.
`feasibility_repair` searches on this representation.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dffs.model import SLACK
from dffs.search.compiled_model.machines import FloorArrays, changeover_h, time_operation
from dffs.search.hybrid.scheduling.dispatching import assign_machine
from dffs.search.hybrid.scheduling.moves import rank_stage
from dffs.search.hybrid.scheduling.state import MACHINE_STATE, ScheduleState, WarmStart
from dffs.search.jit.datatypes import NONE, Floats, Ints, Records, record
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.sorting import sort_by

SETUP_WEIGHT = 0.5
"""When a machine is chosen, an hour of changeover counts as so many more hours of delay: it delays later jobs too."""
TIE_WEIGHT = -SLACK
"""Of machines that would complete an operation at the same time, this prefers the last to become free, which leaves
the least idle time behind."""
SOFTNESS = 0.2
"""The scale of the soft maximum of the overlaps, in mean operations. Overlaps within about this much of the largest
count too, so that the search is rewarded for shortening one of several that are equally bad."""
JOIN_WORK = 3
"""The work units charged for joining the halves on one machine."""

FORWARDS, BACKWARDS = 0, 1
FAR_H = 1e6
"""An hour beyond any schedule, which keeps groups apart in a sort key."""

HALF = record("size", "too_early_h old_too_early_h")
"""One of a factory's two lists.

size: how many jobs it has.
too_early_h: the most by which a backward half would start a job before it is released, or minus infinity.
old_too_early_h: the same before the present move.
"""

OVERLAP = record(real="max_h soft_max_h")
"""By how much a factory's halves overlap. It is negative if they leave a gap.

max_h: the largest overlap on any machine, or `too_early_h` if that is larger.
soft_max_h: the soft maximum (log-sum-exp) of the same figures.
"""


class BidirectionalSchedule(NamedTuple):
    """Every factory's two halves. The number of a half is `2 × factory + direction`."""

    jobs: Ints  # [half, position]: each half lists its jobs from its own end of the schedule towards the middle
    halves: Records  # HALF [half]
    frontiers: Records  # MACHINE_STATE [direction, machine]: how each half leaves the machines
    old_frontiers: Records  # the same before the present move
    overlaps: Records  # OVERLAP [factory]
    old_overlaps: Records  # the same before the present move
    pairs: Ints  # [direction, slot]: the forward and the backward sequence in one slot are joined on one machine
    machine: Ints  # [stage, job]: each operation's machine, if it was recorded
    end_h: Floats  # [stage, job]: its end in the time of its half, if it was recorded
    ready_h: Floats  # [job]: when it reaches the stage that is being dispatched
    waiting: NDArray[np.uint64]  # the jobs in the order of that stage; an unsigned index is quicker in Numba
    joined_to: Ints  # [machine]: scratch space for the machine that takes over its backward sequence
    machine_keys: Floats  # [machine]: scratch space for sorting and for overlaps


def new_bidirectional(floor: FloorArrays) -> BidirectionalSchedule:
    """Return an empty schedule with room for all the jobs in any half."""
    (jobs, factories, stages), machines = floor.hours.shape, len(floor.machines)
    return BidirectionalSchedule(
        jobs=np.empty((2 * factories, jobs + 1), np.int64),
        halves=np.zeros(2 * factories, HALF),
        frontiers=np.zeros((2, machines), MACHINE_STATE),
        old_frontiers=np.zeros((2, machines), MACHINE_STATE),
        overlaps=np.zeros(factories, OVERLAP),
        old_overlaps=np.zeros(factories, OVERLAP),
        pairs=np.tile(np.arange(machines), (2, 1)),
        machine=np.zeros((stages, jobs), np.int64),
        end_h=np.zeros((stages, jobs)),
        ready_h=np.zeros(jobs),
        waiting=np.zeros(jobs, np.uint64),
        joined_to=np.arange(machines),
        machine_keys=np.zeros(machines),
    )


@step
def split_sequences(state: ScheduleState, schedule: BidirectionalSchedule) -> None:
    """Fill the halves from the machine sequences: the jobs that a factory finishes later go backwards."""
    rank_stage(state, len(state.ranking) - 1)
    for factory in range(len(state.factories)):
        jobs = state.ranking[-1, state.factories[factory].first : state.factories[factory].end]
        for direction in FORWARDS, BACKWARDS:
            half = 2 * factory + direction
            schedule.halves[half].size = (len(jobs) + 1 - direction) // 2
            for position in range(schedule.halves[half].size):
                schedule.jobs[half, position] = jobs[-1 - position if direction == BACKWARDS else position]


@inline
def matches_factories(schedule: BidirectionalSchedule, job_factory: Ints) -> bool:
    """Tell whether every job is in a half of the factory given for it."""
    for half in range(len(schedule.halves)):
        for job in schedule.jobs[half, : schedule.halves[half].size]:
            if job_factory[job] != half // 2:
                return False
    return True


@inline
def write_warm_start(schedule: BidirectionalSchedule, warm_start: WarmStart) -> None:
    """Express a schedule that has been recorded and joined as a warm start that every job follows."""
    for slot in range(len(schedule.joined_to)):
        schedule.joined_to[schedule.pairs[BACKWARDS, slot]] = schedule.pairs[FORWARDS, slot]
    for half in range(len(schedule.halves)):
        for job in schedule.jobs[half, : schedule.halves[half].size]:
            entry = warm_start.jobs[job]
            entry.factory, entry.batch_h, entry.wanted_h = half // 2, 0.0, 0.0
            for stage in range(len(schedule.machine)):
                machine, hour = schedule.machine[stage, job], schedule.end_h[stage, job]
                if half % 2 == BACKWARDS:
                    machine, hour = schedule.joined_to[machine], FAR_H - hour
                warm_start.machine[job, stage], warm_start.start_h[job, stage] = machine, hour


@step
def dispatch_half(state: ScheduleState, schedule: BidirectionalSchedule, half: int, recording: bool) -> int:
    """Dispatch a half, which updates its frontiers and its `too_early_h`, and return the work units spent.

    Its first stage takes the jobs in the order of the list, and each later stage first come, first served. Every
    operation goes to the machine that completes it earliest. Its machine and end are kept only when `recording`.
    """
    problem, floor, frozen, stages = state.problem, state.floor, state.frozen, state.floor.hours.shape[2]
    factory, backwards, own = half // 2, half % 2 == BACKWARDS, schedule.halves[half]
    waiting, frontier, ready_h = schedule.waiting[: own.size], schedule.frontiers[half % 2], schedule.ready_h
    closing_h, work, in_order = -problem.factories[factory].available_h, 0, True
    for position in range(len(waiting)):
        waiting[position] = schedule.jobs[half, position]
        ready_h[waiting[position]] = closing_h if backwards else frozen.ready_h[waiting[position]]
    for turn in range(stages):
        stage = stages - 1 - turn if backwards else turn
        group = floor.stages[factory, stage]
        first, end = group.first_machine, group.first_machine + group.machines
        for machine in range(first, end):
            frontier[machine].product = NONE if backwards else frozen.machines[machine].product
            frontier[machine].free_h = closing_h if backwards else frozen.machines[machine].free_h
        for position in range(1, 0 if in_order else len(waiting)):  # An insertion sort: they are nearly in order.
            job, hole = waiting[position], position
            while hole > 0 and ready_h[waiting[hole - 1]] > ready_h[job]:
                waiting[hole] = waiting[hole - 1]
                hole -= 1
            waiting[hole] = job
        work_h, in_order = state.sequences.work_h[factory, stage], group.machines == 1
        if group.plain and group.machines == 1 and not recording:  # A fast path for the classical flow shop.
            free_h = frontier[first].free_h
            for job in waiting:
                if work_h[job] > 0:
                    free_h = ready_h[job] = max(free_h, ready_h[job]) + work_h[job]
                else:
                    in_order = False
            frontier[first].free_h, work = free_h, work + len(waiting) // 2
            continue
        for job in waiting:
            if work_h[job] == 0:
                in_order = False
                continue
            if group.plain:
                machine, ready_h[job] = _assign_identical_machine(frontier, first, end, ready_h[job], work_h[job])
            else:
                task, weights = (problem.jobs[job].product, ready_h[job], work_h[job]), (SETUP_WEIGHT, TIE_WEIGHT)
                machine, ready_h[job] = assign_machine(floor, frontier, (first, end), task, weights, backwards)
            if recording:
                schedule.machine[stage, job], schedule.end_h[stage, job] = machine, ready_h[job]
        work += len(waiting) * (group.machines + 1) * (1 if group.plain else 4) // 2
    own.too_early_h = -np.inf
    for job in waiting[: len(waiting) * backwards]:
        if frozen.ready_h[job] > problem.now_h:
            own.too_early_h = max(own.too_early_h, frozen.ready_h[job] + ready_h[job])
    return work


@inline
def _assign_identical_machine(
    frontier: Records, first: int, end: int, ready_h: float, work_h: float
) -> tuple[int, float]:
    """A fast path of `assign_machine` for identical machines without calendars or changeovers."""
    best, best_score = first, np.inf
    for machine in range(first, end):
        free_h = frontier[np.uint64(machine)].free_h
        score = (free_h if free_h > ready_h else ready_h) + TIE_WEIGHT * free_h
        best, best_score = machine if score < best_score else best, score if score < best_score else best_score
    frontier[best].free_h = end_h = max(frontier[best].free_h, ready_h) + work_h
    return best, end_h


@step
def join_halves(state: ScheduleState, schedule: BidirectionalSchedule, factory: int) -> int:
    """Pair a factory's forward and backward sequences, update its overlap, and return the work units spent.

    Among identical machines, the forward sequence that ends first is joined to the backward one that starts first,
    which makes the largest overlap least. An overlap includes the changeover at the joint.
    """
    floor, keys, softness_h = state.floor, schedule.machine_keys, SOFTNESS * state.settings[0].mean_operation_h
    max_h = too_early_h = schedule.halves[2 * factory + BACKWARDS].too_early_h
    first = end = floor.stages[factory, 0].first_machine
    for stage in range(floor.stages.shape[1]):
        start, end = end, end + floor.stages[factory, stage].machines
        for direction in range(2 * (end - start > 1)):
            for machine in range(start, end):
                hour = schedule.frontiers[direction, machine].free_h
                keys[machine] = floor.machines[machine].first_identical * FAR_H + (
                    -hour if direction == BACKWARDS else hour
                )
            sort_by(schedule.pairs[direction, start:end], keys)
        for slot in range(start, end):
            machine = schedule.pairs[FORWARDS, slot]
            forward = schedule.frontiers[FORWARDS, machine]
            backward, free_h = schedule.frontiers[BACKWARDS, schedule.pairs[BACKWARDS, slot]], forward.free_h
            if backward.product != NONE:
                setup_h = changeover_h(floor, factory, stage, forward.product, backward.product)
                calendar = floor.machines[machine].calendar
                free_h = time_operation(floor.calendars, calendar, free_h, setup_h, free_h, 0.0)[1]
            keys[slot] = free_h + backward.free_h
            max_h = max(max_h, keys[slot])
    total = np.exp((too_early_h - max_h) / softness_h)
    for overlap_h in keys[first:end]:
        total += np.exp((overlap_h - max_h) / softness_h)
    schedule.overlaps[factory].max_h, schedule.overlaps[factory].soft_max_h = max_h, max_h + softness_h * np.log(total)
    return JOIN_WORK * (end - first)


@inline
def total_overlap_h(state: ScheduleState, schedule: BidirectionalSchedule) -> tuple[float, float]:
    """Return the largest overlap in any factory, and the soft maximum over all of them."""
    max_h, total, softness_h = -np.inf, 0.0, SOFTNESS * state.settings[0].mean_operation_h
    for overlap in schedule.overlaps:
        max_h = max(max_h, overlap.max_h)
    for overlap in schedule.overlaps:
        total += np.exp((overlap.soft_max_h - max_h) / softness_h)
    return max_h, max_h + softness_h * np.log(total)


@step
def dispatch_all(state: ScheduleState, schedule: BidirectionalSchedule) -> int:
    """Dispatch, record and join every half from scratch, and return the work units spent."""
    work = 0
    for half in range(len(schedule.halves)):
        work += dispatch_half(state, schedule, half, True)
        if half % 2 == BACKWARDS:
            work += join_halves(state, schedule, half // 2)
    return work
