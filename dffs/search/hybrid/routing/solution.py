"""Routes packed small, to be kept, compared and given a timetable."""

from typing import NamedTuple

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.hybrid.routing.data import RoutingData
from dffs.search.hybrid.routing.evaluation import measure
from dffs.search.hybrid.routing.prices import Prices
from dffs.search.hybrid.routing.routes import Move, Routes, book, link
from dffs.search.hybrid.routing.timing import has_started, price_time
from dffs.search.jit.datatypes import NONE, Floats, Records, record
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import Random, below

# Each stop repeats its truck's type, whether it has started, and the start that it has or wants.
PACKED_STOP = record("shipment truck kind started", "wanted_h")
PACKED_JOB = record("factory pickup")
FIGURES = record("filled", "cost co2_kg lateness expediting value")

BEST, LAST, FIRST_RUNNER_UP = 0, 1, 2
"""A shortlist's places: the best routes at the particle's price, those where it stopped, and other promising ones."""


class RoutingSolution(NamedTuple):
    stops: Records  # PACKED_STOP, truck by truck in the order of delivery; a truck of NONE is a shipment without one
    jobs: Records  # PACKED_JOB [job]; pickup is its factory's position on the trip


class Shortlist(NamedTuple):
    """Where a turn of annealing leaves the drafts that deserve a timetable."""

    stops: Records  # [place, ...] as in RoutingSolution
    jobs: Records
    figures: Records  # FIGURES [place]; cost includes the expected lateness
    front: Floats  # [plan, (cost, CO2)], cheapest first: a draft that one of these dominates is not kept
    margin: float  # a draft counts as dominated only if it is dearer by this much


def unrouted_solution(problem: ProblemArrays) -> RoutingSolution:
    stops = np.zeros(len(problem.shipments), PACKED_STOP)
    stops["shipment"], stops["truck"] = np.arange(len(stops)), NONE
    return RoutingSolution(stops, np.zeros(len(problem.jobs), PACKED_JOB))


def new_shortlist(problem: ProblemArrays, places: int, front: Floats, margin: float) -> Shortlist:
    stops = np.empty((places, len(problem.shipments)), PACKED_STOP)
    jobs = np.empty((places, len(problem.jobs)), PACKED_JOB)
    return Shortlist(stops, jobs, np.zeros(places, FIGURES), front, margin)


@step
def unpack(
    problem: ProblemArrays, terms: RoutingData, prices: Prices, draft: RoutingSolution, routes: Routes, move: Move
) -> None:
    """Make the routes those of a draft."""
    for trip in routes.trips:
        trip.first = trip.last = NONE
        trip.size = trip.pickup_count = 0
    routes.load[:] = 0.0
    routes.fleet[:] = 0
    for packed in draft.stops:
        routes.stops[packed.shipment].truck = NONE
        if packed.truck != NONE:
            trip, cargo = routes.trips[packed.truck], problem.shipments[packed.shipment]
            trip.kind = packed.kind
            link(routes, packed.shipment, packed.truck, trip.last)
            for job in range(cargo.first_job, cargo.end_job):
                factory, position = draft.jobs[job].factory, draft.jobs[job].pickup
                routes.factory[job] = routes.pickups[packed.truck, position].factory = factory
                trip.pickup_count = max(trip.pickup_count, position + 1)
                book(terms, routes, job, 1.0)
    for truck in range(len(routes.trips)):
        measure(problem, terms, prices, routes, move, truck)
        if terms.has_time_costs:
            price_time(problem, terms, prices, routes, move.calls, truck)


@step
def pack(
    problem: ProblemArrays, terms: RoutingData, routes: Routes, shortlist: Shortlist, place: int, value: float
) -> None:
    count = truck = 0
    while count < len(routes.stops):
        shipment = routes.trips[truck].first
        while shipment != NONE:
            packed, count = shortlist.stops[place, count], count + 1
            packed.shipment, packed.truck, packed.kind = shipment, truck, routes.trips[truck].kind
            packed.started = has_started(terms, truck)
            packed.wanted_h = terms.started_h[truck] if packed.started else routes.trips[truck].wanted_h
            for job in range(problem.shipments[shipment].first_job, problem.shipments[shipment].end_job):
                position = 0
                while routes.pickups[truck, position].factory != routes.factory[job]:
                    position += 1
                shortlist.jobs[place, job].factory, shortlist.jobs[place, job].pickup = routes.factory[job], position
            shipment = routes.stops[shipment].next
        truck += 1
    totals, figures = routes.totals[0], shortlist.figures[place]
    figures.filled, figures.value, figures.expediting = 1, value, totals.expediting
    figures.cost, figures.co2_kg, figures.lateness = _expected_cost(totals), totals.co2_kg, totals.lateness


@inline
def _expected_cost(totals: Records) -> float:
    return totals.cost + totals.time_cost + totals.lateness


@inline
def place_for(routes: Routes, shortlist: Shortlist, value: float, random: Random) -> int:
    """Return the place on the shortlist that routes within all limits deserve, or NONE."""
    noise = 1e-10 * abs(value)
    if not shortlist.figures[BEST].filled or value < shortlist.figures[BEST].value - noise:
        return BEST
    totals = routes.totals[0]
    cost, co2_kg = _expected_cost(totals) * (1 + 1e-10), totals.co2_kg * (1 + 1e-10)
    cheaper, dearer = 0, len(shortlist.front)
    while cheaper < dearer:
        middle = (cheaper + dearer) // 2
        if shortlist.front[middle, 0] <= cost - shortlist.margin:
            cheaper = middle + 1
        else:
            dearer = middle
    if cheaper > 0 and shortlist.front[cheaper - 1, 1] <= co2_kg:
        return NONE
    place, worst = NONE, value
    for other in range(len(shortlist.figures)):
        figures = shortlist.figures[other]
        same = abs(figures.value - value) <= noise
        if figures.filled and (same or (figures.cost <= cost - shortlist.margin and figures.co2_kg <= co2_kg)):
            return NONE
        if other >= FIRST_RUNNER_UP:
            beaten = not figures.filled or (cost + shortlist.margin <= figures.cost and co2_kg <= figures.co2_kg)
            if beaten or figures.value > worst:
                place, worst = other, np.inf if beaten else figures.value
    if (
        shortlist.margin > 0 and worst < np.inf
    ):  # The values cannot be trusted to rank the runners-up, so each gets its day.
        return FIRST_RUNNER_UP + below(random, len(shortlist.figures) - FIRST_RUNNER_UP)
    return place
