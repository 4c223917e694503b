"""The objective that routes are searched by: weighted cost and CO2, a Lagrangian term and penalties.

The capacity of each pool of machines and the balance of the factories' loads are relaxed in two ways at once. A
Lagrange multiplier, or shadow price, is charged on every hour of a pool that is nearly full, so that its hours go to
the jobs that gain most by them. A penalty is charged only on the excess, as it is on trucks beyond the fleet. Both
rise while their constraint binds and fall while it does not. The search therefore crosses into infeasible routes and
back, which the literature calls strategic oscillation with adaptive penalties.
"""

from typing import NamedTuple

import numpy as np

from dffs.model import SLACK
from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.stock import is_stock_only, made_share
from dffs.search.hybrid.routing import tuning
from dffs.search.hybrid.routing.data import RoutingData, jobs_of, range_violation
from dffs.search.hybrid.routing.routes import Move, Routes
from dffs.search.jit.datatypes import NONE, Records, record
from dffs.search.jit.decorators import inline, step

WEIGHTS = record(real="cost co2 scale machine_h expediting_rate horizon_h storage_surcharge max_load_m3")
"""The weights of the objective, and what routing assumes about production. The swarm learns and sets the last four.

cost, co2: the value of one unit of money and of one kg of CO2
scale: the value of a typical routing decision
machine_h: the open machine hours of a mean factory, which turn a load rate into hours
expediting_rate: the cost of starting a trip one hour before the horizon, for each machine hour of work aboard
horizon_h: the hour at which production is expected to end
storage_surcharge: the extra cost of a m³ that waits an hour for its vehicle after that, where warehouses are tight
max_load_m3: the largest cargo that the warehouses are thought able to gather for one truck
"""
RATE = record("max_trips", "fixed per_km per_kg_km penalty")
"""A truck type's cost and CO2, weighted into one value, by which operators compare their choices.

max_trips, penalty: how many trips of this type are free of penalty, and the value charged for each one more
fixed: the value of making a trip at all
per_km: the value of driving a km empty, with the time that this is expected to take
per_kg_km: the value of carrying a kg for a km
"""
LIMIT = record("factory pool", "capacity_h binding_margin_h multiplier penalty")
"""One relaxed constraint: the capacity of a pool of machines, or the balance, which uses only the last three fields.

factory, pool: its entry in `Routes.load`
capacity_h: the machine hours that a schedule is expected to have room for
binding_margin_h: the constraint counts as binding when fewer hours than this are spare
multiplier: the value charged for each hour used
penalty: the value charged for each hour of excess
"""


class Prices(NamedTuple):
    """One particle's objective. It lasts from one generation to the next, so its prices go on adapting."""

    weights: Records  # WEIGHTS [1]
    rates: Records  # RATE [truck type]
    limits: Records  # LIMIT: each factory's pools, and last the balance


def new_prices(problem: ProblemArrays, data: RoutingData, scale: float) -> Prices:
    """Return prices with their first penalties. The weights and the estimates of production are still to be set."""
    kinds, pools = problem.truck_types, np.indices(data.demand[0, :, :-1].shape).reshape(2, -1)
    weights, rates, limits = np.zeros(1, WEIGHTS), np.zeros(len(kinds), RATE), np.zeros(pools.shape[1] + 1, LIMIT)
    limits["factory"][:-1], limits["pool"][:-1] = pools
    weights["scale"] = limits["penalty"] = scale
    weights["machine_h"] = problem.factories["machine_h"].mean()
    rates["penalty"] = np.where(kinds["multi_trip"], tuning.RATIONING_PENALTY * scale, scale)
    rates["max_trips"] = np.where(kinds["multi_trip"], len(problem.shipments), kinds["count"])
    return Prices(weights, rates, limits)


