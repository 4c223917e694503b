"""Where a study's runs are carried out: in threads, in local processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection

from dffs.faults import Fault, InputError
from dffs.i18n import _
from dffs.search import prepare
from dffs.study.trial import Outcome, Trial, run_trial

MOST_WINDOWS_PROCESSES = 61
"""Windows cannot wait on more at once, so Python refuses a larger pool."""


@dataclass(frozen=True)
class Workers:
    """A pool that carries out trials.

    `check` is called about once a second while trials are pending. It raises InputError if they can never finish.
    """

    submit: Callable[[Trial], Future[Outcome | None]]
    check: Callable[[], None] = lambda: None


@contextmanager
def threads(count: int) -> Iterator[Workers]:
    """Yield a pool of threads. The dashboard needs this, as a spawned process would run the server's script again."""
    stop, pool = threading.Event(), ThreadPoolExecutor(count, thread_name_prefix="dffs-study")
    try:
        yield Workers(lambda trial: pool.submit(run_trial, trial, stop))
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


@contextmanager
def processes(count: int) -> Iterator[Workers]:
    """Yield a pool of local processes, which exit when this process does, even if it is killed."""
    if sys.platform == "win32":
        count = min(count, MOST_WINDOWS_PROCESSES)
    context = multiprocessing.get_context("spawn")
    parent_pipe, parent_end = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(count, context, _exit_with_parent, (parent_pipe,))

    def submit(trial: Trial) -> Future[Outcome | None]:
        prepare(trial.contender.algorithm)  # Compile once here, so that the workers load from the cache.
        return pool.submit(run_trial, trial)

    try:
        yield Workers(submit)
    except BrokenExecutor as error:
        cause = _("A worker process died, perhaps for lack of memory.")
        raise InputError([Fault(cause, _("Run the same command with fewer --workers to go on."))]) from error
    finally:
        parent_end.close()
        pool.shutdown()
        parent_pipe.close()


def _exit_with_parent(parent_pipe: Connection) -> None:
    """Make a worker process exit as soon as the parent's end of the pipe closes."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            parent_pipe.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent to handle.
    threading.Thread(target=watch, daemon=True).start()
