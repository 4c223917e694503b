"""A quick bound for a book of any size: each lot pays its share of a full truck that drives straight to its customer.

A trip is at least as long as the way of any lot aboard, and its lots' shares add up to one truck at most.
"""

import numpy as np
from scipy import sparse

from dffs.bounds.master import Columns, Programme
from dffs.bounds.relaxation import Objective, Relaxation
from dffs.search.jit.datatypes import Floats, Ints


def fullest_measure(relaxation: Relaxation) -> Ints:
    """Return, for each truck type, whether the goods fill it sooner by weight (0) or by volume (1)."""
    return np.argmax(relaxation.goods.bulk[: relaxation.goods.unsealed].sum(axis=0) / relaxation.room, axis=1)


def share_programme(relaxation: Relaxation, objective: Objective) -> Programme:
    """Return the programme in which every lot is loose. Its options are a factory and a truck type."""
    goods, geography, plant = relaxation.goods, relaxation.geography, relaxation.plant
    able = np.isfinite(objective.making[: len(goods.lots)])
    usable = np.isin(np.arange(len(plant.truck_types)), relaxation.kinds or [0])
    lot, factory, kind = np.nonzero(able[:, :, None] & usable)
    consignment = _consignments(relaxation)[lot]
    carried = consignment >= 0
    site = np.r_[geography.site, 0][consignment]
    out_km = geography.out_km[factory, site] * carried
    # The truck may have started from another factory, and goes back to that one.
    round_km = (geography.out_km[:, : len(able.T), None] + geography.home_km[:, None, :]).min(axis=0)
    trip_km = (out_km + round_km[factory, site]) * carried

    measure = fullest_measure(relaxation)[kind]
    share = goods.bulk[lot, measure] / relaxation.room[kind, measure] * carried
    speed_kmh = np.array([np.inf if geography.timed else truck.speed_kmh for truck in plant.truck_types])
    load_h = np.array([place.load_minutes / 60 for place in plant.factories])
    trip_h = trip_km / speed_kmh[kind] + load_h[factory]
    unload_h = np.array([*(goods.stops.unload_h[c.stops[0]] / len(c.lots) for c in goods.consignments), 0.0])
    cost = objective.making[lot, factory] + goods.bulk[lot, 0] * out_km * objective.per_kg_km[kind]
    cost += share * (objective.per_trip[kind] + trip_km * objective.per_km[kind] + trip_h * objective.per_h[kind])
    cost += unload_h[consignment] * objective.per_h[usable].min()

    rows = relaxation.shared_rows
    trucks = sparse.csr_array(share[:, None] * relaxation.trip_use[kind, :rows])
    use = relaxation.line_use[lot * len(plant.factories) + factory][:, :rows] + trucks
    # A lot that is out of every range leaves no plan feasible, and then any bound holds.
    in_range = trip_km <= relaxation.range_km[kind]
    kept = in_range | ~np.isin(lot, lot[in_range])
    limits = relaxation.lower[:rows], relaxation.upper[:rows], relaxation.balance_rows, relaxation.balance_radius
    return Programme(objective.constant, *limits, Columns(cost[kept], use[kept]), lot[kept])


def opening_prices(relaxation: Relaxation, shares: Programme, prices: Floats) -> Floats:
    """Turn the prices of the shares' programme into those of the trips': each whole order is worth its lots."""
    opening = np.zeros(len(relaxation.lower))
    opening[: len(prices)] = prices
    worth = shares.lot_prices(prices)
    for row, consignment in zip(relaxation.delivery_rows, relaxation.goods.consignments, strict=True):
        opening[row] = 0 if consignment.divisible else worth[consignment.lots].sum()
    return opening


def _consignments(relaxation: Relaxation) -> Ints:
    """Return each lot's consignment, or −1 if it is on a sealed truck."""
    numbers = np.full(len(relaxation.goods.lots), -1)
    for number, consignment in enumerate(relaxation.goods.consignments):
        numbers[consignment.lots] = number
    return numbers
