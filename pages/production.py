"""What each machine does, and when."""

import streamlit as st

from dffs.advice.comparing import order_assignments
from dffs.charts import gantt_chart
from dffs.charts.extent import chart_periods
from dffs.exports.production import production_facts, stock_facts, work_table
from dffs.i18n import _, sentences
from dffs.i18n.names import listed_trucks
from dffs.i18n.units import factory_name, listed, moment, number, period
from dffs.ui import shell, state
from dffs.ui.plans.parts import chart, order_field, table
from dffs.ui.plans.plan import require_plan
from dffs.ui.text import plain

shell.enter()
# The controls stand beside the title, and the remarks under the chart, so that a laptop shows three factories at once.
title, controls = st.columns([1, 5], vertical_alignment="bottom")
title.title(_("Production"))
chosen = require_plan()
problem, plan, plant = chosen.problem, chosen.plan, chosen.problem.plant

with controls, st.container(horizontal=True, vertical_alignment="bottom"):
    names = {"": _("All factories")} | {factory.id: factory_name(plant, factory.id) for factory in plant.factories}
    factory, widget = state.view_setting("factory", "", among=names)
    st.selectbox(_("Factory"), list(names), format_func=names.__getitem__, **widget)
    order = order_field(_("Find an order"), problem.orders, "found order")
    jobs = [job for job in plan.jobs if job.order == order]
    colours = {"product": _("Product"), "truck": _("Truck")}
    colour_by, widget = state.view_setting("colour", "product")
    st.segmented_control(_("Colour by"), list(colours), format_func=colours.__getitem__, required=True, **widget)
    parts, stretch = chart_periods(plan, [factory] if factory else None), 0
    if len(parts) > 1:
        periods = [period(*part, plant.settings.plan_start) for part in parts]
        begun_h = min((job.operations[0].start_h for job in jobs if job.to_make), default=0.0)
        first = sum(end_h <= begun_h for _start_h, end_h in parts[:-1])
        stretch, widget = state.view_setting(f"stretch.{chosen.run_id}.{chosen.number}.{factory}.{order}", first)
        st.selectbox(_("Period shown"), range(len(parts)), format_func=periods.__getitem__, **widget)

if order is not None:
    placement = order_assignments(plan)[order]
    facts_of_order = {
        "order": order,
        "factories": listed(names[maker] for maker in placement.factories),
        "trucks": listed_trucks(plan, placement.trucks),
        "time": moment(placement.arrival_h, plant.settings.plan_start),
    }
    if taken := sum(job.from_stock for job in jobs):
        whereabouts = _(
            "Order {order} comes from {factories}, with {taken} of its {units} units from stock. It travels on truck"
            " {trucks} and arrives at {time}.",
            taken=number(taken),
            units=number(sum(job.quantity for job in jobs)),
            **facts_of_order,
        )
    else:
        whereabouts = _(
            "Order {order} is made in {factories}, travels on truck {trucks} and arrives at {time}.", **facts_of_order
        )
    st.info(plain(whereabouts), icon=":material/search:")

figure = gantt_chart(
    problem,
    plan,
    colour_by="truck" if colour_by == "truck" else "product",
    order=order,
    factories=[factory] if factory else None,
    origin=chosen.result.origin,
    stretch=stretch,
    dark=state.is_dark(),
)
chart(figure, "gantt")
st.caption(_("Point at a bar for its orders. Drag across a chart to zoom in, and double-click to zoom out."))
if facts := sentences(production_facts(plant, plan), stock_facts(plant, plan)):
    st.markdown(plain(facts))

work_list = st.expander(_("Work list"), key="work-list", on_change="rerun")
if work_list.open:
    with work_list:
        table(work_table(problem, plan, factory or None), "work", chosen)
