"""The tab that re-plans after orders are added, edited, cancelled or pinned to a factory."""

import streamlit as st
from msgspec.structs import replace

from dffs.i18n import _
from dffs.i18n.units import factory_name, number
from dffs.model.dates import with_start
from dffs.search import DEFAULT_ALGORITHM
from dffs.ui import state
from dffs.ui.current import ChosenPlan
from dffs.ui.guard import guarded
from dffs.ui.inputs.order_editor import edit_orders
from dffs.ui.optimising.options import budget_fields, options
from dffs.ui.plans.parts import order_field, order_labels
from dffs.ui.replanning import starting
from dffs.ui.replanning.breakdown import breakdown_button
from dffs.ui.replanning.form import change, changes, form_of, plant_of, revise, start_of
from dffs.ui.replanning.uploading import uploaded_orders


def new_orders(chosen: ChosenPlan) -> None:
    """Draw the order book to change, and the button that re-plans it."""
    tools, start = st.columns([4, 1])
    with tools:
        _tools(chosen)
    summary, form, plant = st.container(), form_of(chosen), plant_of(chosen)
    if clock := start_of(chosen):
        plant = with_start(plant, clock)
    key = f"replan.{chosen.run_id}.{form.revision}"
    # The table keeps its edits for as long as it is given the rows that it started from.
    edited = edit_orders(state.memo("replan rows", key, lambda: form.orders), plant, key)
    if edited is not None and edited != form.orders:
        change(chosen, orders=edited)
    today = changes(chosen, form_of(chosen).orders)
    with summary:
        unchanged = _("No order is changed yet. Edit the table; a new order goes in its last row.")
        possible = starting.summary(chosen, today, unchanged)
    label = _("Re-plan from plan {number}", number=chosen.number)
    if start.button(label, type="primary", width="stretch", disabled=not (possible and edited)):
        starting.start(chosen, today)
        st.rerun()


def _tools(chosen: ChosenPlan) -> None:
    # A new key closes a popover once it has changed the orders. Left open, it would cover the line that says so.
    revision = form_of(chosen).revision
    with st.container(horizontal=True, gap="xsmall"):
        with st.popover(_("From a file"), icon=":material/upload:", key=f"replan-file-{revision}"), guarded():
            _upload(chosen)
        with st.popover(_("Cancel orders"), icon=":material/cancel:", key=f"replan-cancel-{revision}"):
            _cancel(chosen)
        with st.popover(_("Pin to a factory"), icon=":material/push_pin:", key=f"replan-pin-{revision}"):
            _pin(chosen)
        breakdown_button(chosen)
        with st.popover(_("Budget"), icon=":material/timer:"), st.container(width=460):
            budget_fields(options(DEFAULT_ALGORITHM))
        unchanged = form_of(chosen).orders == chosen.problem.orders and not form_of(chosen).downtime
        if st.button(_("Undo all"), icon=":material/undo:", type="tertiary", disabled=unchanged):
            revise(chosen, orders=chosen.problem.orders, downtime=())


def _upload(chosen: ChosenPlan) -> None:
    form = form_of(chosen)
    if uploaded := uploaded_orders(chosen, _("Orders as CSV or Excel"), f"replan.upload.{form.revision}"):
        st.caption(_("Orders in the file: {count}.", count=number(len(uploaded))))
        if st.button(_("Add them, replacing orders of the same id"), type="primary"):
            revise(chosen, orders=tuple({order.id: order for order in (*form.orders, *uploaded)}.values()))
        if st.button(_("Use them alone, cancelling all others")):
            revise(chosen, orders=uploaded)


def _cancel(chosen: ChosenPlan) -> None:
    form = form_of(chosen)
    labels = order_labels(form.orders)
    cancelled = st.multiselect(
        _("Orders to cancel"),
        list(labels),
        format_func=labels.__getitem__,
        placeholder=_("Order or customer"),
        select_all=False,
        width=340,
        key=f"replan.cancel.{form.revision}",
    )
    if st.button(_("Cancel these orders"), type="primary", disabled=not cancelled):
        revise(chosen, orders=tuple(order for order in form.orders if order.id not in cancelled))


def _pin(chosen: ChosenPlan) -> None:
    form, plant = form_of(chosen), plant_of(chosen)
    picked = order_field(_("Order to pin"), form.orders, "pinned order", width=340)
    order = next((order for order in form.orders if order.id == picked), None)
    if order is None:
        return
    able = [f.id for f in plant.factories if all(f.id in plant.makers.get(line.product, ()) for line in order.lines)]
    names = {factory: factory_name(plant, factory) for factory in able} | {"": _("Any factory")}
    factory = st.selectbox(_("Make it in"), list(names), format_func=names.__getitem__)
    if len(able) < len(plant.factories):
        st.caption(_("Only factories that can make the whole order are offered. Pin single lines in the table."))
    if st.button(_("Pin the order"), type="primary"):
        pinned = replace(order, lines=tuple(replace(line, made_at=factory or None) for line in order.lines))
        revise(chosen, orders=tuple(pinned if other is order else other for other in form.orders))
