"""The likely figures and the orders at risk on the pages. Each is worked out once for a run or a plan, and kept."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from dffs.advice.delays import Likely, OrderAtRisk, delays_method, likely_figures, orders_at_risk
from dffs.advice.standing import standing_trucks
from dffs.exports.deliveries import risk_table
from dffs.i18n import _, sentences
from dffs.model import CostedPlan
from dffs.search.rehearsal import is_rehearsal_prepared
from dffs.ui import state
from dffs.ui.current import ChosenPlan
from dffs.ui.plans.parts import printed_table
from dffs.ui.text import plain, show_notices

Item = TypeVar("Item")


def likely_of_run(chosen: ChosenPlan) -> list[Likely]:
    """Return the likely figures of every plan of the open run. The list is empty if no variation is set."""
    result = chosen.result
    return _rehearsed(chosen, "likely", 0, lambda: likely_figures(result.problem, result.plans, result.origin))


def likely_by_name(chosen: ChosenPlan, numbers: dict[str, int]) -> dict[str, Likely]:
    """Return the likely figures of some plans of the open run, given each one's name and number."""
    likely = likely_of_run(chosen)
    return {name: likely[number - 1] for name, number in numbers.items() if likely}


def likely_of_baseline(chosen: ChosenPlan, name: str, baseline: CostedPlan) -> dict[str, Likely]:
    """Return the likely figures of the rule of thumb under its name, if a variation is set."""
    found = _rehearsed(chosen, "likely baseline", 0, lambda: likely_figures(chosen.problem, [baseline]))
    return {name: found[0]} if found else {}


def risks_of(chosen: ChosenPlan) -> list[OrderAtRisk]:
    origin = chosen.result.origin
    return _rehearsed(chosen, "risks", chosen.number, lambda: orders_at_risk(chosen.problem, chosen.plan, origin))


def at_risk(chosen: ChosenPlan) -> None:
    """Draw the chosen plan's orders at risk."""
    what = _("These orders are on time as planned, but ordinary delays often make them late.")
    st.caption(plain(sentences(what, delays_method(chosen.problem.plant.settings))))
    printed_table(risk_table(chosen.problem, chosen.plan, risks_of(chosen)), "risks", chosen)


def standing(chosen: ChosenPlan) -> None:
    """Say which trucks a full warehouse sends out early, if any."""
    inputs, origin = (chosen.run_id, chosen.number), chosen.result.origin
    show_notices(state.memo("standing", inputs, lambda: standing_trucks(chosen.problem, chosen.plan, origin)))


def _rehearsed(chosen: ChosenPlan, name: str, number: int, rehearse: Callable[[], list[Item]]) -> list[Item]:
    """Return what a rehearsal gave for the open run and a plan's number. While it runs, a spinner says so."""

    def announced() -> list[Item]:
        first = _("Preparing to rehearse the plans with delays. The first time takes up to a minute.")
        with st.spinner(_("Rehearsing with ordinary delays…") if is_rehearsal_prepared() else first):
            return rehearse()

    return state.memo(name, (chosen.run_id, number), announced) if chosen.problem.plant.settings.has_variation else []
