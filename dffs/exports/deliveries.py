"""The tables of the deliveries: trucks, their stops, and each order's arrival, lateness and CO2."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from dffs.advice import co2_by_order, late_orders
from dffs.advice.comparing import OrderAssignment, order_assignments
from dffs.advice.delays import OrderAtRisk
from dffs.advice.emissions import production_co2_by_order, tonne_km
from dffs.advice.lateness import PARTS
from dffs.exports.cells import Row, bulk_columns, factories_and_trucks, stop_cells
from dffs.exports.table import ReportColumn, ReportTable, numeric
from dffs.i18n import _
from dffs.i18n.names import listed_trucks, truck_label, vehicle_labels
from dffs.i18n.units import factory_name, hours, listed
from dffs.model import CostedPlan, Origin, Problem, Stop


def trucks_table(problem: Problem, plan: CostedPlan, numbers: Iterable[int] | None = None) -> ReportTable:
    """Return a row for each trip, or for those at some positions, from 1.

    Reaching the dock and the end of unloading get columns only if loading and unloading take time.
    """
    plant, vehicles = problem.plant, vehicle_labels(plan)
    columns = [
        numeric(_("Truck")),
        ReportColumn(_("Truck type")),
        ReportColumn(_("Vehicle")),
        ReportColumn(_("Pickups")),
        numeric(_("Delivery stops")),
        ReportColumn(_("At the dock"), "time"),
        ReportColumn(_("Leaves"), "time"),
        ReportColumn(_("Last stop"), "time"),
        ReportColumn(_("Unloaded"), "time"),
        ReportColumn(_("Back at the factory"), "time"),
        *bulk_columns(),
        ReportColumn(_("Fill"), "share"),
        numeric(_("Distance"), "km"),
        numeric(_("Cost"), plant.settings.currency),
        numeric("CO₂", "kg"),
    ]
    loads = any(trip.stops[0].departure_h > trip.start_h for trip in plan.trips)
    unloads = any(s.departure_h > s.arrival_h for trip in plan.trips for s in trip.stops if s.kind == "delivery")
    rows = []
    for n in range(1, len(plan.trucks) + 1) if numbers is None else numbers:
        truck, trip = plan.trucks[n - 1], plan.trips[n - 1]
        pickups = " → ".join(factory_name(plant, factory) for factory in truck.pickups)
        drops = [stop for stop in trip.stops if stop.kind == "delivery"]
        road = trip.stops[0].departure_h, drops[-1].arrival_h, drops[-1].departure_h if unloads else None
        times = trip.start_h if loads else None, *road, trip.end_h if trip.stops[-1].kind == "return" else None
        totals = trip.weight_kg, trip.volume_m3, trip.fill, trip.km, trip.cost, trip.co2_kg
        rows.append((truck_label(plan, n), truck.truck_type, vehicles.get(n), pickups, len(drops), *times, *totals))
    return ReportTable.of(plant, _("Trucks"), columns, rows).without_empty_columns()


def stops_table(problem: Problem, plan: CostedPlan, truck: int) -> ReportTable:
    """Return one truck's stops, numbered as on the map. Distance, load and CO2 are those of the leg to the stop."""

    def row(stop_number: int, stop: Stop) -> Row:
        times = stop.arrival_h, stop.departure_h if stop.departure_h > stop.arrival_h else None
        leg = stop.leg_km, stop.leg_load_kg, stop.leg_co2_kg
        return stop_number, *stop_cells(problem.plant, stop), *times, *leg, listed(stop.orders)

    columns = [
        numeric(_("Stop no.")),
        ReportColumn(_("Purpose")),
        ReportColumn(_("Place")),
        ReportColumn(_("Arrives"), "time"),
        ReportColumn(_("Leaves"), "time"),
        numeric(_("Leg"), "km"),
        numeric(_("Aboard"), "kg"),
        numeric("CO₂", "kg", 1),
        ReportColumn(_("Orders")),
    ]
    rows = [row(stop_number, stop) for stop_number, stop in enumerate(plan.trips[truck - 1].stops, start=1)]
    return ReportTable.of(problem.plant, _("Stops"), columns, rows).without_empty_columns()


def orders_table(problem: Problem, plan: CostedPlan) -> ReportTable:
    """Return each order's factory, units from stock, truck, arrival and lateness, in the sequence of the order book."""
    by_order, rows = order_assignments(plan), []
    truck_column, trucks = _trucks_by_order(plan, by_order)
    taken = Counter[str]()
    for job in plan.jobs:
        taken[job.order] += job.from_stock
    for order in problem.orders:
        late_h = None if order.due_h is None else plan.late_h.get(order.id, 0.0)
        status = None if late_h is None else _("Late") if late_h else _("On time")
        times = plan.arrival_h[order.id], order.due_h, late_h
        factories, _trucks = factories_and_trucks(problem.plant, plan, by_order[order.id])
        rows.append((order.id, order.customer, factories, taken[order.id] or None, trucks[order.id], *times, status))
    columns = [
        ReportColumn(_("Order")),
        ReportColumn(_("Customer")),
        ReportColumn(_("Factory")),
        numeric(_("From stock")),
        truck_column,
        ReportColumn(_("Arrives"), "moment"),
        ReportColumn(_("Due"), "deadline"),
        numeric(_("Lateness"), _("h"), 2),
        ReportColumn(_("Status")),
    ]
    return ReportTable.of(problem.plant, _("Orders"), columns, rows).without_empty_columns()


