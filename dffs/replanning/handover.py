"""From an earlier plan and today's orders and plant, to the problem and the origin that a re-plan starts from."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from msgspec.structs import replace

from dffs.faults import Fault, InputError
from dffs.i18n import _, sentences
from dffs.i18n.units import listed, moment
from dffs.model import CostedPlan, Job, Operation, Order, OrderLine, Origin, Plan, Plant, Problem, Result
from dffs.model.dates import on_same_dates, rebased_h, with_start
from dffs.model.frozen import begun_work, last_runs, started_trucks
from dffs.model.result import LastRun
from dffs.replanning.carrying import (
    as_sent,
    finished_trips,
    in_full,
    orders_on_trucks,
    orders_sent,
    orders_under_way,
    reused_ids,
)
from dffs.replanning.contradictions import (
    order_contradictions,
    plant_contradictions,
    trip_contradictions,
    with_hours_worked,
)
from dffs.roads import carry_legs
from dffs.search.input_checks import unplannable

Start = datetime | None

LATEST_H = 100_000.0
NAMED = 8
"""How many orders a notice names."""


@dataclass(frozen=True)
class Changes:
    """What is new since a plan was made, and what must stay of it: `replan`'s arguments of the same names."""

    orders: tuple[Order, ...]
    plant: Plant | None = None
    now_h: float | None = None
    lock_trucks: tuple[int, ...] = ()
    keep_assignments: bool = False
    carry_on: bool = False


class Handover(NamedTuple):
    """`notices` say what became of the orders and hours that the planner did not mention."""

    problem: Problem
    origin: Origin
    notices: tuple[str, ...]


def hand_over(result: Result, plan_number: int, changes: Changes) -> Handover:
    """Raise InputError with everything that contradicts the past, a lock or the kept assignments."""
    if not 1 <= plan_number <= len(result.plans):
        cause = _("There is no plan {number} to start from.", number=plan_number)
        remedy = _("Give a whole number from {low:g} to {high:g}.", low=1, high=len(result.plans))
        raise InputError([Fault(cause, remedy)])
    return _Handing(result, plan_number, changes).over()


def earliest_now_h(result: Result, plant: Plant | None = None) -> float:
    """Return a re-plan's usual hour: that of the last one, or the start of today's plant if that is later."""
    starts_h = rebased_h(0.0, plant.settings.plan_start, result.problem.plant.settings.plan_start) if plant else 0.0
    return max(result.origin.now_h if result.origin else 0.0, starts_h)


