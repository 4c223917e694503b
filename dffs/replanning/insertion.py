"""Finding the place in a plan where one shipment disrupts least."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from dffs.model import Delivery, Job, Lot, Shipment, Truck, cargo
from dffs.replanning.disruption import Disruption
from dffs.replanning.revision import Evaluated, Reviser, Revision

NEAREST_TRUCKS = 6
"""How many trucks with room are tried, besides the shipment's own and a new one: those that stop nearest to it."""
OPTIONS_JUDGED = 3
"""For each way to make a shipment, how many of its best trucks are costed in full if the limits bind."""
PUSH_SHARES = (0.0, 0.4, 0.7)
"""Where a late shipment may push in, as shares of the time from the re-plan until its turn in the gaps."""


class Wanted(NamedTuple):
    """A shipment to place. `factories` holds each lot's choices; `home` is the place of a truck that it must take."""

    shipment: Shipment
    factories: tuple[tuple[str, ...], ...]
    home: int | None = None

    @property
    def delivery(self) -> Delivery:
        return Delivery(self.shipment.order, tuple(lot.job for lot in self.shipment.lots))


class _Option(NamedTuple):
    estimate: Disruption
    place: int
    revision: Revision


def inserted(reviser: Reviser, before: Evaluated, wanted: Wanted, *, push: bool) -> Evaluated:
    """Place a shipment that is on no truck: in the timetable's gaps, unless to `push` in keeps a deadline or limit."""
    floor, order = reviser.floor, wanted.shipment.order
    names = [lot.job for lot in wanted.shipment.lots]
    jobs = before.revision.jobs
    if vacated := {name for name in names if name in jobs and name not in floor.begun}:
        jobs = floor.pushed({name: job for name, job in jobs.items() if name not in vacated})
    revision = reviser.retimed(before.revision, jobs)

    in_gaps = [_slotted(reviser, revision, batch) for batch in _batches(reviser, revision, wanted)]
    best = _best(reviser, before, wanted, in_gaps)
    if best.disruption.violation > before.disruption.violation:
        best = min(best, _just_in_time(reviser, best, names), key=lambda judged: judged.disruption)
    too_late = reviser.baseline.later_h(order, best.plan.arrival_h[order])
    if push and (too_late or best.disruption.violation > before.disruption.violation):
        for way in in_gaps:
            for pushed in _pushed(reviser, revision, [way.jobs[name] for name in names]):
                best = min(best, _best(reviser, before, wanted, [pushed]), key=lambda judged: judged.disruption)
    return best


def _batches(reviser: Reviser, revision: Revision, wanted: Wanted) -> Iterator[list[Job]]:
    """Yield the shipment's jobs in each factory, as far as it may make them, and each where it was or is cheapest."""
    plant, lots = reviser.problem.plant, wanted.shipment.lots

    def usual(lot: Lot, able: Sequence[str]) -> str:
        former = reviser.baseline.jobs.get(lot.job)
        if former and former.factory in able:
            return former.factory
        return min(able, key=lambda factory: plant.routing[factory, lot.product].unit_cost)

    choices = list(zip(lots, wanted.factories, strict=True))
    sourcings = (
        tuple(factory if factory in able else usual(lot, able) for lot, able in choices)
        for factory in ("", *plant.factory)
    )
    for sourcing in dict.fromkeys(sourcings):
        yield [
            revision.jobs.get(lot.job) or Job(lot.job, lot.order, lot.product, lot.quantity, factory, ())
            for lot, factory in zip(lots, sourcing, strict=True)
        ]


def _slotted(reviser: Reviser, revision: Revision, batch: Sequence[Job]) -> Revision:
    jobs = dict(revision.jobs)
    for job in batch:
        # Work that has begun keeps its later stages' places, which are as good as reserved.
        jobs[job.job] = job if job.job in jobs else reviser.floor.slotted(jobs, job)
    return Revision(jobs, revision.trucks)


def _pushed(reviser: Reviser, revision: Revision, batch: Sequence[Job]) -> Iterator[Revision]:
    """Yield timetables in which jobs that had to wait for gaps go ahead of others."""
    floor, now_h = reviser.floor, reviser.now_h
    soonest_h = max(floor.slotted({}, job).finish_h for job in batch)
    gain_h = max(job.finish_h for job in batch) - soonest_h
    for share in PUSH_SHARES if gain_h > 0 else ():
        wishes = {job.job: floor.wished(job, now_h + share * gain_h) for job in batch}
        yield reviser.retimed(revision, floor.pushed(revision.jobs | wishes))


