"""The gentle re-plan: a heuristic that repairs the earlier plan for today's orders and plant with little disruption.

The literature calls this schedule repair, as opposed to complete rescheduling. Without a time limit it is
deterministic. It has seven steps.

1. Keep every delivery that today's orders, stock and fleet leave as it was, and take the others off their trucks.
2. Fit the machine schedule to today's plant, by right-shift rescheduling or by moving the displaced jobs into gaps.
3. Remove and reinsert the orders that hold up a truck or have become late, keeping each change that helps.
4. Insert the changed shipments by cheapest insertion, the most urgent first. Group the new ones into trucks of their
   own by a short search, or insert them too if they are few. If some are then late, also try inserting those first and
   grouping the rest. Then repeat step 3.
5. Remove and reinsert the cargo of each new truck that is half empty, as it may fit on other trucks.
6. Allot the stock that no job has claimed.
7. While a factory's limit is exceeded, move single jobs to other times or factories.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from operator import itemgetter

from msgspec.structs import replace

from dffs.model import (
    SLACK,
    CostedPlan,
    Delivery,
    Job,
    Origin,
    Plant,
    Problem,
    Truck,
    cargo,
    drive,
    stock_levels,
)
from dffs.model.frozen import commitments, shipments_by_truck
from dffs.model.rules import holds_cargo
from dffs.model.trips import service_times
from dffs.replanning.deadline import SharedDeadline
from dffs.replanning.disruption import Disruption
from dffs.replanning.grouping import add_new_trucks
from dffs.replanning.insertion import InsertionRequest, insert_shipment, job_of, just_in_time
from dffs.replanning.rescheduling import Jobs
from dffs.replanning.revision import Evaluated, NoPlaceError, OutOfTimeError, Reviser, Revision, least_disruptive

BUDGET_JOBS = 100_000
"""The repair's budget, in jobs costed. Once it is spent, optional steps are skipped, so a repair takes only seconds."""
LARGEST_REPAIR = 400_000
"""The limit on shipments to insert times jobs in the plan. Beyond it, a search is both faster and better."""
MOST_ESTIMATED = 300
"""How many moves each round of the feasibility step estimates, before it tries them in order of their estimates."""
ESTIMATE_JOBS, ESTIMATE_SHARE = 30, 0.05
"""What estimating one move is charged to the budget: this many jobs, plus this share of the plan's jobs."""
FEWEST_GROUPED = 3
"""How many new shipments it takes for a search to group them better than insertion does."""
HALF_EMPTY = 0.6
"""The fill below which a new truck's cargo is tried on other trucks."""
DELAYS_SHARE, GROUPING_SHARE, REGROUPING_SHARE, IMPROVING_SHARE, FINISHING_SHARE = 0.2, 0.4, 0.6, 0.7, 0.9
"""The shares of a time limit by which steps end: step 3, the two searches of step 4, step 5, and the rest."""


def repair(
    problem: Problem, origin: Origin, earlier: CostedPlan, deadline: SharedDeadline | None = None
) -> CostedPlan | None:
    """Repair the origin's plan for today's problem.

    Args:
        problem: Today's orders and plant.
        origin: The earlier plan, with what must be kept of it.
        earlier: That plan costed for its own orders and plant. Disruption is measured against it.
        deadline: Cuts the repair short. Some of its time is always left for the free search.

    Returns:
        The repaired plan, which obeys every rule but may exceed limits. It is None if there is too much to repair, if
        a shipment finds no place without moving others, or if time ran out before every shipment had a truck.
    """
    try:
        return _Repair(problem, origin, earlier, deadline or SharedDeadline()).run()
    except (NoPlaceError, OutOfTimeError):
        return None


