"""The morning's third step: the new plan, with what changed on top, ready to issue and print."""

from functools import partial

import streamlit as st

from dffs.advice import compare_plans
from dffs.exports import plan_workbook
from dffs.exports.comparisons import change_list, figures_table
from dffs.exports.table import ReportTable
from dffs.i18n import _
from dffs.i18n.names import plan_name
from dffs.i18n.units import listed, number, with_unit
from dffs.replanning import parent_plan
from dffs.ui import navigation, state
from dffs.ui.current import ChosenPlan
from dffs.ui.guard import download
from dffs.ui.morning import issuing
from dffs.ui.morning.form import change
from dffs.ui.plans.parts import file_name, printed_table, table, tabs
from dffs.ui.replanning.starting import offer_free_search
from dffs.ui.text import plain


def draw(chosen: ChosenPlan) -> None:
    """Draw the buttons that issue and print the new plan, and what it changes for each of its readers."""
    is_issued = issuing.is_issued(chosen)
    if not is_issued:
        issuing.issue_warnings(chosen)
    _actions(chosen, is_issued)
    if not chosen.plan.trucks:
        st.info(_("There is nothing to make or deliver. Issue this plan all the same: it keeps today’s stock."))
    if late := chosen.plan.late_h:
        st.warning(plain(_("These orders will be late: {orders}.", orders=listed(sorted(late), most=8))))
    if not is_issued:
        offer_free_search(chosen)
    _changes(chosen)


def _actions(chosen: ChosenPlan, is_issued: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if is_issued:
            name = plan_name(chosen.result, chosen.number)
            text = plain(_("{heading}: {text}", heading=_("Issued"), text=name))
            st.markdown(f":green[:material/verified: **{text}**]", width="content")
            workbook = partial(plan_workbook, chosen.result, chosen.number)
            download(_("Download to print"), workbook, file_name(chosen, "xlsx"), key="morning-print", primary=True)
        else:
            issuing.issue_button(chosen, "morning")
            st.button(_("Back to what happened"), icon=":material/arrow_back:", on_click=partial(change, run_id=""))
        if len(chosen.result.plans) > 1 or not chosen.plan.feasible:
            navigation.link("trade_off")
        navigation.link("production")
        navigation.link("deliveries")


def _changes(chosen: ChosenPlan) -> None:
    result, plant = chosen.result, chosen.problem.plant
    before, changes = state.memo(
        "morning changes",
        (chosen.run_id, chosen.number),
        lambda: (parent_plan(result), change_list(result, chosen.number)),
    )
    st.markdown(plain(compare_plans(before, chosen.plan, result.origin).summary(plant.settings.currency)))
    views = {
        with_unit(content.title, number(len(content.rows))): partial(_listing, content, f"morning.{reader}", chosen)
        for reader, content in changes._asdict().items()
    }
    figures = figures_table(plant, {_("Before"): before, _("After"): chosen.plan})
    views[figures.title] = partial(table, figures, "morning.figures", height="content")
    tabs(f"morning.{chosen.run_id}.{chosen.number}", views)


def _listing(content: ReportTable, key: str, chosen: ChosenPlan) -> None:
    if content.rows:
        printed_table(content, key, chosen, scrolls=True)
    else:
        st.caption(_("Nothing changes here."))
