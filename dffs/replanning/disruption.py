"""How much a changed plan disrupts those who were told of the earlier one."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from dffs.advice.comparing import SHIFT_H
from dffs.model import CostedPlan, Job, Problem, Trip, Truck, cargo
from dffs.model.trips import loading_h

# What each kind of disruption counts for. Keeping a deadline is worth about twenty calls to customers.
JOB_RETIMED = 1
ARRIVAL_MOVED = 10
HOUR_MOVED = 1
REASSIGNED = 10
HOUR_LATE = 10
NEWLY_LATE = 200


class Disruption(NamedTuple):
    """What a change does, the worst first: so that the lesser of two is the better."""

    violation: float = 0.0
    points: int = 0
    cost: float = 0.0

    def less(self, other: "Disruption") -> "Disruption":
        return Disruption(self.violation - other.violation, self.points - other.points, self.cost - other.cost)


class Baseline:
    """What the earlier plan told customers, drivers and foremen. A truck's `place` is its position there, from 0."""

    def __init__(self, problem: Problem, earlier: CostedPlan) -> None:
        self.problem, self.earlier = problem, earlier
        self.jobs = {job.job: job for job in earlier.jobs}
        self.served_h: dict[str, dict[int, float]] = defaultdict(dict)
        """By order, when each of its trucks was to serve it."""
        for place, trip in enumerate(earlier.trips):
            for order, served_h in services(trip):
                self.served_h[order][place] = served_h

    def shift_h(self, order: str, served_h: float) -> float:
        """Return how much later than promised an order is served. It is 0 for a new order, and within a minute."""
        shifts_h = (served_h - promised_h for promised_h in self.served_h.get(order, {}).values())
        shift_h = min(shifts_h, key=abs, default=0.0)
        return shift_h if abs(shift_h) >= SHIFT_H else 0.0

    def late_h(self, order: str, served_h: float) -> float:
        due_h = self.problem.order[order].due_h
        return 0.0 if due_h is None else max(served_h - due_h, 0.0)

    def later_h(self, order: str, served_h: float) -> float:
        """Return by how much an order is more late than the earlier plan had it."""
        extra_h = self.late_h(order, served_h) - self.earlier.late_h.get(order, 0.0)
        return extra_h if extra_h >= SHIFT_H / 60 else 0.0

    def kept_by(self, trip: Trip) -> bool:
        """Tell whether a trip serves every order when promised, and none more late than it was."""
        return not any(self.shift_h(*service) or self.later_h(*service) for service in services(trip))

    def of_trip(self, place: int, truck: Truck, trip: Trip, jobs: Mapping[str, Job]) -> Disruption:
        """Judge one trip with its cargo. Its violation is that of the limits that it passes by itself."""
        plant, trucks = self.problem.plant, self.earlier.trucks
        points = REASSIGNED * (place < len(trucks) and trucks[place].truck_type != truck.truck_type)
        violation = max(trip.km / (plant.truck_type[truck.truck_type].max_km or math.inf) - 1, 0.0)
        cost = trip.cost
        for order, served_h in services(trip):
            cost += self.late_h(order, served_h) * plant.settings.late_cost_per_h
            if shift_h := self.shift_h(order, served_h):
                points += ARRIVAL_MOVED + HOUR_MOVED * int(abs(shift_h))
            if later_h := self.later_h(order, served_h):
                points += NEWLY_LATE * (order not in self.earlier.late_h) + HOUR_LATE * math.ceil(later_h)
            points += REASSIGNED * (order in self.served_h and place not in self.served_h[order])
        reached_h = {stop.site.name: stop.arrival_h for stop in trip.stops if stop.kind == "pickup"}
        for job in cargo(truck, jobs):
            factory, former = plant.factory[job.factory], self.jobs.get(job.job, job)
            waits_h = loading_h(plant, job, reached_h[job.factory]) - job.finish_h
            storage = plant.product[job.product].volume_m3 * waits_h * factory.storage_cost_per_m3_h
            cost += job.quantity * (plant.routing[job.factory, job.product].unit_cost + storage)
            points += REASSIGNED * (job.factory != former.factory) + JOB_RETIMED * (job.operations != former.operations)
            violation += max(job.finish_h / factory.available_h - 1, 0.0)
        return Disruption(round(violation, 6), points, round(cost, 6))


def services(trip: Trip) -> Iterator[tuple[str, float]]:
    """Yield each order of a trip, with when its unloading starts."""
    for stop in trip.stops:
        if stop.kind == "delivery":
            yield from zip(stop.orders, stop.served_h, strict=True)
