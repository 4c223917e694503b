"""The typical figures of a good plan, estimated before the search. Its temperatures and penalties are scaled by them.

A plain mean of the inputs would not do. Tables hold options that no good plan takes, such as a changeover of 9,999
minutes that means "never", and one of them would outweigh all the rest. So each figure here is a mean over what a plan
is likely to choose, and an option counts for less, or for nothing, the worse it is.
"""

from typing import NamedTuple

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.machines import FloorArrays
from dffs.search.jit.datatypes import Flags, Floats, Records

MAX_SLOWDOWN = 4.0
"""A factory that takes over so many times as long for a job as the quickest does is not expected to make it."""


class Typical(NamedTuple):
    """What a good plan is expected to use."""

    makes: Flags  # [job, factory]: whether the factory may make the job, and is not far slower at it than another
    stage_h: Floats  # [factory, stage]: the processing time of a mean job among those
    operation_h: float  # the processing time of a mean operation
    changeover_h: Floats  # [factory, stage]: the length of a changeover, where there is one
    changeover_per_job_h: Floats  # [factory, stage]: the same for each job, of which some need none
    storage_per_h: float  # the cost of storing a mean job, where it would be cheapest to make and carry
    fleet: Records  # TRUCK_TYPE: the types that would carry the order book for least
    fleet_share: Floats  # [type in `fleet`]: its share of the trips
    hop_km: float  # from a customer to one nearby
    haul_km: float  # from a customer to the nearest factory

    def per_truck(self, field: str) -> float:
        """Return the mean of a field of TRUCK_TYPE over the trips."""
        return float(self.fleet[field] @ self.fleet_share)

    def per_km(self, figure: str) -> float:
        """Return the "cost" or the "co2" of a km with half a load."""
        return float(_per_km(self.fleet, figure) @ self.fleet_share)


def typical_figures(problem: ProblemArrays, floor: FloorArrays) -> Typical:
    total_h = np.where(np.isfinite(problem.making["cost"]), floor.hours.sum(axis=2), np.inf)
    quickest_h = np.where(total_h > 0, total_h, np.inf).min(axis=1, keepdims=True)
    makes = np.isfinite(total_h) & (total_h <= MAX_SLOWDOWN * quickest_h)
    hours = floor.hours * makes[:, :, None]
    operation_h = float(hours[hours > 0].mean()) if hours.any() else 1.0
    stage_h = hours.sum(axis=0) / makes.sum(axis=0).clip(min=1)[:, None]

    sites = problem.shipments["site"]
    km = problem.km[: len(problem.factories), sites].T
    rank, haul_km = min(5, len(sites) - 1), float(km.min(axis=1).mean())
    hop_km = float(np.mean([np.partition(problem.km[site, sites], rank)[rank] for site in sites]))
    fleet, fleet_share = _cheapest_fleet(problem, haul_km)

    job_m3, trips = problem.jobs["made_m3"], _truckloads(problem, fleet) @ fleet_share
    carrying = _per_km(fleet, "cost") @ fleet_share * trips / len(job_m3) * km[problem.jobs["shipment"]]
    factory = np.where(makes, problem.making["cost"] + carrying, np.inf).argmin(axis=1)
    storage_per_h = float((job_m3 * problem.factories["storage_cost_per_m3_h"][factory]).mean())
    changeovers_h = _likely_changeovers_h(problem, floor, operation_h)
    return Typical(makes, stage_h, operation_h, *changeovers_h, storage_per_h, fleet, fleet_share, hop_km, haul_km)


def _likely_changeovers_h(problem: ProblemArrays, floor: FloorArrays, operation_h: float) -> tuple[Floats, Floats]:
    """Return `Typical.changeover_h` and `.changeover_per_job_h`.

    One product follows another as often as they are ordered, but a schedule avoids long changeovers. So a pair's
    weight falls exponentially with its changeover in mean operations, as in the ATCS dispatching rule.
    """
    shares = np.bincount(problem.jobs["product"], minlength=len(floor.group)) / len(problem.jobs)
    groups, repeats = (np.bincount(floor.group, each, floor.changeover_h.shape[2]) for each in (shares, shares**2))
    weights = (np.outer(groups, groups) - np.diag(repeats)).clip(min=0) * np.exp(-floor.changeover_h / operation_h)
    hours, changes = ((weights * each).sum(axis=(2, 3)) for each in (floor.changeover_h, floor.changeover_h > 0))
    return hours / np.where(changes > 0, changes, 1), hours / (weights.sum(axis=(2, 3)) + repeats.sum())


def _per_km(kinds: Records, figure: str) -> Floats:
    return kinds[f"{figure}_per_km"] + kinds[f"{figure}_per_kg_km"] * kinds["max_kg"] / 2


def _truckloads(problem: ProblemArrays, kinds: Records) -> Floats:
    """Return how many trips each type would need for the whole order book."""
    weight_kg, volume_m3 = problem.shipments["weight_kg"].sum(), problem.shipments["volume_m3"].sum()
    return np.maximum(weight_kg / kinds["max_kg"], volume_m3 / kinds["max_m3"]).clip(min=1)


def _cheapest_fleet(problem: ProblemArrays, haul_km: float) -> tuple[Records, Floats]:
    """Return the types that carry the order book if the cheapest for a load go first, and their shares of the trips."""
    kinds, needed = problem.truck_types, _truckloads(problem, problem.truck_types)
    per_km = _per_km(kinds, "cost") + kinds["cost_per_h"] / kinds["speed_kmh"]
    trips, left = np.zeros(len(kinds)), 1.0
    for kind in np.argsort(needed * (kinds["fixed_cost"] + per_km * haul_km), kind="stable"):
        share = left if kinds[kind]["multi_trip"] else min(kinds[kind]["count"] / needed[kind], left)
        trips[kind], left = share * needed[kind], left - share
    trips = trips if trips.any() else np.ones(len(kinds))
    return kinds[trips > 0], trips[trips > 0] / trips.sum()
