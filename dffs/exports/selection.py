"""The part of a plan that is to be printed: one day, one factory, one truck, or any combination of them."""

import math
from datetime import date, timedelta

from dffs.faults import Fault, InputError
from dffs.i18n import _, sentences
from dffs.i18n.names import listed_trucks, truck_name
from dffs.i18n.units import factory_name, listed, moment
from dffs.model import SLACK, CostedPlan, Plant, Result, Slot, machine_queues
from dffs.model.dates import midnight_h
from dffs.model.hours import Span
from dffs.model.queues import MachineKey

Day = date | int
"""A date, or the number of one of the plan's days, from 1. Without a start date, each 24 hours are a day."""

NIGHT_ENDS_H = 6
"""A day's papers reach this far past midnight, since the night shift works before the next day's are printed."""
MOST_DAYS = 366
MOST_LISTED = 12


def numbered_plan(result: Result, plan_number: int) -> CostedPlan:
    """Return one of a result's plans, counted from 1. Raise InputError if there is no such plan."""
    if not 1 <= plan_number <= len(result.plans):
        cause = _("This run has no plan {number}.", number=plan_number)
        raise InputError([Fault(cause, _("Choose a plan from 1 to {last}.", last=len(result.plans)))])
    return result.plans[plan_number - 1]