class _Handing:
    """Hours are on the earlier result's clock, until `_restarted` moves everything to the new one."""

    def __init__(self, result: Result, plan_number: int, changes: Changes) -> None:
        self.earlier, self.plan_number, self.changes = result.problem, plan_number, changes
        self.plan: CostedPlan = result.plans[plan_number - 1]
        self.last = result.origin or Origin("", 0, (), Plan((), ()))
        self.now_h = float(earliest_now_h(result, changes.plant) if changes.now_h is None else changes.now_h)
        self.today = carry_legs(self.earlier.plant, changes.plant) if changes.plant else self.earlier.plant
        start = self.earlier.plant.settings.plan_start
        if self.today.settings.plan_start is None and start is not None:
            self.today = with_start(self.today, start)
        self.start: Start = start or self.today.settings.plan_start
        self.today_h = rebased_h(0.0, self.today.settings.plan_start, self.start)
        self.book = {order.id: order for order in changes.orders}

    def over(self) -> Handover:
        _refuse(self._bad_requests())
        plan, carry_on = self.plan, self.changes.carry_on
        over = finished_trips(plan, self.today, self.now_h) if carry_on else set()
        gone = orders_on_trucks(plan, over)
        # Orders delivered on earlier days are remembered while the books still list them, so as not to be made again.
        delivered = [order for order in self.last.delivered if order.id in self.book or not carry_on]
        delivered += [replace(o, due_h=None, earliest_h=None) for o in self.earlier.orders if o.id in gone]
        _refuse(reused_ids(self.book, delivered))
        staying = orders_under_way(plan, self.now_h) - gone if carry_on else set(self.last.carried)
        carried = tuple(order for order in self.earlier.orders if order.id in staying and order.id not in self.book)

        places = [place for place in range(len(plan.trucks)) if place not in over]
        left = Plan(tuple(job for job in plan.jobs if job.order not in gone), tuple(plan.trucks[p] for p in places))
        origin = Origin(
            parent="",
            plan_number=self.plan_number,
            orders=tuple(order for order in self.earlier.orders if order.id not in gone),
            plan=left,
            now_h=self.now_h,
            locked_trucks=tuple(n for n, place in enumerate(places, start=1) if place + 1 in self.changes.lock_trucks),
            keep_assignments=self.changes.keep_assignments,
            last_runs=tuple(last_runs((job for job in plan.jobs if job.order in gone), self.last.last_runs).values()),
            hours_from_h=self._hours_from_h(),
            delivered=tuple(delivered),
            carried=tuple(order.id for order in carried),
        )
        problem, origin = self._restarted(self._open_orders({order.id for order in delivered}), carried, origin)
        numbers = [place + 1 for place in places]
        _refuse(plant_contradictions(problem, origin, numbers))
        _refuse(unplannable(problem))
        problem = with_earlier_loads(problem, origin)
        _refuse(order_contradictions(problem, origin, numbers))
        _refuse(trip_contradictions(problem, origin, numbers))
        return Handover(problem, origin, tuple(self._notices(problem, origin, gone)))

    def _bad_requests(self) -> Iterator[Fault]:
        past_h, trucks = self.last.now_h, len(self.plan.trucks)
        if not math.isfinite(self.now_h) or self.now_h > LATEST_H:
            cause = _("{name} cannot be {value}.", name=_("The hour of the re-plan"), value=f"{self.now_h:g}")
            yield Fault(cause, _("Give a number from {low:g} to {high:g}.", low=past_h, high=LATEST_H))
        elif self.now_h < past_h:
            cause = _("The re-plan cannot start at {time}.", time=moment(self.now_h, self.start))
            yield Fault(cause, _("Give {time} or later: time cannot go back.", time=moment(past_h, self.start)))
        elif self.changes.carry_on and self.changes.now_h is None and self.now_h == past_h:
            yield Fault(
                _("It is not said which day to carry on to."), _("Give the time now, or a plant that starts today.")
            )
        for truck in sorted(set(self.changes.lock_trucks)):
            if not 1 <= truck <= trucks:
                remedy = _("Give a whole number from {low:g} to {high:g}.", low=1, high=trucks)
                yield Fault(_("There is no truck {number} in this plan.", number=truck), remedy)
        if self.today.stages != (stages := self.earlier.plant.stages):
            cause = _(
                "The plan has {was} stages, and today’s plant has {stages}.", was=stages, stages=self.today.stages
            )
            yield Fault(cause, _("Use the plan’s own plant, or start a new run."))

    def _open_orders(self, delivered: set[str]) -> tuple[Order, ...]:
        orders, earlier = (order for order in self.changes.orders if order.id not in delivered), self.earlier.order
        if not self.changes.carry_on and self.last.hours_from_h is None:
            return tuple(orders)
        sent, past = orders_sent(self.plan, self.now_h), (self.plan, self.now_h)
        return tuple(
            in_full(as_sent(o, earlier[o.id], *past), earlier[o.id], *past) if o.id in sent else o for o in orders
        )

    def _hours_from_h(self) -> float | None:
        """Return from when the available hours count, if that is not simply the start of today's plant."""
        if self.changes.carry_on:
            return self.now_h
        if self.last.hours_from_h is not None:
            return max(self.last.hours_from_h, self.today_h)
        return self.today_h if self.today_h > 0 else None

    def _new_start(self, origin: Origin) -> Start:
        """Return the new clock's start: where the available hours count from, unless work that stays began before."""
        if self.start is None or origin.hours_from_h is None:
            return self.today.settings.plan_start
        begun = (step for steps in begun_work(origin.plan, self.now_h).values() for step in steps)
        began_h = [step.start_h for step in begun if step.end_h > step.start_h]
        first_h = min(origin.hours_from_h, self.now_h, *began_h, *started_trucks(origin.plan, self.now_h).values())
        if first_h == self.today_h:
            return self.today.settings.plan_start
        return self.start + timedelta(hours=math.floor(first_h))

    def _restarted(self, book: tuple[Order, ...], carried: tuple[Order, ...], origin: Origin) -> tuple[Problem, Origin]:
        """Put today's orders and plant, and the origin, on the new clock."""
        old, new, earlier, today = self.start, self._new_start(origin), self.earlier.plant, self.today
        last_from_h = self.last.hours_from_h or 0.0
        from_h = rebased_h(self.today_h if origin.hours_from_h is None else origin.hours_from_h, old, new)

        def span_h(plant: Plant, factory: str) -> float:
            """A plant's hours count from its start, but those that a re-plan has extended count from where it did."""
            hours, same_clock = plant.factory[factory].available_h, plant is earlier or not self.today_h
            extended = same_clock and factory in earlier.factory and hours == earlier.factory[factory].available_h
            return hours - last_from_h * extended

        def on_new_clock(plant: Plant, counted_from_h: float) -> Plant:
            hours = {f.id: _sum_h(counted_from_h, span_h(plant, f.id), f.available_h) for f in plant.factories}
            return plant_from(plant, new, hours)

        if self.changes.carry_on:
            today = with_hours_worked(today, earlier, origin.plan, self.now_h)
        orders = *on_same_dates(book, today.settings.plan_start, new), *on_same_dates(carried, old, new)
        plant = on_new_clock(today, from_h)
        earlier = on_new_clock(earlier, from_h if self.changes.carry_on else max(rebased_h(last_from_h, old, new), 0.0))
        return Problem(orders, plant), replace(
            origin,
            orders=on_same_dates(origin.orders, old, new),
            plan=plan_from(origin.plan, old, new),
            now_h=rebased_h(self.now_h, old, new),
            plant=None if earlier == plant else earlier,
            last_runs=runs_from(origin.last_runs, plant, old),
            hours_from_h=None if origin.hours_from_h is None else from_h,
        )

    def _notices(self, problem: Problem, origin: Origin, gone: set[str]) -> Iterator[str]:
        start = problem.plant.settings.plan_start
        if gone:
            yield _("Delivered by the plan, and left behind: {orders}.", orders=listed(sorted(gone), NAMED))
        if listed_still := [order.id for order in origin.delivered if order.id in self.book]:
            yield sentences(
                _(
                    "The book still lists these, which the plan has delivered: {orders}.",
                    orders=listed(listed_still, NAMED),
                ),
                _("They are not made again. If one did not arrive, enter it under a new id."),
            )
        if origin.carried:
            yield _(
                "Not in the book, but kept as under way or on the road: {orders}.", orders=listed(origin.carried, NAMED)
            )
        if moved := [o.id for o in problem.orders if o.id in self.book and o.site != self.book[o.id].site]:
            yield _("On the road, so still bound for their earlier position: {orders}.", orders=listed(moved, NAMED))
        if origin.hours_from_h:
            until_h = max(factory.available_h for factory in problem.plant.factories)
            times = {"start": moment(origin.hours_from_h, start), "end": moment(until_h, start)}
            yield _("The available hours count from {start}, and reach to {end}.", **times)


