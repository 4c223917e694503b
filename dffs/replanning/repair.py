"""The gentle re-plan: the earlier plan, repaired for today's orders and plant with as little disruption as it can."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from operator import itemgetter

from msgspec.structs import replace

from dffs.model import (
    SLACK,
    CostedPlan,
    Delivery,
    Job,
    Origin,
    Plan,
    Plant,
    Problem,
    cargo,
    cost_plan,
    drive,
    numbered_like,
    stock_levels,
)
from dffs.model.frozen import commitments, shipments_by_truck
from dffs.replanning.disruption import Disruption, services
from dffs.replanning.insertion import Wanted, inserted
from dffs.replanning.rescheduling import Jobs
from dffs.replanning.revision import Evaluated, Reviser, Revision, with_pickups
from dffs.search import StopRule

EFFORT_JOBS = 100_000
"""After costing so many jobs in all, a repair tries nothing that it can do without. This keeps it to seconds."""
LARGEST_JOBS = 400_000
"""The most shipments to place, times the plan's jobs. Beyond this a search is both faster and better."""


def repair(problem: Problem, origin: Origin, earlier: CostedPlan, stop: StopRule | None = None) -> CostedPlan | None:
    """Return the mended plan, which may pass limits. It is None if there is too much to mend, or on `stop`."""
    return _Repair(problem, origin, earlier, stop).run()


