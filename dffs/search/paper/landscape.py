"""What a swarm searches: a box of positions, each with two objectives and a violation."""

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

GENES_WORTH_A_THREAD = 3000
"""Handing work to a thread takes about as long as scoring this many genes."""


@dataclass(frozen=True)
class Points:
    """Scored positions, a row each. The columns of `scores` are the two objectives and the violation."""

    positions: Floats
    scores: Floats

    @classmethod
    def none(cls, genes: int) -> "Points":
        return cls(np.empty((0, genes)), np.empty((0, 3)))

    def __len__(self) -> int:
        return len(self.scores)

    @property
    def objectives(self) -> Floats:
        return self.scores[:, :2]

    @property
    def violation(self) -> Floats:
        return self.scores[:, 2]

    def merged(self, others: "Points", choose: Callable[[Floats], Rows]) -> "Points":
        """Return a copy of the rows that `choose` picks from the scores of both sets, in its order."""
        scores = np.concatenate([self.scores, others.scores])
        rows = choose(scores)
        positions = np.empty((len(rows), self.positions.shape[1]))
        _gather(self.positions, others.positions, rows, positions)
        return Points(positions, scores[rows])


@kernel
def _gather(first: Floats, second: Floats, rows: Rows, gathered: Floats) -> None:
    """Copy rows out of two arrays as if they were joined, without the cost of joining them."""
    for place, row in enumerate(rows):
        source, target = first[row] if row < len(first) else second[row - len(first)], gathered[place]
        for gene in range(len(source)):
            target[gene] = source[gene]


class Landscape(Protocol):
    """A problem with its budget. Each gene lies between zero and its `upper`."""

    @property
    def upper(self) -> Floats: ...

    @property
    def over(self) -> bool: ...

    def score(self, positions: Floats) -> Points:
        """Score as many of the positions as the budget allows, from the first."""

    def report(self, best: Points) -> None:
        """Take the feasible front so far, or else the least infeasible point."""


class Workbench:
    """The memory in which one thread decodes and scores positions."""

    def __init__(self, problem: ProblemArrays, floor: FloorArrays) -> None:
        self._problem, self._floor, self.plan = problem, floor, empty_plan(problem, floor.stages.shape[1])
        self._decoder, self._tally = new_decoder(problem, floor), new_tally(problem, floor)

    def score(self, positions: Floats) -> Floats:
        """Return a row of cost, CO2 and violation a position. Afterwards `plan` holds the last one's plan."""
        scores = np.empty((len(positions), 3))
        score_positions(self._problem, self._floor, positions, scores, self._decoder, self.plan, self._tally)
        return scores


def decode(problem: ProblemArrays, floor: FloorArrays, position: Floats) -> PlanArrays:
    """Return the plan that a position stands for."""
    workbench = Workbench(problem, floor)
    workbench.score(position.reshape(1, -1))
    return workbench.plan


class PlanLandscape:
    """A run's problem in the three-layer encoding. Only scoring is threaded, and it draws no random numbers."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._workbenches: list[Workbench] = []
        self.upper = upper_bounds(run.arrays)

    @property
    def over(self) -> bool:
        return self._run.over

    def score(self, positions: Floats) -> Points:
        run = self._run
        positions = positions[: run.evaluations_left]
        run.evaluations += len(positions)
        threads = max(min(run.request.threads, len(positions), positions.size // GENES_WORTH_A_THREAD), 1)
        self._workbenches += [Workbench(run.arrays, run.floor) for _ in range(len(self._workbenches), threads)]
        if threads == 1:
            return Points(positions, self._workbenches[0].score(positions))
        shares = np.array_split(positions, threads)
        scores = run.map(lambda thread: self._workbenches[thread].score(shares[thread]), range(threads))
        return Points(positions, np.concatenate(scores))

    def report(self, best: Points) -> None:
        arrays = self._run.arrays, self._run.floor
        front = [(cost, co2_kg) for cost, co2_kg, violation in best.scores.tolist() if not violation]
        self._run.report(front, lambda: (decode(*arrays, position) for position in best.positions))
