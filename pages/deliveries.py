"""The trucks' routes, and when each order arrives."""

from functools import partial

import streamlit as st
from streamlit_folium import st_folium

from dffs.charts import route_map, timeline_chart
from dffs.exports.deliveries import co2_table, late_table, orders_table, stops_table, trucks_table
from dffs.exports.drivers import DriverSheets
from dffs.exports.summary import late_method
from dffs.i18n import _
from dffs.i18n.names import truck_label, truck_labels
from dffs.i18n.units import kg, km, money, number, percent, with_unit
from dffs.roads import plan_detours
from dffs.ui import shell, state
from dffs.ui.plans import delays
from dffs.ui.plans.parts import chart, leading_columns, picking_table, printed_table, table, tabs
from dffs.ui.plans.plan import require_plan
from dffs.ui.text import plain, show_notices

MAP_HEIGHT = 540

shell.enter()
st.title(_("Deliveries"))
chosen = require_plan()
problem, plan = chosen.problem, chosen.plan

labels = {0: _("All trucks")} | truck_labels(plan)
view = f"truck.{chosen.run_id}.{chosen.number}"
shown, widget = state.view_setting(view, 0, among=labels)
trips = [plan.trips[shown - 1]] if shown else plan.trips

routes, details = st.columns(2, gap="medium")
with routes, st.container(key="routes"):
    drawn = route_map(problem, plan, shown or None, dark=state.is_dark())
    st_folium(drawn, height=MAP_HEIGHT, use_container_width=True, returned_objects=[])
    show_notices(plan_detours(problem, [plan]))
    delays.standing(chosen)
with details:
    st.selectbox(_("Show"), list(labels), format_func=labels.__getitem__, label_visibility="collapsed", **widget)
    figures = {
        _("Fill") if shown else _("Mean fill"): percent(sum(trip.fill for trip in trips) / len(trips)),
        _("Distance"): km(sum(trip.km for trip in trips)),
        _("Truck CO₂") if plan.production_co2_kg else "CO₂": kg(sum(trip.co2_kg for trip in trips)),
        with_unit(_("Transport"), plain(problem.plant.settings.currency)): money(sum(trip.cost for trip in trips)),
    }
    with st.container(horizontal=True, horizontal_alignment="distribute", key="trip-figures"):
        for label, value in figures.items():
            st.metric(label, value, width="content")
    if shown:
        stops = stops_table(problem, plan, shown)
        order = leading_columns(stops, _("Stop no."), _("Place"), _("Arrives"), _("Leg"), "CO₂")
        table(stops, "stops", chosen, column_order=order)
    else:
        trucks = trucks_table(problem, plan)
        order = leading_columns(trucks, _("Truck"), _("Pickups"), _("Leaves"), _("Fill"), _("Distance"), "CO₂")
        pick, height = partial(state.set_view_setting, view), 365 if len(trucks.rows) > 9 else "auto"
        picking_table(trucks, "trucks", None, pick, chosen=chosen, column_order=order, height=height)


def timeline() -> None:
    st.caption(_("Point at a bar or a dot for its times. Choose one truck above for its driver’s sheet."))
    chart(timeline_chart(problem, plan, shown or None, chosen.result.origin, dark=state.is_dark()), "timeline")
    if shown:
        st.subheader(_("Driver’s sheet of truck {number}", number=truck_label(plan, shown)), anchor=False)
        sheets = DriverSheets(problem, plan)
        printed_table(sheets.route(shown).for_screen().without_empty_columns(), "route", chosen)
        st.markdown(f"**{(loading := sheets.loading(shown)).title}**")
        printed_table(loading.for_screen().without_empty_columns(), "loading", chosen)


def late() -> None:
    st.caption(late_method())
    content = late_table(problem, plan, chosen.result.origin)
    widths = {label: st.column_config.Column(width="medium") for label in (_("Main cause"), _("On time but for"))}
    order = leading_columns(content, _("Order"), _("Customer"), _("Lateness"), _("Main cause"), _("On time but for"))
    table(content, "late", chosen, column_order=order, column_config=widths)


def emissions() -> None:
    st.caption(_("Each trip's CO₂, empty running included, is shared among its orders by mass × direct distance."))
    table(co2_table(problem, plan), "co2", chosen)


views = {_("Timeline"): timeline}
views |= {_("Late orders ({count})", count=number(len(plan.late_h))): late} if plan.late_h else {}
if risks := delays.risks_of(chosen):
    views[with_unit(_("Orders at risk"), number(len(risks)))] = partial(delays.at_risk, chosen)
views |= {_("All orders"): lambda: table(orders_table(problem, plan), "orders", chosen), _("CO₂ by order"): emissions}
tabs("deliveries", views)
