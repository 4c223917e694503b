"""The log of unexpected errors, and what a planner is told of one."""

import logging
import uuid
from contextlib import suppress
from datetime import datetime
from traceback import format_exception

from dffs.faults import Fault
from dffs.i18n import _
from dffs.paths import data_folder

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
    """Return the message for an unexpected error, given the reference from `log_error`."""
    return Fault(
        _("Something went wrong inside dffs. Your orders and saved runs are safe."),
        _(
            "Try again. If it happens again, report error {reference} with the file {path}.",
            reference=reference,
            path=data_folder() / "errors.log",
        ),
    )
