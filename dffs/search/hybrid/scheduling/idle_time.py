"""From machine sequences to a timed plan with its true figures: right shift and idle-time insertion.

In the sequences every operation is as early as it can be, so finished goods may wait long for their truck. Two timing
steps can shorten that wait without changing any sequence. Both work on the last stage only, since work in progress
costs nothing to keep.

- *Right shift* finishes each job as near to its loading as the next job on its machine allows.
- *Idle-time insertion* first keeps a machine idle for a limited time after its part of a batch, until the batch is
  complete and its truck is there. That delays the machine's later jobs, and so makes room for the right shift.

Both make a schedule longer and less dense, which a foreman dislikes. So `time_plan` uses them only if a warehouse needs
it, or if they save more than the cost tolerance.
"""

import numpy as np

from dffs.model import SLACK
from dffs.search.compiled_model.calendars import work_backwards
from dffs.search.compiled_model.delays import floor_buffer_h, has_delays
from dffs.search.compiled_model.departures import expected_delays, schedule_departures
from dffs.search.compiled_model.machines import time_operation_backwards
from dffs.search.compiled_model.stock import stored_m3
from dffs.search.hybrid.scheduling.delivery_cost import pickup_arrival_h, update_batch_finishes
from dffs.search.hybrid.scheduling.objective import is_over_capacity, update_makespans
from dffs.search.hybrid.scheduling.sequences import is_head, time_node
from dffs.search.hybrid.scheduling.state import ScheduleState, negligible_value, pickup_position
from dffs.search.jit.datatypes import NONE
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.sorting import sort_by

IDLE_LIMITS = 0.0, 0.5, 1.5, np.inf
"""The limits on a machine's idle time after a batch that are tried, in mean operations, from none to any."""
IDLE_STORAGE_TOLERANCES = 10
"""Idle time is tried only if storage still costs so many cost tolerances after a right shift. Each try is slow."""
FREE_MAKESPAN_GROWTH, MAKESPAN_GROWTH_PER_TOLERANCE = 0.05, 0.1
"""Timing may lengthen a factory's makespan by the first share for free. Each second share beyond that must save one
more cost tolerance, so that a factory does not work far longer for a small saving."""
EVALUATION_WORK, DEPARTURE_WORK = 8, 30
"""The work units charged for each job in an exact evaluation, and in addition if the trucks' starts are chosen."""

LEFT_SHIFTED, RIGHT_SHIFTED, BEST_IDLE_LIMITS = 0, 1, len(IDLE_LIMITS) + 1
"""The timing policies, in the order in which they are tried: everything early; right shift with each of IDLE_LIMITS
in turn, of which the first allows no idle time; and right shift with the limit that was best for each factory."""


@inline
def time_plan(state: ScheduleState) -> None:
    """Try the timing policies, and leave the plan timed and evaluated by the best.

    The least violation wins, and then the least value with the penalties on a schedule that is less compact.
    """
    settings, summary = state.settings[0], state.summary[0]
    update_makespans(state)
    policy = best = 0
    best_score = np.inf, np.inf
    for policy in range(BEST_IDLE_LIMITS + 1):
        penalty = settings.cost_tolerance * _apply_policy(state, policy) + makespan_penalty(state)
        score = summary.violation, summary.value + settings.cost_weight * penalty
        if score < best_score:
            best, best_score = policy, score
        storage, excess = _update_best_idle_limits(state, policy)
        tolerances = 1 if policy == LEFT_SHIFTED else IDLE_STORAGE_TOLERANCES
        good_enough = excess == 0 and storage <= tolerances * settings.cost_tolerance + negligible_value(state)
        if policy <= RIGHT_SHIFTED and (is_over_capacity(state) or good_enough):
            break
    if best != policy:
        _apply_policy(state, best)


@step
def makespan_penalty(state: ScheduleState) -> float:
    """Return the penalty, as a cost, on how much later the timed plan ends than its sequences could.

    It goes by the factory whose makespan has grown most. `update_makespans` must have been called.
    """
    settings, growth = state.settings[0], 0.0
    if not settings.right_shift:
        return 0.0
    for number in range(len(state.factories)):
        makespan_h = max(state.factories[number].makespan_h, settings.mean_operation_h)
        growth = max(growth, state.tally.factories[number].finish_h / makespan_h - 1 - FREE_MAKESPAN_GROWTH)
    return settings.cost_tolerance * growth / MAKESPAN_GROWTH_PER_TOLERANCE


