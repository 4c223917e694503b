"""Working out a truck's figures after its stops, pickups or type have changed."""

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.trips import haulage
from dffs.search.hybrid.routing.data import RoutingData
from dffs.search.hybrid.routing.prices import Prices, overrange
from dffs.search.hybrid.routing.routes import Move, Routes
from dffs.search.hybrid.routing.timing import time_stops
from dffs.search.jit.datatypes import NONE, Records
from dffs.search.jit.decorators import inline, step


@inline
def measure(problem: ProblemArrays, terms: RoutingData, prices: Prices, routes: Routes, move: Move, truck: int) -> None:
    """Bring a truck's figures, and the totals, up to date. The price of its time waits for `price_time`."""
    _measure(problem, routes, truck, prices.weights[0].max_load_m3)
    if terms.has_time_costs and routes.trips[truck].size > 0:
        time_stops(problem, terms, routes, move.calls, prices.weights[0].horizon_h, truck)


@step
def _measure(problem: ProblemArrays, routes: Routes, truck: int, max_load_m3: float) -> None:
    trip, totals = routes.trips[truck], routes.totals[0]
    _count(totals, trip, -1.0)
    trip.weight_kg = trip.volume_m3 = trip.km = trip.kg_km = trip.cost = trip.co2_kg = 0.0
    trip.overload = trip.overrange = 0.0
    if trip.size > 0:
        _measure_pickups(problem, routes, truck)
        _measure_deliveries(problem, routes, truck)
        if trip.size > 1 and trip.volume_m3 > max_load_m3:
            trip.overload = 1 - max_load_m3 / trip.volume_m3
        trip.overrange = overrange(problem.truck_types[trip.kind], trip.km)
    _count(totals, trip, 1.0)


@inline
def _count(totals: Records, trip: Records, sign: float) -> None:
    totals.cost += sign * trip.cost
    totals.co2_kg += sign * trip.co2_kg
    totals.overload += sign * trip.overload
    totals.overrange += sign * trip.overrange


@inline
def _measure_pickups(problem: ProblemArrays, routes: Routes, truck: int) -> None:
    trip, pickups = routes.trips[truck], routes.pickups[truck]
    for factory in range(len(pickups)):
        pickups[factory].carry_km = NONE
    km, there = 0.0, pickups[trip.pickup_count - 1].factory
    for position in range(trip.pickup_count - 1, -1, -1):
        here = pickups[position].factory
        km += problem.km[here, there]
        pickups[here].carry_km, there = km, here
    trip.pickup_km = km


@inline
def _measure_deliveries(problem: ProblemArrays, routes: Routes, truck: int) -> None:
    trip, pickups = routes.trips[truck], routes.pickups[truck]
    here, shipment = pickups[trip.pickup_count - 1].factory, trip.first
    km = kg_km = weight_kg = volume_m3 = cost = co2_kg = 0.0
    while shipment != NONE:
        stop, cargo = routes.stops[shipment], problem.shipments[shipment]
        km += problem.km[here, stop.site]
        stop.km, here = km, stop.site
        weight_kg += cargo.weight_kg
        volume_m3 += cargo.volume_m3
        for job in range(cargo.first_job, cargo.end_job):
            factory = routes.factory[job]
            cost, co2_kg = cost + problem.making[job, factory].cost, co2_kg + problem.making[job, factory].co2_kg
            kg_km += problem.jobs[job].weight_kg * (km + pickups[factory].carry_km)
        shipment = stop.next
    aboard_kg, shipment = weight_kg, trip.first
    while shipment != NONE:
        routes.stops[shipment].aboard_kg = aboard_kg
        aboard_kg -= problem.shipments[shipment].weight_kg
        shipment = routes.stops[shipment].next
    km += trip.pickup_km + (problem.km[here, pickups[0].factory] if problem.return_trip else 0.0)
    trip.km, trip.kg_km, trip.weight_kg, trip.volume_m3 = km, kg_km, weight_kg, volume_m3
    haulage_cost, haulage_co2_kg = haulage(problem.truck_types[trip.kind], km, kg_km)
    trip.cost, trip.co2_kg = cost + haulage_cost, co2_kg + haulage_co2_kg
