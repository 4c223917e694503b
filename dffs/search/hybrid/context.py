"""Where the search starts: from nothing, or from an earlier plan and what must be kept of it."""

from functools import cache
from typing import NamedTuple

import numpy as np

from dffs.model import Machine, Plan, Problem, cargo, earliest_start_h
from dffs.model.frozen import Commitments, commitments, shipments_by_truck
from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.machines import FloorArrays
from dffs.search.hybrid.pools import Pools, machine_pools
from dffs.search.hybrid.routing.data import RoutingData, routing_data
from dffs.search.hybrid.routing.solution import PACKED_STOP, RoutingSolution, unrouted_solution
from dffs.search.hybrid.scheduling.state import BEGUN, MACHINE_STATE, FrozenOperations, WarmStart, empty_warm_start
from dffs.search.jit.datatypes import NONE
from dffs.search.run import Request, Run

ROUNDING_H = 1e-9
"""Work starts this long after the hour of a re-plan, so that no rounding can put it before."""


class SearchContext(NamedTuple):
    """All that stays the same throughout a search. In `problem`, a pinned job can be made in one factory only."""

    problem: ProblemArrays
    floor: FloorArrays
    past: FrozenOperations
    pools: Pools
    routing: RoutingData


class StartingPoint(NamedTuple):
    solution: RoutingSolution
    warm_start: WarmStart


def search_context(run: Run) -> SearchContext:
    """The origin must have been checked against the problem, as `dffs.replanning` does."""
    problem, kept = run.problem, commitments(run.problem, run.request.origin)
    now_h, making = kept.now_h + ROUNDING_H * (kept.now_h > 0), run.arrays.making.copy()
    for job, lot in enumerate(problem.lots):
        if lot.job in kept.factory:
            making["cost"][job, [factory != kept.factory[lot.job] for factory in problem.plant.factory]] = np.inf
    arrays = run.arrays._replace(making=making, now_h=now_h, chooses_starts=run.arrays.chooses_starts or now_h > 0)
    past = _past(problem, arrays, run.floor, kept)
    pools = machine_pools(problem, arrays, run.floor, past)
    home = np.full(len(arrays.shipments), NONE, np.int64)
    for slot, aboard in enumerate([*(truck.shipments for truck in kept.sealed), *kept.together]):
        home[list(aboard)] = slot
    started_h = np.array([truck.truck.start_h for truck in kept.sealed], float)
    return SearchContext(
        arrays, run.floor, past, pools, routing_data(arrays, pools.demand, past.earliest_finish_h, home, started_h)
    )


def _past(problem: Problem, arrays: ProblemArrays, floor: FloorArrays, kept: Commitments) -> FrozenOperations:
    plant, (jobs, _, stages) = problem.plant, floor.hours.shape
    begun, ready_h = np.zeros((jobs, stages), BEGUN), np.full(jobs, arrays.now_h)
    begun["machine"] = NONE
    for job, lot in enumerate(problem.lots):
        for stage, operation in enumerate(kept.begun.get(lot.job, ())):
            begun[job, stage] = operation.machine - 1, operation.start_h, operation.end_h
            ready_h[job] = operation.end_h if stage == stages - 1 else max(operation.end_h, arrays.now_h)

    machines, factories, products = (
        np.zeros(len(floor.machines), MACHINE_STATE),
        list(plant.factory),
        list(plant.product),
    )
    machines["product"], machines["free_h"] = NONE, arrays.now_h
    for (name, stage, number), state in kept.machines.items():
        known = name in plant.factory and state.product in plant.product and stage < stages
        if known and number <= plant.factory[name].machines[stage]:
            machine = floor.stages[factories.index(name), stage]["first_machine"] + number - 1
            machines[machine] = products.index(state.product), max(state.free_h, arrays.now_h)

    to_do = (begun["machine"] == NONE)[:, None, :] & np.isfinite(arrays.making["cost"])[:, :, None]
    work_h, lead_h = floor.hours * to_do, np.repeat(ready_h[:, None], len(factories), axis=1)

    @cache
    def unlike_makers(factory: int, stage: int, product: str) -> list[Machine]:
        makers = plant.floor[factories[factory]][stage].makers(product)
        return list({(machine.speed, machine.calendar): machine for machine in makers}.values())

    for job, factory, stage in np.argwhere(work_h).tolist():
        makers, hours = unlike_makers(factory, stage, problem.lots[job].product), float(work_h[job, factory, stage])
        lead_h[job, factory] = min(machine.run(hours, float(lead_h[job, factory]))[1] for machine in makers)
    return FrozenOperations(begun, ready_h, machines, work_h.transpose(1, 2, 0).copy(), lead_h)


