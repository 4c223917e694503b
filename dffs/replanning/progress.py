"""How far each job of the plan being followed has got: by the plan, and by the planner's reports.

A job's *steps* are its stages and then its shipping. A report says how many units have passed one step. A step with no
report went as planned, as far as the reports allow: no more units pass a step than the one before it, and what has
passed a step has passed the earlier ones. So "0 passed stage 1" also means that none was made to be shipped.

`FollowedPlan.expected` lists the steps that are due, and `FollowedPlan.progress` applies the reports to them.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from dffs.faults import Fault, InputError
from dffs.i18n import _, sentences
from dffs.i18n.names import stage_label
from dffs.i18n.units import product_name
from dffs.model import SLACK, CostedPlan, Job, Origin, Problem, cargo, machine_queues
from dffs.model.progress import SHIPPED, ProgressRow
from dffs.model.queues import MachineKey

Load = tuple[Job, ...]
"""The jobs of one order that travel together."""


@dataclass(frozen=True)
class ExpectedStep:
    """One line of a work list or a loading list that should be done, or under way, by now.

    Attributes:
        row: The report that it was done in full. Pass no row for a step that went as planned. For one that did not,
            pass `with_quantity(0)`, or the number of units that were done.
        factory: Where the work is done, or the goods are loaded.
        start_h: When the operation starts, or the goods are loaded.
        end_h: When the operation ends. For loading it equals `start_h`.
        running: Whether the operation should still be running. Without a row, it goes on.
    """

    row: ProgressRow
    factory: str
    start_h: float
    end_h: float
    running: bool = False

    def with_quantity(self, quantity: int) -> ProgressRow:
        """Return the report that only so many units were done."""
        return ProgressRow(self.row.order, self.row.product, self.row.step, quantity, self.row.job)


class ExpectedProgress(NamedTuple):
    """What should have happened since a plan took effect. Trucks and machines with nothing to show are left out.

    Attributes:
        by_truck: What should have been loaded, by the truck's position in the plan, from 1, in order of their starts.
        by_machine: What should have been made, by factory, stage from 0 and machine from 1, in processing order.
    """

    by_truck: dict[int, tuple[ExpectedStep, ...]]
    by_machine: dict[MachineKey, tuple[ExpectedStep, ...]]


@dataclass(frozen=True)
class JobProgress:
    """How far one job has got.

    Attributes:
        job: The job as it was planned.
        beyond: For each stage, the units that are past it, including those from stock and those shipped. The units of a
            running operation pass its stage when it ends.
        shipped: The units that have been loaded.
        on_course: Whether its operations have gone just as planned.
        running: The stage, from 0, whose operation is running, if one is.
    """

    job: Job
    beyond: tuple[int, ...]
    shipped: int
    on_course: bool
    running: int | None

    @property
    def made(self) -> int:
        """The units that have been finished, and did not come from stock."""
        return self.beyond[-1] - self.job.from_stock

    @property
    def unshipped(self) -> int:
        return self.job.quantity - self.shipped

    @property
    def has_begun(self) -> bool:
        """Whether any of its units have been worked on or shipped."""
        return self.running is not None or self.shipped > 0 or self.beyond[0] > self.job.from_stock


Progresses = dict[str, JobProgress]
"""The progress of every job, by its id."""


@dataclass(frozen=True)
class FollowedPlan:
    """The plan that the floor is working to, seen at the hour of a re-plan. Hours are on its own clock.

    `last` is the origin of its result if that was a re-plan, and otherwise an empty one.
    """

    problem: Problem
    plan: CostedPlan
    last: Origin
    now_h: float

    @cached_property
    def jobs(self) -> dict[str, Job]:
        """The plan's jobs by id."""
        return {job.job: job for job in self.plan.jobs}

    @cached_property
    def loads(self) -> dict[str, list[Load]]:
        """Each order's loads in the order of leaving, starting with those that earlier re-plans left behind."""
        loads = defaultdict(list)
        for load in self.last.shipped:
            loads[load[0].order].append(load)
        for order in (order for order in self.last.delivered if order.id not in loads):
            # A result of format 2 does not say where they were loaded.
            jobs = (
                Job(f"{order.id} {x.product}", order.id, x.product, x.quantity, "", (), x.quantity) for x in order.lines
            )
            loads[order.id].append(tuple(jobs))
        for number in self._by_start:
            for delivery in self.plan.trucks[number - 1].deliveries:
                loads[delivery.order].append(tuple(self.jobs[job] for job in delivery.jobs))
        return dict(loads)

    @property
    def _by_start(self) -> list[int]:
        return sorted(range(1, len(self.plan.trips) + 1), key=lambda number: self.plan.trips[number - 1].start_h)

    def is_loaded(self, job: Job, by_h: float) -> bool:
        """Tell whether a job is loaded before an hour, by the plan or by an earlier report."""
        return job.job not in self.jobs or job.job in self.last.aboard or self.plan.loaded_h[job.job] < by_h

    def expected(self) -> ExpectedProgress:
        """Return the steps that should have been done or begun since the plan took effect."""
        since_h, now_h, by_truck, by_machine = self.last.now_h, self.now_h, {}, {}
        for number in self._by_start:
            by_truck[number] = tuple(
                ExpectedStep(ProgressRow(job.order, job.product, SHIPPED, job.quantity, job.job), job.factory, at, at)
                for job in cargo(self.plan.trucks[number - 1], self.jobs)
                if (at := self.plan.loaded_h[job.job]) < now_h and not self.is_loaded(job, since_h)
            )
        queues, factories = machine_queues(self.problem.plant, self.plan.jobs), list(self.problem.plant.factory)
        for key in sorted(queues, key=lambda key: (factories.index(key[0]), key)):
            by_machine[key] = tuple(
                ExpectedStep(
                    ProgressRow(job.order, job.product, key[1] + 1, job.units_at(key[1]), job.job),
                    job.factory,
                    operation.start_h,
                    operation.end_h,
                    running=operation.end_h > now_h + SLACK,
                )
                for job, operation, *_changeover in queues[key]
                if operation.start_h < now_h and operation.end_h > since_h + SLACK
            )
        return ExpectedProgress(
            {number: steps for number, steps in by_truck.items() if steps},
            {key: steps for key, steps in by_machine.items() if steps},
        )

    def progress(self, rows: Iterable[ProgressRow] = ()) -> Progresses:
        """Return how far every job in `loads` has got.

        Raises:
            InputError: A row names something that is not in the plan, or contradicts the plan or another row.
        """
        reports = _Reports(self)
        if faults := list(dict.fromkeys(reports.add_all(rows))):
            raise InputError(sorted(faults, key=lambda fault: (fault.file, fault.sheet, fault.row or 0)))
        jobs = (job for loads in self.loads.values() for load in loads for job in load)
        return {job.job: self._job_progress(job, reports.units[job.job]) for job in jobs}

    def _planned_units(self, job: Job) -> list[int]:
        """Return the units that the plan has past each step by now. All are past a stage that takes no time."""
        stages = [
            units_before(job, stage) if is_worked(job, stage) and self._ends_later(job, stage) else job.quantity
            for stage in range(self.problem.plant.stages)
        ]
        return [*stages, job.quantity if self.is_loaded(job, self.now_h) else 0]

    def with_running_units(self, progress: JobProgress) -> tuple[int, ...]:
        """Return a job's `beyond` as it would be if its running operation stopped now, having worked evenly."""
        job, stage, beyond = progress.job, progress.running, list(progress.beyond)
        if stage is not None:
            operation = job.operations[stage]
            open_h = self.problem.plant.floor[job.factory][stage].machines[operation.machine - 1].calendar.open_h
            share = open_h(operation.start_h, self.now_h) / open_h(operation.start_h, operation.end_h)
            done = units_before(job, stage) + math.floor(share * job.units_at(stage) + SLACK)
            units = min(done, units_fed(job, beyond, stage))
            later = next((n for n in range(stage + 1, len(beyond)) if is_worked(job, n)), len(beyond))
            beyond[:later] = (max(units, before) for before in beyond[:later])
        return tuple(beyond)

    def _ends_later(self, job: Job, stage: int) -> bool:
        return job.operations[stage].end_h > self.now_h + SLACK

    def _job_progress(self, job: Job, reported: Mapping[int, int]) -> JobProgress:
        """Return a job's progress. `reported` holds the units past some steps, by their indices."""
        planned = self._planned_units(job)
        *beyond, shipped = _filled_in(job, planned, reported)
        worked = [stage for stage in range(len(beyond)) if is_worked(job, stage)]
        under_way = [n for n in worked if job.operations[n].start_h < self.now_h and self._ends_later(job, n)]
        running = [n for n in under_way if n not in reported and beyond[n] < units_fed(job, beyond, n)]
        # If none of a job's stages takes time, a report can still change how many of its units are finished.
        as_planned = _filled_in(job, planned, {len(beyond): shipped})[-2] == beyond[-1]
        on_course = as_planned and running == under_way and all(beyond[stage] == planned[stage] for stage in worked)
        return JobProgress(job, tuple(beyond), shipped, on_course, running[0] if running else None)


