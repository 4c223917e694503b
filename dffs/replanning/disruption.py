"""Measuring how much a changed plan disrupts the people who were told of the earlier one.

The rescheduling literature calls the earlier plan the baseline schedule, and this measure instability or nervousness.
It is a sum of penalty points for moved arrivals, added lateness, changed factories and trucks, and retimed jobs.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from dffs.advice.comparing import SHIFT_H
from dffs.model import CostedPlan, Job, Operation, Problem, Trip, Truck, cargo
from dffs.model.costing import storage_cost
from dffs.model.trips import loading_times, service_times

# The penalty points for each kind of change. An order that becomes late counts as much as twenty moved arrivals.
JOB_RETIMED = 1
ARRIVAL_MOVED = 10
HOUR_MOVED = 1
REASSIGNED = 10
HOUR_LATE = 10
NEWLY_LATE = 200


class Disruption(NamedTuple):
    """The objective that a repair minimises. Tuples compare lexicographically, so the fields are in order of priority.

    Attributes:
        violation: The sum of the relative excesses over limits.
        points: The penalty points for changes from the baseline.
        cost: The cost, which breaks ties.
    """

    violation: float = 0.0
    points: int = 0
    cost: float = 0.0

    def minus(self, other: "Disruption") -> "Disruption":
        """Return the difference in each field."""
        return Disruption(self.violation - other.violation, self.points - other.points, self.cost - other.cost)


class Baseline:
    """The earlier plan, as customers, drivers and foremen were told it. Changes are measured against it.

    A truck's `index` is its position in that plan, from 0. Indices past the end are new trucks.
    """

    def __init__(self, problem: Problem, plan: CostedPlan) -> None:
        self.problem, self.plan = problem, plan
        self.jobs = {job.job: job for job in plan.jobs}
        self.served_h: dict[str, dict[int, float]] = defaultdict(dict)
        """The promised service times, by order and then by the index of the truck. A split order has several."""
        for index, trip in enumerate(plan.trips):
            for order, served_h in service_times(trip).items():
                self.served_h[order][index] = served_h

    def shift_h(self, order: str, served_h: float) -> float:
        """Return how much later than promised an order is served, or a negative figure if it is served earlier.

        It is 0 for a new order, and for a shift of under a minute. A split order is compared with its nearest promise.
        """
        shifts_h = (served_h - promised_h for promised_h in self.served_h.get(order, {}).values())
        shift_h = min(shifts_h, key=abs, default=0.0)
        return shift_h if abs(shift_h) >= SHIFT_H else 0.0

    def added_late_h(self, order: str, served_h: float) -> float:
        """Return the hours of lateness that serving an order at an hour adds to its lateness in the baseline."""
        extra_h = self.problem.order[order].late_h(served_h) - self.plan.late_h.get(order, 0.0)
        return extra_h if extra_h >= SHIFT_H / 60 else 0.0

    def is_kept_by(self, trip: Trip) -> bool:
        """Tell whether a trip serves every order when promised, and adds to no order's lateness."""
        return not any(self.shift_h(*service) or self.added_late_h(*service) for service in service_times(trip).items())

    def trip_disruption(self, index: int, truck: Truck, trip: Trip, jobs: Mapping[str, Job]) -> Disruption:
        """Return the disruption of one trip together with the jobs that it carries.

        The violation and the cost cover only what the trip decides alone. Warehouse space, load balance, the size of
        the fleet and the cost of changeovers depend on the whole plan, and are left to `Reviser.evaluate`.
        """
        plant, trucks = self.problem.plant, self.plan.trucks
        points = REASSIGNED * (index < len(trucks) and trucks[index].truck_type != truck.truck_type)
        violation = max(trip.km / (plant.truck_type[truck.truck_type].max_km or math.inf) - 1, 0.0)
        cost = trip.cost
        for order, served_h in service_times(trip).items():
            cost += self.problem.order[order].late_h(served_h) * plant.settings.late_cost_per_h
            if shift_h := self.shift_h(order, served_h):
                points += ARRIVAL_MOVED + HOUR_MOVED * int(abs(shift_h))
            if added_late_h := self.added_late_h(order, served_h):
                points += NEWLY_LATE * (order not in self.plan.late_h) + HOUR_LATE * math.ceil(added_late_h)
            points += REASSIGNED * (order in self.served_h and index not in self.served_h[order])
        for name, loaded_h in loading_times(plant, trip, cargo(truck, jobs)).items():
            job = jobs[name]
            former = self.jobs.get(name, job)
            cost += job.quantity * plant.unit_figures(job.factory, job.product)[0]
            cost += storage_cost(plant, job, loaded_h)
            points += REASSIGNED * (job.factory != former.factory) + JOB_RETIMED * (_work(job) != _work(former))
            violation += max(job.finish_h / plant.factory[job.factory].available_h - 1, 0.0)
        return Disruption(round(violation, 6), points, round(cost, 6))


def _work(job: Job) -> list[Operation]:
    """Return the operations that hold a machine. When the others take place is of no concern to anyone."""
    return [operation for operation in job.operations if operation.end_h > operation.start_h]