def starting_points(
    problem: Problem, setting: SearchContext, request: Request, count: int
) -> list[StartingPoint | None]:
    """Return what each particle starts from, the cheapest first. None is a fresh start."""
    origin = request.origin
    if origin is None:
        return [None] * count
    earlier = {order.id: (order.site, order.lines) for order in origin.orders}
    # A new due time does not keep an order from starting on its earlier truck.
    unchanged = {order.id for order in problem.orders if earlier.get(order.id) == (order.site, order.lines)}

    def start(plan: Plan) -> StartingPoint:
        return StartingPoint(
            _earlier_routes(problem, setting, plan, unchanged), _earlier_timetable(problem, setting, plan)
        )

    if origin.now_h or origin.locked_trucks or origin.keep_assignments or not request.siblings:
        return [start(origin.plan)] * count
    numbers = np.linspace(1, len(request.siblings), count).round().astype(int)
    numbers[np.argmin(abs(numbers - origin.plan_number))] = origin.plan_number
    return [start(request.siblings[number - 1]) for number in numbers]


def _earlier_routes(problem: Problem, setting: SearchContext, earlier: Plan, unchanged: set[str]) -> RoutingSolution:
    """Return an earlier plan's routes, less the orders that have changed or that today's plant cannot serve so."""
    plant, arrays, terms = problem.plant, setting.problem, setting.routing
    factories, kinds = {name: n for n, name in enumerate(plant.factory)}, list(plant.truck_type)
    made_at = {job.job: factories.get(job.factory, NONE) for job in earlier.jobs}
    sources = np.array([made_at.get(lot.job, NONE) for lot in problem.lots])
    usable = (sources != NONE) & np.isfinite(arrays.making["cost"][np.arange(len(sources)), sources])
    jobs_of = [slice(first, end) for first, end in arrays.shipments[["first_job", "end_job"]].tolist()]
    waiting = dict.fromkeys(range(len(problem.shipments)))
    draft, stops, free_slots = unrouted_solution(arrays), [], iter(range(terms.reserved, len(waiting) + 1))
    for truck, aboard in zip(earlier.trucks, shipments_by_truck(problem, earlier), strict=True):
        home = terms.home[aboard[0]] if aboard else NONE
        if not 0 <= home < len(terms.started_h):
            aboard = [s for s in aboard if problem.shipments[s].order in unchanged and usable[jobs_of[s]].all()]
            kind, load = plant.truck_type.get(truck.truck_type), arrays.shipments[aboard]
            if not (aboard and kind and plant.fits(kind, load["weight_kg"].sum(), load["volume_m3"].sum())):
                continue
        slot, loading = next(free_slots) if home == NONE else home, {f for s in aboard for f in sources[jobs_of[s]]}
        pickups = [factories[name] for name in truck.pickups if factories.get(name) in loading]
        for shipment in aboard:
            del waiting[shipment]
            stops.append((shipment, slot, kinds.index(truck.truck_type), 0, 0.0))
            draft.jobs[jobs_of[shipment]] = [(f, pickups.index(f)) for f in sources[jobs_of[shipment]]]
    return RoutingSolution(
        np.array(stops + [(shipment, NONE, 0, 0, 0.0) for shipment in waiting], PACKED_STOP), draft.jobs
    )


def _earlier_timetable(problem: Problem, setting: SearchContext, earlier: Plan) -> WarmStart:
    hint, factories = empty_warm_start(setting.floor), list(problem.plant.factory)
    numbers, jobs = {lot.job: number for number, lot in enumerate(problem.lots)}, {job.job: job for job in earlier.jobs}
    for truck in earlier.trucks:
        carried, start_h = cargo(truck, jobs), earliest_start_h(truck, jobs)
        for job in carried:
            if job.job in numbers and job.factory in factories and len(job.operations) == problem.plant.stages:
                number, factory = numbers[job.job], factories.index(job.factory)
                hint.jobs[number] = factory, max(j.finish_h for j in carried if j.factory == job.factory), start_h
                hint.machine[number] = setting.floor.stages["first_machine"][factory] + [
                    o.machine - 1 for o in job.operations
                ]
                hint.start_h[number] = [operation.start_h for operation in job.operations]
    return hint
