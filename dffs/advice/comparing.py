"""What differs between two plans, which may serve different order books."""

from collections import Counter
from dataclasses import dataclass, field, replace

from dffs.i18n import _, sentences
from dffs.i18n.units import kg, listed, money, number
from dffs.model import CostedPlan, Origin, Truck, cargo, match_trucks

SHIFT_H = 1 / 60
"""An arrival that moves by less than a minute has not moved."""


def shift_h(before_h: float, after_h: float) -> float:
    """Return how much later something happens, or 0 if it has not moved."""
    return after_h - before_h if abs(after_h - before_h) >= SHIFT_H else 0.0


@dataclass
class OrderAssignment:
    """What a plan does with one order: when it arrives, its units by (product, factory), and its trucks' numbers."""

    arrival_h: float
    made: Counter[tuple[str, str]] = field(default_factory=Counter)
    trucks: set[int] = field(default_factory=set)

    @property
    def factories(self) -> list[str]:
        return sorted({factory for _product, factory in self.made})

    @property
    def units(self) -> Counter[str]:
        units: Counter[str] = Counter()
        for (product, _factory), quantity in self.made.items():
            units[product] += quantity
        return units


@dataclass(frozen=True)
class OrderChange:
    """One order in both plans. `before` is None for an added order, and `after` for a cancelled one.

    `before` is also None if the earlier plan's trips for the order are over and some of it is still open. That is no
    new order, and `is_remainder` says so.
    """

    order: str
    before: OrderAssignment | None
    after: OrderAssignment | None
    changed_lines: bool = False
    changed_factory: bool = False
    changed_truck: bool = False
    shift_h: float = 0.0
    is_remainder: bool = False

    @property
    def labels(self) -> list[str]:
        """Say what changed, in a word or two each. Empty if nothing did."""
        changes = (
            (self.before is None, _("Remainder to ship") if self.is_remainder else _("Added")),
            (self.after is None, _("Cancelled")),
            (self.changed_lines, _("Quantity changed")),
            (self.changed_factory, _("Other factory")),
            (self.changed_truck, _("Other truck")),
            (self.shift_h > 0, _("Arrives later")),
            (self.shift_h < 0, _("Arrives earlier")),
        )
        return [label for happened, label in changes if happened]


@dataclass(frozen=True)
class Comparison:
    """The differences between an earlier and a later plan.

    Attributes:
        before: The earlier plan.
        after: The later plan.
        orders: The orders that differ.
        trucks_touched: The numbers in the later plan of the trucks that are new, or whose type, stops or cargo differ.
        trucks_dropped: The numbers in the earlier plan of the trucks that have no counterpart in the later.
        cost_change: The later plan's cost less the earlier one's.
        co2_change_kg: The same for CO2.
    """

    before: CostedPlan
    after: CostedPlan
    orders: tuple[OrderChange, ...]
    trucks_touched: tuple[int, ...]
    trucks_dropped: tuple[int, ...]
    cost_change: float
    co2_change_kg: float

    @property
    def added(self) -> list[str]:
        return [change.order for change in self.orders if change.before is None and not change.is_remainder]

    @property
    def remainders(self) -> list[str]:
        return [change.order for change in self.orders if change.is_remainder]

    @property
    def cancelled(self) -> list[str]:
        return [change.order for change in self.orders if change.after is None]

    @property
    def changed(self) -> list[str]:
        return [change.order for change in self.orders if change.changed_lines]

    @property
    def changed_factory(self) -> list[str]:
        return [change.order for change in self.orders if change.changed_factory]

    @property
    def changed_truck(self) -> list[str]:
        return [change.order for change in self.orders if change.changed_truck]

    @property
    def shifted(self) -> list[str]:
        return [change.order for change in self.orders if change.shift_h]

    def summary(self, currency: str = "") -> str:
        orders = (
            (self.added, _("{count} added", count=number(len(self.added)))),
            (self.remainders, _("{count} with a remainder to ship", count=number(len(self.remainders)))),
            (self.cancelled, _("{count} cancelled", count=number(len(self.cancelled)))),
            (self.changed, _("{count} with new quantities", count=number(len(self.changed)))),
            (self.changed_factory, _("{count} in another factory", count=number(len(self.changed_factory)))),
            (self.changed_truck, _("{count} on another truck", count=number(len(self.changed_truck)))),
            (self.shifted, _("{count} arriving at another time", count=number(len(self.shifted)))),
        )
        changes = listed(text for ids, text in orders if ids)
        touched, dropped = number(len(self.trucks_touched)), number(len(self.trucks_dropped))
        cost, co2 = money(self.cost_change, currency, signed=True), kg(self.co2_change_kg, signed=True)
        return sentences(
            _("Orders: {changes}.", changes=changes) if changes else _("No order changes factory, truck or arrival."),
            _("Trucks: {touched} new or changed, {dropped} no longer needed.", touched=touched, dropped=dropped),
            _("Cost {cost}, CO₂ {co2}.", cost=cost, co2=co2),
        )


