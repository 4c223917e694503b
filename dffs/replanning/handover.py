"""Turning an earlier plan and today's orders and plant into the problem and the origin that a re-plan starts from.

The problem holds what is to be planned, including the work that is under way. The origin holds what stays of the
earlier plan, and what the re-plan must keep of it. `contradictions` checks the one against the other.

Hours count from a plan's start, so three clocks are involved: the earlier result's, that of today's plant, and the new
result's. Everything is rebased to the last of these, so that dates stay as they are. It is the clock of today's plant
unless the horizon has moved on. It then starts with the available hours, or sooner if work that is under way did.
"""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from msgspec.structs import asdict, replace

from dffs.faults import Fault, InputError
from dffs.i18n import _, sentences
from dffs.i18n.units import moment
from dffs.model import Job, Operation, Order, OrderLine, Origin, Plan, Plant, Problem, Result
from dffs.model.dates import on_same_dates, rebased_h, with_start
from dffs.model.frozen import begun_work, started_trucks
from dffs.model.progress import StockBalance
from dffs.model.result import LastRun
from dffs.model.roster import roster_for
from dffs.model.stock import stock_taken
from dffs.model.trips import cargo_bulk
from dffs.replanning.balance import as_settled, settled_jobs, with_stock
from dffs.replanning.carrying import Remains, named, quantities, remains_as_planned
from dffs.replanning.changeovers import allowing, with_past_written_off
from dffs.replanning.changes import Changes
from dffs.replanning.contradictions import (
    kept_stock_contradictions,
    order_contradictions,
    plant_contradictions,
    stock_contradictions,
    trip_contradictions,
    with_hours_worked,
)
from dffs.replanning.progress import FollowedPlan
from dffs.replanning.reconciling import remains_as_reported
from dffs.roads import MeasuredProblem, carry_legs
from dffs.search.input_checks import uncuttable, unplannable

PlanStart = datetime | None

LATEST_H = 100_000.0
"""The latest hour that a re-plan may have, which is about eleven years after the plan's start."""


class Handover(NamedTuple):
    """What a re-plan starts from. `notices` tell the planner what was assumed, left behind or kept.

    On a morning when nothing at all is open, the problem has no orders.
    """

    problem: Problem
    origin: Origin
    notices: tuple[str, ...]

    @property
    def balance(self) -> tuple[StockBalance, ...]:
        """The finished goods of each factory and product since the earlier plan took effect. The result keeps it."""
        return self.origin.balance


def hand_over(result: Result, plan_number: int, changes: Changes) -> Handover:
    """Return the problem and the origin for re-planning one of a result's plans, counted from 1.

    Raises:
        InputError: A request is out of range, a report contradicts another, or a change contradicts the past, a lock
            or the kept assignments.
    """
    return _HandoverBuilder(result, plan_number, changes).build()


