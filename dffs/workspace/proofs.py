"""Proving lower bounds for saved runs in the background. One proof runs at a time, and only while no search does."""

import atexit
import threading
from collections.abc import Callable

from dffs.faults import Fault, InputError
from dffs.i18n import current_language, speaking
from dffs.model import Result
from dffs.model.bound import BOUND_TIME_LIMIT_S, Bound
from dffs.workspace.errors import log_error, unexpected
from dffs.workspace.jobs import POLL_S, any_searching
from dffs.workspace.store import RunStore

PAUSE_S = 2.0
"""A proof starts this long after the last search, so that the front is drawn first."""

_proofs: dict[str, "ProofJob"] = {}
_one_at_a_time = threading.Lock()


def find_proof(run_id: str) -> "ProofJob | None":
    return _proofs.get(run_id)


class ProofJob:
    """Computes and saves the lower bounds of one run, on a thread that the constructor starts.

    `result` is a function because the run's own search may still be going on. It is called once no search is. When
    `ended` is set, the job has `bounds`, or `faults`, or neither if it was stopped before it began.
    """

    def __init__(
        self,
        store: RunStore,
        run_id: str,
        result: Callable[[], Result | None],
        time_limit_s: float = BOUND_TIME_LIMIT_S,
    ) -> None:
        self.bounds: tuple[Bound, ...] = ()
        self.faults: tuple[Fault, ...] = ()
        self.ended, self.stop = threading.Event(), threading.Event()
        self._store, self._run_id, self._time_limit_s, self._preempted = store, run_id, time_limit_s, False
        _proofs[run_id] = self
        threading.Thread(target=self._work, args=(result, current_language()), name="dffs-proof", daemon=True).start()

    def is_set(self) -> bool:
        """Tell the bound computation whether to stop. The job itself is passed to it as the `StopRule`.

        It stops on request, when its run is deleted, or when a search starts. After a search it starts again.
        """
        self._preempted |= any_searching()
        return self._preempted or self.stop.is_set() or not self._store.has(self._run_id)

    def _work(self, result: Callable[[], Result | None], language: str) -> None:
        with speaking(language):
            try:
                while not self.bounds and self._take_turn():
                    try:
                        self._prove(result())
                    finally:
                        _one_at_a_time.release()
            except InputError as error:
                self.faults = error.faults
            except Exception as error:
                self.faults = (unexpected(log_error(error)),)
            finally:
                self.ended.set()

    def _take_turn(self) -> bool:
        """Wait for `PAUSE_S` without a search, and take the lock. Return False if the job was stopped meanwhile."""
        quiet_s = 0.0
        while not self.stop.wait(POLL_S):
            quiet_s = 0.0 if any_searching() else quiet_s + POLL_S
            if quiet_s >= PAUSE_S and _one_at_a_time.acquire(blocking=False):
                return True
        return False

    def _prove(self, result: Result | None) -> None:
        if result is None or not (result.feasible and result.problem.orders) or not self._store.has(self._run_id):
            self.stop.set()
            return
        from dffs.bounds import bound_front  # HiGHS is slow to import.

        self._preempted = False
        bounds = bound_front(result, self._time_limit_s, 1, self)
        if not self._preempted:
            # Keep the stronger bound for each weighting: an earlier proof may have had more time.
            weakest_first = sorted([*self._store.bounds(self._run_id, result), *bounds], key=lambda own: own.bound)
            strongest = {(own.weight_cost, own.weight_co2): own for own in weakest_first}
            self.bounds = tuple(strongest[own.weight_cost, own.weight_co2] for own in bounds)
            self._store.save_bounds(self._run_id, self.bounds)


@atexit.register
def end_proofs() -> None:
    """Stop every proof and wait for it. A thread that is inside HiGHS when Python ends would abort the process."""
    for proof in list(_proofs.values()):
        proof.stop.set()
    while _proofs:
        _proofs.popitem()[1].ended.wait(10)
