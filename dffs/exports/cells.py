"""Groups of columns that several tables have in common."""

from dffs.advice.comparing import OrderAssignment
from dffs.exports.table import ReportColumn, numeric
from dffs.i18n import _
from dffs.i18n.names import listed_trucks, place_name
from dffs.i18n.units import factory_name, listed
from dffs.model import CostedPlan, Job, Plant, Stop

Row = tuple[object, ...]


def stop_cells(plant: Plant, stop: Stop) -> Row:
    """Return a stop's purpose and place."""
    purposes = {"pickup": _("Pickup"), "delivery": _("Delivery"), "return": _("Empty return")}
    return purposes[stop.kind], place_name(plant, stop)


def progress_columns() -> list[ReportColumn]:
    """Return the column in which the floor writes the units done, and the keys by which those are read back."""
    keys = (ReportColumn(key, "key") for key in ("product", "step", "job"))
    return [ReportColumn(_("Done"), "entry", room=7), *keys]


def progress_cells(job: Job, step: int | str, done: int | None) -> Row:
    """Return the cells of `progress_columns`. A step is a stage's number, from 1, or "shipped"."""
    return done, job.product, step, job.job


def bulk_columns() -> list[ReportColumn]:
    return [numeric(_("Weight"), "kg"), numeric(_("Volume"), "m³", 1)]


def factories_and_trucks(plant: Plant, plan: CostedPlan, placement: OrderAssignment | None) -> tuple[str, str]:
    """Return the factories that make an order and the trucks that carry it, as two texts."""
    if placement is None:
        return "", ""
    factories = listed(factory_name(plant, factory) for factory in placement.factories)
    return factories, listed_trucks(plan, placement.trucks)
