"""The rules that every plan obeys, feasible or not."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import groupby

from dffs.model.fields import SLACK
from dffs.model.machines import Machine
from dffs.model.plan import Delivery, Job, Operation, Plan, Truck
from dffs.model.plant import Plant
from dffs.model.problem import Problem, SettledJob
from dffs.model.queues import machine_queues
from dffs.model.stock import stock_taken
from dffs.model.trips import cargo, cargo_bulk, earliest_start_h

EDGE_H = 1e-3
"""An operation must do some work within this long of its start and of its end."""


class BrokenRuleError(ValueError):
    """The plan cannot be carried out, or is not a plan for this problem."""


def check_rules(problem: Problem, plan: Plan) -> None:
    """Raise BrokenRuleError at the first rule that a plan breaks."""
    _check_coverage(problem, plan)
    _check_stock(problem, plan)
    for job in plan.jobs:
        _check_job(problem, job)
    _check_machines(problem, plan)
    jobs = {job.job: job for job in plan.jobs}
    for number, truck in enumerate(plan.trucks, start=1):
        _check_truck(problem, truck, jobs, number)


def holds_cargo(plant: Plant, truck: Truck, jobs: Mapping[str, Job]) -> bool:
    """Tell whether a plant has a truck's type, and that type holds the truck's cargo within the fill limit."""
    kind = plant.truck_type.get(truck.truck_type)
    return kind is not None and plant.fits(kind, *cargo_bulk(plant, cargo(truck, jobs)))


def visits_each_once(problem: Problem, deliveries: Iterable[Delivery]) -> bool:
    """Tell whether a sequence of deliveries never comes back to a customer that it has left."""
    visits = [site for site, _ in groupby(problem.order[delivery.order].site for delivery in deliveries)]
    return len(visits) == len(set(visits))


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

    drops = Counter(delivery.order for delivery in deliveries)
    jobs = Counter(job.order for job in plan.jobs)
    for order in problem.orders:
        whole = drops[order.id] == 1 and jobs[order.id] == len(order.lines)
        _require(whole or problem.may_split(order), order.id, "fits one truck but is split")


def _check_stock(problem: Problem, plan: Plan) -> None:
    """Stock comes first: a factory gives no more than it has, and makes a product only once that is used up."""
    supplied = Counter[tuple[str, str]]()
    for job in plan.jobs:
        _require(0 <= job.from_stock <= job.quantity, job.job, "takes more from stock than its quantity")
        _require(all(units <= job.to_make for units in job.passed), job.job, "has more units done than it makes")
        if settled := problem.settled.get(job.job):
            _require(settled == SettledJob(job.job, job.factory, job.from_stock, job.passed), job.job, "is settled")
        else:
            _require(not job.passed, job.job, "has not begun")
            supplied[job.factory, job.product] += job.quantity
    _require(stock_taken(plan.jobs) <= problem.plant.on_hand, "the plan", "takes more stock than there is")
    taken = stock_taken(job for job in plan.jobs if job.job not in problem.settled)
    _require(taken == supplied & problem.free_stock, "the plan", "does not use the stock first")


def _check_job(problem: Problem, job: Job) -> None:
    plant = problem.plant
    line = problem.order[job.order].line(job.product)
    allowed = problem.able_factories(line) + (() if job.to_make else problem.stock_only(line, job.quantity))
    _require(job.factory in allowed, job.job, "is made where it may not be")
    _require(len(job.operations) == plant.stages, job.job, "needs one operation a stage")
    work_h, ready_h = plant.work_h(job.factory, job.product, job.to_make, job.passed), 0.0
    for stage, operation, hours in zip(plant.floor[job.factory], job.operations, work_h, strict=True):
        _require(1 <= operation.machine <= len(stage.machines), job.job, "is on a machine that does not exist")
        _require(operation.start_h >= ready_h - SLACK, job.job, "starts a stage too early")
        if hours > 0:
            _check_operation(job, operation, stage.machines[operation.machine - 1], hours)
        else:
            _require(abs(operation.end_h - operation.start_h) <= SLACK, job.job, "has a wrong duration")
        ready_h = operation.end_h


def _check_operation(job: Job, operation: Operation, machine: Machine, work_h: float) -> None:
    _require(machine.makes(job.product), job.job, "is on a machine that does not make its product")
    open_h, hours = machine.calendar.open_h, work_h / machine.speed
    start_h, end_h, edge_h = operation.start_h, operation.end_h, min(hours, EDGE_H)
    slack_h = SLACK + machine.calendar.rounding_h(start_h, end_h)
    _require(abs(open_h(start_h, end_h) - hours) <= slack_h, job.job, "has a wrong duration")
    tight = machine.calendar.always_open or min(open_h(start_h, start_h + edge_h), open_h(end_h - edge_h, end_h)) > 0
    _require(tight, job.job, "starts or ends while its machine is closed")


def _check_machines(problem: Problem, plan: Plan) -> None:
    for (factory, stage, number), queue in machine_queues(problem.plant, plan.jobs).items():
        calendar = problem.plant.floor[factory][stage].machines[number - 1].calendar
        for slot in queue:
            start_h = slot.operation.start_h
            slack_h = SLACK + calendar.rounding_h(slot.free_h, start_h)
            free = (
                start_h >= slot.free_h - SLACK and calendar.open_h(slot.free_h, start_h) >= slot.changeover_h - slack_h
            )
            _require(free, slot.job.job, "starts before its machine is free")


def _check_truck(problem: Problem, truck: Truck, jobs: dict[str, Job], number: int) -> None:
    plant, name, carried = problem.plant, f"truck {number}", cargo(truck, jobs)
    _require(truck.truck_type in plant.truck_type, name, "is of an unknown type")
    _require(bool(carried), name, "carries nothing")
    _require(holds_cargo(plant, truck, jobs), name, "is filled past the limit")
    _require(sorted(truck.pickups) == sorted({job.factory for job in carried}), name, "has the wrong pickups")
    home = plant.truck_type[truck.truck_type].factory
    _require(home in (None, truck.pickups[0]), name, "does not start at its own factory")
    for delivery in truck.deliveries:
        _require(problem.order[delivery.order].admits(truck.truck_type), name, f"may not deliver {delivery.order}")
    on_time = truck.start_h is None or truck.start_h >= earliest_start_h(truck, jobs) - SLACK
    _require(on_time, name, "starts before its first cargo is finished")
    _require(visits_each_once(problem, truck.deliveries), name, "visits a customer twice")
