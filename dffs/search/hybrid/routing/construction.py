"""The construction heuristic, which clusters first and routes second.

Shipments are assigned to factories by Lagrangian relaxation of the capacities and the balance. Trucks are then filled
one at a time, each around the farthest customer that is still unrouted. Local search moves a few shipments at a time,
so on a large order book it would take long to shift the border between two factories. A start with about the right
borders and multipliers leaves it only the routes to mend.
"""

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.hybrid.routing.data import RoutingData
from dffs.search.hybrid.routing.prices import Prices
from dffs.search.hybrid.routing.solution import PACKED_JOB, RoutingSolution, packed_stops
from dffs.search.hybrid.routing.tuning import DETOUR_FACTOR, FILL_CANDIDATES, SUBGRADIENT_STEPS
from dffs.search.jit.datatypes import NONE, Floats, Ints


def construct_solution(problem: ProblemArrays, data: RoutingData, prices: Prices) -> RoutingSolution:
    """Return first routes that suit a particle's weights, and set its Lagrange multipliers.

    A shipment that no one factory can make whole, or for which no truck is left, stays unrouted until the first move.
    That move also hands out the stock.
    """
    kinds = _kinds_by_value(problem, prices)
    longest_range = min(kinds, key=lambda kind: -problem.truck_types[kind]["max_km"])
    factory_of = _assign_to_factories(problem, data, prices, _assignment_values(problem, prices, longest_range))
    sites, waiting, trips_left = problem.shipments["site"], factory_of != NONE, prices.rates["max_trips"].copy()
    direct_km, truck, routed = problem.km[factory_of, sites], 0, []
    for seed in np.argsort(-direct_km, kind="stable").tolist():
        if not waiting[seed]:
            continue
        near = data.neighbours[seed]
        offered = near[waiting[near] & (factory_of[near] == factory_of[seed])][:FILL_CANDIDATES]
        for kind in kinds:
            truck_type = problem.truck_types[kind]
            in_reach = direct_km[seed] <= truck_type["max_km"] / (DETOUR_FACTOR + truck_type["returns"])
            may_start = truck_type["home"] in (NONE, factory_of[seed])
            if trips_left[kind] and in_reach and may_start and seed in (aboard := _fill(problem, kind, offered)):
                aboard.sort(key=lambda shipment: (direct_km[shipment], sites[shipment]))
                routed += [(shipment, truck, kind) for shipment in aboard]
                waiting[aboard], truck = False, truck + 1
                trips_left[kind] -= 1
                break
    jobs = np.zeros(len(problem.jobs), PACKED_JOB)
    jobs["factory"] = factory_of[problem.jobs["shipment"]].clip(min=0)
    return RoutingSolution(packed_stops(problem, routed), jobs)


def _fill(problem: ProblemArrays, kind: int, offered: Ints) -> list[int]:
    """Return the shipments that a truck takes if each in turn boards when there is room, and if it admits the type."""
    spare_kg, spare_m3, aboard = problem.truck_types[kind]["max_kg"], problem.truck_types[kind]["max_m3"], []
    offered = offered[problem.admits[problem.shipments["order"][offered], kind]]
    sizes = problem.shipments[offered][["weight_kg", "volume_m3"]].tolist()
    for shipment, (kg, m3) in zip(offered.tolist(), sizes, strict=True):
        if kg <= spare_kg and m3 <= spare_m3:
            aboard.append(shipment)
            spare_kg, spare_m3 = spare_kg - kg, spare_m3 - m3
    return aboard


def _truckloads(problem: ProblemArrays, kind: int) -> Floats:
    """Return the share of a truck that each shipment takes."""
    cargo, truck = problem.shipments, problem.truck_types[kind]
    return np.maximum(cargo["weight_kg"] / truck["max_kg"], cargo["volume_m3"] / truck["max_m3"])


def _kinds_by_value(problem: ProblemArrays, prices: Prices) -> list[int]:
    """Return the truck types, starting with the one that would carry the whole order book for least."""
    mean_km = problem.km[: len(problem.factories), problem.shipments["site"]].min(axis=0).mean()
    per_trip = prices.rates["fixed"] + prices.rates["per_km"] * mean_km * (1 + problem.truck_types["returns"])
    return sorted(range(len(per_trip)), key=lambda kind: per_trip[kind] * max(_truckloads(problem, kind).sum(), 1))


