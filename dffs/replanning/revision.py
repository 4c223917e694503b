"""The small steps by which a plan is amended: taking a delivery off its truck, putting it on one, and timing trips."""

from collections.abc import Collection, Iterable, Iterator
from itertools import groupby, permutations
from typing import NamedTuple

from msgspec.structs import replace

from dffs.model import (
    CostedPlan,
    Delivery,
    Origin,
    Plan,
    Problem,
    Truck,
    cargo,
    cost_plan,
    drive,
    earliest_start_h,
    share_vehicles,
    with_best_start,
)
from dffs.model.frozen import started_trucks
from dffs.replanning.disruption import Baseline, Disruption, services
from dffs.replanning.rescheduling import Jobs, Rescheduler

MOST_PICKUPS_PERMUTED = 4
NO_TRUCK = Truck("", (), ())


class Revision(NamedTuple):
    """A plan while it is amended. Trucks keep their places, even when empty, and a job may be on none of them."""

    jobs: Jobs
    trucks: tuple[Truck, ...]

    @property
    def places(self) -> list[int]:
        """The places of the trucks that carry something."""
        return [place for place, truck in enumerate(self.trucks) if truck.deliveries]

    @property
    def plan(self) -> Plan:
        carried = {job for truck in self.trucks for delivery in truck.deliveries for job in delivery.jobs}
        jobs = tuple(job for job in self.jobs.values() if job.job in carried)
        return Plan(jobs, tuple(self.trucks[place] for place in self.places))

    def truck(self, place: int) -> Truck:
        """Return the truck at a place. One past the last is a new, empty one."""
        return self.trucks[place] if place < len(self.trucks) else NO_TRUCK

    def with_truck(self, place: int, truck: Truck) -> "Revision":
        return Revision(self.jobs, (*self.trucks[:place], truck, *self.trucks[place + 1 :]))


class Evaluated(NamedTuple):
    disruption: Disruption
    revision: Revision
    plan: CostedPlan


