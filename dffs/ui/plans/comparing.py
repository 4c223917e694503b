"""Comparing the chosen plan with another plan of its run, the rule of thumb, its parent plan or other runs."""

import streamlit as st

from dffs.advice import compare_plans, describe_greedy_baseline, greedy_baseline, marks, saving_sentences
from dffs.advice.delays import Likely
from dffs.charts import fronts_chart
from dffs.exports.comparisons import change_list, changes_table, figures_table
from dffs.i18n import _
from dffs.i18n.names import listed_trucks
from dffs.i18n.units import listed, moment, number
from dffs.model import BrokenRuleError, CostedPlan, Plant
from dffs.replanning import parent_plan
from dffs.search import ALGORITHMS
from dffs.ui import current, state
from dffs.ui.current import ChosenPlan
from dffs.ui.optimising.options import algorithm_label
from dffs.ui.plans.delays import likely_by_name, likely_of_baseline
from dffs.ui.plans.parts import chart, distinct_names, printed_table, table
from dffs.ui.plans.plan import plan_labels
from dffs.ui.text import bullets, plain, show_notices
from dffs.workspace.store import run_store


def two_plans(chosen: ChosenPlan) -> None:
    plans = chosen.result.plans
    labels = {n: label for n, label in plan_labels(chosen.result).items() if n != chosen.number}
    marked = marks(chosen.result)
    usual = marked.cheapest if marked.cheapest != chosen.number else marked.greenest
    other, widget = state.view_setting("compared", usual, among=labels)
    st.selectbox(_("Compare with"), list(labels), format_func=labels.__getitem__, width=300, **widget)
    numbers = {_("Plan {number}", number=n): n for n in (other, chosen.number)}
    before, after = ((name, plans[n - 1]) for name, n in numbers.items())
    differences(chosen.problem.plant, before, after, "compared", chosen, likely_by_name(chosen, numbers))


def differences(
    plant: Plant,
    before: tuple[str, CostedPlan],
    after: tuple[str, CostedPlan],
    key: str,
    chosen: ChosenPlan | None = None,
    likely: dict[str, Likely] | None = None,
    *,
    with_orders: bool = True,
) -> None:
    """Draw two named plans side by side and, `with_orders`, the orders that differ."""
    comparison = compare_plans(before[1], after[1])
    st.markdown(plain(comparison.summary(plant.settings.currency)))
    if comparison.trucks_touched:
        st.caption(
            plain(_("New or changed trucks: {trucks}.", trucks=listed_trucks(after[1], comparison.trucks_touched, 40)))
        )
    table(figures_table(plant, dict([before, after]), likely), f"{key}.figures", height="content")
    if with_orders and comparison.orders:
        table(changes_table(plant, comparison), f"{key}.orders", chosen)


def what_changed(chosen: ChosenPlan) -> None:
    """Draw a re-planned plan against the one that it started from."""
    if origin := chosen.result.origin:
        store = run_store()
        parent = next((card for card in store.listing()[0] if card.id == origin.parent), None)
        name = parent.name if parent else _("a run that is not saved here")
        with st.container(horizontal=True, vertical_alignment="center"):
            source = _("Made from plan {number} of {run}.", number=origin.plan_number, run=name)
            st.markdown(plain(source), width="content")
            if parent and st.button(_("Open the earlier plan"), icon=":material/undo:"):
                current.open_run(parent.id, origin.plan_number)
                st.rerun()
        before = state.memo("parent", chosen.run_id, lambda: parent_plan(chosen.result))
        likely = likely_by_name(chosen, {_("After"): chosen.number})
        sides = (_("Before"), before), (_("After"), chosen.plan)
        differences(chosen.problem.plant, *sides, "changed", chosen, likely, with_orders=False)
        changes = state.memo(
            "changes", (chosen.run_id, chosen.number), lambda: change_list(chosen.result, chosen.number)
        )
        for key, content in ("orders", changes.sales), ("dispatcher", changes.dispatcher), ("foreman", changes.foreman):
            if content.rows:
                st.markdown(f"**{content.title}**")
                printed_table(content, f"changed.{key}", chosen, scrolls=True)


def against_rule(chosen: ChosenPlan) -> None:
    plant = chosen.problem.plant
    try:
        rule = state.memo("rule of thumb", chosen.run_id, lambda: greedy_baseline(chosen.problem))
    except BrokenRuleError:
        st.info(_("The rule of thumb is left out, since it finds no truck for one of the orders."))
        return
    saving, *broken = saving_sentences(plant, chosen.plan, rule)
    st.markdown(f"**{plain(saving)}**")
    show_notices(broken, warn=True)
    st.caption(plain(describe_greedy_baseline()))
    theirs, ours = _("Rule of thumb"), _("Plan {number}", number=chosen.number)
    likely = likely_of_baseline(chosen, theirs, rule) | likely_by_name(chosen, {ours: chosen.number})
    table(figures_table(plant, {theirs: rule, ours: chosen.plan}, likely), "rule", chosen, height="content")


def other_runs(chosen: ChosenPlan) -> None:
    """Overlay the fronts of saved runs on this one's."""
    cards = [card for card in run_store().listing()[0] if card.summary and card.id != chosen.run_id]
    st.caption(_("To ask “what if?”, change a limit or the plant, run again, and lay the fronts over each other here."))
    if not cards:
        st.info(_("There is no other saved run yet."))
        return
    labels = distinct_names(cards, chosen.name)
    picked, widget = state.view_setting(f"overlaid.{chosen.run_id}.{hash(tuple(labels))}", [cards[0].id])
    st.multiselect(
        _("Runs to lay over this one"),
        list(labels),
        format_func=labels.__getitem__,
        select_all=False,
        placeholder=_("None"),
        **widget,
    )

    def title(name: str, feasible: bool) -> str:
        return name if feasible else f"{name} · {_('Breaks a limit')}"

    fronts = {title(chosen.name, chosen.result.feasible): tuple((p.cost, p.co2_kg) for p in chosen.result.plans)}
    for card in cards:
        if card.id in picked and card.summary:
            fronts[title(labels[card.id], card.summary.feasible)] = card.summary.front
    chart(fronts_chart(fronts, chosen.problem.plant.settings.currency, dark=state.is_dark()), "fronts")
    st.caption(_("Fronts that lie close may differ only by the search’s luck. Longer runs give a surer answer."))


def about_run(chosen: ChosenPlan) -> None:
    """List what is needed to repeat the run."""
    search, origin, settings = chosen.result.search, chosen.result.origin, chosen.problem.plant.settings
    method = ALGORITHMS.get(search.algorithm)
    facts = {_("Orders"): number(len(chosen.problem.orders)), _("Algorithm"): algorithm_label(search.algorithm)}
    if method:
        facts[_("Seed")] = str(search.seed)
        facts[_("Seconds")] = number(search.seconds, 1)
        facts[_("Evaluations")] = number(search.evaluations)
        facts |= {
            _(p.label): p.show(search.parameters[p.name]) for p in method.parameters if p.name in search.parameters
        }
    facts[_("Load std limit")] = f"{settings.max_load_std:g}"
    facts[_("Fill limit (%)")] = f"{100 * settings.fill_limit:g}"
    if origin:
        facts[_("Frozen until")] = moment(origin.now_h, settings.plan_start)
        facts[_("Locked trucks")] = listed(map(origin.roster.label, origin.locked_trucks)) or "–"
        facts[_("Keep assignments")] = _("Yes") if origin.keep_assignments else _("No")
    facts[_("Version of dffs")] = search.version
    st.markdown(bullets(_("{heading}: {text}", heading=label, text=value) for label, value in facts.items()))
