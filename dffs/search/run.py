"""A search in progress: what an algorithm is given, and how it reports back."""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from dffs.model import (
    Checkpoint,
    CostedPlan,
    Ending,
    Origin,
    Plan,
    Point,
    Problem,
    Result,
    Search,
    best_plans,
    cost_plan,
    numbered_like,
)
from dffs.model.numbering import numbered_by_start
from dffs.model.result import distinct_indices
from dffs.search.compiled_model.arrays import PlanArrays, explicit_plan, problem_arrays
from dffs.search.compiled_model.machines import floor_arrays
from dffs.version import __version__

Item = TypeVar("Item")
Answer = TypeVar("Answer")

CHECKPOINTS = 40
POLL_S = 0.05
COSTING_MARGIN = 1.5
"""A first costing that took longer than so many second ones has met a collection of garbage, and is no guide."""


class StopRule(Protocol):
    """Anything that can end a search early. A `threading.Event` is one."""

    def is_set(self) -> bool: ...


@dataclass(frozen=True)
class Progress:
    """Where a search stands. `snapshot()` builds the result so far; any thread may call it, at any later time."""

    fraction: float
    evaluations: int
    seconds: float
    front: tuple[Point, ...]
    snapshot: Callable[[], Result]


@dataclass(frozen=True)
class Request:
    """What a caller asks of a search. Exactly one of the two limits is set."""

    algorithm: str
    parameters: dict[str, float]
    seed: int
    time_limit_s: float | None
    evaluation_limit: int | None
    threads: int
    stop: StopRule | None = None
    on_progress: Callable[[Progress], None] | None = None
    origin: Origin | None = None
    siblings: Sequence[Plan] = ()
    """The front that the origin's plan is on, cheapest first. It gives more starting points if nothing must be kept."""


class Run:
    """The clock, budget, threads and best plans of one search. Algorithms work until it is `over`."""

    def __init__(self, problem: Problem, request: Request, pool: ThreadPoolExecutor) -> None:
        self._started = time.perf_counter()
        self.problem = problem
        self.request = request
        self.arrays, self.floor = problem_arrays(problem), floor_arrays(problem)
        self.evaluations = 0
        self.halt = np.zeros(1, np.int32)
        """Set to 1 when time is up or Stop is pressed. Kernels that may run long poll it."""
        self._pool = pool
        self._plans: Callable[[], Iterable[PlanArrays]] = tuple
        self._front: tuple[Point, ...] = ()
        self._history: list[Checkpoint] = []
        self._seconds_per_plan: float | None = None

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def fraction(self) -> float:
        """The share of the budget that is spent. A time limit sets aside what costing the result will take."""
        if self.request.time_limit_s is None:
            return min(self.evaluations / (self.request.evaluation_limit or 1), 1.0)
        closing_s = min((self._seconds_per_plan or 0.0) * len(self._front), self.request.time_limit_s / 2)
        return min(self.seconds / (self.request.time_limit_s - closing_s), 1.0)

    @property
    def evaluations_left(self) -> int:
        """How many more evaluations the budget allows; under a time limit, as good as endless."""
        limit = self.request.evaluation_limit
        return 2**62 if limit is None else max(limit - self.evaluations, 0)

    @property
    def stopped(self) -> bool:
        return self.request.stop is not None and self.request.stop.is_set()

    @property
    def over(self) -> bool:
        return self.stopped or self.fraction >= 1

    def map(self, work: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        """Run work on the threads and return its answers in order, raising `halt` if the run ends meanwhile."""
        futures = [self._pool.submit(work, item) for item in items]
        while wait(futures, timeout=POLL_S).not_done:
            self.halt[0] |= self.over
        return [future.result() for future in futures]

    def report(self, front: Sequence[Point], plans: Callable[[], Iterable[PlanArrays]]) -> None:
        """Take the feasible front so far, and a function that gives its plans, or else the least infeasible one.

        That function may be called later from another thread, so it must not read anything that the search changes.
        """
        front = sorted(front)
        self._front, self._plans = tuple(front[place] for place in distinct_indices(front)), plans
        if self._seconds_per_plan is None:
            self._seconds_per_plan = min(self._time_one_costing(), COSTING_MARGIN * self._time_one_costing())
        fraction = self.fraction
        if fraction * CHECKPOINTS >= len(self._history):
            self._history.append(self._checkpoint())
        if self.request.on_progress:
            search = self._search("unfinished")
            snapshot = lambda: self._result(plans, search)  # noqa: E731
            self.request.on_progress(Progress(fraction, self.evaluations, search.seconds, self._front, snapshot))

    def result(self) -> Result:
        if self._history[-1].evaluations < self.evaluations:
            self._history.append(self._checkpoint())
        return self._result(self._plans, self._search("stopped" if self.stopped else "budget"))

    def _checkpoint(self) -> Checkpoint:
        return Checkpoint(self.evaluations, self.seconds, self._front)

    def _cost(self, plan: PlanArrays) -> CostedPlan:
        explicit, origin = explicit_plan(self.problem, plan), self.request.origin
        return cost_plan(self.problem, numbered_like(origin.plan, explicit) if origin else numbered_by_start(explicit))

    def _time_one_costing(self) -> float:
        plan = next(iter(self._plans()))
        started = time.thread_time()
        self._cost(plan)
        return time.thread_time() - started

    def _search(self, ending: Ending) -> Search:
        request = self.request
        return Search(
            algorithm=request.algorithm,
            parameters=request.parameters,
            seed=request.seed,
            time_limit_s=request.time_limit_s,
            evaluation_limit=request.evaluation_limit,
            evaluations=self.evaluations,
            seconds=self.seconds,
            ending=ending,
            version=__version__,
            history=tuple(self._history),
        )

    def _result(self, plans: Callable[[], Iterable[PlanArrays]], search: Search) -> Result:
        best = best_plans(map(self._cost, plans()))
        places = distinct_indices([(plan.cost, plan.co2_kg) for plan in best])
        return Result(self.problem, tuple(best[place] for place in places), search, self.request.origin)
