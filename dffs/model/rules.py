"""The rules that every plan obeys, feasible or not."""

from collections import Counter, defaultdict
from itertools import groupby, pairwise

from dffs.model.costing import cargo
from dffs.model.plan import Job, Plan, Truck
from dffs.model.plant import SLACK
from dffs.model.problem import Problem


class BrokenRuleError(ValueError):
    """The plan cannot be carried out, or is not a plan for this problem."""


def check_rules(problem: Problem, plan: Plan) -> None:
    """Raise BrokenRuleError at the first rule that a plan breaks."""
    _check_coverage(problem, plan)
    for job in plan.jobs:
        _check_job(problem, job)
    _check_machines(problem, plan)
    jobs = {job.job: job for job in plan.jobs}
    for number, truck in enumerate(plan.trucks, start=1):
        _check_truck(problem, truck, jobs, number)


def _require(condition: bool, subject: object, fault: str) -> None:
    if not condition:
        raise BrokenRuleError(f"{subject} {fault}")


def _check_coverage(problem: Problem, plan: Plan) -> None:
    made: Counter[tuple[str, str]] = Counter()
    for job in plan.jobs:
        _require(job.quantity > 0, job.job, "has no quantity")
        made[job.order, job.product] += job.quantity
    ordered = {(order.id, line.product): line.quantity for order in problem.orders for line in order.lines}
    _require(made == ordered, "the plan", "does not make what was ordered")

    deliveries = [delivery for truck in plan.trucks for delivery in truck.deliveries]
    delivered = sorted((job, delivery.order) for delivery in deliveries for job in delivery.jobs)
    _require(len({job.job for job in plan.jobs}) == len(plan.jobs), "the plan", "has two jobs with one id")
    _require(
        delivered == sorted((job.job, job.order) for job in plan.jobs), "the plan", "does not deliver each job once"
    )

    shipments = Counter(shipment.order for shipment in problem.shipments)
    drops = Counter(delivery.order for delivery in deliveries)
    jobs = Counter(job.order for job in plan.jobs)
    for order in problem.orders:
        whole = drops[order.id] == 1 and jobs[order.id] == len(order.lines)
        _require(whole or shipments[order.id] > 1, order.id, "fits one truck but is split")


def _check_job(problem: Problem, job: Job) -> None:
    plant = problem.plant
    line = next(line for line in problem.order[job.order].lines if line.product == job.product)
    _require(job.factory in problem.able_factories(line), job.job, "is made where it may not be")
    _require(len(job.operations) == plant.stages, job.job, "needs one operation a stage")
    minutes, machines = plant.routing[job.factory, job.product].minutes, plant.factory[job.factory].machines
    ready_h = 0.0
    for stage, operation in enumerate(job.operations):
        hours = job.quantity * minutes[stage] / 60
        _require(1 <= operation.machine <= machines[stage], job.job, "is on a machine that does not exist")
        _require(operation.start_h >= ready_h - SLACK, job.job, "starts a stage too early")
        _require(abs(operation.end_h - operation.start_h - hours) <= SLACK, job.job, "has a wrong duration")
        ready_h = operation.end_h


def _check_machines(problem: Problem, plan: Plan) -> None:
    queues = defaultdict(list)
    for job in plan.jobs:
        for stage, operation in enumerate(job.operations):
            if problem.plant.routing[job.factory, job.product].minutes[stage] > 0:
                queues[job.factory, stage, operation.machine].append(
                    (operation.start_h, operation.end_h, job.product, job.job)
                )
    for (factory, stage, _), queue in queues.items():
        changeover_h = problem.plant.factory[factory].changeover_minutes[stage] / 60
        for (_, end_h, before, _), (start_h, _, after, name) in pairwise(sorted(queue)):
            free_h = end_h + (changeover_h if before != after else 0.0)
            _require(start_h >= free_h - SLACK, name, "starts before its machine is free")


def _check_truck(problem: Problem, truck: Truck, jobs: dict[str, Job], number: int) -> None:
    plant, name, carried = problem.plant, f"truck {number}", cargo(truck, jobs)
    _require(truck.truck_type in plant.truck_type, name, "is of an unknown type")
    _require(bool(carried), name, "carries nothing")
    bulk = plant.bulk((job.product, job.quantity) for job in carried)
    _require(plant.fits(plant.truck_type[truck.truck_type], *bulk), name, "is filled past the limit")
    _require(sorted(truck.pickups) == sorted({job.factory for job in carried}), name, "has the wrong pickups")
    visits = [site for site, _ in groupby(problem.order[delivery.order].site for delivery in truck.deliveries)]
    _require(len(visits) == len(set(visits)), name, "visits a customer twice")
