"""Moving a plan's start. Times are stored as hours from the start, so each must be rebased to keep its date."""

from datetime import datetime, timedelta

from msgspec.structs import replace

from dffs.model.plant import Plant
from dffs.model.problem import Order


def with_start(plant: Plant, start: datetime) -> Plant:
    """Return a plant with another start, and its downtime on the same dates."""
    old = plant.settings.plan_start
    downtime = tuple(
        replace(row, from_h=rebased_h(row.from_h, old, start), to_h=rebased_h(row.to_h, old, start))
        for row in plant.downtime
    )
    return replace(plant, settings=replace(plant.settings, plan_start=start), downtime=downtime)


def on_same_dates(orders: tuple[Order, ...], old: datetime | None, new: datetime | None) -> tuple[Order, ...]:
    """Return orders with their due and earliest times counted from a new start."""

    def rebased(hour: float | None) -> float | None:
        return None if hour is None else rebased_h(hour, old, new)

    return tuple(replace(order, due_h=rebased(order.due_h), earliest_h=rebased(order.earliest_h)) for order in orders)


def rebased_h(hour: float, old: datetime | None, new: datetime | None) -> float:
    """Convert an hour from the `old` start to an hour from the `new` one. If either is None, it is unchanged."""
    if old is None or new is None or old == new:
        return hour
    shift = new.replace(tzinfo=None) - old.replace(tzinfo=None)  # Times are local wall-clock times.
    return round(3600 * hour - shift / timedelta(seconds=1), 6) / 3600
