"""Saying what a re-plan would change and what stands in its way, and starting it."""

from functools import partial
from typing import Any

import streamlit as st

from dffs.advice import precheck
from dffs.faults import Fault, InputError
from dffs.i18n import _
from dffs.i18n.units import listed
from dffs.model import Origin, Problem
from dffs.replanning import Changes, gentleness_sentence, hand_over, replan
from dffs.replanning.handover import Handover
from dffs.search import DEFAULT_ALGORITHM
from dffs.ui import current, navigation, state
from dffs.ui.current import ChosenPlan
from dffs.ui.optimising import launch
from dffs.ui.optimising.options import options
from dffs.ui.replanning.breakdown import breakdown_lines
from dffs.ui.replanning.form import change, form_of, plant_of, still_locked, uses_todays_plant
from dffs.ui.text import plain, show_faults, show_notices
from dffs.workspace.drafts import kept_plant


def handover_or_faults(chosen: ChosenPlan, changes: Changes) -> Handover | tuple[Fault, ...]:
    """Return what a re-plan with these changes would start from, or else why there can be none."""

    def attempt() -> Handover | tuple[Fault, ...]:
        try:
            return hand_over(chosen.result, chosen.number, changes)
        except InputError as error:
            return error.faults

    return state.memo("handover", (chosen.run_id, chosen.number, changes), attempt)


def summary(chosen: ChosenPlan, changes: Changes, unchanged: str) -> bool:
    """Preview the changes, or show `unchanged` if there are none. Return False if they cannot be re-planned."""
    key = chosen.run_id, chosen.number, changes
    if not isinstance(handover := handover_or_faults(chosen, changes), Handover):
        _say(breakdown_lines(chosen))
        show_faults(handover, _("This cannot be re-planned. The old plan stays as it is."))
        return False
    _say([*_differences(handover.origin, handover.problem), *breakdown_lines(chosen)] or [unchanged])
    show_notices(handover.notices)
    show_notices(state.memo("replan findings", key, lambda: _impossible(handover)), warn=True)
    return True


def start(chosen: ChosenPlan, changes: Changes, stem: str = "") -> None:
    """Start the re-plan, named after `stem` or else its parent.

    Breakdowns go into today's plant, so that no later plan forgets them.
    """
    form = form_of(chosen)
    how = _("carried on") if changes.carry_on else _("re-planned")
    _launch(chosen, f"{stem} · {how}" if stem else derived_name(chosen, how), gentle=form.gentle, **vars(changes))
    if form.downtime and uses_todays_plant(chosen):
        state.set_plant(plant_of(chosen), keep=kept_plant() == state.plant())


def offer_free_search(chosen: ChosenPlan) -> None:
    """Say what a search without the limit on changes would save over a gentle re-plan, and offer to run it."""
    origin, sentence = (
        chosen.result.origin,
        state.memo("saving", chosen.run_id, lambda: gentleness_sentence(chosen.result)),
    )
    if origin is None or not sentence:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(plain(sentence))
        if origin.free_search and st.button(
            _("Search freely"), icon=":material/play_arrow:", disabled=bool(current.job())
        ):
            keeping = {"lock_trucks": still_locked(chosen), "keep_assignments": origin.keep_assignments}
            _launch(chosen, derived_name(chosen, _("searched freely")), orders=chosen.problem.orders, **keeping)
            change(chosen, gentle=False)
            navigation.go_to("replan")


def _launch(chosen: ChosenPlan, name: str, **keywords: Any) -> None:
    keywords |= options(DEFAULT_ALGORITHM).keywords()
    search = partial(replan, chosen.result, chosen.number, parent=chosen.run_id, **keywords)
    launch.start(name, DEFAULT_ALGORITHM, search, chosen.problem)


def derived_name(chosen: ChosenPlan, how: str) -> str:
    """Name a run after its parent. The suffix `how` replaces that of an earlier re-plan, so names do not grow."""
    stem = chosen.name.rpartition(" · ")[0] if chosen.result.origin else ""
    return f"{stem or chosen.name} · {how}"


def _say(lines: list[str]) -> None:
    if lines:
        st.markdown(plain(" · ".join(lines)))


def _impossible(handover: Handover) -> list[object]:
    return [finding for finding in precheck(handover.problem, handover.origin) if finding.kind == "impossible"]


def _differences(origin: Origin, problem: Problem) -> list[str]:
    old, new = {order.id: order for order in origin.orders}, problem.order
    groups = {
        _("Added"): [order for order in new if order not in old],
        _("Changed"): [order for order in new if order in old and new[order] != old[order]],
        _("Cancelled"): [order for order in old if order not in new],
    }
    return [_("{heading}: {text}", heading=name, text=listed(ids, most=8)) for name, ids in groups.items() if ids]
