"""A first schedule for given routes, by list scheduling.

The first stage takes the jobs in the order in which their trucks want them, which is the earliest-due-date rule. Later
stages take them first come, first served. Each operation goes to the machine that would complete it earliest, with a
penalty on the changeover. After that, a look-ahead may bring forward a job that needs a much shorter changeover on the
same machine, so that like products form campaigns.

An earlier schedule may serve as a warm start. Jobs that are still wanted in the same factory at about the same time
then keep their machines and their order, so that the search goes on from where it was although the routes have changed.
"""

import numpy as np

from dffs.search.compiled_model.calendars import work_backwards
from dffs.search.compiled_model.machines import FloorArrays, changeover_h, time_operation
from dffs.search.hybrid.routing.solution import RoutingSolution
from dffs.search.hybrid.scheduling.delivery_cost import min_delivery_cost, pickup_arrival_h
from dffs.search.hybrid.scheduling.objective import evaluate_schedule, schedule_score, update_makespans
from dffs.search.hybrid.scheduling.reassignment import count_job, haulage_value, set_stock
from dffs.search.hybrid.scheduling.sequences import commit, insert_after, link_job
from dffs.search.hybrid.scheduling.state import GRID_STEPS, ScheduleState, WarmStart, earliest_finish_h
from dffs.search.jit.datatypes import NONE, Ints, Records
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import uniform
from dffs.search.jit.sorting import sort_by

WARM_START_WINDOW = 4.0
"""A job follows the warm start if its batch is due within so many mean operations of when it was finished there.
Farther off, its old position would make its new truck wait."""
FLOW_ALLOWANCE = 1.5
"""A job's expected time from a stage to its finish, over its remaining processing time. The excess is for queueing.
It turns a due date into a start, by which the job is merged with those that follow the warm start."""
SETUP_WEIGHT = 1.0
"""When a machine is chosen, an hour of changeover counts as so many more hours of delay: it delays later jobs too."""
TIE_WEIGHT = 1e-6
"""Of machines that would complete an operation at the same time, this prefers the one that has been free longest."""
SHORT_SETUP_SHARE = 0.5
"""The look-ahead takes a job out of turn only if its changeover is at most this share of the longest one in view.
A smaller saving is not worth delaying more urgent jobs."""
GRID_REACH = 1.25
"""The grid of cached trip costs covers so many times the dispatched makespan, since a search may end jobs later."""
DISPATCH_WORK = 25
"""The work units charged for dispatching an operation."""


@step
def build_schedule(
    state: ScheduleState, routes: RoutingSolution, warm_start: WarmStart, look_ahead: float, is_reference: bool
) -> float:
    """Replace the schedule by one dispatched for these routes, evaluate it, and return its `schedule_score`.

    `look_ahead` is how many waiting jobs are searched for a shorter changeover, for each machine of the plant. If
    `is_reference`, this schedule's makespans become those beyond which later ones count as extended.
    """
    floor, sequences = state.floor, state.sequences
    _unpack_routes(state, routes)
    if state.problem.has_stock:
        _unpack_stock(state, routes)
    for factory in state.factories:
        factory.busy_h = 0.0
    is_warm = False
    for earlier in warm_start.jobs:
        is_warm |= earlier.factory != NONE
    for truck in range(state.summary[0].trucks):
        _describe_load(state, truck)
        for position in range(state.plan.trucks[truck].pickup_count):
            _set_targets(state, warm_start, truck, position, is_warm)
    _clear_sequences(state)
    makespan_h, window = state.problem.now_h, int(look_ahead * len(floor.machines))
    for stage in range(floor.hours.shape[2]):
        makespan_h = max(makespan_h, _dispatch_stage(state, warm_start, stage, is_warm, window))
    state.settings[0].grid_step_h = GRID_REACH * max(makespan_h, 1.0) / GRID_STEPS
    sequences.counts[0].work += DISPATCH_WORK * warm_start.machine.size
    if is_reference:
        update_makespans(state)
        for machine in range(len(floor.machines)):
            number = floor.machines[machine].factory
            slack_h = state.problem.factories[number].available_h - state.factories[number].makespan_h
            sequences.machines[machine].slack_h = max(slack_h, 0.0)
    evaluate_schedule(state)
    return schedule_score(state)


