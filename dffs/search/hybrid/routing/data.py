"""What routing knows before it starts: who is near whom, what each job asks of a factory, and what must be kept."""

from typing import NamedTuple

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.jit.datatypes import Floats, Ints
from dffs.search.jit.decorators import inline

NEIGHBOURS = 100
TIE_KM = 1e-7
"""Orders at one place are as near as they are in the book, so that each has neighbours of its own."""
LEAST_BLINK, BLINKS = 0.01, 1.0
"""A small order book offers few choices, so greed must be overruled more often there."""


class RoutingData(NamedTuple):
    """The fixed facts of routing."""

    neighbours: Ints  # [shipment, rank]: itself, then the others by distance
    demand: Floats  # [job, factory, pool]: machine hours still needed; one more entry is its part of the load rate
    lead_h: Floats  # [job, factory]: its earliest finish
    home: Ints  # [shipment]: the truck that it must stay on, or NONE
    started_h: Floats  # [truck]: the start of one that has started, or NaN; only sealed trucks have an entry
    reserved: int  # trucks below this number are homes, and are never opened for anything else; sealed ones lead
    two_way: bool  # whether every leg is as long as its way back
    has_time_costs: bool  # whether the clock can change what routes cost
    blink: float  # the chance of overlooking a better truck or place, so that a ruin is not always rebuilt alike


@inline
def is_sealed(terms: RoutingData, truck: int) -> bool:
    """Tell whether nothing about a truck may change."""
    return truck < len(terms.started_h)


def routing_data(problem: ProblemArrays, demand: Floats, lead_h: Floats, home: Ints, started_h: Floats) -> RoutingData:
    kinds = problem.truck_types
    can_be_late = problem.late_cost_per_h > 0 and np.isfinite(problem.shipments["due_h"]).any()
    return RoutingData(
        neighbours=_nearest(problem),
        demand=demand,
        lead_h=lead_h,
        home=home,
        started_h=started_h,
        reserved=int(home.max()) + 1,
        two_way=np.array_equal(problem.km, problem.km.T),
        has_time_costs=bool(can_be_late or kinds["cost_per_h"].any() or kinds["multi_trip"].any()),
        blink=max(LEAST_BLINK, BLINKS / (len(problem.shipments) + 1)),
    )


def _nearest(problem: ProblemArrays) -> Ints:
    sites, count = problem.shipments["site"], len(problem.shipments)
    near = np.empty((count, min(NEIGHBOURS, count)), np.int64)
    for shipment, site in enumerate(sites):
        km = problem.km[site, sites] + TIE_KM * abs(np.arange(count) - shipment)
        km[shipment] = -1
        closest = np.argpartition(km, near.shape[1] - 1)[: near.shape[1]]
        near[shipment] = closest[np.lexsort((closest, km[closest]))]
    return near
