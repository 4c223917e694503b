"""Dates as hours of a plan. Times are stored as hours from its start, so each must be rebased when that moves."""

from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from msgspec.structs import replace

from dffs.model.fields import SLACK
from dffs.model.plant import Plant
from dffs.model.problem import Order


class DaysOff(NamedTuple):
    """Consecutive holidays of one name, from the first one's midnight to the last one's end."""

    name: str
    start_h: float
    end_h: float


def midnight_h(day: date, start: datetime) -> float:
    """Return the hour of the plan at which a day begins."""
    return rebased_h(0.0, datetime.combine(day, time()), start)


def days_off(plant: Plant, from_h: float, to_h: float) -> list[DaysOff]:
    """Return the holidays that overlap a stretch of time, in order. Made-up working days are not among them."""
    start, found = plant.settings.plan_start, list[DaysOff]()
    for holiday in sorted(plant.holidays, key=lambda holiday: holiday.date):
        if start and not holiday.works_as:
            start_h = midnight_h(holiday.date, start)
            goes_on = bool(found) and found[-1].name == holiday.name and found[-1].end_h >= start_h - SLACK
            found.append(DaysOff(holiday.name, found.pop().start_h if goes_on else start_h, start_h + 24))
    return [days for days in found if days.start_h < to_h - SLACK and days.end_h > from_h + SLACK]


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
