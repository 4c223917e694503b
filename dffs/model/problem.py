"""An order book and the plant that must serve it."""

from collections import Counter
from functools import cached_property
from typing import Protocol

from msgspec import Struct

from dffs.model.fields import Count, Latitude, Longitude, NonNegative, Units
from dffs.model.hours import Calendar
from dffs.model.plan import Delivery
from dffs.model.plant import Leg, Plant, Site, TruckType
from dffs.model.splitting import Goods, split_into_loads, travels_whole


class OrderLine(Struct, frozen=True):
    """A quantity of one product; `made_at` pins it to a factory. `unit` and `specification` are only printed."""

    product: str
    quantity: Count
    made_at: str | None = None
    unit: str = ""
    specification: str = ""


class Order(Struct, frozen=True):
    """A customer's order, with at most one line for each product.

    Blank `receiving_hours`, `unload_minutes` and `stop_minutes` are taken from the settings. If it has `truck_types`,
    only those may deliver it. `address`, `contact`, `phone` and `note` are only printed for the driver.
    """

    id: str
    customer: str
    latitude: Latitude
    longitude: Longitude
    lines: tuple[OrderLine, ...]
    due_h: float | None = None
    earliest_h: float | None = None
    receiving_hours: str = ""
    unload_minutes: NonNegative | None = None
    address: str = ""
    contact: str = ""
    phone: str = ""
    note: str = ""
    approximate: bool = False
    """Whether the position is only that of the customer's prefecture."""
    truck_types: tuple[str, ...] = ()
    stop_minutes: NonNegative | None = None

    def line(self, product: str) -> OrderLine:
        """Return the line of one of the order's products."""
        return next(line for line in self.lines if line.product == product)

    def wants_same_goods(self, other: "Order") -> bool:
        """Tell whether another order has the same products, quantities and pins, whatever its lines' wording."""
        mine, theirs = ([(x.product, x.quantity, x.made_at) for x in order.lines] for order in (self, other))
        return mine == theirs

    def admits(self, truck_type: str) -> bool:
        """Tell whether a truck type may deliver the order."""
        return not self.truck_types or truck_type in self.truck_types

    @property
    def site(self) -> Site:
        return Site(self.customer or self.id, self.latitude, self.longitude)

    def late_h(self, served_h: float) -> float:
        """Return how late the order is if it is served at an hour. Without a due time it is never late."""
        return 0.0 if self.due_h is None else max(served_h - self.due_h, 0.0)


class SettledJob(Struct, frozen=True):
    """A job whose factory and share of the stock a re-plan can no longer choose, as when work on it has begun.

    `from_stock` and `passed` are what its `Job` must have. It is exempt from the rule that stock is used first.
    """

    job: str
    factory: str
    from_stock: Units = 0
    passed: tuple[Units, ...] = ()


class Lot(Struct, frozen=True):
    """A job before it is planned. `job` is its id in every plan, and `factories` are those that may make it.

    The factories in `stock_only` cannot make it, but have enough in stock to serve all of it. A `settled` lot
    has just the one factory, whether or not that can make it.
    """

    job: str
    order: str
    product: str
    quantity: int
    factories: tuple[str, ...]
    stock_only: tuple[str, ...] = ()
    settled: SettledJob | None = None


class Shipment(Struct, frozen=True):
    """What travels together: a whole order, or one truckload of an order that fits no truck."""

    order: str
    lots: tuple[Lot, ...]
    weight_kg: float
    volume_m3: float

    @property
    def delivery(self) -> Delivery:
        """The shipment as a truck's list of deliveries names it."""
        return Delivery(self.order, tuple(lot.job for lot in self.lots))


KeptLoads = tuple[tuple[str, tuple[tuple[OrderLine, ...], ...]], ...]
"""The truckloads of some orders, each order with its id."""


class JobNamer:
    """Gives jobs their ids as their loads are cut: "A/roll", then "A/roll/2" for that line's next load, and so on."""

    def __init__(self) -> None:
        self._named = Counter[str]()

    def __call__(self, order: str, product: str) -> str:
        job, named = f"{order}/{product}", self._named
        named[job] += 1
        while named[job] > 1:
            job = f"{job}/{named[job]}"
            named[job] += 1
        return job


class Measurer(Protocol):
    """Measures one problem's legs on the road network or by a routing server, as its setting `roads` says."""

    def leg(self, origin: Site, destination: Site) -> Leg: ...


