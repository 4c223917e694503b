"""Starting searches from the pages."""

from functools import partial

import streamlit as st

from dffs.i18n import _
from dffs.model import Problem
from dffs.roads import MeasuredProblem
from dffs.search import solve
from dffs.search.input_checks import unplannable
from dffs.ui import current, navigation, state
from dffs.ui.inputs import samples
from dffs.ui.inputs.intake import FILE_TYPES
from dffs.ui.morning.entry import offer_carrying_on
from dffs.ui.optimising import readiness
from dffs.ui.optimising.options import form_faults, options
from dffs.ui.text import show_faults
from dffs.workspace.jobs import SearchFunction, SearchJob
from dffs.workspace.proofs import ProofJob
from dffs.workspace.store import run_store


def require_problem() -> Problem:
    """Return the tab's orders and plant, or end the page with what to do first."""
    if not state.orders():
        st.info(_("There are no orders yet. Upload them, or take the sample, on the Orders page."))
        navigation.link("orders", _("Go to Orders"))
        st.stop()
    problem = MeasuredProblem(state.orders(), state.plant())
    if faults := unplannable(problem):  # The plant may have been edited since the orders were read.
        show_faults(faults, _("The orders do not fit the plant as it is now."))
        navigation.link("orders", _("Go to Orders"))
        navigation.link("plant", _("Go to Plant"))
        st.stop()
    return problem


def optimise_button(label: str | None = None, *, blocked: bool = False) -> None:
    """Draw the button that starts a run with the tab's orders, plant and options, and the plan's start beside it.

    Once a plan is issued, the planner must first choose between carrying it on and starting afresh.
    """
    if offer_carrying_on():
        return
    busy = current.job() is not None
    if st.button(label or _("Optimise now"), type="primary", icon=":material/play_arrow:", disabled=busy or blocked):
        _optimise()
    readiness.start_field()


def demo_button() -> None:
    """Draw the button that takes the sample and starts a run."""
    if st.button(_("Optimise the sample"), type="primary", icon=":material/play_arrow:"):
        samples.take()
        _optimise()


def start(name: str, algorithm: str, search: SearchFunction, problem: Problem) -> None:
    """Queue a search and the proof of its lower bounds, and make this tab wait for the search."""
    job = SearchJob(run_store(), unused_name(name), algorithm, search, problem.plant.settings.currency)
    ProofJob(run_store(), job.id, lambda: job.result)
    current.follow(job)


def unused_name(name: str) -> str:
    """Return the name, with a number added if a saved run already has it."""
    taken = {card.name for card in run_store().listing()[0]}
    names = [name, *(f"{name} ({number})" for number in range(2, len(taken) + 2))]
    return next(candidate for candidate in names if candidate not in taken)


def orders_run_name() -> str:
    """Name a run after the tab's order book."""
    stem, _dot, extension = state.orders_name().rpartition(".")
    return (stem if extension.lower() in FILE_TYPES else state.orders_name()) or _("Orders")


def _optimise() -> None:
    problem, chosen = MeasuredProblem(state.orders(), state.plant()), options()
    if not unplannable(problem) and current.job() is None and not form_faults():
        search = partial(solve, problem, algorithm=chosen.algorithm, **chosen.keywords())
        start(orders_run_name(), chosen.algorithm, search, problem)
    navigation.go_to("optimise")