class Reviser:
    """Amends an origin's plan. No truck that has started is timed anew, and no other starts before the re-plan."""

    def __init__(self, problem: Problem, origin: Origin, earlier: CostedPlan, jobs: Jobs) -> None:
        self.problem, self.now_h = problem, origin.now_h
        self.floor = Rescheduler(problem.plant, origin, jobs.values())
        self.baseline = Baseline(problem, earlier)
        self.started = {number - 1 for number in started_trucks(origin.plan, origin.now_h)}
        self.sealed = self.started | {number - 1 for number in origin.locked_trucks}
        self.jobs_costed = 0

    def disruption(self, place: int, truck: Truck, jobs: Jobs) -> Disruption:
        if not truck.deliveries:
            return Disruption()
        return self.baseline.of_trip(place, truck, drive(self.problem, truck, jobs), jobs)

    def judged(self, revision: Revision) -> Evaluated:
        """Cost a whole revision. Short of vehicles, trips wait for one: only the changed ones, if that is enough."""
        best = self._judged(revision)
        if any(excess.limit == "count" for excess in best.plan.excesses):
            unchanged = {
                place for place, truck in enumerate(self.baseline.earlier.trucks) if revision.truck(place) == truck
            }
            for fixed in unchanged | self.started, self.started:
                if (shared := self._shared(revision, fixed)) != revision:
                    best = min(best, self._judged(shared), key=lambda judged: judged.disruption)
        return best

    def fits(self, truck: Truck, jobs: Jobs) -> bool:
        plant = self.problem.plant
        bulk = plant.bulk((job.product, job.quantity) for job in cargo(truck, jobs))
        return truck.truck_type in plant.truck_type and plant.fits(plant.truck_type[truck.truck_type], *bulk)

    def routes(self, truck: Truck, delivery: Delivery, jobs: Jobs) -> Iterator[Truck]:
        """Yield a truck with one more delivery, at each place that keeps it to one visit a customer."""
        for place in range(len(truck.deliveries) + 1):
            deliveries = (*truck.deliveries[:place], delivery, *truck.deliveries[place:])
            visits = [site for site, _orders in groupby(self.problem.order[d.order].site for d in deliveries)]
            if len(visits) == len(set(visits)):
                yield from with_pickups(replace(truck, deliveries=deliveries), jobs)

    def starting(self, truck: Truck, jobs: Jobs, start_h: float) -> Truck:
        """Return a truck that starts at an hour, or as soon after as it may."""
        start_h = max(start_h, self.now_h)
        return replace(truck, start_h=start_h if start_h > earliest_start_h(truck, jobs) else None)

    def planned_start_h(self, place: int) -> float:
        trips = self.baseline.earlier.trips
        return trips[place].start_h if place < len(trips) else 0.0

    def timed(self, place: int, truck: Truck, jobs: Jobs) -> Truck:
        """Give a truck the start that disrupts least: the planned one, one that keeps an arrival, or a thrifty one."""
        if place in self.started:
            return truck
        baseline, planned = self.baseline, self.starting(truck, jobs, self.planned_start_h(place))
        trip = drive(self.problem, planned, jobs)
        own = [service for service in services(trip) if place in baseline.served_h.get(service[0], ())]
        if own and baseline.kept_by(trip):
            return planned
        keeping = (self.starting(truck, jobs, trip.start_h - baseline.shift_h(*service)) for service in services(trip))
        trips = {option: drive(self.problem, option, jobs) for option in dict.fromkeys(keeping) if option != planned}
        if not (own and any(map(baseline.kept_by, trips.values()))):
            thrifty = with_best_start(self.problem, truck, jobs, self.now_h)
            trips[thrifty] = drive(self.problem, thrifty, jobs)
        trips = {planned: trip} | trips
        return min(trips, key=lambda option: baseline.of_trip(place, option, trips[option], jobs))

    def retimed(self, revision: Revision, jobs: Jobs, places: Collection[int] = ()) -> Revision:
        """Give a revision another timetable. Trucks at `places`, and those whose cargo moved, are timed anew."""
        trucks = list(revision.trucks)
        for place in revision.places:
            if place in places or cargo(trucks[place], jobs) != cargo(trucks[place], revision.jobs):
                trucks[place] = self.best(place, with_pickups(trucks[place], jobs), jobs)
        return Revision(jobs, tuple(trucks))

    def best(self, place: int, trucks: Iterable[Truck], jobs: Jobs) -> Truck:
        """Return, well timed, the one of these trucks that disrupts least."""
        timed = [self.timed(place, truck, jobs) for truck in trucks]
        return timed[0] if len(timed) == 1 else min(timed, key=lambda truck: self.disruption(place, truck, jobs))

    def without(self, revision: Revision, deliveries: Collection[Delivery]) -> Revision:
        """Take deliveries off their trucks. Their jobs stay in the timetable."""
        trucks = tuple(
            replace(truck, deliveries=tuple(d for d in truck.deliveries if d not in deliveries))
            for truck in revision.trucks
        )
        lighter = [place for place, truck in enumerate(trucks) if truck != revision.trucks[place]]
        return self.retimed(Revision(revision.jobs, trucks), revision.jobs, lighter)

    def _judged(self, revision: Revision) -> Evaluated:
        plan = cost_plan(self.problem, revision.plan)
        self.jobs_costed += len(plan.jobs)
        trips = zip(revision.places, plan.trucks, plan.trips, strict=True)
        points = sum(self.baseline.of_trip(place, truck, trip, revision.jobs).points for place, truck, trip in trips)
        return Evaluated(Disruption(round(plan.violation, 6), points, round(plan.cost, 6)), revision, plan)

    def _shared(self, revision: Revision, fixed: Collection[int]) -> Revision:
        places = revision.places
        numbers = {number for number, place in enumerate(places, start=1) if place in fixed}
        shared = dict(zip(places, share_vehicles(self.problem, revision.plan, numbers).trucks, strict=True))
        return Revision(revision.jobs, tuple(shared.get(place, truck) for place, truck in enumerate(revision.trucks)))


def with_pickups(truck: Truck, jobs: Jobs) -> Iterator[Truck]:
    """Yield a truck with the pickups that its cargo needs. Those that it had keep their order."""
    needed = dict.fromkeys(job.factory for job in cargo(truck, jobs))
    kept = [factory for factory in truck.pickups if factory in needed]
    added = [factory for factory in needed if factory not in kept]
    orders = permutations(kept + added) if len(needed) <= MOST_PICKUPS_PERMUTED else [(*added, *kept), (*kept, *added)]
    for pickups in dict.fromkeys(orders):
        if [factory for factory in pickups if factory in kept] == kept:
            yield replace(truck, pickups=pickups)
