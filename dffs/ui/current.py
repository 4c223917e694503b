"""The run that a tab has open, the plan chosen in it, and the search that the tab is waiting for."""

from contextlib import suppress
from dataclasses import dataclass, replace

import streamlit as st
from msgspec import structs

from dffs.advice import marks
from dffs.faults import Fault, InputError
from dffs.i18n import _
from dffs.model import CostedPlan, Plant, Problem, Result
from dffs.model.dates import on_same_dates
from dffs.ui import state
from dffs.ui.inputs.intake import amend_plant
from dffs.ui.optimising.options import adopt_options
from dffs.workspace.issues import as_registered
from dffs.workspace.jobs import SearchJob, find_job
from dffs.workspace.store import run_store

_OPEN = "dffs.open"


@dataclass(frozen=True)
class ChosenPlan:
    """The run that a tab has open, and the plan chosen in it. `number` counts from 1."""

    run_id: str
    name: str
    result: Result
    number: int

    @property
    def plan(self) -> CostedPlan:
        return self.result.plans[self.number - 1]

    @property
    def problem(self) -> Problem:
        return self.result.problem


def chosen() -> ChosenPlan | None:
    return st.session_state.get(_OPEN)


def open_run(run_id: str, number: int = 0, result: Result | None = None) -> None:
    """Open a saved run at plan `number`, or else at the plan last chosen in it, or else at its opening plan.

    Passing the `result` saves reading it. A tab that has no orders yet also takes the run's inputs.
    """
    card = run_store().card(run_id)
    result = result or run_store().result(run_id)
    usable = [n for n in (number, card.plan_number) if 1 <= n <= len(result.plans)]
    _show(ChosenPlan(run_id, card.name, result, usable[0] if usable else marks(result).opening))
    if not state.orders():
        adopt_inputs(result, card.name)


def choose(number: int) -> None:
    """Choose a plan of the open run for every page, and note the choice with the saved run."""
    if (opened := chosen()) and number != opened.number and 1 <= number <= len(opened.result.plans):
        _show(replace(opened, number=number))
        with suppress(InputError):  # An unreadable card is reported on the page of saved runs.
            run_store().update(opened.run_id, plan_number=number)


def set_carbon_price(price: float) -> None:
    """Set the carbon price in the open run, the tab's plant and the kept plant, and change nothing else in them.

    The price only affects which plan is recommended, so the run's figures stay valid.
    """

    def priced(plant: Plant) -> Plant:
        return structs.replace(plant, settings=structs.replace(plant.settings, carbon_price=price))

    if opened := chosen():
        problem = structs.replace(opened.problem, plant=priced(opened.problem.plant))
        result = as_registered(opened.run_id, structs.replace(opened.result, problem=problem))
        run_store().save_result(opened.run_id, result, run_store().card(opened.run_id).status)
        _show(replace(opened, result=result))
    amend_plant(priced)


def close_run() -> None:
    st.session_state.pop(_OPEN, None)
    state.set_url(run="", plan="")


def rename(run_id: str, name: str) -> None:
    run_store().update(run_id, name=name)
    if (opened := chosen()) and opened.run_id == run_id:
        _show(replace(opened, name=name))


def adopt_inputs(result: Result, name: str) -> None:
    """Make a run's orders, plant and options the tab's own, ready to be changed and run again."""
    state.set_plant(result.problem.plant)
    state.set_orders(result.problem.orders, name)
    adopt_options(result.search)


def job() -> SearchJob | None:
    """Return the search that this tab is waiting for."""
    return find_job(state.url_value("job"))


def follow(followed: SearchJob) -> None:
    """Make this tab wait for a search, and open its result when it ends."""
    state.set_url(job=followed.id)


def stop_job() -> None:
    """Ask the tab's search to end with its best plans so far. If it has not begun, the tab stops waiting for it."""
    if followed := job():
        followed.stop.set()
        if followed.stage in ("queued", "compiling"):
            state.set_url(job="")


def catch_up() -> bool:
    """Open the result of the tab's search if that has ended, or else the run that the URL names.

    Return True if a search's result has just been opened. Faults become warnings for the shell to show.
    """
    try:
        arrived = _collect_job() or _reopen()
        if opened := chosen():  # Any tab may have issued or withdrawn one of its plans.
            _show(replace(opened, result=as_registered(opened.run_id, opened.result)))
        return arrived
    except InputError as error:
        state.warn(*error.faults)
        state.set_url(job="")
        if not chosen():
            close_run()
        return False


def _collect_job() -> bool:
    """Open the result of an ended search. Return False if there is none, or if this process did not run it."""
    run_id, followed = state.url_value("job"), job()
    if not run_id or (followed and followed.stage != "ended"):
        return False
    if followed:
        state.warn(*followed.faults)
    arrived = run_store().has(run_id) and run_store().has_result(run_id)
    if arrived:
        open_run(run_id, result=followed.result if followed else None)
        _follow_replanned_orders()
    elif not followed:
        state.warn(Fault(_("The run ended before it had found a plan."), _("Start it again.")))
    state.set_url(job="")
    return arrived and followed is not None


def _reopen() -> bool:
    """Open the run and plan in the URL, as is needed after a refresh. No new result arrives, so return False."""
    if state.url_value("run") and not chosen():
        number = state.url_value("plan")
        open_run(state.url_value("run"), int(number) if number.isdecimal() and len(number) < 9 else 0)
    return False


def _follow_replanned_orders() -> None:
    """After a re-plan, give the tab the re-plan's orders, unless the planner has loaded other orders meanwhile."""
    if (opened := chosen()) and (origin := opened.result.origin):
        tab_start, run_start = state.plant().settings.plan_start, opened.problem.plant.settings.plan_start
        delivered = {order.id for order in origin.delivered}
        if (
            tuple(o for o in on_same_dates(state.orders(), tab_start, run_start) if o.id not in delivered)
            == origin.orders
        ):
            state.set_orders(on_same_dates(opened.problem.orders, run_start, tab_start))


def _show(new: ChosenPlan) -> None:
    st.session_state[_OPEN] = new
    state.set_url(run=new.run_id, plan=str(new.number))
