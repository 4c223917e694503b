"""How a particle values routes: cost and CO2 blended by its carbon price, and shadow prices on the limits.

Routing sees production only as hours of each pool of machines. Every hour of a pool that is nearly full is charged its
shadow price, so that the hours go to the jobs that gain most by them. A limit may also be passed, for a fine. Both
rise while the limit binds and fall while it does not, so the search travels along a limit instead of stopping at it.
"""

from typing import NamedTuple

import numpy as np

from dffs.model import SLACK
from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.hybrid.routing.data import RoutingData
from dffs.search.hybrid.routing.routes import Move, Routes
from dffs.search.jit.datatypes import Records, record
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import Random, uniform

RISE, FALL = 1.08, 0.98
"""Steps of a fine. They balance when its limit is kept four fifths of the time."""
SHADOW_STEP = 1.03
LOWEST, HIGHEST = 1e-3, 1e3
"""Bounds of a price, as multiples of the scale."""
REST_SHARE = 0.5
"""The share of its rests that a trip is expected to take on the road, rather than while it waits anyway."""
SCARCE_CHANCE, SCARCE_FINE = 0.7, 30.0
"""How often a move takes shared vehicles that are all in use to have time for no more trips, and its fine for one."""

# A truck type's blended rates, and the fine for each trip beyond the most. per_km includes the hours that a km takes.
RATE = record("most", "fixed per_km per_kg_km fine")
# scale is the value of a typical routing decision, and machine_h a mean factory's. `Allowances` explains the rest.
WEIGHTS = record(real="cost co2 scale machine_h expediting_rate horizon_h storage_surcharge max_load_m3")
# hours is what a timetable is expected to have room for; within binding_margin_h of that, the limit counts as binding.
LIMIT = record("factory pool", "capacity_h binding_margin_h shadow fine")


class Prices(NamedTuple):
    weights: Records  # WEIGHTS [1]
    rates: Records  # RATE [truck type]
    limits: Records  # LIMIT: each factory's pools, and last the balance


def new_prices(problem: ProblemArrays, terms: RoutingData, scale: float) -> Prices:
    weights, rates = np.zeros(1, WEIGHTS), np.zeros(len(problem.truck_types), RATE)
    pools = np.indices(terms.demand[0, :, :-1].shape).reshape(2, -1)
    limits = np.zeros(pools.shape[1] + 1, LIMIT)
    limits["factory"][:-1], limits["pool"][:-1] = pools
    weights["scale"] = limits["fine"] = scale
    weights["machine_h"] = problem.factories["machine_h"].mean()
    kinds = problem.truck_types
    rates["fine"] = np.where(kinds["multi_trip"], SCARCE_FINE * scale, scale)
    rates["most"] = np.where(kinds["multi_trip"], len(problem.shipments), kinds["count"])
    return Prices(weights, rates, limits)


def set_weights(problem: ProblemArrays, prices: Prices, cost_weight: float, co2_weight: float) -> None:
    kinds = problem.truck_types
    prices.weights["cost"], prices.weights["co2"] = cost_weight, co2_weight
    prices.rates["fixed"] = cost_weight * kinds["fixed_cost"]
    breaks, rests = (
        np.where(np.isfinite(kinds[f"{pause}_after_h"]), kinds[f"{pause}_h"], 0) / kinds[f"{pause}_after_h"]
        for pause in ("break", "rest")
    )
    hours_per_km = (1 + breaks + REST_SHARE * rests) / kinds["speed_kmh"]
    prices.rates["per_km"] = (
        cost_weight * (kinds["cost_per_km"] + kinds["cost_per_h"] * hours_per_km) + co2_weight * kinds["co2_per_km"]
    )
    prices.rates["per_kg_km"] = cost_weight * kinds["cost_per_kg_km"] + co2_weight * kinds["co2_per_kg_km"]


@inline
def blended(prices: Prices, routes: Routes) -> float:
    """Return the routes' value without the shadow prices."""
    totals, weights = routes.totals[0], prices.weights[0]
    value = (
        weights.cost * (totals.cost + totals.time_cost + totals.lateness + totals.expediting)
        + weights.co2 * totals.co2_kg
    )
    return value + totals.overload / 10 * HIGHEST * weights.scale


@inline
def _load_spread(problem: ProblemArrays, routes: Routes) -> tuple[float, float]:
    """Return the mean and the standard deviation of the factories' load rates."""
    total = squares = count = 0.0
    for factory in range(len(routes.load)):
        total += routes.load[factory, -1]
        squares += routes.load[factory, -1] ** 2
        count += problem.factories[factory].machine_h > 0
    mean = total / max(count, 1.0)
    return mean, np.sqrt(max(squares / max(count, 1.0) - mean**2, 0.0))


