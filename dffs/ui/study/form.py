"""The form that sets up a small study of the tab's own orders."""

import math

import streamlit as st

from dffs.i18n import _, ngettext
from dffs.search import ALGORITHMS, DEFAULT_ALGORITHM
from dffs.study.design import BASELINE, Design, design_study, parse_contender, title_of
from dffs.study.statistics import FEWEST_RUNS_TO_TELL
from dffs.ui import state
from dffs.ui.optimising.launch import require_problem
from dffs.ui.optimising.options import options
from dffs.ui.study.jobs import runs_at_a_time

USUAL_CHOICE = (DEFAULT_ALGORITHM, "cmopso", BASELINE)
USUAL_SECONDS = 3
MOST_RUNS, MOST_SECONDS = 30, 120


def study_form(busy: bool) -> Design | None:
    """Draw the form, and return its study when the button is pressed."""
    labels = _contender_labels()
    chosen = [name for name in state.recall("study.contenders", list[str], list(USUAL_CHOICE)) if name in labels]
    st.multiselect(
        _("Algorithms to compare"),
        list(labels),
        format_func=labels.__getitem__,
        placeholder=_("Choose at least one"),
        select_all=False,
        help=_("To try settings of your own, change them on the Optimise page. They then appear in this list."),
        **state.bind("study.contenders", chosen, lambda new: state.remember("study.contenders", new)),
    )
    row = st.container(horizontal=True, vertical_alignment="bottom")
    runs, keywords = state.view_setting("study.runs", FEWEST_RUNS_TO_TELL)
    hint = _("It takes at least {count} runs of each to tell a lead from luck.", count=FEWEST_RUNS_TO_TELL)
    row.number_input(_("Runs of each"), 1, MOST_RUNS, help=hint, width=170, **keywords)
    seconds, keywords = state.view_setting("study.seconds", USUAL_SECONDS)
    hint = _("Every algorithm gets the same time, on one core.")
    row.number_input(_("Seconds a run"), 1, MOST_SECONDS, help=hint, width=170, **keywords)
    with row.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button(_("Run the study"), type="primary", icon=":material/science:", disabled=busy or not chosen)
        minutes = max(round(math.ceil(len(chosen) * runs / runs_at_a_time()) * seconds / 60), 1)
        if busy:
            st.caption(_("A study is running."))
        elif chosen:
            st.caption(ngettext("It takes about {n:,} minute.", "It takes about {n:,} minutes.", minutes))
    if not pressed:
        return None
    name = state.orders_name() or _("Orders")
    return design_study({name: require_problem()}, chosen, runs=runs, time_limit_s=seconds)


def _contender_labels() -> dict[str, str]:
    """Return the labels of the contenders on offer: each algorithm with its defaults, and with the tab's parameters."""
    labels = {}
    for name, algorithm in ALGORITHMS.items():
        labels[name] = _(algorithm.label)
        settings = ",".join(f"{parameter}={value}" for parameter, value in options(name).parameters.items())
        own = parse_contender(f"{name}:{settings}").name
        labels.setdefault(own, _("{algorithm}, your settings", algorithm=title_of(own)))
    return labels
