"""Splitting an order that fits no truck into truckloads, before any search.

An order is cut greedily: trucks of one type are filled in turn, as in next-fit bin packing. Large loads make few jobs,
but only large trucks can carry them. So the type chosen is the one that needs the fewest loads, among those that have
the range to reach the customer, may start where the goods are made, and of which the other orders leave enough trucks.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import islice

from dffs.model.fields import SLACK
from dffs.model.plant import Plant, TruckType

MAX_LOADS = 20_000

Goods = tuple[tuple[str, int], ...]
"""Products with their quantities."""


class TooManyLoadsError(ValueError):
    """The order book needs more than `MAX_LOADS` truckloads. Its largest `order` alone fills at least `loads`."""

    def __init__(self, order: str, loads: int) -> None:
        super().__init__(order, loads)
        self.order, self.loads = order, loads

    def __str__(self) -> str:
        return f"the orders pass {MAX_LOADS} truckloads, and {self.order} alone fills {self.loads}"


def travels_whole(plant: Plant, goods: Goods, kinds: list[TruckType]) -> bool:
    """Tell whether goods fit one truck of these types."""
    bulk = plant.bulk(goods)
    return any(plant.fits(kind, *bulk) for kind in kinds)


def split_into_loads(
    plant: Plant,
    book: Mapping[str, Goods],
    fleet: Callable[[str], list[TruckType]],
    trip_km: Callable[[str, TruckType], float],
    kept: Mapping[str, list[Goods]],
) -> dict[str, list[Goods]]:
    """Return the truckloads of each order. An order that fits a truck is a single load.

    Args:
        plant: The plant, for its fleet and its products' sizes.
        book: The goods of each order, by its id.
        fleet: Gives the truck types that may carry an order.
        trip_km: Gives the length of a trip that serves one order alone, to rule out types of too short a range.
        kept: The loads of orders that are already split and must stay so.

    Raises:
        TooManyLoadsError: Splitting would take the number of loads past `MAX_LOADS`.
    """
    loads = {order: [goods] for order, goods in book.items() if travels_whole(plant, goods, fleet(order))}
    loads |= kept
    if oversized := [order for order in book if order not in loads]:
        spare, room = _SpareFleet(plant), MAX_LOADS - sum(map(len, loads.values()))
        for order, cut in loads.items():
            spare.take(cut, fleet(order))
        for order in oversized:
            starting = [kind for kind in fleet(order) if _loads_at_home(plant, kind, book[order])] or fleet(order)
            reaching = [k for k in starting if k.max_km is None or trip_km(order, k) <= k.max_km] or starting
            kinds = _types_by_loads(plant, book[order], reaching)
            cuts = (list(islice(_fill_trucks(plant, kind, book[order]), max(room, 0) + 1)) for kind in kinds)
            loads[order] = _choose_cut(cuts, spare, reaching, room)
            if (room := room - len(loads[order])) < 0:
                raise _too_many_loads(plant, book, fleet, loads)
    return loads


def runs_out(kind: TruckType) -> bool:
    """Tell whether a type can carry only a limited total. One truck with a turnaround can make any number of trips."""
    return kind.count == 0 or (kind.count is not None and kind.turnaround_h is None)


def _loads_at_home(plant: Plant, kind: TruckType, goods: Goods) -> bool:
    """Tell whether a type may start anywhere, or belongs to a factory that makes all of some goods."""
    return kind.factory is None or all(kind.factory in plant.makers[product] for product, _quantity in goods)


def _trucks_filled(plant: Plant, kind: TruckType, goods: Goods) -> float:
    """Return how many trucks of a type some goods fill, as a fraction, by weight or by volume, whichever is more."""
    weight_kg, volume_m3 = plant.bulk(goods)
    return max(weight_kg / kind.payload_kg, volume_m3 / kind.volume_m3) / plant.settings.fill_limit


def _types_by_loads(plant: Plant, goods: Goods, kinds: list[TruckType]) -> list[TruckType]:
    """Return the types that hold a unit of each product: the fewest loads first, then unlimited types, then smaller."""
    units = [plant.bulk([(product, 1)]) for product, _quantity in goods]
    able = [kind for kind in kinds if all(plant.fits(kind, *unit) for unit in units)] or kinds
    filled = {kind: _trucks_filled(plant, kind, goods) for kind in able}
    return sorted(able, key=lambda kind: (math.ceil(filled[kind] - SLACK), runs_out(kind), -filled[kind]))


class _SpareFleet:
    """A rough count of the trucks that orders have not yet claimed. Loads of up to half a truck may share one."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.trucks = {kind: float(kind.count or 0) if runs_out(kind) else math.inf for kind in plant.truck_types}

    def take(self, loads: list[Goods], kinds: list[TruckType]) -> bool:
        """Claim room for loads, each on the least scarce type that holds it, and tell whether all found some."""
        plant, found = self.plant, True
        for load in loads:
            bulk = plant.bulk(load)
            filled = {kind: _trucks_filled(plant, kind, load) for kind in kinds if plant.fits(kind, *bulk)}
            needs = {kind: 1.0 if share > 0.5 else share for kind, share in filled.items()}
            if able := [kind for kind in needs if needs[kind] <= self.trucks[kind] + SLACK]:
                kind = min(able, key=lambda kind: (runs_out(kind), -filled[kind]))
                self.trucks[kind] -= needs[kind]
            found = found and bool(able)
        return found


def _choose_cut(cuts: Iterator[list[Goods]], spare: _SpareFleet, kinds: list[TruckType], room: int) -> list[Goods]:
    """Return the first cut for which enough trucks are spare, and claim them. Failing that, return the very first.

    A cut of more than `room` loads is returned at once, for the caller to refuse.
    """
    coarsest: list[Goods] = []
    before = spare.trucks
    for loads in cuts:
        coarsest, spare.trucks = coarsest or loads, dict(before)
        if len(loads) > room or spare.take(loads, kinds):
            return loads
    spare.trucks = before
    return coarsest


def _too_many_loads(
    plant: Plant, book: Mapping[str, Goods], fleet: Callable[[str], list[TruckType]], loads: Mapping[str, list[Goods]]
) -> TooManyLoadsError:
    """Return the error that names the order with the most loads."""

    def least(order: str) -> int:
        filled = min(_trucks_filled(plant, kind, book[order]) for kind in fleet(order))
        return max(len(loads.get(order, ())), math.ceil(filled - SLACK))

    largest = max(book, key=least)
    return TooManyLoadsError(largest, least(largest))


def _fill_trucks(plant: Plant, kind: TruckType, goods: Goods) -> Iterator[Goods]:
    """Fill trucks of one type in turn. A unit too large for the type travels alone, on some other type."""
    fill = plant.settings.fill_limit
    load: Goods = ()
    for product, left in goods:
        unit = plant.product[product]
        while left:
            weight_kg, volume_m3 = plant.bulk(load)
            room = (
                (fill * kind.payload_kg - weight_kg, unit.weight_kg),
                (fill * kind.volume_m3 - volume_m3, unit.volume_m3),
            )
            units = min([left, *(math.floor((free + SLACK / 2) / size) for free, size in room if size > 0)])
            if units <= 0 and load:
                yield load
                load = ()
                continue
            units = max(units, 1)
            load += ((product, units),)
            left -= units
    yield load