def _sum_h(from_h: float, span_h: float, was_h: float) -> float:
    """Add hours up, and let no rounding noise change a figure that is the same."""
    return was_h if math.isclose(from_h + span_h, was_h, abs_tol=1e-9) else from_h + span_h


def _refuse(faults: Iterable[Fault]) -> None:
    if found := list(dict.fromkeys(faults)):
        raise InputError(found)


def plan_from(plan: Plan, old: Start, new: Start) -> Plan:
    """Return a plan on another clock. Only stages of no minutes may lie before its start, and they move up to it."""

    def anew(hour: float) -> float:
        return max(rebased_h(hour, old, new), 0.0)

    def moved(job: Job) -> Job:
        return replace(
            job, operations=tuple(Operation(o.machine, anew(o.start_h), anew(o.end_h)) for o in job.operations)
        )

    trucks = (truck if truck.start_h is None else replace(truck, start_h=anew(truck.start_h)) for truck in plan.trucks)
    return Plan(tuple(map(moved, plan.jobs)), tuple(trucks))


def runs_from(runs: tuple[LastRun, ...], plant: Plant, old: Start) -> tuple[LastRun, ...]:
    """Return the runs on a plant's clock, but for those of a machine or a product that it no longer has."""
    return tuple(
        replace(run, end_h=rebased_h(run.end_h, old, plant.settings.plan_start))
        for run in runs
        if run.product in plant.product
        and run.factory in plant.factory
        and run.machine <= plant.factory[run.factory].machines[run.stage - 1]
    )


def plant_from(plant: Plant, start: Start, available_h: dict[str, float]) -> Plant:
    """Return a plant with another start and hours, without the downtime that is over by then."""
    if start is not None and start != plant.settings.plan_start:
        plant = with_start(plant, start)
        plant = replace(plant, downtime=tuple(stop for stop in plant.downtime if stop.to_h > 0))
    return replace(plant, factories=tuple(replace(f, available_h=available_h[f.id]) for f in plant.factories))


Loads = tuple[tuple[OrderLine, ...], ...]


def with_earlier_loads(problem: Problem, origin: Origin) -> Problem:
    """Return a problem whose unchanged split orders have the earlier plan's truckloads, if those can still travel."""
    jobs, earlier = {job.job: job for job in origin.plan.jobs}, defaultdict(list)
    for truck in origin.plan.trucks:
        for delivery in truck.deliveries:
            earlier[delivery.order].append([jobs[job] for job in delivery.jobs])
    split = (order for order in problem.orders if problem.may_split(order))
    kept = tuple((order.id, loads) for order in split if (loads := _loads(problem.plant, order, earlier[order.id])))
    keeping = replace(problem, kept_loads=kept)
    return problem if keeping.shipments == problem.shipments else keeping


def _loads(plant: Plant, order: Order, earlier: list[list[Job]]) -> Loads:
    """Return the earlier loads in the order that gives each job its earlier id, or none if they no longer serve."""
    lines, made = {line.product: line for line in order.lines}, defaultdict[str, int](int)
    for job in (job for load in earlier for job in load):
        made[job.product] += job.quantity
    if made != {product: line.quantity for product, line in lines.items()}:
        return ()
    bulks = (plant.bulk((job.product, job.quantity) for job in load) for load in earlier)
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
