"""Searches in the background. They belong to the process, so no widget, change of page or refresh can end one."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from typing import Literal, Protocol

from dffs.faults import Fault, InputError
from dffs.i18n import current_language, speaking
from dffs.model import Result
from dffs.roads import reporting_progress
from dffs.search import DEFAULT_ALGORITHM, Progress, is_prepared, prepare
from dffs.workspace.errors import log_error, unexpected
from dffs.workspace.store import FINAL_STATUS, RunStore, new_card

DEFAULT_MAX_RUNS = 4
SAVE_EVERY_S = 4.0
MOST_LOST_S = 8.0
"""The oldest that the saved plans may be when the next save ends. Users are promised ten seconds at most."""
POLL_S = 0.1
REMEMBERED_S = 600
"""How long an ended job keeps its result in memory for the tabs that follow it."""

Stage = Literal["queued", "compiling", "measuring", "searching", "ended"]


class SearchFunction(Protocol):
    """`solve` or `replan`, with every argument bound except the stop event and the progress callback."""

    def __call__(self, *, stop: threading.Event, on_progress: Callable[[Progress], None]) -> Result: ...


_jobs: dict[str, "SearchJob"] = {}
"""The jobs by id, in the order of their creation, which is also their order in the queue."""
_jobs_lock = threading.Lock()


def max_runs() -> int:
    """Return how many searches may go on at once."""
    setting = os.environ.get("DFFS_MAX_RUNS", "")
    return int(setting) if setting.isdecimal() and int(setting) > 0 else DEFAULT_MAX_RUNS


@cache
def warm_up(algorithm: str = DEFAULT_ALGORITHM) -> None:
    """Start compiling an algorithm, so that it is ready by the time somebody asks for it."""

    def compile_quietly() -> None:
        with suppress(Exception):  # The first run will meet the same error, and report it to its user.
            prepare(algorithm)

    threading.Thread(target=compile_quietly, name="dffs-compile", daemon=True).start()


def find_job(run_id: str) -> "SearchJob | None":
    """Return a run's job, or None. Jobs that ended more than `REMEMBERED_S` ago are dropped first."""
    with _jobs_lock:
        for job in list(_jobs.values()):
            if job.ended_at is not None and time.monotonic() - job.ended_at > REMEMBERED_S:
                del _jobs[job.id]
        return _jobs.get(run_id)


def any_searching() -> bool:
    """Tell whether any job is queued or running."""
    with _jobs_lock:
        return any(job.stage != "ended" for job in _jobs.values())


class SearchJob:
    """A search on its own thread, which waits in the queue, runs, and saves its result to the store.

    The constructor starts the thread. `id` is also the saved run's id. Pages poll `stage`, `progress` and `measured`
    (the share of road distances that is measured), and set `stop` to end the search early. An ended job has a `result`,
    or `faults`, or neither if it was stopped before it began.
    """

    def __init__(self, store: RunStore, name: str, algorithm: str, search: SearchFunction, currency: str = "") -> None:
        card = new_card(name)
        self.id, self.name, self.currency = card.id, name, currency
        self.stage: Stage = "queued"
        self.progress: Progress | None = None
        self.measured = 0.0
        self.result: Result | None = None
        self.faults: tuple[Fault, ...] = ()
        self.ended_at: float | None = None
        self.stop = threading.Event()
        self._store, self._algorithm, self._search = store, algorithm, search
        self._held = ExitStack()
        self._held.enter_context(store.working_on(card))
        with _jobs_lock:
            _jobs[self.id] = self
        threading.Thread(target=self._work, args=(current_language(),), name="dffs-job", daemon=True).start()

    @property
    def queue_position(self) -> int:
        """1 for the next job to start, and 0 for one that need not wait."""
        with _jobs_lock:
            active = [job for job in _jobs.values() if job.stage != "ended"]
        return max(active.index(self) + 1 - max_runs(), 0) if self in active else 0

    def _work(self, language: str) -> None:
        try:
            with self._held, speaking(language):
                self._search_and_save()
            if not self._store.has_result(self.id):
                self._store.delete(self.id)
        finally:
            self.progress, self.ended_at, self.stage = None, time.monotonic(), "ended"

    def _search_and_save(self) -> None:
        try:
            if self._wait_for_turn():
                with self._saving_snapshots(), reporting_progress(self._measuring):
                    self.result = self._search(stop=self.stop, on_progress=self._note)
                self._store.save_result(self.id, self.result, FINAL_STATUS[self.result.search.ending])
        except CancelledError:
            pass
        except InputError as error:
            self.faults = error.faults
        except Exception as error:
            if "interpreter shutdown" not in str(error):  # Ctrl+C closes the search's thread pool under it.
                self.faults = (unexpected(log_error(error)),)
                self._store.update(self.id, status="interrupted")

    def _wait_for_turn(self) -> bool:
        """Wait in the queue and compile the algorithm. Return False if the job was stopped meanwhile."""
        while self.queue_position:
            if self.stop.wait(POLL_S):
                return False
        if not is_prepared(self._algorithm):
            self.stage = "compiling"
            prepare(self._algorithm)
        self.stage = "searching"
        return not self.stop.is_set()

    def _measuring(self, done: float) -> None:
        if self.stop.is_set():
            raise CancelledError
        self.stage, self.measured = "measuring" if done < 1 else "searching", done

    def _note(self, progress: Progress) -> None:
        self.progress = progress

    @contextmanager
    def _saving_snapshots(self) -> Iterator[None]:
        """Save the best plans so far every few seconds during the block, so that a crash loses little."""
        over = threading.Event()
        saver = threading.Thread(target=self._save_until, args=(over,), name="dffs-saver", daemon=True)
        saver.start()
        try:
            yield
        finally:
            over.set()
            saver.join()

    def _save_until(self, over: threading.Event) -> None:
        saved, pause_s = None, POLL_S
        while not over.wait(pause_s):
            progress, started, pause_s = self.progress, time.monotonic(), POLL_S
            if progress is not None and progress is not saved:
                try:
                    self._store.save_result(self.id, progress.snapshot(), "running")
                except Exception as error:  # The search itself may still end well.
                    log_error(error)
                    return
                took_s = time.monotonic() - started
                saved, pause_s = progress, min(max(MOST_LOST_S - 2 * took_s, 1.0), SAVE_EVERY_S)
