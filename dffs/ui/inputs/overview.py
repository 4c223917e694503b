"""An order book at a glance: its totals, its customers on a map, and its demand against the plant."""

from collections.abc import Sequence

import streamlit as st
from streamlit_folium import st_folium

from dffs import charts
from dffs.advice import precheck
from dffs.faults import Fault
from dffs.i18n import _, units
from dffs.model import Plant, Problem
from dffs.search.input_checks import unplannable
from dffs.ui import navigation, state
from dffs.ui.text import plain, show_faults, show_notices

MAP_HEIGHT_PX = 440


def draw_totals(problem: Problem) -> None:
    lines = [line for order in problem.orders for line in order.lines]
    weight_kg, volume_m3 = problem.plant.bulk((line.product, line.quantity) for line in lines)
    totals = {
        _("Orders"): units.number(len(problem.orders)),
        _("Order lines"): units.number(len(lines)),
        _("Customers"): units.number(len({order.site for order in problem.orders})),
        _("Units ordered"): units.number(sum(line.quantity for line in lines)),
        _("Weight"): f"{units.number(weight_kg / 1000, 1)} t",
        _("Volume"): units.cubic_metres(volume_m3),
    }
    with st.container(horizontal=True, gap="large"):
        for label, value in totals.items():
            st.metric(label, value, width="content")


def draw_findings(problem: Problem) -> None:
    """Show what makes the problem unplannable, or else the warnings of the pre-run checks."""
    if faults := unplannable(problem):
        show_faults(faults)
        return
    findings = state.memo("precheck", problem, lambda: precheck(problem))
    impossible = [finding for finding in findings if finding.kind == "impossible"]
    show_notices(impossible, _("No plan can keep within every limit"), warn=True)
    show_notices([finding for finding in findings if finding.kind != "impossible"], warn=True)


def draw_approximate(problem: Problem, notices: Sequence[Fault] = ()) -> None:
    """Name the customers of whom only the prefecture is known, unless a notice already asks about their address."""
    told = {notice.value for notice in notices if notice.value and not notice.routine}
    if names := list(dict.fromkeys(o.site.name for o in problem.orders if o.approximate and o.address not in told)):
        text = _(
            "Only the prefecture is known for {names}. Type a county or coordinates into the order book.",
            names=units.listed(names, most=8),
        )
        st.info(plain(text), icon=":material/not_listed_location:")


def draw_overview(problem: Problem) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        customers = charts.customer_map(problem, dark=state.is_dark())
        st_folium(customers, height=MAP_HEIGHT_PX, use_container_width=True, returned_objects=[])
    with right:
        st.markdown(f"**{_('Demand against capacity')}**")
        st.plotly_chart(charts.demand_chart(problem, dark=state.is_dark()), theme=None, config=charts.PLOTLY_CONFIG)
        draw_plant(problem.plant)


def draw_plant(plant: Plant) -> None:
    rows = [
        {
            _("Factory"): units.factory_name(plant, factory.id),
            _("Machines by stage"): " + ".join(map(str, factory.machines)),
            _("Time available"): units.hours(factory.available_h),
            _("Warehouse"): units.cubic_metres(factory.warehouse_m3),
        }
        for factory in plant.factories
    ]
    st.dataframe(rows, hide_index=True)
    navigation.link("plant", _("See or change the plant"))
