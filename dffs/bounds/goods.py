"""What is to be made and carried, as arrays.

An order that fits a truck is one stop, whose lines are its lots. One that does not may be cut in any way, so its lots
are loose: made in any shares, apart from the trips. It has a stop for each size of part, whose one line takes room
for the least of that size and carries the most.
"""

import math
from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from dffs.model import SLACK, Lot, Order, Plant, Problem
from dffs.model.frozen import Commitments
from dffs.search.jit.datatypes import Floats, Ints

PART_SIZES = 16
"""Into how many steps the largest truck is divided, for the parts of an order that fits none."""


class Consignment(NamedTuple):
    """An order, less what rides on sealed trucks. `lots` and `stops` are positions in `Goods`.

    A `divisible` one is measured in weight (`measure` 0) or volume (1), whichever fills trucks sooner.
    """

    order: Order
    lots: range
    stops: range
    divisible: bool
    measure: int


class Stops(NamedTuple):
    """What a trip can deliver. `bulk` is [stop, kg or m³]. `carries` is the most of a part, and 0 for a whole order."""

    consignment: Ints
    first_line: Ints
    lines: Ints
    bulk: Floats
    carries: Floats
    unload_h: Floats


class Goods(NamedTuple):
    """The lines are the lots, those on sealed trucks last, and then the parts. `bulk` is [line, kg or m³]."""

    lots: list[Lot]
    consignments: list[Consignment]
    stops: Stops
    bulk: Floats

    @property
    def unsealed(self) -> int:
        """How many lots are not on sealed trucks."""
        return self.consignments[-1].lots.stop if self.consignments else 0


def truck_room(plant: Plant) -> Floats:
    """Return the most that each type may carry: [type, kg or m³]."""
    sizes = np.array([(kind.payload_kg, kind.volume_m3) for kind in plant.truck_types], float)
    return plant.settings.fill_limit * sizes + 2 * SLACK


def list_goods(problem: Problem, kept: Commitments) -> Goods:
    """Sort a problem's lots into consignments. A re-plan's pins narrow the lots' factories."""
    plant, room = problem.plant, truck_room(problem.plant)
    sealed = {shipment for truck in kept.sealed for shipment in truck.shipments}
    truckloads = Counter(shipment.order for shipment in problem.shipments)
    waiting: dict[str, list[Lot]] = defaultdict(list)
    aboard: list[Lot] = []
    for number, shipment in enumerate(problem.shipments):
        for lot in shipment.lots:
            pinned = replace(lot, factories=(kept.factory[lot.job],)) if lot.job in kept.factory else lot
            (aboard if number in sealed else waiting[shipment.order]).append(pinned)
    lots = [lot for own in (*waiting.values(), aboard) for lot in own]
    bulk = [plant.bulk([(lot.product, lot.quantity)]) for lot in lots]

    consignments: list[Consignment] = []
    stops: list[tuple[float, ...]] = []
    for number, (name, own) in enumerate(waiting.items()):
        first_lot, first_stop = consignments[-1].lots.stop if consignments else 0, len(stops)
        order, places = problem.order[name], range(first_lot, first_lot + len(own))
        total = np.sum(bulk[places.start : places.stop], axis=0)
        measure, unload_h = int(np.argmax(total / room.max(axis=0))), problem.unload_h(order)
        if truckloads[name] == 1:
            stops.append((number, first_lot, len(own), *total, 0.0, unload_h))
        else:
            for least, most in _part_sizes(room[:, measure], total[measure]):
                bulk.append((0.0, least) if measure else (least, 0.0))
                stops.append((number, len(bulk) - 1, 1, *bulk[-1], most, unload_h))
        consignments.append(Consignment(order, places, range(first_stop, len(stops)), truckloads[name] > 1, measure))
    table = np.array(stops, float).reshape(-1, 7)
    consignment, first_line, lines = table[:, :3].T.astype(np.int64, order="C")
    listed = Stops(consignment, first_line, lines, table[:, 3:5].copy(), table[:, 5].copy(), table[:, 6].copy())
    return Goods(lots, consignments, listed, np.array(bulk, float))


def fewest_trips(plant: Plant, bulk: Floats) -> int:
    """Return how many trips the largest type needs for some (kg, m³) in all."""
    return math.ceil((bulk / truck_room(plant).max(axis=0)).max())


def _part_sizes(rooms: Floats, total: float) -> list[tuple[float, float]]:
    """Return spans of size that cover every part. One ends at each type's room, so that none passes for a larger."""
    edges = np.unique([*np.linspace(0, rooms.max(), PART_SIZES, endpoint=False), *(rooms + SLACK)])
    return [(least, min(most, total)) for least, most in pairwise(edges.tolist()) if least <= total]
