"""A first timetable for a draft: its jobs dispatched in the order in which their trucks want them.

An earlier timetable may serve as a hint. Jobs that are still wanted in the same factory at about the same time then
keep their machines and their order, so the search goes on where it was.
"""

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.evaluation import Tally
from dffs.search.compiled_model.machines import FloorArrays, changeover_h, time_operation
from dffs.search.hybrid.routing.solution import RoutingSolution
from dffs.search.hybrid.scheduling.queues import Queues, chain, keep, place
from dffs.search.hybrid.scheduling.sourcing import book, haul
from dffs.search.hybrid.scheduling.state import CELLS, FrozenOperations, Shop, WarmStart
from dffs.search.hybrid.scheduling.waiting import arrival_h, least_waiting
from dffs.search.jit.datatypes import NONE, Ints, Records
from dffs.search.jit.decorators import inline
from dffs.search.jit.random_streams import Random, uniform
from dffs.search.jit.sorting import sort_by

NEAR_OPERATIONS = 4.0
"""A job follows its hint if its batch is wanted within so many mean operations of the hinted time."""
QUEUEING = 1.5
"""How many times its own hours a job is expected to take, from a stage to its finish."""
CHANGEOVER_AVERSION = 1.0
"""An hour of changeover, against an hour of delay to the job, when a machine is chosen."""
GATHERING_SHARE = 0.5
"""A job is taken out of turn for a changeover that is at most this share of the longest."""
BUILDING_WORK = 25
"""The work of dispatching an operation, against that of timing one."""


@inline
def build(
    problem: ProblemArrays,
    floor: FloorArrays,
    past: FrozenOperations,
    queues: Queues,
    shop: Shop,
    tally: Tally,
    draft: RoutingSolution,
    hint: WarmStart,
    random: Random,
) -> None:
    _list_trucks(problem, shop, draft)
    for factory in shop.factories:
        factory.busy_h = 0.0
    hinted = False
    for job in range(len(problem.jobs)):
        hinted |= hint.jobs[job].factory != NONE
    for truck in range(shop.tallies[0].trucks):
        _describe_load(problem, floor, shop, truck)
        shop.loads[truck].least_waiting = least_waiting(problem, shop, tally, truck, past.earliest_finish_h)
        for position in range(shop.plan.trucks[truck].pickup_count):
            _aim_batch(problem, past, shop, hint, truck, position, hinted, random)
    _empty_queues(problem, floor, past, queues, shop)
    finish_h = problem.now_h
    for stage in range(floor.hours.shape[2]):
        finish_h = max(finish_h, _dispatch_stage(floor, queues, shop, hint, stage, hinted))
    shop.weights[0].cell_h = 1.25 * max(finish_h, 1.0) / CELLS
    queues.counts[0].work += BUILDING_WORK * hint.machine.size


@inline
def _list_trucks(problem: ProblemArrays, shop: Shop, draft: RoutingSolution) -> None:
    plan, trucks = shop.plan, 0
    for truck in plan.trucks:
        truck.pickup_count = 0
    for stop in range(len(draft.stops)):
        packed = draft.stops[stop]
        if stop == 0 or packed.truck != draft.stops[stop - 1].truck:
            truck, trucks = plan.trucks[trucks], trucks + 1
            truck.kind, truck.first_stop, truck.started = packed.kind, stop, packed.started
            truck.wanted_h, truck.start_h = packed.wanted_h, packed.wanted_h if packed.started else 0.0
        truck = plan.trucks[trucks - 1]
        plan.stops[stop], truck.end_stop = packed.shipment, stop + 1
        for job in range(problem.shipments[packed.shipment].first_job, problem.shipments[packed.shipment].end_job):
            plan.factory[job] = plan.pickups[trucks - 1, draft.jobs[job].pickup] = draft.jobs[job].factory
            truck.pickup_count = max(truck.pickup_count, draft.jobs[job].pickup + 1)
    shop.tallies[0].trucks = trucks


