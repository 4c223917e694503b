"""Finding the trucks that stand loaded at a customer because their goods have no room to wait at the factory."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from dffs.i18n import _, sentences
from dffs.i18n.names import listed_trucks, truck_label
from dffs.i18n.units import cubic_metres, factory_name, hours, round_up
from dffs.model import SLACK, CostedPlan, Job, Origin, Problem, cargo, drive, stock_levels, with_best_start
from dffs.model.trips import loading_times

LONG_WAIT_H = 4.0
"""A truck is mentioned if a later start would spare it at least this much waiting at customers."""
MOST_LISTED = 8


class _EarlyTruck(NamedTuple):
    """A truck that could start later and deliver as well.

    Attributes:
        number: Its number in the plan, from 1.
        wait_h: Its longest wait at a customer.
        customer: Where that is.
        loaded_h: When each of its jobs would be loaded after the later start.
    """

    number: int
    wait_h: float
    customer: str
    loaded_h: dict[str, float]


def standing_trucks(problem: Problem, plan: CostedPlan, origin: Origin | None = None) -> list[str]:
    """Say, for each full warehouse, which trucks it sends out early to stand at a customer, and what would help.

    Every truck that waits long is given its best later start. A warehouse is to blame for those whose goods would
    then be in it while it overflows.
    """
    plant, jobs, found = problem.plant, {job.job: job for job in plan.jobs}, []
    early = list(_early_trucks(problem, plan, jobs, origin.now_h if origin else 0.0))
    loaded_h = plan.loaded_h | {job: hour for truck in early for job, hour in truck.loaded_h.items()}
    for factory in plant.factories if early else ():
        made = [job for job in plan.jobs if job.factory == factory.id and job.to_make]
        levels = stock_levels(plant, made, loaded_h)
        full = [
            (from_h, to_h)
            for (from_h, stock_m3), (to_h, _next_m3) in pairwise(levels)
            if stock_m3 > factory.warehouse_m3 + SLACK
        ]
        crowded = {
            job.job
            for job in made
            if any(max(plan.loaded_h[job.job], from_h) + SLACK < min(loaded_h[job.job], to_h) for from_h, to_h in full)
        }
        if forced := [truck for truck in early if not crowded.isdisjoint(truck.loaded_h)]:
            needed_m3 = max(stock_m3 for _hour, stock_m3 in levels)
            found.append(_explanation(plan, factory_name(plant, factory.id), forced, needed_m3))
    return found


def _early_trucks(problem: Problem, plan: CostedPlan, jobs: Mapping[str, Job], now_h: float) -> Iterator[_EarlyTruck]:
    """Yield the trucks, not yet started, that a later start would spare a long wait."""
    for number, (truck, trip) in enumerate(zip(plan.trucks, plan.trips, strict=True), start=1):
        waits = [(a.end_h - a.start_h, a.stop) for a in trip.activities if a.doing == "waiting" and a.order]
        if trip.start_h < now_h or not waits or max(waits)[0] < LONG_WAIT_H:
            continue
        later, (wait_h, stop) = drive(problem, with_best_start(problem, truck, jobs, trip.start_h), jobs), max(waits)
        if later.stops[0].departure_h - trip.stops[0].departure_h >= LONG_WAIT_H:
            loaded_h = loading_times(problem.plant, later, cargo(truck, jobs))
            yield _EarlyTruck(number, wait_h, trip.stops[stop].site.name, loaded_h)


def _explanation(plan: CostedPlan, factory: str, forced: list[_EarlyTruck], needed_m3: float) -> str:
    longest = max(forced, key=lambda truck: truck.wait_h)
    others = [truck.number for truck in forced if truck is not longest]
    return sentences(
        _(
            "Truck {truck} stands loaded for {hours} at {customer}, because the warehouse at {factory} has no room for"
            " its goods.",
            truck=truck_label(plan, longest.number),
            hours=hours(longest.wait_h),
            customer=longest.customer,
            factory=factory,
        ),
        _("Other trucks that leave early for this: {trucks}.", trucks=listed_trucks(plan, others, MOST_LISTED))
        if others
        else "",
        _(
            "With a warehouse of {volume}, the goods could wait there. Or ask the customer to take them sooner.",
            volume=cubic_metres(round_up(needed_m3, 1)),
        ),
    )
