"""Carrying a plan on to a later hour, as in rolling-horizon planning: which trips are over, and which orders stay.

`remains_as_planned` takes the plan to have come true. Its counterpart for a plan that did not is in `reconciling`.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

from msgspec.structs import replace

from dffs.faults import Fault, InputError
from dffs.i18n import _, sentences
from dffs.i18n.units import listed
from dffs.model import (
    SLACK,
    CostedPlan,
    Downtime,
    Job,
    Order,
    OrderLine,
    Origin,
    Plan,
    Plant,
    SettledJob,
    Trip,
    Truck,
    cargo,
)
from dffs.model.frozen import begun_work, last_runs, started_trucks
from dffs.model.problem import KeptLoads
from dffs.model.stock import stock_taken
from dffs.replanning.balance import StockLedger, Units
from dffs.replanning.changes import Changes
from dffs.replanning.progress import FollowedPlan, Load

named = partial(listed, most=8)
"""Lists orders for a notice, and counts those beyond the first few."""


@dataclass(frozen=True)
class Remains:
    """What stays of the plan being followed, and what is to be planned. Hours are on that plan's clock.

    Attributes:
        origin: The new origin, as far as it describes the earlier plan and the past.
        numbers: The number in the plan being followed of each truck of the origin's plan.
        listed: The orders to plan that today's book lists. Their hours are on the clock of today's plant.
        carried: The orders to plan that it does not list.
        stock: The stock table of the new problem.
        held: The jobs that certain goods are kept for, finished or not.
        notices: What to tell the planner.
        kept_loads: The loads of the split orders, or None to keep the earlier loads of those that have not changed.
        downtime: The time for which machines are taken up by work that is in no plan.
    """

    origin: Origin
    numbers: tuple[int, ...]
    listed: tuple[Order, ...]
    carried: tuple[Order, ...]
    stock: Units
    held: tuple[SettledJob, ...]
    notices: tuple[str, ...]
    kept_loads: KeptLoads | None = None
    downtime: tuple[Downtime, ...] = ()


def remains_as_planned(followed: FollowedPlan, changes: Changes, today: Plant) -> Remains:
    """Return what stays of a plan that has been followed to the letter. Carrying on leaves finished trips behind.

    Raises:
        InputError: The book lists a delivered order with other goods or another customer.
    """
    earlier, plan, last, now_h = followed.problem, followed.plan, followed.last, followed.now_h
    carry_on, book = changes.carry_on, {order.id: _net_of_shipped(order, followed) for order in changes.orders}
    finished = finished_trips(plan, today, now_h) if carry_on else set()
    left_behind = orders_on_trucks(plan, finished)
    # An order delivered on an earlier day is remembered while the book lists it, so that it is not made again.
    delivered = [order for order in last.delivered if order.id in book or not carry_on]
    delivered += [as_delivered(order) for order in earlier.orders if order.id in left_behind]
    if faults := [*reused_ids(book, delivered), *_other_quantities(book, delivered, followed)]:
        raise InputError(faults)
    under_way = orders_under_way(Origin("", 0, (), plan, now_h)) - left_behind if carry_on else set(last.carried)
    carried = tuple(order for order in earlier.orders if order.id in under_way and order.id not in book)

    numbers = tuple(number for number in range(1, len(plan.trucks) + 1) if number - 1 not in finished)
    open_jobs = {job.job: job for job in plan.jobs if job.order not in left_behind}
    past_jobs = [job for job in plan.jobs if job.order in left_behind]
    done = {order.id for order in delivered}
    remembered = {*book, *done, *under_way}
    loads = (load for order, loads in followed.loads.items() if order in remembered for load in loads)
    has_stock = bool(earlier.plant.stock or last.incoming)
    ledger = StockLedger(followed, followed.progress()) if has_stock else None
    origin = Origin(
        parent="",
        plan_number=0,
        orders=tuple(order for order in earlier.orders if order.id not in left_behind),
        plan=Plan(tuple(open_jobs.values()), tuple(plan.trucks[number - 1] for number in numbers)),
        now_h=now_h,
        last_runs=tuple(last_runs(past_jobs, last.last_runs).values()),
        delivered=tuple(delivered),
        carried=tuple(order.id for order in carried),
        kept_loads=tuple(kept for kept in earlier.kept_loads if kept[0] not in left_behind),
        aboard=tuple(job for job in last.aboard if job in open_jobs),
        shipped=as_shipped(load for load in loads if load[0].job not in open_jobs),
        confirmed=tuple(order for order in last.confirmed if order in book),
        incoming=tuple(ledger.incoming) if ledger else (),
        balance=ledger.rows() if ledger else (),
        stock_carried=carry_on or last.stock_carried,
    )
    orders = [order for order in book.values() if order.id not in done]
    if carry_on or last.hours_from_h is not None:
        sent, past = orders_dispatched(plan, now_h), (plan, now_h)
        for index, order in enumerate(orders):
            if order.id in sent:
                was = earlier.order[order.id]
                orders[index] = _with_full_quantities(as_dispatched(order, was, *past), was, *past)
    return Remains(
        origin,
        numbers,
        tuple(orders),
        carried,
        stock=earlier.plant.on_hand - stock_taken(past_jobs) + (ledger.arrived if ledger else Units()),
        held=tuple(job for job in earlier.settled_jobs if job.job in open_jobs and (job.from_stock or job.passed)),
        notices=tuple(_notices(left_behind, [order.id for order in delivered if order.id in book])),
    )


def _notices(left_behind: set[str], listed_still: list[str]) -> Iterator[str]:
    if left_behind:
        yield _("Delivered by the plan, and left behind: {orders}.", orders=named(sorted(left_behind)))
    if listed_still:
        yield sentences(
            _("The book still lists these, which the plan has delivered: {orders}.", orders=named(listed_still)),
            _("They are not made again. If one did not leave, report that in the progress."),
        )


def finished_trips(plan: CostedPlan, plant: Plant, now_h: float) -> set[int]:
    """Return the indices of the trucks that are over by `now_h`, and can be left behind with their orders.

    The trucks of a split order are left behind only when all of them are over.
    """
    started = (number - 1 for number in started_trucks(plan, now_h))
    over = {index for index in started if is_over(plant, plan.trucks[index], plan.trips[index], now_h)}
    while True:
        still_open = orders_on_trucks(plan, set(range(len(plan.trucks))) - over)
        held = {index for index in over if any(d.order in still_open for d in plan.trucks[index].deliveries)}
        if not held:
            return over
        over -= held


def is_over(plant: Plant, truck: Truck, trip: Trip, now_h: float) -> bool:
    """Tell whether a truck has unloaded everything and, if today's plant limits its type's count, is free again."""
    kind = plant.truck_type.get(truck.truck_type)
    if kind is not None and kind.count is not None:
        return trip.end_h + (kind.turnaround_h or 0.0) <= now_h + SLACK
    return max(stop.departure_h for stop in trip.stops if stop.kind == "delivery") <= now_h + SLACK


def orders_on_trucks(plan: Plan, indices: Collection[int]) -> set[str]:
    """Return the orders that the trucks at some indices carry."""
    return {delivery.order for index in indices for delivery in plan.trucks[index].deliveries}


def orders_under_way(origin: Origin) -> set[str]:
    """Return the orders of a plan that has come true on which work has begun, or whose truck has started."""
    begun = begun_work(origin)
    return {job.order for job in origin.plan.jobs if job.job in begun} | orders_dispatched(origin.plan, origin.now_h)


def orders_dispatched(plan: Plan, now_h: float) -> set[str]:
    """Return the orders that have a truck which started before an hour."""
    return orders_on_trucks(plan, [number - 1 for number in started_trucks(plan, now_h)])


def as_dispatched(order: Order, earlier: Order, plan: CostedPlan, now_h: float) -> Order:
    """Undo corrections to a customer's details that came too late for an order on the road.

    The order keeps the position that its truck set out for, and the truck types that it admitted. If it has been
    served, it also keeps its receiving hours and its times at the stop. An order that names another customer is
    returned unchanged, to be refused later.
    """
    if order.site.name != earlier.site.name:
        return order
    kept = ["latitude", "longitude", "approximate", "truck_types"]
    if plan.arrival_h[order.id] < now_h:
        kept += ["receiving_hours", "unload_minutes", "stop_minutes"]
    return replace(order, **{field: getattr(earlier, field) for field in kept})


def as_delivered(order: Order) -> Order:
    """Return an order as it is remembered once it is left behind: without times, which would need rebasing."""
    return replace(order, due_h=None, earliest_h=None)


def as_shipped(loads: Iterable[Load]) -> tuple[Load, ...]:
    """Return loads as they are remembered once they are left behind: as finished goods, under ids of their own."""
    return tuple(
        tuple(
            Job(f"shipped {number}.{line}", job.order, job.product, job.quantity, job.factory, (), job.quantity)
            for line, job in enumerate(load, start=1)
        )
        for number, load in enumerate(loads, start=1)
    )


def reused_ids(book: Mapping[str, Order], delivered: Iterable[Order]) -> Iterator[Fault]:
    """Yield a fault for each delivered order whose id the order book uses for another customer."""
    for order in delivered:
        if order.id in book and book[order.id].site.name != order.site.name:
            cause = _("Order {order} is delivered, and the new book has a different order of that id.", order=order.id)
            yield Fault(cause, _("Leave it out, or correct its id or its customer."))


def quantities(goods: Iterable[OrderLine | Job]) -> Counter[str]:
    """Return the units of each product in some order lines or jobs."""
    units = Counter[str]()
    for item in goods:
        units[item.product] += item.quantity
    return units


def open_listings(whole: Counter[str], shipments: Iterable[Counter[str]]) -> list[Counter[str]]:
    """Return what a book may list for an order that has not changed: all of it, or the rest after some shipment."""
    listings = [whole]
    for shipment in shipments:
        listings.append(listings[-1] - shipment)
    return listings


def _other_quantities(book: Mapping[str, Order], delivered: Iterable[Order], followed: FollowedPlan) -> Iterator[Fault]:
    """Yield a fault for each delivered order of which the book lists neither the whole nor an earlier remainder."""
    for order in delivered:
        listing, loads = book.get(order.id), [quantities(load) for load in followed.loads[order.id]]
        if listing is None or listing.site.name != order.site.name or order.id in followed.last.confirmed:
            continue
        if quantities(listing.lines) not in open_listings(sum(loads, Counter[str]()), loads):
            cause = _("Order {order} is delivered, and the new book has a different order of that id.", order=order.id)
            yield Fault(cause, _("If it was shipped short, report that in the progress. Otherwise leave it out."))


def _net_of_shipped(order: Order, followed: FollowedPlan) -> Order:
    """Return an order of today's book without the loads that were left behind, if the book still includes them."""
    if (earlier := followed.problem.order.get(order.id)) is None:
        return order
    loads = followed.loads[order.id]
    past = [quantities(load) for load in loads if load[0].job not in followed.jobs]
    *including_past, _rest = open_listings(quantities(job for load in loads for job in load), past)
    return replace(order, lines=earlier.lines) if quantities(order.lines) in including_past else order


def _with_full_quantities(order: Order, earlier: Order, plan: CostedPlan, now_h: float) -> Order:
    """Restore a partly delivered order's full quantities, if today's order book lists just what is still to come."""
    listing = quantities(order.lines)
    if listing == quantities(earlier.lines):
        return order
    jobs = {job.job: job for job in plan.jobs if job.order == order.id}
    to_come, waiting = Counter[str](), Counter[str]()
    for truck, trip in zip(plan.trucks, plan.trips, strict=True):
        if any(stop.kind == "delivery" and order.id in stop.orders and stop.departure_h > now_h for stop in trip.stops):
            own = replace(truck, deliveries=tuple(d for d in truck.deliveries if d.order == order.id))
            to_come += quantities(cargo(own, jobs))
            waiting += quantities(cargo(own, jobs) if trip.start_h >= now_h else ())
    return replace(order, lines=earlier.lines) if listing in (to_come, waiting) else order
