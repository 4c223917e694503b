"""The external archives in which the CMOPSO forms keep their leaders: one plain archive, or the paper's two."""

import moocore
import numpy as np

from dffs.search.jit.datatypes import Floats
from dffs.search.paper.landscape import Population, Rows
from dffs.search.paper.operators import GeneticOperators


def crowding_distance(objectives: Floats) -> Floats:
    """Return NSGA-II's crowding distance: the normalised gap between each point's neighbours. The ends get infinity."""
    distance = np.zeros(len(objectives))
    for values in objectives.T:
        order = values.argsort(kind="stable")
        ranked = values[order]
        distance[order[1:-1]] += (ranked[2:] - ranked[:-2]) / (ranked[-1] - ranked[0] or 1.0)
        distance[order[0]] = distance[order[-1]] = np.inf
    return distance


def non_dominated(values: Floats) -> Rows:
    """Return the rows that no other row dominates, and only one of several that are equal."""
    return np.flatnonzero(moocore.is_nondominated(values))


class PlainArchive:
    """An archive of the feasible Pareto front, in `best`. When it is full, the most crowded point is dropped.

    Until a feasible point is found, it holds only the least infeasible one.
    """

    def __init__(self, size: int, genes: int) -> None:
        self._size = size
        self.best = Population.empty(genes)

    @property
    def leaders(self) -> Population:
        return self.best

    def update(self, points: Population) -> None:
        self.best = self.best.merged(points, self._choose_best)

    def offspring(self) -> Floats:
        """Return the children that the archive breeds in this generation. A plain archive breeds none."""
        return self.best.positions[:0]

    def _choose_best(self, scores: Floats) -> Rows:
        rows = np.flatnonzero(scores[:, 2] == 0)
        if not len(rows):
            return np.lexsort((scores[:, 0], scores[:, 2]))[:1]
        rows = rows[non_dominated(scores[rows, :2])]
        while len(rows) > self._size:
            rows = np.delete(rows, crowding_distance(scores[rows, :2]).argmin())
        return rows


class TwoArchives(PlainArchive):
    """The paper's two-archive constraint handling (equations 31 to 36).

    Beside the feasible front, a second archive keeps infeasible points with good objectives. Crossing members of the
    two searches the boundary of the feasible region, where the best plans tend to lie. The infeasible archive supplies
    the leaders until a feasible point is found.
    """

    def __init__(self, size: int, genes: int, operators: GeneticOperators, random: np.random.Generator) -> None:
        super().__init__(size, genes)
        self._operators, self._random = operators, random
        self.infeasible = Population.empty(genes)

    @property
    def leaders(self) -> Population:
        return self.infeasible if self.best.violation[0] else self.best

    def update(self, points: Population) -> None:
        super().update(points)
        self.infeasible = self.infeasible.merged(points, self._choose_infeasible)

    def offspring(self) -> Floats:
        """Cross pairs from the two archives and mutate the feasible one. While one is empty, the other stands in."""
        first = self.leaders
        second = self.infeasible if len(self.infeasible) else first
        pairs = min(len(first), len(second))
        mothers, fathers = (
            archive.positions[self._random.permutation(len(archive))[:pairs]] for archive in (first, second)
        )
        return np.concatenate([*self._operators.cross(mothers, fathers), self._operators.mutate(first.positions)])

    def _choose_infeasible(self, scores: Floats) -> Rows:
        """Choose the infeasible points that are not dominated in cost, CO2 and violation together.

        If there are too many, those with the least violation are kept.
        """
        rows = np.flatnonzero(scores[:, 2] > 0)
        feasible = self.best.scores[self.best.violation == 0]
        kept = non_dominated(np.concatenate([scores[rows], feasible]))
        rows = rows[kept[kept < len(rows)]]
        return rows[scores[rows, 2].argsort(kind="stable")[: self._size]]
