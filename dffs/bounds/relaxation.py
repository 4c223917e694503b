"""The relaxation: the planning problem as a choice of trips, in a set-partitioning linear programme.

Every feasible plan gives a solution of the relaxation that costs and emits no more than the plan does. What depends on
sequence and clock time is left out: storage, lateness, changeovers, waiting, breaks and rests. A sealed truck is one
that a re-plan must keep as it is, because it is locked or has left; its trip is a constant.
"""

from typing import NamedTuple

import numpy as np
from msgspec.structs import replace
from numpy.typing import ArrayLike
from scipy import sparse

from dffs.bounds.factory_limits import StockUse, balance, machine_hours, stock_use, work_hours
from dffs.bounds.geography import Geography
from dffs.bounds.goods import list_goods, min_trips, truck_capacity
from dffs.model import Delivery, Job, Operation, Point, Problem, TruckType, drive
from dffs.model.frozen import Commitments, KeptTruck
from dffs.search.jit.datatypes import Floats

ObjectiveWeights = tuple[float, float]
"""The weights of one unit of cost and of one kg of CO2."""


class WeightedObjective(NamedTuple):
    """The coefficients of a weighted sum of cost and CO2.

    Attributes:
        constant: What no choice changes: each lot's production in its best factory, and the sealed trucks' trips.
        production: [line, factory], the excess over the line's best factory. It is infinite where it cannot come from.
        per_trip: The fixed charge of a trip. This and the three rates that follow are indexed by truck type.
    """

    constant: float
    production: Floats
    per_trip: Floats
    per_km: Floats
    per_kg_km: Floats
    per_h: Floats


