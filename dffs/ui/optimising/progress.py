"""The progress of a running search, in fragments that refresh themselves every second."""

import streamlit as st

from dffs.charts import live_front_chart
from dffs.i18n import _, ngettext
from dffs.i18n.units import number
from dffs.search import is_prepared
from dffs.ui import current, navigation, state
from dffs.ui.guard import fragment
from dffs.ui.plans.parts import chart
from dffs.ui.text import plain
from dffs.workspace.jobs import SearchJob, max_runs

REFRESH_S = 1.0


@fragment(run_every=REFRESH_S)
def live() -> None:
    """Draw the progress, the Stop button and the growing front."""
    job = _running_job()
    with st.container(horizontal=True, vertical_alignment="center"):
        _bar(job)
        st.button(
            _("Stop the run") if job.stage == "searching" else _("Cancel"),
            icon=":material/stop:",
            help=_("Stopping keeps the best plans found so far."),
            on_click=current.stop_job,
            disabled=job.stop.is_set(),
        )
    if (progress := job.progress) and progress.front:
        chart(live_front_chart(progress.front, job.currency, dark=state.is_dark()), "live-front")
    elif progress:
        st.info(_("No plan keeps within every limit yet. The search goes on."))
    st.caption(_("You can change page, refresh or close this tab. The run goes on, and is saved as it goes."))


@fragment(run_every=REFRESH_S)
def brief() -> None:
    """Draw a small progress bar, for the sidebar of the pages that do not show the search."""
    job = _running_job()
    with st.container(border=True, gap="xsmall"):
        st.markdown(f"**{plain(job.name)}**")
        _bar(job)
        navigation.link("optimise", _("Watch the run"))


@fragment(run_every=REFRESH_S)
def compiling() -> None:
    """Say that the optimiser is being compiled, until it is ready."""
    if not is_prepared():
        st.caption(_("Preparing the optimiser. The first start takes up to a minute; you can work meanwhile."))


def _running_job() -> SearchJob:
    """Return the tab's job, or redraw the whole page once it has ended."""
    job = current.job()
    if job is None or job.stage == "ended":
        st.rerun()
    return job


def _bar(job: SearchJob) -> None:
    progress = job.progress
    st.progress(progress.fraction if progress else job.measured if job.stage == "measuring" else 0.0, _status(job))


def _status(job: SearchJob) -> str:
    progress = job.progress
    if job.stage == "queued" and (position := job.queue_position):
        return _(
            "Waiting in the queue, at place {place}. Runs at once on this computer: at most {most}.",
            place=position,
            most=max_runs(),
        )
    if job.stage == "compiling":
        return _("Waiting for the optimiser to be compiled for this computer. That takes up to a minute, once.")
    if job.stage == "measuring":
        return _("Measuring the roads…")
    if job.stop.is_set() or (progress and progress.fraction >= 1):
        return _("Saving the plans…")
    if progress is None:
        return _("Building the first plans…")
    return ngettext(
        "Searching: {n:,} plan after {seconds} s and {evaluations} evaluations",
        "Searching: {n:,} plans after {seconds} s and {evaluations} evaluations",
        len(progress.front),
        seconds=number(progress.seconds),
        evaluations=number(progress.evaluations),
    )
