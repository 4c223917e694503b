"""Choosing when trips start: so that goods wait rather than drivers, and so that a counted fleet is enough."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from msgspec.structs import replace

from dffs.model.fields import SLACK
from dffs.model.hours import Span
from dffs.model.plan import Job, Plan, Trip, Truck
from dffs.model.problem import Problem
from dffs.model.trips import drive, earliest_start_h


def with_best_start(problem: Problem, truck: Truck, jobs: Mapping[str, Job], no_sooner_h: float = 0.0) -> Truck:
    """Return a truck that starts as late as it can without ending later, or adding to any order's lateness.

    A wait that serves as the driver's rest is kept where a rest on the road would end the trip later. A truck whose
    hours cost nothing, and that waits at no gate, starts at once. The warehouse's limit is not looked at.
    """
    ready_h = earliest_start_h(truck, jobs)
    at_once = replace(truck, start_h=no_sooner_h if no_sooner_h > ready_h else None)
    soonest = drive(problem, at_once, jobs)
    waits = [activity for activity in soonest.activities if activity.doing == "waiting"]
    paid = problem.plant.truck_type[truck.truck_type].cost_per_h > 0
    if not any(paid or wait.waits_for != "goods" for wait in waits):
        return at_once
    allowed_h = _late_h(problem, soonest)

    def too_late(minute: int) -> bool:
        trip = drive(problem, replace(truck, start_h=minute / 60), jobs)
        later = any(late_h > allowed_h[order] + SLACK for order, late_h in _late_h(problem, trip).items())
        return later or trip.end_h > soonest.end_h + SLACK

    waiting_h = sum(wait.end_h - wait.start_h for wait in waits)
    minutes = range(math.ceil(60 * soonest.start_h), math.floor(60 * (soonest.start_h + waiting_h + SLACK)) + 1)
    in_time = minutes[: bisect_left(minutes, True, key=too_late)]
    return replace(truck, start_h=in_time[-1] / 60) if in_time else at_once


def share_vehicles(problem: Problem, plan: Plan, fixed: Collection[int] = ()) -> Plan:
    """Put off starts until the counted trucks of each type with a turnaround can make all of its trips.

    No trip starts sooner, and those whose numbers (from 1) are `fixed` stay as they are. A factory that sends a type
    needs one truck of it at least, so the count can still be passed.
    """
    jobs, trucks = {job.job: job for job in plan.jobs}, list(plan.trucks)
    for kind in problem.plant.truck_types:
        if kind.count is None or kind.turnaround_h is None:
            continue
        yards: dict[str, dict[int, Span]] = defaultdict(dict)
        for number, truck in enumerate(trucks, start=1):
            if truck.truck_type == kind.id:
                yards[truck.pickups[0]][number] = _away(problem, truck, jobs)
        for yard, vehicles in _allot(kind.count, yards, fixed).items():
            away = yards[yard]
            taken = [span for number, span in away.items() if number in fixed]
            for number in sorted(away.keys() - set(fixed), key=lambda number: (away[number], number)):
                trucks[number - 1] = _queued(problem, trucks[number - 1], jobs, taken, vehicles)
                taken.append(_away(problem, trucks[number - 1], jobs))
    return Plan(plan.jobs, tuple(trucks))


def _late_h(problem: Problem, trip: Trip) -> dict[str, float]:
    """Return how late a trip serves each of its orders that has a due time."""
    return {
        order: max(served_h - due_h, 0.0)
        for stop in trip.stops
        if stop.kind == "delivery"
        for order, served_h in zip(stop.orders, stop.served_h, strict=True)
        if (due_h := problem.order[order].due_h) is not None
    }


def _away(problem: Problem, truck: Truck, jobs: Mapping[str, Job]) -> Span:
    """Return from when until when a trip keeps its vehicle from another."""
    trip = drive(problem, truck, jobs)
    return trip.start_h, trip.end_h + (problem.plant.truck_type[truck.truck_type].turnaround_h or 0.0)


def _allot(count: int, yards: Mapping[str, Mapping[int, Span]], fixed: Collection[int]) -> dict[str, int]:
    """Share a type's vehicles among the factories: each spare one to where a vehicle has the most hours to drive."""
    wanted = {yard: _most_at_once(list(away.values())) for yard, away in yards.items()}
    hours = {yard: sum(back_h - out_h for out_h, back_h in away.values()) for yard, away in yards.items()}
    allotted = {
        yard: max(_most_at_once([span for number, span in away.items() if number in fixed]), 1)
        for yard, away in yards.items()
    }
    while sum(allotted.values()) < count and (short := [yard for yard in yards if allotted[yard] < wanted[yard]]):
        allotted[max(short, key=lambda yard: hours[yard] / allotted[yard])] += 1
    return allotted


def _queued(problem: Problem, truck: Truck, jobs: Mapping[str, Job], taken: Sequence[Span], vehicles: int) -> Truck:
    """Return a truck that starts once one of so many vehicles is free for the whole of its trip."""
    out_h, back_h = _away(problem, truck, jobs)
    for free_h in sorted(span[1] for span in taken if span[1] > out_h):
        meanwhile = [span for span in taken if span[0] < back_h - SLACK and span[1] > out_h + SLACK]
        if _most_at_once(meanwhile) < vehicles:
            break
        if free_h > out_h:
            truck = with_best_start(problem, truck, jobs, free_h)
            out_h, back_h = _away(problem, truck, jobs)
    return truck


def _most_at_once(spans: Sequence[Span]) -> int:
    return max((sum(out_h <= hour < back_h - SLACK for out_h, back_h in spans) for hour, _ in spans), default=0)
