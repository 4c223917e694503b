"""A search in progress: what an algorithm is given, and how it reports its plans."""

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
from dffs.search.jit.cache import without_garbage_collection
from dffs.version import __version__

Item = TypeVar("Item")
Answer = TypeVar("Answer")

CHECKPOINTS = 40
"""About how many times the front is recorded in a result's history, at even steps of the budget."""
POLL_S = 0.05
"""How often the waiting main thread checks for Stop and the time limit."""


class StopRule(Protocol):
    """A way to end a search early, keeping its best plans so far. A `threading.Event` is one.

    Any object with this method will do. It is asked many times a second, and possibly from several threads, so it
    should be quick. Once it has returned true, it should go on doing so.
    """

    def is_set(self) -> bool:
        """Return whether the search should end."""


@dataclass(frozen=True)
class Progress:
    """Where a search stands, as it is passed to `on_progress` after each generation.

    Attributes:
        fraction: The share of the time limit or of the evaluations that is spent, from 0 to 1.
        evaluations: The evaluations made so far.
        seconds: The time since the search began.
        front: The (cost, CO2 in kg) of each plan on the Pareto front so far, cheapest first. It is empty until a
            feasible plan is found.
        snapshot: Builds the `Result` as it stood at this moment, with the ending "unfinished". Any thread may call it,
            at any later time. It costs every plan, which takes seconds on a large problem.
    """

    fraction: float
    evaluations: int
    seconds: float
    front: tuple[Point, ...]
    snapshot: Callable[[], Result]


@dataclass(frozen=True)
class Request:
    """The checked options of a search, as `solve` documents them. Exactly one of the two limits is set.

    Attributes:
        origin: For a re-plan, the earlier plan and what must be kept of it.
        siblings: The front that the origin's plan is on, cheapest first. If nothing must be kept, its plans are further
            starting points.
    """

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


class Run:
    """The clock, budget, threads and best plans of one search.

    An algorithm works until the run is `over`. It adds what it spends to `evaluations`, does parallel work through
    `map`, and calls `report` after each generation. `arrays` and `floor` are the problem as kernels read it.
    """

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
        """The share of the budget that is spent. Of a time limit, up to half is set aside for costing the result."""
        if self.request.time_limit_s is None:
            return min(self.evaluations / (self.request.evaluation_limit or 1), 1.0)
        costing_s = min((self._seconds_per_plan or 0.0) * len(self._front), self.request.time_limit_s / 2)
        return min(self.seconds / (self.request.time_limit_s - costing_s), 1.0)

    @property
    def evaluations_left(self) -> int:
        """How many more evaluations the budget allows. Under a time limit, the number is practically infinite."""
        limit = self.request.evaluation_limit
        return 2**62 if limit is None else max(limit - self.evaluations, 0)

    @property
    def stopped(self) -> bool:
        return self.request.stop is not None and self.request.stop.is_set()

    @property
    def over(self) -> bool:
        return self.stopped or self.fraction >= 1

    def map(self, work: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        """Call `work` for each item on the threads, and return the answers in order. Set `halt` if the run ends."""
        futures = [self._pool.submit(work, item) for item in items]
        while wait(futures, timeout=POLL_S).not_done:
            self.halt[0] |= self.over
        return [future.result() for future in futures]

    def report(self, front: Sequence[Point], plans: Callable[[], Iterable[PlanArrays]]) -> None:
        """Record the best plans so far, and tell the caller's `on_progress`.

        Args:
            front: The cost and CO2 of each plan on the feasible Pareto front. It is empty if none is feasible.
            plans: Gives that front's plans, or else the least infeasible plan. It may be called later and from another
                thread, so it must not read anything that the search goes on changing.
        """
        front = sorted(front)
        self._front, self._plans = tuple(front[index] for index in distinct_indices(front)), plans
        if self._seconds_per_plan is None:
            self._seconds_per_plan = self._time_one_costing()
        fraction = self.fraction
        if fraction * CHECKPOINTS >= len(self._history):
            self._history.append(self._checkpoint())
        if self.request.on_progress:
            search = self._search_record("unfinished")
            snapshot = lambda: self._result(plans, search)  # noqa: E731
            self.request.on_progress(Progress(fraction, self.evaluations, search.seconds, self._front, snapshot))

    def result(self) -> Result:
        """Cost the plans of the last report, and return them as the search's result."""
        if self._history[-1].evaluations < self.evaluations:
            self._history.append(self._checkpoint())
        return self._result(self._plans, self._search_record("stopped" if self.stopped else "budget"))

    def _checkpoint(self) -> Checkpoint:
        return Checkpoint(self.evaluations, self.seconds, self._front)

    def _cost(self, plan: PlanArrays) -> CostedPlan:
        """Turn a plan's arrays into a costed plan. In a re-plan, the trucks keep their earlier numbers."""
        explicit, origin = explicit_plan(self.problem, plan), self.request.origin
        return cost_plan(self.problem, numbered_like(origin.plan, explicit) if origin else numbered_by_start(explicit))

    def _time_one_costing(self) -> float:
        """Return the processor seconds that costing one plan takes, from which the time to set aside is worked out.

        Garbage collection is paused, as it is when the result is costed. On a large problem a full collection takes
        longer than the costing, and if one were timed it would be counted again for every plan on the front.
        """
        plan = next(iter(self._plans()))
        with without_garbage_collection():
            started = time.thread_time()
            self._cost(plan)
            return time.thread_time() - started

    def _search_record(self, ending: Ending) -> Search:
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
        with without_garbage_collection():
            best = best_plans(map(self._cost, plans()))
        indices = distinct_indices([(plan.cost, plan.co2_kg) for plan in best])
        return Result(self.problem, tuple(best[index] for index in indices), search, self.request.origin)