@step
def _apply_policy(state: ScheduleState, policy: int) -> int:
    """Time and evaluate the plan by a policy. Return how many of the two timing steps it uses."""
    state.settings[0].right_shift, inserts_idle_time = policy != LEFT_SHIFTED, False
    for job in state.jobs:
        job.max_idle_h = 0.0
    for factory in state.factories:
        limit = factory.best_idle_limit if policy == BEST_IDLE_LIMITS else IDLE_LIMITS[max(policy - RIGHT_SHIFTED, 0)]
        factory.max_idle_h = limit * state.settings[0].mean_operation_h
        inserts_idle_time |= limit > 0
    evaluate_exactly(state)
    return int(policy != LEFT_SHIFTED) + int(inserts_idle_time)


@inline
def _update_best_idle_limits(state: ScheduleState, policy: int) -> tuple[float, float]:
    """Note the idle limit just tried for each factory where it is the best so far.

    Return the plan's storage cost, and a sum that is positive if any factory passes its hours or its warehouse.
    """
    problem, plan, total_storage, total_excess = state.problem, state.plan, 0.0, 0.0
    for number in range(len(problem.factories)):
        limits, used, factory = problem.factories[number], state.tally.factories[number], state.factories[number]
        m3_h = 0.0
        for job in range(len(problem.jobs)):
            if plan.factory[job] == number:
                m3_h += stored_m3(problem, plan, job) * (state.tally.loaded_h[job] - plan.end_h[job, -1])
        excess = max(used.finish_h - limits.available_h, used.peak_m3 - limits.warehouse_m3)
        excess, storage = excess if excess > SLACK else 0.0, m3_h * limits.storage_cost_per_m3_h
        better = (excess, storage) < (factory.best_excess, factory.best_storage)
        if policy <= RIGHT_SHIFTED or (policy < BEST_IDLE_LIMITS and better):
            factory.best_idle_limit = IDLE_LIMITS[max(policy - RIGHT_SHIFTED, 0)]
            factory.best_excess, factory.best_storage = excess, storage
        total_storage, total_excess = total_storage + storage, total_excess + excess
    return total_storage, total_excess


@step
def evaluate_exactly(state: ScheduleState) -> None:
    """Time the plan with the present idle limits, choose the trucks' starts, and put the true figures in the summary.

    With right shift the plan is evaluated twice: the first evaluation gives the loading times to shift towards.
    """
    problem, plan, summary, settings = state.problem, state.plan, state.summary[0], state.settings[0]
    _write_earliest_times(state)
    for second_pass in range(1 + settings.right_shift):
        if second_pass:
            _shift_right(state)
        elif settings.right_shift:
            _insert_idle_time(state)
        summary.cost, summary.co2_kg, summary.violation = schedule_departures(problem, state.floor, plan, state.tally)
        state.sequences.counts[0].work += len(state.jobs) * (EVALUATION_WORK + DEPARTURE_WORK * problem.chooses_starts)
    if has_delays(problem):
        summary.delay_late_h, summary.delay_cost = expected_delays(problem, plan, state.tally)
        state.sequences.counts[0].work += len(state.jobs) * DEPARTURE_WORK
    surcharge = summary.delay_cost + summary.delay_late_h * problem.late_cost_per_h
    for job in range(len(state.jobs)):
        factory = plan.factory[job]
        per_m3_h = state.factories[factory].storage_per_m3_h - problem.factories[factory].storage_cost_per_m3_h
        surcharge += per_m3_h * stored_m3(problem, plan, job) * (state.tally.loaded_h[job] - plan.end_h[job, -1])
    summary.value = settings.cost_weight * (summary.cost + surcharge) + settings.co2_weight * summary.co2_kg


@inline
def _write_earliest_times(state: ScheduleState) -> None:
    """Copy every operation's machine and times to the plan, from the sequences or from the frozen operations."""
    floor, plan, sequences = state.floor, state.plan, state.sequences
    jobs, _, stages = floor.hours.shape
    for job in range(jobs):
        end_h = state.frozen.ready_h[job]
        for stage in range(stages):
            operation, begun = sequences.nodes[job * stages + stage], state.frozen.begun[job, stage]
            times = 0, end_h, end_h
            if begun.machine != NONE:
                times = begun.machine, begun.start_h, begun.end_h
            elif operation.machine != NONE:
                calendar = sequences.machines[operation.machine].calendar
                free_h = sequences.nodes[operation.machine_pred].end_h
                start_h, end_h = time_node(floor, calendar, operation, free_h, end_h)
                times = operation.machine - floor.stages[plan.factory[job], stage].first_machine, start_h, end_h
            plan.machine[job, stage], plan.start_h[job, stage], plan.end_h[job, stage] = times


