"""From the queues to a plan with its true figures.

By default every operation is as early as it can be. To spare the warehouse, the last stage may instead be finished
late, towards each truck's loading, and its machines may be held idle to make room for that. Earlier stages stay early,
since work in progress costs nothing.
"""

from dffs.model import SLACK
from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.departures import schedule_departures
from dffs.search.compiled_model.evaluation import Tally
from dffs.search.compiled_model.machines import FloorArrays, time_operation, time_operation_backwards
from dffs.search.hybrid.scheduling.queues import Queues, is_head
from dffs.search.hybrid.scheduling.state import FrozenOperations, Shop
from dffs.search.hybrid.scheduling.waiting import arrival_h, note_finishes
from dffs.search.jit.datatypes import NONE
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.sorting import sort_by

SETTLING_WORK, STARTING_WORK = 8, 30
"""The work of one evaluation for each job, and the more if starts are chosen, against that of timing an operation."""


@step
def settle(
    problem: ProblemArrays, floor: FloorArrays, past: FrozenOperations, queues: Queues, shop: Shop, tally: Tally
) -> None:
    """Write the plan, and note its figures in the tallies. Its value includes the surcharge on full warehouses."""
    _write_times(floor, past, queues, shop)
    tallies, weights = shop.tallies[0], shop.weights[0]
    for late in range(1 + weights.finish_late):
        if late:
            _finish_late(problem, floor, past, queues, shop, tally)
        elif weights.finish_late:
            _hold_machines(problem, floor, queues, shop)
        tallies.cost, tallies.co2_kg, tallies.violation = schedule_departures(problem, floor, shop.plan, tally)
        queues.counts[0].work += len(shop.jobs) * (SETTLING_WORK + STARTING_WORK * problem.chooses_starts)
    surcharge = 0.0
    for job in range(len(shop.jobs)):
        factory = shop.plan.factory[job]
        rate = shop.factories[factory].storage_per_m3_h - problem.factories[factory].storage_cost_per_m3_h
        surcharge += rate * problem.jobs[job].volume_m3 * (tally.loaded_h[job] - shop.plan.end_h[job, -1])
    tallies.value = weights.cost * (tallies.cost + surcharge) + weights.co2 * tallies.co2_kg


@inline
def _write_times(floor: FloorArrays, past: FrozenOperations, queues: Queues, shop: Shop) -> None:
    plan, (jobs, _, stages) = shop.plan, floor.hours.shape
    for job in range(jobs):
        end_h = past.ready_h[job]
        for stage in range(stages):
            operation, begun = queues.nodes[job * stages + stage], past.begun[job, stage]
            times = 0, end_h, end_h
            if begun.machine != NONE:
                times = begun.machine, begun.start_h, begun.end_h
            elif operation.machine != NONE:
                calendar, free_h = queues.lines[operation.machine].calendar, queues.nodes[operation.previous].end_h
                start_h, end_h = time_operation(
                    floor.calendars, calendar, free_h, operation.setup_h, end_h, operation.hours
                )
                times = operation.machine - floor.stages[plan.factory[job], stage].first_machine, start_h, end_h
            plan.machine[job, stage], plan.start_h[job, stage], plan.end_h[job, stage] = times


@inline
def _hold_machines(problem: ProblemArrays, floor: FloorArrays, queues: Queues, shop: Shop) -> None:
    """Time the last stage batch by batch. A machine may wait for its job's batch, or truck, before it goes on."""
    plan, (_, factories, stages) = shop.plan, floor.hours.shape
    for truck in range(shop.tallies[0].trucks):
        note_finishes(queues, shop, truck)
        for batch in shop.batches[truck]:
            batch.unplaced = 0
    line, count = shop.order, 0
    for factory in range(factories):
        machines = floor.stages[factory, -1]
        for queue in queues.lines[machines.first_machine : machines.first_machine + machines.machines]:
            node, key_h = queues.nodes[queue.head].next, 0.0
            while node != queue.head:
                job = queues.nodes[node].job
                batch = shop.batches[shop.jobs[job].truck, factory]
                shop.keys[job] = key_h = max(key_h + SLACK, batch.finish_h)
                line[count], count, batch.unplaced, node = job, count + 1, batch.unplaced + 1, queues.nodes[node].next
    sort_by(line[:count], shop.keys)
    for job in line[:count]:
        operation, factory = queues.nodes[job * stages + stages - 1], plan.factory[job]
        earlier = queues.nodes[operation.previous]
        free_h = earlier.end_h
        if not is_head(queues, operation.previous):
            free_h, truck, position = plan.end_h[earlier.job, -1], shop.jobs[earlier.job].truck, 0
            while plan.pickups[truck, position] != factory:
                position += 1
            batch, wanted_h = shop.batches[truck, factory], arrival_h(problem, shop, truck, position)[0]
            if batch.unplaced == 0:
                hold_h = shop.factories[factory].hold_h + shop.jobs[earlier.job].hold_h
                free_h = max(
                    free_h, min(free_h + hold_h, max(wanted_h, batch.finish_h), problem.factories[factory].available_h)
                )
        calendar, ready_h = queues.lines[operation.machine].calendar, queues.nodes[operation.before].end_h
        plan.start_h[job, -1], plan.end_h[job, -1] = time_operation(
            floor.calendars, calendar, free_h, operation.setup_h, ready_h, operation.hours
        )
        batch = shop.batches[shop.jobs[job].truck, factory]
        batch.finish_h, batch.unplaced = max(batch.finish_h, plan.end_h[job, -1]), batch.unplaced - 1


@inline
def _finish_late(
    problem: ProblemArrays, floor: FloorArrays, past: FrozenOperations, queues: Queues, shop: Shop, tally: Tally
) -> None:
    """Move the last stage's operations as near to their loading as the next ones on their machines allow."""
    plan, (jobs, factories, stages) = shop.plan, floor.hours.shape
    for factory in range(factories):
        machines = floor.stages[factory, -1]
        for queue in queues.lines[machines.first_machine : machines.first_machine + machines.machines]:
            node, until_h = queues.nodes[queue.head].previous, problem.factories[factory].available_h
            while node != queue.head:
                operation = queues.nodes[node]
                job, node = operation.job, operation.previous
                due_h = max(min(until_h, tally.cleared_h[job]), plan.end_h[job, -1])
                until_h, start_h, end_h = time_operation_backwards(
                    floor.calendars, queue.calendar, due_h, operation.setup_h, operation.hours
                )
                if start_h > plan.start_h[job, -1] + SLACK:
                    plan.start_h[job, -1], plan.end_h[job, -1] = start_h, end_h
    for job in range(jobs):  # A last stage of no minutes may come at any time.
        if queues.nodes[job * stages + stages - 1].machine == NONE and past.begun[job, -1].machine == NONE:
            due_h = min(tally.cleared_h[job], problem.factories[plan.factory[job]].available_h)
            plan.start_h[job, -1] = plan.end_h[job, -1] = max(due_h, plan.end_h[job, -1])