def _just_in_time(reviser: Reviser, judged: Evaluated, names: Sequence[str]) -> Evaluated:
    """Make jobs as shortly before their loading as the gaps allow, to spare the warehouse."""
    jobs = dict(judged.revision.jobs)
    for name in names:
        jobs[name] = reviser.floor.just_in_time(jobs, jobs[name], judged.plan.loaded_h[name])
    return reviser.judged(reviser.retimed(judged.revision, reviser.floor.pushed(jobs)))


def _best(reviser: Reviser, before: Evaluated, wanted: Wanted, ways: Sequence[Revision]) -> Evaluated:
    """Return the best truck over these timetables. The likeliest are costed in full, until one keeps the limits."""
    options = [option for way in ways for option in _options(reviser, way, wanted)]
    judged = []
    for option in sorted(options, key=lambda option: option.estimate):
        judged.append(found := reviser.judged(option.revision))
        if found.disruption.violation <= before.disruption.violation and found.revision == option.revision:
            break
    return min(judged, key=lambda found: found.disruption)


def _options(reviser: Reviser, revision: Revision, wanted: Wanted) -> list[_Option]:
    """Return the few best trucks for a shipment whose jobs are in the timetable."""
    plant, jobs = reviser.problem.plant, revision.jobs
    used = Counter(truck.truck_type for truck in revision.trucks if truck.deliveries)
    options = []
    for place, kinds in _candidates(reviser, revision, wanted):
        truck = revision.truck(place)
        without = reviser.disruption(place, truck, jobs)
        for kind in (plant.truck_type[name] for name in kinds):
            routes = reviser.routes(replace(truck, truck_type=kind.id), wanted.delivery, jobs)
            screened = (reviser.starting(route, jobs, reviser.planned_start_h(place)) for route in routes)
            loaded = reviser.timed(place, min(screened, key=lambda route: reviser.disruption(place, route, jobs)), jobs)
            estimate = reviser.disruption(place, loaded, jobs).less(without)
            one_more = kind.id != truck.truck_type or not truck.deliveries
            if one_more and kind.count is not None and used[kind.id] >= kind.count:
                # With a turnaround, a vehicle may be free; only the whole plan can tell.
                reused = kind.turnaround_h is not None and kind.count > 0
                estimate = estimate._replace(violation=estimate.violation + (not reused))
            options.append(_Option(estimate, place, revision.with_truck(place, loaded)))
    options.sort(key=lambda option: option.estimate)
    return options[:OPTIONS_JUDGED] + [
        option for option in options[OPTIONS_JUDGED:] if option.place == len(revision.trucks)
    ]


def _candidates(reviser: Reviser, revision: Revision, wanted: Wanted) -> Iterator[tuple[int, list[str]]]:
    """Yield the places of the trucks worth trying, each with the types that would hold its load."""
    problem, plant, shipment = reviser.problem, reviser.problem.plant, wanted.shipment
    site = problem.order[shipment.order].site

    def kinds(truck: Truck) -> list[str]:
        weight_kg, volume_m3 = plant.bulk((job.product, job.quantity) for job in cargo(truck, revision.jobs))
        bulk = weight_kg + shipment.weight_kg, volume_m3 + shipment.volume_m3
        roomy = [kind.id for kind in plant.truck_types if plant.fits(kind, *bulk)]
        return [truck.truck_type] if truck.deliveries and truck.truck_type in roomy else roomy

    def nearness_km(place: int) -> float:
        return min(site.great_circle_km(problem.order[d.order].site) for d in revision.trucks[place].deliveries)

    if wanted.home is not None:
        yield wanted.home, kinds(revision.trucks[wanted.home])
        return
    roomy = {
        place: types
        for place, truck in enumerate(revision.trucks)
        if place not in reviser.sealed
        and all(delivery.order != shipment.order for delivery in truck.deliveries)
        and (types := kinds(truck))
    }
    nearest = sorted((place for place in roomy if revision.trucks[place].deliveries), key=nearness_km)[:NEAREST_TRUCKS]
    own = [place for place in reviser.baseline.served_h.get(shipment.order, ()) if place in roomy]
    for place in dict.fromkeys([*own, *nearest]):
        yield place, roomy[place]
    yield len(revision.trucks), kinds(revision.truck(len(revision.trucks)))
