"""Trips as columns of the programme."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse

from dffs.bounds.master import Columns, Programme
from dffs.bounds.relaxation import Objective, Relaxation
from dffs.model import Plan
from dffs.search.jit.datatypes import Floats


class Route(NamedTuple):
    """A truck type, a round of pickups and the stops in order. `made` has line × factories + factory for each line."""

    kind: int
    pickups: int
    stops: tuple[int, ...]
    made: tuple[int, ...]


def paid_kg(relaxation: Relaxation) -> Floats:
    """Return the weight of each line that its trip pays for. A part's is paid by its order's lots."""
    goods = relaxation.goods
    return np.where(np.arange(len(goods.bulk)) < len(goods.lots), goods.bulk[:, 0], 0.0)


def trip_programme(relaxation: Relaxation, objective: Objective) -> Programme:
    """Return the programme without its trips. The lots of divisible orders and of sealed trucks are loose."""
    goods, geography = relaxation.goods, relaxation.geography
    cost = objective.making[: len(goods.lots)].copy()
    loose = np.ones(len(cost), bool)
    for consignment, site in zip(goods.consignments, geography.site, strict=True):
        loose[consignment.lots] = consignment.divisible
        kg_km = goods.bulk[consignment.lots, :1] * geography.out_km[:, site]
        cost[consignment.lots] += kg_km * objective.per_kg_km.min()
    lot, factory = np.nonzero(np.isfinite(cost) & loose[:, None])
    options = Columns(cost[lot, factory], relaxation.line_use[lot * cost.shape[1] + factory])
    limits = relaxation.lower, relaxation.upper, relaxation.balance_rows, relaxation.balance_radius
    return Programme(objective.constant, *limits, options, np.unique(lot, return_inverse=True)[1])


def trip_columns(relaxation: Relaxation, objective: Objective, routes: Sequence[Route]) -> Columns:
    """Cost some routes, of which there is at least one."""
    goods, geography = relaxation.goods, relaxation.geography
    kind, numbers = np.array([route.kind for route in routes]), np.arange(len(routes))
    rounds = [geography.rounds[route.pickups] for route in routes]
    stop = np.fromiter(chain.from_iterable(route.stops for route in routes), np.int64)
    made = np.fromiter(chain.from_iterable(route.made for route in routes), np.int64)
    trip = np.repeat(numbers, [len(route.stops) for route in routes])
    first, last = np.searchsorted(trip, numbers), np.searchsorted(trip, numbers, "right") - 1

    site = geography.site[goods.stops.consignment[stop]]
    before = np.roll(site, 1)
    before[first] = [pickups.factories[-1] for pickups in rounds]
    home = np.array([pickups.factories[0] for pickups in rounds]) if geography.returns else site[last]
    leg_km = geography.km[before, site]
    km = np.bincount(trip, leg_km) + geography.km[site[last], home] + [pickups.km for pickups in rounds]
    hours = np.bincount(trip, geography.driving_h(before, site, kind[trip]) + goods.stops.unload_h[stop])
    hours += geography.driving_h(site[last], home, kind) + [r.hours[k] for r, k in zip(rounds, kind, strict=True)]

    line, factory = np.divmod(made, objective.making.shape[1])
    on_trip = np.repeat(trip, goods.stops.lines[stop])
    reached_km = np.cumsum(leg_km)
    ride_km = np.repeat(reached_km - (reached_km - leg_km)[first][trip], goods.stops.lines[stop])
    ride_km += np.array([pickups.haul_km for pickups in rounds])[on_trip, factory]
    kg_km = np.bincount(on_trip, paid_kg(relaxation)[line] * ride_km)

    cost = np.bincount(on_trip, objective.making[line, factory]) + objective.per_trip[kind]
    cost += km * objective.per_km[kind] + kg_km * objective.per_kg_km[kind] + hours * objective.per_h[kind]
    aboard = sparse.csr_array((np.ones(len(made)), (on_trip, made)), (len(routes), objective.making.size))
    return Columns(cost, aboard @ relaxation.line_use + sparse.csr_array(relaxation.trip_use)[kind])


def routes_of(relaxation: Relaxation, plans: Iterable[Plan]) -> Iterator[Route]:
    """Yield the routes that stand for plans' trips, but for those with cargo that a re-plan has sealed."""
    plant, goods = relaxation.plant, relaxation.goods
    factories, kinds = ({name: n for n, name in enumerate(names)} for names in (plant.factory, plant.truck_type))
    consignments = {consignment.order.id: consignment for consignment in goods.consignments}
    sealed = {lot.job for lot in goods.lots[goods.unsealed :]}
    for plan in plans:
        jobs = {job.job: job for job in plan.jobs}
        for truck in plan.trucks:
            if any(drop.order not in consignments or sealed.intersection(drop.jobs) for drop in truck.deliveries):
                continue
            stops, made = [], []
            for drop in truck.deliveries:
                consignment, cargo = consignments[drop.order], [jobs[job] for job in drop.jobs]
                if consignment.divisible:
                    size = plant.bulk((job.product, job.quantity) for job in cargo)[consignment.measure]
                    stops.append(consignment.stops[np.searchsorted(goods.stops.carries[consignment.stops[:-1]], size)])
                    places = [(int(goods.stops.first_line[stops[-1]]), cargo[0].factory)]
                else:
                    stops.append(consignment.stops[0])
                    factory_of = {job.product: job.factory for job in cargo}
                    places = [(lot, factory_of[goods.lots[lot].product]) for lot in consignment.lots]
                made += [line * len(factories) + factories[factory] for line, factory in places]
            pickups = relaxation.geography.round_of(tuple(factories[name] for name in truck.pickups))
            yield Route(kinds[truck.truck_type], pickups, tuple(stops), tuple(made))
