"""Where the search starts: from nothing, or from an earlier plan and what must be kept of it."""

from typing import NamedTuple

import numpy as np

from dffs.model import Origin, Problem
from dffs.model.frozen import begun_operations, sealed_trucks
from dffs.search.arrays import ProblemArrays
from dffs.search.compiled import Ints
from dffs.search.hybrid.drafts import PACKED_STOP, Draft, unrouted_draft
from dffs.search.hybrid.terms import NONE, Past, Terms, no_past, routing_terms


class Setting(NamedTuple):
    """All that stays the same throughout a search. In `problem`, a pinned job can be made in one factory only."""

    problem: ProblemArrays
    past: Past
    terms: Terms
    start: Draft


def setting_for(problem: Problem, arrays: ProblemArrays, origin: Origin | None) -> Setting:
    """The origin must have been checked against the problem, as `dffs.replanning` does."""
    home = np.full(len(arrays.shipments), NONE, np.int64)
    sealed = np.zeros(len(arrays.shipments) + 1, np.int64)
    past, start = no_past(arrays), unrouted_draft(arrays)
    if origin is not None:
        past, pinned = _past(problem, arrays, origin)
        arrays = arrays._replace(production_cost=np.where(pinned, np.inf, arrays.production_cost))
        start = _earlier_routes(problem, arrays, origin, home, sealed)
    return Setting(arrays, past, routing_terms(arrays, past, home, sealed), start)


def _past(problem: Problem, arrays: ProblemArrays, origin: Origin) -> tuple[Past, np.ndarray]:
    """Return the work already begun, and a mask of the [job, factory] choices that are no longer open."""
    past = no_past(arrays)._replace(now_h=float(origin.now_h))
    closed = np.zeros(arrays.production_cost.shape, bool)
    factories = list(problem.plant.factory)
    earlier = {job.job: job for job in origin.plan.jobs}
    for number, lot in enumerate(problem.lots):
        if (job := earlier.get(lot.job)) is None:
            continue
        factory, begun = factories.index(job.factory), begun_operations(job, origin.now_h)
        past.planned_h[number] = job.operations[0].start_h
        if begun or origin.keep_assignments:
            closed[number] = np.arange(len(factories)) != factory
        for stage, operation in enumerate(begun):
            past.begun[number, stage] = operation.machine - 1, operation.end_h
            machine = past.machines[factory, stage, operation.machine - 1]
            if arrays.hours[number, factory, stage] > 0 and operation.end_h > machine["free_h"]:
                machine["product"], machine["free_h"] = arrays.jobs[number]["product"], operation.end_h
    return past, closed


def _earlier_routes(problem: Problem, arrays: ProblemArrays, origin: Origin, home: Ints, sealed: Ints) -> Draft:
    """Return the earlier routes, less what has changed so that it no longer suits them. Fill in `home` and `sealed`."""
    plant, factories = problem.plant, list(problem.plant.factory)
    made_at = {job.job: job.factory for job in origin.plan.jobs}
    shipment_of = {lot.job: number for number, shipment in enumerate(problem.shipments) for lot in shipment.lots}
    fixed = sealed_trucks(Problem(origin.orders, plant), origin)
    waiting = dict.fromkeys(range(len(problem.shipments)))
    draft, stops, slot = unrouted_draft(arrays), [], 0

    for number, truck in enumerate(origin.plan.trucks, start=1):
        carried = (shipment_of.get(job) for delivery in truck.deliveries for job in delivery.jobs)
        riders = [shipment for shipment in dict.fromkeys(carried) if shipment in waiting]
        if not riders:
            continue
        staying = [s for s in riders if number in fixed or _unchanged(problem, origin, s)]
        lots = [lot for shipment in staying for lot in problem.shipments[shipment].lots]
        pickups = [factory for factory in truck.pickups if any(made_at[lot.job] == factory for lot in lots)]
        for shipment in riders:
            del waiting[shipment]
            stops.append(
                (shipment, slot if shipment in staying else NONE, list(plant.truck_type).index(truck.truck_type))
            )
            home[shipment] = slot if origin.keep_assignments else NONE
        for shipment in staying:
            for job, lot in enumerate(problem.shipments[shipment].lots, start=arrays.shipments[shipment]["first_job"]):
                draft.jobs[job] = factories.index(made_at[lot.job]), pickups.index(made_at[lot.job])
        sealed[slot] = number in fixed
        slot += 1
    return Draft(np.array(stops + [(shipment, NONE, 0) for shipment in waiting], PACKED_STOP), draft.jobs)


def _unchanged(problem: Problem, origin: Origin, shipment: int) -> bool:
    """Tell whether a shipment can start on its earlier truck: a new due time does not matter."""
    order = problem.order[problem.shipments[shipment].order]
    return any(
        earlier.id == order.id and (earlier.site, earlier.lines) == (order.site, order.lines)
        for earlier in origin.orders
    )
