"""Explaining why an order is late, in two ways.

A breakdown follows the order's last job from the plan's start to the customer, and assigns every hour to a cause. A
but-for test then drives the trip again with one rule relaxed at a time, to find those that alone make the order late.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from msgspec.structs import replace

from dffs.advice.holidays import holiday_delay_h, holidays_in
from dffs.i18n import N_, _
from dffs.i18n.names import place_name
from dffs.i18n.units import with_unit
from dffs.model import (
    SLACK,
    Activity,
    CostedPlan,
    Job,
    Operation,
    Origin,
    Problem,
    Trip,
    Truck,
    cargo,
    drive,
    earliest_start_h,
)
from dffs.model.trips import service_times
from dffs.model.vehicles import free_again_h, turns
from dffs.roads import MeasuredProblem

Part = Literal[
    "past",
    "queue",
    "shifts",
    "making",
    "truck",
    "away",
    "held",
    "dock",
    "handling",
    "driving",
    "detour",
    "rest",
    "gate",
    "early",
    "holiday",
]
"""What an order's hours can be spent on. `PARTS` holds the words for each."""
PARTS: dict[Part, str] = {
    "past": N_("Before the re-plan"),
    "queue": N_("Waiting for machines"),
    "shifts": N_("Machines closed"),
    "making": N_("Being made"),
    "truck": N_("Waiting for the truck"),
    "away": N_("Truck not yet back"),
    "held": N_("A later start"),
    "dock": N_("A closed dock"),
    "handling": N_("Loading and unloading"),
    "driving": N_("Direct driving"),
    "detour": N_("Other stops on the way"),
    "rest": N_("Breaks and rests"),
    "gate": N_("A closed gate"),
    "early": N_("An earliest time"),
    "holiday": N_("A holiday"),
}


@dataclass(frozen=True)
class LateOrder:
    """Why one order is late, following its last job on its last truck.

    Attributes:
        order: The order's id.
        truck: The number, from 1, of the truck that serves it last.
        due_h: When it is due.
        arrival_h: When it is served.
        spent_h: The hours spent on each part. They add up to `arrival_h`.
        but_for: The parts of which removing any single one would bring that truck there on time.
        waited_at: The place of the longest wait for a dock, a gate or an earliest time. It may be another customer's.
            For a holiday, it holds the holiday's name.
    """

    order: str
    truck: int
    due_h: float
    arrival_h: float
    spent_h: Mapping[Part, float]
    but_for: tuple[Part, ...]
    waited_at: Mapping[Part, str]

    @property
    def late_h(self) -> float:
        return self.arrival_h - self.due_h

    @property
    def main_cause(self) -> str:
        """Name the longest delay: among those that alone make the order late, if there are any."""
        if not self.but_for and self.spent_h["making"] + self.spent_h["driving"] > self.due_h:
            return _("Making and driving alone take too long")
        delays = self.but_for or [part for part in PARTS if part not in ("making", "driving")]
        part = max(delays, key=self.spent_h.__getitem__)
        return with_unit(_(PARTS[part]), self.waited_at.get(part, ""))


def late_orders(problem: Problem, plan: CostedPlan, origin: Origin | None = None) -> tuple[LateOrder, ...]:
    """Explain each late order, the latest first."""
    tracer = _LatenessTracer(problem, plan, origin.now_h if origin else 0.0)
    late = {
        order: tracer.trace(number, order)
        for number, trip in enumerate(plan.trips, start=1)
        for order, served_h in service_times(trip).items()
        if order in plan.late_h and served_h == plan.arrival_h[order]
    }
    return tuple(sorted(late.values(), key=lambda order: -order.late_h))