class _Repair:
    """The steps of one repair. `requests` runs parallel to `problem.shipments`."""

    def __init__(self, problem: Problem, origin: Origin, earlier: CostedPlan, deadline: SharedDeadline) -> None:
        self.problem, self.origin, self.earlier, self.deadline = problem, origin, earlier, deadline
        kept, lots = commitments(problem, origin), {lot.job: lot for lot in problem.lots}
        sources = {name: lot.factories + lot.stock_only for name, lot in lots.items()}
        jobs: Jobs = {}
        for job in origin.plan.jobs:
            if job.factory in sources.get(job.job, ()):
                lot, begun = lots[job.job], kept.begun.get(job.job, ())
                today = job_of(lot) if lot.settled else replace(job, quantity=lot.quantity, passed=())
                jobs[job.job] = replace(today, operations=(*begun, *job.operations[len(begun) :]))
        self.reviser = Reviser(problem, origin, earlier, jobs)
        self.jobs = self.reviser.allotter.within_stock(jobs, earlier.loaded_h)
        """The earlier jobs that may stay in their factories, with today's quantities and ends of work under way."""
        self.aboard = shipments_by_truck(problem, origin.plan)
        earlier_truck = {shipment: index for index, aboard in enumerate(self.aboard) for shipment in aboard}
        self.factories = {job: (kept.factory[job],) if job in kept.factory else sources[job] for job in lots}
        self.requests = [
            InsertionRequest(shipment, self.factories, earlier_truck.get(number) if origin.keep_assignments else None)
            for number, shipment in enumerate(problem.shipments)
        ]
        self.by_job = {lot.job: request for request in self.requests for lot in request.shipment.lots}

    def run(self) -> CostedPlan | None:
        revision = self._unaffected()
        unassigned = self._unassigned(revision)
        if len(unassigned) * len(self.problem.lots) > LARGEST_REPAIR:
            return None
        reviser = self.reviser
        self._work_until(FINISHING_SHARE)
        best = self._reschedule(revision)
        self._work_until(DELAYS_SHARE)
        best = self._reinsert_delayed(best)
        self._work_until(FINISHING_SHARE)
        best = self._add(best, unassigned)
        self._work_until(IMPROVING_SHARE)
        best = self._empty_new_trucks(self._reinsert_delayed(best)) if unassigned else best
        reviser.out_of_time = lambda: False  # Every shipment has a truck, and only this step is missing from a plan.
        if (stocked := reviser.with_stock_first(best.revision)) != best.revision:
            best = reviser.evaluate(stocked)
        if reviser.allotter.stranded(best.revision.jobs):
            return None
        self._work_until(FINISHING_SHARE)
        reviser.jobs_costed = 0  # Feasibility gets a budget of its own: an infeasible repair is of no use.
        with suppress(OutOfTimeError):
            for better in _less_infeasible(reviser, best, self.factories, lambda: self._has_budget):
                best = better
        jobs = {lot.job: best.revision.jobs[lot.job] for lot in self.problem.lots}
        return reviser.finished(Revision(jobs, best.revision.trucks))

    def _work_until(self, share: float) -> None:
        self.reviser.out_of_time = partial(self.deadline.passed, share)

    @property
    def _has_budget(self) -> bool:
        return self.reviser.jobs_costed < BUDGET_JOBS and not self.reviser.out_of_time()

    def _unassigned(self, revision: Revision) -> list[InsertionRequest]:
        aboard = {delivery.jobs[0] for truck in revision.trucks for delivery in truck.deliveries}
        return [request for request in self.requests if aboard.isdisjoint(request.shipment.delivery.jobs)]

    def _unaffected(self) -> Revision:
        """Return what can stay of the earlier plan: its trucks, the deliveries still valid, and their jobs.

        A delivery is valid if its jobs, their factories, its destination and its truck's type are still allowed. A
        truck that is overfull drops the orders whose lines changed, and if that is not enough, all of them. So does
        one whose cargo no type may collect. Jobs that have begun always stay.
        """
        orders, trucks = {order.id: order for order in self.origin.orders}, []
        for index, (truck, aboard) in enumerate(zip(self.origin.plan.trucks, self.aboard, strict=True)):
            sealed = index in self.reviser.sealed
            today = {frozenset(self.requests[number].shipment.delivery.jobs) for number in aboard}
            suited = tuple(
                delivery
                for delivery in truck.deliveries
                if frozenset(delivery.jobs) in today
                and self.jobs.keys() >= set(delivery.jobs)
                and self.problem.order[delivery.order].site == orders[delivery.order].site
                and (sealed or self.problem.order[delivery.order].admits(truck.truck_type))
            )
            if sealed and suited != truck.deliveries:
                raise NoPlaceError
            same_size = tuple(d for d in suited if self.problem.order[d.order].wants_same_goods(orders[d.order]))
            options = (replace(truck, deliveries=deliveries) for deliveries in (suited, same_size) if deliveries)
            emptied = replace(truck, deliveries=())
            trucks.append(next((t for t in options if sealed or self._can_run(t)), emptied))
        staying = {
            job.job for truck in trucks for job in cargo(truck, self.jobs)
        } | self.reviser.rescheduler.begun.keys()
        return Revision({name: job for name, job in self.jobs.items() if name in staying}, tuple(trucks))

    def _can_run(self, truck: Truck) -> bool:
        plant, jobs = self.problem.plant, self.jobs
        return holds_cargo(plant, truck, jobs) and bool(self.reviser.routes_by_type(truck, jobs))

    def _reschedule(self, revision: Revision) -> Evaluated:
        """Fit the schedule to today's machines, in whichever of three ways disrupts least.

        They are a right shift, a right shift that may change machines, and moving only the displaced jobs into gaps.
        """
        rescheduler, reviser = self.reviser.rescheduler, self.reviser
        schedules = [rescheduler.right_shift(revision.jobs)]
        if schedules[0] != revision.jobs:
            schedules.append(rescheduler.right_shift(revision.jobs, reassign=True))
            schedules.append(rescheduler.reinsert_displaced(revision.jobs, self.earlier.loaded_h))
        evaluated = (reviser.evaluate(reviser.with_schedule(revision, jobs, revision.in_use)) for jobs in schedules)
        return least_disruptive(evaluated)

    def _add(self, best: Evaluated, shipments: Sequence[InsertionRequest]) -> Evaluated:
        """Put shipments on trucks. Those of earlier orders are inserted first, so that they get their places back."""
        known = self.reviser.baseline.served_h.keys() | {job.order for job in best.revision.jobs.values()}
        known |= {lot.order for lot in self.problem.lots if lot.settled}
        best = self._insert_all(best, [request for request in shipments if request.shipment.order in known])
        new = self._unassigned(best.revision)
        grouped = self._add_new(best, GROUPING_SHARE)
        # Pushing ahead upsets least while the gaps that absorb the delay are still empty.
        if len(new) >= FEWEST_GROUPED and (late := [r for r in new if r.shipment.order in grouped.plan.late_h]):
            self._work_until(IMPROVING_SHARE)
            with suppress(NoPlaceError, OutOfTimeError):
                if self._has_budget:
                    return least_disruptive([grouped, self._add_new(self._insert_all(best, late), REGROUPING_SHARE)])
        return grouped

    def _add_new(self, best: Evaluated, share: float) -> Evaluated:
        """Add the shipments that are on no truck, by a search that ends at a share of the time unless they are few."""
        if len(new := [request.shipment for request in self._unassigned(best.revision)]) >= FEWEST_GROUPED:
            kept = best.revision.jobs
            best = self.reviser.evaluate(add_new_trucks(self.reviser, best, new, self.deadline, share))
            with suppress(OutOfTimeError):
                added = [name for name in best.revision.jobs if name not in kept]
                best = least_disruptive([best, just_in_time(self.reviser, best, added)])
        return self._insert_all(best, self._unassigned(best.revision))

    def _insert_all(self, best: Evaluated, shipments: Iterable[InsertionRequest], *, push: bool = True) -> Evaluated:
        """Insert shipments one by one.

        Those that must take a certain truck go first, then those due earliest, and then the largest.
        """

        def urgency(request: InsertionRequest) -> tuple[bool, float, float]:
            due_h = self.problem.order[request.shipment.order].due_h
            return request.required_truck is None, math.inf if due_h is None else due_h, -request.shipment.volume_m3

        for request in sorted(shipments, key=urgency):
            best = insert_shipment(self.reviser, best, request, push=push and self._has_budget)
        return best

    def _reinsert(self, best: Evaluated, deliveries: Sequence[Delivery], *, push: bool = True) -> Evaluated:
        """Take deliveries off their trucks and insert them again. Keep the outcome only if it is less disruptive."""
        try:
            lighter = self.reviser.evaluate(self.reviser.remove_deliveries(best.revision, deliveries))
            other = self._insert_all(lighter, [self.by_job[delivery.jobs[0]] for delivery in deliveries], push=push)
        except (NoPlaceError, OutOfTimeError):
            return best
        return least_disruptive([best, other])

    def _reinsert_delayed(self, best: Evaluated) -> Evaluated:
        """Reinsert the orders that hold up a truck or have become late, starting with the most disrupted truck."""
        reviser, first = self.reviser, best.revision
        trips = zip(first.in_use, best.plan.trucks, best.plan.trips, strict=True)
        disruptions = {i: reviser.baseline.trip_disruption(i, truck, trip, first.jobs) for i, truck, trip in trips}
        for index in sorted(disruptions.keys() - reviser.sealed, key=lambda i: (disruptions[i], i), reverse=True):
            if self._has_budget and (delayed := self._delayed(best.revision, index)):
                best = self._reinsert(best, delayed)
        return best

    def _delayed(self, revision: Revision, index: int) -> list[Delivery]:
        """Return a truck's earlier deliveries that are worth reinserting.

        They are those with a job that finishes after its planned loading or after its factory's available hours. If
        there are none, they are those that have become later.
        """
        truck, baseline = revision.trucks[index], self.reviser.baseline
        known = [delivery for delivery in truck.deliveries if delivery.order in baseline.served_h]
        if not known:
            return []

        def overdue(job: Job) -> bool:
            available_h = self.problem.plant.factory[job.factory].available_h
            return job.finish_h > min(self.earlier.loaded_h.get(job.job, math.inf), available_h) + SLACK

        trip = drive(self.problem, truck, revision.jobs)
        late = {order for order, served_h in service_times(trip).items() if baseline.added_late_h(order, served_h)}
        holding_up = [delivery for delivery in known if any(overdue(revision.jobs[job]) for job in delivery.jobs)]
        return holding_up or [delivery for delivery in known if delivery.order in late]

    def _empty_new_trucks(self, best: Evaluated) -> Evaluated:
        """Reinsert the cargo of each new truck that is half empty, the emptiest first."""
        for fill, index in sorted(zip((trip.fill for trip in best.plan.trips), best.revision.in_use, strict=True)):
            if fill < HALF_EMPTY and self.reviser.is_new(index) and self._has_budget:
                best = self._reinsert(best, best.revision.trucks[index].deliveries, push=False)
        return best