@inline
def _unpack_routes(state: ScheduleState, routes: RoutingSolution) -> None:
    """Copy the routes' trucks, stops, pickups and factories into the plan."""
    plan, trucks = state.plan, 0
    for truck in plan.trucks:
        truck.pickup_count = 0
    for stop in range(len(routes.stops)):
        packed = routes.stops[stop]
        if stop == 0 or packed.truck != routes.stops[stop - 1].truck:
            truck, trucks = plan.trucks[trucks], trucks + 1
            truck.kind, truck.first_stop, truck.started = packed.kind, stop, packed.started
            truck.wanted_h, truck.start_h = packed.wanted_h, packed.wanted_h if packed.started else 0.0
        truck, shipment = plan.trucks[trucks - 1], state.problem.shipments[packed.shipment]
        plan.stops[stop], truck.end_stop = packed.shipment, stop + 1
        for job in range(shipment.first_job, shipment.end_job):
            plan.factory[job] = plan.pickups[trucks - 1, routes.jobs[job].pickup] = routes.jobs[job].factory
            truck.pickup_count = max(truck.pickup_count, routes.jobs[job].pickup + 1)
    state.summary[0].trucks = trucks


@step
def _unpack_stock(state: ScheduleState, routes: RoutingSolution) -> None:
    """Give each job the stock that the routes do, and count what is left."""
    problem = state.problem
    for item in problem.jobs:
        for factory in range(len(state.factories)):
            state.stock_left[factory, item.product] = problem.stock[factory, item.product].units
    for job in range(len(problem.jobs)):
        set_stock(state, job, routes.jobs[job].from_stock)
        state.stock_left[routes.jobs[job].factory, problem.jobs[job].product] -= routes.jobs[job].from_stock


@inline
def _describe_load(state: ScheduleState, truck: int) -> None:
    """Fill in a truck's load and batches, and empty its cache of trip costs. Trucks must be taken in order."""
    problem, plan, load, trip = state.problem, state.plan, state.loads[truck], state.plan.trucks[truck]
    load.first = load.end = state.loads[truck - 1].end if truck else 0
    load.km = load.kg_km = load.delivery_cost = 0.0
    load.time_dependent, load.cache_valid = problem.chooses_starts, 1
    for batch in state.batches[truck]:
        batch.jobs, batch.weight_kg, batch.finish_h = 0, 0.0, 0.0
    here = problem.shipments[plan.stops[trip.first_stop]].site
    for number in plan.stops[trip.first_stop : trip.end_stop]:
        shipment = problem.shipments[number]
        load.km, here = load.km + problem.km[here, shipment.site], shipment.site
        load.kg_km += load.km * shipment.weight_kg
        load.time_dependent |= shipment.due_h < np.inf and problem.late_cost_per_h > 0
        for job in range(shipment.first_job, shipment.end_job):
            state.cargo[load.end], state.jobs[job].truck, load.end = job, truck, load.end + 1
            count_job(state, job, 1)
    load.haulage, load.min_delivery_cost = haulage_value(state, truck), min_delivery_cost(state, truck)
    if load.time_dependent:
        state.trip_costs[truck, :] = np.nan


