"""Turning an earlier plan and today's orders and plant into the problem and the origin that a re-plan starts from.

Three clocks are involved, since hours count from a plan's start: the earlier result's, that of today's plant, and the
new result's. Everything is rebased to the last of these, so that dates stay as they are.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from dffs.faults import Fault, InputError
from dffs.i18n import _, sentences
from dffs.i18n.units import listed, moment
from dffs.model import CostedPlan, Job, Operation, Order, OrderLine, Origin, Plan, Plant, Problem, Result
from dffs.model.dates import on_same_dates, rebased_h, with_start
from dffs.model.frozen import begun_work, last_runs, started_trucks
from dffs.model.result import LastRun
from dffs.model.roster import roster_for
from dffs.model.trips import cargo_bulk
from dffs.replanning.carrying import (
    as_dispatched,
    finished_trips,
    orders_dispatched,
    orders_on_trucks,
    orders_under_way,
    reused_ids,
    with_full_quantities,
)
from dffs.replanning.contradictions import (
    order_contradictions,
    plant_contradictions,
    trip_contradictions,
    with_hours_worked,
)
from dffs.roads import MeasuredProblem, carry_legs
from dffs.search.input_checks import unplannable

PlanStart = datetime | None

LATEST_H = 100_000.0
MOST_NAMED = 8
"""The most orders that one notice lists."""


@dataclass(frozen=True)
class Changes:
    """What is new since a plan was made, and what must stay of it. `replan` describes each field."""

    orders: tuple[Order, ...]
    plant: Plant | None = None
    now_h: float | None = None
    lock_trucks: tuple[int, ...] = ()
    keep_assignments: bool = False
    carry_on: bool = False


class Handover(NamedTuple):
    """What a re-plan starts from. `notices` tell the planner what was done with orders and hours that went unstated."""

    problem: Problem
    origin: Origin
    notices: tuple[str, ...]


def hand_over(result: Result, plan_number: int, changes: Changes) -> Handover:
    """Return the problem and the origin for re-planning one of a result's plans, counted from 1.

    Raises:
        InputError: A request is out of range, or a change contradicts the past, a lock or the kept assignments.
    """
    if not 1 <= plan_number <= len(result.plans):
        cause = _("There is no plan {number} to start from.", number=plan_number)
        remedy = _("Give a whole number from {low:g} to {high:g}.", low=1, high=len(result.plans))
        raise InputError([Fault(cause, remedy)])
    return _HandoverBuilder(result, plan_number, changes).build()


def earliest_now_h(result: Result, plant: Plant | None = None) -> float:
    """Return a re-plan's default hour: that of the last re-plan, or the start of today's plant if that is later."""
    starts_h = rebased_h(0.0, plant.settings.plan_start, result.problem.plant.settings.plan_start) if plant else 0.0
    return max(result.origin.now_h if result.origin else 0.0, starts_h)


class _HandoverBuilder:
    """The steps of one handover. Hours are on the earlier result's clock until `_on_new_clock` rebases them.

    Attributes:
        last: The origin of the earlier result if that was itself a re-plan, and otherwise an empty one.
        today: Today's plant, on its own clock.
        start: The date and time at which the earlier result's clock starts, if there is one.
        today_h: When today's plant starts, on the earlier result's clock.
        book: Today's order book, by order id.
    """

    def __init__(self, result: Result, plan_number: int, changes: Changes) -> None:
        self.earlier, self.plan_number, self.changes = result.problem, plan_number, changes
        self.plan: CostedPlan = result.plans[plan_number - 1]
        self.last = result.origin or Origin("", 0, (), Plan((), ()))
        self.now_h = float(earliest_now_h(result, changes.plant) if changes.now_h is None else changes.now_h)
        self.today = carry_legs(self.earlier.plant, changes.plant) if changes.plant else self.earlier.plant
        start = self.earlier.plant.settings.plan_start
        if self.today.settings.plan_start is None and start is not None:
            self.today = with_start(self.today, start)
        self.start: PlanStart = start or self.today.settings.plan_start
        self.today_h = rebased_h(0.0, self.today.settings.plan_start, self.start)
        self.book = {order.id: order for order in changes.orders}

    def build(self) -> Handover:
        """Leave finished trips behind if carrying on, rebase what stays, and check it against today's inputs."""
        _refuse(self._bad_requests())
        plan, carry_on = self.plan, self.changes.carry_on
        finished = finished_trips(plan, self.today, self.now_h) if carry_on else set()
        left_behind = orders_on_trucks(plan, finished)
        # An order delivered on an earlier day is remembered while the book lists it, so that it is not made again.
        delivered = [order for order in self.last.delivered if order.id in self.book or not carry_on]
        delivered += [replace(o, due_h=None, earliest_h=None) for o in self.earlier.orders if o.id in left_behind]
        _refuse(reused_ids(self.book, delivered))
        staying = orders_under_way(plan, self.now_h) - left_behind if carry_on else set(self.last.carried)
        carried = tuple(order for order in self.earlier.orders if order.id in staying and order.id not in self.book)

        indices = [index for index in range(len(plan.trucks)) if index not in finished]
        open_jobs = tuple(job for job in plan.jobs if job.order not in left_behind)
        past_jobs = (job for job in plan.jobs if job.order in left_behind)
        origin = Origin(
            parent="",
            plan_number=self.plan_number,
            orders=tuple(order for order in self.earlier.orders if order.id not in left_behind),
            plan=Plan(open_jobs, tuple(plan.trucks[index] for index in indices)),
            now_h=self.now_h,
            locked_trucks=tuple(n for n, index in enumerate(indices, start=1) if index + 1 in self.changes.lock_trucks),
            keep_assignments=self.changes.keep_assignments,
            last_runs=tuple(last_runs(past_jobs, self.last.last_runs).values()),
            hours_from_h=self._hours_from_h(),
            delivered=tuple(delivered),
            carried=tuple(order.id for order in carried),
        )
        problem, origin = self._on_new_clock(self._open_orders({order.id for order in delivered}), carried, origin)
        origin = replace(origin, roster=roster_for(origin.plan, self.earlier.plant, plan, origin.now_h - self.now_h))
        numbers = origin.roster.labels
        _refuse(plant_contradictions(problem, origin, numbers))
        _refuse(unplannable(problem))
        problem = _with_earlier_loads(problem, origin)
        _refuse(order_contradictions(problem, origin, numbers))
        _refuse(trip_contradictions(problem, origin, numbers))
        return Handover(problem, origin, tuple(self._notices(problem, origin, left_behind)))

    def _bad_requests(self) -> Iterator[Fault]:
        """Yield faults for an impossible hour, a lock on a truck that does not exist, or another number of stages."""
        past_h, trucks = self.last.now_h, len(self.plan.trucks)
        if not math.isfinite(self.now_h) or self.now_h > LATEST_H:
            cause = _("{name} cannot be {value}.", name=_("The hour of the re-plan"), value=f"{self.now_h:g}")
            yield Fault(cause, _("Give a number from {low:g} to {high:g}.", low=past_h, high=LATEST_H))
        elif self.now_h < past_h:
            cause = _("The re-plan cannot start at {time}.", time=moment(self.now_h, self.start))
            yield Fault(cause, _("Give {time} or later: time cannot go back.", time=moment(past_h, self.start)))
        elif self.changes.carry_on and self.changes.now_h is None and self.now_h == past_h:
            cause = _("It is not said which day to carry on to.")
            yield Fault(cause, _("Give the time now, or a plant that starts today."))
        for truck in sorted(set(self.changes.lock_trucks)):
            if not 1 <= truck <= trucks:
                remedy = _("Give a whole number from {low:g} to {high:g}.", low=1, high=trucks)
                yield Fault(_("There is no truck {number} in this plan.", number=truck), remedy)
        if (stages := self.today.stages) != (was := self.earlier.plant.stages):
            cause = _("The plan has {was} stages, and today’s plant has {stages}.", was=was, stages=stages)
            yield Fault(cause, _("Use the plan’s own plant, or start a new run."))

    def _open_orders(self, delivered: set[str]) -> tuple[Order, ...]:
        """Return today's orders less the delivered ones. Once a plan is carried on, those on the road stay as sent."""
        orders, earlier = (order for order in self.changes.orders if order.id not in delivered), self.earlier.order
        if not self.changes.carry_on and self.last.hours_from_h is None:
            return tuple(orders)
        sent, past = orders_dispatched(self.plan, self.now_h), (self.plan, self.now_h)
        return tuple(
            with_full_quantities(as_dispatched(o, earlier[o.id], *past), earlier[o.id], *past) if o.id in sent else o
            for o in orders
        )

    def _hours_from_h(self) -> float | None:
        """Return from when the available hours count, if that is not simply the start of today's plant."""
        if self.changes.carry_on:
            return self.now_h
        if self.last.hours_from_h is not None:
            return max(self.last.hours_from_h, self.today_h)
        return self.today_h if self.today_h > 0 else None

    def _new_start(self, origin: Origin) -> PlanStart:
        """Return the new clock's start: where the available hours count from, unless work that stays began before."""
        if self.start is None or origin.hours_from_h is None:
            return self.today.settings.plan_start
        begun = (step for steps in begun_work(origin.plan, self.now_h).values() for step in steps)
        began_h = [step.start_h for step in begun if step.end_h > step.start_h]
        first_h = min(origin.hours_from_h, self.now_h, *began_h, *started_trucks(origin.plan, self.now_h).values())
        if first_h == self.today_h:
            return self.today.settings.plan_start
        return self.start + timedelta(hours=math.floor(first_h))

    def _on_new_clock(
        self, book: tuple[Order, ...], carried: tuple[Order, ...], origin: Origin
    ) -> tuple[Problem, Origin]:
        """Put today's orders and plant, and the origin, on the new clock."""
        old, new, earlier, today = self.start, self._new_start(origin), self.earlier.plant, self.today
        last_from_h = self.last.hours_from_h or 0.0
        from_h = rebased_h(self.today_h if origin.hours_from_h is None else origin.hours_from_h, old, new)

        def span_h(plant: Plant, factory: str) -> float:
            """Return how many hours a factory is available for.

            A plant's `available_h` counts from its start. If an earlier re-plan extended the figure, and it is
            unchanged since, it counts from that re-plan's `hours_from_h` instead.
            """
            hours, same_clock = plant.factory[factory].available_h, plant is earlier or not self.today_h
            extended = same_clock and factory in earlier.factory and hours == earlier.factory[factory].available_h
            return hours - last_from_h * extended

        def rebased(plant: Plant, counted_from_h: float) -> Plant:
            hours = {f.id: _sum_h(counted_from_h, span_h(plant, f.id), f.available_h) for f in plant.factories}
            return _rebased_plant(plant, new, hours)

        if self.changes.carry_on:
            today = with_hours_worked(today, earlier, origin.plan, self.now_h)
        orders = *on_same_dates(book, today.settings.plan_start, new), *on_same_dates(carried, old, new)
        plant = rebased(today, from_h)
        earlier = rebased(earlier, from_h if self.changes.carry_on else max(rebased_h(last_from_h, old, new), 0.0))
        return MeasuredProblem(orders, plant), replace(
            origin,
            orders=on_same_dates(origin.orders, old, new),
            plan=_rebased_plan(origin.plan, old, new),
            now_h=rebased_h(self.now_h, old, new),
            plant=None if earlier == plant else earlier,
            last_runs=_rebased_runs(origin.last_runs, plant, old),
            hours_from_h=None if origin.hours_from_h is None else from_h,
        )

    def _notices(self, problem: Problem, origin: Origin, left_behind: set[str]) -> Iterator[str]:
        start, named = problem.plant.settings.plan_start, partial(listed, most=MOST_NAMED)
        if left_behind:
            yield _("Delivered by the plan, and left behind: {orders}.", orders=named(sorted(left_behind)))
        if listed_still := [order.id for order in origin.delivered if order.id in self.book]:
            yield sentences(
                _("The book still lists these, which the plan has delivered: {orders}.", orders=named(listed_still)),
                _("They are not made again. If one did not arrive, enter it under a new id."),
            )
        if origin.carried:
            yield _("Not in the book, but kept as under way or on the road: {orders}.", orders=named(origin.carried))
        if moved := [o.id for o in problem.orders if o.id in self.book and o.site != self.book[o.id].site]:
            yield _("On the road, so still bound for their earlier position: {orders}.", orders=named(moved))
        if origin.hours_from_h:
            until_h = max(factory.available_h for factory in problem.plant.factories)
            times = {"start": moment(origin.hours_from_h, start), "end": moment(until_h, start)}
            yield _("The available hours count from {start}, and reach to {end}.", **times)


