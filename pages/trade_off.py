"""The front of cost against CO2, where a plan is chosen for every page."""

from functools import partial

import streamlit as st

from dffs.advice import trade_off_sentence
from dffs.advice.choosing import suggestion_sentence
from dffs.i18n import _, sentences
from dffs.search import ALGORITHMS
from dffs.ui import shell
from dffs.ui.optimising import tuning
from dffs.ui.plans import choosing, comparing, delays, proof
from dffs.ui.plans.parts import tabs
from dffs.ui.plans.plan import require_plan
from dffs.ui.replanning.starting import offer_free_search
from dffs.ui.text import plain

shell.enter()
st.title(_("Trade-off"))
chosen = require_plan(explain=True)
several = len(chosen.result.plans) > 1

offer_free_search(chosen)
if not (chosen.result.origin and chosen.result.origin.free_search):
    st.markdown(plain(trade_off_sentence(chosen.result, chosen.number)))
front, figures = st.columns([2, 1], gap="medium")
with front:
    if several:
        choosing.shortcuts(chosen)
    bounds = proof.bounds_of(chosen)
    choosing.front(chosen, bounds)
    if several:
        how = _("Each point is a plan. Click one to see it on every page.")
        st.caption(plain(sentences(how, suggestion_sentence(chosen.result))))
    proof.verdict(chosen, bounds)
with figures:
    choosing.figures(chosen)
delays.standing(chosen)

views = (
    (chosen.result.origin is not None, _("What changed"), comparing.what_changed),
    (True, _("All plans"), choosing.all_plans),
    (bool(delays.risks_of(chosen)), _("Orders at risk"), delays.at_risk),
    (several, _("Compare two plans"), comparing.two_plans),
    (True, _("Against the rule of thumb"), comparing.against_rule),
    (True, _("Other runs"), comparing.other_runs),
    (chosen.result.search.algorithm in ALGORITHMS, _("Tuning"), tuning.of_run),
    (True, _("About this run"), comparing.about_run),
)
tabs("trade-off", {title: partial(draw, chosen) for applies, title, draw in views if applies})
