"""Running page code safely: in the planner's language, with errors shown as messages, and fragments tied to a page."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import ParamSpec

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dffs.faults import InputError, on_page
from dffs.i18n import current_language, set_language, speaking
from dffs.ui import state
from dffs.ui.text import show_faults
from dffs.workspace.errors import log_error, unexpected

Arguments = ParamSpec("Arguments")
_PAGE, _HAS_FRAGMENTS = "dffs.page", "dffs.has-fragments"


@contextmanager
def guarded() -> Iterator[None]:
    """Catch a block's first error and show it as a message there. `@guarded()` does the same for a callback."""
    try:
        set_language(state.language())  # Callbacks and fragments may run on a new thread, which starts in English.
        with on_page():
            yield
    except InputError as error:
        show_faults(error.faults)
    except Exception as error:  # Streamlit's own stop and rerun signals are not of this class.
        show_faults([unexpected(log_error(error))])


def fragment(run_every: float | None = None) -> Callable[[Callable[Arguments, None]], Callable[Arguments, None]]:
    """Use this in place of `st.fragment`. It guards the reruns, which skip the shell, and ties them to one page."""

    def decorate(draw: Callable[Arguments, None]) -> Callable[Arguments, None]:
        @wraps(draw)
        def start(*args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
            guarded_draw = guarded()(draw)
            # Streamlit derives a fragment's id from this name, so a request from one page never matches on another.
            guarded_draw.__qualname__ += f" on {st.session_state.get(_PAGE)}"
            st.session_state[_HAS_FRAGMENTS] = True
            st.fragment(guarded_draw, run_every=run_every)(*args, **kwargs)

        return start

    return decorate


def drop_fragments_of_other_pages(page: str) -> None:
    """After a change of page, make sure that no request for one of the old page's fragments is carried out.

    Until the browser learns of the change, its timers go on asking for the old page's fragments. Streamlit forgets
    those only when the new page's script ends, so it queues such a request, and then answers it in the name of the old
    page. The browser takes that for another change of page and clears its elements. The next update of a fragment of
    the new page then has nowhere to go ("Bad delta path index"), and the whole tab turns white.
    """
    previous, st.session_state[_PAGE] = st.session_state.get(_PAGE), page
    if page != previous and st.session_state.pop(_HAS_FRAGMENTS, False) and (context := get_script_run_ctx()):
        context.fragment_storage.clear()  # Streamlit ignores requests for unknown fragments. It has no public call.
        st.rerun()  # A full rerun absorbs any request that is already queued.


def download(label: str, build: Callable[[], bytes | str], file_name: str, *, key: str, primary: bool = False) -> None:
    """Offer a file that is built only when asked for. `build` runs on another thread, and cannot use the session."""
    language = current_language()

    def build_in_language() -> bytes | str:
        try:
            with speaking(language):
                return build()
        except Exception as error:
            log_error(error)
            raise

    st.download_button(
        label,
        build_in_language,
        file_name,
        key=key,
        on_click="ignore",
        type="primary" if primary else "secondary",
        icon=":material/download:",
    )