def _sum_h(from_h: float, span_h: float, was_h: float) -> float:
    """Return `from_h + span_h`, or exactly `was_h` if the two differ only by floating-point error."""
    return was_h if math.isclose(from_h + span_h, was_h, abs_tol=1e-9) else from_h + span_h


def _refuse(faults: Iterable[Fault]) -> None:
    """Raise InputError with the distinct faults, if there are any."""
    if found := list(dict.fromkeys(faults)):
        raise InputError(found)


def _rebased_plan(plan: Plan, old: PlanStart, new: PlanStart) -> Plan:
    """Return a plan on another clock. Only stages of zero minutes can lie before its start, and they move up to it."""

    def rebased(hour: float) -> float:
        return max(rebased_h(hour, old, new), 0.0)

    def moved(job: Job) -> Job:
        operations = (Operation(o.machine, rebased(o.start_h), rebased(o.end_h)) for o in job.operations)
        return replace(job, operations=tuple(operations))

    trucks = (t if t.start_h is None else replace(t, start_h=rebased(t.start_h)) for t in plan.trucks)
    return Plan(tuple(map(moved, plan.jobs)), tuple(trucks))


def _rebased_runs(runs: tuple[LastRun, ...], plant: Plant, old: PlanStart) -> tuple[LastRun, ...]:
    """Return the last runs on a plant's clock, without those of a machine or a product that it no longer has."""
    return tuple(
        replace(run, end_h=rebased_h(run.end_h, old, plant.settings.plan_start))
        for run in runs
        if run.product in plant.product
        and run.factory in plant.factory
        and run.machine <= plant.factory[run.factory].machines[run.stage - 1]
    )