class Relaxation:
    """The rows of the linear programme, which are the same for all weights.

    The rows come in this order: load balance, machine hours, stock and fleet size, which are the first `shared_rows`;
    the minimum number of trips; and each consignment's delivery row. A divisible consignment also has a row for each
    factory, which makes its parts carry away all that is made there.

    Attributes:
        capacity: [truck type, kg or m³], the most that a truck may carry.
        max_trips: How many trips each truck type has left. `usable_types` lists those that have any.
        admits: [truck type, consignment], whether the type may deliver it.
        lower: The rows' lower limits, as `upper` has their upper limits.
        line_matrix: [line × factories + factory, row], the coefficients of making a line in a factory.
        credit_matrix: [credit, row], the coefficients of using all of one stock in place of making. Any share of a
            credit may be taken, at no cost, since a unit costs the same whether it is made or in stock.
        trip_matrix: [truck type, row], the coefficients of making a trip.
    """

    def __init__(self, problem: Problem, kept: Commitments) -> None:
        self.plant = plant = problem.plant
        kept = kept._replace(sealed=tuple(truck for truck in kept.sealed if _is_pinned(problem, kept, truck)))
        self.goods = list_goods(problem, kept)
        self.geography = Geography(problem, self.goods)
        self.capacity = truck_capacity(plant)
        self.range_km = np.array([(kind.max_km or np.inf) * (1 + 1e-9) + 1e-5 for kind in plant.truck_types])
        self.max_trips = np.array([_max_trips(kind, kept) for kind in plant.truck_types])
        self.usable_types: list[int] = np.flatnonzero(self.max_trips > 0).tolist()
        orders = [consignment.order for consignment in self.goods.consignments]
        self.admits = np.array([[order.admits(kind.id) for order in orders] for kind in plant.truck_types], bool)
        self._sealed = np.sum([(0.0, 0.0), *(_sealed_figures(problem, kept, truck) for truck in kept.sealed)], axis=0)
        self._production = self._production_figures()

        self._limits: list[tuple[float, float]] = []
        self._entries: list[tuple[Floats, Floats, Floats]] = []
        stock = stock_use(problem, self.goods)
        self._add_factory_rows(problem, stock, kept)
        self._add_stock_rows(stock)
        counted = {
            k: self._add_row(-np.inf, self.max_trips[k]) for k in self.usable_types if self.max_trips[k] < np.inf
        }
        self.shared_rows = len(self._limits)
        fewest = self._add_row(min_trips(self.capacity, self.goods.bulk[: self.goods.unsealed].sum(axis=0)), np.inf)
        self.delivery_rows = self._add_delivery_rows()

        self.lower, self.upper = np.array(self._limits, float).T
        values, lines, rows = map(np.concatenate, zip(*self._entries, ([], [], []), strict=True))
        first_credit = len(self.goods.bulk) * len(plant.factories)
        shape = first_credit + stock.units.size, len(self._limits)
        matrix = sparse.csr_array((values, (lines.astype(np.int32), rows.astype(np.int32))), shape)
        self.line_matrix = matrix[:first_credit]
        self.credit_matrix = matrix[first_credit + np.flatnonzero(stock.credit_h.any(axis=2))]
        self.trip_matrix = np.zeros((len(plant.truck_types), len(self._limits)))
        self.trip_matrix[:, fewest] = self.trip_matrix[list(counted), list(counted.values())] = 1

    def objective(self, weights: ObjectiveWeights) -> WeightedObjective:
        """Return the objective's coefficients for a pair of weights."""
        weight_cost, weight_co2 = weights
        able = np.isfinite(self._production[:, :, 0])
        production = np.full(able.shape, np.inf)
        production[able] = self._production[able] @ weights
        best = production.min(axis=1, keepdims=True)
        rates = []
        for kind, (max_kg, _) in zip(self.plant.truck_types, self.capacity, strict=True):
            # A type that emits less when loaded is taken to be always full, so that no rate is below zero.
            co2_kg_per_km = max(min(kind.co2_kg_per_km(0), kind.co2_kg_per_km(max_kg)), 0.0)
            co2_per_kg_km = max(kind.co2_full_kg_per_km - kind.co2_empty_kg_per_km, 0.0) / kind.payload_kg
            per_km = weight_cost * kind.cost_per_km + weight_co2 * co2_kg_per_km
            per_kg_km = weight_cost * kind.cost_per_tonne_km / 1000 + weight_co2 * co2_per_kg_km
            rates.append((weight_cost * kind.fixed_cost, per_km, per_kg_km, weight_cost * kind.cost_per_h))
        return WeightedObjective(best.sum() + self._sealed @ weights, production - best, *np.array(rates, float).T)

    def _production_figures(self) -> Floats:
        """Return the cost and CO2 of production as [line, factory, cost or CO2], infinite where it is impossible.

        A part of a divisible order costs nothing itself, and may come from any factory that serves some of its order.
        """
        plant, goods = self.plant, self.goods
        figures = np.full((len(goods.bulk), len(plant.factories), 2), np.inf)
        for number, lot in enumerate(goods.lots):
            for place, factory in enumerate(plant.factory):
                if factory in lot.factories:
                    figures[number, place] = np.multiply(lot.quantity, plant.unit_figures(factory, lot.product))
        for consignment in goods.consignments:
            if consignment.divisible:
                able = np.isfinite(figures[consignment.lots]).any(axis=0)
                figures[goods.stops.first_line[consignment.stops]] = np.where(able, 0, np.inf)
        return figures

    def _add_row(self, lower: float, upper: float) -> int:
        self._limits.append((lower, upper))
        return len(self._limits) - 1

    def _enter(self, row: int, lines: ArrayLike, factories: ArrayLike, values: ArrayLike) -> None:
        """Set the coefficients in one row for making lines in factories. The three arrays are broadcast together.

        The stock's credits are entered as further lines, one for each product, after those of the goods.
        """
        line, factory, value = (array.ravel() for array in np.broadcast_arrays(lines, factories, values))
        places = (line * len(self.plant.factories) + factory)[value != 0]
        self._entries.append((value[value != 0], places, np.full(len(places), row)))

    def _add_factory_rows(self, problem: Problem, stock: StockUse, kept: Commitments) -> None:
        work_h, factories = work_hours(self.plant, self.goods), np.arange(len(self.plant.factories))
        lines = np.r_[np.arange(len(work_h)), len(self.goods.bulk) + np.arange(len(stock.products))]
        matrix, self.balance_radius = balance(self.plant, np.r_[work_h, stock.credit_h])
        self.balance_rows = matrix.shape[2]
        for number in range(self.balance_rows):
            self._enter(self._add_row(0, 0), lines[:, None], factories, matrix[:, :, number])
        for factory, hours, open_h in machine_hours(problem, self.goods, work_h, stock, kept):
            self._enter(self._add_row(-np.inf, open_h), lines, factory, hours)

    def _add_stock_rows(self, stock: StockUse) -> None:
        """Add the rows, in units of product, that tie each stock to the lots that its factory serves.

        A factory that cannot make a product serves no more than its stock. Any other takes the lesser of its stock and
        what it serves. The rows are the convex hull of that: it takes no more than it serves, and no smaller a share
        of that than if it served all it could.
        """
        plant, goods = self.plant, self.goods
        for number, product in enumerate(stock.products):
            lots = [n for n, lot in enumerate(goods.lots) if lot.product == product and not lot.settled]
            quantities = np.array([goods.lots[lot].quantity for lot in lots])
            for place, factory in enumerate(plant.factory):
                units, most = stock.units[number, place], stock.most[number, place]
                if factory not in plant.makers[product] and units < most:
                    self._enter(self._add_row(-np.inf, units), lots, place, quantities)
                elif stock.credit_h[number, place].any():
                    for limits, share in ((0, np.inf), 1), ((-np.inf, 0), units / most):
                        self._enter(row := self._add_row(*limits), lots, place, share * quantities)
                        self._enter(row, len(goods.bulk) + number, place, -units)

    def _add_delivery_rows(self) -> list[int]:
        """Add each consignment's rows, and return the index of the row that counts its deliveries."""
        goods, factories, rows = self.goods, np.arange(len(self.plant.factories)), []
        for (_, lots, stops, divisible, dimension), admitted in zip(goods.consignments, self.admits.T, strict=True):
            trips = max(min_trips(self.capacity[admitted], goods.bulk[lots].sum(axis=0)), 1)
            rows.append(self._add_row(trips, np.inf) if divisible else self._add_row(1, 1))
            lines = goods.stops.first_line[stops]
            self._enter(rows[-1], lines[:, None], factories, 1)
            for factory in factories if divisible else ():
                row, truckload = self._add_row(0, np.inf), self.capacity[:, dimension].max()
                self._enter(row, lines, factory, goods.stops.carries[stops] / truckload)
                self._enter(row, lots, factory, -goods.bulk[lots, dimension] / truckload)
        return rows


