"""Checking, before a search, that a problem can be planned at all.

Besides orders that cannot be made or carried, this refuses absurdly long times, which come from slips in a table. A
plan that ran for thousands of years could not be timed to the second, nor drawn.
"""

from collections import Counter
from collections.abc import Iterator

from dffs.faults import Fault, InputError, too_many_loads
from dffs.i18n import _
from dffs.i18n.units import factory_name, product_label
from dffs.model import Order, Problem
from dffs.model.fields import LONGEST_H
from dffs.model.hours import WEEK_H, Calendar
from dffs.model.plant import Leg
from dffs.model.splitting import TooManyLoadsError
from dffs.model.trips import MOST_PAUSES_ON_A_LEG
from dffs.search.fallback import fallback_trips

LATEST_DOWNTIME_H = 1_000_000
"""Over a century."""
LAST_EXACT_H = 1_000_000_000
"""Beyond this hour, a float cannot tell `NEGLIGIBLE_WORK_H` from nothing."""
LONG_LEG = Leg(1000.0)
"""Stands for the legs that have not been measured yet."""


def unplannable(problem: Problem) -> list[Fault]:
    """Return the faults that prevent any search, or an empty list.

    The readers refuse most of these with a row number. This also covers a problem that was built in code, or whose
    plant was edited after its orders were read.
    """
    if not problem.orders:
        return [Fault(_("There are no orders."), _("Add at least one order."))]
    return uncuttable(problem) or _unservable_shipments(problem)


def uncuttable(problem: Problem) -> list[Fault]:
    """Return those faults of `unplannable` that must be mended before the orders can be cut into jobs."""
    return (
        [fault for order in problem.orders for fault in _impossible_lines(problem, order)]
        or [*_endless_downtime(problem), *_endless_holidays(problem)]
        or [*_endless_work(problem), *_endless_driving(problem)]
        or [*_endless_changeovers(problem), *_endless_waiting(problem), *_endless_shifts(problem)]
        or _too_many_shipments(problem)
    )


def _impossible_lines(problem: Problem, order: Order) -> Iterator[Fault]:
    plant = problem.plant
    admitted = [kind for kind in plant.truck_types if order.admits(kind.id)]
    if order.truck_types and not admitted:
        cause = _("Order {order} admits none of the plant's truck types.", order=order.id)
        yield Fault(cause, _("Correct its truck types, or add one of them to the trucks."), column="truck_types")
        return
    for line in order.lines:
        names, unit = {"order": order.id, "product": line.product}, [(line.product, 1)]
        # A settled job needs neither, so with any of those the last check, by job, decides.
        if not (problem.able_factories(line) or problem.stock_only(line, 1) or problem.settled_jobs):
            yield _no_maker(**names)
        elif not any(plant.fits(kind, *plant.bulk(unit)) for kind in plant.truck_types):
            cause = _("One unit of {product} for order {order} is larger than every truck.", **names)
            yield Fault(cause, _("Check its weight and volume, or add a larger truck type."))
        elif not any(plant.fits(kind, *plant.bulk(unit)) for kind in admitted):
            cause = _("One unit of {product} is larger than every truck that order {order} admits.", **names)
            yield Fault(cause, _("Check its weight and volume, or admit a larger truck type."), column="truck_types")


def _no_maker(order: str, product: str) -> Fault:
    cause = _("No factory may make {product} for order {order}.", order=order, product=product)
    return Fault(cause, _("Add a routing for it, or clear its made_at."))


def _too_many_shipments(problem: Problem) -> list[Fault]:
    try:
        problem.shipments  # noqa: B018  Cutting the orders is the check.
    except TooManyLoadsError as error:
        return [Fault(*too_many_loads(error))]
    return []


def _unservable_shipments(problem: Problem) -> list[Fault]:
    """Look for a way to serve all the shipments that obeys the rules on stock and trucks."""
    try:
        fallback_trips(problem)
    except InputError as error:
        return list(error.faults)
    unfinished = (lot for lot in problem.lots if lot.settled and lot.settled.from_stock < lot.quantity)
    makers = problem.plant.makers
    return [_no_maker(lot.order, lot.product) for lot in unfinished if lot.factories[0] not in makers[lot.product]]


def _endless_downtime(problem: Problem) -> Iterator[Fault]:
    for factory in dict.fromkeys(stop.factory for stop in problem.plant.downtime if stop.to_h > LATEST_DOWNTIME_H):
        cause = _("A downtime in {factory} ends over a century from now.", factory=factory_name(problem.plant, factory))
        yield Fault(cause, _("Give it a nearer end, such as a year after the plan's start."), column="to_h")


