"""The pro-rata bound: each lot pays its share of a full truck that takes the shortest path to its customer.

This is the radial bound of vehicle routing, with the choice of factory added. It holds because a trip is at least as
long as the path of any lot aboard, and the shares of its lots add up to at most one truck. It needs only a small linear
programme, so it serves for any number of orders.
"""

import numpy as np
from scipy import sparse

from dffs.bounds.master import Columns, LinearProgramme
from dffs.bounds.relaxation import Relaxation, WeightedObjective
from dffs.search.jit.datatypes import Floats, Ints


def binding_dimension(relaxation: Relaxation) -> Ints:
    """Return, for each truck type, whether the goods fill it sooner by weight (0) or by volume (1)."""
    return np.argmax(relaxation.goods.bulk[: relaxation.goods.unsealed].sum(axis=0) / relaxation.capacity, axis=1)


def pro_rata_programme(relaxation: Relaxation, objective: WeightedObjective) -> LinearProgramme:
    """Return a programme without trips, in which each lot chooses a factory and a truck type, in fractions."""
    goods, geography, plant = relaxation.goods, relaxation.geography, relaxation.plant
    able = np.isfinite(objective.production[: len(goods.lots)])
    usable = np.isin(np.arange(len(plant.truck_types)), relaxation.usable_types or [0])
    lot, factory, kind = np.nonzero(able[:, :, None] & usable)
    consignment = _consignments(relaxation)[lot]
    carried = consignment >= 0
    site = np.r_[geography.site, 0][consignment]
    out_km = geography.out_km[factory, site] * carried
    # The truck may have started from another factory, or must have, and if it returns it goes back to that one.
    empty_km = np.array(
        [
            (geography.out_km[starts, : len(able.T), None] + returns * geography.home_km[starts, None, :]).min(axis=0)
            for starts, returns in zip(geography.may_start, geography.returns, strict=True)
        ]
    )
    trip_km = (out_km + empty_km[kind, factory, site]) * carried

    dimension = binding_dimension(relaxation)[kind]
    share = goods.bulk[lot, dimension] / relaxation.capacity[kind, dimension] * carried
    speed_kmh = np.array([np.inf if geography.timed else truck.speed_kmh for truck in plant.truck_types])
    load_h = np.array([place.load_minutes / 60 for place in plant.factories])
    stop_h = np.array([*(goods.stops.stop_h[c.stops[0]] for c in goods.consignments), 0.0])
    trip_h = trip_km / speed_kmh[kind] + load_h[factory] + stop_h[consignment]
    unload_h = np.array([*(goods.stops.unload_h[c.stops[0]] / len(c.lots) for c in goods.consignments), 0.0])
    cost = objective.production[lot, factory] + goods.bulk[lot, 0] * out_km * objective.per_kg_km[kind]
    cost += share * (objective.per_trip[kind] + trip_km * objective.per_km[kind] + trip_h * objective.per_h[kind])
    cost += unload_h[consignment] * objective.per_h[usable].min()

    rows = relaxation.shared_rows
    trucks = sparse.csr_array(share[:, None] * relaxation.trip_matrix[kind, :rows])
    matrix = relaxation.line_matrix[lot * len(plant.factories) + factory][:, :rows] + trucks
    # A lot that no truck may deliver keeps all its options. No plan is feasible then, so any bound holds.
    admitted = np.c_[relaxation.admits, np.ones(len(usable), bool)][kind, consignment]
    possible = admitted & (trip_km <= relaxation.range_km[kind])
    kept = possible | ~np.isin(lot, lot[possible])
    limits = relaxation.lower[:rows], relaxation.upper[:rows], relaxation.balance_rows, relaxation.balance_radius
    programme = LinearProgramme(objective.constant, *limits, Columns(cost[kept], matrix[kept]), lot[kept])
    return programme.with_credits(relaxation.credit_matrix[:, :rows])


def initial_duals(relaxation: Relaxation, pro_rata: LinearProgramme, duals: Floats) -> Floats:
    """Return starting duals for column generation from those of the pro-rata programme.

    The shared rows keep their duals, and a whole order's delivery row gets the sum of its lots' duals.
    """
    initial = np.zeros(len(relaxation.lower))
    initial[: len(duals)] = duals
    worth = pro_rata.lot_duals(duals)
    for row, consignment in zip(relaxation.delivery_rows, relaxation.goods.consignments, strict=True):
        initial[row] = 0 if consignment.divisible else worth[consignment.lots].sum()
    return initial


def _consignments(relaxation: Relaxation) -> Ints:
    """Return each lot's consignment, or −1 if it is on a sealed truck."""
    numbers = np.full(len(relaxation.goods.lots), -1)
    for number, consignment in enumerate(relaxation.goods.consignments):
        numbers[consignment.lots] = number
    return numbers