def _rebased_plant(plant: Plant, start: PlanStart, available_h: dict[str, float]) -> Plant:
    """Return a plant with another start and other available hours, without the downtime that is over by then."""
    if start is not None and start != plant.settings.plan_start:
        plant = with_start(plant, start)
        plant = replace(plant, downtime=tuple(stop for stop in plant.downtime if stop.to_h > 0))
    return replace(plant, factories=tuple(replace(f, available_h=available_h[f.id]) for f in plant.factories))


def _with_earlier_loads(problem: Problem, origin: Origin) -> Problem:
    """Return a problem whose unchanged split orders keep the earlier plan's truckloads, if trucks still hold them.

    How an order is split depends on the fleet and on the other orders, and some of its loads may be on the road.
    """
    jobs, earlier = {job.job: job for job in origin.plan.jobs}, defaultdict(list)
    for truck in origin.plan.trucks:
        for delivery in truck.deliveries:
            earlier[delivery.order].append([jobs[job] for job in delivery.jobs])
    split = (order for order in problem.orders if problem.may_split(order))
    kept = tuple((o.id, loads) for o in split if (loads := _earlier_loads(problem.plant, o, earlier[o.id])))
    keeping = replace(problem, kept_loads=kept)
    return problem if keeping.shipments == problem.shipments else keeping


