"""The two tables of a driver's sheet: the route and the loading list.

They are printed one above the other on a worksheet, so their columns are ordered to have similar widths.
"""

import math
from collections.abc import Collection, Iterator, Sequence

from dffs.exports.cells import Row, progress_cells, progress_columns, stop_cells
from dffs.exports.table import ReportColumn, ReportTable, numeric
from dffs.i18n import _
from dffs.i18n.hours import hours_in_words
from dffs.i18n.names import activity_label, holiday_names, place_name
from dffs.i18n.units import clock, deadline, factory_name, listed, minutes, moment, period, product_label
from dffs.model import SLACK, Activity, CostedPlan, Job, Order, Problem, Stop, Trip, cargo

SHORTEST_WAIT_H = 1 / 60
"""A shorter wait would start and end in the same minute, and gets no row."""
NEAR_H = 0.5
"""A rest that is less than this much driving from a stop is printed as taken there."""
DEAD_OF_NIGHT_H = 3
STOP_CELLS = 2


class DriverSheets:
    """The tables of each truck, counted from 1. All trucks of a plan have the same columns."""

    def __init__(self, problem: Problem, plan: CostedPlan) -> None:
        self._problem, self._plant, self._plan = problem, problem.plant, plan
        self._jobs = {job.job: job for job in plan.jobs}
        # One row for each stop is enough if stops take no time and no order has details for the driver.
        self._row_a_stop = not any(any(self._facts(order).values()) for order in problem.orders) and all(
            step.doing == "driving" or step.waits_for == "goods" for trip in plan.trips for step in trip.activities
        )
        lines = [line for order in problem.orders for line in order.lines]
        in_use = {
            _("Specification"): any(line.specification for line in lines),
            _("Unit"): any(line.unit for line in lines),
            _("Of it from stock"): any(job.from_stock for job in plan.jobs),
        }
        self._unused = {label for label, is_used in in_use.items() if not is_used}

    def loading(self, truck: int, loaded: Collection[str] = ()) -> ReportTable:
        """List what to load at each pickup, the last delivery first, so that the first one is by the door.

        The first `STOP_CELLS` cells say where goods are loaded and go. The `loaded` jobs are entered as done.
        """
        plant, stops, carried = self._plant, self._plan.trips[truck - 1].stops, self._cargo(truck)
        stop_number = {
            order: n for n, stop in enumerate(stops, start=1) if stop.kind == "delivery" for order in stop.orders
        }
        rows = []
        for factory in self._plan.trucks[truck - 1].pickups:
            for job in (job for job in reversed(carried) if job.factory == factory):
                line, place = self._problem.order[job.order].line(job.product), factory_name(plant, factory)
                goods = product_label(plant, job.product), line.specification, job.finish_h if job.to_make else None
                units = job.order, job.quantity, line.unit, job.from_stock or None
                weight_kg, _volume_m3 = plant.bulk([(job.product, job.quantity)])
                done = job.quantity if job.job in loaded else None
                rows.append(
                    (stop_number[job.order], place, *goods, *units, weight_kg, *progress_cells(job, "shipped", done))
                )
        columns = [
            numeric(_("For stop")),
            ReportColumn(_("Factory")),
            ReportColumn(_("Product")),
            ReportColumn(_("Specification")),
            ReportColumn(_("Ready"), "time"),
            ReportColumn(_("Order")),
            numeric(_("Quantity")),
            ReportColumn(_("Unit")),
            numeric(_("Of it from stock")),
            numeric(_("Weight"), "kg"),
            *progress_columns(),
        ]
        table = ReportTable.of(plant, _("Loading, last delivery first"), columns, rows)
        return table.only([column.label not in self._unused for column in table.columns])

    def route(self, truck: int) -> ReportTable:
        """List where to be and when, with the units to hand over and room for the receiver to sign."""
        trip, carried = self._plan.trips[truck - 1], self._cargo(truck)
        rows: list[Row] = []
        for index, stop in enumerate(trip.stops):
            if self._row_a_stop:
                visit = index + 1, *stop_cells(self._plant, stop), stop.arrival_h
                rows.append(
                    (
                        *visit,
                        *_handover(stop, stop.orders, carried),
                        stop.site.latitude,
                        stop.site.longitude,
                        stop.leg_km,
                        None,
                    )
                )
            else:
                rows += self._visit(trip, index, carried)
        visit_columns = numeric(_("Stop no.")), ReportColumn(_("Purpose")), ReportColumn(_("Place"))
        handover = ReportColumn(_("Orders")), numeric(_("Quantity"))
        ending = numeric(_("Leg"), "km"), ReportColumn(_("Received by"), room=9)
        if self._row_a_stop:
            position = numeric(_("Latitude"), digits=4), numeric(_("Longitude"), digits=4)
            columns = *visit_columns, ReportColumn(_("Arrives"), "time"), *handover, *position, *ending
        else:
            times = ReportColumn(_("Begins"), "time"), ReportColumn(_("Ends"), "time")
            columns = *visit_columns, *times, *handover, *ending, ReportColumn(_("Details"), "remark")
        return ReportTable.of(self._plant, _("Route"), columns, rows)

    def _visit(self, trip: Trip, index: int, carried: list[Job]) -> Iterator[Row]:
        """Yield a stop's rows: the breaks and rests on the way there, and then each wait, loading or unloading."""
        stop, stop_number = trip.stops[index], index + 1
        steps = [step for step in trip.activities if step.stop == index]
        waits = {s.order: s for s in steps if s.doing == "waiting" and s.end_h - s.start_h >= SHORTEST_WAIT_H}
        leg = [step for step in steps if step.doing in ("driving", "break", "rest")]
        for n, step in enumerate(leg):
            if step.doing == "rest" and _is_short_drive(leg[n + 1 :]):
                wait = waits.pop(stop.orders[0] if stop.kind == "delivery" else "", None)
                yield self._stay(stop, step, leg[n + 1 :], step.start_h, wait.end_h if wait else stop.arrival_h)
            elif step.doing == "rest" and _is_short_drive(leg[:n]):
                yield self._stay(trip.stops[index - 1], step, leg[:n], leg[0].start_h, step.end_h)
            elif step.doing != "driving":
                where = _("On the way, for {hours}", hours=minutes(step.end_h - step.start_h))
                yield _pause(activity_label(step), where, step.start_h, step.end_h)
        if stop.kind != "delivery":
            yield from (self._wait(stop, wait) for wait in waits.values())
            times = (stop.served_h[0], stop.departure_h) if stop.served_h else (stop.arrival_h, None)
            yield stop_number, *stop_cells(self._plant, stop), *times, None, None, stop.leg_km, None, self._dock(stop)
            return
        previous_details = ""
        for order_id, served_h in zip(stop.orders, stop.served_h, strict=True):
            order = self._problem.order[order_id]
            if order_id in waits:
                yield self._wait(stop, waits[order_id])
            # The time that is spent once at each call follows its last order.
            end_h = stop.departure_h if order_id == stop.orders[-1] else served_h + self._problem.unload_h(order)
            service, details = (served_h, end_h if end_h > served_h else None), self._details(order)
            leg_km = None if previous_details else stop.leg_km
            ending = leg_km, None, None if details == previous_details else details
            yield stop_number, *stop_cells(self._plant, stop), *service, *_handover(stop, [order_id], carried), *ending
            previous_details = details

    def _wait(self, stop: Stop, wait: Activity) -> Row:
        holidays = holiday_names(self._plant, wait.start_h, wait.end_h) if wait.waits_for == "closed" else []
        remark = _("Closed for: {holidays}", holidays=listed(holidays)) if holidays else None
        return _pause(activity_label(wait), place_name(self._plant, stop), wait.start_h, wait.end_h, remark)

    def _stay(self, stop: Stop, rest: Activity, drive: list[Activity], start_h: float, end_h: float) -> Row:
        """Return one row for a rest, the short drive between it and a stop, and any wait that follows there."""
        start = self._plant.settings.plan_start
        # Counted from the dead of night, a stay that takes in a night ends on another day than it begins.
        days = {clock(hour - DEAD_OF_NIGHT_H, start).date() for hour in (start_h, end_h)} if start else set()
        remark = _(
            "Includes the rest ({times}) and {hours} of driving.",
            times=period(rest.start_h, rest.end_h, start),
            hours=minutes(math.ceil(60 * sum(step.end_h - step.start_h for step in drive) - SLACK) / 60),
        )
        purpose = _("Stay the night") if len(days) > 1 else _("Rest")
        return _pause(purpose, place_name(self._plant, stop), start_h, end_h, remark)

    def _facts(self, order: Order) -> dict[str, str]:
        receiving, earliest_h = self._problem.receiving_hours(order), order.earliest_h
        return {
            _("Address"): order.address,
            _("Contact"): order.contact,
            _("Phone"): order.phone,
            _("Receiving hours"): receiving and hours_in_words(receiving),
            _("Not before"): moment(earliest_h, self._plant.settings.plan_start) if earliest_h else "",
            _("Note"): order.note,
        }

    def _details(self, order: Order) -> str:
        """Return the remark under a delivery: its address (or else coordinates), contact, times and note."""
        address, contact, phone, receiving, earliest, note = (_labelled(*fact) for fact in self._facts(order).items())
        label = _("Approximate position") if order.approximate else _("Position")
        where = address or _labelled(label, f"{order.latitude:.4f}, {order.longitude:.4f}")
        start = self._plant.settings.plan_start
        due = "" if order.due_h is None else _labelled(_("Due"), deadline(order.due_h, start))
        lines = (where, contact, phone), (receiving, earliest, due), (note,)
        texts = [" · ".join(filter(None, line)) for line in lines if any(line)]
        return ("\n" if address or note else " · ").join(texts)

    def _dock(self, stop: Stop) -> str | None:
        dock_hours = self._plant.factory[stop.site.name].dock_hours
        return _labelled(_("Dock hours"), hours_in_words(dock_hours)) if dock_hours and stop.kind == "pickup" else None

    def _cargo(self, truck: int) -> list[Job]:
        return cargo(self._plan.trucks[truck - 1], self._jobs)


def _pause(purpose: str, place: str, start_h: float, end_h: float, remark: str | None = None) -> Row:
    return None, purpose, place, start_h, end_h, None, None, None, None, remark


def _is_short_drive(steps: Sequence[Activity]) -> bool:
    is_unbroken = all(step.doing == "driving" for step in steps)
    return is_unbroken and sum(step.end_h - step.start_h for step in steps) < NEAR_H - SLACK


def _handover(stop: Stop, orders: Sequence[str], carried: list[Job]) -> Row:
    """Return the cells for the orders and the quantity that are handed over at a stop."""
    if stop.kind != "delivery":
        return None, None
    return listed(orders), sum(job.quantity for job in carried if job.order in orders)


def _labelled(label: str, text: str) -> str:
    """Return "label: text", or nothing if there is no text."""
    return _("{heading}: {text}", heading=label, text=text) if text else ""
