"""Which holidays take open hours out of a period, so that an explanation can name them."""

from collections.abc import Iterable
from datetime import timedelta

from dffs.advice.findings import MOST_NAMED
from dffs.i18n import _
from dffs.i18n.units import listed
from dffs.model import SLACK, Calendar, Plant
from dffs.model.hours import calendar


def holidays_in(plant: Plant, weekly_hours: Iterable[str], from_h: float, to_h: float) -> str:
    """List the holidays that shorten any of some weekly hours between two times, by name or else by date."""
    start, notations = plant.settings.plan_start, set(filter(None, weekly_hours))
    if start is None:
        return ""
    last = (start + timedelta(hours=min(to_h, 1e6))).date()
    closing = (
        holiday
        for holiday in sorted(plant.holidays, key=lambda holiday: holiday.date)
        if holiday.date <= last
        and any(
            calendar(hours, start, (), (holiday,)).open_h(from_h, to_h) + SLACK
            < calendar(hours, start).open_h(from_h, to_h)
            for hours in notations
        )
    )
    return listed(dict.fromkeys(holiday.name or holiday.date.isoformat() for holiday in closing), MOST_NAMED)


def holidays_sentence(plant: Plant, weekly_hours: Iterable[str], from_h: float, to_h: float) -> str:
    """Say which holidays shorten some weekly hours between two times, or return an empty text."""
    names = holidays_in(plant, weekly_hours, from_h, to_h)
    return _("Holidays fall in that time: {names}.", names=names) if names else ""


def holiday_delay_h(hours: Calendar, closed_h: float, open_h: float) -> float:
    """Return how much sooner a closed period would have ended without the holidays."""
    ordinary = (
        Calendar(hours.week, hours.downtime).spans(closed_h + SLACK, open_h - SLACK) if hours.holiday_weeks else ()
    )
    return open_h - ordinary[0][0] if ordinary else 0.0