def set_weights(problem: ProblemArrays, prices: Prices, cost_weight: float, co2_weight: float) -> None:
    """Set the weights of cost and CO2, and the truck types' rates that follow from them."""
    kinds = problem.truck_types
    prices.weights["cost"], prices.weights["co2"] = cost_weight, co2_weight
    prices.rates["fixed"] = cost_weight * kinds["fixed_cost"]
    breaks, rests = (  # These are hours of standing for each hour of driving.
        np.where(np.isfinite(kinds[f"{pause}_after_h"]), kinds[f"{pause}_h"], 0) / kinds[f"{pause}_after_h"]
        for pause in ("break", "rest")
    )
    hours_per_km = (1 + breaks + tuning.ROAD_REST_SHARE * rests) / kinds["speed_kmh"]
    cost_per_km = kinds["cost_per_km"] + kinds["cost_per_h"] * hours_per_km
    prices.rates["per_km"] = cost_weight * cost_per_km + co2_weight * kinds["co2_per_km"]
    prices.rates["per_kg_km"] = cost_weight * kinds["cost_per_kg_km"] + co2_weight * kinds["co2_per_kg_km"]


@inline
def expected_cost(totals: Records) -> float:
    """Return what the plan is expected to cost. Expediting only steers the search, so it is no part of that."""
    return totals.cost + totals.time_cost + totals.lateness


@inline
def objective_value(prices: Prices, routes: Routes) -> float:
    """Return the routes' weighted cost and CO2, with the fixed penalty on large loads but without adaptive terms."""
    totals, weights = routes.totals[0], prices.weights[0]
    load_penalty = totals.load_violation / tuning.LOAD_PENALTY_DIVISOR * tuning.MAX_PRICE * weights.scale
    return weights.cost * (expected_cost(totals) + totals.expediting) + weights.co2 * totals.co2_kg + load_penalty


@inline
def _load_rate_spread(problem: ProblemArrays, routes: Routes) -> tuple[float, float]:
    """Return the mean and the standard deviation of the load rates of the factories that are ever open."""
    total = squares = count = 0.0
    for factory in range(len(routes.load)):
        total += routes.load[factory, -1]
        squares += routes.load[factory, -1] ** 2
        count += problem.factories[factory].machine_h > 0
    mean = total / max(count, 1.0)
    return mean, np.sqrt(max(squares / max(count, 1.0) - mean**2, 0.0))


@inline
def _excess_h(problem: ProblemArrays, prices: Prices, routes: Routes, number: int) -> float:
    """Return the hours by which a limit is passed, negative if it is not. For the balance, about those to be moved."""
    if number == len(prices.limits) - 1:
        return (_load_rate_spread(problem, routes)[1] - problem.max_load_std - SLACK / 10) * prices.weights[0].machine_h
    limit = prices.limits[number]
    return routes.load[limit.factory, limit.pool] - limit.capacity_h


@step
def constraint_terms(problem: ProblemArrays, prices: Prices, routes: Routes) -> tuple[float, float]:
    """Return the Lagrangian term and the penalty. The penalty is zero if the routes meet every constraint."""
    lagrangian = penalty = 0.0
    for number in range(len(prices.limits)):
        excess_h = _excess_h(problem, prices, routes, number)
        lagrangian += prices.limits[number].multiplier * excess_h
        penalty += prices.limits[number].penalty * max(excess_h, 0.0)
    for kind in range(len(prices.rates)):
        if not problem.truck_types[kind].multi_trip:
            penalty += prices.rates[kind].penalty * max(routes.trips_by_kind[kind] - prices.rates[kind].max_trips, 0)
    if routes.totals[0].range_violation > 0.5:  # A real violation is above 1. Less is the running sum's rounding.
        penalty += tuning.MAX_PRICE * prices.weights[0].scale * routes.totals[0].range_violation
    return lagrangian, penalty


@inline
def _adapted(penalty: float, violated: bool, least: float, most: float) -> float:
    return min(penalty * tuning.PENALTY_INCREASE, most) if violated else max(penalty * tuning.PENALTY_DECREASE, least)


@step
def adapt_prices(problem: ProblemArrays, prices: Prices, routes: Routes) -> None:
    """Raise the penalties of violated constraints and the multipliers of binding ones, and lower the others."""
    least, most = tuning.MIN_PRICE * prices.weights[0].scale, tuning.MAX_PRICE * prices.weights[0].scale
    for number in range(len(prices.limits)):
        limit, excess_h = prices.limits[number], _excess_h(problem, prices, routes, number)
        limit.penalty = _adapted(limit.penalty, excess_h > 0, least, most)
        if excess_h > -limit.binding_margin_h:
            limit.multiplier = min(limit.multiplier * tuning.MULTIPLIER_STEP + least, most)
        else:
            limit.multiplier /= tuning.MULTIPLIER_STEP
    for kind, rate in enumerate(prices.rates):
        if not problem.truck_types[kind].multi_trip:
            rate.penalty = _adapted(rate.penalty, routes.trips_by_kind[kind] > rate.max_trips, least, most)


