"""The two tables of a driver's sheet: the route and the loading list.

They are printed one above the other on a worksheet, so their columns are ordered to have similar widths.
"""

from collections.abc import Iterator, Sequence

from dffs.exports.cells import Row, bulk_columns, stop_cells
from dffs.exports.table import ReportColumn, ReportTable, numeric
from dffs.i18n import _
from dffs.i18n.hours import hours_in_words
from dffs.i18n.names import activity_label, place_name
from dffs.i18n.units import deadline, factory_name, listed, minutes, moment, product_label
from dffs.model import Activity, CostedPlan, Job, Order, Problem, Stop, cargo

SHORTEST_WAIT_H = 1 / 60
"""A shorter wait would start and end in the same minute, and gets no row."""


class DriverSheets:
    """The tables of each truck, counted from 1. All trucks of a plan have the same columns."""

    def __init__(self, problem: Problem, plan: CostedPlan) -> None:
        self._problem, self._plant, self._plan = problem, problem.plant, plan
        self._jobs = {job.job: job for job in plan.jobs}
        # One row for each stop is enough if stops take no time and no order has details for the driver.
        self._row_a_stop = not any(any(self._facts(order).values()) for order in problem.orders) and all(
            step.doing == "driving" or step.waits_for == "goods" for trip in plan.trips for step in trip.activities
        )

    def loading(self, truck: int) -> ReportTable:
        """List what to load at each pickup, the last delivery first, so that the first one is by the door."""
        plant, stops, carried = self._plant, self._plan.trips[truck - 1].stops, self._cargo(truck)
        stop_number = {
            order: n for n, stop in enumerate(stops, start=1) if stop.kind == "delivery" for order in stop.orders
        }
        rows = []
        for factory in self._plan.trucks[truck - 1].pickups:
            for job in reversed(carried):
                if job.factory == factory:
                    goods = product_label(plant, job.product), job.finish_h, job.order, job.quantity
                    bulk = plant.bulk([(job.product, job.quantity)])
                    rows.append((stop_number[job.order], factory_name(plant, factory), *goods, *bulk))
        columns = [
            numeric(_("For stop")),
            ReportColumn(_("Factory")),
            ReportColumn(_("Product")),
            ReportColumn(_("Ready"), "time"),
            ReportColumn(_("Order")),
            numeric(_("Quantity")),
            *bulk_columns(),
        ]
        return ReportTable.of(plant, _("Loading, last delivery first"), columns, rows)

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
                rows += self._visit(index + 1, stop, [step for step in trip.activities if step.stop == index], carried)
        visit_columns = numeric(_("Stop no.")), ReportColumn(_("Purpose")), ReportColumn(_("Place"))
        handover = ReportColumn(_("Orders")), numeric(_("Quantity"))
        ending = numeric(_("Leg"), "km"), ReportColumn(_("Received by"))
        if self._row_a_stop:
            position = numeric(_("Latitude"), digits=4), numeric(_("Longitude"), digits=4)
            columns = *visit_columns, ReportColumn(_("Arrives"), "time"), *handover, *position, *ending
        else:
            times = ReportColumn(_("Begins"), "time"), ReportColumn(_("Ends"), "time")
            columns = *visit_columns, *times, *handover, *ending, ReportColumn(_("Details"), "remark")
        return ReportTable.of(self._plant, _("Route"), columns, rows)

    def _visit(self, stop_number: int, stop: Stop, steps: list[Activity], carried: list[Job]) -> Iterator[Row]:
        """Yield a stop's rows: the breaks and rests on the way there, and then each wait, loading or unloading."""
        place = place_name(self._plant, stop)
        waits = {s.order: s for s in steps if s.doing == "waiting" and s.end_h - s.start_h >= SHORTEST_WAIT_H}

        def pause(step: Activity, where: str) -> Row:
            return None, activity_label(step), where, step.start_h, step.end_h, *[None] * 5

        for step in steps:
            if step.doing in ("break", "rest"):
                yield pause(step, _("On the way, for {hours}", hours=minutes(step.end_h - step.start_h)))
        if stop.kind != "delivery":
            yield from (pause(wait, place) for wait in waits.values())
            times = (stop.served_h[0], stop.departure_h) if stop.served_h else (stop.arrival_h, None)
            yield stop_number, *stop_cells(self._plant, stop), *times, None, None, stop.leg_km, None, self._dock(stop)
            return
        previous_details = ""
        for order_id, served_h in zip(stop.orders, stop.served_h, strict=True):
            order = self._problem.order[order_id]
            if order_id in waits:
                yield pause(waits[order_id], place)
            unload_h, details = self._problem.unload_h(order), self._details(order)
            service = served_h, served_h + unload_h if unload_h else None
            leg_km = None if previous_details else stop.leg_km
            ending = leg_km, None, None if details == previous_details else details
            yield stop_number, *stop_cells(self._plant, stop), *service, *_handover(stop, [order_id], carried), *ending
            previous_details = details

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


def _handover(stop: Stop, orders: Sequence[str], carried: list[Job]) -> Row:
    """Return the cells for the orders and the quantity that are handed over at a stop."""
    if stop.kind != "delivery":
        return None, None
    return listed(orders), sum(job.quantity for job in carried if job.order in orders)


def _labelled(label: str, text: str) -> str:
    """Return "label: text", or nothing if there is no text."""
    return _("{heading}: {text}", heading=label, text=text) if text else ""
