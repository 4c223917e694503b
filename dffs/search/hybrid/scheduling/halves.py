"""A timetable in two halves, which meet in the middle.

A tight timetable is decided by how its stages fill and drain. So half of a factory's jobs are dispatched forwards
from the start, and the others backwards from the end of its hours. A change to one half leaves the other as it is, and
the timetable fits if the halves overlap on no machine.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dffs.model import SLACK
from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.calendars import work_backwards
from dffs.search.compiled_model.machines import FloorArrays, changeover_h, time_operation
from dffs.search.hybrid.scheduling.moves import rank_stage
from dffs.search.hybrid.scheduling.queues import Queues
from dffs.search.hybrid.scheduling.state import FrozenOperations, Shop, WarmStart
from dffs.search.jit.datatypes import NONE, Floats, Ints, Records, record
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.sorting import sort_by

FORWARDS, BACKWARDS = 0, 1
CHANGEOVER_AVERSION = 0.5
"""An hour of changeover, against an hour of delay to the job, when a machine is chosen."""
MACHINE_WORK = 3
"""The work of joining a machine's halves, against that of timing an operation."""
MACHINE_SPAN_H = 1e6
"""Keeps unlike machines apart in one ranking."""

# How a half leaves a machine. Going backwards, hours are negative: free_h is minus the start of its first work.
EDGE = record("product", "free_h")
# early_h is how long before it is ready the half would start a job.
HALF = record("size", "early_h")
# The longest overlap on any machine, and a soft maximum that also feels those nearly as long.
OVERLAP = record(real="worst_h soft_h")


class Halves(NamedTuple):
    """Half 2 × factory goes forwards, and the next one backwards. Each lists its jobs from its own end inwards."""

    jobs: Ints  # [half, place]
    halves: Records  # HALF [half]
    edges: Records  # EDGE [direction, machine], and then both again as they were before the move
    overlaps: Records  # OVERLAP [factory]
    machine: Ints  # [stage, job]
    end_h: Floats  # [stage, job]
    reached_h: Floats  # [job], at the stage in hand
    line: NDArray[np.uint64]  # the jobs in the order of that stage; an unsigned index is quicker to use
    pairs: Ints  # [direction, machine]: machines of equal place are joined
    joined: Ints  # [machine]: the one that takes the queue which it has going backwards
    keys: Floats  # [machine]


def new_halves(floor: FloorArrays) -> Halves:
    (jobs, factories, stages), machines = floor.hours.shape, len(floor.machines)
    return Halves(
        jobs=np.empty((2 * factories, jobs + 1), np.int64),
        halves=np.zeros(2 * factories, HALF),
        edges=np.zeros((4, machines), EDGE),
        overlaps=np.zeros(factories, OVERLAP),
        machine=np.zeros((stages, jobs), np.int64),
        end_h=np.zeros((stages, jobs)),
        reached_h=np.zeros(jobs),
        line=np.zeros(jobs, np.uint64),
        pairs=np.tile(np.arange(machines), (2, 1)),
        joined=np.arange(machines),
        keys=np.zeros(machines),
    )


@step
def cut_in_half(queues: Queues, shop: Shop, state: Halves) -> None:
    """List the halves as the queues are now: each factory's later jobs go backwards."""
    rank_stage(queues, shop, len(shop.ranked) - 1)
    for factory in range(len(shop.factories)):
        jobs = shop.ranked[-1, shop.factories[factory].first : shop.factories[factory].end]
        for direction in FORWARDS, BACKWARDS:
            half = 2 * factory + direction
            state.halves[half].size = (len(jobs) + 1 - direction) // 2
            for place in range(state.halves[half].size):
                state.jobs[half, place] = jobs[-1 - place if direction == BACKWARDS else place]


@inline
def keeps_factories(state: Halves, factory: Ints) -> bool:
    """Tell whether every job is in a half of the factory given for it."""
    for half in range(len(state.halves)):
        for job in state.jobs[half, : state.halves[half].size]:
            if factory[job] != half // 2:
                return False
    return True


@inline
def write_hint(state: Halves, hint: WarmStart) -> None:
    """Note the machines and the order of halves that have been timed and joined."""
    for place in range(len(state.joined)):
        state.joined[state.pairs[BACKWARDS, place]] = state.pairs[FORWARDS, place]
    for half in range(len(state.halves)):
        for job in state.jobs[half, : state.halves[half].size]:
            hint.jobs[job].factory, hint.jobs[job].batch_h, hint.jobs[job].wanted_h = half // 2, 0.0, 0.0
            for stage in range(len(state.machine)):
                machine, hour = state.machine[stage, job], state.end_h[stage, job]
                if half % 2 == BACKWARDS:
                    machine, hour = state.joined[machine], MACHINE_SPAN_H - hour
                hint.machine[job, stage], hint.start_h[job, stage] = machine, hour