class _LatenessTracer:
    def __init__(self, problem: Problem, plan: CostedPlan, now_h: float) -> None:
        self._problem, self._plant, self._plan, self._now_h = problem, problem.plant, plan, now_h
        self._jobs, self._turns = {job.job: job for job in plan.jobs}, turns(plan)

    def trace(self, number: int, order: str) -> LateOrder:
        truck, trip = self._plan.trucks[number - 1], self._plan.trips[number - 1]
        job = max((job for job in cargo(truck, self._jobs) if job.order == order), key=lambda job: job.finish_h)
        due_h, spent_h = self._problem.order[order].due_h or 0.0, dict.fromkeys(PARTS, 0.0)
        for part, hours in *self._on_floor(job), *self._in_warehouse(number, job), *self._on_trip(truck, trip, job):
            spent_h[part] += hours if hours > SLACK else 0.0
        but_for, waited_at = tuple(self._but_for(number, order, due_h)), self._waited_at(truck, order)
        if spent_h["holiday"] or "holiday" in but_for:
            waited_at["holiday"] = self._holiday_names(truck, self._plan.arrival_h[order])
        return LateOrder(order, number, due_h, self._plan.arrival_h[order], spent_h, but_for, waited_at)

    def _waited_at(self, truck: Truck, order: str) -> dict[Part, str]:
        """Return the place of the longest wait of each kind before an order is served.

        A delayed start can hide a wait, so the trip is looked at both as planned and from its earliest start.
        """
        trips = [drive(self._problem, replace(truck, start_h=start_h), self._jobs) for start_h in (truck.start_h, None)]
        waits = [
            (step.end_h - step.start_h, self._wait_part(step, truck), place_name(self._plant, trip.stops[step.stop]))
            for trip in trips
            for step in _waits_before(trip, order)
            if step.waits_for != "goods"
        ]
        return {part: place for _hours, part, place in sorted(waits)}

    def _holiday_names(self, truck: Truck, served_h: float) -> str:
        """Name the holidays that close a truck's factories, docks or customers before it serves an order."""
        factories = [self._plant.factory[factory] for factory in truck.pickups]
        gates = [self._problem.receiving_hours(self._problem.order[delivery.order]) for delivery in truck.deliveries]
        return holidays_in(
            self._plant, [*gates, *(h for f in factories for h in (*f.shifts, f.dock_hours))], 0, served_h
        )

    def _wait_part(self, wait: Activity, truck: Truck) -> Part:
        """Return what a truck waits for. A wait at a closed dock or gate that a holiday lengthens is the holiday's."""
        if wait.waits_for == "goods":
            return "truck"
        if wait.order:
            order = self._problem.order[wait.order]
            hours, from_h = self._problem.gate(order), max(wait.start_h, order.earliest_h or 0.0)
        else:
            hours, from_h = self._plant.dock(truck.pickups[wait.stop]), self._batch_ready_h(wait, truck)
        if holiday_delay_h(hours, from_h, wait.end_h):
            return "holiday"
        return "dock" if not wait.order else "early" if wait.waits_for == "early" else "gate"

    def _batch_ready_h(self, wait: Activity, truck: Truck) -> float:
        """Return when a truck that waits at a pickup has all its goods there finished."""
        batch = (job for job in cargo(truck, self._jobs) if job.factory == truck.pickups[wait.stop])
        return max(wait.start_h, *(job.finish_h for job in batch))

    def _on_floor(self, job: Job) -> Iterator[tuple[Part, float]]:
        """Yield the hours from the plan's start until a job is finished."""
        ready_h = self._not_before_h(job.operations[0].start_h)
        yield "past", ready_h
        for stage, operation in zip(self._plant.floor[job.factory], job.operations, strict=True):
            hours = stage.machines[operation.machine - 1].calendar
            closed = hours.closed(ready_h, operation.end_h) if hours.holiday_weeks else []
            open_h, holiday_h = hours.open_h, sum(holiday_delay_h(hours, *span) for span in closed)
            yield "queue", open_h(ready_h, operation.start_h)
            yield "making", open_h(operation.start_h, operation.end_h)
            yield "shifts", operation.end_h - ready_h - open_h(ready_h, operation.end_h) - holiday_h
            yield "holiday", holiday_h
            ready_h = operation.end_h

    def _in_warehouse(self, number: int, job: Job) -> Iterator[tuple[Part, float]]:
        """Yield the hours between a job's finish and its truck's start."""
        truck, trip = self._plan.trucks[number - 1], self._plan.trips[number - 1]
        ready_h, since_h = earliest_start_h(truck, self._jobs), job.finish_h
        free_h = max(ready_h, self._not_before_h(trip.start_h))
        steps: dict[Part, float] = {"truck": ready_h, "past": free_h, "away": max(free_h, self._back_h(number))}
        for part, start_h in steps.items():
            yield part, min(start_h, trip.start_h) - since_h
            since_h = max(since_h, start_h)
            sooner = drive(self._problem, replace(truck, start_h=start_h), self._jobs)
            waits = _waits_before(sooner, job.order)
            if waits and service_times(sooner)[job.order] >= service_times(trip)[job.order] - SLACK:
                # From here on the goods stood only to spare the driver a wait, so that is what they waited for.
                longest = max(waits, key=lambda wait: wait.end_h - wait.start_h)
                yield self._wait_part(longest, truck), trip.start_h - since_h
                return
        yield "held", trip.start_h - since_h

    def _on_trip(self, truck: Truck, trip: Trip, job: Job) -> Iterator[tuple[Part, float]]:
        """Yield the hours between the later of a job's finish and its truck's start, and its order's service."""
        pickup, served_h, driven_h = truck.pickups.index(job.factory), service_times(trip)[job.order], 0.0
        for step in trip.activities:
            start_h, end_h = max(step.start_h, job.finish_h), min(step.end_h, served_h)
            if end_h <= start_h:
                continue
            if step.doing == "waiting" and not step.order:
                finished_h = max(start_h, self._batch_ready_h(step, truck))
                yield from (("truck", finished_h - start_h), (self._wait_part(step, truck), end_h - finished_h))
            elif step.doing == "waiting":
                yield self._wait_part(step, truck), end_h - start_h
            elif step.doing == "driving" and step.stop > pickup:
                driven_h += end_h - start_h
            elif step.doing == "driving":
                yield "truck", end_h - start_h
            else:
                yield "rest" if step.doing in ("break", "rest") else "handling", end_h - start_h
        leg = self._problem.leg(self._plant.factory[job.factory].site, self._problem.order[job.order].site)
        direct_h = min(leg.driving_h(self._plant.truck_type[truck.truck_type]), driven_h)
        yield from (("driving", direct_h), ("detour", driven_h - direct_h))

    def _but_for(self, number: int, order: str, due_h: float) -> Iterator[Part]:
        """Yield each part without which an order would be on time.

        The trip is driven again with each rule relaxed in turn, starting as soon as its goods and vehicle are there.
        """
        truck = self._plan.trucks[number - 1]
        not_before_h = self._not_before_h(self._plan.trips[number - 1].start_h)
        ready_h = max(earliest_start_h(truck, self._jobs), not_before_h)
        start_h = max(ready_h, self._back_h(number))

        def on_time(problem: Problem, start_h: float, jobs: Mapping[str, Job] = self._jobs) -> bool:
            return service_times(drive(problem, replace(truck, start_h=start_h), jobs))[order] <= due_h + SLACK

        if on_time(self._problem, start_h):
            yield "held"
            return
        yield from (part for part, relaxed in self._relaxations.items() if on_time(relaxed, start_h))
        if start_h > ready_h and on_time(self._problem, ready_h):
            yield "away"
        if self._plant.holidays:
            sooner = {job.job: self._without_holidays(job) for job in cargo(truck, self._jobs)}
            start_h = max(earliest_start_h(truck, sooner), not_before_h, self._back_h(number))
            if on_time(self._ordinary_weeks, start_h, sooner):
                yield "holiday"

    def _without_holidays(self, job: Job) -> Job:
        """Return a job that is finished sooner by the hours for which holidays closed its machines."""
        finish_h = job.finish_h - sum(hours for part, hours in self._on_floor(job) if part == "holiday")
        return replace(job, operations=(Operation(1, finish_h, finish_h),))

    @cached_property
    def _ordinary_weeks(self) -> Problem:
        return MeasuredProblem(self._problem.orders, replace(self._plant, holidays=()))

    def _not_before_h(self, start_h: float) -> float:
        """Return how soon something could have started. What a re-plan starts could not start before its hour."""
        return self._now_h if start_h >= self._now_h else 0.0

    def _back_h(self, number: int) -> float:
        """Return when a trip's vehicle is free from its previous trip. It is 0 for a type with unlimited vehicles."""
        turn = self._turns.get(number)
        counted = self._plant.truck_type[self._plan.trucks[number - 1].truck_type].count is not None
        return free_again_h(self._plant, self._plan, turn.previous) if counted and turn and turn.previous else 0.0

    @cached_property
    def _relaxations(self) -> dict[Part, Problem]:
        """Copies of the problem, each without one timing rule: gate hours, rests, earliest times or dock hours."""
        orders, plant = self._problem.orders, self._plant
        always_receiving = replace(plant, settings=replace(plant.settings, receiving_hours=""))
        without_breaks = tuple(replace(kind, break_after_h=None, rest_after_h=None) for kind in plant.truck_types)
        always_loading = tuple(replace(factory, dock_hours="") for factory in plant.factories)
        relaxed: dict[Part, Problem] = {
            "gate": MeasuredProblem(tuple(replace(order, receiving_hours="") for order in orders), always_receiving),
            "rest": MeasuredProblem(orders, replace(plant, truck_types=without_breaks)),
            "early": MeasuredProblem(tuple(replace(order, earliest_h=None) for order in orders), plant),
            "dock": MeasuredProblem(orders, replace(plant, factories=always_loading)),
        }
        return {part: problem for part, problem in relaxed.items() if problem != self._problem}


def _waits_before(trip: Trip, order: str) -> list[Activity]:
    served_h = service_times(trip)[order]
    return [step for step in trip.activities if step.doing == "waiting" and step.start_h < served_h]
