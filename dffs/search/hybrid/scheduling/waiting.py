"""What a timetable costs on the road: goods waiting for their truck, drivers' hours, and lateness.

A trip's hours and lateness depend on the timetable only through the hour at which it is ready: the start from which
it would never wait for goods. That cost is remembered for a grid of hours, since a search asks for it so often.
"""

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.departures import best_start
from dffs.search.compiled_model.evaluation import Tally, list_calls
from dffs.search.compiled_model.trips import driving_h
from dffs.search.hybrid.scheduling.queues import Queues, finish_h
from dffs.search.hybrid.scheduling.state import CELLS, Shop
from dffs.search.jit.datatypes import Floats
from dffs.search.jit.decorators import inline, step

CALL_WORK, JOB_WORK = 12, 2
"""The work of choosing a start, for each call, and of looking at a load, for each job, against timing an operation."""


@step
def _trip_cost(problem: ProblemArrays, shop: Shop, tally: Tally, truck: int, ready_h: float, per_h: float) -> float:
    """Return the least cost of a trip's hours, its lateness, and holding its goods at `per_h` from an hour on."""
    calls = tally.calls[: list_calls(problem, shop.plan, tally.calls, tally.position, truck)]
    for call in calls[: shop.plan.trucks[truck].pickup_count]:
        call.ready_h = call.hold_per_h = 0.0
    calls[0].hold_per_h, kind = per_h, problem.truck_types[shop.plan.trucks[truck].kind]
    return best_start(problem.calendars, kind, calls, problem.late_cost_per_h, ready_h, np.inf)[1]


@inline
def _remembered_cost(
    problem: ProblemArrays, queues: Queues, shop: Shop, tally: Tally, truck: int, ready_h: float, per_h: float
) -> float:
    """Interpolate between two cells, unless a closing gate makes the cost jump there."""
    cell_h, costs, trip = shop.weights[0].cell_h, shop.trip_cost[truck], shop.plan.trucks[truck]
    cell, work = int(ready_h / cell_h), CALL_WORK * (trip.end_stop - trip.first_stop + 2)
    if shop.loads[truck].remembered and cell < CELLS:
        for edge in range(cell, cell + 2):
            if np.isnan(costs[edge]):
                costs[edge] = _trip_cost(problem, shop, tally, truck, edge * cell_h, per_h)
                queues.counts[0].work += work
        rise = costs[cell + 1] - costs[cell]
        steepest = 1.01 * cell_h * (per_h + problem.truck_types[trip.kind].cost_per_h)
        if abs(rise) <= steepest or len(problem.calendars.spans) == 0:
            return costs[cell] + rise * (ready_h / cell_h - cell)
    queues.counts[0].work += work
    return _trip_cost(problem, shop, tally, truck, ready_h, per_h)


@inline
def arrival_h(problem: ProblemArrays, shop: Shop, truck: int, position: int) -> tuple[float, float]:
    """Return about when a truck reaches one of its pickups, and how much of that time it is on its way."""
    trip, pickups, batches = shop.plan.trucks[truck], shop.plan.pickups[truck], shop.batches[truck]
    clock_h, on_way_h = max(batches[pickups[0]].finish_h, trip.start_h if trip.started else problem.now_h), 0.0
    for earlier in range(position):
        here, there = pickups[earlier], pickups[earlier + 1]
        leg_h = problem.factories[here].load_h + driving_h(problem, problem.truck_types[trip.kind], here, there)
        clock_h, on_way_h = max(clock_h, batches[here].finish_h) + leg_h, on_way_h + leg_h
    return clock_h, on_way_h


@inline
def note_finishes(queues: Queues, shop: Shop, truck: int) -> None:
    """Bring the finish of each of a truck's batches up to date."""
    load, batches = shop.loads[truck], shop.batches[truck]
    for factory in shop.plan.pickups[truck, : shop.plan.trucks[truck].pickup_count]:
        batches[factory].finish_h = 0.0
    for job in shop.cargo[load.first : load.end]:
        batch = batches[shop.plan.factory[job]]
        batch.finish_h = max(batch.finish_h, finish_h(queues, job))


@inline
def _waiting_cost(problem: ProblemArrays, queues: Queues, shop: Shop, tally: Tally, truck: int) -> float:
    load, trip = shop.loads[truck], shop.plan.trucks[truck]
    note_finishes(queues, shop, truck)
    cost = per_h = first_per_h = start_h = ready_h = 0.0
    for position in range(trip.pickup_count):
        factory = shop.plan.pickups[truck, position]
        reached_h, on_way_h = arrival_h(problem, shop, truck, position)
        ready_h = max(reached_h, shop.batches[truck, factory].finish_h) - on_way_h
        for job in shop.cargo[load.first : load.end]:
            if shop.plan.factory[job] == factory:
                rate = problem.jobs[job].volume_m3 * shop.factories[factory].storage_per_m3_h
                cost, per_h = cost + rate * max(reached_h - finish_h(queues, job), 0.0), per_h + rate
        if position == 0:
            start_h, first_per_h = reached_h, per_h
        queues.counts[0].work += JOB_WORK * (load.end - load.first + 1)
    if load.timed:  # Until it is ready, either the driver waits or the first goods do.
        cost += min(problem.truck_types[trip.kind].cost_per_h, first_per_h) * (ready_h - start_h)
        cost += _remembered_cost(problem, queues, shop, tally, truck, ready_h, per_h)
    return cost


@inline
def mark_load(shop: Shop, truck: int) -> None:
    if not shop.loads[truck].dirty:
        shop.loads[truck].dirty, shop.loads[truck].former_waiting = 1, shop.loads[truck].waiting
        shop.dirty_loads[shop.tallies[0].dirty_loads] = truck
        shop.tallies[0].dirty_loads += 1


@step
def cost_loads(problem: ProblemArrays, queues: Queues, shop: Shop, tally: Tally) -> None:
    """Cost the marked trucks again, and those whose jobs the move has finished at another time."""
    for job in queues.finished[: queues.counts[0].finished]:
        mark_load(shop, shop.jobs[job].truck)
    for truck in shop.dirty_loads[: shop.tallies[0].dirty_loads]:
        waiting = _waiting_cost(problem, queues, shop, tally, truck)
        queues.totals[0].waiting += waiting - shop.loads[truck].waiting
        shop.loads[truck].waiting = waiting


@inline
def settle_loads(shop: Shop, accepted: bool) -> None:
    for truck in shop.dirty_loads[: shop.tallies[0].dirty_loads]:
        load = shop.loads[truck]
        load.dirty, load.waiting = 0, load.waiting if accepted else load.former_waiting
    shop.tallies[0].dirty_loads = 0


@inline
def least_waiting(problem: ProblemArrays, shop: Shop, tally: Tally, truck: int, lead_h: Floats) -> float:
    """Return what a trip's hours and lateness would cost if its jobs had the machines to themselves."""
    load, ready_h = shop.loads[truck], problem.now_h
    for job in shop.cargo[load.first : load.end]:
        if shop.plan.factory[job] == shop.plan.pickups[truck, 0]:
            ready_h = max(ready_h, lead_h[job, shop.plan.factory[job]])
    return _trip_cost(problem, shop, tally, truck, ready_h, 0.0) if load.timed else 0.0
