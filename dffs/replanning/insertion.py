"""Adding one shipment to a plan where it disrupts least: the cheapest-insertion heuristic, for machines and trucks.

For each choice of factories, the shipment's jobs go into idle gaps of the machine schedule. The shipment is then tried
at every position in a few nearby trucks, and in a new truck. Each option is estimated from that one trip, and only the
most promising are costed as whole plans.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from dffs.model import Job, Lot, SettledJob, Shipment, cargo
from dffs.model.trips import cargo_bulk
from dffs.replanning.disruption import Disruption
from dffs.replanning.revision import Evaluated, NoPlaceError, Reviser, Revision, least_disruptive

NEAREST_TRUCKS = 6
"""How many trucks with room are tried, besides the shipment's own and a new one: those that stop nearest to it."""
OPTIONS_EVALUATED = 3
"""How many of the best trucks, for each choice of factories, may be costed in full. A new truck always may be."""
PUSH_SHARES = (0.0, 0.4, 0.7)
"""When a shipment that jumps the queue may start: after the re-plan's hour, by these shares of its wait for gaps."""


class InsertionRequest(NamedTuple):
    """A shipment to insert, and the choices that are open to it.

    Attributes:
        shipment: The shipment.
        factories: The factories that may supply each job, by job id.
        required_truck: The index of the truck that it must take when assignments are kept, or None for any truck.
    """

    shipment: Shipment
    factories: Mapping[str, Sequence[str]]
    required_truck: int | None = None


class _TruckOption(NamedTuple):
    """A revision with the shipment on one truck, and an estimate of the disruption that this adds."""

    estimate: Disruption
    truck_index: int
    revision: Revision


def insert_shipment(reviser: Reviser, before: Evaluated, request: InsertionRequest, *, push: bool) -> Evaluated:
    """Return the plan `before` with one more shipment, which must not be on any truck yet.

    Its jobs go into idle gaps, so that no other job moves. If that adds to the violation, they are also tried just in
    time. If the order is then later than it was or the violation is still greater, and `push` is set, they are also
    tried ahead of other jobs, which shift right.

    Raises:
        NoPlaceError: No factory can supply the shipment, or no truck may take it from those that can.
    """
    rescheduler, order = reviser.rescheduler, request.shipment.order
    names = [lot.job for lot in request.shipment.lots]
    jobs = before.revision.jobs
    if vacated := {name for name in names if name in jobs and name not in rescheduler.begun}:
        jobs = rescheduler.right_shift({name: job for name, job in jobs.items() if name not in vacated})
    revision = reviser.with_schedule(before.revision, jobs)

    in_gaps = [_into_gaps(reviser, revision, batch) for batch in _sourcings(reviser, revision, request)]
    if (best := _best_insertion(reviser, before, request, in_gaps)) is None:
        raise NoPlaceError
    if best.disruption.violation > before.disruption.violation:
        best = least_disruptive([best, just_in_time(reviser, best, names)])
    too_late = reviser.baseline.added_late_h(order, best.plan.arrival_h[order])
    if push and (too_late or best.disruption.violation > before.disruption.violation):
        for scheduled in in_gaps:
            for shifted in _ahead_of_others(reviser, revision, [scheduled.jobs[name] for name in names]):
                best = least_disruptive([best, _best_insertion(reviser, before, request, [shifted]) or best])
    return best


def _sourcings(reviser: Reviser, revision: Revision, request: InsertionRequest) -> Iterator[list[Job]]:
    """Yield the shipment's jobs, not yet scheduled, for each choice of factories that is worth trying.

    The first choice supplies each job from where it came before, or else from where it is cheapest. The next prefers
    the factories with the most in stock. Each further choice moves as many of the jobs as it can to one factory.
    """
    plant, jobs = reviser.problem.plant, revision.jobs

    def choices(lot: Lot) -> dict[str, Job]:
        job = jobs.get(lot.job) or job_of(lot)
        sourced = (reviser.allotter.sourced(jobs, job, factory) for factory in request.factories[lot.job])
        return {job.factory: job for job in sourced if job}

    def usual(job: Job) -> tuple[bool, float]:
        former = reviser.baseline.jobs.get(job.job)
        return former is None or former.factory != job.factory, plant.unit_figures(job.factory, job.product)[0]

    if not all(lots := [choices(lot) for lot in request.shipment.lots]):
        return
    first = tuple(min(able.values(), key=usual) for able in lots)
    stocked = tuple(min(able.values(), key=lambda job: (job.to_make, usual(job))) for able in lots)
    gathered = (tuple(able.get(f, job) for able, job in zip(lots, first, strict=True)) for f in plant.factory)
    yield from map(list, dict.fromkeys([first, stocked, *gathered]))


def job_of(lot: Lot) -> Job:
    """Return a lot as a job without operations. It has a factory only if it is settled."""
    settled = lot.settled or SettledJob(lot.job, "")
    return Job(lot.job, lot.order, lot.product, lot.quantity, settled.factory, (), settled.from_stock, settled.passed)


def _into_gaps(reviser: Reviser, revision: Revision, batch: Sequence[Job]) -> Revision:
    """Return a revision with some jobs added in the idle gaps of its schedule."""
    jobs = dict(revision.jobs)
    for job in batch:
        # A job that has begun is still in the schedule, and keeps the times of its later stages.
        jobs[job.job] = job if job.job in jobs else reviser.rescheduler.insert(jobs, job)
    return Revision(jobs, revision.trucks)


