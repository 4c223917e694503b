"""A quick estimate of what a schedule costs its trucks: goods in storage, drivers' hours and lateness.

A trip's hours and lateness are taken to depend on the schedule through one number, its ready time: the earliest start
from which the truck would never wait for goods. The search asks for that cost very often, so it is cached on a grid of
ready times and interpolated. The estimate looks at one truck at a time. It does not see the warehouses' capacity,
vehicles that make several trips, or what right shift would save: `idle_time.evaluate_exactly` does.

A trip's cost also depends on its pickups and on what storing its goods costs. So a move that changes a job's factory or
its stock bypasses that truck's cache, and empties it if the move is kept.
"""

import numpy as np

from dffs.search.compiled_model.departures import best_start
from dffs.search.compiled_model.evaluation import list_calls
from dffs.search.compiled_model.stock import stored_m3
from dffs.search.compiled_model.trips import driving_h
from dffs.search.hybrid.scheduling.sequences import finish_h
from dffs.search.hybrid.scheduling.state import GRID_STEPS, ScheduleState, earliest_finish_h
from dffs.search.jit.decorators import inline, step

CALL_WORK, JOB_WORK = 12, 2
"""The work units charged for each call of a trip whose start is chosen, and for each job of a load that is costed."""


@step
def _trip_cost(state: ScheduleState, truck: int, ready_h: float, storage_per_h: float) -> float:
    """Return the cost of a trip's hours and lateness, and of storage from `ready_h` on, if it takes its best start."""
    problem, tally, trip = state.problem, state.tally, state.plan.trucks[truck]
    calls = tally.calls[: list_calls(problem, state.plan, tally.calls, tally.position, truck)]
    for call in calls[: trip.pickup_count]:
        call.ready_h = call.hold_per_h = 0.0
    calls[0].ready_h, calls[0].hold_per_h = ready_h, storage_per_h
    return best_start(problem, problem.truck_types[trip.kind], calls, ready_h, np.inf)[1]


@inline
def _cached_trip_cost(state: ScheduleState, truck: int, ready_h: float, storage_per_h: float) -> float:
    """Interpolate `_trip_cost` on the grid. It is worked out exactly where a closing gate may make it jump."""
    problem, costs, trip = state.problem, state.trip_costs[truck], state.plan.trucks[truck]
    counts, step_h = state.sequences.counts[0], state.settings[0].grid_step_h
    cell, calls = int(ready_h / step_h), trip.end_stop - trip.first_stop + 2
    work = CALL_WORK * calls * len(problem.delays.scenarios)
    if cell < GRID_STEPS:
        cache_valid, before, after = state.loads[truck].cache_valid, 0.0, 0.0
        for point in range(cell, cell + 2):
            before, after = after, costs[point]
            if np.isnan(after) or not cache_valid:
                after = _trip_cost(state, truck, point * step_h, storage_per_h)
                costs[point], counts.work = after if cache_valid else costs[point], counts.work + work
        rise = after - before
        smooth_rise = 1.01 * step_h * (storage_per_h + problem.truck_types[trip.kind].cost_per_h)
        if abs(rise) <= smooth_rise or len(problem.calendars.spans) == 0:
            return before + rise * (ready_h / step_h - cell)
    counts.work += work
    return _trip_cost(state, truck, ready_h, storage_per_h)


@inline
def pickup_arrival_h(state: ScheduleState, truck: int, position: int) -> tuple[float, float]:
    """Estimate when a truck reaches one of its pickups, and how many hours it has spent loading and driving by then."""
    problem, trip = state.problem, state.plan.trucks[truck]
    pickups, batches = state.plan.pickups[truck], state.batches[truck]
    clock_h, travel_h = max(batches[pickups[0]].finish_h, trip.start_h if trip.started else problem.now_h), 0.0
    for earlier in range(position):
        here, there = pickups[earlier], pickups[earlier + 1]
        leg_h = problem.factories[here].load_h + driving_h(problem, problem.truck_types[trip.kind], here, there)
        clock_h, travel_h = max(clock_h, batches[here].finish_h) + leg_h, travel_h + leg_h
    return clock_h, travel_h


