"""The chart of the Pareto front, and the ways to choose a plan from it."""

from collections.abc import Sequence

import streamlit as st

from dffs.advice import by_budget, by_carbon_price, by_co2_cap, marks
from dffs.advice.delays import delays_method
from dffs.charts import front_chart, fronts_chart
from dffs.exports.comparisons import front_table
from dffs.exports.production import production_facts
from dffs.i18n import _
from dffs.i18n.units import kg, moment, money, number, percent, with_unit
from dffs.model.bound import Bound
from dffs.ui import current, state
from dffs.ui.current import ChosenPlan
from dffs.ui.guard import guarded
from dffs.ui.plans.delays import likely_of_run
from dffs.ui.plans.parts import chart, picking_table
from dffs.ui.text import plain


def front(chosen: ChosenPlan, bounds: Sequence[Bound]) -> None:
    """Draw cost against CO2. A click on a point chooses its plan."""

    @guarded()
    def clicked() -> None:
        # Plotly forgets its selection whenever the figure changes, so it is copied out at once.
        for point in st.session_state["front"]["selection"]["points"][-1:]:
            if isinstance(point.get("customdata"), int):
                current.choose(point["customdata"])

    if (origin := chosen.result.origin) and (free := origin.free_search):
        plan, currency = chosen.plan, chosen.problem.plant.settings.currency
        points = {_("This plan"): [(plan.cost, plan.co2_kg)], _("Free search"): [(free.cost, free.co2_kg)]}
        chart(fronts_chart(points, currency, dark=state.is_dark()), "front")
        return
    figure = front_chart(chosen.result, chosen.number, bounds, dark=state.is_dark())
    chart(figure, "front", on_select=clicked, selection_mode="points")


def all_plans(chosen: ChosenPlan) -> None:
    likely = likely_of_run(chosen)
    content = state.memo("front", (chosen.run_id, marks(chosen.result)), lambda: front_table(chosen.result, likely))
    picking_table(content, "plans", chosen.number, current.choose, chosen=chosen)


def shortcuts(chosen: ChosenPlan) -> None:
    """Draw buttons for the cheapest, suggested and greenest plans, and the menu to choose by price, cap or budget."""
    marked = marks(chosen.result)
    buttons = {_("Cheapest"): marked.cheapest, marked.suggestion: marked.suggested, _("Greenest"): marked.greenest}
    if marked.suggestion not in marked.of(marked.suggested):
        del buttons[marked.suggestion]
    advice = None if marked.priced else _("The plan nearest to having both the lowest cost and the lowest CO₂.")
    with st.container(horizontal=True, gap="xsmall"):
        for label, plan_number in buttons.items():
            st.button(
                label,
                type="primary" if plan_number == chosen.number else "secondary",
                help=advice if label == marked.suggestion else None,
                on_click=guarded()(current.choose),
                args=(plan_number,),
            )
        with st.popover(_("Choose by a price, cap or budget")):
            _by_rule(chosen)


def figures(chosen: ChosenPlan) -> None:
    """Draw the plan's main figures and the parts of its cost."""
    plan, settings = chosen.plan, chosen.problem.plant.settings
    shown = {
        with_unit(_("Cost"), plain(settings.currency)): money(plan.cost),
        "CO₂": kg(plan.co2_kg),
        _("Trucks"): number(len(plan.trucks)),
        _("Production ends"): moment(plan.finish_h, settings.plan_start),
        _("Load std (limit {limit:g})", limit=settings.max_load_std): number(plan.load_std, 3),
        _("Late orders"): number(len(plan.late_h)),
    }
    slots = [slot for _row in range(len(shown) // 2) for slot in st.columns(2)]
    for slot, (label, value) in zip(slots, shown.items(), strict=True):
        slot.metric(label, value)
    if likely := likely_of_run(chosen):
        (cost, late), its, method = st.columns(2), likely[chosen.number - 1], plain(delays_method(settings))
        cost.metric(with_unit(_("Likely cost"), plain(settings.currency)), money(its.cost), help=method)
        late.metric(_("Likely late orders"), number(its.late_orders, 1), help=method)
    parts = plan.cost_parts
    amounts = {
        _("Production"): parts.production,
        _("Storage"): parts.storage,
        _("Transport"): parts.transport,
        _("Lateness"): parts.lateness,
    }
    rows = (
        f"| {label} | {plain(money(round(amount), settings.currency))} | {percent(amount / (plan.cost or 1), 1)} |"
        for label, amount in amounts.items()
    )
    heading = _("Cost parts")
    with st.container(key="cost-parts"):
        st.markdown("\n".join([f"| {heading} | | |", "|:--|--:|--:|", *rows]))
    if facts := production_facts(chosen.problem.plant, plan):
        st.caption(plain(facts))


def _by_rule(chosen: ChosenPlan) -> None:
    """Draw the fields that choose a plan by a carbon price, a CO2 cap or a budget. Filling one clears the others."""
    plans, currency = chosen.result.plans, chosen.problem.plant.settings.currency
    unit = plain(currency)
    rules = {
        "price": (with_unit(_("Carbon price a tonne"), unit), _("Takes the cheapest plan once its CO₂ is paid for.")),
        "cap": (with_unit(_("CO₂ cap"), "kg"), _("Takes the cheapest plan within the cap.")),
        "budget": (with_unit(_("Cost budget"), unit), _("Takes the greenest plan within the budget.")),
    }
    picks = {"price": by_carbon_price, "cap": by_co2_cap, "budget": by_budget}
    misses = {
        "cap": _("No plan is within this cap. The greenest emits {co2}.", co2=kg(plans[-1].co2_kg)),
        "budget": _("No plan is within this budget. The cheapest costs {cost}.", cost=money(plans[0].cost, currency)),
    }
    applied = state.memo("rules", chosen.run_id, dict[str, float | None])
    for name, (label, explanation) in rules.items():

        def apply(value: float | None, name: str = name) -> None:
            applied.clear()
            applied[name] = value
            if value is not None and value >= 0 and (found := picks[name](plans, value)):
                current.choose(found)

        value = applied.get(name)
        st.number_input(
            label,
            value=None,
            step=100.0,
            format="%.10g",
            placeholder=explanation,
            width=400,
            **state.bind(f"rule.{name}", value, apply),
        )
        if value is not None and value < 0:
            st.warning(_("Give a number of 0 or more."))
            continue
        if value is not None and (found := picks[name](plans, value)):
            st.success(_("This leads to plan {number}.", number=found))
        elif value is not None:
            st.warning(plain(misses[name]))
        if name == "price" and value not in (None, chosen.problem.plant.settings.carbon_price):
            st.button(
                _("Keep as our carbon price"),
                help=_("This run and later ones then recommend the best plan at this price."),
                on_click=guarded()(current.set_carbon_price),
                args=(value,),
            )
