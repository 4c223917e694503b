"""Checks that the fleet can carry the orders at all: the trucks' ranges, their capacity and their number."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dffs.advice.earliest_finish import split_orders
from dffs.advice.findings import MOST_NAMED, TIGHT, Finding
from dffs.advice.workload import TOLERANCE
from dffs.i18n import _, sentences
from dffs.i18n.units import cubic_metres, kg, km, listed, number, percent, round_up
from dffs.model import SLACK, Order, OrderLine, Plant, Problem, TruckType
from dffs.model.splitting import runs_out
from dffs.roads import roads_of
from dffs.roads.legs import shortest_paths
from dffs.roads.sphere import Floats

_FORMATTERS: tuple[Callable[[float], str], ...] = (kg, cubic_metres)


@dataclass(frozen=True)
class _Demand:
    """Goods that only truck types of limited count or range can hold.

    Attributes:
        order: The order's id.
        bulk: The weight in kg and the volume in m³.
        holders: The types that are large enough.
        trip_km: A lower bound on the length of any trip that carries the goods, or 0 if no holder has a range.
        whole: Whether the goods must travel together. A split order has one demand for each line, which need not.
    """

    order: str
    bulk: tuple[float, float]
    holders: tuple[TruckType, ...]
    trip_km: float
    whole: bool

    @cached_property
    def kinds(self) -> frozenset[TruckType]:
        """The types that are large enough and also have the range."""
        return frozenset(kind for kind in self.holders if self.trip_km <= (kind.max_km or math.inf) + TOLERANCE)


def check_fleet(problem: Problem) -> Iterator[Finding]:
    """Yield a finding for orders beyond every truck's range, and one for the worst shortage of trucks.

    The shortage test is Hall's condition: the goods that only a certain set of limited types can carry must fit in all
    the trucks of those types. It is tried for each order's own set of types, and for all limited types together.
    """
    plant, demands = problem.plant, list(_constrained_demands(problem))
    if far := [item for item in demands if item.holders and not item.kinds]:
        yield _out_of_range(problem, far)
    counted = frozenset(filter(runs_out, plant.truck_types))
    demands = [item for item in demands if item.kinds and item.kinds <= counted]
    findings: list[tuple[int, Finding]] = []
    for kinds in dict.fromkeys([*(item.kinds for item in demands), counted]):
        if dependent := [item for item in demands if item.kinds <= kinds]:
            fleet = [kind for kind in plant.truck_types if kind in kinds]
            for dimension in 0, 1:
                findings += _check_capacity(fleet, plant.settings.fill_limit, dependent, dimension)
    if findings:
        gravest = max(findings, key=lambda found: (found[1].proven, found[0]))[1]
        ranged = any(len(item.kinds) < len(item.holders) for item in demands)
        beyond = _("Some of these goods go too far for the other types (max_km).") if ranged else ""
        remedy = with_second_trips_hint(plant, gravest.remedy)
        yield replace(gravest, cause=sentences(gravest.cause, beyond), remedy=remedy)


def with_second_trips_hint(plant: Plant, remedy: str) -> str:
    """Add to a remedy that a turnaround would allow second trips, if some limited type could make them."""
    once = plant.settings.return_trip and any(kind.count and kind.turnaround_h is None for kind in plant.truck_types)
    return sentences(remedy, _("With a turnaround time (turnaround_h), a truck can go out again.") if once else "")


def _constrained_demands(problem: Problem) -> Iterator[_Demand]:
    """Yield the goods that no type of unlimited count and range can hold."""
    plant, split, trips = problem.plant, split_orders(problem), _ShortestTrips(problem)
    for order in problem.orders:
        whole = order.id not in split
        for lines in [order.lines] if whole else [(line,) for line in order.lines]:
            least = plant.bulk((line.product, line.quantity if whole else 1) for line in lines)
            holders = tuple(kind for kind in plant.truck_types if plant.fits(kind, *least))
            if all(runs_out(kind) or kind.max_km for kind in holders):
                ranged = any(kind.max_km for kind in holders)
                trip_km = max(trips.km(order, line) for line in lines) if ranged else 0.0
                bulk = plant.bulk((line.product, line.quantity) for line in lines)
                yield _Demand(order.id, bulk, holders, trip_km, whole)


class _ShortestTrips:
    """Lower bounds on the lengths of trips. They allow stops on the way, as a detour may beat the direct leg."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._roads = problem, roads_of(problem)

    def km(self, order: Order, line: OrderLine) -> float:
        """Return a lower bound on the length of any trip that carries an order line."""
        site = self._roads.index[order.site]
        return min(
            (float(self._from_factory[factory][site]) for factory in self._problem.able_factories(line)), default=0.0
        )

    @cached_property
    def _from_factory(self) -> dict[str, Floats]:
        """The shortest path from each factory to each site, plus the path back if trucks return."""
        plant, legs_km = self._problem.plant, self._roads.matrices(self._roads.sites)[0]
        ways = (legs_km, legs_km.T) if plant.settings.return_trip else (legs_km,)
        return {
            f.id: np.sum([shortest_paths(way.__getitem__, self._roads.index[f.site]) for way in ways], axis=0)
            for f in plant.factories
        }