def _less_infeasible(
    reviser: Reviser, best: Evaluated, factories: Mapping[str, Sequence[str]], has_budget: Callable[[], bool]
) -> Iterator[Evaluated]:
    """Yield plans of ever lower violation, by a local search that moves one job at a time to another time or factory.

    Good plans sit right at their limits, so even a small repair often exceeds one. Each round estimates the moves that
    may help, tries them from the least disruptive, and accepts every one that lowers the violation. The search ends
    when the plan is feasible, a round gains nothing, or the budget is spent. `factories` holds each job's choices.
    """
    plant = reviser.problem.plant
    while best.disruption.violation:
        before, moves = best, list[tuple[Disruption, int, str, str]]()
        for index, job, factory in _candidate_moves(reviser, best, factories):
            if has_budget() and len(moves) < MOST_ESTIMATED:
                with suppress(NoPlaceError):
                    moves.append((_estimate_move(reviser, best, index, job, factory)[0], index, job.job, factory))
        helps = _relief_test(plant, best.plan)
        for _estimate, index, name, factory in sorted(moves):
            if best.disruption.violation and has_budget() and helps(job := best.revision.jobs[name], factory):
                other = _moved(reviser, best, index, job, factory)
                if other.disruption.violation < best.disruption.violation:
                    best, helps = other, _relief_test(plant, other.plan)
                    yield best
        if best is before:
            break


