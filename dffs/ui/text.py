"""Showing users' text and faults. Streamlit reads Markdown in nearly every label, so users' text must be escaped."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import streamlit as st

from dffs.faults import Fault
from dffs.i18n import _, ngettext

LISTED = 8
"""More messages than this go into a box that scrolls."""
MOST_LISTED = 1000

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit makes emoji, arrows and links after it has removed the escapes. An invisible word joiner prevents that.
_REPLACED_LATE = re.compile(r":(?=[\w+-]+:|//)|www(?=\.)|@|<(?=[-=])|-(?=[->])|[>~](?==)", re.IGNORECASE)


def plain(text: object) -> str:
    """Escape a text for Markdown, so that it is shown exactly as it is, on one line."""
    joined = _REPLACED_LATE.sub("\\g<0>\u2060", " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", joined)


def bullets(items: Iterable[object]) -> str:
    """Return a Markdown list of texts."""
    return "\n".join(f"- {plain(item)}" for item in items)


def show_faults(faults: Sequence[object], heading: str = "") -> None:
    """Show everything that must be mended, each as `str` gives it, under an optional translated heading."""
    if len(faults) > 1 and not heading:
        heading = ngettext("{n:,} thing needs mending.", "{n:,} things need mending.", len(faults))
    if faults:
        with _box(len(faults)):
            st.error(_listing(faults, heading), icon=":material/error:")


def show_notices(notices: Sequence[object], heading: str = "", *, warn: bool = False) -> None:
    """Show the notices that need a decision, and fold the routine ones away. Each is shown as `str` gives it."""
    routine = [notice for notice in notices if _is_routine(notice)]
    if pressing := [notice for notice in notices if not _is_routine(notice)]:
        with _box(len(pressing)):
            if warn:
                st.warning(_listing(pressing, heading), icon=":material/warning:")
            else:
                st.info(_listing(pressing, heading), icon=":material/info:")
    if routine:
        title = ngettext("{n:,} notice on how this was read", "{n:,} notices on how this was read", len(routine))
        with st.expander(title), _box(len(routine)):
            st.markdown(_listing(routine, ""))


def notice_texts(notices: Iterable[Fault]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the texts of the notices that need a decision and of the routine ones, to be stored without their file."""
    texts = [(str(replace(notice, file="")), notice.routine) for notice in notices]
    return tuple(text for text, routine in texts if not routine), tuple(text for text, routine in texts if routine)


def show_notice_texts(pressing: Sequence[str], routine: Sequence[str]) -> None:
    """Show notices that were stored as `notice_texts` returns them."""
    show_notices([*pressing, *(Fault(text, routine=True) for text in routine)])


def _is_routine(notice: object) -> bool:
    return isinstance(notice, Fault) and notice.routine


def _box(count: int) -> st.delta_generator.DeltaGenerator:
    return st.container(height=300 if count > LISTED else "content", border=False)


def _listing(items: Sequence[object], heading: str) -> str:
    shown = list(items[:MOST_LISTED])
    if len(items) > MOST_LISTED:
        shown.append(_("… and {count:,} more.", count=len(items) - MOST_LISTED))
    body = plain(shown[0]) if len(shown) == 1 else bullets(shown)
    return f"**{plain(heading)}**\n\n{body}" if heading else body
