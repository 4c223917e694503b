"""Grouping new orders into trucks of their own, around the work that stays.

Inserting orders one at a time groups them badly, since the first ones cannot know of the rest. So the hybrid search
plans them together, in a plant that has only what the kept plan leaves: its idle machine time, its spare trucks and its
unclaimed stock. That plant is an approximation, as an operation may pause over downtime but not over another operation.
So the search's trucks and factories are taken as they are, but its jobs then go into the real gaps of the schedule.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import median

from msgspec.structs import replace

from dffs.model import (
    CostedPlan,
    Delivery,
    Downtime,
    KeptLegs,
    OrderLine,
    Origin,
    Plan,
    Plant,
    Problem,
    Shipment,
    Stock,
    Truck,
    TruckType,
    cargo,
    machine_queues,
)
from dffs.replanning.deadline import SharedDeadline
from dffs.replanning.revision import Evaluated, Reviser, Revision
from dffs.roads import MeasuredProblem
from dffs.roads.legs import sites_of
from dffs.search.hybrid import HYBRID
from dffs.search.input_checks import unplannable
from dffs.search.solver import make_request, search

EVALUATIONS_PER_SHIPMENT = 500
"""The search's budget for each new shipment, if the re-plan has no time limit."""
SECONDS_PER_SHIPMENT, LEAST_S = 0.03, 0.01
"""The most time that the search takes for each new shipment, and the least in all."""
PARAMETERS = {"swarm_size": 2, "archive_size": 2}
"""Only the cheapest plan is wanted, so the swarm is as small as it may be."""


def add_new_trucks(
    reviser: Reviser, kept: Evaluated, shipments: Sequence[Shipment], deadline: SharedDeadline, share: float
) -> Revision:
    """Return the kept plan with new trucks for the shipments of new orders. The search ends by a share of the time.

    If the orders need stock that kept jobs take, no search can be made, and no truck is added.
    """
    rest = _remaining_problem(reviser, kept, shipments)
    if unplannable(rest):
        return kept.revision
    seconds = max(min(SECONDS_PER_SHIPMENT * len(shipments), deadline.left_s(share)), LEAST_S)
    limit_s, limit = (None, EVALUATIONS_PER_SHIPMENT * len(shipments)) if deadline.limit_s is None else (seconds, None)
    origin = Origin("", 1, (), Plan((), ()), reviser.now_h)
    request = make_request(HYBRID.name, 1, limit_s, limit, 1, PARAMETERS, deadline.stop, origin=origin)
    found = search(rest, request).plans[0]
    lots = (lot for shipment in shipments for lot in shipment.lots)
    return _merged(reviser, kept.revision, found, {own.job: lot.job for own, lot in zip(rest.lots, lots, strict=True)})


def _merged(reviser: Reviser, revision: Revision, found: CostedPlan, ids: dict[str, str]) -> Revision:
    """Add the search's trucks and their jobs to a revision. `ids` gives each job's id in the whole problem.

    The truck with the earliest due time gets the first gaps.
    """

    def due_h(truck: Truck) -> float:
        dues_h = (reviser.problem.order[delivery.order].due_h for delivery in truck.deliveries)
        return min((hour for hour in dues_h if hour is not None), default=math.inf)

    jobs, trucks = dict(revision.jobs), list(revision.trucks)
    searched = {job.job: replace(job, job=ids[job.job]) for job in found.jobs}
    for truck in sorted(found.trucks, key=due_h):
        for job in sorted(cargo(truck, searched), key=lambda job: job.operations[0].start_h):
            jobs[job.job] = reviser.rescheduler.insert(jobs, job)
        deliveries = tuple(Delivery(d.order, tuple(map(ids.__getitem__, d.jobs))) for d in truck.deliveries)
        trucks.append(reviser.choose_start(len(trucks), replace(truck, deliveries=deliveries), jobs))
    return Revision(jobs, tuple(trucks))


def _remaining_problem(reviser: Reviser, kept: Evaluated, shipments: Sequence[Shipment]) -> Problem:
    """Return the problem of planning the shipments with what the kept plan leaves."""
    problem, plant = reviser.problem, reviser.problem.plant
    loads: dict[str, tuple[tuple[OrderLine, ...], ...]] = {}
    for shipment in shipments:
        load = tuple(OrderLine(lot.product, lot.quantity) for lot in shipment.lots)
        loads[shipment.order] = (*loads.get(shipment.order, ()), load)
    # A repair avoids lateness before cost, so here an hour late also weighs as much as a further truck.
    late_cost_per_h = plant.settings.late_cost_per_h + max(1.0, *(kind.fixed_cost for kind in plant.truck_types))
    plant = replace(
        plant,
        truck_types=_spare_fleet(plant, kept.plan),
        settings=replace(plant.settings, late_cost_per_h=late_cost_per_h),
        downtime=(*plant.downtime, *_busy_periods(reviser, kept.plan, shipments)),
        stock=tuple(Stock(*key, units) for key, units in reviser.allotter.unclaimed(kept.revision.jobs).items()),
    )
    rest = MeasuredProblem(tuple(problem.order[order] for order in loads), plant, tuple(loads.items()))
    if plant.settings.roads == "straight":
        return rest
    sites = sites_of(rest)  # Their roads have been measured for the whole problem.
    legs = KeptLegs.of({(a.position, b.position): problem.leg(a, b) for a in sites for b in sites})
    return replace(rest, plant=replace(plant, kept_legs=legs))


def _spare_fleet(plant: Plant, plan: CostedPlan) -> tuple[TruckType, ...]:
    """Return the fleet less the vehicles that a plan uses. If none is left, new trips must wait for one of those."""
    used = Counter(plan.trucks[first - 1].truck_type for first in set(plan.vehicles))
    spare = tuple(replace(kind, count=kind.count and max(kind.count - used[kind.id], 0)) for kind in plant.truck_types)
    return spare if any(kind.count != 0 for kind in spare) else plant.truck_types


def _busy_periods(reviser: Reviser, plan: CostedPlan, shipments: Sequence[Shipment]) -> Iterator[Downtime]:
    """Yield the kept work as downtime, together with the gaps in it that are too short for a typical new operation."""
    plant, lots = reviser.problem.plant, [lot for shipment in shipments for lot in shipment.lots]
    for (factory, index, number), queue in machine_queues(plant, plan.jobs).items():
        stage = plant.floor[factory][index]
        machine, spans = stage.machines[number - 1], [(0.0, reviser.now_h)]
        if not (makeable := [lot for lot in lots if factory in lot.factories]):
            continue
        work_h = median(plant.work_h(factory, lot.product, lot.quantity)[index] for lot in makeable) / machine.speed
        for slot in (slot for slot in queue if slot.operation.end_h > reviser.now_h):
            changeover_h = median(stage.changeover_h(lot.product, slot.job.product) for lot in makeable)
            start_h, end_h = slot.operation.start_h, slot.operation.end_h
            if start_h <= spans[-1][1] or machine.calendar.open_h(spans[-1][1], start_h) < work_h + 2 * changeover_h:
                start_h = spans.pop()[0]
            spans.append((start_h, end_h))
        yield from (Downtime(factory, index + 1, number, *span) for span in spans if span[1] > span[0])
