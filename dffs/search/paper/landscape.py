"""The fitness landscape that a swarm searches: a box of positions, each with two objectives and a violation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dffs.search.compiled_model.arrays import PlanArrays, ProblemArrays, empty_plan
from dffs.search.compiled_model.evaluation import new_tally
from dffs.search.compiled_model.machines import FloorArrays
from dffs.search.jit.datatypes import Floats
from dffs.search.jit.decorators import kernel
from dffs.search.paper.decoder import new_decoder, score_positions, upper_bounds
from dffs.search.run import Run

Rows: TypeAlias = NDArray[np.intp]
"""Row numbers in a population."""

MIN_GENES_PER_THREAD = 3000
"""Handing work to a thread takes about as long as evaluating this many genes, so smaller batches are not split."""


@dataclass(frozen=True)
class Population:
    """Evaluated positions, one in each row. The columns of `scores` are the two objectives and the violation."""

    positions: Floats
    scores: Floats

    @classmethod
    def empty(cls, genes: int) -> "Population":
        return cls(np.empty((0, genes)), np.empty((0, 3)))

    def __len__(self) -> int:
        return len(self.scores)

    @property
    def objectives(self) -> Floats:
        return self.scores[:, :2]

    @property
    def violation(self) -> Floats:
        return self.scores[:, 2]

    def merged(self, others: "Population", choose: Callable[[Floats], Rows]) -> "Population":
        """Return a selection from this population and another.

        `choose` is given the scores of both, this one's first, and returns the rows to keep in the order wanted.
        """
        scores = np.concatenate([self.scores, others.scores])
        rows = choose(scores)
        positions = np.empty((len(rows), self.positions.shape[1]))
        _gather(self.positions, others.positions, rows, positions)
        return Population(positions, scores[rows])


@kernel
def _gather(first: Floats, second: Floats, rows: Rows, gathered: Floats) -> None:
    """Copy rows out of two arrays as if they were joined, without the cost of joining them."""
    for place, row in enumerate(rows):
        source, target = first[row] if row < len(first) else second[row - len(first)], gathered[place]
        for gene in range(len(source)):
            target[gene] = source[gene]


class Landscape(Protocol):
    """A problem and its evaluation budget.

    Each gene of a position lies between zero and its entry in `upper`. `over` tells when the search must end.
    """

    @property
    def upper(self) -> Floats: ...

    @property
    def over(self) -> bool: ...

    def score(self, positions: Floats) -> Population:
        """Evaluate the positions. Near the end of the budget, only the first few are evaluated and returned."""

    def report(self, best: Population) -> None:
        """Receive the feasible Pareto front so far or, while there is none, the least infeasible position."""


class PositionEvaluator:
    """Decodes and evaluates positions. It owns its working memory, so each thread needs its own."""

    def __init__(self, problem: ProblemArrays, floor: FloorArrays) -> None:
        self._problem, self._floor, self.plan = problem, floor, empty_plan(problem, floor.stages.shape[1])
        self._decoder, self._tally = new_decoder(problem, floor), new_tally(problem, floor)

    def score(self, positions: Floats) -> Floats:
        """Return the cost, CO2 and violation of each position. Afterwards `plan` holds the last position's plan."""
        scores = np.empty((len(positions), 3))
        score_positions(self._problem, self._floor, positions, scores, self._decoder, self.plan, self._tally)
        return scores


def decode(problem: ProblemArrays, floor: FloorArrays, position: Floats) -> PlanArrays:
    """Return the plan that a position stands for."""
    evaluator = PositionEvaluator(problem, floor)
    evaluator.score(position.reshape(1, -1))
    return evaluator.plan


class PlanLandscape:
    """A run's planning problem as a landscape, in the paper's three-layer encoding.

    Only evaluation runs on threads, and it draws no random numbers, so the number of threads cannot change a result.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self._evaluators: list[PositionEvaluator] = []
        self.upper = upper_bounds(run.arrays)

    @property
    def over(self) -> bool:
        return self._run.over

    def score(self, positions: Floats) -> Population:
        run = self._run
        positions = positions[: run.evaluations_left]
        run.evaluations += len(positions)
        threads = max(min(run.request.threads, len(positions), positions.size // MIN_GENES_PER_THREAD), 1)
        self._evaluators += [PositionEvaluator(run.arrays, run.floor) for _ in range(len(self._evaluators), threads)]
        if threads == 1:
            return Population(positions, self._evaluators[0].score(positions))
        batches = np.array_split(positions, threads)
        scores = run.map(lambda thread: self._evaluators[thread].score(batches[thread]), range(threads))
        return Population(positions, np.concatenate(scores))

    def report(self, best: Population) -> None:
        arrays = self._run.arrays, self._run.floor
        front = [(cost, co2_kg) for cost, co2_kg, violation in best.scores.tolist() if not violation]
        self._run.report(front, lambda: (decode(*arrays, position) for position in best.positions))
