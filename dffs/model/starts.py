"""Choosing when trips start: so that goods wait rather than drivers, and so that a counted fleet is enough."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence

from msgspec.structs import replace

from dffs.model.fields import SLACK
from dffs.model.hours import Span
from dffs.model.plan import Job, Plan, Trip, Truck
from dffs.model.problem import Problem
from dffs.model.trips import drive, earliest_start_h, service_times

BUFFER_SIGMAS = 2
"""A start that is put off leaves so many standard deviations of the trip's driving time in hand."""
TOLERATED_STANDING_H = 1
"""A start that has been announced is not changed to spare the truck a shorter wait than this."""


def with_best_start(problem: Problem, truck: Truck, jobs: Mapping[str, Job], no_sooner_h: float = 0.0) -> Truck:
    """Return a truck that starts as late as it can without ending later or making any order later than it must be.

    Delaying the start turns the driver's waits into storage time; the routing literature calls the room for this the
    forward time slack. The start is never before `no_sooner_h`, and leaves a buffer if driving times vary. A wait that
    serves as the driver's rest is kept if resting on the road would end the trip later. A truck whose hours cost
    nothing, and that waits only for goods, starts at once. Neither the price of storage nor the warehouse's limit is
    considered.
    """
    ready_h = earliest_start_h(truck, jobs)
    at_once = replace(truck, start_h=no_sooner_h if no_sooner_h > ready_h else None)
    soonest = drive(problem, at_once, jobs)
    waits = [activity for activity in soonest.activities if activity.doing == "waiting"]
    paid_by_the_hour = problem.plant.truck_type[truck.truck_type].cost_per_h > 0
    if not any(paid_by_the_hour or wait.waits_for != "goods" for wait in waits):
        return at_once
    start_h = _latest_start_h(problem, truck, jobs, soonest, lambda order, hour: problem.order[order].late_h(hour))
    return at_once if start_h is None else replace(truck, start_h=start_h)


def without_standing(problem: Problem, truck: Truck, jobs: Mapping[str, Job]) -> Truck:
    """Return a truck whose start is put off if it would stand loaded, as far as that serves every order as before."""
    trip = drive(problem, truck, jobs)
    if not any(activity.doing == "waiting" and activity.stop >= len(truck.pickups) for activity in trip.activities):
        return truck
    start_h = _latest_start_h(problem, truck, jobs, trip, lambda _order, hour: hour)
    return replace(truck, start_h=start_h) if start_h and start_h > trip.start_h + TOLERATED_STANDING_H else truck


def _latest_start_h(
    problem: Problem, truck: Truck, jobs: Mapping[str, Job], soonest: Trip, measure: Callable[[str, float], float]
) -> float | None:
    """Return the latest start that ends a trip no later than `soonest` and raises no order's measure, less the buffer.

    `measure` takes an order and the hour at which it is served. The start is found by bisection over whole minutes, and
    is None if no later one will do.
    """
    allowed = {order: measure(order, served_h) for order, served_h in service_times(soonest).items()}

    def too_late(minute: int) -> bool:
        trip = drive(problem, replace(truck, start_h=minute / 60), jobs)
        later = any(measure(order, hour) > allowed[order] + SLACK for order, hour in service_times(trip).items())
        return later or trip.end_h > soonest.end_h + SLACK

    waiting_h, leg_h = 0.0, [0.0] * len(soonest.stops)
    for activity in soonest.activities:
        waiting_h += (activity.end_h - activity.start_h) * (activity.doing == "waiting")
        leg_h[activity.stop] += (activity.end_h - activity.start_h) * (activity.doing == "driving")
    buffer_minutes = round(60 * BUFFER_SIGMAS * problem.plant.settings.road_variation * math.hypot(*leg_h))
    minutes = range(math.ceil(60 * soonest.start_h), math.floor(60 * (soonest.start_h + waiting_h + SLACK)) + 1)
    in_time = bisect_left(minutes, True, key=too_late) - buffer_minutes
    return minutes[in_time - 1] / 60 if in_time > 0 else None


