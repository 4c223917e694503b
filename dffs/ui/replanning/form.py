"""What the planner has filled in on the Re-plan page. All hours count from the start of the run being re-planned."""

from datetime import datetime
from typing import Any, NoReturn

import streamlit as st
from msgspec import Struct
from msgspec.structs import replace

from dffs.model import Downtime, Order, Origin, Plant
from dffs.model.dates import on_same_dates, rebased_h, with_start
from dffs.model.roster import former_numbers
from dffs.replanning import Changes
from dffs.replanning.contradictions import with_hours_worked
from dffs.replanning.handover import earliest_now_h
from dffs.ui import state
from dffs.ui.current import ChosenPlan

Orders = tuple[Order, ...]

STILL_CURRENT_H = 7 * 24
"""For so long after its last trip, a plan is taken to be the one that the company is following."""


class ReplanForm(Struct, frozen=True):
    """The page's values for one run, kept in the tab's draft. A field that is None has not been chosen.

    `locked_trucks` are numbers in plan `plan_number`, and are reset when another plan is chosen.
    """

    run_id: str
    plan_number: int
    orders: Orders
    now_h: float | None = None
    locked_trucks: tuple[int, ...] = ()
    keep_assignments: bool = False
    revision: int = 0
    """Counts changes made to the orders outside their table. It is part of widget keys, so raising it resets them."""
    gentle: bool = True
    todays_plant: bool | None = None
    downtime: tuple[Downtime, ...] = ()


def form_of(chosen: ChosenPlan) -> ReplanForm:
    """Return the form for the chosen plan, with the run's own orders if nothing is filled in yet."""
    found = state.recall(f"replan.{chosen.run_id}", ReplanForm, ReplanForm(chosen.run_id, 0, chosen.problem.orders))
    if found.plan_number == chosen.number:
        return found
    return replace(found, plan_number=chosen.number, locked_trucks=still_locked(chosen))


def change(chosen: ChosenPlan, **fields: Any) -> None:
    state.remember(f"replan.{chosen.run_id}", replace(form_of(chosen), **fields))


def revise(chosen: ChosenPlan, **fields: Any) -> NoReturn:
    """Change the form, reset the table of orders and the upload boxes, and rerun the page."""
    change(chosen, revision=form_of(chosen).revision + 1, **fields)
    st.rerun()


def start_of(chosen: ChosenPlan) -> datetime | None:
    return chosen.problem.plant.settings.plan_start


def uses_todays_plant(chosen: ChosenPlan) -> bool:
    """Tell whether to re-plan with the tab's plant. By default it is used if it shares a factory site with the run."""
    if (choice := form_of(chosen).todays_plant) is not None:
        return choice
    return bool({f.site for f in state.plant().factories} & {f.site for f in chosen.problem.plant.factories})


def plant_of(chosen: ChosenPlan) -> Plant:
    """Return the plant to re-plan with, plus the breakdowns entered here. Its hours count from its own start."""
    plant = state.plant() if uses_todays_plant(chosen) else chosen.problem.plant
    if (start := start_of(chosen)) and plant.settings.plan_start is None:
        plant = with_start(plant, start)
    clocks = start, plant.settings.plan_start
    stops = (
        replace(stop, from_h=rebased_h(stop.from_h, *clocks), to_h=rebased_h(stop.to_h, *clocks))
        for stop in form_of(chosen).downtime
    )
    return replace(plant, downtime=(*plant.downtime, *(stop for stop in stops if stop not in plant.downtime)))


def earliest_h(chosen: ChosenPlan) -> float:
    return earliest_now_h(chosen.result)


def now_h(chosen: ChosenPlan) -> float:
    """Return the hour until which work is frozen. For a plan that is still current, the default is the present time."""
    if (given_h := form_of(chosen).now_h) is not None:
        return given_h
    usual_h = earliest_now_h(chosen.result, plant_of(chosen))
    is_current = wall_h(chosen) < max((trip.end_h for trip in chosen.plan.trips), default=0) + STILL_CURRENT_H
    return max(usual_h, wall_h(chosen)) if is_current else usual_h


def wall_h(chosen: ChosenPlan) -> float:
    """Return the present time, to five minutes, as an hour of the run. It is 0 if the run has no dates."""
    wall = datetime.now()
    return rebased_h(0.0, wall.replace(minute=wall.minute // 5 * 5, second=0, microsecond=0), start_of(chosen))


def changes(chosen: ChosenPlan, orders: Orders) -> Changes:
    """Return the form as `Changes` for these orders. Changed shifts apply only from the re-plan's hour on."""
    form, hour = form_of(chosen), now_h(chosen)
    followed = Origin(chosen.run_id, chosen.number, chosen.problem.orders, chosen.plan, hour)
    plant = with_hours_worked(plant_of(chosen), chosen.problem.plant, followed)
    book = on_same_dates(orders, start_of(chosen), plant.settings.plan_start)
    return Changes(book, plant, hour, form.locked_trucks, form.keep_assignments)


def still_locked(chosen: ChosenPlan) -> tuple[int, ...]:
    """Return the chosen plan's numbers for the trucks that were locked in the re-plan that made it."""
    origin = chosen.result.origin
    if origin is None:
        return ()
    matched = former_numbers(origin, chosen.plan)
    return tuple(sorted(number for number, former in matched.items() if former in origin.locked_trucks))