@step
def dispatch_half(
    problem: ProblemArrays, floor: FloorArrays, past: FrozenOperations, state: Halves, half: int, noted: bool
) -> int:
    """Time a half, and return the work done. Each operation's machine and end are kept only if they are `noted`.

    Each stage takes the jobs as they reach it, on the machine that ends them soonest.
    """
    factory, backwards, stages = half // 2, half % 2 == BACKWARDS, floor.hours.shape[2]
    line, edges, reached_h = state.line[: state.halves[half].size], state.edges[half % 2], state.reached_h
    closing_h, work = -problem.factories[factory].available_h, 0
    for place in range(len(line)):
        line[place] = state.jobs[half, place]
        reached_h[line[place]] = closing_h if backwards else past.ready_h[line[place]]
    ordered = True
    for turn in range(stages):
        stage = stages - 1 - turn if backwards else turn
        shop = floor.stages[factory, stage]
        first, end = shop.first_machine, shop.first_machine + shop.machines
        for number in range(first, end):
            before = past.machines[number]
            edges[number].product, edges[number].free_h = (
                (NONE, closing_h) if backwards else (before.product, before.free_h)
            )
        for place in range(1, 0 if ordered else len(line)):  # They are nearly in order, which suits an insertion sort.
            job, hole = line[place], place
            while hole > 0 and reached_h[line[hole - 1]] > reached_h[job]:
                line[hole] = line[hole - 1]
                hole -= 1
            line[hole] = job
        work_h, ordered = past.work_h[factory, stage], shop.machines == 1
        if shop.plain and shop.machines == 1 and not noted:  # The usual line needs no choices, and is timed most often.
            free_h = edges[first].free_h
            for job in line:
                if work_h[job] > 0:
                    free_h = reached_h[job] = max(free_h, reached_h[job]) + work_h[job]
                else:
                    ordered = False
            edges[first].free_h, work = free_h, work + len(line) // 2
            continue
        for job in line:
            if work_h[job] == 0:
                ordered = False
                continue
            if shop.plain:
                chosen, end_h = _soonest_machine(edges, first, end, reached_h[job], work_h[job])
            else:
                product = problem.jobs[job].product
                chosen, end_h = _best_machine(floor, edges, first, end, product, reached_h[job], work_h[job], backwards)
                edges[chosen].product = product
            edges[chosen].free_h = reached_h[job] = end_h
            if noted:
                state.machine[stage, job], state.end_h[stage, job] = chosen, end_h
        work += len(line) * (shop.machines + 1) * (1 if shop.plain else 4) // 2
    state.halves[half].early_h = -np.inf
    for job in line[: len(line) * backwards]:
        if past.ready_h[job] > problem.now_h:
            state.halves[half].early_h = max(state.halves[half].early_h, past.ready_h[job] + reached_h[job])
    return work


@inline
def _soonest_machine(edges: Records, first: int, end: int, ready_h: float, work_h: float) -> tuple[int, float]:
    """Choose among machines that are all alike. Of the idle ones, it is the last to be free."""
    chosen, least = first, np.inf
    for number in range(first, end):
        free_h = edges[np.uint64(number)].free_h
        score = (free_h if free_h > ready_h else ready_h) - SLACK * free_h
        chosen, least = number if score < least else chosen, score if score < least else least
    return chosen, max(edges[chosen].free_h, ready_h) + work_h


@inline
def _best_machine(
    floor: FloorArrays,
    edges: Records,
    first: int,
    end: int,
    product: int,
    ready_h: float,
    work_h: float,
    backwards: bool,
) -> tuple[int, float]:
    chosen, chosen_h, least = first, 0.0, np.inf
    for number in range(first, end):
        if floor.makes[number, product]:
            machine, edge = floor.machines[number], edges[number]
            before, after = (product, edge.product) if backwards and edge.product != NONE else (edge.product, product)
            setup_h, hours = changeover_h(floor, machine.factory, machine.stage, before, after), work_h * machine.pace
            if backwards:
                changed_h = work_backwards(floor.calendars, machine.calendar, -edge.free_h, setup_h)[0]
                end_h = -work_backwards(floor.calendars, machine.calendar, min(changed_h, -ready_h), hours)[0]
            else:
                end_h = time_operation(floor.calendars, machine.calendar, edge.free_h, setup_h, ready_h, hours)[1]
            score = end_h + CHANGEOVER_AVERSION * setup_h - SLACK * edge.free_h
            if score < least:
                chosen, chosen_h, least = number, end_h, score
    return chosen, chosen_h


@step
def join_halves(floor: FloorArrays, state: Halves, factory: int, softness_h: float) -> int:
    """Note a factory's overlap. Among like machines, the first to be free takes the queue that starts first."""
    worst_h = state.halves[2 * factory + BACKWARDS].early_h
    first = floor.stages[factory, 0].first_machine
    end = first
    for stage in range(floor.stages.shape[1]):
        start, end = end, end + floor.stages[factory, stage].machines
        for direction in range(2 * (end - start > 1)):
            for number in range(start, end):
                hour = state.edges[direction, number].free_h
                state.keys[number] = floor.machines[number].first_identical * MACHINE_SPAN_H + (
                    -hour if direction else hour
                )
            sort_by(state.pairs[direction, start:end], state.keys)
        for place in range(start, end):
            number = state.pairs[FORWARDS, place]
            head, tail = state.edges[FORWARDS, number], state.edges[BACKWARDS, state.pairs[BACKWARDS, place]]
            free_h = head.free_h
            if tail.product != NONE:
                setup_h = changeover_h(floor, factory, stage, head.product, tail.product)
                free_h = time_operation(floor.calendars, floor.machines[number].calendar, free_h, setup_h, free_h, 0.0)[
                    1
                ]
            state.keys[place] = free_h + tail.free_h
            worst_h = max(worst_h, state.keys[place])
    total = np.exp((state.halves[2 * factory + BACKWARDS].early_h - worst_h) / softness_h)
    for overlap_h in state.keys[first:end]:
        total += np.exp((overlap_h - worst_h) / softness_h)
    state.overlaps[factory].worst_h, state.overlaps[factory].soft_h = worst_h, worst_h + softness_h * np.log(total)
    return MACHINE_WORK * (end - first)