def share_vehicles(problem: Problem, plan: Plan, fixed: Collection[int] = ()) -> Plan:
    """Delay trips until the limited vehicles of each type with a turnaround are enough to drive them all.

    A vehicle returns to the factory that it started from, its depot. So each type's vehicles are first allotted to
    depots, and then each depot's trips are served first come, first served. No trip starts sooner, and those whose
    numbers (from 1) are in `fixed` stay as they are. Every depot needs at least one vehicle, so the count may still be
    exceeded.
    """
    jobs, trucks = {job.job: job for job in plan.jobs}, list(plan.trucks)
    for kind in problem.plant.truck_types:
        if kind.count is None or kind.turnaround_h is None:
            continue
        depots: dict[str, dict[int, Span]] = defaultdict(dict)
        for number, truck in enumerate(trucks, start=1):
            if truck.truck_type == kind.id:
                depots[truck.pickups[0]][number] = _busy_span(problem, truck, jobs)
        for depot, vehicles in _allot_vehicles(kind.count, depots, fixed).items():
            busy = depots[depot]
            taken = [span for number, span in busy.items() if number in fixed]
            for number in sorted(busy.keys() - set(fixed), key=lambda number: (busy[number], number)):
                trucks[number - 1] = _wait_for_vehicle(problem, trucks[number - 1], jobs, taken, vehicles)
                taken.append(_busy_span(problem, trucks[number - 1], jobs))
    return Plan(plan.jobs, tuple(trucks))


def _busy_span(problem: Problem, truck: Truck, jobs: Mapping[str, Job]) -> Span:
    """Return when a trip takes its vehicle, and when the vehicle is free again after the turnaround."""
    trip = drive(problem, truck, jobs)
    return trip.start_h, trip.end_h + (problem.plant.truck_type[truck.truck_type].turnaround_h or 0.0)


def _allot_vehicles(count: int, depots: Mapping[str, Mapping[int, Span]], fixed: Collection[int]) -> dict[str, int]:
    """Share a type's vehicles among depots.

    Each depot gets what its fixed trips need, and at least one. Each further vehicle goes to the depot that has the
    most hours of trips for each vehicle, among those that could use another.
    """
    wanted = {depot: _most_at_once(list(busy.values())) for depot, busy in depots.items()}
    hours = {depot: sum(back_h - out_h for out_h, back_h in busy.values()) for depot, busy in depots.items()}
    allotted = {
        depot: max(_most_at_once([span for number, span in busy.items() if number in fixed]), 1)
        for depot, busy in depots.items()
    }
    while sum(allotted.values()) < count and (short := [depot for depot in depots if allotted[depot] < wanted[depot]]):
        allotted[max(short, key=lambda depot: hours[depot] / allotted[depot])] += 1
    return allotted


def _wait_for_vehicle(
    problem: Problem, truck: Truck, jobs: Mapping[str, Job], taken: Sequence[Span], vehicles: int
) -> Truck:
    """Delay a truck until one of its depot's `vehicles` is free for its whole trip. `taken` holds the other trips."""
    out_h, back_h = _busy_span(problem, truck, jobs)
    for free_h in sorted(span[1] for span in taken if span[1] > out_h):
        meanwhile = [span for span in taken if span[0] < back_h - SLACK and span[1] > out_h + SLACK]
        if _most_at_once(meanwhile) < vehicles:
            break
        if free_h > out_h:
            truck = with_best_start(problem, truck, jobs, free_h)
            out_h, back_h = _busy_span(problem, truck, jobs)
    return truck


def _most_at_once(spans: Sequence[Span]) -> int:
    """Return the largest number of spans that overlap."""
    return max((sum(out_h <= hour < back_h - SLACK for out_h, back_h in spans) for hour, _ in spans), default=0)
