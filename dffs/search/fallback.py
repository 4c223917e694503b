"""Fallback trips: one way to deliver each order that the rules on stock and on the fleet could leave without any.

Most orders can always go on a truck of their own, from a factory that makes them, so a search cannot be left without a
place for them. Two rules spoil that:

- A product that no factory may make must come from stock, in whole jobs, and the jobs compete for that stock.
- A truck type that belongs to a factory must load something there. An order that admits only such types, and has
  nothing to load at their factories, must share a trip with an order that has.

The trips found here obey both rules, whatever they cost. Every search falls back on them when its own choices lead to
a dead end, and a problem for which none are found is refused.
"""

from bisect import insort
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from msgspec.structs import replace

from dffs.faults import Fault, InputError, short_of_stock
from dffs.i18n import _
from dffs.i18n.units import factory_name, listed
from dffs.model import Lot, Problem, TruckType
from dffs.model.frozen import Commitments, commitments
from dffs.model.stock import pack_into_stock

MAX_COMPANIONS = 200
"""How many trips are tried as companions for one. They are the smallest, so any others are unlikely to have room."""


@dataclass(eq=False)
class FallbackTrip:
    """Shipments that travel together.

    Attributes:
        shipments: Their indices in `problem.shipments`, with those for one customer next to each other.
        kinds: The truck types that hold them all, and that they all admit.
        factory: The factory that serves each of their jobs, by its id.
        reserved: Whether a re-plan must keep these shipments together.
        sealed_pickups: The pickups, if a re-plan may change nothing about the trip.
    """

    shipments: list[int]
    kinds: list[TruckType]
    factory: dict[str, str]
    reserved: bool = False
    sealed_pickups: tuple[str, ...] = ()

    @property
    def kind(self) -> TruckType | None:
        """The first type that may start at a factory where the trip loads, if there is one."""
        return next((kind for kind in self.kinds if kind.factory in (None, *self.factory.values())), None)

    @property
    def pickups(self) -> tuple[str, ...]:
        """The factories where it loads, with its type's own factory first."""
        home = self.kind and self.kind.factory
        loading = dict.fromkeys(self.factory.values())
        order = self.sealed_pickups or sorted(loading, key=lambda factory: factory != home)
        return tuple(factory for factory in order if factory in loading)

    @property
    def homes(self) -> list[str]:
        """The factories that its types belong to."""
        return list(dict.fromkeys(kind.factory for kind in self.kinds if kind.factory))


def fallback_trips(problem: Problem, kept: Commitments | None = None) -> list[FallbackTrip]:
    """Return a trip for each of a re-plan's sealed trucks and kept groups, in that order, and then the others needed.

    Any shipment that they leave out can go alone from factories that make it, on a type that may start anywhere.

    Raises:
        InputError: No way was found to serve some orders.
    """
    kept, has_homes = kept or commitments(problem, None), any(kind.factory for kind in problem.plant.truck_types)
    if all(lot.factories for lot in problem.lots) and not (has_homes or kept.sealed or kept.together):
        return []
    planner = _Planner(problem, kept)
    planner.load_at_home()
    planner.share_out_stock()
    planner.find_companions()
    if faults := list(planner.faults()):
        raise InputError(faults)
    return [trip for trip in planner.trips if planner.is_needed(trip)]