@inline
def _describe_load(problem: ProblemArrays, floor: FloorArrays, shop: Shop, truck: int) -> None:
    load, trip = shop.loads[truck], shop.plan.trucks[truck]
    load.first = load.end = shop.loads[truck - 1].end if truck else 0
    load.weight_kg = load.km = load.kg_km = load.waiting = 0.0
    load.timed, load.remembered = problem.chooses_starts, 1
    for batch in shop.batches[truck]:
        batch.jobs, batch.weight_kg, batch.finish_h = 0, 0.0, 0.0
    here = problem.shipments[shop.plan.stops[trip.first_stop]].site
    for shipment in shop.plan.stops[trip.first_stop : trip.end_stop]:
        cargo = problem.shipments[shipment]
        load.km, here = load.km + problem.km[here, cargo.site], cargo.site
        load.weight_kg, load.kg_km = load.weight_kg + cargo.weight_kg, load.kg_km + load.km * cargo.weight_kg
        load.timed |= cargo.due_h < np.inf and problem.late_cost_per_h > 0
        for job in range(cargo.first_job, cargo.end_job):
            shop.cargo[load.end], shop.jobs[job].truck, load.end = job, truck, load.end + 1
            book(problem, floor, shop, job, 1)
    load.haulage = haul(problem, shop, truck)
    if load.timed:
        shop.trip_cost[truck, :] = np.nan


@inline
def _aim_batch(
    problem: ProblemArrays,
    past: FrozenOperations,
    shop: Shop,
    hint: WarmStart,
    truck: int,
    position: int,
    hinted: bool,
    random: Random,
) -> None:
    """Note the hour at which a batch's jobs should be finished, or NaN for those that follow their hints.

    Of batches that are wanted no sooner than the rest, those for a truck's first pickups lead: a truck that comes
    early to its next pickup loads each job as it is finished.
    """
    load, trip, factory = shop.loads[truck], shop.plan.trucks[truck], shop.plan.pickups[truck, position]
    near_h, jobs = NEAR_OPERATIONS * shop.weights[0].operation_h, shop.cargo[load.first : load.end]
    wanted_h = trip.wanted_h + arrival_h(problem, shop, truck, position)[1]
    target_h = wanted_h if position == trip.pickup_count - 1 else wanted_h * (position + 1) / (trip.pickup_count + 1)
    target_h, known, mean_h, more_urgent = target_h - load.haste_h, 0, 0.0, False
    for job in jobs:
        if shop.plan.factory[job] == factory == hint.jobs[job].factory:
            known, mean_h = known + 1, mean_h + hint.jobs[job].batch_h
            more_urgent |= trip.wanted_h < hint.jobs[job].wanted_h - near_h
    if known:
        mean_h, target_h = mean_h / known, np.inf
        for job in jobs:
            mate = shop.plan.factory[job] == factory == hint.jobs[job].factory
            if mate and abs(hint.jobs[job].batch_h - mean_h) < abs(target_h - mean_h):
                target_h = hint.jobs[job].batch_h
        target_h = min(target_h, wanted_h) if more_urgent else target_h
    jitter_h = 1e-4 * uniform(random)
    for job in jobs:
        if shop.plan.factory[job] == factory:
            follows = hint.jobs[job].factory == factory and abs(hint.jobs[job].batch_h - target_h) <= near_h
            # Within a batch the slowest to finish go first, so that all end together.
            shop.target_h[job] = (
                np.nan if follows else target_h + jitter_h - 1e-9 * past.earliest_finish_h[job, factory] * (not hinted)
            )


@inline
def _empty_queues(
    problem: ProblemArrays, floor: FloorArrays, past: FrozenOperations, queues: Queues, shop: Shop
) -> None:
    jobs, _, stages = floor.hours.shape
    for job in range(jobs):
        for operation in queues.nodes[job * stages : (job + 1) * stages]:
            operation.job, operation.product, operation.machine, operation.setup_h = (
                job,
                problem.jobs[job].product,
                NONE,
                0.0,
            )
        source, factory = queues.nodes[queues.first_source + job], shop.plan.factory[job]
        source.machine, source.end_h = NONE, past.ready_h[job]
        chain(queues, job, past.work_h[factory, :, job], problem.factories[factory].available_h)
    for machine in range(len(queues.lines)):
        node = queues.lines[machine].head
        head = queues.nodes[node]
        head.previous, head.next, head.machine = node, node, machine
        head.product, head.end_h = past.machines[machine].product, past.machines[machine].free_h
    queues.totals[0].changeover_h = queues.totals[0].sourcing = 0.0