def _is_pinned(problem: Problem, kept: Commitments, sealed: KeptTruck) -> bool:
    """Tell whether a sealed truck's jobs are all pinned to its pickups, so that its trip can be costed.

    They may not be if the earlier plan came from a program that names jobs differently. The truck is then left free,
    which only weakens the bound.
    """
    lots = [lot for number in sealed.shipments for lot in problem.shipments[number].lots]
    return {kept.factory.get(lot.job) for lot in lots} == set(sealed.truck.pickups)


def _max_trips(kind: TruckType, kept: Commitments) -> float:
    """Return how many trips a type has left. With a turnaround, one truck can make any number."""
    if kind.count is None or (kind.count > 0 and kind.turnaround_h is not None):
        return np.inf
    return kind.count - sum(sealed.truck.truck_type == kind.id for sealed in kept.sealed)


def _sealed_figures(problem: Problem, kept: Commitments, sealed: KeptTruck) -> Point:
    """Return the cost and CO2 of a sealed truck's trip, without the hours in which it stands idle."""
    shipments = [problem.shipments[number] for number in sealed.shipments]
    jobs = {
        lot.job: Job(lot.job, lot.order, lot.product, lot.quantity, kept.factory[lot.job], (Operation(1, 0, 0),))
        for shipment in shipments
        for lot in shipment.lots
    }
    deliveries = tuple(Delivery(shipment.order, tuple(lot.job for lot in shipment.lots)) for shipment in shipments)
    trip = drive(problem, replace(sealed.truck, deliveries=deliveries), jobs)
    working = (activity for activity in trip.activities if activity.doing in ("loading", "driving", "unloading"))
    idle_h = trip.end_h - trip.start_h - sum(activity.end_h - activity.start_h for activity in working)
    return trip.cost - idle_h * problem.plant.truck_type[sealed.truck.truck_type].cost_per_h, trip.co2_kg
