"""What surrounds every page: the language, the menu, the chosen plan, and a net for errors."""

import threading

import streamlit as st

from dffs.i18n import LANGUAGES
from dffs.ui import navigation, state
from dffs.ui.guard import guarded
from dffs.ui.text import show_notices

_thread = threading.local()


def enter() -> None:
    """Call this first in every page.

    Streamlit skips app.py when the first request is for a file in pages/. The page then starts the shell itself,
    which runs the page again, properly surrounded.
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
    page = navigation.menu()
    st.set_page_config(page_title=f"{page.title} · dffs", page_icon="🚚", layout="wide")
    state.set_address()
    st.sidebar.segmented_control(
        "Language / 语言",
        list(LANGUAGES),
        default=state.language(),
        format_func=LANGUAGES.__getitem__,
        key="language",
        on_change=lambda: state.set_address(lang=st.session_state["language"]),
        required=True,
        label_visibility="collapsed",
    )
    show_notices(state.take_warnings(), warn=True)
    page.run()