class _Repair:
    def __init__(self, problem: Problem, origin: Origin, earlier: CostedPlan, stop: StopRule | None) -> None:
        self.problem, self.origin, self.earlier, self.stop = problem, origin, earlier, stop
        kept, lots = commitments(problem, origin), {lot.job: lot for lot in problem.lots}
        self.jobs: Jobs = {}
        """The earlier jobs that may stay where they are made, with today's quantities and the past as it now runs."""
        for job in origin.plan.jobs:
            if (lot := lots.get(job.job)) and job.factory in lot.factories:
                begun = kept.begun.get(job.job, ())
                operations = *begun, *job.operations[len(begun) :]
                self.jobs[job.job] = replace(job, quantity=lot.quantity, operations=operations)
        self.reviser = Reviser(problem, origin, earlier, self.jobs)
        self.shipments_by_truck = shipments_by_truck(problem, origin.plan)
        homes = {shipment: place for place, aboard in enumerate(self.shipments_by_truck) for shipment in aboard}
        self.wanted = [
            Wanted(
                shipment,
                tuple((kept.factory[lot.job],) if lot.job in kept.factory else lot.factories for lot in shipment.lots),
                homes.get(number) if origin.keep_assignments else None,
            )
            for number, shipment in enumerate(problem.shipments)
        ]
        self.by_job = {lot.job: wanted for wanted in self.wanted for lot in wanted.shipment.lots}

    def run(self) -> CostedPlan | None:
        revision = self._what_stays()
        aboard = {delivery.jobs[0] for truck in revision.trucks for delivery in truck.deliveries}
        unplaced = [wanted for wanted in self.wanted if aboard.isdisjoint(wanted.delivery.jobs)]
        if len(unplaced) * len(self.problem.lots) > LARGEST_JOBS:
            return None
        best = self._second_look(self._settled(revision))
        if (placed := self._with(best, unplaced)) is None:
            return None
        best = self._second_look(placed) if unplaced else placed
        best = self._regrouped(best, unplaced)
        factories = {
            lot.job: able
            for wanted in self.wanted
            for lot, able in zip(wanted.shipment.lots, wanted.factories, strict=True)
        }
        self.reviser.jobs_costed = 0  # The limits get an effort of their own, as all is in vain without them.
        best = within_limits(self.reviser, best, factories, lambda: self._can_afford_more)
        jobs = tuple(best.revision.jobs[lot.job] for lot in self.problem.lots)
        return cost_plan(self.problem, numbered_like(self.origin.plan, Plan(jobs, best.plan.trucks)))

    @property
    def _stopped(self) -> bool:
        return self.stop is not None and self.stop.is_set()

    @property
    def _can_afford_more(self) -> bool:
        return self.reviser.jobs_costed < EFFORT_JOBS and not self._stopped

    def _what_stays(self) -> Revision:
        """Return the earlier trucks with the deliveries that still suit them, and the jobs of those or under way."""
        orders, trucks = {order.id: order for order in self.origin.orders}, []
        for truck, aboard in zip(self.origin.plan.trucks, self.shipments_by_truck, strict=True):
            today = {frozenset(self.wanted[number].delivery.jobs) for number in aboard}
            suited = tuple(
                delivery
                for delivery in truck.deliveries
                if frozenset(delivery.jobs) in today
                and self.jobs.keys() >= set(delivery.jobs)
                and self.problem.order[delivery.order].site == orders[delivery.order].site
            )
            same_size = tuple(d for d in suited if self.problem.order[d.order].lines == orders[d.order].lines)
            options = (replace(truck, deliveries=deliveries) for deliveries in (suited, same_size))
            emptied = replace(truck, deliveries=())
            trucks.append(next((option for option in options if self.reviser.fits(option, self.jobs)), emptied))
        carried = {job for truck in trucks for delivery in truck.deliveries for job in delivery.jobs}
        jobs = {name: job for name, job in self.jobs.items() if name in carried or name in self.reviser.floor.begun}
        return Revision(jobs, tuple(trucks))

    def _settled(self, revision: Revision) -> Evaluated:
        """Fit the timetable to today's machines, in the one of three ways that disrupts least."""
        floor, reviser = self.reviser.floor, self.reviser
        timetables = [floor.pushed(revision.jobs)]
        if timetables[0] != revision.jobs:
            timetables += floor.pushed(revision.jobs, switch=True), floor.refilled(revision.jobs, self.earlier.loaded_h)
        judged = (reviser.judged(reviser.retimed(revision, jobs, revision.places)) for jobs in timetables)
        return min(judged, key=lambda option: option.disruption)

    def _with(self, best: Evaluated, shipments: Iterable[Wanted]) -> Evaluated | None:
        """Place shipments, first those that must take a certain truck, and then the most urgent."""

        def urgency(wanted: Wanted) -> tuple[bool, float, float]:
            due_h = self.problem.order[wanted.shipment.order].due_h
            return wanted.home is None, math.inf if due_h is None else due_h, -wanted.shipment.volume_m3

        for wanted in sorted(shipments, key=urgency):
            if self._stopped:
                return None
            best = inserted(self.reviser, best, wanted, push=self._can_afford_more)
        return best

    def _replaced(self, best: Evaluated, deliveries: Sequence[Delivery]) -> Evaluated:
        """Take deliveries off their trucks and place them anew, if the plan is the better for it."""
        lighter = self.reviser.judged(self.reviser.without(best.revision, deliveries))
        other = self._with(lighter, [self.by_job[delivery.jobs[0]] for delivery in deliveries])
        return other if other is not None and other.disruption < best.disruption else best

    def _second_look(self, best: Evaluated) -> Evaluated:
        """Try other factories and trucks for the orders that hold up a truck or are late, on the worst trucks first."""
        reviser, first = self.reviser, best.revision
        disruptions = {place: reviser.disruption(place, first.trucks[place], first.jobs) for place in first.places}
        for place in sorted(
            disruptions.keys() - reviser.sealed, key=lambda place: (disruptions[place], place), reverse=True
        ):
            if self._can_afford_more and (troubled := self._troubled(best.revision, place)):
                best = self._replaced(best, troubled)
        return best

    def _troubled(self, revision: Revision, place: int) -> list[Delivery]:
        """Return the earlier deliveries that make a truck wait or pass the hours, or else those that are now late."""
        truck, baseline = revision.trucks[place], self.reviser.baseline
        known = [delivery for delivery in truck.deliveries if delivery.order in baseline.served_h]
        if not known:
            return []

        def overdue(job: Job) -> bool:
            available_h = self.problem.plant.factory[job.factory].available_h
            return job.finish_h > min(self.earlier.loaded_h.get(job.job, math.inf), available_h) + SLACK

        trip = drive(self.problem, truck, revision.jobs)
        late = {order for order, served_h in services(trip) if baseline.later_h(order, served_h)}
        holding_up = [delivery for delivery in known if any(overdue(revision.jobs[job]) for job in delivery.jobs)]
        return holding_up or [delivery for delivery in known if delivery.order in late]

    def _regrouped(self, best: Evaluated, shipments: Sequence[Wanted]) -> Evaluated:
        """Give each new shipment a second choice, now that it can see the trucks of those placed after it."""
        for wanted in shipments if len(shipments) > 1 else ():
            if self._can_afford_more:
                best = self._replaced(best, [wanted.delivery])
        return best


