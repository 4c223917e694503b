"""What a re-plan must keep of the earlier plan: the work and trips that have begun, and the planner's locks."""

from collections.abc import Iterable
from typing import NamedTuple

from msgspec.structs import replace

from dffs.model.fields import SLACK
from dffs.model.plan import Job, Operation, Plan, Truck
from dffs.model.plant import Plant
from dffs.model.problem import Problem
from dffs.model.queues import MachineKey
from dffs.model.result import LastRun, Origin
from dffs.model.trips import cargo, earliest_start_h


class MachineState(NamedTuple):
    """The product that a machine made last, and when it may start a changeover or new work: `now_h` at the soonest."""

    product: str
    free_h: float


class KeptTruck(NamedTuple):
    """A truck of the earlier plan whose type and stops a re-plan must keep.

    Attributes:
        number: Its number in the earlier plan, from 1.
        truck: The trip. Its `start_h` is fixed if it has started, and otherwise None, as it is still to be chosen.
        shipments: The indices of its cargo in `problem.shipments`, in the order of delivery.
    """

    number: int
    truck: Truck
    shipments: tuple[int, ...]


class Commitments(NamedTuple):
    """Everything that a new plan must keep.

    Attributes:
        now_h: The hour of the re-plan. No other operation, changeover or trip starts before it.
        begun: The operations that have started, by job id, ending as today's calendars let them.
        factory: The factory of each job that may not move: one that has begun or is on a sealed truck, one that
            holds stock that must stay used up, and every earlier job when assignments are kept.
        machines: The state of each machine that has been used so far.
        sealed: The trucks that have started or are locked. Each keeps its type, pickups and deliveries, and takes
            nothing more. A vehicle of a limited type that is still away is among them.
        together: Groups of indices in `problem.shipments`. Each group must share a truck, which may be of any type and
            may take other shipments too.
    """

    now_h: float
    begun: dict[str, tuple[Operation, ...]]
    factory: dict[str, str]
    machines: dict[MachineKey, MachineState]
    sealed: tuple[KeptTruck, ...]
    together: tuple[tuple[int, ...], ...]


def commitments(problem: Problem, origin: Origin | None) -> Commitments:
    """Return what a plan for today's problem must keep. `dffs.replanning` has checked that the two agree."""
    if origin is None:
        return Commitments(0.0, {}, {}, {}, (), ())
    plan, now_h, plant = origin.plan, origin.now_h, problem.plant
    starts_h, sealed, together = departed_trucks(origin), [], []
    for number, (truck, aboard) in enumerate(zip(plan.trucks, shipments_by_truck(problem, plan), strict=True), start=1):
        if number in starts_h or number in origin.locked_trucks:
            sealed.append(KeptTruck(number, replace(truck, start_h=starts_h.get(number)), tuple(aboard)))
        elif aboard and origin.keep_assignments:
            together.append(tuple(aboard))

    ordered, past = {lot.job for lot in problem.lots}, begun_work(origin)
    jobs = [job for job in plan.jobs if job.job in ordered]
    begun = {job.job: _on_todays_calendar(plant, job, past[job.job], now_h) for job in jobs if job.job in past}
    fixed = fixed_jobs(origin)
    factory = {job.job: job.factory for job in jobs if job.job in fixed or origin.keep_assignments}
    factory |= {job.job: job.factory for job in problem.settled_jobs if job.job in factory}
    factory = _holders_of_spent_stock(problem, jobs) | factory
    under_way = [replace(job, operations=begun[job.job]) for job in jobs if job.job in begun]
    runs = last_runs(under_way, origin.last_runs)
    machines = {key: MachineState(run.product, max(run.end_h, now_h)) for key, run in runs.items()}
    return Commitments(now_h, begun, factory, machines, tuple(sealed), tuple(together))


def _holders_of_spent_stock(problem: Problem, jobs: Iterable[Job]) -> dict[str, str]:
    """Return the factories of the jobs that take stock of a product that a settled job is making there.

    A factory makes a product only once its stock is used up. If such a job moved away, it would leave stock unused
    beside work that can no longer be called off.
    """
    lots = {lot.job: lot for lot in problem.lots}
    making = {
        (lot.settled.factory, lot.product)
        for lot in lots.values()
        if lot.settled and lot.settled.from_stock < lot.quantity
    }
    return {
        job.job: job.factory
        for job in jobs
        if job.from_stock and (job.factory, job.product) in making and job.factory in lots[job.job].factories
    }


def earlier_problem(problem: Problem, origin: Origin) -> Problem:
    """Return the orders and the plant that the origin's plan was made for."""
    return replace(
        problem,
        orders=origin.orders,
        plant=origin.plant or problem.plant,
        kept_loads=origin.kept_loads,
        settled_jobs=origin.settled_jobs,
    )