def _moved(reviser: Reviser, best: Evaluated, index: int, job: Job, factory: str) -> Evaluated:
    """Return the plan with a job of the truck at an index made in a factory, or as it was if that cannot be.

    A job that would end after the available hours in the factory's gaps is also tried ahead of the other work.
    """
    rescheduler, jobs = reviser.rescheduler, best.revision.jobs
    try:
        options = [_estimate_move(reviser, best, index, job, factory)[1]]
        if options[0].finish_h > reviser.problem.plant.factory[factory].available_h + SLACK:
            options.append(rescheduler.with_target_start(options[0], reviser.now_h))
        schedules = (rescheduler.right_shift(reviser.allotter.stock_first(jobs | {job.job: o})) for o in options)
        other = least_disruptive(reviser.evaluate(reviser.with_schedule(best.revision, s)) for s in schedules)
    except NoPlaceError:
        return best
    return best if reviser.allotter.stranded(other.revision.jobs) else other


def _candidate_moves(
    reviser: Reviser, best: Evaluated, factories: Mapping[str, Sequence[str]]
) -> Iterator[tuple[int, Job, str]]:
    """Yield each move that may ease a limit, as a truck's index, a job on it, and the factory to make it in."""
    helps = _relief_test(reviser.problem.plant, best.plan)
    # Trucks with few orders come first, since changing them moves the fewest arrivals.
    for index in sorted(best.revision.in_use, key=lambda index: len(best.revision.trucks[index].deliveries)):
        for job in cargo(best.revision.trucks[index], best.revision.jobs):
            yield from ((index, job, factory) for factory in factories[job.job] if helps(job, factory))


