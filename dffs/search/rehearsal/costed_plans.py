"""Rehearsing the plans of a result.

Driving and service times are read from a plan's own trips. So no road is measured, and a plan need not have come from
a search: it may have been repaired, moved by hand or stored by an earlier version.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from dffs.model import Calendar, CostedPlan, Job, Origin, Problem, Trip, Truck, cargo, machine_queues
from dffs.model.vehicles import turns
from dffs.search.compiled_model.arrays import truck_type_records
from dffs.search.compiled_model.calendars import ALWAYS, calendar_arrays
from dffs.search.compiled_model.trips import CALL
from dffs.search.jit.datatypes import NONE, Floats, Records
from dffs.search.rehearsal.factors import TO_BASE, TO_CUSTOMER, TO_FACTORY
from dffs.search.rehearsal.rehearser import DAYS, Outlook, Rehearser
from dffs.search.rehearsal.simulation import LEG, PRINTED_TRIP, QUEUED_OPERATION, PrintedPlan


class TripDays(NamedTuple):
    """A trip's times as printed, in row 0, and on each simulated day, in the rows after it.

    Its calls are its pickups, then each of its deliveries, and then the return if it makes one.
    """

    arrival_h: Floats  # [row, call]: when the truck is there
    ready_h: Floats  # [row, call]: when a pickup's goods are finished, or an order's earliest time
    served_h: Floats  # [row, call]: when loading or unloading starts
    drive_h: Floats  # [row, call]: the driving on the way there, without breaks and rests
    since_rest_h: Floats  # [row, call]: the driving since the last rest, on leaving


class _PrintedCall(NamedTuple):
    """The fields of a LEG, and those of a CALL that describe it."""

    job: int
    purpose: int
    order: int
    calendar: int
    drive_h: float
    ready_h: float
    service_h: float
    due_h: float = np.inf


class PlanRehearser(Rehearser):
    """Rehearses costed plans that have the same jobs as `like`, as all the plans of one result do."""

    def __init__(
        self, problem: Problem, like: CostedPlan, origin: Origin | None = None, days: int = DAYS, seed: int = 0
    ) -> None:
        plant, jobs = problem.plant, [job.job for job in like.jobs]
        super().__init__(problem, origin, jobs, days, seed)
        self._job_number = {job: number for number, job in enumerate(jobs)}
        self._order_number = {order.id: number for number, order in enumerate(problem.orders)}
        self._truck_types = truck_type_records(plant, unlimited=sum(len(truck.deliveries) for truck in like.trucks))
        docks, gates = {f: plant.dock(f) for f in plant.factory}, {o.id: problem.gate(o) for o in problem.orders}
        hours: list[Calendar] = [machine.calendar for machine in self._machines.values()]
        self._calendars, numbers = calendar_arrays([*hours, *docks.values(), *gates.values()])
        self._machine_calendar = [numbers[calendar] for calendar in hours]
        self._dock = {factory: numbers[calendar] for factory, calendar in docks.items()}
        self._gate = {order: numbers[calendar] for order, calendar in gates.items()}

    def outlook(self, plan: CostedPlan) -> Outlook:
        """Return how a plan is likely to go."""
        return self._simulate(self._printed(plan))[0]

    def trip_days(self, plan: CostedPlan) -> tuple[Outlook, list[TripDays]]:
        """Return a plan's outlook, with the times of each of its trips on every day."""
        printed = self._printed(plan)
        outlook, days = self._simulate(printed, keep_days=True)
        times = [np.vstack([printed.calls[name], days[name]]) for name in TripDays._fields]
        spans = zip(printed.trips["first_call"], printed.trips["end_call"], strict=True)
        return outlook, [TripDays(*(hours[:, first:end] for hours in times)) for first, end in spans]

    def _printed(self, plan: CostedPlan) -> PrintedPlan:
        jobs, kinds, shared = {job.job: job for job in plan.jobs}, list(self._problem.plant.truck_type), turns(plan)
        pickup, trips = np.zeros(len(jobs), np.int64), np.zeros(len(plan.trucks), PRINTED_TRIP)
        described: list[_PrintedCall] = []
        for number, (truck, trip) in enumerate(zip(plan.trucks, plan.trips, strict=True)):
            kind, first, turn = kinds.index(truck.truck_type), len(described), shared.get(number + 1)
            for job in cargo(truck, jobs):
                pickup[self._job_number[job.job]] = first + truck.pickups.index(job.factory)
            described += self._calls(truck, trip, jobs)
            previous = turn.previous - 1 if turn and turn.previous and self._truck_types[kind]["multi_trip"] else NONE
            trips[number] = kind, first, len(described), previous, trip.start_h
        return PrintedPlan(
            operations=np.array(list(self._operations(plan)), QUEUED_OPERATION),
            finish_h=np.array([jobs[job].finish_h for job in self._job_number], float),
            pickup=pickup,
            calls=_records(described, CALL),
            legs=_records(described, LEG),
            trips=trips,
            by_start=np.argsort(trips["start_h"], kind="stable").astype(np.int64),
            truck_types=self._truck_types,
            machine_calendars=self._calendars,
            site_calendars=self._calendars,
            free_h=self._free_h,
            now_h=self._now_h,
        )

    def _operations(self, plan: CostedPlan) -> Iterator[tuple[float, ...]]:
        """Yield the fields of each QUEUED_OPERATION."""
        plant, numbers = self._problem.plant, {key: number for number, key in enumerate(self._machines)}
        for key, queue in sorted(machine_queues(plant, plan.jobs).items(), key=lambda item: item[0][1]):
            (factory, stage, _), machine, number = key, self._machines[key], numbers[key]
            waiting = (slot for slot in queue if slot.operation.end_h > self._now_h)
            for position, (job, operation, _, free_h, setup_h) in enumerate(waiting):
                if position == 0:
                    free_h = self._free_h[number]
                    setup_h = plant.floor[factory][stage].changeover_h(self._last_product[number], job.product)
                if free_h <= self._now_h:  # Some of the changeover may have been done before the re-plan.
                    setup_h = min(setup_h, machine.calendar.open_h(free_h, max(operation.start_h, free_h)))
                hours = job.units_at(stage) * plant.routing[factory, job.product].minutes[stage] / 60 / machine.speed
                place = self._job_number[job.job], stage, number, self._machine_calendar[number]
                yield *place, setup_h, hours, operation.start_h, operation.end_h

    def _calls(self, truck: Truck, trip: Trip, jobs: Mapping[str, Job]) -> Iterator[_PrintedCall]:
        problem, number_of, carried = self._problem, self._job_number, cargo(truck, jobs)
        drive_h: dict[int, float] = defaultdict(float)
        for activity in trip.activities:
            if activity.doing == "driving":
                drive_h[activity.stop] += activity.end_h - activity.start_h
        for number, factory in enumerate(truck.pickups):
            batch, load_h = (
                [job for job in carried if job.factory == factory],
                problem.plant.factory[factory].load_minutes / 60,
            )
            first, ready_h = number_of[batch[0].job], max(job.finish_h for job in batch)
            yield _PrintedCall(first, TO_FACTORY, NONE, self._dock[factory], drive_h[number], ready_h, load_h)
        visits = groupby(truck.deliveries, key=lambda delivery: problem.order[delivery.order].site)
        for number, (_site, grouped) in enumerate(visits, start=len(truck.pickups)):
            stop, deliveries = trip.stops[number], list(grouped)
            for delivery in deliveries:
                order, last = problem.order[delivery.order], delivery is deliveries[-1]
                yield _PrintedCall(
                    job=number_of[delivery.jobs[0]],
                    purpose=TO_CUSTOMER,
                    order=self._order_number[order.id],
                    calendar=self._gate[order.id],
                    drive_h=drive_h.pop(number, 0.0),
                    ready_h=order.earliest_h or 0.0,
                    service_h=stop.departure_h - max(stop.served_h) if last else problem.unload_h(order),
                    due_h=np.inf if order.due_h is None else order.due_h,
                )
        if trip.stops[-1].kind == "return":
            last_job = number_of[truck.deliveries[-1].jobs[0]]
            yield _PrintedCall(last_job, TO_BASE, NONE, ALWAYS, drive_h[len(trip.stops) - 1], 0.0, 0.0)


def _records(calls: Sequence[_PrintedCall], kind: np.dtype[np.void]) -> Records:
    """Return records of a type, with those of their fields filled in that the calls have."""
    table = np.zeros(len(calls), kind)
    for name, column in zip(_PrintedCall._fields, zip(*calls, strict=True), strict=False):
        if name in (kind.names or ()):
            table[name] = column
    return table
