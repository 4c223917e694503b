"""How each particle gets its leader. Both rules return a row of the archive a particle."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from dffs.search.jit.datatypes import Floats
from dffs.search.paper.archives import crowding_distance
from dffs.search.paper.landscape import Points, Rows

LeaderRule: TypeAlias = Callable[[Points, Points, np.random.Generator], Rows]


def three_rank_leaders(archive: Points, swarm: Points, random: np.random.Generator) -> Rows:
    """Equations 27 to 30: the better a particle ranks in the swarm, the better its leader ranks in the archive."""
    feasible_share = np.count_nonzero(swarm.violation == 0) / len(swarm)
    by_crowding, by_violation = _ranks(-crowding_distance(archive.objectives)), _ranks(archive.violation)
    merit = feasible_share * by_crowding + (1 - feasible_share) * by_violation
    order = np.lexsort((random.random(len(archive)), merit))  # The two ends always tie: neither may always come first.
    rank_sum = _ranks(swarm.scores[:, 0]) + _ranks(swarm.scores[:, 1]) + _ranks(swarm.violation)
    return order[np.ceil(rank_sum * len(archive) / (3 * len(swarm))).astype(np.intp) - 1]


def crowding_leaders(archive: Points, swarm: Points, random: np.random.Generator) -> Rows:
    """The ordinary rule: of two archive members drawn at random, the one with more room around it."""
    distance = crowding_distance(archive.objectives)
    first, second = random.integers(len(archive), size=(2, len(swarm)), dtype=np.intp)
    return np.where(distance[first] >= distance[second], first, second)


def _ranks(values: Floats) -> Floats:
    """Rank from 1 by rising value; ties share their mean rank. SciPy's `rankdata` takes many times as long."""
    ranked = np.sort(values)
    return (ranked.searchsorted(values, "left") + ranked.searchsorted(values, "right") + 1) / 2
