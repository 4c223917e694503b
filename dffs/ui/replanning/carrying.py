"""The tab that rolls the plan forward to today: delivered orders are dropped, and today's open orders are planned."""

import streamlit as st

from dffs.i18n import _, ngettext
from dffs.i18n.units import moment
from dffs.model.dates import on_same_dates
from dffs.replanning.carrying import finished_trips, orders_on_trucks
from dffs.ui import state
from dffs.ui.current import ChosenPlan
from dffs.ui.replanning import starting
from dffs.ui.replanning.breakdown import breakdown_button
from dffs.ui.replanning.form import Orders, change, changes, earliest_h, form_of, now_h, plant_of, revise, start_of
from dffs.ui.replanning.uploading import uploaded_orders
from dffs.ui.text import plain


def carry_on(chosen: ChosenPlan) -> None:
    hour, top = now_h(chosen), st.container()
    key = f"replan.today.{chosen.run_id}.{form_of(chosen).revision}"
    uploaded = uploaded_orders(chosen, _("Today’s open orders, as CSV or Excel"), key)
    if uploaded and uploaded != form_of(chosen).open_orders:
        change(chosen, open_orders=uploaded)
    unreadable = st.session_state.get(key) is not None and not uploaded
    with top:
        tools, start = st.columns([3, 1])
        with tools:
            _tools(chosen)
        possible = False
        if hour <= earliest_h(chosen):
            st.info(_("Set “Frozen until” above to the time now. What is delivered by then is left behind."))
        elif not unreadable:
            today = changes(chosen, form_of(chosen).open_orders or _still_open(chosen, hour), carry_on=True)
            possible = starting.summary(chosen, today, _("There are no new orders yet. Upload today’s below."))
        label = _("Carry on to {time}", time=moment(hour, start_of(chosen)))
        if start.button(
            plain(label), type="primary", icon=":material/play_arrow:", width="stretch", disabled=not possible
        ):
            starting.start(chosen, today)


def _tools(chosen: ChosenPlan) -> None:
    form = form_of(chosen)
    own = on_same_dates(state.orders(), state.plant().settings.plan_start, start_of(chosen))
    with st.container(horizontal=True, gap="xsmall"):
        breakdown_button(chosen)
        if own != form.open_orders and {order.id for order in own} - _known(chosen):
            label = ngettext(
                "Take the {n:,} order of the Orders page", "Take the {n:,} orders of the Orders page", len(own)
            )
            if st.button(label, icon=":material/list_alt:"):
                revise(chosen, open_orders=own)
        if st.button(
            _("Undo all"), icon=":material/undo:", type="tertiary", disabled=not (form.open_orders or form.downtime)
        ):
            revise(chosen, open_orders=None, downtime=())


def _known(chosen: ChosenPlan) -> set[str]:
    """Return the ids of the run's orders, including those that it dropped as delivered."""
    origin = chosen.result.origin
    return chosen.problem.order.keys() | {order.id for order in (origin.delivered if origin else ())}


def _still_open(chosen: ChosenPlan, hour: float) -> Orders:
    """Return the orders whose trips have not ended by this hour."""
    delivered = orders_on_trucks(chosen.plan, finished_trips(chosen.plan, plant_of(chosen), hour))
    return tuple(order for order in form_of(chosen).orders if order.id not in delivered)