@inline
def price_loads(problem: ProblemArrays, prices: Prices, routes: Routes, move: Move, noise: float) -> None:
    """Set `move.load_price` to the multipliers times `noise`. The balance is linearised about the present loads."""
    mean, std = _load_rate_spread(problem, routes)
    balance = prices.limits[-1].multiplier + (prices.limits[-1].penalty if std > problem.max_load_std else 0.0)
    slope = noise * balance * prices.weights[0].machine_h / (len(routes.load) * std + 1e-9)
    for limit in prices.limits[:-1]:
        move.load_price[limit.factory, limit.pool] = noise * limit.multiplier
        move.load_price[limit.factory, -1] = slope * (routes.load[limit.factory, -1] - mean)


@inline
def price_jobs(
    problem: ProblemArrays, data: RoutingData, prices: Prices, routes: Routes, move: Move, shipment: int
) -> None:
    """Set `move.job_price` for a shipment's jobs: their weighted cost and CO2, and the price of the load they add."""
    for job in jobs_of(problem, shipment):
        for factory in range(len(problem.factories)):
            making = problem.making[job, factory]
            price = prices.weights[0].cost * making.cost + prices.weights[0].co2 * making.co2_kg
            for pool in range(move.load_price.shape[1]):
                price += move.load_price[factory, pool] * data.demand[job, factory, pool]
            move.job_price[job, factory] = price
    if problem.has_stock:
        _price_stock(problem, data, routes, move, shipment)


@step
def _price_stock(problem: ProblemArrays, data: RoutingData, routes: Routes, move: Move, shipment: int) -> None:
    """Set `move.added_share` for a shipment's jobs, and take the load that stock spares off their prices.

    Only a surplus of stock spares any, since other stock would go to the factory's other jobs. The price is infinite at
    a factory that cannot make a job, and whose surplus does not cover it.
    """
    for job in jobs_of(problem, shipment):
        item = problem.jobs[job]
        for factory in range(len(problem.factories)):
            is_there = routes.factory[job] == factory and routes.stops[shipment].truck != NONE
            surplus = routes.stock[factory, item.product].surplus + item.units * is_there
            move.added_share[job, factory] = share = made_share(problem, job, min(max(surplus, 0), item.units))
            for pool in range(move.load_price.shape[1] if share < 1 else 0):
                spared = (1 - share) * data.demand[job, factory, pool]
                move.job_price[job, factory] -= move.load_price[factory, pool] * spared
            if share > 0 and is_stock_only(problem, job, factory):
                move.job_price[job, factory] = np.inf


@inline
def trip_km(problem: ProblemArrays, routes: Routes, truck: int, kind: int) -> float:
    """Return the length of a truck's present route with this type, which may or may not drive back."""
    trip, returns = routes.trips[truck], problem.truck_types[kind].returns
    if returns == trip.returns:
        return trip.km
    back_km = problem.km[routes.stops[trip.last].site, routes.pickups[truck, 0].factory]
    return trip.km + (back_km if returns else -back_km)


@inline
def trip_value(problem: ProblemArrays, prices: Prices, routes: Routes, truck: int, kind: int) -> float:
    """Return the value of driving a truck's present route with this type, with its penalties for fleet and range."""
    trip, rate, km = routes.trips[truck], prices.rates[kind], trip_km(problem, routes, truck, kind)
    others = routes.trips_by_kind[kind] - (trip.size > 0 and trip.kind == kind)
    penalty = (rate.penalty if others >= rate.max_trips else 0.0) + range_penalty(problem, prices, kind, km)
    return rate.fixed + rate.per_km * km + rate.per_kg_km * trip.kg_km + penalty


@inline
def range_penalty(problem: ProblemArrays, prices: Prices, kind: int, km: float) -> float:
    return tuning.MAX_PRICE * prices.weights[0].scale * range_violation(problem.truck_types[kind], km)
