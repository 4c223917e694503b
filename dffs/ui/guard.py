"""Running page code in the planner's language, with every error turned into a message."""

import logging
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from functools import wraps
from traceback import format_exception
from typing import ParamSpec

import streamlit as st

from dffs.faults import Fault, InputError
from dffs.i18n import _, current_language, set_language, speaking
from dffs.paths import data_folder
from dffs.ui import state
from dffs.ui.text import show_faults

Arguments = ParamSpec("Arguments")

LOG_LIMIT_BYTES = 5_000_000


def log_error(error: BaseException) -> str:
    """Write an unexpected error to the terminal and the data folder's log, and return a reference to find it by."""
    reference = uuid.uuid4().hex[:6]
    logging.getLogger("dffs").error("Error %s", reference, exc_info=error)
    path = data_folder() / "errors.log"
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > LOG_LIMIT_BYTES:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8") as log:
            log.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} error {reference}\n{''.join(format_exception(error))}\n")
    return reference


def unexpected(reference: str) -> Fault:
    return Fault(
        _("Something went wrong inside dffs. Your orders and saved runs are safe."),
        _(
            "Try again. If it happens again, report error {reference} with the file {path}.",
            reference=reference,
            path=data_folder() / "errors.log",
        ),
    )


@contextmanager
def guarded() -> Iterator[None]:
    """End a block at its first error and explain it in place. It also serves as a decorator, for callbacks."""
    try:
        set_language(state.language())  # Callbacks and fragments may run on a new thread, which starts in English.
        yield
    except InputError as error:
        show_faults(error.faults)
    except Exception as error:  # Streamlit's own stop and rerun signals are not of this class.
        show_faults([unexpected(log_error(error))])


def fragment(run_every: float | None = None) -> Callable[[Callable[Arguments, None]], Callable[Arguments, None]]:
    """Use this in place of `st.fragment`, which reruns outside the shell."""

    def decorate(draw: Callable[Arguments, None]) -> Callable[Arguments, None]:
        @wraps(draw)
        def guarded_draw(*args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
            with guarded():
                draw(*args, **kwargs)

        return st.fragment(guarded_draw, run_every=run_every)

    return decorate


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
