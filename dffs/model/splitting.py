"""Cutting an order that fits no truck into loads.

Large loads make few jobs, but only large trucks can carry them. So an order is cut for the type that needs the fewest
loads, among those that reach its customer and of which the book leaves enough.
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
    """A book passes `MAX_LOADS`. `order` is its largest, which fills at least `loads`."""

    def __init__(self, order: str, loads: int) -> None:
        super().__init__(order, loads)
        self.order, self.loads = order, loads

    def __str__(self) -> str:
        return f"the orders pass {MAX_LOADS} truckloads, and {self.order} alone fills {self.loads}"


def travels_whole(plant: Plant, goods: Goods) -> bool:
    """Tell whether goods fit one truck of the fleet."""
    bulk = plant.bulk(goods)
    return any(plant.fits(kind, *bulk) for kind in _fleet(plant))


def split_into_loads(
    plant: Plant, book: Mapping[str, Goods], trip_km: Callable[[str], float], kept: Mapping[str, list[Goods]]
) -> dict[str, list[Goods]]:
    """Return each order's loads, or raise TooManyLoadsError. Those in `kept` are already cut."""
    fleet = _fleet(plant)
    loads = {order: [goods] for order, goods in book.items() if travels_whole(plant, goods)} | dict(kept)
    if oversized := [order for order in book if order not in loads]:
        settled = [load for cut in loads.values() for load in cut]
        spare, room = _Spare(plant), MAX_LOADS - len(settled)
        spare.take(settled, fleet)
        for order in oversized:
            reaching = [kind for kind in fleet if kind.max_km is None or trip_km(order) <= kind.max_km] or fleet
            kinds = _by_size(plant, book[order], reaching)
            cuts = (list(islice(_fill(plant, kind, book[order]), max(room, 0) + 1)) for kind in kinds)
            loads[order] = _first_that_serves(cuts, spare, reaching, room)
            if (room := room - len(loads[order])) < 0:
                raise _too_many(plant, book, loads)
    return loads


def _fleet(plant: Plant) -> list[TruckType]:
    """A type with a count of 0 carries nothing. If all are such, no plan is feasible and any will do."""
    return [kind for kind in plant.truck_types if kind.count != 0] or list(plant.truck_types)


def runs_out(kind: TruckType) -> bool:
    """Deliveries have no last hour, so one truck with a turnaround can carry any amount."""
    return kind.count == 0 or (kind.count is not None and kind.turnaround_h is None)


def _trucks_filled(plant: Plant, kind: TruckType, goods: Goods) -> float:
    weight_kg, volume_m3 = plant.bulk(goods)
    return max(weight_kg / kind.payload_kg, volume_m3 / kind.volume_m3) / plant.settings.fill_limit


def _by_size(plant: Plant, goods: Goods, kinds: list[TruckType]) -> list[TruckType]:
    """Return the types that hold a unit of each product, by the loads that they need, and then the more plentiful."""
    units = [plant.bulk([(product, 1)]) for product, _quantity in goods]
    able = [kind for kind in kinds if all(plant.fits(kind, *unit) for unit in units)] or kinds
    filled = {kind: _trucks_filled(plant, kind, goods) for kind in able}
    return sorted(able, key=lambda kind: (math.ceil(filled[kind] - SLACK), runs_out(kind), -filled[kind]))


class _Spare:
    """A rough tally of the trucks that the book has not yet claimed. Small cargoes share a truck."""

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


def _first_that_serves(cuts: Iterator[list[Goods]], spare: _Spare, kinds: list[TruckType], room: int) -> list[Goods]:
    """Return the first cut that has its trucks or passes the limit. Else the coarsest makes the least work."""
    coarsest: list[Goods] = []
    before = spare.trucks
    for loads in cuts:
        coarsest, spare.trucks = coarsest or loads, dict(before)
        if len(loads) > room or spare.take(loads, kinds):
            return loads
    spare.trucks = before
    return coarsest


def _too_many(plant: Plant, book: Mapping[str, Goods], loads: Mapping[str, list[Goods]]) -> TooManyLoadsError:
    def least(order: str) -> int:
        filled = min(_trucks_filled(plant, kind, book[order]) for kind in _fleet(plant))
        return max(len(loads.get(order, ())), math.ceil(filled - SLACK))

    largest = max(book, key=least)
    return TooManyLoadsError(largest, least(largest))


def _fill(plant: Plant, kind: TruckType, goods: Goods) -> Iterator[Goods]:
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