def _assignment_values(problem: ProblemArrays, prices: Prices, kind: int) -> Floats:
    """Return the value of serving each shipment from each factory, if trucks of this type ran full and straight.

    It is infinite at a factory that cannot make all of it, or where no truck that it admits may start.
    """
    cargo, rate, weights = problem.shipments, prices.rates[kind], prices.weights[0]
    per_km = rate["per_km"] * (1 + problem.truck_types[kind]["returns"]) * _truckloads(problem, kind).clip(max=1)
    per_km += rate["per_kg_km"] * cargo["weight_kg"]
    making = weights["cost"] * problem.making["cost"] + weights["co2"] * problem.making["co2_kg"]
    carrying = per_km * problem.km[: len(problem.factories), cargo["site"]]
    makes = problem.stock["can_make"].T[problem.jobs["product"]] | (problem.jobs["units"] == 0)[:, None]
    values = np.add.reduceat(np.where(makes, making, np.inf), cargo["first_job"]) + carrying.T
    homes = problem.truck_types["home"][:, None]
    may_start = problem.admits[cargo["order"]] @ ((homes == NONE) | (homes == np.arange(len(problem.factories))))
    return np.where(may_start, values, np.inf)


def _made_shares(problem: ProblemArrays) -> Floats:
    """Return the share of each job that is made, if all the stock of a product is spread evenly over its jobs."""
    products, units = problem.jobs["product"], problem.jobs["units"]
    in_stock = (problem.stock["units"] * problem.stock["can_make"]).sum(axis=0)[products]
    return np.where(units > 0, 1 - (in_stock / np.bincount(products, units)[products].clip(min=1)).clip(max=1), 1.0)


def _assign_to_factories(problem: ProblemArrays, data: RoutingData, prices: Prices, values: Floats) -> Ints:
    """Return each shipment's factory, or NONE, and set the multipliers that lead to that choice.

    This is the subgradient method for a generalised assignment problem. Each shipment takes its cheapest factory at
    the present prices, and the prices then move with the excess loads, by steps that shrink.
    """
    able = np.isfinite(values)
    assignable, factories = able.sum(axis=1) > 0, values.shape[1]
    demand = data.demand * _made_shares(problem)[:, None, None]
    demand = np.add.reduceat(demand, problem.shipments["first_job"]) * assignable[:, None, None]
    capacity_h = prices.limits["capacity_h"][:-1].reshape(factories, -1)
    # The first step is twice the price of an hour at which shipments would give up their best factory for a middling
    # one. Neither figure looks at a shipment's worst factory, which may be far away or very slow.
    choices = np.where(able, values, np.nan)[assignable]
    regret = np.nanmedian(choices, axis=1) - np.nanmin(choices, axis=1)
    least_h = np.where(able, demand[:, :, :-1].sum(axis=2), np.inf)[assignable].min(axis=1)
    first_step = 2 * regret.sum() / (least_h.sum() + 1e-9)
    # The balance holds when the load rates lie within this distance of their mean, as a vector.
    machine_h, radius = problem.factories["machine_h"], problem.max_load_std * np.sqrt(factories)

    price = np.zeros(demand.shape[1:])  # This is laid out like `Move.load_price`.
    hour_price, rate_price = price[:, :-1], price[:, -1]
    for done in range(SUBGRADIENT_STEPS):
        chosen = np.argmin(values + np.einsum("sfk,fk->sf", demand, price), axis=1)
        load = np.einsum("sf,sfk->fk", np.eye(factories)[chosen], demand)
        step = first_step / np.sqrt(1 + done)
        hour_price[:] = np.maximum(hour_price + step * np.minimum(load[:, :-1] / (capacity_h + 1e-9) - 1, 1), 0)
        step *= machine_h.mean()
        rate_price += step * (load[:, -1] - load[:, -1].mean()).clip(-1, 1)
        rate_price *= max(1 - step * radius / (np.linalg.norm(rate_price) + 1e-12), 0)
    balance = np.linalg.norm(rate_price) * np.sqrt(factories) / (machine_h.mean() or 1)
    prices.limits["multiplier"] = np.append(hour_price, balance)
    return np.where(assignable, chosen, NONE)
