"""Checks that the fleet can carry the orders at all: the trucks' factories, ranges, capacity and number."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from dffs.advice.earliest_finish import split_orders
from dffs.advice.findings import MOST_NAMED, TIGHT, Finding
from dffs.advice.workload import TOLERANCE
from dffs.i18n import _, sentences
from dffs.i18n.units import cubic_metres, factory_name, kg, km, listed, number, percent, round_up
from dffs.model import SLACK, Order, Plant, Problem, TruckType
from dffs.model.splitting import runs_out
from dffs.model.stock import sources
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
        trip_km: The types that are admitted and large enough, each with a lower bound on the length of its trips that
            carry the goods. That is 0 for a type of unlimited range.
        whole: Whether the goods must travel together. A split order has one demand for each line, which need not.
    """

    order: str
    bulk: tuple[float, float]
    trip_km: Mapping[TruckType, float]
    whole: bool

    @cached_property
    def kinds(self) -> frozenset[TruckType]:
        """The types in `trip_km` that also have the range."""
        return frozenset(kind for kind, km in self.trip_km.items() if km <= (kind.max_km or math.inf) + TOLERANCE)


def check_fleet(problem: Problem) -> Iterator[Finding]:
    """Yield a finding for orders beyond every truck's range, and one for the worst shortage of trucks.

    The shortage test is Hall's condition: the goods that only a certain set of limited types can carry must fit in all
    the trucks of those types. It is tried for each order's own set of types, and for all limited types together.
    """
    plant, demands = problem.plant, list(_constrained_demands(problem))
    if far := [item for item in demands if item.trip_km and not item.kinds]:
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
        ranged = any(len(item.kinds) < len(item.trip_km) for item in demands)
        beyond = _("Some of these goods go too far for the other types (max_km).") if ranged else ""
        restricted = any(problem.order[item.order].truck_types for item in demands)
        admit = _("Some of these orders admit no other types (truck_types).") if restricted else ""
        remedy = with_second_trips_hint(plant, {kind for item in demands for kind in item.kinds}, gravest.remedy)
        yield replace(gravest, cause=sentences(gravest.cause, beyond, admit), remedy=remedy)


def with_second_trips_hint(plant: Plant, kinds: Iterable[TruckType], remedy: str) -> str:
    """Add to a remedy how to allow second trips, if some of these types have trucks that make only one."""
    if not (once := [kind for kind in kinds if kind.count and kind.turnaround_h is None]):
        return remedy
    if all(map(plant.returns, once)):
        return sentences(remedy, _("With a turnaround time (turnaround_h), a truck can go out again."))
    hint = _(
        "Each of these trucks makes only one trip. If they come back for second trips, set their return trip"
        " (return_trip) to yes and give a turnaround time (turnaround_h)."
    )
    return sentences(remedy, hint)


def check_own_trucks(problem: Problem) -> Iterator[Finding]:
    """Find the orders whose truck types all belong to factories that cannot serve them.

    A truck must load at its own factory first, so such an order can only share one with an order that is served there.
    It is impossible if there is no such partner with room beside it. Otherwise it gives a warning.
    """
    plant = problem.plant
    if not any(kind.factory for kind in plant.truck_types):
        return
    split, served_from = split_orders(problem), _sources_by_line(problem)

    def starts(kind: TruckType, order: Order) -> bool:
        return kind.factory is None or any(kind.factory in served_from[order.id, line.product] for line in order.lines)

    def holds(kind: TruckType, *orders: Order) -> bool:
        goods = ((line.product, line.quantity) for order in orders if order.id not in split for line in order.lines)
        return all(order.admits(kind.id) for order in orders) and plant.fits(kind, *plant.bulk(goods))

    loaded_at_home = {kind: [order for order in problem.orders if starts(kind, order)] for kind in plant.truck_types}
    stranded: dict[bool, dict[str, list[TruckType]]] = {True: {}, False: {}}
    for order in problem.orders:
        kinds = [kind for kind in problem.fleet_for(order) if holds(kind, order)]
        if kinds and not any(starts(kind, order) for kind in kinds):
            alone = not any(holds(kind, order, other) for kind in kinds for other in loaded_at_home[kind])
            stranded[alone][order.id] = kinds
    for alone, orders in stranded.items():
        if orders:
            yield _stranded(plant, orders, alone=alone)