MOST_ESTIMATED = 300
"""How many moves are weighed before the best of them are tried."""
ESTIMATE_JOBS, ESTIMATE_SHARE = 30, 0.05
"""Estimating one move takes about as long as costing so many jobs, and this share of the plan."""


def within_limits(
    reviser: Reviser, best: Evaluated, factories: Mapping[str, Sequence[str]], can_go_on: Callable[[], bool]
) -> Evaluated:
    """Make jobs at other times or in other `factories`, the least upsetting first, for as long as that helps."""
    plant, floor = reviser.problem.plant, reviser.floor
    while best.disruption.violation:
        before, moves = best, list[tuple[Disruption, int, str, str]]()
        for place, job, factory in _moves(reviser, best, factories):
            if can_go_on() and len(moves) < MOST_ESTIMATED:
                moves.append((_remade(reviser, best, place, job, factory)[0], place, job.job, factory))
        helps = _helpful(plant, best.plan)
        for _upset, place, name, factory in sorted(moves):
            jobs = best.revision.jobs
            if best.disruption.violation and can_go_on() and helps(jobs[name], factory):
                options = [_remade(reviser, best, place, jobs[name], factory)[1]]
                if options[0].finish_h > plant.factory[factory].available_h + SLACK:
                    options.append(floor.wished(options[0], reviser.now_h))
                timetables = (floor.pushed(jobs | {name: job}) for job in options)
                judged = (reviser.judged(reviser.retimed(best.revision, timetable)) for timetable in timetables)
                if (
                    other := min(judged, key=lambda option: option.disruption)
                ).disruption.violation < best.disruption.violation:
                    best, helps = other, _helpful(plant, other.plan)
        if best is before:
            break
    return best


def _moves(reviser: Reviser, best: Evaluated, factories: Mapping[str, Sequence[str]]) -> Iterator[tuple[int, Job, str]]:
    """Yield a truck's place, a job on it, and a factory where making it anew may ease a limit."""
    helps = _helpful(reviser.problem.plant, best.plan)
    # Trucks with few orders come first, as fewest arrivals hang on them.
    for place in sorted(best.revision.places, key=lambda place: len(best.revision.trucks[place].deliveries)):
        for job in cargo(best.revision.trucks[place], best.revision.jobs):
            yield from ((place, job, factory) for factory in factories[job.job] if helps(job, factory))


def _helpful(plant: Plant, plan: CostedPlan) -> Callable[[Job, str], bool]:
    """Return a test of whether making a job anew in a factory may ease a limit that the plan passes."""
    unbalanced, full_h = any(excess.limit == "max_load_std" for excess in plan.excesses), {}
    for factory in plant.factories:
        levels = stock_levels(plant, (job for job in plan.jobs if job.factory == factory.id), plan.loaded_h)
        full_h[factory.id] = [hour for hour, stock_m3 in levels if stock_m3 > factory.warehouse_m3 + SLACK]

    def helps(job: Job, factory: str) -> bool:
        return (
            (unbalanced and plan.loads[factory].rate < plan.loads[job.factory].rate)
            or job.finish_h > plant.factory[job.factory].available_h + SLACK
            or any(job.finish_h <= hour < plan.loaded_h[job.job] - SLACK for hour in full_h[job.factory])
        )

    return helps


def _remade(reviser: Reviser, best: Evaluated, place: int, job: Job, factory: str) -> tuple[Disruption, Job]:
    """Return a job made anew in a factory's gaps, with what that does to its own truck.

    It is made just in time, or else at once in another factory, so that the truck may fetch it before the rest.
    """
    truck, jobs, moved = best.revision.trucks[place], best.revision.jobs, replace(job, factory=factory)
    options = [reviser.floor.just_in_time(jobs, moved, best.plan.loaded_h[job.job])]
    if factory not in truck.pickups:
        options.append(reviser.floor.slotted(jobs, moved))
    reviser.jobs_costed += ESTIMATE_JOBS + round(ESTIMATE_SHARE * len(jobs))

    def disruption(option: Job) -> Disruption:
        timetable = jobs | {job.job: option}
        return reviser.disruption(place, reviser.best(place, with_pickups(truck, timetable), timetable), timetable)

    after, option = min(((disruption(option), option) for option in options), key=itemgetter(0))
    return after.less(reviser.disruption(place, truck, jobs)), option
