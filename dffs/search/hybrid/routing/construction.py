"""A first draft: each shipment to a factory by shadow prices, then trucks filled from the farthest customer inwards.

Local search moves a few orders at a time, and on a large order book it would take long to shift the border between
two factories. Starting from about the right borders and prices leaves it only the routes to mend.
"""

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.hybrid.routing.data import RoutingData
from dffs.search.hybrid.routing.prices import Prices
from dffs.search.hybrid.routing.solution import PACKED_STOP, RoutingSolution, unrouted_solution
from dffs.search.jit.datatypes import NONE, Floats, Ints

ROUNDS = 120
LOOKED_AT = 30
"""How many of its nearest neighbours are offered a place on a customer's truck."""
DETOUR = 1.5
"""The km of a truck's deliveries, over those to its farthest customer."""


def construct_solution(problem: ProblemArrays, terms: RoutingData, prices: Prices) -> RoutingSolution:
    """Return routes that suit a particle's carbon price, and set its shadow prices.

    A shipment that no one factory can make whole, or for which no truck is left, waits for the first move.
    """
    kinds = _kinds_by_thrift(problem, prices)
    usual = min(kinds, key=lambda kind: -problem.truck_types[kind]["max_km"])
    factory_of = _assign(problem, terms, prices, _direct_values(problem, prices, usual))
    draft, trucks_left, stops = unrouted_solution(problem), prices.rates["most"].copy(), []
    draft.jobs["factory"] = factory_of[problem.jobs["shipment"]].clip(min=0)
    cargo, waiting = problem.shipments, factory_of != NONE
    haul_km, truck = problem.km[factory_of, cargo["site"]], 0
    for seed in np.argsort(-haul_km, kind="stable").tolist():
        if not waiting[seed]:
            continue
        near = terms.neighbours[seed]
        offered = near[waiting[near] & (factory_of[near] == factory_of[seed])][:LOOKED_AT]
        for kind in kinds:
            reach_km = problem.truck_types[kind]["max_km"] / (DETOUR + problem.return_trip)
            if trucks_left[kind] and haul_km[seed] <= reach_km and seed in (aboard := _fill(problem, kind, offered)):
                aboard.sort(key=lambda shipment: (haul_km[shipment], cargo["site"][shipment]))
                stops += [(shipment, truck, kind, 0, 0.0) for shipment in aboard]
                waiting[aboard], truck = False, truck + 1
                trucks_left[kind] -= 1
                break
    stops += [(shipment, NONE, 0, 0, 0.0) for shipment in np.flatnonzero(waiting | (factory_of == NONE)).tolist()]
    return draft._replace(stops=np.array(stops, PACKED_STOP))


def _fill(problem: ProblemArrays, kind: int, offered: Ints) -> list[int]:
    spare_kg, spare_m3 = problem.truck_types[kind]["max_kg"], problem.truck_types[kind]["max_m3"]
    cargo, aboard = problem.shipments[offered], []
    for shipment, kg, m3 in zip(
        offered.tolist(), cargo["weight_kg"].tolist(), cargo["volume_m3"].tolist(), strict=True
    ):
        if kg <= spare_kg and m3 <= spare_m3:
            aboard.append(shipment)
            spare_kg, spare_m3 = spare_kg - kg, spare_m3 - m3
    return aboard


def _truckloads(problem: ProblemArrays, kind: int) -> Floats:
    """Return the share of a truck that each shipment takes."""
    cargo, truck = problem.shipments, problem.truck_types[kind]
    return np.maximum(cargo["weight_kg"] / truck["max_kg"], cargo["volume_m3"] / truck["max_m3"])


def _kinds_by_thrift(problem: ProblemArrays, prices: Prices) -> list[int]:
    haul_km = problem.km[: len(problem.factories), problem.shipments["site"]].min(axis=0).mean()
    trip = prices.rates["fixed"] + prices.rates["per_km"] * haul_km * (1 + problem.return_trip)
    return sorted(range(len(trip)), key=lambda kind: trip[kind] * max(_truckloads(problem, kind).sum(), 1))


def _direct_values(problem: ProblemArrays, prices: Prices, kind: int) -> Floats:
    """Return the value of serving each shipment from each factory, if trucks ran full and straight."""
    cargo, rate = problem.shipments, prices.rates[kind]
    per_km = rate["per_km"] * (1 + problem.return_trip) * _truckloads(problem, kind).clip(max=1)
    per_km += rate["per_kg_km"] * cargo["weight_kg"]
    weights = prices.weights[0]
    making = weights["cost"] * problem.making["cost"] + weights["co2"] * problem.making["co2_kg"]
    return (
        np.add.reduceat(making, cargo["first_job"]) + (per_km * problem.km[: len(problem.factories), cargo["site"]]).T
    )


def _assign(problem: ProblemArrays, terms: RoutingData, prices: Prices, values: Floats) -> Ints:
    """Return each shipment's factory, or NONE. Subgradient steps price the hours and the balance into their limits."""
    able = np.isfinite(values)
    whole, factories = able.sum(axis=1) > 0, values.shape[1]
    demand = np.add.reduceat(terms.demand, problem.shipments["first_job"]) * whole[:, None, None]
    limit_h = prices.limits["capacity_h"][:-1].reshape(factories, -1)
    regret = np.where(able, values, 0).max(axis=1) - np.where(whole, values.min(axis=1), 0)
    per_h = regret.sum() / (demand[:, :, :-1].sum() / factories + 1e-9)
    machine_h, widest = problem.factories["machine_h"], problem.max_load_std * np.sqrt(factories)

    price = np.zeros(demand.shape[1:])  # like `Move.hour_price`
    hour_price, rate_price = price[:, :-1], price[:, -1]
    for done in range(ROUNDS):
        chosen = np.argmin(values + np.einsum("sfk,fk->sf", demand, price), axis=1)
        load = np.einsum("sf,sfk->fk", np.eye(factories)[chosen], demand)
        stride = per_h / np.sqrt(1 + done)
        hour_price[:] = np.maximum(hour_price + stride * np.minimum(load[:, :-1] / (limit_h + 1e-9) - 1, 1), 0)
        stride *= machine_h.mean()
        rate_price += stride * (load[:, -1] - load[:, -1].mean()).clip(-1, 1)
        rate_price *= max(1 - stride * widest / (np.linalg.norm(rate_price) + 1e-12), 0)
    balance = np.linalg.norm(rate_price) * np.sqrt(factories) / (machine_h.mean() or 1)
    prices.limits["shadow"] = np.append(hour_price, balance)
    return np.where(whole, chosen, NONE)
