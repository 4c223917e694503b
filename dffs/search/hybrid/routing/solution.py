"""Routes in the compact form in which they are kept, passed between particles and given to scheduling.

Scheduling is too slow to follow every move, so annealing keeps a *shortlist* of the solutions that deserve it. That is
a small archive: the best solution by the particle's own objective, and others that no known plan dominates.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.hybrid.routing.data import RoutingData, has_started, jobs_of
from dffs.search.hybrid.routing.evaluation import choose_start, update_trip
from dffs.search.hybrid.routing.prices import Prices, expected_cost
from dffs.search.hybrid.routing.routes import Move, Routes, assign_job, insert_stop, pickup_position
from dffs.search.jit.datatypes import NONE, Floats, Records, record
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import Random, below

PACKED_STOP = record("shipment truck kind started", "wanted_h")
"""One shipment's stop. The last three fields describe its trip, and are repeated at each of the trip's stops.

shipment, truck: the shipment, and the truck that carries it or NONE
kind: the truck's type
started: 1 if the trip started before the hour of a re-plan
wanted_h: the hour at which it started, or at which routing would like it to
"""
PACKED_JOB = record("factory pickup from_stock")
"""The factory that serves a job, its position among the truck's pickups, and the units from its stock."""
FIGURES = record("filled", "cost co2_kg lateness expediting value")
"""What routing expects of a shortlisted solution.

filled: 1 if this slot of the shortlist holds a solution
cost, co2_kg: the plan's expected cost, with lateness but without storage and changeovers, and its CO2
lateness, expediting: the expected cost of being late, and what its early starts were charged
value: its objective value; in the LAST slot that includes the Lagrangian term and the penalties
"""

BEST, LAST, FIRST_RUNNER_UP = 0, 1, 2
"""The slots of a shortlist: the best feasible solution, the one at which annealing stopped, and the runners-up."""
TOLERANCE = 1e-10
"""Figures that differ by less than this share are equal but for rounding."""


class RoutingSolution(NamedTuple):
    """Every truck's type, pickups and stops, and every job's factory and stock. Some shipments may be unrouted."""

    stops: Records  # PACKED_STOP, truck by truck in the order of delivery
    jobs: Records  # PACKED_JOB [job]


class Shortlist(NamedTuple):
    """Where one run of annealing leaves the solutions that deserve to be scheduled."""

    stops: Records  # PACKED_STOP [slot, stop]
    jobs: Records  # PACKED_JOB [slot, job]
    figures: Records  # FIGURES [slot]
    front: Floats  # [plan, (cost, CO2 in kg)]: the Pareto front so far, cheapest first
    margin: float  # a solution is dominated only if it is dearer by this much, which allows for costs unseen here


def packed_stops(problem: ProblemArrays, routed: Sequence[tuple[int, int, int]]) -> Records:
    """Return the stops of a solution from its (shipment, truck, kind) rows. The other shipments follow, unrouted."""
    unrouted = sorted(set(range(len(problem.shipments))) - {shipment for shipment, _, _ in routed})
    return np.array([(*row, 0, 0.0) for row in (*routed, *((shipment, NONE, 0) for shipment in unrouted))], PACKED_STOP)


def unrouted_solution(problem: ProblemArrays) -> RoutingSolution:
    return RoutingSolution(packed_stops(problem, []), np.zeros(len(problem.jobs), PACKED_JOB))


def new_shortlist(problem: ProblemArrays, slots: int, front: Floats, margin: float) -> Shortlist:
    stops = np.empty((slots, len(problem.shipments)), PACKED_STOP)
    return Shortlist(stops, np.empty((slots, len(problem.jobs)), PACKED_JOB), np.zeros(slots, FIGURES), front, margin)


