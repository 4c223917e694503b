"""The truck moves from which repairs and hand moves are built: removing and inserting deliveries, and timing trips."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import permutations
from typing import NamedTuple

from msgspec.structs import replace

from dffs.model import (
    CostedPlan,
    Delivery,
    Origin,
    Plan,
    Problem,
    Truck,
    TruckType,
    cargo,
    cost_plan,
    drive,
    earliest_start_h,
    numbered_like,
    share_vehicles,
    with_best_start,
    without_standing,
)
from dffs.model.frozen import departed_trucks
from dffs.model.roster import named_after
from dffs.model.rules import holds_cargo, visits_each_once
from dffs.model.trips import service_times
from dffs.replanning.allotment import Allotter
from dffs.replanning.disruption import Baseline, Disruption
from dffs.replanning.rescheduling import Jobs, Rescheduler

MOST_PICKUPS_PERMUTED = 4
"""Up to this many pickups, a new one is tried at every position. With more, it is tried only first and last."""
NO_TRUCK = Truck("", (), ())


class NoPlaceError(Exception):
    """No factory can supply a shipment, or no truck type may carry a cargo."""


class OutOfTimeError(Exception):
    """The time for a step of a repair is up, or the user has asked to stop."""


class Revision(NamedTuple):
    """A plan while it is being changed. A job may be on no truck, and an emptied truck stays, so that indices hold."""

    jobs: Jobs
    trucks: tuple[Truck, ...]

    @property
    def in_use(self) -> list[int]:
        """The indices of the trucks that carry something."""
        return [index for index, truck in enumerate(self.trucks) if truck.deliveries]

    @property
    def plan(self) -> Plan:
        """The plan without the empty trucks and without the jobs that are on no truck."""
        carried = {job for truck in self.trucks for delivery in truck.deliveries for job in delivery.jobs}
        jobs = tuple(job for job in self.jobs.values() if job.job in carried)
        return Plan(jobs, tuple(self.trucks[index] for index in self.in_use))

    def used_up(self, kinds: Iterable[TruckType]) -> set[str]:
        """Return the types that have as many trips as vehicles. One with a turnaround may still have a vehicle free."""
        used = Counter(truck.truck_type for truck in self.trucks if truck.deliveries)
        return {kind.id for kind in kinds if kind.count is not None and used[kind.id] >= kind.count}

    def truck(self, index: int) -> Truck:
        """Return the truck at an index. One past the last is a new, empty truck."""
        return self.trucks[index] if index < len(self.trucks) else NO_TRUCK

    def with_truck(self, index: int, truck: Truck) -> "Revision":
        """Return the revision with the truck at an index replaced. One past the last adds a truck."""
        return Revision(self.jobs, (*self.trucks[:index], truck, *self.trucks[index + 1 :]))


class Evaluated(NamedTuple):
    """A revision with its full costing and its disruption."""

    disruption: Disruption
    revision: Revision
    plan: CostedPlan


def least_disruptive(options: Iterable[Evaluated]) -> Evaluated:
    """Return the option with the least disruption. A tie goes to the first."""
    return min(options, key=lambda option: option.disruption)


class Reviser:
    """Changes and evaluates revisions of an origin's plan.

    A truck that has started keeps its start, and no other truck starts before the hour of the re-plan.

    Attributes:
        rescheduler: Changes the machine schedule.
        allotter: Shares out the stock.
        baseline: The earlier plan, against which disruption is measured.
        started: The indices of the trucks that have started.
        sealed: The indices of the trucks that have started or are locked. Callers must not change their stops.
        jobs_costed: The work done so far, which a repair counts against its budget.
        out_of_time: Once this returns true, the methods that drive trips raise OutOfTimeError.
    """

    def __init__(self, problem: Problem, origin: Origin, earlier: CostedPlan, jobs: Jobs) -> None:
        self.problem, self.origin, self.now_h = problem, origin, origin.now_h
        self.rescheduler = Rescheduler(problem.plant, origin, jobs.values())
        self.baseline = Baseline(problem, earlier)
        self.allotter = Allotter(problem, self.rescheduler.begun, self.baseline.jobs)
        self.started = {number - 1 for number in departed_trucks(origin)}
        self.sealed = self.started | {number - 1 for number in origin.locked_trucks}
        self.jobs_costed = 0
        self.out_of_time: Callable[[], bool] = lambda: False

    def disruption(self, index: int, truck: Truck, jobs: Jobs) -> Disruption:
        """Return the disruption of one truck's trip, as a quick estimate that ignores the rest of the plan."""
        if not truck.deliveries:
            return Disruption()
        self.check_time()
        return self.baseline.trip_disruption(index, truck, drive(self.problem, truck, jobs), jobs)

    def evaluate(self, revision: Revision) -> Evaluated:
        """Cost a whole revision and measure its disruption.

        If it uses more vehicles than there are, trips are delayed to wait for one. Delaying only the changed trips and
        delaying any that have not started are both tried, so the revision returned may differ from the one given.
        If a warehouse overflows, starts that were put off are also tried as they were planned.
        """
        best = self._evaluate(revision)
        overflows = any(excess.limit == "warehouse_m3" for excess in best.plan.excesses)
        if overflows and (sooner := self._with_planned_starts(revision)) != revision:
            best = least_disruptive([best, self._evaluate(sooner)])
            revision = best.revision
        if any(excess.limit == "count" for excess in best.plan.excesses):
            unchanged = {i for i, truck in enumerate(self.baseline.plan.trucks) if revision.truck(i) == truck}
            for fixed in unchanged | self.started, self.started:
                if (shared := self._share_vehicles(revision, fixed)) != revision:
                    best = least_disruptive([best, self._evaluate(shared)])
        return best

    def finished(self, revision: Revision) -> CostedPlan:
        """Return a revision as a plan in which each earlier truck keeps its label and, if it can, its number."""
        earlier = self.origin.plan
        plan = cost_plan(self.problem, numbered_like(earlier, revision.plan))
        index = {revision.trucks[index]: index for index in revision.in_use}
        former = {n: index[truck] + 1 for n, truck in enumerate(plan.trucks, 1) if index[truck] < len(earlier.trucks)}
        return named_after(self.problem.plant, self.origin, plan, former)

    def insertions(self, truck: Truck, delivery: Delivery, jobs: Jobs) -> Iterator[Truck]:
        """Yield a truck with one more delivery, at every position that still visits each customer only once."""
        for position in range(len(truck.deliveries) + 1):
            deliveries = (*truck.deliveries[:position], delivery, *truck.deliveries[position:])
            if visits_each_once(self.problem, deliveries):
                yield from self.routes(replace(truck, deliveries=deliveries), jobs)

    def routes(self, truck: Truck, jobs: Jobs) -> list[Truck]:
        """Return a truck with each sequence of pickups that is worth trying, or none if its type may not take the trip.

        The type must hold the cargo, every order must admit it, and a type of one factory must load there first.
        """
        problem = self.problem
        admitted = all(problem.order[delivery.order].admits(truck.truck_type) for delivery in truck.deliveries)
        if not admitted or not holds_cargo(problem.plant, truck, jobs):
            return []
        return list(_pickup_sequences(truck, jobs, problem.plant.truck_type[truck.truck_type].factory))

    def routes_by_type(self, truck: Truck, jobs: Jobs) -> list[Truck]:
        """Return the `routes` of a truck's cargo on every type."""
        kinds = self.problem.plant.truck_type
        return [route for kind in kinds for route in self.routes(replace(truck, truck_type=kind), jobs)]

    def starting_at(self, truck: Truck, jobs: Jobs, start_h: float) -> Truck:
        """Return a truck that starts at an hour, or as soon after as it may."""
        start_h = max(start_h, self.now_h)
        return replace(truck, start_h=start_h if start_h > earliest_start_h(truck, jobs) else None)

    def is_new(self, index: int) -> bool:
        """Tell whether the truck at an index is one that the baseline does not have."""
        return index >= len(self.baseline.plan.trucks)

    def planned_start_h(self, index: int) -> float:
        """Return when a truck starts in the baseline, or 0 for a new truck."""
        return 0.0 if self.is_new(index) else self.baseline.plan.trips[index].start_h

    def choose_start(self, index: int, truck: Truck, jobs: Jobs) -> Truck:
        """Return a truck with the start that disrupts least. If its stops have changed, it does not stand loaded."""
        if index in self.started:
            return truck
        truck = self._least_disruptive_start(index, truck, jobs)
        same_stops = not self.is_new(index) and truck.deliveries == self.baseline.plan.trucks[index].deliveries
        return truck if same_stops else without_standing(self.problem, truck, jobs)

    def _least_disruptive_start(self, index: int, truck: Truck, jobs: Jobs) -> Truck:
        """Return a truck that has not started, with the start that disrupts least.

        The planned start stays if it keeps every promise. Otherwise it competes with the starts that would restore one
        order's promised time and, if none of those keeps every promise, with the start that spares the driver's waits.
        """
        self.check_time()
        baseline, planned = self.baseline, self.starting_at(truck, jobs, self.planned_start_h(index))
        trip = drive(self.problem, planned, jobs)
        served_h = service_times(trip)
        has_promises = any(index in baseline.served_h.get(order, ()) for order in served_h)
        if has_promises and baseline.is_kept_by(trip):
            return planned
        keeping = (self.starting_at(truck, jobs, trip.start_h - baseline.shift_h(*item)) for item in served_h.items())
        trips = {option: drive(self.problem, option, jobs) for option in dict.fromkeys(keeping) if option != planned}
        if not (has_promises and any(map(baseline.is_kept_by, trips.values()))):
            least_waiting = with_best_start(self.problem, truck, jobs, self.now_h)
            trips[least_waiting] = drive(self.problem, least_waiting, jobs)
        trips = {planned: trip} | trips
        return min(trips, key=lambda option: baseline.trip_disruption(index, option, trips[option], jobs))

    def with_schedule(self, revision: Revision, jobs: Jobs, indices: Collection[int] = ()) -> Revision:
        """Return a revision with another machine schedule.

        The trucks whose jobs have changed, and those at `indices`, get their pickups and their starts chosen again.
        The new trucks at `indices` get their types chosen again too.
        """
        trucks = list(revision.trucks)
        for index in revision.in_use:
            if index in indices or cargo(trucks[index], jobs) != cargo(trucks[index], revision.jobs):
                trucks[index] = self.best_truck(
                    Revision(jobs, tuple(trucks)), index, any_type=index in indices and self.is_new(index)
                )
        return Revision(jobs, tuple(trucks))

    def best_truck(self, revision: Revision, index: int, *, any_type: bool = False) -> Truck:
        """Return the truck at an index with the pickups and the start that disrupt least.

        It gets another type only if its own may not take the trip, or with `any_type`. A sealed truck is only timed.

        Raises:
            NoPlaceError: No type may take the trip.
        """
        truck, jobs = revision.trucks[index], revision.jobs
        routes = [truck] if index in self.sealed else self.routes(truck, jobs)
        if any_type or not routes:
            used_up = revision.used_up(self.problem.plant.truck_types) - {truck.truck_type}
            routes = self.routes_by_type(truck, jobs)
            routes = [route for route in routes if route.truck_type not in used_up] or routes
        if not (timed := [self.choose_start(index, route, jobs) for route in routes]):
            raise NoPlaceError
        return timed[0] if len(timed) == 1 else min(timed, key=lambda route: self.disruption(index, route, jobs))

    def remove_deliveries(self, revision: Revision, deliveries: Collection[Delivery]) -> Revision:
        """Take deliveries off their trucks, and time those trucks again. The jobs stay in the schedule."""
        trucks = tuple(
            replace(truck, deliveries=tuple(d for d in truck.deliveries if d not in deliveries))
            for truck in revision.trucks
        )
        lighter = [index for index, truck in enumerate(trucks) if truck != revision.trucks[index]]
        return self.with_schedule(Revision(revision.jobs, trucks), revision.jobs, lighter)

    def with_stock_first(self, revision: Revision) -> Revision:
        """Return a revision in which the unclaimed stock is allotted. The jobs that get it start as planned."""
        jobs = self.allotter.stock_first(revision.jobs)
        return revision if jobs == revision.jobs else self.with_schedule(revision, self.rescheduler.right_shift(jobs))

    def check_time(self) -> None:
        """Raise OutOfTimeError if the work in hand must end."""
        if self.out_of_time():
            raise OutOfTimeError

    def _evaluate(self, revision: Revision) -> Evaluated:
        self.check_time()
        plan = cost_plan(self.problem, revision.plan)
        self.jobs_costed += len(plan.jobs)
        trips = zip(revision.in_use, plan.trucks, plan.trips, strict=True)
        points = sum(self.baseline.trip_disruption(i, truck, trip, revision.jobs).points for i, truck, trip in trips)
        return Evaluated(Disruption(round(plan.violation, 6), points, round(plan.cost, 6)), revision, plan)

    def _with_planned_starts(self, revision: Revision) -> Revision:
        """Return a revision in which no truck waits past its planned start. A new truck starts at once."""
        for index in set(revision.in_use) - self.started:
            truck, planned_h = revision.trucks[index], self.planned_start_h(index)
            if (truck.start_h or 0.0) > max(planned_h, self.now_h):
                revision = revision.with_truck(index, self.starting_at(truck, revision.jobs, planned_h))
        return revision

    def _share_vehicles(self, revision: Revision, fixed: Collection[int]) -> Revision:
        """Return a revision in which trips wait for a free vehicle, apart from those at the `fixed` indices."""
        self.check_time()
        indices = revision.in_use
        numbers = {number for number, index in enumerate(indices, start=1) if index in fixed}
        shared = dict(zip(indices, share_vehicles(self.problem, revision.plan, numbers).trucks, strict=True))
        return Revision(revision.jobs, tuple(shared.get(index, truck) for index, truck in enumerate(revision.trucks)))


def _pickup_sequences(truck: Truck, jobs: Jobs, home: str | None) -> Iterator[Truck]:
    """Yield a truck with each sequence of the pickups that its cargo needs. Those that it had keep their order.

    A `home` factory comes first. If none of the cargo is there, there is no sequence.
    """
    needed = dict.fromkeys(job.factory for job in cargo(truck, jobs))
    if home is not None and home not in needed:
        return
    first = () if home is None else (home,)
    kept = [factory for factory in truck.pickups if factory in needed and factory != home]
    added = [factory for factory in needed if factory not in kept and factory != home]
    sequences = (
        permutations(kept + added) if len(needed) <= MOST_PICKUPS_PERMUTED else [(*added, *kept), (*kept, *added)]
    )
    for pickups in dict.fromkeys(sequences):
        if [factory for factory in pickups if factory in kept] == kept:
            yield replace(truck, pickups=(*first, *pickups))
