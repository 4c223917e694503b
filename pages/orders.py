"""Orders: bring in an order book, see it, and correct it. Without one, this is the first page."""

from functools import partial

import streamlit as st

from dffs.files.orders.lines import Omission
from dffs.files.writing import orders_workbook
from dffs.i18n import N_, _
from dffs.roads import MeasuredProblem
from dffs.ui import shell, state
from dffs.ui.guard import download
from dffs.ui.inputs import addresses, intake, overview, questions, samples, starting_values, welcome
from dffs.ui.morning import entry, stock
from dffs.ui.optimising import launch, readiness
from dffs.ui.text import plain, show_faults, show_notices

VIEWS = {"overview": N_("Overview"), "book": N_("Order book")}

shell.enter()
st.title(_("Orders"))
editor = intake.current_order_editor()
if editor is None:
    welcome.draw()
    st.stop()

with st.container(horizontal=True, vertical_alignment="center"):
    intake.draw_upload()
    intake.draw_samples()
    intake.draw_template()
if welcome.needs_own_plant(editor):
    st.stop()

# The table is drawn first, into its container, because the totals and faults above it depend on its edits.
top, switch, body, bottom = (st.container() for _part in range(4))
is_editing = st.session_state.get("orders-view") == "book" or bool(editor.faults and editor.grid)
if not is_editing and not intake.adopt(editor):
    is_editing = True
if is_editing:
    with body:
        editor.draw(state.plant())
    intake.adopt(editor)
entry.lead_on(editor)
problem = MeasuredProblem(state.orders(), state.plant())

with top:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(plain(editor.name or _("Order book")), anchor=False, width="content")
        if editor.faults:
            welcome.offer_new_products(editor)
            label = _("Back to the last good orders") if problem.orders else _("Discard this file")
            st.button(label, on_click=intake.discard)
        else:
            launch.optimise_button()
            workbook = partial(orders_workbook, problem.orders, problem.plant.settings.plan_start, explained=True)
            download(_("Workbook"), workbook, "orders.xlsx", key="orders-workbook")
    if editor.faults:
        show_faults(addresses.ask_among_faults(editor, problem.plant, questions.ask_about_orders(editor)))
    else:
        questions.ask_about_order_columns(editor)
        readiness.draw_warnings()
        overview.draw_totals(problem)
        if entry.issue_to_carry_on() is None:
            stock.plant_panel()
        if editor.is_uploaded and samples.is_sample(problem.plant):
            st.caption(_("These orders were checked against a sample plant. Enter your own on the Plant page."))
        starting_values.draw_count(problem.plant)
        overview.draw_findings(problem)
        overview.draw_approximate(problem, editor.notices)
    notices = questions.without_file(editor.notices)
    questions.show_omissions(notices)
    show_notices([notice for notice in notices if not isinstance(notice, Omission)])

if not editor.faults:
    switch.segmented_control(
        _("View"),
        list(VIEWS),
        default="book" if is_editing else "overview",
        format_func=lambda view: _(VIEWS[view]),
        key="orders-view",
        required=True,
        label_visibility="collapsed",
    )
if not is_editing:
    with body:
        overview.draw_overview(problem)
with bottom:
    questions.pick_columns(editor)