def _filled_in(job: Job, planned: Sequence[int], reported: Mapping[int, int]) -> list[int]:
    """Return the units past each step: as reported, or else as near to the plan as the reports allow."""
    units: list[int] = []
    for step, expected in enumerate(planned):
        least = max((count for later, count in reported.items() if later > step), default=0)
        units.append(reported.get(step, max(min([expected, *units[-1:]]), least)))
    stages = range(len(units) - 1)
    worked = [stage for stage in stages if is_worked(job, stage)]
    # Of the stages that take no time, those before any real work are passed only by the units that have gone further,
    # and those after all of it by every unit that reaches them.
    for stage in reversed(stages[: worked[0]] if worked else stages):
        units[stage] = max(units_before(job, stage), units[stage + 1])
    for stage in stages[worked[-1] :] if worked else ():
        units[stage] = units[worked[-1]]
    return units


def is_worked(job: Job, stage: int) -> bool:
    """Tell whether a job holds a machine at a stage, counted from 0. One that was left behind has no operations."""
    return stage < len(job.operations) and job.operations[stage].end_h > job.operations[stage].start_h


def units_before(job: Job, stage: int) -> int:
    """Return how many of a job's units need no work at a stage, as they come from stock or had passed it already."""
    return job.quantity - job.units_at(stage)