def _ahead_of_others(reviser: Reviser, revision: Revision, batch: Sequence[Job]) -> Iterator[Revision]:
    """Yield revisions in which jobs that had to wait for gaps start sooner, and the jobs in their way shift right."""
    rescheduler, now_h = reviser.rescheduler, reviser.now_h
    soonest_h = max(rescheduler.insert({}, job).finish_h for job in batch)
    gain_h = max(job.finish_h for job in batch) - soonest_h
    for share in PUSH_SHARES if gain_h > 0 else ():
        targets = {job.job: rescheduler.with_target_start(job, now_h + share * gain_h) for job in batch}
        yield reviser.with_schedule(revision, rescheduler.right_shift(revision.jobs | targets))


def just_in_time(reviser: Reviser, evaluated: Evaluated, names: Sequence[str]) -> Evaluated:
    """Reschedule jobs to finish as shortly before their loading as the gaps allow, so that they need less storage."""
    jobs = dict(evaluated.revision.jobs)
    for name in names:
        jobs[name] = reviser.rescheduler.insert_just_in_time(jobs, jobs[name], evaluated.plan.loaded_h[name])
    return reviser.evaluate(reviser.with_schedule(evaluated.revision, reviser.rescheduler.right_shift(jobs)))


def _best_insertion(
    reviser: Reviser, before: Evaluated, request: InsertionRequest, schedules: Sequence[Revision]
) -> Evaluated | None:
    """Return the least disruptive way to put the shipment on a truck, over several schedules that hold its jobs.

    Options are costed in full in the order of their estimates. That stops at the first which adds no violation and
    makes no trip wait for a vehicle. The result is None if no truck may take the shipment.
    """
    options = [option for scheduled in schedules for option in _truck_options(reviser, scheduled, request)]
    evaluated = []
    for option in sorted(options, key=lambda option: option.estimate):
        evaluated.append(found := reviser.evaluate(option.revision))
        if found.disruption.violation <= before.disruption.violation and found.revision == option.revision:
            break
    return least_disruptive(evaluated) if evaluated else None


def _truck_options(reviser: Reviser, revision: Revision, request: InsertionRequest) -> list[_TruckOption]:
    """Return the few best trucks for a shipment whose jobs are scheduled, each with its best route and start."""
    plant, jobs = reviser.problem.plant, revision.jobs
    used_up, options = revision.used_up(plant.truck_types), []
    for index, kinds in _candidates(reviser, revision, request):
        truck = revision.truck(index)
        without = reviser.disruption(index, truck, jobs)
        for kind in (plant.truck_type[name] for name in kinds):
            insertions = list(reviser.insertions(replace(truck, truck_type=kind.id), request.shipment.delivery, jobs))
            if not insertions:
                continue
            screened = (reviser.starting_at(route, jobs, reviser.planned_start_h(index)) for route in insertions)
            best_route = min(screened, key=lambda route: reviser.disruption(index, route, jobs))
            loaded = reviser.choose_start(index, best_route, jobs)
            estimate = reviser.disruption(index, loaded, jobs).minus(without)
            one_more = kind.id != truck.truck_type or not truck.deliveries
            if one_more and kind.id in used_up:
                # The type is used up. With a turnaround a vehicle may be free again, which only a full costing shows.
                reused = kind.turnaround_h is not None and kind.count != 0
                estimate = estimate._replace(violation=estimate.violation + (not reused))
            options.append(_TruckOption(estimate, index, revision.with_truck(index, loaded)))
    options.sort(key=lambda option: option.estimate)
    new_trucks = [option for option in options[OPTIONS_EVALUATED:] if option.truck_index == len(revision.trucks)]
    return options[:OPTIONS_EVALUATED] + new_trucks


def _candidates(reviser: Reviser, revision: Revision, request: InsertionRequest) -> Iterator[tuple[int, list[str]]]:
    """Yield the index of each truck worth trying, with the types that would hold its cargo and the shipment.

    These are the shipment's earlier truck, the nearest trucks with room, and a new one. An earlier truck keeps its
    type if that will do.
    """
    problem, plant, shipment = reviser.problem, reviser.problem.plant, request.shipment
    order = problem.order[shipment.order]
    site = order.site

    def kinds(index: int) -> list[str]:
        truck = revision.truck(index)
        weight_kg, volume_m3 = cargo_bulk(plant, cargo(truck, revision.jobs))
        bulk = weight_kg + shipment.weight_kg, volume_m3 + shipment.volume_m3
        roomy = [kind.id for kind in plant.truck_types if plant.fits(kind, *bulk) and order.admits(kind.id)]
        keeps_type = truck.deliveries and not reviser.is_new(index) and truck.truck_type in roomy
        return [truck.truck_type] if keeps_type else roomy

    def nearness_km(index: int) -> float:
        return min(site.great_circle_km(problem.order[d.order].site) for d in revision.trucks[index].deliveries)

    if request.required_truck is not None:
        yield request.required_truck, kinds(request.required_truck)
        return
    roomy = {
        index: types
        for index, truck in enumerate(revision.trucks)
        if index not in reviser.sealed
        and all(delivery.order != shipment.order for delivery in truck.deliveries)
        and (types := kinds(index))
    }
    nearest = sorted((index for index in roomy if revision.trucks[index].deliveries), key=nearness_km)[:NEAREST_TRUCKS]
    own = [index for index in reviser.baseline.served_h.get(shipment.order, ()) if index in roomy]
    for index in dict.fromkeys([*own, *nearest]):
        yield index, roomy[index]
    yield len(revision.trucks), kinds(len(revision.trucks))