@inline
def _set_targets(state: ScheduleState, warm_start: WarmStart, truck: int, position: int, is_warm: bool) -> None:
    """Set the due date of each job of a batch, or NaN for those that follow the warm start.

    A batch is due when its truck wants to reach the factory. Those for pickups before the last are due sooner, because
    a truck that comes early to its next pickup loads each job there as it is finished, which saves storage.

    If the warm start has some of the jobs in this factory, the batch is instead due when the most central of them was
    finished there, unless the truck has become much more urgent than theirs were.
    """
    plan, load, earlier = state.plan, state.loads[truck], warm_start.jobs
    trip, factory, jobs = plan.trucks[truck], plan.pickups[truck, position], state.cargo[load.first : load.end]
    window_h = WARM_START_WINDOW * state.settings[0].mean_operation_h
    wanted_h = trip.wanted_h + pickup_arrival_h(state, truck, position)[1]
    target_h = wanted_h if position == trip.pickup_count - 1 else wanted_h * (position + 1) / (trip.pickup_count + 1)
    target_h, known, sum_h, more_urgent = target_h - load.priority_offset_h, 0, 0.0, False
    for job in jobs:
        if plan.factory[job] == factory == earlier[job].factory:
            known, sum_h = known + 1, sum_h + earlier[job].batch_h
            more_urgent |= trip.wanted_h < earlier[job].wanted_h - window_h
    if known:
        mean_h, target_h = sum_h / known, np.inf
        for job in jobs:
            is_known = plan.factory[job] == factory == earlier[job].factory
            if is_known and abs(earlier[job].batch_h - mean_h) < abs(target_h - mean_h):
                target_h = earlier[job].batch_h
        target_h = min(target_h, wanted_h) if more_urgent else target_h
    jitter_h = 1e-4 * uniform(state.random)  # It breaks ties between batches without mixing their jobs.
    for job in jobs:
        if plan.factory[job] == factory:
            follows = earlier[job].factory == factory and abs(earlier[job].batch_h - target_h) <= window_h
            # Within a batch the longest job goes first, so that all end at about the same time.
            precedence_h = 1e-9 * earliest_finish_h(state, job) * (not is_warm)
            state.target_h[job] = np.nan if follows else target_h + jitter_h - precedence_h


@inline
def _clear_sequences(state: ScheduleState) -> None:
    """Empty every machine, and chain each job's operations for the factory that makes it."""
    problem, frozen, sequences = state.problem, state.frozen, state.sequences
    jobs, _, stages = state.floor.hours.shape
    for job in range(jobs):
        for operation in sequences.nodes[job * stages : (job + 1) * stages]:
            operation.job, operation.product = job, problem.jobs[job].product
            operation.machine, operation.setup_h = NONE, 0.0
        source, factory = sequences.nodes[sequences.first_source + job], state.plan.factory[job]
        source.machine, source.end_h = NONE, frozen.ready_h[job]
        link_job(sequences, job, factory, problem.factories[factory].available_h)
    for machine in range(len(sequences.machines)):
        node, state.frontier[machine] = sequences.machines[machine].head, frozen.machines[machine]
        head = sequences.nodes[node]
        head.machine_pred, head.machine_succ, head.machine = node, node, machine
        head.product, head.end_h = frozen.machines[machine].product, frozen.machines[machine].free_h
    sequences.totals[0].changeover_h = sequences.totals[0].reassignment_value = 0.0


@inline
def _dispatch_stage(state: ScheduleState, warm_start: WarmStart, stage: int, is_warm: bool, window: int) -> float:
    """Sequence one stage of every factory, and return when its last operation ends."""
    floor, sequences, nodes = state.floor, state.sequences, state.sequences.nodes
    jobs, _, stages = floor.hours.shape
    waiting, count, last_end_h = state.ranking[stage], 0, 0.0
    for job in range(jobs):
        job_pred = nodes[job * stages + stage].job_pred
        if job_pred == NONE:
            continue
        key_h, is_first = state.target_h[job], job_pred >= sequences.first_source
        if np.isnan(key_h):
            key_h = warm_start.start_h[job, stage]
        elif is_warm:
            for later in range(stage, stages):
                key_h -= FLOW_ALLOWANCE * sequences.work_h[state.plan.factory[job], later, job]
        ready_h = nodes[job_pred].end_h
        state.sort_keys[job] = key_h if is_first else max(key_h, ready_h) if is_warm else ready_h
        waiting[count], count = job, count + 1
    sort_by(waiting[:count], state.sort_keys)
    given = NONE  # The machine that the warm start or the look-ahead has chosen for the next job.
    for turn in range(count):
        job = waiting[turn]
        node, factory = job * stages + stage, state.plan.factory[job]
        operation, group = nodes[node], floor.stages[factory, stage]
        first, end = group.first_machine, group.first_machine + group.machines
        given = warm_start.machine[job, stage] if np.isnan(state.target_h[job]) else given
        if first <= given < end and floor.makes[given, operation.product]:
            first, end = given, given + 1
        task = operation.product, nodes[operation.job_pred].end_h, sequences.work_h[factory, stage, job]
        machine, end_h = assign_machine(floor, state.frontier, (first, end), task, (SETUP_WEIGHT, TIE_WEIGHT), False)
        insert_after(floor, sequences, node, nodes[sequences.machines[machine].head].machine_pred)
        commit(sequences)
        operation.end_h, last_end_h = end_h, max(last_end_h, end_h)
        found = group.changes_over and _look_ahead(state, waiting[turn + 1 : min(turn + 1 + window, count)], operation)
        given = machine if found else NONE
    for job in range(jobs):  # The ranking served as scratch space, and must list every job again.
        waiting[job] = job
    return last_end_h


