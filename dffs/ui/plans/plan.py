"""The chosen plan's bar and downloads, and what a page shows when there is no plan or it is infeasible."""

from collections.abc import Mapping
from typing import TypeVar

import streamlit as st

from dffs.advice import diagnose, explain_excesses, marks
from dffs.exports import plan_report, plan_workbook
from dffs.exports.selection import Selection, day_name, plan_days
from dffs.exports.workbook import nothing_to_print
from dffs.files.results import encode_result
from dffs.i18n import _, ngettext
from dffs.i18n.names import truck_label, truck_labels
from dffs.i18n.units import factory_name, kg, listed, money
from dffs.model import MOVED_BY_HAND, Result
from dffs.ui import current, navigation, state
from dffs.ui.current import ChosenPlan
from dffs.ui.guard import download
from dffs.ui.morning import issuing
from dffs.ui.optimising import launch, progress, readiness
from dffs.ui.plans.parts import file_name, safe_file_name
from dffs.ui.text import plain, show_faults
from dffs.workspace.store import run_store

Part = TypeVar("Part")


def plan_labels(result: Result) -> dict[int, str]:
    """Return each plan's label by number, with its mark, such as Cheapest, if it has one."""
    plans, marked = result.plans, marks(result)
    names = {number: _("Plan {number}", number=number) for number in range(1, len(plans) + 1)}
    if len(plans) == 1:
        return names
    return {n: f"{name} · {listed(marked.of(n)[:1])}" if marked.of(n) else name for n, name in names.items()}


def bar(chosen: ChosenPlan) -> None:
    """Draw the bar that stays at the top of every page."""
    plan, labels = chosen.plan, plan_labels(chosen.result)
    price = chosen.problem.plant.settings.carbon_price  # In the key, as it changes the options' labels.
    with st.container(key="plan-bar", horizontal=True, vertical_alignment="center"):
        st.selectbox(
            _("Chosen plan"),
            list(labels),
            format_func=labels.__getitem__,
            label_visibility="collapsed",
            width=220,
            **state.bind(f"plan.{chosen.run_id}.{price}", chosen.number, current.choose),
        )
        cost = plain(money(plan.cost, chosen.problem.plant.settings.currency))
        st.markdown(f":gray[{_('Cost')}] **{cost}** &ensp; :gray[CO₂] **{kg(plan.co2_kg)}**", width="content")
        if plan.feasible:
            st.badge(_("Within limits"), icon=":material/check:", color="green")
        else:
            st.badge(_("Breaks a limit"), icon=":material/close:", color="red")
        if plan.late_h:
            late = ngettext("{n:,} order late", "{n:,} orders late", len(plan.late_h))
            st.badge(late, icon=":material/schedule:", color="orange")
        st.text(chosen.name, width="stretch", text_alignment="right", wrap=False)
        issuing.bar_menu(chosen)
        with st.popover(_("Download"), icon=":material/download:"):
            _downloads(chosen)


def require_plan(*, explain: bool = False) -> ChosenPlan:
    """Return the chosen plan, or stop the page with advice if there is none, or it is empty.

    An infeasible plan is returned after an error message, which lists the causes if `explain` is set.
    """
    chosen = current.chosen()
    if chosen is None:
        _what_to_do_first()
        st.stop()
    if not chosen.plan.trucks:
        st.info(_("No order is open, so there is nothing to plan. Carry on from here when new orders come in."))
        st.stop()
    if not chosen.plan.feasible:
        _mark_infeasible(chosen, explain)
    return chosen


def _downloads(chosen: ChosenPlan) -> None:
    result, number = chosen.result, chosen.number
    _workbook_download(chosen)
    download(_("Report for a browser"), lambda: plan_report(result, number), file_name(chosen, "html"), key="report")
    st.caption(_("One file with the charts and the map, for someone without dffs."))
    download(_("Whole run"), lambda: encode_result(result), safe_file_name(chosen.name, "json"), key="result")
    st.caption(_("Every plan with its inputs, to import into another dffs."))


def _workbook_download(chosen: ChosenPlan) -> None:
    """Offer the workbook, whole or for one day, factory or truck."""
    result, number, plan, plant = chosen.result, chosen.number, chosen.plan, chosen.problem.plant
    with st.container(horizontal=True, gap="xsmall", width=520):
        days = {day: day_name(day) for day in plan_days(result, number)}
        factories = {factory: factory_name(plant, factory) for factory in plant.factory}
        trucks = {truck_label(plan, n): name for n, name in truck_labels(plan).items()}
        day = _narrowing(chosen, "day", _("Day to print"), _("All days"), days)
        factory = _narrowing(chosen, "factory", _("Factory to print"), _("All factories"), factories)
        truck = _narrowing(chosen, "truck", _("Truck to print"), _("All trucks"), trucks)
    selection = None
    if (day, factory, truck) != (None, None, None):
        selection = Selection(result, number, day=day, factory=factory, truck=truck)
    if selection and selection.is_empty:
        st.info(plain(nothing_to_print(selection)))
        return
    download(
        _("Workbook for Excel"),
        lambda: plan_workbook(result, number, day=day, factory=factory, truck=truck),
        file_name(chosen, "xlsx", selection.name if selection else ""),
        key="workbook",
        primary=True,
    )
    st.caption(_("Work lists for the machines and sheets for the drivers, ready to print."))


def _narrowing(chosen: ChosenPlan, key: str, label: str, everything: str, names: Mapping[Part, str]) -> Part | None:
    """Draw a box that picks one of some named things, and return it. None stands for all of them."""
    picked, widget = state.view_setting(f"print.{key}.{chosen.run_id}.{chosen.number}", 0, among=range(len(names) + 1))
    labels = [everything, *names.values()]
    st.selectbox(label, range(len(labels)), format_func=labels.__getitem__, **widget)
    return list(names)[picked - 1] if picked else None


def _what_to_do_first() -> None:
    if current.job():
        st.info(_("This page shows a plan as soon as the run has ended. Stop it early to use its best plans so far."))
        progress.live()
        return
    if state.orders():
        st.info(_("There is no plan yet. Run the optimiser on your orders first."))
        readiness.draw_warnings()
    else:
        st.info(_("There is no plan yet. Upload your orders first, and then run the optimiser."))
    with st.container(horizontal=True, vertical_alignment="center"):
        if state.orders():
            launch.optimise_button()
            navigation.link("optimise", _("Go to Optimise"))
        else:
            launch.demo_button()
            navigation.link("orders", _("Go to Orders"))
        if run_store().listing()[0]:
            navigation.link("runs", _("Open a saved run"))


def _mark_infeasible(chosen: ChosenPlan, explain: bool) -> None:
    result, by_hand = chosen.result, chosen.result.search.algorithm == MOVED_BY_HAND
    heading = (
        _("This plan breaks a limit.")
        if by_hand
        else _("No feasible plan was found. This is the least infeasible one.")
    )
    if not explain:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.error(heading, icon=":material/error:")
            navigation.link("trade_off", _("See why, and what would help"))
    elif by_hand:
        show_faults(explain_excesses(result.problem.plant, chosen.plan), heading)
    else:
        show_faults(state.memo("diagnosis", chosen.run_id, lambda: diagnose(result)), heading)