def compare_plans(before: CostedPlan, after: CostedPlan, origin: Origin | None = None) -> Comparison:
    """Compare two plans. Trucks are matched by their cargo, so a truck that only has a new number is unchanged.

    If `after` is a re-plan of `before`, its `origin` tells the remainder of a partly shipped order from a new order.
    """
    old, new = order_assignments(before), order_assignments(after)
    former = match_trucks(before, after)
    remainders = {load[0].order for load in origin.shipped} - old.keys() if origin else set()
    changes = (
        replace(_change(order, old.get(order), new.get(order), former), is_remainder=order in remainders)
        for order in new | old
    )
    old_trips, new_trips = _trips(before), _trips(after)
    return Comparison(
        before=before,
        after=after,
        orders=tuple(change for change in changes if change.labels),
        trucks_touched=tuple(n for n, trip in new_trips.items() if n not in former or trip != old_trips[former[n]]),
        trucks_dropped=tuple(sorted(old_trips.keys() - former.values())),
        cost_change=after.cost - before.cost,
        co2_change_kg=after.co2_kg - before.co2_kg,
    )


def order_assignments(plan: CostedPlan) -> dict[str, OrderAssignment]:
    """Return each order's factories, trucks and arrival."""
    assignments = {order: OrderAssignment(plan.arrival_h[order]) for order in sorted(plan.arrival_h)}
    for job in plan.jobs:
        assignments[job.order].made[job.product, job.factory] += job.quantity
    for truck_number, truck in enumerate(plan.trucks, start=1):
        for delivery in truck.deliveries:
            assignments[delivery.order].trucks.add(truck_number)
    return assignments


def _trips(plan: CostedPlan) -> dict[int, object]:
    """Return each truck's type, stops and cargo, by its number. Times are left out."""
    jobs = {job.job: job for job in plan.jobs}

    def load(truck: Truck) -> list[tuple[str, str, int, str]]:
        return sorted((job.order, job.product, job.quantity, job.factory) for job in cargo(truck, jobs))

    return {
        n: (truck.truck_type, [stop.site for stop in trip.stops], load(truck))
        for n, (truck, trip) in enumerate(zip(plan.trucks, plan.trips, strict=True), start=1)
    }


def _change(
    order: str, before: OrderAssignment | None, after: OrderAssignment | None, former: dict[int, int]
) -> OrderChange:
    """Compare an order's two assignments. `former` maps the later plan's truck numbers to the earlier plan's."""
    if before is None or after is None:
        return OrderChange(order, before, after)
    kept = before.units.keys() & after.units.keys()
    makers = [{key for key in side.made if key[0] in kept} if kept else side.factories for side in (before, after)]
    return OrderChange(
        order,
        before,
        after,
        changed_lines=before.units != after.units,
        changed_factory=makers[0] != makers[1],
        changed_truck={former.get(truck) for truck in after.trucks} != before.trucks,
        shift_h=shift_h(before.arrival_h, after.arrival_h),
    )
