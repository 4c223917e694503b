"""Routes evaluated from scratch by the model's own costing, which shares no code with the routing search."""

from collections import Counter
from itertools import groupby
from typing import NamedTuple

import numpy as np

from dffs.model import SLACK, Delivery, Job, Operation, Truck
from dffs.model.trips import drive
from dffs.search.hybrid.routing.tuning import LOAD_PENALTY_DIVISOR, MAX_PRICE
from dffs.search.jit.datatypes import NONE

TIME_FIELDS = "work_h", "earliest_h", "latest_h", "cheapest_h", "wanted_h", "end_h", "busy_h", "late_h"


class FullEvaluation(NamedTuple):
    cost: float  # with hours and lateness, without expediting
    co2_kg: float
    objective: float
    penalty: float
    value: float  # the objective with the Lagrangian term and the penalty


def stops_of(routes, truck):
    stops, shipment = [], routes.trips["first"][truck]
    while shipment != NONE and len(stops) <= len(routes.stops):
        stops.append(int(shipment))
        shipment = routes.stops["next"][shipment]
    return stops


def pickups_of(routes, truck):
    return routes.pickups["factory"][truck, : routes.trips["pickup_count"][truck]].tolist()


def trucks_of(routes):
    return np.flatnonzero(routes.trips["size"]).tolist()


def jobs_in(case, shipments):
    return np.flatnonzero(np.isin(case.problem.jobs["shipment"], shipments)).tolist()


def _made_share(case, routes, job):
    return 1 - routes.from_stock[job] / case.model.lots[job].quantity


def _finish_h(case, routes, job):
    """Routing expects a job's wait to shrink in proportion to its stock."""
    finish_h, now_h = case.data.earliest_finish_h[job, routes.factory[job]], case.problem.now_h
    return float(finish_h - (1 - _made_share(case, routes, job)) * (finish_h - now_h))


def model_trip(case, routes, truck, start_h):
    """Drive a truck in the model, with each job finished at its earliest. Return the trip and its stops' hours late."""
    model, plant, stops, jobs = case.model, case.model.plant, stops_of(routes, truck), {}
    for job in jobs_in(case, stops):
        lot, factory = model.lots[job], routes.factory[job]
        finished = Operation(1, 0.0, _finish_h(case, routes, job))
        jobs[lot.job] = Job(lot.job, lot.order, lot.product, lot.quantity, plant.factories[factory].id, (finished,))
    shipments = [model.shipments[shipment] for shipment in stops]
    deliveries = tuple(Delivery(shipment.order, tuple(lot.job for lot in shipment.lots)) for shipment in shipments)
    pickups = tuple(plant.factories[factory].id for factory in pickups_of(routes, truck))
    kind = plant.truck_types[routes.trips["kind"][truck]]
    trip = drive(model, Truck(kind.id, pickups, deliveries, float(start_h)), jobs)
    served_h = {o: h for s in trip.stops if s.kind == "delivery" for o, h in zip(s.orders, s.served_h, strict=True)}
    due_h = case.problem.shipments["due_h"]
    return trip, {stop: max(served_h[model.shipments[stop].order] - due_h[stop], 0.0) for stop in stops}