def _relief_test(plant: Plant, plan: CostedPlan) -> Callable[[Job, str], bool]:
    """Return a test of whether rescheduling a job in a given factory may ease a limit that the plan exceeds.

    It may if it moves work to a less loaded factory in an unbalanced plan, if the job ends after the available hours,
    or if the job is in a warehouse while that is overfull.
    """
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


def _estimate_move(reviser: Reviser, best: Evaluated, index: int, job: Job, factory: str) -> tuple[Disruption, Job]:
    """Put a job into a factory's gaps. Return the change in its own truck's disruption, and the rescheduled job.

    The job is made just in time. In a factory that the truck does not yet visit, it is also tried as early as possible,
    so that the truck can collect it before the rest.

    Raises:
        NoPlaceError: The factory cannot supply the job, or no truck type may then collect the cargo.
    """
    truck, jobs = best.revision.trucks[index], best.revision.jobs
    if (moved := reviser.allotter.sourced(jobs, job, factory)) is None:
        raise NoPlaceError
    options = [reviser.rescheduler.insert_just_in_time(jobs, moved, best.plan.loaded_h[job.job])]
    if factory not in truck.pickups:
        options.append(reviser.rescheduler.insert(jobs, moved))
    reviser.jobs_costed += ESTIMATE_JOBS + round(ESTIMATE_SHARE * len(jobs))

    def disruption(option: Job) -> Disruption:
        schedule = jobs | {job.job: option}
        retimed = reviser.best_truck(Revision(schedule, best.revision.trucks), index)
        return reviser.disruption(index, retimed, schedule)

    after, option = min(((disruption(option), option) for option in options), key=itemgetter(0))
    return after.minus(reviser.disruption(index, truck, jobs)), option
