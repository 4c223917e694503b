"""What is to be made and carried, as arrays.

A stop is one delivery that a trip can make, and a line is an item of its cargo for which a factory is chosen. An order
that fits a truck is one stop, and its lines are its lots.

An order that fits no truck is divisible, and the bound must hold however it is split. Its lots are therefore loose:
they are assigned to factories in any fractions, separately from the trips. The order has a stop for each size class of
part. That stop's single line uses the capacity of the smallest part in the class but counts as delivering the largest,
so the rounding never makes a real split look worse than it is.
"""

import math
from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from dffs.model import SLACK, Lot, Order, Plant, Problem
from dffs.model.frozen import Commitments
from dffs.model.stock import sources
from dffs.search.jit.datatypes import Floats, Ints

PART_SIZES = 16
"""The number of size classes into which the largest truck is divided. More give a tighter bound but more stops."""


class Consignment(NamedTuple):
    """An order, less what rides on sealed trucks.

    Attributes:
        lots: Its positions in `Goods.lots`, as `stops` has its positions in `Goods.stops`.
        divisible: Whether it fits no truck, and so is delivered in parts.
        dimension: What its parts are measured in: weight (0) or volume (1), whichever fills a truck sooner.
    """

    order: Order
    lots: range
    stops: range
    divisible: bool
    dimension: int


class DeliveryStops(NamedTuple):
    """The deliveries that a trip can make. Every array is indexed by stop.

    Attributes:
        first_line: The first of the stop's lines, which are consecutive. `lines` is how many there are.
        bulk: [stop, kg or m³], the capacity that the stop uses.
        carries: The most that a part delivers, in its consignment's dimension. It is 0 for a whole order.
        stop_h: How long the truck stands after unloading. A call pays the longest of its stops.
    """

    consignment: Ints
    first_line: Ints
    lines: Ints
    bulk: Floats
    carries: Floats
    unload_h: Floats
    stop_h: Floats


class Goods(NamedTuple):
    """All lots, consignments and stops.

    Lines are numbered with the lots first, those on sealed trucks being the last lots, and then the parts of divisible
    orders. `bulk` is [line, kg or m³]. A lot's `factories` are all that may serve it, from stock too.

    Consignments come in order of falling stop time. Pricing serves a customer's orders in this order, so the first of a
    call has the stop time that is paid.
    """

    lots: list[Lot]
    consignments: list[Consignment]
    stops: DeliveryStops
    bulk: Floats

    @property
    def unsealed(self) -> int:
        """How many lots are not on sealed trucks."""
        return self.consignments[-1].lots.stop if self.consignments else 0


def truck_capacity(plant: Plant) -> Floats:
    """Return the most that each type may carry: [type, kg or m³]."""
    sizes = np.array([(kind.payload_kg, kind.volume_m3) for kind in plant.truck_types], float)
    return plant.settings.fill_limit * sizes + 2 * SLACK


def list_goods(problem: Problem, kept: Commitments) -> Goods:
    """Group a problem's lots into consignments and stops. A lot that a re-plan has pinned keeps only that factory."""
    plant, capacity = problem.plant, truck_capacity(problem.plant)
    sealed = {shipment for truck in kept.sealed for shipment in truck.shipments}
    truckloads = Counter(shipment.order for shipment in problem.shipments)
    unsealed: dict[str, list[Lot]] = defaultdict(list)
    on_sealed: list[Lot] = []
    for number, shipment in enumerate(problem.shipments):
        for lot in shipment.lots:
            able = sources(problem, lot, divisible=truckloads[lot.order] > 1)
            sourced = replace(lot, factories=(kept.factory[lot.job],) if lot.job in kept.factory else able)
            (on_sealed if number in sealed else unsealed[shipment.order]).append(sourced)
    unsealed = dict(sorted(unsealed.items(), key=lambda own: -problem.stop_h(problem.order[own[0]])))
    lots = [lot for own in (*unsealed.values(), on_sealed) for lot in own]
    bulk = [plant.bulk([(lot.product, lot.quantity)]) for lot in lots]

    consignments: list[Consignment] = []
    stops: list[tuple[float, ...]] = []
    for number, (name, own) in enumerate(unsealed.items()):
        first_lot, first_stop = consignments[-1].lots.stop if consignments else 0, len(stops)
        order, lot_numbers = problem.order[name], range(first_lot, first_lot + len(own))
        total = np.sum(bulk[lot_numbers.start : lot_numbers.stop], axis=0)
        dimension = int(np.argmax(total / capacity.max(axis=0)))
        handling_h = problem.unload_h(order), problem.stop_h(order)
        if truckloads[name] == 1:
            stops.append((number, first_lot, len(own), *total, 0.0, *handling_h))
        else:
            for least, most in _part_sizes(capacity[:, dimension], total[dimension]):
                bulk.append((0.0, least) if dimension else (least, 0.0))
                stops.append((number, len(bulk) - 1, 1, *bulk[-1], most, *handling_h))
        stop_numbers = range(first_stop, len(stops))
        consignments.append(Consignment(order, lot_numbers, stop_numbers, truckloads[name] > 1, dimension))
    table = np.array(stops, float).reshape(-1, 8)
    consignment, first_line, lines = table[:, :3].T.astype(np.int64, order="C")
    listed = DeliveryStops(consignment, first_line, lines, table[:, 3:5].copy(), *table[:, 5:].T.copy())
    return Goods(lots, consignments, listed, np.array(bulk, float))


def min_trips(capacity: Floats, bulk: Floats) -> int:
    """Return the fewest trips that could carry a total (kg, m³), if all had the largest of some capacities."""
    return math.ceil((bulk / capacity.max(axis=0)).max())


def _part_sizes(capacities: Floats, total: float) -> list[tuple[float, float]]:
    """Return size classes (least, most) that cover every possible part of an order.

    A class ends at each truck type's capacity, so a part on a small truck never counts as more than that truck holds.
    """
    edges = np.unique([*np.linspace(0, capacities.max(), PART_SIZES, endpoint=False), *(capacities + SLACK)])
    return [(least, min(most, total)) for least, most in pairwise(edges.tolist()) if least <= total]
