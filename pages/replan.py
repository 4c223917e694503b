"""Changing the chosen plan for today's orders and plant, while keeping what is under way."""

from functools import partial

import streamlit as st

from dffs.i18n import _
from dffs.ui import current, navigation, shell
from dffs.ui.optimising import progress
from dffs.ui.plans import comparing
from dffs.ui.plans.parts import tabs
from dffs.ui.plans.plan import require_plan
from dffs.ui.replanning import editing, keeping, moving
from dffs.ui.replanning.form import form_of

shell.enter()
heading = st.container(horizontal=True, vertical_alignment="center")
heading.title(_("Re-plan"))
chosen = require_plan()
with heading:
    navigation.link("morning", _("A new day, or work that did not go as planned? Carry on to today"))
if current.job():
    if form_of(chosen).gentle:
        st.caption(_("The plan is mended first. This search shows what changing more would save; you may stop it."))
    progress.live()
    st.stop()

keeping.commitment_fields(chosen)
views = {
    _("Change the orders"): editing.new_orders,
    _("Try moving one order"): moving.try_a_move,
}
if chosen.result.origin:
    views[_("What changed")] = comparing.what_changed
tabs("replan", {title: partial(draw, chosen) for title, draw in views.items()})
