"""Trips as columns of the master problem: their cost and their coefficients in its rows."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse

from dffs.bounds.master import Columns, LinearProgramme
from dffs.bounds.relaxation import Relaxation, WeightedObjective
from dffs.model import Plan
from dffs.search.jit.datatypes import Floats


class TripRoute(NamedTuple):
    """One trip of the relaxation.

    Attributes:
        truck_type: A position in the plant's truck types.
        pickups: A position in `Geography.sequences`.
        stops: The stops, in the order of delivery.
        sources: Where each line aboard is made, encoded as line × factories + factory.
    """

    truck_type: int
    pickups: int
    stops: tuple[int, ...]
    sources: tuple[int, ...]


def paid_kg(relaxation: Relaxation) -> Floats:
    """Return the weight of each line for which its trip is charged by the kg-km.

    It is zero for the parts of a divisible order, because `trip_programme` charges their haulage to the order's lots.
    """
    goods = relaxation.goods
    return np.where(np.arange(len(goods.bulk)) < len(goods.lots), goods.bulk[:, 0], 0.0)


def trip_programme(relaxation: Relaxation, objective: WeightedObjective) -> LinearProgramme:
    """Return the master problem before any trip is added.

    The lots of divisible orders and of sealed trucks are its loose lots, as no trip's column chooses their factory.
    """
    goods, geography = relaxation.goods, relaxation.geography
    cost = objective.production[: len(goods.lots)].copy()
    loose = np.ones(len(cost), bool)
    for consignment, site in zip(goods.consignments, geography.site, strict=True):
        loose[consignment.lots] = consignment.divisible
        kg_km = goods.bulk[consignment.lots, :1] * geography.out_km[:, site]
        cost[consignment.lots] += kg_km * objective.per_kg_km.min()
    lot, factory = np.nonzero(np.isfinite(cost) & loose[:, None])
    options = Columns(cost[lot, factory], relaxation.line_matrix[lot * cost.shape[1] + factory])
    limits = relaxation.lower, relaxation.upper, relaxation.balance_rows, relaxation.balance_radius
    programme = LinearProgramme(objective.constant, *limits, options, np.unique(lot, return_inverse=True)[1])
    return programme.with_credits(relaxation.credit_matrix)


def trip_columns(relaxation: Relaxation, objective: WeightedObjective, routes: Sequence[TripRoute]) -> Columns:
    """Return the columns of some routes. There must be at least one route."""
    goods, geography = relaxation.goods, relaxation.geography
    kind, numbers = np.array([route.truck_type for route in routes]), np.arange(len(routes))
    sequences = [geography.sequences[route.pickups] for route in routes]
    stop = np.fromiter(chain.from_iterable(route.stops for route in routes), np.int64)
    sources = np.fromiter(chain.from_iterable(route.sources for route in routes), np.int64)
    trip = np.repeat(numbers, [len(route.stops) for route in routes])
    first, last = np.searchsorted(trip, numbers), np.searchsorted(trip, numbers, "right") - 1

    site = geography.site[goods.stops.consignment[stop]]
    before = np.roll(site, 1)
    before[first] = [pickups.factories[-1] for pickups in sequences]
    home = np.where(geography.returns[kind], [pickups.factories[0] for pickups in sequences], site[last])
    leg_km = geography.km[before, site]
    km = np.bincount(trip, leg_km) + geography.km[site[last], home] + [pickups.km for pickups in sequences]
    hours = np.bincount(trip, geography.driving_h(before, site, kind[trip]) + goods.stops.unload_h[stop])
    hours += geography.driving_h(site[last], home, kind) + [r.hours[k] for r, k in zip(sequences, kind, strict=True)]
    calls = np.flatnonzero(before != site)
    hours += np.bincount(trip[calls], np.maximum.reduceat(goods.stops.stop_h[stop], calls))

    line, factory = np.divmod(sources, objective.production.shape[1])
    on_trip = np.repeat(trip, goods.stops.lines[stop])
    reached_km = np.cumsum(leg_km)
    ride_km = np.repeat(reached_km - (reached_km - leg_km)[first][trip], goods.stops.lines[stop])
    ride_km += np.array([pickups.haul_km for pickups in sequences])[on_trip, factory]
    kg_km = np.bincount(on_trip, paid_kg(relaxation)[line] * ride_km)

    cost = np.bincount(on_trip, objective.production[line, factory]) + objective.per_trip[kind]
    cost += km * objective.per_km[kind] + kg_km * objective.per_kg_km[kind] + hours * objective.per_h[kind]
    aboard = sparse.csr_array((np.ones(len(sources)), (on_trip, sources)), (len(routes), objective.production.size))
    return Columns(cost, aboard @ relaxation.line_matrix + sparse.csr_array(relaxation.trip_matrix)[kind])


def routes_of(relaxation: Relaxation, plans: Iterable[Plan]) -> Iterator[TripRoute]:
    """Yield the route of each trip in some plans, leaving out trips that carry cargo that a re-plan has sealed."""
    plant, goods = relaxation.plant, relaxation.goods
    factories, kinds = ({name: n for n, name in enumerate(names)} for names in (plant.factory, plant.truck_type))
    consignments = {consignment.order.id: consignment for consignment in goods.consignments}
    sealed = {lot.job for lot in goods.lots[goods.unsealed :]}
    for plan in plans:
        jobs = {job.job: job for job in plan.jobs}
        for truck in plan.trucks:
            if any(drop.order not in consignments or sealed.intersection(drop.jobs) for drop in truck.deliveries):
                continue
            stops, sources = [], []
            for drop in truck.deliveries:
                consignment, cargo = consignments[drop.order], [jobs[job] for job in drop.jobs]
                if consignment.divisible:
                    size = plant.bulk((job.product, job.quantity) for job in cargo)[consignment.dimension]
                    stops.append(consignment.stops[np.searchsorted(goods.stops.carries[consignment.stops[:-1]], size)])
                    places = [(int(goods.stops.first_line[stops[-1]]), cargo[0].factory)]
                else:
                    stops.append(consignment.stops[0])
                    factory_of = {job.product: job.factory for job in cargo}
                    places = [(lot, factory_of[goods.lots[lot].product]) for lot in consignment.lots]
                sources += [line * len(factories) + factories[factory] for line, factory in places]
            pickups = relaxation.geography.sequence_number(tuple(factories[name] for name in truck.pickups))
            yield TripRoute(kinds[truck.truck_type], pickups, tuple(stops), tuple(sources))
