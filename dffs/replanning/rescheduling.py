"""Changing a timetable a little: finding a gap for one job, or putting off only what can no longer stay."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter

from msgspec.structs import replace

from dffs.model import SLACK, Job, Machine, Operation, Origin, Plant, Stage
from dffs.model.frozen import MachineKey, begun_work, last_runs

Jobs = dict[str, Job]
"""A timetable: the jobs by their ids."""

ANY_MACHINE = 0
"""Marks an operation that has a wished start, and no machine yet."""
LATER_SHARES = (1.0, 0.9, 0.7, 0.4)
"""How much of the time that a job has to spare is tried as a delay to its start."""


class Rescheduler:
    """Today's machines, with the past that every timetable on them must keep. No method changes its arguments."""

    def __init__(self, plant: Plant, origin: Origin, jobs: Iterable[Job]) -> None:
        """`jobs` are the earlier plan's, with the work under way ending as it does on today's calendars."""
        self.plant, self.now_h = plant, origin.now_h
        self.begun = {job: len(operations) for job, operations in begun_work(origin.plan, origin.now_h).items()}
        past = (replace(job, operations=job.operations[: self.begun[job.job]]) for job in jobs if job.job in self.begun)
        self._last = last_runs(past, origin.last_runs)
        self._next_up = {key: queue[0].job for key, queue in self._queues(origin.plan.jobs).items()}

    def slotted(self, jobs: Mapping[str, Job], job: Job, from_h: float = 0.0, first_stage: int = 0) -> Job:
        """Return a job with its stages from `first_stage` on, unless begun, in the gaps where they end soonest."""
        queues = self._queues(other for other in jobs.values() if other.factory == job.factory and other.job != job.job)
        operations = list(job.operations[: max(first_stage, self.begun.get(job.job, 0))])
        ready_h = max(self.now_h, from_h, *(operation.end_h for operation in operations))
        work_h = self.plant.work_h(job.factory, job.product, job.quantity)
        for index, stage in list(enumerate(self.plant.floor[job.factory]))[len(operations) :]:
            keyed = [(machine, (job.factory, index, machine.number)) for machine in stage.makers(job.product)]
            gaps = (self._gap(key, machine, queues[key], job, work_h[index], ready_h) for machine, key in keyed)
            operations.append(min(gaps, key=attrgetter("end_h")) if work_h[index] else Operation(1, ready_h, ready_h))
            ready_h = operations[-1].end_h
        return replace(job, operations=tuple(operations))

    def just_in_time(self, jobs: Mapping[str, Job], job: Job, needed_h: float) -> Job:
        """Return a job in the gaps, ending as shortly before an hour as they allow, or else as soon as it can."""
        soonest, begun = self.slotted(jobs, job), self.begun.get(job.job, 0)
        needed_h = min(needed_h, self.plant.factory[job.factory].available_h)
        spare_h = needed_h - soonest.finish_h
        for share in LATER_SHARES if begun < self.plant.stages and spare_h > SLACK else ():
            later = self.slotted(jobs, job, soonest.operations[begun].start_h + share * spare_h)
            if later.finish_h <= needed_h:
                return later
        return soonest

    def wished(self, job: Job, start_h: float) -> Job:
        """Return a job that `pushed` will start at an hour, ahead of whatever is planned from then on."""
        begun = job.operations[: self.begun.get(job.job, 0)]
        wish = Operation(ANY_MACHINE, start_h, start_h)
        return replace(job, operations=(*begun, *[wish] * (self.plant.stages - len(begun))))

    def pushed(self, jobs: Jobs, *, switch: bool = False) -> Jobs:
        """Put off what cannot stay, and what it then runs into. With `switch`, it may take another machine."""
        return self._dispatch(jobs, switch=switch, lift=False)

    def refilled(self, jobs: Jobs, needed_h: Mapping[str, float]) -> Jobs:
        """Leave all that can stay, and put the rest into gaps, taking first the jobs that are needed first."""
        staying = self._dispatch(jobs, switch=False, lift=True)
        lifted = [job for job in staying.values() if len(job.operations) < self.plant.stages]
        for job in sorted(lifted, key=lambda job: needed_h[job.job]):
            staying[job.job] = self.slotted(staying, job, first_stage=len(job.operations))
        return staying

    def _queues(self, jobs: Iterable[Job]) -> dict[MachineKey, list[Job]]:
        """Return the jobs that each machine has still to start, in order."""
        pending = [(job, stage) for job in jobs for stage in range(self.begun.get(job.job, 0), len(job.operations))]
        queues = defaultdict(list)
        for job, stage in sorted(pending, key=lambda step: step[0].operations[step[1]].start_h):
            if (operation := job.operations[stage]).end_h > operation.start_h:
                queues[job.factory, stage, operation.machine].append(job)
        return queues

    def _state(self, key: MachineKey, job: str = "") -> tuple[str | None, float]:
        """Return the product on a machine at the re-plan, and from when it may change over.

        Only for the job that was to be next may that be in the past: its changeover may be under way.
        """
        if (run := self._last.get(key)) is None:
            return None, self.now_h
        return run.product, run.end_h if self._next_up.get(key) == job else max(run.end_h, self.now_h)

    def _gap(
        self, key: MachineKey, machine: Machine, queue: Sequence[Job], job: Job, work_h: float, ready_h: float
    ) -> Operation:
        """Return an operation in a machine's first gap that holds it, with the changeovers before and after."""
        factory, index, number = key
        changeover_h = self.plant.floor[factory][index].changeover_h
        product, free_h = self._state(key)
        for other in queue:
            booked = other.operations[index]
            if booked.start_h - max(ready_h, free_h) >= work_h / machine.speed - SLACK:
                start_h, end_h = machine.run(work_h, ready_h, free_h, changeover_h(product, job.product))
                changed_h = machine.calendar.work(end_h, changeover_h(job.product, other.product))[1]
                if changed_h <= booked.start_h + SLACK / 2:
                    return Operation(number, start_h, end_h)
            product, free_h = other.product, booked.end_h
        return Operation(number, *machine.run(work_h, ready_h, free_h, changeover_h(product, job.product)))

    def _dispatch(self, jobs: Jobs, *, switch: bool, lift: bool) -> Jobs:
        """Start operations in the order of time, none sooner than planned. `lift` cuts a job off where it must move."""
        done = {name: list(job.operations[: self.begun.get(name, 0)]) for name, job in jobs.items()}
        states: dict[MachineKey, tuple[str | None, float]] = {}
        waiting: list[tuple[float, bool, str]] = []

        def enqueue(job: Job) -> None:
            if len(made := done[job.job]) < len(job.operations):
                wish = job.operations[len(made)]
                ready_h = max(wish.start_h, self.now_h, made[-1].end_h if made else 0.0)
                heapq.heappush(waiting, (ready_h, wish.machine != ANY_MACHINE, job.job))

        for job in jobs.values():
            enqueue(job)
        while waiting:
            ready_h, _planned, name = heapq.heappop(waiting)
            job, index = jobs[name], len(done[name])
            wish, stage = job.operations[index], self.plant.floor[job.factory][index]
            if work_h := self.plant.work_h(job.factory, job.product, job.quantity)[index]:
                operation = self._started(job, index, stage, work_h, ready_h, states, switch)
                if lift and operation is not wish:
                    continue
                states[job.factory, index, operation.machine] = job.product, operation.end_h
            else:
                operation = _or_same(Operation(min(wish.machine, len(stage.machines)) or 1, ready_h, ready_h), wish)
            done[name].append(operation)
            enqueue(job)
        return {name: replace(job, operations=tuple(done[name])) for name, job in jobs.items()}

    def _started(
        self,
        job: Job,
        index: int,
        stage: Stage,
        work_h: float,
        ready_h: float,
        states: Mapping[MachineKey, tuple[str | None, float]],
        switch: bool,
    ) -> Operation:
        """Return an operation as it was planned if that still holds, and otherwise as soon after as it can run."""
        wish, makers = job.operations[index], stage.makers(job.product)

        def on(machine: Machine, next_up: str = "") -> Operation:
            key = job.factory, index, machine.number
            product, free_h = states.get(key) or self._state(key, next_up)
            span = machine.run(work_h, ready_h, free_h, stage.changeover_h(product, job.product))
            return Operation(machine.number, *span)

        own = [machine for machine in makers if machine.number == wish.machine]
        if own and _or_same(on(own[0], job.job), wish) is wish:
            return wish
        return min(map(on, own if own and not switch else own + makers), key=attrgetter("end_h"))


def _or_same(new: Operation, old: Operation) -> Operation:
    """Return the old operation if the new one differs from it by rounding noise alone."""
    shift_h = max(abs(new.start_h - old.start_h), abs(new.end_h - old.end_h))
    return old if new.machine == old.machine and shift_h <= SLACK / 2 else new