def followed_plan(result: Result, plan_number: int, changes: Changes) -> FollowedPlan:
    """Return one of a result's plans as it is seen at the hour of a re-plan, or raise InputError if there is none."""
    if not 1 <= plan_number <= len(result.plans):
        cause = _("There is no plan {number} to start from.", number=plan_number)
        remedy = _("Give a whole number from {low:g} to {high:g}.", low=1, high=len(result.plans))
        raise InputError([Fault(cause, remedy)])
    last = result.origin or Origin("", 0, (), Plan((), ()))
    now_h = earliest_now_h(result, changes.plant) if changes.now_h is None else changes.now_h
    return FollowedPlan(result.problem, result.plans[plan_number - 1], last, float(now_h))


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
        self.followed = followed_plan(result, plan_number, changes)
        self.plan, self.last, self.now_h = self.followed.plan, self.followed.last, self.followed.now_h
        self.today = carry_legs(self.earlier.plant, changes.plant) if changes.plant else self.earlier.plant
        start = self.earlier.plant.settings.plan_start
        if self.today.settings.plan_start is None and start is not None:
            self.today = with_start(self.today, start)
        self.start: PlanStart = start or self.today.settings.plan_start
        self.today_h = rebased_h(0.0, self.today.settings.plan_start, self.start)
        self.book = {order.id: order for order in changes.orders}

    def build(self) -> Handover:
        """Find what stays of the earlier plan, rebase it, and check it against today's inputs."""
        _refuse(self._bad_requests())
        changes, remains = self.changes, self._remains()
        problem, origin = self._on_new_clock(remains, self._origin(remains))
        shift_h = origin.now_h - self.now_h
        origin = replace(
            origin, roster=roster_for(origin.plan, remains.numbers, self.earlier.plant, self.plan, shift_h)
        )
        labels = origin.roster.labels
        _refuse(plant_contradictions(problem, origin, labels))
        # Goods that are held for a job need no factory that can make them.
        _refuse(uncuttable(replace(problem, settled_jobs=remains.held)))
        if remains.kept_loads is None:
            problem = _with_earlier_loads(problem, origin)
        _refuse(order_contradictions(problem, origin, labels))
        problem = replace(problem, settled_jobs=tuple(settled_jobs(problem, origin, remains.held)))
        _refuse(stock_contradictions(problem))
        _refuse(kept_stock_contradictions(problem, origin))
        if problem.orders or not changes.has_reports:
            _refuse(unplannable(problem))
        _refuse(trip_contradictions(problem, origin, labels))
        balance = (replace(row, free=problem.free_stock[row.factory, row.product]) for row in origin.balance)
        origin = replace(origin, balance=tuple(balance))
        return Handover(problem, origin, (*remains.notices, *self._notices(problem, origin)))

    def _remains(self) -> Remains:
        """Return what stays of the earlier plan, by the reports if there are any."""
        find = remains_as_reported if self.changes.has_reports else remains_as_planned
        remains = find(self.followed, self.changes, self.today)
        origin, rewritten = with_past_written_off(self.earlier.plant, remains.origin)
        return dataclasses.replace(remains, origin=origin, held=(*remains.held, *map(as_settled, rewritten)))

    def _origin(self, remains: Remains) -> Origin:
        """Complete the origin with the planner's requests.

        The origin's plan lacks the jobs that were left behind, so it may seem to break the rule that stock is used
        first. Settled jobs are exempt from that rule, so if stock plays any role, all its jobs are listed as settled.
        This concerns only the earlier problem, and does not restrict the re-plan.
        """
        origin, locks = remains.origin, self.changes.lock_trucks
        has_stock = self.earlier.plant.stock or remains.stock or self.today.stock
        return replace(
            origin,
            plan_number=self.plan_number,
            locked_trucks=tuple(n for n, number in enumerate(remains.numbers, start=1) if number in locks),
            keep_assignments=self.changes.keep_assignments,
            hours_from_h=self._hours_from_h(),
            settled_jobs=tuple(as_settled(job) for job in origin.plan.jobs if has_stock or job.passed),
            stock_carried=origin.stock_carried or self.today_h > 0,
        )

    def _bad_requests(self) -> Iterator[Fault]:
        """Yield faults for an impossible hour, a lock on a truck that does not exist, a bad count, or other stages."""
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
        for row in self.changes.stock or ():
            if row.factory not in self.today.factory or row.product not in self.today.product or row.quantity < 0:
                cause = _("The count cannot have {quantity:,} of {product} in {factory}.", **asdict(row))
                yield Fault(cause, _("Give the ids of a factory and a product of the plant, and no negative quantity."))
        if (stages := self.today.stages) != (was := self.earlier.plant.stages):
            cause = _("The plan has {was} stages, and today’s plant has {stages}.", was=was, stages=stages)
            yield Fault(cause, _("Use the plan’s own plant, or start a new run."))

    def _hours_from_h(self) -> float | None:
        """Return the hour from which each factory's `available_h` counts, or None if the horizon has never moved on."""
        if self.changes.carry_on:
            return self.now_h
        if self.last.hours_from_h is not None:
            return max(self.last.hours_from_h, self.today_h)
        return self.today_h if self.today_h > 0 else None

    def _new_start(self, origin: Origin) -> PlanStart:
        """Return the date and time at which the new result's clock starts.

        Once the horizon has moved on, that is the earliest of the start of the available hours, the re-plan, and the
        work and trips under way. It is rounded down to a whole hour, unless it is the start of today's plant.
        """
        if self.start is None or origin.hours_from_h is None:
            return self.today.settings.plan_start
        begun = (step for steps in begun_work(replace(origin, restarted_jobs=())).values() for step in steps)
        began_h = [step.start_h for step in begun if step.end_h > step.start_h]
        first_h = min(origin.hours_from_h, self.now_h, *began_h, *started_trucks(origin.plan, self.now_h).values())
        if first_h == self.today_h:
            return self.today.settings.plan_start
        return self.start + timedelta(hours=math.floor(first_h))

    def _on_new_clock(self, remains: Remains, origin: Origin) -> tuple[Problem, Origin]:
        """Put today's orders and plant, and the origin, on the new clock."""
        old, new = self.start, self._new_start(origin)
        earlier, today = allowing(self.earlier.plant, origin.plan), self.today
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
            today = with_hours_worked(today, earlier, origin)
        if stops := [replace(s, from_h=s.from_h - self.today_h, to_h=s.to_h - self.today_h) for s in remains.downtime]:
            today = replace(today, downtime=(*today.downtime, *(s for s in stops if s.factory in today.factory)))
        orders = (
            *on_same_dates(remains.listed, today.settings.plan_start, new),
            *on_same_dates(remains.carried, old, new),
        )
        plant = with_stock(rebased(today, from_h), remains.stock if origin.stock_carried else today.on_hand)
        earlier = rebased(earlier, from_h if self.changes.carry_on else max(rebased_h(last_from_h, old, new), 0.0))
        # The earlier plant is stored only if it differs from today's. So that stock alone seldom makes it differ, it
        # gets today's stock, raised where the earlier plan takes more.
        earlier = with_stock(replace(earlier, stock=plant.stock), plant.on_hand | stock_taken(origin.plan.jobs))
        return MeasuredProblem(orders, plant, remains.kept_loads or ()), replace(
            origin,
            orders=on_same_dates(origin.orders, old, new),
            plan=_rebased_plan(origin.plan, old, new),
            now_h=rebased_h(self.now_h, old, new),
            plant=None if earlier == plant else earlier,
            last_runs=_rebased_runs(origin.last_runs, plant, old),
            hours_from_h=None if origin.hours_from_h is None else from_h,
            incoming=tuple(replace(goods, end_h=rebased_h(goods.end_h, old, new)) for goods in origin.incoming),
        )

    def _notices(self, problem: Problem, origin: Origin) -> Iterator[str]:
        start, table = problem.plant.settings.plan_start, self.today.on_hand
        is_new_table = table and table not in (self.earlier.plant.on_hand, problem.plant.on_hand)
        if is_new_table and origin.stock_carried and self.changes.stock is None:
            yield sentences(
                _("The stock is carried forward from the plan, so the plant’s stock table is not used."),
                _("To replace it, give a count."),
            )
        plant = problem.plant
        lost = (row for row in origin.balance if row.factory not in plant.factory or row.product not in plant.product)
        if goods := [f"{row.factory} {row.product}" for row in lost if row.closing]:
            yield _(
                "Today’s plant lacks their factory or product, so these stocks are left out: {goods}.",
                goods=named(goods),
            )
        if not problem.orders:
            yield _("No order is open, so there is nothing to plan. Carry on from here when new orders come in.")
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
    split = (order for order in problem.orders if problem.may_split(order) or order.id in dict(origin.kept_loads))
    kept = tuple((o.id, loads) for o in split if (loads := _earlier_loads(problem.plant, o, earlier[o.id])))
    keeping = replace(problem, kept_loads=kept)
    return problem if keeping.shipments == problem.shipments else keeping


def _earlier_loads(plant: Plant, order: Order, earlier: list[list[Job]]) -> tuple[tuple[OrderLine, ...], ...]:
    """Return an order's earlier loads, sequenced so that each job gets its earlier id again.

    The result is empty if the order's quantities have changed, or if a load fits no truck of today's fleet.
    """
    if quantities(job for load in earlier for job in load) != quantities(order.lines):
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
        cut.append(tuple(replace(order.line(job.product), quantity=job.quantity) for job in load))
    return tuple(cut)
