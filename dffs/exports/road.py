"""The tables of the deliveries: trucks, their stops, and each order's arrival, lateness and CO2."""

from collections import defaultdict
from collections.abc import Mapping

from dffs.advice import co2_by_order, late_orders
from dffs.advice.comparing import OrderAssignment, order_assignments
from dffs.advice.emissions import production_co2_by_order, tonne_km
from dffs.advice.lateness import PARTS
from dffs.exports.cells import Row, bulk_columns, stop_cells, whereabouts
from dffs.exports.table import Column, Table, figures
from dffs.i18n import _
from dffs.i18n.names import turn_label
from dffs.i18n.units import factory_name, hours, listed
from dffs.model import CostedPlan, Origin, Problem, Stop
from dffs.model.vehicles import turns


def trucks_table(problem: Problem, plan: CostedPlan) -> Table:
    """A row a trip. Its start and end have columns only where they are not when it leaves and reaches its last stop."""
    plant, shared = problem.plant, turns(plan)
    columns = [
        figures(_("Truck")),
        Column(_("Truck type")),
        Column(_("Vehicle")),
        Column(_("Pickups")),
        figures(_("Delivery stops")),
        Column(_("At the dock"), "time"),
        Column(_("Leaves"), "time"),
        Column(_("Last stop"), "time"),
        Column(_("Ends"), "time"),
        *bulk_columns(),
        Column(_("Fill"), "share"),
        figures(_("Distance"), "km"),
        figures(_("Cost"), plant.settings.currency),
        figures("CO₂", "kg"),
    ]
    loads = any(trip.stops[0].departure_h > trip.start_h for trip in plan.trips)
    unloads = any(trip.end_h > trip.stops[-1].arrival_h for trip in plan.trips)
    rows = []
    for n, (truck, trip) in enumerate(zip(plan.trucks, plan.trips, strict=True), start=1):
        pickups = " → ".join(factory_name(plant, factory) for factory in truck.pickups)
        drops = sum(stop.kind == "delivery" for stop in trip.stops)
        road = trip.stops[0].departure_h, trip.stops[-1].arrival_h
        times = trip.start_h if loads else None, *road, trip.end_h if unloads else None
        totals = trip.weight_kg, trip.volume_m3, trip.fill, trip.km, trip.cost, trip.co2_kg
        vehicle = turn_label(shared[n]) if n in shared else None
        rows.append((n, truck.truck_type, vehicle, pickups, drops, *times, *totals))
    return Table.of(plant, _("Trucks"), columns, rows).without_empty_columns()


def stops_table(problem: Problem, plan: CostedPlan, truck: int) -> Table:
    """One truck's stops, numbered as on the map. Distance, load and CO2 are those of the leg that leads there."""

    def row(turn: int, stop: Stop) -> Row:
        times = stop.arrival_h, stop.departure_h if stop.departure_h > stop.arrival_h else None
        leg = stop.leg_km, stop.leg_load_kg, stop.leg_co2_kg
        return turn, *stop_cells(problem.plant, stop), *times, *leg, listed(stop.orders)

    columns = [
        figures(_("Stop no.")),
        Column(_("Purpose")),
        Column(_("Place")),
        Column(_("Arrives"), "time"),
        Column(_("Leaves"), "time"),
        figures(_("Leg"), "km"),
        figures(_("Aboard"), "kg"),
        figures("CO₂", "kg", 1),
        Column(_("Orders")),
    ]
    rows = [row(turn, stop) for turn, stop in enumerate(plan.trips[truck - 1].stops, start=1)]
    return Table.of(problem.plant, _("Stops"), columns, rows).without_empty_columns()


def orders_table(problem: Problem, plan: CostedPlan) -> Table:
    """Each order's status, in the order book's order."""
    placed, rows = order_assignments(plan), []
    truck_column, trucks = _trucks_by_order(placed)
    for order in problem.orders:
        late_h = None if order.due_h is None else plan.late_h.get(order.id, 0.0)
        status = None if late_h is None else _("Late") if late_h else _("On time")
        times = plan.arrival_h[order.id], order.due_h, late_h
        factories, _trucks = whereabouts(problem.plant, placed[order.id])
        rows.append((order.id, order.customer, factories, trucks[order.id], *times, status))
    columns = [
        Column(_("Order")),
        Column(_("Customer")),
        Column(_("Factory")),
        truck_column,
        Column(_("Arrives"), "moment"),
        Column(_("Due"), "deadline"),
        figures(_("Lateness"), _("h"), 2),
        Column(_("Status")),
    ]
    return Table.of(problem.plant, _("Orders"), columns, rows).without_empty_columns()


def late_table(problem: Problem, plan: CostedPlan, origin: Origin | None = None, *, narrow: bool = False) -> Table:
    """Why each late order is late. Its hours add up to its arrival: a column a part, or one remark if `narrow`."""
    orders = late_orders(problem, plan, origin)
    parts = [part for part in PARTS if not narrow and any(late.spent_h[part] for late in orders)]
    columns = [
        Column(_("Order")),
        Column(_("Customer")),
        figures(_("Truck")),
        Column(_("Due"), "deadline"),
        figures(_("Lateness"), _("h"), 1),
        Column(_("Main cause")),
        Column(_("On time but for")),
        *(figures(_(PARTS[part]), _("h"), 1) for part in parts),
        Column(_("Details"), "remark"),
    ]
    rows = []
    for late in orders:
        causes = late.main_cause, " / ".join(_(PARTS[part]) for part in late.but_for) or None
        customer, spent = problem.order[late.order].customer, (late.spent_h[part] for part in parts)
        told = " · ".join(f"{_(PARTS[part])} {hours(spent_h)}" for part, spent_h in late.spent_h.items() if spent_h)
        rows.append(
            (late.order, customer, late.truck, late.due_h, late.late_h, *causes, *spent, told if narrow else None)
        )
    return Table.of(problem.plant, _("Late orders"), columns, rows).without_empty_columns()


def co2_table(problem: Problem, plan: CostedPlan) -> Table:
    """Each order's share of the trucks' CO2, with what it was shared by, and production's CO2 where that is given."""
    plant, shares, made = problem.plant, co2_by_order(problem, plan), production_co2_by_order(problem, plan)
    truck_column, trucks = _trucks_by_order(order_assignments(plan))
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
        Column(_("Order")),
        Column(_("Customer")),
        truck_column,
        figures(_("Weight"), "kg"),
        figures(_("Mass × direct distance"), "t·km", 1),
        *(figures(label, "kg", 1) for label in (_("Truck CO₂"), _("Production CO₂"), "CO₂")),
    ]
    return Table.of(plant, _("CO₂ per order"), columns, rows).without_empty_columns()


def _trucks_by_order(placed: Mapping[str, OrderAssignment]) -> tuple[Column, Mapping[str, int | str]]:
    """Return a column of numbers, which sort as such, unless some order needs several trucks."""
    if all(len(placement.trucks) == 1 for placement in placed.values()):
        return figures(_("Truck")), {order: min(placement.trucks) for order, placement in placed.items()}
    return Column(_("Truck")), {order: listed(sorted(placement.trucks)) for order, placement in placed.items()}