class Problem(Struct, frozen=True, dict=True):
    """What the optimiser is asked to plan: an order book, and the plant that must make and deliver it.

    Build one as `dffs.roads.MeasuredProblem`, which can also measure legs on roads.

    Attributes:
        orders: The order book.
        plant: The factories, products, routings, truck types and settings.
        kept_loads: The truckloads of split orders, with their ids, that a re-plan keeps although today's fleet would
            split those orders differently, or not at all, as after a short shipment. Only `replan` sets it.
        settled_jobs: The jobs whose source is no longer a decision. Only `replan` sets it.
    """

    orders: tuple[Order, ...]
    plant: Plant
    kept_loads: KeptLoads = ()
    settled_jobs: tuple[SettledJob, ...] = ()

    @cached_property
    def order(self) -> dict[str, Order]:
        """The orders by id."""
        return {order.id: order for order in self.orders}

    @cached_property
    def settled(self) -> dict[str, SettledJob]:
        """The settled jobs by id."""
        return {job.job: job for job in self.settled_jobs}

    @cached_property
    def free_stock(self) -> Counter[tuple[str, str]]:
        """The units in stock by (factory, product), less those that settled jobs take."""
        free = Counter(self.plant.on_hand)
        for lot in self.lots if self.settled_jobs else ():
            if lot.settled:
                free[lot.settled.factory, lot.product] -= lot.settled.from_stock
        return +free

    @cached_property
    def shipments(self) -> tuple[Shipment, ...]:
        """The orders as trucks carry them, with oversized ones split. It raises TooManyLoadsError past `MAX_LOADS`."""
        next_id = JobNamer()

        def lot(order: Order, product: str, quantity: int) -> Lot:
            job = next_id(order.id, product)
            if settled := self.settled.get(job):
                return Lot(job, order.id, product, quantity, (settled.factory,), settled=settled)
            line = order.line(product)
            return Lot(job, order.id, product, quantity, self.able_factories(line), self.stock_only(line, quantity))

        book = {order.id: _goods(order.lines) for order in self.orders}
        kept = {order: list(map(_goods, loads)) for order, loads in self.kept_loads if order in book}
        loads = split_into_loads(self.plant, book, self._fleet_for, self._trip_km, kept)
        return tuple(
            Shipment(order.id, tuple(lot(order, *part) for part in load), *self.plant.bulk(load))
            for order in self.orders
            for load in loads[order.id]
        )

    @cached_property
    def lots(self) -> tuple[Lot, ...]:
        """The jobs to be planned, in the order of `shipments`."""
        return tuple(lot for shipment in self.shipments for lot in shipment.lots)

    @cached_property
    def roads(self) -> Measurer:
        """What measures the legs that are not known. The model knows no roads: `dffs.roads.MeasuredProblem` has one."""
        raise TypeError("this problem has no road measurer; build it as dffs.Problem")

    def may_split(self, order: Order) -> bool:
        """Tell whether an order may have several deliveries: it fits no truck that it admits, or its loads are kept."""
        return order.id in dict(self.kept_loads) or not travels_whole(
            self.plant, _goods(order.lines), self.fleet_for(order)
        )

    def able_factories(self, line: OrderLine) -> tuple[str, ...]:
        """Return the factories that may make an order line."""
        return tuple(factory for factory in self.plant.makers.get(line.product, ()) if line.made_at in (None, factory))

    def stock_only(self, line: OrderLine, quantity: int) -> tuple[str, ...]:
        """Return the factories that cannot make an order line, but hold enough of it for a job of this quantity."""
        plant, makers = self.plant, self.plant.makers.get(line.product, ())
        others = (f.id for f in plant.factories if f.id not in makers and line.made_at in (None, f.id))
        return tuple(factory for factory in others if plant.on_hand[factory, line.product] >= quantity)

    def fleet_for(self, order: Order) -> list[TruckType]:
        """Return the truck types that an order admits, without those whose count is 0.

        If that leaves none, no plan is feasible, and the types of count 0 are returned too.
        """
        admitted = [kind for kind in self.plant.truck_types if order.admits(kind.id)]
        return [kind for kind in admitted if kind.count != 0] or admitted

    def leg(self, origin: Site, destination: Site) -> Leg:
        """Return the distance between two sites, and the driving time if it is known.

        A row of the distances table always wins. Otherwise the setting `roads` decides: the great circle times the road
        factor, or a leg measured on roads, which is taken from the plant's kept legs if it is among them.

        Raises:
            InputError: The routing server cannot be reached, or has no route.
        """
        plant = self.plant
        if known := plant.known_legs.get((origin.name, destination.name)):
            return known
        if plant.settings.roads == "straight":
            return Leg(origin.great_circle_km(destination) * plant.settings.road_factor)
        kept = plant.kept_legs.between.get((origin.position, destination.position))
        return Leg(*kept) if kept else self.roads.leg(origin, destination)

    def receiving_hours(self, order: Order) -> str:
        """Return an order's weekly receiving hours: its own, or else the settings'."""
        return order.receiving_hours or self.plant.settings.receiving_hours

    def gate(self, order: Order) -> Calendar:
        """Return when an order's customer receives goods."""
        return self.plant.calendar(self.receiving_hours(order))

    def unload_h(self, order: Order) -> float:
        """Return how long an order takes to unload."""
        return (self.plant.settings.unload_minutes if order.unload_minutes is None else order.unload_minutes) / 60

    def stop_h(self, order: Order) -> float:
        """Return how long a truck stands after unloading at an order's customer. A call pays its orders' longest."""
        return (self.plant.settings.stop_minutes if order.stop_minutes is None else order.stop_minutes) / 60

    def _fleet_for(self, order_id: str) -> list[TruckType]:
        return self.fleet_for(self.order[order_id])

    def _trip_km(self, order_id: str, kind: TruckType) -> float:
        """Return the length of a trip that serves only this order, from the nearest factories that may make it."""
        order, plant = self.order[order_id], self.plant
        km = {factory.id: self.leg(factory.site, order.site).km for factory in plant.factories}
        one_way_km = max(min((km[f] for f in self.able_factories(line)), default=0.0) for line in order.lines)
        return one_way_km * (2 if plant.returns(kind) else 1)


def _goods(lines: tuple[OrderLine, ...]) -> Goods:
    return tuple((line.product, line.quantity) for line in lines)