@inline
def update_batch_finishes(state: ScheduleState, truck: int) -> None:
    """Bring the finish of each of a truck's batches up to date with the sequences."""
    load, batches = state.loads[truck], state.batches[truck]
    for factory in state.plan.pickups[truck, : state.plan.trucks[truck].pickup_count]:
        batches[factory].finish_h = 0.0
    for job in state.cargo[load.first : load.end]:
        batch = batches[state.plan.factory[job]]
        batch.finish_h = max(batch.finish_h, finish_h(state.sequences, job))


@inline
def _delivery_cost(state: ScheduleState, truck: int) -> float:
    """Estimate the cost of storing a truck's goods until it arrives, and of its hours and its lateness."""
    problem, load, trip = state.problem, state.loads[truck], state.plan.trucks[truck]
    update_batch_finishes(state, truck)
    cost = storage_per_h = first_storage_per_h = start_h = ready_h = 0.0
    for position in range(trip.pickup_count):
        factory = state.plan.pickups[truck, position]
        arrival_h, travel_h = pickup_arrival_h(state, truck, position)
        ready_h = max(arrival_h, state.batches[truck, factory].finish_h) - travel_h
        for job in state.cargo[load.first : load.end]:
            if state.plan.factory[job] == factory:
                job_per_h = stored_m3(problem, state.plan, job) * state.factories[factory].storage_per_m3_h
                cost += job_per_h * max(arrival_h - finish_h(state.sequences, job), 0.0)
                storage_per_h += job_per_h
        if position == 0:
            start_h, first_storage_per_h = arrival_h, storage_per_h
        state.sequences.counts[0].work += JOB_WORK * (load.end - load.first + 1)
    if load.time_dependent:
        # Until the ready time the first batch waits, or else the driver does on the way if that is allowed and cheaper.
        held = problem.holds_goods and problem.chooses_starts
        driver_per_h = np.inf if held else problem.truck_types[trip.kind].cost_per_h
        cost += min(driver_per_h, first_storage_per_h) * (ready_h - start_h)
        cost += _cached_trip_cost(state, truck, ready_h, storage_per_h)
    return cost


@inline
def min_delivery_cost(state: ScheduleState, truck: int) -> float:
    """Return what a trip's hours and lateness would cost if its first batch never waited for a machine."""
    load, ready_h, first_pickup = state.loads[truck], state.problem.now_h, state.plan.pickups[truck, 0]
    for job in state.cargo[load.first : load.end]:
        if state.plan.factory[job] == first_pickup:
            ready_h = max(ready_h, earliest_finish_h(state, job))
    return _trip_cost(state, truck, ready_h, 0.0) if load.time_dependent else 0.0


@inline
def mark_truck(state: ScheduleState, truck: int) -> None:
    """List a truck to be costed again, and remember its present cost for a rollback."""
    load, summary = state.loads[truck], state.summary[0]
    if not load.dirty:
        load.dirty, load.old_delivery_cost = 1, load.delivery_cost
        state.dirty_trucks[summary.dirty_trucks] = truck
        summary.dirty_trucks += 1


@step
def update_delivery_costs(state: ScheduleState) -> None:
    """Cost the marked trucks again, and those with a job whose finish the present move has changed."""
    sequences = state.sequences
    for job in sequences.changed_jobs[: sequences.counts[0].changed_jobs]:
        mark_truck(state, state.jobs[job].truck)
    for truck in state.dirty_trucks[: state.summary[0].dirty_trucks]:
        cost = _delivery_cost(state, truck)
        sequences.totals[0].delivery_cost += cost - state.loads[truck].delivery_cost
        state.loads[truck].delivery_cost = cost


@inline
def end_delivery_changes(state: ScheduleState, accepted: bool) -> None:
    """Keep the marked trucks' new costs or restore their old ones, and clear the marks."""
    for truck in state.dirty_trucks[: state.summary[0].dirty_trucks]:
        load = state.loads[truck]
        load.dirty, load.delivery_cost = 0, load.delivery_cost if accepted else load.old_delivery_cost
    state.summary[0].dirty_trucks = 0