@inline
def _look_ahead(state: ScheduleState, waiting: Ints, last: Records) -> bool:
    """Bring to the front the waiting job with the shortest changeover after the operation `last`, on its machine.

    Only a job that would be there in time, and that does not follow the warm start, is considered. Tell whether one
    was found whose changeover is short enough.
    """
    floor, nodes = state.floor, state.sequences.nodes
    machine, shortest_h, longest_h, chosen = floor.machines[last.machine], np.inf, 0.0, NONE
    for turn in range(len(waiting)):
        job = waiting[turn]
        operation = nodes[job * floor.hours.shape[2] + machine.stage]
        if state.plan.factory[job] == machine.factory and floor.makes[last.machine, operation.product]:
            setup_h = changeover_h(floor, machine.factory, machine.stage, last.product, operation.product)
            longest_h, in_time = max(longest_h, setup_h), nodes[operation.job_pred].end_h <= last.end_h + setup_h
            if setup_h < shortest_h and in_time and not np.isnan(state.target_h[job]):
                shortest_h, chosen = setup_h, turn
    if shortest_h > SHORT_SETUP_SHARE * longest_h or longest_h == 0:
        return False
    for turn in range(chosen, 0, -1):
        waiting[turn], waiting[turn - 1] = waiting[turn - 1], waiting[turn]
    return True


@inline
def assign_machine(
    floor: FloorArrays,
    frontier: Records,
    machines: tuple[int, int],
    task: tuple[int, float, float],
    weights: tuple[float, float],
    backwards: bool,
) -> tuple[int, float]:
    """Give an operation to an eligible machine by the earliest-completion-time rule. Return the machine and the end.

    `frontier` holds each machine's MACHINE_STATE, and is updated. `machines` is the range to choose from. `task` is the
    operation's product, the hour at which it is ready and its processing hours at speed 1. A machine's score is the
    operation's end, plus the changeover's hours and the hour at which the machine is free, each times one of `weights`.
    Going `backwards`, time is mirrored: every hour is negated, and the operation comes before the machine's others.
    """
    (first, end), (product, ready_h, work_h), (setup_weight, tie_weight) = machines, task, weights
    best, best_end_h, best_score = first, 0.0, np.inf
    for number in range(first, end):
        if floor.makes[number, product]:
            machine, last = floor.machines[number], frontier[number]
            before, after = (product, last.product) if backwards and last.product != NONE else (last.product, product)
            setup_h, hours = changeover_h(floor, machine.factory, machine.stage, before, after), work_h * machine.pace
            if backwards:
                setup_start_h = work_backwards(floor.calendars, machine.calendar, -last.free_h, setup_h)[0]
                end_h = -work_backwards(floor.calendars, machine.calendar, min(setup_start_h, -ready_h), hours)[0]
            else:
                end_h = time_operation(floor.calendars, machine.calendar, last.free_h, setup_h, ready_h, hours)[1]
            score = end_h + setup_weight * setup_h + tie_weight * last.free_h
            if score < best_score:
                best, best_end_h, best_score = number, end_h, score
    frontier[best].product, frontier[best].free_h = product, best_end_h
    return best, best_end_h
