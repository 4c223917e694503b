"""Keeping a plan within the rules when jobs are taken out of its machines' queues.

A changeover from A straight to C may take longer than those from A to B and from B to C, with B's own run between. If
B is left behind or was never made, A and C become neighbours with too little time between them, although they did run.
"""

from collections.abc import Collection, Iterator
from itertools import pairwise

from msgspec.structs import replace

from dffs.model import SLACK, Changeover, Job, Operation, Origin, Plan, Plant, machine_queues
from dffs.model.frozen import begun_work


def with_past_written_off(plant: Plant, origin: Origin) -> tuple[Origin, list[Job]]:
    """Return an origin whose begun operations obey the changeovers, and the jobs that had to be rewritten for that.

    The first of two such neighbours is finished. It is rewritten as work that its job had passed, which holds no
    machine.
    """
    rewritten: dict[str, Job] = {}
    while True:
        begun = {(job, stage) for job, operations in begun_work(origin).items() for stage in range(len(operations))}
        if (found := next(_too_close(plant, origin.plan, begun), None)) is None:
            return origin, list(rewritten.values())
        stage, job, _after = found
        done_h = job.operations[stage].end_h
        passed = (*[job.to_make] * (stage + 1), *(job.passed or (0,) * plant.stages)[stage + 1 :])
        operations = (*[Operation(1, done_h, done_h)] * (stage + 1), *job.operations[stage + 1 :])
        rewritten[job.job] = replace(job, operations=operations, passed=passed)
        jobs = tuple(rewritten.get(other.job, other) for other in origin.plan.jobs)
        origin = replace(origin, plan=Plan(jobs, origin.plan.trucks))


def allowing(plant: Plant, plan: Plan) -> Plant:
    """Return an earlier plant without the changeovers for which what remains of its plan leaves no time."""
    everything = {(job.job, stage) for job in plan.jobs for stage in range(plant.stages)}
    waived = (
        Changeover(a.factory, stage + 1, a.product, b.product, 0.0)
        for stage, a, b in _too_close(plant, plan, everything)
    )
    return replace(plant, changeovers=(*plant.changeovers, *rows)) if (rows := dict.fromkeys(waived)) else plant


def _too_close(plant: Plant, plan: Plan, operations: Collection[tuple[str, int]]) -> Iterator[tuple[int, Job, Job]]:
    """Yield the stage and the jobs of each two neighbours, among some (job, stage), that lack time to change over."""
    for (factory, stage, number), queue in machine_queues(plant, plan.jobs).items() if plant.changeovers else ():
        floor = plant.floor[factory][stage]
        for before, after in pairwise(slot for slot in queue if (slot.job.job, stage) in operations):
            gap_h = floor.machines[number - 1].calendar.open_h(before.operation.end_h, after.operation.start_h)
            if gap_h < floor.changeover_h(before.job.product, after.job.product) - SLACK:
                yield stage, before.job, after.job
