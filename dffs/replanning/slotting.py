"""Finding room for one job in a timetable that stays as it is."""

from collections.abc import Iterable

from msgspec.structs import replace

from dffs.model import Job, Operation, Plant


def slot_job(plant: Plant, others: Iterable[Job], job: Job, factory: str, now_h: float) -> Job:
    """Return a job made in a factory, each stage in the earliest gap that holds it and its changeovers."""
    neighbours = [other for other in others if other.factory == factory and other.job != job.job]
    ready_h, operations = now_h, []
    for stage, machines in enumerate(plant.factory[factory].machines):
        hours = job.quantity * plant.routing[factory, job.product].minutes[stage] / 60
        changeover_h = plant.factory[factory].changeover_minutes[stage] / 60
        starts_h = dict.fromkeys(range(1, machines + 1), ready_h)
        for other in sorted(neighbours, key=lambda other: other.operations[stage].start_h) if hours else ():
            busy, gap_h = other.operations[stage], changeover_h * (other.product != job.product)
            if busy.end_h > busy.start_h and starts_h[busy.machine] + hours + gap_h > busy.start_h:
                starts_h[busy.machine] = max(starts_h[busy.machine], busy.end_h + gap_h)
        machine = min(starts_h, key=starts_h.__getitem__)
        ready_h = starts_h[machine] + hours
        operations.append(Operation(machine, starts_h[machine], ready_h))
    return replace(job, factory=factory, operations=tuple(operations))
