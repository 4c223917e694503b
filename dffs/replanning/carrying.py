"""Carrying a plan on to a later day, as in rolling-horizon planning: which trips are over, and which orders stay."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from msgspec.structs import replace

from dffs.faults import Fault
from dffs.i18n import _
from dffs.model import SLACK, CostedPlan, Order, Plan, Plant, Trip, cargo
from dffs.model.frozen import begun_work, started_trucks


def finished_trips(plan: CostedPlan, plant: Plant, now_h: float) -> set[int]:
    """Return the indices of the trucks that are done by `now_h`, and can be left behind with their orders.

    A truck is done when it has unloaded everything. If today's plant limits the count of its type, its vehicle must
    also be free again. The trucks of a split order are left behind only when all of them are done.
    """
    over = set()
    for number in started_trucks(plan, now_h):
        kind, trip = plant.truck_type.get(plan.trucks[number - 1].truck_type), plan.trips[number - 1]
        counted = kind is not None and kind.count is not None
        if (trip.end_h + (kind.turnaround_h or 0.0) if kind and counted else _unloaded_h(trip)) <= now_h + SLACK:
            over.add(number - 1)
    while True:
        still_open = orders_on_trucks(plan, set(range(len(plan.trucks))) - over)
        held = {index for index in over if any(d.order in still_open for d in plan.trucks[index].deliveries)}
        if not held:
            return over
        over -= held


def orders_on_trucks(plan: Plan, indices: Collection[int]) -> set[str]:
    """Return the orders that the trucks at some indices carry."""
    return {delivery.order for index in indices for delivery in plan.trucks[index].deliveries}


def orders_under_way(plan: Plan, now_h: float) -> set[str]:
    """Return the orders that work has begun on, or whose truck has started."""
    begun = begun_work(plan, now_h)
    return {job.order for job in plan.jobs if job.job in begun} | orders_dispatched(plan, now_h)


def orders_dispatched(plan: Plan, now_h: float) -> set[str]:
    """Return the orders that have a truck which started before an hour."""
    return orders_on_trucks(plan, [number - 1 for number in started_trucks(plan, now_h)])


def with_full_quantities(order: Order, earlier: Order, plan: CostedPlan, now_h: float) -> Order:
    """Restore a partly delivered order's full quantities, if today's order book lists just what is still to come."""
    if order.lines == earlier.lines:
        return order
    jobs, to_come = {job.job: job for job in plan.jobs if job.order == order.id}, Counter[str]()
    for truck, trip in zip(plan.trucks, plan.trips, strict=True):
        if any(stop.kind == "delivery" and order.id in stop.orders and stop.departure_h > now_h for stop in trip.stops):
            own = replace(truck, deliveries=tuple(d for d in truck.deliveries if d.order == order.id))
            to_come.update({job.product: job.quantity for job in cargo(own, jobs)})
    return replace(order, lines=earlier.lines) if to_come == _quantities(order) != _quantities(earlier) else order


def as_dispatched(order: Order, earlier: Order, plan: CostedPlan, now_h: float) -> Order:
    """Undo corrections to a customer's details that came too late for an order on the road.

    The order keeps the position that its truck set out for. If it has been served, it also keeps its receiving hours
    and unloading time. An order that names another customer is returned unchanged, to be refused later.
    """
    if order.site.name != earlier.site.name:
        return order
    order = replace(order, latitude=earlier.latitude, longitude=earlier.longitude, approximate=earlier.approximate)
    if plan.arrival_h[order.id] < now_h:
        return replace(order, receiving_hours=earlier.receiving_hours, unload_minutes=earlier.unload_minutes)
    return order


def reused_ids(book: Mapping[str, Order], delivered: Collection[Order]) -> Iterator[Fault]:
    """Yield a fault for each delivered order whose id the order book uses for other goods or another customer."""
    for order in delivered:
        listed = book.get(order.id)
        if listed and (listed.site.name != order.site.name or _quantities(listed) != _quantities(order)):
            cause = _("Order {order} is delivered, and the new book has a different order of that id.", order=order.id)
            yield Fault(cause, _("Leave it out, or give the new order an id of its own."))


def _quantities(order: Order) -> Counter[str]:
    return Counter({line.product: line.quantity for line in order.lines})


def _unloaded_h(trip: Trip) -> float:
    return max(stop.departure_h for stop in trip.stops if stop.kind == "delivery")
