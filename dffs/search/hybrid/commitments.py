"""Where the search starts: from nothing, or from an earlier plan and what must be kept of it."""

from typing import NamedTuple

import numpy as np

from dffs.model import Origin, Problem
from dffs.model.frozen import begun_operations, riders, sealed_trucks
from dffs.search.arrays import ProblemArrays
from dffs.search.compiled import Ints
from dffs.search.hybrid.drafts import PACKED_STOP, Draft, unrouted_draft
from dffs.search.hybrid.terms import NONE, Past, Terms, no_past, routing_terms

ROUNDING_H = 1e-9
"""Work starts this long after the hour of a re-plan, so that no rounding can put it before."""


class Setting(NamedTuple):
    """All that stays the same throughout a search. In `problem`, a pinned job can be made in one factory only."""

    problem: ProblemArrays
    past: Past
    terms: Terms
    start: Draft | None  # the routes of a re-plan's earlier plan


def setting_for(problem: Problem, arrays: ProblemArrays, origin: Origin | None) -> Setting:
    """The origin must have been checked against the problem, as `dffs.replanning` does."""
    home = np.full(len(arrays.shipments), NONE, np.int64)
    sealed = np.zeros(len(arrays.shipments) + 1, np.int64)
    past, start = no_past(arrays), None
    if origin is not None:
        past, pinned = _past(problem, arrays, origin)
        arrays = arrays._replace(production_cost=np.where(pinned, np.inf, arrays.production_cost))
        start = _earlier_routes(problem, arrays, origin, home, sealed)
    return Setting(arrays, past, routing_terms(arrays, past, home, sealed), start)


def _past(problem: Problem, arrays: ProblemArrays, origin: Origin) -> tuple[Past, np.ndarray]:
    """Return the work already begun, and a mask of the [job, factory] choices that are no longer open."""
    past = no_past(arrays)._replace(now_h=origin.now_h + ROUNDING_H * (origin.now_h > 0))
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
    fixed = sealed_trucks(Problem(origin.orders, plant), origin)
    waiting = dict.fromkeys(range(len(problem.shipments)))
    draft, stops, slot = unrouted_draft(arrays), [], 0

    for number, (truck, aboard) in enumerate(zip(origin.plan.trucks, riders(problem, origin.plan), strict=True), 1):
        if not aboard:
            continue
        kind = list(plant.truck_type).index(truck.truck_type)
        staying = [shipment for shipment in aboard if number in fixed or _unchanged(problem, origin, shipment)]
        lots = [lot for shipment in staying for lot in problem.shipments[shipment].lots]
        pickups = [factory for factory in truck.pickups if any(made_at[lot.job] == factory for lot in lots)]
        for shipment in aboard:
            del waiting[shipment]
            stops.append((shipment, slot if shipment in staying else NONE, kind))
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