def _out_of_range(problem: Problem, far: list[_Demand]) -> Finding:
    """Describe the demands that no large enough truck can reach, naming the farthest."""
    worst = max(far, key=lambda item: item.trip_km)
    kind = max(worst.holders, key=lambda kind: kind.max_km or 0.0)
    cause = _(
        "Order {order} needs a trip of at least {km}. Of the truck types that hold it, {kind} goes furthest, and its"
        " longest trip (max_km) is {limit}.",
        order=worst.order,
        km=km(worst.trip_km),
        kind=kind.id,
        limit=km(kind.max_km or 0.0),
    )
    back = _("The way back counts too.") if problem.plant.settings.return_trip else ""
    others = [order for order in dict.fromkeys(item.order for item in far) if order != worst.order]
    more = _("The same holds for {orders}.", orders=listed(others, MOST_NAMED)) if others else ""
    remedy = _("Raise it to {enough}, or add a truck type that goes further.", enough=km(round_up(worst.trip_km, 0)))
    if any(other.count != 0 and worst.trip_km <= (other.max_km or math.inf) for other in problem.plant.truck_types):
        remedy = sentences(remedy, _("Entered as several smaller orders, it could go on smaller trucks."))
    return Finding("impossible", "max_km", kind.id, sentences(cause, back, more), remedy)


def _check_capacity(
    fleet: list[TruckType], fill: float, demands: list[_Demand], dimension: int
) -> Iterator[tuple[int, Finding]]:
    """Test demands against some truck types, by weight (`dimension` 0) or by volume (1).

    Two bin-packing lower bounds are tried: the total size, and the number of large orders. Each finding is yielded with
    the number of trucks that are missing.
    """
    write, place = _FORMATTERS[dimension], listed(kind.id for kind in fleet)
    rooms = {kind: fill * (kind.payload_kg, kind.volume_m3)[dimension] + SLACK for kind in fleet}
    largest = max(fleet, key=rooms.__getitem__)

    def shortage(trucks: int, cause: str) -> tuple[int, Finding]:
        remedy = _(
            "Raise count of {kind} to {enough} or more, leave it blank for no limit, or put off some orders.",
            kind=largest.id,
            enough=number((largest.count or 0) + trucks),
        )
        return trucks, Finding("impossible", "count", place, cause, remedy)

    needed = sum(item.bulk[dimension] for item in demands)
    held = sum((kind.count or 0) * room for kind, room in rooms.items())
    if needed > TIGHT * held:
        cause = _(
            "{needed} must go on trucks of type {kinds}. With their count and a fill limit of {fill} they hold {held}.",
            needed=write(needed),
            kinds=place,
            fill=percent(fill),
            held=write(held),
        )
        if needed > held:
            yield shortage(math.ceil((needed - held) / rooms[largest]), cause)
        else:
            remedy = _(
                "Orders travel whole, so trucks are seldom that full. If no feasible plan is found, raise count."
            )
            yield 0, Finding("warning", "count", place, cause, remedy)

    # A bin-packing bound: orders travel whole, so a truck takes only so many of those that are at least some size.
    sizes = sorted((item.bulk[dimension] for item in demands if item.whole), reverse=True)
    missing, orders, size, room_for = 0, 0, 0.0, 0
    for count, least in enumerate(sizes, start=1):
        each = {kind: int(room / max(least, SLACK / len(sizes))) for kind, room in rooms.items()}
        taken = sum((kind.count or 0) * each[kind] for kind in fleet)
        if (short := math.ceil((count - taken) / max(each[largest], 1))) > missing:
            missing, orders, size, room_for = short, count, least, taken
    if missing:
        cause = _(
            "Orders of {size} or more that must go whole on trucks of type {kinds}: {orders}. With their count, these"
            " trucks can take {places}.",
            size=write(size),
            kinds=place,
            orders=number(orders),
            places=number(room_for),
        )
        yield shortage(missing, cause)
