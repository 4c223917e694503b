"""What each machine does in a plan: its operations in order, the changeovers between them, and its pauses."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from dffs.model.fields import SLACK
from dffs.model.hours import Span
from dffs.model.machines import Downtime, Machine, Stage
from dffs.model.plan import Job, Operation
from dffs.model.plant import Plant

MachineKey = tuple[str, int, int]
"""A factory's id, a stage counted from 0 and a machine counted from 1."""
LastWork = tuple[str | None, float]
"""The product that a machine made last, or None if it is unused, and the hour from which it is free."""


class Slot(NamedTuple):
    """An operation in its machine's queue.

    The `previous` job on the machine, if any, ends at `free_h`. A changeover of `changeover_h` open hours follows it.
    """

    job: Job
    operation: Operation
    previous: Job | None
    free_h: float
    changeover_h: float


def next_operation(
    stage: Stage, machine: Machine, last: LastWork, product: str, work_h: float, ready_h: float
) -> Operation:
    """Return the earliest operation that a machine can run after its last work, allowing for the changeover.

    `work_h` is the processing time at speed 1, and `ready_h` is when the job leaves its previous stage. Every routine
    outside the compiled search that puts a job on a machine takes this step.
    """
    previous, free_h = last
    return Operation(machine.number, *machine.run(work_h, ready_h, free_h, stage.changeover_h(previous, product)))


def machine_queues(plant: Plant, jobs: Iterable[Job]) -> dict[MachineKey, list[Slot]]:
    """Return the queue of each machine in use, by factory, stage from 0 and machine from 1.

    An operation of zero minutes holds no machine, and is left out. So is a job that comes wholly from stock.
    """
    members: dict[MachineKey, list[Job]] = defaultdict(list)
    for job in jobs:
        for stage, minutes in enumerate(plant.routing[job.factory, job.product].minutes if job.to_make else ()):
            if minutes * job.units_at(stage) > 0:
                members[job.factory, stage, job.operations[stage].machine].append(job)
    queues: dict[MachineKey, list[Slot]] = {}
    for (factory, stage, machine), queued in members.items():
        queue = queues[factory, stage, machine] = []
        previous, free_h = None, 0.0
        for job in sorted(queued, key=lambda job: (job.operations[stage].start_h, job.operations[stage].end_h)):
            changeover_h = plant.floor[factory][stage].changeover_h(previous.product if previous else None, job.product)
            queue.append(Slot(job, job.operations[stage], previous, free_h, changeover_h))
            previous, free_h = job, job.operations[stage].end_h
    return queues


class Pause(NamedTuple):
    """A period in which a machine is closed. `downtime` holds the stoppages in it that cost the machine shift hours."""

    start_h: float
    end_h: float
    downtime: tuple[Downtime, ...]


def pauses(machine: Machine, from_h: float, to_h: float) -> list[Pause]:
    """Return the periods between two times in which a machine is closed, off shift or for downtime."""
    shifts = machine.calendar.shifts

    def stops(start_h: float, end_h: float) -> tuple[Downtime, ...]:
        return tuple(s for s in machine.downtime if shifts.open_h(max(s.from_h, start_h), min(s.to_h, end_h)) > SLACK)

    return [Pause(*span, stops(*span)) for span in machine.calendar.closed(from_h, to_h)]


def changeover_spans(machine: Machine, slot: Slot) -> list[Span]:
    """Return when the changeover before an operation is done: in the last open hours before it starts."""
    spans: list[Span] = []
    left_h = slot.changeover_h
    for opens_h, closes_h in reversed(machine.calendar.spans(slot.free_h, slot.operation.start_h)):
        if left_h > SLACK:
            spans.insert(0, (max(opens_h, closes_h - left_h), closes_h))
            left_h -= closes_h - opens_h
    return spans
