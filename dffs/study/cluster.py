"""Running a study on a Dask cluster. Dask itself gives a lost worker's runs to another."""

import logging
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from dffs.faults import Fault, InputError
from dffs.i18n import _
from dffs.study.trial import run_trial
from dffs.study.workers import Workers

CONNECT_S = 5
PATIENCE_S = 30
"""How long a cluster may be without any worker: time for one to start or to be restarted."""


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    """Yield the workers of a Dask scheduler. Any failure of the cluster is raised as an InputError."""
    client = _connect(address)
    executor, last_seen = client.get_executor(pure=False), time.monotonic()

    def check() -> None:
        nonlocal last_seen
        if client.status != "running":
            raise ConnectionError
        if client.nthreads():
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > PATIENCE_S:
            cause = _("The cluster at {address} has no workers.", address=address)
            raise InputError([Fault(cause, _("Start one with “dask worker”, then run the same command to go on."))])

    try:
        yield Workers(lambda trial: executor.submit(run_trial, trial), check)
    except InputError:
        raise
    except (Exception, CancelledError) as error:  # A worker's own error arrives as it was raised there.
        cause = _("The cluster at {address} failed: {reason}", address=address, reason=repr(error)[:300])
        remedy = _("Check that it is running, with this version of dffs on every machine. The same command goes on.")
        raise InputError([Fault(cause, remedy)]) from error
    finally:
        client.close(timeout=CONNECT_S)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        remedy = _("Install it with: {command}", command='pip install "dask[distributed]"')
        raise InputError([Fault(_("A cluster needs Dask, which is not installed."), remedy)]) from error
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # It would print tracebacks for what is explained here.
    try:
        if not address.strip():
            raise ValueError(address)  # Given no address, Dask would start a cluster of its own.
        return Client(address, timeout=CONNECT_S, set_as_default=False)
    except Exception as error:  # Dask has no one class for a refusal, a timeout and a malformed address.
        cause = _("No Dask scheduler answers at “{address}”.", address=address)
        remedy = _(
            "Check that it is running and that the address reads like tcp://HOST:8786, or leave out --scheduler."
        )
        raise InputError([Fault(cause, remedy)]) from error