def units_fed(job: Job, beyond: Sequence[int], stage: int) -> int:
    """Return how many of a job's units have reached a stage, or are past it."""
    return min((beyond[earlier] for earlier in range(stage) if is_worked(job, earlier)), default=job.quantity)


class _Reports:
    """Shares progress rows out among the jobs that they are about, and finds those that cannot be true.

    Attributes:
        units: For each job, the units past each reported step, including those that needed no work there. Steps are
            counted from 0, and shipping follows the last stage.
    """

    def __init__(self, followed: FollowedPlan) -> None:
        self.followed, self.plant = followed, followed.problem.plant
        self.units = defaultdict[str, dict[int, int]](dict)
        self._rows = defaultdict[str, dict[int, ProgressRow]](dict)

    def add_all(self, rows: Iterable[ProgressRow]) -> Iterator[Fault]:
        """Add rows from the first step to the last, and those about single jobs before those about whole lines."""
        known = []
        for row in rows:
            if fault := self._unknown(row):
                yield fault
            else:
                known.append(row)
        for row in sorted(known, key=lambda row: (self._step(row), not row.job)):
            lines = defaultdict(list)
            for job in self._jobs(row):
                lines[job.product].append(job)
            yield from filter(None, (self._add(row, jobs) for jobs in lines.values()))

    def _step(self, row: ProgressRow) -> int:
        return self.plant.stages if row.step == SHIPPED else row.step - 1

    def _jobs(self, row: ProgressRow) -> list[Job]:
        """Return the jobs that a row is about: those in the plan or, if there are none, those shipped before it."""
        jobs = [
            job
            for load in self.followed.loads.get(row.order, ())
            for job in load
            if row.product in ("", job.product) and row.job in ("", job.job)
        ]
        return [job for job in jobs if job.job in self.followed.jobs] or jobs

    def _unknown(self, row: ProgressRow) -> Fault | None:
        """Return a fault if a row makes no sense by itself."""
        if row.step != SHIPPED and row.step not in range(1, self.plant.stages + 1):
            remedy = _("Give a stage from 1 to {last}, a stage’s name, or “shipped”.", last=self.plant.stages)
            return _fault(row, _("There is no step “{step}”.", step=row.step), remedy)
        if row.order not in self.followed.loads:
            cause = _("Order {order} is not in the plan being followed.", order=row.order)
            return _fault(row, cause, _("Correct it, or delete the row."))
        if not self._jobs(row):
            cause = _("The plan has no {product} for order {order}.", order=row.order, product=row.job or row.product)
            return _fault(row, cause, _("Correct it, or delete the row."))
        if row.quantity is not None and (row.quantity < 0 or row.quantity != int(row.quantity)):
            cause = _("{name} cannot be {value}.", name=_("Quantity"), value=row.quantity)
            return _fault(row, cause, _("Give a whole number of units, or “all”."))
        if row.quantity and not (row.product or row.job):
            cause = _("A quantity is given for order {order}, but no product.", order=row.order)
            return _fault(row, cause, _("Name the product, or write 0 or “all” for the whole order."))
        return None

    def _add(self, row: ProgressRow, jobs: list[Job]) -> Fault | None:
        """Share a row's units among the jobs of one line, first to those that the plan has done earliest."""
        step, whole = self._step(row), sum(job.quantity for job in jobs)
        shipping = step == self.plant.stages
        least = {job.job: 0 if shipping else units_before(job, step) for job in jobs}
        to_do = whole - sum(least.values())
        total = whole if row.quantity in (None, whole) else whole - to_do + int(row.quantity or 0)
        if total > whole:
            cause = _("{report} The plan has only {units:,} there.", report=self._said(row, jobs[0]), units=to_do)
            return _fault(row, cause, _("Give {units:,} at most. A stock count takes in any more.", units=to_do))
        most = {job.job: min(self.units[job.job].values(), default=job.quantity) for job in jobs}
        shares = {job.job: self.units[job.job].get(step, least[job.job]) for job in jobs}
        if not sum(shares.values()) <= total <= sum(most.values()):
            return self._contradiction(row, jobs)
        in_turn = jobs if shipping else sorted(jobs, key=lambda job: [o.end_h for o in job.operations[step:]])
        for job in in_turn:
            shares[job.job] += min(total - sum(shares.values()), most[job.job] - shares[job.job])
            self.units[job.job][step] = shares[job.job]
            self._rows[job.job].setdefault(step, row)
        return None

    def _contradiction(self, row: ProgressRow, jobs: list[Job]) -> Fault:
        """Return the fault for a row that disagrees with one about the same step, or an earlier one."""
        others = [other for job in jobs for other in self._rows[job.job].values()]
        other = max(others, key=self._step)
        if other.row:
            also = _("But row {row} says: {report}", row=other.row, report=self._said(other, jobs[0]))
        else:
            also = _("But another row says: {report}", report=self._said(other, jobs[0]))
        if other.step == row.step:
            remedy = _("Keep one of them.")
        else:
            remedy = _("Correct one of them: no more units can pass a step than the one before it.")
        return _fault(row, sentences(self._said(row, jobs[0]), also), remedy)

    def _said(self, row: ProgressRow, job: Job) -> str:
        product = product_name(self.plant, job.product) if job.product in self.plant.product else job.product
        names = {"order": row.order, "product": product, "units": _("all") if row.quantity is None else row.quantity}
        if row.step == SHIPPED:
            return _("Of {product} for order {order}, {units} were shipped.", **names)
        stage = stage_label(self.plant, row.step - 1)
        return _("Of {product} for order {order}, {units} passed {stage}.", stage=stage, **names)


def _fault(row: ProgressRow, cause: str, remedy: str) -> Fault:
    return Fault(cause, remedy, row.file, row.sheet, row.row)
