"""Trying one order on another truck or in another factory."""

import streamlit as st
from msgspec.structs import replace

from dffs.advice import compare_plans, explain_excesses
from dffs.advice.comparing import order_assignments
from dffs.faults import InputError
from dffs.i18n import _
from dffs.i18n.names import listed_trucks, truck_label
from dffs.i18n.units import factory_name, kg, listed, money, number, percent, with_unit
from dffs.model import MOVED_BY_HAND, CostedPlan, Origin, Plant, Problem, Result, cost_plan
from dffs.replanning import Changes, hand_over, try_move
from dffs.ui import current, navigation, state
from dffs.ui.current import ChosenPlan
from dffs.ui.optimising import launch
from dffs.ui.plans.parts import order_field
from dffs.ui.replanning.form import form_of, now_h
from dffs.ui.replanning.starting import derived_name
from dffs.ui.text import plain, show_faults, show_notices
from dffs.workspace.store import run_store


def try_a_move(chosen: ChosenPlan) -> None:
    plant, plan = chosen.problem.plant, chosen.plan
    orders, trucks, factories = st.columns(3)
    with orders:
        order = order_field(_("Order to move"), chosen.problem.orders, "moved order")
    if order is None:
        st.caption(_("Pick an order, and then another truck or factory. Nothing changes until you keep the result."))
        st.caption(_("A move by hand uses this run’s own orders and plant."))
        return

    placement = order_assignments(plan)[order]
    fills = {len(plan.trucks) + 1: _("A new truck")} | {
        n: _("Truck {number}, {fill} full", number=truck_label(plan, n), fill=percent(trip.fill))
        for n, trip in enumerate(plan.trips, start=1)
        if {n} != placement.trucks
    }
    view = f"{chosen.run_id}.{chosen.number}.{order}"
    truck, widget = state.view_setting(f"to truck.{view}", None, among=fills)
    stays = _("Stays on truck {numbers}", numbers=listed_trucks(plan, placement.trucks))
    trucks.selectbox(_("To truck"), list(fills), None, fills.__getitem__, placeholder=stays, **widget)

    names = {f.id: factory_name(plant, f.id) for f in plant.factories if [f.id] != placement.factories}
    factory, widget = state.view_setting(f"to factory.{view}", None, among=names)
    stays = _("Stays in {factories}", factories=listed(factory_name(plant, f) for f in placement.factories))
    factories.selectbox(_("To factory"), list(names), None, names.__getitem__, placeholder=stays, **widget)
    if truck is None and factory is None:
        return
    try:
        kept = Changes(chosen.problem.orders, now_h=now_h(chosen), lock_trucks=form_of(chosen).locked_trucks)
        problem, origin, _notices = hand_over(chosen.result, chosen.number, kept)
        moved = try_move(problem, origin.plan, order, truck=truck, factory=factory, origin=origin)
    except InputError as error:
        show_faults(error.faults, _("This move is not possible."))
        return
    _effect(problem.plant, cost_plan(problem, origin.plan), moved)
    if st.button(_("Keep as a new run"), type="primary", icon=":material/save:"):
        _keep(chosen, problem, moved, replace(origin, parent=chosen.run_id))


def _effect(plant: Plant, plan: CostedPlan, moved: CostedPlan) -> None:
    """Show how the move changes the plan's figures, and any limit that it breaks."""
    currency = plant.settings.currency
    figures = (
        (with_unit(_("Cost"), plain(currency)), money(moved.cost), money(moved.cost - plan.cost, signed=True)),
        ("CO₂", kg(moved.co2_kg), kg(moved.co2_kg - plan.co2_kg, signed=True)),
        (_("Load std"), number(moved.load_std, 3), number(moved.load_std - plan.load_std, 3, signed=True)),
        (_("Late orders"), number(len(moved.late_h)), number(len(moved.late_h) - len(plan.late_h), signed=True)),
    )
    for column, (label, value, change) in zip(st.columns(len(figures)), figures, strict=True):
        # Streamlit recognises a negative delta by a hyphen, not by a minus sign.
        delta = change.replace("−", "-") if change[0] in "+−" else None
        column.metric(label, value, delta, delta_color="inverse", border=True, height="stretch")
    if moved.feasible:
        st.success(_("The plan keeps within every limit after this move."), icon=":material/check:")
    show_notices(explain_excesses(plant, moved), _("The plan breaks a limit after this move."), warn=True)
    st.caption(plain(compare_plans(plan, moved).summary(currency)))


def _keep(chosen: ChosenPlan, problem: Problem, moved: CostedPlan, origin: Origin) -> None:
    """Save the moved plan as a new run, and open it."""
    search = replace(
        chosen.result.search,
        algorithm=MOVED_BY_HAND,
        parameters={},
        evaluations=0,
        seconds=0,
        ending="budget",
        history=(),
    )
    result = Result(problem, (moved,), search, origin)
    run_id = run_store().add_result(launch.unused_name(derived_name(chosen, _("moved by hand"))), result)
    current.open_run(run_id, result=result)
    navigation.go_to("trade_off")