@inline
def _over_h(problem: ProblemArrays, prices: Prices, routes: Routes, number: int) -> float:
    """Return the hours by which a limit is passed. For the balance, that is roughly the work that must move."""
    if number == len(prices.limits) - 1:
        return (_load_spread(problem, routes)[1] - problem.max_load_std - SLACK / 10) * prices.weights[0].machine_h
    limit = prices.limits[number]
    return routes.load[limit.factory, limit.pool] - limit.capacity_h


@step
def charges(problem: ProblemArrays, prices: Prices, routes: Routes) -> tuple[float, float]:
    """Return the shadow price of the hours used, and the fines, which are zero if the routes keep every limit."""
    rent = fines = 0.0
    for number in range(len(prices.limits)):
        over_h = _over_h(problem, prices, routes, number)
        rent += prices.limits[number].shadow * over_h
        fines += prices.limits[number].fine * max(over_h, 0.0)
    for kind in range(len(routes.fleet)):
        if not problem.truck_types[kind].multi_trip:
            fines += prices.rates[kind].fine * max(routes.fleet[kind] - prices.rates[kind].most, 0)
    if routes.totals[0].overrange > 0.5:
        fines += HIGHEST * prices.weights[0].scale * routes.totals[0].overrange
    return rent, fines


@inline
def _adapted(fine: float, passed: bool, scale: float) -> float:
    return min(fine * RISE, HIGHEST * scale) if passed else max(fine * FALL, LOWEST * scale)


@step
def adapt(problem: ProblemArrays, prices: Prices, routes: Routes) -> None:
    scale = prices.weights[0].scale
    for number in range(len(prices.limits)):
        limit, over_h = prices.limits[number], _over_h(problem, prices, routes, number)
        limit.fine = _adapted(limit.fine, over_h > 0, scale)
        if over_h > -limit.binding_margin_h:
            limit.shadow = min(limit.shadow * SHADOW_STEP + LOWEST * scale, HIGHEST * scale)
        else:
            limit.shadow /= SHADOW_STEP
    for kind in range(len(routes.fleet)):
        if not problem.truck_types[kind].multi_trip:
            passed = routes.fleet[kind] > prices.rates[kind].most
            prices.rates[kind].fine = _adapted(prices.rates[kind].fine, passed, scale)


@inline
def ration_shared(problem: ProblemArrays, prices: Prices, routes: Routes, random: Random) -> None:
    """Decide whether the next move may add trips to shared vehicles. Only trying it can tell if they have the time."""
    for number in range(len(routes.fleet) if len(routes.fleet) > 1 else 0):
        if problem.truck_types[number].multi_trip:
            scarce = routes.fleet[number] >= problem.truck_types[number].count and uniform(random) < SCARCE_CHANCE
            prices.rates[number].most = routes.fleet[number] if scarce else len(routes.stops)


@inline
def price_hours(problem: ProblemArrays, prices: Prices, routes: Routes, move: Move, sway: float) -> None:
    """Note the price of an hour in each pool and of a factory's load rate: `sway` times their shadow prices."""
    mean, std = _load_spread(problem, routes)
    balance = prices.limits[-1].shadow + (prices.limits[-1].fine if std > problem.max_load_std else 0.0)
    slope = sway * balance * prices.weights[0].machine_h / (len(routes.load) * std + 1e-9)
    for limit in prices.limits[:-1]:
        move.hour_price[limit.factory, limit.pool] = sway * limit.shadow
        move.hour_price[limit.factory, -1] = slope * (routes.load[limit.factory, -1] - mean)


@inline
def truck_price(problem: ProblemArrays, prices: Prices, routes: Routes, truck: int, kind: int) -> float:
    """Return the value of a truck's present trip if it were of this type."""
    trip, rate = routes.trips[truck], prices.rates[kind]
    others = routes.fleet[kind] - (trip.size > 0 and trip.kind == kind)
    fines = (rate.fine if others >= rate.most else 0.0) + range_fine(problem, prices, kind, trip.km)
    return rate.fixed + rate.per_km * trip.km + rate.per_kg_km * trip.kg_km + fines


@inline
def overrange(kind: Records, km: float) -> float:
    return km / kind.max_km if km > kind.max_km + SLACK / 2 else 0.0


@inline
def range_fine(problem: ProblemArrays, prices: Prices, kind: int, km: float) -> float:
    return HIGHEST * prices.weights[0].scale * overrange(problem.truck_types[kind], km)


@inline
def holds(problem: ProblemArrays, kind: int, weight_kg: float, volume_m3: float) -> bool:
    return weight_kg <= problem.truck_types[kind].max_kg and volume_m3 <= problem.truck_types[kind].max_m3
