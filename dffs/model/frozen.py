"""What a re-plan may not touch."""

from itertools import takewhile

from dffs.model.costing import drive
from dffs.model.plan import Job, Operation
from dffs.model.problem import Problem
from dffs.model.result import Origin


def begun_operations(job: Job, now_h: float) -> list[Operation]:
    """Return a job's operations that started before an hour."""
    return list(takewhile(lambda operation: operation.start_h < now_h, job.operations))


def departed_trucks(earlier: Problem, origin: Origin) -> set[int]:
    """Return the numbers of the earlier plan's trucks that left their first pickup before the hour of the re-plan."""
    jobs = {job.job: job for job in origin.plan.jobs}
    trucks = enumerate(origin.plan.trucks, start=1)
    return {number for number, truck in trucks if drive(earlier, truck, jobs).stops[0].departure_h < origin.now_h}


def sealed_trucks(earlier: Problem, origin: Origin) -> set[int]:
    """Return the numbers of the trucks that keep their type, their stops and their jobs' factories."""
    return departed_trucks(earlier, origin) | set(origin.locked_trucks)