def late_table(
    problem: Problem, plan: CostedPlan, origin: Origin | None = None, *, narrow: bool = False
) -> ReportTable:
    """Return a row for each late order, with the time until its arrival broken down by cause.

    Each cause has a column. With `narrow`, they are joined into one remark under the row instead.
    """
    orders = late_orders(problem, plan, origin)
    parts = [part for part in PARTS if not narrow and any(late.spent_h[part] for late in orders)]
    columns = [
        ReportColumn(_("Order")),
        ReportColumn(_("Customer")),
        numeric(_("Truck")),
        ReportColumn(_("Due"), "deadline"),
        numeric(_("Lateness"), _("h"), 1),
        ReportColumn(_("Main cause")),
        ReportColumn(_("On time but for")),
        *(numeric(_(PARTS[part]), _("h"), 1) for part in parts),
        ReportColumn(_("Details"), "remark"),
    ]
    rows = []
    for late in orders:
        causes = late.main_cause, " / ".join(_(PARTS[part]) for part in late.but_for) or None
        customer, spent = problem.order[late.order].customer, (late.spent_h[part] for part in parts)
        truck = truck_label(plan, late.truck)
        details = " · ".join(f"{_(PARTS[part])} {hours(spent_h)}" for part, spent_h in late.spent_h.items() if spent_h)
        rows.append(
            (late.order, customer, truck, late.due_h, late.late_h, *causes, *spent, details if narrow else None)
        )
    return ReportTable.of(problem.plant, _("Late orders"), columns, rows).without_empty_columns()


def risk_table(problem: Problem, plan: CostedPlan, risks: Iterable[OrderAtRisk]) -> ReportTable:
    """Return a row for each order that ordinary delays often make late, with the reason under it."""
    columns = [
        ReportColumn(_("Order")),
        ReportColumn(_("Customer")),
        numeric(_("Truck")),
        ReportColumn(_("Arrives"), "moment"),
        ReportColumn(_("Due"), "deadline"),
        ReportColumn(_("Chance of being late"), "share"),
        numeric(_("If late, by"), _("h"), 1),
        ReportColumn(_("Why"), "remark"),
    ]
    rows = []
    for risk in risks:
        order, truck = problem.order[risk.order], truck_label(plan, risk.truck)
        times = plan.arrival_h[order.id], order.due_h
        rows.append((order.id, order.customer, truck, *times, risk.chance, risk.late_h, risk.why))
    return ReportTable.of(problem.plant, _("Orders at risk"), columns, rows)


def co2_table(problem: Problem, plan: CostedPlan) -> ReportTable:
    """Return each order's share of the trucks' CO2 with the tonne-kilometres behind it, and any CO2 of production."""
    plant, shares, made = problem.plant, co2_by_order(problem, plan), production_co2_by_order(problem, plan)
    truck_column, trucks = _trucks_by_order(plan, order_assignments(plan))
    hauled: dict[str, float] = defaultdict(float)
    for job in plan.jobs:
        hauled[job.order] += tonne_km(problem, job)
    rows = []
    for order in problem.orders:
        weight_kg, _volume_m3 = plant.bulk((line.product, line.quantity) for line in order.lines)
        parts = (shares[order.id], made[order.id]) if plan.production_co2_kg else (None, None)
        co2 = *parts, shares[order.id] + made[order.id]
        rows.append((order.id, order.customer, trucks[order.id], weight_kg, hauled[order.id], *co2))
    columns = [
        ReportColumn(_("Order")),
        ReportColumn(_("Customer")),
        truck_column,
        numeric(_("Weight"), "kg"),
        numeric(_("Mass × direct distance"), "t·km", 1),
        *(numeric(label, "kg", 1) for label in (_("Truck CO₂"), _("Production CO₂"), "CO₂")),
    ]
    return ReportTable.of(plant, _("CO₂ per order"), columns, rows).without_empty_columns()


def _trucks_by_order(
    plan: CostedPlan, by_order: Mapping[str, OrderAssignment]
) -> tuple[ReportColumn, Mapping[str, int | str]]:
    """Return the Truck column and its cell for each order. It is numeric, for sorting, unless an order has several."""
    if all(len(placement.trucks) == 1 for placement in by_order.values()):
        return numeric(_("Truck")), {
            order: truck_label(plan, min(placement.trucks)) for order, placement in by_order.items()
        }
    return ReportColumn(_("Truck")), {
        order: listed_trucks(plan, placement.trucks) for order, placement in by_order.items()
    }
