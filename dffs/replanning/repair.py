"""The gentle re-plan: a heuristic that repairs the earlier plan for today's orders and plant with little disruption.

The literature calls this schedule repair, as opposed to complete rescheduling. It is deterministic, and has six steps.

1. Keep every delivery that today's orders leave as it was, and take the others off their trucks.
2. Fit the machine schedule to today's plant, by right-shift rescheduling or by moving the displaced jobs into gaps.
3. Remove and reinsert the orders that hold up a truck or have become late, keeping each change that helps.
4. Insert the new and changed shipments by cheapest insertion, the most urgent first, and then repeat step 3.
5. Remove and reinsert each of those shipments once more, as it can now share a truck with those inserted after it.
6. While a factory's limit is exceeded, move single jobs to other times or factories.
"""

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
    Plant,
    Problem,
    cargo,
    drive,
    stock_levels,
)
from dffs.model.frozen import commitments, shipments_by_truck
from dffs.model.rules import holds_cargo
from dffs.model.trips import service_times
from dffs.replanning.disruption import Disruption
from dffs.replanning.insertion import InsertionRequest, insert_shipment
from dffs.replanning.rescheduling import Jobs
from dffs.replanning.revision import Evaluated, Reviser, Revision, least_disruptive, pickup_sequences
from dffs.search import StopRule

BUDGET_JOBS = 100_000
"""The repair's budget, in jobs costed. Once it is spent, optional steps are skipped, so a repair takes only seconds."""
LARGEST_REPAIR = 400_000
"""The limit on shipments to insert times jobs in the plan. Beyond it, a search is both faster and better."""
MOST_ESTIMATED = 300
"""How many moves each round of the feasibility step estimates, before it tries them in order of their estimates."""
ESTIMATE_JOBS, ESTIMATE_SHARE = 30, 0.05
"""What estimating one move is charged to the budget: this many jobs, plus this share of the plan's jobs."""


def repair(problem: Problem, origin: Origin, earlier: CostedPlan, stop: StopRule | None = None) -> CostedPlan | None:
    """Repair the origin's plan for today's problem.

    Args:
        problem: Today's orders and plant.
        origin: The earlier plan, with what must be kept of it.
        earlier: That plan costed for its own orders and plant. Disruption is measured against it.
        stop: Ends the repair early when it is set.

    Returns:
        The repaired plan, which obeys every rule but may exceed limits. It is None if there is too much to repair, or
        if `stop` was set before every shipment had a truck.
    """
    return _Repair(problem, origin, earlier, stop).run()


class _Repair:
    """The steps of one repair. `requests` runs parallel to `problem.shipments`."""

    def __init__(self, problem: Problem, origin: Origin, earlier: CostedPlan, stop: StopRule | None) -> None:
        self.problem, self.origin, self.earlier, self.stop = problem, origin, earlier, stop
        kept, lots = commitments(problem, origin), {lot.job: lot for lot in problem.lots}
        self.jobs: Jobs = {}
        """The earlier jobs that may stay in their factories, with today's quantities and ends of work under way."""
        for job in origin.plan.jobs:
            if (lot := lots.get(job.job)) and job.factory in lot.factories:
                begun = kept.begun.get(job.job, ())
                operations = *begun, *job.operations[len(begun) :]
                self.jobs[job.job] = replace(job, quantity=lot.quantity, operations=operations)
        self.reviser = Reviser(problem, origin, earlier, self.jobs)
        self.aboard = shipments_by_truck(problem, origin.plan)
        earlier_truck = {shipment: index for index, aboard in enumerate(self.aboard) for shipment in aboard}
        self.factories = {job: (kept.factory[job],) if job in kept.factory else lots[job].factories for job in lots}
        self.requests = [
            InsertionRequest(shipment, self.factories, earlier_truck.get(number) if origin.keep_assignments else None)
            for number, shipment in enumerate(problem.shipments)
        ]
        self.by_job = {lot.job: request for request in self.requests for lot in request.shipment.lots}

    def run(self) -> CostedPlan | None:
        revision = self._unaffected()
        aboard = {delivery.jobs[0] for truck in revision.trucks for delivery in truck.deliveries}
        unassigned = [request for request in self.requests if aboard.isdisjoint(request.shipment.delivery.jobs)]
        if len(unassigned) * len(self.problem.lots) > LARGEST_REPAIR:
            return None
        best = self._reinsert_delayed(self._reschedule(revision))
        if (completed := self._insert_all(best, unassigned)) is None:
            return None
        best = self._reinsert_delayed(completed) if unassigned else completed
        best = self._reinsert_new(best, unassigned)
        self.reviser.jobs_costed = 0  # Feasibility gets a budget of its own: an infeasible repair is of no use.
        best = _restore_feasibility(self.reviser, best, self.factories, lambda: self._has_budget)
        jobs = {lot.job: best.revision.jobs[lot.job] for lot in self.problem.lots}
        return self.reviser.finished(Revision(jobs, best.revision.trucks))

    @property
    def _stopped(self) -> bool:
        return self.stop is not None and self.stop.is_set()

    @property
    def _has_budget(self) -> bool:
        return self.reviser.jobs_costed < BUDGET_JOBS and not self._stopped

    def _unaffected(self) -> Revision:
        """Return what can stay of the earlier plan: its trucks, the deliveries still valid, and their jobs.

        A delivery is valid if its jobs, their factories and its destination are still allowed. A truck that is overfull
        drops the orders whose lines changed, and if that is not enough, all of them. Jobs that have begun always stay.
        """
        orders, trucks = {order.id: order for order in self.origin.orders}, []
        for truck, aboard in zip(self.origin.plan.trucks, self.aboard, strict=True):
            today = {frozenset(self.requests[number].shipment.delivery.jobs) for number in aboard}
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
            trucks.append(next((t for t in options if holds_cargo(self.problem.plant, t, self.jobs)), emptied))
        staying = {
            job.job for truck in trucks for job in cargo(truck, self.jobs)
        } | self.reviser.rescheduler.begun.keys()
        return Revision({name: job for name, job in self.jobs.items() if name in staying}, tuple(trucks))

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

    def _insert_all(self, best: Evaluated, shipments: Iterable[InsertionRequest]) -> Evaluated | None:
        """Insert shipments one by one, or return None if stopped.

        Those that must take a certain truck go first, then those due earliest, and then the largest.
        """

        def urgency(request: InsertionRequest) -> tuple[bool, float, float]:
            due_h = self.problem.order[request.shipment.order].due_h
            return request.required_truck is None, math.inf if due_h is None else due_h, -request.shipment.volume_m3

        for request in sorted(shipments, key=urgency):
            if self._stopped:
                return None
            best = insert_shipment(self.reviser, best, request, push=self._has_budget)
        return best

    def _reinsert(self, best: Evaluated, deliveries: Sequence[Delivery]) -> Evaluated:
        """Take deliveries off their trucks and insert them again. Keep the outcome only if it is less disruptive."""
        lighter = self.reviser.evaluate(self.reviser.remove_deliveries(best.revision, deliveries))
        other = self._insert_all(lighter, [self.by_job[delivery.jobs[0]] for delivery in deliveries])
        return other if other is not None and other.disruption < best.disruption else best

    def _reinsert_delayed(self, best: Evaluated) -> Evaluated:
        """Reinsert the orders that hold up a truck or have become late, starting with the most disrupted truck."""
        reviser, first = self.reviser, best.revision
        disruptions = {index: reviser.disruption(index, first.trucks[index], first.jobs) for index in first.in_use}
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

    def _reinsert_new(self, best: Evaluated, shipments: Sequence[InsertionRequest]) -> Evaluated:
        """Reinsert each new shipment once, since it may fit better on the truck of one that was inserted after it."""
        for request in shipments if len(shipments) > 1 else ():
            if self._has_budget:
                best = self._reinsert(best, [request.shipment.delivery])
        return best


