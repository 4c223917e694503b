"""What routing knows before it starts: the neighbour lists, each job's demand on production, and what must be kept."""

from typing import NamedTuple

import numpy as np

from dffs.model import SLACK
from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.hybrid.routing.tuning import BLINKS_PER_SCAN, MIN_BLINK_RATE, NEIGHBOURS
from dffs.search.jit.datatypes import Floats, Ints, Records
from dffs.search.jit.decorators import inline

TIE_BREAK_KM = 1e-7
"""Added for each row between two shipments in the order book, so that those at one site get different neighbours."""


class RoutingData(NamedTuple):
    """The part of routing's input that is not in `ProblemArrays`.

    In a re-plan the first trucks are *reserved*: each belongs to shipments that must stay together, and is opened for
    no others. The first of those are also *sealed*: they have started or are locked, so nothing about them may change.
    """

    neighbours: Ints  # [shipment, rank]: the shipment itself, then the others by rising distance
    demand: Floats  # [job, factory, pool]: machine hours needed without free stock; last, its part of the load rate
    earliest_finish_h: Floats  # [job, factory]: the hour at which it would be finished if it never waited for a machine
    required_truck: Ints  # [shipment]: the reserved truck that it must be on, or NONE
    started_h: Floats  # [sealed truck]: the hour at which it started, or NaN if it has not
    reserved_trucks: int  # how many trucks are reserved
    symmetric: bool  # whether every leg is as long as its way back
    has_time_costs: bool  # whether times can change what routes cost; if not, none are computed
    has_shared_vehicles: bool  # whether some type has a limited number of vehicles that make several trips
    blink_rate: float  # the chance that an insertion overlooks a better truck or position


def routing_data(
    problem: ProblemArrays, demand: Floats, earliest_finish_h: Floats, trucks: Ints, started_h: Floats
) -> RoutingData:
    """Complete the data. The arguments are as in `RoutingData`, where `trucks` is `required_truck`."""
    kinds = problem.truck_types
    can_be_late = problem.late_cost_per_h > 0 and np.isfinite(problem.shipments["due_h"]).any()
    return RoutingData(
        neighbours=_neighbour_lists(problem),
        demand=demand,
        earliest_finish_h=earliest_finish_h,
        required_truck=trucks,
        started_h=started_h,
        reserved_trucks=int(trucks.max()) + 1,
        symmetric=np.array_equal(problem.km, problem.km.T),
        has_time_costs=bool(can_be_late or kinds["cost_per_h"].any() or kinds["multi_trip"].any()),
        has_shared_vehicles=bool(kinds["multi_trip"].any()),
        blink_rate=max(MIN_BLINK_RATE, BLINKS_PER_SCAN / (len(problem.shipments) + 1)),
    )


def _neighbour_lists(problem: ProblemArrays) -> Ints:
    sites, count = problem.shipments["site"], len(problem.shipments)
    neighbours = np.empty((count, width := min(NEIGHBOURS, count)), np.int64)
    for shipment, site in enumerate(sites):
        km = problem.km[site, sites] + TIE_BREAK_KM * abs(np.arange(count) - shipment)
        km[shipment] = -1
        closest = np.argpartition(km, width - 1)[:width]
        neighbours[shipment] = closest[np.lexsort((closest, km[closest]))]
    return neighbours


@inline
def jobs_of(problem: ProblemArrays, shipment: int) -> range:
    return range(problem.shipments[shipment].first_job, problem.shipments[shipment].end_job)


@inline
def is_sealed(data: RoutingData, truck: int) -> bool:
    return truck < len(data.started_h)


@inline
def has_started(data: RoutingData, truck: int) -> bool:
    return is_sealed(data, truck) and not np.isnan(data.started_h[truck])


@inline
def fits(kind: Records, weight_kg: float, volume_m3: float) -> bool:
    return weight_kg <= kind.max_kg and volume_m3 <= kind.max_m3


@inline
def range_violation(kind: Records, km: float) -> float:
    """Return 0 for a trip within a truck type's range, and otherwise its length in ranges, which is above 1."""
    return km / kind.max_km if km > kind.max_km + SLACK / 2 else 0.0