def full_evaluation(case, routes):
    """Evaluate the decisions in some routes: their trucks, stops, pickups, factories and starts."""
    plant, weights, limits = case.model.plant, case.prices.weights[0], case.prices.limits
    hard_price = MAX_PRICE * weights["scale"]
    cost = co2_kg = expediting = load_penalty = penalty = 0.0
    load = np.zeros_like(routes.load)
    for truck in trucks_of(routes):
        stored, stops, work_h = routes.trips[truck], stops_of(routes, truck), 0.0
        made_m3 = 0.0
        kind = plant.truck_types[stored["kind"]]
        for job in jobs_in(case, stops):
            lot, factory = case.model.lots[job], plant.factories[routes.factory[job]]
            unit_cost, unit_co2_kg = plant.unit_figures(factory.id, lot.product)
            cost, co2_kg = cost + lot.quantity * unit_cost, co2_kg + lot.quantity * unit_co2_kg
            made = lot.quantity - int(routes.from_stock[job])
            work_h += sum(plant.work_h(factory.id, lot.product, made))
            made_m3 += made * plant.product[lot.product].volume_m3
            load[routes.factory[job]] += _made_share(case, routes, job) * case.data.demand[job, routes.factory[job]]
        chooses_start = weights["expediting_rate"] * work_h > 0 or kind.cost_per_h > 0
        start_h = stored["cheapest_h" if chooses_start else "earliest_h"]
        trip, late_h = model_trip(case, routes, truck, start_h)
        cost, co2_kg = cost + trip.cost + plant.settings.late_cost_per_h * sum(late_h.values()), co2_kg + trip.co2_kg
        expediting += weights["expediting_rate"] * work_h * max(weights["horizon_h"] - start_h, 0)
        if len(stops) > 1 and made_m3:
            load_penalty += hard_price / LOAD_PENALTY_DIVISOR * max(1 - weights["max_load_m3"] / made_m3, 0)
        if kind.max_km is not None and trip.km > kind.max_km:
            penalty += hard_price * trip.km / kind.max_km
    for number, trips in Counter(routes.trips["kind"][trucks_of(routes)].tolist()).items():
        kind = plant.truck_types[number]
        if kind.count is not None and kind.turnaround_h is None:
            penalty += case.prices.rates["penalty"][number] * max(trips - kind.count, 0)
    imbalance = np.std(load[case.problem.factories["machine_h"] > 0, -1]) - plant.settings.max_load_std - SLACK / 10
    excess_h = np.append(load[:, :-1].ravel() - limits["capacity_h"][:-1], imbalance * weights["machine_h"])
    penalty += limits["penalty"] @ excess_h.clip(min=0)
    objective = weights["cost"] * (cost + expediting) + weights["co2"] * co2_kg + load_penalty
    return FullEvaluation(cost, co2_kg, objective, penalty, objective + limits["multiplier"] @ excess_h + penalty)


def assert_valid(case, routes):
    """Check that every shipment is on one truck, and that the model's rules and a re-plan's commitments are kept."""
    plant, cargo, required = case.model.plant, case.problem.shipments, case.data.required_truck
    assert sorted(s for truck in trucks_of(routes) for s in stops_of(routes, truck)) == list(range(len(cargo)))
    assert np.isfinite(case.problem.making["cost"][np.arange(len(routes.factory)), routes.factory]).all()
    assert ((required == NONE) | (required == routes.stops["truck"])).all()
    supplied, taken = Counter(), Counter()
    for lot, factory, from_stock in zip(case.model.lots, routes.factory, routes.from_stock.tolist(), strict=True):
        name = plant.factories[factory].id
        assert from_stock == lot.quantity or (name in lot.factories and 0 <= from_stock < lot.quantity)
        supplied[name, lot.product] += lot.quantity
        taken[name, lot.product] += from_stock
    assert +taken == supplied & case.model.free_stock
    for truck in trucks_of(routes):
        kind = plant.truck_types[routes.trips["kind"][truck]]
        assert kind.factory in (None, plant.factories[pickups_of(routes, truck)[0]].id)
        assert all(case.model.orders[order].admits(kind.id) for order in cargo["order"][stops_of(routes, truck)])
        stops, trip = stops_of(routes, truck), routes.trips[truck]
        assert (trip["size"], trip["last"]) == (len(stops), stops[-1])
        assert routes.stops["previous"][stops].tolist() == [NONE, *stops[:-1]]
        assert plant.fits(
            plant.truck_types[trip["kind"]], cargo["weight_kg"][stops].sum(), cargo["volume_m3"][stops].sum()
        )
        assert sorted(pickups_of(routes, truck)) == sorted(set(routes.factory[jobs_in(case, stops)]))
        visits = [site for site, _ in groupby(cargo["site"][stops])]
        assert len(visits) == len(set(visits))
        if truck < len(case.data.started_h):
            sealed = case.solution.stops[case.solution.stops["truck"] == truck]
            assert (stops, trip["kind"]) == (sealed["shipment"].tolist(), sealed["kind"][0])


def state_of(case, routes):
    """Return every stored figure that has a meaning, in one list. An unused truck's are left-overs, and have none."""
    trucks = trucks_of(routes)
    fields = [name for name in routes.trips.dtype.names if case.data.has_time_costs or name not in TIME_FIELDS]
    rows = [trucks, *routes.trips[trucks][fields].tolist(), *routes.stops.tolist(), *routes.totals.tolist()]
    rows += [*routes.load.tolist(), routes.factory.tolist(), routes.trips_by_kind.tolist()]
    rows += [routes.from_stock.tolist(), *routes.stock.ravel().tolist()]
    rows += [pickups_of(routes, truck) + routes.pickups["carry_km"][truck].tolist() for truck in trucks]
    if case.data.has_time_costs:
        rows += routes.times[[*range(len(routes.stops)), *(len(routes.stops) + truck for truck in trucks)]].tolist()
    return [figure for row in rows for figure in row]