@inline
def _insert_idle_time(state: ScheduleState) -> None:
    """Time the last stage again, keeping a machine idle after a job until that job's batch can be loaded.

    Operations are timed in the order in which their batches finish, as far as the sequences allow. A machine waits
    only for a batch that is fully timed, for no longer than its idle limit, and not beyond the factory's hours.
    """
    floor, plan, sequences, nodes = state.floor, state.plan, state.sequences, state.sequences.nodes
    stages, count = floor.hours.shape[2], 0
    for truck in range(state.summary[0].trucks):
        update_batch_finishes(state, truck)
        for batch in state.batches[truck]:
            batch.untimed = 0
    for sequence in sequences.machines:
        node, key_h = nodes[sequence.head].machine_succ, 0.0
        while sequence.stage == stages - 1 and node != sequence.head:
            job, node = nodes[node].job, nodes[node].machine_succ
            batch = state.batches[state.jobs[job].truck, plan.factory[job]]
            state.sort_keys[job] = key_h = max(key_h + SLACK, batch.finish_h)
            state.job_list[count], count, batch.untimed = job, count + 1, batch.untimed + 1
    sort_by(state.job_list[:count], state.sort_keys)
    for job in state.job_list[:count]:
        operation, factory = nodes[job * stages + stages - 1], plan.factory[job]
        earlier = nodes[operation.machine_pred]
        free_h = earlier.end_h
        if not is_head(sequences, operation.machine_pred):
            free_h, truck = plan.end_h[earlier.job, -1], state.jobs[earlier.job].truck
            batch = state.batches[truck, factory]
            if batch.untimed == 0:
                arrival_h = pickup_arrival_h(state, truck, pickup_position(state, truck, factory))[0]
                max_idle_h = state.factories[factory].max_idle_h + state.jobs[earlier.job].max_idle_h
                closing_h = state.problem.factories[factory].available_h
                free_h = max(free_h, min(free_h + max_idle_h, max(arrival_h, batch.finish_h), closing_h))
        calendar, ready_h = sequences.machines[operation.machine].calendar, nodes[operation.job_pred].end_h
        start_h, end_h = time_node(floor, calendar, operation, free_h, ready_h)
        plan.start_h[job, -1], plan.end_h[job, -1] = start_h, end_h
        batch = state.batches[state.jobs[job].truck, factory]
        batch.finish_h, batch.untimed = max(batch.finish_h, end_h), batch.untimed - 1


@inline
def _shift_right(state: ScheduleState) -> None:
    """Move the last stage's operations towards their loading, from the end of each machine's sequence backwards.

    Where delays are expected, each stops short of its loading by the floor's buffer in the slowest scenario.
    """
    floor, plan, nodes, factories = state.floor, state.plan, state.sequences.nodes, state.problem.factories
    (jobs, _, stages), loaded_by_h = floor.hours.shape, state.tally.cleared_h
    for machine in range(len(floor.machines)):
        sequence = state.sequences.machines[machine]
        node, until_h = nodes[sequence.head].machine_pred, factories[floor.machines[machine].factory].available_h
        while sequence.stage == stages - 1 and node != sequence.head:
            operation = nodes[node]
            job, node = operation.job, operation.machine_pred
            buffer_h = floor_buffer_h(state.problem, state.problem.delays.scenarios[0], loaded_by_h[job])
            needed_h = work_backwards(floor.calendars, sequence.calendar, loaded_by_h[job], buffer_h)[0]
            due_h = max(min(until_h, needed_h), plan.end_h[job, -1])
            until_h, start_h, end_h = time_operation_backwards(
                floor.calendars, sequence.calendar, due_h, operation.setup_h, operation.duration_h
            )
            if start_h > plan.start_h[job, -1] + SLACK:
                plan.start_h[job, -1], plan.end_h[job, -1] = start_h, end_h
    for job in range(jobs):  # A last stage of zero minutes needs no machine, so it can take place at the loading.
        is_free = nodes[job * stages + stages - 1].machine == NONE and state.frozen.begun[job, -1].machine == NONE
        if is_free and stored_m3(state.problem, plan, job) > 0:
            buffer_h = floor_buffer_h(state.problem, state.problem.delays.scenarios[0], loaded_by_h[job])
            due_h = min(loaded_by_h[job] - buffer_h, factories[plan.factory[job]].available_h)
            plan.start_h[job, -1] = plan.end_h[job, -1] = max(due_h, plan.end_h[job, -1])
