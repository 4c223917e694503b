"""What a search is given before it begins: its fixed context, and the points that its particles start from.

For a first plan there is little to do here. For a re-plan, this module turns the commitments of the earlier plan into
the arrays that routing and scheduling obey, and the earlier plan itself into a warm start.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from dffs.model import Machine, Plan, Problem, cargo, earliest_start_h
from dffs.model.frozen import Commitments, commitments, shipments_by_truck
from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.machines import FloorArrays
from dffs.search.fallback import fallback_trips
from dffs.search.hybrid.pools import Pools, machine_pools
from dffs.search.hybrid.routing.data import RoutingData, routing_data
from dffs.search.hybrid.routing.solution import PACKED_JOB, RoutingSolution, packed_stops
from dffs.search.hybrid.scheduling.state import BEGUN, MACHINE_STATE, FrozenOperations, WarmStart, empty_warm_start
from dffs.search.hybrid.typical import Typical, typical_figures
from dffs.search.jit.datatypes import NONE
from dffs.search.run import Request, Run

ROUNDING_H = 1e-9
"""Work starts this long after the hour of a re-plan, so that no rounding can put it before."""


class SearchContext(NamedTuple):
    """All that stays the same throughout a search."""

    problem: ProblemArrays  # with the re-plan's hour; a job that must stay in its factory costs infinity in any other
    floor: FloorArrays  # the machines
    past: FrozenOperations  # the production that has begun
    typical: Typical  # what a good plan is expected to use
    pools: Pools  # production's capacities, as routing sees them
    routing: RoutingData  # the neighbour lists, and the trucks that must be kept
    fallback: RoutingSolution  # routes that can always be completed within the rules, should a particle's own fail


class StartingPoint(NamedTuple):
    """Enough of a plan for a search to go on from it."""

    solution: RoutingSolution  # its routes, in which some shipments may be unrouted
    warm_start: WarmStart  # its machines and times


def search_context(run: Run) -> SearchContext:
    """Build a run's context. Its origin, if any, must have been checked against the problem by `dffs.replanning`."""
    problem, kept = run.problem, commitments(run.problem, run.request.origin)
    now_h, making = kept.now_h + ROUNDING_H * (kept.now_h > 0), run.arrays.making.copy()
    for job, lot in enumerate(problem.lots):
        if lot.job in kept.factory:
            making["cost"][job, [factory != kept.factory[lot.job] for factory in problem.plant.factory]] = np.inf
    arrays = run.arrays._replace(making=making, now_h=now_h, chooses_starts=run.arrays.chooses_starts or now_h > 0)
    arrays = arrays._replace(holds_goods=bool(run.request.parameters["protect_due_dates"]))
    past = _frozen_work(problem, arrays, run.floor, kept)
    typical = typical_figures(arrays, run.floor)
    pools = machine_pools(problem, arrays, run.floor, past, typical)
    required_truck = np.full(len(arrays.shipments), NONE, np.int64)
    for truck, aboard in enumerate([*(sealed.shipments for sealed in kept.sealed), *kept.together]):
        required_truck[list(aboard)] = truck
    started_h = np.array([sealed.truck.start_h for sealed in kept.sealed], float)
    routing = routing_data(arrays, pools.demand, past.earliest_finish_h, required_truck, started_h)
    return SearchContext(arrays, run.floor, past, typical, pools, routing, _fallback_routes(problem, arrays, kept))


def _fallback_routes(problem: Problem, arrays: ProblemArrays, kept: Commitments) -> RoutingSolution:
    """Return the fallback trips as routes. Raise InputError if what a re-plan keeps leaves no way to obey the rules."""
    factories, kinds = list(problem.plant.factory), problem.plant.truck_types
    routed, jobs = [], np.zeros(len(arrays.jobs), PACKED_JOB)
    for number, trip in enumerate(fallback_trips(problem, kept)):
        for shipment in trip.shipments:
            routed.append((shipment, number, kinds.index(trip.kind)))
            first_job = arrays.shipments[shipment]["first_job"]
            for job, lot in enumerate(problem.shipments[shipment].lots, start=first_job):
                jobs[job] = factories.index(trip.factory[lot.job]), trip.pickups.index(trip.factory[lot.job]), 0
    return RoutingSolution(packed_stops(arrays, routed), jobs)


def _frozen_work(problem: Problem, arrays: ProblemArrays, floor: FloorArrays, kept: Commitments) -> FrozenOperations:
    """Return the operations that have begun, the state that they leave the machines in, and the work that remains."""
    plant, (jobs, _, stages) = problem.plant, floor.hours.shape
    factories, products = list(plant.factory), list(plant.product)
    begun, ready_h = np.zeros((jobs, stages), BEGUN), np.full(jobs, arrays.now_h)
    begun["machine"] = NONE
    for job, lot in enumerate(problem.lots):
        for stage, operation in enumerate(kept.begun.get(lot.job, ())):
            begun[job, stage] = operation.machine - 1, operation.start_h, operation.end_h
            ready_h[job] = operation.end_h if stage == stages - 1 else max(operation.end_h, arrays.now_h)

    machines = np.zeros(len(floor.machines), MACHINE_STATE)
    machines["product"], machines["free_h"] = NONE, arrays.now_h
    for (name, stage, number), state in kept.machines.items():
        in_plant = name in plant.factory and state.product in plant.product and stage < stages
        if in_plant and number <= plant.factory[name].machines[stage]:
            machine = floor.stages[factories.index(name), stage]["first_machine"] + number - 1
            machines[machine] = products.index(state.product), max(state.free_h, arrays.now_h)

    @cache
    def distinct_machines(factory: int, stage: int, product: str) -> list[Machine]:
        """Return one of each speed and calendar, among a stage's machines that make a product."""
        makers = plant.floor[factories[factory]][stage].makers(product)
        return list({(machine.speed, machine.calendar): machine for machine in makers}.values())

    # A job finishes earliest if each of its remaining stages, in order, gets the machine that would end it first.
    to_do = (begun["machine"] == NONE)[:, None, :] & np.isfinite(arrays.making["cost"])[:, :, None]
    work_h, finish_h = floor.hours * to_do, np.repeat(ready_h[:, None], len(factories), axis=1)
    for job, factory, stage in np.argwhere(work_h).tolist():
        makers, hours = distinct_machines(factory, stage, problem.lots[job].product), float(work_h[job, factory, stage])
        finish_h[job, factory] = min(machine.run(hours, float(finish_h[job, factory]))[1] for machine in makers)
    return FrozenOperations(begun, ready_h, machines, work_h.transpose(1, 2, 0).copy(), finish_h)


