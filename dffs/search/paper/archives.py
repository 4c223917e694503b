"""Where the CMOPSO forms keep their leaders: one plain archive, or the paper's two."""

import moocore
import numpy as np

from dffs.search.jit.datatypes import Floats
from dffs.search.paper.landscape import Points, Rows
from dffs.search.paper.operators import Breeder


def crowding_distance(objectives: Floats) -> Floats:
    """Return each point's distance to its neighbours, as NSGA-II measures it. The ends get infinity."""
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
    """The feasible front, thinned by crowding; until there is one, the least infeasible point."""

    def __init__(self, size: int, genes: int) -> None:
        self._size = size
        self.best = Points.none(genes)

    @property
    def leaders(self) -> Points:
        return self.best

    def update(self, points: Points) -> None:
        self.best = self.best.merged(points, self._choose_best)

    def offspring(self) -> Floats:
        """Return the positions that the archive breeds in this generation. A plain one breeds none."""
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
    """Equations 31 to 36: beside the feasible front, infeasible points with good objectives, and their children."""

    def __init__(self, size: int, genes: int, breeder: Breeder, random: np.random.Generator) -> None:
        super().__init__(size, genes)
        self._breeder, self._random = breeder, random
        self.infeasible = Points.none(genes)

    @property
    def leaders(self) -> Points:
        return self.infeasible if self.best.violation[0] else self.best

    def update(self, points: Points) -> None:
        super().update(points)
        self.infeasible = self.infeasible.merged(points, self._choose_infeasible)

    def offspring(self) -> Floats:
        """Cross pairs from the two archives and mutate the feasible one. While one is empty, the other stands in."""
        first = self.leaders
        second = self.infeasible if len(self.infeasible) else first
        pairs = min(len(first), len(second))
        mothers, fathers = (side.positions[self._random.permutation(len(side))[:pairs]] for side in (first, second))
        return np.concatenate([*self._breeder.cross(mothers, fathers), self._breeder.mutate(first.positions)])

    def _choose_infeasible(self, scores: Floats) -> Rows:
        """Keep those that nothing beats in both objectives and violation; over capacity, the least infeasible."""
        rows = np.flatnonzero(scores[:, 2] > 0)
        feasible = self.best.scores[self.best.violation == 0]
        kept = non_dominated(np.concatenate([scores[rows], feasible]))
        rows = rows[kept[kept < len(rows)]]
        return rows[scores[rows, 2].argsort(kind="stable")[: self._size]]