class _Planner:
    """Begins with every shipment alone and every job at its first maker, and mends the trips that break a rule."""

    def __init__(self, problem: Problem, kept: Commitments) -> None:
        self._problem, self._kept = problem, kept
        self.trips: list[FallbackTrip] = []
        for sealed in kept.sealed:
            name, pickups = sealed.truck.truck_type, sealed.truck.pickups
            admitted = all(problem.order[problem.shipments[s].order].admits(name) for s in sealed.shipments)
            kind = problem.plant.truck_type.get(name)
            kinds = [kind] if kind and admitted and kind.factory in (None, pickups[0]) else []
            shipments = list(sealed.shipments)
            self.trips.append(FallbackTrip(shipments, kinds, self._first_makers(shipments), True, pickups))
        self.trips += [self._trip(list(group), reserved=True) for group in kept.together]
        grouped = {shipment for trip in self.trips for shipment in trip.shipments}
        self.trips += [self._trip([number]) for number in range(len(problem.shipments)) if number not in grouped]

    def is_needed(self, trip: FallbackTrip) -> bool:
        """Tell whether a search could find itself without a place for a trip's shipments."""
        if trip.reserved or len(trip.shipments) > 1 or all(kind.factory for kind in trip.kinds):
            return True
        return not all(map(self._makers, self._lots(trip.shipments)))

    def load_at_home(self) -> None:
        """Give each trip that no type may drive a job that is made where one of its types starts, if it has one."""
        for trip in self.trips:
            if not trip.kind:
                trip.factory |= self._made_at_home(trip, trip.homes)

    def share_out_stock(self) -> None:
        """Share the stock of factories that cannot make a product among the jobs that need it.

        Those are the jobs that nobody makes and, as far as the stock goes, one job of each trip that would otherwise
        load nothing at home.

        Raises:
            InputError: The stock is too little for the jobs that nobody makes.
        """
        problem, wanted = self._problem, defaultdict[str, dict[str, Lot]](dict)
        trip_of = {lot.job: trip for trip in self.trips for lot in self._lots(trip.shipments)}

        def packed(lots: dict[str, Lot]) -> bool:
            factories = pack_into_stock(problem, list(lots.values()))
            for job, factory in (factories or {}).items():
                trip_of[job].factory[job] = factory
            return factories is not None

        for lot in (lot for lot in problem.lots if not self._makers(lot)):
            wanted[lot.product][lot.job] = replace(lot, stock_only=self._allowed(lot, lot.stock_only))
        if short := [list(lots.values()) for lots in wanted.values() if not packed(lots)]:
            raise InputError(Fault(*short_of_stock(problem, lots)) for lots in short)
        for trip in (trip for trip in self.trips if all(kind.factory for kind in trip.kinds)):
            lots = self._lots(trip.shipments)
            if any(trip.factory[lot.job] in trip.homes for lot in lots if lot.job not in wanted[lot.product]):
                continue
            for lot in lots:
                at_home = tuple(factory for factory in self._allowed(lot, lot.stock_only) if factory in trip.homes)
                trial = wanted[lot.product] | {lot.job: replace(lot, stock_only=at_home)}
                if at_home and packed(trial):
                    wanted[lot.product] = trial
                    break

    def find_companions(self) -> None:
        """Join each trip that still loads nothing at home to one that can. The largest go first, with the smallest."""

        def volume_m3(trip: FallbackTrip) -> float:
            return sum(self._problem.shipments[shipment].volume_m3 for shipment in trip.shipments)

        stranded = [trip for trip in self.trips if not trip.kind and not trip.sealed_pickups]
        others = sorted((trip for trip in self.trips if trip.kind and not trip.sealed_pickups), key=volume_m3)
        for trip in sorted(stranded, key=volume_m3, reverse=True):
            homes = trip.homes
            free = (other for other in others if not (trip.reserved and other.reserved))
            loading = (o for o in free if set(homes) & set(o.factory.values()) or self._made_at_home(o, homes))
            for other in islice(loading, MAX_COMPANIONS):
                joined = self._trip(trip.shipments + other.shipments)
                joined.factory = trip.factory | other.factory
                if not joined.kind:
                    joined.factory |= self._made_at_home(other, joined.homes)
                if joined.kind:
                    kept, dropped = (trip, other) if trip.reserved else (other, trip)
                    kept.shipments, kept.kinds, kept.factory = joined.shipments, joined.kinds, joined.factory
                    self.trips.remove(dropped)
                    others.remove(other)
                    insort(others, kept, key=volume_m3)
                    break

    def faults(self) -> Iterator[Fault]:
        """Yield a fault for each order that is left without a truck."""
        problem, plant = self._problem, self._problem.plant
        stranded = {
            listed(dict.fromkeys(problem.shipments[shipment].order for shipment in trip.shipments)): trip
            for trip in self.trips
            if trip.shipments and not trip.kind
        }
        for orders, trip in stranded.items():
            if trip.reserved:
                cause = _("The truck that is kept for order {order} may no longer deliver it.", order=orders)
                yield Fault(cause, _("Check the order's truck types, and the factory that each type belongs to."))
            else:
                cause = _(
                    "Order {order} can only go on trucks that start at {factory}. None of it can be loaded there, "
                    "and no order that can was found to share its trip.",
                    order=orders,
                    factory=listed(factory_name(plant, home) for home in trip.homes),
                )
                yield Fault(cause, _("Let it use a truck type that can start where its goods are."))

    def _trip(self, shipments: list[int], reserved: bool = False) -> FallbackTrip:
        """Return a trip with its jobs at their first makers. A type without vehicles is the last resort."""
        problem, cargo = self._problem, [self._problem.shipments[shipment] for shipment in shipments]
        orders = [problem.order[shipment.order] for shipment in cargo]
        bulk = sum(shipment.weight_kg for shipment in cargo), sum(shipment.volume_m3 for shipment in cargo)
        admitted = (kind for kind in problem.plant.truck_types if all(order.admits(kind.id) for order in orders))
        kinds = [kind for kind in admitted if problem.plant.fits(kind, *bulk)]
        sites = [order.site for order in orders]
        by_customer = [shipments[n] for n in sorted(range(len(sites)), key=lambda n: sites.index(sites[n]))]
        in_fleet = [kind for kind in kinds if kind.count != 0]
        spare = kinds if reserved or len(shipments) == 1 else []
        return FallbackTrip(by_customer, in_fleet or spare, self._first_makers(shipments), reserved)

    def _lots(self, shipments: list[int]) -> list[Lot]:
        return [lot for shipment in shipments for lot in self._problem.shipments[shipment].lots]

    def _allowed(self, lot: Lot, factories: tuple[str, ...]) -> tuple[str, ...]:
        """Return those of some factories that a re-plan lets serve a job."""
        return tuple(factory for factory in factories if self._kept.factory.get(lot.job, factory) == factory)

    def _makers(self, lot: Lot) -> tuple[str, ...]:
        return self._allowed(lot, lot.factories)

    def _first_makers(self, shipments: list[int]) -> dict[str, str]:
        return {lot.job: makers[0] for lot in self._lots(shipments) if (makers := self._makers(lot))}

    def _made_at_home(self, trip: FallbackTrip, homes: list[str]) -> dict[str, str]:
        """Return one of a trip's jobs with one of these factories that makes it, or nothing if there is none."""
        found = ({lot.job: f} for lot in self._lots(trip.shipments) for f in self._makers(lot) if f in homes)
        return next(found, {})
