"""Moving a plan's start. Moments are stored as hours from it, so each must be counted anew to keep its date."""

from datetime import datetime, timedelta

from msgspec.structs import replace

from dffs.model.plant import Plant
from dffs.model.problem import Order


def with_start(plant: Plant, start: datetime) -> Plant:
    """Return a plant with another start, and its downtime on the same dates."""
    old = plant.settings.plan_start
    downtime = tuple(
        replace(stop, from_h=rebased_h(stop.from_h, old, start), to_h=rebased_h(stop.to_h, old, start))
        for stop in plant.downtime
    )
    return replace(plant, settings=replace(plant.settings, plan_start=start), downtime=downtime)


def on_same_dates(orders: tuple[Order, ...], old: datetime | None, new: datetime | None) -> tuple[Order, ...]:
    """Return orders with their due and earliest times counted from a new start."""

    def anew(hour: float | None) -> float | None:
        return None if hour is None else rebased_h(hour, old, new)

    return tuple(replace(order, due_h=anew(order.due_h), earliest_h=anew(order.earliest_h)) for order in orders)


def rebased_h(hour: float, old: datetime | None, new: datetime | None) -> float:
    """Return an hour from one start as an hour from another. Without both starts there is no date to keep."""
    if old is None or new is None or old == new:
        return hour
    shift = new.replace(tzinfo=None) - old.replace(tzinfo=None)  # All times are those on the wall.
    return round(3600 * hour - shift / timedelta(seconds=1), 6) / 3600