def plan_days(result: Result, plan_number: int) -> list[Day]:
    """Return the days from the plan's start, or the hour of a re-plan, until its last truck is loaded."""
    start, plan = result.problem.plant.settings.plan_start, result.plans[plan_number - 1]
    first_h = midnight_h(start.date(), start) if start else 0.0
    hours = result.origin.now_h if result.origin else 0.0, max(plan.loaded_h.values(), default=0.0)
    first, last = (int((hour - first_h) // 24) for hour in hours)
    days = range(first, max(first, last) + 1)[:MOST_DAYS]
    return [start.date() + timedelta(days=n) if start else n + 1 for n in days]


def day_name(day: Day) -> str:
    return day.isoformat() if isinstance(day, date) else _("Day {number}", number=day)


class Selection:
    """The work and the trips that a workbook prints. With no day, factory or truck, that is the whole plan.

    Anything less leaves out the operations that had ended, and the trucks that had been loaded, by the hour of a
    re-plan. A truck that is asked for is printed even so, and without any work lists.

    Attributes:
        plan: The plan that is selected from.
        now_h: The hour of the re-plan, or 0.
        loaded: The ids of the jobs that were on their trucks by then.
        factory: The id of the one factory, or None.
        truck: The position, from 1, of the one truck, or None. The constructor takes its label.
        trucks: The positions of the selected trucks, in order of label.
        work: The selected operations of each machine that has any.

    Raises:
        InputError: The result has no such plan, day, factory or truck.
    """

    def __init__(
        self,
        result: Result,
        plan_number: int,
        *,
        day: Day | None = None,
        factory: str | None = None,
        truck: int | None = None,
    ) -> None:
        self._plant, self.plan = result.problem.plant, numbered_plan(result, plan_number)
        self.now_h = result.origin.now_h if result.origin else 0.0
        self.loaded = {job for job, hour in self.plan.loaded_h.items() if hour < self.now_h - SLACK}
        self.loaded.update(result.origin.aboard if result.origin else ())
        self._factory_of = {job.job: job.factory for job in self.plan.jobs}
        self.is_whole = day is None and factory is None and truck is None
        self.factory = None if factory is None else _factory_id(self._plant, factory)
        self.truck = None if truck is None else _truck_position(self.plan, truck)
        self._day, (self._from_h, self._to_h) = day, _day_span(self._plant, day)
        numbers = sorted(range(1, len(self.plan.trucks) + 1), key=self.plan.roster.label)
        self.trucks = [number for number in numbers if self.is_whole or self._has_trip(number)]
        queues = machine_queues(self._plant, self.plan.jobs if truck is None else ())
        self.work = {
            key: slots
            for key, queue in queues.items()
            if (slots := [slot for slot in queue if self.is_whole or self._has_work(key, slot)])
        }

    @property
    def is_empty(self) -> bool:
        return not self.trucks and not self.work

    @property
    def name(self) -> str:
        """Name the day, the factory and the truck that were asked for."""
        names = (
            "" if self._day is None else day_name(self._day),
            "" if self.factory is None else factory_name(self._plant, self.factory),
            "" if self.truck is None else truck_name(self.plan, self.truck),
        )
        return " · ".join(filter(None, names))

    @property
    def period(self) -> str:
        """Say from when and until when the papers hold, where that is not the plan's own start and end."""
        start = self._plant.settings.plan_start
        since = _("What was done before {time} is left out.", time=moment(self.now_h, start))
        has_night = self._day is not None and start is not None
        until = _("The night is included, until {time}.", time=moment(self._to_h, start)) if has_night else ""
        return sentences(since if not self.is_whole and self.now_h > max(self._from_h, 0) else "", until)

    def _has_work(self, key: MachineKey, slot: Slot) -> bool:
        factory, stage, machine = key
        from_h, to_h = max(slot.operation.start_h, self._from_h, self.now_h), min(slot.operation.end_h, self._to_h)
        calendar = self._plant.floor[factory][stage].machines[machine - 1].calendar
        return self.factory in (None, factory) and calendar.open_h(from_h, to_h) > SLACK

    def _has_trip(self, number: int) -> bool:
        truck, trip = self.plan.trucks[number - 1], self.plan.trips[number - 1]
        jobs = [job for drop in truck.deliveries for job in drop.jobs if self.factory in (None, self._factory_of[job])]
        if self.truck is not None:
            return number == self.truck and bool(jobs) and trip.start_h < self._to_h and trip.end_h >= self._from_h
        # A loader needs the sheet when the goods are loaded, and a driver when the trip starts.
        hours = [self.plan.loaded_h[job] for job in jobs if job not in self.loaded]
        if hours and trip.start_h >= self.now_h and self.factory in (None, truck.pickups[0]):
            hours.append(trip.start_h)
        return any(self._from_h - SLACK <= hour < self._to_h for hour in hours)


def _day_span(plant: Plant, day: Day | None) -> Span:
    start = plant.settings.plan_start
    if day is None:
        return -math.inf, math.inf
    if isinstance(day, date):
        if start is None:
            cause = _("This plan has no start date, so its days have no dates.")
            raise InputError([Fault(cause, _("Give the day’s number, from 1."))])
        from_h = midnight_h(day, start)
    elif day < 1 or day > (date.max - date.min).days:
        raise InputError([Fault(_("There is no day {day}.", day=day), _("Give the day’s number, from 1."))])
    else:
        from_h = 24 * (day - 1) + (midnight_h(start.date(), start) if start else 0)
    return from_h, from_h + 24 + (NIGHT_ENDS_H if start else 0)


def _factory_id(plant: Plant, text: str) -> str:
    """Return the id of the factory that has this id, or else this name."""
    names = {factory: factory_name(plant, factory) for factory in plant.factory}
    if text in names:
        return text
    for factory, name in names.items():
        if text.strip().casefold() in (factory.casefold(), name.casefold()):
            return factory
    cause = _("This plan has no factory “{name}”.", name=text)
    raise InputError([Fault(cause, _("Use one of: {names}.", names=listed(names.values(), MOST_LISTED)))])


def _truck_position(plan: CostedPlan, label: int) -> int:
    positions = {plan.roster.label(number): number for number in range(1, len(plan.trucks) + 1)}
    if label not in positions:
        remedy = _("Use one of: {names}.", names=listed_trucks(plan, positions.values(), MOST_LISTED))
        raise InputError([Fault(_("This plan has no truck {number}.", number=label), remedy)])
    return positions[label]
