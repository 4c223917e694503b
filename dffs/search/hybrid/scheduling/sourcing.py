"""Sending a job to another factory: its truck's pickups, and the balance."""

import numpy as np

from dffs.model import SLACK
from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.evaluation import load_std
from dffs.search.compiled_model.machines import FloorArrays
from dffs.search.compiled_model.trips import haulage
from dffs.search.hybrid.scheduling.state import Shop
from dffs.search.jit.datatypes import Ints
from dffs.search.jit.decorators import inline, step


@inline
def book(problem: ProblemArrays, floor: FloorArrays, shop: Shop, job: int, sign: int) -> None:
    """Add a job to its batch and to its factory's load, or with a sign of −1 take it off."""
    factory = shop.plan.factory[job]
    batch = shop.batches[shop.jobs[job].truck, factory]
    batch.jobs, batch.weight_kg = batch.jobs + sign, batch.weight_kg + sign * problem.jobs[job].weight_kg
    for stage in range(floor.hours.shape[2]):
        shop.factories[factory].busy_h += sign * floor.hours[job, factory, stage]


@inline
def imbalance_h(problem: ProblemArrays, shop: Shop) -> float:
    """Return roughly the work that must move for the load rates to be within their limit."""
    over, machine_h = load_std(problem.factories, shop.factories) - problem.max_load_std - SLACK / 2, 0.0
    for factory in problem.factories:
        machine_h += factory.machine_h / len(problem.factories)
    return max(over, 0.0) * machine_h


@step
def haul(problem: ProblemArrays, shop: Shop, truck: int) -> float:
    """Return the value of a truck's trip with its present pickups. Beyond its range, that is infinite."""
    load, trip, pickups = shop.loads[truck], shop.plan.trucks[truck], shop.plan.pickups[truck]
    km, kg_km, aboard_kg = load.km, load.kg_km, 0.0
    first_site = problem.shipments[shop.plan.stops[trip.first_stop]].site
    for position in range(trip.pickup_count):
        leg_km = problem.km[
            pickups[position], pickups[position + 1] if position + 1 < trip.pickup_count else first_site
        ]
        aboard_kg += shop.batches[truck, pickups[position]].weight_kg
        km, kg_km = km + leg_km, kg_km + leg_km * aboard_kg
    if problem.return_trip:
        km += problem.km[problem.shipments[shop.plan.stops[trip.end_stop - 1]].site, pickups[0]]
    kind = problem.truck_types[trip.kind]
    cost, co2_kg = haulage(kind, km, kg_km)
    return shop.weights[0].cost * cost + shop.weights[0].co2 * co2_kg if km <= kind.max_km + SLACK / 2 else np.inf


@inline
def _shift(pickups: Ints, origin: int, target: int) -> None:
    factory, way = pickups[origin], 1 if target > origin else -1
    for position in range(origin, target, way):
        pickups[position] = pickups[position + way]
    pickups[target] = factory


@inline
def _mend_pickups(problem: ProblemArrays, shop: Shop, truck: int, left: int, joined: int) -> None:
    """Drop a factory where the truck no longer loads, and call at a new one where that costs least."""
    load, trip, pickups = shop.loads[truck], shop.plan.trucks[truck], shop.plan.pickups[truck]
    if shop.batches[truck, left].jobs == 0:
        position = 0
        while pickups[position] != left:
            position += 1
        _shift(pickups, position, trip.pickup_count - 1)
        trip.pickup_count, load.remembered = trip.pickup_count - 1, 0
    if shop.batches[truck, joined].jobs == 1:
        pickups[trip.pickup_count], trip.pickup_count, load.remembered = joined, trip.pickup_count + 1, 0
        least, best = np.inf, trip.pickup_count - 1
        for position in range(trip.pickup_count - 1, -1, -1):
            _shift(pickups, min(position + 1, trip.pickup_count - 1), position)
            value = haul(problem, shop, truck)
            if value < least:
                least, best = value, position
        _shift(pickups, 0, best)


@step
def resource(problem: ProblemArrays, floor: FloorArrays, shop: Shop, job: int, factory: int) -> float:
    """Give a job to another factory, and return the value that this adds. It is infinite if that is not allowed."""
    truck, left = shop.jobs[job].truck, shop.plan.factory[job]
    old, new, weights = problem.making[job, left], problem.making[job, factory], shop.weights[0]
    load, trip, pickups = shop.loads[truck], shop.plan.trucks[truck], shop.plan.pickups[truck]
    number, base = shop.tallies[0].transfers, pickups[0]
    was, shop.tallies[0].transfers = shop.transfers[number], number + 1
    was.job, was.factory = job, left
    was.pickup_count, was.remembered, was.haulage = trip.pickup_count, load.remembered, load.haulage
    for position in range(len(pickups)):
        shop.former_pickups[number, position] = pickups[position]

    _rebook(problem, floor, shop, job, factory)
    _mend_pickups(problem, shop, truck, left, factory)
    load.haulage = haul(problem, shop, truck)
    rebased = problem.truck_types[trip.kind].multi_trip and pickups[0] != base  # A vehicle has one base.
    if rebased or max(new.cost, load.haulage, was.haulage) == np.inf:
        return np.inf
    return weights.cost * (new.cost - old.cost) + weights.co2 * (new.co2_kg - old.co2_kg) + load.haulage - was.haulage


@inline
def _rebook(problem: ProblemArrays, floor: FloorArrays, shop: Shop, job: int, factory: int) -> None:
    for sign in -1, 1:
        book(problem, floor, shop, job, sign)
        shop.plan.factory[job] = factory


@inline
def settle_sources(problem: ProblemArrays, floor: FloorArrays, shop: Shop, accepted: bool) -> None:
    """End a move. If it is not accepted, its jobs go back to their factories."""
    for number in range(0 if accepted else shop.tallies[0].transfers, 0, -1):
        was = shop.transfers[number - 1]
        truck = shop.jobs[was.job].truck
        _rebook(problem, floor, shop, was.job, was.factory)
        shop.plan.trucks[truck].pickup_count = was.pickup_count
        shop.loads[truck].remembered, shop.loads[truck].haulage = was.remembered, was.haulage
        for position in range(shop.former_pickups.shape[1]):
            shop.plan.pickups[truck, position] = shop.former_pickups[number - 1, position]
    shop.tallies[0].transfers = 0