def _restore_feasibility(
    reviser: Reviser, best: Evaluated, factories: Mapping[str, Sequence[str]], has_budget: Callable[[], bool]
) -> Evaluated:
    """Reduce a plan's violation by local search, moving one job at a time to another time or factory.

    Good plans sit right at their limits, so even a small repair often exceeds one. Each round estimates the moves that
    may help, tries them from the least disruptive, and accepts every one that lowers the violation. The search ends
    when the plan is feasible, a round gains nothing, or the budget is spent. `factories` holds each job's choices.
    """
    plant, rescheduler = reviser.problem.plant, reviser.rescheduler
    while best.disruption.violation:
        before, moves = best, list[tuple[Disruption, int, str, str]]()
        for index, job, factory in _candidate_moves(reviser, best, factories):
            if has_budget() and len(moves) < MOST_ESTIMATED:
                moves.append((_estimate_move(reviser, best, index, job, factory)[0], index, job.job, factory))
        helps = _relief_test(plant, best.plan)
        for _estimate, index, name, factory in sorted(moves):
            jobs = best.revision.jobs
            if best.disruption.violation and has_budget() and helps(jobs[name], factory):
                options = [_estimate_move(reviser, best, index, jobs[name], factory)[1]]
                if options[0].finish_h > plant.factory[factory].available_h + SLACK:
                    options.append(rescheduler.with_target_start(options[0], reviser.now_h))
                schedules = (rescheduler.right_shift(jobs | {name: job}) for job in options)
                evaluated = (reviser.evaluate(reviser.with_schedule(best.revision, schedule)) for schedule in schedules)
                if (other := least_disruptive(evaluated)).disruption.violation < best.disruption.violation:
                    best, helps = other, _relief_test(plant, other.plan)
        if best is before:
            break
    return best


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
    """
    truck, jobs, moved = best.revision.trucks[index], best.revision.jobs, replace(job, factory=factory)
    options = [reviser.rescheduler.insert_just_in_time(jobs, moved, best.plan.loaded_h[job.job])]
    if factory not in truck.pickups:
        options.append(reviser.rescheduler.insert(jobs, moved))
    reviser.jobs_costed += ESTIMATE_JOBS + round(ESTIMATE_SHARE * len(jobs))

    def disruption(option: Job) -> Disruption:
        schedule = jobs | {job.job: option}
        retimed = reviser.best_truck(index, pickup_sequences(truck, schedule), schedule)
        return reviser.disruption(index, retimed, schedule)

    after, option = min(((disruption(option), option) for option in options), key=itemgetter(0))
    return after.minus(reviser.disruption(index, truck, jobs)), option