def starting_points(
    problem: Problem, context: SearchContext, request: Request, count: int
) -> list[StartingPoint | None]:
    """Return what each of `count` particles starts from, the cheapest first. None is a start from nothing.

    A re-plan that must keep something starts them all from the chosen plan. One that need not spreads them over the
    earlier Pareto front, with one of them on the chosen plan.
    """
    origin = request.origin
    if origin is None:
        return [None] * count
    earlier = {order.id: order for order in origin.orders}
    # A new due time does not keep an order from starting on its earlier truck.
    unchanged = {
        order.id
        for order in problem.orders
        if (was := earlier.get(order.id)) and was.site == order.site and was.wants_same_goods(order)
    }

    def start(plan: Plan) -> StartingPoint:
        routes = _earlier_routes(problem, context, plan, unchanged)
        return StartingPoint(routes, _earlier_schedule(problem, context.floor, plan))

    if origin.now_h or origin.locked_trucks or origin.keep_assignments or not request.siblings:
        return [start(origin.plan)] * count
    numbers = np.linspace(1, len(request.siblings), count).round().astype(int)
    numbers[np.argmin(abs(numbers - origin.plan_number))] = origin.plan_number
    return [start(request.siblings[number - 1]) for number in numbers]


def _earlier_routes(problem: Problem, context: SearchContext, earlier: Plan, unchanged: set[str]) -> RoutingSolution:
    """Return an earlier plan's routes. Sealed trucks are kept whole.

    Any other order is left unrouted if it is new or changed, or if today's plant cannot make it or carry it as before.
    """
    plant, arrays, data = problem.plant, context.problem, context.routing
    factories, kinds = {name: n for n, name in enumerate(plant.factory)}, list(plant.truck_type)
    made_at = {job.job: factories.get(job.factory, NONE) for job in earlier.jobs}
    sources = np.array([made_at.get(lot.job, NONE) for lot in problem.lots])
    usable = (sources != NONE) & np.isfinite(arrays.making["cost"][np.arange(len(sources)), sources])
    jobs_of = [slice(first, end) for first, end in arrays.shipments[["first_job", "end_job"]].tolist()]
    routed, jobs = [], np.zeros(len(sources), PACKED_JOB)
    unreserved = iter(range(data.reserved_trucks, len(problem.shipments) + 1))
    for truck, aboard in zip(earlier.trucks, shipments_by_truck(problem, earlier), strict=True):
        required = data.required_truck[aboard[0]] if aboard else NONE
        if not 0 <= required < len(data.started_h):
            aboard = [s for s in aboard if problem.shipments[s].order in unchanged and usable[jobs_of[s]].all()]
            kind, load = plant.truck_type.get(truck.truck_type), arrays.shipments[aboard]
            if not (aboard and kind and plant.fits(kind, load["weight_kg"].sum(), load["volume_m3"].sum())):
                continue
        number = next(unreserved) if required == NONE else required
        loading = {factory for shipment in aboard for factory in sources[jobs_of[shipment]]}
        pickups = [factories[name] for name in truck.pickups if factories.get(name) in loading]
        for shipment in aboard:
            routed.append((shipment, number, kinds.index(truck.truck_type)))
            jobs[jobs_of[shipment]] = [(factory, pickups.index(factory), 0) for factory in sources[jobs_of[shipment]]]
    had = {job.job: job.from_stock for job in earlier.jobs}
    jobs["from_stock"] = [had.get(lot.job, 0) for lot in problem.lots]
    return RoutingSolution(packed_stops(arrays, routed), jobs)


def _earlier_schedule(problem: Problem, floor: FloorArrays, earlier: Plan) -> WarmStart:
    """Return the machines and times that an earlier plan gave to the jobs that are still ordered."""
    warm_start, factories = empty_warm_start(floor), list(problem.plant.factory)
    numbers, jobs = {lot.job: number for number, lot in enumerate(problem.lots)}, {job.job: job for job in earlier.jobs}
    for truck in earlier.trucks:
        carried, start_h = cargo(truck, jobs), earliest_start_h(truck, jobs)
        for job in (job for job in carried if job.to_make):
            if job.job in numbers and job.factory in factories and len(job.operations) == problem.plant.stages:
                number, factory = numbers[job.job], factories.index(job.factory)
                batch_finish_h = max(other.finish_h for other in carried if other.factory == job.factory)
                machines = [operation.machine - 1 for operation in job.operations]
                warm_start.jobs[number] = factory, batch_finish_h, start_h
                warm_start.machine[number] = floor.stages["first_machine"][factory] + machines
                warm_start.start_h[number] = [operation.start_h for operation in job.operations]
    return warm_start
