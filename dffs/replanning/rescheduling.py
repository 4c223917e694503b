"""Small changes to a machine schedule: inserting a job into idle gaps, and right-shift rescheduling.

Insertion never moves another job. A right shift delays only the operations that can no longer run as planned, and those
that they then run into. Neither starts new work before the hour of the re-plan.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter

from msgspec.structs import replace

from dffs.model import SLACK, Job, Machine, Operation, Origin, Plant
from dffs.model.frozen import begun_work, last_runs
from dffs.model.queues import LastWork, MachineKey, next_operation

Jobs = dict[str, Job]
"""A machine schedule: the jobs, with their operations, by their ids."""

ANY_MACHINE = 0
"""The machine number of an operation that has a target start but no machine yet."""
LATER_SHARES = (1.0, 0.9, 0.7, 0.4)
"""The delays that just-in-time insertion tries, longest first, as shares of the job's slack."""


class Rescheduler:
    """Changes schedules on today's machines, keeping the operations that have begun. No method changes its arguments.

    Attributes:
        begun: For each job that has begun, how many of its operations have.
    """

    def __init__(self, plant: Plant, origin: Origin, jobs: Iterable[Job]) -> None:
        """`jobs` are the earlier plan's, with the work under way ending as it does on today's calendars."""
        self.plant, self.now_h = plant, origin.now_h
        self.begun = {job: len(operations) for job, operations in begun_work(origin).items()}
        past = (replace(job, operations=job.operations[: self.begun[job.job]]) for job in jobs if job.job in self.begun)
        self._last = last_runs(past, origin.last_runs)
        self._next_up = {key: queue[0].job for key, queue in self._queues(origin.plan.jobs).items()}

    def insert(self, jobs: Mapping[str, Job], job: Job, from_h: float = 0.0, first_stage: int = 0) -> Job:
        """Return a job scheduled in the idle gaps that the other `jobs` leave, starting no sooner than `from_h`.

        Each stage takes the machine on which it ends soonest. Stages before `first_stage`, and begun ones, stay as they
        are.
        """
        queues = self._queues(other for other in jobs.values() if other.factory == job.factory and other.job != job.job)
        operations = list(job.operations[: max(first_stage, self.begun.get(job.job, 0))])
        ready_h = max(self.now_h, from_h, *(operation.end_h for operation in operations))
        work_h = self.plant.work_h(job.factory, job.product, job.to_make, job.passed)
        for index, stage in list(enumerate(self.plant.floor[job.factory]))[len(operations) :]:
            keyed = [(machine, (job.factory, index, machine.number)) for machine in stage.makers(job.product)]
            gaps = (self._first_gap(key, machine, queues[key], job, work_h[index], ready_h) for machine, key in keyed)
            operations.append(min(gaps, key=attrgetter("end_h")) if work_h[index] else Operation(1, ready_h, ready_h))
            ready_h = operations[-1].end_h
        return replace(job, operations=tuple(operations))

    def insert_just_in_time(self, jobs: Mapping[str, Job], job: Job, needed_h: float) -> Job:
        """Return a job scheduled in idle gaps to end shortly before `needed_h`, or as soon as it can if that fails."""
        soonest, begun = self.insert(jobs, job), self.begun.get(job.job, 0)
        needed_h = min(needed_h, self.plant.factory[job.factory].available_h)
        spare_h = needed_h - soonest.finish_h
        for share in LATER_SHARES if begun < self.plant.stages and spare_h > SLACK else ():
            later = self.insert(jobs, job, soonest.operations[begun].start_h + share * spare_h)
            if later.finish_h <= needed_h:
                return later
        return soonest

    def with_target_start(self, job: Job, start_h: float) -> Job:
        """Return a job marked so that `right_shift` starts it at an hour, ahead of the work planned from then on."""
        begun = job.operations[: self.begun.get(job.job, 0)]
        target = Operation(ANY_MACHINE, start_h, start_h)
        return replace(job, operations=(*begun, *[target] * (self.plant.stages - len(begun))))

    def right_shift(self, jobs: Jobs, *, reassign: bool = False) -> Jobs:
        """Return a valid schedule in which no operation starts sooner than planned, and only those that must are later.

        With `reassign`, a delayed operation moves to another machine of its stage if it ends sooner there.
        """
        return self._dispatch(jobs, reassign=reassign, drop_displaced=False)

    def reinsert_displaced(self, jobs: Jobs, needed_h: Mapping[str, float]) -> Jobs:
        """Return a valid schedule in which displaced operations go into idle gaps, so that they delay no others.

        The displaced jobs are inserted in order of `needed_h`, the hour at which each is to be loaded.
        """
        staying = self._dispatch(jobs, reassign=False, drop_displaced=True)
        displaced = [job for job in staying.values() if len(job.operations) < self.plant.stages]
        for job in sorted(displaced, key=lambda job: needed_h[job.job]):
            staying[job.job] = self.insert(staying, job, first_stage=len(job.operations))
        return staying

    def _queues(self, jobs: Iterable[Job]) -> dict[MachineKey, list[Job]]:
        """Return the jobs that each machine has still to start, in order."""
        pending = [(job, stage) for job in jobs for stage in range(self.begun.get(job.job, 0), len(job.operations))]
        queues = defaultdict(list)
        for job, stage in sorted(pending, key=lambda step: step[0].operations[step[1]].start_h):
            if (operation := job.operations[stage]).end_h > operation.start_h:
                queues[job.factory, stage, operation.machine].append(job)
        return queues

    def _last_work(self, key: MachineKey, job: str = "") -> LastWork:
        """Return a machine's last product before the re-plan, and from when it may change over for a job.

        That hour lies in the past only for the job that was planned to come next, whose changeover may be under way.
        """
        if (run := self._last.get(key)) is None:
            return None, self.now_h
        return run.product, run.end_h if self._next_up.get(key) == job else max(run.end_h, self.now_h)

    def _first_gap(
        self, key: MachineKey, machine: Machine, queue: Sequence[Job], job: Job, work_h: float, ready_h: float
    ) -> Operation:
        """Return an operation in a machine's first idle gap that holds it and both changeovers, or else at the end."""
        index, last = key[1], self._last_work(key)
        stage = self.plant.floor[job.factory][index]
        for other in queue:
            occupied = other.operations[index]
            if occupied.start_h - max(ready_h, last[1]) >= work_h / machine.speed - SLACK:
                operation = next_operation(stage, machine, last, job.product, work_h, ready_h)
                changed_h = machine.calendar.work(operation.end_h, stage.changeover_h(job.product, other.product))[1]
                if changed_h <= occupied.start_h + SLACK / 2:
                    return operation
            last = other.product, occupied.end_h
        return next_operation(stage, machine, last, job.product, work_h, ready_h)

    def _dispatch(self, jobs: Jobs, *, reassign: bool, drop_displaced: bool) -> Jobs:
        """Replay a schedule on today's machines, taking operations in order of the hour at which they are ready.

        No operation is ready before its planned start. With `drop_displaced`, a job that cannot run as planned loses
        that operation and its later ones, for the caller to insert again.
        """
        done = {name: list(job.operations[: self.begun.get(name, 0)]) for name, job in jobs.items()}
        states: dict[MachineKey, LastWork] = {}
        waiting: list[tuple[float, bool, str]] = []

        def enqueue(job: Job) -> None:
            if len(made := done[job.job]) < len(job.operations):
                target = job.operations[len(made)]
                ready_h = max(target.start_h, self.now_h, made[-1].end_h if made else 0.0)
                heapq.heappush(waiting, (ready_h, target.machine != ANY_MACHINE, job.job))

        for job in jobs.values():
            enqueue(job)
        while waiting:
            ready_h, _planned, name = heapq.heappop(waiting)
            job, index = jobs[name], len(done[name])
            target, stage = job.operations[index], self.plant.floor[job.factory][index]
            if work_h := self.plant.work_h(job.factory, job.product, job.to_make, job.passed)[index]:
                operation = self._next_operation(job, index, work_h, ready_h, states, reassign)
                if drop_displaced and operation is not target:
                    continue
                states[job.factory, index, operation.machine] = job.product, operation.end_h
            else:
                machine = min(target.machine, len(stage.machines)) or 1
                operation = _unless_same(Operation(machine, ready_h, ready_h), target)
            done[name].append(operation)
            enqueue(job)
        return {name: replace(job, operations=tuple(done[name])) for name, job in jobs.items()}

    def _next_operation(
        self, job: Job, index: int, work_h: float, ready_h: float, states: Mapping[MachineKey, LastWork], reassign: bool
    ) -> Operation:
        """Return a job's operation at stage `index` as planned if that still holds, or else as soon as it can run."""
        target, stage = job.operations[index], self.plant.floor[job.factory][index]
        makers = stage.makers(job.product)

        def on(machine: Machine, next_up: str = "") -> Operation:
            key = job.factory, index, machine.number
            last = states.get(key) or self._last_work(key, next_up)
            return next_operation(stage, machine, last, job.product, work_h, ready_h)

        own = [machine for machine in makers if machine.number == target.machine]
        if own and _unless_same(on(own[0], job.job), target) is target:
            return target
        return min(map(on, own if own and not reassign else own + makers), key=attrgetter("end_h"))


def _unless_same(new: Operation, old: Operation) -> Operation:
    """Return the old operation if the new one differs from it by rounding noise alone."""
    shift_h = max(abs(new.start_h - old.start_h), abs(new.end_h - old.end_h))
    return old if new.machine == old.machine and shift_h <= SLACK / 2 else new