def _stranded(plant: Plant, orders: Mapping[str, list[TruckType]], *, alone: bool) -> Finding:
    """Describe orders that their truck types' factories cannot serve, naming the types of the first."""
    (order, kinds), others = next(iter(orders.items())), list(orders)[1:]
    cause = _(
        "Order {order} can go only on {kinds}, whose trips start in {factories}, where none of it can be loaded.",
        order=order,
        kinds=listed(kind.id for kind in kinds),
        factories=listed(dict.fromkeys(factory_name(plant, kind.factory or "") for kind in kinds)),
    )
    share = "" if alone else _("It would have to share a truck with an order that is loaded there.")
    more = _("The same holds for {orders}.", orders=listed(others, MOST_NAMED)) if others else ""
    remedy = _(
        "Let it admit another truck type (truck_types), add a type that can start where it is made, or clear the"
        " type's factory."
    )
    cause = sentences(cause, share, more)
    return Finding("impossible" if alone else "warning", "truck_types", listed(orders, MOST_NAMED), cause, remedy)


def _sources_by_line(problem: Problem) -> dict[tuple[str, str], set[str]]:
    """Return the factories that may serve any part of each (order, product)."""
    split, factories = split_orders(problem), defaultdict[tuple[str, str], set[str]](set)
    for lot in problem.lots:
        factories[lot.order, lot.product].update(sources(problem, lot, divisible=lot.order in split))
    return factories


def _constrained_demands(problem: Problem) -> Iterator[_Demand]:
    """Yield the goods that no admitted type of unlimited count and range can hold."""
    plant, split, trips = problem.plant, split_orders(problem), _ShortestTrips(problem)
    for order in problem.orders:
        whole = order.id not in split
        for lines in [order.lines] if whole else [(line,) for line in order.lines]:
            least = plant.bulk((line.product, line.quantity if whole else 1) for line in lines)
            holders = [kind for kind in plant.truck_types if order.admits(kind.id) and plant.fits(kind, *least)]
            if all(runs_out(kind) or kind.max_km for kind in holders):
                trip_km = {k: max(trips.km(k, order, n.product) for n in lines) if k.max_km else 0.0 for k in holders}
                yield _Demand(order.id, plant.bulk((line.product, line.quantity) for line in lines), trip_km, whole)


class _ShortestTrips:
    """Lower bounds on the lengths of trips. They allow stops on the way, as a detour may beat the direct leg."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._roads, self._sources = problem, roads_of(problem), _sources_by_line(problem)

    def km(self, kind: TruckType, order: Order, product: str) -> float:
        """Return a lower bound on the length of any trip of a type that carries an order line."""
        plant, index, (out_km, back_km) = self._problem.plant, self._roads.index, self._paths

        def by_way_of(factory: str) -> float:
            home = kind.factory or factory
            there_km = out_km[home][index[plant.factory[factory].site]] + out_km[factory][index[order.site]]
            return float(there_km + (back_km[home][index[order.site]] if plant.returns(kind) else 0.0))

        return min(map(by_way_of, self._sources[order.id, product]), default=0.0)

    @cached_property
    def _paths(self) -> list[dict[str, Floats]]:
        """The shortest paths from each factory to each site, and then those back."""
        factories, legs_km = self._problem.plant.factories, self._roads.matrices(self._roads.sites)[0]
        return [
            {f.id: shortest_paths(way.__getitem__, self._roads.index[f.site]) for f in factories}
            for way in (legs_km, legs_km.T)
        ]


def _out_of_range(problem: Problem, far: list[_Demand]) -> Finding:
    """Describe the demands that no large enough truck can reach, naming the farthest."""
    plant, worst = problem.plant, max(far, key=lambda item: min(item.trip_km.values()))
    kind, trip_km = max(worst.trip_km.items(), key=lambda option: option[0].max_km or 0.0)
    cause = _(
        "Order {order} needs a trip of at least {km}. Of the truck types that hold it, {kind} goes furthest, and its"
        " longest trip (max_km) is {limit}.",
        order=worst.order,
        km=km(trip_km),
        kind=kind.id,
        limit=km(kind.max_km or 0.0),
    )
    home = _("Its trips start in {factory}.", factory=factory_name(plant, kind.factory)) if kind.factory else ""
    back = _("The way back counts too.") if plant.returns(kind) else ""
    others = [order for order in dict.fromkeys(item.order for item in far) if order != worst.order]
    more = _("The same holds for {orders}.", orders=listed(others, MOST_NAMED)) if others else ""
    remedy = _("Raise it to {enough}, or add a truck type that goes further.", enough=km(round_up(trip_km, 0)))
    reaching = [k for k in plant.truck_types if k not in worst.trip_km and k.count != 0]
    admitted = {problem.order[worst.order].admits(k.id) for k in reaching if trip_km <= (k.max_km or math.inf)}
    smaller = _("Entered as several smaller orders, it could go on smaller trucks.") if True in admitted else ""
    admit = _("Or let it admit another truck type (truck_types).") if False in admitted else ""
    cause, remedy = sentences(cause, home, back, more), sentences(remedy, smaller, admit)
    return Finding("impossible", "max_km", kind.id, cause, remedy)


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