def _earlier_loads(plant: Plant, order: Order, earlier: list[list[Job]]) -> tuple[tuple[OrderLine, ...], ...]:
    """Return an order's earlier loads, sequenced so that each job gets its earlier id again.

    The result is empty if the order's quantities have changed, or if a load fits no truck of today's fleet.
    """
    lines, made = {line.product: line for line in order.lines}, defaultdict[str, int](int)
    for job in (job for load in earlier for job in load):
        made[job.product] += job.quantity
    if made != {product: line.quantity for product, line in lines.items()}:
        return ()
    bulks = (cargo_bulk(plant, load) for load in earlier)
    if not all(any(plant.fits(kind, *bulk) for kind in plant.truck_types if kind.count != 0) for bulk in bulks):
        return ()
    # A product's jobs are numbered as they are cut, so a load comes after those with its products' lower numbers.
    waiting, cut = sorted(earlier, key=lambda load: load[0].job), []
    while waiting:
        lowest: dict[str, str] = {}
        for job in sorted((job for load in waiting for job in load), key=lambda job: (len(job.job), job.job)):
            lowest.setdefault(job.product, job.job)
        load = next((load for load in waiting if all(lowest[job.product] == job.job for job in load)), waiting[0])
        waiting.remove(load)
        cut.append(tuple(replace(lines[job.product], quantity=job.quantity) for job in load))
    return tuple(cut)
