"""How hard each factory works, what becomes of its stock, and how full its warehouse gets."""

import streamlit as st

from dffs.charts import load_chart, stage_chart, stock_chart
from dffs.exports.production import loads_table, stock_facts, stock_table
from dffs.i18n import _
from dffs.i18n.units import number
from dffs.ui import shell, state
from dffs.ui.plans.parts import chart, table
from dffs.ui.plans.plan import require_plan

shell.enter()
st.title(_("Load"))
chosen = require_plan()
plant, plan, dark = chosen.problem.plant, chosen.plan, state.is_dark()

balance = {"std": number(plan.load_std, 4), "limit": f"{plant.settings.max_load_std:g}"}
if any(excess.limit == "max_load_std" for excess in plan.excesses):
    st.error(_("Fail: the load std is {std}, over its limit of {limit}.", **balance), icon=":material/close:")
else:
    st.success(_("Pass: the load std is {std}, within its limit of {limit}.", **balance), icon=":material/check:")

rates, stages = st.columns(2, gap="medium")
with rates:
    explanation = _(
        "A factory’s processing hours, as a share of the hours that its machines are open: in their shifts, outside"
        " downtime, and weighted by their speeds."
    )
    st.subheader(_("Load rate"), help=explanation, anchor=False)
    chart(load_chart(plant, plan, dark=dark), "load")
with stages:
    st.subheader(_("Use of each stage"), anchor=False)
    chart(stage_chart(plant, plan, dark=dark), "stages")
if plant.stock:
    st.subheader(_("Stock on hand"), anchor=False)
    st.markdown(stock_facts(plant, plan))
    table(stock_table(plant, plan), "on-hand", chosen)
waiting = _("What this plan makes, from its finish until it is loaded. Stock on hand is not counted.")
st.subheader(_("Goods waiting for their trucks"), help=waiting, anchor=False)
chart(stock_chart(plant, plan, dark=dark), "stock")
table(loads_table(plant, plan), "loads", chosen)