def _endless_holidays(problem: Problem) -> Iterator[Fault]:
    start = problem.plant.settings.plan_start
    for holiday in problem.plant.holidays:
        if start and 24 * (holiday.date - start.date()).days > LATEST_DOWNTIME_H:
            cause = _("The holiday on {date} is over a century from now.", date=holiday.date.isoformat())
            yield Fault(cause, _("Check its year."), column="date")


def _endless_work(problem: Problem) -> Iterator[Fault]:
    plant, most = problem.plant, dict[str, int]()
    for line in (line for order in problem.orders for line in order.lines):
        most[line.product] = max(most.get(line.product, 0), line.quantity)
    for factory in (factory.id for factory in plant.factories if any(factory.shifts)):
        slowest = [min(machine.speed for machine in stage.machines) for stage in plant.floor[factory]]
        for product in (product for product in most if factory in plant.makers[product]):
            stages = zip(plant.work_h(factory, product, most[product]), slowest, strict=True)
            if any(work_h / speed > LONGEST_H for work_h, speed in stages):
                names = {"product": product_label(plant, product), "factory": factory_name(plant, factory)}
                cause = _("An order for {product} would take over ten years in {factory}.", **names)
                yield Fault(cause, _("Check its quantity, its minutes per unit and the machines' speeds."))


def _endless_shifts(problem: Problem) -> Iterator[Fault]:
    """Find the factories whose shifts are so short that, on their slowest machines, the orders would never be done."""
    plant, ordered = problem.plant, Counter[str]()
    for line in (line for order in problem.orders for line in order.lines):
        ordered[line.product] += line.quantity
    for factory in (factory.id for factory in plant.factories if any(factory.shifts)):
        weekly_h = [
            min(machine.speed * Calendar(machine.calendar.week).open_h(0, WEEK_H) for machine in stage.machines)
            for stage in plant.floor[factory]
        ]
        works = (plant.work_h(factory, p, units) for p, units in ordered.items() if factory in plant.makers[p])
        if (
            WEEK_H * sum(h / done_h for work_h in works for h, done_h in zip(work_h, weekly_h, strict=True))
            > LAST_EXACT_H
        ):
            cause = _("The orders could take thousands of years in {factory}.", factory=factory_name(plant, factory))
            yield Fault(cause, _("Check its shifts, its minutes per unit and the machines' speeds."))


def _endless_changeovers(problem: Problem) -> Iterator[Fault]:
    plant = problem.plant
    for factory in (factory for factory in plant.factories if any(factory.shifts)):
        rows = (row.minutes for row in plant.changeovers if row.factory in (None, factory.id))
        if max((*factory.changeover_minutes, *rows), default=0) > 60 * LONGEST_H:
            cause = _("A changeover in {factory} would take over ten years.", factory=factory_name(plant, factory.id))
            yield Fault(cause, _("To say that it must never happen, write 9999 minutes."))


def _endless_waiting(problem: Problem) -> Iterator[Fault]:
    plant = problem.plant
    waits_h = {
        "load_minutes": [factory.load_minutes / 60 for factory in plant.factories],
        "unload_minutes": list(map(problem.unload_h, problem.orders)),
        "stop_minutes": list(map(problem.stop_h, problem.orders)),
        "break_minutes": [(kind.break_minutes or 0) / 60 for kind in plant.truck_types],
        "rest_h": [kind.rest_h or 0 for kind in plant.truck_types],
    }
    for column in (column for column, hours in waits_h.items() if max(hours, default=0) > LONGEST_H):
        yield Fault(_("A truck would stand for over ten years."), _("Check its digits and its unit."), column=column)
    for order in (order for order in problem.orders if (order.earliest_h or 0) > LATEST_DOWNTIME_H):
        cause = _("Order {order} may not arrive for over a century.", order=order.id)
        yield Fault(cause, _("Check its digits and its unit."), column="earliest_h")


def _endless_driving(problem: Problem) -> Iterator[Fault]:
    for kind in problem.plant.truck_types:
        if spells_h := [hours for hours in (kind.break_after_h, kind.rest_after_h) if hours]:
            longest_h = max(leg.driving_h(kind) for leg in (LONG_LEG, *problem.plant.known_legs.values()))
            if longest_h > MOST_PAUSES_ON_A_LEG * min(spells_h):
                cause = _("A truck of type {kind} would need thousands of breaks on one leg.", kind=kind.id)
                yield Fault(cause, _("Check its speed, and the km and hours of the distances table."))
