"""What a re-plan may not touch."""

from collections.abc import Iterable
from typing import NamedTuple

from msgspec.structs import replace

from dffs.model.fields import SLACK
from dffs.model.plan import Job, Operation, Plan, Truck
from dffs.model.plant import Plant
from dffs.model.problem import Problem
from dffs.model.result import LastRun, Origin
from dffs.model.trips import cargo, earliest_start_h

MachineKey = tuple[str, int, int]
"""A factory, a stage from 0 and a machine from 1, as in `machine_queues`."""


class MachineState(NamedTuple):
    """The product last on a machine, and when a changeover or new work may begin there: never before the re-plan."""

    product: str
    free_h: float


class KeptTruck(NamedTuple):
    """A truck of the earlier plan, with the positions in `problem.shipments` of its cargo, in the order of delivery.

    `truck.start_h` is fixed if the truck has started. Otherwise it is None, and the start is still to be chosen.
    """

    number: int
    truck: Truck
    shipments: tuple[int, ...]


class Commitments(NamedTuple):
    """Everything that a new plan must keep. Any other operation, changeover or trip starts at `now_h` or later.

    `begun` holds a job's first operations, by its id, as they run on today's calendars. `factory` pins jobs: those
    begun, those on a sealed truck, and all under kept assignments. A machine that `machines` lacks is unused so far.
    A `sealed` truck keeps its type, pickups and deliveries, and takes nothing more; a counted vehicle that is still
    away is one of them. Each group of shipments in `together` shares a truck of any type, which others may join.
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
    starts_h, sealed, together = started_trucks(plan, now_h), [], []
    for number, (truck, aboard) in enumerate(zip(plan.trucks, shipments_by_truck(problem, plan), strict=True), start=1):
        if number in starts_h or number in origin.locked_trucks:
            sealed.append(KeptTruck(number, replace(truck, start_h=starts_h.get(number)), tuple(aboard)))
        elif aboard and origin.keep_assignments:
            together.append(tuple(aboard))

    ordered, past = {lot.job for lot in problem.lots}, begun_work(plan, now_h)
    jobs = [job for job in plan.jobs if job.job in ordered]
    begun = {job.job: _resumed(plant, job, past[job.job], now_h) for job in jobs if job.job in past}
    held = begun.keys() | {job for kept in sealed for delivery in kept.truck.deliveries for job in delivery.jobs}
    factory = {job.job: job.factory for job in jobs if job.job in held or origin.keep_assignments}
    under_way = [replace(job, operations=begun[job.job]) for job in jobs if job.job in begun]
    runs = last_runs(under_way, origin.last_runs)
    machines = {key: MachineState(run.product, max(run.end_h, now_h)) for key, run in runs.items()}
    return Commitments(now_h, begun, factory, machines, tuple(sealed), tuple(together))


def earlier_problem(problem: Problem, origin: Origin) -> Problem:
    """Return the orders and the plant that the origin's plan was made for."""
    return Problem(origin.orders, origin.plant or problem.plant)


def begun_operations(job: Job, now_h: float) -> list[Operation]:
    """Return a job's operations that started before an hour. Stages of no minutes alone do not begin a job."""
    started = [operation for operation in job.operations if operation.start_h < now_h]
    return started if any(operation.end_h > operation.start_h for operation in started) else []


def begun_work(plan: Plan, now_h: float) -> dict[str, list[Operation]]:
    """Return the operations of each job that has begun. Goods that need no work have, once their truck has started."""
    jobs = {job.job: job for job in plan.jobs}
    begun = {job.job: operations for job in plan.jobs if (operations := begun_operations(job, now_h))}
    for number in started_trucks(plan, now_h):
        begun |= {job.job: list(job.operations) for job in cargo(plan.trucks[number - 1], jobs) if job.finish_h < now_h}
    return begun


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
    """Return, by its number, the start of each truck that stood at its first pickup before an hour."""
    jobs = {job.job: job for job in plan.jobs}
    starts_h = (earliest_start_h(truck, jobs) if truck.start_h is None else truck.start_h for truck in plan.trucks)
    return {number: start_h for number, start_h in enumerate(starts_h, start=1) if start_h < now_h}


def shipments_by_truck(problem: Problem, earlier: Plan) -> list[list[int]]:
    """For each truck of an earlier plan, return the positions in `problem.shipments` of what it would carry now."""
    by_job = {lot.job: number for number, shipment in enumerate(problem.shipments) for lot in shipment.lots}
    by_order = {shipment.order: number for number, shipment in reversed(list(enumerate(problem.shipments)))}
    seen: set[int] = set()
    trucks: list[list[int]] = []
    for truck in earlier.trucks:
        trucks.append([])
        for delivery in truck.deliveries:
            shipment = by_job.get(delivery.jobs[0], by_order.get(delivery.order))
            if shipment is not None and shipment not in seen:
                seen.add(shipment)
                trucks[-1].append(shipment)
    return trucks


def _resumed(plant: Plant, job: Job, begun: list[Operation], now_h: float) -> tuple[Operation, ...]:
    """Return begun operations, with the one under way ending as today's calendar lets it: it pauses and resumes."""
    stages = plant.floor[job.factory]
    # A stage of no minutes names a machine without using it, and that one may be gone.
    *done, last = (replace(o, machine=min(o.machine, len(s.machines))) for o, s in zip(begun, stages, strict=False))
    if last.end_h > now_h:
        work_h = plant.work_h(job.factory, job.product, job.quantity)[len(done)]
        end_h = stages[len(done)].machines[last.machine - 1].run(work_h, last.start_h)[1]
        last = last if abs(end_h - last.end_h) <= SLACK / 2 else replace(last, end_h=end_h)
    return *done, last