@inline
def _gather(floor: FloorArrays, queues: Queues, shop: Shop, line: Ints, last: Records) -> bool:
    """Bring the job that best follows an operation on its machine to the head of the line. Tell if there is one."""
    machine, stages = floor.machines[last.machine], floor.hours.shape[2]
    least_h, longest_h, chosen = np.inf, 0.0, NONE
    for turn in range(min(shop.weights[0].look_ahead, len(line))):
        job = line[turn]
        operation = queues.nodes[job * stages + machine.stage]
        if shop.plan.factory[job] == machine.factory and floor.makes[last.machine, operation.product]:
            setup_h = changeover_h(floor, machine.factory, machine.stage, last.product, operation.product)
            longest_h, ready = max(longest_h, setup_h), queues.nodes[operation.before].end_h <= last.end_h + setup_h
            if setup_h < least_h and ready and not np.isnan(shop.target_h[job]):
                least_h, chosen = setup_h, turn
    if least_h > GATHERING_SHARE * longest_h or longest_h == 0:
        return False
    for turn in range(chosen, 0, -1):
        line[turn], line[turn - 1] = line[turn - 1], line[turn]
    return True


@inline
def _dispatch_stage(floor: FloorArrays, queues: Queues, shop: Shop, hint: WarmStart, stage: int, hinted: bool) -> float:
    """Queue a stage's operations and return when the last one ends. Without a hint, later stages go by arrival."""
    jobs, _, stages = floor.hours.shape
    line, count, finish_h = shop.ranked[stage], 0, 0.0
    for job in range(jobs):
        before = queues.nodes[job * stages + stage].before
        if before == NONE:
            continue
        key_h, first = shop.target_h[job], before >= queues.first_source
        if np.isnan(key_h):
            key_h = hint.start_h[job, stage]
        elif hinted:
            for later in range(stage, stages):
                key_h -= QUEUEING * floor.hours[job, shop.plan.factory[job], later]
        ready_h = queues.nodes[before].end_h
        shop.keys[job] = key_h if first else max(key_h, ready_h) if hinted else ready_h
        line[count], count = job, count + 1
    sort_by(line[:count], shop.keys)
    kept = NONE
    for turn in range(count):
        job = line[turn]
        node, factory = job * stages + stage, shop.plan.factory[job]
        operation, machines = queues.nodes[node], floor.stages[factory, stage]
        first, end = machines.first_machine, machines.first_machine + machines.machines
        kept = hint.machine[job, stage] if np.isnan(shop.target_h[job]) else kept
        if first <= kept < end and floor.makes[kept, operation.product]:
            first, end = kept, kept + 1
        least, anchor, chosen_h = np.inf, NONE, 0.0
        for number in range(first, end):
            if floor.makes[number, operation.product]:
                machine, last = floor.machines[number], queues.nodes[queues.lines[number].head].previous
                free_h, setup_h = (
                    queues.nodes[last].end_h,
                    changeover_h(floor, factory, stage, queues.nodes[last].product, operation.product),
                )
                hours, ready_h = floor.hours[job, factory, stage] * machine.pace, queues.nodes[operation.before].end_h
                end_h = time_operation(floor.calendars, machine.calendar, free_h, setup_h, ready_h, hours)[1]
                score = end_h + CHANGEOVER_AVERSION * setup_h + 1e-6 * free_h
                if score < least:
                    least, anchor, chosen_h = score, last, end_h
        place(floor, queues, node, anchor)
        keep(queues)
        operation.end_h, finish_h = chosen_h, max(finish_h, chosen_h)
        gathers = machines.changes_over and _gather(floor, queues, shop, line[turn + 1 : count], operation)
        kept = operation.machine if gathers else NONE
    for job in range(jobs):
        line[job] = job
    return finish_h