def begun_operations(job: Job, now_h: float) -> list[Operation]:
    """Return a job's operations that started before an hour, or none if they are all stages of zero minutes."""
    started = [operation for operation in job.operations if operation.start_h < now_h]
    return started if any(operation.end_h > operation.start_h for operation in started) else []


def begun_work(origin: Origin) -> dict[str, list[Operation]]:
    """Return, by job id, the operations of an origin's plan that have really started, and so must stay.

    A job whose stages all take zero minutes counts as begun once it is finished and its truck has left.
    """
    plan, now_h, restarted = origin.plan, origin.now_h, set(origin.restarted_jobs)
    jobs = {job.job: job for job in plan.jobs}
    begun = {
        job.job: started for job in plan.jobs if job.job not in restarted and (started := begun_operations(job, now_h))
    }
    for number in departed_trucks(origin):
        begun |= {job.job: list(job.operations) for job in cargo(plan.trucks[number - 1], jobs) if job.finish_h < now_h}
    return begun


def fixed_jobs(origin: Origin) -> set[str]:
    """Return the jobs that must keep their factories: those that have begun, or whose truck has left or is locked."""
    sealed = (origin.plan.trucks[number - 1] for number in {*departed_trucks(origin), *origin.locked_trucks})
    return {*begun_work(origin), *(job for truck in sealed for delivery in truck.deliveries for job in delivery.jobs)}


def last_runs(jobs: Iterable[Job], earlier: Iterable[LastRun]) -> dict[MachineKey, LastRun]:
    """Return the last work on each machine, among these jobs' operations and the runs known from before."""
    runs = [
        LastRun(job.factory, stage, operation.machine, job.product, operation.end_h)
        for job in jobs
        for stage, operation in enumerate(job.operations, start=1)
        if operation.end_h > operation.start_h
    ]
    return {(r.factory, r.stage - 1, r.machine): r for r in sorted([*earlier, *runs], key=lambda run: run.end_h)}


def started_trucks(plan: Plan, now_h: float) -> dict[int, float]:
    """Return, by its number, the start of each truck that a plan has at its first pickup before an hour."""
    jobs = {job.job: job for job in plan.jobs}
    starts_h = (earliest_start_h(truck, jobs) if truck.start_h is None else truck.start_h for truck in plan.trucks)
    return {number: start_h for number, start_h in enumerate(starts_h, start=1) if start_h < now_h}


def departed_trucks(origin: Origin) -> dict[int, float]:
    """Return, by its number, the start of each truck of an origin's plan that has really started."""
    started = started_trucks(origin.plan, origin.now_h)
    return {number: start_h for number, start_h in started.items() if number not in origin.stayed_trucks}


def shipments_by_truck(problem: Problem, earlier: Plan) -> list[list[int]]:
    """For each truck of an earlier plan, return the indices in `problem.shipments` of what it would carry today.

    A delivery is matched to a shipment by its first job, or else by its order. Cancelled orders are left out, and no
    shipment is given to two trucks. A match by job comes first, so a cancelled load never takes another's place. A
    shipment that joins the loads of several trucks is given to none.
    """
    by_job = {lot.job: number for number, shipment in enumerate(problem.shipments) for lot in shipment.lots}
    matched = {by_job.get(delivery.jobs[0]) for truck in earlier.trucks for delivery in truck.deliveries}
    by_order = {s.order: number for number, s in reversed(list(enumerate(problem.shipments))) if number not in matched}
    carrier = {job: n for n, truck in enumerate(earlier.trucks) for d in truck.deliveries for job in d.jobs}
    seen = {n for n, s in enumerate(problem.shipments) if len({carrier[x.job] for x in s.lots if x.job in carrier}) > 1}
    trucks: list[list[int]] = []
    for truck in earlier.trucks:
        trucks.append([])
        for delivery in truck.deliveries:
            shipment = by_job.get(delivery.jobs[0], by_order.get(delivery.order))
            if shipment is not None and shipment not in seen:
                seen.add(shipment)
                trucks[-1].append(shipment)
    return trucks


def _on_todays_calendar(plant: Plant, job: Job, begun: list[Operation], now_h: float) -> tuple[Operation, ...]:
    """Return a job's begun operations, with the one under way ending when today's shifts and downtime let it."""
    stages = plant.floor[job.factory]
    # A stage of no minutes names a machine without using it, and that one may be gone.
    *done, last = (replace(o, machine=min(o.machine, len(s.machines))) for o, s in zip(begun, stages, strict=False))
    if last.end_h > now_h:
        work_h = plant.work_h(job.factory, job.product, job.to_make, job.passed)[len(done)]
        end_h = stages[len(done)].machines[last.machine - 1].run(work_h, last.start_h)[1]
        last = last if abs(end_h - last.end_h) <= SLACK / 2 else replace(last, end_h=end_h)
    return *done, last
