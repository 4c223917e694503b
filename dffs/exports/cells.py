"""Groups of columns that several tables have in common."""

from dffs.advice.comparing import OrderAssignment
from dffs.exports.table import ReportColumn, numeric
from dffs.i18n import _
from dffs.i18n.names import listed_trucks, place_name
from dffs.i18n.units import factory_name, listed, product_label
from dffs.model import CostedPlan, Job, Plant, Problem, Stop

Row = tuple[object, ...]


def stop_cells(plant: Plant, stop: Stop) -> Row:
    """Return a stop's purpose and place."""
    purposes = {"pickup": _("Pickup"), "delivery": _("Delivery"), "return": _("Empty return")}
    return purposes[stop.kind], place_name(plant, stop)


def goods_columns() -> list[ReportColumn]:
    return [ReportColumn(_("Order")), ReportColumn(_("Customer")), ReportColumn(_("Product")), numeric(_("Quantity"))]


def goods_cells(problem: Problem, job: Job) -> Row:
    return job.order, problem.order[job.order].customer, product_label(problem.plant, job.product), job.quantity


def bulk_columns() -> list[ReportColumn]:
    return [numeric(_("Weight"), "kg"), numeric(_("Volume"), "m³", 1)]


def factories_and_trucks(plant: Plant, plan: CostedPlan, placement: OrderAssignment | None) -> tuple[str, str]:
    """Return the factories that make an order and the trucks that carry it, as two texts."""
    if placement is None:
        return "", ""
    factories = listed(factory_name(plant, factory) for factory in placement.factories)
    return factories, listed_trucks(plan, placement.trucks)