@step
def unpack(
    problem: ProblemArrays, data: RoutingData, prices: Prices, solution: RoutingSolution, routes: Routes, move: Move
) -> None:
    """Overwrite the routes with a solution, and evaluate every trip."""
    for trip in routes.trips:
        trip.first = trip.last = NONE
        trip.size = trip.pickup_count = 0
    routes.load[:] = 0.0
    routes.trips_by_kind[:] = 0
    for job in range(len(problem.jobs) if problem.has_stock else 0):
        routes.from_stock[job], product = 0, problem.jobs[job].product
        for factory in range(len(problem.factories)):
            stock = routes.stock[factory, product]
            stock.unallotted = stock.surplus = problem.stock[factory, product].units
    for stop in solution.stops:
        routes.stops[stop.shipment].truck = NONE
        if stop.truck != NONE:
            trip = routes.trips[stop.truck]
            trip.kind = stop.kind
            insert_stop(routes, stop.shipment, stop.truck, trip.last)
            for job in jobs_of(problem, stop.shipment):
                factory, position = solution.jobs[job].factory, solution.jobs[job].pickup
                routes.pickups[stop.truck, position].factory = factory
                trip.pickup_count = max(trip.pickup_count, position + 1)
                assign_job(problem, data, routes, job, factory, solution.jobs[job].from_stock)
    for truck in range(len(routes.trips)):
        update_trip(problem, data, prices, routes, move, truck)
        if data.has_time_costs:
            choose_start(problem, data, prices, routes, move.calls, truck)


@step
def pack(
    problem: ProblemArrays, data: RoutingData, routes: Routes, shortlist: Shortlist, slot: int, value: float
) -> None:
    """Write routes, in which every shipment has a truck, to a slot of the shortlist."""
    count = truck = 0
    while count < len(routes.stops):
        shipment = routes.trips[truck].first
        while shipment != NONE:
            stop, count = shortlist.stops[slot, count], count + 1
            stop.shipment, stop.truck, stop.kind = shipment, truck, routes.trips[truck].kind
            stop.started = has_started(data, truck)
            stop.wanted_h = data.started_h[truck] if stop.started else routes.trips[truck].wanted_h
            for job in jobs_of(problem, shipment):
                packed = shortlist.jobs[slot, job]
                packed.factory, packed.pickup = routes.factory[job], pickup_position(routes, truck, job)
                packed.from_stock = routes.from_stock[job]
            shipment = routes.stops[shipment].next
        truck += 1
    totals, figures = routes.totals[0], shortlist.figures[slot]
    figures.filled, figures.value, figures.expediting = 1, value, totals.expediting
    figures.cost, figures.co2_kg, figures.lateness = expected_cost(totals), totals.co2_kg, totals.lateness


@inline
def shortlist_slot(routes: Routes, shortlist: Shortlist, value: float, random: Random) -> int:
    """Return the slot that feasible routes of this objective value deserve, or NONE.

    Routes that are not the best yet must be new, and dominated neither by the front nor by the shortlist. They then
    take an empty slot or that of a runner-up that they dominate, or else replace the worst runner-up if they beat it.
    """
    rounding = TOLERANCE * abs(value)
    if not shortlist.figures[BEST].filled or value < shortlist.figures[BEST].value - rounding:
        return BEST
    cost, co2_kg = expected_cost(routes.totals[0]) * (1 + TOLERANCE), routes.totals[0].co2_kg * (1 + TOLERANCE)
    cheaper, dearer = 0, len(shortlist.front)
    while cheaper < dearer:  # Bisection finds the greenest plan on the front that is cheaper than these routes.
        middle = (cheaper + dearer) // 2
        if shortlist.front[middle, 0] <= cost - shortlist.margin:
            cheaper = middle + 1
        else:
            dearer = middle
    if cheaper > 0 and shortlist.front[cheaper - 1, 1] <= co2_kg:
        return NONE
    slot, worst = NONE, value
    for other, figures in enumerate(shortlist.figures):
        same = abs(figures.value - value) <= rounding
        if figures.filled and (same or (figures.cost <= cost - shortlist.margin and figures.co2_kg <= co2_kg)):
            return NONE
        if other >= FIRST_RUNNER_UP:
            free = not figures.filled or (cost + shortlist.margin <= figures.cost and co2_kg <= figures.co2_kg)
            if free or figures.value > worst:
                slot, worst = other, np.inf if free else figures.value
    if shortlist.margin > 0 and worst < np.inf:
        # Unseen costs matter here, so values cannot rank the runners-up, and one is replaced at random.
        return FIRST_RUNNER_UP + below(random, len(shortlist.figures) - FIRST_RUNNER_UP)
    return slot
