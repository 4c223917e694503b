"""Showing a run's lower bounds, which prove how much better any plan could be, and starting their computation."""

import streamlit as st

from dffs.advice.proof import proof_sentences
from dffs.i18n import _
from dffs.model.bound import BOUND_TIME_LIMIT_S, Bound
from dffs.ui.current import ChosenPlan
from dffs.ui.guard import fragment, guarded
from dffs.ui.text import plain, show_notices
from dffs.workspace.proofs import ProofJob, find_proof
from dffs.workspace.store import run_store

REFRESH_S = 2.0
LONGER_S = 300.0


def bounds_of(chosen: ChosenPlan) -> tuple[Bound, ...]:
    """Return a run's lower bounds. Those in memory come first, since saving them may have failed."""
    proof = find_proof(chosen.run_id)
    return (proof and proof.bounds) or run_store().bounds(chosen.run_id, chosen.result)


def verdict(chosen: ChosenPlan, bounds: tuple[Bound, ...]) -> None:
    """Say what the bounds prove, or that they are being computed. Offer to compute them if they have not converged."""
    if not chosen.result.feasible:
        return
    proof = find_proof(chosen.run_id)
    if proof and (not proof.ended.is_set() or proof.bounds not in ((), bounds)):
        _working(proof)
        return
    if bounds:
        claim, caveat = proof_sentences(chosen.result, bounds)
        st.markdown(plain(claim))
        st.caption(plain(caveat))
    if proof:
        show_notices(proof.faults, warn=True)
    if not (bounds and bounds[0].converged and bounds[-1].converged):
        time_limit_s = LONGER_S if bounds else BOUND_TIME_LIMIT_S
        st.button(
            _("Work it out for longer") if bounds else _("Could a longer run do better?"),
            help=_(
                "Works out the most that any plan could save, in the background. Minutes at most: {minutes:g}.",
                minutes=time_limit_s / 60,
            ),
            on_click=guarded()(_start),
            args=(chosen, time_limit_s),
        )


def _start(chosen: ChosenPlan, time_limit_s: float) -> None:
    ProofJob(run_store(), chosen.run_id, lambda: chosen.result, time_limit_s)


@fragment(run_every=REFRESH_S)
def _working(proof: ProofJob) -> None:
    if proof.ended.is_set():
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(_("Working out how much better a plan could be…"), width="content")
        st.button(_("Stop working it out"), type="tertiary", on_click=proof.stop.set, disabled=proof.stop.is_set())
