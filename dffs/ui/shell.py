"""What is drawn around every page: the menu, the language switch, the chosen plan's bar, warnings and errors."""

import threading
from functools import cache
from pathlib import Path

import streamlit as st

from dffs.i18n import LANGUAGES, _
from dffs.search import is_prepared
from dffs.ui import current, navigation, state
from dffs.ui.guard import drop_fragments_of_other_pages, guarded
from dffs.ui.morning import issuing
from dffs.ui.morning.form import morning_form
from dffs.ui.optimising import progress
from dffs.ui.plans import plan, runs
from dffs.ui.text import plain, show_notices
from dffs.workspace.drafts import prune_drafts
from dffs.workspace.jobs import warm_up

STYLE = Path(__file__).with_name("style.css")
REDRAW_SCRIPT = Path(__file__).with_name("redraw.js")

_thread = threading.local()


def enter() -> None:
    """Make sure that the shell is running. Call this first in every page.

    Streamlit skips app.py when the first request is for a file in pages/. This function then starts the shell, which
    runs the page again from its top, and stops the outer run of the page.
    """
    if not getattr(_thread, "inside", False):
        run()
        st.stop()


def run() -> None:
    """Draw the shell and the page that the browser asks for."""
    _thread.inside = True
    try:
        with guarded():
            _draw()
    finally:
        _thread.inside = False


def _draw() -> None:
    st.set_page_config(page_icon="🚚", layout="wide")
    page = navigation.menu()
    name = page.url_path or navigation.FIRST_PAGE
    drop_fragments_of_other_pages(name)
    st.set_page_config(page_title=f"{page.title} · dffs")
    _style()
    _start_once()
    state.set_url()
    # Two fixed containers keep the page's elements at the same positions, and so keep their state in the browser.
    top, notices = st.container(key="top"), st.container()
    with notices, guarded():
        _catch_up(name)
    with top, guarded():
        if chosen := current.chosen():
            plan.bar(chosen)
    with st.sidebar, guarded():
        _sidebar(name)
    with notices, guarded():
        show_notices(state.take_warnings(), warn=True)
        runs.cut_short_notices()
        if chosen := current.chosen():
            runs.unsaved_notice(chosen)
    page.run()


def _style() -> None:
    """Add the style sheet. Streamlit's upload box has only English text, which the sheet replaces with translations."""
    words = {"upload": _("Choose a file"), "upload-hint": _("or drop it here")}
    variables = "".join(f'--dffs-{name}: "{text}";' for name, text in words.items())
    st.html(f"<style>:root {{{variables}}} {STYLE.read_text(encoding='utf-8')}</style>")


@cache
def _start_once() -> None:
    """Start compiling the optimiser and delete old drafts, once for each server process."""
    warm_up()
    prune_drafts()


def _catch_up(page: str) -> None:
    """Open a search's result if it has just ended, and either switch to the page that shows it or announce it."""
    if current.catch_up() and (chosen := current.chosen()):
        shown_on = "morning" if chosen.run_id == morning_form().run_id else "trade_off"
        if page not in navigation.WATCHING_PAGES:
            st.toast(plain(_("The run {name} has ended. Its plans are open now.", name=chosen.name)))
        elif page != shown_on:
            navigation.go_to(shown_on)


def _sidebar(page: str) -> None:
    navigation.link("guide")
    st.segmented_control(
        "Language / 语言",
        list(LANGUAGES),
        format_func=LANGUAGES.__getitem__,
        required=True,
        label_visibility="collapsed",
        **state.bind("language", state.language(), lambda language: state.set_url(lang=language)),
    )
    with st.container(key="unseen"):
        st.html(f"<script>{REDRAW_SCRIPT.read_text(encoding='utf-8')}</script>", unsafe_allow_javascript=True)
        st.button("↻")
    if current.job() and page not in navigation.WATCHING_PAGES:
        progress.brief()
    elif not current.job() and not is_prepared():
        progress.compiling()
    issuing.sidebar_note()
